//! The arithmetic's one contract: every enclosure holds the exact value.

mod bernstein;
mod chebyshev;
mod decimals;
mod elementary;
mod exact;
mod intervals;
mod itf1788;
mod matrices;
mod models;
mod samples;

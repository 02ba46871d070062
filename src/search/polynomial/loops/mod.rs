//! Finds the loops: the cycle, and a funnel.
//!
//! [`samples`] simulates the cycle at many values of the constants, and [`fit`] turns values at those into polynomials.
//! That gives the [`ground`] its centre, which [`recenter`] corrects. [`close`] finds a shape that a [`lap`] takes into itself, [`gaps`] shows that
//! solutions in it approach one another, and [`funnel`] does both again for a shape that holds the entry.

pub mod close;
mod fit;
pub mod funnel;
pub mod gaps;
pub mod ground;
mod lap;
pub mod recenter;
pub mod samples;

//! Tells a claim that looks false from one that merely was not proved, and says what to try. Untrusted.
//!
//! A [`Hunt`] simulates the system in search of a counterexample: to the user's bounds first, and only then to
//! convergence, for which `no_cycle` has the words and `structure` the usual causes. If it finds none, [`explain`]
//! puts the searches' [`Shortfall`] into words. `domain` finds undefined operations, and `advice` knows what a
//! problem has that can be changed.

mod advice;
mod domain;
mod hunt;
mod no_cycle;
mod shortfall;
mod structure;
mod text;

pub use domain::undefined_at_start;
pub use hunt::Hunt;
pub use no_cycle::why_no_cycle;
pub use shortfall::{Shortfall, explain};

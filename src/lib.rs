//! Proves periodically controlled systems robust.

#[doc(hidden)]
pub mod arith;
mod input;
#[doc(hidden)]
pub mod problem;

pub use input::{Problem, ProblemError};

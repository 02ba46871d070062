//! The search, from a problem to a verdict or to the reason for none.
#![cfg(feature = "full")]

mod support;

mod adjoint;
mod closed_forms;
mod diagnosis;
mod euler;
mod examples;
mod failures;
mod features;
mod margins;
mod random;
mod tolerances;

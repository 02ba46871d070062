//! Proves periodically controlled systems robust.
//!
//! Given an ODE, a repeating control pattern, an initial set and a bounded disturbance, tubecert
//! proves that every trajectory stays in a periodic tube for ever, and that two under the same disturbance
//! approach one another. The proof is a certificate, which [`check()`] verifies on its own.
//!
//! A problem may ask for less: bounds alone, or bounds up to a horizon. No function here passes such a
//! claim unless the caller asks for that, with [`check_any_claim`] or `Options::any_claim`.
//!
//! The items shown here are the stable interface. The hidden modules serve the binaries, the tests
//! and the benchmarks, and may change in any release.

// The trusted part. It builds alone with `--no-default-features`.
#[doc(hidden)]
pub mod arith;
#[doc(hidden)]
pub mod certificate;
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod cli;
mod input;
#[doc(hidden)]
pub mod problem;

// The untrusted part.
#[cfg(feature = "full")]
#[doc(hidden)]
pub mod diagnosis;
#[cfg(feature = "full")]
mod options;
#[cfg(feature = "full")]
mod outcome;
#[cfg(feature = "full")]
#[doc(hidden)]
pub mod pipeline;
#[cfg(feature = "full")]
mod report;
#[cfg(feature = "full")]
#[doc(hidden)]
pub mod search;
#[cfg(feature = "full")]
#[doc(hidden)]
pub mod simulation;
#[cfg(feature = "full")]
#[doc(hidden)]
pub mod synthesis;

#[doc(inline)]
pub use check::{Rejection, Verdict, check, check_any_claim};
pub use input::{Problem, ProblemError};
#[cfg(feature = "full")]
pub use options::{DeltaBound, Margin, Norm, Options, Rule};
#[cfg(feature = "full")]
pub use outcome::{Certified, Failure, FailureKind};
#[cfg(feature = "full")]
#[doc(inline)]
pub use pipeline::{certify, maximize, synthesize};
#[doc(inline)]
pub use problem::Scope;
#[cfg(feature = "full")]
#[doc(inline)]
pub use synthesis::Synthesized;

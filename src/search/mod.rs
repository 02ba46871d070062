//! Finds tubes, in plain floats. Untrusted: only the checker's verdict on the result counts.

mod options;
mod outcome;

pub use options::{DeltaBound, Margin, Norm, Options, Rule};
pub use outcome::{Certified, Failure, FailureKind};

use crate::Problem;
use crate::problem::Statement;

/// Searches for a proof, and returns it only once the checker has accepted its bytes.
pub fn certify(problem: &Problem, options: &Options) -> Result<Certified, Failure> {
    certify_statement(&problem.statement, options)
}

/// [`certify`], for a statement.
pub fn certify_statement(_statement: &Statement, _options: &Options) -> Result<Certified, Failure> {
    Err(Failure::new(FailureKind::BadRequest, "the search is not built yet", ""))
}

/// The largest scale of a set that can be proved, and the certificate for the problem so scaled.
pub fn maximize(problem: &Problem, _margin: Margin, options: &Options) -> Result<(f64, Certified), Failure> {
    certify(problem, options).map(|certified| (1.0, certified))
}

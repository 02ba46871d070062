//! Finds tubes, in plain floats. Untrusted: only the checker's verdict on the result counts.
//!
//! `ladder` finds the cycle and tries each rule on it. A rule (`ellipsoid`, `euler`) is a `builder` of
//! tubes, with which `entry` leads the initial set to the cycle. `diagnosis` explains a failure.

mod builder;
mod cells;
mod cover;
mod diagnosis;
mod ellipsoid;
mod entry;
mod euler;
mod forecast;
mod ladder;
mod margin;
mod options;
mod outcome;
mod rate;
mod rounding;
mod scene;
mod seal;
mod setback;
mod slice;

use std::time::Instant;

pub use options::{DeltaBound, Margin, Norm, Options, Rule};
pub use outcome::{Certified, Failure, FailureKind};

use crate::Problem;
use crate::problem::Statement;

/// Searches for a proof, and returns it only once the checker has accepted its bytes.
///
/// If the problem has no pattern, one is first chosen by [`synthesize`](crate::synthesize()), within the
/// same timeout.
///
/// ```
/// let problem = tubecert::Problem::parse(
///     r#"
///     period = "2*pi"
///     dynamics.x = "-x + sin(t) + w"
///     disturbance.bounds.w = [-0.1, 0.1]
///     initial = { center.x = 0, radius = 1 }
///     "#,
/// )?;
/// let certified = tubecert::certify(&problem, &tubecert::Options::default())?;
/// let verdict = tubecert::check(certified.bytes())?;
/// assert!((0.1..0.11).contains(&verdict.radius()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn certify(problem: &Problem, options: &Options) -> Result<Certified, Failure> {
    if problem.has_pattern {
        return certify_statement(&problem.statement, options);
    }
    let (options, started) = (options.bounded(), Instant::now());
    let found = crate::synthesize(problem, &options)?;
    match found.certified {
        Some(certified) => Ok(certified),
        None => ladder::prove(&found.problem().statement, &options, started + options.timeout, ladder::MANY_CELLS),
    }
}

/// [`certify`], for a statement.
pub fn certify_statement(statement: &Statement, options: &Options) -> Result<Certified, Failure> {
    let options = options.bounded();
    ladder::prove(statement, &options, Instant::now() + options.timeout, ladder::MANY_CELLS)
}

/// The largest scale of a set that can be proved, to within 5 %, and the certificate for the problem so
/// scaled. The timeout is for each scale that is tried. A missing pattern is synthesised once, at scale 1.
pub fn maximize(problem: &Problem, margin: Margin, options: &Options) -> Result<(f64, Certified), Failure> {
    let found = (!problem.has_pattern).then(|| crate::synthesize(problem, options)).transpose()?;
    let problem = found.as_ref().map_or(problem, |found| found.problem());
    margin::largest_scale(&problem.statement, margin, &options.bounded())
}

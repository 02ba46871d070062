//! The way from a problem to a certificate: synthesise, search, seal. Untrusted.
//!
//! `synthesis` chooses a missing pattern. [`strategies`] goes down the [`table`] of searches, which are
//! [`tubes`] for format version 1 and the [`pool`] and [`large`] for version 2, and has `diagnosis` explain a failure.
//! A proof goes to [`seal`], where the checker judges its bytes. [`margin`] repeats that on
//! scaled problems. Search and synthesis know nothing of this module, or of each other.

pub mod large;
mod margin;
mod pool;
mod seal;
mod strategies;
mod table;
mod tubes;

use std::time::Instant;

pub use seal::{allowed_scale, seal_argument};

use table::Persistence;

use crate::problem::Statement;
use crate::synthesis::{Watch, choose_pattern};
use crate::{Certified, Failure, FailureKind, Margin, Options, Problem, Synthesized};

/// Searches for a proof, and returns it only once the checker has accepted its bytes.
///
/// If the problem has no pattern, one is first chosen by [`synthesize`](crate::synthesize()), within the
/// same timeout. A problem with `prove = "bounds"` or a `horizon` needs [`Options::any_claim`].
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
    admit_claim(problem, options)?;
    if problem.has_pattern {
        return certify_statement(&problem.statement, options);
    }
    let (options, started) = (options.bounded(), Instant::now());
    let found = synthesize(problem, &options)?;
    match found.certified {
        Some(certified) => Ok(certified),
        None => strategies::prove(&found.problem().statement, &options, started + options.timeout, Persistence::Full),
    }
}

/// A caller that takes success for convergence is never handed less unawares.
fn admit_claim(problem: &Problem, options: &Options) -> Result<(), Failure> {
    if options.any_claim || (problem.statement.prove.is_none() && problem.statement.horizon.is_none()) {
        return Ok(());
    }
    let finding = "the problem does not ask for convergence, which is all that these options admit";
    Err(Failure::new(FailureKind::BadRequest, finding, "set `Options::any_claim`, and read `Verdict::claim`"))
}

/// [`certify`], for a statement with any claim.
pub fn certify_statement(statement: &Statement, options: &Options) -> Result<Certified, Failure> {
    let options = options.bounded();
    strategies::prove(statement, &options, Instant::now() + options.timeout, Persistence::Full)
}

/// The largest scale of a set that can be proved, to within 5 %, and the certificate for the problem so
/// scaled. The timeout is for each scale that is tried. A missing pattern is synthesised once, at scale 1.
pub fn maximize(problem: &Problem, margin: Margin, options: &Options) -> Result<(f64, Certified), Failure> {
    admit_claim(problem, options)?;
    let found = (!problem.has_pattern).then(|| synthesize(problem, options)).transpose()?;
    let problem = found.as_ref().map_or(problem, |found| found.problem());
    margin::largest_scale(&problem.statement, margin, &options.bounded())
}

/// Chooses a pattern from `control.inputs` that optimises the objective.
///
/// If the problem has `safe` or `target` bounds, the pattern is one that [`certify`](crate::certify())
/// has proved with these options. That it is optimal is never proved. The timeout covers all the work.
///
/// ```
/// let problem = tubecert::Problem::parse(
///     r#"
///     dynamics.x = "-x + u"
///     initial.center.x = 0
///     control = { tau = 1, inputs.u = [0, 1] }
///     objective.reach.x = 0.25
///     synthesis.slots = 3
///     "#,
/// )?;
/// let found = tubecert::synthesize(&problem, &tubecert::Options::default())?;
/// assert_eq!(found.pattern("u"), Some(&[0.0, 1.0, 0.0][..]));
/// assert!(found.objective().is_some_and(|distance| distance < 0.02));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn synthesize(problem: &Problem, options: &Options) -> Result<Synthesized, Failure> {
    synthesize_watched(problem, options, &Watch::new(options.timeout, &|_, _, _| {}))
}

/// [`synthesize`], with progress reports. The watch's timeout is the one that counts.
pub fn synthesize_watched(problem: &Problem, options: &Options, watch: &Watch) -> Result<Synthesized, Failure> {
    let prover = |statement: &Statement, timeout| {
        let options = Options { timeout, ..options.clone() }.bounded();
        strategies::prove(statement, &options, Instant::now() + options.timeout, Persistence::Candidate)
    };
    choose_pattern(problem, &prover, watch)
}

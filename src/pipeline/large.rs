//! Tries rule `adjoint`, whose cost grows slowly with the number of states.

use std::time::Instant;

use super::seal::{allowed_scale, seal_argument};
use crate::check::{Reason, argument, decide};
use crate::diagnosis::{Hunt, Shortfall, explain};
use crate::problem::{Statement, System, limits};
use crate::search::adjoint::Ellipsoids;
use crate::simulation::is_linear;
use crate::{Certified, Failure, Options, Rule};

/// From this many states on, a tube that moves takes seconds and megabytes. From the second it takes longer than the
/// default timeout, so a looser proof is better than none.
const MANY_STATES: usize = 32;
const TOO_MANY_STATES: usize = 80;
/// The entry can end only with a lap, so `settle_by` is to be at least so many laps away.
const LAPS_TO_SETTLE: f64 = 64.0;

/// Whether this rule is as tight in each bound as any can be: the system is linear, with constant coefficients, and
/// has only disturbances for forcing.
pub fn is_exact(system: &System) -> bool {
    is_linear(system) && system.constants == 0
}

/// A lap of about one time constant, if the problem leaves the lap open, and short beside any `settle_by`.
fn scale(system: &System, ellipsoids: &Ellipsoids) -> f64 {
    let period = system.period.middle();
    let natural = if system.has_period { period } else { ellipsoids.time_constant() };
    let lap = system.settle_by.map_or(natural, |deadline| natural.min(deadline.middle() / LAPS_TO_SETTLE));
    if lap > 0.0 { allowed_scale(system, lap / period) } else { 1.0 }
}

/// The certificate, or else what the argument left unproved, if there was one.
pub fn prove(statement: &Statement, system: &System, deadline: Instant) -> Result<Certified, Option<Reason>> {
    let ellipsoids = Ellipsoids::find(system, deadline).ok_or(None)?;
    let scale = scale(system, &ellipsoids);
    let system = argument::scaled(system, scale)?;
    let (argument, findings) = ellipsoids.argument(&system, deadline).ok_or(None)?;
    decide::requirements(&system, &findings)?;
    seal_argument(statement, scale, argument, findings).map_err(|rejection| Some(rejection.reason().clone()))
}

/// Tries the rule before the others, if the system is large. With `None`, they should go on.
pub fn first(
    statement: &Statement,
    system: &System,
    options: &Options,
    hunt: &mut Hunt,
    deadline: Instant,
) -> Result<Option<Certified>, Failure> {
    let (states, is_exact) = (system.states.len(), is_exact(system));
    if options.rule != Rule::Auto || states < if is_exact { MANY_STATES } else { TOO_MANY_STATES } {
        return Ok(None);
    }
    match prove(statement, system, deadline) {
        Ok(certified) => Ok(Some(certified)),
        Err(unmet) if states > limits::VARIABLES || (is_exact && unmet.is_some()) => {
            let is_late = Instant::now() > deadline;
            hunt.thorough(deadline)?;
            let unmet = unmet.filter(|_| !is_late);
            Err(explain(hunt, &Shortfall { unmet, is_late, ..Shortfall::default() }, options))
        }
        Err(_) => Ok(None),
    }
}

//! Finds an argument by rule `polynomial`. `docs/search-polynomial.md` derives what each stage computes.
//!
//! [`symbols`] chooses what the polynomials depend on, and the [`guide`] prices errors along one simulated trajectory. Each
//! [`step`] of a tube is as long and as coarse as those prices allow. [`loops`] closes the cycle and any funnel, and the
//! [`entry`] leads the initial set into them or to the horizon. [`cell`] puts those together, and this file splits the constants
//! where that fails.

mod arrival;
mod blame;
mod cell;
mod entry;
mod floats;
mod guide;
mod job;
mod join;
mod loops;
mod pack;
mod spread;
mod step;
mod symbols;

use std::time::Instant;

pub use job::{Effort, Miss};

use job::Job;
use loops::samples::{most_to_blame, samples};
use symbols::Symbols;

use super::found::Found;
use crate::certificate::{Argument, limits};
use crate::check::decide::requirements;
use crate::check::work::Work;
use crate::problem::{Scope, System};
use crate::simulation::{NoOrbit, find_orbit, initial_center};

/// Beyond this many states, solving for one shape takes too long.
const MAX_STATES: usize = 16;
/// A strict attempt that fails is repeated so often, with a tolerance that is smaller by this factor.
const RETRIES: usize = 2;
const REFINEMENT: f64 = 4.0;
/// A disturbance is the likelier cause than the tolerance, so an attempt with one is repeated only within this much work.
const CHEAP_WORK: u64 = 15_000_000;

/// A cell that may still be split gets the attempt's work divided by this.
const CELL_DIVISOR: u64 = 5;

/// An argument for the system, which may fall short of its requirements.
pub fn prove(system: &System, effort: Effort, deadline: Instant) -> Result<Found, Miss> {
    if system.states.len() > MAX_STATES {
        return Err(Miss::Spent);
    }
    let (work, mut effort) = (&Work::new(effort.work), effort);
    for retries in (0..=RETRIES).rev() {
        let job = Job { system, effort, work, deadline };
        let found = if system.scope == Scope::Horizon {
            cell::to_horizon(job, &Symbols::choose(system))
        } else {
            cover(job, effort.splits)
        };
        let may_be_own_fault = match &found {
            Ok(found) => requirements(system, &found.findings).is_err(),
            Err(miss) => matches!(miss, Miss::Growth | Miss::Short | Miss::Steps),
        };
        let is_disturbed = system.uncertain.len() > system.constants;
        let is_cheap = work.spent() < if is_disturbed { CHEAP_WORK } else { effort.work / 2 };
        if retries == 0
            || !(effort.is_strict
                && (effort.splits == 0 || system.scope == Scope::Horizon)
                && may_be_own_fault
                && is_cheap)
        {
            return found;
        }
        effort = Effort { tolerance: effort.tolerance / REFINEMENT, lenience: effort.lenience.sqrt().sqrt(), ..effort };
    }
    Err(Miss::Spent)
}

/// The position of the unknown constant whose range seems to matter most.
pub fn culprit(system: &System, deadline: Instant) -> Option<usize> {
    let effort = Effort { tolerance: 1.0, lenience: 1.0, focus: None, is_strict: true, splits: 0, work: limits::WORK };
    blame::culprit(Job { system, effort, work: &Work::new(effort.work), deadline })
}

/// One argument for the whole cell or, if that falls short, one for each half of the constant that is most to blame.
fn cover(job: Job, splits: usize) -> Result<Found, Miss> {
    let (system, symbols) = (job.system, Symbols::choose(job.system));
    let orbit = find_orbit(system, initial_center(system), Some(job.deadline));
    let orbit = orbit.map_err(|why| if matches!(why, NoOrbit::TimedOut) { Miss::Late } else { Miss::NoCycle })?;
    let samples = samples(job, &symbols, &orbit)?;
    let allowed = job.effort.work / if splits > 0 { CELL_DIVISOR } else { 1 };
    let whole = job.within(allowed, |job| cell::for_ever(job, &symbols, &orbit, &samples))?;
    let is_done = whole.as_ref().is_ok_and(|found| requirements(system, &found.findings).is_ok());
    let Some(symbol) = most_to_blame(&samples, &orbit.magnitudes).filter(|_| splits > 0 && !is_done) else {
        return whole;
    };
    let constant = symbols.constants[symbol].constant;
    let [below, above] = system.halves(constant);
    let (below, above) = rayon::join(
        || cover(Job { system: &below, ..job }, splits - 1),
        || cover(Job { system: &above, ..job }, splits - 1),
    );
    let united = below.and_then(|below| {
        let above = above?;
        let findings = below.findings.or(above.findings, system, &Work::new(limits::WORK)).map_err(|_| Miss::Open)?;
        Ok(Found { argument: Argument::split(constant, below.argument, above.argument), findings })
    });
    united.or_else(|miss| whole.map_err(|_| miss))
}

//! Builds one argument, for one cell of the constants.

use std::sync::atomic::AtomicUsize;

use super::arrival::Arrival;
use super::entry::{self, Branch};
use super::guide::Guide;
use super::job::{Job, Miss};
use super::loops::close::{Nothing, close};
use super::loops::gaps;
use super::loops::ground::{Ground, least_decay};
use super::loops::recenter::recenter;
use super::loops::samples::Sample;
use super::step::Stepper;
use super::step::aim::Tolerance;
use super::symbols::Symbols;
use crate::certificate::polynomial::PolynomialProof;
use crate::certificate::{Argument, limits};
use crate::check::polynomial::cell::Cell;
use crate::check::polynomial::foresee;
use crate::check::work::Work;
use crate::problem::Scope;
use crate::search::found::Found;
use crate::simulation::Orbit;
use crate::simulation::linalg::congruence;

/// Where disturbances make the tube wider than its scales, its tolerance is this many of the attempt's, as a share of its size.
const TOLERANCES: f64 = 0.5;
/// The size of a cycle with no disturbance, in tolerances.
const QUIET_SIZE: f64 = 4.0;
fn stepper<'a>(job: Job<'a>, guide: &'a Guide, cell: &'a Cell) -> Stepper<'a> {
    Stepper { job, guide, cell, is_loop: false, tolerance: Tolerance::new(1.0, TOLERANCES).times(job.effort.tolerance) }
}

fn whole(job: Job, symbols: &Symbols) -> Result<Cell, Miss> {
    job.metered(u64::MAX, |meter| Cell::whole(job.system, &symbols.constants, &symbols.initial, meter))?
        .map_err(|_| Miss::Growth)
}

pub fn found(job: Job, proof: PolynomialProof) -> Result<Found, Miss> {
    let work = Work::new(limits::WORK);
    let findings = foresee(job.system, &proof, &work).map_err(|_| Miss::Growth)?;
    // The argument is worth having even if this takes the attempt over its budget.
    _ = job.spend(work.spent());
    Ok(Found { argument: Argument::Polynomial(Box::new(proof)), findings })
}

/// The proof with an empty entry, and the branch to follow.
fn begin(stepper: Stepper, symbols: &Symbols) -> Result<(PolynomialProof, Branch), Miss> {
    let (start, join, branch) = entry::start(stepper, symbols)?;
    let (Symbols { constants, initial }, entry) = (symbols.clone(), branch.so_far()?.ok_or(Miss::Steps)?);
    Ok((PolynomialProof { constants, initial, start, join, entry, funnel: None, cycle: None }, branch))
}

pub fn to_horizon(job: Job, symbols: &Symbols) -> Result<Found, Miss> {
    let (guide, cell) = (Guide::to_horizon(job)?, whole(job, symbols)?);
    let (proof, mut branch) = begin(stepper(job, &guide, &cell), symbols)?;
    branch.advance(stepper(job, &guide, &cell), 1, &AtomicUsize::new(0))?;
    found(job, PolynomialProof { entry: branch.route(job, None)?.ok_or(Miss::Steps)?, ..proof })
}

pub fn for_ever(job: Job, symbols: &Symbols, orbit: &Orbit, samples: &[Sample]) -> Result<Found, Miss> {
    let (guide, cell) = (Guide::for_ever(job, orbit, least_decay(samples))?, whole(job, symbols)?);
    let mut ground = Ground::new(job, &guide, &cell, orbit, samples)?;
    let quiet = ground.identity() * ((QUIET_SIZE * job.effort.tolerance).powi(2) / ground.states() as f64);
    let guess = congruence(&ground.inward, &guide.noise) + quiet;
    let stepper = stepper(job, &guide, &cell);
    let lap = recenter(&mut ground, stepper.tolerance, &guess)?;
    let (mut cycle, ()) = close(&ground, stepper.tolerance, lap, &Nothing(&ground))?;
    let stepper = Stepper { tolerance: Tolerance { caution: cycle.caution, ..stepper.tolerance }, ..stepper };
    if job.effort.is_strict && ground.keeps(&cycle)? != [true; 2] {
        return Err(Miss::Short);
    }
    let own = cycle.first.shape.clone();
    let shrinking = match (job.system.scope == Scope::Convergence).then(|| gaps::find(&ground, &mut cycle, &own)) {
        Some(Err(miss @ (Miss::Late | Miss::Spent))) => return Err(miss),
        Some(Err(_)) if job.effort.is_strict => return Err(Miss::Short),
        shrinking => shrinking.and_then(Result::ok),
    };
    let (mut proof, branch) = begin(stepper, symbols)?;
    proof.cycle = Some(cycle.stored(&ground, shrinking.as_ref().map(|shrinking| shrinking.stored.clone())));
    Arrival { ground: &ground, stepper, symbols, cycle: &cycle, shrinking: shrinking.as_ref(), proof }.follow(branch)
}

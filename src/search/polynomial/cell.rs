//! Builds one argument, for one cell of the constants.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::entry::{self, Branch};
use super::guide::Guide;
use super::job::{Job, Miss};
use super::loops::close::{Closed, Nothing, close};
use super::loops::funnel::Fronts;
use super::loops::gaps::{self, Shrinking};
use super::loops::ground::{Ground, least_decay};
use super::loops::samples::Sample;
use super::step::Stepper;
use super::step::aim::Tolerance;
use super::symbols::Symbols;
use crate::certificate::polynomial::PolynomialProof;
use crate::certificate::{Argument, limits};
use crate::check::Reason;
use crate::check::decide::requirements;
use crate::check::polynomial::cell::Cell;
use crate::check::polynomial::clock::Clock;
use crate::check::polynomial::survey::Survey;
use crate::check::polynomial::tube::Tube;
use crate::check::polynomial::{fence, foresee};
use crate::check::work::Work;
use crate::problem::Scope;
use crate::search::found::Found;
use crate::simulation::Orbit;
use crate::simulation::linalg::congruence;

/// Where disturbances make the tube wider than its scales, its tolerance is this many of the attempt's, as a share of its size.
const TOLERANCES: f64 = 0.5;
/// The size of a cycle with no disturbance, in tolerances.
const QUIET_SIZE: f64 = 4.0;
/// No funnel is tried if the entry should reach the cycle in so many more bytes: that is tighter, and hardly dearer.
const CHEAP_ENTRY: f64 = 150_000.0;
/// Nor is one tried before the entry has so many bytes, or has run for one time constant.
const FIRST_ENTRY: usize = 30_000;
/// The entry is given up after so many time constants.
const LONGEST_ENTRY: f64 = 60.0;

fn stepper<'a>(job: Job<'a>, guide: &'a Guide, cell: &'a Cell) -> Stepper<'a> {
    Stepper { job, guide, cell, is_loop: false, tolerance: Tolerance::new(1.0, TOLERANCES).times(job.effort.tolerance) }
}

fn whole(job: Job, symbols: &Symbols) -> Result<Cell, Miss> {
    job.metered(u64::MAX, |meter| Cell::whole(job.system, &symbols.constants, &symbols.initial, meter))?
        .map_err(|_| Miss::Growth)
}

fn found(job: Job, proof: PolynomialProof) -> Result<Found, Miss> {
    let work = Work::new(limits::WORK);
    let findings = foresee(job.system, &proof, &work).map_err(|_| Miss::Growth)?;
    trace!("foreseen with {} work: {:?}", work.spent() / 1000, requirements(job.system, &findings));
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

/// Whether the cycle keeps the bounds, within the fences that hold at the start.
fn cycle_keeps_bounds(ground: &Ground, cycle: &Closed) -> Result<bool, Miss> {
    let (system, steps) = (ground.job.system, cycle.stored(ground, None).steps);
    let mut survey = Survey::of_loop(system, fence::at_start(system));
    let tube =
        Tube::new((system, ground.cell, ground.cell.constant_symbols), (Clock::default(), &cycle.first), &steps, "");
    tube.and_then(|tube| survey.follow(&tube, &Work::new(limits::WORK))).map_err(|_| Miss::Growth)?;
    let targets = survey.ranges().into_iter().skip(system.states.len() + system.safe.len()).zip(&system.target);
    let are_met = targets.into_iter().all(|(range, bound)| range.lies_in(bound.low, bound.high));
    Ok(are_met && survey.safe.as_flattened().iter().all(|&holds| holds))
}

pub fn for_ever(job: Job, symbols: &Symbols, orbit: &Orbit, samples: &[Sample]) -> Result<Found, Miss> {
    let (guide, cell) = (Guide::for_ever(job, orbit, least_decay(samples))?, whole(job, symbols)?);
    let ground = Ground::new(job, &guide, &cell, orbit, samples)?;
    trace!(
        "ground: decay {:.3e} nominal {:.3e} centre terms {}",
        ground.decay,
        samples[0].decay,
        ground.center.family.terms.len()
    );
    let quiet = ground.identity() * ((QUIET_SIZE * job.effort.tolerance).powi(2) / ground.states() as f64);
    let guess = congruence(&ground.inward, &guide.noise) + quiet;
    let stepper = stepper(job, &guide, &cell);
    let (mut cycle, ()) = close(&ground, stepper.tolerance, &guess, Vec::new(), &Nothing(&ground))?;
    let stepper = Stepper { tolerance: Tolerance { caution: cycle.caution, ..stepper.tolerance }, ..stepper };
    if job.effort.is_strict && !cycle_keeps_bounds(&ground, &cycle)? {
        return Err(Miss::Short);
    }
    let own = cycle.first.shape.clone();
    let shrinking = match (job.system.scope == Scope::Convergence).then(|| gaps::find(&ground, &mut cycle, &own)) {
        Some(Err(miss @ (Miss::Late | Miss::Spent))) => return Err(miss),
        Some(Err(_)) if job.effort.is_strict => return Err(Miss::Short),
        shrinking => shrinking.and_then(Result::ok),
    };
    let mut best = None;
    match enter(&ground, stepper, symbols, (&cycle, shrinking.as_ref()), &mut best) {
        Ok(found) => Ok(found),
        Err(miss) => best.ok_or(miss),
    }
}

/// Follows the entry until it lies in the cycle, or in a funnel that keeps the bounds. `best` is left with any argument that falls short.
fn enter(
    ground: &Ground,
    stepper: Stepper,
    symbols: &Symbols,
    (cycle, shrinking): (&Closed, Option<&Shrinking>),
    best: &mut Option<Found>,
) -> Result<Found, Miss> {
    let (job, stored) = (ground.job, AtomicUsize::new(0));
    let (proof, mut branch) = begin(stepper, symbols)?;
    let proof = PolynomialProof {
        cycle: Some(cycle.stored(ground, shrinking.map(|shrinking| shrinking.stored.clone()))),
        ..proof
    };
    let keeps_bounds =
        |found: &Found| matches!(requirements(job.system, &found.findings), Ok(()) | Err(Reason::NoConvergence));
    // Once the entry or the cycle has broken a bound, any funnel will do.
    let (mut next_try, mut is_broken) = (1, false);
    for laps in 1..=(LONGEST_ENTRY / ground.decay.min(1.0)) as u32 {
        let before = stored.load(Ordering::Relaxed);
        branch.advance(stepper, laps.saturating_mul(ground.periods), &stored)?;
        if laps < next_try && !laps.is_multiple_of((0.25 / ground.decay).max(1.0) as u32) {
            continue;
        }
        let (distance, bytes) = (branch.arrive(job, &cycle.first)?, stored.load(Ordering::Relaxed));
        if distance == 0.0 {
            return found(
                job,
                PolynomialProof { entry: branch.route(job, Some(&cycle.first))?.ok_or(Miss::Open)?, ..proof },
            );
        }
        let (is_cheap, elapsed) = (
            (bytes - before) as f64 * (distance.ln() + 1.0) / ground.decay < CHEAP_ENTRY,
            f64::from(laps) * ground.decay,
        );
        if laps < next_try || (is_cheap && elapsed < 0.5 * LONGEST_ENTRY) || (bytes < FIRST_ENTRY && elapsed < 1.0) {
            continue;
        }
        if next_try > 1 && !is_broken {
            is_broken = !keeps_bounds(&found(
                job,
                PolynomialProof { entry: branch.so_far()?.ok_or(Miss::Open)?, ..proof.clone() },
            )?);
        }
        if is_broken && job.effort.is_strict {
            return Err(Miss::Short);
        }
        next_try = laps + laps.min((1.0 / ground.decay) as u32).max(laps / 3).max(1);
        let funnel = Fronts::new(ground, symbols, &branch, cycle).and_then(|fronts| match fronts.guess()? {
            (guess, looks_safe) if looks_safe || (is_broken && best.is_none()) => fronts.funnel(&guess, shrinking),
            _ => Err(Miss::Open),
        });
        trace!(
            "funnel after {laps} laps, distance {distance:.2e}: {:?}",
            funnel.as_ref().map(|(funnel, _)| funnel.laps)
        );
        match funnel {
            Ok((funnel, entry)) => {
                *best = Some(found(job, PolynomialProof { entry, funnel: Some(funnel), ..proof.clone() })?)
            }
            Err(miss @ (Miss::Late | Miss::Spent)) => return Err(miss),
            Err(_) => {}
        }
        if let Some(found) = best.take_if(|found| is_broken || keeps_bounds(found)) {
            return Ok(found);
        }
    }
    Err(Miss::Open)
}

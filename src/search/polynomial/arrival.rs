//! Follows the entry until it lies in the cycle, or in a funnel that keeps the bounds.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::cell::found;
use super::entry::Branch;
use super::job::{Job, Miss};
use super::loops::close::Closed;
use super::loops::funnel::Fronts;
use super::loops::gaps::Shrinking;
use super::loops::ground::Ground;
use super::step::Stepper;
use super::symbols::Symbols;
use crate::certificate::polynomial::PolynomialProof;
use crate::check::Reason;
use crate::check::decide::requirements;
use crate::search::found::Found;

/// No funnel is tried if the entry should reach the cycle in so many more bytes: that is tighter, and hardly dearer.
const CHEAP_ENTRY: f64 = 150_000.0;
/// Nor is one tried before the entry has so many bytes, or has run for one time constant.
const FIRST_ENTRY: usize = 30_000;
/// With so many bytes in the entry, funnels are tried whatever they have cost.
const LONG_ENTRY: usize = 2_000_000;
/// One try at a funnel may cost this much, this multiple of what the cycle did, and as much as the entry so far.
const FUNNEL_WORK: u64 = 60_000_000;
const FUNNEL_MULTIPLE: u64 = 3;
/// Flat funnels are still tried until this many times the work of one has gone.
const FLAT_TRIES: u64 = 4;
/// The entry is tested against the bounds each time that its bytes have grown by this factor.
const SURVEY_GROWTH: usize = 3;
/// The entry is given up after so many time constants.
const LONGEST_ENTRY: f64 = 60.0;

pub struct Arrival<'a> {
    pub ground: &'a Ground<'a>,
    pub stepper: Stepper<'a>,
    pub symbols: &'a Symbols,
    pub cycle: &'a Closed,
    pub shrinking: Option<&'a Shrinking>,
    /// With the cycle, and no entry yet.
    pub proof: PolynomialProof,
}

/// What the tries at a funnel have shown so far.
#[derive(Default)]
struct Tries {
    /// The lap after which the next may be made.
    next: u32,
    work: u64,
    /// Whether the entry or the cycle has broken a bound, so that any funnel will do, and the bytes when that was tested.
    is_broken: bool,
    surveyed: usize,
    /// The last argument that falls short.
    fallback: Option<Found>,
}

impl Arrival<'_> {
    /// The argument, which falls short if no funnel kept the bounds before the work ran out.
    pub fn follow(&self, branch: Branch) -> Result<Found, Miss> {
        let mut tries = Tries::default();
        self.enter(branch, &mut tries).or_else(|miss| tries.fallback.ok_or(miss))
    }

    fn enter(&self, mut branch: Branch, tries: &mut Tries) -> Result<Found, Miss> {
        let (&Ground { job, decay, periods, .. }, stored) = (self.ground, AtomicUsize::new(0));
        let cycle_work = job.work.spent();
        for laps in 1..=(LONGEST_ENTRY / decay.min(1.0)) as u32 {
            let before = stored.load(Ordering::Relaxed);
            branch.advance(self.stepper, laps.saturating_mul(periods), &stored)?;
            if laps < tries.next && !laps.is_multiple_of((0.25 / decay).max(1.0) as u32) {
                continue;
            }
            let (distance, bytes) = (branch.arrive(job, &self.cycle.first)?, stored.load(Ordering::Relaxed));
            if distance == 0.0 {
                let entry = branch.route(job, Some(&self.cycle.first))?.ok_or(Miss::Open)?;
                return found(job, PolynomialProof { entry, ..self.proof.clone() });
            }
            let (elapsed, entry_work) = (f64::from(laps) * decay, job.work.spent() - cycle_work - tries.work);
            let is_cheap = (bytes - before) as f64 * (distance.ln() + 1.0) / decay < CHEAP_ENTRY;
            let is_early = (is_cheap && elapsed < 0.5 * LONGEST_ENTRY) || (bytes < FIRST_ENTRY && elapsed < 1.0);
            // Funnels that fail may cost about as much as the entry that they are meant to shorten.
            let is_dear = tries.work > FLAT_TRIES * FUNNEL_WORK + entry_work && bytes < LONG_ENTRY;
            let may_vary = tries.work < FUNNEL_WORK + entry_work;
            if laps < tries.next || is_early || is_dear {
                continue;
            }
            if tries.next > 0 && !tries.is_broken && bytes > SURVEY_GROWTH * tries.surveyed {
                (tries.is_broken, tries.surveyed) = (self.is_broken(&branch)?, bytes);
            }
            if tries.is_broken && job.effort.is_strict {
                return Err(Miss::Short);
            }
            tries.next = laps + laps.min((1.0 / decay) as u32).max(laps / 3).max(1);
            let allowed = FUNNEL_WORK + FUNNEL_MULTIPLE * cycle_work + entry_work;
            let is_any_wanted = tries.is_broken || (!job.effort.is_strict && tries.fallback.is_none());
            let started = job.work.spent();
            if let Some(found) = self.through_funnel(&branch, allowed, [is_any_wanted, may_vary])? {
                if tries.is_broken || keeps_bounds(job, &found) {
                    return Ok(found);
                }
                tries.fallback = Some(found);
            }
            tries.work += job.work.spent() - started;
        }
        Err(Miss::Open)
    }

    fn is_broken(&self, branch: &Branch) -> Result<bool, Miss> {
        let (job, entry) = (self.ground.job, branch.so_far()?.ok_or(Miss::Open)?);
        Ok(!keeps_bounds(job, &found(job, PolynomialProof { entry, ..self.proof.clone() })?))
    }

    /// The argument through a funnel from here, if one is found within the allowed work. Unless `is_any_wanted`, the funnel
    /// keeps the `safe` bounds.
    fn through_funnel(
        &self,
        branch: &Branch,
        allowed: u64,
        [is_any_wanted, may_vary]: [bool; 2],
    ) -> Result<Option<Found>, Miss> {
        let (job, mut best) = (self.ground.job, None);
        // A flat funnel is wider, but its joins are far easier to prove.
        for is_flat in [true, false].into_iter().take(if may_vary { 2 } else { 1 }) {
            let outcome = job.within(allowed, |job| {
                let ground = Ground { job, ..self.ground.clone() };
                let fronts = Fronts::new(&ground, self.symbols, branch, self.cycle, is_flat)?;
                let (guess, looks_safe) = fronts.guess()?;
                if looks_safe || is_any_wanted {
                    fronts.funnel(&guess, self.shrinking, is_any_wanted)
                } else {
                    Err(Miss::Short)
                }
            })?;
            match outcome {
                Ok((funnel, entry)) => {
                    best = Some(found(job, PolynomialProof { entry, funnel: Some(funnel), ..self.proof.clone() })?);
                    if is_any_wanted || best.as_ref().is_some_and(|found| keeps_bounds(job, found)) {
                        break;
                    }
                }
                Err(Miss::Short) => {}
                Err(_) => break,
            }
        }
        Ok(best)
    }
}

fn keeps_bounds(job: Job, found: &Found) -> bool {
    matches!(requirements(job.system, &found.findings), Ok(()) | Err(Reason::NoConvergence))
}

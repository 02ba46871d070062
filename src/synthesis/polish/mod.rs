//! The best pattern that can be found within the judge's limits.
//!
//! Each of the [`seeds`] is improved by [`relax`], rounded, and improved by [`descent`], and the best of them by
//! [`anneal`]. The [`judge`] scores all.

mod anneal;
mod descent;
pub mod judge;
mod relax;
pub mod seeds;
mod slopes;

use super::task::menu::Pattern;
use crate::Failure;
use descent::descend;
use judge::{Judge, Scored, best_of};
use relax::{relax, rounded};

/// The work allowed for relaxing one seed, and for one descent, in arithmetic operations.
const RELAXATION_WORK: f64 = 8e8;
const DESCENT_WORK: f64 = 1.5e9;
/// The further work allowed for the best relaxed seed, if it needs it.
const EXTRA_WORK: f64 = 1.5e10;
/// How many relaxed seeds are rounded and descended from.
const DESCENTS: usize = 3;
/// The most passes of dynamic programming around a cycle, each from the best cycle so far.
const CYCLE_PASSES: usize = 3;
/// The least gain, in units of the cost's scale, for which a long step is repeated.
pub const WORTHWHILE: f64 = 1e-3;

/// Relaxes each seed, rounds the best results, and descends from those and from the best seed.
fn polish(judge: &Judge, seeds: Vec<Scored>) -> Result<Option<Scored>, Failure> {
    let (plant, watch) = (&judge.task.plant, judge.task.watch);
    let relax_seed = |seed: &Scored| relax(judge, plant.menu.values(&seed.pattern), RELAXATION_WORK);
    let mut relaxed = watch.each("relaxing", &seeds, relax_seed)?;
    relaxed.sort_by(|a, b| a.findings.score.merit(1e3).total_cmp(&b.findings.score.merit(1e3)));
    relaxed.dedup_by(|a, b| (a.findings.score.merit(1e3) - b.findings.score.merit(1e3)).abs() < 1e-6);
    if let Some(best) = relaxed.first_mut().filter(|best| best.is_cut_short) {
        *best = relax(judge, best.values.clone(), EXTRA_WORK)?;
    }
    let mut starts = Vec::from_iter(best_of(seeds));
    for point in relaxed.iter().take(DESCENTS) {
        let roundings = [1.0, 0.0].map(|carried| rounded(plant, &point.values, carried));
        let start = judge.best(roundings.into())?;
        starts.extend(start.filter(|start| starts.iter().all(|other| other.pattern != start.pattern)));
    }
    Ok(best_of(watch.each("polishing", &starts, |start| descend(judge, start.clone(), DESCENT_WORK))?))
}

/// Searches near a pattern, and if `is_thorough` afresh as well.
pub fn optimize(judge: &Judge, known: &Pattern, is_thorough: bool) -> Result<Scored, Failure> {
    let plant = &judge.task.plant;
    let known = Scored { score: judge.findings(&plant.menu.values(known)).score, pattern: known.clone() };
    if let Some(patterns) = seeds::every_pattern(judge) {
        return Ok(judge.best(patterns)?.unwrap_or(known));
    }
    let mut seeds = vec![known.clone()];
    if is_thorough {
        seeds.extend(seeds::plain(judge)?);
        if !plant.request.is_periodic {
            seeds.extend(seeds::from_center(judge)?);
        }
    }
    let mut best = polish(judge, seeds)?.unwrap_or(known);
    for _ in 0..if is_thorough && plant.needs_cycle() { CYCLE_PASSES } else { 0 } {
        let found = polish(judge, Vec::from_iter(seeds::around_cycle(judge, &best.pattern)?))?;
        let Some(better) = found.filter(|found| found.score.beats(&best.score)) else { break };
        let before = std::mem::replace(&mut best, better).score;
        if best.score.merit(1.0) > before.merit(1.0) - WORTHWHILE {
            break;
        }
    }
    let best = anneal::anneal(judge, best)?;
    // A linear program that time cut short must not have changed the result.
    judge.task.watch.remaining().map(|_| best)
}

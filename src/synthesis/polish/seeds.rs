//! Patterns to polish: those of dynamic programming, and some plain ones.

use super::judge::{Judge, Scored};
use crate::Failure;
use crate::simulation::initial_center;
use crate::synthesis::bellman::course::Course;
use crate::synthesis::bellman::forward::best_patterns;
use crate::synthesis::task::menu::Pattern;
use crate::synthesis::task::plant::Plant;
use crate::synthesis::trajectories::lanes::LANES;

/// The work allowed for trying every pattern, and for each family of plain ones.
const ENUMERATION_WORK: f64 = 5e8;
const FAMILY_WORK: f64 = 5e7;
/// The most patterns for which all are tried.
const ENUMERATED: f64 = 4096.0;

/// Every pattern, if they are few.
pub fn every_pattern(judge: &Judge) -> Option<Vec<Pattern>> {
    let Plant { menu, slots, .. } = &judge.task.plant;
    let count = menu.count().powi(slots.len() as i32);
    (count <= ENUMERATED && count * judge.work() <= ENUMERATION_WORK).then(|| {
        let modes = menu.modes(ENUMERATED as usize);
        let digit = |number: usize, slot: usize| number / modes.len().pow(slot as u32) % modes.len();
        let pattern = |number: usize| (0..slots.len()).flat_map(|slot| modes[digit(number, slot)].clone()).collect();
        (0..count as usize).map(pattern).collect()
    })
}

/// Square waves between the lowest and the highest mode, with this many cycles in a period.
fn square_waves(plant: &Plant, cycles: usize) -> Vec<Pattern> {
    let period: f64 = plant.slots.iter().map(|slot| slot.length).sum();
    let wave = |duty: usize, first: bool| {
        let is_first = |middle: f64| (middle / period * cycles as f64).fract() < duty as f64 / 16.0;
        let modes = plant.slots.iter().map(|slot| u64::from(is_first(slot.start + 0.5 * slot.length) == first));
        modes.flat_map(|mode| plant.menu.scattered(mode)).collect()
    };
    (1..16).flat_map(|duty| [wave(duty, false), wave(duty, true)]).collect()
}

/// The best steady pattern, and the best square wave of each of a few frequencies.
pub fn plain(judge: &Judge) -> Result<Vec<Scored>, Failure> {
    let (plant, slots) = (&judge.task.plant, judge.task.plant.slots.len());
    let affordable = (FAMILY_WORK / judge.work()) as usize;
    let steady = plant.menu.modes(affordable.clamp(LANES, 1024)).iter().map(|mode| mode.repeat(slots)).collect();
    let frequencies = [1, 2, 3, 4, 6].into_iter().filter(|cycles| 2 * cycles <= slots).take(affordable.max(1));
    let families = [steady].into_iter().chain(frequencies.map(|cycles| square_waves(plant, cycles)));
    families.filter_map(|family| judge.best(family).transpose()).collect()
}

/// The course through the first period, or around the cycle, with the judge's margins.
fn course<'a>(judge: &'a Judge, period: Option<usize>, home: Option<(Vec<f64>, f64)>) -> Course<'a> {
    let plant = &judge.task.plant;
    let mut margins = vec![f64::NEG_INFINITY; plant.slots.len() * plant.path_limits];
    for check in judge.checks.iter().filter(|check| check.period == period && check.limit < plant.path_limits) {
        margins[check.stage * plant.path_limits + check.limit] = check.margin;
    }
    Course { task: judge.task, margins, home }
}

/// The best pattern that dynamic programming finds for the first period.
pub fn from_center(judge: &Judge) -> Result<Option<Scored>, Failure> {
    if judge.task.plant.repeats() {
        return Ok(None);
    }
    let start = initial_center(judge.task.plant.system());
    judge.best(best_patterns(&course(judge, Some(0), None), start.as_slice())?)
}

/// The best that it finds from the start of a pattern's cycle back to there.
pub fn around_cycle(judge: &Judge, pattern: &[u32]) -> Result<Option<Scored>, Failure> {
    let plant = &judge.task.plant;
    let Some((start, multiplier)) = judge.findings(&plant.menu.values(pattern)).cycle else { return Ok(None) };
    // A miss moves the cycle by about this many times as much.
    let home = Some((start.clone(), 1.0 / (1.0 - multiplier)));
    judge.best(best_patterns(&course(judge, None, home), &start)?)
}

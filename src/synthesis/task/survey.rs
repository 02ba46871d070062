//! Follows a few trial patterns accurately, to learn the problem's scales and the steps it needs.

use rayon::prelude::*;

use super::plant::{Part, Plant, bad_request};
use crate::problem::Goal;
use crate::simulation::linalg::spectral_radius;
use crate::simulation::{Matrix, initial_center};
use crate::synthesis::trajectories::reference::{EMPTY_RANGE, Passage, follow, system_under, widen};
use crate::synthesis::trajectories::stepper::Stepper;
use crate::{Failure, FailureKind};

/// The error that one slot may add, in proportion to each quantity's spread.
const ROUGH_ERROR: f64 = 1e-4;
const FINE_ERROR: f64 = 1e-6;
const MOST_STEPS: f64 = 65_536.0;
/// The fewest times in a period at which bounds are watched.
const SAMPLES: f64 = 64.0;
/// A trajectory has run away once it magnifies a change of its start by this much.
const RUNAWAY: f64 = 20.0;

pub struct Survey {
    /// The longest step for dynamic programming.
    pub rough_step: f64,
    /// The longest step for comparing whole patterns.
    pub fine_step: f64,
    /// The range of each state, of the rate of each total, and of each watched quantity.
    pub ranges: Vec<[f64; 2]>,
    /// A size above 0 for changes in each of those.
    pub spreads: Vec<f64>,
    /// The same for the cost.
    pub cost_scale: f64,
    /// The same for the quantity of each limit.
    pub limit_scales: Vec<f64>,
}

/// A trial pattern's values, and where it went.
struct Probe {
    values: Vec<f64>,
    passages: Vec<Passage>,
}

impl Probe {
    /// The passages until an instability has run away with the trajectory. Later ones would swamp every scale.
    fn before_runaway(&self) -> &[Passage] {
        let mut product: Option<Matrix> = None;
        let has_run_away = |passage: &Passage| {
            let next = product.take().map_or(passage.transition.clone(), |before| &passage.transition * before);
            let product = product.insert(next);
            product.amax() * product.nrows() as f64 > RUNAWAY && spectral_radius(product) > RUNAWAY
        };
        self.passages.iter().position(has_run_away).map_or(&self.passages, |slot| &self.passages[..=slot])
    }
}

fn probes(plant: &Plant) -> Vec<Probe> {
    let (menu, slots) = (&plant.menu, plant.slots.len());
    let mut patterns: Vec<_> = menu.modes(5).iter().map(|mode| mode.repeat(slots)).collect();
    patterns.push((0..slots).flat_map(|slot| menu.scattered((2 * slot / slots) as u64)).collect());
    patterns.push((0..slots).flat_map(|slot| menu.scattered(slot as u64 % 2)).collect());
    patterns.push((0..slots).flat_map(|slot| menu.scattered(slot as u64 + 2)).collect());
    let periods = if plant.needs_cycle() { (150 / slots).clamp(1, 8) } else { 1 };
    let probe = |pattern: Vec<u32>| {
        let values = menu.values(&pattern);
        let mut passages = follow(plant, &system_under(plant, &values), initial_center(plant.system()), periods);
        if passages.len() < periods * plant.stages.len() {
            // The approach to a singularity says nothing of the patterns that matter.
            passages.truncate(passages.len() / 2);
        }
        Probe { values, passages }
    };
    patterns.into_par_iter().map(probe).collect()
}

/// The largest error of one slot with these steps, in proportion to the spreads.
fn slot_error(plant: &Plant, probes: &[Probe], spreads: &[f64], step: f64) -> f64 {
    let (mut stepper, width) = (Stepper::new(plant, step), plant.menu.inputs.len());
    let mut worst: f64 = 0.0;
    for number in 0..probes.iter().map(|probe| probe.passages.len()).max().unwrap_or(0) {
        let (stage, slot) = (number % plant.stages.len(), number % plant.slots.len());
        let running = || probes.iter().filter_map(|probe| Some((probe, probe.passages.get(number)?))).enumerate();
        for (lane, (probe, passage)) in running() {
            stepper.place(lane, passage.start.as_slice());
            stepper.choose(lane, &probe.values[slot * width..][..width]);
        }
        stepper.advance(stage);
        for (lane, (_, passage)) in running() {
            for (k, (found, exact)) in stepper.carried.iter().zip(&passage.end).enumerate() {
                let scale = spreads[k] * if k < plant.states { 1.0 } else { plant.period };
                // The reference is itself not exact.
                let error = (found[lane] - exact).abs() / (scale + 1e-2 * exact.abs());
                worst = if error.is_nan() { f64::INFINITY } else { worst.max(error) };
            }
        }
    }
    worst
}

/// The rough step and the fine one.
fn steps(plant: &Plant, probes: &[Probe], spreads: &[f64]) -> Result<[f64; 2], Failure> {
    let error = |step: f64| slot_error(plant, probes, spreads, step);
    let mut rough = plant.slots.iter().map(|slot| slot.length).fold(0.0, f64::max);
    while error(rough) > ROUGH_ERROR {
        rough /= 2.0;
        if plant.period / rough > MOST_STEPS {
            let finding = format!("the equations are too stiff for synthesis: a period needs over {MOST_STEPS} steps");
            return Err(bad_request(finding, "replace the fastest states by their steady values"));
        }
    }
    let mut fine = rough;
    while fine > rough / 8.0 && error(fine) > FINE_ERROR {
        fine /= 2.0;
    }
    let sampling = if plant.path_limits > 0 { plant.period / SAMPLES } else { f64::INFINITY };
    Ok([rough, fine.min(sampling)])
}

impl Survey {
    pub fn new(plant: &Plant) -> Result<Self, Failure> {
        let probes = probes(plant);
        if probes.iter().all(|probe| probe.passages.is_empty()) {
            let finding =
                "from the initial centre, the solution or the objective fails at once under every pattern tried";
            return Err(Failure::new(FailureKind::NoPattern, finding, "see that every expression is defined there"));
        }
        let mut ranges = vec![EMPTY_RANGE; plant.rates.outputs() + plant.watched.outputs()];
        for passage in probes.iter().flat_map(Probe::before_runaway) {
            ranges.iter_mut().zip(&passage.ranges).for_each(|(range, seen)| widen(range, seen));
        }
        let spread = |&[low, high]: &[f64; 2]| {
            Some((high - low).max(1e-6 * high.abs())).filter(|spread| spread.is_normal()).unwrap_or(1.0)
        };
        let spreads: Vec<f64> = ranges.iter().map(spread).collect();
        let [rough_step, fine_step] = steps(plant, &probes, &spreads)?;
        let cost_scale = match plant.system().objective {
            Some(Goal::Reach(_)) => plant.goals().fold(0.0, |length, (state, _)| spreads[state].hypot(length)),
            _ => spreads[plant.states],
        };
        let limit_scales = plant.limits.iter().map(|limit| match limit.part {
            Part::Average => spreads[plant.total_of(limit)],
            Part::Safe | Part::Target => spreads[plant.rates.outputs() + limit.quantity],
        });
        Ok(Self { rough_step, fine_step, limit_scales: limit_scales.collect(), ranges, spreads, cost_scale })
    }
}

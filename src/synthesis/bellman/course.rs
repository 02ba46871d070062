//! What one pass of dynamic programming minimises: the cost in units of its scale, plus penalties.

use crate::synthesis::task::Task;
use crate::synthesis::task::plant::Part;
use crate::synthesis::trajectories::lanes::{LANES, Lanes, update};
use crate::synthesis::trajectories::stepper::Stepper;

/// The value of a state from which the solution fails.
pub const RUIN: f64 = 1e9;

pub struct Course<'a> {
    pub task: &'a Task<'a>,
    /// For each slot in turn, how far each `safe` and `target` limit is backed off. Where a limit does
    /// not apply, this is minus infinity.
    pub margins: Vec<f64>,
    /// A state to return to, and the penalty for missing it by one spread.
    pub home: Option<(Vec<f64>, f64)>,
}

impl<'a> Course<'a> {
    /// The first period, with the `safe` bounds as they stand.
    pub fn nominal(task: &'a Task) -> Self {
        let limits = task.plant.limits[..task.plant.path_limits].iter();
        let margins = limits.map(|limit| if limit.part == Part::Safe { 0.0 } else { f64::NEG_INFINITY });
        Self { task, margins: margins.collect::<Vec<_>>().repeat(task.plant.slots.len()), home: None }
    }

    /// The running cost that the stepper carries.
    pub fn running_charge(&self, stepper: &Stepper) -> Lanes {
        let factor = self.task.survey.cost_scale.recip();
        self.task.plant.running_cost(&stepper.carried).map(|cost| factor * cost)
    }

    /// `weight` times the excesses in the stepper's last slot.
    pub fn penalty(&self, stepper: &Stepper, slot: usize, weight: f64) -> Lanes {
        let Task { plant, survey, .. } = self.task;
        let mut charge = [0.0; LANES];
        let margins = &self.margins[slot * plant.path_limits..];
        for ((peak, margin), scale) in stepper.peaks.iter().zip(margins).zip(&survey.limit_scales) {
            let factor = weight / scale;
            update(&mut charge, peak, |sum, excess| sum + factor * (excess + margin).max(0.0));
        }
        charge
    }

    /// The cost of ending the period at these states.
    pub fn final_charge(&self, states: &[Lanes]) -> Lanes {
        let Task { plant, survey, .. } = self.task;
        let mut charge = plant.final_cost(states).map(|cost| cost / survey.cost_scale);
        if let Some((home, weight)) = &self.home {
            for ((state, home), spread) in states.iter().zip(home).zip(&survey.spreads) {
                update(&mut charge, state, |sum, x| sum + weight * (x - home).abs() / spread);
            }
        }
        charge
    }

    /// How far the averages must miss their limits, in units of their scales, whatever follows `slot`.
    pub fn forced_miss(&self, carried: &[Lanes], slot: usize) -> Lanes {
        let Task { plant, survey, .. } = self.task;
        let left = plant.period - plant.slots[slot].start - plant.slots[slot].length;
        let mut miss = [0.0; LANES];
        for (limit, scale) in plant.limits.iter().zip(&survey.limit_scales).skip(plant.path_limits) {
            let total = plant.total_of(limit);
            let rest = left * survey.ranges[total][usize::from(limit.sign < 0.0)];
            update(&mut miss, &carried[total], |sum, x| sum + limit.excess((x + rest) / plant.period).max(0.0) / scale);
        }
        miss
    }
}

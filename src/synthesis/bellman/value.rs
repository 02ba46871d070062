//! The paper's value function: backwards over the slots, at every point of a grid.

use rayon::prelude::*;

use super::course::{Course, RUIN};
use super::grid::Grid;
use crate::Failure;
use crate::synthesis::task::Task;
use crate::synthesis::trajectories::lanes::{LANES, Lanes, update};
use crate::synthesis::trajectories::stepper::{Stepper, period_work};

/// The penalty on an excess in the tables. Interpolation smears it, so it is kept moderate.
const TABLE_PENALTY: f64 = 10.0;
/// The penalty on an excess that a trajectory is seen to have.
pub const PENALTY: f64 = 1e3;

/// The least cost from each slot to the end of the period.
pub struct ValueFunction<'a> {
    pub course: &'a Course<'a>,
    /// Without a grid, the cost to go is taken to be that of ending the period at once.
    grid: Option<Grid>,
    /// The values at the start of each slot, from the last slot back.
    tables: Vec<Vec<f64>>,
}

/// The work of trying one mode in every slot, at one point.
pub fn sweep_work(task: &Task, step: f64) -> f64 {
    period_work(&task.plant, step) + task.plant.slots.len() as f64 * task.grid.interpolation_work()
}

impl<'a> ValueFunction<'a> {
    /// Stands in where there are too many states for any grid.
    pub fn without_grid(course: &'a Course) -> Self {
        Self { course, grid: None, tables: Vec::new() }
    }

    /// Each of `modes` has a value for each free input.
    pub fn solve(course: &'a Course, grid: &Grid, modes: &[Vec<f64>], step: f64) -> Result<Self, Failure> {
        let Task { plant, watch, .. } = course.task;
        let mut function = Self { course, grid: Some(grid.clone()), tables: Vec::new() };
        for slot in (0..plant.slots.len()).rev() {
            watch.report("value function", function.tables.len(), plant.slots.len())?;
            let mut table = vec![0.0; grid.points() as usize];
            let fill = |stepper: &mut Stepper, (batch, values): (usize, &mut [f64])| {
                let (least, _) = function.best_modes(stepper, slot, &grid.states(batch * LANES), modes, TABLE_PENALTY);
                values.copy_from_slice(&least[..values.len()]);
            };
            table.par_chunks_mut(LANES).enumerate().for_each_init(|| Stepper::new(plant, step), fill);
            function.tables.push(table);
        }
        Ok(function)
    }

    pub fn has_grid(&self) -> bool {
        self.grid.is_some()
    }

    /// The value at these states at the start of a slot, or at the end of the period.
    pub fn at(&self, slot: usize, states: &[Lanes]) -> Lanes {
        match (&self.grid, self.course.task.plant.slots.len() - slot) {
            (Some(grid), left @ 1..) => grid.interpolate(&self.tables[left - 1], states),
            _ => self.course.final_charge(states),
        }
    }

    /// Bellman's equation: the least of a slot's charge plus the value after it, and the mode that gives it.
    pub fn best_modes(
        &self,
        stepper: &mut Stepper,
        slot: usize,
        states: &[Lanes],
        modes: &[Vec<f64>],
        penalty: f64,
    ) -> (Lanes, [usize; LANES]) {
        let (mut least, mut best) = ([f64::INFINITY; LANES], [0; LANES]);
        for (number, mode) in modes.iter().enumerate() {
            stepper.restart(states);
            mode.iter().enumerate().for_each(|(position, &value)| stepper.input(position).fill(value));
            stepper.advance(slot);
            let mut sums = self.course.running_charge(stepper);
            update(&mut sums, &self.course.penalty(stepper, slot, penalty), |charge, penalty| charge + penalty);
            update(&mut sums, &self.after(slot, stepper), |charge, value| charge + value);
            for lane in 0..LANES {
                if sums[lane] < least[lane] {
                    (least[lane], best[lane]) = (sums[lane], number);
                }
            }
        }
        (least.map(|value| if value.is_finite() { value } else { RUIN }), best)
    }

    /// The value where the stepper stands after a slot. It is NaN in a lane that has failed.
    pub fn after(&self, slot: usize, stepper: &Stepper) -> Lanes {
        let mut values = self.at(slot + 1, &stepper.carried);
        stepper.carried.iter().for_each(|carried| update(&mut values, carried, |value, x| value + 0.0 * x));
        values
    }
}

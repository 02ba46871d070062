//! The paper's procedure in full: the value and a pattern for every grid point, as CSV.

use std::fmt;

use rayon::prelude::*;

use super::course::{Course, RUIN};
use super::grid::Grid;
use super::value::{PENALTY, ValueFunction, sweep_work};
use crate::synthesis::task::Task;
use crate::synthesis::task::plant::{Part, bad_request, short};
use crate::synthesis::trajectories::lanes::{LANES, Lanes, update};
use crate::synthesis::trajectories::stepper::Stepper;
use crate::synthesis::watch::Watch;
use crate::{Failure, Problem};

const MOST_BYTES: f64 = 1e9;
const MOST_WORK: f64 = 2e12;
const MOST_MODES: f64 = 1e6;
/// The significant digits of a state, a value or an objective.
const DIGITS: usize = 9;

/// A table that is ready to be computed.
pub struct AllStarts<'a>(Task<'a>);

/// What a table takes, at most.
pub struct Estimate {
    pub points: f64,
    pub modes: f64,
    pub slots: usize,
    pub file_bytes: f64,
    /// For the value function and the file together.
    pub memory_bytes: f64,
    /// In arithmetic operations.
    pub work: f64,
}

impl Estimate {
    fn of(task: &Task, side: usize) -> Self {
        let (plant, points) = (&task.plant, Grid { side, ..task.grid.clone() }.points());
        let (modes, slots) = (plant.menu.count(), plant.slots.len());
        let widths = plant.menu.inputs.iter().map(|input| {
            input.choices.iter().map(|choice| short(choice.value, 15).to_string().len() + 1).max().unwrap_or(0)
        });
        let file_bytes = points * ((plant.states + 3) * (DIGITS + 8) + slots * widths.sum::<usize>()) as f64;
        let memory_bytes = file_bytes + points * (slots * size_of::<f64>()) as f64;
        let work = points * (2.0 * modes + 4.0) * sweep_work(task, task.survey.fine_step);
        Self { points, modes, slots, file_bytes, memory_bytes, work }
    }

    fn fits(&self) -> bool {
        self.memory_bytes <= MOST_BYTES && self.work <= MOST_WORK && self.modes <= MOST_MODES
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [points, modes] = [self.points, self.modes].map(|count| short(count, 9));
        let [file, memory] = [self.file_bytes, self.memory_bytes].map(|bytes| short(bytes / 1e6, 2));
        write!(out, "{points} grid points, {modes} modes and {} slots: ", self.slots)?;
        write!(out, "up to {file} MB of CSV, {memory} MB of memory and about {:.0e} operations", self.work)
    }
}

impl<'a> AllStarts<'a> {
    /// Refuses a problem that has no such table, or one whose table would not fit.
    pub fn new(problem: &'a Problem, watch: &'a Watch) -> Result<Self, Failure> {
        let task = Task::new(problem, watch)?;
        let plant = &task.plant;
        let has = |part: Part| plant.limits.iter().any(|limit| limit.part == part);
        let obstacles = [
            (plant.request.is_periodic, "a periodic horizon, on which the start has no bearing"),
            (
                has(Part::Target) && !plant.has_horizon(),
                "a [target], which concerns the cycle and not the first period",
            ),
            (has(Part::Target), "a [target]"),
            (plant.repeats(), "a pattern that repeats before the `horizon`"),
            (has(Part::Average), "an `average`, which a value function of the states cannot follow"),
            (plant.system().objective.is_none(), "no [objective]"),
        ];
        if let Some((_, obstacle)) = obstacles.into_iter().find(|(is_present, _)| *is_present) {
            return Err(bad_request(format!("there is no table of all starts for a problem with {obstacle}"), ""));
        }
        let estimate = Estimate::of(&task, task.grid.side);
        if estimate.fits() {
            return Ok(Self(task));
        }
        let sides: Vec<usize> = (2..task.grid.side).collect();
        let advice = match sides[..sides.partition_point(|&side| Estimate::of(&task, side).fits())].last() {
            Some(side) => format!("the largest grid that fits has {side} points on each axis: add --grid {side}"),
            None => "no grid fits: use fewer states, modes or slots".into(),
        };
        let limits = format!("{} MB, {MOST_WORK:e} operations and {MOST_MODES} modes", MOST_BYTES / 1e6);
        Err(bad_request(
            format!("the table of all starts is too large. It has {estimate}. The limits are {limits}"),
            advice,
        ))
    }

    pub fn estimate(&self) -> Estimate {
        Estimate::of(&self.0, self.0.grid.side)
    }

    /// The table, with a row for each grid point.
    pub fn csv(&self) -> Result<String, Failure> {
        /// The batches between two looks at the clock.
        const BLOCK: usize = 64;
        let Task { plant, survey, grid, watch } = &self.0;
        let modes = plant.menu.modes(MOST_MODES as usize);
        let modes: Vec<Vec<f64>> = modes.iter().map(|mode| plant.menu.values(mode)).collect();
        let course = Course::nominal(&self.0);
        let function = ValueFunction::solve(&course, grid, &modes, survey.fine_step)?;

        let mut headings = plant.system().states.clone();
        headings.extend(["grid value", "pattern objective"].map(String::from));
        headings.extend((plant.path_limits > 0).then(|| "is safe".into()));
        for input in &plant.menu.inputs {
            headings.extend(
                (1..=plant.slots.len()).map(|slot| format!("{}.{slot}", plant.control.pattern[input.index].name)),
            );
        }
        let mut csv = headings.join(",") + "\n";
        csv.reserve(self.estimate().file_bytes as usize);
        let batches = (grid.points() as usize).div_ceil(LANES);
        for first in (0..batches).step_by(BLOCK) {
            watch.report("patterns", first, batches)?;
            let block = (first..batches.min(first + BLOCK)).into_par_iter();
            csv.extend(block.map(|batch| self.rows(&function, &modes, batch * LANES)).collect::<Vec<_>>());
        }
        Ok(csv)
    }

    /// The rows of the points from number `first` on. Each slot's mode is chosen at the true state.
    fn rows(&self, function: &ValueFunction, modes: &[Vec<f64>], first: usize) -> String {
        let Task { plant, survey, grid, .. } = &self.0;
        let starts = grid.states(first);
        let (mut scout, mut stepper) =
            (Stepper::new(plant, survey.fine_step), Stepper::new(plant, survey.fine_step / 4.0));
        stepper.restart(&starts);
        let (mut chosen, mut excess): (_, Lanes) = (Vec::new(), [f64::NEG_INFINITY; LANES]);
        for slot in 0..plant.slots.len() {
            let (_, best) = function.best_modes(&mut scout, slot, &stepper.carried[..plant.states], modes, PENALTY);
            best.iter().enumerate().for_each(|(lane, &mode)| stepper.choose(lane, &modes[mode]));
            stepper.advance(slot);
            stepper.peaks.iter().for_each(|peak| update(&mut excess, peak, f64::max));
            chosen.push(best);
        }
        let (values, costs) = (function.at(0, &starts), plant.cost(&stepper.carried));
        let figure = |cost: f64, is_known: bool| match is_known && cost.is_finite() {
            true => short(plant.orientation() * cost, DIGITS).to_string(),
            false => String::new(),
        };
        let mut rows = String::new();
        for lane in 0..LANES.min(grid.points() as usize - first) {
            let mut cells: Vec<String> = starts.iter().map(|state| short(state[lane], DIGITS).to_string()).collect();
            let lasts = stepper.carried.iter().all(|carried| carried[lane].is_finite());
            cells.push(figure(values[lane] * survey.cost_scale, values[lane] < 0.5 * RUIN));
            cells.push(figure(costs[lane], lasts));
            cells.extend((plant.path_limits > 0).then(|| (lasts && excess[lane] <= 0.0).to_string()));
            rows.push_str(&cells.join(","));
            let column = |position: usize| chosen.iter().map(move |best| modes[best[lane]][position]);
            rows.extend((0..plant.menu.inputs.len()).flat_map(column).map(|value| format!(",{}", short(value, 15))));
            rows.push('\n');
        }
        rows
    }
}

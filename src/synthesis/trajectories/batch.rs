//! Follows one whole pattern in each lane: for a period, or to its limit cycle.

use std::array::from_fn;

use nalgebra::{Dyn, LU};

use super::lanes::{LANES, Lanes};
use super::stepper::Stepper;
use crate::problem::Scope;
use crate::simulation::linalg::spectral_radius;
use crate::simulation::{Matrix, Vector};
use crate::synthesis::task::Task;

/// The most periods followed in search of a cycle, besides those that give derivatives.
const ITERATIONS: usize = 16;
/// The change of a state, in proportion to its spread, from which a derivative is taken.
const NUDGE: f64 = 1e-6;
/// A cycle whose largest multiplier is not below this does not count as attracting.
const MULTIPLIER: f64 = 1.0 - 1e-7;
/// Where only bounds are claimed, a multiplier within this of 1 will do, as a conserved sum has. Newton's method
/// is then damped by as much, so that it leaves that sum alone.
const NEUTRAL: f64 = 1e-3;

pub struct Batch<'a> {
    task: &'a Task<'a>,
    pub stepper: Stepper<'a>,
    /// The value of each free input in each slot.
    values: Vec<Lanes>,
    /// The stepper's peaks in each stage of the last period.
    pub peaks: Vec<Lanes>,
}

/// The period map's derivative `M`, in units of the spreads.
struct Slope {
    multiplier: f64,
    /// Of `I - M`.
    factors: LU<f64, Dyn, Dyn>,
}

impl<'a> Batch<'a> {
    /// There are from 1 to `LANES` patterns. They repeat to fill the lanes.
    pub fn new(task: &'a Task, patterns: &[Vec<f64>]) -> Self {
        let values = (0..patterns[0].len()).map(|k| from_fn(|lane| patterns[lane % patterns.len()][k])).collect();
        Self { task, stepper: Stepper::new(&task.plant, task.survey.fine_step), values, peaks: Vec::new() }
    }

    /// Follows a period from these states, and returns those at its end.
    pub fn period(&mut self, states: &[Lanes]) -> Vec<Lanes> {
        self.stepper.restart(states);
        self.peaks.clear();
        let modes = self.values.chunks(self.task.plant.menu.inputs.len()).cycle();
        for (stage, mode) in modes.take(self.task.plant.stages.len()).enumerate() {
            mode.iter().enumerate().for_each(|(position, values)| *self.stepper.input(position) = *values);
            self.stepper.advance(stage);
            self.peaks.extend(&self.stepper.peaks);
        }
        self.stepper.carried[..states.len()].to_vec()
    }

    /// Each lane's slope at `states`, which a period takes to `ends`.
    fn slopes(&mut self, states: &[Lanes], ends: &[Lanes]) -> Vec<Slope> {
        let (size, spreads) = (states.len(), &self.task.survey.spreads);
        let nudged = |state: usize| {
            let mut states = states.to_vec();
            states[state] = states[state].map(|x| x + NUDGE * spreads[state]);
            self.period(&states)
        };
        let columns: Vec<Vec<Lanes>> = (0..size).map(nudged).collect();
        let slope = |lane: usize| {
            let map = Matrix::from_fn(size, size, |i, j| (columns[j][i][lane] - ends[i][lane]) / (NUDGE * spreads[i]));
            let multiplier = spectral_radius(&map);
            let is_neutral = self.task.plant.system().scope == Scope::Bounds && (multiplier - 1.0).abs() < NEUTRAL;
            let (multiplier, damping) = if is_neutral { (1.0 - NEUTRAL, NEUTRAL) } else { (multiplier, 0.0) };
            Slope { multiplier, factors: (Matrix::identity(size, size) * (1.0 + damping) - map).lu() }
        };
        (0..LANES).map(slope).collect()
    }

    /// Moves `states` onto attracting cycles by Newton's method, and leaves the batch as after a period on
    /// them. It returns each cycle's largest multiplier, which is NaN where none was found.
    pub fn settle(&mut self, states: &mut [Lanes]) -> Lanes {
        let spreads = &self.task.survey.spreads;
        let (mut slopes, mut previous, mut renewals) = (Vec::<Slope>::new(), [f64::INFINITY; LANES], 0);
        let mut iteration = 0;
        loop {
            let ends = self.period(states);
            let residual =
                |lane: usize| Vector::from_fn(ends.len(), |i, _| (ends[i][lane] - states[i][lane]) / spreads[i]);
            let residuals: Vec<Vector> = (0..LANES).map(residual).collect();
            // Each is in proportion to what is allowed, and NaN in a lane that has failed.
            let sizes: Lanes = from_fn(|lane| {
                let allowed = |i: usize| 1e-11 + 1e-13 * ends[i][lane].abs() / spreads[i];
                residuals[lane].iter().enumerate().map(|(i, gap)| gap.abs() / allowed(i)).sum()
            });
            if iteration == ITERATIONS || (iteration > 0 && !sizes.iter().any(|&size| size > 1.0)) {
                let is_found = |lane: usize| sizes[lane] < 1e3 && slopes[lane].multiplier < MULTIPLIER;
                return from_fn(|lane| if is_found(lane) { slopes[lane].multiplier } else { f64::NAN });
            }
            let is_slow = sizes.iter().zip(previous).any(|(&size, previous)| size > 1e3 && size > 0.1 * previous);
            if iteration == 0 || (is_slow && renewals < 5) {
                (slopes, renewals) = (self.slopes(states, &ends), renewals + 1);
            }
            for (lane, (slope, residual)) in slopes.iter().zip(residuals).enumerate() {
                // Where the map expands, Newton's method would head for a repelling cycle.
                let newton = (slope.multiplier < MULTIPLIER).then(|| slope.factors.solve(&residual)).flatten();
                let step = newton.unwrap_or(residual);
                states.iter_mut().enumerate().for_each(|(i, state)| state[lane] += step[i] * spreads[i]);
            }
            (previous, iteration) = (sizes, iteration + 1);
        }
    }
}

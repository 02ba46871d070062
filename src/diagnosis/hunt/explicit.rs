//! Dormand and Prince's explicit Runge–Kutta pair of orders 5 and 4.
//!
//! It carries no sensitivity and solves no equations, so on a system that is not stiff it follows many cases in the
//! time that the collocation integrator takes for one.

use std::time::Instant;

use crate::problem::System;
use crate::simulation::Flow;

const NODES: [f64; 6] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
/// The last stage is the solution, whose slope starts the next step.
const STAGES: [&[f64]; 6] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
/// The difference of the two orders.
const ERRORS: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339_200.0, 22.0 / 525.0, -0.025];
/// A state that has been 0 so far has its errors judged against this share of the largest state.
const LEAST_SIZE: f64 = 1e-9;
/// A state past this size is left to the integrator that can say where it diverges.
const HUGE: f64 = 1e90;
/// The clock is read once in so many steps, which makes its cost negligible.
const STEPS_PER_LOOK: usize = 256;

pub struct Explicit<'a> {
    flow: Flow<'a>,
    tolerance: f64,
    longest: f64,
    length: f64,
    slopes: [Vec<f64>; 7],
    trial: Vec<f64>,
    /// The largest size of each state so far.
    pub sizes: Vec<f64>,
    /// The steps tried so far.
    pub steps: usize,
}

impl<'a> Explicit<'a> {
    pub fn new(system: &'a System, tolerance: f64, longest: f64) -> Self {
        let sizes: Vec<f64> = system.initial.axes.iter().map(|axis| axis.half.middle()).collect();
        let (slopes, trial) = (std::array::from_fn(|_| sizes.clone()), sizes.clone());
        Self { flow: Flow::new(system), tolerance, longest, length: longest, slopes, trial, sizes, steps: 0 }
    }

    /// Takes `state` from one time of a segment to another, and shows each step's end to `visit`. It is false,
    /// with the state part of the way, if that takes over `most` steps or past the deadline.
    pub fn advance(
        &mut self,
        (segment, symbols): (usize, &[f64]),
        [mut time, end]: [f64; 2],
        state: &mut [f64],
        (most, deadline): (usize, Instant),
        mut visit: impl FnMut(f64, &[f64]),
    ) -> bool {
        self.flow.evaluate(segment, time, state, symbols, &mut self.slopes[0]);
        for step in 1..=most {
            if time >= end || (step.is_multiple_of(STEPS_PER_LOOK) && Instant::now() > deadline) {
                break;
            }
            let (is_last, length) = (self.length >= end - time, self.length.min(end - time));
            for (k, (weights, node)) in STAGES.iter().zip(NODES).enumerate() {
                self.trial.copy_from_slice(state);
                for (weight, slope) in weights.iter().zip(&self.slopes) {
                    self.trial.iter_mut().zip(slope).for_each(|(x, slope)| *x += length * weight * slope);
                }
                self.flow.evaluate(segment, time + node * length, &self.trial, symbols, &mut self.slopes[k + 1]);
            }
            let (error, largest) = self.error(length, state);
            self.steps += 1;
            if error <= 1.0 && largest > HUGE {
                return false;
            } else if error <= 1.0 {
                state.copy_from_slice(&self.trial);
                self.sizes.iter_mut().zip(&*state).for_each(|(size, x)| *size = size.max(x.abs()));
                self.slopes.swap(0, 6);
                time = if is_last { end } else { time + length };
                visit(time, state);
            }
            // A step cut short by the end says nothing against a longer one.
            if !(is_last && error <= 1.0) {
                let factor = if error.is_nan() { 0.2 } else { (0.85 * error.powf(-0.2)).clamp(0.2, 4.0) };
                self.length = self.longest.min(length * factor);
            }
        }
        time >= end
    }

    /// The error of the step just tried, as a share of what is allowed, and the largest state.
    fn error(&self, length: f64, state: &[f64]) -> (f64, f64) {
        let size = |i: usize| self.sizes[i].max(state[i].abs()).max(self.trial[i].abs());
        let largest = (0..state.len()).map(size).fold(f64::MIN_POSITIVE, f64::max);
        let share = |i: usize| {
            let error: f64 = ERRORS.iter().zip(&self.slopes).map(|(weight, slope)| weight * slope[i]).sum();
            (length * error).abs() / size(i).max(LEAST_SIZE * largest) / self.tolerance
        };
        ((0..state.len()).map(share).fold(0.0, crate::arith::larger), largest)
    }
}

//! The sizes and rates of a system, from a few simulations. They set the search's tolerances.

use crate::arith::Interval;
use crate::certificate::Span;
use crate::problem::{Scope, System};
use crate::simulation::linalg::{eigenvalues, modulus, speed};
use crate::simulation::{Flow, Integrator, Matrix, Stride, initial_center};

/// Where each simulation stops.
const PERIODS: usize = 48;
const STRIDES: usize = 1_000;
/// The most periods in a lap, and the periods over which a rate of decay is measured.
const LONGEST_LAP: usize = 8;
/// A mode that decays by less than this in a period is taken for a conserved quantity.
const NEUTRAL: f64 = 1e-5;
/// The bounds on the slowest rate of decay, times the period.
const DECAY: [f64; 2] = [2e-3, 2.0];
/// A state's swing in a period is taken to be at least this share of its scale.
const LEAST_SWING: f64 = 1e-4;
const SAMPLES: usize = 12;

/// A point that the nominal solution passes.
pub struct Sample {
    pub segment: usize,
    pub time: f64,
    pub state: Vec<f64>,
}

pub struct Survey {
    /// The hull of the initial set and the simulated states.
    pub reach: Vec<Interval>,
    /// For each state, the width of that, or some other length above 0.
    pub scales: Vec<f64>,
    /// For each period, how far each state moves in it.
    swings: Vec<Vec<f64>>,
    /// The slowest rate at which nearby solutions approach one another, or one over the horizon.
    pub rate: f64,
    /// A typical size of the Jacobian.
    pub speed: f64,
    /// The periods after which the nominal solution seems to repeat.
    pub periods: u32,
    pub samples: Vec<Sample>,
    /// For each unknown constant, the most that it moves a state or a bounded quantity, as a share of that one's range.
    pub influence: Vec<f64>,
}

/// The strides of each period, up to any stall.
fn simulate(system: &System, symbols: &[f64], periods: usize) -> Vec<Vec<Stride>> {
    let (mut integrator, mut run, mut count) = (Integrator::new(system, initial_center(system)), Vec::new(), 0);
    while run.len() < periods && count < STRIDES {
        let mut strides = Vec::new();
        let mut segments = 0..system.segments.len();
        if segments.any(|segment| integrator.advance(Span(segment, 0.0, 1.0), symbols, &mut strides).is_err()) {
            break;
        }
        count += strides.len();
        run.push(strides);
    }
    run
}

/// The range of each state and then of each bounded quantity, in each period of a run.
fn ranges(system: &System, symbols: &[f64], run: &[Vec<Stride>]) -> Vec<Vec<Interval>> {
    let mut bounds: Vec<Flow> =
        system.safe.iter().chain(&system.target).map(|bound| Flow::of_tape(system, &bound.value)).collect();
    let mut at = |stride: &Stride, x: f64| {
        let (state, time) = (stride.at(x), stride.phase + stride.length * x);
        let values = bounds.iter_mut().map(|flow| flow.outputs(stride.segment, time, state.as_slice(), symbols)[0]);
        state.iter().copied().chain(values).map(Interval::point).collect::<Vec<_>>()
    };
    let of_period = |strides: &Vec<Stride>| {
        let points = strides.iter().flat_map(|stride| [0.0, 0.5, 1.0].map(|x| at(stride, x)));
        points.reduce(|hull, point| widened(hull, &point)).unwrap_or_default()
    };
    run.iter().map(of_period).collect()
}

fn widened(mut hull: Vec<Interval>, more: &[Interval]) -> Vec<Interval> {
    hull.iter_mut().zip(more).for_each(|(hull, &more)| *hull = hull.hull(more));
    hull
}

fn width(range: &Interval) -> f64 {
    range.high() - range.low()
}

/// The slowest decay in one period, as a logarithm, at the end of a run.
fn decay(run: &[Vec<Stride>], states: usize) -> f64 {
    let last = &run[run.len().saturating_sub(LONGEST_LAP)..];
    let map = last.iter().flatten().fold(Matrix::identity(states, states), |map, stride| &stride.transition * map);
    let mut decays = eigenvalues(&map).into_iter().map(|mode| -modulus(mode).ln() / last.len() as f64);
    decays.find(|decay| decay.abs() > NEUTRAL).map_or(1.0, f64::abs).clamp(DECAY[0], DECAY[1])
}

/// The periods after which the end of a run repeats far better than after one.
fn lap(run: &[Vec<Stride>], scales: &[f64]) -> u32 {
    let gap = |periods: usize| {
        let (now, before) = (&run[run.len() - 1][0].start, &run[run.len() - 1 - periods][0].start);
        (0..scales.len()).map(|i| (now[i] - before[i]).abs() / scales[i]).fold(0.0, f64::max)
    };
    (2..run.len().min(LONGEST_LAP + 1)).find(|&periods| gap(1) > 0.02 && gap(periods) < 0.02 * gap(1)).unwrap_or(1)
        as u32
}

impl Survey {
    /// There is none if the nominal solution does not last a period.
    pub fn new(system: &System) -> Option<Self> {
        let (states, count, is_horizon) = (system.states.len(), system.uncertain.len(), system.scope == Scope::Horizon);
        let run = simulate(system, &[], if is_horizon { 1 } else { PERIODS });
        let nominal = ranges(system, &[], &run);
        let moved =
            |symbols: Vec<f64>| ranges(system, &symbols, &simulate(system, &symbols, run.len().min(LONGEST_LAP)));
        let constants: Vec<_> =
            (0..system.constants).map(|j| moved((0..count).map(|k| f64::from(k == j)).collect())).collect();
        let pushes = [-1.0, 1.0].into_iter().filter(|_| count > system.constants);
        let pushed: Vec<_> =
            pushes.map(|sign| moved((0..count).map(|k| sign * f64::from(k >= system.constants)).collect())).collect();

        let initial: Vec<Interval> = system.initial.axes.iter().map(|axis| axis.range).collect();
        let all = nominal.iter().chain(constants.iter().chain(&pushed).flatten());
        let mut reach = all.fold(widened(nominal.first()?.clone(), &initial), |hull, more| widened(hull, more));
        let scale =
            |range: &Interval| Some(width(range).max(1e-3 * range.magnitude())).filter(|scale| scale.is_normal());
        let mut scales: Vec<f64> = reach.iter().map(|range| scale(range).unwrap_or(1.0)).collect();
        let influence = |run: &Vec<Vec<Interval>>| {
            let pairs = run.iter().zip(&nominal).flat_map(|(ours, theirs)| ours.iter().zip(theirs).zip(&scales));
            pairs
                .map(|((a, b), scale)| (a.low() - b.low()).abs().max((a.high() - b.high()).abs()) / scale)
                .fold(0.0, f64::max)
        };
        let influence = constants.iter().map(influence).collect();
        reach.truncate(states);
        scales.truncate(states);

        let strides: Vec<&Stride> = run.iter().flatten().filter(|stride| stride.jump.is_none()).collect();
        let sample = |k: usize| {
            let stride = strides[k * strides.len() / SAMPLES];
            Sample { segment: stride.segment, time: stride.phase, state: stride.start.as_slice().to_vec() }
        };
        let samples: Vec<Sample> = (0..SAMPLES).map(sample).collect();
        let mut flow = Flow::new(system);
        let mut speeds: Vec<f64> =
            samples.iter().map(|at| speed(&flow.jacobians(at.segment, at.time, &at.state, &[]).0)).collect();
        speeds.sort_by(f64::total_cmp);
        let swing = |ranges: &Vec<Interval>| {
            ranges.iter().zip(&scales).map(|(range, scale)| width(range).max(LEAST_SWING * scale)).collect()
        };
        Some(Self {
            swings: nominal.iter().map(swing).collect(),
            rate: if is_horizon { 1.0 } else { decay(&run, states) } / system.period.middle(),
            speed: speeds[SAMPLES / 2],
            periods: if system.is_autonomous { 1 } else { lap(&run, &scales) },
            reach,
            scales,
            samples,
            influence,
        })
    }

    /// How far each state moves in a period.
    pub fn swings(&self, period: usize) -> &[f64] {
        &self.swings[period.min(self.swings.len() - 1)]
    }
}

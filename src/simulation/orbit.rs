//! Finds the cycle that a trajectory settles on.

use std::time::Instant;

use super::linalg::{fixed_point, in_units, spectral_radius};
use super::{Integrator, Matrix, Stall, Stride, Vector};
use crate::problem::System;

/// The most pattern periods in one lap.
const MAX_PERIODS: usize = 8;
/// How long a trajectory is given to settle.
const SETTLING_PERIODS: usize = 2000;
const SETTLING_STRIDES: usize = 40_000;
/// A decay in one lap that is less than this may be the integrator's own.
const SLIGHT_DECAY: f64 = 1e-4;

/// An attracting cycle of the system with every uncertain quantity at its middle.
#[derive(Clone, Debug)]
pub struct Orbit {
    /// Pattern periods in one lap.
    pub periods: u32,
    /// One lap, from the point that the trajectory nears after whole laps.
    pub strides: Vec<Stride>,
    /// The derivative of the end of the lap by its start. Its eigenvalues are the multipliers.
    pub monodromy: Matrix,
    /// The largest multiplier's modulus, below 1.
    pub multiplier: f64,
    /// The largest size of each state on the way here. It may be 0.
    pub magnitudes: Vector,
}

#[derive(Clone, Debug)]
pub enum NoOrbit {
    Stalled(Stall),
    /// The trajectory is on a cycle, with this largest multiplier, that does not attract.
    Repelling {
        periods: u32,
        multiplier: f64,
    },
    /// It had not settled by the last of these states, one for each period. Nearby trajectories
    /// part by the factor `multiplier` a period.
    Unsettled {
        states: Vec<Vector>,
        multiplier: f64,
    },
    TimedOut,
}

fn chain<'a>(transitions: impl Iterator<Item = &'a Matrix>, states: usize) -> Matrix {
    transitions.fold(Matrix::identity(states, states), |product, next| next * product)
}

fn distance(difference: &Vector, magnitudes: &Vector) -> f64 {
    difference.zip_map(magnitudes, |gap, size| gap / (size + 1e-300)).amax()
}

/// Follows the trajectory from `start` until it is clear where it goes.
pub fn find_orbit(system: &System, start: Vector, deadline: Option<Instant>) -> Result<Orbit, NoOrbit> {
    let size = start.len();
    let mut integrator = Integrator::new(system, start.clone());
    integrator.deadline = deadline;
    let is_late = || deadline.is_some_and(|deadline| Instant::now() > deadline);
    let (mut states, mut transitions, mut strides, mut next_try) = (vec![start], Vec::new(), 0, 2);
    while transitions.len() < SETTLING_PERIODS && strides < SETTLING_STRIDES / size.div_ceil(5) {
        let period = integrator.nominal_period();
        if is_late() {
            return Err(NoOrbit::TimedOut);
        }
        let period = period.map_err(NoOrbit::Stalled)?;
        strides += period.len();
        transitions.push(chain(period.iter().map(|stride| &stride.transition), size));
        states.push(integrator.state.clone());
        let done = transitions.len();
        if done < next_try {
            continue;
        }
        next_try = done + done.div_ceil(4);
        for periods in 1..=MAX_PERIODS.min(done / 2) {
            // The last two whole laps each predict the limit. They agree once the approach is nearly linear.
            let last = done - done % periods;
            let predict = |end: usize| {
                let map = chain(transitions[end - periods..end].iter(), size);
                let residual = &states[end] - &states[end - periods];
                (fixed_point(&map, &residual).map(|step| step + &states[end - periods]), map, residual)
            };
            let apart = |difference: Vector| distance(&difference, &integrator.magnitudes);
            let ((limit, map, residual), (earlier, ..)) = (predict(last), predict(last - periods));
            let multiplier = spectral_radius(&map);
            // The last whole lap may be long past, and look still only beside what the state has grown to since.
            if multiplier >= 1.0 - 1e-9 && apart(residual).max(apart(&states[done] - &states[done - periods])) < 1e-12 {
                return Err(NoOrbit::Repelling { periods: periods as u32, multiplier });
            }
            if let (true, Some(limit), Some(earlier)) = (multiplier < 1.0, limit, earlier)
                && apart(&limit - earlier) <= 0.2 * apart(&limit - &states[last - 2 * periods]) + 1e-8
                && let Some(orbit) = polish(&integrator, limit, periods)
            {
                return Ok(orbit);
            }
        }
    }
    let multiplier = growth_rate(&transitions[transitions.len() / 2..], &integrator.magnitudes);
    Err(NoOrbit::Unsettled { states, multiplier })
}

/// The mean factor by which the transitions stretch a vector.
fn growth_rate(transitions: &[Matrix], magnitudes: &Vector) -> f64 {
    let units = magnitudes.map(|size| if size > 0.0 { size } else { 1.0 });
    let mut vector = Vector::from_fn(units.len(), |i, _| (1.0 + i as f64).sqrt()).normalize();
    let mut log = 0.0;
    for transition in transitions {
        vector = in_units(transition, &units) * vector;
        log += vector.normalize_mut().ln();
    }
    (log / transitions.len() as f64).exp()
}

/// The integrator itself damps a free oscillation a little. So a slight decay must survive shorter strides.
fn is_truly_damped(settled: &Integrator, strides: &[Stride], periods: usize, multiplier: f64) -> bool {
    if multiplier < 1.0 - SLIGHT_DECAY {
        return true;
    }
    let mut finer = settled.clone();
    (finer.state, finer.period) = (strides[0].start.clone(), 0);
    finer.longest = strides.iter().map(|stride| stride.length).fold(0.0, f64::max) / 2.0;
    let laps: Option<Vec<_>> = (0..periods).map(|_| finer.nominal_period().ok()).collect();
    laps.is_some_and(|laps| {
        let monodromy = chain(laps.iter().flatten().map(|stride| &stride.transition), finer.state.len());
        1.0 - spectral_radius(&monodromy) > 0.5 * (1.0 - multiplier)
    })
}

/// Newton's method for an attracting cycle of these periods, or of a number that divides them.
fn polish(settled: &Integrator, mut point: Vector, periods: usize) -> Option<Orbit> {
    let (size, magnitudes) = (point.len(), &settled.magnitudes);
    let mut previous = f64::INFINITY;
    for _ in 0..12 {
        let mut integrator = settled.clone();
        (integrator.state, integrator.period) = (point.clone(), 0);
        let laps: Vec<_> = (0..periods).map(|_| integrator.nominal_period().ok()).collect::<Option<_>>()?;
        let monodromy = chain(laps.iter().flatten().map(|stride| &stride.transition), size);
        let step = fixed_point(&monodromy, &(&integrator.state - &point))?;
        let moved = distance(&step, &integrator.magnitudes);
        if moved < 1e-10 || (moved < 1e-6 && moved > 0.3 * previous) {
            let repeats = |&shorter: &usize| {
                periods.is_multiple_of(shorter) && distance(&(&laps[shorter][0].start - &point), magnitudes) < 1e-6
            };
            if let Some(shorter) = (1..periods).find(repeats) {
                return polish(settled, point, shorter);
            }
            let (multiplier, strides) = (spectral_radius(&monodromy), laps.concat());
            if !is_truly_damped(settled, &strides, periods, multiplier) {
                return None;
            }
            let orbit =
                Orbit { periods: periods as u32, strides, monodromy, multiplier, magnitudes: integrator.magnitudes };
            return (multiplier < 1.0 - 1e-9).then_some(orbit);
        }
        if moved > 2.0 * previous {
            return None;
        }
        (point, previous) = (point + step, moved);
    }
    None
}

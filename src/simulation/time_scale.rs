//! A lap for a system that has no period of its own.

use std::f64::consts::TAU;
use std::time::Instant;

use super::linalg::{eigenvalues, modulus};
use super::{Flow, Vector, find_orbit, initial_center};
use crate::problem::System;

/// A mode this much slower than the fastest is taken for a conserved quantity, whose eigenvalue is 0.
const NEGLIGIBLE_RATE: f64 = 1e-9;

/// The autonomous system, with a round period that is about the time constant of its slowest mode: at the
/// equilibrium if it settles on one, and otherwise at the start.
pub fn with_natural_period(system: &System, deadline: Option<Instant>) -> System {
    let with_period = |period: f64| system.with_scale(period / system.period.middle());
    let start = initial_center(system);
    let first = with_period(time_constant(system, &start).unwrap_or(1.0));
    let settled = find_orbit(&first, start, deadline).ok();
    settled.and_then(|orbit| time_constant(system, &orbit.strides[0].start)).map_or(first, with_period)
}

/// A lap for the autonomous system in which no lightly damped mode at its equilibrium turns by more than `turn`
/// radians, and that is at most its natural period.
pub fn short_lap(system: &System, turn: f64, deadline: Option<Instant>) -> f64 {
    let natural = with_natural_period(system, deadline);
    let start = initial_center(system);
    let state = find_orbit(&natural, start.clone(), deadline).map_or(start, |orbit| orbit.strides[0].start.clone());
    let modes = eigenvalues(&Flow::new(system).jacobians(0, 0.0, state.as_slice(), &[]).0);
    let turning = modes.iter().filter(|mode| mode.im.abs() > mode.re.abs());
    turning.map(|mode| turn / mode.im.abs()).fold(natural.period.middle(), f64::min)
}

/// The time in which the slowest mode about a state shrinks or grows by `e`, or makes one turn if that is sooner.
fn time_constant(system: &System, state: &Vector) -> Option<f64> {
    let modes = eigenvalues(&Flow::new(system).jacobians(0, 0.0, state.as_slice(), &[]).0);
    let moving = modes.iter().filter(|&&mode| modulus(mode) > NEGLIGIBLE_RATE * modulus(modes[0]));
    let time = moving.map(|mode| 1.0 / mode.re.abs().max(mode.im.abs() / TAU)).reduce(f64::max)?;
    format!("{time:.0e}").parse().ok().filter(|time: &f64| time.is_normal())
}

//! Estimates how far the worst solutions go past the limit of each check, with no proof.
//!
//! The unknown constants are put at each corner of their box. About each such trajectory, the disturbances and
//! the initial set reach a zonotope, to first order. That is exact for a system that is linear in them, and
//! takes a small part of the time of a proof that fails.

use std::ops::Range;

use rayon::prelude::*;

use super::peaks::{Peaks, Place};
use crate::arith::Interval;
use crate::problem::System;
use crate::simulation::{Flow, Integrator, Matrix, Stride, Vector, find_orbit, initial_center};
use crate::synthesis::polish::judge::Judge;
use crate::synthesis::task::menu::mix;
use crate::synthesis::trajectories::reference::system_under;

/// The most corners of the constants. If there are more, these are drawn by lot.
const CORNERS: u64 = 32;
/// The fewest strides in a period. A disturbance is held on each, and the bounds are looked at after each.
const STRIDES: f64 = 96.0;
/// On the cycle, disturbances are counted until this share of their effect is left.
const FORGOTTEN: f64 = 1e-4;
/// The work allowed at one corner, in arithmetic operations.
const WORK: f64 = 2e9;

/// The excess at each `safe` and `target` check, under the pattern with these values. There is none if a
/// trajectory fails, or if the work would be too much.
pub fn excesses(judge: &Judge, values: &[f64]) -> Option<Vec<f64>> {
    let system = system_under(&judge.task.plant, values);
    let corners = 1_u64.checked_shl(system.constants as u32).filter(|&all| all <= CORNERS);
    let at_corner = |number: u64| {
        let signs = if corners.is_some() { number } else { mix(0, number) };
        let mut fixed = system.clone();
        for (k, constant) in fixed.uncertain[..system.constants].iter_mut().enumerate() {
            let side = if signs.rotate_right(k as u32) & 1 == 1 { 1.0 } else { -1.0 };
            (constant.middle, constant.half) = (constant.middle + constant.half * side, Interval::ZERO);
        }
        about_trajectory(judge, &fixed)
    };
    let all: Option<Vec<_>> = (0..corners.unwrap_or(CORNERS)).into_par_iter().map(at_corner).collect();
    all?.into_iter().reduce(|worst, next| worst.iter().zip(next).map(|(a, b)| a.max(b)).collect())
}

/// The same, for a system whose constants are known.
fn about_trajectory(judge: &Judge, system: &System) -> Option<Vec<f64>> {
    let from = |start: Vector| {
        let mut integrator = Integrator::new(system, start);
        integrator.longest = system.period.middle() / STRIDES;
        integrator
    };
    let (mut peaks, mut integrator) = (Peaks::new(judge), from(initial_center(system)));
    let mut set = Zonotope::initial(system);
    // With no checks before the cycle, only the cycle matters.
    let is_watched = judge.checks.iter().any(|check| check.period.is_some());
    for period in 0..if is_watched { judge.periods } else { 0 } {
        set.follow(&integrator.nominal_period().ok()?, Some((&mut peaks, judge, period, false)))?;
    }
    if judge.task.plant.needs_cycle() {
        let strides = match find_orbit(system, integrator.state.clone(), None) {
            Ok(orbit) if orbit.periods == 1 => {
                let strides = from(orbit.strides[0].start.clone()).nominal_period().ok()?;
                set = Zonotope::point(system);
                for _ in 0..(FORGOTTEN.ln() / orbit.multiplier.ln()).ceil() as usize * usize::from(set.is_disturbed()) {
                    set.follow(&strides, None)?;
                }
                strides
            }
            _ if is_watched => integrator.nominal_period().ok()?,
            _ => return None,
        };
        set.follow(&strides, Some((&mut peaks, judge, judge.periods, true)))?;
    }
    Some(peaks.at_checks()).filter(|excesses| excesses.iter().all(|excess| excess.is_finite()))
}

/// The deviations `sum G_g x_g` from a trajectory, where each `x_g` is in a unit ball.
struct Zonotope<'a> {
    system: &'a System,
    generators: Matrix,
    /// The columns of each `G_g`.
    groups: Vec<Range<usize>>,
    work: f64,
}

impl<'a> Zonotope<'a> {
    fn point(system: &'a System) -> Self {
        Self { system, generators: Matrix::zeros(system.states.len(), 0), groups: Vec::new(), work: 0.0 }
    }

    fn initial(system: &'a System) -> Self {
        let (states, initial) = (system.states.len(), &system.initial);
        let halves = Vector::from_iterator(states, initial.axes.iter().map(|axis| axis.half.middle()));
        let size = if initial.is_ball { states } else { 1 };
        let groups = (0..states).step_by(size).map(|first| first..first + size).collect();
        Self { generators: Matrix::from_diagonal(&halves), groups, ..Self::point(system) }
    }

    fn is_disturbed(&self) -> bool {
        self.system.uncertain.len() > self.system.constants
    }

    /// Moves along some strides. If asked, it records the peaks in a period, which may be on the cycle.
    fn follow(&mut self, strides: &[Stride], mut watch: Option<(&mut Peaks, &Judge, usize, bool)>) -> Option<()> {
        for stride in strides {
            let mut look = |set: &Self, x: f64| {
                let Some((peaks, judge, period, is_on_cycle)) = &mut watch else { return };
                let phase = stride.phase + x * stride.length;
                let place = Place { period: *period, is_on_cycle: *is_on_cycle, segment: stride.segment, phase };
                let bands = set.bands(place, &stride.at(x));
                for (number, limit) in judge.task.plant.limits[..judge.task.plant.path_limits].iter().enumerate() {
                    let (middle, reach) = bands[limit.quantity];
                    peaks.record(number, place, limit.excess(middle) + reach);
                }
            };
            look(self, 0.0);
            self.advance(stride)?;
            look(self, 1.0);
        }
        Some(())
    }

    fn advance(&mut self, stride: &Stride) -> Option<()> {
        let (system, (states, first)) = (self.system, self.generators.shape());
        self.work += (10 * states * (states + system.safe.len() + system.target.len()) * first) as f64;
        self.generators = &stride.transition * &self.generators;
        if self.is_disturbed() {
            let pushes = pushes(system, stride)?;
            let count = pushes.ncols() - system.constants;
            self.generators.resize_horizontally_mut(first + count, 0.0);
            self.generators.columns_mut(first, count).copy_from(&pushes.columns(system.constants, count));
            let moved = |column: usize| first + column - system.constants;
            self.groups.extend(system.disturbance_groups().map(|group| moved(group.start)..moved(group.end)));
        }
        (self.work <= WORK).then_some(())
    }

    /// The value of each bound's quantity at a state, and how far from that it can be.
    fn bands(&self, place: Place, state: &Vector) -> Vec<(f64, f64)> {
        let system = self.system;
        let length = |entries: &[f64]| entries.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let bands = system.safe.iter().chain(&system.target).map(|bound| {
            let mut flow = Flow::of_tape(system, &bound.value);
            let (by_state, by_symbol) = flow.jacobians(place.segment, place.phase, state.as_slice(), &[]);
            let effects = by_state * &self.generators;
            let carried: f64 = self.groups.iter().map(|group| length(&effects.as_slice()[group.clone()])).sum();
            let direct: f64 = system.disturbance_groups().map(|group| length(&by_symbol.as_slice()[group])).sum();
            (flow.outputs(place.segment, place.phase, state.as_slice(), &[])[0], carried + direct)
        });
        bands.collect()
    }
}

/// How the end of a stride moves with each symbol, if that is held throughout.
fn pushes(system: &System, stride: &Stride) -> Option<Matrix> {
    if let Some(jump) = stride.jump {
        let mut map = Flow::of_tape(system, &system.jumps[jump]);
        return Some(map.jacobians(stride.segment, stride.phase, stride.start.as_slice(), &[]).1);
    }
    let time = stride.phase + 0.5 * stride.length;
    let (by_state, by_symbol) = Flow::new(system).jacobians(stride.segment, time, stride.at(0.5).as_slice(), &[]);
    // This Padé approximant of `(exp(z) - 1) / z` also has the right limit in a stiff mode.
    let (z, one) = (by_state * stride.length, Matrix::identity(system.states.len(), system.states.len()));
    (&one - &z * (2.0 / 3.0) + &z * &z / 6.0).lu().solve(&((one - z / 6.0) * by_symbol * stride.length))
}

//! What a simulation shows: the cycle, the objective, and how near the bounds come.

use nalgebra::Complex;

use super::integrator::TOLERANCE;
use super::linalg::eigenvalues;
use super::{Ensemble, Flow, Integrator, Orbit, Stride, initial_center};
use crate::problem::{Goal, System};

/// A quantity that hardly moves is still rounded, as if it moved by this share of its size.
const ROUNDING_SHARE: f64 = 1e-6;

/// The figures of the undisturbed cycle.
#[derive(Clone, Debug)]
pub struct CycleFigures {
    pub periods: u32,
    /// The state at the start of a lap.
    pub point: Vec<f64>,
    pub ranges: Vec<[f64; 2]>,
    /// The Floquet multipliers, largest first.
    pub multipliers: Vec<Complex<f64>>,
    pub objective: Option<f64>,
}

impl CycleFigures {
    pub fn new(system: &System, orbit: &Orbit) -> Self {
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; system.states.len()];
        for state in orbit.strides.iter().flat_map(|stride| (0..32).map(|k| stride.at(f64::from(k) / 32.0))) {
            ranges.iter_mut().zip(&state).for_each(|([low, high], &x)| (*low, *high) = (low.min(x), high.max(x)));
        }
        Self {
            periods: orbit.periods,
            point: orbit.strides.first().map_or(Vec::new(), |stride| stride.start.as_slice().to_vec()),
            ranges,
            multipliers: eigenvalues(&orbit.monodromy),
            objective: objective(system, &orbit.strides),
        }
    }
}

/// The objective over the first period, undisturbed and from the centre of the initial set.
pub fn first_period_objective(system: &System) -> Option<f64> {
    objective(system, &Integrator::new(system, initial_center(system)).nominal_period().ok()?)
}

/// The mean over whole periods of strides or, for `reach`, the largest distance at the end of one.
fn objective(system: &System, strides: &[Stride]) -> Option<f64> {
    match system.objective.as_ref()? {
        Goal::Mean { value, .. } => {
            // Two-point Gauss rules on eighths of a stride, which may be long where the states are calm.
            let nodes = (0..8).flat_map(|k| [-1.0, 1.0].map(|side| (f64::from(k) + 0.5 + side / 12_f64.sqrt()) / 8.0));
            let (mut flow, mut sum, mut length) = (Flow::of_tape(system, value), 0.0, 0.0);
            let flowing = strides.iter().filter(|stride| stride.jump.is_none());
            for (stride, x) in flowing.flat_map(|stride| nodes.clone().map(move |x| (stride, x))) {
                let time = stride.phase + x * stride.length;
                sum += stride.length * flow.outputs(stride.segment, time, stride.at(x).as_slice(), &[])[0];
                length += stride.length;
            }
            Some(sum / length)
        }
        Goal::Reach(goals) => {
            let ends = strides.chunk_by(|a, b| a.period == b.period).filter_map(|period| Some(period.last()?.at(1.0)));
            let distance =
                |end: super::Vector| goals.iter().fold(0.0, |sum: f64, (i, x)| sum.hypot(end[*i] - x.middle()));
            ends.map(distance).reduce(f64::max)
        }
    }
}

/// A value that some trajectory takes.
#[derive(Clone, Copy, Debug)]
pub struct Sighting<'a> {
    pub value: f64,
    pub time: f64,
    pub trajectory: &'a str,
}

/// A bound, and the extremes that the trajectories reach while it applies.
#[derive(Clone, Debug)]
pub struct Watch<'a> {
    /// `"safe"`, or `"target"`, which is watched from the timeline's `target_from`.
    pub part: &'static str,
    pub name: &'a str,
    pub required: [f64; 2],
    pub seen: [Sighting<'a>; 2],
    /// The width of its range throughout, in proportion to which the integrator errs.
    pub scale: f64,
}

impl<'a> Watch<'a> {
    /// An extreme that is outside the bound by more than the integrator's error, which takes a state that
    /// decays to 0 a little below it.
    pub fn breach(&self) -> Option<Sighting<'a>> {
        self.seen.into_iter().find(|seen| self.excess(seen) > TOLERANCE * self.scale)
    }

    /// Whether an extreme is outside the bound at all.
    pub fn is_passed(&self) -> bool {
        self.seen.iter().any(|seen| self.excess(seen) > 0.0)
    }

    /// How far a value is outside the bound. It is negative inside.
    pub fn excess(&self, seen: &Sighting) -> f64 {
        (self.required[0] - seen.value).max(seen.value - self.required[1])
    }
}

impl Ensemble<'_> {
    /// The lowest and highest values of a quantity from the moment `from` on, if it has any.
    pub fn extremes(&self, quantity: usize, from: usize) -> Option<[Sighting<'_>; 2]> {
        let sightings = self.trajectories.iter().flat_map(|trajectory| {
            let rows = trajectory.rows.iter().zip(&self.timeline.moments).skip(from);
            rows.map(move |(row, at)| Sighting { value: row[quantity], time: at.time, trajectory: &trajectory.name })
        });
        let sightings = sightings.filter(|sighting| sighting.value.is_finite());
        let order = |a: &Sighting, b: &Sighting| a.value.total_cmp(&b.value);
        Some([sightings.clone().min_by(order)?, sightings.max_by(order)?])
    }

    /// Each `safe` bound and then each `target` bound, if some trajectory gets as far as it applies.
    pub fn watches(&self) -> Vec<Watch<'_>> {
        let parts = [("safe", &self.system.safe, 0), ("target", &self.system.target, self.timeline.target_from)];
        let bounds = parts.into_iter().flat_map(|(part, bounds, from)| bounds.iter().map(move |own| (part, own, from)));
        let watches = bounds.filter_map(|(part, bound, from)| {
            let quantity = self.quantities.iter().position(|quantity| quantity.name == bound.name)?;
            let (seen, [low, high]) = (self.extremes(quantity, from)?, self.extremes(quantity, 0)?);
            let scale = (high.value - low.value).max(ROUNDING_SHARE * high.value.abs());
            Some(Watch { part, name: &bound.name, required: [bound.low, bound.high], seen, scale })
        });
        watches.collect()
    }
}

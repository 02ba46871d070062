//! Fits an ellipsoid to a box of the initial set, and chooses where to halve one.

use crate::check::Reason;
use crate::check::cover::Region;
use crate::problem::System;
use crate::search::rounding::to_digits;
use crate::search::setback::{Cause, Setback};
use crate::search::tube::slice::Slice;
use crate::simulation::linalg::speed;
use crate::simulation::{Flow, Matrix, Vector};

/// A box this fine, of a whole width of 2, is not the obstacle. Near a bound it need only be fine at one face, so
/// it may go further.
const FINEST: f64 = 3e-3;
const FINEST_AT_BOUND: f64 = 1e-5;
/// The weights of the initial ball that are tried, beside a box's. The fit is flat in them, so a few will do.
const BALL_SHARES: [f64; 4] = [0.1, 0.3, 1.0, 3.0];

/// An ellipsoid about the initial points in a box, and the weights that show it to hold them.
pub struct Fit {
    pub ball_weight: f64,
    pub weights: Vec<f64>,
    pub slice: Slice,
}

/// What the whole half-width of the initial set costs along each state.
pub struct Costs(Vector);

/// If a bound was broken before the flow could turn the box, how much each state adds to the breach.
fn early_costs(system: &System, name: &str, setback: &Setback) -> Option<Vector> {
    let (bound, state) = (system.safe.iter().find(|bound| bound.name == name)?, setback.state.as_slice());
    let (gradient, _) = Flow::of_tape(system, &bound.value).jacobians(0, 0.0, state, &[]);
    let (jacobian, _) = Flow::new(system).jacobians(0, 0.0, state, &[]);
    let earlier = &gradient + &gradient * &jacobian * setback.time;
    let costs = Vector::from_fn(state.len(), |i, _| earlier[i].abs() * system.initial.axes[i].half.middle());
    (setback.time * speed(&jacobian) < 1.0).then_some(costs)
}

impl Costs {
    pub fn new(system: &System, metric: &Matrix) -> Self {
        let costs =
            Vector::from_fn(metric.nrows(), |i, _| metric[(i, i)].sqrt() * system.initial.axes[i].half.middle());
        let largest = costs.max();
        Self(costs.map(|cost| if largest.is_normal() { (cost / largest).max(1e-9) } else { 1.0 }))
    }

    /// Costs that favour no state.
    pub fn even(system: &System) -> Self {
        Self(Vector::repeat(system.states.len(), 1.0))
    }

    /// The state along which to halve a box whose tube met a setback, if that can help.
    pub fn halving(&self, system: &System, region: &Region, setback: &Setback) -> Option<usize> {
        let half = |i: usize| system.initial.axes[i].half.middle();
        let costs = match &setback.cause {
            Cause::Distant | Cause::TimedOut => return None,
            Cause::Checker(Reason::Bound { name, .. }) => early_costs(system, name, setback),
            _ => None,
        };
        let costs = costs.as_ref().unwrap_or(&self.0);
        let width = |i: usize| if half(i) > 0.0 { region.0[i][1] - region.0[i][0] } else { 0.0 };
        let (state, cost) = costs.map_with_location(|i, _, cost| cost * width(i)).argmax();
        let finest = if setback.cause.is_bound() { FINEST_AT_BOUND } else { FINEST };
        (cost > 0.0 && width(state) > finest).then_some(state)
    }

    /// The cheapest of a few ellipsoids, from the one about the box alone to the initial ball itself.
    pub fn fit(&self, system: &System, region: &Region) -> Option<Fit> {
        let of_box = region.0.iter().zip(&self.0).map(|([low, high], cost)| to_digits(2.0 * cost / (high - low), 3));
        let of_box: Vec<f64> = of_box.collect();
        let mut candidates = vec![(0.0, of_box.clone())];
        if system.initial.is_ball {
            let largest = of_box.iter().copied().fold(0.0, f64::max);
            candidates.insert(0, (1.0, vec![0.0; of_box.len()]));
            candidates.extend(BALL_SHARES.map(|share| (to_digits(share * largest, 2), of_box.clone())));
        }
        let fits = candidates.into_iter().filter_map(|(ball_weight, weights)| {
            let slice = Slice::of_section(&region.ellipsoid(system, ball_weight, &weights).ok()?);
            Some(Fit { ball_weight, weights, slice })
        });
        let cost = |fit: &Fit| -> f64 {
            let axes = system.initial.axes.iter().zip(&self.0).enumerate();
            axes.map(|(i, (axis, cost))| fit.slice.shape[(i, i)] * (cost / axis.half.middle().max(1e-150)).powi(2))
                .sum()
        };
        fits.min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }
}

//! The metric `Λ(t)` in which widening the tube now costs the least later.
//!
//! A shape that obeys `Q' = J Q + Q J^T + sum (κ Q + V / κ)` holds the solutions, whatever the weights
//! `κ`. With `Λ` the adjoint of the cost, the best of them are `sqrt(trace(Λ V) / trace(Λ Q))`. `Λ` is
//! found on a rough model of the tube, scaled so that `trace(Λ Q)` is 1 there.

use super::Tuning;
use super::aim::{Aim, on_the_way};
use super::propagator::Propagator;
use super::sweep::{MetricPiece, Sweeps};
use crate::certificate::Ellipsoid;
use crate::search::scene::{NEGLIGIBLE_MULTIPLIER, Scene};
use crate::search::tube::slice::Slice;
use crate::simulation::linalg::{congruence, frame, steady_shape};
use crate::simulation::{Matrix, Stride};

/// The most pairs of sweeps. The cost is flat near the best weights, so they need not converge.
const PERIODIC_SWEEPS: usize = 12;
const ENTRY_SWEEPS: usize = 5;
/// The weights of the old and the new cost in a round. The aim jumps between peaks, and would oscillate undamped.
const COST_MEMORY: [f64; 2] = [0.7, 0.3];
/// The share of the decay that the map of shapes may undo, so that it has a fixed point.
const STABLE_GROWTH: f64 = 0.85;
/// The most that the remainders' weights add up to in the model: as a share of a lap's decay, past which no tube
/// closes, and in an entry lap. Below the third, more sweeps change nothing.
const PERIODIC_REMAINDER_LIMIT: f64 = 0.45;
const ENTRY_REMAINDER_LIMIT: f64 = 1.5;
const SLIGHT_REMAINDERS: f64 = 0.1;
/// A quadratic remainder's slope is about four times its radius about its middle.
const SLOPE_PER_RADIUS: f64 = 4.0;
/// Above this a lap changes little, so the next is much the same, and its metric should join on smoothly.
const SLOW_MULTIPLIER: f64 = 0.95;
/// A wide tube must not be too thin across, or its steps are short: a funnel's floor as a share of its width, and
/// an entry model's shape as a share of the cycle's.
const FUNNEL_THINNESS: f64 = 3e-3;
const LEAST_ENTRY_SHAPE: f64 = 0.01;
/// Forcing that rounding would hide, as one that vanishes on the cycle, counts as none. Otherwise the floor is this
/// share of it, which does not show in the radius.
const NEGLIGIBLE_FORCING: f64 = 1e-13;
const FLOOR_SHARE: f64 = 1e-3;
/// The radius, as a share of the states' sizes, of the cycle tube of a system that nothing disturbs.
const IDLE_FLOOR: f64 = 1e-6;
/// The share by which a metric's diagonal is raised, so that rounding leaves it definite.
const METRIC_RIDGE: f64 = 1e-9;

pub struct Adjoint {
    parts: Vec<MetricPiece>,
    /// The shape of the model at the start of the lap.
    pub shape: Matrix,
    /// The size of a forcing term, as a share of `decay * scales`, that keeps the tube from shrinking without end.
    pub floor: f64,
    /// The remainders' weights in the model, as a share of the most that it lets them be.
    pub remainder_load: f64,
}

/// The map of shapes through a lap whose weights add up to `growth`. It is kept stable.
pub fn lap_map(scene: &Scene, growth: f64) -> Matrix {
    let is_negligible = scene.orbit.multiplier < NEGLIGIBLE_MULTIPLIER;
    &scene.orbit.monodromy
        * if is_negligible { 0.0 } else { (0.5 * growth).min(STABLE_GROWTH * scene.decay * scene.lap).exp() }
}

/// What a lap would return to, if it takes `first` to `last` and adds what it added then.
fn steady(map: &Matrix, first: &Matrix, last: Matrix) -> Matrix {
    steady_shape(map, &(&last - congruence(map, first))).filter(|shape| frame(shape).is_some()).unwrap_or(last)
}

/// The shape of the cycle tube if all weights were constant.
fn first_shape(scene: &Scene, propagators: &[Propagator], floor: f64) -> Matrix {
    let mut shape = Matrix::zeros(scene.states(), scene.states());
    for propagator in propagators {
        let weight = (scene.decay * propagator.length).min(2.0);
        shape = congruence(&propagator.transition, &shape) * weight.exp();
        for (g, source) in propagator.sources.iter().rev().enumerate() {
            shape += source * (if g == 0 { floor * floor } else { 1.0 } / weight);
        }
    }
    steady_shape(&lap_map(scene, scene.decay * scene.lap), &shape).unwrap_or(shape)
}

impl Adjoint {
    /// For a tube that closes, if it is widened by a shape between laps.
    pub fn periodic(scene: &Scene, aim: Aim, widening: &Matrix, tuning: Tuning) -> Self {
        let propagators = Propagator::along(scene, &scene.orbit.strides);
        let is_forced = propagators
            .iter()
            .any(|propagator| propagator.sources.iter().rev().skip(2).any(|source| source.amax() > 0.0));
        let least = FUNNEL_THINNESS * widening.diagonal().map(f64::sqrt).component_div(&scene.scales).max().min(1.0);
        let (count, floor) = (propagators.len(), least.max(if is_forced { NEGLIGIBLE_FORCING } else { IDLE_FLOOR }));
        let widened = steady_shape(&lap_map(scene, tuning.added_inflation * scene.decay * scene.lap), widening);
        let mut shape = first_shape(scene, &propagators, floor) + widened.as_ref().unwrap_or(widening);
        let mut sweeps = Sweeps::new(
            scene,
            propagators,
            floor,
            PERIODIC_REMAINDER_LIMIT * (1.0 - 0.5 * tuning.added_inflation) * scene.decay * scene.lap,
        );
        (sweeps.added_inflation, sweeps.remainder_factor) =
            (tuning.added_inflation * scene.decay, (SLOPE_PER_RADIUS * tuning.slope_share).max(1.0));
        let (mut costs, mut end) = (Vec::<Matrix>::new(), &shape * 0.0);
        for round in 0..PERIODIC_SWEEPS {
            sweeps.forwards(&shape);
            let map = lap_map(scene, sweeps.growth());
            shape = steady(&map, &shape, &sweeps.shapes[count] + widening);
            if is_forced {
                let forcing = sweeps.forcings[0] / sweeps.forcings[1];
                sweeps.floor =
                    if forcing > NEGLIGIBLE_FORCING { (FLOOR_SHARE * forcing).min(FLOOR_SHARE) } else { IDLE_FLOOR }
                        .max(least);
            }
            let fresh = if round < 2 { Aim::Even } else { aim }.costs(scene, &sweeps.shapes[..count]);
            costs = match round {
                0..=2 => fresh,
                _ => costs
                    .iter()
                    .zip(fresh)
                    .map(|(cost, fresh)| cost * COST_MEMORY[0] + fresh * COST_MEMORY[1])
                    .collect(),
            };
            // The metric of the last round suits a shape of another size.
            end *= if round < 3 { 0.0 } else { 1.0 };
            end = steady(&map.transpose(), &end, sweeps.backwards(&costs, &end));
            sweeps.backwards(&costs, &end);
            if scene.is_late() {
                break;
            }
        }
        Self { remainder_load: sweeps.nonlinear / sweeps.limit, parts: sweeps.parts, shape, floor: sweeps.floor }
    }

    /// For a lap along `strides` on the way to the tube that this adjoint is for, starting with `shape`.
    pub fn towards(&self, scene: &Scene, strides: &[Stride], shape: &Matrix) -> Self {
        let (shape, mut end) = (shape + &self.shape * LEAST_ENTRY_SHAPE, self.metric(0.0));
        let mut sweeps = Sweeps::new(scene, Propagator::along(scene, strides), self.floor, ENTRY_REMAINDER_LIMIT);
        for round in 0..ENTRY_SWEEPS {
            sweeps.forwards(&shape);
            let costs = on_the_way(scene, strides, &sweeps.shapes);
            let start = sweeps.backwards(&costs, &(&end / end.dot(&sweeps.shapes[strides.len()])));
            if scene.orbit.multiplier > SLOW_MULTIPLIER {
                end = start;
            }
            if (round > 0 && sweeps.nonlinear < SLIGHT_REMAINDERS) || scene.is_late() {
                break;
            }
        }
        Self { remainder_load: sweeps.nonlinear / sweeps.limit, parts: sweeps.parts, shape, floor: self.floor }
    }

    /// The size of a section at a time from the start of the lap. That of the model is 1.
    pub fn size(&self, time: f64, section: &Ellipsoid) -> f64 {
        self.metric(time).dot(&Slice::of_stored(section).shape).sqrt()
    }

    /// `Λ`, at a time from the start of the lap. Blending the flow, and not the metrics at the two ends,
    /// keeps a long thin ellipsoid thin as it turns.
    pub fn metric(&self, time: f64) -> Matrix {
        let part = &self.parts[self.parts.partition_point(|part| part.time <= time).saturating_sub(1)];
        let x = ((time - part.time) / part.length).clamp(0.0, 1.0);
        let mut carry = &part.carry * (1.0 - x);
        (0..carry.nrows()).for_each(|i| carry[(i, i)] += x);
        let mut metric = carry.tr_mul(&(&part.last * &carry)) + &part.added * (1.0 - x * x);
        (0..carry.nrows()).for_each(|i| metric[(i, i)] *= 1.0 + METRIC_RIDGE);
        metric
    }
}

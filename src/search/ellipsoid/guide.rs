//! The metric `Λ(t)` in which widening the tube now costs the least later.
//!
//! A shape that obeys `Q' = J Q + Q J^T + sum (κ Q + V / κ)` holds the solutions, whatever the weights
//! `κ`. With `Λ` the adjoint of the cost, the best of them are `sqrt(trace(Λ V) / trace(Λ Q))`. A guide
//! finds `Λ` on a rough model of the tube, scaled so that `trace(Λ Q)` is 1 there.

use super::Tuning;
use super::aim::{Aim, on_the_way};
use super::leg::Leg;
use super::sweep::{Part, Sweeps};
use crate::certificate::Ellipsoid;
use crate::search::scene::{NEGLIGIBLE_MULTIPLIER, Scene};
use crate::search::tube::slice::Slice;
use crate::simulation::linalg::{congruence, frame, steady_shape};
use crate::simulation::{Matrix, Stride};

/// The radius, as a share of the states' sizes, of the cycle tube of a system that nothing disturbs.
const IDLE_FLOOR: f64 = 1e-6;

pub struct Guide {
    parts: Vec<Part>,
    /// The shape of the model at the start of the lap.
    pub shape: Matrix,
    /// The size of a push, as a share of `decay * scales`, that keeps the tube from shrinking without end.
    pub floor: f64,
    /// The remainders' weights in the model, as a share of the most that it lets them be.
    pub strain: f64,
}

/// The map of shapes through a lap whose weights add up to `growth`. It is kept stable.
pub fn lap_map(scene: &Scene, growth: f64) -> Matrix {
    let is_negligible = scene.orbit.multiplier < NEGLIGIBLE_MULTIPLIER;
    &scene.orbit.monodromy * if is_negligible { 0.0 } else { (0.5 * growth).min(0.85 * scene.decay * scene.lap).exp() }
}

/// What a lap would return to, if it takes `first` to `last` and adds what it added then.
fn steady(map: &Matrix, first: &Matrix, last: Matrix) -> Matrix {
    steady_shape(map, &(&last - congruence(map, first))).filter(|shape| frame(shape).is_some()).unwrap_or(last)
}

/// The shape of the cycle tube if all weights were constant.
fn first_shape(scene: &Scene, legs: &[Leg], floor: f64) -> Matrix {
    let mut shape = Matrix::zeros(scene.states(), scene.states());
    for leg in legs {
        let weight = (scene.decay * leg.length).min(2.0);
        shape = congruence(&leg.transition, &shape) * weight.exp();
        for (g, source) in leg.sources.iter().rev().enumerate() {
            shape += source * (if g == 0 { floor * floor } else { 1.0 } / weight);
        }
    }
    steady_shape(&lap_map(scene, scene.decay * scene.lap), &shape).unwrap_or(shape)
}

impl Guide {
    /// For a tube that closes, if it is widened by a shape between laps.
    pub fn periodic(scene: &Scene, aim: Aim, widening: &Matrix, tuning: Tuning) -> Self {
        let legs = Leg::along(scene, &scene.orbit.strides);
        let is_pushed = legs.iter().any(|leg| leg.sources.iter().rev().skip(2).any(|source| source.amax() > 0.0));
        // A wide tube must not be too thin across.
        let least = 3e-3 * widening.diagonal().map(f64::sqrt).component_div(&scene.scales).max().min(1.0);
        let (count, floor) = (legs.len(), least.max(if is_pushed { 1e-13 } else { IDLE_FLOOR }));
        let widened = steady_shape(&lap_map(scene, tuning.haste * scene.decay * scene.lap), widening);
        let mut shape = first_shape(scene, &legs, floor) + widened.as_ref().unwrap_or(widening);
        let mut sweeps = Sweeps::new(scene, legs, floor, 0.45 * (1.0 - 0.5 * tuning.haste) * scene.decay * scene.lap);
        // A remainder's slope is about four times its radius.
        (sweeps.haste, sweeps.emphasis) = (tuning.haste * scene.decay, (4.0 * tuning.firmness).max(1.0));
        let (mut costs, mut end) = (Vec::<Matrix>::new(), &shape * 0.0);
        for round in 0..12 {
            sweeps.forwards(&shape);
            let map = lap_map(scene, sweeps.growth());
            shape = steady(&map, &shape, &sweeps.shapes[count] + widening);
            if is_pushed {
                // A push that rounding would hide, as one that vanishes on the cycle does, counts as none.
                let push = sweeps.pushes[0] / sweeps.pushes[1];
                sweeps.floor = if push > 1e-13 { (1e-3 * push).min(1e-3) } else { IDLE_FLOOR }.max(least);
            }
            let fresh = if round < 2 { Aim::Even } else { aim }.costs(scene, &sweeps.shapes[..count]);
            costs = match round {
                0..=2 => fresh,
                _ => costs.iter().zip(fresh).map(|(cost, fresh)| cost * 0.7 + fresh * 0.3).collect(),
            };
            // The metric of the last round suits a shape of another size.
            end *= if round < 3 { 0.0 } else { 1.0 };
            end = steady(&map.transpose(), &end, sweeps.backwards(&costs, &end));
            sweeps.backwards(&costs, &end);
        }
        Self { strain: sweeps.nonlinear / sweeps.limit, parts: sweeps.parts, shape, floor: sweeps.floor }
    }

    /// For a lap along `strides` on the way to the tube that this guide is for, starting with `shape`.
    pub fn towards(&self, scene: &Scene, strides: &[Stride], shape: &Matrix) -> Self {
        let (shape, mut end) = (shape + &self.shape * 0.01, self.metric(0.0));
        let mut sweeps = Sweeps::new(scene, Leg::along(scene, strides), self.floor, 1.5);
        for round in 0..5 {
            sweeps.forwards(&shape);
            let costs = on_the_way(scene, strides, &sweeps.shapes);
            let start = sweeps.backwards(&costs, &(&end / end.dot(&sweeps.shapes[strides.len()])));
            // If a lap changes little, the next is much the same, and its metric should join on smoothly.
            if scene.orbit.multiplier > 0.95 {
                end = start;
            }
            if round > 0 && sweeps.nonlinear < 0.1 {
                break;
            }
        }
        Self { strain: sweeps.nonlinear / sweeps.limit, parts: sweeps.parts, shape, floor: self.floor }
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
        (0..carry.nrows()).for_each(|i| metric[(i, i)] *= 1.0 + 1e-9);
        metric
    }
}

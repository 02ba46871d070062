//! What a tube should be tight in: a cost `trace(W Q)` for each time.

use crate::problem::Bound;
use crate::search::scene::{Scene, jacobians_on};
use crate::simulation::linalg::largest_eigenvalue;
use crate::simulation::{Flow, Matrix, Stride, Vector};

/// A state that nothing disturbs still needs some room: this share of the largest spread, in scales.
const LEAST_SPREAD: f64 = 0.01;
/// A high power stands in for a maximum, and is smooth: of a shape, to single out its longest axes, and of the room
/// that a bound uses, to single out the nearest.
const RADIUS_SQUARINGS: usize = 3;
const BOUND_POWER: i32 = 6;
/// The weights of the costs that are mixed in, lest the directions that the aim ignores grow without limit.
const EVEN_BESIDE_RADIUS: f64 = 0.12;
const EVEN_BESIDE_BOUNDS: f64 = 0.04;
const TRACE_BESIDE_RADIUS: f64 = 0.03;
/// The running costs of an entry tube, in units of the decay. A bound that is touched far outweighs the rest.
const ENTRY_SPREAD_COST: f64 = 0.5;
const ENTRY_BOUND_COST: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The Euclidean radius, at the worst phase.
    Radius,
    /// Each state in proportion to its own spread. This does not depend on the units.
    Even,
    /// The `safe` and `target` bounds that the tube comes nearest to.
    Bounds,
}

/// The cost that weighs each state by its spread, and that gives `shape` a cost of about 1.
pub fn even(scene: &Scene, shape: &Matrix) -> Matrix {
    let spreads = shape.diagonal().map(f64::sqrt);
    let least = LEAST_SPREAD * spreads.component_div(&scene.scales).max().min(1.0);
    let cost = |spread: f64, scale: f64| 1.0 / (spread.hypot(least * scale).powi(2) * scene.states() as f64);
    Matrix::from_diagonal(&spreads.zip_map(&scene.scales, cost))
}

fn radius(shapes: &[Matrix]) -> Vec<Matrix> {
    let largest = shapes.iter().map(largest_eigenvalue).fold(f64::MIN_POSITIVE, f64::max);
    shapes
        .iter()
        .map(|shape| (0..RADIUS_SQUARINGS).fold(shape / largest, |power, _| &power * &power) / largest)
        .collect()
}

/// For each stride: the gradient of a bounded quantity, in units of the room that is left at its start.
fn gradients(scene: &Scene, bound: &Bound, strides: &[Stride]) -> Vec<Vector> {
    let mut flow = Flow::of_tape(scene.system, &bound.value);
    let each = strides.iter().map(|stride| {
        let value = flow.outputs(stride.segment, stride.phase, stride.start.as_slice(), &[])[0];
        let room = (bound.high - value).min(value - bound.low).max(1e-12 * value.abs() + 1e-100);
        jacobians_on(&mut flow, stride).0.row(0).transpose() / room
    });
    each.collect()
}

/// The cost on each stride of an entry tube, given the shapes between the strides. It weighs each state by
/// its spread, and much more any `safe` bound that the tube comes near.
pub fn on_the_way(scene: &Scene, strides: &[Stride], shapes: &[Matrix]) -> Vec<Matrix> {
    let mut costs: Vec<Matrix> =
        shapes.iter().map(|shape| even(scene, shape) * (ENTRY_SPREAD_COST * scene.decay)).collect();
    for bound in &scene.system.safe {
        for (k, gradient) in gradients(scene, bound, strides).iter().enumerate() {
            let [first, last] = [k, k + 1].map(|end| gradient.dot(&(&shapes[end] * gradient)));
            let weight = ENTRY_BOUND_COST * scene.decay * first.max(last).min(1.0).powi(3) / first.max(1.0);
            costs[k].ger(weight, gradient, gradient, 1.0);
        }
    }
    costs
}

fn bounds(scene: &Scene, shapes: &[Matrix]) -> Vec<Matrix> {
    let all = scene.system.safe.iter().chain(&scene.system.target);
    let all: Vec<_> = all.map(|bound| gradients(scene, bound, &scene.orbit.strides)).collect();
    let used = |gradient: &Vector, shape: &Matrix| gradient.dot(&(shape * gradient));
    let shares = all.iter().flat_map(|gradients| gradients.iter().zip(shapes).map(|(g, shape)| used(g, shape)));
    let largest = shares.fold(f64::MIN_POSITIVE, f64::max);
    let cost = |(k, shape): (usize, &Matrix)| {
        let terms =
            all.iter().map(|each| &each[k] * each[k].transpose() * (used(&each[k], shape) / largest).powi(BOUND_POWER));
        terms.fold(shape * 0.0, |sum, term| sum + term / largest)
    };
    shapes.iter().enumerate().map(cost).collect()
}

impl Aim {
    /// The cost on each stride of the cycle, given the shape at the start of each.
    pub fn costs(self, scene: &Scene, shapes: &[Matrix]) -> Vec<Matrix> {
        let (mut costs, even_share) = match self {
            Self::Even => return shapes.iter().map(|shape| even(scene, shape)).collect(),
            Self::Radius => (radius(shapes), EVEN_BESIDE_RADIUS),
            Self::Bounds => (bounds(scene, shapes), EVEN_BESIDE_BOUNDS),
        };
        let lengths = scene.orbit.strides.iter().map(|stride| stride.length / scene.lap);
        let mean: f64 =
            costs.iter().zip(shapes).zip(lengths).map(|((cost, shape), share)| cost.dot(shape) * share).sum();
        let widest = shapes.iter().map(Matrix::trace).fold(f64::MIN_POSITIVE, f64::max);
        for (cost, shape) in costs.iter_mut().zip(shapes) {
            *cost *= if mean.is_normal() { 1.0 / mean } else { 0.0 };
            *cost += even(scene, shape) * even_share;
            if self == Self::Radius {
                cost.set_diagonal(&cost.diagonal().add_scalar(TRACE_BESIDE_RADIUS / widest));
            }
        }
        costs
    }
}

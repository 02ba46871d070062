//! A rough model of a tube along some strides: its shapes forwards in time, and their adjoint backwards.

use super::aim::even;
use super::propagator::Propagator;
use crate::search::scene::Scene;
use crate::simulation::linalg::congruence;
use crate::simulation::{Matrix, Vector};

/// Remainders whose weights are below this share of the limit are left out, which halves a sweep's cost.
const NEGLIGIBLE_REMAINDERS: f64 = 2e-3;
/// The most that one stride is taken to inflate the shape. More means that it started from next to nothing.
const MAX_INFLATION: f64 = 1e3;

/// The metric during a stride.
pub struct MetricPiece {
    pub time: f64,
    pub length: f64,
    /// The metric at the start is `carry^T last carry + added`.
    pub last: Matrix,
    pub carry: Matrix,
    pub added: Matrix,
}

/// Each sweep works from what the one before found, so the shapes and the metric settle together.
pub struct Sweeps<'a> {
    scene: &'a Scene<'a>,
    pub propagators: Vec<Propagator>,
    /// The size of the last source of each stride.
    pub floor: f64,
    /// A rate at which the shape is inflated besides.
    pub added_inflation: f64,
    /// The factor by which the remainders are taken to be larger than they are.
    pub remainder_factor: f64,
    /// The most that the remainders' weights may add up to. Past it they are scaled down, so that the model
    /// of a tube that would blow up still shows where to be thin.
    pub limit: f64,
    /// At the start of each stride, and at the end.
    pub shapes: Vec<Matrix>,
    pub parts: Vec<MetricPiece>,
    /// How much the weights inflate the shape in each stride.
    factors: Vec<f64>,
    /// How much the uncertain quantities, and a floor of 1, add to its size.
    pub forcings: [f64; 2],
    /// What the remainders' weights would add up to, and the factor on their radii that was taken.
    pub nonlinear: f64,
    radius_factor: f64,
}

impl<'a> Sweeps<'a> {
    pub fn new(scene: &'a Scene<'a>, propagators: Vec<Propagator>, floor: f64, limit: f64) -> Self {
        let (shapes, parts, factors) = Default::default();
        Self {
            scene,
            propagators,
            floor,
            added_inflation: 0.0,
            remainder_factor: 1.0,
            limit,
            shapes,
            parts,
            factors,
            forcings: [0.0; 2],
            nonlinear: 0.0,
            radius_factor: 0.0,
        }
    }

    /// The logarithm of the factor by which the weights inflate the shape in all.
    pub fn growth(&self) -> f64 {
        self.factors.iter().map(|factor| factor.ln()).sum()
    }

    fn mean_shape(&self, k: usize) -> Matrix {
        (&self.shapes[k] + &self.shapes[k + 1]) * 0.5
    }

    /// The sensitivities and radii of the remainders on each stride, as the last sweeps left them.
    fn remainders(&mut self) -> Vec<(Vector, Vector)> {
        let each = self
            .propagators
            .iter()
            .zip(&self.parts)
            .enumerate()
            .filter(|_| !self.scene.system.dynamics.nonlinear.is_empty());
        let all: Vec<_> = each
            .map(|(k, (propagator, part))| {
                (propagator.sensitivities(&part.last), propagator.radii(&self.mean_shape(k)))
            })
            .collect();
        self.nonlinear =
            all.iter().map(|(sensitivities, radii)| self.remainder_factor * sensitivities.dot(radii)).sum();
        let is_significant = self.nonlinear > NEGLIGIBLE_REMAINDERS * self.limit && self.nonlinear.is_finite();
        self.radius_factor =
            if is_significant { self.remainder_factor * (self.limit / self.nonlinear).min(1.0) } else { 0.0 };
        if is_significant { all } else { Vec::new() }
    }

    pub fn forwards(&mut self, start: &Matrix) {
        let remainders = self.remainders();
        (self.shapes, self.factors, self.forcings) = (vec![start.clone()], Vec::new(), [0.0; 2]);
        for (k, propagator) in self.propagators.iter().enumerate() {
            let added_inflation = (self.added_inflation * propagator.length).min(1.0).exp();
            let carried = congruence(&propagator.transition, &self.shapes[k]) * added_inflation;
            let metric = self.parts.get(k).map_or_else(|| even(self.scene, &self.shapes[k]), |part| part.last.clone());
            let size = |shape: &Matrix| metric.dot(shape).max(1e-200).sqrt();
            let (mut sum, mut total) = (&carried / size(&carried), size(&carried));
            for (g, source) in propagator.sources.iter().enumerate() {
                let is_floor = g + 1 == propagator.sources.len();
                let scale = if is_floor { self.floor } else { 1.0 };
                sum += source * (scale / size(source));
                total += scale * size(source);
                if g + 2 != propagator.sources.len() {
                    self.forcings[usize::from(is_floor)] += size(source);
                }
            }
            if let Some((sensitivities, radii)) = remainders.get(k) {
                sum += propagator.remainder_source(&(radii.component_div(sensitivities) * self.radius_factor));
                total += self.radius_factor * sensitivities.dot(radii);
            }
            self.factors.push((added_inflation * total / size(&carried)).min(MAX_INFLATION));
            self.shapes.push(sum * total);
        }
    }

    /// Carries the metric back from the end, adding on each stride its cost, and what a wider tube would
    /// cost through larger remainders. The result is the metric at the start, before it is scaled.
    pub fn backwards(&mut self, costs: &[Matrix], end: &Matrix) -> Matrix {
        let mut metric = end.clone();
        self.parts.clear();
        for (k, propagator) in self.propagators.iter().enumerate().rev() {
            let after = metric.dot(&self.shapes[k + 1]);
            let mut cost = costs[k].clone();
            if self.radius_factor > 0.0 {
                let weights =
                    propagator.sensitivities(&metric) * (2.0 * self.radius_factor * after.sqrt() / propagator.length);
                cost += propagator.radii_gradient(&self.mean_shape(k), &weights);
            }
            let (carry, added) = (&propagator.transition * self.factors[k].sqrt(), propagator.gather(&cost, true));
            let first = congruence(&carry.transpose(), &metric) + &added;
            let before = first.dot(&self.shapes[k]);
            let (last, carry) = (metric / after, carry * (after / before).sqrt());
            self.parts.push(MetricPiece {
                time: propagator.time,
                length: propagator.length,
                last,
                carry,
                added: added / before,
            });
            metric = first;
        }
        self.parts.reverse();
        metric
    }
}

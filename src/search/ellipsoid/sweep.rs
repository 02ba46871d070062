//! A rough model of a tube along some legs: its shapes forwards in time, and their adjoint backwards.

use super::aim::even;
use super::leg::Leg;
use crate::search::scene::Scene;
use crate::simulation::linalg::congruence;
use crate::simulation::{Matrix, Vector};

/// The metric during a leg.
pub struct Part {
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
    pub legs: Vec<Leg>,
    /// The size of the last source of each leg.
    pub floor: f64,
    /// A rate at which the shape is inflated besides.
    pub haste: f64,
    /// The factor by which the remainders are taken to be larger than they are.
    pub emphasis: f64,
    /// The most that the remainders' weights may add up to. Past it they are scaled down, so that the model
    /// of a tube that would blow up still shows where to be thin.
    pub limit: f64,
    /// At the start of each leg, and at the end.
    pub shapes: Vec<Matrix>,
    pub parts: Vec<Part>,
    /// How much the weights inflate the shape in each leg.
    factors: Vec<f64>,
    /// How much the uncertain quantities, and a floor of 1, add to its size.
    pub pushes: [f64; 2],
    /// What the remainders' weights would add up to, and the factor on their radii that was taken.
    pub nonlinear: f64,
    damping: f64,
}

impl<'a> Sweeps<'a> {
    pub fn new(scene: &'a Scene<'a>, legs: Vec<Leg>, floor: f64, limit: f64) -> Self {
        let (shapes, parts, factors) = Default::default();
        Self {
            scene,
            legs,
            floor,
            haste: 0.0,
            emphasis: 1.0,
            limit,
            shapes,
            parts,
            factors,
            pushes: [0.0; 2],
            nonlinear: 0.0,
            damping: 0.0,
        }
    }

    /// The logarithm of the factor by which the weights inflate the shape in all.
    pub fn growth(&self) -> f64 {
        self.factors.iter().map(|factor| factor.ln()).sum()
    }

    fn mean_shape(&self, k: usize) -> Matrix {
        (&self.shapes[k] + &self.shapes[k + 1]) * 0.5
    }

    /// The prices and radii of the remainders on each leg, as the last sweeps left them.
    fn remainders(&mut self) -> Vec<(Vector, Vector)> {
        let each =
            self.legs.iter().zip(&self.parts).enumerate().filter(|_| !self.scene.system.dynamics.nonlinear.is_empty());
        let all: Vec<_> =
            each.map(|(k, (leg, part))| (leg.prices(&part.last), leg.radii(&self.mean_shape(k)))).collect();
        self.nonlinear = all.iter().map(|(prices, radii)| self.emphasis * prices.dot(radii)).sum();
        let is_felt = self.nonlinear > 2e-3 * self.limit && self.nonlinear.is_finite();
        self.damping = if is_felt { self.emphasis * (self.limit / self.nonlinear).min(1.0) } else { 0.0 };
        if is_felt { all } else { Vec::new() }
    }

    pub fn forwards(&mut self, start: &Matrix) {
        let remainders = self.remainders();
        (self.shapes, self.factors, self.pushes) = (vec![start.clone()], Vec::new(), [0.0; 2]);
        for (k, leg) in self.legs.iter().enumerate() {
            let haste = (self.haste * leg.length).min(1.0).exp();
            let carried = congruence(&leg.transition, &self.shapes[k]) * haste;
            let metric = self.parts.get(k).map_or_else(|| even(self.scene, &self.shapes[k]), |part| part.last.clone());
            let size = |shape: &Matrix| metric.dot(shape).max(1e-200).sqrt();
            let (mut sum, mut total) = (&carried / size(&carried), size(&carried));
            for (g, source) in leg.sources.iter().enumerate() {
                let is_floor = g + 1 == leg.sources.len();
                let scale = if is_floor { self.floor } else { 1.0 };
                sum += source * (scale / size(source));
                total += scale * size(source);
                if g + 2 != leg.sources.len() {
                    self.pushes[usize::from(is_floor)] += size(source);
                }
            }
            if let Some((prices, radii)) = remainders.get(k) {
                sum += leg.remainder_source(&(radii.component_div(prices) * self.damping));
                total += self.damping * prices.dot(radii);
            }
            self.factors.push((haste * total / size(&carried)).min(1e3));
            self.shapes.push(sum * total);
        }
    }

    /// Carries the metric back from the end, adding on each leg its cost, and what a wider tube would
    /// cost through larger remainders. The result is the metric at the start, before it is scaled.
    pub fn backwards(&mut self, costs: &[Matrix], end: &Matrix) -> Matrix {
        let mut metric = end.clone();
        self.parts.clear();
        for (k, leg) in self.legs.iter().enumerate().rev() {
            let after = metric.dot(&self.shapes[k + 1]);
            let mut cost = costs[k].clone();
            if self.damping > 0.0 {
                let weights = leg.prices(&metric) * (2.0 * self.damping * after.sqrt() / leg.length);
                cost += leg.radii_gradient(&self.mean_shape(k), &weights);
            }
            let (carry, added) = (&leg.transition * self.factors[k].sqrt(), leg.gather(&cost, true));
            let first = congruence(&carry.transpose(), &metric) + &added;
            let before = first.dot(&self.shapes[k]);
            let (last, carry) = (metric / after, carry * (after / before).sqrt());
            self.parts.push(Part { time: leg.time, length: leg.length, last, carry, added: added / before });
            metric = first;
        }
        self.parts.reverse();
        metric
    }
}

//! Chooses a step's weights: how its widening is shared among the forcing terms.
//!
//! A term `G x` with `|x| <= ρ` is paid for by a weight `κ` and a *gain* `ρ^2 / κ`: the shape grows by
//! `κ Q + gain G G^T`. In the metric `Λ` that is least for `κ = ρ sqrt(trace(Λ G G^T) / trace(Λ Q))`. Two further
//! terms are never called on, and so leave the slack that the checker needs. The *floor* keeps an undisturbed
//! tube above the rounding errors, and the *padding*, of shape `Λ^-1`, puts room wherever room is cheap.

use std::ops::Range;

use super::Tuning;
use super::lyapunov::{Coefficients, add_scaled};
use crate::search::rounding::{to_digits, to_quantum};
use crate::simulation::linalg::frame;
use crate::simulation::{Matrix, Vector};

/// The share of its trace that is added to a metric's diagonal, so that it can be inverted in floats.
const METRIC_RIDGE: f64 = 1e-13;

/// Of the margin: `κ_0`, which pays for the centre's defects, and what is left for the shape's own.
const DEFECT_SHARE: f64 = 0.3;
const SPARE_SHARE: f64 = 0.5;
/// Of the margin: what may be spent on allowing for larger remainders than were guessed.
const ALLOWANCE_SHARE: f64 = 0.15;
/// That allowance is at least twice the margin, or twice this if that is less: a guess is rarely closer.
const ALLOWANCE_MARGIN: f64 = 0.012;
/// Of the margin: what all weights together are at least, so that no gain is infinite, and what rounding them up
/// may cost.
const LEAST_SHARE: f64 = 0.03;
const ROUNDING_SHARE: f64 = 0.04;
/// A large weight is rounded to this share of itself, and the remainders' get a spare share that covers it.
const WEIGHT_RESOLUTION: f64 = 1e-3;
const REMAINDER_SPARE: f64 = 3e-3;
/// Of the margin: the share of each gain that is kept from the checker. A stiff step keeps the whole margin, since
/// inflation leaves no slack in its fast directions.
const GAIN_RESERVE: f64 = 0.3;
/// A stiff step's shape can follow a gain that falls by no more than this factor.
const LEAST_GAIN_RATIO: f64 = 0.5;

/// The equations at one time of the step, in coordinates in which its first section is the unit ball.
pub struct Node {
    /// The fraction of the step.
    pub x: f64,
    pub jacobian: Matrix,
    /// The columns of the symbols, and then of the remainders.
    pub columns: Matrix,
    pub metric: Matrix,
    /// The shape of the padding: `metric^-1`.
    padding: Matrix,
}

impl Node {
    pub fn new(x: f64, jacobian: Matrix, columns: Matrix, mut metric: Matrix) -> Option<Self> {
        let least = METRIC_RIDGE * metric.trace();
        (0..metric.nrows()).for_each(|i| metric[(i, i)] += least);
        let (_, inverse) = frame(&metric)?;
        Some(Self { x, jacobian, columns, metric, padding: inverse.tr_mul(&inverse) })
    }
}

/// What a unit of each forcing term costs during the step, in the adjoint's metric.
pub struct Sensitivities {
    /// The columns of each group of disturbances, and then of each remainder.
    forcings: Vec<Range<usize>>,
    groups: usize,
    /// The shape of the floor's forcing term.
    floor: Matrix,
    /// The root mean square and the mean over the step, for each forcing term and last for the floor.
    costs: Vec<[f64; 2]>,
    /// The size of the first section.
    pub size: f64,
}

impl Sensitivities {
    /// `nodes[0]` is at the start of the step.
    pub fn new(nodes: &[Node], forcings: Vec<Range<usize>>, groups: usize, floor: Matrix) -> Self {
        let mut costs = vec![[0.0; 2]; forcings.len() + 1];
        for (k, node) in nodes.iter().enumerate() {
            let share = 0.5 * (nodes[(k + 1).min(nodes.len() - 1)].x - nodes[k.saturating_sub(1)].x);
            let weighed = (&node.metric * &node.columns).component_mul(&node.columns);
            let squares = forcings.iter().map(|forcing| weighed.columns_range(forcing.clone()).sum());
            for (cost, square) in costs.iter_mut().zip(squares.chain([node.metric.dot(&floor)])) {
                *cost = [cost[0] + share * square.max(0.0), cost[1] + share * square.max(0.0).sqrt()];
            }
        }
        costs.iter_mut().for_each(|cost| cost[0] = cost[0].sqrt());
        Self { forcings, groups, floor, costs, size: nodes[0].metric.trace().sqrt() }
    }
}

/// The weights and gains of a step.
pub struct Weights {
    /// `m`: the rate of widening that is given up for slack.
    pub margin: f64,
    /// The weights that the remainders are allowed in all.
    pub nonlinear: f64,
    /// The rate at which the shape is inflated, and the part of it that is slack.
    pub inflation: f64,
    spare: f64,
    /// For each forcing term, the floor and the padding, at the two ends of the step.
    pub gains: [Vec<f64>; 2],
    /// The share of each gain that the checker may call on.
    usable: f64,
    /// The size of the tube during the step.
    size: f64,
    /// The growth that keeping the gains continuous costs.
    continuity_cost: f64,
}

impl Weights {
    /// `radii` are those expected of the remainders. A stiff step cannot follow a jump in a gain, so it
    /// starts from the gains `carried` over from the step before.
    pub fn new(
        sensitivities: &Sensitivities,
        radii: &[f64],
        tuning: &Tuning,
        decay: f64,
        length: f64,
        carried: Option<&[f64]>,
    ) -> Self {
        let count = sensitivities.forcings.len();
        let mut radii: Vec<f64> =
            (0..sensitivities.groups).map(|_| 1.0).chain(radii.iter().copied()).chain([1.0]).collect();
        let forcing =
            |radii: &[f64], part: Range<usize>| part.map(|k| radii[k] * sensitivities.costs[k][0]).sum::<f64>();
        let whole = forcing(&radii, 0..count + 1);
        // A thin tube grows to the size that the forcing gives it within the step, so take its mean.
        let size = sensitivities.size.max(0.5 * whole * length.min(1.0 / decay)) / tuning.weight_scale;
        let margin = tuning.margin * decay.max(whole / size);
        // The remainders are only a guess so far. Allow for more, as far as that is cheap.
        let allowance = 1.0
            + (ALLOWANCE_SHARE * margin * size / forcing(&radii, sensitivities.groups..count))
                .clamp(tuning.margin.min(ALLOWANCE_MARGIN) * 2.0, 1.0);
        radii[sensitivities.groups..count].iter_mut().for_each(|radius| *radius *= allowance);

        let least = LEAST_SHARE * margin / (count + 1) as f64;
        let ideal: Vec<f64> = (0..=count).map(|k| (radii[k] * sensitivities.costs[k][0] / size).max(least)).collect();
        let usable = 1.0 - tuning.margin * if carried.is_some() { 1.0 } else { GAIN_RESERVE };
        let mut last: Vec<f64> = (0..=count).map(|k| radii[k].powi(2) / ideal[k] / usable).collect();
        last.push(margin * (size * tuning.weight_scale).powi(2) / sensitivities.floor.nrows() as f64);
        let first = carried.map_or_else(|| last.clone(), <[f64]>::to_vec);
        if carried.is_some() {
            last.iter_mut().zip(&first).for_each(|(last, first)| *last = last.max(LEAST_GAIN_RATIO * first));
        }
        let weight = |k: usize| (radii[k].powi(2) / (usable * first[k].min(last[k]))).max(least);
        let continuity_cost = (0..count).map(|k| 0.5 * (weight(k) - ideal[k]).powi(2) / weight(k).max(ideal[k])).sum();
        let nonlinear: f64 = (sensitivities.groups..count).map(weight).sum();
        let spare = SPARE_SHARE * margin + REMAINDER_SPARE * nonlinear + ideal[count] + tuning.added_inflation * decay;
        let inflation = (0..sensitivities.groups).map(weight).sum::<f64>() + nonlinear + DEFECT_SHARE * margin + spare;
        Self { margin, nonlinear, inflation, spare, gains: [first, last], usable, size, continuity_cost }
    }

    fn gain(&self, k: usize, x: f64) -> f64 {
        self.gains[0][k] * (1.0 - x) + self.gains[1][k] * x
    }

    /// The part of `Q'` that the checker does not call on, where the shape is `shape`.
    pub fn slack(&self, sensitivities: &Sensitivities, node: &Node, shape: &Matrix) -> Matrix {
        let mut slack = self.source(sensitivities, node, 1.0 - self.usable);
        add_scaled(&mut slack, self.spare, shape);
        slack
    }

    /// The floor, the padding, and a share of the other forcing terms.
    fn source(&self, sensitivities: &Sensitivities, node: &Node, share: f64) -> Matrix {
        let count = sensitivities.forcings.len();
        let mut source = &sensitivities.floor * self.gain(count, node.x);
        add_scaled(&mut source, self.gain(count + 1, node.x), &node.padding);
        if share > 0.0 {
            let mut factors = Vector::zeros(node.columns.ncols());
            for (k, forcing) in sensitivities.forcings.iter().enumerate() {
                factors.rows_range_mut(forcing.clone()).fill(share * self.gain(k, node.x));
            }
            let mut scaled = node.columns.transpose();
            scaled.column_iter_mut().for_each(|mut column| column.component_mul_assign(&factors));
            source.gemm(1.0, &node.columns, &scaled, 1.0);
        }
        source
    }

    /// The shape's equation.
    pub fn coefficients(&self, sensitivities: &Sensitivities, node: &Node) -> Coefficients {
        let mut drift = node.jacobian.clone();
        (0..drift.nrows()).for_each(|i| drift[(i, i)] += 0.5 * self.inflation);
        Coefficients { drift, source: self.source(sensitivities, node, 1.0) }
    }

    /// `κ_0`.
    pub fn for_defects(&self) -> f64 {
        to_digits(DEFECT_SHARE * self.margin, 2)
    }

    /// The step's weights, rounded up: those with which the gains pay for remainders of these radii.
    pub fn rounded(&self, sensitivities: &Sensitivities, radii: &[f64]) -> Vec<f64> {
        let least = ROUNDING_SHARE * self.margin / sensitivities.forcings.len() as f64;
        let weight = |(k, radius): (usize, &f64)| {
            let weight = radius * radius / (self.usable * self.gains[0][k].min(self.gains[1][k]));
            let quantum = least.max(WEIGHT_RESOLUTION * weight);
            // Just over half a quantum makes rounding to the nearest round up.
            to_quantum(weight + 0.51 * quantum, quantum)
        };
        let radii = (0..sensitivities.groups).map(|_| &1.0).chain(radii);
        [self.for_defects()].into_iter().chain(radii.enumerate().map(weight)).collect()
    }

    /// The growth that comes of one weight and one radius serving the whole step, when the remainders
    /// have these radii over the step and on average.
    pub fn overestimate(
        &self,
        sensitivities: &Sensitivities,
        radii: &[f64],
        mean_radii: impl Iterator<Item = f64>,
    ) -> f64 {
        let radii = (0..sensitivities.groups).map(|_| (1.0, 1.0)).chain(radii.iter().copied().zip(mean_radii));
        let each =
            radii.zip(&sensitivities.costs).map(|((whole, mean), cost)| whole * cost[0] - mean.min(whole) * cost[1]);
        each.sum::<f64>() / self.size + self.continuity_cost
    }
}

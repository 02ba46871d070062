//! Shares a step's widening among the things that push on the tube.
//!
//! A push `G x` with `|x| <= ρ` is paid for by a weight `κ` and a *gain* `ρ^2 / κ`: the shape grows by
//! `κ Q + gain G G^T`. Two further pushes are never called on, and so leave the slack that the checker
//! needs: the floor, and a filler of shape `Λ^-1` that puts room wherever room is cheap.

use std::ops::Range;

use super::Tuning;
use super::lyapunov::{Coefficients, add_scaled};
use crate::search::rounding::{to_digits, to_quantum};
use crate::simulation::linalg::frame;
use crate::simulation::{Matrix, Vector};

/// The equations at one time of the step, in coordinates in which its first section is the unit ball.
pub struct Node {
    /// The fraction of the step.
    pub x: f64,
    pub jacobian: Matrix,
    /// The columns of the symbols, and then of the remainders.
    pub columns: Matrix,
    pub metric: Matrix,
    /// `metric^-1`.
    filler: Matrix,
}

impl Node {
    pub fn new(x: f64, jacobian: Matrix, columns: Matrix, mut metric: Matrix) -> Option<Self> {
        let least = 1e-13 * metric.trace();
        (0..metric.nrows()).for_each(|i| metric[(i, i)] += least);
        let (_, inverse) = frame(&metric)?;
        Some(Self { x, jacobian, columns, metric, filler: inverse.tr_mul(&inverse) })
    }
}

/// What a unit of each push costs during the step, in the guide's metric.
pub struct Prices {
    /// The columns of each group of disturbances, and then of each remainder.
    pushes: Vec<Range<usize>>,
    groups: usize,
    /// The shape of the floor's push.
    floor: Matrix,
    /// The root mean square and the mean over the step, for each push and last for the floor.
    costs: Vec<[f64; 2]>,
    /// The size of the first section.
    pub size: f64,
}

impl Prices {
    /// `nodes[0]` is at the start of the step.
    pub fn new(nodes: &[Node], pushes: Vec<Range<usize>>, groups: usize, floor: Matrix) -> Self {
        let mut costs = vec![[0.0; 2]; pushes.len() + 1];
        for (k, node) in nodes.iter().enumerate() {
            let share = 0.5 * (nodes[(k + 1).min(nodes.len() - 1)].x - nodes[k.saturating_sub(1)].x);
            let weighed = (&node.metric * &node.columns).component_mul(&node.columns);
            let squares = pushes.iter().map(|push| weighed.columns_range(push.clone()).sum());
            for (cost, square) in costs.iter_mut().zip(squares.chain([node.metric.dot(&floor)])) {
                *cost = [cost[0] + share * square.max(0.0), cost[1] + share * square.max(0.0).sqrt()];
            }
        }
        costs.iter_mut().for_each(|cost| cost[0] = cost[0].sqrt());
        Self { pushes, groups, floor, costs, size: nodes[0].metric.trace().sqrt() }
    }
}

/// The weights and gains of a step.
pub struct Budget {
    /// `m`: the rate of widening that is given up for slack.
    pub margin: f64,
    /// The weights that the remainders are allowed in all.
    pub nonlinear: f64,
    /// The rate at which the shape is inflated, and the part of it that is slack.
    pub inflation: f64,
    spare: f64,
    /// For each push, the floor and the filler, at the two ends of the step.
    pub gains: [Vec<f64>; 2],
    /// The share of each gain that the checker may call on.
    usable: f64,
    /// The size of the tube during the step.
    size: f64,
    /// The growth that keeping the gains continuous costs.
    detour: f64,
}

impl Budget {
    /// `radii` are those expected of the remainders. A stiff step cannot follow a jump in a gain, so it
    /// starts from the gains `carried` over from the step before.
    pub fn new(
        prices: &Prices,
        radii: &[f64],
        tuning: &Tuning,
        decay: f64,
        length: f64,
        carried: Option<&[f64]>,
    ) -> Self {
        let count = prices.pushes.len();
        let mut radii: Vec<f64> = (0..prices.groups).map(|_| 1.0).chain(radii.iter().copied()).chain([1.0]).collect();
        let push = |radii: &[f64], part: Range<usize>| part.map(|k| radii[k] * prices.costs[k][0]).sum::<f64>();
        let whole = push(&radii, 0..count + 1);
        let size = prices.size.max(0.5 * whole * length.min(1.0 / decay)) / tuning.thrift;
        let margin = tuning.margin * decay.max(whole / size);
        // The remainders are only a guess so far. Allow for more, as far as that is cheap.
        let allowance = 1.0
            + (0.15 * margin * size / push(&radii, prices.groups..count)).clamp(tuning.margin.min(0.012) * 2.0, 1.0);
        radii[prices.groups..count].iter_mut().for_each(|radius| *radius *= allowance);

        let least = 0.03 * margin / (count + 1) as f64;
        let ideal: Vec<f64> = (0..=count).map(|k| (radii[k] * prices.costs[k][0] / size).max(least)).collect();
        let usable = 1.0 - tuning.margin * if carried.is_some() { 1.0 } else { 0.3 };
        let mut last: Vec<f64> = (0..=count).map(|k| radii[k].powi(2) / ideal[k] / usable).collect();
        last.push(margin * (size * tuning.thrift).powi(2) / prices.floor.nrows() as f64);
        let first = carried.map_or_else(|| last.clone(), <[f64]>::to_vec);
        if carried.is_some() {
            last.iter_mut().zip(&first).for_each(|(last, first)| *last = last.max(0.5 * first));
        }
        let weight = |k: usize| (radii[k].powi(2) / (usable * first[k].min(last[k]))).max(least);
        let detour = (0..count).map(|k| 0.5 * (weight(k) - ideal[k]).powi(2) / weight(k).max(ideal[k])).sum();
        let nonlinear: f64 = (prices.groups..count).map(weight).sum();
        let spare = 0.5 * margin + 3e-3 * nonlinear + ideal[count] + tuning.haste * decay;
        let inflation = (0..prices.groups).map(weight).sum::<f64>() + nonlinear + 0.3 * margin + spare;
        Self { margin, nonlinear, inflation, spare, gains: [first, last], usable, size, detour }
    }

    fn gain(&self, k: usize, x: f64) -> f64 {
        self.gains[0][k] * (1.0 - x) + self.gains[1][k] * x
    }

    /// The part of `Q'` that the checker does not call on, where the shape is `shape`.
    pub fn slack(&self, prices: &Prices, node: &Node, shape: &Matrix) -> Matrix {
        let mut slack = self.source(prices, node, 1.0 - self.usable);
        add_scaled(&mut slack, self.spare, shape);
        slack
    }

    /// The floor, the filler, and a share of the other pushes.
    fn source(&self, prices: &Prices, node: &Node, share: f64) -> Matrix {
        let count = prices.pushes.len();
        let mut source = &prices.floor * self.gain(count, node.x);
        add_scaled(&mut source, self.gain(count + 1, node.x), &node.filler);
        if share > 0.0 {
            let mut factors = Vector::zeros(node.columns.ncols());
            for (k, push) in prices.pushes.iter().enumerate() {
                factors.rows_range_mut(push.clone()).fill(share * self.gain(k, node.x));
            }
            let mut scaled = node.columns.transpose();
            scaled.column_iter_mut().for_each(|mut column| column.component_mul_assign(&factors));
            source.gemm(1.0, &node.columns, &scaled, 1.0);
        }
        source
    }

    /// The shape's equation.
    pub fn coefficients(&self, prices: &Prices, node: &Node) -> Coefficients {
        let mut drift = node.jacobian.clone();
        (0..drift.nrows()).for_each(|i| drift[(i, i)] += 0.5 * self.inflation);
        Coefficients { drift, source: self.source(prices, node, 1.0) }
    }

    /// `κ_0`.
    pub fn for_defects(&self) -> f64 {
        to_digits(0.3 * self.margin, 2)
    }

    /// The step's weights, rounded up: those with which the gains pay for remainders of these radii.
    pub fn weights(&self, prices: &Prices, radii: &[f64]) -> Vec<f64> {
        let least = 0.04 * self.margin / prices.pushes.len() as f64;
        let weight = |(k, radius): (usize, &f64)| {
            let weight = radius * radius / (self.usable * self.gains[0][k].min(self.gains[1][k]));
            let quantum = least.max(1e-3 * weight);
            to_quantum(weight + 0.51 * quantum, quantum)
        };
        let radii = (0..prices.groups).map(|_| &1.0).chain(radii);
        [self.for_defects()].into_iter().chain(radii.enumerate().map(weight)).collect()
    }

    /// The growth that comes of one weight and one radius serving the whole step, when the remainders
    /// have these radii over the step and on average.
    pub fn waste(&self, prices: &Prices, radii: &[f64], mean_radii: impl Iterator<Item = f64>) -> f64 {
        let radii = (0..prices.groups).map(|_| (1.0, 1.0)).chain(radii.iter().copied().zip(mean_radii));
        let each = radii.zip(&prices.costs).map(|((whole, mean), cost)| whole * cost[0] - mean.min(whole) * cost[1]);
        each.sum::<f64>() / self.size + self.detour
    }
}

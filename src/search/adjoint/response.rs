//! Interpolates the adjoint `exp(J^T s) c` by a polynomial on each step.
//!
//! Every length is a power of 2 times the shortest, and every node a whole number of 32nds of a step. So one
//! exponential and its squares give all the values exactly, however stiff the system is.

use std::time::Instant;

use super::model::Model;
use crate::certificate::adjoint::AdjointStep;
use crate::check::adjoint::{Enclosure, Times};
use crate::search::rounding::to_quantum;
use crate::simulation::linalg::flushed;
use crate::simulation::{Matrix, Vector};

/// The nodes, in 32nds of a step. They are near Chebyshev's.
const NODES: [u32; 9] = [0, 1, 5, 10, 16, 22, 27, 31, 32];
const DEGREE: usize = NODES.len() - 1;
/// The shortest step is at most this share of the fastest time scale. For a 32nd of it, this order is exact in floats.
const SHORTEST: f64 = 0.25;
const TAYLOR_ORDER: u32 = 6;
/// It is also at most this share of a horizon, since the range there is that over a part of such a step.
const INSTANT: f64 = 1e-4;
/// No step is more than 2 to this power times the shortest.
const MAX_DOUBLINGS: usize = 50;
/// The residual's mean over a step is under this share of its mean at the two ends, where it is largest.
const MEAN_RESIDUAL: f64 = 0.3;
/// Step `k` may cost the allowance over `a (k + b)`, which adds up to less than it over a thousand steps.
const STEP_SHARE: [f64; 2] = [4.0, 30.0];
/// A step twice as long is tried if the cost is this share of what is allowed. That is about 2 to the order.
const DOUBLING_SHARE: f64 = 1.0 / 300.0;

pub struct Flows<'a> {
    model: &'a Model,
    shortest: f64,
    /// `exp(J^T s)` for a 32nd of the shortest step, and its squares so far.
    powers: Vec<Matrix>,
    /// Takes the values at the nodes, as columns, to the control points.
    to_controls: Matrix,
    deadline: Instant,
}

impl<'a> Flows<'a> {
    pub fn new(model: &'a Model, end: f64, deadline: Instant) -> Self {
        let basis = Matrix::from_fn(NODES.len(), NODES.len(), |j, node| {
            let x = f64::from(NODES[node]) / f64::from(NODES[DEGREE]);
            let choose = (0..j).fold(1.0, |product, i| product * (DEGREE - i) as f64 / (i + 1) as f64);
            choose * x.powi(j as i32) * (1.0 - x).powi((DEGREE - j) as i32)
        });
        let to_controls = basis.try_inverse().expect("distinct nodes fix a polynomial");
        let shortest = (SHORTEST / model.speed).min(INSTANT * end).log2().floor().exp2();
        Self { model, shortest, powers: Vec::new(), to_controls, deadline }
    }

    fn power(&mut self, squarings: usize) -> &Matrix {
        while self.powers.len() <= squarings {
            let next = self.powers.last().map_or_else(|| self.first_power(), |last| last * last);
            self.powers.push(flushed(next));
        }
        &self.powers[squarings]
    }

    fn first_power(&self) -> Matrix {
        let step = self.model.jacobian.transpose() * (self.shortest / f64::from(NODES[DEGREE]));
        let identity = Matrix::identity(step.nrows(), step.nrows());
        (1..=TAYLOR_ORDER).rev().fold(identity.clone(), |sum, k| &identity + &step * sum / f64::from(k))
    }

    /// The control points, as columns, of a step from `first` whose length is the shortest so often doubled.
    fn step(&mut self, first: &Vector, doublings: usize) -> Matrix {
        let mut values = vec![first.clone()];
        for gap in NODES.windows(2).map(|pair| pair[1] - pair[0]) {
            let bits = (0..u32::BITS as usize).filter(|bit| gap >> bit & 1 == 1);
            values.push(bits.fold(values[values.len() - 1].clone(), |value, bit| self.power(doublings + bit) * value));
        }
        flushed(Matrix::from_columns(&values) * &self.to_controls)
    }

    /// About what the residual of a step adds to `W`, if the box has these extents.
    fn cost(&self, controls: &Matrix, length: f64, extents: &Vector) -> f64 {
        let at_end = |end: usize, before: usize| {
            let rise = (controls.column(before + 1) - controls.column(before)) * DEGREE as f64;
            (self.model.jacobian.tr_mul(&controls.column(end)) * length - rise).abs().dot(extents)
        };
        0.5 * MEAN_RESIDUAL * (at_end(0, 0) + at_end(DEGREE, DEGREE - 1))
    }

    /// The steps of an adjoint whose residual and tail each cost about `allowance`, or as much of it as
    /// time and so many `numbers` allow.
    pub fn follow(&mut self, enclosure: &Enclosure, start: &[f64], allowance: f64, numbers: usize) -> Vec<AdjointStep> {
        let (Model { units, jacobian, .. }, all) = (self.model, Times::all(enclosure.field.domain.system));
        let (states, extents) = (start.len(), Vector::from_column_slice(&enclosure.field.extents).component_div(units));
        let coupling = jacobian.abs() * &extents;
        let forms = enclosure.forms.iter().map(|form| {
            let level = form.level(all).high();
            Matrix::from_fn(states, states, |i, j| level * form.entry(i, j).middle() / (units[i] * units[j]))
        });
        let forms: Vec<Matrix> = forms.collect();
        let is_spent = |point: &Vector| forms.iter().any(|shape| (shape * point).dot(point) <= allowance * allowance);
        let mut point = Vector::from_column_slice(start).component_mul(units);
        let (mut steps, mut time, mut doublings) = (Vec::new(), 0.0, 0);
        while time <= all.to && !is_spent(&point) && (steps.len() + 1) * DEGREE * states <= numbers {
            let length = self.shortest * (doublings as f64).exp2();
            let (controls, allowed) =
                (self.step(&point, doublings), allowance / (STEP_SHARE[0] * (steps.len() as f64 + STEP_SHARE[1])));
            let cost = self.cost(&controls, length, &extents);
            if !cost.is_finite() || Instant::now() > self.deadline {
                break;
            } else if doublings > 0 && (cost > allowed || time + length > all.to) {
                // A horizon falls in one of the shortest steps, whose range is then that at its instant.
                doublings -= 1;
                continue;
            }
            let quantum =
                |i: usize| allowed / (states as f64 * (length * coupling[i] + 2.0 * DEGREE as f64 * extents[i]));
            let stored = |j: usize| {
                (0..states).map(|i| to_quantum(controls[(i, j)] / units[i], quantum(i) / units[i])).collect()
            };
            steps.push(AdjointStep { length, points: (1..=DEGREE).map(stored).collect() });
            (point, time) = (controls.column(DEGREE).into_owned(), time + length);
            doublings += usize::from(cost < DOUBLING_SHARE * allowed && doublings < MAX_DOUBLINGS);
        }
        steps
    }
}

//! Bounds `V = e^T Q^-1 e` at the start, and along the flow.
//!
//! With `y = Q^-1 e`, a term `b x` with `|x| <= 1` has `2 y·b x <= (y·b)^2 / κ + κ x^2`. At the start, `e` is a sum
//! of such terms and `y·e = V`, so `Q > sum b b^T / α` gives `V <= sum α x^2`. Along the flow,
//! `V' = y^T (J Q + Q J^T) y + 2 y·(sum b x)`, so the second inequality gives `V' <= κ - μ V`.

use super::Times;
use super::field::Field;
use crate::arith::{Interval, Symmetric, triangle};
use crate::certificate::adjoint::FixedEllipsoid;
use crate::check::Reason;
use crate::check::rejection::{length_is, well_formed};
use crate::check::work::Work;
use crate::problem::{Scope, System};

/// The box is this much wider than the first ellipsoid, so that a solution in that is strictly inside it.
const BOX_FACTOR: f64 = 1.0 + 1.0 / 128.0;
/// The work charged for each entry of a matrix. It is far above the time taken, and stands for memory too.
const ENTRY_WORK: u64 = 200;

/// An ellipsoid whose lists have been checked. Its levels mean nothing until [`Form::check`] has passed.
pub struct Form<'a> {
    stored: &'a FixedEllipsoid,
    states: usize,
    /// `V_0`.
    start: Interval,
    /// `κ / μ`.
    steady: Interval,
}

fn total(weights: &[f64]) -> Interval {
    weights.iter().map(|&weight| Interval::point(weight)).sum()
}

impl<'a> Form<'a> {
    pub fn new(system: &System, stored: &'a FixedEllipsoid) -> Result<Self, Reason> {
        let (states, FixedEllipsoid { shape, decay, weights, start_weights }) = (system.states.len(), stored);
        length_is("shape", shape.len(), states * (states + 1) / 2)?;
        length_is("weights", weights.len(), system.constants + system.disturbance_groups().count() + states)?;
        length_is("start_weights", start_weights.len(), 1 + states)?;
        let are_positive = weights.iter().chain(start_weights).all(|&weight| weight > 0.0);
        well_formed(are_positive, || "every weight must be above 0".into())?;
        well_formed(*decay > 0.0 || (*decay < 0.0 && system.scope == Scope::Horizon), || {
            "`decay` must be above 0, or with a horizon below it".into()
        })?;
        let of_axes = match system.initial.is_ball {
            true => start_weights[1..].iter().copied().fold(0.0, f64::max).into(),
            false => total(&start_weights[1..]),
        };
        Ok(Self { stored, states, start: of_axes + start_weights[0], steady: total(weights) / *decay })
    }

    pub fn entry(&self, i: usize, j: usize) -> Interval {
        self.stored.shape[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)].into()
    }

    pub fn decay(&self) -> f64 {
        self.stored.decay
    }

    /// Encloses the highest level in a window. The level is monotone, so that is at an end.
    pub fn level(&self, times: Times) -> Interval {
        let at = |time: f64| {
            if time == f64::INFINITY {
                return self.steady;
            }
            // Each part on its own, lest a large start cancel.
            let kept = (Interval::point(time) * -self.decay()).exp();
            self.start * kept + self.steady * (Interval::ONE - kept)
        };
        at(times.from).max(at(times.to))
    }

    /// How far a state can be from the centre at a level.
    pub fn half_width(&self, state: usize, level: Interval) -> Interval {
        (level * self.entry(state, state)).sqrt_of_square()
    }

    /// `X`, if this is the first ellipsoid.
    pub fn extents(&self, times: Times) -> Vec<f64> {
        let level = self.level(times);
        (0..self.states).map(|i| (self.half_width(i, level) * BOX_FACTOR).high()).collect()
    }

    /// `l^T Q l`.
    pub fn along(&self, vector: &[f64]) -> Interval {
        let row = |i: usize| {
            let below: Interval = (0..i).map(|j| self.entry(i, j) * vector[j]).sum();
            (below * 2.0 + self.entry(i, i) * vector[i]) * vector[i]
        };
        (0..self.states).map(row).sum()
    }

    /// It is at least the largest eigenvalue.
    pub fn frobenius_norm(&self) -> Interval {
        let squares = triangle(self.states).map(|(i, j)| self.entry(i, j).square() * if i == j { 1.0 } else { 2.0 });
        squares.sum::<Interval>().sqrt_of_square()
    }

    pub fn check(&self, field: &Field, work: &Work) -> Result<(), Reason> {
        let (states, [of_jacobian, of_groups]) = (self.states as u64, field.entries());
        work.spend(states * (2 * (of_jacobian + of_groups) as u64 + states * (ENTRY_WORK + states / 4)))?;
        Reason::CellNotCovered.unless(self.start_matrix(field).is_positive())?;
        Reason::NotInward.unless(self.flow_matrix(field).is_positive())
    }

    /// `Q - v v^T / α_0 - diag(half^2 / α)`.
    fn start_matrix(&self, field: &Field) -> Symmetric {
        let (offset, weights, axes) = (field.offset(), &self.stored.start_weights, &field.domain.system.initial.axes);
        Symmetric::from_fn(self.states, |i, j| {
            let own = if i == j { axes[i].half.square() / weights[1 + i] } else { Interval::ZERO };
            (self.entry(i, j) - offset[i] * offset[j] / weights[0] - own).into()
        })
    }

    /// `- J Q - Q J^T - μ Q - sum G G^T / κ - diag(d^2 / κ')`.
    fn flow_matrix(&self, field: &Field) -> Symmetric {
        let states = self.states;
        let (of_groups, of_states) = self.stored.weights.split_at(field.groups.len());
        // `J Q + sum G G^T / 2κ`, which is then added to its transpose.
        let mut half = vec![vec![Interval::ZERO; states]; states];
        for (k, column) in field.jacobian.iter().enumerate() {
            for &(i, slope) in column {
                half[i].iter_mut().enumerate().for_each(|(j, sum)| *sum = *sum + slope * self.entry(k, j));
            }
        }
        for (group, &weight) in field.groups.iter().zip(of_groups) {
            for (column, &(i, first)) in group.iter().flat_map(|column| std::iter::repeat(column).zip(column)) {
                let factor = first * 0.5 / weight;
                column.iter().for_each(|&(j, second)| half[i][j] = half[i][j] + factor * second);
            }
        }
        Symmetric::from_fn(states, |i, j| {
            let own = if i == j { Interval::point(field.drifts[i]).square() / of_states[i] } else { Interval::ZERO };
            (-(half[i][j] + half[j][i] + self.entry(i, j) * self.decay() + own)).into()
        })
    }
}

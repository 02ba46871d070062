//! The vector field on one piece of tube, and the two matrix inequalities that it may satisfy.
//!
//! If the deviation obeys `e' = J e + sum_g G_g x_g` with each `|x_g| <= 1`, then with `v = Q^-1 e`,
//! `(e^T Q^-1 e)' = v^T (J Q + Q J^T - Q') v + 2 sum_g v^T G_g x_g`, and for any `κ > 0` Young's
//! inequality gives `2 v^T G x <= κ + v^T G G^T v / κ`. On the boundary, `v^T Q v = 1`.

use super::Reason;
use super::linear::{Linearized, Remainder, linearize};
use super::rejection::{length_is, well_formed};
use super::section::Piece;
use crate::arith::{Interval, Model, Symmetric};
use crate::certificate::Rate;
use crate::problem::System;

/// The entries `(row, value)` of a vector that are not known to be 0.
pub type Column = Vec<(usize, Model)>;

/// `f`, linearised on a piece.
pub struct Field<'a> {
    system: &'a System,
    piece: &'a Piece,
    pub linear: Linearized,
    /// For each symbol, the polynomial part of its coefficient in each derivative.
    pub columns: Vec<Column>,
    /// Bounds on each `|e_i|`.
    widths: Vec<f64>,
}

impl<'a> Field<'a> {
    pub fn new(system: &'a System, piece: &'a Piece) -> Result<Self, Reason> {
        let shape = &piece.section.shape;
        Reason::ShapeNotPositive.unless(shape.is_positive())?;
        let linear = linearize(system, &system.dynamics, piece)?;
        let mut columns = vec![Column::new(); system.states.len() + system.uncertain.len() + linear.remainders.len()];
        for (row, form) in linear.outputs.iter().enumerate() {
            form.terms.iter().for_each(|(symbol, coefficient)| columns[*symbol].push((row, coefficient.polynomial())));
        }
        let widths = (0..shape.size()).map(|i| shape.get(i, i).range().sqrt_of_square().high()).collect();
        Ok(Self { system, piece, linear, columns, widths })
    }

    /// The columns `G_k`.
    pub fn remainder_columns(&self) -> &[Column] {
        &self.columns[self.system.states.len() + self.system.uncertain.len()..]
    }

    /// `Q' - J Q - Q J^T`: how much faster the tube widens than the linear flow widens it.
    pub fn slack(&self) -> Symmetric {
        let shape = &self.piece.section.shape;
        let mut slack = self.piece.velocity.shape.clone();
        for (k, column) in self.columns[..shape.size()].iter().enumerate() {
            for &(i, entry) in column {
                let negated = -entry;
                // Row `i` of `J Q` is also column `i` of `Q J^T`, and one stored entry stands for both.
                (0..shape.size()).for_each(|j| slack.get_mut(i, j).add_product(&negated, shape.get(k, j)));
                // The two meet on the diagonal, which therefore gets the term from each.
                slack.get_mut(i, i).add_product(&negated, shape.get(k, i));
            }
        }
        slack
    }

    /// What the polynomial parts leave out of a derivative, given bounds on the other symbols.
    fn left_out(&self, row: usize, disturbance: f64, remainder: impl Fn(&Remainder) -> f64) -> Interval {
        let (states, uncertain) = (self.widths.len(), self.system.uncertain.len());
        let terms = self.linear.outputs[row].terms.iter().map(|&(symbol, ref coefficient)| {
            let bound = match symbol.checked_sub(states) {
                None => self.widths[symbol],
                Some(index) if index < self.system.constants => 0.0,
                Some(index) if index < uncertain => disturbance,
                Some(index) => remainder(&self.linear.remainders[index - uncertain]),
            };
            Interval::point(coefficient.error()) * bound
        });
        terms.sum()
    }

    /// `d_i`: a bound on the part of each `e_i'` that no column accounts for.
    pub fn defects(&self, offsets: &[f64]) -> Vec<Interval> {
        let (states, velocity) = (self.widths.len(), &self.piece.velocity);
        let first_remainder = states + self.system.uncertain.len();
        let defect = |row: usize| {
            let form = &self.linear.outputs[row];
            let mut drift = form.value - velocity.center[row];
            for (symbol, coefficient) in form.terms_in(first_remainder..usize::MAX) {
                drift.add_product(&coefficient.polynomial(), &offsets[symbol - first_remainder].into());
            }
            let shifts = velocity.shifts.iter().enumerate().map(|(j, shift)| {
                form.terms_in(states + j..states + j + 1).iter().fold(-shift[row], |sum, (_, entry)| sum + *entry)
            });
            // These polynomials oscillate, so their control values need some halving.
            let size = |residual: Model| residual.range_within(0.01 * residual.bound()).abs();
            let left_out = self.left_out(row, 1.0, |remainder| remainder.range.magnitude());
            shifts.map(size).fold(left_out + size(drift), |sum, term| sum + term)
        };
        (0..states).map(defect).collect()
    }

    /// `err*_i`: the same for the difference of two solutions at unit distance.
    pub fn rate_defects(&self) -> Vec<Interval> {
        (0..self.widths.len()).map(|row| self.left_out(row, 0.0, |remainder| remainder.slope)).collect()
    }

    /// Takes `(sum κ - 2 rate) Q` from `slack`, and the box of `defects` with the first weight.
    /// The box lies in the ellipsoid of shape `n diag(d^2)` (Coq: `error_box`).
    fn charge(
        &self,
        mut slack: Symmetric,
        rate: f64,
        weights: &[f64],
        defects: &[Interval],
    ) -> Result<Symmetric, Reason> {
        well_formed(weights.iter().all(|&weight| weight > 0.0), || "a weight is not above 0".into())?;
        let total = weights.iter().fold(Interval::point(rate) * -2.0, |sum, &weight| sum + weight);
        slack.add_scaled(-total, &self.piece.section.shape);
        for (i, defect) in defects.iter().enumerate() {
            let charge = Interval::point(defect.magnitude()).square() * Interval::count(defects.len()) / weights[0];
            *slack.get_mut(i, i) += &(-charge).into();
        }
        Ok(slack)
    }

    /// A matrix that, if positive definite, shows that the flow points into the tube, whatever the
    /// disturbance and the constants (Coq: `inward_spec`).
    pub fn inward_matrix(&self, slack: Symmetric, weights: &[f64], offsets: &[f64]) -> Result<Symmetric, Reason> {
        let remainders = &self.linear.remainders;
        let groups = self.system.disturbance_groups().count();
        length_is("weights", weights.len(), 1 + groups + remainders.len())?;
        length_is("offsets", offsets.len(), remainders.len())?;
        let mut matrix = self.charge(slack, 0.0, weights, &self.defects(offsets))?;
        for (group, &weight) in self.system.disturbance_groups().zip(&weights[1..]) {
            group.for_each(|k| matrix.add_outer(-Interval::ONE / weight, &self.columns[self.widths.len() + k]));
        }
        for (k, column) in self.remainder_columns().iter().enumerate() {
            let radius = Interval::point((remainders[k].range - offsets[k]).magnitude());
            matrix.add_outer(-radius.square() / weights[1 + groups + k], column);
        }
        Ok(matrix)
    }

    /// A matrix that, if positive definite, shows that two solutions in the tube, under one
    /// disturbance, part no faster than the rate (Coq: `rate_spec`). This is the paper's `λ`.
    pub fn rate_matrix(&self, slack: Symmetric, rate: &Rate) -> Result<Symmetric, Reason> {
        let remainders = &self.linear.remainders;
        length_is("rate.weights", rate.weights.len(), 1 + remainders.len())?;
        let mut matrix = self.charge(slack, rate.value, &rate.weights, &self.rate_defects())?;
        for ((column, remainder), &weight) in self.remainder_columns().iter().zip(remainders).zip(&rate.weights[1..]) {
            matrix.add_outer(-Interval::point(remainder.slope).square() / weight, column);
        }
        Ok(matrix)
    }
}

//! The moving coordinates in which a fan of faces stands.
//!
//! A fixed fan smears a set that turns, as an upwind scheme does. So the frame turns with the linearised flow, and
//! stretches so as to keep the set round. It is also sheared along the closed normals, the *outer*
//! coordinates, as the solutions are. Their linear effects then cost no width.

use super::hull::dot;
use super::normals::{null_space, of_rows};
use super::template::Template;
use crate::certificate::faces::{Controls, Frame};
use crate::search::rounding::{to_digits, to_quantum};
use crate::simulation::{Matrix, Vector};

/// The most that a frame turns in one step, in radians.
const TURN: f64 = 0.5;
/// The share of a set's departure from roundness that one step undoes.
const ROUNDING: f64 = 0.3;
/// The most that it stretches in one step, over the root of the precision. The error of a step is cubic in that.
const STRETCH: f64 = 2.0;
const DIGITS: i32 = 7;

/// The coordinates `rows * (z - center)`.
#[derive(Clone)]
pub struct Basis {
    pub center: Vector,
    pub rows: Matrix,
}

/// The mean of the field and of its Jacobian over a set, times the length of a step.
pub struct Linearization {
    pub field: Vector,
    pub jacobian: Matrix,
}

/// About `exp(generator)`, for one that is not large.
fn exponential(generator: &Matrix) -> Matrix {
    let identity = Matrix::identity(generator.nrows(), generator.nrows());
    (1..=6).rev().fold(identity.clone(), |sum, k| &identity + generator * sum / f64::from(k))
}

/// The Bernstein control points of the quadratic through three evenly spaced values.
pub fn through([first, middle, last]: [f64; 3], round: impl Fn(f64) -> f64) -> Controls {
    let inner = round(2.0 * middle - 0.5 * (first + last));
    if first == last && (first == middle || first == inner) { vec![first] } else { vec![first, inner, last] }
}

impl Basis {
    /// Coordinates about a point that, with the outer ones, span the space. Each state counts in units of its width.
    pub fn new(template: &Template, center: Vector, widths: &[f64]) -> Self {
        let scaled = |normal: &Vec<f64>| {
            Vector::from_fn(widths.len(), |i, _| normal[i] * widths[i]).normalize().as_slice().to_vec()
        };
        let inner = null_space(of_rows(&template.tube.normals.iter().map(scaled).collect::<Vec<_>>(), widths.len()));
        Self { center, rows: Matrix::from_fn(inner.len(), widths.len(), |i, j| inner[i][j] / widths[j]) }
    }

    /// The moves that change one inner coordinate by 1 and leave the outer ones, and then those that do the reverse.
    pub fn moves(&self, template: &Template) -> Option<Matrix> {
        let outer = &template.tube.normals;
        let entry =
            |i: usize, j: usize| i.checked_sub(self.rows.nrows()).map_or_else(|| self.rows[(i, j)], |k| outer[k][j]);
        Matrix::from_fn(template.states, template.states, entry).try_inverse()
    }

    /// The rows that keep the inner moves, once a linear map has carried the outer ones.
    pub fn sheared(&self, template: &Template, moves: &Matrix, map: &Matrix) -> Matrix {
        let (inner, mut carried) = (self.rows.nrows(), map * moves);
        let inner_gain = (&self.rows * carried.columns(0, inner)).determinant().abs().powf(1.0 / inner as f64);
        carried.columns_mut(0, inner).copy_from(&moves.columns(0, inner));
        for (k, normal) in (inner..).zip(&template.tube.normals) {
            // Along a coordinate that dies out sooner than the inner ones, the shear would grow without end.
            if dot(normal, carried.column(k).as_slice()).abs() <= inner_gain {
                carried.set_column(k, &moves.column(k));
            }
        }
        let rows = carried.try_inverse().map(|inverse| inverse.rows(0, inner).into_owned());
        rows.filter(|rows| rows.iter().all(|entry| entry.is_finite())).unwrap_or_else(|| self.rows.clone())
    }

    /// The logarithm of the stretch that would give a set the width 1 in every direction of the fan, to first order.
    fn stretch(fan: &[Vec<f64>], widths: &[f64]) -> Matrix {
        let (size, count) = (fan[0].len(), fan.len() as f64);
        let mean = widths.iter().map(|width| width.ln()).sum::<f64>() / count;
        // On a sphere, this undoes the averaging of a quadratic form with no trace.
        let gain = (size * (size + 2)) as f64 / (2.0 * count);
        let entry = |i: usize, j: usize| {
            let parts =
                fan.iter().zip(widths).map(|(direction, width)| (width.ln() - mean) * direction[i] * direction[j]);
            -gain * parts.sum::<f64>() - mean * f64::from(i == j)
        };
        Matrix::from_fn(size, size, entry)
    }

    /// Stretches the coordinates towards making a set round, and tells whether it nearly was.
    pub fn round(&mut self, fan: &[Vec<f64>], widths: &[f64]) -> bool {
        let stretch = Self::stretch(fan, widths);
        let is_round = stretch.amax() < 0.15;
        if !is_round {
            self.rows = exponential(&(&stretch / stretch.amax().max(1.0))) * &self.rows;
        }
        is_round
    }

    pub fn rounded(self, template: &Template) -> Self {
        let quantum = |i: usize| 1e-8 * template.knowledge.survey.scales[i];
        let center = Vector::from_fn(self.center.len(), |i, _| to_quantum(self.center[i], quantum(i)));
        Self { center, rows: self.rows.map(|entry| to_digits(entry, DIGITS)) }
    }

    /// The coordinates at the middle and at the end of a step. `middle` is that of the set, which has these widths
    /// in the fan's directions. `linearize` takes `s` and how far the set has moved by then.
    pub fn advanced(
        &self,
        template: &Template,
        middle: &Vector,
        widths: &[f64],
        precision: f64,
        mut linearize: impl FnMut(f64, &Vector) -> Linearization,
    ) -> Option<[Self; 2]> {
        let (moves, inner) = (self.moves(template)?, self.rows.nrows());
        let stretch = Self::stretch(&template.fan, widths) * (0.5 * ROUNDING);
        let stretch = &stretch / (2.0 * stretch.amax() / (STRETCH * precision.sqrt())).max(1.0);
        let identity = Matrix::identity(template.states, template.states);
        let (mut shift, mut map, mut change) =
            (Vector::zeros(template.states), identity.clone(), Matrix::identity(inner, inner));
        let mut half = |s: f64| {
            // An L-stable step of order 2: the Padé approximant of degrees 0 and 2.
            let step = |at: &Linearization| {
                let map = (&identity - &at.jacobian * 0.5 + &at.jacobian * &at.jacobian * 0.125).try_inverse()?;
                Some((&map * (&at.field * 0.5 - &at.jacobian * &at.field * 0.125), map))
            };
            let way = step(&linearize(s - 0.25, &shift))?.0 * 0.5;
            let mut at = linearize(s - 0.25, &(&shift + &way));
            at.field -= &at.jacobian * way;
            let (moved, carried) = step(&at)?;
            (shift, map) = (&shift + moved, carried * &map);
            let rows = self.sheared(template, &moves, &map);
            let ahead = exponential(&(&stretch * 0.5)) * &change;
            let residual = &ahead * (&rows * &at.jacobian * moves.columns(0, inner)) * ahead.try_inverse()?;
            let turn = (residual.transpose() - residual) * 0.25;
            change = exponential(&(&turn / (2.0 * turn.amax() / TURN).max(1.0) + &stretch)) * &change;
            let center = &shift + &self.center + (middle - &self.center) * s;
            let basis = Self { center, rows: &change * rows };
            basis.center.iter().chain(&basis.rows).all(|entry| entry.is_finite()).then(|| basis.rounded(template))
        };
        Some([half(0.5)?, half(1.0)?])
    }

    /// The frame that passes through the coordinates at the start, the middle and the end of a step.
    pub fn frame(template: &Template, bases: [&Self; 3]) -> Frame {
        let center = |j: usize| {
            through(bases.map(|basis| basis.center.get(j).copied().unwrap_or(0.0)), |value| {
                to_digits(value, DIGITS + 3)
            })
        };
        let entry = |i: usize, j: usize| {
            through(bases.map(|basis| basis.rows.get((i, j)).copied().unwrap_or(0.0)), |value| to_digits(value, DIGITS))
        };
        Frame {
            center: (0..template.columns).filter(|_| !template.is_gap).map(center).collect(),
            rows: (0..template.states).map(|i| (0..template.columns).map(|j| entry(i, j)).collect()).collect(),
        }
    }
}

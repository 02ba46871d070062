//! A section of a tube, in floats.

use crate::arith::triangle;
use crate::certificate::Ellipsoid;
use crate::check::section::Section;
use crate::simulation::linalg::{congruence, frame, largest_eigenvalue};
use crate::simulation::{Matrix, Vector};

/// The set `center + shifts p + e`, where `e^T shape^-1 e <= 1`.
#[derive(Clone, Debug)]
pub struct Slice {
    pub center: Vector,
    /// A column for each unknown constant.
    pub shifts: Matrix,
    pub shape: Matrix,
}

/// The lower triangle, row by row.
pub fn lower_triangle(matrix: &Matrix) -> Vec<f64> {
    triangle(matrix.nrows()).map(|position| matrix[position]).collect()
}

impl Slice {
    /// A section that does not depend on time.
    pub fn of_section(section: &Section) -> Self {
        let states = section.center.len();
        Self {
            center: Vector::from_fn(states, |i, _| section.center[i].estimate(0.0)),
            shifts: Matrix::from_fn(states, section.shifts.len(), |i, j| section.shifts[j][i].estimate(0.0)),
            shape: Matrix::from_fn(states, states, |i, j| section.shape.get(i, j).estimate(0.0)),
        }
    }

    pub fn of_stored(stored: &Ellipsoid) -> Self {
        let states = stored.center.len();
        Self {
            center: Vector::from_column_slice(&stored.center),
            shifts: Matrix::from_fn(states, stored.shifts.len(), |i, j| stored.shifts[j][i]),
            shape: Matrix::from_fn(states, states, |i, j| stored.shape[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]),
        }
    }

    pub fn stored(&self) -> Ellipsoid {
        Ellipsoid {
            center: self.center.as_slice().to_vec(),
            shifts: self.shifts.column_iter().map(|shift| shift.iter().copied().collect()).collect(),
            shape: lower_triangle(&self.shape),
        }
    }

    /// How far the centre and the shifts are from those of `outer`, and how wide the shape is, in its norm.
    pub fn offset_and_stretch(&self, outer: &Self) -> (f64, f64) {
        let Some((_, whiten)) = frame(&outer.shape) else { return (f64::INFINITY, f64::INFINITY) };
        let shifts: f64 = (&whiten * (&self.shifts - &outer.shifts)).column_iter().map(|shift| shift.norm()).sum();
        let offset = (&whiten * (&self.center - &outer.center)).norm() + shifts;
        (offset, largest_eigenvalue(&congruence(&whiten, &self.shape)).max(0.0).sqrt())
    }

    /// This section lies in `outer` if the result is at most 1.
    pub fn fill(&self, outer: &Self) -> f64 {
        let (offset, stretch) = self.offset_and_stretch(outer);
        offset + stretch
    }
}

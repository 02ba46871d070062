//! A polytope at one instant, in floats.

use crate::arith::Interval;
use crate::check::faces::polynomial::Affine;
use crate::check::faces::simplex::{Program, Solution};

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The function `normal · z + offset` of a tube's coordinates.
#[derive(Clone, Debug)]
pub struct Plane {
    pub normal: Vec<f64>,
    pub offset: f64,
}

impl Plane {
    /// A function at `s`. Its coordinates are `columns` variables from `first` on.
    pub fn of(function: &Affine, s: f64, first: usize, columns: usize) -> Self {
        let mut normal = vec![0.0; columns];
        function.terms.iter().for_each(|(i, weight)| normal[i - first] = weight.at(s.into()).middle());
        Self { normal, offset: function.offset.at(s.into()).middle() }
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        dot(&self.normal, point) + self.offset
    }

    pub fn negated(&self) -> Self {
        Self { normal: self.normal.iter().map(|entry| -entry).collect(), offset: -self.offset }
    }
}

/// A point that maximises a linear function, and how the maximum grows with the end of each plane that holds it back.
pub type Vertex = (Vec<f64>, Vec<(usize, f64)>);

/// The points of a box at which each of some planes is at most its end.
pub struct Hull {
    program: Program,
    /// The position of each row's plane.
    planes: Vec<usize>,
    pub sides: Vec<Interval>,
}

impl Hull {
    /// A plane whose end is infinite is left out.
    pub fn new(planes: &[Plane], ends: &[f64], sides: Vec<Interval>) -> Self {
        let used: Vec<usize> = (0..planes.len()).filter(|&k| ends[k].is_finite()).collect();
        let rows = used.iter().map(|&k| (&planes[k].normal[..], ends[k] - planes[k].offset));
        Self { program: Program::new(rows, &sides), planes: used, sides }
    }

    pub fn vertex(&self, objective: &[f64]) -> Option<Vertex> {
        let Solution { point, mut multipliers, .. } = self.program.solve(objective);
        let mut point = point?;
        point.iter_mut().zip(&self.sides).for_each(|(x, side)| *x = x.max(side.low()).min(side.high()));
        multipliers.iter_mut().for_each(|(row, _)| *row = self.planes[*row]);
        Some((point, multipliers))
    }

    /// The greatest value of a plane's function, or NaN if there seems to be no point.
    pub fn support(&self, plane: &Plane) -> f64 {
        self.vertex(&plane.normal).map_or(f64::NAN, |(point, _)| plane.at(&point))
    }
}

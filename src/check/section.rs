//! Sections of a tube, and when one lies in another.

use crate::arith::{Interval, Model, Symmetric, UpperBound};
use crate::certificate::Span;
use crate::problem::System;

/// How closely a stretch is bracketed where tubes join.
pub const JOIN_TOLERANCE: f64 = 1e-11;

/// The set `center + sum_j p_j shifts[j] + e`, where `e^T shape^-1 e <= 1`. It may depend on `s`.
#[derive(Clone, Debug)]
pub struct Section {
    pub center: Vec<Model>,
    /// One for each unknown constant.
    pub shifts: Vec<Vec<Model>>,
    pub shape: Symmetric,
}

impl Section {
    /// A section that is the same for every value of the unknown constants.
    pub fn unshifted(system: &System, center: Vec<Model>, shape: Symmetric) -> Self {
        Self { shifts: vec![vec![Model::ZERO; center.len()]; system.constants], center, shape }
    }

    /// An upper bound on this section's reach in the norm of `outer`, about `outer`'s centre. It lies
    /// in `outer`, for each value of the constants, if that is at most 1 (Coq: `ellipsoid_inclusion`).
    pub fn fill(&self, outer: &Self) -> UpperBound {
        let distance = |a: &Vec<Model>, b: &Vec<Model>| {
            let difference: Vec<Model> = a.iter().zip(b).map(|(a, b)| *a - *b).collect();
            Symmetric::outer(&difference).stretch(&outer.shape, JOIN_TOLERANCE)
        };
        let shifts: UpperBound = self.shifts.iter().zip(&outer.shifts).map(|(a, b)| distance(a, b)).sum();
        distance(&self.center, &outer.center) + shifts + self.shape.stretch(&outer.shape, JOIN_TOLERANCE)
    }

    pub fn lies_in(&self, outer: &Self) -> bool {
        self.fill(outer).high() <= 1.0
    }

    /// The shape of an ellipsoid about the centre that holds the section for all constants. By
    /// Cauchy and Schwarz, any positive `sizes` give one.
    pub fn outer_shape(&self) -> Symmetric {
        let trace: f64 = (0..self.center.len()).map(|i| self.shape.get(i, i).estimate(0.0)).sum();
        let own = trace.max(1e-300).sqrt();
        let length = |shift: &Vec<Model>| shift.iter().map(|entry| entry.estimate(0.0).powi(2)).sum::<f64>().sqrt();
        let sizes: Vec<f64> = self.shifts.iter().map(|shift| length(shift) + own / 1000.0).collect();
        let total = sizes.iter().fold(Interval::point(own), |sum, &size| sum + size);
        let mut shape = self.shape.scaled(total / own);
        for (shift, &size) in self.shifts.iter().zip(&sizes) {
            shape.add_scaled(total / size, &Symmetric::outer(shift));
        }
        shape
    }
}

/// When a step runs, within its period.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub segment: usize,
    pub start: Interval,
    /// `h`.
    pub length: Interval,
}

impl Timing {
    /// The span's segment must exist.
    pub fn of(system: &System, Span(segment, from, to): Span) -> Self {
        let whole = &system.segments[segment];
        Self { segment, start: whole.start + whole.length * from, length: whole.length * (Interval::point(to) - from) }
    }

    /// Time, as a function of `s`.
    pub fn clock(&self) -> Model {
        let half = self.length * 0.5;
        Model::from(self.start + half) + &Model::from(half) * &Model::exact(&[0.0, 1.0])
    }
}

/// A tube during one step.
#[derive(Clone, Debug)]
pub struct Piece {
    pub timing: Timing,
    pub section: Section,
    /// The time derivative of each part of the section.
    pub velocity: Section,
}

//! What a step may lose, and what a shape costs.
//!
//! The *size* of a shape `Q` is `sqrt(trace(L Q))`, in the guide's metric `L`. It falls at about half the guide's rate `a`,
//! and each source raises it by its own size. So a source of size `tolerance * a` ends up as about twice the tolerance.

use crate::check::polynomial::clock::Place;
use crate::problem::System;
use crate::search::polynomial::floats::{inverse, lower};
use crate::search::polynomial::guide::Guide;
use crate::simulation::linalg::frame;
use crate::simulation::{Matrix, Vector};

/// The most that one jump may count as, in the guide's time constants.
const LONGEST_JUMP: f64 = 0.3;
/// The share of their worst case that the errors in a matrix's entries usually add up to.
const ERRORS_ALIGNED: f64 = 0.8;

/// A tolerance that grows with the shape.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    pub least: f64,
    /// As a share of the shape's size.
    pub share: f64,
    /// The share of the best weights for the mean shape that is used. Less suits the constants that decay slowest.
    pub caution: f64,
}

impl Tolerance {
    pub fn new(least: f64, share: f64) -> Self {
        Self { least, share, caution: 1.0 }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { least: self.least * factor, share: self.share * factor, ..self }
    }

    pub fn at(self, size: f64) -> f64 {
        self.least.max(self.share * size)
    }
}

pub struct Aim {
    pub metric: Matrix,
    pub inverse: Matrix,
    /// The guide's rate, or the time constants that a jump counts as.
    pub rate: f64,
    /// Half the length of a flow, or 1 for a jump: the factor by which the checker's residuals exceed rates.
    pub unit: f64,
    pub tolerance: Tolerance,
}

impl Aim {
    pub fn new(system: &System, guide: &Guide, place: &Place, is_loop: bool, tolerance: Tolerance) -> Option<Self> {
        let metric = guide.metric(place, is_loop);
        let (rate, unit) = match place.jump {
            None => (guide.rate, 0.5 * place.length.middle()),
            Some(_) => {
                let jumps: usize = system.segments.iter().map(|segment| segment.jumps.len()).sum();
                ((0.5 * guide.rate * system.period.middle() / jumps as f64).min(LONGEST_JUMP), 1.0)
            }
        };
        Some(Self { inverse: inverse(&metric)?, metric, rate, unit, tolerance })
    }

    pub fn size(&self, shape: &Matrix) -> f64 {
        self.metric.dot(shape).max(0.0).sqrt()
    }

    /// The defect that each state may have, times `unit`, beside a shape of this size.
    pub fn defects(&self, size: f64) -> Vec<f64> {
        let (states, allowed) = (self.metric.nrows(), self.tolerance.at(size) * self.rate * self.unit);
        (0..states).map(|i| allowed / (states as f64 * self.metric[(i, i)].sqrt())).collect()
    }
}

/// The errors in the entries of a lower triangle that `slack` about makes up for. The checker whitens its matrix by the
/// Cholesky factor, and adds up the errors in each row.
pub fn entry_budgets(slack: &Matrix) -> Option<Vec<f64>> {
    let whiten = frame(slack)?.1.abs();
    let widths = Vector::from_iterator(slack.nrows(), whiten.column_iter().map(|column| column.norm().recip()));
    let felt = &whiten * &widths;
    Some(lower(&(&widths * widths.transpose() * (ERRORS_ALIGNED.recip() / (felt.max() * felt.sum())))))
}

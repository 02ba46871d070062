//! Checks that the entry tubes start from the whole initial set.

use super::Reason;
use super::rejection::{length_is, well_formed};
use super::section::Section;
use crate::arith::{Interval, Model, Symmetric};
use crate::certificate::{Cell, Cover, limits};
use crate::problem::System;

/// A box in the coordinates in which the initial set is the unit ball or the cube `[-1, 1]^n`.
/// Its ends come from at most 40 halvings, so they are exact.
#[derive(Clone, Debug)]
pub struct Region(pub Vec<[f64; 2]>);

impl Region {
    pub fn whole(system: &System) -> Self {
        Self(vec![[-1.0, 1.0]; system.states.len()])
    }

    /// The halves below and above the middle of one state.
    pub fn halves(&self, state: usize) -> [Self; 2] {
        let [low, high] = self.0[state];
        let middle = 0.5 * (low + high);
        [[low, middle], [middle, high]].map(|side| {
            let mut half = self.clone();
            half.0[state] = side;
            half
        })
    }

    /// True only if no point of the box is in the initial set.
    pub fn is_outside(&self, system: &System) -> bool {
        let square: Interval = self.0.iter().map(|&[low, high]| Interval::new(low, high).square()).sum();
        system.initial.is_ball && square.low() > 1.0
    }

    /// An ellipsoid that holds the initial points in the box: a weighted sum of the quadratic
    /// inequalities that they satisfy (Coq: `cell_ellipsoid`).
    pub fn ellipsoid(&self, system: &System, ball_weight: f64, weights: &[f64]) -> Result<Section, Reason> {
        length_is("weights", weights.len(), self.0.len())?;
        let is_allowed = ball_weight == 0.0 || (ball_weight > 0.0 && system.initial.is_ball);
        let are_positive = weights.iter().all(|&weight| weight >= 0.0 && weight + ball_weight > 0.0);
        well_formed(is_allowed && are_positive, || "a weight of the cell is out of range".into())?;
        let mut level = Interval::point(ball_weight);
        let (mut center, mut squares) = (Vec::new(), Vec::new());
        for ((&[low, high], &weight), axis) in self.0.iter().zip(weights).zip(&system.initial.axes) {
            let (weight, low) = (Interval::point(weight), Interval::point(low));
            let total = weight + ball_weight;
            let middle = weight * (low + high) / (total * 2.0);
            level = level + total * middle.square() - weight * low * high;
            center.push(Model::from(axis.middle + axis.half * middle));
            squares.push(axis.half.square() / total);
        }
        let level = level.hull(Interval::ZERO).high();
        let entry = |i: usize, j: usize| if i == j { (squares[i] * level).into() } else { Model::ZERO };
        Ok(Section::unshifted(system, center, Symmetric::from_fn(squares.len(), entry)))
    }
}

/// A cell and its box.
pub type Placed<'a, Start, Step> = (Region, &'a Cell<Start, Step>);

/// The cells of a cover, which together hold all the initial points in `region`.
pub fn cells<'a, Start, Step>(
    system: &System,
    cover: &'a Cover<Start, Step>,
    region: Region,
    depth: usize,
) -> Result<Vec<Placed<'a, Start, Step>>, Reason> {
    match cover {
        Cover::Cell(cell) => Ok(vec![(region, cell)]),
        Cover::Outside => Reason::CellNotOutside.unless(region.is_outside(system)).map(|()| Vec::new()),
        Cover::Split(split) => {
            well_formed(split.state < region.0.len(), || "a split names no state".into())?;
            well_formed(depth < limits::SPLITS, || format!("splits nest over {} deep", limits::SPLITS))?;
            let [below, above] = region.halves(split.state);
            let mut found = cells(system, &split.below, below, depth + 1)?;
            found.extend(cells(system, &split.above, above, depth + 1)?);
            Ok(found)
        }
    }
}

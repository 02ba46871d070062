//! The moving polytope that a step stands for.

use super::polynomial::{Affine, Polynomial};
use super::region::{Region, THICKNESS};
use super::walls;
use crate::arith::Interval;
use crate::certificate::Span;
use crate::certificate::faces::{Controls, FaceStep, FaceTube, Frame, limits};
use crate::check::Reason;
use crate::check::rejection::{length_is, well_formed};
use crate::problem::System;

#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Start,
    During,
    End,
}

impl Moment {
    fn of(self, controls: &[f64]) -> &[f64] {
        match self {
            Self::Start => &controls[..1],
            Self::During => controls,
            Self::End => &controls[controls.len() - 1..],
        }
    }

    fn polynomial(self, controls: &Controls) -> Polynomial {
        Polynomial::of_controls(self.of(controls))
    }
}

/// A step of a tube. All but `check_form` take it to be well formed.
#[derive(Clone, Copy)]
pub struct Polytope<'a> {
    pub system: &'a System,
    pub tube: &'a FaceTube,
    pub step: &'a FaceStep,
    /// Whether it holds gaps, and not states.
    pub is_gap: bool,
}

impl<'a> Polytope<'a> {
    /// The variable of its first coordinate.
    pub fn first(&self) -> usize {
        if self.is_gap { self.system.states.len() + self.system.uncertain.len() + 1 } else { 0 }
    }

    /// The work of checking its form, or of building its faces.
    pub fn cost(&self) -> u64 {
        let states = self.system.states.len();
        let directions = states + self.tube.normals.len() + states * self.tube.frame_normals.len();
        (40 * directions * (states + self.system.constants + 1)) as u64
    }

    pub fn check_form(&self) -> Result<(), Reason> {
        let Self { system, tube, step, is_gap } = *self;
        let states = system.states.len();
        let columns = if is_gap { states } else { states + system.constants };
        let directions = states + tube.normals.len() + tube.frame_normals.len();
        well_formed(directions <= limits::DIRECTIONS, || format!("there are over {} directions", limits::DIRECTIONS))?;
        length_is("walls", tube.walls.len(), if is_gap || tube.walls.is_empty() { 0 } else { states })?;
        tube.normals.iter().try_for_each(|normal| length_is("normals", normal.len(), columns))?;
        tube.frame_normals.iter().try_for_each(|normal| length_is("frame_normals", normal.len(), states))?;
        length_is("ends", step.ends.len(), directions)?;
        well_formed(step.frame.is_some() != tube.frame_normals.is_empty(), || {
            "a step has a `frame` exactly if its tube has `frame_normals`".into()
        })?;
        if let Some(Frame { center, rows }) = &step.frame {
            length_is("center", center.len(), if is_gap { 0 } else { columns })?;
            length_is("rows", rows.len(), states)?;
            rows.iter().try_for_each(|row| length_is("rows", row.len(), columns))?;
        }
        let most = if step.jump.is_some() { 1 } else { limits::CONTROL_POINTS };
        let fits = |controls: &Controls| (1..=most).contains(&controls.len());
        well_formed(self.frame_controls().chain(step.ends.as_flattened()).all(fits), || {
            format!("a polynomial of this step needs 1 to {most} control points")
        })?;
        let is_symmetric = |[low, high]: &[Controls; 2]| low.iter().map(|end| -end).eq(high.iter().copied());
        well_formed(!is_gap || step.ends.iter().all(is_symmetric), || "the ends of a gap must be opposite".into())
    }

    fn frame_controls(&self) -> impl Iterator<Item = &'a Controls> {
        self.step.frame.iter().flat_map(|frame| frame.center.iter().chain(frame.rows.iter().flatten()))
    }

    /// The functions that `ends` bounds.
    pub fn directions(&self, moment: Moment) -> Vec<Affine> {
        let first = self.first();
        let placed = |weights: Vec<Polynomial>, offset| {
            let terms = (first..).zip(weights).filter(|(_, weight)| !weight.is_zero());
            Affine { terms: terms.collect(), offset }
        };
        let axis = |i| Affine { terms: vec![(first + i, Polynomial::constant(1.0))], offset: Polynomial::ZERO };
        let fixed = |normal: &Vec<f64>| {
            placed(normal.iter().map(|&entry| Polynomial::constant(entry)).collect(), Polynomial::ZERO)
        };
        let mut all: Vec<_> =
            (0..self.system.states.len()).map(axis).chain(self.tube.normals.iter().map(fixed)).collect();
        if let Some(Frame { center, rows }) = &self.step.frame {
            let read =
                |list: &Vec<Controls>| list.iter().map(|controls| moment.polynomial(controls)).collect::<Vec<_>>();
            let (center, rows) = (read(center), rows.iter().map(read).collect::<Vec<_>>());
            for normal in &self.tube.frame_normals {
                let used = || rows.iter().zip(normal).filter(|(_, entry)| **entry != 0.0);
                let weight = |i: usize| used().map(|(row, &entry)| row[i] * Interval::point(entry)).sum();
                let weights: Vec<Polynomial> = (0..rows[0].len()).map(weight).collect();
                let at_center: Polynomial = weights.iter().zip(&center).map(|(&weight, &center)| weight * center).sum();
                all.push(placed(weights, -at_center));
            }
        }
        all
    }

    /// The low and then the high face in each direction.
    pub fn faces(&self, moment: Moment) -> Vec<Affine> {
        let pair = |(direction, [low, high]): (Affine, &[Controls; 2])| {
            let less = |end| Affine { offset: direction.offset + -moment.polynomial(end), ..direction.clone() };
            [less(low).negated(), less(high)]
        };
        self.directions(moment).into_iter().zip(&self.step.ends).flat_map(pair).collect()
    }

    /// Each wall: its state, its place, and its function as a face.
    pub fn walls(&self) -> impl Iterator<Item = (usize, f64, Affine)> + use<'a> {
        walls::each(&self.tube.walls)
    }

    /// A box that holds every point within the walls and within `reach` of the faces. If there is none, a side may be
    /// undefined.
    pub fn sides(&self, moment: Moment, reach: f64) -> Vec<Interval> {
        let side = |(i, [low, high]): (usize, &[Controls; 2])| {
            let [low, high] = [low, high].map(|end| moment.polynomial(end).range() + Interval::within(reach));
            walls::clip(Interval::new(low.low(), high.high()), self.tube.walls.get(i).copied().unwrap_or_default())
        };
        self.step.ends[..self.system.states.len()].iter().enumerate().map(side).collect()
    }

    /// The span of a moment.
    pub fn span(&self, moment: Moment) -> Span {
        let Span(segment, from, to) = self.step.span;
        Span(segment, if moment == Moment::End { to } else { from }, if moment == Moment::Start { from } else { to })
    }

    /// The region of a polytope of states. Its faces are numbered as in [`Polytope::faces`].
    pub fn region(&self, moment: Moment) -> Region<'a> {
        Region::of_box(self.system, self.span(moment), self.sides(moment, THICKNESS)).cut(self.faces(moment))
    }

    /// For each face of the next step at its start, whether it is one of this step's at its end, or further out.
    /// That needs no rounding, so it can follow a conserved sum exactly.
    pub fn passes_on(&self, next: &Self) -> Vec<bool> {
        let (ours, theirs, states) = (self.tube, next.tube, self.system.states.len());
        let ends = self.frame_controls().map(|controls| Moment::End.of(controls));
        let is_frame_kept = ours.normals.len() == theirs.normals.len()
            && ends.eq(next.frame_controls().map(|controls| Moment::Start.of(controls)));
        let is_same = |k: usize| match k.checked_sub(states).map(|k| (k, k.checked_sub(theirs.normals.len()))) {
            None => true,
            Some((k, None)) => ours.normals.get(k) == theirs.normals.get(k),
            Some((_, Some(k))) => is_frame_kept && ours.frame_normals.get(k) == theirs.frame_normals.get(k),
        };
        let pair = |(k, [low, high]): (usize, &[Controls; 2])| {
            let end = |side: usize| Moment::End.of(&self.step.ends[k][side])[0];
            if is_same(k) { [low[0] <= end(0), end(1) <= high[0]] } else { [false; 2] }
        };
        next.step.ends.iter().enumerate().flat_map(pair).collect()
    }
}

//! A union of tubes, for a set that is far from convex, such as the ring in which a free oscillator moves.
//!
//! A grid divides the states, and a lap is divided into short legs. Each box of the grid has, for each leg, a polytope
//! around all that is known to start the leg in it. A tube carries that through the leg. Its end is cut along the grid, and each
//! part widens the polytope of the box that it is in. This goes on until no polytope grows.

use std::collections::{BTreeMap, VecDeque};

use rayon::prelude::*;

use super::frame::Basis;
use super::hull::{Hull, Plane};
use super::laps::initial;
use super::march::{Manner, March, floors};
use super::normals::fan;
use super::section::{Section, ranges};
use super::template::Template;
use crate::certificate::Span;
use crate::certificate::faces::{Cut, FaceTube, Faces, Handover};
use crate::problem::Scope;
use crate::search::rounding::to_digits;
use crate::simulation::Vector;

/// The length of a leg, times the typical size of the Jacobian.
const LEG: f64 = 3.0;
/// A polytope that must grow does so by this share of the grid's spacing more, times the number of times that it has.
const WIDENING: f64 = 3e-4;
/// A set that passes a line of the grid by less than this share of the spacing is not cut there.
const OVERHANG: f64 = 0.05;
/// The fineness of the fan in which the parts are joined.
const FINENESS: usize = 16;
/// How many tubes are built side by side. It does not depend on the cores, so that the result does not.
const BATCH: usize = 4;

/// A leg, and the position of a box in each state.
type Key = (usize, Vec<i64>);

struct Cell {
    key: Key,
    /// The polytope's end for each of the union's planes.
    ends: Vec<f64>,
    widenings: u32,
    /// The tube from the polytope as it is now.
    tube: Option<FaceTube>,
}

struct Union<'a> {
    template: &'a Template<'a>,
    legs: Vec<Span>,
    spacings: Vec<f64>,
    /// The faces of every polytope, the states' own first. A step of one spacing changes each by about 1.
    planes: Vec<Plane>,
    cells: Vec<Cell>,
    positions: BTreeMap<Key, usize>,
    /// The cells that have no tube.
    pending: VecDeque<usize>,
}

/// A convex set, as the points of a box at which each plane is at most its end.
#[derive(Clone)]
struct Part {
    planes: Vec<Plane>,
    ends: Vec<f64>,
}

fn legs(template: &Template) -> Vec<Span> {
    let (system, speed) = (template.system, template.knowledge.survey.speed);
    let count = |segment: usize| (system.segments[segment].length.middle() * speed / LEG).round().clamp(1.0, 1e3);
    let of_segment =
        |k: usize| (0..count(k) as usize).map(move |j| Span(k, j as f64 / count(k), (j + 1) as f64 / count(k)));
    // Where nothing depends on time, one leg may follow itself.
    let most = if system.is_autonomous && system.objective.is_none() { 1 } else { usize::MAX };
    (0..system.segments.len()).flat_map(of_segment).take(most).collect()
}

impl<'a> Union<'a> {
    /// Widens a box's polytope to hold a set, and gives the position of its cell.
    fn join(&mut self, key: Key, hull: &Hull) -> Option<usize> {
        let needed: Vec<f64> = self.planes.iter().map(|plane| hull.support(plane)).collect();
        needed.iter().all(|end| end.is_finite()).then_some(())?;
        let position = *self.positions.entry(key.clone()).or_insert(self.cells.len());
        if position == self.cells.len() {
            self.cells.push(Cell { key, ends: vec![f64::NEG_INFINITY; needed.len()], widenings: 0, tube: None });
        }
        let cell = &mut self.cells[position];
        if needed.iter().zip(&cell.ends).any(|(needed, end)| needed > end) {
            cell.widenings += 1;
            let room = WIDENING * f64::from(cell.widenings);
            cell.ends.iter_mut().zip(needed).for_each(|(end, needed)| *end = end.max(needed + room));
            cell.tube = None;
            if !self.pending.contains(&position) {
                self.pending.push_back(position);
            }
        }
        Some(position)
    }

    /// Cuts a set along the grid, and joins each part to its cell at the start of a leg.
    fn share_out(&mut self, part: Part, sides: &[crate::arith::Interval], leg: usize) -> Option<Handover> {
        let (hull, mut place) = (Hull::new(&part.planes, &part.ends, sides.to_vec()), Vec::new());
        for (i, spacing) in self.spacings.clone().into_iter().enumerate() {
            let [low, high] = [-hull.support(&self.planes[2 * i]), hull.support(&self.planes[2 * i + 1])];
            let [first, last] = [low + OVERHANG, high - OVERHANG].map(|end| end.floor() as i64);
            if first >= last {
                place.push((0.5 * (low + high)).floor() as i64);
                continue;
            }
            let offset = to_digits((first + last + 1).div_euclid(2) as f64 * spacing, 12);
            let below = Plane { normal: (0..sides.len()).map(|j| f64::from(i == j)).collect(), offset: -offset };
            let mut side = |plane: Plane| {
                let mut part = part.clone();
                part.planes.push(plane);
                part.ends.push(0.0);
                self.share_out(part, sides, leg)
            };
            let above = side(below.negated())?;
            let below = side(below)?;
            let normal = (0..self.template.columns).map(|j| f64::from(i == j)).collect();
            return Some(Handover::Cut(Box::new(Cut { normal, offset, below, above })));
        }
        Some(Handover::Into(self.join((leg, place), &hull)?, 0))
    }

    fn hand_over(&mut self, section: &Section, leg: usize) -> Option<Handover> {
        let part = Part { planes: section.planes(self.template), ends: section.ends.clone() };
        self.share_out(part, &self.template.sides(ranges(self.template, &section.ends)), leg)
    }

    /// Follows a cell's polytope through its leg.
    fn carry(&self, position: usize, manner: Manner) -> Option<March<'a>> {
        let (template, Cell { key: (leg, _), ends, .. }) = (self.template, &self.cells[position]);
        let extent =
            || ranges(template, ends).zip(&self.spacings).map(|(range, spacing)| range.map(|end| end * spacing));
        let hull = Hull::new(&self.planes, ends, template.sides(extent()));
        let floors = floors(template, &self.spacings, extent());
        let basis = Basis::new(template, Vector::zeros(template.states), &self.spacings);
        let section =
            Section::around(template, Some(basis), &floors, 0.1 * manner.precision, |plane| hull.support(plane))?;
        let mut march = March::new(template, manner, section);
        march.swings.clone_from(&self.spacings);
        march.follow(self.legs[*leg])?;
        Some(march)
    }

    /// Hands on the end of a march, which is the cell's tube if that still has so many widenings.
    fn finish(&mut self, position: usize, widenings: u32, march: March) -> Option<usize> {
        let (template, leg) = (self.template, self.cells[position].key.0);
        let is_last = template.system.scope == Scope::Horizon && leg + 1 == self.legs.len();
        let next = if is_last { None } else { Some(self.hand_over(&march.section, (leg + 1) % self.legs.len())?) };
        // This tube, or another of its batch, may have widened the cell.
        if self.cells[position].widenings == widenings {
            self.cells[position].tube = Some(FaceTube { steps: march.steps, next, ..template.tube.clone() });
        }
        Some(march.spent)
    }

    /// The argument, once every cell has a tube.
    fn proof(&self, entry: &Handover) -> Option<Faces> {
        let tubes = self.cells.iter().map(|cell| cell.tube.clone()).collect::<Option<_>>()?;
        Some(Faces { periods: 1, entry: entry.clone(), tubes, gaps: None })
    }

    /// Builds tubes until every cell has one, and adds up the faces that are drafted.
    fn settle(&mut self, manner: Manner, spent: &mut usize) -> Option<()> {
        while !self.pending.is_empty() {
            let manner = Manner { budget: manner.budget.checked_sub(*spent)?, ..manner };
            let batch: Vec<usize> = self.pending.drain(..self.pending.len().min(BATCH)).collect();
            let carry =
                |&position: &usize| Some((position, self.cells[position].widenings, self.carry(position, manner)?));
            for (position, widenings, march) in batch.par_iter().map(carry).collect::<Option<Vec<_>>>()? {
                *spent += self.finish(position, widenings, march)?;
            }
        }
        Some(())
    }
}

/// An argument by a union on a grid with so many boxes across each state, and the faces that were drafted for it.
/// The checker sees it only if its rehearsal `is_promising`.
pub fn build(
    template: &Template,
    manner: Manner,
    boxes: usize,
    is_promising: impl Fn(&Faces) -> bool,
) -> (Option<Faces>, usize) {
    let spacings: Vec<f64> =
        template.knowledge.survey.scales.iter().map(|scale| to_digits(scale / boxes as f64, 2)).collect();
    let plane = |direction: &Vec<f64>| {
        let normal = direction.iter().zip(&spacings).map(|(entry, spacing)| entry / spacing).collect();
        let high = Plane { normal, offset: 0.0 };
        [high.negated(), high]
    };
    let planes = fan(spacings.len(), FINENESS).iter().flat_map(plane).collect();
    let (cells, positions, pending) = Default::default();
    let (mut union, mut spent) =
        (Union { template, legs: legs(template), spacings, planes, cells, positions, pending }, 0);
    let mut run = || {
        let entry = union.hand_over(&initial(template, manner.precision)?, 0)?;
        let rehearsal =
            Manner { is_checked: false, budget: manner.budget / (1 + usize::from(manner.is_checked)), ..manner };
        union.settle(rehearsal, &mut spent)?;
        if manner.is_checked {
            union.proof(&entry).filter(&is_promising)?;
            // Tubes widen a little as they are probed. That is left to run its course before the checker sees any.
            for manner in [Manner { is_checked: false, is_probed: true, ..manner }, manner] {
                union.pending.extend(0..union.cells.len());
                union.settle(manner, &mut spent)?;
            }
        }
        union.proof(&entry)
    };
    (run(), spent)
}

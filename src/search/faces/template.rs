//! What all the steps of a tube share.

use super::hull::Plane;
use super::normals::{Structure, fan};
use super::survey::Survey;
use super::walls;
use crate::arith::Interval;
use crate::certificate::faces::{FaceStep, FaceTube, Frame, Wall};
use crate::certificate::{Span, limits};
use crate::check::faces::conditions::Maps;
use crate::check::faces::polynomial::{Affine, Polynomial};
use crate::check::faces::polytope::{Moment, Polytope};
use crate::check::faces::quantity::Quantity;
use crate::check::faces::region::Region;
use crate::check::work::Work;
use crate::problem::System;

/// What is known of a system before any tube is built. It holds for every cell of the constants.
pub struct Knowledge {
    pub survey: Survey,
    pub structure: Structure,
    /// Those of the states, and those of the gaps.
    pub maps: [Maps; 2],
    pub walls: Vec<Wall>,
    /// A wide box of states within the walls.
    pub room: Vec<Interval>,
}

impl Knowledge {
    pub fn new(system: &System) -> Option<Self> {
        let (survey, work) = (Survey::new(system)?, Work::new(limits::WORK));
        let maps = [Maps::new(system, false, &work).ok()?, Maps::new(system, true, &work).ok()?];
        let (walls, room) = walls::find(system, &maps[0], &survey);
        Some(Self { structure: Structure::new(system, &survey, &maps[0].field), survey, maps, walls, room })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// The states' own faces, and fixed normals.
    Fixed,
    /// A fan of this fineness in a moving frame. The states' own faces only enclose it.
    Fan(usize),
}

impl Shape {
    pub fn suits(self, system: &System) -> bool {
        /// The most states for a fan, whose faces grow with their square.
        const FAN_STATES: usize = 6;
        self == Self::Fixed || (2..=FAN_STATES).contains(&system.states.len())
    }
}

/// Faces are numbered as the checker does: the low and then the high one of each direction.
pub struct Template<'a> {
    pub system: &'a System,
    pub knowledge: &'a Knowledge,
    /// The tube, with no step.
    pub tube: FaceTube,
    pub is_gap: bool,
    pub states: usize,
    /// The entries of a normal in the certificate. Those for the unknown constants are left at 0.
    pub columns: usize,
    /// The directions of the fan, with an entry for each row of the frame that is in use.
    pub fan: Vec<Vec<f64>>,
    /// For each face, whether the field nowhere points out through it, so that it may always stand still.
    pub may_rest: Vec<bool>,
}

impl<'a> Template<'a> {
    pub fn new(system: &'a System, knowledge: &'a Knowledge, shape: Shape, is_gap: bool) -> Self {
        let (states, Structure { closed, oblique }) = (system.states.len(), &knowledge.structure);
        let (normals, fan) = match shape {
            Shape::Fixed => (&oblique[..], Vec::new()),
            Shape::Fan(fineness) => {
                // A fan in a plane is cheap, and follows the solutions better than fixed normals do.
                let closed = &closed[..closed.len().min(states.saturating_sub(2))];
                (closed, fan(states - closed.len(), fineness))
            }
        };
        let columns = if is_gap { states } else { states + system.constants };
        let padded = |list: &[Vec<f64>], length: usize| {
            list.iter()
                .map(|entries| entries.iter().copied().chain(std::iter::repeat(0.0)).take(length).collect())
                .collect()
        };
        let has_walls = !is_gap && knowledge.walls.as_flattened().iter().any(Option::is_some);
        let tube = FaceTube {
            walls: if has_walls { knowledge.walls.clone() } else { Vec::new() },
            normals: padded(normals, columns),
            frame_normals: padded(&fan, states),
            ..FaceTube::default()
        };
        let mut template = Self { system, knowledge, tube, is_gap, states, columns, fan, may_rest: Vec::new() };
        template.may_rest = (0..template.faces()).map(|face| template.never_leaks(face)).collect();
        template
    }

    fn never_leaks(&self, face: usize) -> bool {
        let (states, sign) = (self.system.states.len(), if face.is_multiple_of(2) { -1.0 } else { 1.0 });
        let terms: Vec<(usize, f64)> = match (face / 2).checked_sub(states) {
            _ if self.is_gap || face >= self.first_in_fan() => return false,
            None => vec![(face / 2, 1.0)],
            Some(k) => self.tube.normals[k].iter().copied().enumerate().filter(|(_, entry)| *entry != 0.0).collect(),
        };
        let terms = terms.into_iter().map(|(i, entry)| (i, Polynomial::constant(sign * entry))).collect();
        let face = Affine { terms, offset: Polynomial::ZERO };
        (0..self.system.segments.len()).all(|segment| {
            let region = Region::of_box(self.system, Span(segment, 0.0, 1.0), self.knowledge.room.iter().copied());
            let outflow = Quantity::outflow(&self.maps().field, &face, &region.clock);
            outflow.enclose(&region.clock, &region.sides).range.high() <= 0.0
        })
    }

    pub fn maps(&self) -> &'a Maps {
        &self.knowledge.maps[usize::from(self.is_gap)]
    }

    pub fn faces(&self) -> usize {
        self.first_in_fan() + 2 * self.fan.len()
    }

    pub fn first_in_fan(&self) -> usize {
        2 * (self.system.states.len() + self.tube.normals.len())
    }

    /// The first face that bounds the set. Those before it only enclose what the others leave.
    pub fn first_active(&self) -> usize {
        if self.fan.is_empty() { 0 } else { 2 * self.system.states.len() }
    }

    /// Of a value for each face, those of the fan's directions.
    pub fn in_fan(&self, values: &[f64]) -> Vec<f64> {
        values[self.first_in_fan()..].iter().copied().step_by(2).collect()
    }

    pub fn wall(&self, state: usize) -> Wall {
        self.tube.walls.get(state).copied().unwrap_or_default()
    }

    pub fn polytope<'b>(&'b self, step: &'b FaceStep) -> Polytope<'b> {
        Polytope { system: self.system, tube: &self.tube, step, is_gap: self.is_gap }
    }

    /// The function that each face bounds from above. With no frame, those of the fan are left out.
    pub fn functions(&self, frame: Option<Frame>) -> Vec<Affine> {
        let step = FaceStep { span: Span(0, 0.0, 1.0), jump: None, frame, ends: Vec::new() };
        let directions = self.polytope(&step).directions(Moment::During);
        directions.into_iter().flat_map(|direction| [direction.negated(), direction]).collect()
    }

    pub fn planes(&self, functions: &[Affine], s: f64) -> Vec<Plane> {
        functions.iter().map(|function| Plane::of(function, s, self.maps().field.first, self.states)).collect()
    }

    /// The box of a linear programme: well around these ranges, and within the walls.
    pub fn sides(&self, ranges: impl Iterator<Item = [f64; 2]>) -> Vec<Interval> {
        let side = |(i, [low, high]): (usize, [f64; 2])| {
            let room = 3.0 * (self.knowledge.survey.scales[i] + high - low);
            crate::check::faces::walls::clip(Interval::new(low - room, high + room), self.wall(i))
        };
        ranges.enumerate().map(side).collect()
    }
}

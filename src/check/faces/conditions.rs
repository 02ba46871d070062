//! The inequalities that keep solutions in a step's polytope, and that take them into the next.

use super::bisect::{Aim, Locus, bound};
use super::graph::Graph;
use super::polynomial::{Affine, Polynomial};
use super::polytope::{Moment, Polytope};
use super::quantity::Quantity;
use super::region::Region;
use crate::arith::Interval;
use crate::certificate::faces::Wall;
use crate::check::Reason;
use crate::check::work::Work;
use crate::problem::{Op, System};

/// The field and the jumps, of the states or of the gaps between them.
pub struct Maps {
    pub field: Graph,
    /// For each jump, the new values, and how far they are from the old.
    pub jumps: Vec<[Graph; 2]>,
}

impl Maps {
    pub fn new(system: &System, is_gap: bool, work: &Work) -> Result<Self, Reason> {
        let gaps = is_gap.then_some(system.states.len() + system.uncertain.len() + 1);
        let jump = |tape| Graph::of_tape(tape, gaps, work).and_then(|jump| Ok([jump.clone(), jump.increments(work)?]));
        let jumps = system.jumps.iter().map(jump).collect::<Result<_, _>>()?;
        Ok(Self { field: Graph::of_tape(&system.dynamics, gaps, work)?, jumps })
    }

    /// The jump that a step stands for, if any.
    pub fn jump(&self, polytope: &Polytope) -> Option<&[Graph; 2]> {
        let segments = &polytope.system.segments;
        polytope.step.jump.map(|k| &self.jumps[segments[polytope.step.span.0 % segments.len()].jumps[k]])
    }
}

/// Shows inequalities, each with at most so many boxes.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub maps: &'a Maps,
    pub boxes: usize,
    pub work: &'a Work,
}

impl Judge<'_> {
    /// A box in which a quantity is not shown to be at most 0, if there is one.
    pub fn doubt(&self, region: &Region, locus: Locus, quantity: &Quantity) -> Result<Option<Vec<Interval>>, Reason> {
        Ok(bound(region, locus, quantity, Aim::AtMost(0.0), self.boxes, self.work)?.err())
    }

    /// A box in which solutions are not shown to keep from crossing a face, which lies in `locus`.
    pub fn leak(&self, region: &Region, locus: Locus, face: &Affine) -> Result<Option<Vec<Interval>>, Reason> {
        self.doubt(region, locus, &Quantity::outflow(&self.maps.field, face, &region.clock))
    }

    /// Shows that the field is defined in a region, and Lipschitz in the states near each point of it.
    fn check_field(&self, system: &System, region: &Region) -> Result<(), Reason> {
        let states = system.states.len();
        let weights: Vec<_> = (0..states).map(|output| (output, Polynomial::constant(1.0))).collect();
        let all = Quantity::new(&self.maps.field, Affine::constant(Polynomial::ZERO), &weights);
        let outcome = bound(region, Locus::Whole, &all, Aim::Lipschitz(states), self.boxes, self.work)?;
        outcome.map(|_| ()).map_err(|sides| culprit(system, region, &sides))
    }

    /// Shows that a solution that starts a step in its polytope stays in it.
    pub fn check_flow(&self, polytope: &Polytope, region: &Region) -> Result<(), Reason> {
        self.check_walls(polytope.system, &polytope.tube.walls, region)?;
        self.check_faces(region, 0..region.faces.len())
    }

    /// Shows that no solution in a region, which is cut off at some walls, flows through one of them.
    pub fn check_walls(&self, system: &System, walls: &[Wall], region: &Region) -> Result<(), Reason> {
        self.check_field(system, region)?;
        super::walls::each(walls).try_for_each(|(state, place, wall)| {
            Reason::NotInward.unless(self.leak(region, Locus::Slice(state, place.into()), &wall)?.is_none())
        })
    }

    pub fn check_faces(&self, region: &Region, mut faces: impl Iterator<Item = usize>) -> Result<(), Reason> {
        faces.try_for_each(|k| {
            Reason::NotInward.unless(self.leak(region, Locus::Face(k), &region.faces[k].0)?.is_none())
        })
    }

    /// The faces, and after them the walls, of the first section of `next` that are not shown to hold a region. If that
    /// is part of the last section of a step `from`, any jump of that step comes between.
    pub fn misses(&self, region: &Region, from: Option<&Polytope>, next: &Polytope) -> Result<Vec<usize>, Reason> {
        self.work.spend(next.cost())?;
        let (kept, jump) =
            (from.map_or(Vec::new(), |from| from.passes_on(next)), from.and_then(|from| self.maps.jump(from)));
        let mut missed = Vec::new();
        for (k, face) in next.faces(Moment::Start).into_iter().chain(next.walls().map(|wall| wall.2)).enumerate() {
            let is_kept = kept.get(k) == Some(&true);
            let holds = match jump {
                None => is_kept || self.doubt(region, Locus::Whole, &Quantity::affine(face))?.is_none(),
                Some([jump, increments]) => {
                    let rise = Quantity::rise(increments, &face);
                    self.work.spend(2 * rise.cost() as u64)?;
                    (is_kept && rise.enclose(&region.clock, &region.sides).range.high() <= 0.0)
                        || self.doubt(region, Locus::Whole, &Quantity::after(jump, &face))?.is_none()
                }
            };
            missed.extend((!holds).then_some(k));
        }
        Ok(missed)
    }
}

/// Names the first operation of the field that may be undefined, or have no derivative, in a box.
fn culprit(system: &System, region: &Region, sides: &[Interval]) -> Reason {
    let (tape, clock, mut values) = (&system.dynamics, &region.clock, Vec::new());
    tape.enclose(clock.time(sides[clock.variable]), clock.inputs, sides, &mut values);
    let is_steep = |op: Op| matches!(op, Op::Apply(function, a) if !function.slope(values[a]).is_defined());
    let at_fault = tape.nodes.iter().zip(&values).find(|(node, value)| !value.is_defined() || is_steep(node.op));
    let (node, _) = at_fault.unwrap_or((&tape.nodes[tape.outputs[0]], &Interval::UNDEFINED));
    let argument = if let Op::Div(_, a) | Op::Apply(_, a) = node.op { values[a] } else { Interval::UNDEFINED };
    Reason::Undefined { expression: node.text().into(), argument }
}

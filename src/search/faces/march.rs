//! Carries a section through flows and jumps, step by step.

use std::time::Instant;

use rayon::prelude::*;

use super::climb::{Function, Peak};
use super::frame::Basis;
use super::hull::Plane;
use super::section::{Section, above, ranges, widths};
use super::step::{Draft, draft};
use super::task::Task;
use super::template::Template;
use crate::certificate::Span;
use crate::certificate::faces::FaceStep;
use crate::check::faces::bisect::Locus;
use crate::check::faces::conditions::Judge;
use crate::check::faces::gaps;
use crate::check::faces::polytope::{Moment, Polytope};
use crate::check::faces::region::Region;
use crate::check::work::Work;
use crate::search::rounding::to_quantum;
use crate::simulation::Flow;

/// The waste, in margins, that a step's length aims at, and the most that is accepted.
const WASTE: [f64; 2] = [1.0, 3.0];
/// The boxes in which the checker must show a face. A face that needs more gets a wider margin.
const BOXES: usize = 300;
/// The factor on a margin that proved too small, and how often that is tried before the step is shortened.
const BOOST: f64 = 3.0;
const BOOSTS: usize = 4;
/// The shortest step as a share of its segment, and the longest as a share of the period if the field depends on time.
const SHORTEST: f64 = 1e-9;
const LONGEST: f64 = 0.125;
/// A state this many scales beyond what simulation reaches has run away.
const RUNAWAY: f64 = 10.0;
/// Tolerances are for a width of at least this share of a state's swing.
const FLOOR: f64 = 0.1;
/// Near a wall they are for its distance from that, down to this share of the swing.
const FLOOR_AT_WALL: f64 = 1e-3;

/// How a tube is built.
#[derive(Clone, Copy)]
pub struct Manner {
    /// See [`Task::precision`].
    pub precision: f64,
    /// Whether each step is put to the checker. If not, the tube only foretells what one that is will show.
    pub is_checked: bool,
    /// Whether a step is made as for the checker, even if it is not put to it.
    pub is_probed: bool,
    /// The most faces that may be drafted, summed over all steps.
    pub budget: usize,
    pub deadline: Instant,
}

pub struct March<'a> {
    pub template: &'a Template<'a>,
    pub manner: Manner,
    pub section: Section,
    pub steps: Vec<FaceStep>,
    /// The faces drafted so far.
    pub spent: usize,
    /// The size of each state's movements at present.
    pub swings: Vec<f64>,
    /// The time that the next step should take.
    pub length: f64,
    peaks: Vec<Vec<Peak>>,
    boosts: Vec<f64>,
}

/// The least width of each state that tolerances are measured by, given its range.
pub fn floors(template: &Template, swings: &[f64], ranges: impl Iterator<Item = [f64; 2]>) -> Vec<f64> {
    let floor = |(i, ([_, high], &swing)): (usize, ([f64; 2], &f64))| {
        FLOOR * template.wall(i)[0].map_or(swing, |wall| (high - wall).clamp(FLOOR_AT_WALL * swing, swing))
    };
    ranges.zip(swings).enumerate().map(floor).collect()
}

fn region<'a>(polytope: &Polytope<'a>, host: Option<&Polytope<'a>>, moment: Moment) -> Region<'a> {
    host.map_or_else(|| polytope.region(moment), |host| gaps::region(polytope, host, moment))
}

/// The faces of a flow that the checker doubts, each with a point near the fault. There is no list if the field or a wall
/// fails, or the work runs out.
pub fn doubts(judge: &Judge, polytope: &Polytope, host: Option<&Polytope>) -> Option<Vec<(usize, Vec<f64>)>> {
    let region = region(polytope, host, Moment::During);
    if !polytope.is_gap {
        judge.check_walls(polytope.system, &polytope.tube.walls, &region).ok()?;
    }
    let doubt = |face: usize| {
        let sides = judge.leak(&region, Locus::Face(face), &region.faces[face].0).transpose()?;
        Some(sides.ok().map(|sides| (face, sides.iter().map(|side| side.middle()).collect())))
    };
    let faces = (0..2 * polytope.step.ends.len()).into_par_iter().with_min_len(8);
    faces.filter(|face| !polytope.is_gap || face % 2 == 1).filter_map(doubt).collect()
}

impl<'a> March<'a> {
    pub fn new(template: &'a Template, manner: Manner, section: Section) -> Self {
        let (survey, faces) = (&template.knowledge.survey, template.faces());
        let (swings, length) = (survey.swings(0).to_vec(), 0.1 / survey.speed.max(survey.rate));
        let (peaks, boosts) = (vec![Vec::new(); faces], vec![1.0; faces]);
        Self { template, manner, section, steps: Vec::new(), spent: 0, swings, length, peaks, boosts }
    }

    pub fn floors(&self) -> Vec<f64> {
        floors(self.template, &self.swings, ranges(self.template, &self.section.ends))
    }

    fn task<'b>(&'b self, span: Span, host: Option<&'b Polytope>, floors: &'b [f64]) -> Task<'b> {
        let (template, precision) = (self.template, self.manner.precision);
        Task {
            template,
            host,
            span,
            start: &self.section,
            floors,
            precision,
            boosts: &self.boosts,
            is_checked: self.manner.is_checked || self.manner.is_probed,
        }
    }

    /// A step over a span, or else the factor by which to shorten it.
    fn attempt(&mut self, span: Span, host: Option<&Polytope>) -> Result<Draft, f64> {
        let floors = self.floors();
        for _ in 0..BOOSTS {
            self.spent += self.template.faces();
            let draft = draft(&self.task(span, host, &floors), &self.peaks).ok_or(0.4)?;
            if draft.waste > WASTE[1] {
                return Err((WASTE[0] / draft.waste).sqrt().max(0.2));
            }
            let judge = Judge { maps: self.template.maps(), boxes: BOXES, work: &Work::new(u64::MAX) };
            let doubts = match self.manner.is_checked {
                true => doubts(&judge, &self.template.polytope(&draft.step), host).ok_or(0.4)?,
                false => Vec::new(),
            };
            if doubts.is_empty() {
                return Ok(draft);
            }
            for (face, point) in doubts {
                self.boosts[face] *= BOOST;
                if face >= self.template.first_active() {
                    self.peaks[face].push(Peak { point, ..Peak::default() });
                }
            }
        }
        self.boosts.iter_mut().for_each(|boost| *boost = boost.sqrt());
        Err(0.4)
    }

    fn has_run_away(&self) -> bool {
        let survey = &self.template.knowledge.survey;
        let is_far = |(([low, high], reach), scale): (([f64; 2], &crate::arith::Interval), &f64)| {
            (reach.low() - low).max(high - reach.high()) > RUNAWAY * scale
        };
        !self.template.is_gap
            && ranges(self.template, &self.section.ends).zip(&survey.reach).zip(&survey.scales).any(is_far)
    }

    /// Follows the flow over a span. It fails if the tube runs away, or the budget or the time runs out.
    pub fn flow(&mut self, Span(segment, mut from, end): Span, host: Option<&Polytope>) -> Option<()> {
        let system = self.template.system;
        let duration = system.segments[segment % system.segments.len()].length.middle();
        let longest = if system.dynamics.uses_time() { LONGEST * system.period.middle() } else { f64::INFINITY };
        while from < end {
            let pieces = ((end - from) * duration / self.length.min(longest) - 0.05).ceil().max(1.0);
            let share = (end - from) / pieces;
            let is_stuck = pieces > 1.0 && share < SHORTEST;
            if is_stuck
                || self.spent > self.manner.budget
                || Instant::now() > self.manner.deadline
                || self.has_run_away()
            {
                return None;
            }
            let to = if pieces == 1.0 { end } else { to_quantum(from + share, 0.05 * share) };
            match self.attempt(Span(segment, from, to), host) {
                Ok(Draft { step, end, peaks, waste }) => {
                    let next = share * duration * (WASTE[0] / waste.max(0.0)).sqrt().min(1.6);
                    // A step cut short by the end of the span says nothing against a longer one.
                    self.length = if waste < WASTE[0] { next.max(self.length) } else { next };
                    (self.section, self.peaks, from) = (end, peaks, to);
                    self.boosts.iter_mut().for_each(|boost| *boost = boost.powf(0.75));
                    self.steps.push(step);
                }
                Err(factor) => self.length = share * duration * factor,
            }
        }
        Some(())
    }

    /// Makes the jump at a position among those of a segment.
    pub fn jump(&mut self, segment: usize, position: usize, host: Option<&Polytope>) -> Option<()> {
        let (template, system, floors) = (self.template, self.template.system, self.floors());
        let (step, precision) = (self.section.before_jump(template, segment, position), self.manner.precision);
        let (task, jump) =
            (self.task(step.span, host, &floors), system.segments[segment % system.segments.len()].jumps[position]);
        let extents = task.extents();
        let domain = task.domain(&template.maps().jumps[jump][0], 0.0, self.section.hull(template), &extents);
        let support = |plane: &Plane| {
            let rest = Plane { normal: Vec::new(), offset: plane.offset };
            let mut peaks = Vec::new();
            let found = domain.follow(&Function { weights: &plane.normal, plane: &rest }, None, &mut peaks, 0.0, true);
            found.map_or(f64::NAN, |()| peaks[0].value)
        };
        let sheared = |basis: &Basis| {
            let mut flow = Flow::of_tape(system, &system.jumps[jump]);
            let map = task.linearize(&mut flow, 0.0, &[self.section.middle(template)]).jacobian;
            Some(Basis { rows: basis.sheared(template, &basis.moves(template)?, &map), center: basis.center.clone() })
        };
        let mut after = Section::around(
            template,
            self.section.basis.as_ref().and_then(sheared),
            &floors,
            0.1 * precision,
            support,
        )?;

        let widths = widths(&after.planes(template), &after.ends, &floors);
        let polytope = template.polytope(&step);
        let (region, work) = (region(&polytope, host, Moment::End), Work::new(u64::MAX));
        let judge = Judge { maps: template.maps(), boxes: BOXES, work: &work };
        let mut misses = |section: &Section| {
            self.spent += template.faces();
            judge.misses(&region, Some(&polytope), &template.polytope(&section.before_jump(template, segment, 0))).ok()
        };
        // A conserved sum must keep its very ends.
        let is_kept = |face: usize| {
            template.may_rest[face] && (after.ends[face] - self.section.ends[face]).abs() < precision * widths[face]
        };
        let kept: Vec<usize> = (0..template.faces()).filter(|&face| is_kept(face)).collect();
        kept.iter().for_each(|&face| after.ends[face] = self.section.ends[face]);
        for round in 0.. {
            let missed = if self.manner.is_checked || !kept.is_empty() { misses(&after)? } else { Vec::new() };
            if missed.is_empty() {
                break;
            } else if round == 3 * BOOSTS || missed.iter().any(|&face| face >= template.faces()) {
                return None;
            }
            missed.iter().for_each(|&face| {
                after.ends[face] = above(after.ends[face], precision * widths[face] * 2f64.powi(round as i32))
            });
            after = after.balanced(template);
        }
        self.section = after;
        self.steps.push(step);
        Some(())
    }

    /// Follows part of a segment of the lap, with its jumps if the part is the first.
    pub fn follow(&mut self, span: Span) -> Option<()> {
        let segments = &self.template.system.segments;
        let jumps = if span.1 == 0.0 { segments[span.0 % segments.len()].jumps.len() } else { 0 };
        (0..jumps).try_for_each(|position| self.jump(span.0, position, None))?;
        self.flow(span, None)
    }
}

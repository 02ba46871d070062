//! Takes one step of a tube, as long as its errors allow.
//!
//! The guide gives the step an [`aim`]. [`center`] and then [`shape`] refine their polynomials by [`newton`]'s method,
//! against the checker's own residuals. [`plan`] sets the shape's weights and slack, and [`kinks`] the lines.

pub mod aim;
pub mod center;
mod kinks;
mod newton;
pub mod plan;
mod rounds;
pub mod shape;

use aim::{Aim, Tolerance};
use center::Course;
use plan::Plan;
use shape::{Request, Shaped};

use super::floats::matrix;
use super::guide::Guide;
use super::job::{Job, Miss};
use crate::arith::chebyshev::Poly;
use crate::certificate::polynomial::Step;
use crate::check::polynomial::cell::Cell;
use crate::check::polynomial::clock::{Clock, Place};
use crate::check::polynomial::remainder::Remainders;
use crate::check::polynomial::section::Section;
use crate::check::polynomial::values::Site;
use crate::search::rounding::to_quantum;

/// The most work for one try at a step.
pub const STEP_WORK: u64 = 250_000_000;
/// How often in a row a step may be shortened.
const MAX_TRIES: usize = 16;
/// After so many tries it is shortened by at least this factor, since a stiff transient has begun.
const PATIENT_TRIES: usize = 4;
const HASTY_FACTOR: f64 = 0.25;
/// The shortest step, as a share of its segment.
const SHORTEST: f64 = 1e-11;
/// A step ends this share of its segment before a deadline.
const DEADLINE_GAP: f64 = 1e-3;
/// The factor by which the budget of the centre grows each time that no precision meets it.
const CONCESSION: f64 = 2.5;

/// Why a try at a step failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stumble {
    /// It should be shorter, by this factor.
    Long(f64),
    /// More digits do not help: the degrees are too low.
    Imprecise,
    /// An operation is undefined on the tube, or the work ran out.
    Undefined,
}

/// What one step hands on to the next.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The length to try.
    pub length: f64,
    pub longest: f64,
    /// The precision of the values, and the spare digits of the shape: in a flow, and at a jump.
    pub digits: [[f64; 2]; 2],
}

impl Pace {
    pub fn new(length: f64, longest: f64) -> Self {
        Self { length, longest, digits: [[18.0, 4.0]; 2] }
    }
}

#[derive(Clone, Debug)]
pub struct Stride {
    pub course: Course,
    pub shaped: Shaped,
    /// The size of the shape at the end.
    pub size: f64,
    /// The work that finding it took.
    pub work: u64,
}

impl Stride {
    pub fn stored(&self) -> Step {
        let Course { place, precision, kinks, family, .. } = &self.course;
        Step {
            to: place.to,
            precision: *precision,
            kinks: kinks.clone(),
            center: family.clone(),
            shape: self.shaped.shaping.clone(),
        }
    }

    pub fn last(&self) -> Section {
        Section { center: self.course.last.clone(), shape: self.shaped.last.clone() }
    }
}

/// Takes the steps of one tube.
#[derive(Clone, Copy)]
pub struct Stepper<'a> {
    pub job: Job<'a>,
    pub guide: &'a Guide,
    pub cell: &'a Cell,
    pub is_loop: bool,
    pub tolerance: Tolerance,
}

impl Stepper<'_> {
    pub fn aim(&self, place: &Place) -> Result<Aim, Miss> {
        Aim::new(self.job.system, self.guide, place, self.is_loop, self.tolerance).ok_or(Miss::Growth)
    }

    /// Runs a task at a place, and counts its work.
    pub fn at<T>(&self, place: &Place, task: impl FnOnce(Site) -> T) -> Result<T, Miss> {
        self.job.metered(STEP_WORK, |meter| task(Site { system: self.job.system, cell: self.cell, place, meter }))
    }

    pub fn request<'a>(&self, first: &'a [Poly], aim: &'a Aim, plan: Option<&'a Plan>) -> Request<'a> {
        Request { first, aim, tube: None, plan, extra: None, residual: if self.is_loop { 0.6 } else { 1.2 } }
    }

    /// The next step of about this length. The rest of the segment is shared out evenly.
    fn place(&self, clock: Clock, length: f64) -> Result<Place, Miss> {
        let system = self.job.system;
        let (left, wanted) = (1.0 - clock.fraction, length / system.segments[clock.segment].length.middle());
        let pieces = (left / wanted - 0.05).ceil().max(1.0);
        let share = if pieces > 4.0 { wanted } else { left / pieces };
        let to = match clock.jump(system) {
            Some(_) => 0.0,
            None if pieces == 1.0 => 1.0,
            None if share < SHORTEST => return Err(Miss::Steps),
            None => to_quantum(clock.fraction + share, 0.02 * share),
        };
        clock.step(system, self.before_deadline(clock).map_or(to, |mark| to.min(mark))).map_err(|_| Miss::Steps)
    }

    /// The fraction of this segment just before `settle_by`, if that is still ahead. A target is shown for whole steps.
    fn before_deadline(&self, clock: Clock) -> Option<f64> {
        let (system, segment) = (self.job.system, &self.job.system.segments[clock.segment]);
        let begun = system.period.middle() * f64::from(clock.period) + segment.start.middle();
        let fraction = (system.settle_by?.low() - begun) / segment.length.middle();
        let mark = to_quantum(fraction - DEADLINE_GAP, 0.1 * DEADLINE_GAP);
        (!self.is_loop && mark > clock.fraction + 0.5 * DEADLINE_GAP).then_some(mark)
    }

    /// One try. The lines of the kinks and the tube depend on one another, so they are found in turn.
    fn attempt(
        &self,
        site: Site,
        section: &Section,
        request: Request,
        concession: f64,
        digits: &mut [f64; 2],
    ) -> Result<Stride, Stumble> {
        let (aim, is_jump, started) = (request.aim, site.place.jump.is_some(), site.meter.count());
        let size = aim.size(&matrix(&section.shape, Poly::mean));
        let budgets: Vec<f64> = aim.defects(size).into_iter().map(|budget| budget * concession).collect();
        let (mut lines, mut changes) = (kinks::first_lines(site, section), 0);
        let mut course = loop {
            let course = center::solve(site, &section.center, &budgets, &lines, &mut digits[0])?;
            if lines.is_empty() {
                break course;
            }
            let remainders = Remainders::new(site, site.place.tape(site.system), &course.linear, &section.shape, 1e-3);
            let ranges = remainders.map_err(|_| Stumble::Undefined)?.ramps;
            if let Some(share) = kinks::before_crossing(site, &course.linear, &ranges, aim, size).filter(|_| !is_jump) {
                return Err(Stumble::Long(share));
            }
            match kinks::better(&lines, &ranges).filter(|_| changes < 3) {
                Some(better) => (lines, changes) = (better, changes + 1),
                None => break course,
            }
        };
        let shaped = shape::solve(site, &mut course, request, &mut digits[1])?;
        if site.meter.is_full() {
            return Err(Stumble::Undefined);
        }
        let after = aim.size(&matrix(&shaped.last, Poly::mean));
        Ok(Stride { course, shaped, size: after, work: site.meter.count() - started })
    }

    /// The step from a section. `plan` gives the plan that a place must keep to, if any.
    pub fn step<'p>(
        &self,
        clock: Clock,
        section: &Section,
        pace: &mut Pace,
        plan: impl Fn(&Place) -> Option<&'p Plan>,
    ) -> Result<Stride, Miss> {
        let (mut concession, mut miss) = (1.0, Miss::Steps);
        for tries in 0..MAX_TRIES {
            let place = self.place(clock, pace.length.min(pace.longest))?;
            let (aim, length, kind) = (self.aim(&place)?, place.length.middle(), usize::from(place.jump.is_some()));
            let (request, mut digits) = (self.request(&section.shape, &aim, plan(&place)), pace.digits[kind]);
            let outcome = self.at(&place, |site| self.attempt(site, section, request, concession, &mut digits))?;
            let factor = match outcome {
                Ok(stride) => {
                    pace.digits[kind] = digits;
                    let next = length
                        * stride.course.stretch.min(stride.shaped.stretch).min(if tries > 0 { 1.2 } else { 2.0 });
                    // A step that the end of its segment cut short says nothing against a longer one.
                    if place.jump.is_none() && (place.to < 1.0 || next < length || next > pace.length) {
                        pace.length = next;
                    }
                    return Ok(stride);
                }
                Err(Stumble::Long(factor)) => {
                    // It was the length, and not the precision, that the earlier tries lacked.
                    concession = if factor < 0.5 && place.jump.is_none() { 1.0 } else { concession };
                    factor
                }
                Err(Stumble::Imprecise) => {
                    concession *= if tries > 0 || place.jump.is_some() { CONCESSION } else { 1.0 };
                    0.6
                }
                Err(Stumble::Undefined) => {
                    miss = Miss::Growth;
                    0.3
                }
            };
            match place.jump {
                Some(_) if concession == 1.0 || tries > 4 => break,
                Some(_) => {}
                None => pace.length = length * if tries < PATIENT_TRIES { factor } else { factor.min(HASTY_FACTOR) },
            }
        }
        Err(miss)
    }
}

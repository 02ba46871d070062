//! Chooses how far each face moves in one step.
//!
//! A face's *speed* is the most that its function grows with `s` anywhere on it. Its end is a quadratic in `s`, which must
//! rise faster than that by a margin. This is asked at the start, the middle and the end of the step. The speeds depend
//! on all the ends, so they are linearised, solved for and found again, as in Newton's method. That allows steps that are
//! long for the system's fastest modes.

use super::climb::{Facet, Function, Peak};
use super::frame::{Basis, through};
use super::hull::{Hull, Plane, dot};
use super::section::{Section, above, ranges, widths};
use super::task::Task;
use super::template::Template;
use crate::certificate::faces::{Controls, FaceStep};
use crate::check::faces::polynomial::{Affine, Polynomial};
use crate::search::rounding::to_quantum;
use crate::simulation::Vector;

const NEWTON_ROUNDS: usize = 5;
const SWEEPS: usize = 40;
/// Newton's method stops once no speed changes by more than a margin, and no end by more than this many.
const SETTLED: f64 = 4.0;
/// A speed is found to within this share of the margin.
const CLIMB_TOLERANCE: f64 = 0.1;
/// The margin of a face near a wall is for a width of twice its distance from it, plus this share of the true width.
const NEAR_WALL: f64 = 0.02;
/// However short a step is, its margin is this share of the precision. Otherwise a jump in a speed would stop the steps.
const LEAST_MARGIN: f64 = 2e-3;
/// Where a cubic that is 0 at the three instants is furthest from it, and the share of a margin that must be left there.
const PROBES: [f64; 2] = [0.21, 0.79];
const LEFT_AT_PROBES: f64 = 0.5;

/// A step that has been found, but not checked.
pub struct Draft {
    pub step: FaceStep,
    pub end: Section,
    /// The local maxima on each face at the end.
    pub peaks: Vec<Vec<Peak>>,
    /// How much faster than they must the faces move, in margins. It grows with the square of the step's length.
    pub waste: f64,
}

/// The faces at one instant of a step.
struct Instant {
    s: f64,
    planes: Vec<Plane>,
    /// Their derivatives by `s`.
    drifts: Vec<Plane>,
    /// The ends for which `peaks` were found.
    ends: Vec<f64>,
    peaks: Vec<Vec<Peak>>,
}

impl Instant {
    fn new(template: &Template, functions: &[Vec<Affine>; 2], s: f64, peaks: &[Vec<Peak>]) -> Self {
        let [planes, drifts] = functions.each_ref().map(|functions| template.planes(functions, s));
        Self { s, planes, drifts, ends: Vec::new(), peaks: peaks.to_vec() }
    }

    /// A face's speed for other ends, to first order, less the part from its own rise above `start`, and the factor of
    /// that rise.
    fn speed(&self, face: usize, ends: &[f64], start: f64, is_gap: bool) -> (f64, f64) {
        let peak = &self.peaks[face][0];
        peak.slopes.iter().fold((peak.value, 0.0), |(speed, own), &(other, slope)| match other | usize::from(is_gap) {
            other if other == face => (speed + slope * (start - self.ends[face]), own + slope),
            other => (speed + slope * (ends[other] - self.ends[other]), own),
        })
    }
}

/// The state of Newton's method. Each list has an entry for each face.
struct Solver<'a> {
    task: &'a Task<'a>,
    template: &'a Template<'a>,
    /// The faces' functions, and their derivatives by `s`.
    functions: [Vec<Affine>; 2],
    widths: Vec<f64>,
    margins: Vec<f64>,
    /// The same, with what has been added to those that proved too small.
    raised: Vec<f64>,
    /// The ends at the start, the middle and the end.
    ends: [Vec<f64>; 3],
    /// How much faster than it must each face moves, on average.
    slack: Vec<f64>,
}

impl Solver<'_> {
    /// Of some faces, those that are solved for. Of gaps, the low ones mirror the high.
    fn own(&self, faces: std::ops::Range<usize>) -> impl Iterator<Item = usize> + use<> {
        let is_gap = self.template.is_gap;
        faces.filter(move |face| !is_gap || face % 2 == 1)
    }

    fn active(&self) -> impl Iterator<Item = usize> + use<> {
        self.own(self.template.first_active()..self.template.faces())
    }

    fn set(&mut self, instant: usize, face: usize, end: f64) {
        (self.ends[instant][face], self.ends[instant][face ^ usize::from(self.template.is_gap)]) = (end, end);
    }

    /// A face's end at `s`, and its slope.
    fn end(&self, face: usize, s: f64) -> (f64, f64) {
        let [start, middle, end] = self.ends.each_ref().map(|ends| ends[face]);
        let (slope, bend) = (4.0 * (middle - start) - (end - start), 2.0 * (end - start) - 4.0 * (middle - start));
        (start + s * (slope + s * bend), slope + 2.0 * s * bend)
    }

    /// The polytope that the active faces leave at an instant.
    fn hull(&self, instant: &Instant) -> Hull {
        let mut ends: Vec<f64> = (0..self.widths.len()).map(|face| self.end(face, instant.s).0).collect();
        let sides = self.template.sides(ranges(self.template, &ends));
        ends[..self.template.first_active()].fill(f64::INFINITY);
        Hull::new(&instant.planes, &ends, sides)
    }

    /// Finds the speeds at an instant, for the present ends.
    fn measure(&self, instant: &mut Instant) -> Option<()> {
        let is_thorough = instant.s == 1.0 || instant.peaks[self.template.faces() - 1].is_empty();
        let (extents, length) = (self.task.extents(), self.task.clock().length.middle());
        let domain = self.task.domain(&self.template.maps().field, instant.s, self.hull(instant), &extents);
        instant.ends = (0..self.widths.len()).map(|face| self.end(face, instant.s).0).collect();
        for face in self.active() {
            let (plane, width) = (&instant.planes[face], instant.ends[face] + instant.ends[face ^ 1]);
            let weights: Vec<f64> = plane.normal.iter().map(|entry| entry * length).collect();
            let function = Function { weights: &weights, plane: &instant.drifts[face] };
            let facet = Facet { position: face, plane, width: width.max(1e-3 * self.widths[face]) };
            domain.follow(
                &function,
                Some(facet),
                &mut instant.peaks[face],
                CLIMB_TOLERANCE * self.margins[face],
                is_thorough,
            )?;
        }
        Some(())
    }

    /// Draws each face that does not touch the first section in, until it nearly does.
    fn tighten(&mut self, first: &Instant) {
        let hull = self.hull(first);
        for face in self.active() {
            let (support, room) = (hull.support(&first.planes[face]), 1e-3 * self.task.precision * self.widths[face]);
            if support + 10.0 * room < self.ends[0][face] {
                (0..3).for_each(|instant| self.set(instant, face, above(support, room)));
            }
        }
    }

    /// The share of a face's margin that is left if it is near a wall, where small distances may grow manyfold.
    fn nearness(&self, plane: &Plane, point: &[f64], extents: &[f64]) -> f64 {
        let (mut near, mut whole) = (0.0, 0.0);
        for (i, &entry) in plane.normal.iter().enumerate() {
            let (extent, wall) = (extents[i].max(self.task.floors[i]), self.template.wall(i)[usize::from(entry > 0.0)]);
            let share = wall.map_or(1.0, |wall| (NEAR_WALL + 2.0 * (wall - point[i]).abs() / extent).min(1.0));
            (near, whole) = (near + share * (entry * extent).powi(2), whole + (entry * extent).powi(2));
        }
        if whole > 0.0 { near / whole } else { 1.0 }
    }

    /// How much a face's distance from the middle changes in the step, by the flow or the frame, as a share of itself.
    fn strain(&self, first: &Instant, face: usize, middle: &Vector) -> f64 {
        let (peak, own) = (&first.peaks[face][0], self.template.maps().field.first);
        let offset: Vec<f64> = peak.point[own..].iter().zip(middle).map(|(x, middle)| x - middle).collect();
        let (by_frame, width) = (dot(&first.drifts[face].normal, &offset), first.ends[face] + first.ends[face ^ 1]);
        2.0 * (dot(&peak.gradient[own..], &offset) - by_frame).abs().max(by_frame.abs())
            / width.max(1e-9 * self.widths[face])
    }

    /// Solves the linearised conditions by Gauss-Seidel sweeps, for the ends at the middle and the end of the step.
    ///
    /// With rises of `x` by the middle and `y` by the end, a quadratic has the slopes `4x - y`, `y` and `3y - 4x`. The least
    /// `y` meets the last condition exactly, and one of the other two.
    fn relax(&mut self, instants: [&Instant; 3]) -> Option<()> {
        let mut sweep = || {
            let mut is_settled = true;
            for face in self.active() {
                let (start, margin) = (self.ends[0][face], self.raised[face]);
                let at_start = instants[0].peaks[face][0].value + margin;
                let [(at_middle, by_middle), (at_end, by_end)] = [1, 2]
                    .map(|k| instants[k].speed(face, &self.ends[k], start, self.template.is_gap))
                    .map(|(speed, own)| (speed + margin, own.min(0.5)));
                let trapezoid = (at_start + at_end) / (2.0 - by_end);
                let collocated = (4.0 * at_middle - by_middle * at_end) / (4.0 - by_middle * (3.0 - by_end)).max(1.0);
                let mut y = trapezoid.max(collocated);
                let mut x = 0.25 * ((3.0 - by_end) * y - at_end);
                self.slack[face] = (4.0 * x - y - at_start + 4.0 * (y - at_middle - by_middle * x)) / 6.0;
                if self.template.may_rest[face] && y > 0.0 {
                    (x, y, self.slack[face]) = (0.0, 0.0, 0.0);
                }
                let change = (start + x - self.ends[1][face]).abs() + (start + y - self.ends[2][face]).abs();
                is_settled &= change * (1.0 + by_end.abs()) <= 0.1 * margin;
                self.set(1, face, start + x);
                self.set(2, face, start + y);
            }
            is_settled
        };
        (0..SWEEPS).any(|_| sweep()).then_some(())
    }

    /// Newton's method, from speeds that have been measured.
    fn settle(&mut self, first: &Instant, later: &mut [Instant; 2]) -> Option<()> {
        for _ in 0..NEWTON_ROUNDS {
            self.relax([first, &later[0], &later[1]])?;
            let is_settled = |face: usize| {
                later.iter().zip(&self.ends[1..]).all(|(instant, ends)| {
                    let change =
                        instant.speed(face, ends, ends[face], self.template.is_gap).0 - instant.peaks[face][0].value;
                    change.abs().max((ends[face] - instant.ends[face]).abs() / SETTLED) <= self.raised[face]
                })
            };
            if self.active().all(is_settled) {
                return Some(());
            }
            later.iter_mut().try_for_each(|instant| self.measure(instant))?;
        }
        None
    }

    /// Raises the margins of the faces that are too slow between the instants, and tells whether there are any.
    fn probe(&mut self, instants: [&Instant; 2]) -> Option<bool> {
        let mut deficits = vec![0.0_f64; self.widths.len()];
        for (s, near) in PROBES.into_iter().zip(instants) {
            let mut instant = Instant::new(self.template, &self.functions, s, &near.peaks);
            self.measure(&mut instant)?;
            for face in self.active().filter(|&face| !self.template.may_rest[face] || self.end(face, s).1 != 0.0) {
                let left = self.end(face, s).1 - instant.peaks[face][0].value;
                if left < LEFT_AT_PROBES * self.margins[face] {
                    deficits[face] = deficits[face].max(self.margins[face] - left);
                }
            }
        }
        self.raised.iter_mut().zip(&deficits).for_each(|(margin, deficit)| *margin += deficit);
        Some(deficits.iter().any(|&deficit| deficit > 0.0))
    }

    /// Puts the faces that only enclose the polytope a little outside it.
    fn enclose(&mut self, instants: [&Instant; 3]) {
        for (k, (instant, hull)) in instants.map(|instant| (instant, self.hull(instant))).into_iter().enumerate() {
            for face in self.own(0..self.template.first_active()) {
                self.raised[face] = self.task.precision * self.task.boosts[face] * self.widths[face];
                self.set(k, face, above(hull.support(&instant.planes[face]), self.raised[face]));
            }
        }
    }

    /// A face's end as the certificate has it, rounded to well within its margin.
    fn controls(&self, face: usize, last: &Instant) -> Controls {
        let (source, sign) =
            (face | usize::from(self.template.is_gap), if face.is_multiple_of(2) { -1.0 } else { 1.0 });
        let stiffness =
            last.peaks[source].first().map_or(0.0, |peak| peak.slopes.iter().map(|slope| slope.1.abs()).sum());
        let round = |value: f64| to_quantum(value, 0.02 * self.raised[source] / (1.0 + stiffness));
        let [start, middle, end] = self.ends.each_ref().map(|ends| sign * ends[source]);
        through([start, middle, if end == start { start } else { round(end) }], round)
    }

    fn waste(&self) -> f64 {
        let wastes = |faces| self.own(faces).map(|face| self.slack[face] / self.margins[face]).collect::<Vec<_>>();
        let (template, first) = (self.template, self.template.first_in_fan());
        // A face of a fan wastes much for a moment, when its worst point goes from one end to the other.
        let in_fan = wastes(first..template.faces());
        let mean = in_fan.iter().sum::<f64>() / in_fan.len().max(1) as f64;
        wastes(template.first_active()..first).into_iter().fold(mean, f64::max)
    }
}

/// Finds a step, from the local maxima at the end of the last. It fails if the step is too long for Newton's method.
pub fn draft(task: &Task, peaks: &[Vec<Peak>]) -> Option<Draft> {
    let (template, start) = (task.template, task.start);
    let (mut frame, mut basis) = (None, None);
    if let Some(first) = &start.basis {
        let [middle, last] = task.bases(first)?;
        (frame, basis) = (Some(Basis::frame(template, [first, &middle, &last])), Some(last));
    }
    let functions = template.functions(frame.clone());
    let derivatives = functions.iter().map(|function| function.map(Polynomial::derivative)).collect();
    let functions = [functions, derivatives];
    let mut first = Instant::new(template, &functions, 0.0, peaks);
    let widths = widths(&first.planes, &start.ends, task.floors);
    let least = (task.clock().length.middle() * template.knowledge.survey.rate).max(LEAST_MARGIN);
    let margins: Vec<f64> = widths.iter().map(|width| task.precision * width * least).collect();
    let (raised, slack, ends) = (margins.clone(), vec![0.0; widths.len()], [(); 3].map(|()| start.ends.clone()));
    let mut solver = Solver { task, template, functions, widths, margins, raised, ends, slack };

    solver.tighten(&first);
    solver.measure(&mut first)?;
    let (center, extents) = (start.middle(template), task.extents());
    for face in solver.active() {
        solver.margins[face] *= (solver.strain(&first, face, &center) / least).max(1.0)
            * solver.nearness(&first.planes[face], &first.peaks[face][0].point, &extents);
        solver.raised[face] = solver.margins[face] * task.boosts[face];
    }
    solver.relax([&first; 3])?;
    let mut later = [0.5, 1.0].map(|s| Instant::new(template, &solver.functions, s, &first.peaks));
    later.iter_mut().try_for_each(|instant| solver.measure(instant))?;
    solver.settle(&first, &mut later)?;
    let waste = solver.waste();
    if task.is_checked && solver.probe([&first, &later[1]])? {
        solver.settle(&first, &mut later)?;
    }
    if basis.is_some() {
        solver.enclose([&first, &later[0], &later[1]]);
    }

    let [_, last] = later;
    let ends: Vec<_> = (0..template.faces())
        .step_by(2)
        .map(|face| [face, face + 1].map(|face| solver.controls(face, &last)))
        .collect();
    let at_end = ends.iter().flat_map(|[low, high]| [-low[low.len() - 1], high[high.len() - 1]]).collect();
    let is_finite = ends.as_flattened().iter().flatten().all(|control| control.is_finite());
    let step = FaceStep { span: task.span, jump: None, frame, ends };
    is_finite.then_some(Draft { step, end: Section { basis, ends: at_end }, peaks: last.peaks, waste })
}

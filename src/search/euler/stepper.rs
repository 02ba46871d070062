//! Carries a ball along the Euler polygon, finding for each run of steps the zone that holds it.

use super::norm::FixedNorm;
use crate::certificate::{EulerStep, NormBall, Rate, Span};
use crate::check::Stage;
use crate::check::euler::{EulerRule, Polygon};
use crate::check::field::Field;
use crate::check::section::Timing;
use crate::check::tube::Rule;
use crate::search::rounding::{to_digits, to_quantum};
use crate::search::scene::Scene;
use crate::search::setback::{Cause, Setback, check_bounds};
use crate::search::tube::rate::find_rate;
use crate::simulation::linalg::speed;
use crate::simulation::{Flow, Vector};

/// Shares of the margin: for the error of Euler's method, the first room in a zone, the rate, and rounding.
const STEP_ERROR: f64 = 0.7;
const ZONE_ROOM: f64 = 0.15;
const RATE_RESOLUTION: f64 = 0.1;
const ROUNDING: f64 = 0.05;
/// An Euler step is at most this share of the fastest time scale, well inside the method's stability.
const STABLE_STEP: f64 = 0.3;
/// The room in a run's change of radius and in its zone, so that a checker whose enclosures differ agrees.
const PORTABILITY: f64 = 1e-3;
const ZONE_SLACK: f64 = 1.001;
/// The most zones tried for a run, each with twice the room, and the most lengths.
const ATTEMPTS: u32 = 8;
/// The radius may change by so many margins in a run, since one zone must hold all of it.
const RADIUS_CHANGE: f64 = 4.0;
/// The range that step control keeps to. A run shorter than a lap over the next is kept if it holds at all, and one
/// shorter than the last share of a lap is not retried.
const RUNS_PER_LAP: [f64; 2] = [4.0, 2000.0];
const FINE_RUNS: f64 = 1000.0;
const SHORTEST_RUN: f64 = 1e-7;
/// The usual safety factor and limits of step control, and the factor on the length after a run that fails.
const SAFETY: f64 = 0.9;
const RESIZE_LIMITS: [f64; 2] = [0.5, 2.5];
const AFTER_FAILURE: f64 = 0.3;
/// A ball that the zones' widths have inflated by `e` to this power is out of control.
const MAX_EXCESS: f64 = 6.0;
/// The most runs in a lap and Euler steps in a run, which keep within the format's limits.
const MAX_RUNS: usize = 50_000;
const MAX_COUNT: f64 = 20_000.0;
/// Unless the user chooses the step, a lap has at most about this many.
const MAX_STEPS: f64 = 60_000.0;
/// The least factor on the length of a retry, since the estimate of order fails on a run that is far too long.
const LEAST_RETRY: f64 = 0.1;
/// The bending at the start of a run is measured over this share of it.
const FIRST_INSTANT: f64 = 1e-3;

pub struct Stepper<'a> {
    pub scene: &'a Scene<'a>,
    pub rule: EulerRule,
    pub norm: FixedNorm,
    /// The user's choice of the longest Euler step.
    pub step: Option<f64>,
    /// The share of the radius that each kind of error may take.
    pub margin: f64,
}

/// The end of a tube so far.
pub struct TubeEnd {
    pub ball: NormBall,
    /// The length of run to try next.
    pub length: f64,
}

/// A run that holds.
struct Run {
    step: EulerStep,
    /// The factor by which it should have been longer.
    resize: f64,
    /// How much the width of the zone adds to `λ`, and the operation most to blame.
    excess: f64,
    culprit: Option<usize>,
}

impl Stepper<'_> {
    /// The size against which errors are judged.
    fn reference_radius(&self, ball: &NormBall) -> f64 {
        ball.radius.max(self.norm.steady())
    }

    /// The span and the number of Euler steps of a run of about this length.
    fn plan(&self, ball: &NormBall, segment: usize, from: f64, length: f64) -> (Span, u32) {
        let scene = self.scene;
        if let Some(step) = self.step {
            // The segment is cut into equal steps, so a switch never falls inside one.
            let whole = scene.system.segments[segment].length.middle();
            let total = (whole / step * (1.0 - 1e-12)).ceil();
            let (done, most) = ((from * total).round(), (length * total / whole).floor().clamp(1.0, MAX_COUNT));
            let count = ((total - done) / ((total - done) / most).ceil()).ceil();
            return (Span(segment, from, (done + count) / total), count as u32);
        }
        let span = scene.span(segment, from, length);
        let ((time, length), mut flow) = (scene.times(span), Flow::new(scene.system));
        let start = Vector::from_column_slice(&ball.center);
        let slope = flow.outputs(segment, time, &ball.center, &[]);
        let fastest = speed(&flow.jacobians(segment, time, &ball.center, &[]).0);
        let mut bending = |x: f64| {
            let later = flow.outputs(segment, time + x, (&start + &slope * x.min(1.0 / fastest)).as_slice(), &[]);
            (&self.norm.whiten * (later - &slope)).norm() / x
        };
        let bending = bending(FIRST_INSTANT * length).max(bending(length));
        let step = (STEP_ERROR * self.margin * self.norm.contraction * self.reference_radius(ball) / bending)
            .max(scene.lap / MAX_STEPS);
        (span, (length / step.min(STABLE_STEP / fastest)).ceil().clamp(1.0, MAX_COUNT) as u32)
    }

    /// Remark 2's search: guess a zone, bound `λ` and so `δ` on it, and widen it until it holds the run.
    fn run(&self, ball: &NormBall, (span, count): (Span, u32), stage: Stage, time: f64) -> Result<Run, Cause> {
        let (system, (phase, length)) = (self.scene.system, self.scene.times(span));
        let polygon = Polygon::walk(system, &Timing::of(system, span), &ball.center, count);
        let (size, states) = (self.reference_radius(ball), ball.center.len());
        let room = ROUNDING * self.margin * (self.norm.contraction * length).min(1.0);
        let round = |(i, &value): (usize, &f64)| {
            to_quantum(value, room * size / (states as f64 * self.norm.whiten.column(i).norm()))
        };
        let end = NormBall { center: polygon.last.iter().enumerate().map(round).collect(), radius: ball.radius };
        let mut flow = Flow::new(system);
        let rates = [0.0, 0.5, 1.0].map(|x| {
            let point: Vec<f64> = ball.center.iter().zip(&end.center).map(|(a, b)| a + x * (b - a)).collect();
            self.norm.rate(&flow.jacobians(span.0, phase + x * length, &point, &[]).0)
        });
        let highest = rates.into_iter().fold(f64::MIN, f64::max);
        let variation = highest - 0.25 * (rates[0] + 2.0 * rates[1] + rates[2]);

        // The first guess ignores the width of the zone.
        let mut step =
            EulerStep { span, count, zone: ball.radius, rate: Rate { value: highest, weights: Vec::new() }, end };
        let piece_of = |step: &EulerStep| self.rule.piece(system, ball, step).map_err(Cause::Checker);
        let (_, mut needed) = self.rule.reach(system, ball, &step, &piece_of(&step)?, &polygon);
        let mut culprit = None;
        for attempt in 0..ATTEMPTS {
            step.zone = to_digits(needed * (1.0 + ZONE_ROOM * self.margin * f64::from(1 << attempt)), 5);
            if !step.zone.is_finite() {
                break;
            }
            let piece = piece_of(&step)?;
            let field = Field::new(system, &piece).map_err(Cause::Checker)?;
            step.rate = find_rate(&field, &piece, RATE_RESOLUTION * self.margin * self.norm.contraction)
                .ok_or(Cause::Growth(culprit))?;
            let weights = &step.rate.weights[1..];
            culprit = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]));
            let at_end;
            (at_end, needed) = self.rule.reach(system, ball, &step, &piece, &polygon);
            let padding = room * at_end + PORTABILITY * (at_end - ball.radius * (step.rate.value * length).exp()).abs();
            if needed * ZONE_SLACK + padding < step.zone {
                step.end.radius = to_quantum(at_end + 1.5 * padding, padding);
                check_bounds(system, &piece, stage, time)?;
                let (sag, change) = (needed - at_end.max(ball.radius), (at_end - ball.radius).abs());
                let resize =
                    (self.margin * size / sag.max(0.0)).sqrt().min(RADIUS_CHANGE * self.margin * size / change);
                let excess = step.rate.value - highest;
                let resize = resize.min(self.margin * (self.norm.contraction + excess) / variation.max(0.0));
                return Ok(Run { step, resize, excess, culprit });
            }
        }
        Err(Cause::Growth(culprit))
    }

    /// The next run, shortened until it holds and is not wasteful.
    fn advance(
        &self,
        tube_end: &mut TubeEnd,
        (segment, from): (usize, f64),
        stage: Stage,
        time: f64,
    ) -> Result<Run, Cause> {
        let mut attempt = 0;
        loop {
            let (span, count) = self.plan(&tube_end.ball, segment, from, tube_end.length);
            let length = self.scene.times(span).1;
            attempt += 1;
            let is_last =
                attempt == ATTEMPTS || length < SHORTEST_RUN * self.scene.lap || (self.step.is_some() && count == 1);
            match self.run(&tube_end.ball, (span, count), stage, time) {
                Ok(run) if run.resize > RESIZE_LIMITS[0] || is_last || length < self.scene.lap / FINE_RUNS => {
                    let next = length * (SAFETY * run.resize).clamp(RESIZE_LIMITS[0], RESIZE_LIMITS[1]);
                    let earlier = if span.2 == 1.0 && run.resize > 2.0 { tube_end.length } else { 0.0 };
                    tube_end.length =
                        next.max(earlier).clamp(self.scene.lap / RUNS_PER_LAP[1], self.scene.lap / RUNS_PER_LAP[0]);
                    return Ok(run);
                }
                Err(cause) if is_last => return Err(cause),
                result => tube_end.length = length * result.map_or(AFTER_FAILURE, |run| run.resize.max(LEAST_RETRY)),
            }
        }
    }

    /// Carries `end` through a lap, on the spans of `pattern` if it has any.
    pub fn lap(&self, tube_end: &mut TubeEnd, pattern: &[EulerStep], stage: Stage) -> Result<Vec<EulerStep>, Setback> {
        let scene = self.scene;
        let (mut steps, mut time, mut excess) = (Vec::<EulerStep>::new(), 0.0, 0.0);
        for segment in (0..scene.orbit.periods).flat_map(|_| 0..scene.system.segments.len()) {
            let mut from = 0.0;
            while from < 1.0 {
                let run = match pattern.get(steps.len()) {
                    _ if scene.is_late() => Err(Cause::TimedOut),
                    _ if steps.len() >= MAX_RUNS => Err(Cause::Steps),
                    Some(step) => self.run(&tube_end.ball, (step.span, step.count), stage, time),
                    None => self.advance(tube_end, (segment, from), stage, time),
                };
                let fail = |cause| Setback::new(stage, time, &tube_end.ball.center, cause);
                let run = run.map_err(fail)?;
                let length = scene.times(run.step.span).1;
                excess = f64::max(0.0, excess + (run.excess - self.norm.contraction) * length);
                if excess > MAX_EXCESS {
                    return Err(fail(Cause::Growth(run.culprit)));
                }
                (tube_end.ball, from, time) = (run.step.end.clone(), run.step.span.2, time + length);
                steps.push(run.step);
            }
        }
        Ok(steps)
    }
}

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

const MAX_RUNS: usize = 50_000;
const MAX_COUNT: f64 = 20_000.0;
/// Unless the user chooses the step, a lap has at most about this many.
const MAX_STEPS: f64 = 60_000.0;

pub struct Walker<'a> {
    pub scene: &'a Scene<'a>,
    pub rule: EulerRule,
    pub norm: FixedNorm,
    /// The user's choice of the longest Euler step.
    pub step: Option<f64>,
    /// The share of the radius that each kind of error may take.
    pub margin: f64,
}

/// The end of a tube so far.
pub struct Head {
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

impl Walker<'_> {
    /// The size against which errors are judged.
    fn yardstick(&self, ball: &NormBall) -> f64 {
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
        let bending = bending(1e-3 * length).max(bending(length));
        let step = (0.7 * self.margin * self.norm.pace * self.yardstick(ball) / bending).max(scene.lap / MAX_STEPS);
        (span, (length / step.min(0.3 / fastest)).ceil().clamp(1.0, MAX_COUNT) as u32)
    }

    /// Remark 2's search: guess a zone, bound `λ` and so `δ` on it, and widen it until it holds the run.
    fn run(&self, ball: &NormBall, (span, count): (Span, u32), stage: Stage, time: f64) -> Result<Run, Cause> {
        let (system, (phase, length)) = (self.scene.system, self.scene.times(span));
        let polygon = Polygon::walk(system, &Timing::of(system, span), &ball.center, count);
        let (size, states) = (self.yardstick(ball), ball.center.len());
        let room = 0.05 * self.margin * (self.norm.pace * length).min(1.0);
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
        for attempt in 0..8 {
            step.zone = to_digits(needed * (1.0 + 0.15 * self.margin * f64::from(1 << attempt)), 5);
            if !step.zone.is_finite() {
                break;
            }
            let piece = piece_of(&step)?;
            let field = Field::new(system, &piece).map_err(Cause::Checker)?;
            step.rate = find_rate(&field, &piece, 0.1 * self.margin * self.norm.pace).ok_or(Cause::Growth(culprit))?;
            let weights = &step.rate.weights[1..];
            culprit = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]));
            let at_end;
            (at_end, needed) = self.rule.reach(system, ball, &step, &piece, &polygon);
            // A little room lets another checker, whose enclosures differ, agree.
            let padding = room * at_end + 1e-3 * (at_end - ball.radius * (step.rate.value * length).exp()).abs();
            if needed * 1.001 + padding < step.zone {
                step.end.radius = to_quantum(at_end + 1.5 * padding, padding);
                check_bounds(system, &piece, stage, time)?;
                let (bow, change) = (needed - at_end.max(ball.radius), (at_end - ball.radius).abs());
                let resize = (self.margin * size / bow.max(0.0)).sqrt().min(4.0 * self.margin * size / change);
                let excess = step.rate.value - highest;
                let resize = resize.min(self.margin * (self.norm.pace + excess) / variation.max(0.0));
                return Ok(Run { step, resize, excess, culprit });
            }
        }
        Err(Cause::Growth(culprit))
    }

    /// The next run, shortened until it holds and is not wasteful.
    fn advance(&self, head: &mut Head, (segment, from): (usize, f64), stage: Stage, time: f64) -> Result<Run, Cause> {
        let mut attempt = 0;
        loop {
            let (span, count) = self.plan(&head.ball, segment, from, head.length);
            let length = self.scene.times(span).1;
            attempt += 1;
            let is_last = attempt == 8 || length < 1e-7 * self.scene.lap || (self.step.is_some() && count == 1);
            match self.run(&head.ball, (span, count), stage, time) {
                Ok(run) if run.resize > 0.5 || is_last || length < self.scene.lap / 1000.0 => {
                    let next = length * (0.9 * run.resize).clamp(0.5, 2.5);
                    let earlier = if span.2 == 1.0 && run.resize > 2.0 { head.length } else { 0.0 };
                    head.length = next.max(earlier).clamp(self.scene.lap / 2000.0, self.scene.lap / 4.0);
                    return Ok(run);
                }
                Err(cause) if is_last => return Err(cause),
                result => head.length = length * result.map_or(0.3, |run| run.resize.max(0.1)),
            }
        }
    }

    /// Carries `head` through a lap, on the spans of `pattern` if it has any.
    pub fn lap(&self, head: &mut Head, pattern: &[EulerStep], stage: Stage) -> Result<Vec<EulerStep>, Setback> {
        let scene = self.scene;
        let (mut steps, mut time, mut excess) = (Vec::<EulerStep>::new(), 0.0, 0.0);
        for segment in (0..scene.orbit.periods).flat_map(|_| 0..scene.system.segments.len()) {
            let mut from = 0.0;
            while from < 1.0 {
                let run = match pattern.get(steps.len()) {
                    _ if scene.is_late() => Err(Cause::TimedOut),
                    _ if steps.len() >= MAX_RUNS => Err(Cause::Steps),
                    Some(step) => self.run(&head.ball, (step.span, step.count), stage, time),
                    None => self.advance(head, (segment, from), stage, time),
                };
                let fail = |cause| Setback::new(stage, time, &head.ball.center, cause);
                let run = run.map_err(fail)?;
                let length = scene.times(run.step.span).1;
                excess = f64::max(0.0, excess + (run.excess - self.norm.pace) * length);
                if excess > 6.0 {
                    return Err(fail(Cause::Growth(run.culprit)));
                }
                (head.ball, from, time) = (run.step.end.clone(), run.step.span.2, time + length);
                steps.push(run.step);
            }
        }
        Ok(steps)
    }
}

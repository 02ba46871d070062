//! Strings steps together through one lap, choosing their lengths.

use super::step::{Accepted, Rejected, Stepper};
use super::tube_end::{TubeEnd, scaled};
use crate::certificate::{EllipsoidStep, Span};
use crate::check::linear::Remainder;
use crate::check::{Reason, Stage};
use crate::search::setback::{Cause, Setback, check_bounds};

/// The most tries at a step, and the share of a lap below which floats cannot place its ends.
const ATTEMPTS: usize = 30;
const SHORTEST_STEP: f64 = 1e-13;
/// The least by which a retry is shorter, at first and from the third on. A fault that shortening has not cured is
/// not one of the polynomials' order.
const SHORTENING: [f64; 2] = [0.8, 0.25];
/// A step that holds is still retried, a few times, if its length costs this multiple of the allowed growth. One
/// that repeats the last lap's gets more, since a lap closes sooner on the same steps.
const MAX_OVERESTIMATE: f64 = 2.0;
const MAX_REPEATED_OVERESTIMATE: f64 = 4.0;
const OVERESTIMATE_ATTEMPTS: usize = 6;
/// The safety factor on the length of that retry, and the least factor.
const OVERESTIMATE_SAFETY: f64 = 0.9;
const OVERESTIMATE_SHORTENING: f64 = 0.2;
/// A shorter step's range is enclosed more tightly, so one that breaks a bound is cut by this factor: down to
/// shares of the time so far and of the lap in an entry tube, and to so many pieces of the cycle.
const BOUND_SHORTENING: f64 = 0.3;
const ENTRY_RESOLUTION: [f64; 2] = [1e-3, 1e-11];
const CYCLE_PIECES: f64 = 24.0;
/// A step that would leave less than this share of itself before a hint's end is stretched to there.
const SLIVER: f64 = 0.05;
/// Steps that shrink towards one instant never get past it: so many in a row, each this share of the time.
const TINY_STEP: f64 = 1e-6;
const MAX_TINY_STEPS: usize = 300;
/// The remainders race to a pole once they have outweighed the decay by this much, and their rate is this many
/// times its mean.
const POLE_EXCESS: f64 = 0.5;
const POLE_ACCELERATION: f64 = 8.0;
/// A tube that has grown this much more than the linear flow would make it is out of control.
const RUNAWAY: f64 = 60.0;
const MAX_STEPS: usize = 30_000;
/// A segment's last step was cut short if it suggests one this many times as long.
const CUT_SHORT: f64 = 1.5;

/// What a step met, which is a good guess for the same step of a similar lap.
#[derive(Clone)]
pub struct Hint {
    period: u32,
    span: Span,
    remainders: Vec<Remainder>,
    size: f64,
}

#[derive(Clone, Default)]
pub struct Lap {
    pub steps: Vec<EllipsoidStep>,
    pub hints: Vec<Hint>,
    /// The integral of the rate at which the shape is inflated, and the remainders' part in it.
    pub inflation: f64,
    pub nonlinear: f64,
    /// The integral of each remainder's weight.
    blame: Vec<f64>,
    /// The time and the centre at which the remainders weighed most, while the tube was under control.
    worst: (f64, Vec<f64>),
}

impl Lap {
    /// The growth of the tube, blamed on the nonlinear operation that widened it most.
    pub fn growth(&self, stage: Stage) -> Setback {
        let culprit = (0..self.blame.len()).max_by(|&a, &b| self.blame[a].total_cmp(&self.blame[b]));
        Setback::new(stage, self.worst.0, &self.worst.1, Cause::Growth(culprit))
    }
}

impl Stepper<'_> {
    /// The next step from the fraction `from` of a segment, ending where `hint` does at the latest.
    fn advance(
        &mut self,
        tube_end: &TubeEnd,
        at: (u32, usize, f64),
        hint: Option<&Hint>,
        stage: Stage,
    ) -> Result<Accepted, Cause> {
        let (scene, (period, segment, from)) = (self.scene, at);
        let time = f64::from(period) * scene.system.period.middle() + scene.times(Span(segment, from, 1.0)).0;
        let is_repeat = hint.is_some_and(|hint| hint.span.1 == from);
        let (mut length, mut cause) = (tube_end.length, Cause::Steps);
        let finest = if stage == Stage::Entry {
            (ENTRY_RESOLUTION[0] * time).max(ENTRY_RESOLUTION[1] * scene.lap)
        } else {
            scene.lap / CYCLE_PIECES
        };
        for attempt in 0..ATTEMPTS {
            let mut span = scene.span(segment, from, length);
            let mut expected = tube_end.expected.clone();
            if let Some(hint) = hint {
                let is_first_try = is_repeat && attempt == 0;
                if is_first_try || span.2 > hint.span.2 - SLIVER * (span.2 - from) {
                    span.2 = hint.span.2;
                }
                if is_first_try {
                    let growth = (self.adjoint.size(time, &tube_end.section) / hint.size).powi(2);
                    expected = hint.remainders.iter().map(|remainder| scaled(remainder, growth)).collect();
                }
            }
            length = scene.times(span).1;
            if scene.is_late() {
                return Err(Cause::TimedOut);
            } else if !(span.2 > from && length > SHORTEST_STEP * scene.lap) {
                break;
            }
            let rejected = match self.attempt(tube_end, span, time, &expected) {
                Ok(accepted)
                    if accepted.overestimate > if is_repeat { MAX_REPEATED_OVERESTIMATE } else { MAX_OVERESTIMATE }
                        && attempt < OVERESTIMATE_ATTEMPTS =>
                {
                    Rejected {
                        shorten: (OVERESTIMATE_SAFETY / accepted.overestimate).max(OVERESTIMATE_SHORTENING),
                        cause: Cause::Steps,
                    }
                }
                Ok(accepted) if stage == Stage::Funnel => return Ok(accepted),
                Ok(accepted) => match check_bounds(scene.system, &accepted.piece, stage, time) {
                    Err(cause) if length > finest => Rejected { shorten: BOUND_SHORTENING, cause },
                    Err(cause) if stage == Stage::Entry => return Err(cause),
                    _ => return Ok(accepted),
                },
                Err(rejected) => rejected,
            };
            length *= rejected.shorten.min(SHORTENING[usize::from(attempt >= 2)]);
            if !matches!(rejected.cause, Cause::Steps) {
                cause = rejected.cause;
            }
        }
        Err(cause)
    }

    /// Carries `end` through a lap. Only an entry tube is held to its bounds here.
    pub fn lap(&mut self, tube_end: &mut TubeEnd, hints: &[Hint], stage: Stage) -> Result<Lap, Setback> {
        let (scene, system) = (self.scene, self.scene.system);
        let mut lap = Lap {
            blame: vec![0.0; tube_end.here.len()],
            worst: (0.0, tube_end.section.center.clone()),
            ..Lap::default()
        };
        let largest = RUNAWAY * self.adjoint.size(0.0, &tube_end.section).max(1.0);
        let (mut hints, mut time, mut peak) = (hints.iter().peekable(), 0.0, 0.0);
        // By how much the remainders have outweighed the decay, and since when.
        let (mut excess, mut since) = (0.0, 0.0);
        let segments = (0..scene.orbit.periods).flat_map(|period| (0..system.segments.len()).map(move |k| (period, k)));
        for (period, segment) in segments {
            let (mut from, mut tiny_steps) = (0.0, 0);
            while from < 1.0 {
                while hints.next_if(|hint| (hint.period, hint.span.0, hint.span.2) <= (period, segment, from)).is_some()
                {
                }
                let fail = |cause| Setback::new(stage, time, &tube_end.section.center, cause);
                let accepted = match self.advance(tube_end, (period, segment, from), hints.peek().copied(), stage) {
                    Ok(accepted) if accepted.size <= largest => accepted,
                    Ok(_) | Err(Cause::Growth(_)) => return Err(lap.growth(stage)),
                    // A tube that is already out of control is bound to meet something undefined.
                    Err(Cause::Checker(Reason::Undefined { .. }) | Cause::Steps) if excess > 1.0 => {
                        return Err(lap.growth(stage));
                    }
                    Err(cause) => return Err(fail(cause)),
                };
                let (span, weights) = (accepted.step.span, &accepted.step.weights);
                let length = scene.times(span).1;
                tiny_steps = if length < TINY_STEP * time { tiny_steps + 1 } else { 0 };
                if lap.steps.len() >= MAX_STEPS || tiny_steps > MAX_TINY_STEPS {
                    return Err(if excess > 1.0 { lap.growth(stage) } else { fail(Cause::Steps) });
                }
                let nonlinear = &weights[weights.len() - lap.blame.len()..];
                lap.blame.iter_mut().zip(nonlinear).for_each(|(blame, weight)| *blame += weight * length);
                excess = f64::max(0.0, excess + (accepted.nonlinear - scene.decay) * length);
                if excess == 0.0 {
                    since = time + length;
                } else if excess > POLE_EXCESS && accepted.nonlinear * (time - since) > POLE_ACCELERATION * excess {
                    return Err(lap.growth(stage));
                }
                if accepted.nonlinear > peak && excess < 1.0 {
                    (peak, lap.worst) = (accepted.nonlinear, (time, tube_end.section.center.clone()));
                }
                lap.inflation += accepted.inflation * length;
                lap.nonlinear += accepted.nonlinear * length;
                lap.hints.push(Hint { period, span, remainders: accepted.remainders, size: accepted.size });
                lap.steps.push(accepted.step);
                // A step cut short by the end of its segment says nothing against a longer one.
                let earlier =
                    if span.2 == 1.0 && accepted.tube_end.length > CUT_SHORT * length { tube_end.length } else { 0.0 };
                *tube_end = TubeEnd { length: accepted.tube_end.length.max(earlier), ..accepted.tube_end };
                (from, time) = (span.2, time + length);
            }
        }
        Ok(lap)
    }
}

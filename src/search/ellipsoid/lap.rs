//! Strings steps together through one lap, choosing their lengths.

use super::head::{Head, scaled};
use super::step::{Refusal, Stepper, Taken};
use crate::certificate::{EllipsoidStep, Span};
use crate::check::linear::Remainder;
use crate::check::{Reason, Stage};
use crate::search::setback::{Cause, Setback, check_bounds};

/// A tube that has grown this much more than the linear flow would make it is out of control.
const RUNAWAY: f64 = 60.0;
const MAX_STEPS: usize = 30_000;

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
        head: &Head,
        at: (u32, usize, f64),
        hint: Option<&Hint>,
        stage: Stage,
    ) -> Result<Taken, Cause> {
        let (scene, (period, segment, from)) = (self.scene, at);
        let time = f64::from(period) * scene.system.period.middle() + scene.times(Span(segment, from, 1.0)).0;
        let is_repeat = hint.is_some_and(|hint| hint.span.1 == from);
        let (mut length, mut cause) = (head.length, Cause::Steps);
        let finest = if stage == Stage::Entry { (1e-3 * time).max(1e-11 * scene.lap) } else { scene.lap / 24.0 };
        for attempt in 0..30 {
            let mut span = scene.span(segment, from, length);
            let mut expected = head.expected.clone();
            if let Some(hint) = hint {
                let is_first_try = is_repeat && attempt == 0;
                if is_first_try || span.2 > hint.span.2 - 0.05 * (span.2 - from) {
                    span.2 = hint.span.2;
                }
                if is_first_try {
                    let growth = (self.guide.size(time, &head.section) / hint.size).powi(2);
                    expected = hint.remainders.iter().map(|remainder| scaled(remainder, growth)).collect();
                }
            }
            length = scene.times(span).1;
            if scene.is_late() {
                return Err(Cause::TimedOut);
            } else if !(span.2 > from && length > 1e-13 * scene.lap) {
                break;
            }
            let refusal = match self.attempt(head, span, time, &expected) {
                Ok(taken) if taken.waste > if is_repeat { 4.0 } else { 2.0 } && attempt < 6 => {
                    Refusal { shorten: (0.9 / taken.waste).max(0.2), cause: Cause::Steps }
                }
                Ok(taken) if stage == Stage::Funnel => return Ok(taken),
                Ok(taken) => match check_bounds(scene.system, &taken.piece, stage, time) {
                    // The range of a shorter step is enclosed more tightly.
                    Err(cause) if length > finest => Refusal { shorten: 0.3, cause },
                    Err(cause) if stage == Stage::Entry => return Err(cause),
                    _ => return Ok(taken),
                },
                Err(refusal) => refusal,
            };
            // A fault that shortening has not cured is not one of the polynomials' order.
            length *= refusal.shorten.min(if attempt < 2 { 0.8 } else { 0.25 });
            if !matches!(refusal.cause, Cause::Steps) {
                cause = refusal.cause;
            }
        }
        Err(cause)
    }

    /// Carries `head` through a lap. Only an entry tube is held to its bounds here.
    pub fn lap(&mut self, head: &mut Head, hints: &[Hint], stage: Stage) -> Result<Lap, Setback> {
        let (scene, system) = (self.scene, self.scene.system);
        let mut lap =
            Lap { blame: vec![0.0; head.here.len()], worst: (0.0, head.section.center.clone()), ..Lap::default() };
        let largest = RUNAWAY * self.guide.size(0.0, &head.section).max(1.0);
        let (mut hints, mut time, mut peak) = (hints.iter().peekable(), 0.0, 0.0);
        // By how much the remainders have outweighed the decay, and since when.
        let (mut strain, mut since) = (0.0, 0.0);
        let segments = (0..scene.orbit.periods).flat_map(|period| (0..system.segments.len()).map(move |k| (period, k)));
        for (period, segment) in segments {
            let (mut from, mut crawl) = (0.0, 0);
            while from < 1.0 {
                while hints.next_if(|hint| (hint.period, hint.span.0, hint.span.2) <= (period, segment, from)).is_some()
                {
                }
                let fail = |cause| Setback::new(stage, time, &head.section.center, cause);
                let taken = match self.advance(head, (period, segment, from), hints.peek().copied(), stage) {
                    Ok(taken) if taken.size <= largest => taken,
                    Ok(_) | Err(Cause::Growth(_)) => return Err(lap.growth(stage)),
                    // A tube that is already out of control is bound to meet something undefined.
                    Err(Cause::Checker(Reason::Undefined { .. }) | Cause::Steps) if strain > 1.0 => {
                        return Err(lap.growth(stage));
                    }
                    Err(cause) => return Err(fail(cause)),
                };
                let (span, weights) = (taken.step.span, &taken.step.weights);
                let length = scene.times(span).1;
                // Steps that shrink towards one instant never get past it.
                crawl = if length < 1e-6 * time { crawl + 1 } else { 0 };
                if lap.steps.len() >= MAX_STEPS || crawl > 300 {
                    return Err(if strain > 1.0 { lap.growth(stage) } else { fail(Cause::Steps) });
                }
                let nonlinear = &weights[weights.len() - lap.blame.len()..];
                lap.blame.iter_mut().zip(nonlinear).for_each(|(blame, weight)| *blame += weight * length);
                strain = f64::max(0.0, strain + (taken.nonlinear - scene.decay) * length);
                if strain == 0.0 {
                    since = time + length;
                } else if strain > 0.5 && taken.nonlinear * (time - since) > 8.0 * strain {
                    // They are racing to a pole.
                    return Err(lap.growth(stage));
                }
                if taken.nonlinear > peak && strain < 1.0 {
                    (peak, lap.worst) = (taken.nonlinear, (time, head.section.center.clone()));
                }
                lap.inflation += taken.inflation * length;
                lap.nonlinear += taken.nonlinear * length;
                lap.hints.push(Hint { period, span, remainders: taken.remainders, size: taken.size });
                lap.steps.push(taken.step);
                // A step cut short by the end of its segment says nothing against a longer one.
                let earlier = if span.2 == 1.0 && taken.head.length > 1.5 * length { head.length } else { 0.0 };
                *head = Head { length: taken.head.length.max(earlier), ..taken.head };
                (from, time) = (span.2, time + length);
            }
        }
        Ok(lap)
    }
}

//! Finds a tube that closes after a lap, and the rates that show it to contract.

use std::ops::Range;

use rayon::prelude::*;

use super::Tuning;
use super::adjoint::{Adjoint, lap_map};
use super::lap::Lap;
use super::step::Stepper;
use super::tube_end::TubeEnd;
use crate::certificate::{Ellipsoid, EllipsoidStep, Tube};
use crate::check::Stage;
use crate::check::ellipsoid::EllipsoidRule;
use crate::check::field::Field;
use crate::check::tube::Rule;
use crate::search::scene::Scene;
use crate::search::setback::{Cause, Setback, check_bounds};
use crate::search::tube::Closed;
use crate::search::tube::rate::find_rate;
use crate::search::tube::slice::Slice;
use crate::simulation::linalg::{congruence, fixed_point, frame, steady_shape, symmetric_eigen};
use crate::simulation::{Matrix, Vector};

/// The most laps spent on closing a tube, on tightening one that closes, and on rescaling its weights. The
/// correction is Newton's but for the remainders, so a few are usual.
const CLOSING_ROUNDS: usize = 24;
const TIGHTENING_ROUNDS: usize = 6;
const RESCALING_ROUNDS: usize = 10;
/// A lap is aimed to end this share of the margin inside its start, and by this factor more after each miss.
const FIRST_ROOM: f64 = 0.7;
const ROOM_GROWTH: f64 = 1.6;
/// What a closed lap leaves of its contraction, and how much of a funnel the cycle tube may fill, so that a checker
/// whose enclosures differ agrees.
const CLOSING_SLACK: f64 = 1e-4;
const INNER_FILL: f64 = 0.999;
/// A funnel is aimed to hold the cycle tube this much enlarged, allowing for an offset of its centre up to this.
const INNER_INFLATION: f64 = 1.03;
const MAX_INNER_OFFSET: f64 = 0.7;
/// Remainders whose weights exceed this multiple of the decay leave no tube that closes.
const MAX_REMAINDER_LOAD: f64 = 1.3;
/// All the weights, in units of the decay. At 2 they would let the slowest mode grow without end, so they are
/// steered below that, by bounded factors.
const LOAD_RANGE: Range<f64> = 1.3..1.7;
const AIMED_LOAD: f64 = 1.55;
const RESCALING: [f64; 2] = [0.5, 1.2];
/// Rates are found to this share of `κ_0`, which is the size of what a step gives up anyway.
const RATE_RESOLUTION: f64 = 0.1;
/// The share of the true contraction that a funnel must prove, and at the last attempt. One that barely contracts
/// would put off the entry time. A cycle tube needs only a part of that.
const WANTED_CONTRACTION: f64 = 0.03;
const LEAST_CONTRACTION: f64 = 0.002;
const CYCLE_LENIENCE: f64 = 0.1;
/// How `Tuning::slope_share` rises while a tube does not contract. Less than the second changes nothing, since a
/// remainder's slope is a few times its radius.
const SLOPE_SHARE_STEP: f64 = 0.2;
const FIRST_SLOPE_SHARE: f64 = 0.4;
/// A funnel's outline is split by time scale until the slowest mode decays by this much. The funnel is this much
/// wider than the forecast, which ignores the disturbance.
const SLOW_DECAY: f64 = 0.05;
const FUNNEL_ROOM: f64 = 1.2;
/// The ratio between the time scales of that split, and the share of the cycle's shape that keeps a flat outline
/// definite.
const TIME_SCALE_RATIO: u32 = 8;
const OUTLINE_RIDGE: f64 = 1e-3;
/// A lap is taken to keep at least this share of its decay, so that the room asked of it never vanishes.
const LEAST_DECAY: f64 = 0.3;

/// The tube that is wanted.
pub struct Goal {
    /// For a funnel, the first section of the cycle tube, which its own must hold.
    pub inner: Option<Slice>,
    /// Near its first section.
    pub guess: Slice,
    /// By how much the first shape is to exceed the last.
    pub widening: Matrix,
}

impl Goal {
    fn stage(&self) -> Stage {
        if self.inner.is_some() { Stage::Funnel } else { Stage::Cycle }
    }

    /// What must be added to a section's shape for it to hold the inner one.
    fn shortfall(&self, slice: &Slice) -> Option<Matrix> {
        let inner = self.inner.as_ref()?;
        let (factor, whiten) = frame(&inner.shape)?;
        let least = (INNER_INFLATION / (1.0 - inner.offset_and_stretch(slice).0.min(MAX_INNER_OFFSET))).powi(2);
        let mut eigen = symmetric_eigen(&congruence(&whiten, &slice.shape))?;
        eigen.eigenvalues.apply(|value| *value = (least - *value).max(0.0));
        Some(congruence(&factor, &eigen.recompose()))
    }
}

/// What to add to the shape at the start of each lap, so that a tube about `cycle` settles where it just
/// holds a section.
pub fn widening(scene: &Scene, cycle: &Slice, held: &Slice, added_inflation: f64) -> Matrix {
    let (offset, shifts) = (&held.center - &cycle.center, &held.shifts - &cycle.shifts);
    let whole = &held.shape + &offset * offset.transpose() + &shifts * shifts.transpose();
    // Split it by how soon each part dies away, so that the parts can be scaled apart.
    let (mut outline, mut laps) = (&whole * 0.0, 1.0);
    let (mut earlier, mut later) = (Matrix::identity(offset.len(), offset.len()), scene.orbit.monodromy.clone());
    while laps * scene.decay * scene.lap < SLOW_DECAY {
        outline += congruence(&(&earlier - &later), &whole);
        (earlier, later, laps) = (later.clone(), later.pow(TIME_SCALE_RATIO), f64::from(TIME_SCALE_RATIO) * laps);
    }
    outline += congruence(&earlier, &whole);
    let map = lap_map(scene, added_inflation * scene.decay * scene.lap);
    let steady =
        |added: &Matrix| steady_shape(&map, added).unwrap_or_else(|| added.clone()) + &cycle.shape * OUTLINE_RIDGE;
    // What is added piles up in the slow directions, so they need less.
    let evened = frame(&steady(&outline)).map(|(_, whiten)| whiten * &outline).map(|half| half.tr_mul(&half));
    let added = evened.unwrap_or(outline);
    let width = held.fill(&Slice { shape: steady(&added), ..cycle.clone() });
    added * (FUNNEL_ROOM * width).powi(2)
}

/// The section that would come back a share `room` inside itself, if a lap takes `first` to `last`.
fn corrected(scene: &Scene, first: &Slice, last: &Slice, lap: &Lap, room: f64, goal: &Goal) -> Option<Slice> {
    let newton = |residual: Vector| fixed_point(&scene.orbit.monodromy, &residual);
    let mut shifts = first.shifts.clone();
    for (j, mut shift) in shifts.column_iter_mut().enumerate() {
        shift += newton(last.shifts.column(j) - first.shifts.column(j))?;
    }
    let map = lap_map(scene, lap.inflation);
    let kept = (lap.inflation - 2.0 * scene.decay * scene.lap).min(-LEAST_DECAY * scene.decay * scene.lap).exp();
    let added = (&last.shape - congruence(&map, &first.shape)) * (1.0 + room) + &last.shape * (room * (1.0 - kept));
    let shape = steady_shape(&map, &(added + &goal.widening)).filter(|shape| frame(shape).is_some());
    let mut next = Slice {
        center: &first.center + newton(&last.center - &first.center)?,
        shifts,
        shape: shape.unwrap_or_else(|| &last.shape * (1.0 + room) + &goal.widening),
    };
    if let Some(shortfall) = goal.shortfall(&next) {
        next.shape += steady_shape(&map, &shortfall)?;
    }
    Some(next)
}

/// A first section, the last, and the lap between, with the last inside the first.
fn settle(stepper: &mut Stepper, goal: &Goal) -> Result<(Slice, Slice, Lap), Setback> {
    let (scene, stage, mut first) = (stepper.scene, goal.stage(), goal.guess.clone());
    let fail = |cause| Setback::new(stage, 0.0, scene.point().as_slice(), cause);
    let (mut room, mut previous, mut closed) = (FIRST_ROOM * stepper.tuning.margin, None::<(TubeEnd, Lap)>, None);
    let (mut rise, mut accelerations) = (f64::INFINITY, 0);
    for round in 0..CLOSING_ROUNDS {
        let mut tube_end = TubeEnd::new(scene, first.stored()).map_err(fail)?;
        let mut hints = &[][..];
        if let Some((end, lap)) = &previous {
            tube_end = TubeEnd { length: end.length, gains: end.gains.clone(), ..tube_end };
            hints = if round > 1 { &lap.hints } else { &[] };
        }
        let lap = match stepper.lap(&mut tube_end, hints, stage) {
            Ok(lap) => lap,
            Err(setback) => return closed.ok_or(setback),
        };
        let last = Slice::of_stored(&tube_end.section);
        let next = corrected(scene, &first, &last, &lap, room, goal).ok_or_else(|| lap.growth(stage))?;
        let [now, then] = [&first, &next].map(|slice| stepper.adjoint.size(0.0, &slice.stored()));
        // Once the size has settled, what keeps the lap from closing is noise, and more room absorbs it.
        room *= if round >= 3 && then < now * (1.0 + room) { ROOM_GROWTH } else { 1.0 };
        accelerations = if then / now > rise.max(1.0 + 2.0 * room) { accelerations + 1 } else { 0 };
        rise = then / now;
        let holds_inner = goal.inner.as_ref().is_none_or(|inner| inner.fill(&first) < INNER_FILL);
        if holds_inner && last.fill(&first) < 1.0 - CLOSING_SLACK * (1.0 - scene.orbit.multiplier) {
            if now < then * (1.0 + 0.5 * stepper.tuning.margin) || round >= TIGHTENING_ROUNDS || stage == Stage::Funnel
            {
                return Ok((first, last, lap));
            }
            closed = Some((first, last, lap.clone()));
        } else if round > 0 && (lap.nonlinear > MAX_REMAINDER_LOAD * scene.decay * scene.lap || accelerations > 1) {
            // The remainders outweigh all the contraction that there is, or soon will.
            return closed.ok_or_else(|| lap.growth(stage));
        }
        let load = lap.inflation / (scene.decay * scene.lap);
        if round < RESCALING_ROUNDS && !LOAD_RANGE.contains(&load) {
            stepper.tuning.weight_scale =
                (stepper.tuning.weight_scale * (AIMED_LOAD / load).sqrt().clamp(RESCALING[0], RESCALING[1])).min(1.0);
        }
        (first, previous) = (next, Some((tube_end, lap)));
    }
    closed.ok_or_else(|| previous.map_or_else(|| fail(Cause::Steps), |(_, lap)| lap.growth(stage)))
}

/// Gives each step its rate and holds it to its bounds. The result is the sum of rate times length.
fn add_rates(scene: &Scene, start: &Ellipsoid, steps: &mut [EllipsoidStep], stage: Stage) -> Result<f64, Setback> {
    let system = scene.system;
    let ends = steps.iter().filter_map(|step| EllipsoidRule::end(system, step).ok());
    let befores: Vec<Ellipsoid> = [start.clone()].into_iter().chain(ends).collect();
    let lengths: Vec<f64> = steps.iter().map(|step| scene.times(step.span).1).collect();
    let times: Vec<f64> =
        lengths.iter().scan(0.0, |time, length| Some(std::mem::replace(time, *time + length))).collect();
    let rate = |((step, before), &time): ((&mut EllipsoidStep, &Ellipsoid), &f64)| {
        let fail = |cause| Setback::new(stage, time, &before.center, cause);
        if scene.is_late() {
            return Err(fail(Cause::TimedOut));
        }
        let piece = EllipsoidRule.piece(system, before, step).map_err(|reason| fail(Cause::Checker(reason)))?;
        let field = Field::new(system, &piece).map_err(|reason| fail(Cause::Checker(reason)))?;
        check_bounds(system, &piece, stage, time).map_err(fail)?;
        let rate = find_rate(&field, &piece, RATE_RESOLUTION * step.weights[0]).ok_or_else(|| fail(Cause::Steps))?;
        Ok(step.rate.insert(rate).value)
    };
    let rates: Vec<Result<f64, Setback>> = steps.par_iter_mut().zip(&befores).zip(&times).map(rate).collect();
    rates.into_iter().zip(lengths).map(|(rate, length)| Ok(rate? * length)).sum()
}

/// A tube about the cycle that closes and contracts. Its weights pay for more of the slopes until it does.
pub fn close(
    scene: &Scene,
    adjoint: &Adjoint,
    tuning: &mut Tuning,
    mut goal: Goal,
) -> Result<Closed<Ellipsoid, EllipsoidStep>, Setback> {
    let stage = goal.stage();
    loop {
        let mut stepper = Stepper::new(scene, adjoint, *tuning);
        let (first, last, mut lap) = settle(&mut stepper, &goal)?;
        *tuning = stepper.tuning;
        let (start, (offset, stretch)) = (first.stored(), last.offset_and_stretch(&first));
        let growth = add_rates(scene, &start, &mut lap.steps, stage)? + stretch.ln();
        let wanted = if tuning.slope_share < 1.0 { WANTED_CONTRACTION } else { LEAST_CONTRACTION }
            * (scene.decay * scene.lap).min(1.0);
        if growth < -wanted * if stage == Stage::Funnel { 1.0 } else { CYCLE_LENIENCE } {
            let tube = Tube { periods: scene.orbit.periods, start, steps: lap.steps };
            return Ok(Closed { tube, first, fill: offset + stretch, growth });
        } else if tuning.slope_share >= 1.0 {
            return Err(Setback::new(stage, 0.0, scene.point().as_slice(), Cause::NotContracting(growth.exp())));
        }
        (tuning.slope_share, goal.guess) =
            ((tuning.slope_share + SLOPE_SHARE_STEP).clamp(FIRST_SLOPE_SHARE, 1.0), first);
    }
}

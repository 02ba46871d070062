//! Checks one tube: its steps cover whole periods, each holds, and the bounds are met in it.

use rayon::prelude::*;

use super::extent::{Band, distance_at_end, radius};
use super::rejection::well_formed;
use super::section::{Piece, Section};
use super::{Reason, Rejection};
use crate::arith::{Interval, UpperBound, larger};
use crate::certificate::{Rate, Span, Tube};
use crate::problem::{Goal, System};

/// A way to show that solutions stay in a tube for one step.
pub trait Rule: Sync {
    /// A stored section.
    type Start: Sync;
    type Step: Sync;
    /// Whether the steps of entry tubes go without a rate.
    const RATES_ARE_OPTIONAL: bool;
    /// Whether a rate is for the norm of the tube's first section, and not for that of the moment.
    const HAS_FIXED_NORM: bool;

    fn span(step: &Self::Step) -> Span;
    fn rate(step: &Self::Step) -> Option<&Rate>;
    /// Checks the sizes in a stored section.
    fn section(&self, system: &System, start: &Self::Start) -> Result<Section, Reason>;
    /// Checks the sizes in a step, and gives the section that it ends in.
    fn end(system: &System, step: &Self::Step) -> Result<Self::Start, Reason>;
    /// The tube during a step. The sizes and the span must have been checked.
    fn piece(&self, system: &System, before: &Self::Start, step: &Self::Step) -> Result<Piece, Reason>;
    /// Shows that solutions from `before` stay in `piece` and end in the step's last section, and that
    /// any rate is valid.
    fn verify(&self, system: &System, before: &Self::Start, step: &Self::Step, piece: &Piece) -> Result<(), Reason>;
    /// How much a distance can grow when the norm at the end of a lap gives way to that at its start.
    fn jump(last: &Section, first: &Section) -> UpperBound;
}

/// What a tube is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It leads from part of the initial set towards the cycle.
    Entry,
    /// Solutions wait in it as they near the cycle.
    Funnel,
    /// Solutions stay in it for ever.
    Cycle,
}

/// What is known of the solutions in a run of steps.
#[derive(Clone, Debug)]
pub struct Figures {
    /// The range of each state, each `safe` bound and each `target` bound. Outside the cycle, the last may
    /// be undefined.
    pub ranges: Vec<Interval>,
    /// The time in the tube from which every `target` bound is shown to hold, or its end.
    pub target_time: f64,
    /// Outside an entry tube: in each state, the most by which two solutions can differ during the run, if
    /// they start at a distance of 1 in the norm of the rates.
    pub gains: Vec<UpperBound>,
    /// In the cycle, its radius.
    pub radius: UpperBound,
    /// The sum of rate times length.
    pub growth: Interval,
    /// The integral of a mean objective, or the distances of a `reach` at the ends of periods.
    pub objective: Option<Interval>,
}

impl Figures {
    fn join(mut self, later: Self, system: &System) -> Self {
        self.ranges.iter_mut().zip(later.ranges).for_each(|(range, other)| *range = range.hull(other));
        let join = if let Some(Goal::Reach(_)) = system.objective { Interval::hull } else { |a, b| a + b };
        let objective = self.objective.into_iter().chain(later.objective).reduce(join);
        let grown = UpperBound::of(self.growth.exp());
        self.gains.iter_mut().zip(later.gains).for_each(|(gain, other)| *gain = gain.max(other * grown));
        Self {
            target_time: larger(self.target_time, later.target_time),
            radius: self.radius.max(later.radius),
            growth: self.growth + later.growth,
            objective,
            ..self
        }
    }
}

/// A tube that has been checked.
pub struct Checked {
    pub first: Section,
    pub last: Section,
    pub figures: Figures,
}

/// The number of the period that each step is in, from 0, if the steps cover exactly `periods` periods.
pub(super) fn schedule(system: &System, spans: impl Iterator<Item = Span>, periods: u32) -> Result<Vec<u32>, usize> {
    let (mut period, mut next) = (0, (0, 0.0));
    let mut numbers = Vec::new();
    for Span(segment, from, to) in spans {
        if !((segment, from) == next && from < to && to <= 1.0) {
            return Err(numbers.len());
        }
        numbers.push(period);
        next = if to < 1.0 { (segment, to) } else { ((segment + 1) % system.segments.len(), 0.0) };
        period += u32::from(next == (0, 0.0));
    }
    if next == (0, 0.0) && period == periods && periods > 0 { Ok(numbers) } else { Err(numbers.len()) }
}

/// The piece of step `k`, with the section before it handed to `then`.
pub(super) fn with_piece<R: Rule, T>(
    system: &System,
    rule: &R,
    tube: &Tube<R::Start, R::Step>,
    k: usize,
    then: impl FnOnce(&R::Start, Piece) -> Result<T, Reason>,
) -> Result<T, Reason> {
    let earlier = k.checked_sub(1).map(|earlier| R::end(system, &tube.steps[earlier])).transpose()?;
    let before = earlier.as_ref().unwrap_or(&tube.start);
    R::end(system, &tube.steps[k])?;
    then(before, rule.piece(system, before, &tube.steps[k])?)
}

/// Checks a tube, whose steps are independent and so are checked in parallel.
pub fn verify<R: Rule>(
    system: &System,
    rule: &R,
    tube: &Tube<R::Start, R::Step>,
    stage: Stage,
    name: &str,
) -> Result<Checked, Rejection> {
    let at_step = |k: usize| format!("{name}, step {}", k + 1);
    let first = rule.section(system, &tube.start).map_err(|reason| reason.at(format!("{name}, start")))?;
    let periods =
        schedule(system, tube.steps.iter().map(R::span), tube.periods).map_err(|k| Reason::Gap.at(at_step(k)))?;
    let verify_step = |k: usize| {
        let step = &tube.steps[k];
        let needs_rate = stage != Stage::Entry || !R::RATES_ARE_OPTIONAL;
        well_formed(R::rate(step).is_some() == needs_rate, || "`rate` is missing or out of place".into())?;
        with_piece(system, rule, tube, k, |before, piece| {
            rule.verify(system, before, step, &piece)?;
            let ends_period = periods.get(k + 1) != Some(&periods[k]);
            let figures = measure(system, &piece, stage, periods[k], ends_period)?;
            let growth = piece.timing.length * R::rate(step).map_or(0.0, |rate| rate.value);
            let norm = if R::HAS_FIXED_NORM { &first.shape } else { &piece.section.shape };
            let most = growth.hull(Interval::ZERO).exp();
            let gains = (0..norm.size()).map(|i| UpperBound::of(norm.get(i, i).range().sqrt_of_square() * most));
            Ok(Figures { growth, gains: if stage == Stage::Entry { Vec::new() } else { gains.collect() }, ..figures })
        })
    };
    // Batches bound the memory, and the work done after a fault. Joining in order keeps the sums,
    // and the fault reported, the same on any number of threads.
    let mut figures: Option<Figures> = None;
    for batch in (0..tube.steps.len()).step_by(256) {
        let results: Vec<_> = (batch..tube.steps.len().min(batch + 256)).into_par_iter().map(verify_step).collect();
        for (k, result) in (batch..).zip(results) {
            let next = result.map_err(|reason| reason.at(at_step(k)))?;
            figures = figures.into_iter().chain([next]).reduce(|sum, next| sum.join(next, system));
        }
    }
    let (Some(figures), Some(step)) = (figures, tube.steps.last()) else { return Err(Reason::Gap.at(name)) };
    let last = R::end(system, step).and_then(|end| rule.section(system, &end)).map_err(|reason| reason.at(name))?;
    Ok(Checked { first, last, figures })
}

/// The figures of a verified piece, but for its growth and gains. It fails if the piece breaks a bound.
fn measure(system: &System, piece: &Piece, stage: Stage, period: u32, ends_period: bool) -> Result<Figures, Reason> {
    let section = &piece.section;
    let mut ranges: Vec<_> = (0..system.states.len()).map(|i| Band::of_state(system, section, i).range()).collect();
    let start = system.period * f64::from(period) + piece.timing.start;
    let mut target_time = 0.0;
    for (part, bounds, must_hold) in [("safe", &system.safe, true), ("target", &system.target, stage == Stage::Cycle)] {
        for bound in bounds {
            let band = Band::of_tape(system, piece, &bound.value);
            let range = if must_hold { band?.range() } else { band.map_or(Interval::UNDEFINED, |band| band.range()) };
            if !range.lies_in(bound.low, bound.high) {
                if must_hold {
                    let time = (start + piece.timing.length * 0.5).middle();
                    return Err(Reason::Bound { part, name: bound.name.clone(), range, time });
                }
                target_time = (start + piece.timing.length).high();
            }
            ranges.push(range);
        }
    }
    let is_counted = stage == Stage::Cycle || (stage == Stage::Entry && period == 0);
    let objective = match system.objective.as_ref().filter(|_| is_counted) {
        Some(Goal::Mean { value, .. }) => Some(Band::of_tape(system, piece, value)?.mean() * piece.timing.length),
        Some(Goal::Reach(goals)) => ends_period.then(|| distance_at_end(section, goals)),
        None => None,
    };
    let radius = if stage == Stage::Cycle { radius(section) } else { UpperBound::ZERO };
    Ok(Figures { ranges, target_time, gains: Vec::new(), radius, growth: Interval::ZERO, objective })
}

//! Joins the tubes into one argument: from the initial set, into a cycle that closes and contracts.

use super::cover::{Region, cells};
use super::proved::{Approach, Entry, Proved};
use super::rejection::well_formed;
use super::section::{JOIN_TOLERANCE, Section};
use super::tube::{self, Checked, Figures, Rule, Stage};
use super::{Reason, Rejection};
use crate::arith::{Interval, UpperBound, larger};
use crate::certificate::{Funnel, Tube, Tubes, limits};
use crate::problem::{Goal, System};

/// The figures that a proof supports.
#[derive(Clone, Debug)]
pub struct Derived {
    pub entry_time: UpperBound,
    pub radius: UpperBound,
    pub contraction: UpperBound,
    pub periods: u32,
    /// Each state and then each `safe` bound, for all time.
    pub ranges: Vec<Interval>,
    /// The same in the cycle tube, and then each `target` bound.
    pub cycle_ranges: Vec<Interval>,
    /// Over the first period, and on the cycle.
    pub objective: Option<[Interval; 2]>,
    /// The entry time, in periods.
    pub entry_periods: u64,
    /// The time from which every `target` bound holds.
    pub target_time: f64,
    /// The most by which each state of two solutions differs in the cycle's first lap. It may be undefined.
    pub gaps: Vec<UpperBound>,
}

impl Derived {
    pub fn proved(&self, system: &System) -> Proved {
        Proved {
            always: self.ranges.clone(),
            late: self.cycle_ranges.clone(),
            objective: self.objective,
            entry: Some(Entry {
                periods: self.periods,
                lap_periods: self.periods.into(),
                tube_periods: self.periods,
                after_periods: self.entry_periods,
                time: self.entry_time.high(),
            }),
            target_time: (!system.target.is_empty()).then_some(self.target_time),
            approach: Some(Approach {
                radius: self.radius.high(),
                contraction: self.contraction.high(),
                gaps: self.gaps.iter().map(|gap| gap.high()).collect(),
            }),
        }
    }
}

/// A tube that repeats.
pub struct Lap {
    pub tube: Checked,
    /// `η`: how much of its first section its last fills.
    pub fill: UpperBound,
    /// How much solutions approach in a lap, in the norm of its first section.
    pub factor: UpperBound,
}

impl Lap {
    /// In lap `k`, from 0, two solutions in the tube differ in a state by at most this times `factor^k`:
    /// they start at most 2 apart in the norm of the first section.
    fn gap(&self, state: usize) -> UpperBound {
        let gain = self.tube.figures.gains[state];
        gain + gain
    }

    fn shrinking(&self, laps: u32) -> UpperBound {
        UpperBound::of((Interval::point(self.factor.high()).ln() * f64::from(laps)).exp())
    }
}

/// Shows that solutions stay in a tube for ever and approach one another in it. The inclusion is the
/// paper's (∗) (Coq: `closure_spec`, `limit_cycle`).
fn verify_lap<R: Rule>(
    system: &System,
    rule: &R,
    tube: &Tube<R::Start, R::Step>,
    stage: Stage,
) -> Result<Lap, Rejection> {
    let name = if stage == Stage::Cycle { "the cycle" } else { "the funnel" };
    let tube = tube::verify(system, rule, tube, stage, name)?;
    let fill = tube.last.fill(&tube.first);
    Reason::NotClosed.unless(fill.high() <= 1.0).map_err(|reason| reason.at(name))?;
    let factor = UpperBound::of(tube.figures.growth.exp()) * R::jump(&tube.last, &tube.first);
    Reason::NotContracting(factor.high()).unless(factor.high() < 1.0).map_err(|reason| reason.at(name))?;
    Ok(Lap { tube, fill, factor })
}

/// Shows that a solution in the funnel is in the cycle tube after its laps (Coq: `funnel_enters`).
fn verify_funnel<R: Rule>(
    system: &System,
    rule: &R,
    funnel: &Funnel<R::Start, R::Step>,
    cycle: &Lap,
) -> Result<Lap, Rejection> {
    let lap = verify_lap(system, rule, &funnel.tube, Stage::Funnel)?;
    let tube = &lap.tube;
    let half_gap = lap.shrinking(funnel.laps) * tube.first.shape.stretch(&cycle.tube.first.shape, JOIN_TOLERANCE);
    let gap = half_gap + half_gap;
    (Reason::CycleOutsideFunnel.unless(cycle.tube.first.lies_in(&tube.first)))
        .and(Reason::TooFewLaps.unless((cycle.fill + gap).high() <= 1.0))
        .map_err(|reason| reason.at("the funnel"))?;
    Ok(lap)
}

/// How many of its `laps` in the funnel bring a solution into the target for good. It draws near to a solution
/// that stays in the cycle tube, so each of its states is within a shrinking gap of that tube's range.
fn laps_to_target(system: &System, funnel: &Lap, laps: u32, cycle: &Lap) -> u32 {
    let in_funnel = &funnel.tube.figures.ranges[system.states.len() + system.safe.len()..];
    let are_enough = |laps: u32| {
        let gap = |state| Interval::within((funnel.gap(state) * funnel.shrinking(laps)).high());
        system.target.iter().zip(in_funnel).all(|(bound, &range)| {
            let near = bound.state.map(|state| cycle.tube.figures.ranges[state] + gap(state));
            let ranges = || near.into_iter().chain([range]);
            ranges().any(|range| bound.low <= range.low()) && ranges().any(|range| range.high() <= bound.high)
        })
    };
    // Only a count that is confirmed, or all the laps, is returned.
    let (mut least, mut enough) = (0, laps);
    while least < enough {
        let middle = least.midpoint(enough);
        if are_enough(middle) { enough = middle } else { least = middle + 1 }
    }
    enough
}

/// Shows that every solution reaches `goal`, all at one phase of the lap. Gives the figures of each
/// entry tube, and the most periods that any takes.
fn verify_entry<R: Rule>(
    system: &System,
    rule: &R,
    tubes: &Tubes<R::Start, R::Step>,
    goal: &Section,
) -> Result<(Vec<Figures>, u32), Rejection> {
    let cells = cells(system, &tubes.entry, Region::whole(system), 0).map_err(|reason| reason.at("the cover"))?;
    let longest = cells.iter().map(|(_, cell)| cell.tube.periods).max().unwrap_or(0);
    let mut figures = Vec::new();
    for (k, (region, cell)) in cells.iter().enumerate() {
        let name = format!("entry tube {}", k + 1);
        let tube = tube::verify(system, rule, &cell.tube, Stage::Entry, &name)?;
        (region.ellipsoid(system, cell.ball_weight, &cell.weights))
            .and_then(|initial| Reason::CellNotCovered.unless(initial.lies_in(&tube.first)))
            .and(Reason::EntryMisses.unless(tube.last.lies_in(goal)))
            .and(Reason::OutOfPhase.unless((longest - cell.tube.periods).is_multiple_of(tubes.cycle.periods)))
            .map_err(|reason| reason.at(name))?;
        figures.push(tube.figures);
    }
    Ok((figures, longest))
}

fn check_sizes<Start, Step>(tubes: &Tubes<Start, Step>) -> Result<(), Reason> {
    let steps: usize = tubes.all().map(|tube| tube.steps.len()).sum();
    well_formed(steps <= limits::STEPS, || format!("there are over {} steps", limits::STEPS))?;
    let periods = tubes.cycle.periods;
    well_formed(periods <= limits::CYCLE_PERIODS, || format!("a lap has over {} periods", limits::CYCLE_PERIODS))?;
    tubes.funnel.iter().try_for_each(|funnel| {
        well_formed(funnel.tube.periods == periods, || "the funnel's `periods` is not the cycle's".into())?;
        well_formed(funnel.laps <= limits::FUNNEL_LAPS, || format!("there are over {} laps", limits::FUNNEL_LAPS))
    })
}

/// Verifies all the tubes, and derives the figures.
pub fn verify<R: Rule>(system: &System, rule: &R, tubes: &Tubes<R::Start, R::Step>) -> Result<Derived, Rejection> {
    check_sizes(tubes).map_err(|reason| reason.at("the proof"))?;
    let cycle = verify_lap(system, rule, &tubes.cycle, Stage::Cycle)?;
    let funnel = tubes.funnel.as_ref().map(|funnel| verify_funnel(system, rule, funnel, &cycle)).transpose()?;
    let (entries, arrival) = verify_entry(system, rule, tubes, &funnel.as_ref().unwrap_or(&cycle).tube.first)?;

    let periods = tubes.cycle.periods;
    let laps = tubes.funnel.as_ref().map_or(0, |funnel| funnel.laps);
    let periods_after = |laps: u32| u64::from(laps) * u64::from(periods) + u64::from(arrival);
    let time_after = |laps: u32| system.period * periods_after(laps) as f64;
    let target_time = match funnel.as_ref().map_or(0, |funnel| laps_to_target(system, funnel, laps, &cycle)) {
        0 => entries.iter().map(|entry| entry.target_time).fold(0.0, larger),
        laps => time_after(laps).high(),
    };
    let gaps = (0..system.states.len()).map(|state| cycle.gap(state)).collect();
    let on_cycle = cycle.tube.figures;
    let mut ranges = on_cycle.ranges[..system.states.len() + system.safe.len()].to_vec();
    for figures in entries.iter().chain(funnel.as_ref().map(|funnel| &funnel.tube.figures)) {
        ranges.iter_mut().zip(&figures.ranges).for_each(|(range, &other)| *range = range.hull(other));
    }
    let objective = system.objective.as_ref().map(|goal| {
        let first = entries.iter().map(|entry| entry.objective.unwrap_or(Interval::UNDEFINED)).reduce(Interval::hull);
        [(first, 1), (on_cycle.objective, periods)].map(|(total, periods)| {
            let total = total.unwrap_or(Interval::UNDEFINED);
            if let Goal::Mean { .. } = goal { total / (system.period * f64::from(periods)) } else { total }
        })
    });
    Ok(Derived {
        entry_time: UpperBound::of(time_after(laps)),
        entry_periods: periods_after(laps),
        target_time: target_time.min(time_after(laps).high()),
        gaps,
        radius: on_cycle.radius,
        contraction: cycle.factor,
        periods,
        ranges,
        cycle_ranges: on_cycle.ranges,
        objective,
    })
}

//! Joins the tubes into one argument: from the initial set, into a cycle that closes and contracts.

use super::cover::{Region, cells};
use super::rejection::well_formed;
use super::section::{JOIN_TOLERANCE, Section};
use super::tube::{self, Checked, Figures, Rule, Stage};
use super::{Reason, Rejection};
use crate::arith::{Interval, UpperBound};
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
}

/// A tube that repeats.
pub struct Lap {
    pub tube: Checked,
    /// `η`: how much of its first section its last fills.
    pub fill: UpperBound,
    /// How much solutions approach in a lap, in the norm of its first section.
    pub factor: UpperBound,
}

/// Shows that solutions stay in a tube for ever and approach one another in it. The inclusion is the
/// paper's (∗) (Coq: `euler_main`, `ellipsoid_main`).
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
) -> Result<Checked, Rejection> {
    let Lap { tube, factor, .. } = verify_lap(system, rule, &funnel.tube, Stage::Funnel)?;
    let shrinking = UpperBound::of((Interval::point(factor.high()).ln() * f64::from(funnel.laps)).exp());
    let half_gap = shrinking * tube.first.shape.stretch(&cycle.tube.first.shape, JOIN_TOLERANCE);
    let gap = half_gap + half_gap;
    (Reason::CycleOutsideFunnel.unless(cycle.tube.first.lies_in(&tube.first)))
        .and(Reason::TooFewLaps.unless((cycle.fill + gap).high() <= 1.0))
        .map_err(|reason| reason.at("the funnel"))?;
    Ok(tube)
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
    let (entries, entry_periods) = verify_entry(system, rule, tubes, &funnel.as_ref().unwrap_or(&cycle.tube).first)?;

    let periods = tubes.cycle.periods;
    let laps = tubes.funnel.as_ref().map_or(0, |funnel| funnel.laps);
    let on_cycle = cycle.tube.figures;
    let mut ranges = on_cycle.ranges[..system.states.len() + system.safe.len()].to_vec();
    for figures in entries.iter().chain(funnel.as_ref().map(|funnel| &funnel.figures)) {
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
        entry_time: UpperBound::of(
            system.period * (Interval::point(laps.into()) * f64::from(periods) + f64::from(entry_periods)),
        ),
        radius: on_cycle.radius,
        contraction: cycle.factor,
        periods,
        ranges,
        cycle_ranges: on_cycle.ranges,
        objective,
    })
}

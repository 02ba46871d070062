//! Rule `polynomial`: ellipsoidal tubes whose centre and shape are polynomials in time and in some symbols.
//!
//! A symbol stands for an unknown constant or a coordinate of the initial point ([`cell`]). It never changes, so
//! each value of the symbols has a tube of its own, and every inequality is shown for all values at once.
//!
//! This file joins the [`entry`], the funnel and the cycle ([`closed`]) into findings. [`step`] checks one step,
//! from the equations as [`values`], [`linear`] and [`remainder`] bound them. [`survey`] reads off the ranges.

pub mod band;
pub mod cell;
pub mod clock;
pub mod closed;
pub mod entry;
pub mod fence;
pub mod inequality;
pub mod linear;
pub mod remainder;
pub mod section;
pub mod step;
pub mod survey;
pub mod tube;
pub mod values;

use cell::{Cell, initial_section};
use closed::Lap;
use entry::{Arrival, Front};
use inequality::{is_within, lies_in};
use section::Section;
use survey::Survey;
use tube::metered;

use super::findings::{Convergence, Findings};
use super::rejection::well_formed;
use super::work::Work;
use super::{Reason, Rejection};
use crate::arith::chebyshev::Meter;
use crate::arith::{Interval, larger};
use crate::certificate::limits;
use crate::certificate::polynomial::{self as stored, Funnel, Loop, PolynomialProof};
use crate::problem::{Goal, Scope, System};

/// Whether the inequalities are checked.
#[derive(Clone, Copy, PartialEq)]
enum Care {
    Verify,
    /// The search has already seen them hold, and wants only the findings.
    Trust,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    system: &'a System,
    work: &'a Work,
    care: Care,
}

pub fn verify(system: &System, proof: &PolynomialProof, work: &Work) -> Result<Findings, Rejection> {
    findings(Context { system, work, care: Care::Verify }, proof)
}

/// What [`verify`] would find, if it accepted the proof. No verdict may rest on it.
pub fn foresee(system: &System, proof: &PolynomialProof, work: &Work) -> Result<Findings, Rejection> {
    findings(Context { system, work, care: Care::Trust }, proof)
}

fn findings(context: Context, proof: &PolynomialProof) -> Result<Findings, Rejection> {
    let Context { system, work, care } = context;
    let (states, at_start) = (system.states.len(), |reason: Reason| reason.at("the start"));
    let is_whole =
        proof.cycle.is_none() == (system.scope == Scope::Horizon) && (proof.cycle.is_some() || proof.funnel.is_none());
    well_formed(is_whole, || "a proof has a `cycle` unless there is a horizon, and no `funnel` without one".into())
        .map_err(at_start)?;
    let cell = metered(work, |meter| Cell::whole(system, &proof.constants, &proof.initial, meter)).map_err(at_start)?;
    let read = |section: &stored::Section, symbols, name: &str| {
        metered(work, |meter| Section::read(section, states, symbols, meter)).map_err(|reason| reason.at(name))
    };
    let section = read(&proof.start, cell.symbols, "the start")?;
    let initial = initial_section(system, cell.constant_symbols, &proof.initial);
    let covers = |meter: &Meter| Reason::CellNotCovered.unless(lies_in(&initial, &section, 1.0, proof.join, meter));
    care.of(|| metered(work, covers).map_err(at_start))?;

    let enter = |goal: Option<&Lap>| {
        let goal = goal.map(|lap| (lap.tube.first.clone(), lap.periods()));
        let (clock, survey) = (Default::default(), Survey::of_entry(system));
        let front = Front { cell: cell.clone(), clock, section: section.clone(), goal, survey, cuts: 0 };
        entry::follow(context, front, &proof.entry, "the entry")
    };
    let Some(stored) = &proof.cycle else { return Ok(to_horizon(system, enter(None)?)) };

    let first = |stored: &Loop, name: &str| read(&stored.start, cell.constant_symbols, name);
    let cycle_first = first(stored, "the cycle")?;
    let cycle = Lap::new(context, &cell, (stored, &cycle_first), "the cycle")?;
    let funnel_first = proof.funnel.as_ref().map(|funnel| first(&funnel.tube, "the funnel")).transpose()?;
    let funnel = proof.funnel.as_ref().zip(funnel_first.as_ref());
    let funnel =
        funnel.map(|(funnel, first)| Ok((funnel, Lap::new(context, &cell, (&funnel.tube, first), "the funnel")?)));
    let funnel: Option<(&Funnel, Lap)> = funnel.transpose()?;

    let loops = || {
        cycle.verify(context)?;
        let Some((stored, lap)) = &funnel else { return Ok(()) };
        lap.verify(context)?;
        metered(work, |meter| leads_to_cycle(stored, lap, &cycle, meter)).map_err(|reason| reason.at("the funnel"))
    };
    let (arrival, held) =
        rayon::join(|| enter(Some(funnel.as_ref().map_or(&cycle, |(_, lap)| lap))), || care.of(loops));
    let arrival = arrival?;
    held?;
    for_ever(context, arrival, funnel.as_ref(), &cycle)
}

/// A solution in the funnel is compared with one in the cycle that has the same constants and disturbance. Both
/// are in the funnel, so after `laps` laps their gap is at most `2 q^laps` times the funnel's first shape of gaps.
/// The one in the cycle is then within `fill` of its first section, and the gap fits in the rest.
fn leads_to_cycle(funnel: &Funnel, lap: &Lap, cycle: &Lap, meter: &Meter) -> Result<(), Reason> {
    Reason::OutOfPhase.unless(lap.periods() == cycle.periods())?;
    Reason::CycleOutsideFunnel.unless(lies_in(cycle.tube.first, lap.tube.first, 1.0, funnel.join, meter))?;
    let gaps = funnel.tube.gaps.as_ref().filter(|_| (1..=limits::FUNNEL_LAPS).contains(&funnel.laps));
    let gaps = gaps.ok_or_else(|| Reason::Malformed("it has no `gaps`, or its `laps` are out of range".into()))?;
    let shrunk = Interval::point(gaps.contraction).powi(funnel.laps as i32).high();
    let room = ((Interval::ONE - cycle.stored.fill) / shrunk * 0.5).low();
    let (first, states) = (lap.tube.gaps_after(gaps, 0, meter)?, cycle.tube.first.center.len());
    Reason::TooFewLaps.unless(room > 0.0 && is_within(states, &first, &cycle.tube.first.shape, room.into(), meter))
}

/// The mean or the distance that a survey of these periods has found.
fn objective(system: &System, survey: &Survey, periods: u32) -> Interval {
    let found = survey.objective.unwrap_or(Interval::UNDEFINED);
    if let Some(Goal::Mean { .. }) = system.objective { found / (system.period * f64::from(periods)) } else { found }
}

fn to_horizon(system: &System, Arrival { survey, at_horizon, .. }: Arrival) -> Findings {
    let count = system.states.len() + system.safe.len() + system.target.len();
    Findings {
        always: survey.ranges(),
        late: at_horizon.map_or(vec![Interval::UNDEFINED; count], |survey| survey.ranges()),
        target: vec![[f64::INFINITY; 2]; system.target.len()],
        periods: 1,
        entry_laps: 0,
        objective: [objective(system, &survey, 1); 2],
        safe: survey.safe,
        convergence: None,
    }
}

fn for_ever(
    context: Context,
    arrival: Arrival,
    funnel: Option<&(&Funnel, Lap)>,
    cycle: &Lap,
) -> Result<Findings, Rejection> {
    let (system, periods) = (context.system, cycle.periods());
    let waiting = funnel.map(|(_, lap)| lap.survey(context, arrival.survey.fences.clone())).transpose()?;
    let late = cycle.survey(context, waiting.as_ref().unwrap_or(&arrival.survey).fences.clone())?;
    let (late_ranges, arrived) = (late.ranges(), u64::from(arrival.periods / periods));

    let first_target = system.states.len() + system.safe.len();
    let funnel_gaps = funnel.and_then(|(stored, lap)| {
        stored.tube.gaps.as_ref().map(|gaps| Ok((gaps.contraction, lap.tube.widest_gaps(gaps, context.work)?)))
    });
    let funnel_gaps = funnel_gaps.transpose()?;
    let mut target = arrival.survey.target.clone();
    for (k, (times, bound)) in target.iter_mut().zip(&system.target).enumerate() {
        for (end, limit) in [-bound.low, bound.high].into_iter().enumerate() {
            let reached = |survey: &Survey| survey.ends[first_target + k][end];
            let holds = |survey: &Survey| reached(survey) <= limit;
            if !holds(&late) {
                times[end] = f64::INFINITY;
            } else if let Some((stored, _)) = funnel.filter(|_| !waiting.as_ref().is_some_and(holds)) {
                // In lap `j` of the funnel, a state is within `gap q^j` of a solution in the cycle.
                let gap = funnel_gaps.as_ref().zip(bound.state).map(|((factor, gaps), i)| (*factor, gaps[i]));
                let is_near = |laps: u32| {
                    gap.is_some_and(|(factor, gap)| {
                        (Interval::point(factor).powi(laps as i32) * gap + reached(&late)).high() <= limit
                    })
                };
                let laps = arrived + u64::from(least(stored.laps, is_near));
                times[end] = (system.period * f64::from(periods) * laps as f64).high().next_up();
            }
        }
    }

    let convergence = cycle.stored.gaps.as_ref().map(|gaps| {
        let slabs = late.slabs.clone().unwrap_or_default();
        let radius = larger(late.radius, 0.0);
        Ok(Convergence {
            contraction: gaps.contraction,
            gaps: cycle.tube.widest_gaps(gaps, context.work)?,
            radius,
            slabs,
        })
    });
    let objective = [objective(system, &arrival.survey, 1), objective(system, &late, periods)];
    let always = waiting.into_iter().chain([late]).fold(arrival.survey, Survey::or);
    Ok(Findings {
        always: always.ranges(),
        late: late_ranges,
        safe: always.safe,
        target,
        periods,
        entry_laps: arrived + funnel.map_or(0, |(stored, _)| stored.laps.into()),
        objective,
        convergence: convergence.transpose()?,
    })
}

/// A count that passes the test, found by bisection, or else `most`.
fn least(most: u32, passes: impl Fn(u32) -> bool) -> u32 {
    let (mut low, mut high) = (0, most);
    while low < high {
        let middle = low + (high - low) / 2;
        if passes(middle) { high = middle } else { low = middle + 1 }
    }
    high
}

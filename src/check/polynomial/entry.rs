//! Follows the routes from the initial set to the first loop, or to the horizon.

use super::cell::Cell;
use super::clock::{Clock, Place};
use super::inequality::lies_in;
use super::section::{Section, TIME};
use super::survey::Survey;
use super::tube::{Tube, metered};
use super::values::Site;
use super::{Care, Context};
use crate::arith::chebyshev::Meter;
use crate::certificate::polynomial::{Route, Then, limits};
use crate::check::rejection::well_formed;
use crate::check::{Reason, Rejection};

/// The start of a route.
pub struct Front {
    pub cell: Cell,
    pub clock: Clock,
    pub section: Section,
    /// The first section of the loop that it leads to, on the same cell, and the periods of that loop's lap.
    pub goal: Option<(Section, u32)>,
    pub survey: Survey,
    pub cuts: usize,
}

/// What holds of all the solutions that follow a route.
pub struct Arrival {
    pub survey: Survey,
    /// The solutions at the horizon.
    pub at_horizon: Option<Survey>,
    /// The latest end, in periods.
    pub periods: u32,
}

pub fn follow(context: Context, front: Front, route: &Route, name: &str) -> Result<Arrival, Rejection> {
    let Context { system, work, care } = context;
    let Front { cell, clock, section, goal, mut survey, cuts } = front;
    let tube = Tube::new((system, &cell, cell.symbols), (clock, &section), &route.steps, name)?;
    let at_end = |reason: Reason| reason.at(name);
    let (held, surveyed) = rayon::join(|| care.of(|| tube.verify(None, work)), || survey.follow(&tube, work));
    held.and(surveyed)?;
    let (last, periods) = (metered(work, |meter| tube.last(meter)).map_err(at_end)?, tube.end.period);
    match (&route.then, &goal) {
        (Then::Cut(cut), _) => {
            let is_allowed = cut.symbol < cell.symbols && cuts < limits::CUTS;
            well_formed(is_allowed, || format!("a cut names no symbol, or is over {} deep", limits::CUTS))
                .map_err(at_end)?;
            let side = |is_high: bool, route: &Route| {
                let halve = |meter: &Meter| {
                    let half = |section: &Section| section.map(|poly| poly.half(TIME + 1 + cut.symbol, is_high, meter));
                    let goal = goal.as_ref().map(|(section, periods)| (half(section), *periods));
                    let (cell, survey) = (cell.half(cut.symbol, is_high, meter), survey.clone());
                    meter.charge(100 * (system.uncertain.len() + survey.fences.len() + system.target.len()) as u64);
                    Ok(Front { cell, clock: tube.end, section: half(&last), goal, survey, cuts: cuts + 1 })
                };
                let name = format!("{name}, {} half", if is_high { "upper" } else { "lower" });
                follow(context, metered(work, halve).map_err(at_end)?, route, &name)
            };
            let (below, above) = rayon::join(|| side(false, &cut.below), || side(true, &cut.above));
            let (below, above) = (below?, above?);
            Ok(Arrival {
                survey: below.survey.or(above.survey),
                at_horizon: below.at_horizon.zip(above.at_horizon).map(|(below, above)| below.or(above)),
                periods: below.periods.max(above.periods),
            })
        }
        (Then::Join(join), Some((goal, lap))) => {
            Reason::OutOfPhase
                .unless(tube.end.starts_period() && periods > 0 && periods.is_multiple_of(*lap))
                .map_err(at_end)?;
            let joins = |meter: &Meter| Reason::EntryMisses.unless(lies_in(&last, goal, 1.0, *join, meter));
            care.of(|| metered(work, joins).map_err(at_end))?;
            Ok(Arrival { survey, at_horizon: None, periods })
        }
        (Then::End, None) => {
            let is_at_horizon = tube.end == Clock { period: 1, ..Clock::default() };
            let place: Place =
                tube.places.last().filter(|_| is_at_horizon).ok_or_else(|| at_end(Reason::Gap))?.at_end();
            let mut at_horizon = Survey::of_loop(system, survey.fences.clone());
            let record =
                |meter: &Meter| at_horizon.record(Site { system, cell: &cell, place: &place, meter }, &last, work);
            metered(work, record).map_err(at_end)?;
            Ok(Arrival { survey, at_horizon: Some(at_horizon), periods })
        }
        _ => {
            Err(at_end(Reason::Malformed("a route must end in `end` if there is a horizon, and else in `join`".into())))
        }
    }
}

impl Care {
    /// Runs a check, unless the proof is taken on trust.
    pub(super) fn of(self, check: impl FnOnce() -> Result<(), Rejection>) -> Result<(), Rejection> {
        if self == Self::Verify { check() } else { Ok(()) }
    }
}

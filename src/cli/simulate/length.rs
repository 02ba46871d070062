//! How many periods a simulation follows.

use crate::problem::{Scope, System};
use crate::simulation::{Ensemble, Orbit, Request, Timeline, affordable_periods};

/// The most numbers that a simulation may hold.
const NUMBERS: f64 = 5e7;
/// The most periods at first, which a plot can still show. A sampled controller's are short, so it gets more.
const PERIODS: u32 = 200;
const SAMPLED_PERIODS: u32 = 1_000;
/// The periods by default when there is no cycle to wait for.
const UNSETTLED_PERIODS: u32 = 20;
pub const MOST_PERIODS: u32 = 10_000;
/// The state has settled once a gap has shrunk to this share.
const SETTLED: f64 = 1e-3;
/// The run lasts this many times `settle_by`, to show a later swing out of the target.
const PAST_DEADLINE: f64 = 1.5;
/// A run that ends outside its target is made this many times as long. It has come nearer if that leaves at most
/// `NEARER` of the miss.
const LONGER: u32 = 4;
const NEARER: f64 = 0.9;

/// The trajectories, and whether they end outside the target while they may still be on their way there.
pub struct Run<'a> {
    pub ensemble: Ensemble<'a>,
    pub is_cut_short: bool,
}

impl<'a> Run<'a> {
    /// Follows this many periods.
    pub fn of(system: &'a System, cycle: Option<&Orbit>, request: Request, periods: u32) -> Self {
        let lap = cycle.map_or(1, |cycle| cycle.periods);
        let ensemble = Ensemble::new(system, Timeline::new(system, periods, lap), request);
        let is_early = cycle.is_some_and(|cycle| cycle.multiplier.powf(f64::from(periods / lap) - 1.0) > SETTLED);
        Self { is_cut_short: is_early && miss(&ensemble) > 0.0, ensemble }
    }

    /// Follows enough periods to settle. The cycle's multiplier says nothing of a slow start, as under a saturated
    /// input, so the run goes on for as long as it comes nearer to a target.
    pub fn until_settled(system: &'a System, cycle: Option<&Orbit>, request: Request) -> Self {
        let (most, lap) = (most_periods(system, &request), cycle.map_or(1, |cycle| cycle.periods));
        let mut run = Self::of(system, cycle, request, settling_periods(system, cycle).min(most));
        let longest = affordable_periods(system).min(most).min(MOST_PERIODS) / lap * lap;
        while miss(&run.ensemble) > 0.0 && run.ensemble.timeline.periods < longest {
            let periods = longest.min(LONGER * run.ensemble.timeline.periods);
            let longer = Self::of(system, cycle, request, periods);
            let left = miss(&longer.ensemble) / miss(&run.ensemble);
            if left > NEARER && !run.is_cut_short {
                break;
            }
            let is_on_its_way = periods == longest && left > 0.0 && left <= NEARER;
            run = Self { is_cut_short: longer.is_cut_short || is_on_its_way, ..longer };
        }
        run
    }
}

/// How far the last lap is outside a target that has no time of its own, in units of each quantity's range.
fn miss(ensemble: &Ensemble) -> f64 {
    if ensemble.system.scope == Scope::Horizon || ensemble.system.settle_by.is_some() {
        return 0.0;
    }
    let watches = ensemble.watches().into_iter().filter(|watch| watch.part == "target");
    watches.map(|watch| watch.breach().map_or(0.0, |seen| watch.excess(&seen) / watch.scale)).fold(0.0, f64::max)
}

/// Whole laps, enough to settle about the cycle and to pass `settle_by`, if that is quick to follow.
fn settling_periods(system: &System, orbit: Option<&Orbit>) -> u32 {
    let affordable = affordable_periods(system);
    let most = affordable.min(if system.jumps.is_empty() { PERIODS } else { SAMPLED_PERIODS });
    let lap = orbit.map_or(1, |orbit| orbit.periods);
    let laps = orbit
        .map_or(UNSETTLED_PERIODS, |orbit| (SETTLED.ln() / orbit.multiplier.ln()).ceil().clamp(2.0, 1e3) as u32 + 1);
    let due = system.settle_by.map_or(0.0, |deadline| PAST_DEADLINE * deadline.middle() / system.period.middle());
    let due = (due.ceil() as u32).min(affordable).min(MOST_PERIODS).div_ceil(lap);
    laps.min(most / lap).max(due).max(1) * lap
}

/// The most periods that fit in memory.
pub fn most_periods(system: &System, request: &Request) -> u32 {
    let (states, segments) = (system.states.len(), system.segments.len());
    let events = segments + system.segments.iter().map(|segment| segment.jumps.len()).sum::<usize>();
    let width = states + system.safe.len() + system.target.len() + system.uncertain.len() + 4;
    let rows = events.max(16) * (request.random.unwrap_or(8) + 4);
    (NUMBERS / (rows * width + events.max(8) * states * states) as f64).max(1.0) as u32
}

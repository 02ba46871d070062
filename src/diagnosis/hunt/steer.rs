//! Steers the start and the disturbance at a limit, by the adjoint of the trajectory before.
//!
//! For a linear system one round gives the worst case at a given time. Further rounds follow the nonlinearity,
//! and move that time to where the new trajectory peaks.

use std::ops::Range;

use super::case::Case;
use super::cycles::peak_on;
use super::limit::{Limit, Peak, When};
use super::run::step_costs;
use super::survey::Sample;
use super::{Hunt, Notes};
use crate::Failure;
use crate::diagnosis::text::{number, state_text};
use crate::problem::Scope;
use crate::simulation::{Flow, Grid, Integrator, Scenario, Stride, Vector, find_orbit};

/// The work of all the steering at limits, and of all the pushes, in about nanoseconds.
const WORK: f64 = 2e9;
const PUSH_WORK: f64 = 3e7;
/// The most rounds, and the share of the distance still to go that a round must gain for another to follow.
const ROUNDS: usize = 5;
const LEAST_GAIN: f64 = 0.05;
/// About how many trajectories one limit takes: two windows, two sets of constants, and a few rounds.
const TRAJECTORIES: f64 = 10.0;
/// A trajectory lasts so many of the slowest time constants, by when it has forgotten its start, or, where there is
/// no cycle, so many periods.
const TIME_CONSTANTS: f64 = 6.0;
const PERIODS_WITHOUT_CYCLE: f64 = 50.0;
/// The disturbance may switch so often in a time constant, and the range of its switches in a period.
const SWITCHES: f64 = 12.0;
const CELLS: [f64; 2] = [8.0, 400.0];

/// The cells on which a disturbance is constant, and how many of them a trajectory has.
struct Schedule {
    grid: Grid,
    cells: usize,
    per_lap: usize,
}

/// A scenario, and the strides of each of its cells.
type Trajectory = (Scenario, Vec<Vec<Stride>>);

impl Hunt<'_> {
    /// For trajectories that pass `time` and forget their start, if each may take `work`.
    fn schedule(&self, time: f64, work: f64) -> Option<Schedule> {
        let (system, period) = (self.system(), self.system.period.middle());
        let (periods, strides, time_constant) = match self.orbit() {
            Some(orbit) => {
                let periods = f64::from(orbit.periods);
                (periods, orbit.strides.len() as f64 / periods, periods / -orbit.multiplier.max(1e-12).ln())
            }
            None => {
                let strides = Integrator::new(system, Case::nominal(system).start(system)).nominal_period().ok()?;
                (1.0, strides.len() as f64, PERIODS_WITHOUT_CYCLE / TIME_CONSTANTS)
            }
        };
        let grid = Grid::new(system, (SWITCHES / time_constant).max(2.0 * strides).clamp(CELLS[0], CELLS[1]) as usize);
        let per_lap = grid.0.len() * periods as usize;
        let wanted = ((time / period + TIME_CONSTANTS * time_constant) / periods).ceil() + 1.0;
        let affordable = work / (step_costs(system)[1] * (per_lap as f64).max(strides * periods));
        let laps = if system.scope == Scope::Horizon { 1.0 } else { wanted.min(affordable).max(1.0) };
        Some(Schedule { grid, cells: per_lap * laps as usize, per_lap })
    }

    /// Follows a scenario as far as it goes, and fails if it diverges.
    fn follow(&mut self, scenario: Scenario, grid: &Grid, whose: &str) -> Result<Option<Trajectory>, Failure> {
        match scenario.follow(&self.system, grid) {
            (cells, None) => Ok(Some((scenario, cells))),
            (cells, Some(stall)) => {
                let safe = self.limits.iter().filter(|limit| limit.when == When::Always);
                for (limit, (strides, symbols)) in
                    safe.flat_map(|own| std::iter::repeat(own).zip(cells.iter().zip(&scenario.symbols)))
                {
                    let peak = peak_on(&self.system, limit, strides, symbols);
                    if peak.excess > super::NEAR_MISS * peak.size.max(limit.end.abs()) && limit.end != 0.0 {
                        return Err(limit.broken(&self.system, whose, &peak, ""));
                    }
                }
                self.stalled(&stall, whose).map(|()| None)
            }
        }
    }

    /// The scenario that pushes furthest along `direction` at the end of the first `cells`, with its own constants.
    /// Also the corner of the constants that would push further still.
    fn steered(&self, (scenario, cells): &Trajectory, until: usize, direction: &Vector) -> (Scenario, Vec<f64>) {
        let constants = self.system.constants;
        let mut next = scenario.steered(&self.system, &cells[..until], direction);
        let held = next.symbols.last().unwrap_or(&scenario.symbols[0]).clone();
        next.symbols.resize(scenario.symbols.len(), held.clone());
        next.symbols.iter_mut().for_each(|cell| cell[..constants].copy_from_slice(&scenario.symbols[0][..constants]));
        (next, held[..constants].to_vec())
    }

    /// The highest peak in some cells while the limit applies, the cells that lead up to it, and the gradient there.
    fn highest(
        &self,
        limit: &Limit,
        (scenario, cells): &Trajectory,
        window: Range<usize>,
    ) -> Option<(Peak, usize, Vector)> {
        let system = self.system();
        let (mut flow, mut size, mut best) = (Flow::of_tape(system, &limit.bound(system).value), 0.0_f64, None);
        for (k, strides) in cells.iter().enumerate() {
            let (Some(last), symbols) = (strides.last(), &scenario.symbols[k]) else { continue };
            let mut peak = peak_on(system, limit, strides, symbols);
            size = size.max(peak.size);
            let applies = match limit.when {
                When::Always | When::Eventually => true,
                When::From(deadline) if strides[0].time(system, 0.0) >= deadline => true,
                When::From(deadline) => {
                    let due = strides.iter().find(|own| own.length > 0.0 && own.time(system, 1.0) >= deadline);
                    if let Some(stride) = due {
                        let x = (deadline - stride.time(system, 0.0)) / stride.length;
                        let phase = stride.phase + x * stride.length;
                        let value = flow.outputs(stride.segment, phase, stride.at(x).as_slice(), symbols);
                        peak = limit.peak(value[0], deadline);
                    }
                    due.is_some()
                }
                When::AtHorizon => {
                    let value = flow.outputs(last.segment, last.phase + last.length, last.at(1.0).as_slice(), symbols);
                    peak = limit.peak(value[0], last.time(system, 1.0));
                    k + 1 == cells.len()
                }
            };
            if applies && window.contains(&k) && best.is_none_or(|(best, _): (Peak, usize)| peak.excess > best.excess) {
                best = Some((peak, k));
            }
        }
        let (peak, k) = best?;
        // The gradient is taken at the nearer end of the cell.
        let (first, last) = (&cells[k][0], &cells[k][cells[k].len() - 1]);
        let is_late = 2.0 * peak.time >= first.time(system, 0.0) + last.time(system, 1.0);
        let (stride, x) = if is_late { (last, 1.0) } else { (first, 0.0) };
        let phase = stride.phase + x * stride.length;
        let (gradient, _) = flow.jacobians(stride.segment, phase, stride.at(x).as_slice(), &scenario.symbols[k]);
        Some((Peak { size, ..peak }, k + usize::from(is_late), gradient.row(0).transpose() * limit.sign))
    }

    /// Steers at the limit at position `k`, with the constants of `case`. A limit that is to hold eventually is
    /// attacked from the cycle, since that can be done at any time. The result is the corner of the constants that
    /// the adjoint suggests.
    fn steer(&mut self, k: usize, case: &Case, schedule: &Schedule) -> Result<Option<Case>, Failure> {
        let (limit, case) = (self.limits[k], case.undisturbed(&self.system));
        let is_on_cycle = limit.when == When::Eventually;
        let mut start = case.start(&self.system);
        if is_on_cycle {
            let Ok(orbit) = find_orbit(&case.pinned(&self.system), start, Some(self.deadline)) else { return Ok(None) };
            self.judge_cycle(&case, &orbit)?;
            start = orbit.strides[0].start.clone();
        }
        let is_disturbed = self.system.uncertain.len() > self.system.constants;
        let manner = if is_disturbed { " under a worst-case disturbance" } else { "" };
        let ending = format!("{}{manner}", case.values(&self.system));
        let whose =
            |hunt: &Self, start: &Vector| format!("the trajectory from {}{ending}", state_text(&hunt.system, start));
        let scenario =
            Scenario { start: start.clone(), symbols: vec![case.symbols(&self.system).to_vec(); schedule.cells] };
        let Some(still) = self.follow(scenario, &schedule.grid, &case.trajectory(&self.system))? else {
            return Ok(None);
        };
        let (all, mut corner) = (0..schedule.cells, None);
        let last_lap = (is_disturbed && schedule.cells > schedule.per_lap).then(|| all.end - schedule.per_lap..all.end);
        let whole = (!is_on_cycle || last_lap.is_none()).then(|| all.clone());
        for window in whole.into_iter().chain(last_lap) {
            let (mut trajectory, mut window, mut previous) = (still.clone(), window, f64::NEG_INFINITY);
            for round in 0..=ROUNDS {
                let Some((peak, until, gradient)) = self.highest(&limit, &trajectory, window) else { break };
                self.excesses[k] = self.excesses[k].max(peak.excess);
                // The errors on a cycle at 0 are those of the states' larger past.
                let past = self.orbit().zip(limit.bound(&self.system).state);
                let size = past.map_or(peak.size, |(orbit, state)| orbit.magnitudes[state].max(peak.size));
                if (Peak { size, ..peak }).is_breach() {
                    let remark = if is_on_cycle { "; that start is on the cycle" } else { "" };
                    return Err(limit.broken(&self.system, &whose(self, &trajectory.0.start), &peak, remark));
                } else if round == ROUNDS || peak.excess - previous < -LEAST_GAIN * peak.excess || self.is_over() {
                    break;
                }
                let (mut next, constants) = self.steered(&trajectory, until, &gradient);
                corner = Some(case.with(&self.system, (start.len()..).zip(constants)));
                if is_on_cycle {
                    next.start = start.clone();
                }
                let subject = whose(self, &next.start);
                let Some(next) = self.follow(next, &schedule.grid, &subject)? else { break };
                (trajectory, window, previous) = (next, all.clone(), peak.excess);
            }
        }
        Ok(corner.filter(|corner| *corner != case))
    }

    /// Steers at each limit from the case that came nearest to it, and then from the corner that this suggests.
    pub(super) fn steer_at_limits(&mut self, samples: &[Sample<Notes>]) -> Result<(), Failure> {
        let is_disturbed = self.system.uncertain.len() > self.system.constants;
        let has_wide_start = self.system.initial.axes.iter().any(|axis| axis.half.low() > 0.0);
        let is_steerable = |limit: &Limit| match limit.when {
            When::Eventually => is_disturbed && self.orbit().is_some(),
            _ => is_disturbed || has_wide_start,
        };
        let steerable: Vec<usize> = (0..self.limits.len()).filter(|&k| is_steerable(&self.limits[k])).collect();
        let (due, work) = (self.system.settle_by.map_or(0.0, |time| time.high()), WORK / TRAJECTORIES);
        let schedule = (!steerable.is_empty()).then(|| self.schedule(due, work / steerable.len() as f64));
        let Some(schedule) = schedule.flatten() else { return Ok(()) };
        for k in steerable {
            let nearest = samples.iter().fold(&samples[0], |a, b| if b.scores[k] > a.scores[k] { b } else { a });
            if !self.is_over()
                && let Some(corner) = self.steer(k, &nearest.case, &schedule)?
            {
                self.steer(k, &corner, &schedule)?;
            }
        }
        Ok(())
    }

    /// The scenario that takes the state furthest along `direction` with the constants at their middles, the time at
    /// which it ends, and the state then.
    pub(super) fn pushed(&mut self, direction: &Vector) -> Result<Option<(Scenario, String, Vector)>, Failure> {
        let Some(Schedule { grid, cells, .. }) = self.schedule(3.0 * self.system.period.middle(), PUSH_WORK) else {
            return Ok(None);
        };
        let mut scenario = Scenario::nominal(&self.system, cells);
        for round in 0..3 {
            let whose = format!(
                "the trajectory from {} under a worst-case disturbance",
                state_text(&self.system, &scenario.start)
            );
            let Some(trajectory) = self.follow(scenario, &grid, &whose)? else { break };
            if round == 2 {
                let last = trajectory.1.iter().flatten().last();
                return Ok(last.map(|last| (trajectory.0.clone(), number(last.time(&self.system, 1.0)), last.at(1.0))));
            }
            scenario = self.steered(&trajectory, cells, direction).0;
        }
        Ok(None)
    }
}

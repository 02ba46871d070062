//! Decides whether the findings of a version 2 proof meet all that the problem asks, and gives their figures.

use super::combine::meet;
use super::findings::Findings;
use super::proved::{Approach, Entry, Proved};
use super::rejection::well_formed;
use super::{Reason, radius};
use crate::arith::{Interval, larger};
use crate::certificate::limits;
use crate::problem::{Bound, Scope, System};

/// Whether a range shows the low and the high end of a bound.
fn shows(range: Interval, bound: &Bound) -> [bool; 2] {
    [bound.low <= range.low(), range.high() <= bound.high]
}

/// The part of a range that is within a bound. The ends are taken outwards, as the bound may be no float.
fn within(range: Interval, bound: &Bound) -> Interval {
    let [low, high] = bound.ends;
    meet(range, Interval::new(low.map_or(f64::MIN, Interval::low), high.map_or(f64::MAX, Interval::high)))
}

impl Findings {
    fn entry_time(&self, system: &System) -> Interval {
        let laps = usize::try_from(self.entry_laps).map_or(Interval::UNDEFINED, Interval::count);
        system.period * (laps * f64::from(self.periods))
    }

    /// The same findings, with all that follows from their own ranges.
    pub fn completed(mut self, system: &System) -> Self {
        let (states, entry) = (system.states.len(), self.entry_time(system).high());
        self.late.iter_mut().zip(&self.always).for_each(|(late, &always)| *late = meet(*late, always));
        for (k, bound) in system.safe.iter().chain(&system.target).enumerate() {
            let Some(state) = bound.state else { continue };
            self.late[states + k] = meet(self.late[states + k], self.late[state]);
            if k < system.safe.len() {
                self.always[states + k] = meet(self.always[states + k], self.always[state]);
            }
        }
        for ((holds, bound), &range) in self.safe.iter_mut().zip(&system.safe).zip(&self.always[states..]) {
            holds.iter_mut().zip(shows(range, bound)).for_each(|(holds, is_shown)| *holds |= is_shown);
        }
        let ranges = &self.late[states + system.safe.len()..];
        for ((times, bound), &range) in self.target.iter_mut().zip(&system.target).zip(ranges) {
            let always = bound.state.map_or([false; 2], |state| shows(self.always[state], bound));
            for (end, is_shown) in shows(range, bound).into_iter().enumerate() {
                // The other end's time already says from when the quantity is defined.
                let is_open = bound.ends[end].is_none() && bound.ends[1 - end].is_some();
                if always[end] || is_open {
                    times[end] = 0.0;
                } else if is_shown {
                    times[end] = times[end].min(entry);
                }
            }
        }
        self
    }
}

/// Fails unless the findings show every bound, in time, and convergence if the problem asks for it.
pub fn requirements(system: &System, findings: &Findings) -> Result<(), Reason> {
    let (findings, states) = (findings.clone().completed(system), system.states.len());
    let is_lap = (1..=limits::CYCLE_PERIODS).contains(&findings.periods);
    well_formed(is_lap, || format!("a lap must have 1 to {} periods", limits::CYCLE_PERIODS))?;
    well_formed(findings.entry_time(system).is_defined(), || "the entry time overflows".into())?;
    for (k, name) in system.states.iter().enumerate() {
        Reason::Unbounded(name.clone()).unless(findings.always[k].is_defined() && findings.late[k].is_defined())?;
    }
    let unmet = |part, bound: &Bound, range| Reason::Unmet { part, name: bound.name.clone(), range };
    for ((bound, holds), &range) in system.safe.iter().zip(&findings.safe).zip(&findings.always[states..]) {
        unmet("safe", bound, range).unless(range.is_defined() && holds[0] && holds[1])?;
    }
    let ranges = &findings.late[states + system.safe.len()..];
    for ((bound, times), &range) in system.target.iter().zip(&findings.target).zip(ranges) {
        let time = larger(times[0], times[1]);
        let is_reached = if system.scope == Scope::Horizon { time == 0.0 } else { time.is_finite() };
        unmet("target", bound, range).unless(range.is_defined() && is_reached)?;
        let is_in_time = system.settle_by.is_none_or(|deadline| time <= deadline.low());
        Reason::Late { name: bound.name.clone(), time }.unless(is_in_time)?;
    }
    let is_enclosed = system.objective.is_none() || findings.objective.iter().all(|range| range.is_defined());
    Reason::Unbounded("objective".into()).unless(is_enclosed)?;
    let converges = findings
        .convergence
        .is_some_and(|convergence| convergence.contraction < 1.0 && convergence.gaps.iter().all(|gap| gap.is_finite()));
    Reason::NoConvergence.unless(converges || system.scope != Scope::Convergence)
}

/// The figures of findings that meet the requirements. `system` has `scale` times the problem's period.
pub fn figures(system: &System, scale: f64, findings: Findings) -> Result<Proved, Reason> {
    requirements(system, &findings)?;
    let (mut findings, states) = (findings.completed(system), system.states.len());
    let target_time = findings.target.as_flattened().iter().copied().reduce(larger);

    // The bounds hold, the targets from the entry time that is given below, so each range may be cut to them.
    for (k, bound) in system.safe.iter().chain(&system.target).enumerate() {
        for quantity in [states + k].into_iter().chain(bound.state) {
            findings.late[quantity] = within(findings.late[quantity], bound);
            if k < system.safe.len() {
                findings.always[quantity] = within(findings.always[quantity], bound);
            }
        }
    }

    // A lap is counted in the problem's own periods, if it has any. `argument::scaled` has made these whole.
    let (longer, repeats) = if system.has_period { (scale.max(1.0), (1.0 / scale).max(1.0)) } else { (1.0, 1.0) };
    let entry = Entry {
        periods: findings.periods * longer as u32,
        lap_periods: u64::from(findings.periods) * repeats as u64,
        tube_periods: findings.periods,
        after_periods: findings.entry_laps * u64::from(findings.periods),
        time: findings.entry_time(system).high().max(target_time.unwrap_or(0.0)),
    };
    let convergence = findings.convergence.filter(|_| system.scope == Scope::Convergence);
    let approach = convergence.map(|convergence| Approach {
        // Each is a radius about some periodic centre, or NaN, which `min` passes over.
        radius: (convergence.radius.min(radius::of_slabs(&convergence.slabs)))
            .min(radius::of_box(&findings.late[..states])),
        contraction: Interval::point(convergence.contraction).powi(repeats as i32).high(),
        gaps: convergence.gaps,
    });
    let is_periodic = system.scope != Scope::Horizon;
    Ok(Proved {
        always: findings.always,
        late: findings.late,
        objective: system.objective.as_ref().map(|_| findings.objective),
        entry: is_periodic.then_some(entry),
        target_time: target_time.filter(|_| is_periodic),
        approach,
    })
}

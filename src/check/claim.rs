//! Compares a claim with the figures derived, and rounds those figures outwards.

use super::Reason;
use super::assembly::Derived;
use super::proved::Proved;
use super::rejection::well_formed;
use crate::arith::decimal::{down, up};
use crate::arith::{Interval, larger};
use crate::certificate::version2::{Claim, ObjectiveRanges};
use crate::certificate::{self, StateRange};
use crate::problem::System;

fn follows(figure: &str, holds: bool) -> Result<(), Reason> {
    Reason::Overclaimed(figure.to_owned()).unless(holds)
}

/// A figure as claimed and as derived, if the problem has it.
fn paired<A, B>(key: &str, claimed: Option<A>, derived: Option<B>) -> Result<Option<(A, B)>, Reason> {
    well_formed(claimed.is_some() == derived.is_some(), || {
        format!("`{key}` must be claimed exactly when the problem has one")
    })?;
    Ok(claimed.zip(derived))
}

/// Fails unless the claim follows from the derived figures. So none of those is undefined.
pub(super) fn verify(claim: &Claim, system: &System, proved: &Proved) -> Result<(), Reason> {
    let (entry, approach) = (proved.entry, proved.approach.as_ref());
    if let Some((periods, entry)) = paired("periods", claim.periods, entry)? {
        well_formed(periods == entry.periods, || "`periods` is not the cycle's".into())?;
    }
    well_formed(claim.contraction.is_none_or(|factor| factor < 1.0), || "`contraction` is not below 1".into())?;
    let numbers = [
        ("entry_time", claim.entry_time, entry.map(|entry| entry.time)),
        ("radius", claim.radius, approach.map(|approach| approach.radius)),
        ("contraction", claim.contraction, approach.map(|approach| approach.contraction)),
    ];
    for (key, claimed, derived) in numbers {
        follows(key, paired(key, claimed, derived)?.is_none_or(|(claimed, derived)| derived <= claimed))?;
    }
    let lists = [
        ("range", &claim.range, Some(&proved.always)),
        ("cycle_range", &claim.cycle_range, entry.is_some().then_some(&proved.late)),
        ("final_range", &claim.final_range, entry.is_none().then_some(&proved.late)),
    ];
    for (key, claimed, ranges) in lists {
        let Some(ranges) = ranges else {
            paired(key, claimed.first(), ranges)?;
            continue;
        };
        let names_states = claimed.iter().map(|state| &state.name).eq(&system.states);
        well_formed(names_states, || format!("`{key}` does not list the states in order"))?;
        for (StateRange { name, range: [low, high] }, range) in claimed.iter().zip(ranges) {
            follows(&format!("{key}.{name}"), range.lies_in(*low, *high))?;
        }
    }
    let Some((claimed, _)) = paired("objective", claim.objective.as_ref(), proved.objective)? else { return Ok(()) };
    let claimed = [claimed.first_period, claimed.cycle, claimed.horizon];
    let keys = ["objective.first_period", "objective.cycle", "objective.horizon"];
    keys.into_iter().zip(claimed).zip(proved.objectives()).try_for_each(|((key, claimed), derived)| {
        follows(key, paired(key, claimed, derived)?.is_none_or(|([low, high], range)| range.lies_in(low, high)))
    })
}

/// The significant digits of `value` that reach `extra` digits into `detail`.
pub(super) fn digits(value: f64, detail: f64, extra: usize) -> usize {
    (value.abs() / detail).log10().ceil().clamp(0.0, 15.0) as usize + extra
}

/// Widens a range by the share `slack` of its width, and rounds outwards to four digits of that width.
pub fn outwards(range: Interval, slack: f64) -> [f64; 2] {
    let width = range.high() - range.low();
    // The width may overflow, and a slack of 0 must still add nothing.
    let margin = slack * width.min(f64::MAX);
    let (low, high) = (range.low() - margin, range.high() + margin);
    let digits = digits(range.magnitude(), width, 4);
    [down(low, digits).0, up(high, digits).0]
}

/// A factor that has all but underflowed has no digits to spare for a checker that rounds otherwise.
const LEAST_CONTRACTION: f64 = 1e-300;

impl Proved {
    /// The objective over the first period, over each lap after the entry, and up to the horizon.
    pub(super) fn objectives(&self) -> [Option<Interval>; 3] {
        match (self.objective, self.entry) {
            (Some([first, later]), Some(_)) => [Some(first), Some(later), None],
            (Some([whole, _]), None) => [None, None, Some(whole)],
            (None, _) => [None; 3],
        }
    }

    /// These figures as a claim, each loosened by about the share `slack` and rounded outwards.
    pub fn claim(&self, system: &System, slack: f64) -> Claim {
        self.rounded(system, slack, |range| outwards(range, slack))
    }

    /// The same, with a range rounded by `ends`.
    pub(super) fn rounded(&self, system: &System, slack: f64, ends: impl Fn(Interval) -> [f64; 2]) -> Claim {
        let states = |ranges: &[Interval]| {
            let named = system.states.iter().zip(ranges);
            named.map(|(name, &range)| StateRange { name: name.clone(), range: ends(range) }).collect()
        };
        let contraction = |factor: f64| {
            let factor = larger(factor, LEAST_CONTRACTION);
            let room = factor.min(1.0 - factor);
            up(factor + slack * room, digits(factor, room, 4)).0
        };
        let [first_period, cycle, horizon] = self.objectives().map(|range| range.map(&ends));
        Claim {
            periods: self.entry.map(|entry| entry.periods),
            entry_time: self.entry.map(|entry| up(entry.time, 9).0),
            radius: self.approach.as_ref().map(|approach| up(approach.radius * (1.0 + slack), 4).0),
            contraction: self.approach.as_ref().map(|approach| contraction(approach.contraction)),
            range: states(&self.always),
            cycle_range: if self.entry.is_some() { states(&self.late) } else { Vec::new() },
            final_range: if self.entry.is_none() { states(&self.late) } else { Vec::new() },
            objective: self.objective.map(|_| ObjectiveRanges { first_period, cycle, horizon }),
        }
    }
}

impl Derived {
    /// These figures as a claim of format version 1, which has them all.
    pub fn claim(&self, system: &System, slack: f64) -> certificate::Claim {
        let claim = self.proved(system).claim(system, slack);
        certificate::Claim {
            periods: self.periods,
            entry_time: claim.entry_time.unwrap_or(f64::NAN),
            radius: claim.radius.unwrap_or(f64::NAN),
            contraction: claim.contraction.unwrap_or(f64::NAN),
            range: claim.range,
            cycle_range: claim.cycle_range,
            objective: self.objective.map(|[first, cycle]| certificate::ObjectiveRanges {
                first_period: outwards(first, slack),
                cycle: outwards(cycle, slack),
            }),
        }
    }
}

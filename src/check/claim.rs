//! Compares a claim with the figures derived, and rounds those figures outwards.

use super::Reason;
use super::assembly::Derived;
use super::rejection::well_formed;
use crate::arith::Interval;
use crate::arith::decimal::{down, up};
use crate::certificate::{Claim, ObjectiveRanges, StateRange};
use crate::problem::System;

/// Fails unless the claim follows from the derived figures. So none of those is undefined.
pub(super) fn verify(claim: &Claim, system: &System, derived: &Derived) -> Result<(), Reason> {
    let follows = |figure: &str, holds: bool| Reason::Overclaimed(figure.to_owned()).unless(holds);
    well_formed(claim.periods == derived.periods, || "`periods` is not the cycle's".into())?;
    well_formed(claim.contraction < 1.0, || "`contraction` is not below 1".into())?;
    follows("entry_time", derived.entry_time.high() <= claim.entry_time)?;
    follows("radius", derived.radius.high() <= claim.radius)?;
    follows("contraction", derived.contraction.high() <= claim.contraction)?;
    let lists = [("range", &claim.range, &derived.ranges), ("cycle_range", &claim.cycle_range, &derived.cycle_ranges)];
    for (key, claimed, ranges) in lists {
        let names_states = claimed.iter().map(|state| &state.name).eq(&system.states);
        well_formed(names_states, || format!("`{key}` does not list the states in order"))?;
        for (StateRange { name, range: [low, high] }, range) in claimed.iter().zip(ranges) {
            follows(&format!("{key}.{name}"), range.lies_in(*low, *high))?;
        }
    }
    match (&claim.objective, derived.objective) {
        (Some(ObjectiveRanges { first_period, cycle }), Some([first, later])) => {
            follows("objective.first_period", first.lies_in(first_period[0], first_period[1]))?;
            follows("objective.cycle", later.lies_in(cycle[0], cycle[1]))
        }
        (claimed, derived) => well_formed(claimed.is_none() && derived.is_none(), || {
            "`objective` must be claimed exactly when the problem has one".into()
        }),
    }
}

/// The significant digits of `value` that reach `extra` digits into `detail`.
fn digits(value: f64, detail: f64, extra: usize) -> usize {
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

impl Derived {
    /// These figures as a claim, each loosened by about the share `slack` and rounded outwards.
    pub fn claim(&self, system: &System, slack: f64) -> Claim {
        let states = |ranges: &[Interval]| {
            let named = system.states.iter().zip(ranges);
            named.map(|(name, &range)| StateRange { name: name.clone(), range: outwards(range, slack) }).collect()
        };
        let factor = self.contraction.high();
        let room = factor.min(1.0 - factor);
        Claim {
            periods: self.periods,
            entry_time: up(self.entry_time.high(), 9).0,
            radius: up(self.radius.high() * (1.0 + slack), 4).0,
            contraction: up(factor + slack * room, digits(factor, room, 4)).0,
            range: states(&self.ranges),
            cycle_range: states(&self.cycle_ranges),
            objective: self.objective.map(|[first, cycle]| ObjectiveRanges {
                first_period: outwards(first, slack),
                cycle: outwards(cycle, slack),
            }),
        }
    }
}

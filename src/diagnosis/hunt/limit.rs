//! The finite ends of the bounds, and how far a trajectory goes towards each.

use crate::diagnosis::advice::{either, redesign, shrink};
use crate::diagnosis::text::{beside, number, with_digits};
use crate::problem::{Bound, Scope, System};
use crate::{Failure, FailureKind};

/// A limit counts as broken only by this share of the quantity's size, which is above the error of simulation.
const SIMULATION_ERROR: f64 = 3e-6;
/// A quantity that stays exactly on a limit is seen to pass it by less than this share of its end.
const ROUNDING: f64 = 1e-9;

/// When a limit applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    Always,
    From(f64),
    AtHorizon,
    /// From some time on. Only a breach that recurs for ever counts.
    Eventually,
}

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// Its position among the `safe` and then the `target` bounds.
    pub quantity: usize,
    /// 1 for a high end, and -1 for a low one.
    pub sign: f64,
    pub end: f64,
    pub when: When,
}

/// How far a trajectory goes towards a limit.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    /// The most by which the quantity is past the end, and when. It is negative while the limit holds.
    pub excess: f64,
    pub time: f64,
    /// The largest magnitude of the quantity.
    pub size: f64,
}

impl Peak {
    pub const NONE: Self = Self { excess: f64::NEG_INFINITY, time: 0.0, size: 0.0 };

    /// The higher of two, and of two that simulation cannot tell apart the first.
    pub fn or(self, later: Self) -> Self {
        let size = self.size.max(later.size);
        Self { size, ..if later.excess > self.excess + 1e-2 * SIMULATION_ERROR * later.size { later } else { self } }
    }

    pub fn is_breach(&self) -> bool {
        self.excess > SIMULATION_ERROR * self.size
    }
}

impl Limit {
    /// Those that one trajectory can break by a given time come first.
    pub fn all(system: &System) -> Vec<Self> {
        let due = match system.scope {
            Scope::Horizon => Some(When::AtHorizon),
            _ => system.settle_by.map(|time| When::From(time.high())),
        };
        let eventually = (system.scope != Scope::Horizon).then_some(When::Eventually);
        let (safe, all) = (system.safe.len(), system.safe.len() + system.target.len());
        let mut limits = Vec::new();
        for (quantities, when) in [(0..safe, Some(When::Always)), (safe..all, due), (safe..all, eventually)] {
            for (quantity, when) in quantities.filter_map(|quantity| Some((quantity, when?))) {
                let bound = bound(system, quantity);
                let ends = [(-1.0, bound.low), (1.0, bound.high)].into_iter().filter(|(_, end)| end.is_finite());
                limits.extend(ends.map(|(sign, end)| Self { quantity, sign, end, when }));
            }
        }
        limits
    }

    pub fn bound<'a>(&self, system: &'a System) -> &'a Bound {
        bound(system, self.quantity)
    }

    pub fn part(&self) -> &'static str {
        if self.when == When::Always { "safe" } else { "target" }
    }

    /// The time from which it applies, if the problem sets one.
    pub fn deadline(&self) -> Option<f64> {
        if let When::From(deadline) = self.when { Some(deadline) } else { None }
    }

    /// Whether an excess that was not taken for a breach is still more than rounding.
    pub fn is_in_doubt(&self, excess: f64) -> bool {
        self.end != 0.0 && excess > ROUNDING * self.end.abs()
    }

    /// One value of the quantity.
    pub fn peak(&self, value: f64, time: f64) -> Peak {
        Peak { excess: self.sign * (value - self.end), time, size: value.abs() }
    }

    pub fn value(&self, excess: f64) -> f64 {
        self.end + self.sign * excess
    }

    /// The failure for a breach by the trajectory that `whose` describes, with a clause to end on.
    pub fn broken(&self, system: &System, whose: &str, peak: &Peak, remark: &str) -> Failure {
        let (name, value) = (&self.bound(system).name, self.value(peak.excess));
        let (reached, end, time) = (beside(value, self.end), beside(self.end, value), number(peak.time));
        let due = match self.when {
            When::From(deadline) => format!(" that is due from t = {}", number(deadline)),
            _ => String::new(),
        };
        let part = self.part();
        self.failure(
            system,
            &format!("{whose} reaches {name} = {reached} at t = {time}, past the {part} bound {end}{due}{remark}"),
        )
    }

    /// The same for a trajectory that ends at an equilibrium.
    pub fn broken_at_rest(&self, system: &System, whose: &str, peak: &Peak) -> Failure {
        let (name, value, part) = (&self.bound(system).name, self.value(peak.excess), self.part());
        let (reached, end) = (beside(value, self.end), beside(self.end, value));
        self.failure(system, &format!("{whose} comes to rest at {name} = {reached}, past the {part} bound {end}"))
    }

    /// The same for a trajectory that crosses the limit at about this time, on its way to infinity.
    pub fn broken_for_good(&self, system: &System, whose: &str, time: f64, divergence: &str) -> Failure {
        let (name, part, end) = (&self.bound(system).name, self.part(), with_digits(self.end, 12));
        let time = with_digits(time, 3);
        let finding = format!("{whose} passes the {part} bound {end} on {name} near t = {time}, and {divergence}");
        let advice = format!("check the signs in the equations, or {}", redesign(system));
        Failure { advice, ..self.failure(system, &finding) }
    }

    fn failure(&self, system: &System, finding: &str) -> Failure {
        let advice = either([
            Some(format!("widen the {} bound on {}", self.part(), self.bound(system).name)),
            matches!(self.when, When::From(_)).then(|| "put `settle_by` later".to_owned()),
            shrink(system, self.when != When::Eventually),
            Some(redesign(system)),
        ]);
        Failure::new(FailureKind::LooksFalse, format!("the claim looks false: {finding}"), advice)
    }
}

fn bound(system: &System, quantity: usize) -> &Bound {
    system.safe.get(quantity).unwrap_or_else(|| &system.target[quantity - system.safe.len()])
}

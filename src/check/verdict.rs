//! What a valid certificate has proved.

use super::proved::Proved;
use crate::arith::Interval;
use crate::arith::decimal::{down, up};
use crate::certificate::version2::Claim;
use crate::certificate::{Certificate, Proof, StateRange, Versioned};
use crate::problem::{Scope, Statement, System};

/// The most digits that every decimal keeps as a float.
pub(super) const ALL_DIGITS: usize = 15;

/// The result of checking a valid certificate. Only the checker makes one.
///
/// Every figure is one that the checker derived, rounded outwards. Each holds for every start in the
/// initial set, every disturbance and every value of the unknown constants.
///
/// A verdict is one of convergence, unless a weaker [`claim`](Self::claim) was asked for by name, with
/// [`check_any_claim`](crate::check_any_claim) or `Options::any_claim`. A figure that such a claim lacks is
/// `None` or infinite, so it meets no limit.
#[derive(Clone, Debug)]
pub struct Verdict {
    certificate: Versioned,
    system: System,
    proved: Proved,
    figures: Claim,
}

/// A `safe` or `target` bound, and the range that was proved for its quantity.
#[derive(Clone, Debug)]
pub struct BoundRange {
    /// `"safe"` or `"target"`.
    pub part: &'static str,
    pub name: String,
    /// The bound, rounded inwards. Its ends may be infinite.
    pub required: [f64; 2],
    /// The range, rounded outwards. Where it touches the bound, it may therefore pass `required` by rounding.
    pub proved: [f64; 2],
}

fn range_of(ranges: &[StateRange], state: &str) -> Option<[f64; 2]> {
    ranges.iter().find(|range| range.name == state).map(|range| range.range)
}

fn in_full(range: Interval) -> [f64; 2] {
    [down(range.low(), ALL_DIGITS).0, up(range.high(), ALL_DIGITS).0]
}

impl Verdict {
    pub(super) fn new(certificate: Versioned, system: System, proved: Proved) -> Self {
        Self { figures: proved.rounded(&system, 0.0, in_full), certificate, system, proved }
    }

    /// What the problem asks for, and so what is proved.
    pub fn claim(&self) -> Scope {
        self.system.scope
    }

    /// The rule of the proof: `"ellipsoid"`, `"euler"`, `"polynomial"` or `"faces"`, or `"mixed"` for several.
    pub fn rule(&self) -> &'static str {
        match &self.certificate {
            Versioned::One(certificate) => match certificate.proof {
                Proof::Ellipsoid(_) => "ellipsoid",
                Proof::Euler(_) => "euler",
            },
            Versioned::Two(certificate) => match &certificate.proof.argument.rules()[..] {
                [first, others @ ..] if others.iter().all(|other| other == first) => first,
                _ => "mixed",
            },
        }
    }

    /// The names of the states, in order.
    pub fn states(&self) -> &[String] {
        &self.system.states
    }

    /// The number of pattern periods in one lap of the cycle. It is 1 with a horizon.
    pub fn periods(&self) -> u32 {
        self.figures.periods.unwrap_or(1)
    }

    /// The length of one lap of the cycle, to the nearest float or nearly so. There is none with a horizon.
    pub fn lap(&self) -> Option<f64> {
        self.proved.entry.map(|entry| self.system.period.middle() * entry.lap_periods as f64)
    }

    /// The time from which every solution is in the cycle tube.
    pub fn entry_time(&self) -> f64 {
        self.figures.entry_time.unwrap_or(f64::INFINITY)
    }

    /// The time from which every `target` bound holds, if there is one and no horizon.
    pub fn target_time(&self) -> Option<f64> {
        self.proved.target_time
    }

    /// The largest Euclidean distance from the cycle tube's centre to a point of the tube.
    pub fn radius(&self) -> f64 {
        self.figures.radius.unwrap_or(f64::INFINITY)
    }

    /// The factor, below 1, by which solutions approach each lap, in the tube's own norm and coordinates. In any
    /// other they may part for a while: see [`gap`](Self::gap).
    pub fn contraction(&self) -> f64 {
        self.figures.contraction.unwrap_or(f64::INFINITY)
    }

    /// From `k` laps after the entry time on, two solutions with the same constants and the same disturbance
    /// differ in this state by at most this times [`contraction`](Self::contraction) to the power `k`.
    pub fn gap(&self, state: &str) -> Option<f64> {
        let gap = self.proved.approach.as_ref()?.gaps[self.states().iter().position(|name| name == state)?];
        Some(up(gap, 3).0).filter(|gap| gap.is_finite())
    }

    /// The low and high ends of a state for all time, or up to the horizon, if it is a state.
    pub fn range(&self, state: &str) -> Option<[f64; 2]> {
        range_of(&self.figures.range, state)
    }

    /// The low and high ends of a state from the entry time on, if it is a state and there is no horizon.
    pub fn cycle_range(&self, state: &str) -> Option<[f64; 2]> {
        range_of(&self.figures.cycle_range, state)
    }

    /// The low and high ends of a state at the horizon, if it is a state and there is one.
    pub fn final_range(&self, state: &str) -> Option<[f64; 2]> {
        range_of(&self.figures.final_range, state)
    }

    /// The low and high ends of the objective over the first period, if the problem has one and no horizon.
    pub fn first_period_objective(&self) -> Option<[f64; 2]> {
        self.figures.objective.as_ref()?.first_period
    }

    /// The low and high ends of the objective on the cycle, if the problem has one and no horizon.
    pub fn cycle_objective(&self) -> Option<[f64; 2]> {
        self.figures.objective.as_ref()?.cycle
    }

    /// The low and high ends of the objective over the whole run, if the problem has one and a horizon.
    pub fn horizon_objective(&self) -> Option<[f64; 2]> {
        self.figures.objective.as_ref()?.horizon
    }

    /// All the derived figures, rounded.
    #[doc(hidden)]
    pub fn figures(&self) -> &Claim {
        &self.figures
    }

    #[doc(hidden)]
    pub fn proved(&self) -> &Proved {
        &self.proved
    }

    #[doc(hidden)]
    pub fn stored(&self) -> &Versioned {
        &self.certificate
    }

    /// The certificate, for a caller who knows that it has format version 1. It panics on any other.
    #[doc(hidden)]
    pub fn certificate(&self) -> &Certificate {
        let Versioned::One(certificate) = &self.certificate else { panic!("the certificate has format version 2") };
        certificate
    }

    #[doc(hidden)]
    pub fn statement(&self) -> &Statement {
        self.certificate.problem()
    }

    /// The problem, with the period that the proof has chosen.
    #[doc(hidden)]
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Each `safe` bound and then each `target` bound.
    #[doc(hidden)]
    pub fn bounds(&self) -> Vec<BoundRange> {
        let (system, states) = (&self.system, self.system.states.len());
        let safe = system.safe.iter().zip(&self.proved.always[states..]).map(|pair| ("safe", pair));
        let targets = system.target.iter().zip(&self.proved.late[states + system.safe.len()..]);
        let all = safe.chain(targets.map(|pair| ("target", pair))).map(|(part, (bound, &range))| BoundRange {
            part,
            name: bound.name.clone(),
            required: [bound.low, bound.high],
            proved: [range.low(), range.high()],
        });
        all.collect()
    }
}

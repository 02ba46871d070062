//! What a valid certificate has proved.

use super::assembly::Derived;
use super::claim::outwards;
use crate::certificate::{Certificate, Claim, Proof, StateRange};
use crate::problem::{Statement, System};

/// The result of checking a valid certificate. Only [`check`](crate::check()) makes one.
///
/// Every figure is one that the checker derived, rounded outwards. Each holds for every start in the
/// initial set, every disturbance and every value of the unknown constants.
#[derive(Clone, Debug)]
pub struct Verdict {
    certificate: Certificate,
    system: System,
    derived: Derived,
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
    pub proved: [f64; 2],
}

fn range_of(ranges: &[StateRange], state: &str) -> Option<[f64; 2]> {
    ranges.iter().find(|range| range.name == state).map(|range| range.range)
}

impl Verdict {
    pub(super) fn new(certificate: Certificate, system: System, derived: Derived) -> Self {
        Self { figures: derived.claim(&system, 0.0), certificate, system, derived }
    }

    /// The step rule of the proof: `"ellipsoid"` or `"euler"`.
    pub fn rule(&self) -> &'static str {
        match self.certificate.proof {
            Proof::Ellipsoid(_) => "ellipsoid",
            Proof::Euler(_) => "euler",
        }
    }

    /// The names of the states, in order.
    pub fn states(&self) -> &[String] {
        &self.system.states
    }

    /// The number of pattern periods in one lap of the cycle.
    pub fn periods(&self) -> u32 {
        self.figures.periods
    }

    /// The time from which every solution is in the cycle tube.
    pub fn entry_time(&self) -> f64 {
        self.figures.entry_time
    }

    /// The largest Euclidean distance from the cycle tube's centre to a point of the tube.
    pub fn radius(&self) -> f64 {
        self.figures.radius
    }

    /// The factor, below 1, by which solutions approach each lap, in the tube's own norm.
    pub fn contraction(&self) -> f64 {
        self.figures.contraction
    }

    /// The low and high ends of a state for all time, if it is a state.
    pub fn range(&self, state: &str) -> Option<[f64; 2]> {
        range_of(&self.figures.range, state)
    }

    /// The low and high ends of a state from the entry time on, if it is a state.
    pub fn cycle_range(&self, state: &str) -> Option<[f64; 2]> {
        range_of(&self.figures.cycle_range, state)
    }

    /// The low and high ends of the objective over the first period, if the problem has one.
    pub fn first_period_objective(&self) -> Option<[f64; 2]> {
        self.figures.objective.as_ref().map(|objective| objective.first_period)
    }

    /// The low and high ends of the objective on the cycle, if the problem has one.
    pub fn cycle_objective(&self) -> Option<[f64; 2]> {
        self.figures.objective.as_ref().map(|objective| objective.cycle)
    }

    /// All the derived figures.
    #[doc(hidden)]
    pub fn figures(&self) -> &Claim {
        &self.figures
    }

    #[doc(hidden)]
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    #[doc(hidden)]
    pub fn statement(&self) -> &Statement {
        &self.certificate.problem
    }

    #[doc(hidden)]
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Each `safe` bound and then each `target` bound.
    #[doc(hidden)]
    pub fn bounds(&self) -> Vec<BoundRange> {
        let (system, states) = (&self.system, self.system.states.len());
        let safe = system.safe.iter().zip(&self.derived.ranges[states..]).map(|pair| ("safe", pair));
        let targets = system.target.iter().zip(&self.derived.cycle_ranges[states + system.safe.len()..]);
        let all = safe.chain(targets.map(|pair| ("target", pair))).map(|(part, (bound, &range))| {
            let [low, high] = outwards(range, 0.0);
            // The range is within the bound, so rounding need not carry it past.
            let proved = [low.max(bound.low), high.min(bound.high)];
            BoundRange { part, name: bound.name.clone(), required: [bound.low, bound.high], proved }
        });
        all.collect()
    }
}

//! Format version 2, as `docs/certificate-2.md` specifies it.

use serde::{Deserialize, Serialize};

use super::{Argument, StateRange};
use crate::problem::{Statement, stored};

pub const VERSION: u64 = 2;

stored! {
    /// A problem, what is claimed of it, and the proof.
    #[cfg_attr(feature = "full", schemars(rename = "Certificate2"))]
    pub struct Certificate {
        /// Always `tubecert-certificate`.
        pub format: String,
        pub version: u64,
        pub problem: Statement,
        pub claim: Claim,
        pub proof: Proof,
    }

    /// The figures of a proof. Each is a bound, rounded outwards. The problem decides which are present.
    #[cfg_attr(feature = "full", schemars(rename = "Claim2"))]
    pub struct Claim {
        /// The periods in one lap of the periodic tube. Absent with a horizon.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub periods: Option<u32>,
        /// From this time on, every solution is in the periodic tube. Absent with a horizon.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub entry_time: Option<f64>,
        /// The Euclidean distance from that tube's centre, at the worst phase. Only with convergence.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub radius: Option<f64>,
        /// The factor by which solutions approach each lap, in the proof's own norm. Only with convergence.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub contraction: Option<f64>,
        /// Each state, for all time or up to the horizon.
        pub range: Vec<StateRange>,
        /// Each state, from the entry time on.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub cycle_range: Vec<StateRange>,
        /// Each state, at the horizon.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub final_range: Vec<StateRange>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub objective: Option<ObjectiveRanges>,
    }

    /// The low and high ends of the objective: the first two, or with a horizon the last.
    #[cfg_attr(feature = "full", schemars(rename = "ObjectiveRanges2"))]
    pub struct ObjectiveRanges {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub first_period: Option<[f64; 2]>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub cycle: Option<[f64; 2]>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub horizon: Option<[f64; 2]>,
    }

    /// An argument about all values of the unknown constants.
    #[cfg_attr(feature = "full", schemars(rename = "Proof2"))]
    pub struct Proof {
        /// The argument takes this many times the period for its own. It is 1 unless the problem is autonomous.
        pub scale: f64,
        pub argument: Argument,
    }
}

/// Version 1 claims convergence, so it has every figure.
impl From<&super::Claim> for Claim {
    fn from(claim: &super::Claim) -> Self {
        Self {
            periods: Some(claim.periods),
            entry_time: Some(claim.entry_time),
            radius: Some(claim.radius),
            contraction: Some(claim.contraction),
            range: claim.range.clone(),
            cycle_range: claim.cycle_range.clone(),
            final_range: Vec::new(),
            objective: claim.objective.as_ref().map(|objective| ObjectiveRanges {
                first_period: Some(objective.first_period),
                cycle: Some(objective.cycle),
                horizon: None,
            }),
        }
    }
}

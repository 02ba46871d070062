//! The problem as a certificate stores it. Every number is the text of a constant expression.

use serde::{Deserialize, Serialize};

/// Declares types that are read strictly from JSON, and that have a schema in a full build.
macro_rules! stored {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields, rename_all = "snake_case")]
        $item
    )*};
}
pub(crate) use stored;

stored! {
    /// A system, its initial set and what is required of it.
    pub struct Statement {
        /// A title for reports.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub name: Option<String>,
        /// A description for reports.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub description: Option<String>,
        /// Labels for reports. `t` names time.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub units: Vec<Unit>,
        /// The period, which a control also gives.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub period: Option<String>,
        /// A weaker claim than convergence.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub prove: Option<Prove>,
        /// The time at which the claim ends.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub horizon: Option<String>,
        /// The time from which `target` must hold.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub settle_by: Option<String>,
        /// Known constants.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub parameters: Vec<Named>,
        /// Constants known only to lie in a range.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub uncertain: Vec<Ranged>,
        /// Named subexpressions.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub definitions: Vec<Named>,
        /// Each state and its derivative.
        pub dynamics: Vec<Named>,
        /// Disturbances that lie in a Euclidean ball about 0.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub disturbance_ball: Option<BallOfNames>,
        /// Disturbances that each lie in a range.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub disturbance_box: Vec<Ranged>,
        /// Where solutions start.
        pub initial: Initial,
        /// The repeating pattern.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub control: Option<Control>,
        /// Resets of the state at fixed times. Those at one time happen in this order.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub jumps: Vec<Jump>,
        /// Bounds that hold always.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub safe: Vec<Ranged>,
        /// Bounds that hold from the entry time on.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub target: Vec<Ranged>,
        /// A quantity to enclose.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub objective: Option<Objective>,
    }

    /// What is claimed in place of convergence.
    pub enum Prove {
        /// The ranges, `safe` and `target`, for all time.
        Bounds,
    }

    /// New values for some states, at the times that one of `at` and `every` gives.
    pub struct Jump {
        /// Times within the period.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub at: Vec<String>,
        /// A spacing that divides the period. The first jump is at 0.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub every: Option<String>,
        /// Each is evaluated on the state before the jump.
        pub set: Vec<Named>,
    }

    /// A name and its expression.
    pub struct Named {
        pub name: String,
        pub value: String,
    }

    /// A name and its low and high ends.
    pub struct Ranged {
        pub name: String,
        pub range: [String; 2],
    }

    /// The unit that a name is measured in.
    pub struct Unit {
        pub name: String,
        pub unit: String,
    }

    /// Names that together lie in a ball about 0.
    pub struct BallOfNames {
        pub names: Vec<String>,
        pub radius: String,
    }

    /// A Euclidean ball of states.
    pub struct Ball {
        pub center: Vec<String>,
        pub radius: String,
    }

    /// The initial set, in the order of the states.
    pub enum Initial {
        Ball(Ball),
        Box(Vec<[String; 2]>),
    }

    /// The length of each slot, and each input's value in it.
    pub struct Control {
        pub durations: Vec<String>,
        pub pattern: Vec<Input>,
    }

    /// An input's value in each slot.
    pub struct Input {
        pub name: String,
        pub values: Vec<String>,
    }

    /// The time average of an expression, or the distance to a goal at the end of the period.
    pub enum Objective {
        Maximize(String),
        Minimize(String),
        Reach(Vec<Named>),
    }
}

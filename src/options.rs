//! What a user may ask of the search.

use std::time::Duration;

pub use crate::certificate::DeltaBound;

/// How to search for a proof. Start from [`Options::default`], which needs no tuning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The step rule.
    pub rule: Rule,
    /// The norm of rule `euler`.
    pub norm: Norm,
    /// The δ formula of rule `euler`.
    pub bound: DeltaBound,
    /// The longest Euler step of rule `euler`. If `None`, the search chooses.
    pub step: Option<f64>,
    /// When to give up: 30 s by default.
    pub timeout: Duration,
    /// Whether to take a problem with `prove = "bounds"` or a `horizon`, whose verdict is not one of
    /// convergence. By default it is refused.
    pub any_claim: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rule: Rule::Auto,
            norm: Norm::Auto,
            bound: DeltaBound::Sharp,
            step: None,
            timeout: Duration::from_secs(30),
            any_claim: false,
        }
    }
}

impl Options {
    /// The same, with a timeout that a clock can hold.
    pub(crate) fn bounded(&self) -> Self {
        Self { timeout: self.timeout.min(Duration::from_secs(1_000_000_000)), ..self.clone() }
    }
}

/// How each step of the tube is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// Whichever works, and the tighter if both do.
    Auto,
    /// The paper's balls about the Euler polygon, in one fixed norm.
    Euler,
    /// Ellipsoids whose shape moves along the orbit.
    Ellipsoid,
}

/// The fixed norm of rule `euler`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// A weighted norm that the search finds.
    Auto,
    /// The Euclidean norm, as in the paper.
    Euclidean,
}

/// The set that [`maximize`](crate::maximize()) scales about its centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Margin {
    /// The ball and the box of disturbances.
    Disturbance,
    /// The initial set.
    Initial,
    /// The ranges of all the unknown constants, each about its middle.
    Parameters,
}

//! An argument by rule `adjoint`, as `docs/rule-adjoint.md` specifies it.

use serde::{Deserialize, Serialize};

use crate::problem::stored;

/// The limits of this rule.
pub mod limits {
    pub const ELLIPSOIDS: usize = 8;
    pub const ADJOINTS: usize = 1_000;
    pub const DEGREE: usize = 9;
    pub const HALVINGS: u32 = 8;
}

stored! {
    /// Fixed ellipsoids that hold every solution, and adjoints that bound single quantities more tightly.
    pub struct AdjointProof {
        pub center: Vec<f64>,
        /// The first gives the box on which the equations are linearised, and the last gives convergence.
        pub ellipsoids: Vec<FixedEllipsoid>,
        pub entry_laps: u64,
        pub adjoints: Vec<Adjoint>,
    }

    /// A quadratic form, and the weights that bound it at the start and along the flow.
    pub struct FixedEllipsoid {
        /// The lower triangle, row by row.
        pub shape: Vec<f64>,
        pub decay: f64,
        /// One for each group of symbols, and then one for each state.
        pub weights: Vec<f64>,
        /// One for the middle of the initial set, and then one for each state.
        pub start_weights: Vec<f64>,
    }

    /// About how much each state, some time earlier, adds to one quantity.
    pub struct Adjoint {
        /// Its position among the states, the `safe` and then the `target` quantities.
        pub quantity: usize,
        pub start: Vec<f64>,
        /// How often each step is halved before it is bounded.
        pub halvings: u32,
        pub steps: Vec<AdjointStep>,
    }

    pub struct AdjointStep {
        pub length: f64,
        /// The Bernstein control points after the first.
        pub points: Vec<Vec<f64>>,
    }
}

//! An argument by rule `faces`, as `docs/rule-faces.md` specifies it.

use serde::{Deserialize, Serialize};

use super::{Argument, Span};
use crate::problem::stored;

/// The limits of this rule.
pub mod limits {
    /// The control points of a polynomial, which is thus at most quadratic.
    pub const CONTROL_POINTS: usize = 3;
    /// The directions of a tube, the states' own included.
    pub const DIRECTIONS: usize = 1_000;
    /// The boxes into which branch and bound may cut the region of one inequality.
    pub const BOXES: usize = 100_000;
}

/// The Bernstein control points of a polynomial in the share of a step that has passed.
pub type Controls = Vec<f64>;

/// A fixed low and a fixed high end of a state, on which the field may be tangent.
pub type Wall = [Option<f64>; 2];

stored! {
    /// An argument by any rule, and walls that no solution within its ranges can cross.
    pub struct Walled {
        pub walls: Vec<Wall>,
        pub argument: Argument,
    }

    /// Tubes of polytopes, each of which hands its solutions on to others.
    pub struct Faces {
        /// The periods in a lap. A span's segment is counted through all of them.
        pub periods: u32,
        /// Where the initial set goes.
        pub entry: Handover,
        pub tubes: Vec<FaceTube>,
        /// A tube, one lap long, for the difference of two solutions in the cycle.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub gaps: Option<FaceTube>,
    }

    /// Shares a set out among steps.
    pub enum Handover {
        /// A tube and one of its steps, whose first section holds the set.
        Into(usize, usize),
        Cut(Box<Cut>),
    }

    /// Cuts a set where `normal` times the states and the unknown constants equals `offset`.
    pub struct Cut {
        pub normal: Vec<f64>,
        pub offset: f64,
        pub below: Handover,
        pub above: Handover,
    }

    /// Steps that share their walls and their directions.
    #[derive(Default)]
    pub struct FaceTube {
        /// None, or those of each state.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub walls: Vec<Wall>,
        /// Directions in the states and the unknown constants.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub normals: Vec<Vec<f64>>,
        /// Directions in the coordinates of each step's frame.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub frame_normals: Vec<Vec<f64>>,
        pub steps: Vec<FaceStep>,
        /// Where the last section goes, unless it is at the horizon.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub next: Option<Handover>,
    }

    /// A polytope that moves during a span, or that holds the state just before a jump.
    pub struct FaceStep {
        pub span: Span,
        /// The position of that jump among those of the segment.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub jump: Option<usize>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub frame: Option<Frame>,
        /// The low and the high end along each state, each normal and then each frame normal.
        pub ends: Vec<[Controls; 2]>,
    }

    /// Moving coordinates, one for each state: `rows` times the states and the unknown constants less `center`.
    pub struct Frame {
        pub center: Vec<Controls>,
        pub rows: Vec<Vec<Controls>>,
    }
}

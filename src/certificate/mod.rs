//! The certificate file. Trusted. This file has format version 1, as `docs/certificate.md` specifies it.

pub mod adjoint;
mod argument;
pub mod faces;
pub mod polynomial;
mod read;
pub mod version2;
mod write;

pub use argument::{Argument, Halves, Recast};

use serde::{Deserialize, Serialize};

use crate::problem::{Statement, stored};

pub const FORMAT: &str = "tubecert-certificate";
pub const VERSION: u64 = 1;

/// The limits on a certificate. They keep checking quick whatever a file holds.
pub mod limits {
    pub const FILE_BYTES: usize = 64 << 20;
    pub const STEPS: usize = 500_000;
    pub const CENTER_DEGREE: usize = 9;
    pub const SHAPE_DEGREE: usize = 6;
    pub const EXPONENT: u32 = 300;
    pub const CYCLE_PERIODS: u32 = 64;
    pub const FUNNEL_LAPS: u32 = 1_000_000_000;
    pub const SPLITS: usize = 40;
    /// Terms in one step's linearisation.
    pub const TERMS: usize = 500_000;
    /// Euler steps in all, times the number of operations and states.
    pub const EULER_WORK: u64 = 500_000_000;
    /// All the work of checking one file, in units of about one interval operation.
    pub const WORK: u64 = 10_000_000_000;
    /// Arguments in one `all`.
    pub const ARGUMENTS: usize = 1_000;
    /// The most by which `scale` may multiply or divide a stated period. A lap's periods then fit in 32 bits.
    pub const SCALE: f64 = 16_777_216.0;
}

/// A certificate of either format version.
#[derive(Clone, Debug, PartialEq)]
pub enum Versioned {
    One(Box<Certificate>),
    Two(Box<version2::Certificate>),
}

impl Versioned {
    pub fn problem(&self) -> &Statement {
        match self {
            Self::One(certificate) => &certificate.problem,
            Self::Two(certificate) => &certificate.problem,
        }
    }
}

stored! {
    /// A problem, what is claimed of it, and the proof.
    pub struct Certificate {
        /// Always `tubecert-certificate`.
        pub format: String,
        pub version: u64,
        pub problem: Statement,
        pub claim: Claim,
        pub proof: Proof,
    }

    /// The figures of a proof. Each is a bound, rounded outwards.
    pub struct Claim {
        /// Pattern periods in one lap of the cycle.
        pub periods: u32,
        /// From this time on, every solution is in the cycle tube.
        pub entry_time: f64,
        /// The Euclidean distance from the cycle tube's centre, at the worst phase.
        pub radius: f64,
        /// The factor by which solutions approach each lap, in the tube's own norm.
        pub contraction: f64,
        /// Each state, for all time.
        pub range: Vec<StateRange>,
        /// Each state, from the entry time on.
        pub cycle_range: Vec<StateRange>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub objective: Option<ObjectiveRanges>,
    }

    /// The low and high ends of a state.
    pub struct StateRange {
        pub name: String,
        pub range: [f64; 2],
    }

    /// The low and high ends of the objective.
    pub struct ObjectiveRanges {
        pub first_period: [f64; 2],
        pub cycle: [f64; 2],
    }

    /// The tubes, under one of the two step rules.
    pub enum Proof {
        Ellipsoid(Tubes<Ellipsoid, EllipsoidStep>),
        Euler(EulerProof),
    }

    /// The way from the initial set to the cycle.
    pub struct Tubes<Start, Step> {
        pub entry: Cover<Start, Step>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub funnel: Option<Funnel<Start, Step>>,
        pub cycle: Tube<Start, Step>,
    }

    /// Accounts for one box of the initial set.
    pub enum Cover<Start, Step> {
        Split(Box<Split<Start, Step>>),
        Outside,
        Cell(Box<Cell<Start, Step>>),
    }

    /// Halves a box along one state.
    pub struct Split<Start, Step> {
        pub state: usize,
        pub below: Cover<Start, Step>,
        pub above: Cover<Start, Step>,
    }

    /// An entry tube, and the weights that put its box in an ellipsoid.
    pub struct Cell<Start, Step> {
        pub ball_weight: f64,
        pub weights: Vec<f64>,
        pub tube: Tube<Start, Step>,
    }

    /// A wider cycle tube, in which solutions wait for some laps.
    pub struct Funnel<Start, Step> {
        pub laps: u32,
        pub tube: Tube<Start, Step>,
    }

    /// A first section, and steps through whole periods.
    pub struct Tube<Start, Step> {
        pub periods: u32,
        pub start: Start,
        pub steps: Vec<Step>,
    }

    /// A segment, and the fractions of it at which a step starts and ends.
    #[derive(Copy)]
    pub struct Span(pub usize, pub f64, pub f64);

    /// How fast two solutions can part during a step, and the weights that show it.
    pub struct Rate {
        pub value: f64,
        pub weights: Vec<f64>,
    }

    /// A section of a tube.
    pub struct Ellipsoid {
        pub center: Vec<f64>,
        /// How the centre moves with each unknown constant.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub shifts: Vec<Vec<f64>>,
        /// A lower triangle, row by row.
        pub shape: Vec<f64>,
    }

    /// A step of rule `ellipsoid`: Bernstein control points, but for the first of each.
    pub struct EllipsoidStep {
        pub span: Span,
        pub center: Vec<Vec<f64>>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub shifts: Vec<Vec<Vec<f64>>>,
        /// Entry `(i, j)` of a shape is scaled by two to the power of exponents `i` and `j`.
        pub exponents: Vec<i32>,
        pub shape: Vec<Vec<f64>>,
        pub weights: Vec<f64>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub offsets: Vec<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub rate: Option<Rate>,
    }

    /// A proof by rule `euler`, in one fixed norm.
    pub struct EulerProof {
        /// The lower triangle of the matrix that maps the Euclidean unit ball to this norm's.
        pub frame: Vec<f64>,
        pub bound: DeltaBound,
        pub tubes: Tubes<NormBall, EulerStep>,
    }

    /// Which formula bounds the distance from the Euler polygon.
    #[derive(Copy, Eq, Default)]
    #[non_exhaustive]
    pub enum DeltaBound {
        /// The exact solution of the differential inequality.
        #[default]
        Sharp,
        /// The formulas of the paper's Propositions 1 and 2.
        Paper,
    }

    /// A ball in the fixed norm.
    pub struct NormBall {
        pub center: Vec<f64>,
        pub radius: f64,
    }

    /// A run of Euler steps in one zone.
    pub struct EulerStep {
        pub span: Span,
        pub count: u32,
        /// The zone's radius.
        pub zone: f64,
        pub rate: Rate,
        pub end: NormBall,
    }
}

impl<Start, Step> Cover<Start, Step> {
    /// The entry tubes, from below to above.
    pub fn tubes(&self) -> Vec<&Tube<Start, Step>> {
        match self {
            Self::Split(split) => [split.below.tubes(), split.above.tubes()].concat(),
            Self::Outside => Vec::new(),
            Self::Cell(cell) => vec![&cell.tube],
        }
    }
}

impl<Start, Step> Tubes<Start, Step> {
    /// The entry tubes, the funnel and the cycle.
    pub fn all(&self) -> impl Iterator<Item = &Tube<Start, Step>> {
        self.entry.tubes().into_iter().chain(self.funnel.as_ref().map(|funnel| &funnel.tube)).chain([&self.cycle])
    }
}

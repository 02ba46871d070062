//! The proof of rule `polynomial`, as `docs/rule-polynomial.md` specifies it.

use serde::{Deserialize, Serialize};

use crate::problem::stored;

pub mod limits {
    /// Constants and initial coordinates together. Time is the sixteenth variable.
    pub const SYMBOLS: usize = 15;
    pub const STATES: usize = 50;
    /// Cuts on the way to one end of the entry.
    pub const CUTS: usize = 24;
    pub const EXPONENT: u32 = 900;
}

stored! {
    /// Tubes whose centre and shape are polynomials in time, unknown constants and the initial point.
    pub struct PolynomialProof {
        /// The unknown constants that are symbols. Any other counts as a disturbance.
        pub constants: Vec<Symbol>,
        /// The states whose initial values are symbols.
        pub initial: Vec<usize>,
        /// The first section of the entry.
        pub start: Section,
        /// Puts the initial set in it.
        pub join: Join,
        pub entry: Route,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub funnel: Option<Funnel>,
        /// Absent exactly when there is a horizon.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub cycle: Option<Loop>,
    }

    /// An unknown constant that the polynomials depend on.
    #[derive(Copy)]
    pub struct Symbol {
        /// Its position in `uncertain`.
        pub constant: usize,
        /// Whether the symbol is linear in the constant's reciprocal, and not in the constant.
        pub reciprocal: bool,
    }

    /// A list of polynomials.
    #[derive(Default)]
    pub struct Family {
        /// Products of Chebyshev polynomials: one hexadecimal digit for the degree of each symbol.
        pub terms: Vec<String>,
        /// The power of 2 that scales each polynomial.
        pub exponents: Vec<i32>,
        /// For each polynomial and each term: the coefficient at the end of the step, and then those of degree 2
        /// and up in time. Zeros at the end of a list may be left out.
        pub values: Vec<Vec<Vec<i64>>>,
    }

    /// An ellipsoid for each value of the symbols.
    #[cfg_attr(feature = "full", schemars(rename = "PolynomialSection"))]
    pub struct Section {
        pub center: Family,
        /// A lower triangle, row by row.
        pub shape: Family,
    }

    /// Shows that one section lies in another.
    #[derive(Copy)]
    pub struct Join {
        /// The share, between 0 and 1, that is given to the distance between the centres.
        pub weight: f64,
        /// In binary digits.
        pub precision: u8,
    }

    /// A piece of the entry.
    pub struct Route {
        pub steps: Vec<Step>,
        pub then: Then,
    }

    /// What follows the steps of a route.
    pub enum Then {
        Cut(Box<Cut>),
        /// Its last section lies in the first of the funnel or, without one, of the cycle.
        Join(Join),
        /// It has reached the horizon.
        End,
    }

    /// Halves the range of a symbol.
    pub struct Cut {
        /// Counted from 0, through the constants and then the initial values.
        pub symbol: usize,
        pub below: Route,
        pub above: Route,
    }

    /// A stretch of time, or a jump.
    #[cfg_attr(feature = "full", schemars(rename = "PolynomialStep"))]
    pub struct Step {
        /// The fraction of the segment at which it ends. That of a jump is 0.
        pub to: f64,
        /// The binary digits to keep in the products of values, and in those of derivatives.
        pub precision: [u8; 2],
        /// For each kink, the slope and the intercept of a line that stands in for `max(x, 0)`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pub kinks: Vec<[f64; 2]>,
        pub center: Family,
        pub shape: Shaping,
    }

    /// A shape during a step, and the weights that show that nothing leaves it.
    pub struct Shaping {
        pub matrix: Family,
        pub weights: Vec<f64>,
        /// In binary digits.
        pub precision: u8,
    }

    /// A tube that ends inside its own first section.
    #[cfg_attr(feature = "full", schemars(rename = "PolynomialLoop"))]
    pub struct Loop {
        pub start: Section,
        pub steps: Vec<Step>,
        /// The last section lies in the first, shrunk by this factor.
        pub fill: f64,
        pub join: Join,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub gaps: Option<Gaps>,
    }

    /// A tube about 0 that holds half the gap between two solutions in a loop.
    pub struct Gaps {
        pub start: Family,
        /// One for each step of the loop.
        pub steps: Vec<Shaping>,
        /// The last shape lies in the first, shrunk by this factor.
        pub contraction: f64,
    }

    /// A wider loop, in which solutions wait for some laps.
    #[cfg_attr(feature = "full", schemars(rename = "PolynomialFunnel"))]
    pub struct Funnel {
        pub laps: u32,
        /// Puts the cycle's first section in the funnel's.
        pub join: Join,
        pub tube: Loop,
    }
}

//! The proof of format version 2: a tree of arguments, with a rule at each leaf.

use serde::{Deserialize, Serialize};

use crate::problem::recast::Coordinate;
use crate::problem::stored;

stored! {
    /// What is shown of the solutions whose unknown constants lie in one cell.
    pub enum Argument {
        Split(Box<Halves>),
        /// Several arguments about the same cell.
        All(Vec<Argument>),
        Adjoint(Box<super::adjoint::AdjointProof>),
        Faces(Box<super::faces::Faces>),
        Walled(Box<super::faces::Walled>),
        Recast(Box<Recast>),
        Polynomial(Box<super::polynomial::PolynomialProof>),
    }

    /// An argument about the system in other coordinates.
    pub struct Recast {
        pub coordinates: Vec<Coordinate>,
        pub argument: Argument,
    }

    /// Halves the range of one unknown constant.
    pub struct Halves {
        /// Its position in `uncertain`.
        pub constant: usize,
        pub below: Argument,
        pub above: Argument,
    }
}

impl Argument {
    pub fn split(constant: usize, below: Self, above: Self) -> Self {
        Self::Split(Box::new(Halves { constant, below, above }))
    }

    /// The name of the rule at each leaf.
    pub fn rules(&self) -> Vec<&'static str> {
        match self {
            Self::Split(halves) => [halves.below.rules(), halves.above.rules()].concat(),
            Self::Adjoint(_) => vec!["adjoint"],
            Self::Faces(_) => vec!["faces"],
            Self::Walled(walled) => walled.argument.rules(),
            Self::Recast(recast) => recast.argument.rules(),
            Self::All(arguments) => arguments.iter().flat_map(Self::rules).collect(),
            Self::Polynomial(_) => vec!["polynomial"],
        }
    }
}

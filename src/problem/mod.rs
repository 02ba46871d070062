//! What is to be proved: the problem as a certificate states it, and its compiled form. Trusted.

mod builder;
mod compile;
mod exact;
mod lexer;
mod names;
mod parser;
mod periodicity;
pub mod recast;
mod schedule;
mod statement;
mod system;
mod tape;

pub use compile::constants;
pub use lexer::{Token, is_name, tokens};
pub use names::Twins;
pub use parser::{FUNCTIONS, KINKS};
pub(crate) use statement::stored;
pub use statement::{
    Ball, BallOfNames, Control, Initial, Input, Jump, Named, Objective, Prove, Ranged, Statement, Unit,
};
pub use system::{Bound, Goal, InitialSet, Scope, Segment, System, Uncertain};
pub use tape::{Kind, Node, Op, Tape};

use std::ops::Range;

/// The limits on a problem. They keep checking quick whatever a file holds.
pub mod limits {
    pub const STATES: usize = 1_000;
    /// Disturbances; unknown constants; inputs; states in format version 1.
    pub const VARIABLES: usize = 100;
    /// Slots; segments and jumps together, in a period or up to the horizon.
    pub const SLOTS: usize = 100_000;
    /// `safe` and `target` bounds together.
    pub const BOUNDS: usize = 1_000;
    /// `[[jump]]` tables.
    pub const JUMPS: usize = 100;
    pub const EXPRESSION_BYTES: usize = 20_000;
    pub const NESTING: usize = 400;
    pub const OPERATIONS: usize = 20_000;
    pub const NONLINEAR_OPERATIONS: usize = 1_000;
    /// Operations in the whole problem, constants included.
    pub const ALL_OPERATIONS: usize = 1_000_000;
    pub const WHOLE_EXPONENT: i64 = 1_000;
    pub const DECIMAL_EXPONENT: i64 = 300;
    /// The machine words in the exact form of a constant.
    pub const EXACT_WORDS: usize = 200;
    /// The products of such words in all: enough for the times of `SLOTS` segments.
    pub const EXACT_WORK: usize = 20_000_000;
}

/// Why a statement does not describe a system.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The path to the faulty part: the statement's keys, with the name (or else the position) of
    /// each list item. For example `["dynamics", "x"]`, or `["uncertain", "R", "0"]` for a low end.
    pub place: Vec<String>,
    /// The bytes at fault in the expression there, if the fault is that narrow.
    pub span: Option<Range<usize>>,
    pub message: String,
    /// The name that was not found, if that is the fault.
    pub unknown_name: Option<String>,
    /// Whether the fault is a term in `t` that is not shown to repeat.
    pub is_aperiodic: bool,
}

impl Fault {
    fn new(place: &[&str], message: impl Into<String>) -> Self {
        let place = place.iter().map(|key| (*key).to_owned()).collect();
        Self { place, span: None, message: message.into(), unknown_name: None, is_aperiodic: false }
    }
}

fn require(holds: bool, place: &[&str], message: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(place, message())) }
}

fn at_most(count: usize, limit: usize, part: &str, what: &str) -> Result<(), Fault> {
    require(count <= limit, &[part], || format!("{count} {what} are over the limit of {limit}"))
}

impl std::fmt::Display for Fault {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}", self.place.join("."), self.message)
    }
}

//! Problem files as people write them, read into the statement that a certificate holds.

use crate::problem::{Statement, System};

/// A problem that has been read and found to make sense.
#[derive(Clone, Debug)]
pub struct Problem {
    /// If there is no pattern yet, each input stands at its first allowed value in every slot.
    pub(crate) statement: Statement,
    /// `statement`, compiled.
    pub(crate) system: System,
    pub(crate) has_pattern: bool,
    /// Present if the file has `control.inputs`.
    pub(crate) synthesis: Option<Synthesis>,
}

/// What synthesis may choose from. The slots are `statement.control.durations`.
#[derive(Clone, Debug)]
pub(crate) struct Synthesis {
    /// The allowed values of each input, in the order of `statement.control.pattern`.
    pub choices: Vec<Vec<Choice>>,
    /// Grid points on each axis.
    pub grid: Option<usize>,
    /// The grid's low and high end, for each state that has them.
    pub domain: Vec<Option<[f64; 2]>>,
    /// Whether the objective is taken on the limit cycle, and not over the first period.
    pub is_periodic: bool,
    /// Bounds on the time average of an input or a state.
    pub averages: Vec<(String, [f64; 2])>,
}

/// A value that an input may take.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    /// The exact value, spelt as in a statement.
    pub text: String,
    pub value: f64,
}

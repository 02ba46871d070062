//! A problem in the form that the checker and the search work with.

use std::ops::Range;

use super::Tape;
use crate::arith::Interval;

/// A compiled problem. Its variables are the states, and then those of `uncertain`.
#[derive(Clone, Debug)]
pub struct System {
    pub states: Vec<String>,
    /// The unknown constants, the ball disturbances and the box disturbances, in that order.
    pub uncertain: Vec<Uncertain>,
    /// How many of `uncertain` are unknown constants.
    pub constants: usize,
    /// Which of `uncertain` are the ball disturbances.
    pub ball: Range<usize>,
    /// The derivatives.
    pub dynamics: Tape,
    pub period: Interval,
    pub segments: Vec<Segment>,
    pub initial: InitialSet,
    pub safe: Vec<Bound>,
    pub target: Vec<Bound>,
    pub objective: Option<Goal>,
}

impl System {
    /// The parts of `uncertain` that are disturbances and each lie in a unit ball: the ball, if any,
    /// and then each box disturbance.
    pub fn disturbance_groups(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let boxes = (self.ball.end..self.uncertain.len()).map(|k| k..k + 1);
        Some(self.ball.clone()).filter(|ball| !ball.is_empty()).into_iter().chain(boxes)
    }
}

/// A quantity `middle + half * symbol`, where the symbol is at most 1 in size.
#[derive(Clone, Debug)]
pub struct Uncertain {
    pub name: String,
    pub middle: Interval,
    pub half: Interval,
}

/// A run of slots with the same inputs.
#[derive(Clone, Debug)]
pub struct Segment {
    /// Its start, from the start of the period.
    pub start: Interval,
    pub length: Interval,
    pub inputs: Vec<Interval>,
}

/// The points `middle + half * x`, for `x` in the unit ball or the cube `[-1, 1]^n`.
#[derive(Clone, Debug)]
pub struct InitialSet {
    pub is_ball: bool,
    pub axes: Vec<Uncertain>,
}

/// A requirement on a state or a definition.
#[derive(Clone, Debug)]
pub struct Bound {
    pub name: String,
    pub value: Tape,
    /// The ends, rounded inwards. They may be infinite.
    pub low: f64,
    pub high: f64,
}

/// The objective.
#[derive(Clone, Debug)]
pub enum Goal {
    /// The time average of an expression.
    Mean { value: Tape, is_maximized: bool },
    /// The distance, at the end of a period, of some states from their goals.
    Reach(Vec<(usize, Interval)>),
}

//! A problem in the form that the checker and the search work with.

use std::ops::Range;

use num_rational::BigRational;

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
    /// For each jump, the new value of every state.
    pub jumps: Vec<Tape>,
    pub scope: Scope,
    /// The time from which `target` must hold.
    pub settle_by: Option<Interval>,
    /// The period, or else the horizon: the segments then cover the whole run, and `t` is plain time.
    pub period: Interval,
    /// The same exactly, if it is known to be rational. It lets a time be printed with no rounding.
    pub exact_period: Option<BigRational>,
    /// Whether the problem gives a period or a horizon. If not, `period` is 1.
    pub has_period: bool,
    /// Whether there is no `t`, control, jump or horizon, so that any length of time is a period.
    pub is_autonomous: bool,
    /// Whether the problem has `abs`, `min`, `max` or `clamp` anywhere.
    pub has_kinks: bool,
    pub segments: Vec<Segment>,
    pub initial: InitialSet,
    pub safe: Vec<Bound>,
    pub target: Vec<Bound>,
    pub objective: Option<Goal>,
}

/// What is claimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The bounds for all time, and that solutions approach one another.
    Convergence,
    /// The bounds for all time.
    Bounds,
    /// The bounds up to the horizon.
    Horizon,
}

impl System {
    /// Whether the problem uses something that format version 1 lacks.
    pub fn needs_version_2(&self) -> bool {
        self.beyond_version_1().is_some()
    }

    /// The first such thing, in words.
    pub fn beyond_version_1(&self) -> Option<&'static str> {
        let features = [
            (self.scope == Scope::Horizon, "a `horizon`"),
            (self.scope == Scope::Bounds, "prove = \"bounds\""),
            (self.settle_by.is_some(), "`settle_by`"),
            (!self.jumps.is_empty(), "a [[jump]]"),
            (self.has_kinks, "`abs`, `min`, `max` or `clamp`"),
            (!self.has_period, "a problem with no `period`"),
            (self.states.len() > super::limits::VARIABLES, "over 100 states"),
        ];
        features.into_iter().find_map(|(is_used, feature)| is_used.then_some(feature))
    }

    /// The same autonomous system, with `scale` times the period.
    pub fn with_scale(&self, scale: f64) -> Self {
        assert!(self.is_autonomous || scale == 1.0, "only an autonomous system has every period");
        let mut scaled = self.clone();
        if scale != 1.0 {
            scaled.period = self.period * scale;
            scaled.exact_period = scaled.exact_period.zip(BigRational::from_float(scale)).map(|(a, b)| a * b);
            scaled.segments[0].length = scaled.period;
        }
        scaled
    }

    /// The system with an unknown constant in the lower half of its range, and in the upper half.
    pub fn halves(&self, constant: usize) -> [Self; 2] {
        [-1.0, 1.0].map(|side| {
            let mut system = self.clone();
            let Uncertain { middle, half, range, .. } = &mut system.uncertain[constant];
            *range = middle.hull(if side < 0.0 { range.low() } else { range.high() }.into());
            *half = *half * 0.5;
            *middle = *middle + *half * side;
            system
        })
    }

    /// The derivatives, the jumps, the bounds and any objective that is a mean.
    pub fn tapes(&self) -> impl Iterator<Item = &Tape> {
        let bounds = self.safe.iter().chain(&self.target).map(|bound| &bound.value);
        let mean = if let Some(Goal::Mean { value, .. }) = &self.objective { Some(value) } else { None };
        [&self.dynamics].into_iter().chain(&self.jumps).chain(bounds).chain(mean)
    }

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
    /// Holds every value. For a range that ends at 0 it does too, which `middle` and `half` may round past.
    pub range: Interval,
}

impl Uncertain {
    pub(super) fn about(name: &str, middle: Interval, half: Interval) -> Self {
        Self { name: name.to_owned(), middle, half, range: middle + half * Interval::UNIT }
    }
}

/// A stretch of time in which the inputs stay the same, and the state does not jump.
#[derive(Clone, Debug)]
pub struct Segment {
    /// Its start, from the start of the period.
    pub start: Interval,
    pub length: Interval,
    pub inputs: Vec<Interval>,
    /// The jumps at its start, in order. They take its inputs.
    pub jumps: Vec<usize>,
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
    /// Enclosures of the low and the high end, where they are finite.
    pub ends: [Option<Interval>; 2],
    /// The state, if the quantity is one.
    pub state: Option<usize>,
    /// Whether the quantity is a state, and each end is shown to hold on the whole initial set.
    pub holds_at_start: [bool; 2],
}

/// The objective.
#[derive(Clone, Debug)]
pub enum Goal {
    /// The time average of an expression.
    Mean { value: Tape, is_maximized: bool },
    /// The distance, at the end of a period, of some states from their goals.
    Reach(Vec<(usize, Interval)>),
}

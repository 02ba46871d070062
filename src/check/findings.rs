//! What one argument of a version 2 proof establishes, whichever rule it uses.
//!
//! An argument speaks of every solution whose constants lie in its cell. It does not fail on a broken
//! `safe` or `target` bound, since another argument about the same cell may establish that bound.

use crate::arith::Interval;

/// An undefined interval says nothing.
#[derive(Clone, Debug)]
pub struct Findings {
    /// Each state and then each `safe` quantity, at all times.
    pub always: Vec<Interval>,
    /// Each state, each `safe` quantity and then each `target` quantity: from the entry on, or at the horizon.
    pub late: Vec<Interval>,
    /// Whether the low and the high end of each `safe` bound hold at all times.
    pub safe: Vec<[bool; 2]>,
    /// The times from which the low and the high end of each `target` bound hold, or infinity. With a
    /// horizon, 0 stands for an end that holds there.
    pub target: Vec<[f64; 2]>,
    /// The periods in a lap, or 1 with a horizon. Laps are counted from time 0.
    pub periods: u32,
    /// The laps that the entry takes at the most, or 0 with a horizon.
    pub entry_laps: u64,
    /// The objective over the first period, and over each lap after the entry. With a horizon, both are
    /// over the whole run. Both are undefined if the problem has no objective.
    pub objective: [Interval; 2],
    pub convergence: Option<Convergence>,
}

/// After the entry, all solutions are in one periodic tube. Any two that stay in it, with the same constants
/// and the same disturbance, approach one another. The numbers are upper bounds.
#[derive(Clone, Debug)]
pub struct Convergence {
    /// The factor, below 1, by which a gap shrinks from one lap's start to the next, in a fixed norm.
    pub contraction: f64,
    /// In lap `k` after the entry, from 0, a gap in state `i` is at most `gaps[i] * contraction^k`.
    pub gaps: Vec<f64>,
    /// The Euclidean distance from a periodic centre that does not depend on the constants. It may be infinite.
    pub radius: f64,
    /// They cover the lap, and give the radius of several cells' tubes about one centre.
    pub slabs: Vec<Slab>,
}

/// A box that holds the periodic tube during part of a lap. Where slabs overlap in time, their union holds it.
#[derive(Clone, Debug)]
pub struct Slab {
    /// The segment, counted through all the periods of the lap.
    pub segment: usize,
    /// The fractions of that segment at which it starts and ends. They are equal between two jumps.
    pub during: [f64; 2],
    pub states: Vec<Interval>,
}

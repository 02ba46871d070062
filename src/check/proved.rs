//! The figures that a proof supports, whatever its format version and its claim.

use crate::arith::Interval;

/// Every number is an upper bound, and every interval an enclosure.
#[derive(Clone, Debug)]
pub struct Proved {
    /// Each state and then each `safe` quantity, at all times.
    pub always: Vec<Interval>,
    /// Each state, each `safe` quantity and then each `target` quantity: from the entry time on, or at the horizon.
    pub late: Vec<Interval>,
    /// Over the first period, and over each lap after the entry. With a horizon, both are over the whole run.
    pub objective: Option<[Interval; 2]>,
    /// There is none with a horizon.
    pub entry: Option<Entry>,
    /// The time from which every `target` bound holds, if there is one and no horizon. It is not after the entry time.
    pub target_time: Option<f64>,
    /// It is there exactly when the problem asks for convergence.
    pub approach: Option<Approach>,
}

/// When solutions are in the periodic tube, and how often that repeats.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The periods in a lap: the problem's own, if it has any.
    pub periods: u32,
    /// The same in the proof's periods, which its `scale` may have made longer or shorter.
    pub lap_periods: u64,
    /// The proof's periods after which its tube repeats. They divide `lap_periods`.
    pub tube_periods: u32,
    /// Solutions are in the tube after this many of the proof's periods.
    pub after_periods: u64,
    /// The entry time: the end of those periods, or the target's time if that is later.
    pub time: f64,
}

/// How solutions with the same constants and the same disturbance approach one another.
#[derive(Clone, Debug)]
pub struct Approach {
    pub radius: f64,
    /// The factor for each lap, in the proof's own norm.
    pub contraction: f64,
    /// From `k` laps after the entry time on, a gap in state `i` is at most `gaps[i] * contraction^k`.
    pub gaps: Vec<f64>,
}

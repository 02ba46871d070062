//! Places a time in the periods and segments of a system.

use crate::arith::Interval;
use crate::problem::{Scope, System};

/// A time that rounding leaves in doubt by less than this share of a period is taken for one instant. That is
/// far below what a tube has to spare, and `0.3` with a period of `0.1` then means the start of the fourth.
const INSTANT: f64 = 1e-12;

/// A stretch of one segment, after any jumps at its start and before any at its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    /// The whole periods since time 0. It is 0 with a horizon.
    pub period: u64,
    pub segment: usize,
    /// The fractions of the segment at which it starts and ends, in order. They may be equal.
    pub during: [f64; 2],
}

impl Window {
    /// The windows that a time may be in. There are none if it is so late that its phase is lost.
    pub fn around(system: &System, time: f64) -> Vec<Self> {
        let is_periodic = system.scope != Scope::Horizon;
        let periods = if is_periodic { Interval::point(time) / system.period } else { Interval::ZERO };
        let is_placed = periods.high() - periods.low() < 0.25;
        if !is_placed {
            return Vec::new();
        }
        let (mut windows, mut doubt) = (Vec::new(), 0.0_f64);
        for period in periods.low().max(0.0) as u64..=periods.high() as u64 {
            let phase = Interval::point(time) - system.period * period as f64;
            doubt = doubt.max(phase.high() - phase.low());
            let started = system.segments.partition_point(|segment| segment.start.low() <= phase.high()).max(1);
            let passed = system.segments[1..started].partition_point(|next| next.start.high() < phase.low());
            windows.extend((passed..started).map(|segment| {
                let shares = (phase - system.segments[segment].start) / system.segments[segment].length;
                Self { period, segment, during: [shares.low(), shares.high()].map(|share| share.clamp(0.0, 1.0)) }
            }));
        }
        match windows.last() {
            Some(&last) if doubt <= INSTANT * system.period.low() => {
                let instant = Self { during: [last.during[0]; 2], ..last };
                instant.before_jump(system).into_iter().chain([instant]).collect()
            }
            _ => windows,
        }
    }

    /// The end of the segment before, if this window starts with a jump and not at time 0.
    fn before_jump(self, system: &System) -> Option<Self> {
        let (period, segment) = match self.segment {
            0 => (self.period.checked_sub(1)?, system.segments.len() - 1),
            segment => (self.period, segment - 1),
        };
        let has_jumped = self.during[0] <= INSTANT && !system.segments[self.segment].jumps.is_empty();
        has_jumped.then_some(Self { period, segment, during: [1.0; 2] })
    }
}

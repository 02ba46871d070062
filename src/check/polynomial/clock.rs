//! Places steps in time. Each starts where the last ended, so a tube has no gap and misses no jump.

use super::section::TIME;
use crate::arith::Interval;
use crate::arith::chebyshev::Poly;
use crate::check::Reason;
use crate::problem::{System, Tape};

/// A moment of a solution. Time 0 is the default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    pub period: u32,
    pub segment: usize,
    /// How many of the jumps at the segment's start are done.
    pub jumps: usize,
    pub fraction: f64,
}

/// Where one step lies.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub from: Clock,
    /// The fraction of the segment at which it ends.
    pub to: f64,
    /// The jump, if it is one.
    pub jump: Option<usize>,
    /// From the start of the period.
    pub start: Interval,
    pub length: Interval,
}

impl Clock {
    /// The jump that comes next, if one does.
    pub fn jump(self, system: &System) -> Option<usize> {
        system.segments[self.segment].jumps.get(self.jumps).copied()
    }

    pub fn starts_period(self) -> bool {
        self == Self { period: self.period, ..Self::default() }
    }

    /// The step from here to a fraction of the segment.
    pub fn step(self, system: &System, to: f64) -> Result<Place, Reason> {
        let (jump, segment) = (self.jump(system), &system.segments[self.segment]);
        Reason::Gap.unless(if jump.is_some() { to == 0.0 } else { self.fraction < to && to <= 1.0 })?;
        let start = segment.start + segment.length * self.fraction;
        Ok(Place { from: self, to, jump, start, length: segment.length * (Interval::point(to) - self.fraction) })
    }
}

impl Place {
    /// The moment at which the next step starts.
    pub fn end(&self, system: &System) -> Clock {
        let Clock { period, segment, jumps, .. } = self.from;
        if self.jump.is_some() {
            Clock { jumps: jumps + 1, ..self.from }
        } else if self.to < 1.0 {
            Clock { fraction: self.to, ..self.from }
        } else if segment + 1 < system.segments.len() {
            Clock { period, segment: segment + 1, ..Clock::default() }
        } else {
            Clock { period: period + 1, ..Clock::default() }
        }
    }

    /// Its last instant alone.
    pub fn at_end(&self) -> Self {
        Self { start: self.start + self.length, length: Interval::ZERO, ..*self }
    }

    /// The derivatives, or the new values of a jump.
    pub fn tape<'a>(&self, system: &'a System) -> &'a Tape {
        self.jump.map_or(&system.dynamics, |jump| &system.jumps[jump])
    }

    pub fn inputs<'a>(&self, system: &'a System) -> &'a [Interval] {
        &system.segments[self.from.segment].inputs
    }

    /// Time within the period.
    pub fn time(&self) -> Poly {
        Poly::line(self.start + self.length * 0.5, self.length * 0.5, TIME)
    }

    pub fn times(&self) -> Interval {
        self.start.hull(self.start + self.length)
    }
}

//! Upper bounds on quantities that are not negative, such as norms.

use std::iter::Sum;
use std::ops::{Add, Mul};

use super::{Interval, larger};

/// A number that a quantity is known not to exceed, or undefined: NaN. The quantity is at least 0, and nothing
/// more is known from below, so only operations that rise with their operands are offered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UpperBound(f64);

impl UpperBound {
    pub const UNDEFINED: Self = Self(f64::NAN);
    pub const ZERO: Self = Self(0.0);
    pub const ONE: Self = Self(1.0);

    /// The bound on a quantity that is not negative, and that lies in `enclosure`.
    pub fn of(enclosure: Interval) -> Self {
        Self(larger(enclosure.high(), 0.0))
    }

    pub fn high(self) -> f64 {
        self.0
    }

    pub fn is_defined(self) -> bool {
        !self.0.is_nan()
    }

    pub fn max(self, other: Self) -> Self {
        Self(larger(self.0, other.0))
    }
}

impl Add for UpperBound {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::of(Interval::point(self.0) + other.0)
    }
}

impl Mul for UpperBound {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::of(Interval::point(self.0) * other.0)
    }
}

impl Sum for UpperBound {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or(Self::ZERO)
    }
}

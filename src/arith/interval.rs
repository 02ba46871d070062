//! Closed, bounded intervals.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{backend, larger};

/// Either two finite ends in order, or undefined: both NaN. It is never empty or unbounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    /// The result of an operation that may be undefined or that overflowed.
    pub const UNDEFINED: Self = Self { low: f64::NAN, high: f64::NAN };
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };
    pub const ONE: Self = Self { low: 1.0, high: 1.0 };
    /// `[-1, 1]`.
    pub const UNIT: Self = Self { low: -1.0, high: 1.0 };
    /// The nearest float to π is below it.
    pub const PI: Self = Self { low: std::f64::consts::PI, high: std::f64::consts::PI.next_up() };

    #[inline]
    pub fn new(low: f64, high: f64) -> Self {
        if f64::MIN <= low && low <= high && high <= f64::MAX { Self { low, high } } else { Self::UNDEFINED }
    }

    #[inline]
    pub fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// `[-radius, radius]`.
    #[inline]
    pub fn within(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    /// A count, which is exact below `2^53`.
    pub fn count(count: usize) -> Self {
        if (count as u64) < 1 << 53 { Self::point(count as f64) } else { Self::UNDEFINED }
    }

    #[inline]
    fn from_ends((low, high): (f64, f64)) -> Self {
        Self::new(low, high)
    }

    #[inline]
    fn ends(self) -> (f64, f64) {
        (self.low, self.high)
    }

    #[inline]
    pub fn low(self) -> f64 {
        self.low
    }

    #[inline]
    pub fn high(self) -> f64 {
        self.high
    }

    #[inline]
    pub fn is_defined(self) -> bool {
        !self.low.is_nan()
    }

    /// This value, but undefined if `other` is: the check of a domain that the value itself does not show.
    #[inline]
    pub fn if_defined(self, other: Self) -> Self {
        if other.is_defined() { self } else { Self::UNDEFINED }
    }

    /// A float near the middle. Nothing may rely on how near.
    #[inline]
    pub fn middle(self) -> f64 {
        0.5 * self.low + 0.5 * self.high
    }

    /// The largest magnitude.
    #[inline]
    pub fn magnitude(self) -> f64 {
        larger(-self.low, self.high)
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self::new(larger(larger(self.low, -self.high), 0.0), self.magnitude())
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::new(-larger(-self.low, -other.low), larger(self.high, other.high))
    }

    /// Encloses the larger of two values.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self::new(larger(self.low, other.low), larger(self.high, other.high))
    }

    /// Encloses the smaller of two values.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    /// The common part. It is undefined if either is, or if they have none.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self::new(larger(self.low, other.low), -larger(-self.high, -other.high))
    }

    /// Whether this is defined and lies in `[low, high]`, whose ends may be infinite.
    pub fn lies_in(self, low: f64, high: f64) -> bool {
        low <= self.low && self.high <= high
    }

    #[inline]
    pub fn square(self) -> Self {
        let size = self.abs();
        let product = size * size;
        Self::new(larger(product.low, 0.0), product.high)
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        if self.low >= 0.0 { Self::from_ends(backend::sqrt(self.ends())) } else { Self::UNDEFINED }
    }

    /// The square root of a quantity known not to be negative, though its enclosure may dip below 0.
    pub fn sqrt_of_square(self) -> Self {
        Self::new(larger(self.low, 0.0), larger(self.high, 0.0)).sqrt()
    }

    /// A whole power.
    pub fn powi(self, exponent: i32) -> Self {
        fn raise(base: Interval, exponent: u32) -> Interval {
            match exponent {
                1 => base,
                _ if exponent % 2 == 1 => raise(base, exponent - 1) * base,
                _ => raise(base.square(), exponent / 2),
            }
        }
        let base = if exponent < 0 { Self::ONE / self } else { self };
        match exponent.unsigned_abs() {
            0 => Self::ONE.if_defined(base),
            1 => base,
            odd if odd % 2 == 1 => raise(base.low.into(), odd).hull(raise(base.high.into(), odd)),
            even => raise(base, even),
        }
    }
}

impl From<f64> for Interval {
    #[inline]
    fn from(value: f64) -> Self {
        Self::point(value)
    }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl<T: Into<Self>> Add<T> for Interval {
    type Output = Self;
    #[inline]
    fn add(self, other: T) -> Self {
        Self::from_ends(backend::add(self.ends(), other.into().ends()))
    }
}

impl<T: Into<Self>> Sub<T> for Interval {
    type Output = Self;
    #[inline]
    fn sub(self, other: T) -> Self {
        Self::from_ends(backend::add(self.ends(), other.into().neg().ends()))
    }
}

impl<T: Into<Self>> Mul<T> for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, other: T) -> Self {
        Self::from_ends(backend::mul(self.ends(), other.into().ends()))
    }
}

impl<T: Into<Self>> Div<T> for Interval {
    type Output = Self;
    #[inline]
    fn div(self, other: T) -> Self {
        let divisor = other.into();
        if divisor.low > 0.0 || divisor.high < 0.0 {
            Self::from_ends(backend::div(self.ends(), divisor.ends()))
        } else {
            Self::UNDEFINED
        }
    }
}

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or(Self::ZERO)
    }
}

/// For messages: six digits, rounded outwards.
impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "[{}, {}]", super::decimal::down(self.low, 6), super::decimal::up(self.high, 6))
    }
}

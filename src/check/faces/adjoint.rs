//! The sums of products that a backward pass adds up.
//!
//! This is interval arithmetic with its ends rounded to nearest, which is several times faster. The rounding is made up
//! for once, at the end. A sum, and a product with an exact interval, move each end by no more than the errors of their
//! operands do in the same operation on sizes. So after `n` operations an end is off by at most about `n 2^-53` times
//! the result of them all on sizes.

use super::rows::{TINY, rounding};
use crate::arith::Interval;

/// Intervals that go through the same operations.
#[derive(Clone, Copy)]
pub struct Adjoint<const N: usize> {
    low: [f64; N],
    high: [f64; N],
    /// It is NaN or infinite if an operand was undefined, or if an end may have overflowed.
    size: [f64; N],
}

impl<const N: usize> Adjoint<N> {
    pub const ZERO: Self = Self { low: [0.0; N], high: [0.0; N], size: [0.0; N] };

    pub fn new(parts: [Interval; N]) -> Self {
        Self { low: parts.map(Interval::low), high: parts.map(Interval::high), size: parts.map(Interval::magnitude) }
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        for k in 0..N {
            self.low[k] += other.low[k];
            self.high[k] += other.high[k];
            self.size[k] += other.size[k];
        }
    }

    #[inline]
    pub fn negated(&self) -> Self {
        Self { low: self.high.map(|end| -end), high: self.low.map(|end| -end), size: self.size }
    }

    #[inline]
    pub fn times(&self, factor: Interval) -> Self {
        let (least, most) = (|a: f64, b: f64| if a < b { a } else { b }, |a: f64, b: f64| if a > b { a } else { b });
        let (a, b, magnitude, mut product) = (factor.low(), factor.high(), factor.magnitude(), Self::ZERO);
        for k in 0..N {
            let (low, high) = (self.low[k], self.high[k]);
            product.low[k] = least(least(low * a, low * b), least(high * a, high * b));
            product.high[k] = most(most(low * a, low * b), most(high * a, high * b));
            // The rounding of a tiny size covers an underflow.
            product.size[k] = self.size[k] * magnitude + TINY;
        }
        product
    }

    /// Encloses the exact results, if no operand has passed through more operations than these.
    pub fn enclosed(&self, operations: usize) -> [Interval; N] {
        std::array::from_fn(|k| {
            let error = if self.size[k] == 0.0 { 0.0 } else { rounding(operations, self.size[k]) };
            Interval::new(self.low[k] - error, self.high[k] + error)
        })
    }
}

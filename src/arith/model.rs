//! Taylor models in one variable: a polynomial in `s` on `[-1, 1]`, and a uniform error.
//!
//! This is the fast path. Coefficients are plain floats, and each operation adds a bound on its
//! rounding to the error. With `u = 2^-53`, a sum of `k` products computed in any order is off by
//! at most `1.01 k u` times the sum of their magnitudes, plus `k` underflows (Higham, *Accuracy and
//! Stability of Numerical Algorithms*, 3.1). As `|s| <= 1`, the errors of the coefficients add up to
//! a bound for the polynomial. Overflow makes the error infinite or NaN, and every bound undefined.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use super::{Function, Interval, round_up};

/// The degree that the value of an expression is truncated to.
pub const DEGREE: usize = 9;

/// Room for the product of two such values and a shape.
pub(super) const CAPACITY: usize = 25;

/// Stands for any function within `error` of the polynomial on `[-1, 1]`.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// From degree 0 up. Those from `length` on are 0.
    coefficients: [f64; CAPACITY],
    length: usize,
    /// The sum of the coefficients' magnitudes, rounded to nearest.
    norm: f64,
    error: f64,
}

impl Model {
    pub const ZERO: Self = Self { coefficients: [0.0; CAPACITY], length: 0, norm: 0.0, error: 0.0 };

    /// The polynomial with exactly these coefficients, from degree 0 up. There are at most 25.
    pub fn exact(coefficients: &[f64]) -> Self {
        let mut model = Self { length: coefficients.len(), ..Self::ZERO };
        model.coefficients[..model.length].copy_from_slice(coefficients);
        model.measure();
        model
    }

    #[inline]
    fn measure(&mut self) {
        while self.length > 0 && self.coefficients[self.length - 1] == 0.0 {
            self.length -= 1;
        }
        self.norm = self.coefficients().iter().map(|c| c.abs()).sum();
    }

    #[inline]
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients[..self.length]
    }

    #[inline]
    pub fn error(&self) -> f64 {
        self.error
    }

    #[inline]
    pub(super) fn norm(&self) -> f64 {
        self.norm
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.length == 0 && self.error == 0.0
    }

    /// The polynomial alone, as an exact function.
    pub fn polynomial(&self) -> Self {
        Self { error: if self.norm.is_finite() { 0.0 } else { f64::NAN }, ..*self }
    }

    /// A quick upper bound on the magnitude.
    #[inline]
    pub fn bound(&self) -> f64 {
        round_up(self.norm + self.error)
    }

    /// The polynomial at `s`, in plain floats. Nothing may rely on it.
    pub fn estimate(&self, s: f64) -> f64 {
        self.coefficients().iter().rev().fold(0.0, |sum, c| sum * s + c)
    }

    /// Encloses the value at `s`, which is in `[-1, 1]`.
    pub fn at(&self, s: Interval) -> Interval {
        self.coefficients().iter().rev().fold(Interval::ZERO, |sum, &c| sum * s + c) + Interval::within(self.error)
    }

    /// Encloses the mean over `[-1, 1]`.
    pub fn mean(&self) -> Interval {
        let even = self.coefficients().iter().enumerate().step_by(2);
        even.map(|(k, &c)| Interval::point(c) / (k + 1) as f64).sum::<Interval>() + Interval::within(self.error)
    }

    /// Moves the terms above `DEGREE` into the error.
    #[inline]
    pub fn truncated(mut self) -> Self {
        if self.length > DEGREE + 1 {
            let tail = &mut self.coefficients[DEGREE + 1..self.length];
            self.error = round_up(self.error + tail.iter().map(|c| c.abs()).sum::<f64>());
            tail.fill(0.0);
            self.length = DEGREE + 1;
            self.measure();
        }
        self
    }

    /// Adds `a * b`.
    #[inline]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        if (a.is_zero() && b.bound().is_finite()) || (b.is_zero() && a.bound().is_finite()) {
            return;
        }
        let (short, long) = if a.length <= b.length { (a, b) } else { (b, a) };
        if short.length + long.length > CAPACITY + 1 {
            return self.add_product(&short.truncated(), &long.truncated());
        }
        for (i, x) in short.coefficients().iter().enumerate() {
            for (sum, y) in self.coefficients[i..].iter_mut().zip(long.coefficients()) {
                *sum += x * y;
            }
        }
        // Each coefficient is a sum of at most `short.length + 1` products. `EPSILON` is `2 u`.
        let rounding = (self.norm + a.norm * b.norm) * ((short.length + 1) as f64 * f64::EPSILON);
        self.error = round_up(self.error + rounding + a.error * (b.norm + b.error) + b.error * a.norm);
        self.length = self.length.max((short.length + long.length).saturating_sub(1));
        self.measure();
    }

    /// `F` and `F'` of this value. Both are undefined unless `F` is smooth on its whole range.
    pub fn compose(&self, function: Function) -> (Self, Self) {
        let center = Self::exact(&self.coefficients[..1]);
        let mut offset = *self;
        offset.coefficients[0] = 0.0;
        offset.measure();
        let reach = offset.range().hull(Interval::ZERO);
        let order = if offset.length == 0 { 0 } else { DEGREE };
        let at_center = function.series(self.coefficients[0].into(), order + 1);
        let between = function.series(center.at(Interval::ZERO) + reach, order + 2);
        // Lagrange's remainder, for F and for F', whose coefficients are (k + 1) F_(k+1).
        let power = reach.powi(order as i32 + 1);
        let horner = |coefficient: &dyn Fn(usize) -> Interval, remainder: Interval| {
            let sum = (0..=order).rev().fold(Self::ZERO, |sum, k| {
                let mut next = Self::from(coefficient(k));
                next.add_product(&sum, &offset);
                next.truncated()
            });
            sum + Self::from((remainder * power).if_defined(between[0]).if_defined(between[1]))
        };
        (
            horner(&|k| at_center[k], between[order + 1]),
            horner(&|k| at_center[k + 1] * (k + 1) as f64, between[order + 2] * (order + 2) as f64),
        )
    }
}

impl From<f64> for Model {
    #[inline]
    fn from(value: f64) -> Self {
        Self::exact(&[value])
    }
}

impl From<Interval> for Model {
    /// Any function with values in the interval.
    #[inline]
    fn from(values: Interval) -> Self {
        if values.low() == values.high() {
            return values.low().into();
        }
        let middle = values.middle();
        let error = round_up(super::larger(values.high() - middle, middle - values.low()));
        Self { error, ..middle.into() }
    }
}

impl AddAssign<&Self> for Model {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        if self.is_zero() {
            *self = *other;
        } else if !other.is_zero() {
            for (sum, term) in self.coefficients.iter_mut().zip(other.coefficients()) {
                *sum += term;
            }
            self.length = self.length.max(other.length);
            self.measure();
            // One addition is off by at most `u` times its result.
            self.error = round_up(self.error + other.error + self.norm * f64::EPSILON);
        }
    }
}

impl Add for Model {
    type Output = Self;
    #[inline]
    fn add(mut self, other: Self) -> Self {
        self += &other;
        self
    }
}

impl Neg for Model {
    type Output = Self;
    #[inline]
    fn neg(mut self) -> Self {
        self.coefficients[..self.length].iter_mut().for_each(|c| *c = -*c);
        self
    }
}

impl Sub for Model {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Mul for &Model {
    type Output = Model;
    /// The whole product, not truncated.
    #[inline]
    fn mul(self, other: Self) -> Model {
        let mut product = Model::ZERO;
        product.add_product(self, other);
        product
    }
}

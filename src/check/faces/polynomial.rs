//! Polynomials in `s`, the share of a step that has passed, and functions that are affine in all else.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg};

use crate::arith::Interval;
use crate::certificate::faces::limits::CONTROL_POINTS;
use crate::check::box_range::middle;

/// The coefficients of a product of two of a certificate's polynomials.
const LENGTH: usize = 2 * CONTROL_POINTS - 1;

/// Encloses the coefficients of a polynomial, from the constant up. Those from `length` on are 0.
#[derive(Clone, Copy, Debug)]
pub struct Polynomial {
    length: usize,
    coefficients: [Interval; LENGTH],
}

impl Polynomial {
    pub const ZERO: Self = Self { length: 0, coefficients: [Interval::ZERO; LENGTH] };

    fn from_fn(mut length: usize, coefficient: impl Fn(usize) -> Interval) -> Self {
        let coefficients = std::array::from_fn(|k| if k < length { coefficient(k) } else { Interval::ZERO });
        while length > 0 && coefficients[length - 1] == Interval::ZERO {
            length -= 1;
        }
        Self { length, coefficients }
    }

    pub fn constant(value: impl Into<Interval>) -> Self {
        let value = value.into();
        Self::from_fn(1, |_| value)
    }

    /// The polynomial with one, two or three Bernstein control points. With any other number it is undefined.
    pub fn of_controls(controls: &[f64]) -> Self {
        let rise = |k: usize| Interval::point(controls[k + 1]) - controls[k];
        match *controls {
            [only] => Self::constant(only),
            [first, _] => Self::from_fn(2, |k| [first.into(), rise(0)][k]),
            [first, _, _] => Self::from_fn(3, |k| [first.into(), rise(0) * 2.0, rise(1) - rise(0)][k]),
            _ => Self::constant(Interval::UNDEFINED),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.length == 0
    }

    pub fn is_constant(&self) -> bool {
        self.length <= 1
    }

    pub fn at(&self, s: Interval) -> Interval {
        let terms = self.coefficients[..self.length].iter().rev().copied();
        terms.reduce(|sum, coefficient| sum * s + coefficient).unwrap_or(Interval::ZERO)
    }

    /// The first `N` coefficients as floats, and a bound on how far that polynomial is from this one on `[0, 1]`.
    pub fn rounded<const N: usize>(&self) -> ([f64; N], f64) {
        let floats: [f64; N] = std::array::from_fn(|k| self.coefficients[k].middle());
        let error = |k: usize| (self.coefficients[k] - floats.get(k).copied().unwrap_or(0.0)).abs();
        (floats, (0..self.length).map(error).sum::<Interval>().high())
    }

    pub fn derivative(&self) -> Self {
        Self::from_fn(self.length.saturating_sub(1), |k| self.coefficients[k + 1] * (k + 1) as f64)
    }

    /// About the derivative at a point.
    pub fn rough_slope(&self, s: f64) -> f64 {
        (1..self.length).rev().fold(0.0, |sum, k| sum * s + k as f64 * self.coefficients[k].middle())
    }

    /// The product, which is undefined if it is too long.
    fn convolved(&self, other: &Self) -> Self {
        let coefficient = |k: usize| {
            let used = (k + 1).saturating_sub(other.length)..self.length.min(k + 1);
            used.map(|j| self.coefficients[j] * other.coefficients[k - j]).sum()
        };
        match (self.length + other.length).saturating_sub(1) {
            length @ ..=LENGTH => Self::from_fn(length, coefficient),
            _ => Self::constant(Interval::UNDEFINED),
        }
    }

    /// The polynomial `p(origin + s)`, by Horner's scheme.
    fn shifted(mut self, origin: Interval) -> Self {
        for done in 1..self.length {
            for k in (done..self.length).rev() {
                self.coefficients[k - 1] = self.coefficients[k - 1] + self.coefficients[k] * origin;
            }
        }
        self
    }

    /// The polynomial `p(origin + scale * s)`.
    pub fn composed(&self, origin: Interval, scale: Interval) -> Self {
        let shifted = self.shifted(origin);
        Self::from_fn(self.length, |k| shifted.coefficients[k] * scale.powi(k as i32))
    }

    /// The value, the slope and half the curvature at a point. They are undefined if it is more than quadratic.
    pub fn quadratic_about(&self, center: f64) -> [Interval; 3] {
        let [value, slope, bend, ..] = self.shifted(center.into()).coefficients;
        if self.length <= 3 { [value, slope, bend] } else { [Interval::UNDEFINED; 3] }
    }

    /// Encloses the values on an interval, with an excess that is of second order in its width.
    pub fn on(&self, side: Interval) -> Interval {
        let (slope, rest) = self.tangent(middle(side), side);
        slope * (side - middle(side)) + rest
    }

    /// A slope and a rest, such that `p(s)` is in `slope * (s - center) + rest` for every `s` in `side`.
    fn tangent(&self, center: f64, side: Interval) -> (Interval, Interval) {
        let Self { length, coefficients } = self.shifted(center.into());
        let offset = side - center;
        let curvature = coefficients[2..length.max(2)].iter().rev().copied().reduce(|sum, next| sum * offset + next);
        (coefficients[1], curvature.map_or(coefficients[0], |curvature| coefficients[0] + curvature * offset.square()))
    }

    /// Encloses the values for `s` in `[0, 1]`.
    pub fn range(&self) -> Interval {
        /// A quadratic's enclosure is then off by under 1/500 of its second derivative.
        const PIECES: u8 = 8;
        if self.is_constant() {
            return self.coefficients[0];
        }
        let on_piece = |k: u8| self.on(Interval::new(k.into(), (k + 1).into()) / f64::from(PIECES));
        (1..PIECES).map(on_piece).fold(on_piece(0), Interval::hull)
    }
}

impl Add for Polynomial {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::from_fn(self.length.max(other.length), |k| self.coefficients[k] + other.coefficients[k])
    }
}

impl Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or(Self::ZERO)
    }
}

impl Neg for Polynomial {
    type Output = Self;
    fn neg(self) -> Self {
        Self { length: self.length, coefficients: self.coefficients.map(Neg::neg) }
    }
}

impl Mul<Interval> for Polynomial {
    type Output = Self;
    fn mul(self, factor: Interval) -> Self {
        Self::from_fn(self.length, |k| self.coefficients[k] * factor)
    }
}

impl Mul for Polynomial {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.convolved(&other)
    }
}

/// `offset(s) + Σ weight(s) x[variable]`. As a face, it stands for the points at which it is at most 0.
#[derive(Clone, Debug)]
pub struct Affine {
    /// Pairs of a variable, which is not `s` and occurs once, and its weight.
    pub terms: Vec<(usize, Polynomial)>,
    pub offset: Polynomial,
}

impl Affine {
    pub fn constant(offset: Polynomial) -> Self {
        Self { terms: Vec::new(), offset }
    }

    /// The same with each polynomial changed.
    pub fn map(&self, change: impl Fn(&Polynomial) -> Polynomial) -> Self {
        let terms = self.terms.iter().map(|(variable, weight)| (*variable, change(weight)));
        Self { terms: terms.filter(|(_, weight)| !weight.is_zero()).collect(), offset: change(&self.offset) }
    }

    pub fn negated(&self) -> Self {
        self.map(|&polynomial| -polynomial)
    }

    pub fn at(&self, s: Interval, x: &[Interval]) -> Interval {
        self.terms.iter().fold(self.offset.at(s), |sum, (variable, weight)| sum + weight.at(s) * x[*variable])
    }
}

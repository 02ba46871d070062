//! Functions of a polynomial. Each is undefined unless the function is smooth on the polynomial's range.

use super::{Meter, Poly, Sum, Term};
use crate::arith::{DEGREE, Function, Interval};

/// An error of this many cut-offs is what dropping the small pairs of a product costs anyway.
const CUTS_IN_AN_ERROR: f64 = 30.0;
/// Each round of Newton's method squares the error of a reciprocal.
const NEWTON_ROUNDS: usize = 10;

impl Poly {
    /// Encloses the values, with some care if they come near 0.
    pub fn range_beside_zero(&self, meter: &Meter) -> Interval {
        let quick = self.range();
        let width = quick.high() - quick.low();
        if quick.abs().low() < width { self.range_within(0.01 * width, meter) } else { quick }
    }

    /// `1 / self`. A guess `r` by Newton's method is off by `(1 - self r) / self`.
    pub fn reciprocal(&self, precision: f64, meter: &Meter) -> Self {
        let range = self.range_beside_zero(meter);
        let largest = (Interval::ONE / range).magnitude();
        let (mut guess, mut best) = (Self::from(1.0 / range.middle()), Self::UNDEFINED);
        let mut cut = precision.max(1e-3);
        for _ in 0..NEWTON_ROUNDS {
            let residual = Self::from(1.0).plus(-1.0, &self.times(&guess, cut, meter), meter);
            let size = residual.bound();
            if !(size * largest).is_finite() {
                break;
            } else if best.error.is_nan() || size * largest < best.error {
                best = guess.clone().widened(size * largest);
            }
            // What is left of the residual is the error of the products, which another round cannot remove.
            if cut == precision && residual.norm <= residual.error.max(CUTS_IN_AN_ERROR * precision) {
                break;
            }
            cut = precision.max(cut.min(1e-3 * residual.norm.powi(2)));
            let correction = residual.polynomial();
            guess = Sum::new(meter).scaled(1.0, &guess).product(&guess, &correction, cut * guess.norm).finish();
            guess.error = 0.0;
        }
        best
    }

    /// A whole power.
    pub fn power(&self, exponent: i32, precision: f64, meter: &Meter) -> Self {
        match exponent {
            ..0 => self.reciprocal(precision, meter).power(-exponent, precision, meter),
            0 if self.bound().is_finite() => 1.0.into(),
            0 | 1 => self.clone(),
            _ if exponent % 2 == 1 => self.power(exponent - 1, precision, meter).times(self, precision, meter),
            _ => self.times(self, precision, meter).power(exponent / 2, precision, meter),
        }
    }

    /// `F(self)`.
    pub fn apply(&self, function: Function, precision: f64, meter: &Meter) -> Self {
        match function {
            Function::Whole(exponent) => self.power(exponent, precision, meter),
            _ => self.taylor(|x| function.series(x, DEGREE + 1)[..=DEGREE + 1].to_vec(), precision, meter),
        }
    }

    /// `F'(self)`.
    pub fn apply_derivative(&self, function: Function, precision: f64, meter: &Meter) -> Self {
        match function {
            Function::Whole(0) => self.scaled(0.0, meter),
            Function::Whole(exponent) => self.power(exponent - 1, precision, meter).scaled(f64::from(exponent), meter),
            _ => {
                let shifted = |x: Interval| {
                    let series = function.series(x, DEGREE + 2);
                    (1..=DEGREE + 2).map(|k| series[k] * k as f64).collect()
                };
                self.taylor(shifted, precision, meter)
            }
        }
    }

    /// A function's Taylor polynomial about the middle of the range, with Lagrange's remainder. `series` encloses
    /// its coefficients on an interval, from order 0 up.
    fn taylor(&self, series: impl Fn(Interval) -> Vec<Interval>, precision: f64, meter: &Meter) -> Self {
        // A series costs about this many operations.
        meter.charge(4_000);
        let range = self.range_beside_zero(meter);
        let (center, between) = (range.middle(), series(range));
        if !between[..2].iter().all(|coefficient| coefficient.is_defined()) {
            return Self::UNDEFINED;
        }
        let (at_center, radius) = (series(center.into()), Interval::point((range - center).magnitude()));
        let cut = precision * between[0].magnitude();
        // The remainder after `count` terms. An undefined coefficient makes it useless.
        let remainder = |count: usize| (between[count] * radius.powi(count as i32)).magnitude();
        let counts = || (1..between.len()).take_while(|&count| remainder(count).is_finite());
        let least = counts().min_by(|&a, &b| remainder(a).total_cmp(&remainder(b)));
        let Some(count) = counts().find(|&count| remainder(count) <= CUTS_IN_AN_ERROR * cut).or(least) else {
            return Self::UNDEFINED;
        };
        let mut offset = Sum::new(meter);
        offset.add(Term::ONE, -center);
        let offset = offset.scaled(1.0, self).finish();
        let horner = (0..count).rev().fold(Self::ZERO, |inner, k| {
            let cut = cut / radius.high().powi(k as i32);
            Sum::new(meter).product(&inner, &offset, cut).scaled(1.0, &at_center[k].into()).finish()
        });
        horner.widened(remainder(count))
    }
}

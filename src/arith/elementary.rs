//! The elementary functions on intervals: argument reduction, a Taylor series and its remainder.

use std::f64::consts;

use super::{Interval, power_of_two};

fn ln_2() -> Interval {
    Interval::new(consts::LN_2.next_down(), consts::LN_2.next_up())
}

/// Keeps the part of `value` in `[low, high]`, where the exact result is known to lie.
fn clamp(value: Interval, low: f64, high: f64) -> Interval {
    Interval::new(value.low().clamp(low, high), value.high().clamp(low, high))
}

/// Encloses a series' tail, which was summed in floats at the middle of `argument`. Its terms shrink at least by half, so
/// that rounding adds up to well under `2e-15`, and its slope is below 1. It only enters with a small weight.
fn tail(sum: f64, argument: Interval) -> Interval {
    Interval::within(2e-15) + (argument - argument.middle()).hull(-argument + argument.middle()) + sum
}

fn exp(x: f64) -> Interval {
    if x < -700.0 {
        return Interval::new(0.0, 1e-303);
    }
    let halvings = (x / consts::LN_2).round();
    let r = Interval::point(x) - ln_2() * halvings;
    if r.magnitude() > 0.5 {
        return Interval::UNDEFINED;
    }
    // exp r = 1 + r (1 + r/2 (1 + r/3 (...))). The terms past r^17 are under 1e-19 of the fifth bracket.
    let rest = (5..=17).rev().fold(1.0, |rest, k| r.middle() / f64::from(k) * rest + 1.0);
    (1..=4).rev().fold(tail(rest, r), |rest, k| r * rest / f64::from(k) + 1.0) * power_of_two(halvings as i32)
}

/// `z (1 + q/3 + q^2/5 + ...)` for `|q| <= 1/2`: `atanh z` if `q = z^2`, and `atan z` if `q = -z^2`.
fn odd_series(z: Interval, q: Interval) -> Interval {
    // The terms from q^12 on are q^12 times a series that is at most (1/25) / (1 - |q|) < 1 in size.
    let beyond =
        if q.magnitude() <= 0.5 { Interval::UNIT * q.square().square().square() * q } else { Interval::UNDEFINED };
    let rest = (3..12).rev().fold(0.0, |rest, k| q.middle() * rest + 1.0 / f64::from(2 * k + 1));
    z * (0..3).rev().fold(tail(rest, q) + beyond, |rest, k| q * rest + Interval::ONE / f64::from(2 * k + 1))
}

fn ln(x: f64) -> Interval {
    let doublings = x.log2().round().clamp(-1074.0, 1024.0) as i32;
    let half = doublings / 2;
    let m = Interval::point(x) * power_of_two(-half) * power_of_two(half - doublings);
    let z = (m - 1.0) / (m + 1.0);
    odd_series(z, z.square()) * 2.0 + ln_2() * f64::from(doublings)
}

fn atan(x: f64) -> Interval {
    let is_large = x.abs() > 1.0;
    let mut z = if is_large { Interval::ONE / x } else { x.into() };
    for _ in 0..2 {
        // The tangent of half the angle.
        z = z / ((z.square() + 1.0).sqrt() + 1.0);
    }
    let angle = odd_series(z, -z.square()) * 4.0;
    if is_large { Interval::PI * (0.5 * x.signum()) - angle } else { angle }
}

fn tanh(x: f64) -> Interval {
    let decay = exp(-2.0 * x.abs());
    clamp((-decay + 1.0) / (decay + 1.0), 0.0, 1.0) * x.signum()
}

/// `sin(x + quarters * π/2)`.
fn sine(x: f64, quarters: i64) -> Interval {
    let turns = (x / consts::FRAC_PI_2).round().clamp(-1e15, 1e15);
    let r = Interval::point(x) - Interval::PI * 0.5 * turns;
    if r.magnitude() > 1.0 {
        return Interval::UNIT;
    }
    let quadrant = (turns as i64 + quarters).rem_euclid(4);
    // cos r = 1 - r²/(1·2) (1 - r²/(3·4) (...)), and sin r = r (1 - r²/(2·3) (...)). Each bracket is
    // an alternating series that starts at 1 and decreases, so those past the tenth change the third by under 1e-18.
    let (square, is_sine) = (r.square(), i32::from(quadrant % 2 == 0));
    let divisor = |k: i32| f64::from((2 * k - 1 + is_sine) * (2 * k + is_sine));
    let rest = (3..=10).rev().fold(1.0, |rest, k| 1.0 - square.middle() / divisor(k) * rest);
    let series = (1..=2).rev().fold(tail(rest, square), |rest, k| Interval::ONE - square * rest / divisor(k));
    let value = if is_sine == 1 { series * r } else { series };
    clamp(if quadrant < 2 { value } else { -value }, -1.0, 1.0)
}

impl Interval {
    /// The hull of a function at the two ends: its range, where it is monotone.
    fn at_ends(self, function: impl Fn(f64) -> Self) -> Self {
        match self.is_defined() {
            true if self.low() == self.high() => function(self.low()),
            true => function(self.low()).hull(function(self.high())),
            false => self,
        }
    }

    pub fn exp(self) -> Self {
        self.at_ends(exp)
    }

    pub fn ln(self) -> Self {
        if self.low() > 0.0 { self.at_ends(ln) } else { Self::UNDEFINED }
    }

    /// A real power, of a positive base.
    pub fn pow(self, exponent: Self) -> Self {
        (self.ln() * exponent).exp()
    }

    pub fn atan(self) -> Self {
        self.at_ends(atan)
    }

    pub fn tanh(self) -> Self {
        self.at_ends(tanh)
    }

    pub fn sin(self) -> Self {
        self.wave(0)
    }

    pub fn cos(self) -> Self {
        self.wave(1)
    }

    pub fn tan(self) -> Self {
        let cosine = self.cos();
        if cosine.abs().low() > 0.0 { self.at_ends(|x| sine(x, 0) / sine(x, 1)) } else { Self::UNDEFINED }
    }

    /// `sin(x + quarters * π/2)`: the values at the ends, and any crest or trough between them.
    fn wave(self, quarters: i32) -> Self {
        let mut range = self.at_ends(|x| sine(x, quarters.into()));
        let phase = self / Self::PI * 0.5 + 0.25 * f64::from(quarters);
        for extreme in [1.0, -1.0] {
            let turns = phase - 0.25 * extreme;
            let is_missed = turns.low().ceil() > turns.high();
            if !is_missed {
                range = range.hull(extreme.into());
            }
        }
        range
    }
}

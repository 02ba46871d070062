//! The functions of one argument that expressions use, and their Taylor coefficients.

use super::{DEGREE, Interval};

/// Taylor coefficients from order 0 up. Those past the order asked for are 0 and mean nothing.
pub type Series = [Interval; DEGREE + 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    /// A whole power.
    Whole(i32),
    /// Any other constant power.
    Power(Interval),
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Tanh,
    Atan,
}

impl Function {
    /// Encloses the function on `x`.
    pub fn value(self, x: Interval) -> Interval {
        match self {
            Self::Whole(exponent) => x.powi(exponent),
            Self::Power(exponent) if x.low() == 0.0 && exponent.low() >= 1.0 => power_from_zero(x, exponent),
            Self::Power(exponent) => x.pow(exponent),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Tanh => x.tanh(),
            Self::Atan => x.atan(),
        }
    }

    /// Encloses the first derivative on `x`. For a power of at least 1, `x` may reach down to 0.
    pub fn slope(self, x: Interval) -> Interval {
        match self {
            Self::Power(exponent) if x.low() == 0.0 && exponent.low() > 1.0 => {
                exponent * power_from_zero(x, exponent - 1.0)
            }
            // The exponent may be 1 itself, when the derivative at 0 is 1.
            Self::Power(exponent) if x.low() == 0.0 && exponent.low() == 1.0 => {
                exponent * power_from_zero(x, exponent - 1.0).hull(Interval::ONE)
            }
            _ => self.series(x, 1)[1],
        }
    }

    /// Encloses `F^(k)(x) / k!` for each `k` up to `order`, which is from 1 to `DEGREE + 2`.
    /// The coefficient of order 1 is undefined unless the function is smooth on all of `x`.
    pub fn series(self, x: Interval, order: usize) -> Series {
        let mut series = [Interval::ZERO; DEGREE + 3];
        series[0] = self.value(x);
        match self {
            Self::Whole(exponent) => {
                binomial(&mut series[..=order], f64::from(exponent).into(), |k| x.powi(exponent - k));
            }
            Self::Power(exponent) => {
                let log = x.ln();
                binomial(&mut series[..=order], exponent, |k| (log * (exponent - f64::from(k))).exp());
            }
            Self::Sqrt => {
                let root = series[0];
                binomial(&mut series[..=order], 0.5.into(), |k| root.powi(1 - 2 * k));
            }
            Self::Ln if !series[0].is_defined() => series.fill(Interval::UNDEFINED),
            Self::Ln => (1..=order).for_each(|k| series[k] = -(-x).powi(-(k as i32)) / k as f64),
            Self::Exp => (1..=order).for_each(|k| series[k] = series[k - 1] / k as f64),
            Self::Sin | Self::Cos => {
                series[1] = if self == Self::Sin { x.cos() } else { -x.sin() };
                (2..=order).for_each(|k| series[k] = -series[k - 2] / (k * (k - 1)) as f64);
            }
            Self::Tan | Self::Tanh => {
                // y' = 1 ± y², compared term by term.
                let sign = if self == Self::Tan { 1.0 } else { -1.0 };
                series[1] = series[0].square() * sign + 1.0;
                for k in 2..=order {
                    let square: Interval = (0..k).map(|j| series[j] * series[k - 1 - j]).sum();
                    series[k] = square * sign / k as f64;
                }
            }
            Self::Atan => {
                // (1 + x²) y' = 1, compared term by term.
                let scale = x.square() + 1.0;
                series[1] = Interval::ONE / scale;
                for k in 2..=order {
                    let earlier = x * series[k - 1] * (2 * (k - 1)) as f64 + series[k - 2] * (k - 2) as f64;
                    series[k] = -earlier / scale / k as f64;
                }
            }
        }
        series
    }
}

/// Encloses a power with an exponent above 0, which is increasing, on an interval that starts at 0.
fn power_from_zero(x: Interval, exponent: Interval) -> Interval {
    if x.high() == 0.0 { x } else { Interval::new(0.0, Interval::point(x.high()).pow(exponent).high()) }
}

/// Fills in the series of `x^exponent` from order 1, given `lowered(k) = x^(exponent - k)`.
fn binomial(series: &mut [Interval], exponent: Interval, lowered: impl Fn(i32) -> Interval) {
    let mut choose = Interval::ONE;
    for (k, coefficient) in (1..).zip(&mut series[1..]) {
        choose = choose * (exponent - f64::from(k - 1)) / f64::from(k);
        if choose == Interval::ZERO {
            break;
        }
        *coefficient = choose * lowered(k);
    }
}

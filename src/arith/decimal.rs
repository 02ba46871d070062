//! Decimal numbers: read exactly, and printed rounded outwards.

use std::fmt;

use super::Interval;

/// A decimal literal without a sign: `digits * 10^exponent`, with no zero at either end of `digits`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: String,
    exponent: i64,
}

impl Decimal {
    /// Reads `12`, `1.5`, `.5`, `2.` or `1e-3`. Gives `None` for anything else.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let kept = all.trim_end_matches('0');
        let shift = (all.len() - kept.len()) as i64 - fraction.len() as i64;
        let exponent = i64::from(exponent.parse::<i32>().ok()?) + shift;
        let digits = kept.trim_start_matches('0').to_owned();
        Some(Self { exponent: if digits.is_empty() { 0 } else { exponent }, digits })
    }

    /// The power of ten of the leading digit.
    pub fn order(&self) -> i64 {
        self.exponent + self.digits.len() as i64 - 1
    }

    /// The digits, of which 0 has none, and the power of ten that they are multiplied by.
    pub fn parts(&self) -> (&str, i64) {
        (&self.digits, self.exponent)
    }

    /// The value, if it is an integer that fits.
    pub fn whole(&self) -> Option<i64> {
        let scale = 10_i64.checked_pow(self.exponent.try_into().ok()?)?;
        if self.digits.is_empty() { Some(0) } else { self.digits.parse::<i64>().ok()?.checked_mul(scale) }
    }

    /// Encloses the value.
    pub fn enclose(&self) -> Interval {
        // The standard library reads a decimal to the nearest float.
        let nearest = |exponent: i64| format!("0{}e{exponent}", self.digits).parse().unwrap_or(f64::NAN);
        if self.digits.len() <= 15 && self.exponent.abs() <= 22 {
            // The digits and the power of ten are both floats exactly.
            let scale = Interval::point(10.0).powi(self.exponent.abs() as i32);
            let digits = Interval::point(nearest(0));
            return if self.exponent < 0 { digits / scale } else { digits * scale };
        }
        let value = nearest(self.exponent);
        Interval::new(value.next_down(), value.next_up())
    }
}

/// One spelling for each value: plain where that is short, and with an exponent elsewhere.
impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, order) = (&self.digits, self.order());
        match order {
            _ if digits.is_empty() => write!(out, "0"),
            0..=8 if self.exponent >= 0 => write!(out, "{digits}{}", "0".repeat(self.exponent as usize)),
            0..=8 => write!(out, "{}.{}", &digits[..=order as usize], &digits[order as usize + 1..]),
            -6..0 => write!(out, "0.{}{digits}", "0".repeat((-order - 1) as usize)),
            _ if digits.len() == 1 => write!(out, "{digits}e{order}"),
            _ => write!(out, "{}.{}e{order}", &digits[..1], &digits[1..]),
        }
    }
}

/// A float that prints short. It is on the safe side of the one it came from, as a float and as printed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounded(pub f64);

impl fmt::Display for Rounded {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => write!(out, "0"),
            1e-5..1e9 => write!(out, "{}", self.0),
            _ => write!(out, "{:e}", self.0),
        }
    }
}

/// Rounds up to `digits` significant digits, at most 15.
pub fn up(value: f64, digits: usize) -> Rounded {
    let precision = digits.clamp(1, 15) - 1;
    let mut raised = value;
    while raised.is_finite() {
        let text = format!("{raised:.precision$e}");
        let near: f64 = text.parse().unwrap_or(f64::NAN);
        let is_exact =
            || Decimal::parse(text.trim_start_matches('-')).is_some_and(|read| read.enclose() == value.abs().into());
        if near > value || (near == value && is_exact()) {
            return Rounded(near + 0.0);
        }
        raised = (raised + value.abs() * 0.05 * 0.1_f64.powi(precision as i32)).next_up();
    }
    Rounded(raised)
}

/// Rounds down to `digits` significant digits, at most 15.
pub fn down(value: f64, digits: usize) -> Rounded {
    Rounded(-up(-value, digits).0 + 0.0)
}

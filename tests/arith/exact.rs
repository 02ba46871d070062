//! Exact rational arithmetic, to judge enclosures by.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use tubecert::arith::{Interval, Model};

pub type Exact = BigRational;

pub fn exact(value: f64) -> Exact {
    Exact::from_float(value).expect("a finite float")
}

/// The value of a literal such as `-1.25e-3`.
pub fn decimal(text: &str) -> Exact {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().unwrap();
    Exact::from(digits) * exact(10.0).pow(exponent.parse::<i32>().unwrap() - fraction.len() as i32)
}

/// Whether the enclosure is defined and holds the value.
pub fn holds(enclosure: Interval, value: &Exact) -> bool {
    enclosure.is_defined() && exact(enclosure.low()) <= *value && *value <= exact(enclosure.high())
}

/// An undefined enclosure claims nothing, so it is never wrong.
pub fn allows(enclosure: Interval, value: &Exact) -> bool {
    !enclosure.is_defined() || holds(enclosure, value)
}

pub fn polynomial(coefficients: &[f64], s: f64) -> Exact {
    coefficients.iter().rev().fold(Exact::zero(), |sum, &coefficient| sum * exact(s) + exact(coefficient))
}

/// The value at `s` of the function that is `side` times the model's error above its polynomial.
pub fn member(model: &Model, s: f64, side: f64) -> Exact {
    polynomial(model.coefficients(), s) + exact(model.error()) * exact(side)
}

pub fn is_defined(model: &Model) -> bool {
    model.bound().is_finite()
}

/// Whether the model stands for a function with this value at `s`. An undefined model must give no range.
pub fn model_allows(model: &Model, s: f64, value: &Exact) -> bool {
    if is_defined(model) {
        (polynomial(model.coefficients(), s) - value).abs() <= exact(model.error())
    } else {
        allows(model.range(), value) && allows(model.at(s.into()), value)
    }
}

/// Whether a symmetric matrix is positive definite, by elimination.
pub fn is_positive(mut rows: Vec<Vec<Exact>>) -> bool {
    while let Some(last) = rows.pop() {
        let pivot = &last[rows.len()];
        if !pivot.is_positive() {
            return false;
        }
        for (i, row) in rows.iter_mut().enumerate() {
            let factor = &last[i] / pivot;
            row.iter_mut().zip(&last).take(i + 1).for_each(|(entry, other)| *entry -= &factor * other);
        }
    }
    true
}

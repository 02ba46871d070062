//! Numbers and states, as a failure prints them.

use crate::arith::Interval;
use crate::arith::decimal::Rounded;
use crate::problem::System;
use crate::simulation::Vector;

pub fn with_digits(value: f64, digits: usize) -> String {
    Rounded(format!("{value:.*e}", digits - 1).parse().unwrap_or(value)).to_string()
}

pub fn number(value: f64) -> String {
    with_digits(value, 4)
}

/// A value, to enough digits to tell it from another.
pub fn beside(value: f64, other: f64) -> String {
    with_digits(value, ((value / (value - other)).abs().log10().ceil().clamp(2.0, 13.0)) as usize + 2)
}

pub fn state_text(system: &System, state: &Vector) -> String {
    let shown: Vec<_> =
        system.states.iter().zip(state).take(6).map(|(name, &x)| format!("{name} = {}", number(x))).collect();
    format!("({}{})", shown.join(", "), if state.len() > shown.len() { ", …" } else { "" })
}

pub fn range_text(range: Interval) -> String {
    format!("[{}, {}]", beside(range.low(), range.high()), beside(range.high(), range.low()))
}

//! What the symbols stand for.

use super::section::{Section, TIME};
use crate::arith::chebyshev::{Meter, Poly};
use crate::arith::{Interval, triangle};
use crate::certificate::polynomial::{Symbol, limits};
use crate::check::Reason;
use crate::check::rejection::well_formed;
use crate::problem::System;

/// The precision of a constant whose reciprocal is linear. It is found once, so it can be near that of floats.
const RECIPROCAL_PRECISION: f64 = 1e-15;

/// An unknown constant, as a polynomial in its symbol.
#[derive(Clone, Debug)]
pub struct Constant {
    pub value: Poly,
    /// Present if it is the reciprocal that is linear.
    pub inverse: Option<Poly>,
}

/// A part of the constants' box and of the initial set. Each point of it has symbols in `[-1, 1]`.
#[derive(Clone, Debug)]
pub struct Cell {
    /// One for each of the system's `uncertain`, present if it is a symbol.
    pub constants: Vec<Option<Constant>>,
    /// How many symbols are constants, and how many there are in all.
    pub constant_symbols: usize,
    pub symbols: usize,
    /// Whether the symbols after the constants are known to lie in the unit ball.
    pub is_round: bool,
}

/// A line in one variable whose values include all of `range`.
pub fn spanning(range: Interval) -> [Interval; 2] {
    [range.middle().into(), (range - range.middle()).magnitude().into()]
}

impl Cell {
    pub fn whole(system: &System, constants: &[Symbol], initial: &[usize], meter: &Meter) -> Result<Self, Reason> {
        let symbols = constants.len() + initial.len();
        well_formed(symbols <= limits::SYMBOLS, || format!("there are over {} symbols", limits::SYMBOLS))?;
        well_formed(system.states.len() <= limits::STATES, || {
            format!("the rule takes at most {} states", limits::STATES)
        })?;
        let positions: Vec<usize> = constants.iter().map(|symbol| symbol.constant).collect();
        for (list, count) in [(&positions[..], system.constants), (initial, system.states.len())] {
            let is_sorted = list.is_sorted_by(|a, b| a < b) && list.last().is_none_or(|&last| last < count);
            well_formed(is_sorted, || "the symbols are not rising positions of constants, and of states".into())?;
        }
        let mut values = vec![None; system.uncertain.len()];
        for (variable, symbol) in (TIME + 1..).zip(constants) {
            let uncertain = &system.uncertain[symbol.constant];
            values[symbol.constant] = Some(if symbol.reciprocal {
                let [middle, half] = spanning(Interval::ONE / uncertain.range);
                let inverse = Poly::line(middle, half, variable);
                Constant { value: inverse.reciprocal(RECIPROCAL_PRECISION, meter), inverse: Some(inverse) }
            } else {
                Constant { value: Poly::line(uncertain.middle, uncertain.half, variable), inverse: None }
            });
        }
        let are_defined = values.iter().flatten().all(|constant| constant.value.bound().is_finite());
        well_formed(are_defined, || "a constant whose reciprocal is a symbol may be 0".into())?;
        Ok(Self { constants: values, constant_symbols: constants.len(), symbols, is_round: system.initial.is_ball })
    }

    /// The half in which a symbol is above 0, or below it.
    pub fn half(&self, symbol: usize, is_high: bool, meter: &Meter) -> Self {
        let half = |poly: &Poly| poly.half(TIME + 1 + symbol, is_high, meter);
        let halved = |constant: &Constant| Constant {
            value: half(&constant.value),
            inverse: constant.inverse.as_ref().map(half),
        };
        let constants = self.constants.iter().map(|constant| constant.as_ref().map(halved)).collect();
        Self { constants, is_round: self.is_round && symbol < self.constant_symbols, ..*self }
    }
}

/// The initial set. The coordinates that are no symbols lie in a ball, or in a cube of `m` dimensions, which lies
/// in the ball of radius `sqrt(m)`. The shape may be singular: it stands for the image of a ball.
pub fn initial_section(system: &System, constant_symbols: usize, initial: &[usize]) -> Section {
    let axes = &system.initial.axes;
    let is_wide = |i: &usize| !initial.contains(i) && axes[*i].half != Interval::ZERO;
    let level = Interval::count(if system.initial.is_ball { 1 } else { (0..axes.len()).filter(is_wide).count() });
    let center = |i: usize| match initial.iter().position(|&state| state == i) {
        Some(k) => Poly::line(axes[i].middle, axes[i].half, TIME + 1 + constant_symbols + k),
        None => axes[i].middle.into(),
    };
    let shape = |(i, j)| if i == j && is_wide(&i) { (axes[i].half.square() * level).into() } else { Poly::ZERO };
    Section { center: (0..axes.len()).map(center).collect(), shape: triangle(axes.len()).map(shape).collect() }
}

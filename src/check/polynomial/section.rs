//! Sections and steps as polynomials, read from their stored coefficients.

use crate::arith::chebyshev::{MAX_DEGREE, Meter, Poly, Sum, Term};
use crate::arith::{Interval, power_of_two};
use crate::certificate::polynomial::{self as stored, Family, limits};
use crate::check::Reason;
use crate::check::rejection::{length_is, well_formed};

/// The variable that runs from -1 to 1 during a step. The symbols follow it.
pub const TIME: usize = 0;

/// The position of an entry in a lower triangle.
#[inline]
pub fn position(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

/// The sets `center + e`, with `e^T shape^-1 e <= 1`, for each value of the variables.
#[derive(Clone, Debug)]
pub struct Section {
    pub center: Vec<Poly>,
    /// A lower triangle.
    pub shape: Vec<Poly>,
}

impl Section {
    pub fn read(section: &stored::Section, states: usize, symbols: usize, meter: &Meter) -> Result<Self, Reason> {
        Self::after(&section.center, &section.shape, states, symbols, meter)
    }

    /// The section at the end of the step that these families describe.
    pub fn after(
        center: &Family,
        shape: &Family,
        states: usize,
        symbols: usize,
        meter: &Meter,
    ) -> Result<Self, Reason> {
        let center = Coefficients::read(center, states, symbols, meter)?.last(meter);
        Ok(Self { center, shape: Coefficients::read(shape, position(states, 0), symbols, meter)?.last(meter) })
    }

    pub fn map(&self, change: impl Fn(&Poly) -> Poly) -> Self {
        Self { center: self.center.iter().map(&change).collect(), shape: self.shape.iter().map(&change).collect() }
    }

    /// A box that holds all the sets, by the coefficients alone.
    pub fn quick_box(&self) -> Vec<Interval> {
        let reach = |i: usize| self.shape[position(i, i)].range().sqrt_of_square().high();
        self.center.iter().enumerate().map(|(i, center)| center.range() + Interval::within(reach(i))).collect()
    }
}

/// A family whose sizes have been checked.
pub struct Coefficients<'a> {
    terms: Vec<Term>,
    family: &'a Family,
}

fn read_term(text: &str, symbols: usize) -> Option<Term> {
    let add = |term: Term, (symbol, digit): (usize, char)| {
        (symbol < symbols).then_some(())?;
        Some(term.with(TIME + 1 + symbol, digit.to_digit(16)? as usize))
    };
    text.chars().enumerate().try_fold(Term::ONE, add)
}

impl<'a> Coefficients<'a> {
    /// `count` polynomials, in the first `symbols` symbols.
    pub fn read(family: &'a Family, count: usize, symbols: usize, meter: &Meter) -> Result<Self, Reason> {
        length_is("exponents", family.exponents.len(), count)?;
        length_is("values", family.values.len(), count)?;
        meter.charge((limits::SYMBOLS * family.terms.len()) as u64);
        let terms: Option<Vec<Term>> = family.terms.iter().map(|text| read_term(text, symbols)).collect();
        let terms =
            terms.ok_or_else(|| Reason::Malformed("a term is not a hexadecimal digit for each symbol".into()))?;
        let is_exact = |value: &i64| value.unsigned_abs() < 1 << f64::MANTISSA_DIGITS;
        for (exponent, lists) in family.exponents.iter().zip(&family.values) {
            meter.charge(lists.len() as u64);
            let fit = lists.len() <= terms.len() && lists.iter().all(|list| list.len() <= MAX_DEGREE);
            well_formed(fit, || "a polynomial has too many coefficients".into())?;
            let are_exact = exponent.unsigned_abs() <= limits::EXPONENT && lists.iter().flatten().all(is_exact);
            well_formed(are_exact, || "a coefficient or its exponent is too large".into())?;
        }
        Ok(Self { terms, family })
    }

    /// The term, the place in its list, and the exact value of each coefficient of one polynomial.
    fn of(&self, k: usize) -> impl Iterator<Item = (Term, usize, f64)> {
        let unit = power_of_two(self.family.exponents[k]);
        self.terms.iter().zip(&self.family.values[k]).flat_map(move |(&term, list)| {
            let nonzero = list.iter().enumerate().filter(|(_, value)| **value != 0);
            nonzero.map(move |(place, &value)| (term, place, value as f64 * unit))
        })
    }

    /// The polynomials at the end of the step.
    pub fn last(&self, meter: &Meter) -> Vec<Poly> {
        let one = |k: usize| {
            let mut sum = Sum::new(meter);
            self.of(k).filter(|(_, place, _)| *place == 0).for_each(|(term, _, value)| sum.add(term, value));
            sum.finish()
        };
        (0..self.family.values.len()).map(one).collect()
    }

    /// The polynomials during a step that starts from `first`.
    pub fn during(&self, first: &[Poly], meter: &Meter) -> Vec<Poly> {
        first.iter().enumerate().map(|(k, first)| curve(first, self.of(k), meter)).collect()
    }

    /// Their derivatives by the variable of time.
    pub fn slopes(&self, first: &[Poly], meter: &Meter) -> Vec<Poly> {
        first.iter().enumerate().map(|(k, first)| slope(first, self.of(k), meter)).collect()
    }
}

/// `first (1 - s)/2 + last (1 + s)/2 + sum b_k (T_k(s) - T_(k mod 2)(s))`. The `b_k` add nothing at either end, so
/// a tube is continuous whatever they are. `last` has the place 0, and `b_k` the place `k - 1`.
pub fn curve(first: &Poly, rest: impl Iterator<Item = (Term, usize, f64)>, meter: &Meter) -> Poly {
    let mut sum = Sum::new(meter);
    for &(term, value) in first.terms() {
        sum.add(term, 0.5 * value);
        sum.add(term.with(TIME, 1), -0.5 * value);
    }
    for (term, place, value) in rest {
        let degree = place + 1;
        let [highest, lowest] = if place == 0 { [0.5, 0.5] } else { [1.0, -1.0] };
        sum.add(term.with(TIME, degree), highest * value);
        sum.add(term.with(TIME, if place == 0 { 0 } else { degree % 2 }), lowest * value);
    }
    sum.finish().widened(first.error())
}

/// The derivative of [`curve`], by `T_k' = 2k (T_(k-1) + T_(k-3) + ...)`, in which `T_0` counts half.
pub fn slope(first: &Poly, rest: impl Iterator<Item = (Term, usize, f64)>, meter: &Meter) -> Poly {
    let mut sum = Sum::new(meter);
    sum.scaled(-0.5, first);
    for (term, place, value) in rest {
        let degree = place + 1;
        for lower in (0..degree).rev().step_by(2) {
            let weight = match (place, lower) {
                (0, _) => 0.5,
                (_, 0) => (degree - 1) as f64,
                _ => (2 * degree) as f64,
            };
            sum.add(term.with(TIME, lower), weight * value);
        }
    }
    sum.finish()
}

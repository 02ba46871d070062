//! The range of a state, or of an expression, on the sections of a step.

use super::cell::Cell;
use super::linear::Linear;
use super::remainder::{Remainders, beside_states, square};
use super::section::{Section, TIME, position};
use super::values::{Site, Values};
use crate::arith::Interval;
use crate::arith::chebyshev::{Meter, Poly, Sum, Term};
use crate::check::combine::meet;
use crate::problem::Tape;

/// The precision of the products that a range needs.
const PRECISION: f64 = 1e-9;
/// An end may be too far out by these shares of the spread at one time, and of the change during the step.
const SPREAD_TOLERANCE: f64 = 1e-3;
const CHANGE_TOLERANCE: f64 = 1e-5;

/// The values within `sum sqrt(square) + rest` of `center`.
#[derive(Clone, Debug)]
pub struct Band {
    center: Poly,
    squares: Vec<Poly>,
    rest: f64,
}

impl Band {
    pub fn of_state(section: &Section, i: usize) -> Self {
        Self { center: section.center[i].clone(), squares: vec![section.shape[position(i, i)].clone()], rest: 0.0 }
    }

    /// It is `None` unless the expression is smooth on the sections.
    pub fn of_tape(site: Site, section: &Section, tape: &Tape) -> Option<Self> {
        let linear = Linear::new(site, tape, Values::new(site, tape, &section.center, &[], PRECISION).ok()?, PRECISION);
        let (output, remainders) =
            (tape.outputs[0], Remainders::new(site, tape, &linear, &section.shape, PRECISION).ok()?);
        Some(Self {
            squares: vec![square(
                linear.by_states(output, section.center.len()),
                &section.shape,
                PRECISION,
                site.meter,
            )],
            rest: beside_states(site, &linear, output, &remainders.sizes, true).high(),
            center: linear.values.nodes[output].clone(),
        })
    }

    pub fn negated(&self) -> Self {
        Self { center: self.center.negated(), ..self.clone() }
    }

    /// The same values, if the initial symbols `x` lie in the unit ball: the part `a . x` of the centre is then
    /// at most `|a|`.
    fn rounded(&self, cell: &Cell, meter: &Meter) -> Self {
        let first = TIME + 1 + cell.constant_symbols;
        let (mut slopes, mut others) = (vec![Vec::new(); cell.symbols - cell.constant_symbols], Vec::new());
        for &(term, value) in self.center.terms() {
            match term.factors().filter(|(variable, _)| *variable >= first).collect::<Vec<_>>()[..] {
                [(variable, 1)] => slopes[variable - first].push((term.with(variable, 0), value)),
                _ => others.push((term, value)),
            }
        }
        let (slopes, mut square): (Vec<Poly>, _) = (slopes.into_iter().map(Poly::exact).collect(), Sum::new(meter));
        let size: f64 = slopes.iter().map(|slope| slope.bound().powi(2)).sum();
        slopes.iter().fold(&mut square, |sum, slope| sum.product(slope, slope, PRECISION * size));
        let squares = self.squares.iter().cloned().chain([square.finish()]).collect();
        Self { center: Poly::exact(others).widened(self.center.error()), squares, rest: self.rest }
    }

    /// A polynomial above the band, by `sqrt(x) <= (x/z + z)/2`. It touches the band near `place`.
    fn envelope(&self, place: &[f64], meter: &Meter) -> Poly {
        let mut sum = Sum::new(meter);
        sum.scaled(1.0, &self.center).scaled(1.0, &self.rest.into());
        for square in self.squares.iter().filter(|square| !square.is_zero()) {
            let root = Interval::point(square.estimate(place).max(1e-4 * square.bound()).sqrt());
            sum.scaled(Interval::point(0.5) / root, square).scaled(0.5, &root.into());
        }
        sum.finish()
    }

    fn reach(&self) -> Interval {
        self.squares.iter().map(|square| square.range().sqrt_of_square()).sum::<Interval>() + self.rest
    }

    /// An upper bound, or NaN. No work is spent to bring it below `enough`.
    pub fn highest(&self, cell: &Cell, enough: f64, meter: &Meter) -> f64 {
        meter.charge(self.squares.iter().chain([&self.center]).map(|poly| 4 * poly.terms().len() as u64).sum());
        let mut bound = (self.center.range() + self.reach()).high();
        if bound <= enough || bound.is_nan() {
            return bound;
        } else if cell.is_round && cell.symbols > cell.constant_symbols {
            let cube = Cell { is_round: false, constants: Vec::new(), ..*cell };
            bound = bound.min(self.rounded(cell, meter).highest(&cube, enough, meter));
        }
        let size = |is_spread: bool| -> f64 {
            let is_counted = |term: Term| term != Term::ONE && (term.with(TIME, 0) != Term::ONE) == is_spread;
            self.center.terms().iter().filter(|(term, _)| is_counted(*term)).map(|(_, value)| value.abs()).sum()
        };
        let reach = self.reach();
        let tolerance = SPREAD_TOLERANCE * (size(true) + reach.high()) + CHANGE_TOLERANCE * size(false);
        let mut place = Default::default();
        // The first round finds where the band is highest, so that the second can touch it there.
        for _ in 0..if reach.high() - reach.low() > tolerance { 2 } else { 1 } {
            if bound > enough {
                let highest = self.envelope(&place as &[f64; 16], meter).highest(enough, tolerance, meter);
                (bound, place) = (bound.min(highest.bound), highest.place);
            }
        }
        bound
    }

    /// Encloses the values, with ends about the share `tolerance` of their spread too far out.
    pub fn range(&self, tolerance: f64, meter: &Meter) -> Interval {
        let quick = self.center.range() + self.reach() * Interval::UNIT;
        let tolerance = tolerance * (quick.high() - quick.low());
        let end = |band: &Self| band.envelope(&[], meter).highest(f64::NEG_INFINITY, tolerance, meter).bound;
        meet(quick, Interval::new(-end(&self.negated()), end(self)))
    }

    /// Whether the band seems to pass a value, at an end of the step. Nothing may rely on it.
    pub fn seems_above(&self, value: f64) -> bool {
        [-1.0, 1.0].into_iter().any(|end| self.center.estimate(&[end]) > value)
    }

    /// Encloses the mean over the step, along any solution.
    pub fn mean(&self, meter: &Meter) -> Interval {
        let highest = |band: &Self| {
            let mean = band.envelope(&[], meter).averaged(TIME, meter);
            let range = mean.range();
            mean.highest(f64::NEG_INFINITY, SPREAD_TOLERANCE * (range.high() - range.low()), meter).bound
        };
        Interval::new(-highest(&self.negated()), highest(self))
    }
}

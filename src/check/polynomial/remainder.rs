//! Bounds the remainders of a linearisation on a tube, and how fast they change across it.
//!
//! Each bound is one number for the whole step and all the symbols. A NaN in it fails every later check.

use std::collections::HashMap;

use super::linear::{Linear, Operation};
use super::section::position;
use super::values::Site;
use crate::arith::chebyshev::{Meter, Poly, Sum};
use crate::arith::{Interval, larger};
use crate::check::Reason;
use crate::problem::Tape;

/// What the series of a function counts as.
const SERIES_WORK: u64 = 1_000;

/// `a^T Q a`, for the coefficients `a` of the states.
pub fn square(form: &[(usize, Poly)], shape: &[Poly], precision: f64, meter: &Meter) -> Poly {
    let mut total = Sum::new(meter);
    let size: f64 = form.iter().map(|(i, a)| a.bound().powi(2) * shape[position(*i, *i)].bound()).sum();
    for (k, (i, a)) in form.iter().enumerate() {
        // Twice what is left of the diagonal, and the diagonal once.
        let (mut row, cut) = (Sum::new(meter), precision * size / a.bound());
        form[..k].iter().fold(&mut row, |row, (j, b)| row.product(&shape[position(*i, *j)], b, cut));
        let row = Sum::new(meter).scaled(2.0, &row.finish()).product(&shape[position(*i, *i)], a, cut).finish();
        total.product(a, &row, precision * size);
        meter.charge(k as u64);
    }
    total.finish()
}

/// Bounds linear forms on one shape, given bounds on the remainders so far.
struct Gauge<'a> {
    site: Site<'a>,
    linear: &'a Linear,
    shape: &'a [Poly],
    precision: f64,
    known: HashMap<usize, Interval>,
}

/// The part of a form in the disturbances and the remainders, at its largest.
pub fn beside_states(site: Site, linear: &Linear, form: usize, remainders: &[f64], is_disturbed: bool) -> Interval {
    let (states, mut ball, mut rest) = (site.system.states.len(), Interval::ZERO, Interval::ZERO);
    site.meter.charge(linear.forms[form].len() as u64);
    for (position, coefficient) in linear.forms[form].iter().filter(|(position, _)| *position >= states) {
        let size = Interval::point(coefficient.bound());
        match position.checked_sub(linear.first_remainder) {
            Some(k) => rest = rest + size * remainders[k],
            None if !is_disturbed => {}
            None if site.system.ball.contains(&(position - states)) => ball = ball + size.square(),
            None => rest = rest + size,
        }
    }
    rest + ball.sqrt_of_square()
}

impl Gauge<'_> {
    /// An upper bound on a form, as a point. Its remainders are earlier ones, so it never changes.
    fn largest(&mut self, form: usize, remainders: &[f64], is_disturbed: bool) -> Interval {
        let Self { site, linear, shape, precision, .. } = *self;
        *self.known.entry(form).or_insert_with(|| {
            let width = square(linear.by_states(form, site.system.states.len()), shape, precision, site.meter);
            let others = beside_states(site, linear, form, remainders, is_disturbed);
            (width.range().sqrt_of_square() + others).high().into()
        })
    }
}

/// What is known of each remainder on a tube.
#[derive(Clone, Debug)]
pub struct Remainders {
    /// `|r_k|` is at most this.
    pub sizes: Vec<f64>,
    /// Between two points of a section, `r_k` changes by at most the sum of these gains, each times the change of
    /// its form.
    gains: Vec<Vec<(Interval, usize)>>,
    /// The values of the argument of each ramp.
    pub ramps: Vec<Interval>,
}

impl Remainders {
    /// It fails if an operation may be undefined or not smooth on the tube.
    pub fn new(site: Site, tape: &Tape, linear: &Linear, shape: &[Poly], precision: f64) -> Result<Self, Reason> {
        let mut gauge = Gauge { site, linear, shape, precision, known: HashMap::new() };
        let mut all = Self { sizes: Vec::new(), gains: Vec::new(), ramps: Vec::new() };
        for (node, operation) in &linear.operations {
            let mut reach = |form: usize| gauge.largest(form, &all.sizes, true);
            let around = |center: &Poly, reach: Interval| center.range_beside_zero(site.meter) + reach * Interval::UNIT;
            let mut argument = Interval::UNDEFINED;
            let (size, gains) = match *operation {
                Operation::Product(a, b) => (reach(a) * reach(b), vec![(reach(a), b), (reach(b), a)]),
                Operation::Quotient { linear: part, divisor } => {
                    argument = around(&linear.values.nodes[divisor], reach(divisor));
                    let inverse = Interval::point((Interval::ONE / argument).magnitude());
                    let size = reach(part) * reach(divisor) * inverse;
                    (size, vec![(reach(divisor) * inverse, part), ((reach(part) + size) * inverse, divisor)])
                }
                Operation::Function(function, a) => {
                    site.meter.charge(SERIES_WORK);
                    argument = around(&linear.values.nodes[a], reach(a));
                    let series = function.series(argument, 2);
                    let bend = Interval::point(series[2].if_defined(series[0]).if_defined(series[1]).magnitude());
                    (bend * reach(a).square(), vec![(bend * reach(a) * 2.0, a)])
                }
                Operation::Ramp { argument: form, ref center, slope, intercept } => {
                    argument = around(center, reach(form));
                    all.ramps.push(argument);
                    let (size, gain) = ramp(argument, slope, intercept);
                    (size, vec![(gain, form)])
                }
            };
            if !size.is_defined() {
                return Err(Reason::Undefined { expression: tape.nodes[*node].text().to_owned(), argument });
            }
            all.sizes.push(size.magnitude());
            all.gains.push(gains);
        }
        Ok(all)
    }

    /// The most by which each remainder differs between two solutions with one disturbance, if the gap between
    /// them lies in the ellipsoid of shape `gaps`. It scales with the gap.
    pub fn changes(&self, site: Site, linear: &Linear, gaps: &[Poly], precision: f64) -> Vec<f64> {
        let mut gauge = Gauge { site, linear, shape: gaps, precision, known: HashMap::new() };
        let mut changes = Vec::new();
        for gains in &self.gains {
            let change: Interval = gains.iter().map(|&(gain, form)| gain * gauge.largest(form, &changes, false)).sum();
            changes.push(change.magnitude());
        }
        changes
    }
}

/// The size and the steepest slope of `max(x, 0) - slope x - intercept` on a range. It is linear on each side of 0.
fn ramp(range: Interval, slope: f64, intercept: f64) -> (Interval, Interval) {
    let at = |x: f64| Interval::point(larger(x, 0.0)) - Interval::point(x) * slope - intercept;
    let nearest_to_zero = larger(range.low(), -larger(-range.high(), 0.0));
    let values = at(range.low()).hull(at(range.high())).hull(at(nearest_to_zero));
    let sides = Interval::new(f64::from(range.low() >= 0.0), f64::from(range.high() > 0.0 || range.low() >= 0.0));
    (values, (sides - slope).magnitude().into())
}

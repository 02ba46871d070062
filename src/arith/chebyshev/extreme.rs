//! The largest value of a polynomial, by branch and bound.

use super::{Meter, Poly, Term, VARIABLES, padded};
use crate::arith::{Interval, larger};

/// The most halvings for one extreme. After the first few, a result within so many tolerances will do.
const HALVINGS: usize = 300;
const FIRST_HALVINGS: usize = 48;
const LATE_TOLERANCES: f64 = 30.0;
/// The share of the tolerance that each halving may drop. It leaves the higher degrees tiny.
const PRUNING_SHARE: f64 = 0.04;

/// An upper bound, and a guess at where the polynomial is highest.
#[derive(Clone, Copy, Debug)]
pub struct Highest {
    pub bound: f64,
    /// About the value at `place`. Nothing may rely on either.
    pub seen: f64,
    pub place: [f64; VARIABLES],
}

/// A polynomial on a part of the cube, which has been stretched to fill it.
struct Part {
    poly: Poly,
    /// The part's middle and half-widths.
    middle: [f64; VARIABLES],
    half: [f64; VARIABLES],
    bound: f64,
}

/// For each variable: the coefficient of its linear term, and a bound on the slope of all the other
/// terms along it, since `|T_k'| <= k^2`.
fn slopes(poly: &Poly) -> [(f64, f64); VARIABLES] {
    let mut slopes = [(0.0, 0.0); VARIABLES];
    for &(term, coefficient) in &poly.terms {
        for (variable, degree) in term.factors() {
            if term == Term::ONE.with(variable, 1) {
                slopes[variable].0 = coefficient;
            } else {
                slopes[variable].1 += (degree * degree) as f64 * coefficient.abs();
            }
        }
    }
    slopes
}

impl Part {
    /// Where the polynomial is monotone in a variable, it is highest at one end of it, and that end is kept.
    fn new(mut poly: Poly, mut middle: [f64; VARIABLES], mut half: [f64; VARIABLES], meter: &Meter) -> Self {
        loop {
            let slopes = slopes(&poly);
            let mut monotone = (0..VARIABLES).filter(|&k| slopes[k].0.abs() > padded(slopes[k].1)).peekable();
            // Each round takes a variable out of the polynomial, or all of them once the meter is full.
            if monotone.peek().is_none() {
                return Self { bound: poly.range().high(), poly, middle, half };
            }
            for k in monotone {
                poly = poly.at_end(k, slopes[k].0 > 0.0, meter);
                (middle[k], half[k]) = (middle[k] + half[k] * slopes[k].0.signum(), 0.0);
            }
        }
    }

    /// Looks for a higher value, in the middle and at the corner that the linear terms point to.
    fn look(&self, highest: &mut Highest) {
        for point in [[0.0; VARIABLES], slopes(&self.poly).map(|(linear, _)| linear.signum())] {
            let seen = self.poly.estimate(&point);
            if seen > highest.seen {
                (highest.seen, highest.place) =
                    (seen, std::array::from_fn(|k| self.middle[k] + self.half[k] * point[k]));
            }
        }
    }

    /// The halves along the variable in which the polynomial bends most.
    fn halves(&self, allowance: f64, meter: &Meter) -> [Self; 2] {
        let slopes = slopes(&self.poly);
        let k = (0..VARIABLES).max_by(|&a, &b| slopes[a].1.total_cmp(&slopes[b].1)).unwrap_or(0);
        [-1.0, 1.0].map(|side: f64| {
            let (mut middle, mut half) = (self.middle, self.half);
            (middle[k], half[k]) = (middle[k] + 0.5 * side * half[k], 0.5 * half[k]);
            Self::new(self.poly.half(k, side > 0.0, meter).pruned(allowance), middle, half, meter)
        })
    }
}

impl Poly {
    /// Bounds the values from above. It stops at a bound of `enough`, or one about `tolerance` above the truth.
    pub fn highest(&self, enough: f64, tolerance: f64, meter: &Meter) -> Highest {
        let mut highest = Highest { bound: self.range().high(), seen: f64::NEG_INFINITY, place: [0.0; VARIABLES] };
        if highest.bound <= enough || highest.bound.is_nan() {
            return highest;
        }
        let whole = Part::new(self.clone().pruned(0.25 * tolerance), [0.0; VARIABLES], [1.0; VARIABLES], meter);
        whole.look(&mut highest);
        let mut parts = vec![whole];
        for halvings in 0..HALVINGS {
            let Some(top) = (0..parts.len()).max_by(|&a, &b| parts[a].bound.total_cmp(&parts[b].bound)) else { break };
            let slack = tolerance * if halvings < FIRST_HALVINGS { 1.0 } else { LATE_TOLERANCES };
            if parts[top].bound <= enough.max(highest.seen + slack + self.error) {
                break;
            }
            for half in parts.swap_remove(top).halves(PRUNING_SHARE * tolerance, meter) {
                half.look(&mut highest);
                parts.push(half);
            }
        }
        // A part that is undefined makes `refined` NaN, and the first bound then stands.
        let refined = parts.iter().map(|part| part.bound).fold(f64::NEG_INFINITY, larger);
        Highest { bound: if refined < highest.bound { refined } else { highest.bound }, ..highest }
    }

    /// Encloses the values, with ends about `tolerance` from the true extremes.
    pub fn range_within(&self, tolerance: f64, meter: &Meter) -> Interval {
        let end = |poly: &Self| poly.highest(f64::NEG_INFINITY, tolerance, meter).bound;
        Interval::new(-end(&self.negated()), end(self))
    }
}

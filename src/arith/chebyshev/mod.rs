//! Polynomials in up to 16 variables on `[-1, 1]`, in the Chebyshev basis, with a uniform error.
//!
//! A *term* is a product of Chebyshev polynomials, one for each variable, so it is at most 1 in size.
//! Dropping a term therefore costs its coefficient, which is why these polynomials can stay sparse.
//! Coefficients are plain floats. Every one is made by [`Sum`], which adds its rounding to the error.

mod compose;
mod definite;
mod extreme;
mod sum;

pub use definite::is_positive;
pub use sum::{Meter, Sum};

use super::Interval;

pub const VARIABLES: usize = 16;
pub const MAX_DEGREE: usize = 15;

/// An upper bound on a sum of products of non-negative floats, given its value in round-to-nearest. A
/// [`Meter`] keeps the roundings in any one sum below `2^32`. They cost less than the factor, and as many
/// underflows cost less than the constant.
#[inline]
fn padded(sum: f64) -> f64 {
    sum * (1.0 + 1e-6) + 1e-280
}

/// The degree of each variable, in four bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u64);

impl Term {
    pub const ONE: Self = Self(0);

    #[inline]
    pub fn degree(self, variable: usize) -> usize {
        (self.0 >> (4 * variable)) as usize & MAX_DEGREE
    }

    /// The same term, with another degree in one variable.
    #[inline]
    pub fn with(self, variable: usize, degree: usize) -> Self {
        assert!(variable < VARIABLES && degree <= MAX_DEGREE);
        Self(self.0 & !((MAX_DEGREE as u64) << (4 * variable)) | (degree as u64) << (4 * variable))
    }

    /// Each variable that the term has, and its degree.
    #[inline]
    pub fn factors(self) -> impl Iterator<Item = (usize, usize)> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let variable = (rest != Self::ONE).then(|| rest.0.trailing_zeros() as usize / 4)?;
            rest = rest.with(variable, 0);
            Some((variable, self.degree(variable)))
        })
    }

    /// The value at a point, in plain floats. Variables past its end are 0.
    pub fn estimate(self, point: &[f64]) -> f64 {
        let chebyshev = |(variable, degree): (usize, usize)| {
            let x = point.get(variable).copied().unwrap_or(0.0);
            (1..degree).fold((1.0, x), |(before, last), _| (last, 2.0 * x * last - before)).1
        };
        self.factors().map(chebyshev).product()
    }
}

/// Stands for any function within `error` of the polynomial on the cube. It is undefined if its
/// [`bound`](Self::bound) is not finite.
#[derive(Clone, Debug, Default)]
pub struct Poly {
    /// Distinct, with no coefficient 0, and the largest first.
    terms: Vec<(Term, f64)>,
    /// At least the sum of the coefficients' magnitudes.
    norm: f64,
    error: f64,
}

impl Poly {
    pub const ZERO: Self = Self { terms: Vec::new(), norm: 0.0, error: 0.0 };
    pub const UNDEFINED: Self = Self { terms: Vec::new(), norm: 0.0, error: f64::NAN };

    /// The polynomial with exactly these terms, which must be distinct.
    pub fn exact(mut terms: Vec<(Term, f64)>) -> Self {
        terms.retain(|&(_, coefficient)| coefficient != 0.0);
        terms.sort_unstable_by_key(|&(_, coefficient)| std::cmp::Reverse(coefficient.abs().to_bits()));
        Self { norm: norm_of(&terms), terms, error: 0.0 }
    }

    /// `middle + half * x`, for one variable `x`.
    pub fn line(middle: Interval, half: Interval, variable: usize) -> Self {
        let (middle, half) = (Self::from(middle), Self::from(half));
        let terms = vec![(Term::ONE, middle.mean()), (Term::ONE.with(variable, 1), half.mean())];
        Self::exact(terms).widened(middle.error).widened(half.error)
    }

    #[inline]
    pub fn terms(&self) -> &[(Term, f64)] {
        &self.terms
    }

    #[inline]
    pub fn error(&self) -> f64 {
        self.error
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.error == 0.0
    }

    /// A quick upper bound on the magnitude.
    #[inline]
    pub fn bound(&self) -> f64 {
        if self.is_zero() { 0.0 } else { padded(self.norm + self.error) }
    }

    /// The coefficient of the constant term.
    pub fn mean(&self) -> f64 {
        self.terms.iter().find(|(term, _)| *term == Term::ONE).map_or(0.0, |&(_, coefficient)| coefficient)
    }

    /// Encloses the values, by the coefficients alone.
    pub fn range(&self) -> Interval {
        let others = self.terms.iter().filter(|(term, _)| *term != Term::ONE);
        let reach = others.fold(self.error, |sum, (_, coefficient)| sum + coefficient.abs());
        Interval::point(self.mean()) + Interval::within(if reach == 0.0 { 0.0 } else { padded(reach) })
    }

    /// The polynomial at a point, in plain floats. Nothing may rely on it.
    pub fn estimate(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|(term, coefficient)| coefficient * term.estimate(point)).sum()
    }

    /// The polynomial alone, as an exact function.
    pub fn polynomial(&self) -> Self {
        Self { error: 0.0, ..self.clone() }
    }

    /// Any function within `error` of this one.
    pub fn widened(self, error: f64) -> Self {
        if error == 0.0 { self } else { Self { error: padded(self.error + error), ..self } }
    }

    /// Moves the smallest terms into the error, up to about `allowance` in all.
    pub fn pruned(self, allowance: f64) -> Self {
        let mut dropped = 0.0;
        let is_needed = |(_, coefficient): &(Term, f64)| {
            dropped += coefficient.abs();
            dropped > allowance
        };
        let count = self.terms.iter().rposition(is_needed).map_or(0, |last| last + 1);
        self.truncated(count)
    }

    /// Moves all but the `count` largest terms into the error.
    fn truncated(mut self, count: usize) -> Self {
        if count >= self.terms.len() {
            return self;
        }
        let dropped = norm_of(&self.terms[count..]);
        self.terms.truncate(count);
        Self { norm: norm_of(&self.terms), ..self }.widened(dropped)
    }

    pub fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|&(term, coefficient)| (term, -coefficient)).collect(), ..*self }
    }

    /// The product, less the pairs of terms that are below the share `precision` of it.
    pub fn times(&self, other: &Self, precision: f64, meter: &Meter) -> Self {
        Sum::new(meter).product(self, other, precision * self.norm * other.norm).finish()
    }

    pub fn scaled(&self, factor: impl Into<Interval>, meter: &Meter) -> Self {
        Sum::new(meter).scaled(factor, self).finish()
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: impl Into<Interval>, other: &Self, meter: &Meter) -> Self {
        Sum::new(meter).scaled(1.0, self).scaled(factor, other).finish()
    }

    /// Replaces each Chebyshev polynomial of one variable by a combination of others. `image` gives their
    /// degrees and exact weights, for a degree.
    fn substituted<I>(&self, variable: usize, meter: &Meter, image: impl Fn(usize) -> I) -> Self
    where
        I: IntoIterator<Item = (usize, f64)>,
    {
        let mut sum = Sum::new(meter);
        for &(term, coefficient) in &self.terms {
            for (degree, weight) in image(term.degree(variable)) {
                sum.add(term.with(variable, degree), coefficient * weight);
            }
        }
        sum.finish().widened(self.error)
    }

    /// The function with one variable at 1, or at -1.
    pub fn at_end(&self, variable: usize, is_high: bool, meter: &Meter) -> Self {
        self.substituted(variable, meter, |degree| [(0, if is_high || degree % 2 == 0 { 1.0 } else { -1.0 })])
    }

    /// The function on the upper or the lower half of one variable's range, which is stretched to `[-1, 1]`.
    pub fn half(&self, variable: usize, is_high: bool, meter: &Meter) -> Self {
        self.substituted(variable, meter, |degree| {
            let sign = move |lower: usize| if is_high || (degree + lower).is_multiple_of(2) { 1.0 } else { -1.0 };
            (0..=degree).map(move |lower| (lower, sign(lower) * UPPER_HALVES[degree][lower]))
        })
    }

    /// The function with one variable anywhere in a part of `[-1, 1]`.
    pub fn on(&self, variable: usize, part: Interval, meter: &Meter) -> Self {
        let (x, radius) = (Interval::point(part.middle()), Interval::point((part - part.middle()).magnitude()));
        let (mut values, mut pair) = (vec![Interval::ONE], (Interval::ONE, x));
        for degree in 1..=MAX_DEGREE {
            // The slope of `T_k` is at most `k^2`, and at most `k / sqrt(1 - x^2)`.
            let steepest = (degree as f64).min((Interval::ONE / (Interval::ONE - part.square()).sqrt()).high());
            values.push((pair.1 + radius * steepest * degree as f64 * Interval::UNIT).intersection(Interval::UNIT));
            pair = (pair.1, x * pair.1 * 2.0 - pair.0);
        }
        let doubt = |(term, coefficient): &(Term, f64)| {
            let value = values[term.degree(variable)];
            coefficient.abs() * (value - value.middle()).magnitude()
        };
        let error = padded(self.terms.iter().map(doubt).sum());
        self.substituted(variable, meter, |degree| [(0, values[degree].middle())]).widened(error)
    }

    /// The mean over one variable. That of `T_k` is `1 / (1 - k^2)` for an even `k`, and 0 for an odd one.
    pub fn averaged(&self, variable: usize, meter: &Meter) -> Self {
        let mean = |degree: usize| degree.is_multiple_of(2).then(|| (0, 1.0 / (1.0 - (degree * degree) as f64)));
        // These weights are rounded, and at most 1 in size.
        self.substituted(variable, meter, mean).widened(self.norm * f64::EPSILON)
    }
}

fn norm_of(terms: &[(Term, f64)]) -> f64 {
    if terms.is_empty() { 0.0 } else { padded(terms.iter().map(|(_, coefficient)| coefficient.abs()).sum()) }
}

/// Row `k` holds the coefficients of `T_k((x + 1) / 2)`, by `T_(k+1) = (x + 1) T_k - T_(k-1)`. They are small
/// multiples of `2^-k`, and so exact.
static UPPER_HALVES: [[f64; MAX_DEGREE + 1]; MAX_DEGREE + 1] = {
    let mut rows = [[0.0; MAX_DEGREE + 1]; MAX_DEGREE + 1];
    (rows[0][0], rows[1][0], rows[1][1]) = (1.0, 0.5, 0.5);
    let mut k = 1;
    while k < MAX_DEGREE {
        let mut j = 0;
        while j <= k {
            // x T_j = (T_(j+1) + T_|j-1|) / 2.
            rows[k + 1][j] += rows[k][j] - rows[k - 1][j];
            rows[k + 1][j + 1] += 0.5 * rows[k][j];
            rows[k + 1][j.abs_diff(1)] += 0.5 * rows[k][j];
            j += 1;
        }
        k += 1;
    }
    rows
};

impl From<Interval> for Poly {
    /// Any function with values in the interval.
    fn from(values: Interval) -> Self {
        if !values.is_defined() {
            return Self::UNDEFINED;
        }
        let middle = if values.low() == values.high() { values.low() } else { values.middle() };
        Self::exact(vec![(Term::ONE, middle)]).widened((values - middle).magnitude())
    }
}

impl From<f64> for Poly {
    fn from(value: f64) -> Self {
        Interval::point(value).into()
    }
}

//! The Bernstein form of a polynomial on `[-1, 1]`. Every value of the polynomial is a convex
//! combination of these *control values*, and the first and last are its values at the ends.

use std::sync::LazyLock;

use super::model::CAPACITY;
use super::{Interval, Model, larger, round_up};

/// How often an interval may be halved under the error bound of [`Model::controls`].
pub(super) const MAX_HALVINGS: usize = 10;

pub(super) type Controls = [f64; CAPACITY];

/// Exact: every intermediate value is an integer far below `2^53`.
fn choose(n: usize, k: usize) -> f64 {
    if k > n { 0.0 } else { (0..k).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64) }
}

/// The coefficient of `s^j` in `(1 + s)^k (1 - s)^(degree - k)`, exactly.
fn expanded(degree: usize, k: usize, j: usize) -> f64 {
    let sign = |count: usize| if count.is_multiple_of(2) { 1.0 } else { -1.0 };
    (0..=j).map(|i| sign(j - i) * choose(k, i) * choose(degree - k, j - i)).sum()
}

/// `MONOMIALS[degree][j]` holds the control values of `s^j`. Each is at most 1 in size, and rounded once.
static MONOMIALS: LazyLock<Vec<LazyLock<Vec<Controls>, Table>>> = LazyLock::new(|| {
    let table = |degree: usize| -> Table {
        let entry = move |j: usize, k: usize| if k > degree { 0.0 } else { expanded(degree, k, j) / choose(degree, j) };
        Box::new(move || (0..=degree).map(|j| std::array::from_fn(|k| entry(j, k))).collect())
    };
    (0..CAPACITY).map(|degree| LazyLock::new(table(degree))).collect()
});
type Table = Box<dyn FnOnce() -> Vec<Controls> + Send>;

/// `BASIS[degree][k]` is the Bernstein polynomial `choose(degree, k) ((1+s)/2)^k ((1-s)/2)^(degree-k)`, exactly.
static BASIS: LazyLock<Vec<Vec<Model>>> = LazyLock::new(|| {
    let polynomial = |degree: usize, k: usize| {
        let scale = choose(degree, k) / f64::from(1 << degree);
        Model::exact(&(0..=degree).map(|j| scale * expanded(degree, k, j)).collect::<Vec<_>>())
    };
    (0..=super::DEGREE).map(|degree| (0..=degree).map(|k| polynomial(degree, k)).collect()).collect()
});

/// De Casteljau's algorithm, on `width` polynomials at once: `controls` has a row for each control
/// value. It becomes the right half, and the left half is returned.
pub(super) fn halve(controls: &mut [f64], width: usize) -> Vec<f64> {
    let mut left = Vec::with_capacity(controls.len());
    for end in (0..controls.len()).step_by(width).rev() {
        left.extend_from_slice(&controls[..width]);
        for i in 0..end {
            controls[i] = 0.5 * controls[i] + 0.5 * controls[i + width];
        }
    }
    left
}

/// An upper bound on the polynomial, which halving refines until it is within `tolerance` of `seen`,
/// the largest value met so far.
fn highest(controls: &mut [f64], seen: &mut f64, tolerance: f64, halvings: usize) -> f64 {
    *seen = seen.max(controls[0]).max(controls[controls.len() - 1]);
    let bound = controls.iter().copied().fold(f64::NEG_INFINITY, larger);
    if halvings < MAX_HALVINGS && bound > *seen + tolerance {
        let mut left = halve(controls, 1);
        larger(highest(&mut left, seen, tolerance, halvings + 1), highest(controls, seen, tolerance, halvings + 1))
    } else {
        bound
    }
}

impl Model {
    /// The polynomial with these control values, 2 to `DEGREE + 1` of them, and its derivative in `s`.
    pub fn from_controls(controls: &[f64]) -> (Self, Self) {
        let degree = controls.len() - 1;
        let (mut rise, mut slope) = (Self::ZERO, Self::ZERO);
        // Working with differences keeps the rounding small beside a large constant term.
        let difference = |high: usize, low: usize| Self::from(controls[high]) - Self::from(controls[low]);
        for k in 0..degree {
            rise.add_product(&difference(k + 1, 0), &BASIS[degree][k + 1]);
            slope.add_product(&difference(k + 1, k), &BASIS[degree - 1][k]);
        }
        (rise + controls[0].into(), &slope * &(0.5 * degree as f64).into())
    }

    /// The control values in a degree that is at least the polynomial's, and a bound on the distance
    /// from the function to the polynomial they describe, which still holds after `MAX_HALVINGS`.
    ///
    /// Each control value is at most `norm` in size. Finding it costs 26 roundings of that size, and
    /// each halving 24 more: 266 in all, and `256 EPSILON` pays for 512.
    pub(super) fn controls(&self, degree: usize) -> (Controls, f64) {
        let mut controls = [0.0; CAPACITY];
        for (coefficient, monomial) in self.coefficients().iter().zip(MONOMIALS[degree].iter()) {
            for (sum, value) in controls.iter_mut().zip(monomial) {
                *sum += coefficient * value;
            }
        }
        (controls, round_up(self.error() + self.norm() * (256.0 * f64::EPSILON)))
    }

    /// Encloses the values, by the control values alone.
    pub fn range(&self) -> Interval {
        self.range_within(f64::INFINITY)
    }

    /// Encloses the values, halving until the ends are about `tolerance` from the true extremes.
    pub fn range_within(&self, tolerance: f64) -> Interval {
        let length = self.coefficients().len();
        if length <= 1 && self.error() == 0.0 {
            return self.estimate(0.0).into();
        }
        let degree = length.saturating_sub(1);
        let (controls, error) = self.controls(degree);
        let extreme = |mut controls: Controls| {
            let mut seen = f64::NEG_INFINITY;
            highest(&mut controls[..=degree], &mut seen, tolerance, 0) + error
        };
        Interval::new(-extreme(controls.map(|value| -value)).next_up(), extreme(controls).next_up())
    }
}

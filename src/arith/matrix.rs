//! Symmetric matrices of Taylor models, and proofs that they are positive definite.

use super::bernstein::halve;
use super::{Interval, Model, UpperBound, round_up};

/// How often [`Symmetric::is_positive`] halves the step.
const HALVINGS: usize = 6;
const _: () = assert!(HALVINGS <= super::bernstein::MAX_HALVINGS);

/// The positions `(row, column)` of a lower triangle, row by row.
pub fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

#[inline]
fn position(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

/// A symmetric matrix that depends on `s` in `[-1, 1]`, with at most 1,000 rows.
#[derive(Clone, Debug)]
pub struct Symmetric {
    size: usize,
    lower: Vec<Model>,
}

impl Symmetric {
    /// `entry(i, j)` is asked for the lower triangle, row by row.
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> Model) -> Self {
        let mut lower = Vec::with_capacity(position(size, 0));
        lower.extend(triangle(size).map(|(i, j)| entry(i, j)));
        Self { size, lower }
    }

    /// `lower` must be a whole lower triangle, row by row.
    pub fn from_triangle(size: usize, lower: Vec<Model>) -> Self {
        assert_eq!(lower.len(), position(size, 0));
        Self { size, lower }
    }

    pub fn zero(size: usize) -> Self {
        Self::from_fn(size, |_, _| Model::ZERO)
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |i, j| f64::from(i == j).into())
    }

    /// `v v^T`.
    pub fn outer(vector: &[Model]) -> Self {
        Self::from_fn(vector.len(), |i, j| &vector[i] * &vector[j])
    }

    pub fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub fn get(&self, i: usize, j: usize) -> &Model {
        &self.lower[position(i, j)]
    }

    #[inline]
    pub fn get_mut(&mut self, i: usize, j: usize) -> &mut Model {
        &mut self.lower[position(i, j)]
    }

    pub fn scaled(&self, factor: Interval) -> Self {
        let mut scaled = Self::zero(self.size);
        scaled.add_scaled(factor, self);
        scaled
    }

    pub fn add_scaled(&mut self, factor: Interval, other: &Self) {
        let factor = factor.into();
        self.lower.iter_mut().zip(&other.lower).for_each(|(sum, term)| sum.add_product(&factor, term));
    }

    /// Adds `factor * v v^T`, for a vector given by its entries `(row, value)`, each row at most once.
    pub fn add_outer(&mut self, factor: Interval, vector: &[(usize, Model)]) {
        for (k, (i, first)) in vector.iter().enumerate() {
            let scaled = first * &factor.into();
            for (j, second) in &vector[..=k] {
                self.get_mut(*i, *j).add_product(&scaled, second);
            }
        }
    }

    fn degree(&self) -> usize {
        self.lower.iter().map(|entry| entry.coefficients().len().saturating_sub(1)).max().unwrap_or(0)
    }

    fn controls(&self, degree: usize) -> Controls {
        let width = self.lower.len();
        let (mut values, mut errors) = (vec![0.0; (degree + 1) * width], Vec::with_capacity(width));
        for (k, entry) in self.lower.iter().enumerate() {
            let (controls, error) = entry.controls(degree);
            values[k..].iter_mut().step_by(width).zip(controls).for_each(|(slot, value)| *slot = value);
            errors.push(error);
        }
        Controls { size: self.size, values, errors }
    }

    /// True only if the matrix is positive definite for every `s`.
    pub fn is_positive(&self) -> bool {
        self.controls(self.degree()).are_positive()
    }

    /// An upper bound on the least `a` with `a^2 other >= self` for every `s`, about `tolerance` above
    /// it in proportion. It is undefined unless `other` is positive definite.
    pub fn stretch(&self, other: &Self, tolerance: f64) -> UpperBound {
        let degree = self.degree().max(other.degree());
        let (inner, outer) = (self.controls(degree), other.controls(degree));
        let holds = |square: f64| outer.scaled_minus(square, &inner).are_positive();
        if !other.is_positive() {
            return UpperBound::UNDEFINED;
        }
        // Only values that `holds` confirms are returned, so the bracket is free to guess.
        let ratio = |i: usize| self.get(i, i).estimate(0.0) / other.get(i, i).estimate(0.0);
        let mut low = (0..self.size).map(ratio).fold(1e-30, f64::max);
        let mut high = low * (1.0 + tolerance);
        let mut growth = 2.0;
        while !holds(high) {
            (low, high, growth) = (high, high * growth, growth * growth);
            if !high.is_finite() {
                return UpperBound::UNDEFINED;
            }
        }
        while high > low * (1.0 + 2.0 * tolerance) {
            let middle = low.sqrt() * high.sqrt();
            *(if holds(middle) { &mut high } else { &mut low }) = middle;
        }
        UpperBound::of(Interval::point(high).sqrt())
    }
}

/// The control matrices of a symmetric matrix, one after another, and each entry's error.
struct Controls {
    size: usize,
    values: Vec<f64>,
    errors: Vec<f64>,
}

impl Controls {
    /// `factor * self - other`, for a positive factor. The errors of both allow for 512 roundings of
    /// their entries, of which conversion and halving use 266, so the two here are paid for.
    fn scaled_minus(&self, factor: f64, other: &Self) -> Self {
        Self {
            size: self.size,
            values: self.values.iter().zip(&other.values).map(|(a, b)| factor * a - b).collect(),
            errors: self.errors.iter().zip(&other.errors).map(|(a, b)| round_up(factor * a + b)).collect(),
        }
    }

    /// The matrix is a convex combination of its control matrices, so it is positive definite if they are.
    fn are_positive(self) -> bool {
        let width = self.errors.len();
        let mut scratch = vec![0.0; width + 2 * self.size];
        let mut pending = vec![(self.values, 0)];
        while let Some((mut values, halvings)) = pending.pop() {
            let mut is_positive = |matrix: &[f64]| cholesky_succeeds(self.size, matrix, &self.errors, &mut scratch);
            let mut matrices = values.chunks(width);
            if !matrices.next().into_iter().chain(matrices.next_back()).all(&mut is_positive) {
                return false;
            }
            if !matrices.all(is_positive) {
                if halvings == HALVINGS {
                    return false;
                }
                pending.push((halve(&mut values, width), halvings + 1));
                pending.push((values, halvings + 1));
            }
        }
        true
    }
}

/// True only if every symmetric matrix within `errors` of `matrix` is positive definite.
///
/// Scale rows and columns so that the diagonal is 1, which keeps definiteness. A symmetric
/// perturbation is then no worse than taking each row's sum of errors off the diagonal. If Cholesky's
/// method completes in floats on a matrix `M` with a diagonal of at most 1, then `M + E` is positive
/// semidefinite for an `E` with entries below `1.01 (n + 1) u` (Higham, *Accuracy and Stability of
/// Numerical Algorithms*, theorem 10.3), and no entry of `M` is much above 1. Scaling costs each entry
/// at most `8 u` more. So taking a further `2 (n + 4)^2 u` off the diagonal covers all rounding, and
/// underflow with it, since the scale factors are below `1e150`.
pub(super) fn cholesky_succeeds(size: usize, matrix: &[f64], errors: &[f64], scratch: &mut [f64]) -> bool {
    let (factor, rest) = scratch.split_at_mut(matrix.len());
    let (scales, doubts) = rest.split_at_mut(size);
    for i in 0..size {
        let diagonal = matrix[position(i, i)];
        if !(1e-290..1e290).contains(&diagonal) {
            return false;
        }
        (scales[i], doubts[i]) = (1.0 / diagonal.sqrt(), 0.0);
        for (j, error) in errors[position(i, 0)..=position(i, i)].iter().enumerate() {
            let doubt = error * scales[i] * scales[j];
            doubts[i] += doubt;
            doubts[j] += if j < i { doubt } else { 0.0 };
        }
    }
    let rounding = ((size + 4) * (size + 4)) as f64 * f64::EPSILON;
    for i in 0..size {
        let (above, row) = factor.split_at_mut(position(i, 0));
        let mut pivot = 1.0 - round_up(doubts[i] + rounding);
        for j in 0..i {
            let earlier = &above[position(j, 0)..=position(j, j)];
            let known: f64 = row[..j].iter().zip(earlier).map(|(a, b)| a * b).sum();
            row[j] = (matrix[position(i, j)] * scales[i] * scales[j] - known) / earlier[j];
            pivot -= row[j] * row[j];
        }
        if pivot > 1e-30 {
            row[i] = pivot.sqrt();
        } else {
            return false;
        }
    }
    true
}

//! Reads polynomials as plain floats, and symmetric matrices as lower triangles.

use crate::arith::chebyshev::{MAX_DEGREE, Poly, Term};
use crate::arith::triangle;
use crate::check::polynomial::section::{TIME, position};
use crate::simulation::linalg::symmetric_eigen;
use crate::simulation::{Matrix, Vector};

pub fn has_symbol(term: Term) -> bool {
    term.with(TIME, 0) != Term::ONE
}

/// `T_k(s)`.
pub fn chebyshev(degree: usize, s: f64) -> f64 {
    Term::ONE.with(TIME, degree).estimate(&[s])
}

/// The mean over the symbols, as coefficients in time.
pub fn in_time(poly: &Poly) -> [f64; MAX_DEGREE + 1] {
    let mut coefficients = [0.0; MAX_DEGREE + 1];
    for &(term, value) in poly.terms().iter().filter(|(term, _)| !has_symbol(*term)) {
        coefficients[term.degree(TIME)] = value;
    }
    coefficients
}

pub fn at_time(coefficients: &[f64], s: f64) -> f64 {
    coefficients.iter().enumerate().filter(|(_, value)| **value != 0.0).map(|(k, value)| value * chebyshev(k, s)).sum()
}

pub fn vector(polys: &[Poly], read: impl Fn(&Poly) -> f64) -> Vector {
    Vector::from_iterator(polys.len(), polys.iter().map(read))
}

/// The symmetric matrix with this lower triangle.
pub fn symmetric(lower: &[f64]) -> Matrix {
    let size = (2 * lower.len()).isqrt();
    Matrix::from_fn(size, size, |i, j| lower[position(i, j)])
}

pub fn matrix(lower: &[Poly], read: impl Fn(&Poly) -> f64) -> Matrix {
    symmetric(vector(lower, read).as_slice())
}

pub fn lower(matrix: &Matrix) -> Vec<f64> {
    triangle(matrix.nrows()).map(|(i, j)| matrix[(i, j)]).collect()
}

pub fn constant(values: &[f64]) -> Vec<Poly> {
    values.iter().map(|&value| value.into()).collect()
}

/// The inverse of a positive definite matrix, whatever units it is in. Directions that floats cannot resolve get
/// a large value.
pub fn inverse(matrix: &Matrix) -> Option<Matrix> {
    let units = matrix.diagonal().map(f64::sqrt);
    let in_units = |matrix: &Matrix| matrix.map_with_location(|i, j, entry| entry / (units[i] * units[j]));
    let mut scaled = in_units(matrix);
    scaled.fill_diagonal(1.0 + 1e-10);
    Some(in_units(&scaled.cholesky()?.inverse())).filter(|inverse| inverse.iter().all(|entry| entry.is_finite()))
}

/// A function of a symmetric matrix.
pub fn map_eigenvalues(matrix: &Matrix, function: impl Fn(f64) -> f64) -> Option<Matrix> {
    let mut eigen = symmetric_eigen(matrix)?;
    eigen.eigenvalues.apply(|value| *value = function(*value));
    Some(eigen.recompose())
}

/// The least `r` with `inner <= r outer`, or infinity if `outer` is not positive definite.
pub fn ratio(inner: &Matrix, outer: &Matrix) -> f64 {
    use crate::simulation::linalg::{congruence, frame, largest_eigenvalue};
    frame(outer).map_or(f64::INFINITY, |(_, whiten)| largest_eigenvalue(&congruence(&whiten, inner)))
}

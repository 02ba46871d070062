//! The dense linear algebra that nalgebra leaves to its users. Nothing here loops without a limit.

use nalgebra::{Complex, Dyn, Schur, SymmetricEigen};

use super::{Matrix, Vector};

/// `D^-1 A D`, for the diagonal matrix `D` of `scales`.
pub fn in_units(matrix: &Matrix, scales: &Vector) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)] * scales[j] / scales[i])
}

/// Scales for [`in_units`] that even out the rows and columns, whatever units the states are in.
pub fn balance(matrix: &Matrix) -> Vector {
    let size = matrix.nrows();
    let mut scales = Vector::repeat(size, 1.0);
    for _ in 0..8 {
        for i in 0..size {
            let others = || (0..size).filter(|&j| j != i);
            let row: f64 = others().map(|j| matrix[(i, j)].abs() * scales[j] / scales[i]).sum();
            let column: f64 = others().map(|j| matrix[(j, i)].abs() * scales[i] / scales[j]).sum();
            // The diagonal stands in for an empty row or column.
            let floor = 0.1 * matrix[(i, i)].abs();
            let factor = ((row + floor) / (column + floor)).sqrt();
            scales[i] *= if factor.is_normal() { factor } else { 1.0 };
        }
    }
    scales
}

/// A bound on how fast the linear flow of `jacobian` moves, whatever units the states are in.
pub fn speed(jacobian: &Matrix) -> f64 {
    in_units(jacobian, &balance(jacobian)).row_iter().map(|row| row.abs().sum()).fold(0.0, f64::max)
}

/// The eigenvalues, largest in modulus first. They are NaN if they cannot be found.
pub fn eigenvalues(matrix: &Matrix) -> Vec<Complex<f64>> {
    let size = matrix.nrows();
    let balanced = in_units(matrix, &balance(matrix));
    let norm = balanced.amax().max(f64::MIN_POSITIVE);
    // A shift breaks the ties on which the QR iteration stalls.
    let attempt = |shift: f64| {
        let shifted = &balanced / norm + Matrix::identity(size, size) * shift;
        let schur = Schur::try_new(shifted, 4.0 * f64::EPSILON, 200 * size)?;
        Some(schur.complex_eigenvalues().iter().map(|value| (value - shift) * norm).collect::<Vec<_>>())
    };
    let found = is_finite(matrix).then(|| [0.0, 0.37, -1.3].into_iter().find_map(attempt)).flatten();
    let mut values = found.unwrap_or_else(|| vec![Complex::new(f64::NAN, 0.0); size]);
    values.sort_by(|a, b| modulus(*b).total_cmp(&modulus(*a)));
    values
}

pub fn modulus(value: Complex<f64>) -> f64 {
    value.re.hypot(value.im)
}

/// The largest modulus of an eigenvalue, as the limit of `|A^k|^(1/k)`.
pub fn spectral_radius(matrix: &Matrix) -> f64 {
    let (mut power, mut log, mut weight) = (matrix.clone(), 0.0, 1.0);
    for _ in 0..44 {
        let norm = power.amax();
        if norm == 0.0 {
            return 0.0;
        }
        log += weight * norm.ln();
        power /= norm;
        power = &power * &power;
        weight *= 0.5;
    }
    if is_finite(matrix) { log.exp() } else { f64::NAN }
}

/// The same without the entries that are far too small to count. Along a chain they would turn subnormal, and very slow.
pub fn flushed(mut matrix: Matrix) -> Matrix {
    let least = 1e-60 * matrix.amax();
    matrix.iter_mut().filter(|entry| entry.abs() < least).for_each(|entry| *entry = 0.0);
    matrix
}

pub fn is_finite(matrix: &Matrix) -> bool {
    matrix.iter().all(|entry| entry.is_finite())
}

/// The largest eigenvalue of a symmetric matrix, or infinity if it cannot be found.
pub fn largest_eigenvalue(matrix: &Matrix) -> f64 {
    symmetric_eigen(matrix).map_or(f64::INFINITY, |eigen| eigen.eigenvalues.max())
}

pub fn symmetric_eigen(matrix: &Matrix) -> Option<SymmetricEigen<f64, Dyn>> {
    is_finite(matrix).then(|| SymmetricEigen::try_new(matrix.clone(), 1e-13, 1000)).flatten()
}

/// `A X A^T`.
pub fn congruence(map: &Matrix, shape: &Matrix) -> Matrix {
    map * shape * map.transpose()
}

/// The solution of `X = A X A^T + R`, if `A` is stable.
pub fn steady_shape(map: &Matrix, added: &Matrix) -> Option<Matrix> {
    let (mut power, mut sum) = (map.clone(), added.clone());
    for _ in 0..50 {
        let term = congruence(&power, &sum);
        sum += &term;
        if term.diagonal().iter().zip(sum.diagonal().iter()).all(|(term, sum)| term.abs() <= 1e-13 * sum.abs()) {
            return is_finite(&sum).then(|| (&sum + sum.transpose()) * 0.5);
        }
        power = &power * &power;
    }
    None
}

/// The Cholesky factor `L` of a positive definite shape, and `L^-1`.
pub fn frame(shape: &Matrix) -> Option<(Matrix, Matrix)> {
    let factor = shape.clone().cholesky()?.unpack();
    let inverse = factor.solve_lower_triangular(&Matrix::identity(shape.nrows(), shape.nrows()))?;
    is_finite(&inverse).then_some((factor, inverse))
}

/// The solution of `(I - A) X = R`.
pub fn fixed_point(map: &Matrix, residual: &Vector) -> Option<Vector> {
    let scales = balance(map);
    let matrix = Matrix::identity(map.nrows(), map.nrows()) - in_units(map, &scales);
    let solution = matrix.lu().solve(&residual.component_div(&scales))?.component_mul(&scales);
    solution.iter().all(|entry| entry.is_finite()).then_some(solution)
}

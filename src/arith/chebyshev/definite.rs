//! Proves that a symmetric matrix of polynomials is positive definite on the whole cube.
//!
//! The matrix is `M_0 + sum t_k M_k`, where each term `t_k` lies in `[-1, 1]`. If `W M W^T` is positive
//! definite then so is `M`, whatever `W` is, so a `W` is guessed that makes `M_0` the identity. The matrix
//! is then a convex combination of those in which the largest terms are 1 or -1, give or take the other
//! terms. Where that is not enough, the cube is halved.

use std::collections::BTreeMap;

use super::{Meter, Poly, Term, VARIABLES, padded};
use crate::arith::matrix::cholesky_succeeds;
use crate::arith::triangle;

/// The most terms whose signs are tried, and the most halvings of the cube in all.
const SIGNS: usize = 8;
const HALVINGS: usize = 400;

/// The inverse of the Cholesky factor of a lower triangle, in plain floats, as its rows.
fn whitening(size: usize, matrix: &[f64]) -> Option<Vec<Vec<f64>>> {
    let (mut factor, mut inverse): (Vec<Vec<f64>>, Vec<Vec<f64>>) = (Vec::new(), Vec::new());
    for i in 0..size {
        let mut row: Vec<f64> = Vec::with_capacity(i + 1);
        for j in 0..=i {
            let earlier = factor.get(j).unwrap_or(&row);
            let rest = matrix[i * (i + 1) / 2 + j] - row.iter().zip(earlier).map(|(a, b)| a * b).sum::<f64>();
            let entry = if j < i { rest / earlier[j] } else { rest.sqrt() };
            row.push(entry);
        }
        let entry = |j: usize| (f64::from(i == j) - (j..i).map(|k| row[k] * inverse[k][j]).sum::<f64>()) / row[i];
        inverse.push((0..=i).map(entry).collect());
        factor.push(row);
    }
    inverse.iter().flatten().all(|entry| entry.abs() < 1e100).then_some(inverse)
}

/// `W M W^T`, for a lower triangular `W`. Both matrices are lower triangles.
fn congruence(map: &[Vec<f64>], matrix: &[f64]) -> Vec<f64> {
    let mut result = Vec::with_capacity(matrix.len());
    let mut half = vec![0.0; map.len()];
    for (i, row) in map.iter().enumerate() {
        for (j, sum) in half[..=i].iter_mut().enumerate() {
            *sum = row.iter().enumerate().map(|(k, w)| w * matrix[k.max(j) * (k.max(j) + 1) / 2 + k.min(j)]).sum();
        }
        result.extend(map[..=i].iter().map(|other| other.iter().zip(&half).map(|(w, x)| w * x).sum::<f64>()));
    }
    result
}

/// `W M W^T`, term by term.
struct Whitened {
    size: usize,
    mean: Vec<f64>,
    /// The largest first.
    terms: Vec<(Term, f64, Vec<f64>)>,
    /// `doubts[k]` bounds each entry's error, with all that the terms from `k` on can add.
    doubts: Vec<Vec<f64>>,
}

impl Whitened {
    /// It is `None` if the mean does not look positive definite.
    fn new(size: usize, lower: &[Poly], meter: &Meter) -> Option<Self> {
        meter.charge(lower.iter().map(|entry| 8 * entry.terms.len() as u64).sum());
        let map = whitening(size, &lower.iter().map(Poly::mean).collect::<Vec<_>>())?;
        let mut matrices = BTreeMap::<Term, Vec<(usize, f64)>>::new();
        for (k, entry) in lower.iter().enumerate() {
            entry
                .terms
                .iter()
                .for_each(|&(term, coefficient)| matrices.entry(term).or_default().push((k, coefficient)));
        }
        // The second part is for memory, which it keeps below 1 GiB.
        meter.charge((matrices.len() * lower.len() * (size + 32)) as u64);
        if meter.is_full() {
            return None;
        }
        let whiten = |entries: &[(usize, f64)]| {
            let mut matrix = vec![0.0; lower.len()];
            entries.iter().for_each(|&(k, coefficient)| matrix[k] = coefficient);
            congruence(&map, &matrix)
        };
        let mean = whiten(&matrices.remove(&Term::ONE)?);
        let measured = |(term, entries): (Term, Vec<(usize, f64)>)| {
            let matrix = whiten(&entries);
            (term, matrix.iter().map(|entry| entry.abs()).sum(), matrix)
        };
        let mut terms: Vec<(Term, f64, Vec<f64>)> = matrices.into_iter().map(measured).collect();
        terms.sort_by(|a, b| b.1.total_cmp(&a.1));

        // An entry is rounded `2 size` times in the congruence and once for each sign, each time by at most
        // `u` times that entry of `|W| |M| |W|^T`. As `|W| < 1e100`, the constant covers underflow.
        let rounding = (2 * size + SIGNS) as f64 * f64::EPSILON;
        let errors: Vec<f64> = lower.iter().map(|entry| padded(entry.error + rounding * entry.norm)).collect();
        let sizes: Vec<Vec<f64>> = map.iter().map(|row| row.iter().map(|entry| entry.abs()).collect()).collect();
        let mut total: Vec<f64> = congruence(&sizes, &errors).into_iter().map(|error| error + 1e-200).collect();
        let mut doubts = Vec::new();
        for k in (0..=terms.len()).rev() {
            if let Some((_, _, matrix)) = terms.get(k) {
                total.iter_mut().zip(matrix).for_each(|(sum, entry)| *sum += entry.abs());
            }
            if k <= SIGNS {
                doubts.insert(0, total.iter().map(|&sum| padded(sum)).collect());
            }
        }
        Some(Self { size, mean, terms, doubts })
    }

    /// Whether `matrix` stays positive definite, whatever the terms from `k` on add to it.
    fn holds(&self, matrix: &[f64], k: usize, scratch: &mut [f64], meter: &Meter) -> bool {
        meter.charge((matrix.len() * self.size) as u64);
        if cholesky_succeeds(self.size, matrix, &self.doubts[k], scratch) {
            return true;
        }
        k + 1 < self.doubts.len()
            && [-1.0, 1.0].into_iter().all(|sign: f64| {
                let corner: Vec<f64> = matrix.iter().zip(&self.terms[k].2).map(|(a, b)| a + sign * b).collect();
                self.holds(&corner, k + 1, scratch, meter)
            })
    }

    /// The variable whose halving would shrink the terms most. Linear terms lose least, since their signs are tried.
    fn widest(&self) -> Option<usize> {
        let mut scores = [0.0; VARIABLES];
        for (term, size, _) in &self.terms {
            let is_linear = term.factors().map(|(_, degree)| degree).sum::<usize>() == 1;
            term.factors().for_each(|(k, degree)| scores[k] += size * if is_linear { 0.2 } else { degree as f64 });
        }
        (0..VARIABLES).filter(|&k| scores[k] > 0.0).max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
    }
}

/// True only if the matrix is positive definite everywhere. `lower` is its lower triangle, row by row.
pub fn is_positive(size: usize, lower: Vec<Poly>, meter: &Meter) -> bool {
    assert_eq!(lower.len(), triangle(size).count());
    let mut scratch = vec![0.0; lower.len() + 2 * size];
    let (mut pending, mut halvings) = (vec![lower], 0);
    while let Some(lower) = pending.pop() {
        let Some(whitened) = Whitened::new(size, &lower, meter) else { return false };
        if !whitened.holds(&whitened.mean, 0, &mut scratch, meter) {
            let Some(variable) = whitened.widest().filter(|_| halvings < HALVINGS) else { return false };
            halvings += 1;
            pending.extend(
                [false, true].map(|side| lower.iter().map(|entry| entry.half(variable, side, meter)).collect()),
            );
        }
    }
    true
}

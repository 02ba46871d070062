//! Fits sparse polynomials to values at the samples, by adding the terms that explain most of what is left.

use std::collections::BTreeMap;

use super::samples::Sample;
use crate::arith::chebyshev::Term;
use crate::simulation::{Matrix, Vector};

/// The checker's products need a few degrees more.
const MAX_DEGREE: usize = 12;
/// With fewer samples than this for each term, a fit would be wrong between them.
const SAMPLES_PER_TERM: f64 = 2.2;
/// Each round adds up to this share of the terms so far, of those that explain this share of what the best does.
const ROUND_GROWTH: f64 = 0.35;
const WORTH_ADDING: f64 = 0.02;

pub struct Fit {
    pub terms: Vec<Term>,
    /// A row for each term, and a column for each polynomial.
    pub coefficients: Matrix,
    /// A row for each sample.
    pub fitted: Matrix,
}

/// `values` has a row for each sample. The fit stops at `most` terms, or once its values are good.
pub fn fit(samples: &[Sample], values: &Matrix, most: usize, is_good: impl Fn(&Matrix) -> bool) -> Fit {
    let most = most.min((samples.len() as f64 / SAMPLES_PER_TERM) as usize).max(1);
    let column =
        |term: Term| Vector::from_iterator(samples.len(), samples.iter().map(|sample| term.estimate(&sample.point)));
    let (mut terms, mut left) = (Vec::new(), values.clone());
    // The chosen columns are `basis * factor`, and the fit is `basis * shares`.
    let mut basis = Matrix::zeros(samples.len(), most);
    let (mut factor, mut shares) = (Matrix::identity(most, most), Matrix::zeros(most, values.ncols()));
    let (mut candidates, mut seen) = (BTreeMap::from([(Term::ONE, column(Term::ONE))]), vec![Term::ONE]);
    while terms.len() < most && !candidates.is_empty() && (terms.is_empty() || !is_good(&(values - &left))) {
        let score =
            |(&term, column): (&Term, &Vector)| (left.tr_mul(column).norm_squared() / column.norm_squared(), term);
        let mut ranked: Vec<(f64, Term)> = candidates.iter().map(score).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let count = (2 + (ROUND_GROWTH * terms.len() as f64) as usize).min(most - terms.len());
        let worthy =
            ranked.iter().skip(1).take(count - 1).take_while(|(score, _)| *score >= WORTH_ADDING * ranked[0].0);
        for &(_, term) in ranked[..1].iter().chain(worthy) {
            let (Some(column), k) = (candidates.remove(&term), terms.len()) else { continue };
            let along = basis.columns(0, k).tr_mul(&column);
            let across = &column - basis.columns(0, k) * &along;
            if across.norm() < 1e-3 * column.norm() {
                continue;
            }
            factor.view_mut((0, k), (k, 1)).copy_from(&along);
            factor[(k, k)] = across.norm();
            basis.set_column(k, &across.normalize());
            let share = left.tr_mul(&basis.column(k));
            left.ger(-1.0, &basis.column(k), &share, 1.0);
            shares.set_row(k, &share.transpose());
            terms.push(term);
        }
        // An even function needs a degree whose predecessor is of no use.
        for (term, variable, rise) in
            terms.iter().flat_map(|&term| (1..samples[0].point.len()).flat_map(move |k| [(term, k, 1), (term, k, 2)]))
        {
            let degree = term.degree(variable) + rise;
            if degree <= MAX_DEGREE
                && let Err(place) = seen.binary_search(&term.with(variable, degree))
            {
                seen.insert(place, term.with(variable, degree));
                candidates.insert(seen[place], column(seen[place]));
            }
        }
    }
    factor.solve_upper_triangular_mut(&mut shares);
    Fit { coefficients: shares.rows(0, terms.len()).into_owned(), terms, fitted: values - left }
}

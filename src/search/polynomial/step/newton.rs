//! Corrects the polynomials of a step, all terms at once.
//!
//! A correction `d` should solve `d' = A d + R` from `d(-1) = 0`, where `R` is the residual. With the mean of `A` over the
//! symbols in its place, each term has the same equation. It is solved by Radau collocation, which damps stiff modes.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::arith::chebyshev::{MAX_DEGREE, Poly, Term};
use crate::check::polynomial::section::TIME;
use crate::search::polynomial::floats::chebyshev;
use crate::search::polynomial::pack::Table;
use crate::simulation::collocation::Scheme;
use crate::simulation::{BlockFactors, Matrix};

/// Collocation of one degree, in the terms of a step.
struct Basis {
    /// Column `k` holds the rises at the nodes that the slope `T_k` makes.
    rises: Matrix,
    /// Takes the rises at the nodes to the coefficients `last`, `b_2` and so on.
    coefficients: Matrix,
}

/// The nodes, from -1 to 1.
pub fn nodes(degree: usize) -> impl Iterator<Item = f64> {
    Scheme::of(degree).nodes.iter().map(|node| 2.0 * node - 1.0)
}

impl Basis {
    fn of(degree: usize) -> &'static Self {
        static BASES: [OnceLock<Basis>; 10] = [const { OnceLock::new() }; 10];
        BASES[degree].get_or_init(|| {
            let nodes: Vec<f64> = nodes(degree).collect();
            let curve = |i: usize, place: usize| match place {
                0 => 0.5 * (1.0 + nodes[i]),
                _ => chebyshev(place + 1, nodes[i]) - chebyshev((place + 1) % 2, nodes[i]),
            };
            let slopes = Matrix::from_fn(degree, MAX_DEGREE + 1, |j, k| 2.0 * chebyshev(k, nodes[j]));
            let coefficients = Matrix::from_fn(degree, degree, curve).try_inverse();
            Self {
                rises: &Scheme::of(degree).integrals * slopes,
                coefficients: coefficients.expect("interpolation at distinct nodes is solvable"),
            }
        })
    }
}

pub struct Solver {
    degree: usize,
    /// The scale of each polynomial, in which the equations are solved.
    units: Vec<f64>,
    /// The mean of `|A|`.
    drift: Matrix,
    /// Absent at a jump, where the correction is the residual itself.
    factors: Option<BlockFactors>,
}

impl Solver {
    /// For a jump. It also prices the coefficients of a flow whose `A` is not known yet.
    pub fn direct(count: usize, degree: usize) -> Self {
        Self { degree, units: vec![1.0; count], drift: Matrix::zeros(count, count), factors: None }
    }

    /// `drifts` holds `A` at each of the [`nodes`].
    pub fn new(drifts: &[Matrix], units: &[f64]) -> Option<Self> {
        let (degree, count) = (drifts.len(), units.len());
        let mut matrix = Matrix::identity(count * degree, count * degree);
        for (j, drift) in drifts.iter().enumerate() {
            let scaled = drift.map_with_location(|row, column, entry| 2.0 * entry * units[column] / units[row]);
            for i in 0..degree {
                let weight = Scheme::of(degree).integrals[(i, j)];
                matrix.view_mut((i * count, j * count), (count, count)).zip_apply(&scaled, |sum, x| *sum -= weight * x);
            }
        }
        let drift = drifts.iter().fold(Matrix::zeros(count, count), |sum, drift| sum + drift.abs()) / degree as f64;
        Some(Self { degree, units: units.to_vec(), drift, factors: Some(BlockFactors::new(matrix, count)?) })
    }

    /// What a change of each row of a table costs, in the residuals' `budgets`, as a share of `allowance`.
    pub fn prices(&self, budgets: &[f64], allowance: f64) -> Vec<f64> {
        let count = budgets.len();
        let felt = |k: usize| (0..count).map(|j| (self.drift[(j, k)] / budgets[j]).powi(2)).sum::<f64>().sqrt();
        let felt: Vec<f64> = (0..count).map(felt).collect();
        let price = |row: usize| {
            let (place, k) = (row / count, row % count);
            // The slope of `T_k` has coefficients that add up to `k^2`.
            let (slope, size) = if place == 0 { (0.7, 1.0) } else { ((place + 1).pow(2) as f64, 2.0) };
            (slope / budgets[k] + size * felt[k]) / allowance
        };
        (0..count * self.degree).map(price).collect()
    }

    /// Adds the correction for `factor` times these residuals.
    pub fn correct(&self, table: &mut Table, residuals: &[Poly], factor: f64) {
        let (count, basis) = (table.count, Basis::of(self.degree));
        let mut columns: BTreeMap<Term, usize> = table.terms.iter().copied().zip(0..).collect();
        let mut sides = vec![0.0; table.values.len()];
        let height = table.values.nrows();
        for (k, residual) in residuals.iter().enumerate() {
            for &(term, value) in residual.terms() {
                let column = *columns.entry(term.with(TIME, 0)).or_insert_with(|| {
                    table.terms.push(term.with(TIME, 0));
                    sides.resize(sides.len() + height, 0.0);
                    table.terms.len() - 1
                });
                let (side, value) = (&mut sides[column * height + k..], factor * value / self.units[k]);
                match self.factors {
                    None => side[0] += value,
                    Some(_) => {
                        let rises = basis.rises.column(term.degree(TIME));
                        rises.iter().enumerate().for_each(|(node, rise)| side[node * count] += value * rise);
                    }
                }
            }
        }
        let mut sides = Matrix::from_vec(height, table.terms.len(), sides);
        table.values.resize_horizontally_mut(table.terms.len(), 0.0);
        let Some(factors) = &self.factors else { return table.values += sides };
        factors.solve(&mut sides);
        let (values, rises) = (table.values.as_mut_slice(), sides.as_slice());
        for (values, rises) in values.chunks_exact_mut(height).zip(rises.chunks_exact(height)) {
            for (place, values) in values.chunks_exact_mut(count).enumerate() {
                for (node, rises) in rises.chunks_exact(count).enumerate() {
                    let weight = basis.coefficients[(place, node)];
                    values
                        .iter_mut()
                        .zip(rises)
                        .zip(&self.units)
                        .for_each(|((value, rise), unit)| *value += weight * rise * unit);
                }
            }
        }
    }
}

/// The parts of a residual, each as a root mean square over the polynomials, in their budgets.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    pub total: f64,
    /// What more digits would remove.
    pub error: f64,
    /// What a shorter step would remove.
    pub truncation: f64,
}

impl Residual {
    pub fn of(residuals: &[Poly], factor: f64, budgets: &[f64], degree: usize) -> Self {
        let mean = |part: &dyn Fn(&Poly) -> f64| {
            let squares = residuals.iter().zip(budgets).map(|(poly, budget)| (factor * part(poly) / budget).powi(2));
            (squares.sum::<f64>() / budgets.len() as f64).sqrt()
        };
        // Collocation leaves as much again in the lower degrees.
        let tail = |poly: &Poly| -> f64 {
            poly.terms()
                .iter()
                .filter(|(term, _)| term.degree(TIME) >= degree)
                .map(|(_, value)| 2.0 * value.abs())
                .sum()
        };
        Self { total: mean(&Poly::bound), error: mean(&Poly::error), truncation: mean(&tail) }
    }

    /// The factor for the length of a step, so that truncation takes about a third of the budget.
    pub fn stretch(&self, degree: usize) -> f64 {
        (0.3 / self.truncation).powf(1.0 / degree as f64).clamp(0.2, 2.0)
    }
}

//! Chooses the weights of a step, and the slack with which its inequality is to hold.
//!
//! A source of size `v` with the weight `k` raises the squared size `z^2` of the shape by `k z^2 + v^2 / k`. That is
//! least for `k = v / z`.

use super::aim::Aim;
use crate::arith::chebyshev::Poly;
use crate::check::polynomial::inequality::Source;
use crate::search::rounding::to_digits;
use crate::simulation::Matrix;

/// The least weight, as a share of the guide's rate. It keeps a plan usable if a source that was 0 no longer is.
const LEAST_WEIGHT: f64 = 1e-4;
/// The most slack, as a share of the shape, in half a flow or in a jump.
const MOST_GROWTH: f64 = 0.25;
/// The most slack that the sources get, as a share of themselves.
const MOST_SOURCE_SLACK: f64 = 0.5;
/// How many of a polynomial's terms give its mean square.
const LEADING_TERMS: usize = 12;

/// The shape is to solve `Q' = J Q + Q J^T + K Q + sum V / k + added`, or the like at a jump.
#[derive(Clone, Debug)]
pub struct Plan {
    pub weights: Vec<f64>,
    pub added: Matrix,
}

/// About the mean of `v v^T`, over time and the symbols.
pub fn mean_square(column: &[(usize, &Poly)], states: usize) -> Matrix {
    let mut square = Matrix::zeros(states, states);
    for (&(i, first), &(j, second)) in column.iter().flat_map(|first| column.iter().map(move |second| (first, second)))
    {
        for (term, value) in first.terms().iter().take(LEADING_TERMS) {
            let other = second.terms().iter().take(LEADING_TERMS).find(|(other, _)| other == term);
            square[(i, j)] += other.map_or(0.0, |(_, other)| value * other / f64::from(1 << term.factors().count()));
        }
    }
    column.iter().for_each(|&(i, entry)| square[(i, i)] += entry.error().powi(2));
    square
}

/// About the mean of each source's `V`.
pub fn mean_shapes(sources: &[Source], states: usize) -> Vec<Matrix> {
    let shape = |source: &Source| match source {
        Source::Box(sizes) => {
            Matrix::from_fn(states, states, |i, j| if i == j { states as f64 * sizes[i].powi(2) } else { 0.0 })
        }
        Source::Ball(size, columns) => {
            columns.iter().fold(Matrix::zeros(states, states), |sum, column| sum + mean_square(column, states))
                * size.powi(2)
        }
    };
    sources.iter().map(shape).collect()
}

impl Plan {
    /// For sources of these shapes, and about this shape and size: during a flow, or carried across a jump. The slack has no
    /// symbol, so the checker's matrix is nearly constant, and quick to test.
    pub fn new(aim: &Aim, sources: &[Matrix], shape: &Matrix, size: f64, is_jump: bool) -> Self {
        let sizes: Vec<f64> = sources.iter().map(|source| aim.size(source)).collect();
        let least = aim.tolerance.at(size) * aim.rate * aim.unit;
        let size = if is_jump { 1.01 * sizes.iter().sum::<f64>() + size + least } else { size.max(0.1 * least) };
        let least_weight = LEAST_WEIGHT * aim.rate / sources.len() as f64;
        let weights: Vec<f64> = sizes
            .iter()
            .map(|source| to_digits((aim.tolerance.caution * source / size).max(least_weight), 3))
            .collect();
        let (tolerance, states) = (aim.tolerance.at(size), aim.metric.nrows() as f64);
        // Each of the three kinds of slack adds about half a tolerance to the size, for each time constant.
        let share = (tolerance / size).min(MOST_SOURCE_SLACK);
        let added = &aim.inverse * (tolerance * aim.rate * size / states);
        let added = sources.iter().zip(&weights).fold(added, |sum, (source, weight)| sum + source * (share / weight));
        let growth = (tolerance * aim.rate / size.max(aim.size(shape))).min(MOST_GROWTH / aim.unit);
        Self { weights, added: added + shape * growth }
    }

    pub fn total(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// The logarithm of the factor by which the plan multiplies the shape, in a step of this length.
    pub fn inflation(&self, length: Option<f64>) -> f64 {
        length.map_or_else(|| -(-self.total()).ln_1p(), |length| self.total() * length)
    }

    /// The plan with a share of this one's inflation.
    pub fn relaxed(&self, share: f64) -> Self {
        let weights = self.weights.iter().map(|weight| to_digits(weight * share, 3)).collect();
        Self { weights, added: &self.added / share }
    }
}

//! Finds a rate that the checker accepts on a piece of tube, and the weights that show it.

use super::rounding::{to_digits, to_quantum};
use crate::arith::{Interval, Symmetric};
use crate::certificate::Rate;
use crate::check::field::Field;
use crate::check::section::Piece;
use crate::simulation::linalg::{congruence, frame, symmetric_eigen};
use crate::simulation::{Matrix, Vector};

/// The rate's inequality at one time, in coordinates in which the section is the unit ball.
struct Sample {
    slack: Matrix,
    /// The columns `S_k G_k`.
    columns: Matrix,
    /// The matrix that the box of defects lies in.
    defects: Matrix,
}

impl Sample {
    fn new(field: &Field, shape: &Symmetric, slack: &Symmetric, defects: &[Interval], s: f64) -> Option<Self> {
        let states = shape.size();
        let at = |matrix: &Symmetric| Matrix::from_fn(states, states, |i, j| matrix.get(i, j).estimate(s));
        let (_, whiten) = frame(&at(shape))?;
        let mut columns = Matrix::zeros(states, field.linear.remainders.len());
        for (k, (column, remainder)) in field.remainder_columns().iter().zip(&field.linear.remainders).enumerate() {
            column.iter().for_each(|(i, entry)| columns[(*i, k)] = entry.estimate(s) * remainder.slope);
        }
        let squares = Vector::from_fn(states, |i, _| states as f64 * defects[i].magnitude().powi(2));
        Some(Self {
            slack: congruence(&whiten, &at(slack)),
            columns: &whiten * columns,
            defects: congruence(&whiten, &Matrix::from_diagonal(&squares)),
        })
    }

    /// The least rate that these weights show, and for each weight the square of its best value if only
    /// the worst direction mattered.
    fn rate(&self, weights: &[f64]) -> Option<(f64, Vec<f64>)> {
        let mut matrix = &self.defects / weights[0] - &self.slack;
        for (column, weight) in self.columns.column_iter().zip(&weights[1..]) {
            matrix.ger(1.0 / weight, &column, &column, 1.0);
        }
        let eigen = symmetric_eigen(&matrix)?;
        let (index, largest) = eigen.eigenvalues.argmax();
        let worst = eigen.eigenvectors.column(index);
        let along = self.columns.column_iter().map(|column| column.dot(&worst).powi(2));
        let squares = [worst.dot(&(&self.defects * worst))].into_iter().chain(along).collect();
        Some((0.5 * (largest + weights.iter().sum::<f64>()), squares))
    }
}

/// A valid rate, within about `resolution` of the best that a few rounds of descent find.
pub fn find_rate(field: &Field, piece: &Piece, resolution: f64, rounds: usize) -> Option<Rate> {
    let (slack, defects) = (field.slack(), field.rate_defects());
    let sample = |s: f64| Sample::new(field, &piece.section.shape, &slack, &defects, s);
    let samples = [sample(-1.0)?, sample(0.0)?, sample(1.0)?];
    let middle = &samples[1];
    // The dual variable starts even, and gathers the worst directions met.
    let sizes = [middle.defects.trace()].into_iter().chain(middle.columns.column_iter().map(|g| g.norm_squared()));
    let mut squares: Vec<f64> = sizes.map(|size| size / piece.section.center.len() as f64).collect();
    let least = 0.1 * resolution / squares.len() as f64;
    let mut best = Rate { value: f64::INFINITY, weights: Vec::new() };
    for _ in 0..rounds {
        let weights: Vec<f64> = squares.iter().map(|square| to_digits(square.sqrt().max(least), 2)).collect();
        let rates: Vec<_> = samples.iter().map(|sample| sample.rate(&weights)).collect::<Option<_>>()?;
        let (value, worst) = rates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let is_settled = weights.iter().sum::<f64>() < resolution;
        squares.iter_mut().zip(worst).for_each(|(square, worst)| *square = 0.4 * *square + 0.6 * worst);
        if value < best.value {
            best = Rate { value, weights };
        }
        if is_settled {
            break;
        }
    }
    let guess = best.value;
    for attempt in 0..14 {
        best.value = guess + resolution * 2.5f64.powi(attempt);
        if field.rate_matrix(slack.clone(), &best).ok()?.is_positive() {
            // A little room lets another checker, whose enclosures differ, agree.
            let room = 0.3 * resolution + 1e-3 * best.weights.iter().sum::<f64>();
            return Some(Rate { value: to_quantum(best.value + room, 0.1 * room), ..best });
        }
    }
    None
}

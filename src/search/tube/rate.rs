//! Finds a rate that the checker accepts on a piece of tube, and the weights that show it.

use crate::arith::{Interval, Symmetric};
use crate::certificate::Rate;
use crate::check::field::Field;
use crate::check::section::Piece;
use crate::search::rounding::{to_digits, to_quantum};
use crate::simulation::linalg::{congruence, frame, symmetric_eigen};
use crate::simulation::{Matrix, Vector};

/// The ratio between the shifts `μ` that are tried. The sum is flat near its least.
const SHIFT_RATIO: f64 = 1.7;
/// The most rounds of descent, and the factor on all weights in the first of them.
const DESCENT_ROUNDS: usize = 16;
const SCALING: f64 = 0.6;
/// The first and last power of the update, and its factor after a round that gains less than this share of the
/// resolution.
const STRIDES: [f64; 2] = [0.5, 0.1];
const STRIDE_CUT: f64 = 0.4;
const LEAST_GAIN: f64 = 0.2;
/// Eigenvalues within this share of the weights count as nearly the worst, so that the descent does not zigzag
/// between them.
const BLUR: f64 = 0.15;
/// Three samples may miss the worst time, so the rate is raised in growing steps until the checker accepts it.
const RAISES: i32 = 16;
const RAISE_RATIO: f64 = 2.5;
/// It is then raised by these shares of the resolution and the weights, so that a checker whose enclosures differ
/// agrees.
const PORTABILITY: [f64; 2] = [0.3, 1e-3];
/// The share of the resolution that all the weights have at least, and the limits on a weight's factor in one round.
/// Both keep a weight from a value at which its term would swamp the rest.
const LEAST_WEIGHTS: f64 = 0.1;
const FACTOR_LIMITS: [f64; 2] = [0.25, 4.0];
/// A rate is rounded to this share of its room, which leaves most of that.
const RATE_ROUNDING: f64 = 0.1;

/// The rate's inequality at one time, in coordinates in which the section is the unit ball.
struct Sample {
    slack: Matrix,
    /// The columns that the weights pay for: those of the box of defects, and then each `S_k G_k`.
    columns: Matrix,
}

impl Sample {
    fn new(field: &Field, shape: &Symmetric, slack: &Symmetric, defects: &[Interval], s: f64) -> Option<Self> {
        let states = shape.size();
        let at = |matrix: &Symmetric| Matrix::from_fn(states, states, |i, j| matrix.get(i, j).estimate(s));
        let (_, whiten) = frame(&at(shape))?;
        let mut columns = Matrix::zeros(states, states + field.linear.remainders.len());
        (0..states).for_each(|i| columns[(i, i)] = (states as f64).sqrt() * defects[i].magnitude());
        for (k, (column, remainder)) in field.remainder_columns().iter().zip(&field.linear.remainders).enumerate() {
            column.iter().for_each(|(i, entry)| columns[(*i, states + k)] = entry.estimate(s) * remainder.slope);
        }
        Some(Self { slack: congruence(&whiten, &at(slack)), columns: &whiten * columns })
    }

    /// For each weight, the length of its columns in a metric given by its axes and their coefficients.
    fn lengths(&self, squares_on_axes: &Matrix, coefficients: &Vector) -> Vec<f64> {
        let (states, squares) = (self.slack.nrows(), squares_on_axes.tr_mul(coefficients));
        let (defects, remainders) = squares.as_slice().split_at(states);
        [defects.iter().sum()].iter().chain(remainders).map(|square: &f64| square.sqrt()).collect()
    }

    /// The best weights if each column were paid for apart from the others. With `M` the slack plus `μ`
    /// and `s_k` the length of column `k` in `M^-1`, twice the rate is then `μ + (sum s)^2`.
    fn first_weights(&self, resolution: f64) -> Option<Vec<f64>> {
        let eigen = symmetric_eigen(&self.slack)?;
        let squares = eigen.eigenvectors.tr_mul(&self.columns).map(|entry| entry * entry);
        let gaps = eigen.eigenvalues.add_scalar(-eigen.eigenvalues.min());
        let (mut shift, mut best) = (0.5 * resolution, (f64::INFINITY, Vec::new()));
        while shift < best.0 {
            let lengths = self.lengths(&squares, &gaps.map(|gap| 1.0 / (gap + shift)));
            let sum: f64 = lengths.iter().sum();
            if shift + sum * sum < best.0 {
                best = (shift + sum * sum, lengths.iter().map(|length| length * sum).collect());
            }
            shift *= SHIFT_RATIO;
        }
        best.0.is_finite().then_some(best.1)
    }

    /// The least rate that these weights show, and the weights that would be best if only the nearly
    /// worst directions mattered.
    fn rate(&self, weights: &[f64], resolution: f64) -> Option<(f64, Vec<f64>)> {
        let (states, total) = (self.slack.nrows(), weights.iter().sum::<f64>());
        let mut matrix = -&self.slack;
        for (k, column) in self.columns.column_iter().enumerate() {
            matrix.ger(1.0 / weights[(k + 1).saturating_sub(states)], &column, &column, 1.0);
        }
        let eigen = symmetric_eigen(&matrix)?;
        let (largest, blur) = (eigen.eigenvalues.max(), resolution + BLUR * total);
        let shares = eigen.eigenvalues.map(|value| (blur / (blur + largest - value)).powi(2));
        let squares = eigen.eigenvectors.tr_mul(&self.columns).map(|entry| entry * entry);
        Some((0.5 * (largest + total), self.lengths(&squares, &(&shares / shares.sum()))))
    }
}

/// The rate that is least on the samples, as far as a few rounds of descent go.
fn descend(samples: &[Sample; 3], resolution: f64) -> Option<Rate> {
    let judge = |weights: &[f64], factors: &dyn Fn(usize) -> f64| {
        let least = LEAST_WEIGHTS * resolution / weights.len() as f64;
        let weights: Vec<f64> =
            (0..weights.len()).map(|k| to_digits((weights[k] * factors(k)).max(least), 2)).collect();
        let rates: Vec<_> = samples.iter().map(|sample| sample.rate(&weights, resolution)).collect::<Option<_>>()?;
        let (value, better) = rates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((Rate { value, weights }, better))
    };
    let (mut best, mut better) = judge(&samples[1].first_weights(resolution)?, &|_| 1.0)?;
    // The first weights are too large if the columns point different ways.
    let (mut is_scaling, mut stride) = (true, STRIDES[0]);
    for _ in 0..DESCENT_ROUNDS {
        if best.weights.iter().sum::<f64>() < resolution || stride < STRIDES[1] {
            break;
        }
        let factor = |k: usize| {
            if is_scaling {
                SCALING
            } else {
                (better[k] / best.weights[k]).clamp(FACTOR_LIMITS[0], FACTOR_LIMITS[1]).powf(stride)
            }
        };
        let trial = judge(&best.weights, &factor)?;
        let gain = best.value - trial.0.value;
        if gain > 0.0 {
            (best, better) = trial;
        }
        if gain < LEAST_GAIN * resolution {
            stride *= if std::mem::take(&mut is_scaling) { 1.0 } else { STRIDE_CUT };
        }
    }
    Some(best)
}

/// A valid rate, within about `resolution` of the best that a few rounds of descent find.
pub fn find_rate(field: &Field, piece: &Piece, resolution: f64) -> Option<Rate> {
    let (slack, defects) = (field.slack(), field.rate_defects());
    let sample = |s: f64| Sample::new(field, &piece.section.shape, &slack, &defects, s);
    let samples = [sample(-1.0)?, sample(0.0)?, sample(1.0)?];
    let mut best = descend(&samples, resolution)?;
    let guess = best.value;
    for attempt in 0..RAISES {
        best.value = guess + resolution * RAISE_RATIO.powi(attempt);
        if field.rate_matrix(slack.clone(), &best).ok()?.is_positive() {
            let room = PORTABILITY[0] * resolution + PORTABILITY[1] * best.weights.iter().sum::<f64>();
            return Some(Rate { value: to_quantum(best.value + room, RATE_ROUNDING * room), ..best });
        }
    }
    None
}

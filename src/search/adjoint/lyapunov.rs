//! Solves `A Q + Q A^T + V = 0` by matrix products alone, which suits hundreds of states.
//!
//! With `M = (γ I - A)^-1` and the Cayley transform `C = 2 γ M - I`, the solution is the sum of
//! `C^k (2 γ M V M^T) (C^k)^T`. Each squaring of `C` doubles the terms that are summed.

use std::time::Instant;

use crate::simulation::Matrix;
use crate::simulation::linalg::flushed;

/// `γ`, as a share of the fastest rate. The work grows only with the logarithm of a bad choice.
const SHIFT: f64 = 0.1;
/// The series ends at a power whose squared norm is lost in rounding. If that takes more squarings than floats can
/// tell from a mode that does not decay, or a power is this large, `A` is taken to be unstable.
const NEGLIGIBLE_POWER: f64 = 1e-17;
const MAX_SQUARINGS: usize = 36;
const DIVERGED: f64 = 1e40;

pub struct Lyapunov {
    /// `sqrt(2 γ) M`, and then the powers of `C`.
    factors: Vec<Matrix>,
    deadline: Instant,
}

impl Lyapunov {
    /// For `A = jacobian + decay / 2`, if that is stable. `speed` bounds its rates.
    pub fn new(jacobian: &Matrix, decay: f64, speed: f64, deadline: Instant) -> Option<Self> {
        let (identity, shift) = (Matrix::identity(jacobian.nrows(), jacobian.nrows()), SHIFT * speed.max(decay.abs()));
        let inverse = flushed((&identity * (shift - 0.5 * decay) - jacobian).lu().try_inverse()?);
        let mut power = &inverse * (2.0 * shift) - identity;
        let mut factors = vec![inverse * (2.0 * shift).sqrt()];
        while factors.len() <= MAX_SQUARINGS && power.norm_squared() < DIVERGED && Instant::now() <= deadline {
            if power.norm_squared() < NEGLIGIBLE_POWER {
                return Some(Self { factors, deadline });
            }
            let square = flushed(&power * &power);
            factors.push(std::mem::replace(&mut power, square));
        }
        None
    }

    /// `Q`, unless time runs out.
    pub fn solve(&self, source: &Matrix) -> Option<Matrix> {
        self.sum(source, |factor| [factor.clone(), factor.transpose()])
    }

    /// The same with `A` transposed, which gives a metric.
    pub fn solve_transposed(&self, source: &Matrix) -> Option<Matrix> {
        self.sum(source, |factor| [factor.transpose(), factor.clone()])
    }

    fn sum(&self, source: &Matrix, sides: impl Fn(&Matrix) -> [Matrix; 2]) -> Option<Matrix> {
        let size = source.amax().max(f64::MIN_POSITIVE);
        let mut sum = flushed(source / size);
        for (k, [left, right]) in self.factors.iter().map(sides).enumerate() {
            (Instant::now() <= self.deadline).then_some(())?;
            sum.gemm(1.0, &(left * &sum), &right, if k == 0 { 0.0 } else { 1.0 });
            sum = flushed(sum);
        }
        Some((&sum + sum.transpose()) * (0.5 * size))
    }
}

//! Finds one fixed norm in which solutions near the cycle draw together on average.

use crate::search::scene::{Scene, jacobians_on};
use crate::simulation::linalg::{balance, congruence, eigenvalues, frame, largest_eigenvalue, speed, steady_shape};
use crate::simulation::{Flow, Matrix};

/// Squared shares of `decay * scales`: a forcing that rounding would hide, and the one that stands for the error of
/// Euler's method, beside another and alone.
const NEGLIGIBLE_FORCING: f64 = 1e-26;
const EULER_FORCING: [f64; 2] = [1e-8, 1e-6];
/// The shares of the decay that the first guesses guarantee as a rate, and how much of every direction their source
/// has, so that no axis vanishes.
const SHIFTS: [f64; 3] = [0.3, 0.6, 0.85];
const SOURCE_RIDGE: f64 = 0.02;
/// The pattern search takes about so many operations, a few milliseconds. Past so many states it only rescales the
/// axes.
const SEARCH_WORK: usize = 3_000_000;
const LEAST_TRIALS: usize = 60;
const FULL_SEARCH_STATES: usize = 10;
/// Its first and last stride, which is halved when a round shrinks the radius by less than this share.
const STRIDES: [f64; 2] = [0.4, 0.004];
const LEAST_GAIN: f64 = 1e-3;
/// Jacobians within this share of each other are one sample, as those of a linear segment are.
const SAME_JACOBIAN: f64 = 1e-6;
/// The score of a norm that does not contract starts here, above the logarithm of any radius.
const EXPANDING_SCORE: f64 = 1e4;

/// The norm `|whiten x|`, and what the linearised system promises in it.
#[derive(Clone)]
pub struct FixedNorm {
    /// `L`: it maps the Euclidean unit ball to this norm's.
    pub factor: Matrix,
    pub whiten: Matrix,
    /// Minus the mean of `λ` along the cycle.
    pub contraction: f64,
    /// The mean of `γω`.
    forcing: f64,
}

impl FixedNorm {
    /// `λ` at a point: the logarithmic norm of the Jacobian.
    pub fn rate(&self, jacobian: &Matrix) -> f64 {
        let whitened = &self.whiten * jacobian * &self.factor;
        0.5 * largest_eigenvalue(&(whitened.transpose() + whitened))
    }

    /// The `δ` at which contraction balances the disturbance.
    pub fn steady(&self) -> f64 {
        self.forcing / self.contraction
    }

    /// The Euclidean radius of that ball.
    pub fn radius(&self) -> f64 {
        let longest = largest_eigenvalue(&(&self.factor * self.factor.transpose())).sqrt();
        if self.contraction > 0.0 { longest * self.steady() } else { f64::INFINITY }
    }
}

/// The linearised system along the cycle.
pub struct Samples {
    /// Jacobians, each with its share of the lap.
    jacobians: Vec<(f64, Matrix)>,
    /// The mean shape of each forcing term. The last stands for the error of Euler's method.
    forcings: Vec<Matrix>,
    decay: f64,
}

impl Samples {
    /// At most about `count` of them.
    pub fn along(scene: &Scene, count: usize) -> Self {
        let (system, strides) = (scene.system, &scene.orbit.strides);
        let groups: Vec<_> = (0..system.constants).map(|k| k..k + 1).chain(system.disturbance_groups()).collect();
        let mut forcings = vec![Matrix::zeros(scene.states(), scene.states()); groups.len()];
        let (mut flow, mut jacobians) = (Flow::new(system), Vec::<(f64, Matrix)>::new());
        for run in strides.chunk_by(|a, b| a.segment == b.segment) {
            for batch in run.chunks(strides.len().div_ceil(count)) {
                let (stride, share) =
                    (&batch[batch.len() / 2], batch.iter().map(|s| s.length).sum::<f64>() / scene.lap);
                let (jacobian, columns) = jacobians_on(&mut flow, stride);
                for (forcing, group) in forcings.iter_mut().zip(&groups) {
                    let columns = columns.columns_range(group.clone());
                    *forcing += columns * columns.transpose() * share;
                }
                let is_same = |earlier: &Matrix| {
                    earlier.zip_fold(&jacobian, true, |all, a, b| all && (a - b).abs() <= SAME_JACOBIAN * a.abs())
                };
                match jacobians.iter_mut().rev().take(8).find(|(_, earlier)| is_same(earlier)) {
                    Some((earlier, _)) => *earlier += share,
                    None => jacobians.push((share, jacobian)),
                }
            }
        }
        let unit = scene.scales.map(|scale| (scene.decay * scale).powi(2));
        let is_forced =
            forcings.iter().any(|forcing| forcing.diagonal().component_div(&unit).max() > NEGLIGIBLE_FORCING);
        forcings.push(Matrix::from_diagonal(&unit) * EULER_FORCING[usize::from(!is_forced)]);
        Self { jacobians, forcings, decay: scene.decay }
    }

    /// The norm of a lower triangular factor.
    pub fn norm(&self, factor: Matrix) -> Option<FixedNorm> {
        let whiten = factor.solve_lower_triangular(&Matrix::identity(factor.nrows(), factor.nrows()))?;
        let forcing =
            self.forcings.iter().map(|forcing| largest_eigenvalue(&congruence(&whiten, forcing)).max(0.0).sqrt()).sum();
        let mut norm = FixedNorm { factor, whiten, contraction: 0.0, forcing };
        norm.contraction = -self.jacobians.iter().map(|(share, jacobian)| share * norm.rate(jacobian)).sum::<f64>();
        (norm.contraction.is_finite() && forcing > 0.0).then_some(norm)
    }

    /// Lower is better. With more `rate_weight`, contraction counts for more against tightness.
    fn score(&self, norm: &FixedNorm, rate_weight: f64) -> f64 {
        let contraction = norm.contraction / self.decay;
        if contraction > 0.0 {
            norm.radius().ln() - rate_weight * contraction.ln()
        } else {
            EXPANDING_SCORE - contraction
        }
    }

    /// The best of a few norms that need no search: plain ones, and those of the mean Jacobian.
    pub fn first_guess(&self, rate_weight: f64) -> Option<FixedNorm> {
        let floor = self.forcings.last()?;
        let identity = Matrix::identity(floor.nrows(), floor.nrows());
        let mean = self.jacobians.iter().fold(floor * 0.0, |sum, (share, jacobian)| sum + jacobian * *share);
        let decay = eigenvalues(&mean).iter().map(|value| -value.re).fold(f64::MAX, f64::min);
        let balanced = Matrix::from_diagonal(&balance(&mean).map(|unit| unit * unit));
        let whole = self.forcings.iter().sum::<Matrix>();
        let pushed = &whole + floor * (SOURCE_RIDGE * whole.diagonal().component_div(&floor.diagonal()).max());
        // The solution of `A Q + Q A^T + V = 0`, through the Cayley transform of `A`.
        let lyapunov = |source: &Matrix, shift: f64| {
            let drift = (&mean + &identity * (shift * decay)) / (speed(&mean) * decay).sqrt();
            let inverse = (&identity - &drift).try_inverse()?;
            steady_shape(&(&inverse * (&identity + drift)), &congruence(&inverse, source))
        };
        let shifted = [&pushed, &balanced].into_iter().flat_map(|source| SHIFTS.map(|shift| lyapunov(source, shift)));
        let shapes = [identity.clone(), floor.clone(), balanced.clone()].into_iter().chain(shifted.flatten());
        let norms = shapes.filter_map(|shape| self.norm(frame(&shape)?.0));
        norms.min_by(|a, b| self.score(a, rate_weight).total_cmp(&self.score(b, rate_weight)))
    }

    /// Improves a norm by pattern search, in coordinates in which it is the Euclidean one.
    pub fn improve(&self, mut norm: FixedNorm, rate_weight: f64) -> FixedNorm {
        let states = norm.factor.nrows();
        let moves: Vec<_> =
            crate::arith::triangle(states).filter(|&(i, j)| i == j || states <= FULL_SEARCH_STATES).collect();
        let mut trials =
            (SEARCH_WORK / ((self.jacobians.len() + self.forcings.len()) * (states.pow(3) + 50))).max(LEAST_TRIALS);
        let (mut best, mut stride) = (self.score(&norm, rate_weight), STRIDES[0]);
        while stride > STRIDES[1] && trials > 0 {
            let before = best;
            for (&(i, j), sign) in moves.iter().flat_map(|entry| [(entry, 1.0), (entry, -1.0)]) {
                let mut factor = norm.factor.clone();
                factor.column_mut(j).axpy(sign * stride, &norm.factor.column(i), 1.0);
                let trial = self.norm(factor).map(|trial| (self.score(&trial, rate_weight), trial));
                if let Some(better) = trial.filter(|(score, _)| *score < best) {
                    (best, norm) = better;
                }
                trials = trials.saturating_sub(1);
            }
            stride *= if best < before - LEAST_GAIN { 1.0 } else { 0.5 };
        }
        norm
    }
}

//! Finds one fixed norm in which solutions near the cycle draw together on average.

use crate::search::scene::Scene;
use crate::simulation::linalg::{balance, congruence, eigenvalues, frame, largest_eigenvalue, speed, steady_shape};
use crate::simulation::{Flow, Matrix};

/// The norm `|whiten x|`, and what the linearised system promises in it.
#[derive(Clone)]
pub struct FixedNorm {
    /// `L`: it maps the Euclidean unit ball to this norm's.
    pub factor: Matrix,
    pub whiten: Matrix,
    /// Minus the mean of `λ` along the cycle.
    pub pace: f64,
    /// The mean of `γω`.
    push: f64,
}

impl FixedNorm {
    /// `λ` at a point: the logarithmic norm of the Jacobian.
    pub fn rate(&self, jacobian: &Matrix) -> f64 {
        let whitened = &self.whiten * jacobian * &self.factor;
        0.5 * largest_eigenvalue(&(whitened.transpose() + whitened))
    }

    /// The `δ` at which contraction balances the disturbance.
    pub fn steady(&self) -> f64 {
        self.push / self.pace
    }

    /// The Euclidean radius of that ball.
    pub fn radius(&self) -> f64 {
        let longest = largest_eigenvalue(&(&self.factor * self.factor.transpose())).sqrt();
        if self.pace > 0.0 { longest * self.steady() } else { f64::INFINITY }
    }
}

/// The linearised system along the cycle.
pub struct Samples {
    /// Jacobians, each with its share of the lap.
    jacobians: Vec<(f64, Matrix)>,
    /// The mean shape of each push. The last stands for the error of Euler's method.
    pushes: Vec<Matrix>,
    decay: f64,
}

impl Samples {
    /// At most about `count` of them.
    pub fn along(scene: &Scene, count: usize) -> Self {
        let (system, strides) = (scene.system, &scene.orbit.strides);
        let groups: Vec<_> = (0..system.constants).map(|k| k..k + 1).chain(system.disturbance_groups()).collect();
        let mut pushes = vec![Matrix::zeros(scene.states(), scene.states()); groups.len()];
        let (mut flow, mut jacobians) = (Flow::new(system), Vec::<(f64, Matrix)>::new());
        for run in strides.chunk_by(|a, b| a.segment == b.segment) {
            for batch in run.chunks(strides.len().div_ceil(count)) {
                let (stride, share) =
                    (&batch[batch.len() / 2], batch.iter().map(|s| s.length).sum::<f64>() / scene.lap);
                let (jacobian, columns) = crate::search::scene::jacobians_on(&mut flow, stride);
                for (push, group) in pushes.iter_mut().zip(&groups) {
                    let columns = columns.columns_range(group.clone());
                    *push += columns * columns.transpose() * share;
                }
                let is_same = |earlier: &Matrix| {
                    earlier.zip_fold(&jacobian, true, |all, a, b| all && (a - b).abs() <= 1e-6 * a.abs())
                };
                match jacobians.iter_mut().rev().take(8).find(|(_, earlier)| is_same(earlier)) {
                    Some((earlier, _)) => *earlier += share,
                    None => jacobians.push((share, jacobian)),
                }
            }
        }
        // A push that rounding would hide counts as none.
        let unit = scene.scales.map(|scale| (scene.decay * scale).powi(2));
        let is_pushed = pushes.iter().any(|push| push.diagonal().component_div(&unit).max() > 1e-26);
        pushes.push(Matrix::from_diagonal(&unit) * if is_pushed { 1e-8 } else { 1e-6 });
        Self { jacobians, pushes, decay: scene.decay }
    }

    /// The norm of a lower triangular factor.
    pub fn norm(&self, factor: Matrix) -> Option<FixedNorm> {
        let whiten = factor.solve_lower_triangular(&Matrix::identity(factor.nrows(), factor.nrows()))?;
        let push = self.pushes.iter().map(|push| largest_eigenvalue(&congruence(&whiten, push)).max(0.0).sqrt()).sum();
        let mut norm = FixedNorm { factor, whiten, pace: 0.0, push };
        norm.pace = -self.jacobians.iter().map(|(share, jacobian)| share * norm.rate(jacobian)).sum::<f64>();
        (norm.pace.is_finite() && push > 0.0).then_some(norm)
    }

    /// Lower is better. With more `caution`, contraction counts for more against tightness.
    fn score(&self, norm: &FixedNorm, caution: f64) -> f64 {
        let pace = norm.pace / self.decay;
        if pace > 0.0 { norm.radius().ln() - caution * pace.ln() } else { 1e4 - pace }
    }

    /// The best of a few norms that need no search: plain ones, and those of the mean Jacobian.
    pub fn first_guess(&self, caution: f64) -> Option<FixedNorm> {
        let floor = self.pushes.last()?;
        let identity = Matrix::identity(floor.nrows(), floor.nrows());
        let mean = self.jacobians.iter().fold(floor * 0.0, |sum, (share, jacobian)| sum + jacobian * *share);
        let decay = eigenvalues(&mean).iter().map(|value| -value.re).fold(f64::MAX, f64::min);
        let balanced = Matrix::from_diagonal(&balance(&mean).map(|unit| unit * unit));
        let whole = self.pushes.iter().sum::<Matrix>();
        let pushed = &whole + floor * (0.02 * whole.diagonal().component_div(&floor.diagonal()).max());
        // The solution of `A Q + Q A^T + V = 0`, through the Cayley transform of `A`.
        let lyapunov = |source: &Matrix, shift: f64| {
            let drift = (&mean + &identity * (shift * decay)) / (speed(&mean) * decay).sqrt();
            let inverse = (&identity - &drift).try_inverse()?;
            steady_shape(&(&inverse * (&identity + drift)), &congruence(&inverse, source))
        };
        let shifted =
            [&pushed, &balanced].into_iter().flat_map(|source| [0.3, 0.6, 0.85].map(|shift| lyapunov(source, shift)));
        let shapes = [identity.clone(), floor.clone(), balanced.clone()].into_iter().chain(shifted.flatten());
        let norms = shapes.filter_map(|shape| self.norm(frame(&shape)?.0));
        norms.min_by(|a, b| self.score(a, caution).total_cmp(&self.score(b, caution)))
    }

    /// Improves a norm by pattern search, in coordinates in which it is the Euclidean one.
    pub fn improve(&self, mut norm: FixedNorm, caution: f64) -> FixedNorm {
        let states = norm.factor.nrows();
        let moves: Vec<_> = crate::arith::triangle(states).filter(|&(i, j)| i == j || states <= 10).collect();
        let mut trials = (3_000_000 / ((self.jacobians.len() + self.pushes.len()) * (states.pow(3) + 50))).max(60);
        let (mut best, mut stride) = (self.score(&norm, caution), 0.4);
        while stride > 0.004 && trials > 0 {
            let before = best;
            for (&(i, j), sign) in moves.iter().flat_map(|entry| [(entry, 1.0), (entry, -1.0)]) {
                let mut factor = norm.factor.clone();
                factor.column_mut(j).axpy(sign * stride, &norm.factor.column(i), 1.0);
                let trial = self.norm(factor).map(|trial| (self.score(&trial, caution), trial));
                if let Some(better) = trial.filter(|(score, _)| *score < best) {
                    (best, norm) = better;
                }
                trials = trials.saturating_sub(1);
            }
            stride *= if best < before - 1e-3 { 1.0 } else { 0.5 };
        }
        norm
    }
}

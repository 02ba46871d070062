//! The flow along one stride of a trajectory, as it acts on shapes and on metrics.

use super::lyapunov::Powers;
use crate::search::scene::{Scene, jacobians_on};
use crate::simulation::linalg::{congruence, speed};
use crate::simulation::{Flow, Matrix, Stride, Vector};

/// A substep is at most a third of the fastest motion, where this order gives its flow to four digits.
const SUBSTEPS_PER_TIME_SCALE: f64 = 3.0;
const TAYLOR_ORDER: i32 = 4;
/// Forcing adds up for about this many of the slowest time constants.
const ACCUMULATION: f64 = 2.0;

pub struct Propagator {
    /// From the start of the lap.
    pub time: f64,
    pub length: f64,
    pub transition: Matrix,
    /// The shape of what each source adds during the stride. The sources are the unknown constants, the
    /// groups of disturbances, and the remainders that those alone make. Last come the noise, and a forcing term
    /// of `decay * scales` for the floor.
    pub sources: Vec<Matrix>,
    /// The columns `G_k`.
    columns: Matrix,
    /// Each remainder is about the product of two linear forms. These are their columns of coefficients
    /// for the states, and how far the uncertain quantities can move each.
    factors: [(Matrix, Vector); 2],
    /// For how long a forcing term goes on adding up.
    accumulation_time: f64,
    /// The flow through a substep, a small part of the stride with the Jacobian frozen, and its powers.
    substep: Matrix,
    substep_length: f64,
    powers: Powers,
}

/// `c^T X c` for each column `c`, rooted.
fn lengths(columns: &Matrix, matrix: &Matrix) -> Vector {
    (matrix * columns).component_mul(columns).row_sum_tr().map(|square| square.max(1e-200).sqrt())
}

/// The sum of `weight c c^T` over the columns `c`.
fn weighted_square(columns: &Matrix, weights: &Vector) -> Matrix {
    columns * Matrix::from_fn(columns.ncols(), columns.nrows(), |k, i| columns[(i, k)] * weights[k])
}

impl Propagator {
    /// The strides of one lap.
    pub fn along(scene: &Scene, strides: &[Stride]) -> Vec<Self> {
        let mut flow = Flow::new(scene.system).with_remainders();
        strides.iter().map(|stride| Self::new(scene, &mut flow, stride)).collect()
    }

    fn new(scene: &Scene, flow: &mut Flow, stride: &Stride) -> Self {
        let (states, uncertain) = (scene.states(), scene.system.uncertain.len());
        let (jacobian, columns) = jacobians_on(flow, stride);
        let factors = flow
            .remainder_factors()
            .map(|factor| (factor.rows(0, states).into_owned(), factor.rows(states, uncertain).abs().row_sum_tr()));
        let halvings = (SUBSTEPS_PER_TIME_SCALE * stride.length * speed(&jacobian)).log2().ceil().clamp(1.0, 60.0);
        let substep_length = stride.length / halvings.exp2();
        let identity = Matrix::identity(states, states);
        let substep = (1..=TAYLOR_ORDER)
            .rev()
            .fold(identity.clone(), |sum, k| &jacobian * sum * (substep_length / f64::from(k)) + &identity);
        let mut propagator = Self {
            time: stride.time(scene.system, 0.0),
            length: stride.length,
            transition: stride.transition.clone(),
            sources: Vec::new(),
            columns: columns.columns_range(uncertain..).into_owned(),
            factors,
            accumulation_time: stride.length.min(ACCUMULATION / scene.decay),
            powers: Powers::new(substep.clone(), |count, _| count < halvings as usize),
            substep,
            substep_length,
        };
        let groups = (0..scene.system.constants).map(|k| k..k + 1).chain(scene.system.disturbance_groups());
        let forcings =
            groups.map(|group| columns.columns_range(group.clone()) * columns.columns_range(group).transpose());
        let floor = Matrix::from_diagonal(&scene.scales.map(|scale| (scale * scene.decay).powi(2)));
        let squares = propagator.factors[0].1.component_mul(&propagator.factors[1].1);
        let products =
            (0..squares.len()).filter(|&k| squares[k] > 0.0).map(|k| propagator.columns.column(k) * squares[k]);
        let forcings = forcings.chain(products.map(|column| &column * column.transpose()));
        propagator.sources = forcings
            .chain([Matrix::from_diagonal(&scene.noise.map(|noise| noise * noise)), floor])
            .map(|forcing| propagator.gather(&forcing, false) * propagator.accumulation_time)
            .collect();
        propagator
    }

    /// The integral over the stride of a shape carried forwards to its end, or a metric carried back to its start.
    pub fn gather(&self, density: &Matrix, is_backwards: bool) -> Matrix {
        let substep = if is_backwards { self.substep.transpose() } else { self.substep.clone() };
        let mut sum = (congruence(&substep, density) + density) * (0.5 * self.substep_length);
        self.powers.sum(&mut sum, is_backwards, &mut substep.clone());
        sum
    }

    /// What a tube of this shape adds to the radius of each remainder.
    pub fn radii(&self, shape: &Matrix) -> Vector {
        let [a, b] = self.factors.each_ref().map(|(columns, _)| lengths(columns, shape));
        let [(_, by_a), (_, by_b)] = &self.factors;
        Vector::from_fn(a.len(), |k, _| 0.5 * a[k] * b[k] + a[k] * by_b[k] + by_a[k] * b[k])
    }

    /// The derivative by the shape of the sum of `weights` times radii.
    pub fn radii_gradient(&self, shape: &Matrix, weights: &Vector) -> Matrix {
        let widths = self.factors.each_ref().map(|(columns, _)| lengths(columns, shape));
        let part = |own: usize, other: usize| {
            let rest = &widths[other] * 0.5 + &self.factors[other].1;
            weighted_square(&self.factors[own].0, &(rest.component_div(&widths[own]).component_mul(weights) * 0.5))
        };
        part(0, 1) + part(1, 0)
    }

    /// How much a unit of each remainder adds to the size of the shape at the end, in a metric there.
    pub fn sensitivities(&self, metric: &Matrix) -> Vector {
        lengths(&self.columns, &self.gather(metric, true)) * self.accumulation_time.sqrt()
    }

    /// The sum of the shapes that a unit of each remainder adds, times these weights.
    pub fn remainder_source(&self, weights: &Vector) -> Matrix {
        self.gather(&weighted_square(&self.columns, weights), false) * self.accumulation_time
    }
}

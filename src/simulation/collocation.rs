//! Radau IIA collocation: a polynomial that satisfies the equations at a few points of a step.
//! It is stable however stiff they are.

use std::sync::OnceLock;

use nalgebra::Dyn;

use super::blocks::BlockFactors;
use super::linalg::{balance, in_units, is_finite};
use super::{Flow, Matrix, Vector};

/// The method whose polynomial has one degree, on a step from 0 to 1.
#[derive(Debug)]
pub struct Scheme {
    /// The collocation points. The last is 1.
    pub nodes: Vec<f64>,
    /// Takes slopes at the nodes to rises from the start.
    pub integrals: Matrix,
    /// A lower triangular stand-in for `integrals`, with which sweeps converge on stiff equations.
    pub lower: Matrix,
    /// Takes rises at the nodes to the rises of Bernstein control points 1 and on.
    pub to_controls: Matrix,
}

/// Bernstein polynomial `k` of a degree, on `[0, 1]`.
fn bernstein(degree: usize, k: usize, x: f64) -> f64 {
    let choose = (0..k).fold(1.0, |product, i| product * (degree - i) as f64 / (i + 1) as f64);
    choose * x.powi(k as i32) * (1.0 - x).powi((degree - k) as i32)
}

impl Scheme {
    /// The degree is from 1 to 9.
    pub fn of(degree: usize) -> &'static Self {
        static SCHEMES: [OnceLock<Scheme>; 10] = [const { OnceLock::new() }; 10];
        SCHEMES[degree].get_or_init(|| Self::build(degree))
    }

    fn build(degree: usize) -> Self {
        // The nodes are the roots of the difference of two Legendre polynomials.
        let radau = |x: f64| {
            let s = 2.0 * x - 1.0;
            let step = |(before, last): (f64, f64), k: usize| {
                (last, ((2 * k + 1) as f64 * s * last - k as f64 * before) / (k + 1) as f64)
            };
            let (before, last) = (1..degree).fold((1.0, s), step);
            last > before
        };
        let brackets = (0..200).map(|k| (f64::from(k) / 201.0, f64::from(k + 1) / 201.0));
        let bisect = |bracket: (f64, f64)| {
            let halve = |(low, high): (f64, f64), _| {
                let middle = 0.5 * (low + high);
                if radau(middle) == radau(low) { (middle, high) } else { (low, middle) }
            };
            (0..60).fold(bracket, halve).0
        };
        let nodes: Vec<f64> =
            brackets.filter(|&(low, high)| radau(low) != radau(high)).map(bisect).chain([1.0]).collect();

        let invert = |matrix: Matrix| matrix.try_inverse().expect("interpolation at distinct nodes is solvable");
        let values = Matrix::from_fn(degree, degree, |i, k| bernstein(degree, k + 1, nodes[i]));
        let slopes = Matrix::from_fn(degree, degree, |i, k| {
            let falling = if k + 1 < degree { bernstein(degree - 1, k + 1, nodes[i]) } else { 0.0 };
            degree as f64 * (bernstein(degree - 1, k, nodes[i]) - falling)
        });
        let integrals = &values * invert(slopes);
        // Crout's factor: eliminate along rows, leaving a unit upper triangle behind.
        let mut lower = integrals.clone();
        for i in 0..degree {
            for j in i + 1..degree {
                let column = lower.column(i) * (lower[(i, j)] / lower[(i, i)]);
                lower.column_mut(j).axpy(-1.0, &column, 1.0);
            }
        }
        Self { nodes, integrals, lower, to_controls: invert(values) }
    }

    /// The Bernstein control points after the first, as columns, less the start.
    pub fn controls(&self, rises: &Matrix) -> Matrix {
        rises * self.to_controls.transpose()
    }
}

/// The rise of a polynomial at `x` in `[0, 1]`, from the rises of its control points.
pub fn rise_at(controls: &Matrix, x: f64) -> Vector {
    let degree = controls.ncols();
    controls * Vector::from_fn(degree, |k, _| bernstein(degree, k + 1, x))
}

/// Where and how one step is taken.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    pub scheme: &'static Scheme,
    pub segment: usize,
    /// The start, within the period.
    pub time: f64,
    pub length: f64,
    pub symbols: &'a [f64],
}

/// The collocation equations of one step, linearised about some stage values.
pub struct Linearization {
    /// The derivatives by the states and by the symbols, at each node.
    pub jacobians: Vec<(Matrix, Matrix)>,
    units: Vector,
    factors: BlockFactors,
}

impl Setting<'_> {
    fn stage_time(&self, k: usize) -> f64 {
        self.time + self.length * self.scheme.nodes[k]
    }

    /// The rises that slopes at the nodes add up to. Both have a column for each node.
    pub fn integrate(&self, slopes: &Matrix) -> Matrix {
        slopes * self.scheme.integrals.transpose() * self.length
    }

    /// The derivatives by the states and by the symbols, at each node.
    pub fn jacobians(&self, flow: &mut Flow, start: &Vector, rises: &Matrix) -> Vec<(Matrix, Matrix)> {
        let at_node = |k: usize| {
            flow.jacobians(self.segment, self.stage_time(k), (start + rises.column(k)).as_slice(), self.symbols)
        };
        (0..rises.ncols()).map(at_node).collect()
    }

    pub fn linearize(&self, flow: &mut Flow, start: &Vector, rises: &Matrix) -> Option<Linearization> {
        let ((states, degree), jacobians) = (rises.shape(), self.jacobians(flow, start, rises));
        let units = balance(&jacobians[degree / 2].0);
        let mut matrix = Matrix::identity(states * degree, states * degree);
        for (j, (jacobian, _)) in jacobians.iter().enumerate() {
            let scaled = in_units(jacobian, &units);
            for i in 0..degree {
                let weight = self.length * self.scheme.integrals[(i, j)];
                matrix
                    .view_mut((i * states, j * states), (states, states))
                    .zip_apply(&scaled, |sum, x| *sum -= weight * x);
            }
        }
        Some(Linearization { jacobians, units, factors: BlockFactors::new(matrix, states)? })
    }

    /// Refines `rises` by Newton's method until they solve `y' = f + forcing`, to within `tolerances`
    /// plus rounding. It gives `None` if they do not settle.
    pub fn solve(
        &self,
        flow: &mut Flow,
        linearization: &mut Linearization,
        start: &Vector,
        rises: &mut Matrix,
        forcing: Option<&Matrix>,
        tolerances: &Vector,
    ) -> Option<()> {
        let mut slopes = rises.clone();
        let (mut state, mut previous, mut renewals) = (start.clone(), f64::INFINITY, 0);
        for _ in 0..30 {
            for (k, mut slope) in slopes.column_iter_mut().enumerate() {
                start.add_to(&rises.column(k), &mut state);
                flow.evaluate(self.segment, self.stage_time(k), state.as_slice(), self.symbols, slope.as_mut_slice());
            }
            forcing.inspect(|forcing| slopes += *forcing);
            let change = linearization.solve(self.integrate(&slopes) - &*rises)?;
            *rises += &change;
            let allowed = |i: usize| tolerances[i] + 1e-14 * (start[i].abs() + rises.row(i).amax()) + 1e-300;
            let size = (0..start.len()).map(|i| change.row(i).amax() / allowed(i)).fold(0.0, f64::max);
            if size <= 1.0 || (size < 1e3 && size > 0.5 * previous) {
                return Some(());
            }
            if size > 0.2 * previous {
                renewals += 1;
                *linearization = self.linearize(flow, start, rises).filter(|_| renewals <= 3)?;
                previous = f64::INFINITY;
            } else {
                previous = size;
            }
        }
        None
    }
}

impl Linearization {
    /// The rises `Z` with `Z - integrate(J Z) = residual`.
    pub fn solve(&self, mut residual: Matrix) -> Option<Matrix> {
        let (states, degree) = residual.shape();
        residual.column_iter_mut().for_each(|mut column| column.component_div_assign(&self.units));
        let mut stacked = residual.reshape_generic(Dyn(states * degree), Dyn(1));
        self.factors.solve(&mut stacked);
        let mut rises = stacked.reshape_generic(Dyn(states), Dyn(degree));
        rises.column_iter_mut().for_each(|mut column| column.component_mul_assign(&self.units));
        is_finite(&rises).then_some(rises)
    }

    /// The derivative of the end of the step by its start.
    pub fn transition(&self) -> Option<Matrix> {
        let (states, degree) = (self.units.len(), self.jacobians.len());
        let mut stages = Matrix::from_fn(states * degree, states, |i, j| f64::from(i % states == j));
        self.factors.eliminate(&mut stages);
        let last = in_units(&stages.rows((degree - 1) * states, states).into_owned(), &self.units.map(f64::recip));
        is_finite(&last).then_some(last)
    }

    /// The rises of the solution of `x' = J x + (the column of one symbol, if any)`.
    pub fn respond(&self, setting: &Setting, start: &Vector, symbol: Option<usize>) -> Option<Matrix> {
        let mut slopes = Matrix::zeros(start.len(), self.jacobians.len());
        for (mut slope, (by_state, by_symbol)) in slopes.column_iter_mut().zip(&self.jacobians) {
            slope.gemv(1.0, by_state, start, 0.0);
            symbol.inspect(|&symbol| slope += by_symbol.column(symbol));
        }
        self.solve(setting.integrate(&slopes))
    }
}

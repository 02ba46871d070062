//! One candidate step: solves for its polynomials, and rounds them into a certificate's form.

use super::budget::{Budget, Node, Prices};
use super::center::Center;
use super::lyapunov::{add_scaled, collocate};
use crate::arith::{power_of_two, triangle};
use crate::certificate::{EllipsoidStep, Span, limits};
use crate::check::field::Field;
use crate::search::rounding::to_quantum;
use crate::search::tube::slice::Slice;
use crate::simulation::collocation::Scheme;
use crate::simulation::linalg::{congruence, frame, symmetric_eigen};
use crate::simulation::{Matrix, Vector};

/// The degrees that a shape may have.
pub const DEGREES: [usize; 2] = [2, 5];

/// The section that a step starts from, and the coordinates in which it is the unit ball.
pub struct Origin {
    pub slice: Slice,
    pub factor: Matrix,
    pub whiten: Matrix,
}

/// The shape during a step, in the origin's coordinates.
pub struct Shape {
    /// The control matrices after the first.
    controls: Vec<Matrix>,
    /// The share of the slack that the polynomial's own error uses up.
    pub error: f64,
    /// For each state, the square root of the slack along it: the scale on which errors in it count.
    pub room: Vector,
}

impl Shape {
    /// `nodes` are the start of the step, and then the collocation nodes.
    pub fn solve(origin: &Origin, nodes: &[Node], prices: &Prices, budget: &Budget, length: f64) -> Option<Self> {
        let degree = nodes.len() - 1;
        let scheme = Scheme::of(degree);
        let identity = Matrix::identity(origin.factor.nrows(), origin.factor.nrows());
        let equations: Vec<_> = nodes.iter().map(|node| budget.coefficients(prices, node)).collect();
        let mut shapes = vec![identity.clone(); degree];
        collocate(scheme, length, &equations[1..], &mut shapes, (1e-3 * budget.margin * length).min(3e-5))?;
        let control = |k: usize| {
            let mut sum = &identity * (1.0 - scheme.to_controls.row(k).sum());
            shapes.iter().enumerate().for_each(|(j, shape)| add_scaled(&mut sum, scheme.to_controls[(k, j)], shape));
            sum
        };
        let controls: Vec<Matrix> = (0..degree).map(control).collect();

        // The defect is largest at the start, and then swings to under half of that with the other sign.
        let mut defect = identity.clone();
        equations[0].slope(&identity, &mut defect);
        add_scaled(&mut defect, -(degree as f64) / length, &(&controls[0] - &identity));
        let (_, first) = frame(&budget.slack(prices, &nodes[0], &identity))?;
        let (_, last) = frame(&budget.slack(prices, &nodes[degree], &shapes[degree - 1]))?;
        let shortfalls = symmetric_eigen(&congruence(&first, &defect))?.eigenvalues;
        let [first, last] = [first, last].map(|whiten| whiten * &origin.whiten);
        let room = Vector::from_fn(identity.nrows(), |i, _| 1.0 / first.column(i).norm().max(last.column(i).norm()));
        Some(Self { controls, error: shortfalls.max().max(-0.45 * shortfalls.min()), room })
    }
}

pub struct Draft {
    pub center: Center,
    pub shape: Shape,
    pub prices: Prices,
    pub budget: Budget,
    /// In the middle of the step, and in the problem's own coordinates.
    pub jacobian: Matrix,
    pub offsets: Vec<f64>,
    /// The factor on the length that would suit the shape.
    pub resize: f64,
}

impl Draft {
    /// The share of the slack, rooted, that the centre's defects use up.
    pub fn spill(&self, field: &Field) -> f64 {
        let defects = field.defects(&self.offsets);
        let squares = defects.iter().zip(&self.shape.room).map(|(defect, room)| (defect.magnitude() / room).powi(2));
        (squares.sum::<f64>() * defects.len() as f64 / self.budget.for_defects()).sqrt()
    }

    /// The degree of the next step's shape and the factor on its length, if all else allows `resize`.
    pub fn successor(&self, resize: f64) -> (usize, f64) {
        let degree = self.shape.controls.len();
        match self.shape.error * resize.min(1.3).powi(degree as i32) {
            ..0.04 => ((degree - 1).max(DEGREES[0]), resize.min(self.resize)),
            0.4.. if degree < DEGREES[1] => (degree + 1, resize.min(1.3 * self.resize)),
            _ => (degree, resize.min(self.resize)),
        }
    }

    /// The step, with each number cut to the digits that the slack can tell apart. Its weights are left out.
    pub fn rounded(&self, origin: &Origin, span: Span, length: f64) -> EllipsoidStep {
        let Self { center, shape, jacobian, budget: Budget { margin, .. }, .. } = self;
        let (states, room) = (jacobian.nrows(), &shape.room);
        // How much an error in a state is magnified on its way into the derivatives.
        let coupling = |j: usize| (0..states).map(|i| jacobian[(i, j)].abs() * room[j] / room[i]).sum::<f64>();
        let magnified = Vector::from_fn(states, |j, _| center.controls.ncols() as f64 / length + coupling(j));
        let curves = (1 + center.shifts.len()) as f64;
        let quanta = room.component_div(&magnified) * (0.05 * margin.sqrt() / ((states as f64).powf(0.8) * curves));
        let curve = |start: Vector, controls: &Matrix| -> Vec<Vec<f64>> {
            let point = |k: usize| (0..states).map(|i| to_quantum(start[i] + controls[(i, k)], quanta[i])).collect();
            (0..controls.ncols()).map(point).collect()
        };
        let exponent = |i: usize| {
            let square = 0.15 * room[i] * room[i] / ((states as f64).sqrt() * magnified[i]);
            ((0.5 * square.log2()).floor() as i32).clamp(-(limits::EXPONENT as i32), limits::EXPONENT as i32)
        };
        let exponents: Vec<i32> = (0..states).map(exponent).collect();
        let matrix = |control: &Matrix| {
            let control = congruence(&origin.factor, control);
            triangle(states)
                .map(|(i, j)| (control[(i, j)] * power_of_two(-exponents[i] - exponents[j])).round())
                .collect()
        };
        let shifts = center.shifts.iter().zip(origin.slice.shifts.column_iter());
        EllipsoidStep {
            span,
            center: curve(origin.slice.center.clone(), &center.controls),
            shifts: shifts.map(|(controls, start)| curve(start.into_owned(), controls)).collect(),
            shape: shape.controls.iter().map(matrix).collect(),
            exponents,
            weights: Vec::new(),
            offsets: self.offsets.clone(),
            rate: None,
        }
    }
}

//! One candidate step: solves for its polynomials, and rounds them into a certificate's form.

use super::center::Center;
use super::lyapunov::{add_scaled, collocate};
use super::weights::{Node, Sensitivities, Weights};
use crate::arith::{power_of_two, triangle};
use crate::certificate::{EllipsoidStep, Span, limits};
use crate::check::field::Field;
use crate::search::rounding::to_quantum;
use crate::search::tube::slice::Slice;
use crate::simulation::collocation::Scheme;
use crate::simulation::linalg::{congruence, frame, symmetric_eigen};
use crate::simulation::{Matrix, Vector};

/// The shape is solved for to this share of the step's slack, and at least to this, so that the solver's error does
/// not count beside the polynomial's.
const COLLOCATION_SHARE: f64 = 1e-3;
const COLLOCATION_TOLERANCE: f64 = 3e-5;
/// The shape's defect is largest at the start, and then swings to under this share of that with the other sign.
const DEFECT_SWING: f64 = 0.45;
/// The shares of the slack, used by the shape's error, at which its degree changes, and about how much longer a
/// step one more degree allows.
const LOWER_DEGREE_BELOW: f64 = 0.04;
const RAISE_DEGREE_FROM: f64 = 0.4;
const DEGREE_GAIN: f64 = 1.3;
/// The shares of the slack that rounding may use. Each further digit costs bytes in the certificate.
const CENTER_ROUNDING: f64 = 0.05;
const SHAPE_ROUNDING: f64 = 0.15;
/// The degrees that a shape may have.
pub const DEGREES: [usize; 2] = [2, 5];
/// The states' rounding errors add up as this power of their number: between independent and all alike.
const ERROR_GROWTH: f64 = 0.8;

/// The section that a step starts from, and the coordinates in which it is the unit ball.
pub struct UnitFrame {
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
    pub fn solve(
        unit: &UnitFrame,
        nodes: &[Node],
        sensitivities: &Sensitivities,
        weights: &Weights,
        length: f64,
    ) -> Option<Self> {
        let degree = nodes.len() - 1;
        let scheme = Scheme::of(degree);
        let identity = Matrix::identity(unit.factor.nrows(), unit.factor.nrows());
        let equations: Vec<_> = nodes.iter().map(|node| weights.coefficients(sensitivities, node)).collect();
        let mut shapes = vec![identity.clone(); degree];
        collocate(
            scheme,
            length,
            &equations[1..],
            &mut shapes,
            (COLLOCATION_SHARE * weights.margin * length).min(COLLOCATION_TOLERANCE),
        )?;
        let control = |k: usize| {
            let mut sum = &identity * (1.0 - scheme.to_controls.row(k).sum());
            shapes.iter().enumerate().for_each(|(j, shape)| add_scaled(&mut sum, scheme.to_controls[(k, j)], shape));
            sum
        };
        let controls: Vec<Matrix> = (0..degree).map(control).collect();

        let mut defect = identity.clone();
        equations[0].slope(&identity, &mut defect);
        add_scaled(&mut defect, -(degree as f64) / length, &(&controls[0] - &identity));
        let (_, first) = frame(&weights.slack(sensitivities, &nodes[0], &identity))?;
        let (_, last) = frame(&weights.slack(sensitivities, &nodes[degree], &shapes[degree - 1]))?;
        let shortfalls = symmetric_eigen(&congruence(&first, &defect))?.eigenvalues;
        let [first, last] = [first, last].map(|whiten| whiten * &unit.whiten);
        let room = Vector::from_fn(identity.nrows(), |i, _| 1.0 / first.column(i).norm().max(last.column(i).norm()));
        Some(Self { controls, error: shortfalls.max().max(-DEFECT_SWING * shortfalls.min()), room })
    }
}

pub struct Candidate {
    pub center: Center,
    pub shape: Shape,
    pub sensitivities: Sensitivities,
    pub weights: Weights,
    /// In the middle of the step, and in the problem's own coordinates.
    pub jacobian: Matrix,
    pub offsets: Vec<f64>,
    /// The factor on the length that would suit the shape.
    pub resize: f64,
}

impl Candidate {
    /// The share of the slack, rooted, that the centre's defects use up.
    pub fn defect_share(&self, field: &Field) -> f64 {
        let defects = field.defects(&self.offsets);
        let squares = defects.iter().zip(&self.shape.room).map(|(defect, room)| (defect.magnitude() / room).powi(2));
        (squares.sum::<f64>() * defects.len() as f64 / self.weights.for_defects()).sqrt()
    }

    /// The degree of the next step's shape and the factor on its length, if all else allows `resize`.
    pub fn successor(&self, resize: f64) -> (usize, f64) {
        let degree = self.shape.controls.len();
        match self.shape.error * resize.min(DEGREE_GAIN).powi(degree as i32) {
            ..LOWER_DEGREE_BELOW => ((degree - 1).max(DEGREES[0]), resize.min(self.resize)),
            RAISE_DEGREE_FROM.. if degree < DEGREES[1] => (degree + 1, resize.min(DEGREE_GAIN * self.resize)),
            _ => (degree, resize.min(self.resize)),
        }
    }

    /// The step, with each number cut to the digits that the slack can tell apart. Its weights are left out.
    pub fn rounded(&self, unit: &UnitFrame, span: Span, length: f64) -> EllipsoidStep {
        let Self { center, shape, jacobian, weights: Weights { margin, .. }, .. } = self;
        let (states, room) = (jacobian.nrows(), &shape.room);
        // How much an error in a state is magnified on its way into the derivatives.
        let coupling = |j: usize| (0..states).map(|i| jacobian[(i, j)].abs() * room[j] / room[i]).sum::<f64>();
        let magnified = Vector::from_fn(states, |j, _| center.controls.ncols() as f64 / length + coupling(j));
        let curves = (1 + center.shifts.len()) as f64;
        let quanta = room.component_div(&magnified)
            * (CENTER_ROUNDING * margin.sqrt() / ((states as f64).powf(ERROR_GROWTH) * curves));
        let curve = |start: Vector, controls: &Matrix| -> Vec<Vec<f64>> {
            let point = |k: usize| (0..states).map(|i| to_quantum(start[i] + controls[(i, k)], quanta[i])).collect();
            (0..controls.ncols()).map(point).collect()
        };
        let exponent = |i: usize| {
            let square = SHAPE_ROUNDING * room[i] * room[i] / ((states as f64).sqrt() * magnified[i]);
            ((0.5 * square.log2()).floor() as i32).clamp(-(limits::EXPONENT as i32), limits::EXPONENT as i32)
        };
        let exponents: Vec<i32> = (0..states).map(exponent).collect();
        let matrix = |control: &Matrix| {
            let control = congruence(&unit.factor, control);
            triangle(states)
                .map(|(i, j)| (control[(i, j)] * power_of_two(-exponents[i] - exponents[j])).round())
                .collect()
        };
        let shifts = center.shifts.iter().zip(unit.slice.shifts.column_iter());
        EllipsoidStep {
            span,
            center: curve(unit.slice.center.clone(), &center.controls),
            shifts: shifts.map(|(controls, start)| curve(start.into_owned(), controls)).collect(),
            shape: shape.controls.iter().map(matrix).collect(),
            exponents,
            weights: Vec::new(),
            offsets: self.offsets.clone(),
            rate: None,
        }
    }
}

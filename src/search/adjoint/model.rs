//! The system linearised about its equilibrium, in units that even out its Jacobian.

use std::time::Instant;

use crate::arith::Interval;
use crate::certificate::limits::WORK;
use crate::check::adjoint::field::{Domain, Field, Sparse};
use crate::check::work::Work;
use crate::problem::{Scope, System};
use crate::simulation::linalg::{balance, in_units, speed};
use crate::simulation::{Matrix, Vector, initial_center};

/// The most implicit Euler steps towards the equilibrium, and the factor by which each is longer than the last. That
/// follows a transient at first, and still outgrows any stiffness.
const STEPS: usize = 40;
const LENGTHENING: f64 = 4.0;
/// The equilibrium is found once each derivative is this share of its terms, which is near their rounding.
const RESIDUAL: f64 = 1e-13;

pub struct Model {
    /// In the problem's own units. All else is in `units`.
    pub center: Vec<f64>,
    pub units: Vector,
    pub jacobian: Matrix,
    /// A bound on how fast the linear flow moves.
    pub speed: f64,
    /// The middles and the radii of the columns of `G`, for each group.
    pub groups: Vec<[Matrix; 2]>,
    pub drifts: Vector,
    /// The middle of the initial set from the centre, and its half-widths.
    pub offset: Vector,
    pub halves: Vector,
}

fn field_at<'a>(system: &'a System, center: &'a Vector) -> Option<Field<'a>> {
    Field::new(Domain::new(system), center.as_slice(), vec![0.0; center.len()], &Work::new(WORK)).ok()
}

fn dense(columns: &[Sparse], rows: usize, part: impl Fn(Interval) -> f64) -> Matrix {
    let mut matrix = Matrix::zeros(rows, columns.len());
    for (j, column) in columns.iter().enumerate() {
        column.iter().for_each(|&(i, entry)| matrix[(i, j)] = part(entry));
    }
    matrix
}

/// Where the middle of the derivatives' enclosure is 0, which makes any forcing by `t` or the pattern symmetric.
fn equilibrium(system: &System, deadline: Instant) -> Option<Vector> {
    let (mut center, tape) = (initial_center(system), &system.dynamics);
    let (mut inverse_length, states) = (None, center.len());
    for _ in 0..STEPS {
        let field = field_at(system, &center).filter(|_| Instant::now() <= deadline)?;
        let (jacobian, nodes) = (
            dense(&field.jacobian, states, Interval::middle),
            field.domain.nodes(tape, &field.point(), Interval::ZERO),
        );
        let slope = Vector::from_fn(states, |i, _| nodes[tape.outputs[i]].middle());
        // A state that is 0 at the equilibrium has only the rounding of the others.
        let terms = (jacobian.abs() * center.abs()).add_scalar(RESIDUAL * jacobian.amax() * center.amax());
        if slope.iter().zip(&terms).all(|(slope, terms)| slope.abs() <= RESIDUAL * terms) {
            break;
        }
        let rate = inverse_length.get_or_insert_with(|| if tape.nonlinear.is_empty() { 0.0 } else { speed(&jacobian) });
        let step = (Matrix::identity(states, states) * *rate - jacobian).lu().solve(&slope)?;
        *rate /= LENGTHENING;
        center += &step;
        // A short implicit step says nothing, but Newton's does.
        if *rate == 0.0 && step.amax() <= RESIDUAL.sqrt() * center.amax().max(initial_center(system).amax()) {
            break;
        }
    }
    Some(center).filter(|center| center.iter().all(|entry| entry.is_finite()))
}

impl Model {
    pub fn new(system: &System, deadline: Instant) -> Option<Self> {
        // Up to a horizon, any centre will do.
        let start = || (system.scope == Scope::Horizon).then(|| initial_center(system));
        let center = equilibrium(system, deadline).or_else(start)?;
        let (field, states) = (field_at(system, &center)?, center.len());
        let jacobian = dense(&field.jacobian, states, Interval::middle);
        let units = balance(&jacobian);
        let scaled = |mut columns: Matrix| {
            columns.column_iter_mut().for_each(|mut column| column.component_div_assign(&units));
            columns
        };
        let radius = |entry: Interval| 0.5 * (entry.high() - entry.low());
        let group = |columns: &Vec<Sparse>| [dense(columns, states, Interval::middle), dense(columns, states, radius)];
        let vector = |entry: &dyn Fn(usize) -> f64| Vector::from_fn(states, |i, _| entry(i) / units[i]);
        let (offset, jacobian) = (field.offset(), in_units(&jacobian, &units));
        Some(Self {
            center: center.as_slice().to_vec(),
            speed: jacobian.row_iter().map(|row| row.abs().sum()).fold(f64::MIN_POSITIVE, f64::max),
            jacobian,
            groups: field.groups.iter().map(|columns| group(columns).map(scaled)).collect(),
            drifts: vector(&|i| field.drifts[i]),
            offset: vector(&|i| offset[i].middle()),
            halves: vector(&|i| system.initial.axes[i].half.magnitude()),
            units,
        })
    }
}

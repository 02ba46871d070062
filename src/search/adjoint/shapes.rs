//! Finds the ellipsoids: one that holds the initial set, and one that solutions settle in.

use std::time::Instant;

use rayon::prelude::*;

use super::lyapunov::Lyapunov;
use super::model::Model;
use crate::arith::triangle;
use crate::certificate::adjoint::FixedEllipsoid;
use crate::certificate::limits::WORK;
use crate::check::adjoint::Times;
use crate::check::adjoint::ellipsoid::Form;
use crate::check::adjoint::field::{Domain, Field};
use crate::check::work::Work;
use crate::problem::{Scope, System};
use crate::search::rounding::{to_digits, to_quantum};
use crate::simulation::linalg::{flushed, frame, in_units};
use crate::simulation::{Matrix, Vector};

/// How much room a shape leaves for the Jacobian to vary.
struct Slack {
    /// What the diagonal source adds to the shape's diagonal, as a share of it.
    padding: f64,
    /// The share of the decay that is claimed.
    decay: f64,
}

/// In the order in which they are tried. A linear system needs only the first.
const SLACKS: [Slack; 4] = [
    Slack { padding: 0.02, decay: 1.0 },
    Slack { padding: 0.3, decay: 0.8 },
    Slack { padding: 3.0, decay: 0.6 },
    Slack { padding: 30.0, decay: 0.5 },
];
/// The decay is first this over the mean time of the responses, which is the best for a single mode and doubles its
/// shape. It is halved, so many times at most, while it makes the shapes more than this much larger.
const DECAY_TIME: f64 = 0.5;
const DECAY_HALVINGS: usize = 12;
const MAX_SWELLING: f64 = 4.0;
/// The weight of a push on every state, beside the real ones, so that a slow mode that they miss still counts.
const EVEN_PUSH: f64 = 0.1;
/// Up to a horizon an unstable system may grow. Rates are tried in this ratio, up to this exponent over the run.
const GROWTH_RATIO: f64 = 1.3;
const MAX_GROWTH: f64 = 60.0;
/// A shape is padded as if each diagonal entry were at least this share of the largest, and the square of this share
/// of its state's size. Those keep it well conditioned, and above the rounding of the centre.
const THINNEST: f64 = 1e-6;
const IDLE_FLOOR: f64 = 1e-6;
/// The share of their sum that all the weights have at least, so that none is 0.
const LEAST_WEIGHTS: f64 = 1e-4;
/// The digits of a weight, and the share of the slack that rounding the shape may use.
const WEIGHT_DIGITS: i32 = 3;
const SHAPE_ROUNDING: f64 = 0.05;
/// The power method falls short by a few per cent after so many rounds. The start's weights are raised by this
/// factor until they hold, and once more for rounding and for a checker whose enclosures differ.
const POWER_ROUNDS: usize = 40;
const START_RAISE: f64 = 1.02;
const START_RAISES: usize = 20;

/// Weights in proportion to some costs, with about the sum `total`.
fn shared(costs: &Vector, total: f64) -> Vector {
    let sum = costs.sum().max(f64::MIN_POSITIVE);
    let shares = costs.map(|cost| (cost / sum).max(LEAST_WEIGHTS / costs.len() as f64));
    shares.map(|share| to_digits(total * share / shares.sum(), WEIGHT_DIGITS))
}

/// The forcing's weights, which are the best in a metric and add up to `total`, and the source that they give.
fn forcing(model: &Model, metric: &Matrix, total: f64) -> (Vector, Matrix) {
    let (groups, states) = (model.groups.len(), model.drifts.len());
    let sizes = metric.diagonal().map(|square| square.max(0.0).sqrt());
    let of_groups = model
        .groups
        .iter()
        .map(|[middle, radius]| (metric * middle).dot(middle).max(0.0).sqrt() + radius.tr_mul(&sizes).norm());
    let of_states = model.drifts.iter().zip(&sizes).map(|(drift, size)| drift * size);
    let weights = shared(&Vector::from_iterator(groups + states, of_groups.chain(of_states)), total);
    let mut diagonal = Vector::from_fn(states, |i, _| model.drifts[i].powi(2) / weights[groups + i]);
    let mut source = Matrix::zeros(states, states);
    for ([middle, radius], weight) in model.groups.iter().zip(&weights) {
        source.gemm(1.0 / weight, middle, &middle.transpose(), 1.0);
        // The checker takes each row's doubts about `G G^T` off the diagonal.
        for (middle, radius) in middle.abs().column_iter().zip(radius.column_iter()) {
            diagonal += (middle * radius.sum() + radius * (middle + radius).sum()) * (2.0 / weight);
        }
    }
    (weights, source + Matrix::from_diagonal(&diagonal))
}

/// The start's weights, which are the best in a metric and add up to about 1, and the shape that they give.
fn start(system: &System, model: &Model, metric: &Matrix) -> (Vector, Matrix) {
    let own = model.halves.zip_map(&metric.diagonal(), |half, square| half * square.max(0.0).sqrt());
    let offset = (metric * &model.offset).dot(&model.offset).max(0.0).sqrt();
    let weights = if system.initial.is_ball {
        let both = shared(&Vector::from_vec(vec![offset, own.norm()]), 1.0);
        Vector::from_fn(own.len() + 1, |k, _| both[k.min(1)])
    } else {
        shared(&own.insert_row(0, offset), 1.0)
    };
    let diagonal = Vector::from_fn(model.halves.len(), |i, _| model.halves[i].powi(2) / weights[1 + i]);
    let shape = &model.offset * model.offset.transpose() / weights[0] + Matrix::from_diagonal(&diagonal);
    (weights, shape)
}

/// The start's weights with which a shape holds the initial set, and the factor by which they have been raised.
fn held(system: &System, model: &Model, shape: &Matrix) -> Option<(Vector, f64)> {
    let whiten = flushed(frame(shape)?.1);
    let metric = whiten.transpose() * &whiten;
    let (weights, set) = start(system, model, &metric);
    let (mut vector, mut level) = (Vector::from_fn(shape.nrows(), |i, _| (1.0 + i as f64).sin()), 0.0);
    for _ in 0..POWER_ROUNDS {
        vector = &whiten * (&set * whiten.tr_mul(&vector));
        level = vector.try_normalize_mut(0.0).unwrap_or(0.0);
    }
    let levels = std::iter::successors(Some(level.max(THINNEST) * START_RAISE), |level| Some(level * START_RAISE));
    let level = levels.take(START_RAISES).find(|&level| (shape - &set / level).cholesky().is_some())? * START_RAISE;
    Some((weights.map(|weight| to_digits(weight * level, 2 * WEIGHT_DIGITS)), level))
}

/// The decay `μ`, and the solver for it.
fn choose_decay(system: &System, model: &Model, deadline: Instant) -> Option<(f64, Lyapunov)> {
    let (states, horizon) = (model.drifts.len(), system.period.middle());
    let solver = |decay: f64| Lyapunov::new(&model.jacobian, decay, model.speed, deadline);
    let identity = Matrix::identity(states, states);
    let unit = |source: Matrix| &source / source.trace().max(f64::MIN_POSITIVE);
    let pushes = unit(forcing(model, &identity, 1.0).1) + unit(start(system, model, &identity).1);
    let source = pushes + identity * (EVEN_PUSH / states as f64);
    let attempt = |decay: f64| {
        let decay = to_digits(decay, WEIGHT_DIGITS);
        let solver = solver(decay)?;
        Some((solver.solve(&source)?.trace(), decay, solver))
    };
    if let Some(plain) = solver(0.0) {
        let energy = plain.solve(&source)?;
        let first = DECAY_TIME * energy.trace() / plain.solve(&energy)?.trace();
        let mut attempts = (0..DECAY_HALVINGS).filter_map(|k| attempt(first / f64::from(1 << k)));
        return attempts
            .find(|(size, ..)| *size <= MAX_SWELLING * energy.trace())
            .map(|(_, decay, solver)| (decay, solver));
    } else if system.scope != Scope::Horizon {
        return None;
    }
    let growths = std::iter::successors(Some(1.0), |growth| Some(growth * GROWTH_RATIO));
    let mut best: Option<(f64, f64, Lyapunov)> = None;
    for (size, decay, solver) in
        growths.take_while(|&growth| growth < MAX_GROWTH).filter_map(|own| attempt(-own / horizon))
    {
        let size = size * (-decay * horizon).exp() / -decay;
        if best.as_ref().is_some_and(|(least, ..)| size >= *least) {
            break;
        }
        best = Some((size, decay, solver));
    }
    best.map(|(_, decay, solver)| (decay, solver))
}

/// A solution of the Lyapunov equation, and one for a diagonal source that is about as large on the diagonal.
struct Paddable {
    bare: Matrix,
    padding: Matrix,
    source: Vector,
}

impl Paddable {
    fn new(model: &Model, solver: &Lyapunov, source: &Matrix) -> Option<Self> {
        let bare = solver.solve(source)?;
        let (largest, start) = (bare.diagonal().max(), model.halves.amax().max(model.offset.amax()));
        let wanted = Vector::from_fn(bare.nrows(), |i, _| {
            let size = Some((model.center[i] / model.units[i]).abs() + start).filter(|&size| size > 0.0);
            bare[(i, i)] + THINNEST * largest + (IDLE_FLOOR * size.unwrap_or(1.0)).powi(2)
        });
        // A thin state beside a wide one would be swamped by that one's padding, and so limit all of it.
        let spread = solver.solve(&Matrix::from_diagonal(&wanted))?.diagonal();
        let wanted = wanted.sup(&(&spread * (wanted.sum() / spread.sum())));
        let padding = solver.solve(&Matrix::from_diagonal(&wanted))?;
        let factor = wanted.component_div(&padding.diagonal()).min();
        Some(Self { bare, padding: padding * factor, source: wanted * factor })
    }

    /// The shape, and the diagonal by which it is inside its inequality.
    fn padded(&self, slack: &Slack) -> (Matrix, Vector) {
        (&self.bare + &self.padding * slack.padding, &self.source * slack.padding)
    }
}

/// For each slack, a shape that holds the initial set with that much padding or more, and its room. More padding
/// often makes a smaller one, since it fills the directions in which the responses are thin.
fn holding(system: &System, model: &Model, started: &Paddable, deadline: Instant) -> Vec<Option<(Matrix, Vector)>> {
    let scaled = |slack: &Slack| {
        let (shape, room) = started.padded(slack);
        let (_, level) = (Instant::now() <= deadline).then(|| held(system, model, &shape))??;
        Some((shape * level, room * level))
    };
    let all: Vec<_> = SLACKS.par_iter().map(scaled).collect();
    let size = |(shape, _): &&(Matrix, Vector)| shape.diagonal().map(f64::sqrt).sum();
    (0..all.len()).map(|k| all[k..].iter().flatten().min_by(|a, b| size(a).total_cmp(&size(b))).cloned()).collect()
}

/// What the ellipsoids share.
struct Family<'a> {
    system: &'a System,
    model: &'a Model,
    decay: f64,
    weights: Vector,
}

impl Family<'_> {
    /// The ellipsoid, with each entry cut to the digits that its room can tell apart.
    fn stored(&self, (shape, room): (Matrix, Vector), slack: &Slack) -> Option<FixedEllipsoid> {
        let (Model { units, jacobian, .. }, states) = (self.model, room.len());
        let room = room.map(f64::sqrt);
        let speed = in_units(jacobian, &room).row_iter().map(|row| row.abs().sum()).fold(self.decay.abs(), f64::max);
        let quantum = SHAPE_ROUNDING / (speed * (states as f64).sqrt());
        let entry = |(i, j)| {
            let unit: f64 = units[i] * units[j];
            to_quantum(shape[(i, j)] * unit, quantum * room[i] * room[j] * unit)
        };
        let decay = if self.decay > 0.0 { self.decay * slack.decay } else { self.decay / slack.decay };
        Some(FixedEllipsoid {
            shape: triangle(states).map(entry).collect(),
            decay: to_digits(decay, 2 * WEIGHT_DIGITS),
            weights: self.weights.as_slice().to_vec(),
            start_weights: held(self.system, self.model, &shape)?.0.as_slice().to_vec(),
        })
    }
}

/// Ellipsoids that the checker accepts.
pub fn find(system: &System, model: &Model, deadline: Instant) -> Option<Vec<FixedEllipsoid>> {
    let (decay, solver) = choose_decay(system, model, deadline)?;
    let metric = solver.solve_transposed(&Matrix::identity(model.drifts.len(), model.drifts.len()))?;
    let (weights, source) = forcing(model, &metric, decay.abs());
    let (forced, started) = rayon::join(
        || Paddable::new(model, &solver, &source),
        || Paddable::new(model, &solver, &(start(system, model, &metric).1 * decay.abs())),
    );
    let (family, forced, started) = (Family { system, model, decay, weights }, forced?, started?);
    let slacks = || SLACKS.iter().take_while(|_| Instant::now() <= deadline);
    let holds = |ellipsoid: &FixedEllipsoid, field: &Field| {
        Form::new(system, ellipsoid).and_then(|form| form.check(field, &Work::new(WORK))).is_ok()
    };
    let (first, field) = slacks().zip(holding(system, model, &started, deadline)).find_map(|(slack, holding)| {
        let ((shape, room), (own, own_room)) = (forced.padded(slack), holding?);
        let first = family.stored((shape + own, room + own_room), slack)?;
        let extents = Form::new(system, &first).ok()?.extents(Times::all(system));
        let field = Field::new(Domain::new(system), &model.center, extents, &Work::new(WORK)).ok()?;
        holds(&first, &field).then_some((first, field))
    })?;
    let last = slacks().find_map(|slack| family.stored(forced.padded(slack), slack).filter(|last| holds(last, &field)));
    Some([first].into_iter().chain(last).collect())
}

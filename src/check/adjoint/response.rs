//! Bounds one quantity by an adjoint `l(s)`, which may be any piecewise polynomial.
//!
//! With the residual `ρ = J^T l - l'`, the derivative of `l(s)·e(t - s)` by `s` is `-ρ·e - l·(G ω + r)`. So
//! `l(0)·e(t)` is within `W(s)`, the integral of a bound on that, of `l(s)·e(t - s)`. Until the adjoint ends, `s = t`
//! leaves only the initial set. After that, an ellipsoid bounds what is left. Every bound is convex in `l` and
//! `ρ`, so it need only be taken at their control points.

use super::Times;
use super::ellipsoid::Form;
use super::field::{Field, OPERATION_WORK, dot};
use crate::arith::Interval;
use crate::certificate::adjoint::{Adjoint, AdjointStep, limits};
use crate::check::Reason;
use crate::check::combine::meet;
use crate::check::rejection::{length_is, well_formed};
use crate::check::work::Work;

/// The work charged for keeping a piece, which stands for its memory.
const PIECE_WORK: u64 = 1_000;

/// The control points of a vector polynomial. Each has `l`, and then `ρ`.
type Controls = Vec<Vec<Interval>>;

/// The ranges that an adjoint gives.
pub struct Response {
    pub quantity: usize,
    /// The times that each piece may span, in order, and the quantity's range at those that it does.
    pieces: Vec<(Interval, Interval)>,
    /// `S`.
    length: Interval,
    /// `q_0 ± W`, after the last piece.
    settled: Interval,
    /// `l(S)^T Q l(S)`, for each ellipsoid.
    tails: Vec<Interval>,
}

/// A quantity at the centre, and its gradient on the box.
pub fn linearized(field: &Field, quantity: usize, work: &Work) -> Result<(Interval, Vec<Interval>), Reason> {
    let (domain, system, states) = (&field.domain, field.domain.system, field.center.len());
    let Some(position) = quantity.checked_sub(states) else {
        return Ok((field.center[quantity].into(), (0..states).map(|i| f64::from(i == quantity).into()).collect()));
    };
    let bound = system.safe.iter().chain(&system.target).nth(position);
    let bound = bound.ok_or_else(|| Reason::Malformed("`quantity` is not a state or a bound".into()))?;
    let (tape, variables) = (&bound.value, states + system.uncertain.len());
    work.spend(((states + 2) * (OPERATION_WORK as usize * tape.nodes.len() + variables)) as u64)?;
    let (value, nodes) = (domain.value(tape, &field.point()), domain.nodes(tape, &field.sides(), Interval::UNIT));
    let gradient: Vec<Interval> = (0..states).map(|i| domain.column(tape, &nodes, i, Interval::ONE)[0]).collect();
    Reason::Unbounded(bound.name.clone()).unless(gradient.iter().chain([&value]).all(|each| each.is_defined()))?;
    Ok((value, gradient))
}

/// `l` and `ρ` on a step that starts from the point `first`.
fn controls(field: &Field, first: &[f64], step: &AdjointStep) -> Controls {
    let points = [first].into_iter().chain(step.points.iter().map(Vec::as_slice));
    let points: Vec<Vec<Interval>> = points.map(|point| point.iter().map(|&entry| entry.into()).collect()).collect();
    let degree = step.points.len();
    let control = |(j, point): (usize, &Vec<Interval>)| {
        // At an end, the missing neighbour has the factor 0.
        let (before, after) = (&points[j.saturating_sub(1)], &points[degree.min(j + 1)]);
        let residual = field.jacobian.iter().enumerate().map(|(i, column)| {
            let rise =
                (point[i] - before[i]) * Interval::count(j) + (after[i] - point[i]) * Interval::count(degree - j);
            dot(column, point) - rise / step.length
        });
        point.iter().copied().chain(residual).collect()
    };
    points.iter().enumerate().map(control).collect()
}

/// De Casteljau's algorithm. `controls` becomes the later half, and the earlier is returned.
fn halve(controls: &mut Controls) -> Controls {
    let mut earlier = Vec::with_capacity(controls.len());
    for end in (0..controls.len()).rev() {
        earlier.push(controls[0].clone());
        for j in 0..end {
            let (before, after) = controls.split_at_mut(j + 1);
            before[j].iter_mut().zip(&after[0]).for_each(|(a, &b)| *a = (*a + b) * 0.5);
        }
    }
    earlier
}

/// `sum_i sizes[i] |vector[i]|`.
fn weighted(sizes: &[f64], vector: &[Interval]) -> Interval {
    sizes.iter().zip(vector).map(|(&size, entry)| entry.abs() * size).sum()
}

fn norm(entries: impl Iterator<Item = Interval>) -> Interval {
    entries.map(Interval::square).sum::<Interval>().sqrt_of_square()
}

/// Goes through the pieces in order.
struct Walk<'a> {
    field: &'a Field<'a>,
    /// `v`, and the half-widths of the initial set.
    offset: Vec<Interval>,
    halves: Vec<f64>,
    response: Response,
}

impl Walk<'_> {
    /// The rate at which `W` grows, at a control point.
    fn rate(&self, control: &[Interval]) -> Interval {
        let (field, (adjoint, residual)) = (self.field, control.split_at(self.offset.len()));
        let forcing = field.groups.iter().map(|group| norm(group.iter().map(|column| dot(column, adjoint))));
        forcing.sum::<Interval>() + weighted(&field.drifts, adjoint) + weighted(&field.extents, residual)
    }

    /// `l·e` on the initial set, at a control point.
    fn on_initial_set(&self, control: &[Interval]) -> Interval {
        let spread = match self.field.domain.system.initial.is_ball {
            true => norm(self.halves.iter().zip(control).map(|(&half, &entry)| entry * half)),
            false => weighted(&self.halves, control),
        };
        self.offset.iter().zip(control).map(|(&offset, &entry)| offset * entry).sum::<Interval>()
            + spread * Interval::UNIT
    }

    fn add(&mut self, mut controls: Controls, length: Interval, halvings: u32) {
        if halvings > 0 {
            let earlier = halve(&mut controls);
            return [earlier, controls].into_iter().for_each(|half| self.add(half, length * 0.5, halvings - 1));
        }
        let mean =
            controls.iter().map(|control| self.rate(control)).sum::<Interval>() / Interval::count(controls.len());
        let initial = controls.iter().map(|control| self.on_initial_set(control)).reduce(Interval::hull);
        let Response { pieces, length: time, settled, .. } = &mut self.response;
        *settled = *settled + mean * length * Interval::UNIT;
        pieces.push((time.hull(*time + length), *settled + initial.unwrap_or(Interval::UNDEFINED)));
        *time = *time + length;
    }
}

impl Response {
    pub fn new(field: &Field, forms: &[Form], adjoint: &Adjoint, work: &Work) -> Result<Self, Reason> {
        let (states, Adjoint { quantity, start, halvings, steps }) = (field.center.len(), adjoint);
        length_is("start", start.len(), states)?;
        well_formed(*halvings <= limits::HALVINGS, || format!("`halvings` is over {}", limits::HALVINGS))?;
        work.spend((forms.len() * states * states) as u64)?;
        let (value, gradient) = linearized(field, *quantity, work)?;
        let mismatch: Vec<Interval> = gradient.iter().zip(start).map(|(&slope, &own)| slope - own).collect();
        let settled = value + weighted(&field.extents, &mismatch) * Interval::UNIT;
        let halves = field.domain.system.initial.axes.iter().map(|axis| axis.half.magnitude()).collect();
        let response =
            Self { quantity: *quantity, pieces: Vec::new(), length: Interval::ZERO, settled, tails: Vec::new() };
        let (mut walk, mut last) = (Walk { field, offset: field.offset(), halves, response }, start);
        for step in steps {
            let (degree, [of_jacobian, of_groups]) = (step.points.len(), field.entries());
            well_formed((1..=limits::DEGREE).contains(&degree) && step.length > 0.0, || {
                format!("a step needs 1 to {} points, and a length above 0", limits::DEGREE)
            })?;
            step.points.iter().try_for_each(|point| length_is("points", point.len(), states))?;
            let of_piece = (degree + 1) * (states * (2 * degree + 10) + 2 * of_groups + 8 * field.groups.len());
            work.spend((2 * (degree + 1) * of_jacobian) as u64 + ((of_piece as u64 + PIECE_WORK) << halvings))?;
            walk.add(controls(field, last, step), step.length.into(), *halvings);
            last = &step.points[degree - 1];
        }
        well_formed(walk.response.length.is_defined(), || "its length overflows".into())?;
        Ok(Self { tails: forms.iter().map(|form| form.along(last)).collect(), ..walk.response })
    }

    /// The quantity over a window.
    pub fn range(&self, forms: &[Form], times: Times) -> Interval {
        // Both ends of the pieces' times rise from each to the next.
        let first = self.pieces.partition_point(|(span, _)| span.high() < times.from);
        let met = self.pieces[first..].iter().take_while(|(span, _)| span.low() <= times.to);
        let tail = (times.to >= self.length.low()).then(|| self.tail(forms, times));
        met.map(|&(_, range)| range).chain(tail).reduce(Interval::hull).unwrap_or(Interval::UNDEFINED)
    }

    /// The quantity at the times of a window that are `S` or later.
    fn tail(&self, forms: &[Form], Times { from, to }: Times) -> Interval {
        let since = |time: f64| (Interval::point(time) - self.length).max(Interval::ZERO);
        let earlier = Times { from: since(from).low(), to: if to == f64::INFINITY { to } else { since(to).high() } };
        let range = |(form, &square): (&Form, &Interval)| {
            self.settled + (form.level(earlier) * square).sqrt_of_square() * Interval::UNIT
        };
        forms.iter().zip(&self.tails).map(range).fold(Interval::UNDEFINED, meet)
    }
}

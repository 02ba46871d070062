//! One step of the nominal solution, and the linearised flow along it.

use crate::certificate::Span;
use crate::check::faces::region::Clock;
use crate::problem::System;
use crate::simulation::linalg::{eigenvalues, is_finite, modulus};
use crate::simulation::{Flow, Matrix, Vector};

/// The nominal state, and then its derivative by the symbol of each unknown constant.
#[derive(Clone)]
pub struct Anchor(pub Matrix);

impl Anchor {
    pub fn initial(system: &System) -> Self {
        let entry = |i: usize, j: usize| if j == 0 { system.initial.axes[i].middle.middle() } else { 0.0 };
        Self(Matrix::from_fn(system.states.len(), 1 + system.constants, entry))
    }

    pub fn center(&self) -> &[f64] {
        &self.0.as_slice()[..self.0.nrows()]
    }
}

/// For each row, the sum of its entries' sizes.
pub fn row_sizes(matrix: &Matrix) -> Vector {
    matrix.abs().column_sum()
}

/// The most that the disturbances add up to, given the effect of each symbol.
pub fn disturbed(system: &System, effect: impl Fn(usize) -> f64) -> f64 {
    system.disturbance_groups().map(|group| group.map(|j| effect(j).powi(2)).sum::<f64>().sqrt()).sum()
}

#[derive(Clone)]
pub struct Leg {
    pub span: Span,
    /// The position of a jump among those of the segment.
    pub jump: Option<usize>,
    /// The time that it takes, or that a jump counts as.
    pub length: f64,
    /// At the start, the middle and the end.
    pub anchors: [Anchor; 3],
    /// The linearised maps from the start to the middle, and to the end.
    pub maps: [Matrix; 2],
    /// For some parts of the leg, how each symbol moves its end.
    pub pushes: Vec<Matrix>,
    /// By how much each state's slope at the ends differs from that of the quadratic through the anchors.
    pub defect: Vector,
    /// What margins may add to each state.
    pub noise: Vector,
}

/// The equations of a span: its field, or one of its jumps.
pub struct Law<'a> {
    flow: Flow<'a>,
    segment: usize,
    clock: Clock<'a>,
}

impl<'a> Law<'a> {
    pub fn new(system: &'a System, span: Span, jump: Option<usize>) -> Self {
        let segment = span.0 % system.segments.len();
        let tape = jump.map_or(&system.dynamics, |k| &system.jumps[system.segments[segment].jumps[k]]);
        Self { flow: Flow::of_tape(system, tape), segment, clock: Clock::of(system, span) }
    }

    /// The outputs, and their derivatives by the states and by the symbols.
    pub fn at(&mut self, s: f64, state: &[f64], symbols: &[f64]) -> (Vector, Matrix, Matrix) {
        let time = self.clock.time(s.into()).middle();
        let (by_state, by_symbol) = self.flow.jacobians(self.segment, time, state, symbols);
        (self.flow.outputs(self.segment, time, state, symbols), by_state, by_symbol)
    }

    /// The outputs for an anchor that has further columns of tangents, and their derivatives by the symbols.
    fn with_tangents(&mut self, s: f64, columns: &Matrix, constants: usize) -> (Matrix, Matrix) {
        let (value, by_state, by_symbol) = self.at(s, &columns.as_slice()[..columns.nrows()], &[]);
        let mut outputs = by_state * columns;
        outputs.set_column(0, &value);
        let mut leans = outputs.columns_mut(1, constants);
        leans += by_symbol.columns(0, constants);
        (outputs, by_symbol)
    }
}

/// An anchor, and then the identity.
fn with_tangents(anchor: &Anchor) -> Matrix {
    let (states, width) = anchor.0.shape();
    Matrix::from_fn(states, width + states, |i, j| if j < width { anchor.0[(i, j)] } else { f64::from(j - width == i) })
}

fn parted(columns: &Matrix) -> (Anchor, Matrix) {
    let (states, width) = (columns.nrows(), columns.ncols() - columns.nrows());
    (Anchor(columns.columns(0, width).into_owned()), columns.columns(width, states).into_owned())
}

impl Leg {
    /// By two steps of the classical Runge-Kutta method.
    pub fn flow(system: &System, span: Span, start: &Anchor) -> Option<Self> {
        let (mut law, length) = (Law::new(system, span, None), Clock::of(system, span).length.middle());
        let mut slope = |s: f64, columns: &Matrix| {
            let (slope, by_symbol) = law.with_tangents(s, columns, system.constants);
            (slope * length, by_symbol * length)
        };
        let mut points = vec![with_tangents(start)];
        let mut slopes = vec![slope(0.0, &points[0])];
        for k in 0..2 {
            let (s, here, first) = (0.5 * k as f64, &points[k], &slopes[k].0);
            let second = slope(s + 0.25, &(here + first * 0.25)).0;
            let third = slope(s + 0.25, &(here + &second * 0.25)).0;
            let fourth = slope(s + 0.5, &(here + &third * 0.5)).0;
            points.push(here + (first + (second + third) * 2.0 + fourth) / 12.0);
            slopes.push(slope(s + 0.5, &points[k + 1]));
        }
        let misfit = |near: usize, sign: f64| {
            let fitted = (&points[1] * 4.0 - &points[near] * 3.0 - &points[2 - near]) * sign;
            row_sizes(&parted(&(fitted - &slopes[near].0)).0.0)
        };
        let defect = misfit(0, 1.0).sup(&misfit(2, -1.0));
        let ((middle, half), (end, whole)) = (parted(&points[1]), parted(&points[2]));
        let rest = &whole * half.clone().try_inverse()?;
        let pushes = vec![&whole * &slopes[0].1 / 6.0, rest * &slopes[1].1 * (4.0 / 6.0), &slopes[2].1 / 6.0];
        let (anchors, noise) = ([start.clone(), middle, end], Vector::zeros(defect.len()));
        let leg = Self { span, jump: None, length, anchors, maps: [half, whole], pushes, defect, noise };
        is_finite(&slopes[2].0).then_some(leg)
    }

    pub fn jump(system: &System, segment: usize, position: usize, start: &Anchor, length: f64) -> Option<Self> {
        let (span, jump) = (Span(segment, 0.0, 0.0), Some(position));
        let (after, push) = Law::new(system, span, jump).with_tangents(0.0, &with_tangents(start), system.constants);
        let ((end, map), zeros) = (parted(&after), Vector::zeros(after.nrows()));
        let (anchors, maps) = ([start.clone(), start.clone(), end], [map.clone(), map]);
        let leg = Self { span, jump, length, anchors, maps, pushes: vec![push], defect: zeros.clone(), noise: zeros };
        is_finite(&after).then_some(leg)
    }

    /// What the disturbances, and what the noise, add in this leg along a normal at its end.
    pub fn added(&self, system: &System, normal: &Vector) -> [f64; 2] {
        let pushed = self.pushes.iter().map(|push| disturbed(system, |j| push.column(j).dot(normal)));
        [pushed.sum(), self.noise_along(normal)]
    }

    pub fn noise_along(&self, normal: &Vector) -> f64 {
        normal.iter().zip(&self.noise).map(|(entry, noise)| entry.abs() * noise).sum()
    }
}

/// The longest flow from a point on which a quadratic frame loses no more than a share of any mode's decay.
pub fn longest(system: &System, span: Span, anchor: &Anchor, rate: f64, share: f64) -> f64 {
    let jacobian = Law::new(system, span, None).at(0.0, anchor.center(), &[]).1;
    let limits = eigenvalues(&jacobian).into_iter().map(|mode| {
        let size = modulus(mode).max(rate);
        (12.0 * share * mode.re.abs().max(rate) / size).sqrt() / size
    });
    limits.fold(f64::INFINITY, f64::min)
}

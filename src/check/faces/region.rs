//! The sets on which inequalities are shown: a box of all the variables, cut by faces and balls.
//!
//! The variables are the states, the unknown constants, the disturbances, `s`, and for a tube of gaps the gaps.

use std::ops::Range;

use super::polynomial::Affine;
use super::rows::{RoundedFace, Row};
use crate::arith::Interval;
use crate::certificate::Span;
use crate::problem::{System, Uncertain};

/// A region reaches this far beyond each face. Any number above 0 serves the proof that no solution crosses one.
pub const THICKNESS: f64 = 1e-100;

/// What `s` stands for.
#[derive(Clone, Copy)]
pub struct Clock<'a> {
    /// Its position among the variables.
    pub variable: usize,
    pub start: Interval,
    pub length: Interval,
    pub inputs: &'a [Interval],
}

impl<'a> Clock<'a> {
    /// The span's segment is counted through a lap.
    pub fn of(system: &'a System, Span(segment, from, to): Span) -> Self {
        let segment = &system.segments[segment % system.segments.len()];
        Self {
            variable: system.states.len() + system.uncertain.len(),
            start: segment.start + segment.length * from,
            length: segment.length * (Interval::point(to) - from),
            inputs: &segment.inputs,
        }
    }

    pub fn time(&self, s: Interval) -> Interval {
        self.start + self.length * s
    }
}

/// Consecutive variables that lie in a Euclidean ball. All their `half` are its radius.
#[derive(Clone)]
pub struct Ball<'a> {
    pub first: usize,
    pub axes: &'a [Uncertain],
}

impl Ball<'_> {
    pub fn variables(&self) -> Range<usize> {
        self.first..self.first + self.axes.len()
    }

    /// Moves a point to about where the ball reaches furthest along a normal, but keeps it within a box.
    pub fn put_furthest(&self, normal: &[f64], sides: &[Interval], point: &mut [Interval]) {
        let length = self.variables().map(|i| normal[i].powi(2)).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        for (i, axis) in self.variables().zip(self.axes) {
            let place = axis.middle.middle() + axis.half.middle() * (normal[i] / length);
            point[i] = place.max(sides[i].low()).min(sides[i].high()).into();
        }
    }

    /// Its high end bounds `g · (x - point)` in the ball's variables, for each `g` in `gradient` and each `x` in the ball.
    ///
    /// With `u = half * g` and any `λ > 0`, the most is `|u| <= (|u|² / λ + λ) / 2`, less `g · (point - middle)`. That
    /// is convex in each entry of `g`. For a point that is furthest along the middle of `gradient`, it is of second order.
    pub fn beyond(&self, gradient: &[Interval], point: &[Interval]) -> Interval {
        let sizes = self.variables().zip(self.axes).map(|(i, axis)| gradient[i].magnitude() * axis.half.high());
        let middles = self.variables().zip(self.axes).map(|(i, axis)| gradient[i].middle() * axis.half.high());
        let length = middles.map(|entry| entry * entry).sum::<f64>().sqrt().max(0.1 * sizes.sum::<f64>());
        if self.variables().all(|i| gradient[i] == Interval::ZERO) {
            return Interval::ZERO;
        }
        let most = |(i, axis): (usize, &Uncertain)| {
            let at = |g: Interval| (g * axis.half).square() / length * 0.5 - g * (point[i] - axis.middle);
            at(gradient[i].low().into()).max(at(gradient[i].high().into()))
        };
        self.variables().zip(self.axes).map(most).sum::<Interval>() + Interval::point(length) * 0.5
    }

    /// The row that touches the ball, with the given normal in its variables.
    pub fn tangent(&self, variables: usize, entry: impl Fn(usize, &Uncertain) -> f64) -> Row {
        let mut normal = vec![0.0; variables];
        let (mut at_center, mut square) = (Interval::ZERO, Interval::ZERO);
        for (i, axis) in self.variables().zip(self.axes) {
            normal[i] = entry(i, axis);
            at_center = at_center + axis.middle * normal[i];
            square = square + (axis.half * normal[i]).square();
        }
        Row { normal, offset: (at_center + square.sqrt()).high(), loss: 0.0 }
    }
}

#[derive(Clone)]
pub struct Region<'a> {
    pub clock: Clock<'a>,
    pub sides: Vec<Interval>,
    /// Each face, and the same in floats. That serves only within `sides`.
    pub faces: Vec<(Affine, RoundedFace)>,
    pub balls: Vec<Ball<'a>>,
}

impl<'a> Region<'a> {
    /// A box of states, with every value of the constants and the disturbances, during a span.
    pub fn of_box(system: &'a System, span: Span, states: impl IntoIterator<Item = Interval>) -> Self {
        let s = Interval::new(0.0, f64::from(span.1 < span.2));
        let sides = states.into_iter().chain(system.uncertain.iter().map(|uncertain| uncertain.range)).chain([s]);
        let ball =
            Ball { first: system.states.len() + system.ball.start, axes: &system.uncertain[system.ball.clone()] };
        let balls = if ball.axes.len() > 1 { vec![ball] } else { Vec::new() };
        Self { clock: Clock::of(system, span), sides: sides.collect(), faces: Vec::new(), balls }
    }

    pub fn initial(system: &'a System) -> Self {
        let axes = &system.initial.axes;
        let mut region = Self::of_box(system, Span(0, 0.0, 0.0), axes.iter().map(|axis| axis.range));
        region.balls.extend(system.initial.is_ball.then_some(Ball { first: 0, axes }));
        region
    }

    /// The same, cut by further faces.
    pub fn cut(mut self, faces: impl IntoIterator<Item = Affine>) -> Self {
        for face in faces {
            let rounded = RoundedFace::new(&face, THICKNESS, &self.sides);
            self.faces.push((face, rounded));
        }
        self
    }

    /// The work of building it, or of copying it.
    pub fn cost(&self) -> u64 {
        (self.faces.iter().map(|(_, face)| 4 * face.cost()).sum::<usize>() + self.sides.len()) as u64
    }
}

//! One start, with every uncertain quantity held at one value.

use crate::arith::Interval;
use crate::diagnosis::text::{state_text, with_digits};
use crate::problem::{System, Uncertain};
use crate::simulation::Vector;

/// The digits of an uncertain quantity in a message: enough to land in a narrow band again.
const DIGITS: usize = 6;
/// The most uncertain quantities that a message lists.
const LISTED: usize = 8;

/// A coordinate in `[-1, 1]` for each state of the initial set, and then for each uncertain quantity.
#[derive(Clone, Debug, PartialEq)]
pub struct Case(pub Vec<f64>);

fn axes(system: &System) -> impl Iterator<Item = &Uncertain> {
    system.initial.axes.iter().chain(&system.uncertain)
}

/// The coordinates along which cases differ.
pub fn wide_axes(system: &System) -> Vec<usize> {
    axes(system).enumerate().filter(|(_, axis)| axis.half.low() > 0.0).map(|(k, _)| k).collect()
}

fn value(axis: &Uncertain, coordinate: f64) -> f64 {
    axis.middle.middle() + axis.half.middle() * coordinate
}

impl Case {
    pub fn nominal(system: &System) -> Self {
        Self(vec![0.0; axes(system).count()])
    }

    /// The same with some coordinates changed, and then brought back into the allowed sets.
    pub fn with(&self, system: &System, changes: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let (mut coordinates, states) = (self.0.clone(), system.states.len());
        changes.into_iter().for_each(|(k, coordinate)| coordinates[k] = coordinate.clamp(-1.0, 1.0));
        let initial_ball = if system.initial.is_ball { 0..states } else { 0..0 };
        for ball in [initial_ball, states + system.ball.start..states + system.ball.end] {
            let length = coordinates[ball.clone()].iter().fold(0.0, |length: f64, x| length.hypot(*x));
            coordinates[ball].iter_mut().for_each(|x| *x /= length.max(1.0));
        }
        Self(coordinates)
    }

    pub fn distance(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).fold(0.0, |largest, (a, b)| f64::max(largest, (a - b).abs()))
    }

    pub fn start(&self, system: &System) -> Vector {
        Vector::from_fn(system.states.len(), |i, _| value(&system.initial.axes[i], self.0[i]))
    }

    pub fn symbols(&self, system: &System) -> &[f64] {
        &self.0[system.states.len()..]
    }

    /// The same start and constants, with each disturbance at its middle.
    pub fn undisturbed(&self, system: &System) -> Self {
        self.with(system, (system.states.len() + system.constants..self.0.len()).map(|k| (k, 0.0)))
    }

    /// The system in which these values are the middles, and nothing is uncertain.
    pub fn pinned(&self, system: &System) -> System {
        let mut pinned = system.clone();
        for (uncertain, &symbol) in pinned.uncertain.iter_mut().zip(self.symbols(system)) {
            (uncertain.middle, uncertain.half) = (value(uncertain, symbol).into(), Interval::ZERO);
        }
        pinned
    }

    /// The trajectory of this case, as the subject of a sentence.
    pub fn trajectory(&self, system: &System) -> String {
        let is_centre = self.0[..system.states.len()].iter().all(|&x| x == 0.0);
        let is_point = system.initial.axes.iter().all(|axis| axis.half.low() <= 0.0);
        let from = match is_centre && !is_point {
            true => "the centre of the initial set".to_owned(),
            false => state_text(system, &self.start(system)),
        };
        format!("the trajectory from {from}{}", self.values(system))
    }

    /// The uncertain quantities that are off their middles, as a clause that starts with a space.
    pub fn values(&self, system: &System) -> String {
        let moved = system.uncertain.iter().zip(self.symbols(system)).enumerate().filter(|(_, (_, x))| **x != 0.0);
        let mut listed: Vec<String> = moved
            .map(|(k, (uncertain, &symbol))| {
                let verb = if k < system.constants { "=" } else { "held at" };
                format!("{} {verb} {}", uncertain.name, with_digits(value(uncertain, symbol), DIGITS))
            })
            .collect();
        if listed.len() > LISTED {
            listed.splice(LISTED.., ["…".to_owned()]);
        }
        if listed.is_empty() { String::new() } else { format!(" with {}", listed.join(", ")) }
    }
}

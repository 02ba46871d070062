//! What is watched along a trajectory: the states, and the definitions that have a bound.

use super::{Flow, Moment, Vector};
use crate::problem::{Bound, System, Tape};

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    State(usize),
    Definition(&'a Tape),
}

#[derive(Clone, Debug)]
pub struct Quantity<'a> {
    pub name: &'a str,
    /// The ends of its `safe` bound, which are infinite where it has none.
    pub safe: [f64; 2],
    /// The same for its `target` bound.
    pub target: [f64; 2],
    source: Source<'a>,
}

impl<'a> Quantity<'a> {
    /// The states in order, and then each definition that has a bound.
    pub fn all(system: &'a System) -> Vec<Self> {
        let new = |name: &'a str, source| {
            let ends = |bounds: &[Bound]| {
                let own = bounds.iter().filter(|bound| bound.name == name);
                own.fold([f64::NEG_INFINITY, f64::INFINITY], |[low, high], own| [low.max(own.low), high.min(own.high)])
            };
            Self { name, safe: ends(&system.safe), target: ends(&system.target), source }
        };
        let mut all: Vec<_> = system.states.iter().enumerate().map(|(i, name)| new(name, Source::State(i))).collect();
        for bound in system.safe.iter().chain(&system.target) {
            if all.iter().all(|known| known.name != bound.name) {
                all.push(new(&bound.name, Source::Definition(&bound.value)));
            }
        }
        all
    }

    pub fn value(&self, system: &System, moment: &Moment, state: &Vector, symbols: &[f64]) -> f64 {
        match self.source {
            Source::State(i) => state[i],
            Source::Definition(tape) => {
                Flow::of_tape(system, tape).outputs(moment.segment, moment.phase, state.as_slice(), symbols)[0]
            }
        }
    }

    /// The derivative by the states, with every uncertain quantity at its middle.
    pub fn gradient(&self, system: &System, moment: &Moment, state: &[f64]) -> Vector {
        match self.source {
            Source::State(i) => Vector::from_fn(state.len(), |j, _| f64::from(i == j)),
            Source::Definition(tape) => {
                Flow::of_tape(system, tape).jacobians(moment.segment, moment.phase, state, &[]).0.row(0).transpose()
            }
        }
    }
}

//! The same system in other coordinates: logarithms of positive states, and sums in place of states.

use serde::{Deserialize, Serialize};

use super::{Bound, Goal, InitialSet, Kind, Node, Op, System, Tape, Uncertain, stored};
use crate::arith::{Function, Interval};

stored! {
    /// What stands in the place of a state.
    pub enum Coordinate {
        Same,
        /// Its natural logarithm.
        Log,
        /// The sum of all the states with these weights. Its own is not 0, and that of any other such state is.
        Sum(Vec<f64>),
    }
}

/// Whether there is a coordinate for each state, and each sum can be solved for its state.
pub fn is_invertible(coordinates: &[Coordinate], states: usize) -> bool {
    let is_solvable = |own: usize, weights: &[f64]| {
        let fits = |(k, weight): (usize, &f64)| {
            !matches!(coordinates[k], Coordinate::Sum(_)) || (k == own) == (*weight != 0.0)
        };
        weights.len() == states && weights.iter().enumerate().all(fits)
    };
    coordinates.len() == states && sums(coordinates).all(|(own, weights)| is_solvable(own, weights))
}

fn sums(coordinates: &[Coordinate]) -> impl Iterator<Item = (usize, &[f64])> {
    coordinates.iter().enumerate().filter_map(|(i, coordinate)| match coordinate {
        Coordinate::Sum(weights) => Some((i, &weights[..])),
        _ => None,
    })
}

/// The weights that are not 0, with their positions.
fn used(weights: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    weights.iter().copied().enumerate().filter(|(_, weight)| *weight != 0.0)
}

/// Turns a box of the new coordinates into one of the states. `exponential` takes a position and its logarithm's range.
pub fn restore(coordinates: &[Coordinate], sides: &mut [Interval], exponential: impl Fn(usize, Interval) -> Interval) {
    for (i, _) in coordinates.iter().enumerate().filter(|(_, coordinate)| **coordinate == Coordinate::Log) {
        sides[i] = exponential(i, sides[i]);
    }
    for (own, weights) in sums(coordinates) {
        let others = used(weights).filter(|(k, _)| *k != own);
        sides[own] = others.fold(sides[own], |rest, (k, weight)| rest - sides[k] * weight) / weights[own];
    }
}

/// A tape that is being rewritten in the new coordinates.
struct Rewrite {
    nodes: Vec<Node>,
    /// The node of each coordinate, and then of each old state.
    variables: Vec<usize>,
    states: Vec<usize>,
    /// The nodes of the old outputs.
    outputs: Vec<usize>,
}

impl Rewrite {
    fn new(tape: &Tape, coordinates: &[Coordinate]) -> Self {
        // The first node only lends its text to those that follow.
        let nodes =
            vec![Node { op: Op::Constant(Interval::ONE), kind: Kind::Constant, ..tape.nodes[tape.outputs[0]].clone() }];
        let mut rewrite = Self { nodes, variables: Vec::new(), states: Vec::new(), outputs: Vec::new() };
        for (i, coordinate) in coordinates.iter().enumerate() {
            let variable = rewrite.push(Op::Variable(i));
            let state = if *coordinate == Coordinate::Log {
                rewrite.push(Op::Apply(Function::Exp, variable))
            } else {
                variable
            };
            rewrite.variables.push(variable);
            rewrite.states.push(state);
        }
        for (own, weights) in sums(coordinates) {
            let mut rest = rewrite.variables[own];
            for (k, weight) in used(weights).filter(|(k, _)| *k != own) {
                let term = rewrite.scaled(Op::Mul, rewrite.states[k], weight);
                rest = rewrite.push(Op::Sub(rest, term));
            }
            rewrite.states[own] = rewrite.scaled(Op::Div, rest, weights[own]);
        }
        let mut moved: Vec<usize> = Vec::new();
        for node in &tape.nodes {
            moved.push(match node.op {
                Op::Variable(i) if i < coordinates.len() => rewrite.states[i],
                op => {
                    rewrite.nodes.push(Node { op: op.map(|k| moved[k]), ..node.clone() });
                    rewrite.nodes.len() - 1
                }
            });
        }
        Self { outputs: tape.outputs.iter().map(|&k| moved[k]).collect(), ..rewrite }
    }

    fn push(&mut self, op: Op) -> usize {
        let leaf = match op {
            Op::Variable(_) => Kind::Varying,
            Op::Constant(_) => Kind::Constant,
            _ => Kind::Fixed,
        };
        let kind = op.operands().map(|k| self.nodes[k].kind).fold(leaf, Kind::max);
        self.nodes.push(Node { op, kind, ..self.nodes[op.operands().next().unwrap_or(0)].clone() });
        self.nodes.len() - 1
    }

    fn scaled(&mut self, op: fn(usize, usize) -> Op, node: usize, weight: f64) -> usize {
        if weight == 1.0 {
            return node;
        }
        let weight = self.push(Op::Constant(weight.into()));
        self.push(op(node, weight))
    }

    /// The sum of the old outputs with some weights, of which one at least is not 0.
    fn sum(&mut self, weights: &[f64]) -> usize {
        let terms: Vec<usize> =
            used(weights).map(|(k, weight)| self.scaled(Op::Mul, self.outputs[k], weight)).collect();
        terms[1..].iter().fold(terms[0], |sum, &term| self.push(Op::Add(sum, term)))
    }

    /// A node over a state that is above 0. The state is cancelled wherever it is a factor, since intervals would not.
    fn quotient(&mut self, dividend: usize, state: usize) -> usize {
        // For each node that has the state as a factor of some term: its quotient, and whether all its terms have.
        let mut found: Vec<Option<(usize, bool)>> = Vec::new();
        for k in 0..=dividend {
            let with = |rewrite: &mut Self, a: usize, op: &dyn Fn(usize) -> Op| {
                found[a].map(|(a, is_whole)| (rewrite.push(op(a)), is_whole))
            };
            let is_whole = |a: usize| found[a].map(|(_, is_whole)| is_whole);
            let quotient = match self.nodes[k].op {
                _ if k == state => Some((0, true)),
                Op::Neg(a) => with(self, a, &Op::Neg),
                Op::Mul(a, b) if is_whole(a) >= is_whole(b) => with(self, a, &|a| Op::Mul(a, b)),
                Op::Mul(a, b) => with(self, b, &|b| Op::Mul(a, b)),
                Op::Div(a, b) => with(self, a, &|a| Op::Div(a, b)),
                Op::Apply(Function::Whole(power @ 2..), a) if a == state => {
                    Some((self.push(Op::Apply(Function::Whole(power - 1), a)), true))
                }
                op @ (Op::Add(a, b) | Op::Sub(a, b)) if found[a].or(found[b]).is_some() => {
                    let op =
                        op.map(|term| found[term].map_or_else(|| self.push(Op::Div(term, state)), |(term, _)| term));
                    Some((self.push(op), is_whole(a).min(is_whole(b)) == Some(true)))
                }
                _ => None,
            };
            found.push(quotient);
        }
        found[dividend].map_or_else(|| self.push(Op::Div(dividend, state)), |(quotient, _)| quotient)
    }

    /// The tape with an output for each coordinate. `of_log` takes the position of a logarithm.
    fn finish(mut self, coordinates: &[Coordinate], of_log: impl Fn(&mut Self, usize) -> usize) -> Tape {
        let output = |(i, coordinate): (usize, &Coordinate)| match coordinate {
            Coordinate::Same => self.outputs[i],
            Coordinate::Log => of_log(&mut self, i),
            Coordinate::Sum(weights) => self.sum(weights),
        };
        let outputs: Vec<usize> = coordinates.iter().enumerate().map(output).collect();
        Tape::extract(&self.nodes, &outputs)
    }
}

impl System {
    /// The system that the coordinates obey, which are invertible. Its initial set is a box that holds the old one, and its
    /// bounds and objective are on the old quantities. There is none unless each logarithm is defined at the start.
    pub fn recast(&self, coordinates: &[Coordinate]) -> Option<Self> {
        let old = &self.initial.axes;
        let axis = |(i, coordinate): (usize, &Coordinate)| {
            let range = match coordinate {
                Coordinate::Same => old[i].range,
                Coordinate::Log => old[i].range.ln(),
                Coordinate::Sum(weights) => used(weights).map(|(k, weight)| old[k].range * weight).sum(),
            };
            let (low, high) = (Interval::point(range.low()), Interval::point(range.high()));
            let axis =
                Uncertain { name: old[i].name.clone(), middle: (low + high) * 0.5, half: (high - low) * 0.5, range };
            (axis.middle + axis.half).is_defined().then_some(axis)
        };
        let initial =
            InitialSet { is_ball: false, axes: coordinates.iter().enumerate().map(axis).collect::<Option<_>>()? };

        let rate = |rewrite: &mut Rewrite, i: usize| rewrite.quotient(rewrite.outputs[i], rewrite.states[i]);
        let after = |rewrite: &mut Rewrite, i: usize| match rewrite.outputs[i] {
            kept if kept == rewrite.states[i] => rewrite.variables[i],
            new => rewrite.push(Op::Apply(Function::Ln, new)),
        };
        let quantity = |tape: &Tape| {
            let Rewrite { nodes, outputs, .. } = Rewrite::new(tape, coordinates);
            Tape::extract(&nodes, &outputs)
        };
        let is_same = |state: usize| coordinates[state] == Coordinate::Same;
        let bound = |bound: &Bound| {
            let state = bound.state.filter(|&state| is_same(state));
            let holds_at_start =
                if state.is_some() && !self.initial.is_ball { bound.holds_at_start } else { [false; 2] };
            Bound { value: quantity(&bound.value), state, holds_at_start, ..bound.clone() }
        };
        Some(Self {
            dynamics: Rewrite::new(&self.dynamics, coordinates).finish(coordinates, rate),
            jumps: self.jumps.iter().map(|jump| Rewrite::new(jump, coordinates).finish(coordinates, after)).collect(),
            initial,
            safe: self.safe.iter().map(bound).collect(),
            target: self.target.iter().map(bound).collect(),
            objective: match &self.objective {
                Some(Goal::Mean { value, is_maximized }) => {
                    Some(Goal::Mean { value: quantity(value), is_maximized: *is_maximized })
                }
                Some(Goal::Reach(goals)) if goals.iter().all(|goal| is_same(goal.0)) => self.objective.clone(),
                _ => None,
            },
            ..self.clone()
        })
    }
}

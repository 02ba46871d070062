//! Chooses the coordinates in which a system is nearest to linear.

use super::template::Knowledge;
use crate::arith::Interval;
use crate::certificate::Span;
use crate::check::faces::region::Region;
use crate::problem::recast::{Coordinate, is_invertible};
use crate::problem::{Op, System};

/// Whether a state starts above 0 and would stay at 0 if it were there, so that it grows in proportion to itself.
fn is_population(system: &System, knowledge: &Knowledge, state: usize) -> bool {
    let (mut states, mut values) = (knowledge.room.clone(), Vec::new());
    states[state] = Interval::ZERO;
    system.initial.axes[state].range.low() > 0.0
        && (0..system.segments.len()).all(|segment| {
            let Region { clock, sides, .. } = Region::of_box(system, Span(segment, 0.0, 1.0), states.iter().copied());
            system.dynamics.enclose(clock.time(Interval::new(0.0, 1.0)), clock.inputs, &sides, &mut values);
            values[system.dynamics.outputs[state]] == Interval::ZERO
        })
}

/// How many of the field's nonlinear operations depend on a state.
fn nonlinear_uses(system: &System, state: usize) -> usize {
    let mut depends: Vec<bool> = Vec::new();
    for node in &system.dynamics.nodes {
        depends.push(node.op == Op::Variable(state) || node.op.operands().any(|k| depends[k]));
    }
    system.dynamics.nonlinear.iter().filter(|&&k| depends[k]).count()
}

/// The logarithm of each population, if there is one. A closed sum of states would then be curved, so it takes the
/// place of a state that enters only linearly.
pub fn choose(system: &System, knowledge: &Knowledge) -> Option<Vec<Coordinate>> {
    let states = system.states.len();
    let of_state =
        |state: usize| if is_population(system, knowledge, state) { Coordinate::Log } else { Coordinate::Same };
    let mut coordinates: Vec<Coordinate> = (0..states).map(of_state).collect();
    for normal in &knowledge.structure.closed {
        let among = |wanted: Coordinate| {
            (0..states).filter(|&i| normal[i] != 0.0 && coordinates[i] == wanted).collect::<Vec<_>>()
        };
        let spare = among(Coordinate::Same).into_iter().find(|&state| nonlinear_uses(system, state) == 0);
        if let Some(state) = spare.filter(|_| !among(Coordinate::Log).is_empty()) {
            coordinates[state] = Coordinate::Sum(normal.clone());
            if !is_invertible(&coordinates, states) {
                coordinates[state] = Coordinate::Same;
            }
        }
    }
    coordinates.contains(&Coordinate::Log).then_some(coordinates)
}

/// The same, for a search by another rule.
pub fn logarithms(system: &System) -> Option<Vec<Coordinate>> {
    choose(system, &Knowledge::new(system)?)
}

//! Finds the operation that is undefined, or not smooth, on a box of states.

use crate::arith::Interval;
use crate::check::cover::Region;
use crate::problem::{Kind, Op, System};
use crate::simulation::Stall;
use crate::{Failure, FailureKind};

use super::text::{number, range_text, state_text};
use crate::input::text::shortened;

/// The value of each operation, with the states in a box and each uncertain quantity anywhere.
fn values(system: &System, segment: usize, time: Interval, states: impl Iterator<Item = Interval>) -> Vec<Interval> {
    let uncertain = system.uncertain.iter().map(|each| each.middle + each.half * Interval::UNIT);
    let mut values = Vec::new();
    let variables: Vec<Interval> = states.chain(uncertain).collect();
    system.dynamics.enclose(time, &system.segments[segment].inputs, &variables, &mut values);
    values
}

/// The first operation that fails on an argument that is itself defined, and that argument.
fn first_fault(system: &System, values: &[Interval]) -> Option<(usize, usize)> {
    system.dynamics.nodes.iter().enumerate().find_map(|(k, node)| {
        let (argument, value) = match node.op {
            Op::Apply(function, a) if node.kind > Kind::Fixed => (a, function.series(values[a], 1)[1] + values[k]),
            Op::Apply(_, a) | Op::Div(_, a) => (a, values[k]),
            _ => return None,
        };
        (values[argument].is_defined() && !value.is_defined()).then_some((k, argument))
    })
}

/// Fails if the equations are undefined on the initial set, however finely it is cut.
pub fn undefined_at_start(system: &System) -> Result<(), Failure> {
    let on = |region: &Region| {
        let sides = region.0.iter().zip(&system.initial.axes);
        values(
            system,
            0,
            Interval::ZERO,
            sides.map(|(&[low, high], axis)| axis.middle + axis.half * Interval::new(low, high)),
        )
    };
    let states = system.states.len();
    let mut pending = vec![(Region::whole(system), 0)];
    for _ in 0..200 * states {
        let Some((region, depth)) = pending.pop() else { break };
        match first_fault(system, &on(&region)).filter(|_| !region.is_outside(system)) {
            Some((node, argument)) if depth == 24 * states => {
                let whole = on(&Region::whole(system))[argument];
                let range = if whole.is_defined() { whole } else { on(&region)[argument] };
                return Err(undefined(system.dynamics.nodes[node].text(), range, "on the initial set, at t = 0"));
            }
            Some(_) => pending.extend(region.halves(depth % states).map(|half| (half, depth + 1))),
            None => {}
        }
    }
    Ok(())
}

/// Why a trajectory, described by `whose`, could not be continued.
pub fn of_stall(system: &System, stall: &Stall, whose: &str) -> Failure {
    let time = number(stall.time);
    let first = |i: usize| system.initial.axes[i].middle.magnitude() + system.initial.axes[i].half.magnitude();
    let growth = stall.state.map_with_location(|i, _, x| x.abs() / if first(i) > 0.0 { first(i) } else { 1.0 });
    let phase = stall.time % system.period.middle();
    for reach in [1e-9, 1e-6, 1e-3].into_iter().filter(|_| growth.max() < 1e8) {
        let around = stall.state.iter().enumerate().map(|(i, &x)| Interval::within(reach * x.abs().max(first(i))) + x);
        let values = values(system, stall.segment, Interval::within(reach * system.period.middle()) + phase, around);
        if let Some((node, argument)) = first_fault(system, &values) {
            let place = format!("on {whose}, near t = {time} and {}", state_text(system, &stall.state));
            return undefined(system.dynamics.nodes[node].text(), values[argument], &place);
        }
    }
    let (i, largest) = growth.argmax();
    let (name, value) = (&system.states[i], number(stall.state[i]));
    let finding = match largest > 10.0 {
        true => format!("the claim looks false: {whose} diverges near t = {time}, where {name} reaches {value}"),
        false => format!("{whose} cannot be followed past t = {time}, at {}", state_text(system, &stall.state)),
    };
    let kind = if largest > 10.0 { FailureKind::LooksFalse } else { FailureKind::TubeTooWide };
    Failure::new(
        kind,
        finding,
        format!("check the signs in the equation of {name}, and look at it with `tubecert simulate`"),
    )
}

pub fn undefined(expression: &str, argument: Interval, place: &str) -> Failure {
    let expression = shortened(expression, 120);
    let finding = match argument.is_defined() {
        true => format!(
            "`{expression}` may be undefined or not smooth {place}: its argument, or its divisor, ranges over {}",
            range_text(argument)
        ),
        false => format!("`{expression}` overflows {place}"),
    };
    let advice =
        "keep the initial set and the disturbance away from there, or rewrite the expression to be smooth there";
    Failure::new(FailureKind::Undefined, finding, advice)
}

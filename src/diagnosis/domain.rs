//! Finds the operation that is undefined, or not smooth, on a box of states.

use super::advice::{either, shrink};
use super::text::{number, range_text, state_text};
use crate::arith::{Function, Interval};
use crate::check::cover::Region;
use crate::input::text::shortened;
use crate::problem::{Kind, Node, Op, Scope, System, Tape};
use crate::simulation::{Stall, Vector};
use crate::{Failure, FailureKind};

/// How often the initial set is halved along each state before a fault counts as real, and not as overestimation.
const HALVINGS: usize = 24;
/// The most boxes that are looked at, for each state.
const BOXES: usize = 200;
/// An argument that passes 0 by less than this share of its range may do so through rounding alone.
const ROUNDING: f64 = 1e-9;
/// The boxes about a state in which a fault is sought, as shares of its size. A trajectory stalls just short of one.
const REACHES: [f64; 3] = [1e-9, 1e-6, 1e-3];
/// A state that has grown by the first factor when it stalls has diverged. Past the second, no other cause is sought.
const DIVERGENCE: [f64; 2] = [10.0, 1e8];

/// The value of each operation, with the states in a box and each uncertain quantity anywhere.
fn values(
    system: &System,
    tape: &Tape,
    (segment, time): (usize, Interval),
    states: impl Iterator<Item = Interval>,
) -> Vec<Interval> {
    let uncertain = system.uncertain.iter().map(|each| each.middle + each.half * Interval::UNIT);
    let mut values = Vec::new();
    let variables: Vec<Interval> = states.chain(uncertain).collect();
    tape.enclose(time, &system.segments[segment].inputs, &variables, &mut values);
    values
}

/// The first operation that is undefined or has no slope on an argument that is itself defined, and that argument.
fn first_fault(tape: &Tape, values: &[Interval]) -> Option<(usize, usize)> {
    tape.nodes.iter().enumerate().find_map(|(k, node)| {
        let (argument, value) = match node.op {
            Op::Apply(function, a) if node.kind > Kind::Fixed => (a, values[k].if_defined(function.slope(values[a]))),
            Op::Apply(_, a) | Op::Div(_, a) => (a, values[k]),
            _ => return None,
        };
        (values[argument].is_defined() && !value.is_defined()).then_some((k, argument))
    })
}

/// Whether an operation is defined at the very edge of its domain, which a solution may therefore touch.
fn is_root(node: &Node) -> bool {
    match node.op {
        Op::Apply(Function::Power(exponent), _) => exponent.low() > 0.0,
        op => matches!(op, Op::Apply(Function::Sqrt, _)),
    }
}

fn undefined(system: &System, node: &Node, argument: Interval, place: &str) -> Failure {
    let expression = shortened(node.text(), 120);
    let finding = format!(
        "`{expression}` may be undefined or not smooth {place}: its argument, or its divisor, ranges over {}",
        range_text(argument)
    );
    let rewrite = Some("rewrite the expression to be smooth there".to_owned());
    Failure::new(FailureKind::Undefined, finding, either([rewrite, shrink(system, true)]))
}

/// A fault on the initial set that lasts however finely that is cut. If `may_touch`, a root of 0 is none.
fn fault_at_start(system: &System, may_touch: bool) -> Option<Failure> {
    // The equations first see the state after any jump at 0.
    if !system.segments[0].jumps.is_empty() {
        return None;
    }
    let on = |region: &Region| {
        let sides = region.0.iter().zip(&system.initial.axes);
        let states = sides.map(|(&[low, high], axis)| axis.middle + axis.half * Interval::new(low, high));
        values(system, &system.dynamics, (0, Interval::ZERO), states)
    };
    let (states, whole) = (system.states.len(), on(&Region::whole(system)));
    let mut pending = vec![(Region::whole(system), 0)];
    for _ in 0..BOXES * states {
        let (region, depth) = pending.pop()?;
        let values = on(&region);
        let Some((node, argument)) = first_fault(&system.dynamics, &values).filter(|_| !region.is_outside(system))
        else {
            continue;
        };
        let range = if whole[argument].is_defined() { whole[argument] } else { values[argument] };
        let node = &system.dynamics.nodes[node];
        if may_touch && is_root(node) && values[argument].low() >= -ROUNDING * range.magnitude() {
            continue;
        } else if depth == HALVINGS * states {
            return Some(undefined(system, node, range, "on the initial set, at t = 0"));
        }
        pending.extend(region.halves(depth % states).map(|half| (half, depth + 1)));
    }
    None
}

/// Fails if the equations are undefined on the initial set.
pub fn undefined_at_start(system: &System) -> Result<(), Failure> {
    fault_at_start(system, true).map_or(Ok(()), Err)
}

/// The failure, if the equations have no slope somewhere on the initial set.
pub fn unsmooth_at_start(system: &System) -> Option<Failure> {
    fault_at_start(system, false)
}

/// The size of a state in the initial set.
fn first_size(system: &System, state: usize) -> f64 {
    system.initial.axes[state].middle.magnitude() + system.initial.axes[state].half.magnitude()
}

/// An operation of a tape that fails right beside a state, in a segment and at a time, and the range of its argument.
fn fault_near<'a>(
    system: &System,
    tape: &'a Tape,
    (segment, time): (usize, f64),
    state: &Vector,
) -> Option<(&'a Node, Interval)> {
    let period = system.period.middle();
    let phase = if system.scope == Scope::Horizon { time } else { time % period };
    REACHES.into_iter().find_map(|reach| {
        let side = |(i, &x): (usize, &f64)| Interval::within(reach * x.abs().max(first_size(system, i))) + x;
        let when = (segment, Interval::within(reach * period) + phase);
        let values = values(system, tape, when, state.iter().enumerate().map(side));
        first_fault(tape, &values).map(|(node, argument)| (&tape.nodes[node], values[argument]))
    })
}

/// The same in the equations, or in a jump at that time.
fn fault_of_motion<'a>(system: &'a System, when: (usize, f64), state: &Vector) -> Option<(&'a Node, Interval)> {
    let segment = &system.segments[when.0];
    let periods = (when.1 - segment.start.middle()) / system.period.middle();
    let jumps = segment.jumps.iter().filter(|_| (periods - periods.round()).abs() < ROUNDING);
    let mut tapes = jumps.map(|&jump| &system.jumps[jump]).chain([&system.dynamics]);
    tapes.find_map(|tape| fault_near(system, tape, when, state))
}

fn place(system: &System, time: f64, state: &Vector, whose: &str) -> String {
    format!("on {whose}, near t = {} and {}", number(time), state_text(system, state))
}

/// The failure, if the trajectory that `whose` describes is right beside a fault at this state.
pub fn undefined_at(system: &System, when: (usize, f64), state: &Vector, whose: &str) -> Option<Failure> {
    let (node, argument) = fault_of_motion(system, when, state)?;
    Some(undefined(system, node, argument, &place(system, when.1, state, whose)))
}

/// The same for a fault in a bound or the objective, which does not stop the trajectory.
pub fn undefined_quantity(system: &System, tape: &Tape, at: &Stall, whose: &str) -> Option<Failure> {
    let (node, argument) = fault_near(system, tape, (at.segment, at.time), &at.state)?;
    Some(undefined(system, node, argument, &place(system, at.time, &at.state, whose)))
}

/// Whether a trajectory may have stalled only because rounding took it past the edge of a root's domain.
pub fn is_at_root(system: &System, stall: &Stall) -> bool {
    fault_of_motion(system, (stall.segment, stall.time), &stall.state).is_some_and(|(node, _)| is_root(node))
}

/// Why a trajectory, described by `whose`, could not be continued. It looks false only if it diverges.
pub fn of_stall(system: &System, stall: &Stall, whose: &str) -> Failure {
    let size = |i: usize| Some(first_size(system, i)).filter(|&size| size > 0.0).unwrap_or(1.0);
    let (i, growth) = stall.state.map_with_location(|i, _, x| x.abs() / size(i)).argmax();
    if growth < DIVERGENCE[1]
        && let Some(failure) = undefined_at(system, (stall.segment, stall.time), &stall.state, whose)
    {
        return failure;
    }
    let (name, value, time) = (&system.states[i], number(stall.state[i]), number(stall.time));
    let look = "look at it with `tubecert simulate`";
    if growth > DIVERGENCE[0] {
        let finding = format!("{whose} diverges near t = {time}, where {name} reaches {value}");
        let advice = format!("check the signs in the equation of {name}, and {look}");
        return Failure::new(FailureKind::LooksFalse, finding, advice);
    }
    let finding = format!("{whose} cannot be followed past t = {time}, at {}", state_text(system, &stall.state));
    Failure::new(FailureKind::TubeTooWide, finding, look)
}

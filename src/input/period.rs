//! Refuses a period that is not a period of the equations.
//!
//! The proof takes `t` modulo the period, so such a problem would be proved for another system than
//! the one meant. Sampling would miss a step or a pulse at a late time, so each expression must
//! instead be seen to repeat, by following what a period does to each of its operations.

use std::collections::HashSet;

use super::Synthesis;
use super::entry::Entry;
use super::error::Mistake;
use super::text::shortened;
use crate::arith::{Function, Interval, decimal};
use crate::problem::{Goal, Op, System, Tape};

/// The most operations to follow when the inputs' values are tried one set at a time.
const OPERATIONS: usize = 10_000_000;

const HELP: &str = "every term in `t` must repeat exactly: for cos(1.2*t), the period or the slots' total is \
                    \"2*pi/1.2\" or a multiple of it";

pub(super) fn verify(root: &Entry, system: &System, synthesis: Option<&Synthesis>) -> Result<(), Mistake> {
    let derivatives = system.states.iter().map(|state| format!("the derivative of `{state}`")).collect();
    let mut parts: Vec<(&Tape, Vec<String>)> = vec![(&system.dynamics, derivatives)];
    parts.extend(
        system.safe.iter().chain(&system.target).map(|bound| (&bound.value, vec![format!("`{}`", bound.name)])),
    );
    if let Some(Goal::Mean { value, .. }) = &system.objective {
        parts.push((value, vec!["the objective".into()]));
    }
    let (mut inputs, mut room) = (None, OPERATIONS);
    for (tape, names) in parts {
        let Some(fault) = first_fault(tape, system.period, &[]) else { continue };
        // It may still repeat for the values that the inputs take, as `sin(u*t)` can.
        let inputs = inputs.get_or_insert_with(|| distinct_inputs(system, synthesis));
        let fault = match room.checked_sub(inputs.len().saturating_mul(tape.nodes.len())) {
            Some(left) => {
                room = left;
                inputs.iter().find_map(|inputs| first_fault(tape, system.period, inputs))
            }
            None => Some(fault),
        };
        if let Some((output, node)) = fault {
            let (period, term) = (decimal::up(system.period.low(), 7), shortened(tape.nodes[node].text(), 60));
            let place = root.get("period").or(root.get("control")).unwrap_or(root.clone());
            return Err(place
                .mistake(format!("{period} is not a period of `{term}`, in {}", names[output]))
                .help(HELP));
        }
    }
    Ok(())
}

/// Each set of values that the inputs take. An input that synthesis may change has no value.
fn distinct_inputs(system: &System, synthesis: Option<&Synthesis>) -> Vec<Vec<Option<Interval>>> {
    let is_fixed = |input: usize| synthesis.is_none_or(|synthesis| synthesis.choices[input].is_empty());
    let bits = |value: &Interval| [value.low(), value.high()].map(f64::to_bits);
    let mut seen = HashSet::new();
    (system.segments.iter().map(|segment| &segment.inputs))
        .filter(|inputs| seen.insert(inputs.iter().map(bits).collect::<Vec<_>>()))
        .map(|inputs| inputs.iter().enumerate().map(|(input, &value)| is_fixed(input).then_some(value)).collect())
        .collect()
}

/// What becomes of a value when `t` grows by a period, and all else stays.
#[derive(Clone, Copy)]
enum Change {
    /// It stays, and is this constant.
    Known(Interval),
    Repeats,
    /// It grows by this constant.
    Gains(Interval),
    /// It changes sign, because of this node.
    Flips(usize),
    /// It changes in some other way, because of this node.
    Differs(usize),
}

use Change::{Differs, Flips, Gains, Known, Repeats};

/// The first output that is not seen to repeat, and the node to blame.
fn first_fault(tape: &Tape, period: Interval, inputs: &[Option<Interval>]) -> Option<(usize, usize)> {
    let mut changes: Vec<Change> = Vec::with_capacity(tape.nodes.len());
    for (here, node) in tape.nodes.iter().enumerate() {
        let negated = |a: usize| product(changes[a], Known(-Interval::ONE), here);
        let inverted = |a: usize| applied(Function::Whole(-1), changes[a], here);
        changes.push(match node.op {
            Op::Constant(value) => Known(value),
            Op::Time => Gains(period),
            Op::Input(input) => inputs.get(input).copied().flatten().map_or(Repeats, Known),
            Op::Variable(_) => Repeats,
            Op::Neg(a) => negated(a),
            Op::Add(a, b) => sum(changes[a], changes[b]),
            Op::Sub(a, b) => sum(changes[a], negated(b)),
            Op::Mul(a, b) => product(changes[a], changes[b], here),
            Op::Div(a, b) => product(changes[a], inverted(b), here),
            Op::Apply(function, a) => applied(function, changes[a], here),
        });
    }
    tape.outputs.iter().enumerate().find_map(|(output, &node)| match changes[node] {
        Known(_) | Repeats => None,
        Gains(_) => Some((output, tape.nodes.iter().position(|node| node.op == Op::Time).unwrap_or(node))),
        Flips(cause) | Differs(cause) => Some((output, cause)),
    })
}

fn sum(a: Change, b: Change) -> Change {
    match (a, b) {
        (Known(a), Known(b)) => Known(a + b),
        (Known(zero), other) | (other, Known(zero)) if zero == Interval::ZERO => other,
        (Flips(cause), Flips(_)) => Flips(cause),
        (Differs(cause), _) | (_, Differs(cause)) | (Flips(cause), _) | (_, Flips(cause)) => Differs(cause),
        (Gains(a), Gains(b)) => Gains(a + b),
        (Gains(gain), _) | (_, Gains(gain)) => Gains(gain),
        (Known(_) | Repeats, Known(_) | Repeats) => Repeats,
    }
}

fn product(a: Change, b: Change, here: usize) -> Change {
    match (a, b) {
        (Known(a), Known(b)) => Known(a * b),
        (Known(zero), _) | (_, Known(zero)) if zero == Interval::ZERO => Known(zero),
        (Differs(cause), _) | (_, Differs(cause)) => Differs(cause),
        (Gains(gain), Known(factor)) | (Known(factor), Gains(gain)) => Gains(gain * factor),
        (Gains(_), _) | (_, Gains(_)) => Differs(here),
        (Flips(_), Flips(_)) | (Known(_) | Repeats, Known(_) | Repeats) => Repeats,
        (Flips(cause), _) | (_, Flips(cause)) => Flips(cause),
    }
}

fn applied(function: Function, argument: Change, here: usize) -> Change {
    use Function::{Atan, Cos, Sin, Tan, Tanh, Whole};
    match (function, argument) {
        (_, Known(value)) => Known(function.value(value)),
        (_, Repeats | Differs(_)) | (Whole(1), _) | (Sin | Tan | Tanh | Atan, Flips(_)) => argument,
        (Cos, Flips(_)) => Repeats,
        (Whole(power), Flips(_)) if power % 2 == 0 => Repeats,
        (Whole(_), Flips(_)) => argument,
        (_, Flips(cause)) => Differs(cause),
        (Sin | Cos | Tan, Gains(gain)) => match half_turns(gain) {
            Some(count) if count % 2.0 == 0.0 || function == Tan => Repeats,
            Some(_) => Flips(here),
            None => Differs(here),
        },
        (_, Gains(_)) => Differs(here),
    }
}

/// The whole multiple of `π` that an angle is, to within the rounding of its constants.
fn half_turns(angle: Interval) -> Option<f64> {
    let turns = angle / Interval::PI;
    let count = turns.middle().round();
    (turns.low() <= count && count <= turns.high() && turns.high() - turns.low() < 1e-6).then_some(count)
}

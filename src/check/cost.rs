//! The work of checking a version 1 proof. It follows from sizes alone, so it is counted before any is done.
//!
//! The count allows for a few halvings of each polynomial. Their number is limited, so the time that a step
//! can take is at most a fixed multiple of its count.

use crate::certificate::{Proof, Tubes};
use crate::problem::{Op, System, Tape};

/// The units for one product of two polynomial models.
const PRODUCT: u64 = 8;
/// The products that a function of a model, or a model's range, costs.
const FUNCTION: u64 = 30;
/// The factorisations of a shape, in units of its size cubed, that bracket one `stretch`.
const STRETCH: u64 = 4;

/// An upper bound on the products in the linearisation of a tape, and in the use of its outputs.
fn products(system: &System, tape: &Tape) -> u64 {
    let states = system.states.len() as u64;
    let symbols = states + (system.uncertain.len() + tape.nonlinear.len()) as u64;
    // For each node, the most terms that it has.
    let (mut terms, mut total) = (Vec::<u64>::with_capacity(tape.nodes.len()), 0);
    for (k, node) in tape.nodes.iter().enumerate() {
        let operands: u64 = node.op.operands().map(|operand| terms[operand]).sum();
        let is_nonlinear = tape.nonlinear.binary_search(&k).is_ok();
        terms.push((operands + u64::from(is_nonlinear || matches!(node.op, Op::Variable(_)))).min(symbols));
        total += 1 + operands + if matches!(node.op, Op::Apply(..) | Op::Div(..)) { FUNCTION } else { 0 };
        total += if is_nonlinear { FUNCTION + operands.min(2 * states).pow(2) } else { 0 };
    }
    total + tape.outputs.iter().map(|&output| FUNCTION + terms[output] * states).sum::<u64>()
}

fn of_tubes<Start, Step>(system: &System, tubes: &Tubes<Start, Step>) -> u64 {
    let (states, parts) = (system.states.len() as u64, 2 + system.constants as u64);
    let of_section = parts * states * (states + FUNCTION);
    let step = PRODUCT * (of_section + system.tapes().map(|tape| products(system, tape)).sum::<u64>()) + states.pow(3);
    // Each tube is joined to the set before it and to the tube after it. The cycle's steps have a radius.
    let stretch = STRETCH * (states.pow(3) + PRODUCT * FUNCTION);
    let all: u64 = tubes.all().map(|tube| 2 * parts * stretch + step * tube.steps.len() as u64).sum();
    all + stretch * tubes.cycle.steps.len() as u64
}

/// The units of work. Within the limits on a problem and a file, nothing here overflows.
pub fn of_proof(system: &System, proof: &Proof) -> u64 {
    match proof {
        Proof::Ellipsoid(tubes) => of_tubes(system, tubes),
        Proof::Euler(proof) => {
            let steps = || proof.tubes.all().flat_map(|tube| &tube.steps);
            let (states, operations) = (system.states.len() as u64, system.dynamics.nodes.len() as u64);
            // The Euler steps themselves have a lower limit of their own, `limits::EULER_WORK`.
            let gain = (1 + system.uncertain.len() as u64) * (operations + states * states);
            of_tubes(system, &proof.tubes) + gain * steps().count() as u64
        }
    }
}

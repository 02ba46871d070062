//! Catches a period that is not a period of the equations.
//!
//! The proof takes `t` modulo the period, so such a problem would be proved for another system than
//! the one meant. Only a difference that interval arithmetic proves is reported.

use super::Synthesis;
use super::entry::Entry;
use super::error::Mistake;
use crate::arith::{Interval, decimal};
use crate::problem::{Goal, Op, System, Tape, Uncertain};

const SAMPLES: usize = 48;

pub(super) fn verify(root: &Entry, system: &System, synthesis: Option<&Synthesis>) -> Result<(), Mistake> {
    let derivatives = system.states.iter().map(|state| format!("the derivative of `{state}`")).collect();
    let mut parts: Vec<(&Tape, Vec<String>)> = vec![(&system.dynamics, derivatives)];
    parts.extend(
        system.safe.iter().chain(&system.target).map(|bound| (&bound.value, vec![format!("`{}`", bound.name)])),
    );
    if let Some(Goal::Mean { value, .. }) = &system.objective {
        parts.push((value, vec!["the objective".into()]));
    }
    parts.retain(|(tape, _)| tape.nodes.iter().any(|node| node.op == Op::Time));
    // A problem with very many operations gets fewer samples.
    let operations: usize = parts.iter().map(|(tape, _)| tape.nodes.len()).sum();
    for k in 0..SAMPLES.min(1 + 1_000_000 / (operations + 1)) {
        let sample = Sample::new(system, synthesis, k);
        for (tape, names) in &parts {
            let Some(output) = sample.difference(tape, system.period) else { continue };
            let period = decimal::up(system.period.low(), 7);
            let place = root.get("period").or(root.get("control")).unwrap_or(root.clone());
            let message =
                format!("{period} is not a period of {}, which differs at `t` and a period later", names[output]);
            let help = "every term in `t` must repeat exactly: for cos(1.2*t), the period or the slots' total is \
                        \"2*pi/1.2\" or a multiple of it";
            return Err(place.mistake(message).help(help));
        }
    }
    Ok(())
}

/// A time, the inputs then, and a point near the initial set.
struct Sample {
    time: Interval,
    inputs: Vec<Interval>,
    variables: Vec<Interval>,
}

impl Sample {
    fn new(system: &System, synthesis: Option<&Synthesis>, k: usize) -> Self {
        // Multiples of square roots spread over [0, 1), and fall in step with no forcing.
        let spread = |axis: usize| (k as f64 * (axis as f64 + 0.3819).sqrt()).fract();
        let segment = &system.segments[k * system.segments.len() / SAMPLES];
        let mut inputs = segment.inputs.clone();
        for (input, choices) in inputs.iter_mut().zip(synthesis.iter().flat_map(|synthesis| &synthesis.choices)) {
            if let Some(choice) = choices.get((spread(1) * choices.len() as f64) as usize) {
                *input = Interval::point(choice.value);
            }
        }
        let near = |axis: &Uncertain| match axis.half.middle() + 0.1 * axis.middle.magnitude() {
            0.0 => 0.1,
            reach => reach,
        };
        let states = system.initial.axes.iter().map(|axis| (axis.middle.middle(), near(axis)));
        let others = system.uncertain.iter().map(|other| (other.middle.middle(), other.half.middle()));
        let point =
            |(axis, (middle, reach))| Interval::point(f64::mul_add(reach, 1.0 - 2.0 * spread(axis + 2), middle));
        let time = Interval::point((segment.start + segment.length * spread(0)).middle());
        Self { time, inputs, variables: states.chain(others).enumerate().map(point).collect() }
    }

    /// An output that provably differs a period later.
    fn difference(&self, tape: &Tape, period: Interval) -> Option<usize> {
        let (mut now, mut later) = (Vec::new(), Vec::new());
        tape.enclose(self.time, &self.inputs, &self.variables, &mut now);
        tape.enclose(self.time + period, &self.inputs, &self.variables, &mut later);
        tape.outputs.iter().position(|&node| (now[node] - later[node]).abs().low() > 0.0)
    }
}

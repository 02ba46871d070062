//! Chooses which constants and initial values the polynomials depend on.

use crate::arith::Interval;
use crate::certificate::polynomial::{Symbol, limits};
use crate::problem::{Op, System, Tape, Uncertain};

/// The most by which a range's ends may differ, as a factor, for its reciprocal to be a symbol. The constant itself
/// is then still a polynomial of degree 15 to six digits.
const WIDEST_RECIPROCAL: f64 = 6.0;

#[derive(Clone, Debug)]
pub struct Symbols {
    pub constants: Vec<Symbol>,
    pub initial: Vec<usize>,
}

/// Whether a node is a variable, or a product with it as a factor.
fn has_factor(tape: &Tape, node: usize, variable: usize, depth: usize) -> bool {
    match tape.nodes[node].op {
        Op::Variable(own) => own == variable,
        Op::Mul(a, b) => depth > 0 && [a, b].into_iter().any(|factor| has_factor(tape, factor, variable, depth - 1)),
        _ => false,
    }
}

/// A constant that the equations divide by makes them linear in its reciprocal.
fn is_reciprocal(system: &System, constant: usize) -> bool {
    let (variable, size) = (system.states.len() + constant, system.uncertain[constant].range.abs());
    let divides = |tape: &Tape| {
        tape.nodes.iter().any(|node| matches!(node.op, Op::Div(_, b) if has_factor(tape, b, variable, 4)))
    };
    size.low() * WIDEST_RECIPROCAL > size.high() && [&system.dynamics].into_iter().chain(&system.jumps).any(divides)
}

/// The positions of the quantities that have a width, in order. If they are too many, the narrowest are left out.
fn widest(quantities: &[Uncertain], most: usize) -> Vec<usize> {
    let share = |k: usize| quantities[k].half.middle() / quantities[k].range.magnitude();
    let mut chosen: Vec<usize> = (0..quantities.len()).filter(|&k| share(k) > 1e-14).collect();
    chosen.sort_by(|&a, &b| share(b).total_cmp(&share(a)));
    chosen.truncate(most);
    chosen.sort_unstable();
    chosen
}

impl Symbols {
    pub fn choose(system: &System) -> Self {
        let symbol = |constant| Symbol { constant, reciprocal: is_reciprocal(system, constant) };
        let constants: Vec<Symbol> =
            widest(&system.uncertain[..system.constants], limits::SYMBOLS).into_iter().map(symbol).collect();
        Self { initial: widest(&system.initial.axes, limits::SYMBOLS - constants.len()), constants }
    }

    /// The same values of the constants in the simulation's terms, which are always linear in the constant.
    pub fn simulated(&self, system: &System, values: &[f64]) -> Vec<f64> {
        let mut linear = vec![0.0; system.constants];
        for (symbol, &value) in self.constants.iter().zip(values) {
            let Uncertain { middle, half, range, .. } = &system.uncertain[symbol.constant];
            let inverse = Interval::ONE / *range;
            let constant = 1.0 / (inverse.middle() + value * (inverse.high() - inverse.middle()));
            linear[symbol.constant] =
                if symbol.reciprocal { (constant - middle.middle()) / half.middle() } else { value };
        }
        linear
    }
}

//! Evaluates expressions and their derivatives in floats.

use super::{Matrix, Vector};
use crate::arith::{Function, larger};
use crate::problem::{Kind, Op, System, Tape};

/// A tape, and room to evaluate it.
///
/// `symbols` place each uncertain quantity at `middle + half * symbol`. Any left out are 0.
#[derive(Clone, Debug)]
pub struct Flow<'a> {
    system: &'a System,
    tape: &'a Tape,
    values: Vec<f64>,
    gradients: Vec<f64>,
    /// The nodes whose remainders count as further symbols.
    remainders: &'a [usize],
}

/// The function at `x`.
pub fn value(function: Function, x: f64) -> f64 {
    match function {
        Function::Whole(exponent) => x.powi(exponent),
        Function::Power(exponent) => x.powf(exponent.middle()),
        Function::Sqrt => x.sqrt(),
        Function::Exp => x.exp(),
        Function::Ln => x.ln(),
        Function::Sin => x.sin(),
        Function::Cos => x.cos(),
        Function::Tan => x.tan(),
        Function::Tanh => x.tanh(),
        Function::Atan => x.atan(),
    }
}

/// The derivative at `x`, where the function is `y`.
pub fn slope(function: Function, x: f64, y: f64) -> f64 {
    match function {
        Function::Whole(0) => 0.0,
        Function::Whole(exponent) => f64::from(exponent) * x.powi(exponent - 1),
        Function::Power(exponent) => exponent.middle() * x.powf(exponent.middle() - 1.0),
        Function::Sqrt => 0.5 / y,
        Function::Exp => y,
        Function::Ln => 1.0 / x,
        Function::Sin => x.cos(),
        Function::Cos => -x.sin(),
        Function::Tan => 1.0 + y * y,
        Function::Tanh => 1.0 - y * y,
        Function::Atan => 1.0 / (1.0 + x * x),
    }
}

impl<'a> Flow<'a> {
    /// The system's derivatives.
    pub fn new(system: &'a System) -> Self {
        Self::of_tape(system, &system.dynamics)
    }

    pub fn of_tape(system: &'a System, tape: &'a Tape) -> Self {
        Self { system, tape, values: vec![0.0; tape.nodes.len()], gradients: Vec::new(), remainders: &[] }
    }

    /// Has [`Flow::jacobians`] also differentiate by a term added to each nonlinear operation.
    pub fn with_remainders(self) -> Self {
        Self { remainders: &self.tape.nonlinear, ..self }
    }

    /// Writes the outputs, at a time within the period.
    pub fn evaluate(&mut self, segment: usize, time: f64, state: &[f64], symbols: &[f64], outputs: &mut [f64]) {
        let values = &mut self.values;
        for (k, node) in self.tape.nodes.iter().enumerate() {
            values[k] = match node.op {
                Op::Constant(constant) => constant.middle(),
                Op::Time => time,
                Op::Input(i) => self.system.segments[segment].inputs[i].middle(),
                Op::Variable(i) if i < state.len() => state[i],
                Op::Variable(i) => {
                    let uncertain = &self.system.uncertain[i - state.len()];
                    uncertain.middle.middle() + uncertain.half.middle() * symbols.get(i - state.len()).unwrap_or(&0.0)
                }
                Op::Neg(a) => -values[a],
                Op::Add(a, b) => values[a] + values[b],
                Op::Sub(a, b) => values[a] - values[b],
                Op::Mul(a, b) => values[a] * values[b],
                Op::Div(a, b) => values[a] / values[b],
                Op::Apply(function, a) => value(function, values[a]),
                Op::Abs(a) => values[a].abs(),
                Op::Min(a, b) => -larger(-values[a], -values[b]),
                Op::Max(a, b) => larger(values[a], values[b]),
            };
        }
        outputs.iter_mut().zip(&self.tape.outputs).for_each(|(output, &node)| *output = values[node]);
    }

    pub fn outputs(&mut self, segment: usize, time: f64, state: &[f64], symbols: &[f64]) -> Vector {
        let mut outputs = Vector::zeros(self.tape.outputs.len());
        self.evaluate(segment, time, state, symbols, outputs.as_mut_slice());
        outputs
    }

    /// The outputs' derivatives by the states, and by the symbols.
    pub fn jacobians(&mut self, segment: usize, time: f64, state: &[f64], symbols: &[f64]) -> (Matrix, Matrix) {
        self.evaluate(segment, time, state, symbols, &mut []);
        let (states, uncertain) = (state.len(), &self.system.uncertain);
        let (width, values) = (states + uncertain.len() + self.remainders.len(), &self.values);
        let mut remainders = (states + uncertain.len()..).zip(self.remainders).peekable();
        self.gradients.resize(width * values.len(), 0.0);
        for (k, node) in self.tape.nodes.iter().enumerate().filter(|(_, node)| node.kind == Kind::Varying) {
            let (earlier, gradient) = self.gradients.split_at_mut(k * width);
            let [(a, by_a), (b, by_b)] = match node.op {
                Op::Variable(i) => {
                    gradient[i] = i.checked_sub(states).map_or(1.0, |j| uncertain[j].half.middle());
                    continue;
                }
                Op::Neg(a) => [(a, -1.0), (a, 0.0)],
                Op::Add(a, b) => [(a, 1.0), (b, 1.0)],
                Op::Sub(a, b) => [(a, 1.0), (b, -1.0)],
                Op::Mul(a, b) => [(a, values[b]), (b, values[a])],
                Op::Div(a, b) => [(a, 1.0 / values[b]), (b, -values[k] / values[b])],
                Op::Apply(function, a) => [(a, slope(function, values[a], values[k])), (a, 0.0)],
                Op::Abs(a) => [(a, values[a].signum()), (a, 0.0)],
                Op::Min(a, b) | Op::Max(a, b) => [(if values[k] == values[a] { a } else { b }, 0.5); 2],
                Op::Constant(_) | Op::Time | Op::Input(_) => continue,
            };
            let operands = earlier[a * width..][..width].iter().zip(&earlier[b * width..][..width]);
            if by_a.is_infinite() && matches!(node.op, Op::Apply(..)) {
                // An argument that is held at 0, as in `sqrt(max(x, 0))`, does not feel the infinite slope there.
                gradient
                    .iter_mut()
                    .zip(operands)
                    .for_each(|(entry, (a, _))| *entry = if *a == 0.0 { 0.0 } else { by_a });
            } else {
                gradient.iter_mut().zip(operands).for_each(|(entry, (a, b))| *entry = by_a * a + by_b * b);
            }
            remainders.next_if(|(_, node)| **node == k).inspect(|&(symbol, _)| gradient[symbol] = 1.0);
        }
        let (outputs, gradients) = (&self.tape.outputs, &self.gradients);
        let block = |first: usize, columns: usize| {
            Matrix::from_fn(outputs.len(), columns, |i, j| gradients[outputs[i] * width + first + j])
        };
        (block(0, states), block(states, width - states))
    }

    /// Where [`Flow::jacobians`] was last called, each remainder is about the product of two linear forms
    /// in the variables. Column `k` of each matrix holds the coefficients of one of them.
    pub fn remainder_factors(&self) -> [Matrix; 2] {
        let (values, width) = (&self.values, self.gradients.len() / self.values.len());
        let factors = |&k: &usize| match self.tape.nodes[k].op {
            Op::Div(_, b) => [(k, 1.0), (b, 1.0 / values[b])],
            Op::Apply(function, a) => [(a, 1.0), (a, function.series(values[a].into(), 2)[2].middle())],
            Op::Mul(a, b) => [(a, 1.0), (b, 1.0)],
            _ => [(k, 0.0); 2],
        };
        let factors: Vec<_> = self.remainders.iter().map(factors).collect();
        let entry = |i: usize, (node, scale): (usize, f64)| self.gradients[node * width + i] * scale;
        [0, 1].map(|side| Matrix::from_fn(width - factors.len(), factors.len(), |i, k| entry(i, factors[k][side])))
    }
}

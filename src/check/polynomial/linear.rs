//! Writes each value of a tape as its value at the centre plus a linear form in what moves.
//!
//! What moves is the deviation `e` of the state, each disturbance, and a remainder `r_k` for each nonlinear
//! operation. A value that depends on time and the symbols alone does not move, so a product with it is linear.

use std::collections::BTreeMap;

use super::values::{Site, Values};
use crate::arith::chebyshev::{Meter, Poly, Sum};
use crate::arith::{Function, Interval};
use crate::problem::{Op, Tape};

/// Coefficients, by position: the states, the system's `uncertain`, and then the remainders.
pub type Form = Vec<(usize, Poly)>;

/// A nonlinear operation. Its operands are positions in [`Linear::forms`].
#[derive(Clone, Debug)]
pub enum Operation {
    /// `r = da db`.
    Product(usize, usize),
    /// `r = -dl db / b`, where `dl` is the linear part of the quotient.
    Quotient { linear: usize, divisor: usize },
    /// `r = F(a) - F(a0) - F'(a0) da`.
    Function(Function, usize),
    /// `r = max(x, 0) - slope x - intercept`, where `x` is `center` plus the form `argument`.
    Ramp { argument: usize, center: Poly, slope: f64, intercept: f64 },
}

#[derive(Clone, Debug)]
pub struct Linear {
    pub values: Values,
    /// One for each node, and then those that only operations use.
    pub forms: Vec<Form>,
    /// Each with its node.
    pub operations: Vec<(usize, Operation)>,
    /// The position of the first remainder.
    pub first_remainder: usize,
}

/// `sum factor * form`.
fn combination(parts: &[(&Poly, &Form)], precision: f64, meter: &Meter) -> Form {
    let mut sums = BTreeMap::new();
    for (factor, form) in parts {
        for (position, coefficient) in *form {
            let cut = precision * factor.bound() * coefficient.bound();
            sums.entry(*position).or_insert_with(|| Sum::new(meter)).product(factor, coefficient, cut);
        }
        // Nothing more is made once the meter is full, and what is made then is undefined.
        if meter.is_full() {
            return vec![(0, Poly::UNDEFINED)];
        }
    }
    sums.into_iter().map(|(position, mut sum)| (position, sum.finish())).collect()
}

impl Linear {
    pub fn new(site: Site, tape: &Tape, values: Values, precision: f64) -> Self {
        let Site { system, cell, meter, .. } = site;
        let (states, nodes) = (system.states.len(), &values.nodes);
        let first_remainder = states + system.uncertain.len();
        let (mut forms, mut extra, mut operations) = (Vec::<Form>::new(), Vec::new(), Vec::new());
        let (one, minus_one) = (Poly::from(1.0), Poly::from(-1.0));
        let sum = |parts: &[(&Poly, &Form)]| combination(parts, precision, meter);
        for (k, node) in tape.nodes.iter().enumerate() {
            let moves = |a: usize| !forms[a].is_empty();
            let weighted = |parts: &[(Interval, usize)]| {
                let factors: Vec<Poly> = parts.iter().map(|&(factor, _)| factor.into()).collect();
                sum(&factors.iter().zip(parts).map(|(factor, &(_, a))| (factor, &forms[a])).collect::<Vec<_>>())
            };
            let mut keep = |form: Form| {
                extra.push(form);
                nodes.len() + extra.len() - 1
            };
            let (mut form, operation) = match (node.op, &values.kinks[k]) {
                (_, Some(kink)) => {
                    let mut center = Sum::new(meter);
                    kink.argument.iter().fold(&mut center, |sum, &(factor, a)| sum.scaled(factor, &nodes[a]));
                    let (argument, center) = (keep(weighted(&kink.argument)), center.finish());
                    let ramp = Operation::Ramp { argument, center, slope: kink.slope, intercept: kink.intercept };
                    (weighted(&kink.operands), Some(ramp))
                }
                (Op::Variable(i), _) if i < states => (vec![(i, one.clone())], None),
                (Op::Variable(i), _) if cell.constants[i - states].is_none() => {
                    (vec![(i, system.uncertain[i - states].half.into())], None)
                }
                (op, _) if !op.operands().any(moves) => (Vec::new(), None),
                (Op::Neg(a), _) => (sum(&[(&minus_one, &forms[a])]), None),
                (Op::Add(a, b), _) => (sum(&[(&one, &forms[a]), (&one, &forms[b])]), None),
                (Op::Sub(a, b), _) => (sum(&[(&one, &forms[a]), (&minus_one, &forms[b])]), None),
                (Op::Mul(a, b), _) => {
                    let form = sum(&[(&nodes[b], &forms[a]), (&nodes[a], &forms[b])]);
                    (form, (moves(a) && moves(b)).then_some(Operation::Product(a, b)))
                }
                (Op::Div(a, b), _) => {
                    let inverse = values.inverses[b].as_ref().unwrap_or(const { &Poly::UNDEFINED });
                    let by_divisor =
                        if moves(b) { nodes[k].times(inverse, precision, meter).negated() } else { Poly::ZERO };
                    let form = sum(&[(inverse, &forms[a]), (&by_divisor, &forms[b])]);
                    let operation = moves(b).then(|| Operation::Quotient { linear: keep(form.clone()), divisor: b });
                    (form, operation)
                }
                (Op::Apply(function, a), _) => {
                    let slope = nodes[a].apply_derivative(function, precision, meter);
                    (sum(&[(&slope, &forms[a])]), Some(Operation::Function(function, a)))
                }
                _ => (vec![(0, Poly::UNDEFINED)], None),
            };
            if let Some(operation) = operation {
                let factor = values.kinks[k].as_ref().map_or(1.0, |kink| kink.ramp);
                form.push((first_remainder + operations.len(), factor.into()));
                operations.push((k, operation));
            }
            forms.push(form);
        }
        forms.extend(extra);
        Self { values, forms, operations, first_remainder }
    }

    /// The coefficients of the states in one form.
    pub fn by_states(&self, form: usize, states: usize) -> &[(usize, Poly)] {
        let form = &self.forms[form];
        &form[..form.partition_point(|(position, _)| *position < states)]
    }

    /// For each disturbance and each remainder, its coefficients in the outputs, by output.
    pub fn columns<'a>(&'a self, tape: &Tape, states: usize) -> Vec<Vec<(usize, &'a Poly)>> {
        let mut columns = vec![Vec::new(); self.first_remainder - states + self.operations.len()];
        for (row, &node) in tape.outputs.iter().enumerate() {
            for (position, coefficient) in self.forms[node].iter().filter(|(position, _)| *position >= states) {
                columns[position - states].push((row, coefficient));
            }
        }
        columns
    }
}

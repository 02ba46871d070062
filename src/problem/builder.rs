//! The operations of a whole problem, and the exact values of those that are constant.

use std::collections::{HashMap, HashSet};

use super::exact::{Algebra, Exact};
use super::{Fault, Kind, Node, Op, Tape, is_name, limits, names, parser};
use crate::arith::decimal::Decimal;
use crate::arith::{Function, Interval};

/// What a declared name stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Leaf(Op, Kind),
    /// An expression not yet parsed, and the part of the statement that holds it.
    Text(&'a str, &'static str),
    /// An expression being parsed: meeting it again is a cycle.
    Open,
    Node(usize),
}

/// Two operations are the same if their spelling and operands are.
pub(super) type Key<'a> = (&'a str, usize, usize);

/// How a node was written.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub key: Key<'a>,
    /// The operation, before any folding of constants.
    pub op: Op,
    /// The value, if it is whole.
    pub whole: Option<i64>,
}

/// The operations of a whole problem.
#[derive(Default)]
pub(super) struct Builder<'a> {
    pub names: HashMap<&'a str, Meaning<'a>>,
    pub nodes: Vec<Node>,
    pub origins: Vec<Origin<'a>>,
    pub known: HashMap<Key<'a>, usize>,
    pub depth: usize,
    pub algebra: Algebra,
    /// The constant nodes whose exact values have been needed.
    exact: HashMap<usize, Exact>,
}

impl<'a> Builder<'a> {
    /// `all` are the names that the problem declares.
    pub fn declare(
        &mut self,
        part: &str,
        name: &'a str,
        meaning: Meaning<'a>,
        all: &HashSet<&str>,
    ) -> Result<(), Fault> {
        if let Some(reason) = names::disguise(name, |other| all.contains(other)) {
            return Err(Fault::new(&[part, name], format!("`{name}` cannot be a name: {reason}")));
        }
        if !is_name(name) {
            let rule = "use letters, digits and `_`, and do not start with a digit";
            return Err(Fault::new(&[part, name], format!("`{name}` cannot be a name: {rule}")));
        }
        match self.names.insert(name, meaning) {
            Some(_) => Err(Fault::new(&[part, name], format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    /// Parses one expression, and gives its node.
    pub fn parse(&mut self, place: &[&str], text: &'a str) -> Result<usize, Fault> {
        if text.len() > limits::EXPRESSION_BYTES {
            return Err(Fault::new(place, format!("the expression is over {} bytes", limits::EXPRESSION_BYTES)));
        }
        parser::parse(self, place, text)
    }

    pub fn constant(&mut self, place: &[&str], text: &'a str) -> Result<Interval, Fault> {
        self.constant_node(place, text).map(|(_, value)| value)
    }

    pub fn constant_node(&mut self, place: &[&str], text: &'a str) -> Result<(usize, Interval), Fault> {
        let node = self.parse(place, text)?;
        match self.nodes[node].op {
            Op::Constant(value) => Ok((node, value)),
            _ => Err(Fault::new(place, "this must be a constant: numbers, `pi` and parameters with one value")),
        }
    }

    pub fn exact_constant(&mut self, place: &[&str], text: &'a str) -> Result<Exact, Fault> {
        self.constant_node(place, text).map(|(node, _)| self.exact(node))
    }

    /// The value of a constant node.
    pub fn exact(&mut self, node: usize) -> Exact {
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            if self.exact.contains_key(&next) {
                pending.pop();
            } else if let Some(operand) = self.operands(next).find(|node| !self.exact.contains_key(node)) {
                pending.push(operand);
            } else {
                let enclosure = self.nodes[next].op.enclose(|_| Interval::UNDEFINED, Interval::UNDEFINED, &[], &[]);
                self.exact.insert(next, Exact::of_node(next, enclosure, self.evaluate(next, &self.exact)));
            }
        }
        self.exact[&node].clone()
    }

    /// The value of a node that is no constant, for some values of its operands.
    pub fn result(&mut self, node: usize, mut values: HashMap<usize, Exact>) -> Exact {
        for operand in self.operands(node) {
            values.entry(operand).or_insert_with(|| self.exact(operand));
        }
        let enclosure = self.nodes[node].op.enclose(|k| values[&k].enclosure, Interval::UNDEFINED, &[], &[]);
        Exact::of_node(node, enclosure, self.evaluate(node, &values).filter(|_| enclosure.is_defined()))
    }

    /// The operands as written, which include an exponent.
    fn operands(&self, node: usize) -> impl Iterator<Item = usize> + use<> {
        let Origin { key, op, .. } = self.origins[node];
        op.operands().chain(matches!(op, Op::Apply(Function::Power(_), _)).then_some(key.2))
    }

    /// The result of an operation whose operands are among `values`.
    fn evaluate(&self, node: usize, values: &HashMap<usize, Exact>) -> Option<Exact> {
        let Origin { key: (spelling, _, exponent), op, .. } = self.origins[node];
        let (algebra, value) = (&self.algebra, |node: usize| &values[&node]);
        let choose = |a: &Exact, b: &Exact, if_less: &Exact, otherwise: &Exact| {
            algebra.order(a, b).map(|order| if order.is_lt() { if_less.clone() } else { otherwise.clone() })
        };
        match op {
            Op::Constant(_) if spelling == "pi" => Some(Exact::pi()),
            Op::Constant(_) => Decimal::parse(spelling).as_ref().map(Exact::decimal),
            Op::Neg(a) => Some(algebra.neg(value(a))),
            Op::Add(a, b) => Some(algebra.add(value(a), value(b))),
            Op::Sub(a, b) => Some(algebra.sub(value(a), value(b))),
            Op::Mul(a, b) => Some(algebra.mul(value(a), value(b))),
            Op::Div(a, b) => Some(algebra.div(value(a), value(b))),
            Op::Apply(Function::Power(_), a) => algebra.power(value(a), value(exponent)),
            Op::Apply(function, a) => algebra.apply(function, value(a)),
            Op::Abs(a) => choose(value(a), &Exact::whole(0), &algebra.neg(value(a)), value(a)),
            Op::Min(a, b) => choose(value(a), value(b), value(a), value(b)),
            Op::Max(a, b) => choose(value(a), value(b), value(b), value(a)),
            Op::Time | Op::Input(_) | Op::Variable(_) => None,
        }
    }

    /// Whether `abs`, `min`, `max` or `clamp` has been met, even on constants.
    pub fn has_kinks(&self) -> bool {
        self.origins.iter().any(|origin| origin.op.is_kink())
    }

    pub fn tape(&self, place: &[&str], outputs: &[usize]) -> Result<Tape, Fault> {
        let tape = Tape::extract(&self.nodes, outputs);
        let (most, most_nonlinear) = (limits::OPERATIONS, limits::NONLINEAR_OPERATIONS);
        if tape.nodes.len() > most || tape.nonlinear.len() > most_nonlinear {
            return Err(Fault::new(place, format!("over {most} operations, or {most_nonlinear} nonlinear ones")));
        }
        Ok(tape)
    }
}

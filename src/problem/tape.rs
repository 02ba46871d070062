//! Expressions compiled to a flat list of operations, each shared subexpression once.

use std::ops::Range;
use std::sync::Arc;

use crate::arith::{Function, Interval};

/// Operands are the positions of earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Constant(Interval),
    Time,
    Input(usize),
    /// The states, then the unknown constants, the ball disturbances and the box disturbances.
    Variable(usize),
    Neg(usize),
    Add(usize, usize),
    Sub(usize, usize),
    Mul(usize, usize),
    Div(usize, usize),
    Apply(Function, usize),
    Abs(usize),
    Min(usize, usize),
    Max(usize, usize),
}

impl Op {
    /// The same operation on other operands.
    pub(super) fn map(self, mut operand: impl FnMut(usize) -> usize) -> Self {
        match self {
            Self::Constant(_) | Self::Time | Self::Input(_) | Self::Variable(_) => self,
            Self::Neg(a) => Self::Neg(operand(a)),
            Self::Add(a, b) => Self::Add(operand(a), operand(b)),
            Self::Sub(a, b) => Self::Sub(operand(a), operand(b)),
            Self::Mul(a, b) => Self::Mul(operand(a), operand(b)),
            Self::Div(a, b) => Self::Div(operand(a), operand(b)),
            Self::Apply(function, a) => Self::Apply(function, operand(a)),
            Self::Abs(a) => Self::Abs(operand(a)),
            Self::Min(a, b) => Self::Min(operand(a), operand(b)),
            Self::Max(a, b) => Self::Max(operand(a), operand(b)),
        }
    }

    pub fn operands(self) -> impl Iterator<Item = usize> {
        let operands = match self {
            Self::Constant(_) | Self::Time | Self::Input(_) | Self::Variable(_) => [None, None],
            Self::Neg(a) | Self::Apply(_, a) | Self::Abs(a) => [Some(a), None],
            Self::Add(a, b)
            | Self::Sub(a, b)
            | Self::Mul(a, b)
            | Self::Div(a, b)
            | Self::Min(a, b)
            | Self::Max(a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    /// Whether it is `abs`, `min` or `max`.
    pub fn is_kink(self) -> bool {
        matches!(self, Self::Abs(_) | Self::Min(..) | Self::Max(..))
    }

    /// Encloses the result, given enclosures of the earlier nodes, time, the inputs and the variables.
    #[inline]
    pub fn enclose(
        self,
        node: impl Fn(usize) -> Interval,
        time: Interval,
        inputs: &[Interval],
        variables: &[Interval],
    ) -> Interval {
        match self {
            Self::Constant(value) => value,
            Self::Time => time,
            Self::Input(i) => inputs[i],
            Self::Variable(i) => variables[i],
            Self::Neg(a) => -node(a),
            Self::Add(a, b) => node(a) + node(b),
            Self::Sub(a, b) => node(a) - node(b),
            Self::Mul(a, b) => node(a) * node(b),
            Self::Div(a, b) => node(a) / node(b),
            Self::Apply(function, a) => function.value(node(a)),
            Self::Abs(a) => node(a).abs(),
            Self::Min(a, b) => node(a).min(node(b)),
            Self::Max(a, b) => node(a).max(node(b)),
        }
    }
}

/// The most changeable thing that a value depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Constant,
    /// An input: it is fixed during a segment.
    Fixed,
    /// Time.
    Timed,
    /// A variable.
    Varying,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub kind: Kind,
    pub(super) source: (Arc<str>, Range<usize>),
}

impl Node {
    /// The subexpression, as it was first written.
    pub fn text(&self) -> &str {
        &self.source.0[self.source.1.clone()]
    }
}

/// The operations that some expressions need, in order.
#[derive(Clone, Debug)]
pub struct Tape {
    pub nodes: Vec<Node>,
    /// The node of each expression.
    pub outputs: Vec<usize>,
    /// The nodes that are nonlinear operations, in order.
    pub nonlinear: Vec<usize>,
}

/// The nodes that `outputs` depend on, in order.
pub(super) fn needed(all: &[Node], outputs: &[usize]) -> Vec<usize> {
    let mut needed = std::collections::BTreeSet::new();
    let mut pending = outputs.to_vec();
    while let Some(node) = pending.pop() {
        if needed.insert(node) {
            pending.extend(all[node].op.operands());
        }
    }
    needed.into_iter().collect()
}

impl Tape {
    /// Keeps the nodes that `outputs` depend on, in their order.
    pub(super) fn extract(all: &[Node], outputs: &[usize]) -> Self {
        let kept = needed(all, outputs);
        let moved = |node: usize| kept.partition_point(|&other| other < node);
        let nodes: Vec<Node> = kept.iter().map(|&k| Node { op: all[k].op.map(moved), ..all[k].clone() }).collect();
        let varies = |node: usize| nodes[node].kind == Kind::Varying;
        let is_nonlinear = |node: &usize| match nodes[*node].op {
            Op::Mul(a, b) => varies(a) && varies(b),
            Op::Div(_, a) | Op::Apply(_, a) | Op::Abs(a) => varies(a),
            Op::Min(a, b) | Op::Max(a, b) => varies(a) || varies(b),
            _ => false,
        };
        let nonlinear = (0..nodes.len()).filter(is_nonlinear).collect();
        Self { outputs: outputs.iter().map(|&node| moved(node)).collect(), nonlinear, nodes }
    }

    pub fn uses_time(&self) -> bool {
        self.nodes.iter().any(|node| node.op == Op::Time)
    }

    /// Encloses every node, in `values`.
    pub fn enclose(&self, time: Interval, inputs: &[Interval], variables: &[Interval], values: &mut Vec<Interval>) {
        values.clear();
        for node in &self.nodes {
            values.push(node.op.enclose(|k| values[k], time, inputs, variables));
        }
    }

    /// Encloses the outputs' derivatives along a direction in time and the variables, everywhere in
    /// the box for which `values` encloses the nodes. Where the box may meet a kink, that is Clarke's
    /// generalised derivative: the hull of those on both sides. The mean value theorem holds for it.
    pub fn derivative(&self, values: &[Interval], time: Interval, variables: &[Interval]) -> Vec<Interval> {
        let mut slopes: Vec<Interval> = Vec::with_capacity(values.len());
        for (node, &value) in self.nodes.iter().zip(values) {
            slopes.push(match node.op {
                Op::Time => time,
                Op::Variable(i) => variables[i],
                Op::Neg(a) => -slopes[a],
                Op::Add(a, b) => slopes[a] + slopes[b],
                Op::Sub(a, b) => slopes[a] - slopes[b],
                Op::Mul(a, b) => slopes[a] * values[b] + values[a] * slopes[b],
                Op::Div(a, b) => (slopes[a] - value * slopes[b]) / values[b],
                Op::Apply(function, a) if node.kind > Kind::Fixed => function.slope(values[a]) * slopes[a],
                Op::Abs(a) => slope_of_larger((values[a], slopes[a]), (-values[a], -slopes[a])),
                Op::Max(a, b) => slope_of_larger((values[a], slopes[a]), (values[b], slopes[b])),
                Op::Min(a, b) => slope_of_larger((-values[a], slopes[a]), (-values[b], slopes[b])),
                Op::Apply(..) | Op::Constant(_) | Op::Input(_) => Interval::ZERO,
            });
        }
        self.outputs.iter().map(|&node| slopes[node].if_defined(values[node])).collect()
    }
}

/// The slope that goes with whichever of two values is larger, or the hull of both slopes.
fn slope_of_larger((a, slope_a): (Interval, Interval), (b, slope_b): (Interval, Interval)) -> Interval {
    if a.low() > b.high() {
        slope_a
    } else if b.low() > a.high() {
        slope_b
    } else {
        slope_a.hull(slope_b)
    }
}

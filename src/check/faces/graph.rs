//! A field or a jump as a list of operations, with its linearisation if need be.

pub use super::terms::Term;
use super::terms::expand;
use crate::arith::{Function, Interval};
use crate::check::Reason;
use crate::check::box_range::cost;
use crate::check::work::Work;
use crate::problem::{Op, Tape};

/// An operation on earlier nodes.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    Plain(Op),
    /// The derivative of a function.
    Slope(Function, usize),
    /// 1 where the first operand is the larger, 0 where the second is, and any number between where they are equal.
    Branch(usize, usize),
}

impl Node {
    pub fn operands(self) -> [Option<usize>; 2] {
        match self {
            Self::Plain(op) => {
                let mut operands = op.operands();
                [operands.next(), operands.next()]
            }
            Self::Slope(_, a) => [Some(a), None],
            Self::Branch(a, b) => [Some(a), Some(b)],
        }
    }

    /// The work of enclosing it once.
    pub fn cost(self) -> usize {
        match self {
            Self::Plain(op) => cost(op),
            Self::Slope(function, a) => 3 * cost(Op::Apply(function, a)),
            Self::Branch(..) => 1,
        }
    }

    #[inline]
    pub fn enclose(self, values: &[Interval], time: Interval, inputs: &[Interval], x: &[Interval]) -> Interval {
        match self {
            Self::Plain(op) => op.enclose(|k| values[k], time, inputs, x),
            Self::Slope(function, a) => function.slope(values[a]),
            Self::Branch(a, b) => branch(values[a], values[b]),
        }
    }

    /// Encloses its derivatives by its operands, where it has `value`. At a kink they are those of both sides.
    /// A `Branch` counts as an unknown constant.
    #[inline]
    pub fn partials(self, value: Interval, values: &[Interval]) -> [Interval; 2] {
        let (zero, one) = (Interval::ZERO, Interval::ONE);
        let shared = |first: Interval| [first, one - first];
        match self {
            Self::Plain(Op::Constant(_) | Op::Time | Op::Input(_) | Op::Variable(_)) | Self::Branch(..) => [zero; 2],
            Self::Plain(Op::Neg(_)) => [-one, zero],
            Self::Plain(Op::Add(..)) => [one, one],
            Self::Plain(Op::Sub(..)) => [one, -one],
            Self::Plain(Op::Mul(a, b)) => [values[b], values[a]],
            Self::Plain(Op::Div(_, b)) => [one / values[b], -value / values[b]],
            Self::Plain(Op::Apply(Function::Exp, _)) => [value, zero],
            Self::Plain(Op::Apply(function, a)) => [function.slope(values[a]), zero],
            Self::Plain(Op::Abs(a)) => [branch(values[a], zero) * 2.0 - 1.0, zero],
            Self::Plain(Op::Max(a, b)) => shared(branch(values[a], values[b])),
            Self::Plain(Op::Min(a, b)) => shared(branch(values[b], values[a])),
            Self::Slope(function, a) => [function.series(values[a], 2)[2] * 2.0, zero],
        }
    }
}

fn branch(a: Interval, b: Interval) -> Interval {
    match a - b {
        lead if lead.low() > 0.0 => Interval::ONE,
        lead if lead.high() < 0.0 => Interval::ZERO,
        lead => Interval::new(0.0, 1.0).if_defined(lead),
    }
}

/// A vector function, whose outputs stand for consecutive variables.
#[derive(Clone, Debug)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub outputs: Vec<usize>,
    /// The variable of the first output.
    pub first: usize,
    /// The outputs again, multiplied out.
    pub terms: Vec<Term>,
    /// For each output, whether some of its own terms have merged or cancelled.
    pub is_simplified: Vec<bool>,
    /// For each node, whether it depends on a variable or on the time.
    pub varies: Vec<bool>,
}

impl Graph {
    fn new(mut nodes: Vec<Node>, outputs: Vec<usize>, first: usize, work: &Work) -> Result<Self, Reason> {
        let (terms, is_simplified) = expand(&mut nodes, &outputs, work)?;
        let mut varies: Vec<bool> = Vec::new();
        for node in &nodes {
            let is_source = matches!(node, Node::Plain(Op::Variable(_) | Op::Time));
            varies.push(is_source || node.operands().into_iter().flatten().any(|operand| varies[operand]));
        }
        Ok(Self { nodes, outputs, first, terms, is_simplified, varies })
    }

    /// Each output less the variable that it stands for.
    pub fn increments(self, work: &Work) -> Result<Self, Reason> {
        let Self { mut nodes, outputs, first, .. } = self;
        work.spend((nodes.len() * outputs.len()) as u64)?;
        let increment = |(variable, output): (usize, usize)| {
            let old = nodes.iter().position(|node| matches!(node, Node::Plain(Op::Variable(i)) if *i == variable));
            let old = old.unwrap_or_else(|| push(&mut nodes, Op::Variable(variable)));
            push(&mut nodes, if old == output { Op::Constant(Interval::ZERO) } else { Op::Sub(output, old) })
        };
        let outputs = (first..).zip(outputs).map(increment).collect();
        Self::new(nodes, outputs, first, work)
    }

    /// A tape, or else its derivative along a gap in the states, which the variables from `gaps` on hold.
    pub fn of_tape(tape: &Tape, gaps: Option<usize>, work: &Work) -> Result<Self, Reason> {
        let mut nodes: Vec<Node> = tape.nodes.iter().map(|node| Node::Plain(node.op)).collect();
        let Some(first) = gaps else { return Self::new(nodes, tape.outputs.clone(), 0, work) };
        let zero = push(&mut nodes, Op::Constant(Interval::ZERO));
        let mut slopes: Vec<usize> = Vec::new();
        for (k, node) in tape.nodes.iter().enumerate() {
            let slope = match node.op {
                Op::Variable(i) if i < tape.outputs.len() => push(&mut nodes, Op::Variable(first + i)),
                op if op.operands().all(|operand| slopes[operand] == zero) => zero,
                op => Chain { nodes: &mut nodes, zero }.rule(op, k, &slopes),
            };
            slopes.push(slope);
        }
        Self::new(nodes, tape.outputs.iter().map(|&output| slopes[output]).collect(), first, work)
    }
}

/// Adds an operation, and gives its position.
pub(super) fn push(nodes: &mut Vec<Node>, op: Op) -> usize {
    nodes.push(Node::Plain(op));
    nodes.len() - 1
}

/// Writes the chain rule, leaving out products with the node `zero`.
struct Chain<'a> {
    nodes: &'a mut Vec<Node>,
    zero: usize,
}

impl Chain<'_> {
    fn push(&mut self, op: Op) -> usize {
        match op {
            Op::Mul(a, b) if a == self.zero || b == self.zero => self.zero,
            Op::Add(a, b) | Op::Sub(a, b) if b == self.zero => a,
            Op::Add(a, b) if a == self.zero => b,
            _ => push(self.nodes, op),
        }
    }

    fn times(&mut self, factor: Node, slope: usize) -> usize {
        self.nodes.push(factor);
        self.push(Op::Mul(self.nodes.len() - 1, slope))
    }

    /// The slope `if_larger` where `a` is above `b`, and else `otherwise`.
    fn choose(&mut self, a: usize, b: usize, if_larger: usize, otherwise: usize) -> usize {
        let difference = self.push(Op::Sub(if_larger, otherwise));
        let share = self.times(Node::Branch(a, b), difference);
        self.push(Op::Add(otherwise, share))
    }

    /// The slope of the node `result`, which `op` computes.
    fn rule(&mut self, op: Op, result: usize, slopes: &[usize]) -> usize {
        match op {
            Op::Constant(_) | Op::Time | Op::Input(_) | Op::Variable(_) => self.zero,
            Op::Neg(a) => self.push(Op::Neg(slopes[a])),
            Op::Add(a, b) => self.push(Op::Add(slopes[a], slopes[b])),
            Op::Sub(a, b) => self.push(Op::Sub(slopes[a], slopes[b])),
            Op::Mul(a, b) => {
                let (left, right) = (self.push(Op::Mul(slopes[a], b)), self.push(Op::Mul(a, slopes[b])));
                self.push(Op::Add(left, right))
            }
            Op::Div(a, b) => {
                let scaled = self.push(Op::Mul(result, slopes[b]));
                let numerator = self.push(Op::Sub(slopes[a], scaled));
                self.push(Op::Div(numerator, b))
            }
            Op::Apply(Function::Exp, a) => self.push(Op::Mul(result, slopes[a])),
            Op::Apply(function, a) => self.times(Node::Slope(function, a), slopes[a]),
            Op::Abs(a) => {
                let negated = self.push(Op::Neg(slopes[a]));
                self.choose(a, self.zero, slopes[a], negated)
            }
            Op::Max(a, b) => self.choose(a, b, slopes[a], slopes[b]),
            Op::Min(a, b) => self.choose(b, a, slopes[a], slopes[b]),
        }
    }
}

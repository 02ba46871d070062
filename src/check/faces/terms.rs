//! A field multiplied out, so that a term that two states share cancels in a sum of their derivatives.
//!
//! Intervals cannot see that a reaction leaves `X + Y S` alone. Wherever the field is defined, each output equals the
//! sum of its terms.

use std::collections::BTreeMap;

use super::graph::{Node, push};
use crate::arith::{Function, Interval};
use crate::check::Reason;
use crate::check::work::Work;
use crate::problem::Op;

/// An operation whose result would have more terms, or a term more factors, is kept as a factor itself.
const MOST_TERMS: usize = 64;
const MOST_FACTORS: i32 = 16;

/// The power of each node in a product.
type Powers = BTreeMap<usize, i32>;
/// The coefficient of each product.
type Sum = BTreeMap<Powers, Interval>;

/// A product of nodes that are not constant.
#[derive(Clone, Debug)]
pub struct Term {
    pub node: usize,
    /// Each product of constants that it occurs with, and the coefficient of that in each output that has it. An
    /// inexact constant cancels exactly only because its coefficients are summed first.
    pub shares: Vec<(Interval, Vec<(usize, Interval)>)>,
}

fn factor(node: usize, power: i32) -> Sum {
    Sum::from([(Powers::from([(node, power)]), Interval::ONE)])
}

fn collect(terms: impl Iterator<Item = (Powers, Interval)>) -> Option<Sum> {
    let mut sum = Sum::new();
    for (powers, coefficient) in terms {
        sum.entry(powers).and_modify(|total| *total = *total + coefficient).or_insert(coefficient);
    }
    sum.retain(|_, coefficient| *coefficient != Interval::ZERO);
    let is_short = |powers: &Powers| powers.values().map(|power| power.abs()).sum::<i32>() <= MOST_FACTORS;
    (sum.len() <= MOST_TERMS && sum.keys().all(is_short)).then_some(sum)
}

fn signed(sum: &Sum, sign: f64) -> impl Iterator<Item = (Powers, Interval)> {
    sum.iter().map(move |(powers, &coefficient)| (powers.clone(), coefficient * sign))
}

fn product(a: &Sum, b: &Sum) -> Option<Sum> {
    let times = |(first, &x): (&Powers, &Interval), (second, &y): (&Powers, &Interval)| {
        let mut powers = first.clone();
        second.iter().for_each(|(&node, power)| *powers.entry(node).or_default() += power);
        powers.retain(|_, power| *power != 0);
        (powers, x * y)
    };
    let pairs = a.iter().flat_map(|first| b.iter().map(move |second| times(first, second)));
    if a.len() * b.len() <= MOST_TERMS { collect(pairs) } else { None }
}

/// One over a node that is not 0, and whose terms are `sum`.
fn reciprocal(node: usize, sum: &Sum) -> Sum {
    let inverted = |(powers, &coefficient): (&Powers, &Interval)| {
        (powers.iter().map(|(&node, power)| (node, -power)).collect(), Interval::ONE / coefficient)
    };
    if sum.len() == 1 { sum.iter().map(inverted).collect() } else { factor(node, -1) }
}

/// Adds a node for each term of the outputs. It also tells of each output whether terms have merged in it.
pub(super) fn expand(nodes: &mut Vec<Node>, outputs: &[usize], work: &Work) -> Result<(Vec<Term>, Vec<bool>), Reason> {
    /// The work of building one term, most of which is allocation.
    const TERM_COST: usize = 200;
    let (mut sums, mut has_merged): (Vec<Sum>, Vec<bool>) = (Vec::new(), Vec::new());
    for (k, node) in nodes.iter().enumerate() {
        let sum = match *node {
            Node::Plain(Op::Constant(value)) if value == Interval::ZERO => Some(Sum::new()),
            Node::Plain(Op::Neg(a)) => collect(signed(&sums[a], -1.0)),
            Node::Plain(Op::Add(a, b)) => collect(signed(&sums[a], 1.0).chain(signed(&sums[b], 1.0))),
            Node::Plain(Op::Sub(a, b)) => collect(signed(&sums[a], 1.0).chain(signed(&sums[b], -1.0))),
            Node::Plain(Op::Mul(a, b)) => product(&sums[a], &sums[b]),
            Node::Plain(Op::Div(a, b)) => product(&sums[a], &reciprocal(b, &sums[b])),
            _ => None,
        };
        let read: usize = node.operands().into_iter().flatten().map(|operand| sums[operand].len()).sum();
        let is_sum = matches!(node, Node::Plain(Op::Add(..) | Op::Sub(..)));
        let inherits = node.operands().into_iter().flatten().any(|operand| has_merged[operand]);
        has_merged.push(sum.as_ref().is_some_and(|sum| inherits || (is_sum && sum.len() < read)));
        sums.push(sum.unwrap_or_else(|| factor(k, 1)));
        work.spend(((read + sums[k].len()) * TERM_COST) as u64)?;
    }

    let constant = |node: usize| if let Node::Plain(Op::Constant(value)) = nodes[node] { Some(value) } else { None };
    let mut table: BTreeMap<Powers, BTreeMap<Powers, Vec<(usize, Interval)>>> = BTreeMap::new();
    for (output, &node) in outputs.iter().enumerate() {
        work.spend((sums[node].len() * TERM_COST) as u64)?;
        for (powers, &coefficient) in &sums[node] {
            let (varying, constants) = powers.iter().partition(|(node, _)| constant(**node).is_none());
            table.entry(varying).or_default().entry(constants).or_default().push((output, coefficient));
        }
    }
    let value = |constants: &Powers| {
        let factors = constants.iter().filter_map(|(&node, &power)| Some(constant(node)?.powi(power)));
        factors.fold(Interval::ONE, |product, factor| product * factor)
    };
    let shares =
        |parts: &BTreeMap<Powers, Vec<_>>| parts.iter().map(|(key, uses)| (value(key), uses.clone())).collect();
    let shares: Vec<_> = table.values().map(shares).collect();
    let terms = table.keys().zip(shares).map(|(powers, shares)| Term { node: multiply(nodes, powers), shares });
    Ok((terms.collect(), outputs.iter().map(|&node| has_merged[node]).collect()))
}

/// Adds the nodes that compute a product, and gives the last.
fn multiply(nodes: &mut Vec<Node>, powers: &Powers) -> usize {
    let mut product = None;
    for (&node, &power) in powers {
        let factor = if power == 1 { node } else { push(nodes, Op::Apply(Function::Whole(power), node)) };
        product = Some(product.map_or(factor, |earlier| push(nodes, Op::Mul(earlier, factor))));
    }
    product.unwrap_or_else(|| push(nodes, Op::Constant(Interval::ONE)))
}

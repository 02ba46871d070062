//! The functions that branch and bound works on, and their enclosures over a box.

use super::graph::{Graph, Node};
use super::polynomial::{Affine, Polynomial};
use super::region::Clock;
use crate::arith::Interval;
use crate::problem::Op;

/// A sum of nodes, each with a weight.
type Form = Vec<(usize, Polynomial)>;

/// An affine function plus a weighted sum of a graph's outputs.
pub struct Quantity<'a> {
    affine: Affine,
    /// One or two ways to write that sum. Each gives enclosures, and the common part of those counts.
    forms: Vec<Form>,
    nodes: &'a [Node],
    /// The nodes that the forms need, in order.
    needed: Vec<usize>,
}

/// What a quantity does in a box.
pub struct Enclosure {
    pub range: Interval,
    /// The derivative by each variable, with every `Branch` held at some value that it takes in the box.
    pub gradient: Vec<Interval>,
    pub values: Vec<Interval>,
    /// Whether some `Branch` has more than one value.
    pub is_branched: bool,
}

impl<'a> Quantity<'a> {
    pub fn affine(affine: Affine) -> Self {
        Self { affine, forms: vec![Vec::new()], nodes: &[], needed: Vec::new() }
    }

    /// `weights` are pairs of an output and its weight.
    pub fn new(graph: &'a Graph, affine: Affine, weights: &[(usize, Polynomial)]) -> Self {
        let mut forms = vec![weights.iter().map(|&(output, weight)| (graph.outputs[output], weight)).collect()];
        forms.extend(multiplied_out(graph, weights));
        let mut is_needed = vec![false; graph.nodes.len()];
        forms.iter().flatten().for_each(|&(node, _)| is_needed[node] = true);
        for (k, node) in graph.nodes.iter().enumerate().rev() {
            if is_needed[k] {
                node.operands().into_iter().flatten().for_each(|operand| is_needed[operand] = true);
            }
        }
        Self { affine, forms, nodes: &graph.nodes, needed: (0..is_needed.len()).filter(|&k| is_needed[k]).collect() }
    }

    /// How fast a face's function grows with `s`, along the solutions of a field.
    pub fn outflow(field: &'a Graph, face: &Affine, clock: &Clock) -> Self {
        let mut quantity = Self::new(field, face.map(Polynomial::derivative), &driven(field, face).0);
        // The length is inexact, so it comes in only once terms have cancelled.
        quantity.forms.iter_mut().flatten().for_each(|(_, weight)| *weight = *weight * clock.length);
        quantity
    }

    /// A face's function of the state after a jump.
    pub fn after(jump: &'a Graph, face: &Affine) -> Self {
        let (weights, terms) = driven(jump, face);
        Self::new(jump, Affine { terms, offset: face.offset }, &weights)
    }

    /// How much a face's function grows in a jump with these increments.
    pub fn rise(increments: &'a Graph, face: &Affine) -> Self {
        Self::new(increments, Affine::constant(Polynomial::ZERO), &driven(increments, face).0)
    }

    /// The work of building it, or of enclosing it once.
    pub fn cost(&self) -> usize {
        /// The operations on one weight, or on one node in the backward pass.
        const SMALL: usize = 8;
        let weights = self.affine.terms.len() + self.forms.iter().map(Vec::len).sum::<usize>();
        let nodes: usize = self.needed.iter().map(|&k| self.nodes[k].cost() + SMALL).sum();
        (1 + self.forms.len()) * nodes + SMALL * (weights + 1) + self.nodes.len()
    }

    /// Whether it depends on a variable other than through its affine part.
    pub fn is_curved_in(&self, variable: usize, clock: &Clock) -> bool {
        let reads = |&k: &usize| matches!(self.nodes[k], Node::Plain(Op::Variable(i)) if i == variable);
        variable == clock.variable || self.needed.iter().any(reads)
    }

    fn range(&self, s: Interval, x: &[Interval], values: &[Interval]) -> Interval {
        let sum = |form: &Form| form.iter().map(|(node, weight)| weight.at(s) * values[*node]).sum();
        self.affine.at(s, x) + self.forms[1..].iter().map(sum).fold(sum(&self.forms[0]), common)
    }

    /// Encloses the nodes and the quantity in a box.
    pub fn enclose(&self, clock: &Clock, sides: &[Interval]) -> Enclosure {
        let (s, mut values) = (sides[clock.variable], vec![Interval::ZERO; self.nodes.len()]);
        let (time, mut is_branched) = (clock.time(s), false);
        for &k in &self.needed {
            values[k] = self.nodes[k].enclose(&values, time, clock.inputs, sides);
            is_branched |= matches!(self.nodes[k], Node::Branch(..)) && values[k].low() < values[k].high();
        }
        Enclosure { range: self.range(s, sides, &values), gradient: Vec::new(), values, is_branched }
    }

    /// Fills in the gradient, by a backward pass for each form.
    pub fn differentiate(&self, clock: &Clock, sides: &[Interval], enclosure: &mut Enclosure) {
        let (s, values) = (sides[clock.variable], &enclosure.values);
        let partials: Vec<_> = self.needed.iter().map(|&k| self.nodes[k].partials(values[k], values)).collect();
        let gradient = |form: &Form| {
            let (mut gradient, mut adjoints) = (vec![Interval::ZERO; sides.len()], vec![Interval::ZERO; values.len()]);
            let add = |total: &mut Interval, term: Interval| *total = *total + term;
            add(&mut gradient[clock.variable], self.affine.offset.derivative().at(s));
            for (variable, weight) in &self.affine.terms {
                add(&mut gradient[*variable], weight.at(s));
                add(&mut gradient[clock.variable], weight.derivative().at(s) * sides[*variable]);
            }
            for (node, weight) in form {
                add(&mut adjoints[*node], weight.at(s));
                add(&mut gradient[clock.variable], weight.derivative().at(s) * values[*node]);
            }
            for (&k, partials) in self.needed.iter().zip(&partials).rev() {
                let adjoint = adjoints[k];
                match self.nodes[k] {
                    Node::Plain(Op::Variable(i)) => add(&mut gradient[i], adjoint),
                    Node::Plain(Op::Time) => add(&mut gradient[clock.variable], adjoint * clock.length),
                    node => {
                        for (operand, &partial) in node.operands().into_iter().flatten().zip(partials) {
                            add(&mut adjoints[operand], adjoint * partial);
                        }
                    }
                }
            }
            gradient
        };
        let mut best = gradient(&self.forms[0]);
        for form in &self.forms[1..] {
            best.iter_mut().zip(gradient(form)).for_each(|(best, other)| *best = common(*best, other));
        }
        enclosure.gradient = best;
    }

    /// Encloses the quantity at a point of a box, with every `Branch` as in that box.
    pub fn at(&self, clock: &Clock, point: &[Interval], around: &Enclosure) -> Interval {
        let (s, mut values) = (point[clock.variable], around.values.clone());
        let time = clock.time(s);
        for &k in self.needed.iter().filter(|&&k| !matches!(self.nodes[k], Node::Branch(..))) {
            values[k] = self.nodes[k].enclose(&values, time, clock.inputs, point);
        }
        self.range(s, point, &values)
    }
}

/// The common part of two enclosures, of which the second may be left out.
fn common(first: Interval, second: Interval) -> Interval {
    if second.is_defined() { first.intersection(second) } else { first }
}

/// The weights that a face gives to a graph's outputs, and its terms in other variables.
fn driven(graph: &Graph, face: &Affine) -> (Form, Form) {
    let outputs = graph.first..graph.first + graph.outputs.len();
    let (driven, others): (Form, Form) = face.terms.iter().partition(|(variable, _)| outputs.contains(variable));
    (driven.into_iter().map(|(variable, weight)| (variable - graph.first, weight)).collect(), others)
}

/// A sum of outputs as a sum of terms, if some of those merge.
fn multiplied_out(graph: &Graph, weights: &[(usize, Polynomial)]) -> Option<Form> {
    let mut by_output = vec![None; graph.outputs.len()];
    weights.iter().for_each(|(output, weight)| by_output[*output] = Some(weight));
    let (mut form, mut is_shared) = (Vec::new(), weights.iter().any(|(output, _)| graph.is_simplified[*output]));
    for term in &graph.terms {
        let (mut total, mut count) = (Polynomial::ZERO, 0);
        for (constant, uses) in &term.shares {
            let parts = uses.iter().filter_map(|&(output, coefficient)| Some(*by_output[output]? * coefficient));
            total = total + parts.inspect(|_| count += 1).sum::<Polynomial>() * *constant;
        }
        is_shared |= count > 1;
        form.extend((!total.is_zero()).then_some((term.node, total)));
    }
    is_shared.then_some(form)
}

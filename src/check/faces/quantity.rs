//! The functions that branch and bound works on, and their enclosures over a box.

use super::adjoint::Adjoint;
use super::graph::{Graph, Node};
use super::polynomial::{Affine, Polynomial};
use super::region::Clock;
use crate::arith::Interval;
use crate::check::box_range::{middle, width};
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
    /// For each node, whether it depends on a variable or on the time.
    varies: &'a [bool],
    /// Whether no weight depends on `s`.
    is_still: bool,
}

/// What a quantity does in a box.
pub struct Enclosure {
    pub range: Interval,
    /// The derivative by each variable, with every `Branch` held at some value that it takes in the box. That by `s` is
    /// only the part through the time, which [`Quantity::center`] completes.
    pub gradient: Vec<Interval>,
    /// About how much of each derivative's width is due to that of `s`. It only guides bisection.
    pub drifts: Vec<f64>,
    pub values: Vec<Interval>,
    /// Whether some `Branch` has more than one value.
    pub is_branched: bool,
}

impl<'a> Quantity<'a> {
    pub fn affine(affine: Affine) -> Self {
        let is_still = affine.terms.iter().all(|(_, weight)| weight.is_constant());
        Self { affine, forms: vec![Vec::new()], nodes: &[], needed: Vec::new(), varies: &[], is_still }
    }

    /// `weights` are pairs of an output and its weight.
    pub fn new(graph: &'a Graph, affine: Affine, weights: &[(usize, Polynomial)]) -> Self {
        let mut forms = vec![weights.iter().map(|&(output, weight)| (graph.outputs[output], weight)).collect()];
        let is_still = affine.terms.iter().chain(weights).all(|(_, weight)| weight.is_constant());
        // Terms with moving weights never cancel exactly between outputs.
        if is_still || weights.iter().any(|(output, _)| graph.is_simplified[*output]) {
            forms.extend(multiplied_out(graph, weights));
        }
        let mut is_needed = vec![false; graph.nodes.len()];
        forms.iter().flatten().for_each(|&(node, _)| is_needed[node] = true);
        for (k, node) in graph.nodes.iter().enumerate().rev() {
            if is_needed[k] {
                node.operands().into_iter().flatten().for_each(|operand| is_needed[operand] = true);
            }
        }
        let needed = (0..is_needed.len()).filter(|&k| is_needed[k]).collect();
        Self { affine, forms, nodes: &graph.nodes, needed, varies: &graph.varies, is_still }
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
        let range = self.range(s, sides, &values);
        Enclosure { range, gradient: Vec::new(), drifts: Vec::new(), values, is_branched }
    }

    /// Fills in the gradient, by a backward pass for each form.
    ///
    /// A face that moves with the flow has derivatives that nearly cancel at every `s`. To see that, the pass carries the
    /// coefficients of a quadratic in `s`, which is put in last.
    pub fn differentiate(&self, clock: &Clock, sides: &[Interval], enclosure: &mut Enclosure) {
        let (s, values) = (sides[clock.variable], &enclosure.values);
        let partials: Vec<_> = self.needed.iter().map(|&k| self.nodes[k].partials(values[k], values)).collect();
        let (center, offset) = (middle(s), s - middle(s));
        enclosure.drifts = vec![0.0; sides.len()];
        for (number, form) in self.forms.iter().enumerate() {
            let gradient: Vec<Interval> = if self.is_still {
                self.backward(form, &partials, clock, sides.len(), |weight| [weight.at(s)]).into_flattened()
            } else {
                let parts = self.backward(form, &partials, clock, sides.len(), |weight| weight.quadratic_about(center));
                let total = |([value, slope, bend], drift): ([Interval; 3], &mut f64)| {
                    let moving = slope * offset + bend * offset.square();
                    *drift = if number == 0 { width(moving) } else { drift.min(width(moving)) };
                    value + moving
                };
                parts.into_iter().zip(&mut enclosure.drifts).map(total).collect()
            };
            match number {
                0 => enclosure.gradient = gradient,
                _ => enclosure.gradient.iter_mut().zip(gradient).for_each(|(best, other)| *best = common(*best, other)),
            }
        }
    }

    /// The derivatives of the affine part and one form, where that by `s` is only through the time. Each weight is `split`
    /// into parts, which are carried side by side.
    fn backward<const N: usize>(
        &self,
        form: &Form,
        partials: &[[Interval; 2]],
        clock: &Clock,
        variables: usize,
        split: impl Fn(&Polynomial) -> [Interval; N],
    ) -> Vec<[Interval; N]> {
        let mut sums = vec![Adjoint::ZERO; variables + self.nodes.len()];
        let (gradient, adjoints) = sums.split_at_mut(variables);
        self.affine.terms.iter().for_each(|(variable, weight)| gradient[*variable].add(&Adjoint::new(split(weight))));
        form.iter().for_each(|(node, weight)| adjoints[*node].add(&Adjoint::new(split(weight))));
        for (&k, partials) in self.needed.iter().zip(partials).rev() {
            let adjoint = adjoints[k];
            match self.nodes[k] {
                Node::Plain(Op::Variable(i)) => gradient[i].add(&adjoint),
                Node::Plain(Op::Time) => gradient[clock.variable].add(&adjoint.times(clock.length)),
                Node::Plain(Op::Add(a, b)) => [a, b].into_iter().for_each(|k| adjoints[k].add(&adjoint)),
                Node::Plain(Op::Sub(a, b)) => {
                    adjoints[a].add(&adjoint);
                    adjoints[b].add(&adjoint.negated());
                }
                node => {
                    for (operand, &partial) in node.operands().into_iter().flatten().zip(partials) {
                        if self.varies[operand] {
                            adjoints[operand].add(&adjoint.times(partial));
                        }
                    }
                }
            }
        }
        let operations = 4 * self.needed.len() + form.len() + 1;
        gradient.iter().map(|sum| sum.enclosed(operations)).collect()
    }

    /// Narrows the nodes' enclosures to a part of their box. Every `Branch` stays as in that box.
    fn restrict(&self, clock: &Clock, part: &[Interval], values: &mut [Interval]) {
        let time = clock.time(part[clock.variable]);
        for &k in self.needed.iter().filter(|&&k| self.varies[k] && !matches!(self.nodes[k], Node::Branch(..))) {
            values[k] = self.nodes[k].enclose(values, time, clock.inputs, part);
        }
    }

    /// The terms whose weights move, as a polynomial in `s` that holds their other factors at these values.
    fn moving_part(&self, x: &[Interval], values: &[Interval]) -> Polynomial {
        let terms = self.affine.terms.iter().map(|(variable, weight)| (weight, x[*variable]));
        let terms = terms.chain(self.forms[0].iter().map(|(node, weight)| (weight, values[*node])));
        let moving = terms.filter(|(weight, _)| !weight.is_constant());
        moving.fold(self.affine.offset, |sum, (&weight, factor)| sum + weight * factor)
    }

    /// About the derivative by `s` in the middle of a box.
    pub fn guess_by_s(&self, clock: &Clock, sides: &[Interval], enclosure: &Enclosure) -> f64 {
        let s = middle(sides[clock.variable]);
        let terms = self.affine.terms.iter().map(|(variable, weight)| (weight, sides[*variable]));
        let terms = terms.chain(self.forms[0].iter().map(|(node, weight)| (weight, enclosure.values[*node])));
        let by_weights: f64 = terms.map(|(weight, factor)| weight.rough_slope(s) * factor.middle()).sum();
        by_weights + self.affine.offset.rough_slope(s) + enclosure.gradient[clock.variable].middle()
    }

    /// Completes the derivative by `s` on a `line` of the box, along which `s` alone varies. It then puts `s` where
    /// `place` says for that derivative, and encloses the quantity at that point. A path from there to any point of the
    /// box runs along the line and then at a fixed `s`, so the mean value theorem holds with this gradient.
    pub fn center(
        &self,
        clock: &Clock,
        line: &mut [Interval],
        enclosure: &mut Enclosure,
        place: impl Fn(Interval) -> Interval,
    ) -> Interval {
        let (Enclosure { gradient, values, .. }, s) = (enclosure, clock.variable);
        // Weights that stand still do not need the nodes along the line.
        if !self.is_still {
            self.restrict(clock, line, values);
        }
        gradient[s] = gradient[s] + self.moving_part(line, values).derivative().on(line[s]);
        line[s] = place(gradient[s]);
        if self.is_still || self.needed.iter().any(|&k| matches!(self.nodes[k], Node::Plain(Op::Time))) {
            self.restrict(clock, line, values);
        }
        self.range(line[s], line, values)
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

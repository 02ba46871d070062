//! Evaluates a tape along the centre of a tube, with each disturbance at its middle.

use super::cell::Cell;
use super::clock::Place;
use crate::arith::chebyshev::{Meter, Poly, Sum};
use crate::arith::{Interval, power_of_two};
use crate::check::Reason;
use crate::check::rejection::length_is;
use crate::problem::{Kind, Op, System, Tape};

/// The share of a product that may be dropped, to keep this many binary digits. Any share is sound.
pub fn share(digits: u8) -> f64 {
    power_of_two(-i32::from(digits))
}

/// Where a tape is evaluated.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub system: &'a System,
    pub cell: &'a Cell,
    pub place: &'a Place,
    pub meter: &'a Meter,
}

/// `abs`, `min` and `max` are sums of their operands and a multiple of `max(x, 0)`, where `x` is the operand or
/// the operands' difference. That ramp is written as `slope x + intercept + r`, with a remainder `r`.
#[derive(Clone, Debug)]
pub struct Kink {
    pub slope: f64,
    pub intercept: f64,
    /// The operands, and their factors in the operation without `r`.
    pub operands: Vec<(Interval, usize)>,
    /// The same for `x`.
    pub argument: Vec<(Interval, usize)>,
    /// The factor of the ramp.
    pub ramp: f64,
}

impl Kink {
    pub fn of(op: Op, [slope, intercept]: [f64; 2]) -> Option<Self> {
        let (rising, one) = (Interval::point(slope), Interval::ONE);
        let (operands, argument, ramp) = match op {
            Op::Abs(a) => (vec![(rising * 2.0 - 1.0, a)], vec![(one, a)], 2.0),
            Op::Max(a, b) => (vec![(rising, a), (one - rising, b)], vec![(one, a), (-one, b)], 1.0),
            Op::Min(a, b) => (vec![(one - rising, a), (rising, b)], vec![(one, a), (-one, b)], -1.0),
            _ => return None,
        };
        Some(Self { slope, intercept, operands, argument, ramp })
    }
}

/// The nodes that need a line: the kinks that are not fixed during a step.
pub fn kinks(tape: &Tape) -> impl Iterator<Item = usize> {
    (0..tape.nodes.len()).filter(|&k| tape.nodes[k].op.is_kink() && tape.nodes[k].kind > Kind::Fixed)
}

/// The value of every node.
#[derive(Clone, Debug, Default)]
pub struct Values {
    pub nodes: Vec<Poly>,
    /// The reciprocal of each divisor, and of each product of constants that has one at hand.
    pub inverses: Vec<Option<Poly>>,
    pub kinks: Vec<Option<Kink>>,
}

impl Values {
    /// `lines` has a slope and an intercept for each of the [`kinks`].
    pub fn new(site: Site, tape: &Tape, center: &[Poly], lines: &[[f64; 2]], precision: f64) -> Result<Self, Reason> {
        let Site { system, cell, place, meter } = site;
        let count = tape.nodes.len();
        length_is("kinks", lines.len(), kinks(tape).count())?;
        let mut all = Self { nodes: Vec::with_capacity(count), inverses: vec![None; count], kinks: vec![None; count] };
        kinks(tape).zip(lines).for_each(|(k, &line)| all.kinks[k] = Kink::of(tape.nodes[k].op, line));
        let mut fixed = vec![Interval::UNDEFINED; count];
        for (k, node) in tape.nodes.iter().enumerate() {
            let value = match node.op {
                op if node.kind <= Kind::Fixed => {
                    meter.charge(crate::check::box_range::cost(op) as u64);
                    fixed[k] = op.enclose(|a| fixed[a], Interval::UNDEFINED, place.inputs(system), &[]);
                    fixed[k].into()
                }
                Op::Time => place.time(),
                Op::Variable(i) if i < center.len() => center[i].clone(),
                Op::Variable(i) => match &cell.constants[i - center.len()] {
                    Some(constant) => {
                        all.inverses[k].clone_from(&constant.inverse);
                        constant.value.clone()
                    }
                    None => system.uncertain[i - center.len()].middle.into(),
                },
                op => all.operate(k, op, tape, precision, meter),
            };
            meter.charge(8 + 4 * value.terms().len() as u64);
            if !value.bound().is_finite() {
                let operand = node.op.operands().last().map_or(Interval::UNDEFINED, |a| all.nodes[a].range());
                return Err(Reason::Undefined { expression: node.text().to_owned(), argument: operand });
            }
            all.nodes.push(value);
        }
        Ok(all)
    }

    fn operate(&mut self, k: usize, op: Op, tape: &Tape, precision: f64, meter: &Meter) -> Poly {
        match op {
            Op::Neg(a) => self.nodes[a].negated(),
            Op::Add(a, b) => self.nodes[a].plus(1.0, &self.nodes[b], meter),
            Op::Sub(a, b) => self.nodes[a].plus(-1.0, &self.nodes[b], meter),
            Op::Mul(a, b) => {
                self.inverses[k] = self.inverse_of_product([a, b], tape, precision, meter);
                self.nodes[a].times(&self.nodes[b], precision, meter)
            }
            Op::Div(a, b) => {
                let inverse = self.inverses[b].get_or_insert_with(|| self.nodes[b].reciprocal(precision, meter));
                self.nodes[a].times(inverse, precision, meter)
            }
            Op::Apply(function, a) => self.nodes[a].apply(function, precision, meter),
            _ => self.kinks[k].as_ref().map_or(Poly::UNDEFINED, |kink| {
                let mut sum = Sum::new(meter);
                sum.scaled(kink.ramp, &kink.intercept.into());
                kink.operands.iter().fold(&mut sum, |sum, &(factor, a)| sum.scaled(factor, &self.nodes[a])).finish()
            }),
        }
    }

    /// `1/(a b)` as `(1/a) (1/b)`, if both are at hand and short. It keeps `x/(R C)` linear in each reciprocal.
    fn inverse_of_product(&self, factors: [usize; 2], tape: &Tape, precision: f64, meter: &Meter) -> Option<Poly> {
        const SHORT: usize = 16;
        let inverse = |a: usize| match &self.inverses[a] {
            Some(inverse) => (inverse.terms().len() <= SHORT).then(|| inverse.clone()),
            None => (tape.nodes[a].kind <= Kind::Fixed).then(|| (Interval::ONE / self.nodes[a].range()).into()),
        };
        let product = inverse(factors[0])?.times(&inverse(factors[1])?, precision, meter);
        product.bound().is_finite().then_some(product)
    }
}

//! Establishes that the equations repeat with the period.
//!
//! A proof takes `t` modulo the period, so otherwise it would be about another system than the one
//! written. Sampling would miss a late pulse, and enclosures a slow drift of phase. So this follows,
//! exactly, what one period does to each operation. It is "Periodicity" in section 1 of the specification.

use std::collections::{BTreeMap, BTreeSet};

use super::builder::Builder;
use super::exact::{Algebra, Exact};
use super::schedule::{Schedule, is_rounding_of};
use super::tape::needed;
use super::{Fault, Op};
use crate::arith::{Function, Interval, decimal};

/// The most operations to follow when the inputs' values are tried one set at a time.
const OPERATIONS: usize = 1_000_000;
/// The most characters of a term that a fault quotes.
const QUOTED: usize = 60;

/// What becomes of a value when `t` grows by a period, and all else stays.
#[derive(Clone)]
enum Change {
    /// It stays, and is this constant.
    Known(Exact),
    Repeats,
    /// It grows by this constant, because of this node.
    Gains(Exact, usize),
    /// It changes sign, because of this node.
    Flips(usize),
    /// It may change in some other way, because of this node.
    Differs(usize),
}

use Change::{Differs, Flips, Gains, Known, Repeats};

/// An expression that is not shown to repeat.
struct Aperiodic {
    /// Its position among the expressions.
    expression: usize,
    cause: usize,
    /// If the cause is a wave that all but repeats, the period with which it does.
    nearest_period: Option<Exact>,
}

/// Gives a period of all the `expressions`, each a description and a node. It is the schedule's own
/// length, or else one that the length is a rounding of. The inputs in `free` may take any value.
pub(super) fn verify(
    builder: &mut Builder,
    expressions: &[(String, usize)],
    schedule: &Schedule,
    length: &Exact,
    free: &[usize],
) -> Result<Exact, Fault> {
    let outputs: Vec<usize> = expressions.iter().map(|(_, node)| *node).collect();
    let mut walk = Walk { nodes: needed(&builder.nodes, &outputs), builder, outputs, free };
    let Some(fault) = walk.for_pattern(length, &schedule.inputs) else { return Ok(length.clone()) };
    // Without a pattern or a jump, the period is no part of the system, so a truer one may take its place.
    let other = if schedule.is_free_running { &fault.nearest_period } else { &schedule.stated };
    if let Some(other) = other.as_ref().filter(|other| walk.for_pattern(other, &schedule.inputs).is_none()) {
        return Ok(other.clone());
    }
    let text = walk.builder.nodes[fault.cause].text();
    let term = text.char_indices().nth(QUOTED).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]));
    let (period, subject) = (decimal::up(length.enclosure.low(), 7), &expressions[fault.expression].0);
    let verb = if fault.nearest_period.is_some() { "is not shown to be exactly" } else { "is not" };
    let message = format!("{period} {verb} a period of `{term}`, in {subject}");
    Err(Fault { is_aperiodic: true, ..Fault::new(&["period"], message) })
}

struct Walk<'a, 'b> {
    builder: &'b mut Builder<'a>,
    /// The nodes that `outputs` depend on, in order.
    nodes: Vec<usize>,
    outputs: Vec<usize>,
    free: &'b [usize],
}

impl Walk<'_, '_> {
    /// What repeats only for some inputs, as `sin(u*t)` does, is tried with each set that the pattern has.
    fn for_pattern(&mut self, period: &Exact, inputs: &BTreeSet<Vec<usize>>) -> Option<Aperiodic> {
        let fault = self.for_inputs(period, &[])?;
        if inputs.is_empty() || inputs.len().saturating_mul(self.nodes.len()) > OPERATIONS {
            return Some(fault);
        }
        inputs.iter().find_map(|inputs| self.for_inputs(period, inputs))
    }

    /// `inputs` are the nodes of the inputs' values. Any left out may have any value.
    fn for_inputs(&mut self, period: &Exact, inputs: &[usize]) -> Option<Aperiodic> {
        // A factor of 0 hides how a value changes, but not that it may become undefined in a later period.
        let (mut changes, mut lapses) = (BTreeMap::new(), BTreeMap::new());
        for &here in &self.nodes {
            let change = match self.builder.nodes[here].op {
                Op::Constant(_) => Known(self.builder.exact(here)),
                Op::Time => Gains(period.clone(), here),
                Op::Input(k) if k < inputs.len() && !self.free.contains(&k) => Known(self.builder.exact(inputs[k])),
                Op::Input(_) | Op::Variable(_) => Repeats,
                _ => change_of(self.builder, here, &changes),
            };
            changes.insert(here, change);
            let op = self.builder.nodes[here].op;
            let inherited = op.operands().find_map(|operand| lapses.get(&operand).copied());
            lapses.extend(inherited.or(may_lapse(op, here, &changes).then_some(here)).map(|cause| (here, cause)));
        }
        let (expression, cause) = self.outputs.iter().enumerate().find_map(|(k, node)| match changes[node] {
            Known(_) | Repeats => lapses.get(node).map(|&cause| (k, cause)),
            Gains(_, cause) | Flips(cause) | Differs(cause) => Some((k, cause)),
        })?;
        let nearest_period = match self.builder.nodes[cause].op {
            Op::Apply(Function::Sin | Function::Cos | Function::Tan, angle) => {
                match (&changes[&angle], &changes[&cause]) {
                    (Gains(gain, _), Differs(_)) => nearest_period(&self.builder.algebra, period, gain),
                    _ => None,
                }
            }
            _ => None,
        };
        Some(Aperiodic { expression, cause, nearest_period })
    }
}

/// Whether an operation that is defined throughout one period might not be in the next.
fn may_lapse(op: Op, here: usize, changes: &BTreeMap<usize, Change>) -> bool {
    use Function::{Atan, Cos, Exp, Sin, Tanh, Whole};
    match op {
        Op::Div(_, divisor) => matches!(changes[&divisor], Gains(..) | Differs(_)),
        Op::Apply(Exp | Sin | Cos | Tanh | Atan | Whole(0..), _) => false,
        Op::Apply(..) => matches!(changes[&here], Differs(_)),
        _ => false,
    }
}

/// The time in which an angle gains whole half turns, if the period, in which it gains `gain`, is a rounding of it.
fn nearest_period(algebra: &Algebra, period: &Exact, gain: &Exact) -> Option<Exact> {
    let half_turns = Exact::whole((gain.enclosure / Interval::PI).middle().round() as i32);
    let nearest = algebra.mul(period, &algebra.div(&algebra.mul(&half_turns, &Exact::pi()), gain));
    is_rounding_of(period.enclosure, nearest.enclosure).then_some(nearest)
}

/// The change of an operation, from those of its operands.
fn change_of(builder: &mut Builder, here: usize, changes: &BTreeMap<usize, Change>) -> Change {
    let op = builder.nodes[here].op;
    let known = |node: usize| if let Known(value) = &changes[&node] { Some((node, value.clone())) } else { None };
    if let Some(operands) = op.operands().map(known).collect() {
        return Known(builder.result(here, operands));
    }
    let (algebra, of) = (&builder.algebra, |node: usize| changes[&node].clone());
    let negated = |a: usize| product(algebra, of(a), Known(Exact::whole(-1)), here);
    match op {
        Op::Neg(a) => negated(a),
        Op::Add(a, b) => sum(algebra, of(a), of(b)),
        Op::Sub(a, b) => sum(algebra, of(a), negated(b)),
        Op::Mul(a, b) => product(algebra, of(a), of(b), here),
        Op::Div(a, b) => match of(b) {
            Known(divisor) => product(algebra, of(a), Known(algebra.div(&Exact::whole(1), &divisor)), here),
            divisor => product(algebra, of(a), applied(algebra, Function::Whole(-1), divisor, here), here),
        },
        Op::Apply(function, a) => applied(algebra, function, of(a), here),
        // Like a square, it is even.
        Op::Abs(a) => applied(algebra, Function::Whole(2), of(a), here),
        Op::Min(a, b) | Op::Max(a, b) => match (of(a), of(b)) {
            (Known(_) | Repeats, Known(_) | Repeats) => Repeats,
            (Differs(cause) | Flips(cause), _) | (_, Differs(cause) | Flips(cause)) => Differs(cause),
            _ => Differs(here),
        },
        Op::Constant(_) | Op::Time | Op::Input(_) | Op::Variable(_) => Differs(here),
    }
}

fn sum(algebra: &Algebra, a: Change, b: Change) -> Change {
    match (a, b) {
        (Known(zero), other) | (other, Known(zero)) if zero.is_zero() => other,
        (Flips(cause), Flips(_)) => Flips(cause),
        (Differs(cause), _) | (_, Differs(cause)) | (Flips(cause), _) | (_, Flips(cause)) => Differs(cause),
        (Gains(a, cause), Gains(b, _)) => Gains(algebra.add(&a, &b), cause),
        (Gains(gain, cause), _) | (_, Gains(gain, cause)) => Gains(gain, cause),
        (Known(_) | Repeats, Known(_) | Repeats) => Repeats,
    }
}

fn product(algebra: &Algebra, a: Change, b: Change, here: usize) -> Change {
    match (a, b) {
        (Known(zero), _) | (_, Known(zero)) if zero.is_zero() => Known(zero),
        (Differs(cause), _) | (_, Differs(cause)) => Differs(cause),
        (Gains(gain, cause), Known(factor)) | (Known(factor), Gains(gain, cause)) => {
            Gains(algebra.mul(&gain, &factor), cause)
        }
        (Gains(..), _) | (_, Gains(..)) => Differs(here),
        (Flips(_), Flips(_)) | (Known(_) | Repeats, Known(_) | Repeats) => Repeats,
        (Flips(cause), _) | (_, Flips(cause)) => Flips(cause),
    }
}

fn applied(algebra: &Algebra, function: Function, argument: Change, here: usize) -> Change {
    use Function::{Atan, Cos, Sin, Tan, Tanh, Whole};
    match (function, &argument) {
        (_, Known(_) | Repeats) | (Cos, Flips(_)) => Repeats,
        (_, Differs(_)) | (Whole(1), _) | (Sin | Tan | Tanh | Atan, Flips(_)) => argument,
        (Whole(power), Flips(_)) if power % 2 == 0 => Repeats,
        (Whole(_), Flips(_)) => argument,
        (_, Flips(cause)) => Differs(*cause),
        (Sin | Cos | Tan, Gains(gain, _)) => match algebra.multiple(gain, &Exact::pi()) {
            Some(half_turns) if half_turns % 2 == 0 || function == Tan => Repeats,
            Some(_) => Flips(here),
            None => Differs(here),
        },
        (_, Gains(..)) => Differs(here),
    }
}

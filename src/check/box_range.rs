//! The range of an expression over a box of time and variables, by branch and bound.
//!
//! Each part of the box is bounded by the better of the plain enclosure and the mean value form. Where the
//! expression is monotone in a coordinate, only one side of the part matters. Where it is defined but not smooth,
//! the plain enclosure serves alone.

use super::Reason;
use super::work::Work;
use crate::arith::{Function, Interval, larger};
use crate::problem::{Op, System, Tape};

/// When bisection stops. Any setting gives a sound range.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// The share of the range's width by which each end may be too far out.
    pub tolerance: f64,
    /// The most bisections for each end.
    pub bisections: usize,
}

/// Encloses each unknown constant and each disturbance.
pub fn uncertain_box(system: &System) -> impl Iterator<Item = Interval> {
    system.uncertain.iter().map(|uncertain| uncertain.range)
}

/// The work of enclosing one operation. An elementary function sums a series at each end of its argument.
pub fn cost(op: Op) -> usize {
    match op {
        Op::Apply(Function::Whole(exponent), _) => 4 * (exponent.unsigned_abs().max(1).ilog2() as usize + 1),
        Op::Apply(Function::Sqrt, _) => 2,
        Op::Apply(..) => 200,
        _ => 1,
    }
}

/// Encloses each output of a tape, for all times and variables in a box. An output's range is undefined unless the
/// output is shown to be defined in the whole box. Only the limit on work makes this fail.
pub fn ranges(
    tape: &Tape,
    inputs: &[Interval],
    time: Interval,
    variables: &[Interval],
    precision: Precision,
    work: &Work,
) -> Result<Vec<Interval>, Reason> {
    let whole: Vec<Interval> = variables.iter().copied().chain([time]).collect();
    let side_of = |op: Op| match op {
        Op::Variable(side) => Some(side),
        Op::Time => Some(variables.len()),
        _ => None,
    };
    let used: Vec<usize> = tape.nodes.iter().filter_map(|node| side_of(node.op)).collect();
    let cost = tape.nodes.iter().map(|node| cost(node.op)).sum();
    let range = |output: usize| {
        let mut bisector = Bisector { tape, cost, inputs, output, whole: &whole, used: &used, seen: None, work };
        // Both ends are bounded once before either is refined, so that the range's width is known.
        let roots = [bisector.part(whole.clone(), -1.0)?, bisector.part(whole.clone(), 1.0)?];
        let [low, high] = roots.map(|root| bisector.refine(root, precision));
        Ok(Interval::new(-low?, high?))
    };
    (0..tape.outputs.len()).map(range).collect()
}

/// A box, of the variables and then time, that holds a greatest value of `sign` times the output in the box that it
/// came from.
struct Part {
    sides: Vec<Interval>,
    sign: f64,
    /// An upper bound on that value. It is infinite if the output may be undefined.
    bound: f64,
    /// The side to halve next, unless all are points.
    widest: Option<usize>,
}

struct Bisector<'a> {
    tape: &'a Tape,
    cost: usize,
    inputs: &'a [Interval],
    output: usize,
    whole: &'a [Interval],
    /// The sides that the tape reads.
    used: &'a [usize],
    /// The hull of the values at the parts' centres. It only decides when to stop.
    seen: Option<Interval>,
    work: &'a Work,
}

impl Bisector<'_> {
    fn nodes(&self, sides: &[Interval]) -> Result<Vec<Interval>, Reason> {
        self.work.spend((self.cost + sides.len()) as u64)?;
        let mut values = Vec::with_capacity(self.tape.nodes.len());
        self.tape.enclose(sides[sides.len() - 1], self.inputs, sides, &mut values);
        Ok(values)
    }

    fn part(&mut self, mut sides: Vec<Interval>, sign: f64) -> Result<Part, Reason> {
        let node = self.tape.outputs[self.output];
        let values = self.nodes(&sides)?;
        let mut slopes = Vec::new();
        for &k in self.used.iter().filter(|&&k| sides[k].low() < sides[k].high()) {
            self.work.spend((3 * self.cost + sides.len()) as u64)?;
            let mut direction = vec![Interval::ZERO; sides.len()];
            direction[k] = Interval::ONE;
            slopes.push((k, self.tape.derivative(&values, direction[sides.len() - 1], &direction)[self.output] * sign));
        }
        let mut center = sides.clone();
        for &(k, slope) in &slopes {
            if slope.low() >= 0.0 || slope.high() <= 0.0 {
                sides[k] = if slope.low() >= 0.0 { sides[k].high() } else { sides[k].low() }.into();
            }
            center[k] = middle(sides[k]).into();
        }
        let at_center = self.nodes(&center)?[node];
        if at_center.is_defined() {
            self.seen = Some(self.seen.map_or(at_center, |seen| seen.hull(at_center)));
        }
        let terms = slopes.iter().map(|&(k, slope)| slope * (sides[k] - center[k]));
        let mean_value = terms.sum::<Interval>() + at_center * sign;
        // `f64::min` passes over an undefined bound.
        let bound = f64::INFINITY.min((self.nodes(&sides)?[node] * sign).high()).min(mean_value.high());
        let weight = |&(k, slope): &(usize, Interval)| match mean_value.is_defined() {
            true => slope.magnitude() * width(sides[k]),
            false => width(sides[k]) / width(self.whole[k]),
        };
        let open = slopes.iter().filter(|(k, _)| width(sides[*k]) > 0.0);
        let widest = open.max_by(|a, b| weight(a).total_cmp(&weight(b))).map(|&(k, _)| k);
        Ok(Part { sides, sign, bound, widest })
    }

    /// An upper bound for a part, found by halving whichever piece of it has the highest bound.
    fn refine(&mut self, root: Part, precision: Precision) -> Result<f64, Reason> {
        let mut parts = vec![root];
        for _ in 0..precision.bisections {
            self.work.spend(parts.len() as u64)?;
            let top = (0..parts.len()).max_by(|&a, &b| parts[a].bound.total_cmp(&parts[b].bound)).unwrap_or(0);
            let Part { sign, bound, widest, .. } = parts[top];
            let is_near = |seen: Interval| bound <= (seen * sign).high() + precision.tolerance * width(seen);
            let Some(k) = widest.filter(|_| !self.seen.is_some_and(is_near)) else { break };
            let mut sides = parts.swap_remove(top).sides;
            for half in halves(sides[k]) {
                sides[k] = half;
                parts.push(self.part(sides.clone(), sign)?);
            }
        }
        Ok(parts.iter().map(|part| part.bound).fold(f64::NEG_INFINITY, larger))
    }
}

/// About the length of an interval.
pub fn width(side: Interval) -> f64 {
    side.high() - side.low()
}

/// A point of an interval, near its middle.
pub fn middle(side: Interval) -> f64 {
    side.middle().max(side.low()).min(side.high())
}

/// Two intervals whose union is the one given.
pub fn halves(side: Interval) -> [Interval; 2] {
    [Interval::new(side.low(), middle(side)), Interval::new(middle(side), side.high())]
}

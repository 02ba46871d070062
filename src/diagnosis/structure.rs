//! Finds what in the equations rules convergence out: a clock, a constant written as a state, or a conserved sum.

use super::advice::BOUNDS_ONLY;
use super::text::number;
use crate::problem::{Kind, Op, System};
use crate::simulation::{Chance, Flow, Matrix, Vector};

/// How many more points than states the equations are sampled at. A sum that is 0 at all is 0 by no accident.
const SPARE_SAMPLES: usize = 24;
/// A sum counts as 0 if it is this share of its terms, which leaves room for their rounding.
const CANCELLATION: f64 = 1e-10;
/// A state whose term is below this share of a sum is no part of it.
const NEGLIGIBLE_TERM: f64 = 1e-7;

pub struct Obstacle {
    pub finding: String,
    pub advice: String,
}

/// A row for each sample of the derivatives, and of the change in each jump, at points about `near`.
fn changes(system: &System, near: &Vector, are_constants_free: bool) -> Matrix {
    let (mut chance, mut rows) = (Chance(0), Vec::new());
    let segments = system.segments.len();
    for k in 0..(near.len() + SPARE_SAMPLES).max(segments) {
        let (number, segment) = (k % segments, &system.segments[k % segments]);
        let time = segment.start.middle() + segment.length.middle() * chance.share();
        let state = near.map(|x| if x == 0.0 { chance.share() } else { x * (0.5 + chance.share()) });
        let is_free = |k: usize| are_constants_free || k >= system.constants;
        let symbols: Vec<f64> =
            (0..system.uncertain.len()).map(|k| if is_free(k) { chance.share() } else { 0.0 }).collect();
        rows.push(Flow::new(system).outputs(number, time, state.as_slice(), &symbols));
        for &jump in &segment.jumps {
            let mut map = Flow::of_tape(system, &system.jumps[jump]);
            rows.push(map.outputs(number, segment.start.middle(), state.as_slice(), &symbols) - &state);
        }
    }
    rows.retain(|row| row.iter().all(|entry| entry.is_finite()));
    Matrix::from_fn(rows.len(), near.len(), |k, i| rows[k][i])
}

/// The coefficients of the first sum of columns that is 0, by Gram and Schmidt. The first that is not 0 is 1.
fn vanishing_sum(changes: &Matrix) -> Option<Vector> {
    let states = changes.ncols();
    if changes.nrows() < states + SPARE_SAMPLES / 2 {
        return None;
    }
    let sizes = Vector::from_fn(states, |i, _| changes.column(i).norm());
    // Orthonormal sums of the columns so far, each with its coefficients.
    let mut basis: Vec<(Vector, Vector)> = Vec::new();
    for i in 0..states {
        let (mut sum, mut coefficients) = (changes.column(i).into_owned(), Vector::zeros(states));
        coefficients[i] = 1.0;
        for (axis, made_of) in basis.iter().chain(&basis) {
            let along = axis.dot(&sum);
            (sum, coefficients) = (sum - axis * along, coefficients - made_of * along);
        }
        let (length, terms) = (sum.norm(), coefficients.abs().component_mul(&sizes));
        if length <= CANCELLATION * sizes[i] {
            let kept = coefficients.zip_map(&terms, |c, term| if term < NEGLIGIBLE_TERM * sizes[i] { 0.0 } else { c });
            return kept.iter().find(|&&c| c != 0.0).map(|first| &kept / *first);
        }
        basis.push((sum / length, coefficients / length));
    }
    None
}

fn sum_text(system: &System, coefficients: &Vector) -> String {
    let mut text = String::new();
    for (name, &coefficient) in system.states.iter().zip(coefficients).filter(|(_, c)| **c != 0.0) {
        if !text.is_empty() {
            text += if coefficient < 0.0 { " - " } else { " + " };
        }
        let factor = number(coefficient.abs());
        text += &if factor == "1" { name.clone() } else { format!("{factor}*{name}") };
    }
    text
}

/// A state that only counts time, and so grows without bound.
pub fn clock(system: &System, near: &Vector) -> Option<Obstacle> {
    let (tape, changes) = (&system.dynamics, changes(system, near, true));
    let is_clock = |i: usize| {
        let rate = changes.column(i).iter().copied().find(|&rate| rate != 0.0)?;
        let flowing = changes.column(i).iter().filter(|&&other| other == rate).count();
        let is_steady = changes.column(i).iter().all(|&other| other == rate || other == 0.0)
            && flowing >= (near.len() + SPARE_SAMPLES).max(system.segments.len());
        let is_kept = system.jumps.iter().all(|jump| jump.nodes[jump.outputs[i]].op == Op::Variable(i));
        (tape.nodes[tape.outputs[i]].kind <= Kind::Fixed && is_steady && is_kept).then_some((&system.states[i], rate))
    };
    let (name, rate) = (0..near.len()).find_map(is_clock)?;
    let time = if rate == 1.0 { "t".to_owned() } else { format!("{}*t", number(rate)) };
    let replacement = if *name == time { String::new() } else { format!(", and write `{time}` plus its start for it") };
    Some(Obstacle {
        finding: format!("the state {name} is a clock: its derivative is {}, so it grows for ever", number(rate)),
        advice: format!(
            "drop {name} from [dynamics] and [initial]{replacement}: time is built in, as `t`; \
             if the equations do not repeat in time, give a `horizon`"
        ),
    })
}

/// A state or a sum of states that never changes, so that solutions which differ in it never meet.
pub fn conserved(system: &System, near: &Vector) -> Option<Obstacle> {
    let for_all = vanishing_sum(&changes(system, near, true));
    let proviso = if for_all.is_some() { "" } else { " with each parameter at the middle of its range" };
    let coefficients = for_all.or_else(|| vanishing_sum(&changes(system, near, false)))?;
    let (sum, last) = (sum_text(system, &coefficients), coefficients.iter().rposition(|&c| c != 0.0)?);
    let name = &system.states[last];
    if sum == *name {
        let start = &system.initial.axes[last];
        let [low, high] = [-1.0, 1.0].map(|side| number(start.middle.middle() + side * start.half.middle()));
        let value = if low == high { low } else { format!("[{low}, {high}]") };
        return Some(Obstacle {
            finding: format!("the state {name} never changes{proviso}, so nothing draws it to one value"),
            advice: format!(
                "it is a constant: move it from [dynamics] and [initial] to [parameters], as `{name} = {value}`; \
                 or {BOUNDS_ONLY}"
            ),
        });
    }
    Some(Obstacle {
        finding: format!("{sum} is conserved{proviso}, so solutions that differ in that sum never meet"),
        advice: format!(
            "{BOUNDS_ONLY}; or put the total in [parameters], and {name} in [definitions], as what the other states \
             leave of it"
        ),
    })
}

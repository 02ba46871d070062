//! Shows that a state does not pass a level that the tube itself overlaps: 0, or an end of a `safe` bound.
//!
//! Let the solutions start a step within some fences, and stay in a box on which the equations are Lipschitz.
//! Suppose that on each fence, within the box and the other fences, the derivative does not point outwards.
//! The nearest point within the fences is in the box too, so the distance `d` to it obeys `d' <= L d`, and stays 0.

use super::values::Site;
use crate::arith::{Interval, larger};
use crate::check::box_range::cost;
use crate::problem::{Op, System};

#[derive(Clone, Debug)]
pub struct Fence {
    pub state: usize,
    pub is_high: bool,
    /// Encloses the level.
    pub level: Interval,
    /// The `safe` bound of which it is an end.
    pub bound: Option<usize>,
    /// Whether all solutions are within it now.
    pub holds: bool,
}

impl Fence {
    fn is_clear_of(&self, range: Interval) -> bool {
        if self.is_high { range.high() <= self.level.low() } else { range.low() >= self.level.high() }
    }

    /// The part of a range that is within the fence.
    pub fn cut(&self, range: Interval) -> Interval {
        match self.is_high {
            true => Interval::new(range.low(), -larger(-range.high(), -self.level.high())),
            false => Interval::new(larger(range.low(), self.level.low()), range.high()),
        }
    }
}

/// All the fences of a system, at time 0.
pub fn at_start(system: &System) -> Vec<Fence> {
    let mut fences = Vec::new();
    for is_high in [false, true] {
        for (state, axis) in system.initial.axes.iter().enumerate() {
            let fence = Fence { state, is_high, level: Interval::ZERO, bound: None, holds: false };
            fences.push(Fence { holds: fence.is_clear_of(axis.range), ..fence });
        }
        for (k, bound) in system.safe.iter().enumerate() {
            let (end, holds) = (bound.ends[usize::from(is_high)], bound.holds_at_start[usize::from(is_high)]);
            fences.extend(bound.state.zip(end).map(|(state, level)| Fence {
                state,
                is_high,
                level,
                bound: Some(k),
                holds,
            }));
        }
    }
    fences
}

/// The part of a box that is within the fences that hold.
pub fn cut(fences: &[Fence], states: &[Interval]) -> Vec<Interval> {
    let mut states = states.to_vec();
    fences.iter().filter(|fence| fence.holds).for_each(|fence| states[fence.state] = fence.cut(states[fence.state]));
    states
}

/// Encloses every node of the step's tape on a box of states.
fn enclose(site: Site, states: &[Interval]) -> Vec<Interval> {
    let Site { system, place, meter, .. } = site;
    let (tape, mut values) = (place.tape(system), Vec::new());
    let variables: Vec<Interval> =
        states.iter().copied().chain(system.uncertain.iter().map(|each| each.range)).collect();
    meter.charge(tape.nodes.iter().map(|node| 2 * cost(node.op) as u64).sum::<u64>() + variables.len() as u64);
    if meter.is_full() {
        return vec![Interval::UNDEFINED; tape.nodes.len()];
    }
    tape.enclose(place.times(), place.inputs(system), &variables, &mut values);
    values
}

/// Keeps the fences that hold throughout a step, in which the solutions stay in the box `states`.
pub fn follow_flow(site: Site, fences: &mut [Fence], states: &[Interval]) {
    let tape = &site.system.dynamics;
    let is_in_doubt = |fence: &Fence| fence.holds && !fence.is_clear_of(states[fence.state]);
    fences.iter_mut().for_each(|fence| fence.holds |= fence.is_clear_of(states[fence.state]));
    if !fences.iter().any(is_in_doubt) {
        return;
    }
    let direction = vec![Interval::ONE; states.len() + site.system.uncertain.len()];
    let is_lipschitz =
        tape.derivative(&enclose(site, states), Interval::ZERO, &direction).iter().all(|slope| slope.is_defined());
    loop {
        let (within, mut is_settled) = (cut(fences, states), true);
        for fence in fences.iter_mut().filter(|fence| is_in_doubt(fence)) {
            let mut face = within.clone();
            face[fence.state] = fence.level;
            let speed = enclose(site, &face)[tape.outputs[fence.state]];
            fence.holds = is_lipschitz && if fence.is_high { speed.high() <= 0.0 } else { speed.low() >= 0.0 };
            is_settled &= fence.holds;
        }
        if is_settled {
            return;
        }
    }
}

/// Keeps the fences that hold after a jump from the box `before` to the box `after`.
pub fn follow_jump(site: Site, fences: &mut [Fence], before: &[Interval], after: &[Interval]) {
    let (tape, values) = (site.place.tape(site.system), enclose(site, &cut(fences, before)));
    for fence in fences {
        let node = tape.outputs[fence.state];
        let is_kept = fence.holds && tape.nodes[node].op == Op::Variable(fence.state);
        fence.holds = is_kept || fence.is_clear_of(values[node]) || fence.is_clear_of(after[fence.state]);
    }
}

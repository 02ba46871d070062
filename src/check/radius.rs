//! The radius of a periodic tube that is known by boxes, about the middle of those boxes at each time.

use super::findings::Slab;
use crate::arith::{Interval, larger};

/// An upper bound on the Euclidean distance from the middle of a box to its corners.
pub fn of_box(states: &[Interval]) -> f64 {
    let halves = states.iter().map(|range| (Interval::point(range.high()) - range.low()) * 0.5);
    halves.map(Interval::square).sum::<Interval>().sqrt_of_square().high()
}

/// The largest radius, at any time, of the box around the slabs of that time. It is NaN if there are none.
/// A slab with equal ends lies between two jumps, and no time passes in it.
pub fn of_slabs(slabs: &[Slab]) -> f64 {
    let mut lasting: Vec<&Slab> = slabs.iter().filter(|slab| slab.during[0] != slab.during[1]).collect();
    lasting.sort_by_key(|slab| slab.segment);
    let segments = lasting.chunk_by(|a, b| a.segment == b.segment).map(|slabs| {
        let mut times: Vec<f64> = slabs.iter().flat_map(|slab| slab.during).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        widest(slabs, &times, None)
    });
    segments.reduce(larger).unwrap_or(f64::NAN)
}

/// The largest radius between the first and the last of `times`, which hold every end of a slab that lies
/// between those two. `around` holds the other slabs that last all that time. Halving the times visits each
/// slab only a few times on each level.
fn widest(slabs: &[&Slab], times: &[f64], mut around: Option<Vec<Interval>>) -> f64 {
    let (from, to) = (times[0], times[times.len() - 1]);
    let mut partial = Vec::new();
    for &slab in slabs.iter().filter(|slab| slab.during[0] < to && from < slab.during[1]) {
        if slab.during[0] <= from && to <= slab.during[1] {
            let hull = around.get_or_insert_with(|| slab.states.clone());
            hull.iter_mut().zip(&slab.states).for_each(|(range, &other)| *range = range.hull(other));
        } else {
            partial.push(slab);
        }
    }
    if partial.is_empty() || times.len() <= 2 {
        return around.map_or(f64::NAN, |states| of_box(&states));
    }
    let middle = times.len() / 2;
    larger(widest(&partial, &times[..=middle], around.clone()), widest(&partial, &times[middle..], around))
}

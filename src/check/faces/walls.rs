//! Walls: fixed bounds on states, such as `x >= 0`, along which a solution may slide.
//!
//! Suppose that the field does not point outwards on a wall, and is Lipschitz there. A solution's distance beyond the
//! walls then grows at most in proportion to itself, so by Grönwall's lemma it stays 0. Without the Lipschitz
//! condition, `x' = sqrt(x)` could leave 0.

use super::bisect::Locus;
use super::conditions::{Judge, Maps};
use super::polynomial::{Affine, Polynomial};
use super::quantity::Quantity;
use super::region::Region;
use crate::arith::Interval;
use crate::certificate::Span;
use crate::certificate::faces::{Wall, limits};
use crate::check::Reason;
use crate::check::findings::Findings;
use crate::check::rejection::length_is;
use crate::check::work::Work;
use crate::problem::System;

/// Each wall: its state, its place, and its function as a face.
pub fn each(walls: &[Wall]) -> impl Iterator<Item = (usize, f64, Affine)> {
    let wall = |state: usize, place: f64, outwards: f64| {
        let terms = vec![(state, Polynomial::constant(outwards))];
        (state, place, Affine { terms, offset: Polynomial::constant(-outwards * place) })
    };
    let pair = move |(state, &[low, high]): (usize, &Wall)| {
        [low.map(|place| wall(state, place, -1.0)), high.map(|place| wall(state, place, 1.0))]
    };
    walls.iter().enumerate().flat_map(pair).flatten()
}

/// The part of a range between a state's walls. It is undefined if there is none.
pub fn clip(range: Interval, [low, high]: Wall) -> Interval {
    range.intersection(Interval::new(low.unwrap_or(f64::MIN), high.unwrap_or(f64::MAX)))
}

/// Shows that solutions start within the walls, and that none crosses one from a box of states within them.
pub fn check(judge: &Judge, system: &System, walls: &[Wall], states: &[Interval]) -> Result<(), Reason> {
    let holds = |region: &Region, quantity: Quantity| {
        Reason::NotHeld.unless(judge.doubt(region, Locus::Whole, &quantity)?.is_none())
    };
    each(walls).try_for_each(|(.., wall)| holds(&Region::initial(system), Quantity::affine(wall)))?;
    for (k, segment) in system.segments.iter().enumerate() {
        let region = |end: f64| Region::of_box(system, Span(k, 0.0, end), states.iter().copied());
        for &jump in &segment.jumps {
            each(walls)
                .try_for_each(|(.., wall)| holds(&region(0.0), Quantity::after(&judge.maps.jumps[jump][0], &wall)))?;
        }
        judge.check_walls(system, walls, &region(1.0))?;
    }
    Ok(())
}

/// The findings of an argument, with each state cut off at its walls.
pub fn verify(system: &System, walls: &[Wall], findings: Findings, work: &Work) -> Result<Findings, Reason> {
    length_is("walls", walls.len(), system.states.len())?;
    let mut findings = findings.completed(system);
    for ((range, &wall), name) in findings.always.iter_mut().zip(walls).zip(&system.states) {
        *range = clip(*range, wall);
        Reason::Unbounded(name.clone()).unless(range.is_defined())?;
    }
    let judge = Judge { maps: &Maps::new(system, false, work)?, boxes: limits::BOXES, work };
    check(&judge, system, walls, &findings.always[..walls.len()])?;
    Ok(findings)
}

//! Finds the fixed bounds that no solution crosses, such as `x >= 0`.

use super::Found;
use super::survey::Survey;
use crate::arith::Interval;
use crate::certificate::faces::{Wall, Walled};
use crate::certificate::{Argument, Span, limits};
use crate::check::faces::bisect::Locus;
use crate::check::faces::conditions::{Judge, Maps};
use crate::check::faces::quantity::Quantity;
use crate::check::faces::region::Region;
use crate::check::faces::walls::{self, clip};
use crate::check::work::Work;
use crate::problem::System;

/// The boxes in which a wall must be shown.
const BOXES: usize = 200;

/// Where a state may have a wall, from the innermost: at the ends of its `safe` bounds, and at 0 and 1.
fn candidates(system: &System, state: usize) -> [Vec<f64>; 2] {
    let start = system.initial.axes[state].range;
    [(0, -1.0, start.low()), (1, 1.0, start.high())].map(|(side, outwards, start)| {
        let ends = system.safe.iter().filter(|bound| bound.state == Some(state)).filter_map(|bound| bound.ends[side]);
        let exact = ends.filter(|end| end.low() == end.high()).map(Interval::low);
        let mut places: Vec<f64> = exact.chain([0.0, 1.0]).filter(|place| outwards * (place - start) >= 0.0).collect();
        places.sort_by(|a, b| (outwards * a).total_cmp(&(outwards * b)));
        places
    })
}

/// The walls that together hold on a box of states, once it is cut off at them. Each that fails gives way to the next.
fn within(system: &System, maps: &Maps, states: &[Interval]) -> Vec<Wall> {
    let judge = Judge { maps, boxes: BOXES, work: &Work::new(limits::WORK) };
    let mut places: Vec<[Vec<f64>; 2]> = (0..states.len()).map(|state| candidates(system, state)).collect();
    for (places, range) in places.iter_mut().zip(states) {
        places.iter_mut().for_each(|places| places.retain(|place| range.low() <= *place && *place <= range.high()));
    }
    loop {
        let walls: Vec<Wall> =
            places.iter().map(|places| places.each_ref().map(|places| places.first().copied())).collect();
        let clipped = || states.iter().zip(&walls).map(|(&range, &wall)| clip(range, wall));
        let mut is_settled = true;
        for (state, place, wall) in walls::each(&walls) {
            let holds = system.segments.iter().enumerate().all(|(k, segment)| {
                let region = |end: f64| Region::of_box(system, Span(k, 0.0, end), clipped());
                let after = |&jump: &usize| {
                    judge.doubt(&region(0.0), Locus::Whole, &Quantity::after(&maps.jumps[jump][0], &wall))
                };
                let flow = judge.leak(&region(1.0), Locus::Slice(state, place.into()), &wall);
                segment.jumps.iter().map(after).chain([flow]).all(|doubt| doubt == Ok(None))
            });
            if !holds {
                places[state][usize::from(wall.terms[0].1.at(Interval::ZERO).low() > 0.0)].remove(0);
                is_settled = false;
            }
        }
        if is_settled {
            return walls;
        }
    }
}

/// The walls of a system, and a wide box within them on which they hold. Of two such boxes, that with more walls is taken.
pub(super) fn find(system: &System, maps: &Maps, survey: &Survey) -> (Vec<Wall>, Vec<Interval>) {
    let with_room = |room: f64| {
        let widened =
            survey.reach.iter().zip(&survey.scales).map(|(&reach, scale)| reach + Interval::within(room * scale));
        let states: Vec<Interval> = widened.collect();
        let walls = within(system, maps, &states);
        let states = states.iter().zip(&walls).map(|(&range, &wall)| clip(range, wall)).collect();
        (walls, states)
    };
    let [wide, narrow] = [4.0, 0.5].map(with_room);
    let count = |walls: &[Wall]| walls.as_flattened().iter().flatten().count();
    if count(&narrow.0) > count(&wide.0) { narrow } else { wide }
}

/// Whether some wall holds within these ranges of the states, and cuts something off them.
pub fn has_walls(system: &System, ranges: &[Interval]) -> bool {
    let cuts = |walls: Vec<Wall>| ranges.iter().zip(walls).any(|(&range, wall)| clip(range, wall) != range);
    Maps::new(system, false, &Work::new(limits::WORK)).is_ok_and(|maps| cuts(within(system, &maps, ranges)))
}

/// An argument by any rule, with walls added if they hold and cut something off its ranges.
pub fn walled(system: &System, found: Found) -> Found {
    let work = Work::new(limits::WORK);
    let ranges = &found.findings.always[..system.states.len()];
    let Ok(maps) = Maps::new(system, false, &work) else { return found };
    let walls = within(system, &maps, ranges);
    if ranges.iter().zip(&walls).all(|(&range, &wall)| clip(range, wall) == range) {
        return found;
    }
    match walls::verify(system, &walls, found.findings.clone(), &Work::new(limits::WORK / 100)) {
        Ok(findings) => {
            Found { argument: Argument::Walled(Box::new(Walled { walls, argument: found.argument })), findings }
        }
        Err(_) => found,
    }
}

//! The objective over one period, along every way that a solution can take through the steps.

use std::cmp::Ordering;

use super::figures::range;
use super::graph::Graph;
use super::polytope::{Moment, Polytope};
use super::route::{Phase, Route};
use crate::arith::Interval;
use crate::check::Reason;
use crate::check::work::Work;
use crate::problem::{Goal, System};

/// A step's integral is enclosed on this many equal parts of it.
const PARTS: u8 = 8;

/// Encloses the integral of a graph's one output over a step.
fn integral(polytope: &Polytope, graph: &Graph, work: &Work) -> Result<Interval, Reason> {
    if polytope.step.jump.is_some() {
        return Ok(Interval::ZERO);
    }
    work.spend(polytope.cost())?;
    let mut region = polytope.region(Moment::During);
    let mut sum = Interval::ZERO;
    for k in 0..PARTS {
        region.sides[region.clock.variable] = Interval::new(k.into(), (k + 1).into()) / f64::from(PARTS);
        sum = sum + range(&region, graph, work)?;
    }
    Ok(sum * region.clock.length / f64::from(PARTS))
}

/// Encloses the distance of some states from their goals, at the end of a step.
fn distance(polytope: &Polytope, goals: &[(usize, Interval)]) -> Interval {
    let sides = polytope.sides(Moment::End, 0.0);
    goals.iter().map(|&(state, goal)| (sides[state] - goal).square()).sum::<Interval>().sqrt_of_square()
}

/// The objective over the first period, and over each period after the entry, which bounds it over a lap too.
/// With an objective, every step is entered at its own phase.
pub fn ranges(system: &System, route: &Route, work: &Work) -> Result<[Interval; 2], Reason> {
    let Some(goal) = &system.objective else { return Ok([Interval::UNDEFINED; 2]) };
    let graph = if let Goal::Mean { value, .. } = goal { Some(Graph::of_tape(value, None, work)?) } else { None };
    let stops = &route.stops;
    let starts_period =
        |Phase(segment, jumps, share)| segment % system.segments.len() == 0 && jumps == 0 && share == 0.0;
    let mut order: Vec<usize> = (0..stops.len()).collect();
    order.sort_by(|&a, &b| stops[a].phases[0].partial_cmp(&stops[b].phases[0]).unwrap_or(Ordering::Equal));

    // Within a period, each exit leads to a later phase. So a step's sum is complete when its turn comes.
    let over_period = |starts: Vec<usize>| {
        let widen = |sum: &mut Option<Interval>, more: Interval| *sum = Some(sum.map_or(more, |sum| sum.hull(more)));
        let (mut sums, mut found) = (vec![None; stops.len()], None);
        starts.into_iter().for_each(|k| sums[k] = Some(Interval::ZERO));
        for &k in &order {
            let (stop, Some(mut sum)) = (&stops[k], sums[k]) else { continue };
            if let Some(graph) = &graph {
                sum = sum + integral(&stop.polytope, graph, work)?;
            }
            match goal {
                _ if !starts_period(stop.phases[1]) => {
                    stop.exits.iter().for_each(|exit| widen(&mut sums[exit.to], sum))
                }
                Goal::Mean { .. } => widen(&mut found, sum / system.period),
                Goal::Reach(goals) => widen(&mut found, distance(&stop.polytope, goals)),
            }
        }
        Ok::<_, Reason>(found)
    };
    let first = over_period(route.entry.iter().map(|exit| exit.to).collect())?;
    let recurrent = (0..stops.len()).filter(|&k| stops[k].is_recurrent() && starts_period(stops[k].phases[0]));
    // Only with a horizon does nothing recur.
    let late = over_period(recurrent.collect())?.or(first);
    Ok([first, late].map(|range| range.unwrap_or(Interval::UNDEFINED)))
}

//! The ranges and times that follow once every solution is known to keep to a route.

use rayon::prelude::*;

use super::bisect::{Aim, Locus, bound};
use super::conditions::Judge;
use super::graph::Graph;
use super::objective;
use super::polynomial::{Affine, Polynomial};
use super::polytope::{Moment, Polytope};
use super::quantity::Quantity;
use super::region::Region;
use super::route::{Route, Stop, time};
use crate::arith::{Interval, larger};
use crate::check::Reason;
use crate::check::box_range::width;
use crate::check::findings::Findings;
use crate::check::work::Work;
use crate::problem::{Bound, Scope, System};

/// Each end of a quantity's range may be too far out by this share of its plain enclosure's width.
const TOLERANCE: f64 = 1e-3;
/// The boxes for one end of a range. With fewer it is only wider.
const RANGE_BOXES: usize = 60;
/// The boxes for showing a bound that the range does not show, or that the quantity is defined.
const BOUND_BOXES: usize = 2_000;

/// The one output of a graph, times a sign.
fn signed(graph: &Graph, sign: f64) -> Quantity<'_> {
    Quantity::new(graph, Affine::constant(Polynomial::ZERO), &[(0, Polynomial::constant(sign))])
}

/// Encloses the one output of a graph in a region. It is undefined unless the output is shown to be defined there.
pub fn range(region: &Region, graph: &Graph, work: &Work) -> Result<Interval, Reason> {
    let high = |sign: f64| {
        let quantity = signed(graph, sign);
        work.spend(quantity.cost() as u64)?;
        let plain = quantity.enclose(&region.clock, &region.sides).range;
        let (tolerance, boxes) =
            if plain.is_defined() { (TOLERANCE * width(plain), RANGE_BOXES) } else { (0.0, BOUND_BOXES) };
        let level = bound(region, Locus::Whole, &quantity, Aim::Within(tolerance), boxes, work)?;
        // `f64::min` passes over an undefined bound. An empty region has any range.
        Ok::<_, Reason>(level.unwrap_or(f64::NAN).min(plain.high()).max(plain.low()))
    };
    let (low, high) = (-high(-1.0)?, high(1.0)?);
    Ok(Interval::point(low).hull(high.into()))
}

/// The range of a bound's quantity in a region, with a second try at each end that passes the bound.
fn range_against(region: &Region, requirement: &Bound, graph: &Graph, work: &Work) -> Result<Interval, Reason> {
    let found = range(region, graph, work)?;
    let end = |sign: f64, found_end: f64, wanted: f64| {
        let is_near = found_end > wanted && found_end - wanted < 0.1 * width(found);
        let is_shown = is_near
            && bound(region, Locus::Whole, &signed(graph, sign), Aim::AtMost(wanted), BOUND_BOXES, work)?.is_ok();
        Ok::<_, Reason>(if is_shown { wanted } else { found_end })
    };
    Ok(Interval::new(-end(-1.0, -found.low(), -requirement.low)?, end(1.0, found.high(), requirement.high)?))
}

/// Each state and then the quantity of each bound, in a polytope.
fn ranges(
    polytope: &Polytope,
    moment: Moment,
    bounds: &[(&Bound, Graph)],
    work: &Work,
) -> Result<Vec<Interval>, Reason> {
    /// The work charged for keeping a range, which is far above its time so that it bounds memory too.
    const RANGE_COST: usize = 200;
    work.spend(polytope.cost() + (RANGE_COST * bounds.len()) as u64)?;
    let (mut all, mut region) = (polytope.sides(moment, 0.0), None);
    for (requirement, graph) in bounds {
        all.push(match requirement.state {
            Some(state) => all[state],
            None => range_against(region.get_or_insert_with(|| polytope.region(moment)), requirement, graph, work)?,
        });
    }
    Ok(all)
}

/// Whether no solution passes one end of a bound on a state during a step, having kept to it before. That end is a real
/// number within `end`, and the state does not move outwards just beyond it.
fn turns_back(judge: &Judge, stop: &Stop, state: usize, outwards: f64, end: Interval) -> Result<bool, Reason> {
    let region = stop.polytope.region(Moment::During);
    judge.work.spend(stop.polytope.cost())?;
    let terms = vec![(state, Polynomial::constant(outwards))];
    let face = Affine { terms, offset: Polynomial::constant(-(end * outwards).low()) };
    let Some([jump, increments]) = judge.maps.jump(&stop.polytope) else {
        let beyond = end + Interval::point(outwards * super::region::THICKNESS).hull(Interval::ZERO);
        return Ok(judge.leak(&region, Locus::Slice(state, beyond), &face)?.is_none());
    };
    Ok(judge.doubt(&region, Locus::Whole, &Quantity::rise(increments, &face))?.is_none()
        || judge.doubt(&region, Locus::Whole, &Quantity::after(jump, &face))?.is_none())
}

/// Whether the ends of a `safe` bound hold because solutions start within them and always turn back.
fn starts_and_stays(judge: &Judge, route: &Route, requirement: &Bound, always: Interval) -> Result<[bool; 2], Reason> {
    let judge = Judge { boxes: BOUND_BOXES, ..*judge };
    let mut holds = [requirement.low <= always.low(), always.high() <= requirement.high];
    for (side, outwards) in [-1.0, 1.0].into_iter().enumerate() {
        if let (false, true, Some(state), Some(end)) =
            (holds[side], requirement.holds_at_start[side], requirement.state, requirement.ends[side])
        {
            let mut verdicts = route.stops.iter().map(|stop| turns_back(&judge, stop, state, outwards, end));
            holds[side] = verdicts.find(|verdict| *verdict != Ok(true)).unwrap_or(Ok(true))?;
        }
    }
    Ok(holds)
}

fn hull<'a>(count: usize, lists: impl Iterator<Item = &'a Vec<Interval>>) -> Vec<Interval> {
    let widen = |ours: Vec<Interval>, theirs: Vec<Interval>| ours.iter().zip(theirs).map(|(a, b)| a.hull(b)).collect();
    lists.map(|list| list[..count].to_vec()).reduce(widen).unwrap_or(vec![Interval::UNDEFINED; count])
}

/// All the findings but convergence.
pub fn findings<'a>(system: &'a System, periods: u32, route: &Route, judge: &Judge) -> Result<Findings, Reason> {
    let (work, stops, is_horizon) = (judge.work, &route.stops, system.scope == Scope::Horizon);
    let with_graph = |requirement: &'a Bound| Ok((requirement, Graph::of_tape(&requirement.value, None, work)?));
    let bounds = system.safe.iter().chain(&system.target).map(with_graph).collect::<Result<Vec<_>, Reason>>()?;
    let (states, first_target) = (system.states.len(), system.states.len() + system.safe.len());
    let needed = if is_horizon { &bounds[..system.safe.len()] } else { &bounds[..] };
    let during = stops.par_iter().map(|stop| ranges(&stop.polytope, Moment::During, needed, work));
    let during = during.collect::<Result<Vec<_>, _>>()?;
    let always = hull(first_target, during.iter());

    let late = if is_horizon {
        let last = stops.iter().filter(|stop| stop.exits.is_empty());
        let at_end =
            last.map(|stop| ranges(&stop.polytope, Moment::End, &bounds, work)).collect::<Result<Vec<_>, _>>()?;
        hull(states + bounds.len(), at_end.iter())
    } else {
        let recurrent = stops.iter().zip(&during).filter(|(stop, _)| stop.is_recurrent());
        hull(states + bounds.len(), recurrent.map(|(_, ranges)| ranges))
    };
    let target_times = |(k, requirement): (usize, &Bound)| {
        let holds = |ranges: &[Interval]| [requirement.low <= ranges[k].low(), ranges[k].high() <= requirement.high];
        [0, 1].map(|side| match is_horizon {
            true if holds(&late)[side] => 0.0,
            true => f64::INFINITY,
            false => {
                let broken = stops.iter().zip(&during).filter(|(_, ranges)| !holds(ranges)[side]);
                time(system, broken.map(|(stop, _)| stop.until).fold(0.0, larger))
            }
        })
    };
    let safe =
        system.safe.iter().zip(&always[states..]).map(|(bound, &range)| starts_and_stays(judge, route, bound, range));
    let entry = stops.iter().filter(|stop| !stop.is_recurrent()).map(|stop| stop.until).fold(0.0, larger);
    let laps = (entry.ceil() as u64).div_ceil(system.segments.len() as u64 * u64::from(periods));
    Ok(Findings {
        safe: safe.collect::<Result<_, _>>()?,
        target: (first_target..).zip(&system.target).map(target_times).collect(),
        periods,
        entry_laps: if is_horizon { 0 } else { laps },
        objective: objective::ranges(system, route, work)?,
        convergence: None,
        always,
        late,
    })
}

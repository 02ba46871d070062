//! Rule `faces`: tubes of moving polytopes, as `docs/rule-faces.md` specifies them.
//!
//! Read from the top down. [`route`] orders the steps, and [`polytope`] says what set each stands for. [`conditions`]
//! states the inequalities that keep solutions in those sets, [`gaps`] those that make them converge, and [`figures`]
//! and [`objective`] what follows. Each inequality is a [`quantity`] on a [`region`], which [`bisect`] bounds.
//! [`walls`] adds fixed bounds to an argument by any rule.

pub mod adjoint;
pub mod bisect;
pub mod conditions;
mod figures;
pub mod gaps;
pub mod graph;
mod objective;
pub mod polynomial;
pub mod polytope;
pub mod quantity;
pub mod region;
pub mod route;
pub mod rows;
pub mod simplex;
mod terms;
pub mod walls;

use rayon::prelude::*;

use super::findings::Findings;
use super::work::Work;
use super::{Reason, Rejection};
use crate::certificate::faces::{Faces, limits};
use crate::problem::System;
use conditions::{Judge, Maps};
use gaps::Gaps;
use polytope::{Moment, Polytope};
use region::Region;
use route::{Exit, Route, Stop};

/// What an argument by this rule shows of every solution of `system`.
pub fn verify(system: &System, proof: &Faces, work: &Work) -> Result<Findings, Rejection> {
    derive(system, proof, work, true)
}

/// What [`verify`] gives if the inequalities hold. It is for the search, which has shown them step by step.
#[cfg(feature = "full")]
pub fn foresee(system: &System, proof: &Faces, work: &Work) -> Result<Findings, Rejection> {
    derive(system, proof, work, false)
}

fn derive(system: &System, proof: &Faces, work: &Work, is_checked: bool) -> Result<Findings, Rejection> {
    let route = Route::new(system, proof, work)?;
    let maps = Maps::new(system, false, work).map_err(|reason| reason.at("the tubes"))?;
    let judge = Judge { maps: &maps, boxes: limits::BOXES, work };
    if is_checked {
        check_exits(&judge, &route, &Region::initial(system), None, &route.entry)
            .map_err(|reason| reason.at("the entry"))?;
        let at_stop =
            |stop: &Stop| check_stop(&judge, &route, stop).map_err(|reason| reason.at(route::name(stop.place)));
        route.stops.par_iter().map(at_stop).find_first(Result::is_err).unwrap_or(Ok(()))?;
    }
    let mut findings =
        figures::findings(system, proof.periods, &route, &judge).map_err(|reason| reason.at("the ranges"))?;
    if let Some(tube) = &proof.gaps {
        let at_gaps = |reason: Reason| reason.at("the gaps");
        let maps = Maps::new(system, true, work).map_err(at_gaps)?;
        let judge = Judge { maps: &maps, ..judge };
        let gaps = Gaps::new(&route, tube, system.segments.len() * proof.periods as usize, &judge).map_err(at_gaps)?;
        if is_checked {
            gaps.check(&judge)?;
        }
        findings.convergence = Some(gaps.convergence(&judge).map_err(at_gaps)?);
    }
    Ok(findings)
}

/// Shows that a solution in a step's first section stays in its polytope, and goes on in the first section of another.
fn check_stop(judge: &Judge, route: &Route, Stop { polytope, exits, .. }: &Stop) -> Result<(), Reason> {
    judge.work.spend(2 * polytope.cost())?;
    if polytope.step.jump.is_none() {
        judge.check_flow(polytope, &polytope.region(Moment::During))?;
    }
    check_exits(judge, route, &polytope.region(Moment::End), Some(polytope), exits)
}

fn check_exits(
    judge: &Judge,
    route: &Route,
    set: &Region,
    from: Option<&Polytope>,
    exits: &[Exit],
) -> Result<(), Reason> {
    exits.iter().try_for_each(|Exit { cuts, to }| {
        let part = set.clone().cut(cuts.iter().cloned());
        judge.work.spend(part.cost())?;
        Reason::NotHeld.unless(judge.misses(&part, from, &route.stops[*to].polytope)?.is_empty())
    })
}

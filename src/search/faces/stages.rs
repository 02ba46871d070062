//! The order in which tubes are tried, at each level of effort.

use std::cell::LazyCell;
use std::time::Instant;

use super::chains::Ladder;
use super::plan::{Outline, Planner, loss, shortfall, together};
use super::template::{Knowledge, Shape};
use super::{Found, coordinates};
use crate::certificate::{Argument, Recast};
use crate::check::decide::requirements;
use crate::check::findings::Findings;
use crate::check::recast;
use crate::problem::recast::Coordinate;
use crate::problem::{Scope, System};

/// One way to build a tube.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub shape: Shape,
    pub precision: f64,
    /// For a union, the boxes of its grid across each state.
    pub grid: Option<usize>,
}

/// A plan, and how far the constants may be split for it.
pub struct Stage {
    pub plan: Plan,
    /// Whether it takes the logarithms of populations. If so, it is passed over for a system that has none.
    pub is_recast: bool,
    /// How often a cell may be halved.
    pub depth: usize,
    /// The most faces that one tube may draft, and that all the rehearsals may.
    pub tube_budget: usize,
    pub budget: usize,
}

const fn fixed(precision: f64) -> Plan {
    Plan { shape: Shape::Fixed, precision, grid: None }
}

const fn fan(fineness: usize, precision: f64) -> Plan {
    Plan { shape: Shape::Fan(fineness), precision, grid: None }
}

const fn union(fineness: usize, precision: f64, boxes: usize) -> Plan {
    Plan { shape: Shape::Fan(fineness), precision, grid: Some(boxes) }
}

/// The number of levels of effort.
pub const EFFORTS: usize = 3;

#[rustfmt::skip]
const STAGES: [&[Stage]; EFFORTS] = [
    &[
        Stage { plan: fixed(4e-3),         is_recast: false, depth: 4, tube_budget: 15_000,  budget: 60_000 },
        Stage { plan: fan(3, 1e-2),        is_recast: true,  depth: 0, tube_budget: 15_000,  budget: 15_000 },
        Stage { plan: fan(3, 1e-2),        is_recast: false, depth: 0, tube_budget: 20_000,  budget: 25_000 },
    ],
    &[
        Stage { plan: fixed(2e-3),         is_recast: false, depth: 8, tube_budget: 40_000,  budget: 150_000 },
        Stage { plan: fan(4, 5e-3),        is_recast: true,  depth: 3, tube_budget: 25_000,  budget: 150_000 },
        Stage { plan: fan(5, 3e-3),        is_recast: false, depth: 2, tube_budget: 50_000,  budget: 100_000 },
        Stage { plan: union(3, 6e-3, 14),  is_recast: false, depth: 0, tube_budget: 200_000, budget: 200_000 },
    ],
    &[
        Stage { plan: fixed(3e-4),         is_recast: false, depth: 9, tube_budget: 80_000,  budget: 400_000 },
        Stage { plan: fan(8, 2e-3),        is_recast: true,  depth: 3, tube_budget: 80_000,  budget: 200_000 },
        Stage { plan: fan(10, 1e-3),       is_recast: false, depth: 2, tube_budget: 120_000, budget: 200_000 },
        Stage { plan: union(3, 4e-3, 24),  is_recast: false, depth: 0, tube_budget: 400_000, budget: 400_000 },
    ],
];

const LADDERS: [Ladder; 2] = [
    Ladder { generosities: &[1.0, 0.7, 0.5, 0.35], budget: 600_000 },
    Ladder { generosities: &[0.22, 0.12], budget: 800_000 },
];

/// The most states for which any tube is tried, and a union.
const MOST_STATES: usize = 40;
const UNION_STATES: usize = 3;

impl Plan {
    fn suits(self, system: &System) -> bool {
        let may_unite = system.states.len() <= UNION_STATES && system.scope != Scope::Convergence;
        self.shape.suits(system) && (self.grid.is_none() || may_unite)
    }
}

/// A system in some coordinates, which are the states' own if there are none.
struct Chart {
    coordinates: Option<Vec<Coordinate>>,
    system: System,
    knowledge: Knowledge,
}

impl Chart {
    fn new(coordinates: Option<Vec<Coordinate>>, system: System) -> Option<Self> {
        Some(Self { coordinates, knowledge: Knowledge::new(&system)?, system })
    }

    fn realize(&self, planner: Planner, outline: &Outline) -> Option<Found> {
        let found = planner.realize(&self.system, outline)?;
        let Some(coordinates) = self.coordinates.clone() else { return Some(found) };
        let findings = recast::findings(&self.system, &coordinates, found.findings);
        Some(Found { argument: Argument::Recast(Box::new(Recast { coordinates, argument: found.argument })), findings })
    }
}

/// Hands `accept` arguments by chains of faces, at the level of effort 0 or 1, until it takes one. Each meets the
/// problem's requirements together with what is `known`, but the checker may refuse it.
pub fn by_chains<T>(
    system: &System,
    effort: usize,
    known: Option<&Findings>,
    deadline: Instant,
    accept: impl FnMut(Found) -> Option<T>,
) -> Option<T> {
    LADDERS[effort.min(1)].climb(system, known, deadline, accept)
}

/// The best argument that a level of effort below [`EFFORTS`] finds. One that falls short of the problem's requirements, even
/// together with what is `known`, is given only if it is cheap or shows every bound. `system` has the period that the proof is
/// to use. The deadline only cuts the search off.
pub fn prove(system: &System, effort: usize, known: Option<&Findings>, deadline: Instant) -> Option<Found> {
    if system.states.len() > MOST_STATES {
        return None;
    }
    let is_converging = known.is_some_and(|known| known.convergence.is_some()) && system.scope == Scope::Convergence;
    let system = &System { scope: if is_converging { Scope::Bounds } else { system.scope }, ..system.clone() };
    let is_enough =
        |findings: &Findings| together(system, findings, known).is_some_and(|all| requirements(system, &all).is_ok());
    let plain = Chart::new(None, system.clone())?;
    let in_logarithms = LazyCell::new(|| {
        let coordinates = coordinates::choose(system, &plain.knowledge)?;
        let recast = system.recast(&coordinates)?;
        Chart::new(Some(coordinates), recast)
    });
    let mut short = Vec::new();
    for stage in STAGES[effort.min(EFFORTS - 1)].iter().filter(|stage| stage.plan.suits(system)) {
        let Some(chart) = (if stage.is_recast { in_logarithms.as_ref() } else { Some(&plain) }) else { continue };
        let planner = Planner { knowledge: &chart.knowledge, stage, deadline };
        // A union rehearses itself.
        if stage.plan.grid.is_some() {
            match chart.realize(planner, &Outline::Tube(stage.plan)) {
                Some(found) if is_enough(&found.findings) => return Some(found),
                _ => continue,
            }
        }
        let Some(forecast) = planner.rehearse(&chart.system) else { continue };
        let findings = match &chart.coordinates {
            Some(coordinates) => recast::findings(&chart.system, coordinates, forecast.findings),
            None => forecast.findings,
        };
        if is_enough(&findings) {
            if let Some(found) = chart.realize(planner, &forecast.outline).filter(|found| is_enough(&found.findings)) {
                return Some(found);
            }
        } else if stage.plan.shape == Shape::Fixed || shortfall(system, &findings) == 0.0 {
            short.push((loss(system, &findings), chart, planner, forecast.outline));
        }
    }
    let (_, chart, planner, outline) = short.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    chart.realize(planner, &outline)
}

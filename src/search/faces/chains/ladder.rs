//! Tries chains with more and more care.

use std::time::Instant;

use super::{Care, Chains};
use crate::certificate::Argument;
use crate::certificate::faces::Faces;
use crate::check::findings::Findings;
use crate::check::work::Work;
use crate::problem::{Scope, System};
use crate::search::faces::march::Manner;
use crate::search::faces::plan::{findings, shortfall, together};
use crate::search::faces::template::{Knowledge, Shape};
use crate::search::faces::{Found, gaps};

/// The most states, since the faces and the points on them grow with the square.
const MOST_STATES: usize = 10;
/// The most states for which speeds are taken on the faces.
const ON_FACES: usize = 3;
/// The shapes of a tube of gaps, its precision, and the most faces that it may draft.
const GAPS: ([Shape; 2], f64, usize) = ([Shape::Fixed, Shape::Fan(5)], 1e-3, 80_000);

/// One level of effort.
pub struct Ladder {
    pub generosities: &'static [f64],
    /// The most faces that all the rehearsals may draft.
    pub budget: u64,
}

impl Ladder {
    /// Hands `accept` arguments that meet the requirements together with what is `known`, until it takes one. The checker
    /// may not have seen them.
    pub fn climb<T>(
        &self,
        system: &System,
        known: Option<&Findings>,
        deadline: Instant,
        mut accept: impl FnMut(Found) -> Option<T>,
    ) -> Option<T> {
        let states = system.states.len();
        ((2..=MOST_STATES).contains(&states) && system.scope != Scope::Horizon).then_some(())?;
        let knowledge = &Knowledge::new(system)?;
        // With no tube of ellipsoids, the nonlinear terms are likely to be strong.
        let (drafted, is_on_faces) = (Work::new(self.budget), known.is_none() && states <= ON_FACES);
        let needs_gaps = system.scope == Scope::Convergence && known.is_none_or(|known| known.convergence.is_none());
        let is_bounded =
            |own: &Findings| together(system, own, known).is_some_and(|all| shortfall(system, &all) == 0.0);
        let bounded = |proof: &Faces| findings(system, proof).filter(is_bounded);
        let completed = |proof: Faces| {
            let bounded = bounded(&proof)?;
            let manner = Manner { precision: GAPS.1, is_checked: true, is_probed: true, budget: GAPS.2, deadline };
            let (proof, findings) = match needs_gaps {
                true => gaps::add(system, knowledge, &proof, &GAPS.0, manner, &mut 0)?,
                false => (proof, bounded),
            };
            Some(Found { argument: Argument::Faces(Box::new(proof)), findings })
        };
        for &generosity in self.generosities {
            let chains = Chains::new(system, knowledge, known, Care { generosity, is_on_faces }, deadline)?;
            if let Some(rehearsed) = chains.build(false, &drafted, deadline).filter(|proof| bounded(proof).is_some()) {
                // Speeds on the whole polytope nearly always suffice, so its steps are checked one by one only after a refusal.
                let hasty = Some(rehearsed).filter(|_| !is_on_faces && !needs_gaps);
                let checked = || chains.build(true, &Work::new(self.budget), deadline);
                let mut offer = |proof: Option<Faces>| accept(completed(proof?)?);
                if let Some(accepted) = offer(hasty).or_else(|| offer(checked())) {
                    return Some(accepted);
                }
            }
            drafted.spend(0).ok()?;
        }
        None
    }
}

//! Attempts at a proof in format version 2. An argument that falls short is kept, since another may supply the rest.

use std::time::Instant;

use super::seal::{allowed_scale, seal_argument};
use crate::Certified;
use crate::certificate::{Argument, Recast, limits};
use crate::check::decide::requirements;
use crate::check::findings::Findings;
use crate::check::work::Work;
use crate::check::{Reason, recast};
use crate::problem::{Scope, Statement, System};
use crate::search::faces;
use crate::search::found::Found;
use crate::search::polynomial::{self, Effort, Miss};
use crate::simulation::{short_lap, with_natural_period};

/// The most radians by which a lightly damped mode turns in a lap that the search chooses. The lap's map then varies
/// little with the constants.
const TURN: f64 = 2.0;
/// A wait in a funnel is a whole number of laps, so `settle_by` is to be at least so many laps away.
const LAPS_TO_SETTLE: f64 = 16.0;
/// The most bounds that each get a tube of their own.
const FOCUSES: usize = 4;

pub struct Pool<'a> {
    statement: &'a Statement,
    scale: f64,
    /// With `scale` times the problem's period.
    system: System,
    deadline: Instant,
    kept: Vec<Found>,
    /// Whether the first attempt by polynomials ran out of work, if it has been made.
    pub is_dear: Option<bool>,
    /// Whether polynomials have held the solutions, but too loosely for a bound.
    is_loose: bool,
    /// The levels of effort at which chains have been tried.
    chained: usize,
}

/// The scale of the period, where the problem leaves it free.
fn scale(system: &System, deadline: Instant) -> f64 {
    if !system.is_autonomous {
        return 1.0;
    }
    let lap = match system.scope {
        Scope::Convergence => short_lap(system, TURN, Some(deadline)),
        _ => with_natural_period(system, Some(deadline)).period.middle(),
    };
    let lap =
        system.settle_by.filter(|time| time.low() > 0.0).map_or(lap, |time| lap.min(time.middle() / LAPS_TO_SETTLE));
    allowed_scale(system, lap / system.period.middle())
}

impl<'a> Pool<'a> {
    pub fn new(statement: &'a Statement, system: &System, deadline: Instant) -> Self {
        let scale = scale(system, deadline);
        Self {
            statement,
            scale,
            system: system.with_scale(scale),
            deadline,
            kept: Vec::new(),
            is_dear: None,
            is_loose: false,
            chained: 0,
        }
    }

    /// All of some arguments together.
    fn joined(&self, members: &[&Found]) -> Option<Found> {
        let (work, (first, others)) = (Work::new(limits::WORK), members.split_first()?);
        let findings = others
            .iter()
            .try_fold(first.findings.clone(), |known, next| known.and(next.findings.clone(), &self.system, &work));
        let all = || Argument::All(members.iter().map(|member| member.argument.clone()).collect());
        let argument = if others.is_empty() { first.argument.clone() } else { all() };
        Some(faces::walled(&self.system, Found { argument, findings: findings.ok()? }))
    }

    fn suffices(&self, members: &[&Found]) -> Option<Found> {
        self.joined(members).filter(|found| requirements(&self.system, &found.findings).is_ok())
    }

    /// What all the arguments so far leave unproved, if there are any.
    pub fn unmet(&self) -> Option<Reason> {
        requirements(&self.system, &self.known()?).err()
    }

    /// The certificate, if this argument completes a proof. Those that it does not need are left out.
    fn offer(&mut self, found: Found) -> Option<Certified> {
        let mut members: Vec<&Found> = self.kept.iter().chain([&found]).collect();
        let Some(mut whole) = self.suffices(&members) else {
            self.kept.push(found);
            return None;
        };
        for k in (0..self.kept.len()).rev() {
            let fewer = [&members[..k], &members[k + 1..]].concat();
            if let Some(smaller) = self.suffices(&fewer) {
                (members, whole) = (fewer, smaller);
            }
        }
        seal_argument(self.statement, self.scale, whole.argument, whole.findings).ok()
    }

    /// What all the arguments so far show, if there are any.
    fn known(&self) -> Option<Findings> {
        self.joined(&self.kept.iter().collect::<Vec<_>>()).map(|found| found.findings)
    }

    pub fn by_faces(&mut self, effort: usize) -> Option<Certified> {
        self.offer(faces::prove(&self.system, effort, self.known().as_ref(), self.deadline)?)
    }

    /// By faces that follow the adjoint, aimed at what is still unproved.
    pub fn by_chains(&mut self, effort: usize) -> Option<Certified> {
        (std::mem::replace(&mut self.chained, effort + 1) <= effort).then_some(())?;
        let (system, known, deadline) = (self.system.clone(), self.known(), self.deadline);
        faces::by_chains(&system, effort, known.as_ref(), deadline, |found| self.offer(found))
    }

    /// If polynomials have been too loose, keeps what they can show, and leaves the rest to chains.
    pub fn by_tightening(&mut self, effort: Effort) -> Option<Certified> {
        self.is_loose.then_some(())?;
        let is_held = self.known().is_some_and(|known| known.convergence.is_some());
        (!is_held).then(|| self.by_polynomials(effort)).flatten().or_else(|| self.by_chains(0))
    }

    pub fn by_polynomials(&mut self, effort: Effort) -> Option<Certified> {
        let found = polynomial::prove(&self.system, effort, self.deadline);
        self.is_dear.get_or_insert(matches!(found, Err(Miss::Spent)));
        self.is_loose |= matches!(found, Ok(_) | Err(Miss::Short));
        self.offer(found.ok()?)
    }

    /// By polynomials in the logarithms of the populations, if the system has any.
    pub fn by_logarithms(&mut self, effort: Effort) -> Option<Certified> {
        let coordinates = faces::logarithms(&self.system)?;
        let system = self.system.recast(&coordinates)?;
        let Found { argument, findings } = polynomial::prove(&system, effort, self.deadline).ok()?;
        let findings = recast::findings(&system, &coordinates, findings);
        self.offer(Found { argument: Argument::Recast(Box::new(Recast { coordinates, argument })), findings })
    }

    /// By one more tube of polynomials for each bound that is still unproved, narrow towards it alone.
    pub fn by_focusing(&mut self, effort: Effort) -> Option<Certified> {
        let mut tried = Vec::new();
        while tried.len() < FOCUSES {
            let Reason::Unmet { name, .. } = self.unmet()? else { return None };
            let focus = self.system.safe.iter().chain(&self.system.target).position(|bound| bound.name == name);
            tried.push(focus.filter(|focus| !tried.contains(focus))?);
            if let Some(certified) = self.by_polynomials(Effort { focus, ..effort }) {
                return Some(certified);
            }
        }
        None
    }
}

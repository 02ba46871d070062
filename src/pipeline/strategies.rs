//! Goes down the table of strategies, until the checker accepts a proof or simulation refutes the claim.

use std::time::Instant;

use super::large;
use super::margin::scaled;
use super::pool::Pool;
use super::table::{FIRST_BALLS, Method, Persistence, STRATEGIES, Strategy, WITH_WALLS};
use super::tubes::{Recipe, Shape, Tubes};
use crate::certificate::limits;
use crate::diagnosis::{Hunt, Shortfall, explain, undefined_at_start};
use crate::problem::{Statement, System};
use crate::search::scene::Scene;
use crate::search::{faces, polynomial};
use crate::{Certified, Failure, FailureKind, Margin, Options, Rule};

/// The hunt may take the timeout divided by this. As much again is kept for finding a share of the constants that can be proved.
const HUNT_DIVISOR: u32 = 5;
/// Those shares, in the order in which they are tried.
const SHARES: [f64; 4] = [0.5, 0.25, 0.1, 0.01];
/// The most parts that the initial set is split into, without full persistence.
const BRIEF_CELLS: usize = 64;
/// Rule `adjoint` follows a linear system of more states than this better than a few parts could.
const MOST_STATES_TO_SPLIT: usize = 8;
/// A proof with walls ends the search if its radius is within the first factor of one without, and is kept within the second.
const AS_TIGHT: f64 = 1.02;
const WORTH_A_WALL: f64 = 1.5;

fn check_rule(system: &System, options: &Options) -> Result<(), Failure> {
    let Some(feature) = system.beyond_version_1().filter(|_| options.rule == Rule::Euler) else { return Ok(()) };
    let finding = format!("rule `euler` does not support {feature}");
    Err(Failure::new(FailureKind::BadRequest, finding, "leave out --rule, and the search chooses one that does"))
}

fn check_step(system: &System, options: &Options) -> Result<(), Failure> {
    let Some(step) = options.step else { return Ok(()) };
    let most = limits::EULER_WORK / (2 * (system.dynamics.nodes.len() + system.states.len())) as u64;
    if step > 0.0 && system.period.middle() / step <= most as f64 {
        return Ok(());
    }
    let finding = format!("the Euler step must be above 0, and cut a period into at most {most} steps");
    Err(Failure::new(FailureKind::BadRequest, finding, "choose a longer step, or leave the choice to the search"))
}

struct Search<'a> {
    statement: &'a Statement,
    system: &'a System,
    options: &'a Options,
    persistence: Persistence,
    deadline: Instant,
    hunt: Hunt<'a>,
    /// Each is made when it is first needed. Version 1 needs a cycle.
    tubes: Option<Option<Tubes<'a>>>,
    pool: Option<Pool<'a>>,
}

impl<'a> Search<'a> {
    fn pool(&mut self) -> &mut Pool<'a> {
        self.pool.get_or_insert_with(|| Pool::new(self.statement, self.system, self.deadline))
    }

    fn by_tubes(&mut self, mut recipe: Recipe) -> Option<Certified> {
        let Self { statement, system, options, deadline, .. } = *self;
        if self.persistence < Persistence::Full {
            recipe.cells = recipe.cells.min(BRIEF_CELLS);
        }
        let is_auto = options.rule == Rule::Auto;
        if is_auto && self.tubes.is_none() && system.states.len() > MOST_STATES_TO_SPLIT && large::is_exact(system) {
            recipe.cells = 1;
        }
        let scene = || Some(Scene::new(system, self.hunt.cycle(deadline)?.clone(), deadline));
        let tubes = self
            .tubes
            .get_or_insert_with(|| { scene }().map(|scene| Tubes::new(statement, options, scene)))
            .as_mut()?;
        let certified = tubes.attempt(recipe)?;
        let may_tighten = is_auto && !matches!(recipe.shape, Shape::Balls { .. });
        Some(if may_tighten { tubes.tighten(certified, FIRST_BALLS) } else { certified })
    }

    fn attempt(&mut self, method: Method) -> Result<Option<Certified>, Failure> {
        Ok(match method {
            Method::Tubes(recipe) => self.by_tubes(recipe),
            Method::Adjoint => large::prove(self.statement, self.system, self.deadline).ok(),
            Method::Polynomials(effort) => self.pool().by_polynomials(effort),
            Method::Logarithms(effort) => self.pool().by_logarithms(effort),
            Method::Focusing(effort) => self.pool().by_focusing(effort),
            Method::Faces(effort) => self.pool().by_faces(effort),
            Method::Chains(effort) => self.pool().by_chains(effort),
            Method::Tightening(effort) => self.pool().by_tightening(effort),
            Method::Hunt => {
                self.hunt.thorough(self.deadline.min(Instant::now() + self.options.timeout / HUNT_DIVISOR))?;
                None
            }
        })
    }

    fn is_due(&self, strategy: Strategy) -> bool {
        let is_dear = self.pool.as_ref().is_some_and(|pool| pool.is_dear == Some(true));
        Instant::now() <= self.deadline
            && strategy.from <= self.persistence
            && (self.persistence != Persistence::Candidate || strategy.suits_candidate(self.system))
            && strategy.suits(self.system, self.options.rule, is_dear)
    }

    fn run(&mut self) -> Result<Option<Certified>, Failure> {
        for strategy in STRATEGIES {
            if self.is_due(strategy)
                && let Some(certified) = self.attempt(strategy.method)?
            {
                let ranges = &certified.verdict.proved().always[..self.system.states.len()];
                let is_loose = matches!(strategy.method, Method::Tubes(_))
                    && self.options.rule == Rule::Auto
                    && strategy.from == Persistence::Quick
                    && faces::has_walls(self.system, ranges);
                return if is_loose { self.within_walls(certified).map(Some) } else { Ok(Some(certified)) };
            }
        }
        Ok(None)
    }

    /// Version 1 cannot say that a state stays at or above 0. So a proof of version 2 replaces it, if that is about as tight.
    fn within_walls(&mut self, loose: Certified) -> Result<Certified, Failure> {
        let (radius, mut best) = (loose.verdict.radius(), loose);
        let mut allowed = WORTH_A_WALL * radius;
        for method in WITH_WALLS {
            if Instant::now() <= self.deadline
                && allowed > AS_TIGHT * radius
                && let Some(certified) = self.attempt(method)?.filter(|found| found.verdict.radius() < allowed)
            {
                (allowed, best) = (certified.verdict.radius(), certified);
            }
        }
        Ok(best)
    }
}

/// A share of every constant's range for which a quick search proves the claim.
fn provable_share(statement: &Statement, options: &Options, deadline: Instant) -> Option<f64> {
    let is_proved = |&(k, share): &(usize, f64)| {
        // No share may use up the time of those after it.
        let left = deadline.saturating_duration_since(Instant::now());
        let deadline = deadline - if k + 1 < SHARES.len() { left / 2 } else { Default::default() };
        prove(&scaled(statement, Margin::Parameters, share), options, deadline, Persistence::Quick).is_ok()
    };
    SHARES.into_iter().enumerate().find(is_proved).map(|(_, share)| share)
}

/// Searches until `deadline`.
pub fn prove(
    statement: &Statement,
    options: &Options,
    deadline: Instant,
    persistence: Persistence,
) -> Result<Certified, Failure> {
    let system =
        &System::compile(statement).map_err(|fault| Failure::new(FailureKind::BadRequest, fault.to_string(), ""))?;
    check_rule(system, options)?;
    check_step(system, options)?;
    undefined_at_start(system)?;
    let mut hunt = Hunt::new(system);
    hunt.quick(deadline)?;
    if let Some(certified) = large::first(statement, system, options, &mut hunt, deadline)? {
        return Ok(certified);
    }
    let may_blame = persistence == Persistence::Full && system.constants > 0;
    let kept =
        if may_blame { deadline.saturating_duration_since(Instant::now()) / HUNT_DIVISOR } else { Default::default() };
    let mut search =
        Search { statement, system, options, persistence, deadline: deadline - kept, hunt, tubes: None, pool: None };
    if let Some(certified) = search.run()? {
        return Ok(certified);
    }
    let is_late = Instant::now() > search.deadline;
    let culprit = may_blame.then(|| polynomial::culprit(system, deadline)).flatten();
    let provable_share = may_blame.then(|| provable_share(statement, options, deadline)).flatten();
    let (unmet, setback) =
        (search.pool.and_then(|pool| pool.unmet()), search.tubes.flatten().and_then(|tubes| tubes.setback));
    // A constant is blamed only if narrower ranges did help.
    let shortfall = Shortfall { unmet, setback, culprit: provable_share.and(culprit), provable_share, is_late };
    Err(explain(&search.hunt, &shortfall, options))
}

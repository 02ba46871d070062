//! Tries each rule with more and more effort, until the checker accepts a proof or simulation refutes the claim.

use std::time::Instant;

use super::large;
use super::seal::seal;
use crate::certificate::limits;
use crate::check::{Rejection, Stage};
use crate::diagnosis::{Hunt, Shortfall, explain, undefined_at_start};
use crate::problem::{Statement, System};
use crate::search::ellipsoid::{Aim, Ellipsoids};
use crate::search::entry::Approach;
use crate::search::euler::{Balls, foreseen_radius};
use crate::search::scene::Scene;
use crate::search::setback::{Cause, Setback};
use crate::search::tube::Builder;
use crate::{Certified, Failure, FailureKind, Options, Rule};

/// How many parts the initial set may be split into: by a strategy that only tests an idea, by one that is
/// likely to succeed, and by the last resort. Each part costs an entry tube.
const TRIAL_CELLS: usize = 16;
const FEW_CELLS: usize = 200;
pub const MANY_CELLS: usize = 4096;
/// So many parts cost less than the hunt for a counterexample, which therefore waits until they have failed.
/// With more states than that, they cannot even halve each once.
const CELLS_BEFORE_HUNT: usize = 8;
/// The hunt may take the timeout divided by this.
const HUNT_DIVISOR: u32 = 5;
/// After a success, rule `euler` is tried too if its foreseen radius is smaller by this factor.
const WORTHWHILE_TIGHTENING: f64 = 1.1;

/// What builds the tubes.
#[derive(Clone, Copy)]
enum Method {
    /// Rule `ellipsoid`, with the least radius.
    Ellipsoids,
    /// Rule `ellipsoid`, tight at the bounds if one was broken, and otherwise in every state alike.
    ReaimedEllipsoids,
    /// Rule `euler`, in a norm in whose choice the contraction rate has this weight against the radius.
    Balls { rate_weight: f64 },
}

#[derive(Clone, Copy)]
struct Strategy {
    method: Method,
    /// The share of the contraction that is given up for slack. Less makes more steps and a tighter tube.
    margin: f64,
    /// The most parts that the initial set is split into.
    cells: usize,
}

/// In the order in which they are tried, which for each rule is that of rising cost.
const STRATEGIES: [Strategy; 6] = [
    Strategy { method: Method::Ellipsoids, margin: 0.012, cells: FEW_CELLS },
    Strategy { method: Method::ReaimedEllipsoids, margin: 0.012, cells: TRIAL_CELLS },
    Strategy { method: Method::ReaimedEllipsoids, margin: 0.004, cells: MANY_CELLS },
    Strategy { method: Method::Balls { rate_weight: 0.0 }, margin: 0.05, cells: TRIAL_CELLS },
    Strategy { method: Method::Balls { rate_weight: 2.0 }, margin: 0.04, cells: FEW_CELLS },
    Strategy { method: Method::Balls { rate_weight: 5.0 }, margin: 0.012, cells: MANY_CELLS },
];

/// The strategies of one rule.
fn strategies(rule: Rule) -> impl Iterator<Item = Strategy> {
    STRATEGIES.into_iter().filter(move |each| matches!(each.method, Method::Balls { .. }) == (rule == Rule::Euler))
}

struct Attempts<'a> {
    statement: &'a Statement,
    scene: &'a Scene<'a>,
    options: &'a Options,
    most_cells: usize,
    hunt: Hunt<'a>,
    /// The setback that best explains a failure.
    setback: Option<Setback>,
}

/// A proof, none yet, or a reason to stop trying.
type Attempt = Result<Option<Certified>, Failure>;

impl Attempts<'_> {
    fn suits_adjoints(&self) -> bool {
        self.options.rule == Rule::Auto && large::is_exact(self.scene.system)
    }

    /// Keeps a setback. The first prompts rule `adjoint` if that is exact, and then a hunt for a trajectory that
    /// makes further effort pointless.
    fn note(&mut self, setback: Setback) -> Attempt {
        if self.scene.is_late() {
            let setback = self.setback.take().or(Some(Setback { cause: Cause::TimedOut, ..setback }));
            return Err(explain(
                &self.hunt,
                &Shortfall { setback, is_late: true, ..Shortfall::default() },
                self.options,
            ));
        }
        if self.setback.as_ref().is_none_or(|first| first.stage != Stage::Entry && setback.stage == Stage::Entry) {
            let Scene { system, deadline, .. } = *self.scene;
            if self.setback.is_none()
                && self.suits_adjoints()
                && let Ok(certified) = large::prove(self.statement, system, deadline)
            {
                return Ok(Some(certified));
            }
            self.hunt.thorough(self.scene.deadline.min(Instant::now() + self.options.timeout / HUNT_DIVISOR))?;
            self.setback = Some(setback);
        }
        Ok(None)
    }

    /// Finishes a proof from its cycle tube, splitting the initial set into at most `cells` parts.
    fn finish(&mut self, builder: Result<impl Builder, Setback>, cells: usize) -> Attempt {
        let builder = match builder {
            Ok(builder) => builder,
            Err(setback) => return self.note(setback),
        };
        let approach = Approach::new(self.scene, &builder);
        let mut result = approach.whole();
        if let Some(setback) = result.as_ref().err().cloned() {
            let (mut stop, most) = (Ok(None), cells.min(self.most_cells));
            let is_futile = self.suits_adjoints() && self.scene.states() > CELLS_BEFORE_HUNT;
            let may_split = |count: usize| {
                if count == if is_futile { 2 } else { CELLS_BEFORE_HUNT + 1 } {
                    stop = self.note(setback.clone());
                }
                count <= most && matches!(stop, Ok(None))
            };
            result = approach.split(&setback, may_split).map_err(|_| setback);
            if let Some(certified) = stop? {
                return Ok(Some(certified));
            }
        }
        let refused = |rejection: Rejection| {
            Setback::new(Stage::Cycle, 0.0, self.scene.point().as_slice(), Cause::Checker(rejection.reason().clone()))
        };
        let sealed = result.and_then(|proof| seal(self.statement, self.scene.system, proof).map_err(refused));
        sealed.map_or_else(|setback| self.note(setback), |certified| Ok(Some(certified)))
    }

    /// Tries strategies in turn, until one gives a proof.
    fn try_each(&mut self, strategies: impl Iterator<Item = Strategy>) -> Attempt {
        let mut new_aim = None;
        for Strategy { method, margin, cells } in strategies {
            let certified = match method {
                Method::Ellipsoids => self.finish(Ellipsoids::new(self.scene, Aim::Radius, margin), cells)?,
                Method::ReaimedEllipsoids => {
                    let is_bound = self.setback.as_ref().is_some_and(|setback| setback.cause.is_bound());
                    let aim = *new_aim.get_or_insert(if is_bound { Aim::Bounds } else { Aim::Even });
                    self.finish(Ellipsoids::new(self.scene, aim, margin), cells)?
                }
                Method::Balls { rate_weight } => match Balls::new(self.scene, self.options, rate_weight, margin) {
                    // No fixed norm contracts, so none of the later ones will.
                    Err(setback) if matches!(setback.cause, Cause::Expanding(_)) => return self.note(setback),
                    balls => self.finish(balls, cells)?,
                },
            };
            if certified.is_some() {
                return Ok(certified);
            }
        }
        Ok(None)
    }

    fn run(&mut self) -> Attempt {
        if self.options.rule != Rule::Auto {
            return self.try_each(strategies(self.options.rule));
        }
        match self.try_each(strategies(Rule::Ellipsoid))? {
            Some(first) if WORTHWHILE_TIGHTENING * foreseen_radius(self.scene) < first.verdict.radius() => {
                let second = self.try_each(strategies(Rule::Euler).take(1)).ok().flatten();
                Ok(second.filter(|second| second.verdict.radius() < first.verdict.radius()).or(Some(first)))
            }
            None => self.try_each(strategies(Rule::Euler).filter(|each| each.cells < MANY_CELLS)),
            first => Ok(first),
        }
    }
}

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

/// Searches until `deadline`, splitting the initial set into at most `most_cells` parts.
pub fn prove(
    statement: &Statement,
    options: &Options,
    deadline: Instant,
    most_cells: usize,
) -> Result<Certified, Failure> {
    let system =
        System::compile(statement).map_err(|fault| Failure::new(FailureKind::BadRequest, fault.to_string(), ""))?;
    check_rule(&system, options)?;
    check_step(&system, options)?;
    undefined_at_start(&system)?;
    let mut hunt = Hunt::new(&system);
    hunt.quick(deadline)?;
    if let Some(certified) = large::first(statement, &system, options, &mut hunt, deadline)? {
        return Ok(certified);
    }
    let Some(orbit) = hunt.cycle(deadline).cloned() else {
        hunt.thorough(deadline)?;
        return Err(explain(&hunt, &Shortfall { is_late: Instant::now() > deadline, ..Shortfall::default() }, options));
    };
    let scene = Scene::new(&system, orbit, deadline);
    let mut attempts = Attempts { statement, scene: &scene, options, most_cells, hunt, setback: None };
    let certified = attempts.run()?;
    certified.ok_or_else(|| {
        explain(&attempts.hunt, &Shortfall { setback: attempts.setback, ..Shortfall::default() }, options)
    })
}

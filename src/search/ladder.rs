//! Tries each rule with more and more effort, until the checker accepts a proof or simulation refutes the claim.

use std::time::Instant;

use super::builder::Builder;
use super::diagnosis::{falsify, of_no_orbit, of_setback, undefined_at_start};
use super::ellipsoid::{Aim, Ellipsoids};
use super::entry::Approach;
use super::euler::{Balls, foreseen_radius};
use super::scene::Scene;
use super::seal::seal;
use super::setback::{Cause, Setback};
use super::{Certified, Failure, FailureKind, Options, Rule};
use crate::certificate::limits;
use crate::check::{Rejection, Stage};
use crate::problem::{Statement, System};
use crate::simulation::{NoOrbit, Orbit, find_orbit, initial_center};

/// How many parts the initial set may be split into at first, and at the most.
const FEW_CELLS: usize = 200;
pub const MANY_CELLS: usize = 4096;

struct Ladder<'a> {
    statement: &'a Statement,
    scene: &'a Scene<'a>,
    options: &'a Options,
    most_cells: usize,
    /// The setback that best explains a failure.
    setback: Option<Setback>,
}

/// A proof, none yet, or a reason to stop trying.
type Rung = Result<Option<Certified>, Failure>;

impl Ladder<'_> {
    /// Keeps a setback. The first prompts a hunt for a trajectory that makes further effort pointless.
    fn note(&mut self, setback: Setback) -> Rung {
        if self.scene.is_late() {
            let first = self.setback.take().map(|first| Setback { is_late: true, ..first });
            let setback = first.unwrap_or(Setback { cause: Cause::TimedOut, ..setback });
            return Err(of_setback(self.scene.system, &setback, self.options));
        }
        if self.setback.as_ref().is_none_or(|first| first.stage != Stage::Entry && setback.stage == Stage::Entry) {
            falsify(self.scene, &setback, self.scene.deadline.min(Instant::now() + self.options.timeout / 5))?;
            self.setback = Some(setback);
        }
        Ok(None)
    }

    /// Finishes a proof from its cycle tube, splitting the initial set into at most `cells` parts.
    fn rung(&mut self, builder: Result<impl Builder, Setback>, cells: usize) -> Rung {
        let builder = match builder {
            Ok(builder) => builder,
            Err(setback) => return self.note(setback),
        };
        let approach = Approach::new(self.scene, &builder);
        let mut result = approach.whole();
        if let Some(setback) = result.as_ref().err().cloned() {
            // A few parts cost less than the hunt, so that waits until they have failed.
            let (mut stop, most) = (None, cells.min(self.most_cells));
            let may_split = |count: usize| {
                if count == 9 {
                    stop = self.note(setback.clone()).err();
                }
                count <= most && stop.is_none()
            };
            result = approach.split(&setback, may_split).map_err(|_| setback);
            stop.map_or(Ok(()), Err)?;
        }
        let refused = |rejection: Rejection| {
            Setback::new(Stage::Cycle, 0.0, self.scene.point().as_slice(), Cause::Checker(rejection.reason().clone()))
        };
        let sealed = result.and_then(|proof| seal(self.statement, self.scene.system, proof).map_err(refused));
        sealed.map_or_else(|setback| self.note(setback), |certified| Ok(Some(certified)))
    }

    fn ellipsoids(&mut self) -> Rung {
        if let Some(certified) = self.rung(Ellipsoids::new(self.scene, Aim::Radius, 0.012), FEW_CELLS)? {
            return Ok(Some(certified));
        }
        let is_bound = self.setback.as_ref().is_some_and(|setback| setback.cause.is_bound());
        let aim = if is_bound { Aim::Bounds } else { Aim::Even };
        for (margin, cells) in [(0.012, 16), (0.004, MANY_CELLS)] {
            if let Some(certified) = self.rung(Ellipsoids::new(self.scene, aim, margin), cells)? {
                return Ok(Some(certified));
            }
        }
        Ok(None)
    }

    fn balls(&mut self, efforts: usize) -> Rung {
        let all = [(0.0, 0.05, 16), (2.0, 0.04, FEW_CELLS), (5.0, 0.012, MANY_CELLS)];
        for (caution, margin, cells) in all.into_iter().take(efforts) {
            let balls = Balls::new(self.scene, self.options, caution, margin);
            let is_hopeless = balls.as_ref().is_err_and(|setback| matches!(setback.cause, Cause::Expanding(_)));
            if let Some(certified) = self.rung(balls, cells)? {
                return Ok(Some(certified));
            } else if is_hopeless {
                break;
            }
        }
        Ok(None)
    }

    fn climb(&mut self) -> Rung {
        match self.options.rule {
            Rule::Euler => self.balls(3),
            Rule::Ellipsoid => self.ellipsoids(),
            Rule::Auto => match self.ellipsoids()? {
                Some(first) if 1.1 * foreseen_radius(self.scene) < first.verdict.radius() => {
                    let second = self.balls(1).ok().flatten();
                    Ok(second.filter(|second| second.verdict.radius() < first.verdict.radius()).or(Some(first)))
                }
                None => self.balls(2),
                first => Ok(first),
            },
        }
    }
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
    check_step(&system, options)?;
    undefined_at_start(&system)?;
    let orbit =
        find_orbit(&system, initial_center(&system), Some(deadline)).map_err(|none| of_no_orbit(&system, &none))?;
    let scene = Scene::new(&system, orbit, deadline);
    let mut ladder = Ladder { statement, scene: &scene, options, most_cells, setback: None };
    ladder.climb()?.ok_or_else(|| {
        let setback =
            ladder.setback.unwrap_or_else(|| Setback::new(Stage::Cycle, 0.0, scene.point().as_slice(), Cause::Steps));
        // A multiplier this near 1 cannot be told from it by simulation.
        let Orbit { periods, multiplier, .. } = scene.orbit;
        match multiplier > 1.0 - 1e-6 {
            true => of_no_orbit(&system, &NoOrbit::Repelling { periods, multiplier }),
            false => of_setback(&system, &setback, options),
        }
    })
}

//! Backs the bounds off by the tube, until the best pattern within them certifies.
//!
//! The first margins come from an estimate of the worst solutions' [`reach`], which a tight proof will confirm.
//! Failing that, each round polishes a pattern, has the caller's prover try it, and sets the next margins from
//! its [`tube`].

mod peaks;
mod reach;
mod tube;

use super::Prover;
use super::polish::judge::{Judge, Scored};
use super::polish::{WORTHWHILE, optimize};
use super::task::Task;
use super::task::menu::Pattern;
use super::task::plant::{Part, short};
use super::trajectories::reference::{Measurement, measure};
use crate::problem::{Scope, Statement};
use crate::{Certified, Failure, FailureKind};

/// By what share the margins exceed the tube's width, after the first round and after each later one.
const FIRST_RESERVE: f64 = 0.01;
const RESERVES: [f64; 7] = [0.02, 0.04, 0.08, 0.15, 0.3, 0.5, 0.5];
/// The most rounds spent on narrowing the margins again, once a pattern is certified.
const RECLAIMS: usize = 5;
/// The most rounds on estimates. Margins change with the pattern, in a nonlinear system.
const ESTIMATES: usize = 5;
/// How often margins that leave no pattern are halved towards the last that failed.
const HALVINGS: usize = 3;

/// A pattern that meets every requirement.
pub struct Solution {
    pub pattern: Pattern,
    pub measurement: Measurement,
    /// Present if the problem has `safe` or `target` bounds.
    pub certified: Option<Certified>,
}

struct Rounds<'a> {
    judge: Judge<'a>,
    prover: Prover<'a>,
    /// How many patterns had no tube at all.
    tubeless: i32,
}

/// How a round's pattern fared. After a failure the margins have changed, and another round may do better.
type Trial = Result<Solution, Failure>;

pub fn solve(task: &Task, prover: Prover) -> Result<Solution, Failure> {
    let mut rounds = Rounds { judge: Judge::new(task)?, prover, tubeless: 0 };
    let unbacked = optimize(&rounds.judge, &task.plant.given_pattern(), true)?;
    let mut found = rounds.within_reach(unbacked)?;
    let mut scant = rounds.margins();
    let mut failure = match rounds.attempt(&found.pattern, FIRST_RESERVE)? {
        Ok(solution) => return Ok(solution),
        Err(failure) => failure,
    };
    for (round, reserve) in RESERVES.into_iter().enumerate() {
        let mut next = optimize(&rounds.judge, &found.pattern, round == 0)?;
        // A tube that had no bounds to meet may be far wider than one that does.
        for _ in 0..HALVINGS {
            if next.score.violation == 0.0 || found.score.violation > 0.0 {
                break;
            }
            rounds.set_margins(&midway(&rounds.margins(), &scant));
            next = optimize(&rounds.judge, &found.pattern, false)?;
        }
        // The margins were measured on another pattern, so one that breaks them still gets one try.
        if next.pattern == found.pattern || next.score.violation.min(found.score.violation) > 0.0 {
            break;
        }
        let margins = rounds.margins();
        found = next;
        match rounds.attempt(&found.pattern, reserve) {
            Ok(Ok(solution)) => return Ok(rounds.reclaim(solution, found.score.cost, margins, scant)),
            Ok(Err(latest)) => (failure, scant) = (latest, margins),
            Err(last) if last.kind == FailureKind::TimedOut => return Err(last),
            Err(_) => break,
        }
    }
    Err(failure)
}

fn midway(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a.midpoint(*b)).collect()
}

impl Rounds<'_> {
    fn margins(&self) -> Vec<f64> {
        self.judge.checks.iter().map(|check| check.margin).collect()
    }

    fn set_margins(&mut self, margins: &[f64]) {
        self.judge.checks.iter_mut().zip(margins).for_each(|(check, &margin)| check.margin = margin);
    }

    /// Backs off until the estimate of the worst solutions keeps the bounds. It stops short if that leaves no
    /// pattern: an estimate is no ground for a refusal.
    fn within_reach(&mut self, mut found: Scored) -> Result<Scored, Failure> {
        let plant = &self.judge.task.plant;
        for round in 0..if plant.path_limits > 0 && found.score.violation == 0.0 { ESTIMATES } else { 0 } {
            self.judge.task.watch.report("estimating the worst case", round, ESTIMATES)?;
            let (values, before) = (plant.menu.values(&found.pattern), self.margins());
            let Some(excesses) = reach::excesses(&self.judge, &values) else { break };
            let is_kept = excesses.iter().all(|&excess| excess <= 0.0);
            if is_kept && round == 0 {
                break;
            }
            let nominal = self.judge.findings(&values).excesses;
            self.back_off(&excesses, &nominal, FIRST_RESERVE);
            let next = optimize(&self.judge, &found.pattern, round == 0)?;
            if next.score.violation > 0.0 || (is_kept && next.score.cost > found.score.cost - WORTHWHILE) {
                self.set_margins(&before);
                break;
            }
            found = next;
        }
        Ok(found)
    }

    /// Improves on a solution that was found with the margins `ample`, by bisecting between those and `scant`,
    /// which were too small.
    fn reclaim(&mut self, mut best: Solution, mut cost: f64, mut ample: Vec<f64>, mut scant: Vec<f64>) -> Solution {
        // The first try is at the margins that the solution's own tube has set.
        let mut margins = self.margins();
        for _ in 0..RECLAIMS {
            self.set_margins(&margins);
            // If time runs out, the pattern in hand is still proved.
            let Ok(next) = optimize(&self.judge, &best.pattern, false) else { break };
            if next.score.violation == 0.0 && next.score.cost < cost - WORTHWHILE {
                match self.attempt(&next.pattern, FIRST_RESERVE).and_then(|trial| trial) {
                    Ok(better) => (best, cost, ample) = (better, next.score.cost, margins),
                    Err(failure) if failure.kind == FailureKind::TimedOut => break,
                    Err(_) => scant = margins,
                }
            } else if next.score.violation == 0.0 {
                ample = margins;
            }
            margins = midway(&ample, &scant);
        }
        best
    }

    fn certify(&self, statement: &Statement) -> Result<Result<Certified, Failure>, Failure> {
        let watch = self.judge.task.watch;
        watch.report("proving the bounds", 0, 1)?;
        match (self.prover)(statement, watch.remaining()?) {
            Err(failure) if failure.kind == FailureKind::TimedOut => Err(watch.timed_out()),
            Err(failure) if failure.kind == FailureKind::BadRequest => Err(failure),
            result => Ok(result),
        }
    }

    /// The failure that names the limit which these excesses, one for each of the first checks, break worst.
    fn broken(&self, excesses: &[f64], subject: &str, advice: &str) -> Option<Failure> {
        let Task { plant, survey, .. } = self.judge.task;
        let checks = self.judge.checks.iter().zip(excesses);
        let past = checks.filter(|(check, excess)| self.judge.scaled(check, **excess - check.margin.max(0.0)) > 0.0);
        let shares = past.map(|(check, excess)| (excess / survey.limit_scales[check.limit], check.limit, excess));
        let (_, limit, excess) = shares.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let limit = &plant.limits[limit];
        let digits = (limit.end.abs() / excess).log10().clamp(3.0, 12.0) as usize + 3;
        let reached = short(limit.end + limit.sign * excess, digits);
        let verb = if limit.part == Part::Average { "averages" } else { "reaches" };
        let finding = format!("no pattern was found that meets {limit}: {subject} {verb} {reached}");
        Some(Failure::new(FailureKind::NoPattern, finding, advice))
    }

    /// Tries to prove a pattern, and sets the margins from what is learnt.
    fn attempt(&mut self, pattern: &Pattern, reserve: f64) -> Result<Trial, Failure> {
        let plant = &self.judge.task.plant;
        let values = plant.menu.values(pattern);
        let nominal = self.judge.findings(&values);
        if nominal.score.cost.is_infinite() {
            let wanted = match plant.system().scope {
                Scope::Horizon => "lasts up to the horizon",
                _ if !plant.needs_cycle() => "lasts for a period",
                Scope::Bounds => "settles on a cycle",
                Scope::Convergence => "settles on an attracting cycle",
            };
            let finding = format!("no pattern was found under which the solution {wanted}");
            return Err(Failure::new(FailureKind::NoPattern, finding, "allow other values of the inputs"));
        }
        let advice = "loosen that bound, or allow more values of the inputs";
        if let Some(failure) = self.broken(&nominal.excesses, "even undisturbed, the closest", advice) {
            return Err(failure);
        }
        let measurement = measure(plant, pattern, nominal.cycle.as_ref().map(|(start, _)| &start[..]))?;
        if let Some(failure) = self.correct_averages(&measurement, &nominal.excesses) {
            return Ok(Err(failure));
        }
        if plant.path_limits == 0 {
            return Ok(Ok(Solution { pattern: pattern.clone(), measurement, certified: None }));
        }
        let statement = Statement { control: Some(plant.control_for(pattern)), ..plant.problem.statement.clone() };
        let refusal = match self.certify(&statement)? {
            Ok(certified) => {
                self.back_off(&tube::excesses(&self.judge, &values, certified.verdict()), &nominal.excesses, reserve);
                return Ok(Ok(Solution { pattern: pattern.clone(), measurement, certified: Some(certified) }));
            }
            Err(refusal) => refusal,
        };
        let Ok(certified) = self.certify(&without_limits(statement))? else {
            return self.retreat(&nominal.excesses, refusal);
        };
        let excesses = tube::excesses(&self.judge, &values, certified.verdict());
        self.back_off(&excesses, &nominal.excesses, reserve);
        let advice = "loosen that bound, or shrink the disturbance or the initial set";
        Ok(Err(self.broken(&excesses, "the tube about the closest", advice).unwrap_or(refusal)))
    }

    /// Tightens any limit on an average that the accurate simulation breaks, though the judge's did not.
    fn correct_averages(&mut self, measurement: &Measurement, nominal: &[f64]) -> Option<Failure> {
        let plant = &self.judge.task.plant;
        let mut excesses = nominal.to_vec();
        for (check, excess) in self.judge.checks.iter().zip(&mut excesses) {
            if let Some(limit) = plant.limits.get(check.limit).filter(|limit| limit.part == Part::Average) {
                *excess = limit.excess(measurement.carried[plant.total_of(limit)] / plant.period);
            }
        }
        let failure = self.broken(&excesses, "the closest", "widen that bound")?;
        for ((check, accurate), rough) in self.judge.checks.iter_mut().zip(excesses).zip(nominal) {
            check.margin += if accurate + check.margin.min(0.0) > 0.0 { 2.0 * (accurate - rough) } else { 0.0 };
        }
        Some(failure)
    }

    fn back_off(&mut self, tube: &[f64], nominal: &[f64], reserve: f64) {
        for ((check, tube), nominal) in self.judge.checks.iter_mut().zip(tube).zip(nominal) {
            let margin = (tube - nominal).max(0.0) * (1.0 + reserve);
            // A bound that is kept with nothing to spare, such as 0 under a concentration, leaves no room for a reserve.
            check.margin = if *tube <= 0.0 { margin.min(-nominal).max(0.0) } else { margin };
        }
    }

    /// With no tube to measure, steps back from the bounds blindly. That helps if the trouble lies at one.
    fn retreat(&mut self, nominal: &[f64], refusal: Failure) -> Result<Trial, Failure> {
        let Task { plant, survey, .. } = self.judge.task;
        let failure = Failure { finding: format!("the best pattern found is not certified: {refusal}"), ..refusal };
        self.tubeless += 1;
        let mut is_moved = false;
        for (check, excess) in self.judge.checks.iter_mut().zip(nominal) {
            if check.limit < plant.path_limits
                && (check.period != Some(0) || (plant.has_horizon() && check.stage + 1 == plant.stages.len()))
            {
                check.margin += 0.1 * f64::from(self.tubeless) * survey.limit_scales[check.limit];
                is_moved |= excess + check.margin > 0.0;
            }
        }
        if is_moved && self.tubeless <= 2 { Ok(Err(failure)) } else { Err(failure) }
    }
}

/// The statement with every bound opened wide. Its proof still gives the range of each one's quantity.
fn without_limits(mut statement: Statement) -> Statement {
    for bound in statement.safe.iter_mut().chain(&mut statement.target) {
        bound.range = ["-inf".into(), "inf".into()];
    }
    statement
}

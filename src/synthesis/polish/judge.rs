//! Scores whole patterns: their cost over the horizon, and how far they break the limits.

use std::cmp::Ordering;

use rayon::prelude::*;

use crate::Failure;
use crate::arith::Interval;
use crate::simulation::initial_center;
use crate::synthesis::task::Task;
use crate::synthesis::task::menu::Pattern;
use crate::synthesis::task::plant::Part;
use crate::synthesis::trajectories::batch::Batch;
use crate::synthesis::trajectories::lanes::{LANES, Lanes};
use crate::synthesis::trajectories::stepper::period_work;

/// The most slots, over all periods, in which `safe` bounds are watched before the cycle.
const TRANSIENT_SLOTS: usize = 400;
/// The most that are followed to reach `settle_by`. By a later deadline, the cycle stands for the solution.
const DEADLINE_SLOTS: usize = 2_000;
/// A state that decays to its bound passes it by rounding, up to this share of its scale. The proof decides.
const PATH_TOLERANCE: f64 = 1e-9;
/// An average may pass its limit by this share of its size, which is rounding.
pub const AVERAGE_TOLERANCE: f64 = 1e-10;

/// One limit in one stage of one period, or a limit on an average.
pub struct Check {
    pub limit: usize,
    /// The period's number, or `None` on the cycle.
    pub period: Option<usize>,
    pub stage: usize,
    /// How far the limit is backed off here.
    pub margin: f64,
}

/// Both parts are in units of their scales, and infinite if the solution fails or lacks its cycle.
#[derive(Clone, Copy)]
pub struct Score {
    /// The sum of the excesses over the backed-off limits.
    pub violation: f64,
    pub cost: f64,
}

impl Score {
    /// The limits come first.
    pub fn order(&self, other: &Self) -> Ordering {
        self.violation.total_cmp(&other.violation).then(self.cost.total_cmp(&other.cost))
    }

    /// Whether this is better by more than noise.
    pub fn beats(&self, other: &Self) -> bool {
        self.violation < other.violation * (1.0 - 1e-6)
            || (self.violation <= other.violation && self.cost < other.cost - 1e-9)
    }

    pub fn merit(&self, penalty: f64) -> f64 {
        self.cost + penalty * self.violation
    }
}

#[derive(Clone)]
pub struct Scored {
    pub pattern: Pattern,
    pub score: Score,
}

/// The best of some patterns, and the first of equals.
pub fn best_of(candidates: impl IntoIterator<Item = Scored>) -> Option<Scored> {
    candidates.into_iter().reduce(|best, next| if next.score.beats(&best.score) { next } else { best })
}

/// All that is known of one pattern.
pub struct Findings {
    pub score: Score,
    /// The excess at each check, without its margin.
    pub excesses: Vec<f64>,
    /// Where the cycle starts, and its largest multiplier, if it was sought and found.
    pub cycle: Option<(Vec<f64>, f64)>,
}

pub struct Judge<'a> {
    pub task: &'a Task<'a>,
    /// The periods followed from the initial centre.
    pub periods: usize,
    /// The first stage, counted through all the periods, that starts no earlier than any `settle_by`.
    pub first_due: usize,
    pub checks: Vec<Check>,
}

impl<'a> Judge<'a> {
    pub fn new(task: &'a Task) -> Result<Self, Failure> {
        let (plant, slots) = (&task.plant, task.plant.slots.len());
        let periods = if plant.needs_cycle() { 2 } else { 1 };
        let mut judge = Self { task, periods, first_due: usize::MAX, checks: Vec::new() };
        let deadline = plant.system().settle_by.map(Interval::low);
        if plant.needs_cycle() && (deadline.is_some() || plant.limits.iter().any(|limit| limit.part == Part::Safe)) {
            // Watch until the slowest steady pattern has nearly settled.
            let modes = plant.menu.modes(LANES);
            let steady = |k: usize| plant.menu.values(&modes[k]).repeat(slots);
            let multipliers = judge.examine(modes.len(), steady, |found| found.cycle.map(|cycle| cycle.1))?;
            let settling = 0.02_f64.ln() / multipliers.into_iter().flatten().fold(0.0, f64::max).ln();
            judge.periods = (settling.ceil() as usize).min(TRANSIENT_SLOTS / slots).max(2);
        }
        let stages = plant.stages.len();
        if let Some(deadline) = deadline.filter(|deadline| deadline / plant.period < (DEADLINE_SLOTS / slots) as f64) {
            let whole = (deadline / plant.period) as usize;
            let phase = deadline - whole as f64 * plant.period;
            judge.first_due =
                whole * stages + plant.slots.partition_point(|slot| slot.start < phase - 1e-9 * plant.period);
            judge.periods = judge.periods.max(whole + 2);
        }
        // Stages are counted through the periods that are followed, and then through one on the cycle.
        let (cycle, end) = (judge.periods * stages, (judge.periods + usize::from(plant.needs_cycle())) * stages);
        for (number, limit) in plant.limits.iter().enumerate() {
            let (watched, margin) = match limit.part {
                Part::Safe => (0..end, 0.0),
                Part::Target if plant.has_horizon() => (end - 1..end, 0.0),
                Part::Target => (judge.first_due.min(cycle)..end, 0.0),
                Part::Average => {
                    (cycle..cycle + 1, -AVERAGE_TOLERANCE * limit.end.abs().max(task.survey.limit_scales[number]))
                }
            };
            let check = |k: usize| Check {
                limit: number,
                period: (k < cycle).then_some(k / stages),
                stage: k % stages,
                margin,
            };
            judge.checks.extend(watched.map(check));
        }
        Ok(judge)
    }

    /// About the work of scoring one pattern, in arithmetic operations.
    pub fn work(&self) -> f64 {
        let Task { plant, survey, .. } = self.task;
        let (period, states) = (period_work(plant, survey.fine_step), plant.states as f64);
        let cycle = if plant.needs_cycle() { (states + 4.0) * period + 3e4 + 30.0 * states.powi(3) } else { 0.0 };
        self.periods as f64 * period + cycle + 20.0 * (self.checks.len() + plant.stages.len()) as f64 + 1e3
    }

    /// A check's excess over its backed-off limit, in units of its scale.
    pub fn scaled(&self, check: &Check, excess: f64) -> f64 {
        let tolerance = if check.limit < self.task.plant.path_limits { PATH_TOLERANCE } else { 0.0 };
        (excess + check.margin) / self.task.survey.limit_scales[check.limit] - tolerance
    }

    /// Follows patterns 0 to `count`, given by their values, and keeps something of the findings on each.
    pub fn examine<Kept: Send>(
        &self,
        count: usize,
        values: impl Fn(usize) -> Vec<f64> + Sync,
        keep: impl Fn(Findings) -> Kept + Sync,
    ) -> Result<Vec<Kept>, Failure> {
        let batch = |first: usize| {
            self.task.watch.remaining()?;
            let patterns: Vec<_> = (first..count.min(first + LANES)).map(&values).collect();
            Ok(self.follow(&patterns).map(&keep).collect::<Vec<_>>())
        };
        let batches: Result<Vec<_>, _> = (0..count).into_par_iter().step_by(LANES).map(batch).collect();
        Ok(batches?.into_iter().flatten().collect())
    }

    pub fn findings(&self, values: &[f64]) -> Findings {
        self.follow(&[values.to_vec()]).next().expect("one pattern has one finding")
    }

    /// Scores some patterns, and gives the best.
    pub fn best(&self, patterns: Vec<Pattern>) -> Result<Option<Scored>, Failure> {
        let values = |k: usize| self.task.plant.menu.values(&patterns[k]);
        let scores = self.examine(patterns.len(), values, |found| found.score)?;
        let scored = patterns.into_iter().zip(scores).map(|(pattern, score)| Scored { pattern, score });
        Ok(best_of(scored))
    }

    fn follow(&self, patterns: &[Vec<f64>]) -> impl Iterator<Item = Findings> {
        let Task { plant, survey, .. } = self.task;
        let mut batch = Batch::new(self.task, patterns);
        let mut states: Vec<Lanes> = initial_center(plant.system()).iter().map(|&x| [x; LANES]).collect();
        let (mut peaks, mut horizon) = (Vec::new(), Vec::new());
        for period in 0..self.periods {
            states = batch.period(&states);
            peaks.push(batch.peaks.clone());
            if period == 0 {
                horizon = batch.stepper.carried.clone();
            }
        }
        let multipliers = plant.needs_cycle().then(|| batch.settle(&mut states));
        if plant.request.is_periodic {
            horizon = batch.stepper.carried.clone();
        }
        let costs = plant.cost(&horizon);
        (0..patterns.len()).map(move |lane| {
            let excess = |check: &Check| match &plant.limits[check.limit] {
                limit if limit.part == Part::Average => {
                    limit.excess(horizon[plant.total_of(limit)][lane] / plant.period)
                }
                _ => check.period.map_or(&batch.peaks, |k| &peaks[k])[check.stage * plant.path_limits + check.limit]
                    [lane],
            };
            let excesses: Vec<f64> = self.checks.iter().map(excess).collect();
            let multiplier = multipliers.map(|multipliers| multipliers[lane]);
            let broken = self.checks.iter().zip(&excesses).map(|(check, &excess)| self.scaled(check, excess).max(0.0));
            let (violation, cost) = (broken.fold(0.0, |sum, excess| sum + excess), costs[lane] / survey.cost_scale);
            let numbers = horizon.iter().map(|lanes| lanes[lane]).chain([violation, cost]);
            if !numbers.chain(multiplier).all(f64::is_finite) {
                return Findings {
                    score: Score { violation: f64::INFINITY, cost: f64::INFINITY },
                    excesses,
                    cycle: None,
                };
            }
            let cycle = multiplier.map(|multiplier| (states.iter().map(|lanes| lanes[lane]).collect(), multiplier));
            Findings { score: Score { violation, cost }, excesses, cycle }
        })
    }
}

//! Gathers how far a set of solutions goes past each limit, stage by stage.

use crate::problem::Scope;
use crate::synthesis::polish::judge::Judge;
use crate::synthesis::task::plant::Part;

/// Where in the run an excess was seen.
#[derive(Clone, Copy)]
pub struct Place {
    /// The number of the period, or any large one on the cycle.
    pub period: usize,
    pub is_on_cycle: bool,
    pub segment: usize,
    /// The time within the period.
    pub phase: f64,
}

pub struct Peaks<'a> {
    judge: &'a Judge<'a>,
    /// For each `safe` and `target` limit: by stage, in each of the judge's periods and then in all later ones.
    pub by_limit: Vec<Vec<f64>>,
}

impl<'a> Peaks<'a> {
    pub fn new(judge: &'a Judge) -> Self {
        let plant = &judge.task.plant;
        Self {
            judge,
            by_limit: vec![vec![f64::NEG_INFINITY; (judge.periods + 1) * plant.stages.len()]; plant.path_limits],
        }
    }

    /// Notes an excess, if the limit applies at that place.
    pub fn record(&mut self, limit: usize, place: Place, excess: f64) {
        let (judge, plant) = (self.judge, &self.judge.task.plant);
        let (system, stages) = (plant.system(), plant.stages.len());
        let stage = plant.stages.partition_point(|stage| stage.end <= place.segment);
        let mut position = place.period.min(judge.periods) * stages + stage;
        if plant.limits[limit].part == Part::Target && !place.is_on_cycle {
            let time = place.period as f64 * plant.period + place.phase;
            match system.settle_by {
                // The judge does not watch the stage that a deadline falls within, so the next stands for it.
                Some(deadline) if time >= deadline.low() => {
                    position = position.max(judge.first_due.min(judge.periods * stages))
                }
                None if system.scope == Scope::Horizon && time >= plant.period * (1.0 - 1e-9) => {}
                _ => return,
            }
        }
        let peak = &mut self.by_limit[limit][position];
        *peak = peak.max(excess);
    }

    /// The excess at each of the judge's `safe` and `target` checks, which come first.
    pub fn at_checks(&self) -> Vec<f64> {
        let (judge, stages) = (self.judge, self.judge.task.plant.stages.len());
        let checks = judge.checks.iter().filter(|check| check.limit < self.by_limit.len());
        checks
            .map(|check| self.by_limit[check.limit][check.period.unwrap_or(judge.periods) * stages + check.stage])
            .collect()
    }
}

//! The sections of a proved tube at a given time, in plain floats, for export and plots.
//! No verdict depends on this.

use super::Verdict;
use super::ellipsoid::EllipsoidRule;
use super::euler::EulerRule;
use super::section::Timing;
pub use super::tube::Stage;
use super::tube::{Rule, schedule, with_piece};
use crate::certificate::{Proof, Tube, Tubes};
use crate::problem::System;

/// The ellipsoid `(y - center)^T shape^-1 (y - center) <= 1`, which holds one tube's section at one time.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub stage: Stage,
    pub center: Vec<f64>,
    pub shape: Vec<Vec<f64>>,
    /// The proved local rate `λ`, which the entry tubes of rule `ellipsoid` do not have.
    pub rate: Option<f64>,
}

impl Verdict {
    /// For each time, which must be finite and at least 0, ellipsoids whose union holds every solution.
    #[doc(hidden)]
    pub fn sections(&self, times: &[f64]) -> Vec<Vec<Snapshot>> {
        let system = self.system();
        match &self.certificate().proof {
            Proof::Ellipsoid(tubes) => sections(system, &EllipsoidRule, tubes, times),
            Proof::Euler(proof) => match EulerRule::of(system, proof) {
                Ok(rule) => sections(system, &rule, &proof.tubes, times),
                Err(_) => vec![Vec::new(); times.len()],
            },
        }
    }
}

fn sections<R: Rule>(system: &System, rule: &R, tubes: &Tubes<R::Start, R::Step>, times: &[f64]) -> Vec<Vec<Snapshot>> {
    let period = system.period.middle();
    let entries = tubes.entry.tubes();
    let lengths = || entries.iter().map(|tube| f64::from(tube.periods));
    let (shortest, longest) = (lengths().fold(f64::INFINITY, f64::min), lengths().fold(0.0, f64::max));
    let waiting = tubes.funnel.as_ref().map_or(0.0, |funnel| f64::from(funnel.laps) * f64::from(funnel.tube.periods));

    // Each tube, with the periods in which it may hold a solution that no later tube is known to.
    let mut stages: Vec<_> = entries.iter().map(|tube| (Stage::Entry, *tube, 0.0..f64::from(tube.periods))).collect();
    stages.extend(tubes.funnel.as_ref().map(|funnel| (Stage::Funnel, &funnel.tube, shortest..longest + waiting)));
    stages.push((Stage::Cycle, &tubes.cycle, shortest + waiting..f64::INFINITY));

    let mut found = vec![Vec::new(); times.len()];
    for (stage, tube, periods) in stages {
        let numbers = schedule(system, tube.steps.iter().map(R::span), tube.periods).unwrap_or_default();
        let start = |(step, &number): (&R::Step, &u32)| (number, Timing::of(system, R::span(step)).start.middle());
        let starts: Vec<(u32, f64)> = tube.steps.iter().zip(&numbers).map(start).collect();
        for (&time, snapshots) in times.iter().zip(&mut found) {
            let phase = time % period;
            let number = ((time - phase) / period).round().min(f64::MAX);
            if periods.contains(&number) {
                let lap = f64::from(tube.periods);
                let within = (number % lap - periods.start % lap).rem_euclid(lap) as u32;
                let k = starts.partition_point(|&start| start <= (within, phase)).saturating_sub(1);
                snapshots.extend(snapshot(system, rule, tube, stage, k, phase));
            }
        }
    }
    found
}

fn snapshot<R: Rule>(
    system: &System,
    rule: &R,
    tube: &Tube<R::Start, R::Step>,
    stage: Stage,
    k: usize,
    phase: f64,
) -> Option<Snapshot> {
    let piece = with_piece(system, rule, tube, k, |_, piece| Ok(piece)).ok()?;
    let s = (2.0 * (phase - piece.timing.start.middle()) / piece.timing.length.middle() - 1.0).clamp(-1.0, 1.0);
    let (shape, states) = (piece.section.outer_shape(), system.states.len());
    Some(Snapshot {
        stage,
        center: piece.section.center.iter().map(|entry| entry.estimate(s)).collect(),
        shape: (0..states).map(|i| (0..states).map(|j| shape.get(i, j).estimate(s)).collect()).collect(),
        rate: R::rate(&tube.steps[k]).map(|rate| rate.value),
    })
}

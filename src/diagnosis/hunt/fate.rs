//! Follows a few cases for long enough to see where they end up: on a cycle, astray, or at infinity.

use super::case::Case;
use super::limit::When;
use super::run::{Run, step_costs};
use super::survey::Sample;
use super::{DEAREST_STRIDE, Hunt, LONG_RUN, Notes};
use crate::Failure;
use crate::diagnosis::advice::{either, redesign, shrink};
use crate::diagnosis::no_cycle::{self, NEUTRAL, per_period};
use crate::diagnosis::structure::{self, Obstacle};
use crate::diagnosis::text::number;
use crate::problem::{Op, Scope};
use crate::simulation::{NoOrbit, Orbit, find_orbit};

/// A trajectory that has not settled is evidence against convergence only if its multiplier is at least this.
const UNDAMPED: f64 = 0.999;

fn multiplier(no_orbit: &NoOrbit) -> Option<f64> {
    match no_orbit {
        NoOrbit::Repelling { multiplier, .. } | NoOrbit::Unsettled { multiplier, .. } => Some(*multiplier),
        NoOrbit::Stalled(_) | NoOrbit::TimedOut => None,
    }
}

impl Hunt<'_> {
    /// Follows to the end the nominal case, the first that drifts, and the worst for each target.
    pub(super) fn long_run_suspects(&mut self, samples: &[Sample<Notes>]) -> Result<(), Failure> {
        self.long_run(&samples[0].case)?;
        let eventual = (0..self.limits.len()).filter(|&k| self.limits[k].when == When::Eventually);
        let worst = eventual.filter_map(|k| {
            let unsettled = samples.iter().filter(|sample| !sample.notes.is_settled && sample.scores[k] > 0.0);
            unsettled.max_by(|a, b| a.scores[k].total_cmp(&b.scores[k]))
        });
        // Where the nominal case settles, one that does not may have lost its cycle.
        let restless = samples.iter().find(|sample| samples[0].notes.is_settled && !sample.notes.is_settled);
        let drifting = samples.iter().find(|sample| sample.notes.drifts);
        let mut suspects: Vec<&Case> = worst.chain(drifting).chain(restless).map(|sample| &sample.case).collect();
        suspects.retain(|case| **case != samples[0].case);
        suspects.dedup();
        suspects.into_iter().try_for_each(|case| self.long_run(case).map(drop))
    }

    /// The cycle of a case or why it has none, unless that is not worth seeking. The search is slowest where there
    /// is no cycle, and one obstacle is enough.
    fn seek_cycle(&mut self, case: &Case) -> Option<Result<Orbit, NoOrbit>> {
        if step_costs(&self.system)[1] > DEAREST_STRIDE {
            return None;
        } else if *case == Case::nominal(&self.system) {
            self.cycle(self.deadline);
            return self.nominal.clone();
        }
        let start = case.start(&self.system);
        self.obstacle.is_none().then(|| find_orbit(&case.pinned(&self.system), start, Some(self.deadline)))
    }

    /// Finds where a case ends up, and fails if a limit is broken on the way or there. It notes any obstacle to
    /// convergence, and gives the attracting cycle if there is one.
    pub(super) fn long_run(&mut self, case: &Case) -> Result<Option<Orbit>, Failure> {
        let whose = case.trajectory(&self.system);
        let no_orbit = match self.seek_cycle(case) {
            Some(Ok(orbit)) => return self.judge_cycle(case, &orbit).map(|()| Some(orbit)),
            Some(Err(NoOrbit::TimedOut)) => return Ok(None),
            Some(Err(no_orbit)) => Some(no_orbit),
            None => None,
        };
        let run = self.confirm(case, LONG_RUN)?;
        let multiplier = no_orbit.as_ref().and_then(multiplier);
        let is_damped = multiplier.is_some_and(|multiplier| multiplier < UNDAMPED);
        let drift = run.drift().filter(|_| !is_damped);
        self.judge_tail(&run, &whose, multiplier, drift.map(|(state, _)| state))?;
        if let Some(Obstacle { finding, advice }) = structure::clock(&self.system, &run.end) {
            return Err(self.unbounded(&finding, advice));
        } else if let Some(drift) = drift {
            return Err(self.drifting(&run, &whose, multiplier, drift));
        }
        match no_orbit {
            Some(NoOrbit::Stalled(stall)) => self.stalled(&stall, &whose)?,
            Some(_) if is_damped && *case != Case::nominal(&self.system) => {}
            Some(no_orbit) if self.system.scope == Scope::Convergence => {
                let conserved = structure::conserved(&self.system, &run.sizes());
                self.obstacle = conserved.or_else(|| Some(no_cycle::obstacle(&self.system, &no_orbit, &whose)));
            }
            _ => {}
        }
        Ok(None)
    }

    /// Fails if a run with no attracting cycle ends by breaking a limit, and will go on doing so: because its range
    /// repeats, because it is chaotic, or because the state in question drifts.
    fn judge_tail(
        &mut self,
        run: &Run,
        whose: &str,
        multiplier: Option<f64>,
        drifting: Option<usize>,
    ) -> Result<(), Failure> {
        let is_chaotic = multiplier.is_some_and(|multiplier| multiplier > 1.0 + NEUTRAL);
        for (k, limit) in self.limits.iter().enumerate().filter(|(k, limit)| run.peak(*k, limit).is_breach()) {
            let drifts = drifting.is_some() && limit.bound(&self.system).state == drifting;
            if run.recurs() || drifts || (is_chaotic && run.keeps_breaking(k)) {
                return Err(limit.broken(&self.system, whose, &run.peak(k, limit), ", and does not settle within it"));
            }
            self.is_target_in_doubt = true;
        }
        Ok(())
    }

    fn drifting(&self, run: &Run, whose: &str, multiplier: Option<f64>, (state, value): (usize, f64)) -> Failure {
        let system = self.system();
        let (name, time) = (&system.states[state], number(run.periods() as f64 * system.period.middle()));
        let value = number(value);
        let mut finding =
            format!("{whose} has not settled: {name} reaches {value} by t = {time}, and is not slowing down");
        match (multiplier, &self.obstacle) {
            (Some(multiplier), _) => {
                finding += &format!("; the multiplier along it is {}", per_period(system, multiplier))
            }
            (None, Some(obstacle)) => finding += &format!("; {}", obstacle.finding),
            (None, None) => {}
        }
        let is_used = system.tapes().flat_map(|tape| &tape.nodes).any(|node| node.op == Op::Variable(state));
        let remedy = match is_used || system.states.len() == 1 {
            true => format!("make sure that something holds {name} back, or {}", redesign(system)),
            false => format!("nothing depends on {name}, so drop it from [dynamics] and [initial]"),
        };
        // If the nominal case has a cycle, only some of the others drift.
        let narrower = self.orbit().and_then(|_| shrink(system, true));
        let advice = either([narrower, Some(remedy), Some("give a `horizon`".into())]);
        self.unbounded(&finding, advice)
    }
}

//! Hunts by simulation for a trajectory that shows the claim to be false.
//!
//! A `case` is a start with every uncertain quantity held still. A `survey` searches the cases, interior ones too,
//! for the `run` that goes furthest towards each `limit`. A thorough hunt goes on to find the `fate` of the
//! suspects, to follow the `cycles` as the constants move, to `steer` the disturbance by the adjoint, and to look for
//! other `attractors`. A large linear system's worst case is found by `superpose`. A broken bound ends the hunt at
//! once. An obstacle to convergence is told only after the bounds have had all that attention.

mod attractors;
mod case;
mod cycles;
mod explicit;
mod fate;
mod limit;
mod run;
mod steer;
mod superpose;
mod survey;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::advice::{either, shrink};
use super::domain::{is_at_root, of_stall, undefined_quantity};
use super::structure::Obstacle;
use super::text::with_digits;
use crate::check::Stage;
use crate::problem::{Scope, System};
use crate::simulation::{
    Integrator, NoOrbit, Orbit, Stall, Vector, find_orbit, initial_center, is_linear, with_natural_period,
};
use crate::{Failure, FailureKind};
use case::{Case, wide_axes};
use limit::{Limit, Peak, When};
use run::{Plan, Run, step_costs, watched};
use survey::{Sample, Survey};

/// The work of a quick and of a thorough survey, in about nanoseconds, and the least number of runs that share it.
const QUICK: Effort = Effort { work: 1e7, runs: 8.0 };
const THOROUGH: Effort = Effort { work: 5e8, runs: 64.0 };
/// A system whose explicit step costs more than this gets more work in proportion, up to a factor.
const USUAL_STEP: f64 = 5e3;
const LARGE_SYSTEM_FACTOR: f64 = 4.0;
/// The most periods in a run, and the work of one that is to show where a single trajectory ends up.
const PERIODS: usize = 4000;
const LONG_RUN: f64 = 1e8;
/// A setback is placed after any timeout, so a place that takes longer than this to reach is left out.
const PLACING: Duration = Duration::from_millis(500);
/// A rough run steps over peaks, so one that comes within this share of a limit's size is run again finely.
const NEAR_MISS: f64 = 1e-2;
/// The implicit integrator is left out if one of its steps costs more than this: a cycle takes thousands.
const DEAREST_STRIDE: f64 = 1e7;
/// From this many states on, steering a linear system takes seconds, and superposition does the same sooner.
const SUPERPOSED_STATES: usize = 16;

#[derive(Clone, Copy)]
struct Effort {
    work: f64,
    runs: f64,
}

/// What is kept of a run.
struct Notes {
    end: Vector,
    is_settled: bool,
    is_stalled: bool,
    drifts: bool,
    lapses: Vec<Option<Stall>>,
}

/// The hunt for a counterexample, and what it has learnt so far. Nothing that it finds is a proof.
pub struct Hunt<'a> {
    system: Cow<'a, System>,
    limits: Vec<Limit>,
    /// For each limit, the highest excess seen while it applied.
    excesses: Vec<f64>,
    /// The cycle of the nominal case or why it has none, once that has been sought.
    nominal: Option<Result<Orbit, NoOrbit>>,
    /// Whether a trajectory was still outside a target when it was left, so that the target is in doubt.
    is_target_in_doubt: bool,
    /// The first reason found why solutions do not converge.
    obstacle: Option<Obstacle>,
    /// A trajectory that stalled beside a root of 0, which some rules can prove and rounding cannot follow.
    undefined: Option<Failure>,
    /// The name of each bounded quantity or objective that was undefined on some trajectory, and the failure for that.
    lapses: BTreeMap<String, Failure>,
    is_thorough: bool,
    deadline: Instant,
}

impl<'a> Hunt<'a> {
    pub fn new(system: &'a System) -> Self {
        let limits = Limit::all(system);
        let (excesses, deadline) = (vec![f64::NEG_INFINITY; limits.len()], Instant::now());
        let (system, (nominal, obstacle, undefined, lapses)) = (Cow::Borrowed(system), Default::default());
        let (is_target_in_doubt, is_thorough) = (false, false);
        Self {
            system,
            limits,
            excesses,
            nominal,
            is_target_in_doubt,
            obstacle,
            undefined,
            lapses,
            is_thorough,
            deadline,
        }
    }

    /// The attracting cycle that the centre of the initial set settles on. It is sought once, for the searches and
    /// for the hunt. With no stated period, it is that of the period that the hunt has chosen.
    pub fn cycle(&mut self, deadline: Instant) -> Option<&Orbit> {
        if matches!(self.nominal, None | Some(Err(NoOrbit::TimedOut))) {
            self.nominal = Some(find_orbit(&self.system, initial_center(&self.system), Some(deadline)));
        }
        self.orbit()
    }

    /// Fails if a few cases, about 10 ms of them, break a bound or diverge.
    pub fn quick(&mut self, deadline: Instant) -> Result<(), Failure> {
        // With no time to look for an equilibrium, the time scale is that at the start.
        self.begin(deadline, Instant::now());
        self.survey(QUICK).map(drop)
    }

    /// Fails if about a second of simulation shows any part of the claim to be false. Once it has been through,
    /// a further call does nothing.
    pub fn thorough(&mut self, deadline: Instant) -> Result<(), Failure> {
        if self.is_thorough {
            return Ok(());
        }
        self.begin(deadline, deadline);
        let is_superposed = self.system.states.len() >= SUPERPOSED_STATES && is_linear(&self.system);
        if is_superposed {
            self.superpose()?;
        }
        let samples = self.survey(THOROUGH)?;
        let is_affordable = step_costs(&self.system)[1] <= DEAREST_STRIDE;
        if is_affordable {
            if self.system.scope != Scope::Horizon {
                self.long_run_suspects(&samples)?;
                self.follow_cycles()?;
            }
            if !is_superposed {
                self.steer_at_limits(&samples)?;
            }
            self.other_attractors(&samples)?;
        }
        self.is_thorough = is_affordable && !self.is_over();
        let Some(Obstacle { finding, advice }) = self.obstacle.take() else { return Ok(()) };
        let opening = match (self.limits.is_empty(), self.is_thorough && !self.is_target_in_doubt) {
            (true, _) => "solutions do not seem to converge",
            (false, true) => "every bound holds in simulation, but solutions do not seem to converge",
            (false, false) => "no bound is known to fail, but solutions do not seem to converge",
        };
        Err(Failure::new(FailureKind::LooksFalse, format!("{opening}: {finding}"), advice))
    }

    pub(super) fn system(&self) -> &System {
        &self.system
    }

    fn orbit(&self) -> Option<&Orbit> {
        self.nominal.as_ref()?.as_ref().ok()
    }

    /// What simulation says of a claim to which it has found no counterexample, as a clause that another follows.
    pub(super) fn opinion(&self) -> String {
        match self.limits.iter().zip(&self.excesses).find(|&(limit, &excess)| limit.is_in_doubt(excess)) {
            Some((limit, _)) => {
                let (part, name) = (limit.part(), &limit.bound(&self.system).name);
                format!("simulation cannot tell whether the {part} bound on {name} holds, and")
            }
            None if self.is_thorough && !self.is_target_in_doubt => "the claim looks true in simulation, but".into(),
            None => "no counterexample is known, but".into(),
        }
    }

    pub(super) fn undefined(&self) -> Option<Failure> {
        self.undefined.clone()
    }

    /// The failure, if a bounded quantity or the objective was undefined on some trajectory.
    pub(super) fn lapse(&self, name: &str) -> Option<Failure> {
        self.lapses.get(name).cloned()
    }

    /// The lowest and highest value seen of a bounded quantity, at each end that is finite.
    pub(super) fn reached(&self, part: &str, name: &str) -> [Option<f64>; 2] {
        [-1.0, 1.0].map(|sign| {
            let is_wanted =
                |own: &Limit| own.sign == sign && own.part() == part && own.bound(&self.system).name == name;
            let k = self.limits.iter().position(is_wanted)?;
            self.excesses[k].is_finite().then(|| self.limits[k].value(self.excesses[k]))
        })
    }

    /// The segment and the state of the undisturbed trajectory at a time: from the start, or along the cycle.
    pub(super) fn nominal_state(&self, stage: Stage, time: f64) -> Option<(usize, Vector)> {
        let system = self.system();
        let start = match stage {
            Stage::Entry => initial_center(system),
            Stage::Funnel | Stage::Cycle => self.orbit()?.strides[0].start.clone(),
        };
        let (mut integrator, mut work) = (Integrator::new(system, start), 0.0);
        integrator.deadline = Some(Instant::now() + PLACING);
        while work < LONG_RUN && step_costs(system)[1] <= DEAREST_STRIDE {
            let strides = integrator.nominal_period().ok()?;
            if let Some(stride) = strides.iter().find(|own| own.length > 0.0 && own.time(system, 1.0) >= time) {
                return Some((stride.segment, stride.at((time - stride.time(system, 0.0)) / stride.length)));
            }
            work += strides.len() as f64 * step_costs(system)[1];
        }
        None
    }

    fn begin(&mut self, deadline: Instant, for_time_scale: Instant) {
        self.deadline = deadline;
        if !self.system.has_period && self.system.is_autonomous && step_costs(&self.system)[1] <= DEAREST_STRIDE {
            self.system = Cow::Owned(with_natural_period(&self.system, Some(for_time_scale)));
            self.nominal = None;
        }
    }

    fn is_over(&self) -> bool {
        Instant::now() > self.deadline
    }

    fn plan(&self, work: f64, is_fine: bool) -> Plan<'_> {
        Plan { system: &self.system, limits: &self.limits, periods: PERIODS, work, is_fine, deadline: self.deadline }
    }

    /// Runs many cases, and fails if one breaks a limit by some time. The result has every sample.
    fn survey(&mut self, effort: Effort) -> Result<Vec<Sample<Notes>>, Failure> {
        let (system, limits) = (self.system(), &self.limits);
        let work = effort.work * (step_costs(system)[0] / USUAL_STEP).clamp(1.0, LARGE_SYSTEM_FACTOR);
        let plan = self.plan(work / effort.runs, false);
        let evaluate = |case: Case| {
            let run = plan.run(case.start(system), case.symbols(system));
            let peaks: Vec<Peak> = limits.iter().enumerate().map(|(k, limit)| run.peak(k, limit)).collect();
            let is_clear = |(limit, peak): (&Limit, &Peak)| {
                peak.excess > NEAR_MISS * peak.size && (limit.when != When::Eventually || run.is_settled)
            };
            let notes = Notes {
                is_settled: run.is_settled,
                is_stalled: run.stall.is_some(),
                drifts: run.drift().is_some(),
                end: run.end.clone(),
                lapses: run.lapses.clone(),
            };
            let is_decisive = limits.iter().zip(&peaks).any(is_clear)
                || run.stall.as_ref().is_some_and(|stall| !is_at_root(system, stall));
            Sample { case, scores: peaks.iter().map(|peak| peak.excess).collect(), work: run.work, is_decisive, notes }
        };
        let survey = Survey::new(system, wide_axes(system), &evaluate, (work, self.deadline));
        // The plainest counterexample is the most useful, so the nominal case goes first.
        let is_near = |k: usize, sample: &Sample<Notes>| sample.scores[k] > -NEAR_MISS * limits[k].end.abs();
        let nearest = (0..limits.len()).map(|k| (k, survey.best(k))).filter(|&(k, sample)| is_near(k, sample));
        let nominal = survey.samples.first().filter(|sample| sample.is_decisive);
        let stalled = survey.samples.iter().find(|sample| sample.notes.is_stalled);
        let mut suspects: Vec<(Case, bool)> = Vec::new();
        for sample in nominal.into_iter().chain(nearest.map(|(_, sample)| sample)).chain(stalled) {
            if suspects.iter().all(|(case, _)| *case != sample.case) {
                suspects.push((sample.case.clone(), sample.notes.is_settled));
            }
        }
        let samples = survey.samples;
        self.note_lapses(&samples);
        for (k, (limit, excess)) in self.limits.iter().zip(&mut self.excesses).enumerate() {
            let counted = samples.iter().filter(|sample| limit.when != When::Eventually || sample.notes.is_settled);
            *excess = counted.fold(*excess, |highest, sample| highest.max(sample.scores[k]));
        }
        for (case, is_settled) in suspects {
            let run = self.confirm(&case, 4.0 * work / effort.runs)?;
            let is_broken = |(k, limit): (usize, &Limit)| run.peak(k, limit).is_breach();
            if is_settled && self.limits.iter().enumerate().any(is_broken) {
                self.long_run(&case)?;
            }
        }
        Ok(samples)
    }

    fn note_lapses(&mut self, samples: &[Sample<Notes>]) {
        let system = &*self.system;
        for (k, (name, tape)) in watched(system).enumerate() {
            let failure = samples.iter().find_map(|Sample { case, notes, .. }| {
                undefined_quantity(&case.pinned(system), tape, notes.lapses[k].as_ref()?, &case.trajectory(system))
            });
            self.lapses.extend(failure.map(|failure| (name.to_owned(), failure)));
        }
    }

    /// Runs a case finely, and fails if it breaks a limit by some time, diverges or meets an undefined operation.
    fn confirm(&mut self, case: &Case, work: f64) -> Result<Run, Failure> {
        let system = self.system();
        let (run, whose) =
            (self.plan(work, true).run(case.start(system), case.symbols(system)), case.trajectory(system));
        let timed = self.limits.iter().enumerate().filter(|(_, limit)| limit.when != When::Eventually);
        let crossed = timed.filter_map(|(k, limit)| Some((run.crossings[k]?, limit, run.peak(k, limit))));
        let growth = match &run.stall {
            Some(stall) => Some(of_stall(system, stall, "it")).filter(|own| own.kind == FailureKind::LooksFalse),
            None => None,
        };
        let breaches = crossed.filter(|(_, _, peak)| growth.is_some() || peak.is_breach());
        if let Some((time, limit, peak)) = breaches.min_by(|a, b| a.0.total_cmp(&b.0)) {
            return Err(match growth {
                Some(growth) => limit.broken_for_good(system, &whose, time, &growth.finding),
                None if with_digits(time, 3) == with_digits(peak.time, 3) => limit.broken(system, &whose, &peak, ""),
                None => {
                    let remark = format!("; it first passes that near t = {}", with_digits(time, 3));
                    limit.broken(system, &whose, &peak, &remark)
                }
            });
        }
        // The nominal case has had its turn, so if another diverges, only part of the sets is at fault.
        let narrower = shrink(system, true).filter(|_| growth.is_some() && *case != Case::nominal(system));
        let advised =
            |failure: Failure| Failure { advice: either([narrower, Some(failure.advice.clone())]), ..failure };
        run.stall.as_ref().map_or(Ok(()), |stall| self.stalled(stall, &whose)).map_err(advised)?;
        Ok(run)
    }

    /// Fails if a stall is the system's fault, and not the integrator's.
    fn stalled(&mut self, stall: &Stall, whose: &str) -> Result<(), Failure> {
        let failure = of_stall(&self.system, stall, whose);
        match failure.kind {
            FailureKind::LooksFalse => Err(self.unbounded(&failure.finding, failure.advice.clone())),
            FailureKind::Undefined if !is_at_root(&self.system, stall) => Err(failure),
            FailureKind::Undefined => {
                self.undefined.get_or_insert(failure);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// The failure for a trajectory that leaves every range, though not through any of the user's bounds.
    fn unbounded(&self, finding: &str, advice: String) -> Failure {
        let opening = match self.limits.is_empty() {
            true => "solutions look unbounded",
            false => "no bound was seen to fail, but solutions look unbounded",
        };
        Failure::new(FailureKind::LooksFalse, format!("{opening}: {finding}"), advice)
    }
}

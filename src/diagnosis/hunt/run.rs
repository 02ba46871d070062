//! Follows one case, and records how far it goes towards each limit in each period.

use std::time::Instant;

use super::DEAREST_STRIDE;
use super::explicit::Explicit;
use super::limit::{Limit, Peak, When};
use crate::certificate::Span;
use crate::problem::{Goal, Scope, System, Tape};
use crate::simulation::{Flow, Integrator, Stall, Vector};

/// The tolerance, and the fewest steps in a period, of a run that looks for a breach and of one that confirms it.
const ROUGH: (f64, f64) = (1e-6, 12.0);
const FINE: (f64, f64) = (1e-10, 128.0);
/// A run to a horizon may hold many events, so it takes so many times more steps.
const EVENTS: f64 = 16.0;
/// A system is taken to be stiff once a segment's explicit steps cost as much as so many implicit ones.
const STIFF_STRIDES: f64 = 150.0;
/// A system with no implicit steps to fall back on may spend so many times a run's work on one segment.
const LARGE_RUNS: f64 = 8.0;
/// A run has settled once a state comes back within this share of its size, after at most so many periods.
const SETTLED: f64 = 2e-7;
const LAP_PERIODS: usize = 8;
/// A range repeats if its ends move by less than this share of its width.
const REPEATS: f64 = 2e-3;
/// A breach dies down if it falls below this share in half a run. The peaks of chaos vary by less.
const DIES_DOWN: f64 = 0.5;
/// A state drifts if each quarter of a run takes it this share of the quarter before's way further, and by
/// this share of its own swing. An approach to a limit slows down, and chaos sets only small records.
const DRIFT: [f64; 2] = [0.97, 0.05];

/// A solution escapes at the horizon if it would double within so many times the error that the tolerance puts on a time.
const ESCAPE: f64 = 100.0;

/// About the nanoseconds that an explicit and an implicit step take. Effort is counted in these, and never
/// timed, so that what a hunt finds does not depend on the machine.
pub fn step_costs(system: &System) -> [f64; 2] {
    let (states, operations) = (system.states.len() as f64, system.dynamics.nodes.len() as f64);
    let watched: usize = system.safe.iter().chain(&system.target).map(|bound| bound.value.nodes.len() + 10).sum();
    let width = states + system.uncertain.len() as f64;
    let explicit = 200.0 + 20.0 * operations + 30.0 * states + 4.0 * watched as f64;
    [explicit, 15e3 + 20.0 * explicit + 8.0 * operations * width + 25.0 * states.powi(3)]
}

/// The name and the tape of each `safe` bound, each `target` bound, and any objective that is a mean.
pub fn watched(system: &System) -> impl Iterator<Item = (&str, &Tape)> {
    let mean = if let Some(Goal::Mean { value, .. }) = &system.objective { Some(("objective", value)) } else { None };
    system.safe.iter().chain(&system.target).map(|bound| (bound.name.as_str(), &bound.value)).chain(mean)
}

/// What to follow, and for how long.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub system: &'a System,
    pub limits: &'a [Limit],
    /// The run ends after so many periods, or in the period that takes it past so much work, or when it settles.
    pub periods: usize,
    pub work: f64,
    pub is_fine: bool,
    pub deadline: Instant,
}

/// What happened in one period.
#[derive(Clone)]
struct Record {
    peaks: Vec<Peak>,
    ranges: Vec<[f64; 2]>,
}

pub struct Run {
    records: Vec<Record>,
    /// For each limit, about when it was first passed.
    pub crossings: Vec<Option<f64>>,
    /// For each quantity that is [`watched`], where it was first undefined.
    pub lapses: Vec<Option<Stall>>,
    /// The state at the end of the last period.
    pub end: Vector,
    pub is_settled: bool,
    pub stall: Option<Stall>,
    pub work: f64,
}

/// Takes note of each state that a run passes.
struct Recorder<'a> {
    limits: &'a [Limit],
    symbols: &'a [f64],
    quantities: Vec<(Flow<'a>, f64)>,
    record: Record,
    /// The last value at each limit while that applied.
    previous: Vec<Peak>,
    crossings: Vec<Option<f64>>,
    lapses: Vec<Option<Stall>>,
    /// When the period started.
    elapsed: f64,
}

impl Recorder<'_> {
    /// The phase at which `settle_by` falls, if that is between two others. It is late by more than any rounding.
    fn due_between(&self, [from, to]: [f64; 2]) -> Option<f64> {
        let deadline = self.limits.iter().find_map(Limit::deadline)?;
        Some(deadline * (1.0 + 1e-14) - self.elapsed).filter(|&phase| from < phase && phase < to)
    }

    fn visit(&mut self, segment: usize, phase: f64, state: &[f64], is_horizon: bool) {
        let time = self.elapsed + phase;
        for ((flow, value), lapse) in self.quantities.iter_mut().zip(&mut self.lapses) {
            flow.evaluate(segment, phase, state, self.symbols, std::slice::from_mut(value));
            if !value.is_finite() && lapse.is_none() && state.iter().all(|x| x.is_finite()) {
                *lapse = Some(Stall { time, segment, state: Vector::from_column_slice(state) });
            }
        }
        for (k, limit) in self.limits.iter().enumerate() {
            let now = limit.peak(self.quantities[limit.quantity].1, time);
            let applies = match limit.when {
                When::Always | When::Eventually => true,
                When::From(deadline) => time >= deadline,
                When::AtHorizon => is_horizon,
            };
            self.record.peaks[k] =
                self.record.peaks[k].or(if applies { now } else { Peak { size: now.size, ..Peak::NONE } });
            if applies && self.crossings[k].is_none() {
                let before = std::mem::replace(&mut self.previous[k], now);
                let share = if before.excess.is_finite() { now.excess / (now.excess - before.excess) } else { 0.0 };
                let is_breach = Peak { size: self.record.peaks[k].size, ..now }.is_breach();
                self.crossings[k] = is_breach.then(|| time - share.clamp(0.0, 1.0) * (time - before.time));
            }
        }
        self.record.ranges.iter_mut().zip(state).for_each(|(range, &x)| *range = [range[0].min(x), range[1].max(x)]);
    }
}

/// Takes a state through segments: explicitly, until that proves too slow.
struct Follower<'a> {
    plan: Plan<'a>,
    explicit: Explicit<'a>,
    implicit: Option<Integrator<'a>>,
    strides: usize,
}

impl Follower<'_> {
    /// It fails with no stall if time runs out, or if the system is stiff and too large for the implicit integrator.
    fn segment(&mut self, number: usize, state: &mut Vector, recorder: &mut Recorder) -> Result<(), Option<Stall>> {
        let (Plan { system, deadline, .. }, symbols) = (self.plan, recorder.symbols);
        let segment = &system.segments[number];
        let (start, before) = (segment.start.middle(), state.clone());
        if self.implicit.is_none() {
            for &jump in &segment.jumps {
                *state = Flow::of_tape(system, &system.jumps[jump]).outputs(number, start, state.as_slice(), symbols);
                recorder.visit(number, start, state.as_slice(), false);
            }
            let [explicit, implicit] = step_costs(system);
            let events = if system.scope == Scope::Horizon { EVENTS } else { 1.0 };
            let (times, most) =
                ([start, start + segment.length.middle()], events * STIFF_STRIDES * implicit / explicit);
            let most = (if implicit > DEAREST_STRIDE { most.min(LARGE_RUNS * self.plan.work / explicit) } else { most })
                as usize;
            // The worst time for a target is often its deadline, so a step ends there.
            let stops: Vec<f64> = [times[0]].into_iter().chain(recorder.due_between(times)).chain([times[1]]).collect();
            let is_through = stops.windows(2).all(|ends| {
                let visit = |phase: f64, state: &[f64]| recorder.visit(number, phase, state, false);
                let ends = [ends[0], ends[1]];
                self.explicit.advance((number, symbols), ends, state.as_mut_slice(), (most, deadline), visit)
            });
            if is_through {
                return Ok(());
            } else if implicit > DEAREST_STRIDE {
                return Err(None);
            }
        }
        let integrator = self.implicit.get_or_insert_with(|| Integrator::new(system, before));
        integrator.deadline = Some(deadline);
        let mut strides = Vec::new();
        let result = integrator.advance(Span(number, 0.0, 1.0), symbols, &mut strides);
        for stride in &strides {
            let due = recorder.due_between([stride.phase, stride.phase + stride.length]);
            let due = due.map(|phase| (phase - stride.phase) / stride.length);
            for x in due.into_iter().chain([0.25, 0.5, 0.75, 1.0]) {
                recorder.visit(number, stride.phase + x * stride.length, stride.at(x).as_slice(), false);
            }
        }
        self.strides += strides.len();
        state.copy_from(&integrator.state);
        // The integrator has counted periods only since it took over.
        let counted = f64::from(integrator.period) * system.period.middle();
        let placed = |stall: Stall| Stall { time: stall.time - counted + recorder.elapsed, ..stall };
        result.map_err(|stall| (Instant::now() <= deadline).then(|| placed(stall)))
    }
}

impl Plan<'_> {
    /// The stall of a solution whose time of escape cannot be told from the horizon, where it has the state `end`.
    fn escape(&self, end: &Vector, ranges: &[[f64; 2]], symbols: &[f64], tolerance: f64) -> Option<Stall> {
        let (time, segment) = (self.system.period.middle(), self.system.segments.len() - 1);
        let slopes = Flow::new(self.system).outputs(segment, time, end.as_slice(), symbols);
        let escapes = |(i, [low, high]): (usize, &[f64; 2])| {
            end[i] != 0.0 && end[i].abs() >= high.max(-low) && slopes[i] / end[i] * ESCAPE * tolerance * time > 1.0
        };
        ranges.iter().enumerate().any(escapes).then(|| Stall { time, segment, state: end.clone() })
    }

    pub fn run(&self, start: Vector, symbols: &[f64]) -> Run {
        let Self { system, limits, .. } = *self;
        let (period, is_horizon) = (system.period.middle(), system.scope == Scope::Horizon);
        let (tolerance, fewest) = if self.is_fine { FINE } else { ROUGH };
        // Only a forcing can be stepped over.
        let steps = if system.is_autonomous { 1.0 } else { fewest } * if is_horizon { EVENTS } else { 1.0 };
        let explicit = Explicit::new(system, tolerance, period / steps);
        let mut follower = Follower { plan: *self, explicit, implicit: None, strides: 0 };
        let blank = Record {
            peaks: vec![Peak::NONE; limits.len()],
            ranges: vec![[f64::INFINITY, f64::NEG_INFINITY]; start.len()],
        };
        let mut recorder = Recorder {
            limits,
            symbols,
            quantities: watched(system).map(|(_, tape)| (Flow::of_tape(system, tape), 0.0)).collect(),
            lapses: watched(system).map(|_| None).collect(),
            record: blank.clone(),
            previous: blank.peaks.clone(),
            crossings: vec![None; limits.len()],
            elapsed: 0.0,
        };
        let mut run = Run {
            records: Vec::new(),
            crossings: Vec::new(),
            lapses: Vec::new(),
            end: start,
            is_settled: false,
            stall: None,
            work: 0.0,
        };
        let (mut recent, [explicit_cost, implicit_cost]) = (Vec::new(), step_costs(system));
        loop {
            recent.push(run.end.clone());
            let stop = (0..system.segments.len()).find_map(|number| {
                recorder.visit(number, system.segments[number].start.middle(), run.end.as_slice(), false);
                follower.segment(number, &mut run.end, &mut recorder).err()
            });
            let is_stopped = stop.is_some();
            run.stall = stop.flatten();
            if is_horizon && !is_stopped {
                recorder.visit(system.segments.len() - 1, period, run.end.as_slice(), true);
                run.stall = self.escape(&run.end, &recorder.record.ranges, symbols, tolerance);
            }
            run.records.push(std::mem::replace(&mut recorder.record, blank.clone()));
            run.work = explicit_cost * follower.explicit.steps as f64 + implicit_cost * follower.strides as f64;
            let sizes =
                follower.implicit.as_ref().map_or(&follower.explicit.sizes[..], |own| own.magnitudes.as_slice());
            let is_back =
                |earlier: &Vector| (0..sizes.len()).all(|i| (earlier[i] - run.end[i]).abs() <= SETTLED * sizes[i]);
            recent.drain(..recent.len().saturating_sub(LAP_PERIODS));
            let is_due = system.settle_by.is_none_or(|deadline| recorder.elapsed >= deadline.high());
            run.is_settled = !is_horizon && !is_stopped && is_due && recent.iter().any(is_back);
            recorder.elapsed = run.records.len() as f64 * period;
            let is_spent = run.records.len() >= self.periods || run.work >= self.work || Instant::now() > self.deadline;
            if is_horizon || run.is_settled || is_stopped || is_spent {
                return Run { crossings: recorder.crossings, lapses: recorder.lapses, ..run };
            }
        }
    }
}

impl Run {
    pub fn periods(&self) -> usize {
        self.records.len()
    }

    /// One of the four quarters of the run, counted back from its end.
    fn quarter(&self, back: usize) -> &[Record] {
        let length = (self.records.len() / 4).max(1);
        let end = self.records.len().saturating_sub(back * length);
        &self.records[end.saturating_sub(length)..end]
    }

    /// How far the run goes towards the limit at position `k`: if that is to hold eventually, towards its end.
    pub fn peak(&self, k: usize, limit: &Limit) -> Peak {
        let size = self.records.iter().fold(0.0, |size, record| record.peaks[k].size.max(size));
        let records = match limit.when {
            When::Eventually if self.is_settled => {
                &self.quarter(0)[self.quarter(0).len().saturating_sub(LAP_PERIODS)..]
            }
            When::Eventually => self.quarter(0),
            _ => &self.records,
        };
        Peak { size, ..records.iter().fold(Peak::NONE, |peak, record| peak.or(record.peaks[k])) }
    }

    /// Whether each of the last three quarters passes the limit at position `k`, with no sign of dying down.
    pub fn keeps_breaking(&self, k: usize) -> bool {
        let highest = |back| self.quarter(back).iter().fold(Peak::NONE, |peak, record| peak.or(record.peaks[k]));
        let peaks = [0, 1, 2].map(highest);
        peaks.iter().all(Peak::is_breach) && peaks[0].excess > DIES_DOWN * peaks[2].excess
    }

    fn range(&self, state: usize, back: usize) -> [f64; 2] {
        let ranges = self.quarter(back).iter().map(|record| record.ranges[state]);
        ranges.fold([f64::INFINITY, f64::NEG_INFINITY], |a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// The largest magnitude of each state.
    pub fn sizes(&self) -> Vector {
        let size =
            |i: usize| self.records.iter().flat_map(|record| record.ranges[i]).fold(0.0, |a, b: f64| b.abs().max(a));
        Vector::from_fn(self.end.len(), |i, _| size(i))
    }

    /// Whether the run has settled, or every state sweeps the same range in its last two quarters.
    pub fn recurs(&self) -> bool {
        let sizes = self.sizes();
        let repeats = |i: usize| {
            let ([low, high], earlier) = (self.range(i, 0), self.range(i, 1));
            (low - earlier[0]).abs().max((high - earlier[1]).abs()) <= REPEATS * (high - low) + SETTLED * sizes[i]
        };
        self.is_settled || (self.stall.is_none() && self.periods() >= 4 && (0..sizes.len()).all(repeats))
    }

    /// A state that moves outwards through the whole run without slowing, and how far it has got.
    pub fn drift(&self) -> Option<(usize, f64)> {
        let sides = (0..self.end.len()).flat_map(|state| [(state, 0, -1.0), (state, 1, 1.0)]);
        sides.filter(|_| !self.is_settled && self.periods() >= 4 * LAP_PERIODS).find_map(|(state, side, sign)| {
            let [last, third, second, first] = [0, 1, 2, 3].map(|back| sign * self.range(state, back)[side]);
            let ([low, high], gains) = (self.range(state, 0), [second - first, third - second, last - third]);
            let is_steady = gains.windows(2).all(|pair| pair[0] > 0.0 && pair[1] >= DRIFT[0] * pair[0]);
            let is_clear = gains[2] > DRIFT[1] * (high - low) && gains[2] > 1e3 * SETTLED * last.abs();
            (is_steady && is_clear).then_some((state, sign * last))
        })
    }
}

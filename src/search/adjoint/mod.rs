//! Builds arguments by rule `adjoint`, for large systems that are nearly linear.
//!
//! `model` finds the centre and linearises there. `shapes` solves the `lyapunov` equation for the ellipsoids, and
//! raises their slack until the checker accepts them. For each bound that those leave open, `response` then
//! interpolates an adjoint, more finely each time. `docs/rule-adjoint.md` describes the method.

mod lyapunov;
mod model;
mod response;
mod shapes;

use std::time::Instant;

use crate::arith::Interval;
use crate::certificate::adjoint::{Adjoint, AdjointProof, limits};
use crate::certificate::{Argument, limits::WORK};
use crate::check::adjoint::response::{Response, linearized};
use crate::check::adjoint::{Enclosure, Times};
use crate::check::findings::Findings;
use crate::check::work::Work;
use crate::problem::{Bound, Scope, System};
use model::Model;
use response::Flows;

/// How finely an adjoint is built.
struct Refinement {
    /// What its residual, and its tail, may each cost: a share of the distance from the centre to the bound.
    accuracy: f64,
    /// A control point overshoots by a quarter as much with each of these.
    halvings: u32,
}

/// In the order in which they are tried.
const REFINEMENTS: [Refinement; 3] = [
    Refinement { accuracy: 2e-2, halvings: 2 },
    Refinement { accuracy: 2e-3, halvings: 4 },
    Refinement { accuracy: 2e-4, halvings: 6 },
];
/// A bound that is missed by this many times what an adjoint was allowed to cost is out of reach of a finer one.
const OUT_OF_REACH: f64 = 10.0;
/// A bound at the centre itself is taken to be this share of the ellipsoids' range from it.
const LEAST_ROOM: f64 = 1e-6;
/// The most numbers in all the adjoints, which keeps a certificate within half the limit on its size.
const NUMBERS: usize = 2_500_000;
/// Up to this many states, each gets an adjoint of its own, which takes a few kilobytes. It may cost this share of
/// the state's width, and have the numbers divided by the last.
const FEW_STATES: usize = 8;
const STATE_ACCURACY: f64 = 2e-3;
const STATE_HALVINGS: u32 = 3;
const STATE_SHARES: usize = 200;
/// The entry ends once the start adds no more than this share to the last ellipsoid's level.
const SETTLED_EXCESS: f64 = 0.02;

/// The centre and the ellipsoids, which do not depend on the length of a lap.
pub struct Ellipsoids {
    model: Model,
    proof: AdjointProof,
}

/// How far a range passes a bound. It is not above 0 if the bound holds.
fn excess(range: Interval, bound: &Bound) -> f64 {
    if range.is_defined() { (range.high() - bound.high).max(bound.low - range.low()) } else { f64::INFINITY }
}

/// The laps that take `time`, or those that `settle_by` allows if they are fewer.
fn entry_laps(system: &System, time: f64) -> u64 {
    let allowed = system.settle_by.map_or(f64::INFINITY, |deadline| (deadline / system.period).low().floor());
    let laps = (time / system.period.middle()).ceil().min(allowed).min(2f64.powi(50));
    if system.scope == Scope::Horizon { 0 } else { laps as u64 }
}

impl Ellipsoids {
    /// There are none if the system is not stable about its centre, or too far from linear, or if time runs out.
    pub fn find(system: &System, deadline: Instant) -> Option<Self> {
        let model = system.jumps.is_empty().then(|| Model::new(system, deadline))??;
        let ellipsoids = shapes::find(system, &model, deadline)?;
        let proof = AdjointProof { center: model.center.clone(), ellipsoids, entry_laps: 0, adjoints: Vec::new() };
        Some(Self { model, proof })
    }

    /// The time in which a gap is shown to shrink by the factor `e`.
    pub fn time_constant(&self) -> f64 {
        self.proof.ellipsoids.last().map_or(1.0, |last| 2.0 / last.decay.abs())
    }

    /// The argument, with adjoints for as many bounds as time allows, and its findings. They may fall short.
    pub fn argument(&self, system: &System, deadline: Instant) -> Option<(Argument, Findings)> {
        let enclosure = Enclosure::foresee(system, &self.proof, &Work::new(WORK)).ok()?;
        let last = enclosure.forms.last()?;
        let [start, steady] = [0.0, f64::INFINITY].map(|time| last.level(Times { from: time, to: time }).high());
        let entry_time = (start / (SETTLED_EXCESS * steady)).ln() / last.decay();
        let flows = Flows::new(&self.model, Times::all(system).to, deadline);
        let mut builder = Builder { system, enclosure, flows, adjoints: Vec::new(), entry_time, numbers: NUMBERS };
        if system.states.len() <= FEW_STATES {
            builder.tighten_states();
        }
        let bounds: Vec<&Bound> = system.safe.iter().chain(&system.target).collect();
        for (k, bound) in bounds.iter().enumerate().take(limits::ADJOINTS - builder.adjoints.len()) {
            if Instant::now() <= deadline {
                builder.tighten(k, bound, bounds.len() - k);
            }
        }
        let entry_laps = entry_laps(system, builder.entry_time);
        let findings = builder.enclosure.findings(entry_laps);
        let proof = AdjointProof { entry_laps, adjoints: builder.adjoints, ..self.proof.clone() };
        Some((Argument::Adjoint(Box::new(proof)), findings))
    }
}

/// An adjoint, what the checker makes of it, and the entry time if it is kept.
struct Draft {
    adjoint: Adjoint,
    response: Response,
    entry_time: f64,
}

struct Builder<'a> {
    system: &'a System,
    enclosure: Enclosure<'a>,
    flows: Flows<'a>,
    adjoints: Vec<Adjoint>,
    /// By when the ellipsoids have settled, and every adjoint has ended.
    entry_time: f64,
    /// How many more numbers the adjoints may have.
    numbers: usize,
}

impl Builder<'_> {
    /// When the bound at position `k` must hold, if the entry takes this long.
    fn times(&self, k: usize, entry_time: f64) -> Times {
        match k < self.system.safe.len() {
            true => Times::all(self.system),
            false => Times::late(self.system, entry_laps(self.system, entry_time)),
        }
    }

    /// An adjoint that may cost about `allowance`, with its share of what is left for so many.
    fn draft(&mut self, quantity: usize, allowance: f64, halvings: u32, shares: usize) -> Option<Draft> {
        let (Enclosure { field, forms, .. }, work) = (&self.enclosure, Work::new(WORK / 2 / shares as u64));
        let start: Vec<f64> = linearized(field, quantity, &work).ok()?.1.iter().map(|slope| slope.middle()).collect();
        let steps = self.flows.follow(&self.enclosure, &start, allowance, self.numbers / shares);
        let entry_time = self.entry_time.max(steps.iter().map(|step| step.length).sum());
        let adjoint = Adjoint { quantity, start, halvings, steps };
        Some(Draft { response: Response::new(field, forms, &adjoint, &work).ok()?, adjoint, entry_time })
    }

    fn keep(&mut self, Draft { adjoint, response, entry_time }: Draft) {
        let numbers = adjoint.steps.iter().flat_map(|step| &step.points).flatten().count();
        (self.numbers, self.entry_time) = (self.numbers.saturating_sub(numbers), entry_time);
        self.adjoints.push(adjoint);
        self.enclosure.responses.push(response);
    }

    /// Adds an adjoint for each state, so that the ranges in the verdict are tight too.
    fn tighten_states(&mut self) {
        let late = Times::late(self.system, entry_laps(self.system, self.entry_time));
        let [always, late] = [Times::all(self.system), late].map(|times| self.enclosure.states(times));
        for (state, (always, late)) in always.into_iter().zip(late).enumerate() {
            let width = (late.high() - late.low()).max(STATE_ACCURACY * (always.high() - always.low()));
            if let Some(draft) = self.draft(state, STATE_ACCURACY * width, STATE_HALVINGS, STATE_SHARES) {
                self.keep(draft);
            }
        }
    }

    /// Adds an adjoint for the bound at position `k` unless that holds already. So many bounds are left to do.
    fn tighten(&mut self, k: usize, bound: &Bound, left: usize) -> Option<()> {
        let quantity = bound.state.unwrap_or(self.system.states.len() + k);
        let rough = self.enclosure.ranges(self.times(k, self.entry_time))[quantity];
        if excess(rough, bound) <= 0.0 {
            return None;
        }
        let (value, _) = linearized(&self.enclosure.field, quantity, &Work::new(WORK)).ok()?;
        let room = [bound.low, bound.high].map(|end| (end - value.middle()).abs());
        let room = room[0].min(room[1]).max(LEAST_ROOM * (rough.high() - rough.low()));
        let (mut best, mut least) = (None, f64::INFINITY);
        for Refinement { accuracy, halvings } in REFINEMENTS {
            let Some(draft) = self.draft(quantity, accuracy * room, halvings, left) else { break };
            let missed = excess(draft.response.range(&self.enclosure.forms, self.times(k, draft.entry_time)), bound);
            if missed < least {
                (best, least) = (Some(draft), missed);
            }
            if missed <= 0.0 || missed > OUT_OF_REACH * accuracy * room {
                break;
            }
        }
        best.map(|draft| self.keep(draft))
    }
}

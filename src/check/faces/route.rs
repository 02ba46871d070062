//! The ways that solutions take from step to step, and how late they can be in each.

use super::polynomial::{Affine, Polynomial};
use super::polytope::Polytope;
use crate::arith::Interval;
use crate::certificate::faces::{Faces, Handover};
use crate::certificate::{Span, limits};
use crate::check::rejection::{length_is, well_formed};
use crate::check::work::Work;
use crate::check::{Reason, Rejection};
use crate::problem::{Scope, System};

/// An instant of a lap: a segment, the jumps of it that have been made, and the share of it that has passed.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Phase(pub usize, pub usize, pub f64);

pub const ORIGIN: Phase = Phase(0, 0, 0.0);

/// The phases at which a step begins and ends, in a lap of so many segments. A horizon's end is not its start.
pub fn phases(polytope: &Polytope, segments: usize) -> Result<[Phase; 2], Reason> {
    let (system, Span(segment, from, to)) = (polytope.system, polytope.step.span);
    let jumps = system.segments[segment % system.segments.len()].jumps.len();
    Reason::Gap.unless(segment < segments)?;
    match polytope.step.jump {
        Some(k) if k < jumps && from == 0.0 && to == 0.0 => Ok([Phase(segment, k, 0.0), Phase(segment, k + 1, 0.0)]),
        None if 0.0 <= from && from < to && to <= 1.0 => {
            let following = if system.scope == Scope::Horizon { segment + 1 } else { (segment + 1) % segments };
            Ok([
                Phase(segment, jumps, from),
                if to < 1.0 { Phase(segment, jumps, to) } else { Phase(following, 0, 0.0) },
            ])
        }
        _ => Err(Reason::Gap),
    }
}

/// The part of a set that some cuts leave, and the step that it goes on in.
#[derive(Clone)]
pub struct Exit {
    pub cuts: Vec<Affine>,
    pub to: usize,
}

/// A step, numbered through all the tubes.
pub struct Stop<'a> {
    pub polytope: Polytope<'a>,
    /// Its tube, and its position in that.
    pub place: (usize, usize),
    pub phases: [Phase; 2],
    /// They cover its last section. There are none at the horizon.
    pub exits: Vec<Exit>,
    /// From this time on, counted in segments, no solution is in this step and in none after it. It is infinite if
    /// solutions may come back for ever.
    pub until: f64,
}

impl Stop<'_> {
    pub fn is_recurrent(&self) -> bool {
        self.until == f64::INFINITY
    }
}

pub fn name((tube, step): (usize, usize)) -> String {
    format!("step {} of tube {}", step + 1, tube + 1)
}

pub struct Route<'a> {
    /// They cover the initial set.
    pub entry: Vec<Exit>,
    pub stops: Vec<Stop<'a>>,
    /// Whether each step is entered only at its own phase. If not, nothing depends on time.
    pub is_in_phase: bool,
}

impl<'a> Route<'a> {
    /// Checks the form of an argument, and that its steps follow one another in time.
    pub fn new(system: &'a System, proof: &'a Faces, work: &Work) -> Result<Self, Rejection> {
        let most = if system.scope == Scope::Horizon { 1 } else { limits::CYCLE_PERIODS };
        well_formed((1..=most).contains(&proof.periods), || format!("a lap must have 1 to {most} periods"))
            .and(well_formed(proof.tubes.iter().all(|tube| !tube.steps.is_empty()), || "a tube has no step".into()))
            .map_err(|reason| reason.at("the tubes"))?;
        let segments = system.segments.len() * proof.periods as usize;
        let mut starts = vec![0];
        proof.tubes.iter().for_each(|tube| starts.push(starts[starts.len() - 1] + tube.steps.len()));
        let reader = Reader { system, starts: &starts, work };

        let mut stops = Vec::new();
        for (t, tube) in proof.tubes.iter().enumerate() {
            for (k, step) in tube.steps.iter().enumerate() {
                let polytope = Polytope { system, tube, step, is_gap: false };
                let read = || {
                    work.spend(polytope.cost())?;
                    polytope.check_form()?;
                    let phases = phases(&polytope, segments)?;
                    let exits = match &tube.next {
                        _ if k + 1 < tube.steps.len() => vec![Exit { cuts: Vec::new(), to: stops.len() + 1 }],
                        Some(handover) => reader.exits(handover, Vec::new())?,
                        None => Reason::Gap.unless(phases[1].0 == segments).map(|()| Vec::new())?,
                    };
                    Ok(Stop { polytope, place: (t, k), phases, exits, until: f64::INFINITY })
                };
                stops.push(read().map_err(|reason: Reason| reason.at(name((t, k))))?);
            }
        }
        let entry = reader.exits(&proof.entry, Vec::new()).map_err(|reason| reason.at("the entry"))?;

        let is_astray = |exits: &[Exit], phase: Phase| exits.iter().any(|exit| stops[exit.to].phases[0] != phase);
        let astray = stops.iter().find(|stop| is_astray(&stop.exits, stop.phases[1])).map(|stop| name(stop.place));
        let astray = astray.or_else(|| is_astray(&entry, ORIGIN).then(|| "the entry".into()));
        match astray {
            Some(place) if !system.is_autonomous || system.objective.is_some() => Err(Reason::Gap.at(place)),
            _ => Ok(Self { entry, stops, is_in_phase: astray.is_none() }.timed()),
        }
    }

    /// Finds the longest way to each step that no loop leads to, in topological order.
    fn timed(mut self) -> Self {
        let mut waiting = vec![0_usize; self.stops.len()];
        self.stops.iter().flat_map(|stop| &stop.exits).for_each(|exit| waiting[exit.to] += 1);
        let mut ready: Vec<usize> = (0..waiting.len()).filter(|&k| waiting[k] == 0).collect();
        let mut latest = vec![0.0_f64; waiting.len()];
        while let Some(k) = ready.pop() {
            let stop = &mut self.stops[k];
            let Span(_, from, to) = stop.polytope.step.span;
            let end = (Interval::point(to) - from + latest[k]).high();
            // The state before a jump belongs to the very time at which its step ends.
            stop.until = if from == to { end.next_up() } else { end };
            for exit in &stop.exits {
                (latest[exit.to], waiting[exit.to]) = (latest[exit.to].max(end), waiting[exit.to] - 1);
                ready.extend((waiting[exit.to] == 0).then_some(exit.to));
            }
        }
        self
    }
}

/// An upper bound on a time that is counted in segments.
pub fn time(system: &System, segments: f64) -> f64 {
    if segments == f64::INFINITY {
        return segments;
    }
    let (whole, count) = (segments as usize, system.segments.len());
    let segment = &system.segments[whole % count];
    (system.period * Interval::count(whole / count) + segment.start + segment.length * segments.fract()).high()
}

struct Reader<'a> {
    system: &'a System,
    /// The number of each tube's first step, and then the number of steps.
    starts: &'a [usize],
    work: &'a Work,
}

impl Reader<'_> {
    /// The two sides of each cut are closed half-spaces, so the exits leave no point out.
    fn exits(&self, handover: &Handover, cuts: Vec<Affine>) -> Result<Vec<Exit>, Reason> {
        /// The work charged for keeping a term, which is far above its time so that it bounds memory too.
        const TERM_COST: usize = 1_000;
        self.work.spend((TERM_COST * cuts.iter().map(|cut| cut.terms.len() + 1).sum::<usize>()) as u64)?;
        match handover {
            Handover::Into(tube, step) => {
                let exists = *tube < self.starts.len() - 1 && *step < self.starts[tube + 1] - self.starts[*tube];
                well_formed(exists, || "`into` names no step".into())?;
                Ok(vec![Exit { cuts, to: self.starts[*tube] + step }])
            }
            Handover::Cut(cut) => {
                length_is("normal", cut.normal.len(), self.system.states.len() + self.system.constants)?;
                let terms = cut.normal.iter().map(|&entry| Polynomial::constant(entry)).enumerate();
                let terms = terms.filter(|(_, weight)| !weight.is_zero()).collect();
                let below = Affine { terms, offset: Polynomial::constant(-cut.offset) };
                let with = |face: Affine| cuts.iter().cloned().chain([face]).collect();
                let above = self.exits(&cut.above, with(below.negated()))?;
                Ok(self.exits(&cut.below, with(below))?.into_iter().chain(above).collect())
            }
        }
    }
}

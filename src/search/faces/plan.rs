//! Chooses the tubes: which shapes, how precise, in which coordinates and for which cells of the constants.
//!
//! Each choice is first rehearsed without the checker, at a fraction of the cost. Only the best is built in earnest.

use std::time::Instant;

use super::march::Manner;
use super::stages::{Plan, Stage};
use super::template::{Knowledge, Shape, Template};
use super::{Found, gaps, laps, union};
use crate::arith::Interval;
use crate::certificate::faces::Faces;
use crate::certificate::{Argument, limits};
use crate::check::decide::requirements;
use crate::check::faces::foresee;
use crate::check::findings::Findings;
use crate::check::work::Work;
use crate::problem::{Bound, Scope, System};

/// The precision of a tube of gaps, relative to that of the states, and the fan that is tried for it if fixed faces fail.
const GAP_PRECISION: f64 = 2.0;
const GAP_FAN: Shape = Shape::Fan(3);
/// What the logarithm of the ranges' widths counts for, beside the share of a range that passes its bound.
const WIDTH_WEIGHT: f64 = 0.05;
/// Halving a constant again and again is taken to gain at most this many times what the first halving does.
const FURTHER_GAIN: f64 = 2.5;

/// What is to be built for a cell of the constants.
pub enum Outline {
    Tube(Plan),
    Split(usize, Box<[Outline; 2]>),
}

/// An outline, and what it should show.
pub struct Forecast {
    pub outline: Outline,
    pub findings: Findings,
}

/// Works on one stage.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub knowledge: &'a Knowledge,
    pub stage: &'a Stage,
    pub deadline: Instant,
}

fn width(range: Interval) -> f64 {
    (range.high() - range.low()).clamp(f64::MIN_POSITIVE, f64::MAX)
}

/// The sum, over the ends of bounds that are not shown in time, of the share of the range that lies beyond.
pub fn shortfall(system: &System, findings: &Findings) -> f64 {
    let (Findings { always, late, safe, target, .. }, states) =
        (findings.clone().completed(system), system.states.len());
    let deadline = system.settle_by.map_or(f64::MAX, Interval::low);
    let beyond = |((bound, &range), holds): ((&Bound, &Interval), [bool; 2])| {
        let shares = [bound.low - range.low(), range.high() - bound.high]
            .map(|excess| if range.is_defined() { (excess / width(range)).clamp(1e-6, 1.0) } else { 1.0 });
        (0..2).filter(|&side| !holds[side]).map(|side| shares[side]).sum::<f64>()
    };
    let in_time = target.iter().map(|times| times.map(|time| time <= deadline));
    let targets = system.target.iter().zip(&late[states + safe.len()..]).zip(in_time);
    system.safe.iter().zip(&always[states..]).zip(safe.iter().copied()).chain(targets).map(beyond).sum()
}

/// How far findings are from what is wanted. Lower is better.
pub fn loss(system: &System, findings: &Findings) -> f64 {
    let widths = findings.late[..system.states.len()].iter().map(|&range| width(range).ln());
    shortfall(system, findings) + WIDTH_WEIGHT * widths.sum::<f64>() / system.states.len() as f64
}

fn united(system: &System, below: Findings, above: Findings) -> Option<Findings> {
    below.or(above, system, &Work::new(limits::WORK)).ok()
}

/// What an argument shows together with what is known.
pub fn together(system: &System, own: &Findings, known: Option<&Findings>) -> Option<Findings> {
    known.into_iter().try_fold(own.clone(), |own, known| own.and(known.clone(), system, &Work::new(limits::WORK)).ok())
}

pub fn findings(system: &System, proof: &Faces) -> Option<Findings> {
    foresee(system, proof, &Work::new(limits::WORK)).ok()
}

impl Planner<'_> {
    fn manner(&self, precision: f64, is_checked: bool, spent: usize) -> Manner {
        // Steps that the checker doubts are drafted again.
        let budget = if is_checked {
            2 * self.stage.tube_budget
        } else {
            self.stage.tube_budget.min(self.stage.budget.saturating_sub(spent))
        };
        Manner { precision, is_checked, is_probed: false, budget, deadline: self.deadline }
    }

    /// Builds a plan's tubes for the states, and adds up the faces that are drafted.
    fn states(&self, system: &System, plan: Plan, is_checked: bool, spent: &mut usize) -> Option<(Faces, Findings)> {
        let (template, manner) =
            (Template::new(system, self.knowledge, plan.shape, false), self.manner(plan.precision, is_checked, *spent));
        let is_promising =
            |proof: &Faces| findings(system, proof).is_some_and(|shown| shortfall(system, &shown) == 0.0);
        let (proof, cost) = match plan.grid {
            None => laps::build(&template, manner),
            Some(boxes) => union::build(&template, manner, boxes, is_promising),
        };
        *spent += cost;
        let findings = proof.as_ref().and_then(|proof| findings(system, proof));
        proof.zip(findings)
    }

    /// Builds a plan's tubes, with one for the gaps if convergence is asked for and the bounds hold.
    fn build(&self, system: &System, plan: Plan, is_checked: bool, spent: &mut usize) -> Option<(Faces, Findings)> {
        let (proof, bounded) = self.states(system, plan, is_checked, spent)?;
        if system.scope != Scope::Convergence || shortfall(system, &bounded) > 0.0 {
            return Some((proof, bounded));
        }
        let fan = if plan.shape == Shape::Fixed { GAP_FAN } else { plan.shape };
        let manner = self.manner(GAP_PRECISION * plan.precision, is_checked, *spent);
        let converging = gaps::add(system, self.knowledge, &proof, &[Shape::Fixed, fan], manner, spent);
        Some(converging.unwrap_or((proof, bounded)))
    }

    /// For each constant, how much halving it lowers the loss. A constant may move the states much and yet gain nothing,
    /// if its worst value is the same at all times.
    fn gains(&self, system: &System, whole: &Findings) -> Vec<f64> {
        let gain = |constant: usize| {
            let [below, above] = system.halves(constant).map(|half| self.states(&half, self.stage.plan, false, &mut 0));
            Some(loss(system, whole) - loss(system, &united(system, below?.1, above?.1)?))
        };
        (0..system.constants).map(gain).map(|gain| gain.unwrap_or(0.0).max(0.0)).collect()
    }

    /// The outline for a cell: one tube if that is enough, or else halves if those are. `gains` are those of halving each
    /// constant, if they are known.
    fn cell(&self, system: &System, depth: usize, gains: Option<Vec<f64>>, spent: &mut usize) -> Option<Forecast> {
        let is_enough = |forecast: &Forecast| requirements(system, &forecast.findings).is_ok();
        let outline = Outline::Tube(self.stage.plan);
        let whole =
            self.build(system, self.stage.plan, false, spent).map(|(_, findings)| Forecast { outline, findings });
        if whole.as_ref().is_some_and(is_enough) || depth == self.stage.depth || *spent >= self.stage.budget {
            return whole;
        }
        let mut gains = match (gains, &whole) {
            (Some(gains), _) => gains,
            (None, Some(Forecast { findings, .. })) if self.stage.plan.shape == Shape::Fixed => {
                let gains = self.gains(system, findings);
                if FURTHER_GAIN * gains.iter().sum::<f64>() < shortfall(system, findings) {
                    return whole;
                }
                gains
            }
            (None, _) => self.knowledge.survey.influence.clone(),
        };
        let mut split = || {
            let constant = (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b]))?;
            gains[constant] *= 0.5;
            let mut half = |system: &System| self.cell(system, depth + 1, Some(gains.clone()), spent).filter(is_enough);
            let [below, above] = system.halves(constant);
            let (below, above) = (half(&below)?, half(&above)?);
            let outline = Outline::Split(constant, Box::new([below.outline, above.outline]));
            Some(Forecast { outline, findings: united(system, below.findings, above.findings)? })
        };
        split().or(whole)
    }

    /// The best that the stage should be able to show.
    pub fn rehearse(&self, system: &System) -> Option<Forecast> {
        self.cell(system, 0, None, &mut 0)
    }

    /// Builds an outline with each step checked.
    pub fn realize(&self, system: &System, outline: &Outline) -> Option<Found> {
        match outline {
            Outline::Split(constant, halves) => {
                let [below, above] = system.halves(*constant);
                let (below, above) =
                    rayon::join(|| self.realize(&below, &halves[0]), || self.realize(&above, &halves[1]));
                let (below, above) = (below?, above?);
                let findings = united(system, below.findings, above.findings)?;
                Some(Found { argument: Argument::split(*constant, below.argument, above.argument), findings })
            }
            Outline::Tube(plan) => {
                let (proof, findings) = self.build(system, *plan, true, &mut 0)?;
                Some(Found { argument: Argument::Faces(Box::new(proof)), findings })
            }
        }
    }
}

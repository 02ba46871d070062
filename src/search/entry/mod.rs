//! Leads the initial set to the cycle tube.
//!
//! [`cells`] fits an ellipsoid to a box of the initial set, which is carried lap by lap until it lies in the
//! goal. [`cover`] halves the boxes that fail. The goal is the cycle tube or, if that is many laps away, a
//! funnel about the [`forecast`] of the set.

mod cells;
mod cover;
mod forecast;

use super::scene::Scene;
use super::setback::{Cause, Setback};
use super::tube::slice::Slice;
use super::tube::{Builder, Closed, Progress, bytes_of};
use crate::certificate::{Cell, Cover, Funnel, Proof, Tube, Tubes, limits};
use crate::check::Stage;
use crate::check::cover::Region;
use crate::simulation::initial_center;
use cells::Costs;
use cover::cover;
use forecast::Forecast;

/// A funnel is tried once the entry tubes would take more than this.
const EXPLICIT_BYTES: f64 = 250e3;
/// With a funnel, the entry tubes take this share of those bytes, or a few laps. It costs several laps of search
/// itself, so it never stands for fewer.
const EXPLICIT_SHARE: f64 = 0.4;
const LEAST_EXPLICIT_LAPS: f64 = 3.0;
const LEAST_FUNNEL_LAPS: f64 = 4.0;
/// An entry tube is foreseen to fit once its start has shrunk to the cycle tube's width over this, since the cycle
/// tube has only its margin to spare.
const ENTRY_DEPTH: f64 = 50.0;
/// An entry tube ends once it fills no more of its goal, so that a checker whose enclosures differ agrees.
const ENTERED_FILL: f64 = 1.0 - 1e-6;
/// It is near if the next lap would bring its fill to this, or if it is this wide and shrinks by less than this
/// share of what the multiplier promises.
const NEAR_FILL: f64 = 1.2;
const NEAR_STRETCH: f64 = 10.0;
const SLOWED: f64 = 0.3;
/// It has stalled if it is this near, and closes the rest by less than this share of that promise.
const STALLED_FILL: f64 = 1.1;
const STALLED: f64 = 0.2;
/// It is given up after so many time constants without this share of that progress. One that is still distant gets
/// further laps, since a transient may grow before it decays.
const LEAST_PROGRESS: f64 = 0.01;
const PATIENCE: f64 = 3.0;
const DISTANT_FILL: f64 = 1.5;
const TRANSIENT_LAPS: f64 = 30.0;
/// No funnel is sought past so many halvings of the slowest deviation, or once the forecast fills only this much of
/// the cycle tube.
const MAX_HALVINGS: u32 = 60;
const INNERMOST_FUNNEL: f64 = 0.5;
/// A funnel's laps bring its radius to just under half the cycle tube's spare room, at just under its rate: the
/// checker's inequality with room for rounding.
const FUNNEL_GAP: f64 = 0.49;
const FUNNEL_RATE: f64 = 0.999;
/// Split tubes share a funnel unless the multiplier is below this, when each gets there in a lap or two.
const FUNNEL_MULTIPLIER: f64 = 0.1;

type ClosedBy<B> = Closed<<B as Builder>::Start, <B as Builder>::Step>;

pub struct Approach<'a, B: Builder> {
    scene: &'a Scene<'a>,
    builder: &'a B,
    forecast: Forecast<'a>,
    costs: Costs,
}

impl<'a, B: Builder> Approach<'a, B> {
    pub fn new(scene: &'a Scene<'a>, builder: &'a B) -> Self {
        let fit = Costs::even(scene.system).fit(scene.system, &Region::whole(scene.system));
        let initial = fit.map_or_else(|| builder.cycle().first.clone(), |fit| fit.slice);
        Self {
            costs: Costs::new(scene.system, &builder.metric(&initial)),
            forecast: Forecast::new(scene, initial),
            scene,
            builder,
        }
    }

    fn setback(&self, cause: Cause) -> Setback {
        Setback::new(Stage::Entry, 0.0, initial_center(self.scene.system).as_slice(), cause)
    }

    /// The entry tube of one box, as far as `goal`, in at most `allowance` bytes.
    fn entry_tube(&self, region: &Region, goal: &Slice, allowance: usize) -> Result<Cover<B::Start, B::Step>, Setback> {
        let (scene, builder) = (self.scene, self.builder);
        if region.is_outside(scene.system) {
            return Ok(Cover::Outside);
        }
        let fit = self.costs.fit(scene.system, region).ok_or_else(|| self.setback(Cause::Steps))?;
        let (start, mut tube_end) = builder.enclose(&fit.slice).map_err(|cause| self.setback(cause))?;
        let gap = 1.0 - scene.orbit.multiplier;
        let (mut steps, mut bytes, mut best, mut idle) = (Vec::new(), 0, f64::INFINITY, 0.0);
        let (mut previous, mut progress) = (f64::INFINITY, Progress::Far);
        for laps in 1.. {
            let elapsed = f64::from(laps - 1) * scene.lap;
            let lap = builder.lap(&mut tube_end, progress).map_err(|setback| setback.later(elapsed))?;
            let slice = builder.slice(&tube_end);
            let (offset, stretch) = slice.offset_and_stretch(goal);
            let fill = offset + stretch;
            // The tube is nearly there, or has shrunk as far as it will without more care.
            let has_slowed = offset < 1.0 && stretch < NEAR_STRETCH && fill > previous * (1.0 - SLOWED * gap);
            progress = match progress {
                Progress::Far if has_slowed || fill * (1.0 - gap) < NEAR_FILL => Progress::Near,
                Progress::Near if fill < STALLED_FILL && previous - fill < STALLED * gap * (fill - 1.0) => {
                    Progress::Stalled
                }
                same => same,
            };
            previous = fill;
            bytes += bytes_of(&lap);
            steps.extend(lap);
            if fill < ENTERED_FILL {
                let tube = Tube { periods: laps * scene.orbit.periods, start, steps };
                return Ok(Cover::Cell(Box::new(Cell { ball_weight: fit.ball_weight, weights: fit.weights, tube })));
            }
            (best, idle) = if fill < best * (1.0 - LEAST_PROGRESS * gap) { (fill, 0.0) } else { (best, idle + 1.0) };
            if idle > PATIENCE / gap + if fill < DISTANT_FILL { 0.0 } else { TRANSIENT_LAPS } || bytes > allowance {
                return Err(Setback::new(Stage::Entry, elapsed + scene.lap, slice.center.as_slice(), Cause::Distant));
            }
        }
        Err(self.setback(Cause::Distant))
    }

    /// The widest funnel that can be had, up to one that the entry tube would reach in `least` laps.
    fn funnel(&self, least: u32) -> Option<ClosedBy<B>> {
        let cycle = &self.builder.cycle().first;
        let make = |held: &Slice| self.builder.funnel(held).ok();
        // The laps in which the slowest deviation halves.
        let halving = (std::f64::consts::LN_2 / (self.scene.decay * self.scene.lap)).ceil().min(1e7) as u32;
        let (mut failed, mut laps) = (least, least);
        let mut best = loop {
            let held = self.forecast.after(laps, cycle);
            match make(&held) {
                Some(funnel) => break funnel,
                None if held.fill(cycle) < INNERMOST_FUNNEL
                    || laps > MAX_HALVINGS * halving
                    || self.scene.is_late() =>
                {
                    return None;
                }
                None => (failed, laps) = (laps, laps + (laps - least).clamp(2 * halving, 4 * halving)),
            }
        };
        while laps - failed > halving {
            let middle = failed.midpoint(laps);
            match make(&self.forecast.after(middle, cycle)) {
                Some(funnel) => (best, laps) = (funnel, middle),
                None => failed = middle,
            }
        }
        Some(best)
    }

    /// The proof through a funnel, if any. `setback` is what stopped a tube from the whole initial set.
    fn through(
        &self,
        funnel: Option<ClosedBy<B>>,
        setback: Option<&Setback>,
        may_split: impl FnMut(usize) -> bool,
    ) -> Result<Proof, Setback> {
        let (cycle, system) = (self.builder.cycle(), self.scene.system);
        let lead =
            |region: &Region, allowance| self.entry_tube(region, &funnel.as_ref().unwrap_or(cycle).first, allowance);
        let choose = |region: &Region, setback: &Setback| self.costs.halving(system, region, setback);
        let entry = cover(Region::whole(system), setback, lead, choose, may_split)?;
        let funnel = funnel.map(|Closed { tube, first, growth, .. }| {
            let (_, stretch) = first.offset_and_stretch(&cycle.first);
            let laps = (FUNNEL_GAP * (1.0 - cycle.fill) / stretch).ln() / (FUNNEL_RATE * growth);
            Funnel { laps: (laps.ceil() as u32).min(limits::FUNNEL_LAPS), tube }
        });
        Ok(self.builder.proof(Tubes { entry, funnel, cycle: cycle.tube.clone() }))
    }

    /// A proof with one entry tube.
    pub fn whole(&self) -> Result<Proof, Setback> {
        let (cycle, orbit) = (self.builder.cycle(), &self.scene.orbit);
        let affordable = EXPLICIT_BYTES / bytes_of(&cycle.tube.steps) as f64;
        let needed =
            (ENTRY_DEPTH * self.forecast.after(1, &cycle.first).fill(&cycle.first)).ln() / -orbit.multiplier.ln();
        let explicit = (EXPLICIT_SHARE * affordable).max(LEAST_EXPLICIT_LAPS) as u32;
        let funnel = (needed > affordable.max(LEAST_FUNNEL_LAPS)).then(|| self.funnel(explicit)).flatten();
        let has_funnel = funnel.is_some();
        match self.through(funnel, None, |_| false) {
            // The entry tube may have settled just outside the cycle's.
            Err(setback) if matches!(setback.cause, Cause::Distant) && !has_funnel => {
                let funnel = self.funnel((0.5 * needed).ceil() as u32).ok_or(setback)?;
                self.through(Some(funnel), None, |_| false)
            }
            result => result,
        }
    }

    /// A proof that splits the initial set, from which one tube met `setback`, for as long as `may_split`
    /// holds of the number of parts.
    pub fn split(&self, setback: &Setback, may_split: impl FnMut(usize) -> bool) -> Result<Proof, Setback> {
        let system = self.scene.system;
        self.costs.halving(system, &Region::whole(system), setback).ok_or_else(|| setback.clone())?;
        let funnel = (self.scene.orbit.multiplier > FUNNEL_MULTIPLIER).then(|| self.funnel(1)).flatten();
        self.through(funnel, Some(setback), may_split)
    }
}

//! Leads the initial set to the cycle tube: by entry tubes, split where one is too wide, and a funnel.

use rayon::prelude::*;

use super::builder::{Builder, Closed, bytes_of};
use super::cells::Costs;
use super::forecast::Forecast;
use super::scene::Scene;
use super::setback::{Cause, Setback};
use super::slice::Slice;
use crate::certificate::{Cell, Cover, Funnel, Proof, Split, Tube, Tubes, limits};
use crate::check::Stage;
use crate::check::cover::Region;
use crate::simulation::initial_center;

/// A funnel is tried once the entry tubes would take more than this.
const EXPLICIT_BYTES: f64 = 250e3;
/// The most that the entry tubes may take.
const MAX_BYTES: usize = limits::FILE_BYTES / 2;

type Cells<B> = Cover<<B as Builder>::Start, <B as Builder>::Step>;
type ClosedBy<B> = Closed<<B as Builder>::Start, <B as Builder>::Step>;

pub struct Approach<'a, B: Builder> {
    scene: &'a Scene<'a>,
    builder: &'a B,
    forecast: Forecast<'a>,
    costs: Costs,
}

/// A box of the initial set, once it has been dealt with.
enum Outcome<B: Builder> {
    Covered(Cells<B>),
    /// Halved along this state.
    Halved(usize),
}

/// The tree whose levels these are, each from below to above.
fn assemble<B: Builder>(levels: Vec<Vec<Outcome<B>>>) -> Option<Cells<B>> {
    let mut deeper: Vec<Cells<B>> = Vec::new();
    for level in levels.into_iter().rev() {
        let mut halves = deeper.into_iter();
        let join = |outcome| match outcome {
            Outcome::Covered(cover) => Some(cover),
            Outcome::Halved(state) => {
                Some(Cover::Split(Box::new(Split { state, below: halves.next()?, above: halves.next()? })))
            }
        };
        deeper = level.into_iter().map(join).collect::<Option<_>>()?;
    }
    deeper.pop()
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
    fn lead(&self, region: &Region, goal: &Slice, allowance: usize) -> Result<Cells<B>, Setback> {
        let (scene, builder) = (self.scene, self.builder);
        if region.is_outside(scene.system) {
            return Ok(Cover::Outside);
        }
        let fit = self.costs.fit(scene.system, region).ok_or_else(|| self.setback(Cause::Steps))?;
        let (start, mut head) = builder.enclose(&fit.slice).map_err(|cause| self.setback(cause))?;
        let gap = 1.0 - scene.orbit.multiplier;
        let (mut steps, mut bytes, mut best, mut idle) = (Vec::new(), 0, f64::INFINITY, 0.0);
        let (mut previous, mut is_near) = (f64::INFINITY, false);
        for laps in 1.. {
            let elapsed = f64::from(laps - 1) * scene.lap;
            let lap = builder.lap(&mut head, is_near).map_err(|setback| setback.later(elapsed))?;
            let slice = builder.slice(&head);
            let (offset, stretch) = slice.offset_and_stretch(goal);
            let fill = offset + stretch;
            // The tube is nearly there, or has shrunk as far as it will without more care.
            let has_slowed = offset < 1.0 && stretch < 10.0 && fill > previous * (1.0 - 0.3 * gap);
            (is_near, previous) = (is_near || has_slowed || fill * (1.0 - gap) < 1.2, fill);
            bytes += bytes_of(&lap);
            steps.extend(lap);
            if fill < 1.0 - 1e-6 {
                let tube = Tube { periods: laps * scene.orbit.periods, start, steps };
                return Ok(Cover::Cell(Box::new(Cell { ball_weight: fit.ball_weight, weights: fit.weights, tube })));
            }
            (best, idle) = if fill < best * (1.0 - 0.01 * gap) { (fill, 0.0) } else { (best, idle + 1.0) };
            if idle > 3.0 / gap + if fill < 1.5 { 0.0 } else { 30.0 } || bytes > allowance {
                return Err(Setback::new(Stage::Entry, elapsed + scene.lap, slice.center.as_slice(), Cause::Distant));
            }
        }
        Err(self.setback(Cause::Distant))
    }

    /// Entry tubes for the whole initial set. Boxes are halved level by level, which keeps the result
    /// the same on any number of threads.
    fn cover(&self, goal: &Slice, most_cells: usize) -> Result<Cells<B>, Setback> {
        let axes = self.scene.system.initial.axes.iter().filter(|axis| axis.half.middle() > 0.0).count();
        let (mut pending, mut levels) = (vec![Region::whole(self.scene.system)], Vec::new());
        let (mut cells, mut bytes, mut first) = (1, 0, None::<Setback>);
        while !pending.is_empty() {
            let allowance = MAX_BYTES.saturating_sub(bytes) / pending.len();
            let results: Vec<_> = pending.par_iter().map(|region| self.lead(region, goal, allowance)).collect();
            let (mut level, mut next) = (Vec::<Outcome<B>>::new(), Vec::new());
            for (region, result) in pending.iter().zip(results) {
                match result {
                    Ok(cover) => {
                        bytes += cover.tubes().iter().map(|tube| bytes_of(&tube.steps)).sum::<usize>();
                        level.push(Outcome::Covered(cover));
                    }
                    Err(setback) if matches!(setback.cause, Cause::TimedOut) => {
                        return Err(Setback { is_late: true, ..first.unwrap_or(setback) });
                    }
                    Err(setback) => {
                        cells += 1;
                        let is_too_deep = levels.len() >= (7 * axes).min(limits::SPLITS);
                        if matches!(setback.cause, Cause::Distant) || cells > most_cells || is_too_deep {
                            return Err(setback);
                        }
                        let state = self.costs.widest(region);
                        level.push(Outcome::Halved(state));
                        next.extend(region.halves(state));
                        first.get_or_insert(setback);
                    }
                }
            }
            levels.push(level);
            pending = next;
        }
        assemble(levels).ok_or_else(|| self.setback(Cause::Steps))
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
                None if held.fill(cycle) < 0.5 || laps > 60 * halving || self.scene.is_late() => return None,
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

    fn through(&self, funnel: Option<ClosedBy<B>>, most_cells: usize) -> Result<Proof, Setback> {
        let cycle = self.builder.cycle();
        let entry = self.cover(&funnel.as_ref().unwrap_or(cycle).first, most_cells)?;
        let funnel = funnel.map(|Closed { tube, first, growth, .. }| {
            let (_, stretch) = first.offset_and_stretch(&cycle.first);
            let laps = (0.49 * (1.0 - cycle.fill) / stretch).ln() / (0.999 * growth);
            Funnel { laps: (laps.ceil() as u32).min(limits::FUNNEL_LAPS), tube }
        });
        Ok(self.builder.proof(Tubes { entry, funnel, cycle: cycle.tube.clone() }))
    }

    /// A proof with one entry tube.
    pub fn whole(&self) -> Result<Proof, Setback> {
        let (cycle, orbit) = (self.builder.cycle(), &self.scene.orbit);
        let affordable = EXPLICIT_BYTES / bytes_of(&cycle.tube.steps) as f64;
        let needed = (50.0 * self.forecast.after(1, &cycle.first).fill(&cycle.first)).ln() / -orbit.multiplier.ln();
        let explicit = (0.4 * affordable).max(3.0) as u32;
        let funnel = (needed > affordable.max(4.0)).then(|| self.funnel(explicit)).flatten();
        let has_funnel = funnel.is_some();
        match self.through(funnel, 1) {
            // The entry tube may have settled just outside the cycle's.
            Err(setback) if matches!(setback.cause, Cause::Distant) && !has_funnel => {
                let funnel = self.funnel((0.5 * needed).ceil() as u32).ok_or(setback)?;
                self.through(Some(funnel), 1)
            }
            result => result,
        }
    }

    /// A proof that splits the initial set into at most this many parts.
    pub fn split(&self, most_cells: usize) -> Result<Proof, Setback> {
        let is_slow = self.scene.orbit.multiplier > 0.1 || most_cells > 8;
        self.through(is_slow.then(|| self.funnel(1)).flatten(), most_cells)
    }
}

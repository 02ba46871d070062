//! Walks along tubes that hold the solutions, and records what follows about them.

use super::band::Band;
use super::fence::{self, Fence};
use super::section::{Section, TIME};
use super::tube::{Tube, at_step, metered};
use super::values::Site;
use crate::arith::chebyshev::{Meter, Poly, Term};
use crate::arith::{Interval, larger, triangle};
use crate::check::box_range::{self, Precision};
use crate::check::combine::meet;
use crate::check::findings::Slab;
use crate::check::work::Work;
use crate::check::{Reason, Rejection};
use crate::problem::{Bound, Goal, System, Tape};

/// For an expression that is not smooth, or whose remainder is large.
const BOX_PRECISION: Precision = Precision { tolerance: 1e-3, bisections: 16 };

/// What is known of the solutions in the steps so far.
#[derive(Clone, Debug)]
pub struct Survey {
    /// The ends of each state, each `safe` quantity and, if they are recorded, each `target` quantity. The low end
    /// is negated, so that both are upper bounds.
    pub(super) ends: Vec<[f64; 2]>,
    pub safe: Vec<[bool; 2]>,
    /// If targets are not recorded, the time from which each of their ends has held.
    pub target: Vec<[f64; 2]>,
    pub fences: Vec<Fence>,
    /// The integral of a mean objective, or the distances of a `reach`, in the periods that count.
    pub objective: Option<Interval>,
    /// How many periods count, from the first.
    pub(super) counted: u32,
    /// Kept in a loop alone: a box for each step, and the Euclidean distance from the part of the centre that has
    /// no symbol.
    pub slabs: Option<Vec<Slab>>,
    pub radius: f64,
}

impl Survey {
    /// For the entry, from time 0.
    pub fn of_entry(system: &System) -> Self {
        Self {
            ends: vec![[f64::NEG_INFINITY; 2]; system.states.len() + system.safe.len()],
            safe: vec![[true; 2]; system.safe.len()],
            target: vec![[0.0; 2]; system.target.len()],
            fences: fence::at_start(system),
            objective: None,
            counted: 1,
            slabs: None,
            radius: 0.0,
        }
    }

    /// For a loop, or the instant of the horizon, that starts within these fences.
    pub fn of_loop(system: &System, fences: Vec<Fence>) -> Self {
        let ends = vec![[f64::NEG_INFINITY; 2]; system.states.len() + system.safe.len() + system.target.len()];
        Self { ends, target: Vec::new(), fences, counted: u32::MAX, slabs: Some(Vec::new()), ..Self::of_entry(system) }
    }

    pub fn ranges(&self) -> Vec<Interval> {
        self.ends.iter().map(|&[low, high]| Interval::new(-low, high)).collect()
    }

    /// What holds of the solutions of both.
    pub fn or(mut self, other: Self) -> Self {
        let ends = self.ends.as_flattened_mut().iter_mut().zip(other.ends.as_flattened());
        let times = self.target.as_flattened_mut().iter_mut().zip(other.target.as_flattened());
        ends.chain(times).for_each(|(ours, &theirs)| *ours = larger(*ours, theirs));
        self.safe
            .as_flattened_mut()
            .iter_mut()
            .zip(other.safe.as_flattened())
            .for_each(|(ours, theirs)| *ours &= theirs);
        self.fences.iter_mut().zip(&other.fences).for_each(|(ours, theirs)| ours.holds &= theirs.holds);
        Self { objective: self.objective.zip(other.objective).map(|(ours, theirs)| ours.hull(theirs)), ..self }
    }

    pub fn follow(&mut self, tube: &Tube, work: &Work) -> Result<(), Rejection> {
        for k in 0..tube.steps.len() {
            let step = |meter: &Meter| self.step(tube.site(k, meter), &tube.during(k, meter)?, work);
            metered(work, step).map_err(|reason| at_step(reason, tube.name, k))?;
        }
        Ok(())
    }

    fn step(&mut self, site: Site, sections: &[Section], work: &Work) -> Result<(), Reason> {
        let Site { system, place, meter, .. } = site;
        if let [before, after] = sections {
            self.record(site, before, work)?;
            fence::follow_jump(site, &mut self.fences, &before.quick_box(), &after.quick_box());
            return self.record(site, after, work).map(drop);
        }
        let section = &sections[0];
        fence::follow_flow(site, &mut self.fences, &section.quick_box());
        let states = self.record(site, section, work)?;
        match system.objective.as_ref().filter(|_| place.from.period < self.counted) {
            Some(Goal::Mean { value, .. }) => {
                let mean = Band::of_tape(site, section, value).map_or(Interval::UNDEFINED, |band| band.mean(meter));
                let mean = if mean.is_defined() { mean } else { on_box(site, value, &states, work)? };
                self.objective = Some(self.objective.unwrap_or(Interval::ZERO) + mean * place.length);
            }
            Some(Goal::Reach(goals)) if place.end(system).starts_period() => {
                let last = section.map(|poly| poly.at_end(TIME, true, meter)).quick_box();
                let distance =
                    goals.iter().map(|&(i, goal)| (last[i] - goal).square()).sum::<Interval>().sqrt_of_square();
                self.objective = Some(self.objective.map_or(distance, |earlier| earlier.hull(distance)));
            }
            _ => {}
        }
        Ok(())
    }

    /// Records the solutions in a section, within the fences. It returns a box that holds them.
    pub fn record(&mut self, site: Site, section: &Section, work: &Work) -> Result<Vec<Interval>, Reason> {
        let Site { system, cell, place, meter } = site;
        meter.charge((self.ends.len() + self.fences.len()) as u64);
        let mut states = fence::cut(&self.fences, &section.quick_box());
        for (i, range) in states.iter_mut().enumerate() {
            let found = ends(site, Some(Band::of_state(section, i)), *range, self.ends[i]);
            *range = Interval::new(-found[0], found[1]);
            self.ends[i] = [0, 1].map(|end| larger(self.ends[i][end], found[end]));
        }
        let quantity = |bound: &Bound, enough: [f64; 2]| -> Result<[f64; 2], Reason> {
            let Some(i) = bound.state else {
                let quick = on_box(site, &bound.value, &states, work)?;
                let is_needed = !(-quick.low() <= enough[0] && quick.high() <= enough[1]);
                return Ok(ends(
                    site,
                    is_needed.then(|| Band::of_tape(site, section, &bound.value)).flatten(),
                    quick,
                    enough,
                ));
            };
            Ok([-states[i].low(), states[i].high()])
        };
        for (k, bound) in system.safe.iter().chain(&system.target).enumerate() {
            let limits = [-bound.low, bound.high];
            if let Some(record) = self.ends.get_mut(states.len() + k) {
                let found = quantity(bound, *record)?;
                *record = [0, 1].map(|end| larger(record[end], found[end]));
                for (end, holds) in self.safe.get_mut(k).into_iter().flatten().enumerate() {
                    let is_its_end = |fence: &Fence| fence.bound == Some(k) && usize::from(fence.is_high) == end;
                    *holds &=
                        found[end] <= limits[end] || self.fences.iter().any(|fence| fence.holds && is_its_end(fence));
                    meter.charge(self.fences.len() as u64);
                }
                continue;
            }
            let mut found = quantity(bound, limits)?;
            if let Some(band) = bound.state.map(|i| Band::of_state(section, i)) {
                for (end, band) in [band.negated(), band].iter().enumerate() {
                    if found[end] > limits[end] && !band.seems_above(limits[end]) {
                        found[end] = found[end].min(band.highest(cell, limits[end], meter));
                    }
                }
            }
            // The float after the step's end is later than both sides of a jump.
            let later = (system.period * f64::from(place.from.period) + place.start + place.length).high().next_up();
            for (end, time) in self.target[k - system.safe.len()].iter_mut().enumerate() {
                *time = if found[end] <= limits[end] { *time } else { later };
            }
        }
        if let Some(slabs) = &mut self.slabs {
            let segment = place.from.period as usize * system.segments.len() + place.from.segment;
            meter.charge(200 * states.len() as u64);
            slabs.push(Slab { segment, during: [place.from.fraction, place.to], states: states.clone() });
            self.radius = larger(self.radius, radius(section));
        }
        Ok(states)
    }
}

/// The negated low end and the high end of a quantity that lies in the band, if there is one, and in `known`.
fn ends(site: Site, band: Option<Band>, known: Interval, enough: [f64; 2]) -> [f64; 2] {
    let mut found = [-known.low(), known.high()];
    for (end, band) in band.into_iter().flat_map(|band| [band.negated(), band]).enumerate() {
        // `min` passes over a NaN, which says nothing.
        if found[end] > enough[end] || found[end].is_nan() {
            found[end] = found[end].min(band.highest(site.cell, enough[end], site.meter));
        }
    }
    found
}

fn on_box(site: Site, tape: &Tape, states: &[Interval], work: &Work) -> Result<Interval, Reason> {
    let Site { system, cell, place, .. } = site;
    let uncertain = system.uncertain.iter().zip(&cell.constants);
    let uncertain = uncertain
        .map(|(each, symbol)| symbol.as_ref().map_or(each.range, |symbol| meet(each.range, symbol.value.range())));
    let variables: Vec<Interval> = states.iter().copied().chain(uncertain).collect();
    Ok(box_range::ranges(tape, place.inputs(system), place.times(), &variables, BOX_PRECISION, work)?[0])
}

/// Bounds the distance from the terms of the centre that have no symbol, by a box about them. The shape's longest axis is
/// also bounded by its Frobenius norm.
fn radius(section: &Section) -> f64 {
    let has_symbol = |(term, _): &(Term, f64)| term.with(TIME, 0) != Term::ONE;
    let shift = |center: &Poly| {
        Poly::exact(center.terms().iter().copied().filter(has_symbol).collect()).widened(center.error())
    };
    let shifts: Vec<Interval> = section.center.iter().map(|center| shift(center).bound().into()).collect();
    let reaches = Section { center: vec![Poly::ZERO; shifts.len()], shape: section.shape.clone() }.quick_box();
    let by_box: Interval = shifts.iter().zip(reaches).map(|(&shift, reach)| (shift + reach).square()).sum();
    let entries = triangle(shifts.len()).zip(&section.shape);
    let norm: Interval = entries.map(|((i, j), entry)| entry.range().square() * if i == j { 1.0 } else { 2.0 }).sum();
    let shift = shifts.iter().map(|shift| shift.square()).sum::<Interval>().sqrt_of_square();
    by_box.sqrt_of_square().high().min((shift + norm.sqrt_of_square().sqrt_of_square()).high())
}

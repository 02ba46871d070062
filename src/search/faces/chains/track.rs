//! The legs of the nominal solution, on its cycle or on the way there, and how far solutions are from it to first order.

use std::time::Instant;

use super::leg::{Anchor, Leg, longest, row_sizes};
use crate::certificate::Span;
use crate::problem::System;
use crate::search::faces::survey::Survey;
use crate::search::rounding::to_quantum;
use crate::simulation::{Matrix, Vector};

/// The most legs of a lap, and of the way to the cycle.
const MOST_LEGS: [usize; 2] = [600, 2_000];
/// The most laps in which the nominal solution must settle, and the share of a scale that it then moves by.
const SETTLING: (usize, f64) = (400, 1e-9);
/// The share of a mode's decay that a frame may lose where nothing is tight.
pub const ROUGH: f64 = 0.1;
/// The share of its distance from the cycle that a set on the way there may gain as width.
const FROM_DISTANCE: f64 = 0.1;
/// Within so many times the distance that counts as arrived, it may gain all of it.
const NEARBY: f64 = 300.0;
/// A normal that has shrunk by this factor, in units of the scales, is followed back no further.
const FORGOTTEN: f64 = 1e-5;

/// What a leg may lose: each state's noise in a unit of time, and the share of a mode's decay.
#[derive(Clone)]
pub struct Allowance {
    pub noise: Vector,
    pub share: f64,
}

/// Lays legs one after another.
#[derive(Clone, Copy)]
pub struct Surveyor<'a> {
    pub system: &'a System,
    pub survey: &'a Survey,
    pub deadline: Instant,
}

pub struct Track<'a> {
    pub system: &'a System,
    pub legs: Vec<Leg>,
    /// Whether the legs are a lap that repeats. If not, they start from the initial set.
    pub is_cycle: bool,
    pub scales: Vector,
    pub rate: f64,
}

impl<'a> Surveyor<'a> {
    fn track(self, legs: Vec<Leg>, is_cycle: bool) -> Track<'a> {
        let (scales, rate) = (Vector::from_column_slice(&self.survey.scales), self.survey.rate);
        Track { system: self.system, legs, is_cycle, scales, rate }
    }

    fn jump(self, segment: usize, position: usize, start: &Anchor) -> Option<Leg> {
        let between = self.system.period.middle() / self.system.jumps.len() as f64;
        Leg::jump(self.system, segment, position, start, 0.1 * between.min(self.survey.rate.recip()))
    }

    /// The longest leg from the start of a span whose defect is within the noise. It tries `length` first.
    fn flow(self, span: Span, start: &Anchor, allowance: &Allowance, length: &mut f64) -> Option<Leg> {
        let (system, Span(segment, from, _)) = (self.system, span);
        let duration = system.segments[segment % system.segments.len()].length.middle();
        let period = if system.dynamics.uses_time() { system.period.middle() } else { f64::INFINITY };
        *length = length.min(longest(system, span, start, self.survey.rate, allowance.share)).min(0.125 * period);
        for _ in 0..20 {
            let pieces = ((1.0 - from) * duration / *length - 0.05).ceil().max(1.0);
            let share = (1.0 - from) / pieces;
            let to = if pieces == 1.0 { 1.0 } else { to_quantum(from + share, 0.01 * share) };
            let leg = Leg::flow(system, Span(segment, from, to), start).filter(|_| from < to)?;
            let excess = leg.defect.component_div(&allowance.noise).max() / leg.length;
            let fitting = leg.length * (0.8 / excess).sqrt().clamp(0.2, 1.5);
            *length = if excess < 0.8 { fitting.max(*length) } else { fitting };
            if excess <= 1.0 {
                return Some(leg);
            }
        }
        None
    }

    /// The legs of one lap. `allow` is told the leg before, if the lap has one.
    fn lap(self, start: &Anchor, mut allow: impl FnMut(Option<&Leg>) -> Option<Allowance>) -> Option<Vec<Leg>> {
        let (system, mut legs, mut length) = (self.system, Vec::<Leg>::new(), f64::INFINITY);
        for segment in 0..system.segments.len() * self.survey.periods as usize {
            let (mut jumps, mut from) = (0..system.segments[segment % system.segments.len()].jumps.len(), 0.0);
            while from < 1.0 {
                let (here, allowance) = (legs.last().map_or(start, |leg| &leg.anchors[2]), allow(legs.last())?);
                let leg = match jumps.next() {
                    Some(position) => self.jump(segment, position, here),
                    None => self.flow(Span(segment, from, 1.0), here, &allowance, &mut length),
                };
                let leg = leg.filter(|_| legs.len() < MOST_LEGS[0] && Instant::now() <= self.deadline)?;
                from = leg.span.2;
                legs.push(Leg { noise: allowance.noise * leg.length, ..leg });
            }
        }
        Some(legs)
    }

    /// The cycle on which the nominal solution settles, from an anchor at the start of a lap.
    pub fn cycle(self, start: &Anchor, allowance: &Allowance) -> Option<Track<'a>> {
        let (mut start, mut count) = (start.clone(), 0);
        let mut track = self.track(Vec::new(), true);
        for _ in 0..SETTLING.0 {
            track.legs = self.lap(&start, |_| Some(allowance.clone()))?;
            let end = track.legs.last()?.anchors[2].clone();
            let moved = row_sizes(&(&end.0 - &start.0));
            let enough = (&track.scales * SETTLING.1).sup(&(&allowance.noise * (1e-3 * self.system.period.middle())));
            if moved.component_div(&enough).max() <= 1.0 {
                return Some(track);
            }
            (start, count) = (end, count + track.legs.len());
            (count < 4 * MOST_LEGS[1]).then_some(())?;
        }
        None
    }

    /// Whole laps from the initial set, until what is left of it is within `near` of the cycle. `allow` is told about how
    /// much wider than the cycle's the set may be by then.
    pub fn entry(self, cycle: &Track, near: &Vector, allow: impl Fn(Vector) -> Allowance) -> Option<Track<'a>> {
        let (system, mut legs, mut start) = (self.system, Vec::new(), Anchor::initial(self.system));
        let halves = Vector::from_iterator(near.len(), system.initial.axes.iter().map(|axis| axis.half.middle()));
        let mut spread = Matrix::from_diagonal(&halves);
        loop {
            // Where the cycle is at the same instant.
            let mut twin = cycle.legs[0].anchors[0].clone();
            if (row_sizes(&spread) + row_sizes(&(&start.0 - &twin.0))).component_div(near).max() <= 1.0 {
                return Some(self.track(legs, false));
            }
            let lap = self.lap(&start, |before| {
                if let Some(leg) = before {
                    let again = match leg.jump {
                        Some(position) => self.jump(leg.span.0, position, &twin),
                        None => Leg::flow(system, leg.span, &twin),
                    };
                    (twin, spread) = (again?.anchors[2].clone(), &leg.maps[1] * &spread);
                }
                let distance = row_sizes(&(&before.map_or(&start, |leg| &leg.anchors[2]).0 - &twin.0));
                let excess = row_sizes(&spread) + (&distance * FROM_DISTANCE).sup(&(near * NEARBY)).inf(&distance);
                let overall = excess.component_div(&cycle.scales).max();
                Some(allow(excess.sup(&(&cycle.scales * (0.3 * overall)))))
            })?;
            let last = lap.last().filter(|_| legs.len() < MOST_LEGS[1])?;
            (start, spread) = (last.anchors[2].clone(), &last.maps[1] * &spread);
            legs.extend(lap);
        }
    }
}

impl Track<'_> {
    /// How far along a normal solutions are from the anchor at the start of a leg, and how much the noise adds to that.
    pub fn reach(&self, position: usize, normal: &Vector) -> [f64; 2] {
        let size = |normal: &Vector| normal.abs().dot(&self.scales);
        let (least, count) = (FORGOTTEN * size(normal), self.legs.len());
        let (mut normal, mut next, mut reach) = (normal.clone(), normal.clone(), [0.0; 2]);
        for back in 1..=if self.is_cycle { 4 * MOST_LEGS[1] } else { position } {
            let leg = &self.legs[(position + count - back % count) % count];
            let added = leg.added(self.system, &normal);
            reach = [reach[0] + added[0], reach[1] + added[1]];
            next.gemv_tr(1.0, &leg.maps[1], &normal, 0.0);
            std::mem::swap(&mut normal, &mut next);
            if self.is_cycle && size(&normal) <= least {
                break;
            }
        }
        if !self.is_cycle {
            reach[0] += crate::search::faces::section::initial_reach(&self.system.initial, normal.as_slice());
        }
        reach
    }
}

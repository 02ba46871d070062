//! Casts the legs one after another: on the way to the cycle, and then round it until a lap ends within its start.

use std::time::Instant;

use super::carry::{Arrival, Ends, Mould};
use crate::certificate::faces::{FaceTube, Handover};
use crate::check::faces::conditions::{Judge, Maps};
use crate::check::faces::polytope::{Moment, Polytope};
use crate::check::work::Work;
use crate::problem::System;
use crate::search::faces::march::doubts;

/// The boxes in which the checker must show a face, the factor on a margin that fails that, and how often it is tried.
const BOXES: usize = 2_000;
const BOOST: f64 = 2.5;
const BOOSTS: usize = 6;
/// The most laps in finding the cycle's first section, and in waiting for solutions to be within it.
const MOST_LAPS: usize = 60;
/// A face that is this many times as far out as the linearised solutions has run away.
const RUNAWAY: f64 = 50.0;

pub struct Caster<'a> {
    pub system: &'a System,
    pub maps: &'a Maps,
    /// Whether each step is put to the checker.
    pub is_checked: bool,
    /// Counts the faces that are cast.
    pub drafted: &'a Work,
    pub deadline: Instant,
    pub tubes: Vec<FaceTube>,
    pub arrival: Arrival,
}

fn is_within(inner: &[Ends], outer: &[Ends]) -> bool {
    inner.as_flattened().iter().zip(outer.as_flattened()).all(|(inner, outer)| inner <= outer)
}

fn widened(ends: &[Ends], others: &[Ends]) -> Vec<Ends> {
    ends.iter().zip(others).map(|(ours, theirs)| [ours[0].max(theirs[0]), ours[1].max(theirs[1])]).collect()
}

impl Caster<'_> {
    /// The faces of a step that the checker doubts, or that it does not see a jump land within.
    fn doubts(&self, tube: &FaceTube) -> Option<Vec<usize>> {
        let polytope = |tube| Polytope { system: self.system, tube, step: &tube.steps[0], is_gap: false };
        let work = &Work::new(u64::MAX);
        let (judge, mut faces) = (Judge { maps: self.maps, boxes: BOXES, work }, Vec::new());
        if let Some(before) = self.tubes.last().map(polytope).filter(|before| before.step.jump.is_some()) {
            faces = judge.misses(&before.region(Moment::End), Some(&before), &polytope(tube)).ok()?;
        }
        if tube.steps[0].jump.is_none() {
            faces.extend(doubts(&judge, &polytope(tube), None)?.into_iter().map(|(face, _)| face));
        }
        Some(faces)
    }

    /// Adds a step whose faces start no further in than `least`, and gives their first ends.
    fn cast(&mut self, mould: &Mould, least: Option<&[Ends]>) -> Option<Vec<Ends>> {
        let mut boosts = vec![1.0; mould.faces()];
        for _ in 0..BOOSTS {
            self.drafted.spend(mould.faces() as u64).ok()?;
            let needed = mould.starts(&self.arrival, &boosts).filter(|_| Instant::now() <= self.deadline)?;
            let starts = widened(&needed, least.unwrap_or(&needed));
            starts.as_flattened().iter().all(|&end| end < RUNAWAY).then_some(())?;
            let (tube, arrival) = mould.cast(&starts, &boosts)?;
            let doubts = if self.is_checked { self.doubts(&tube)? } else { Vec::new() };
            if doubts.is_empty() {
                self.tubes.push(FaceTube { next: Some(Handover::Into(self.tubes.len() + 1, 0)), ..tube });
                self.arrival = arrival;
                return Some(starts);
            }
            doubts.into_iter().for_each(|face| boosts[face] *= BOOST);
        }
        None
    }

    pub fn follow(&mut self, moulds: &[Mould]) -> Option<()> {
        moulds.iter().try_for_each(|mould| self.cast(mould, None).map(|_| ()))
    }

    /// The ends with which the present set could start a leg.
    pub fn needed(&self, mould: &Mould) -> Option<Vec<Ends>> {
        mould.starts(&self.arrival, &vec![1.0; mould.faces()])
    }

    /// Casts a lap, and gives the ends with which it starts and those with which the next could.
    fn lap(&mut self, cycle: &[Mould], least: &[Ends]) -> Option<[Vec<Ends>; 2]> {
        let starts = self.cast(&cycle[0], Some(least))?;
        self.follow(&cycle[1..])?;
        Some([starts, self.needed(&cycle[0])?])
    }

    /// First ends for the cycle, from which a lap ends within them by about `rooms`. The set must start within the cycle's.
    /// As laps only widen, it fails once one is `too_wide`.
    pub fn settle(
        &mut self,
        cycle: &[Mould],
        rooms: &[f64],
        too_wide: impl Fn(&[FaceTube]) -> bool,
    ) -> Option<Vec<Ends>> {
        let padded = |ends: &[Ends], share: f64| {
            ends.iter().zip(rooms).map(|(ends, room)| ends.map(|end| end + share * room)).collect::<Vec<_>>()
        };
        let (mut least, mut before) = (vec![[1.0; 2]; rooms.len()], 0.0);
        for _ in 0..MOST_LAPS {
            self.tubes.clear();
            let [starts, needed] = self.lap(cycle, &least).filter(|_| !too_wide(&self.tubes))?;
            if is_within(&padded(&needed, 0.5), &starts) {
                return Some(starts);
            }
            least = padded(&needed, 1.0);
            // If the growth falls geometrically, what is still to come is added at once.
            let growth: f64 = least.as_flattened().iter().zip(starts.as_flattened()).map(|(new, old)| new - old).sum();
            let ratio = growth / std::mem::replace(&mut before, growth);
            if (0.2..0.85).contains(&ratio) {
                for (new, old) in least.as_flattened_mut().iter_mut().zip(starts.as_flattened()) {
                    *new += (*new - old).max(0.0) * ratio / (1.0 - ratio);
                }
                before = 0.0;
            }
        }
        None
    }

    /// Casts laps until one ends within its start, and either `is_enough` or starts with the `settled` ends.
    pub fn close(
        &mut self,
        cycle: &[Mould],
        settled: &[Ends],
        rooms: &[f64],
        is_enough: impl Fn(&[FaceTube]) -> bool,
    ) -> Option<()> {
        let mut least = settled.to_vec();
        for _ in 0..MOST_LAPS {
            let first = self.tubes.len();
            let [starts, needed] = self.lap(cycle, &least)?;
            if is_within(&needed, &starts) && (starts == least || is_enough(&self.tubes[first..])) {
                self.tubes.last_mut()?.next = Some(Handover::Into(first, 0));
                return Some(());
            } else if starts == least {
                // Margins have been raised since the ends were settled.
                let padded = needed.iter().zip(rooms).map(|(ends, room)| ends.map(|end| end + room));
                least = widened(&least, &padded.collect::<Vec<_>>());
            }
        }
        None
    }

    /// Whether the present set can start the cycle as it is.
    pub fn has_arrived(&self, cycle: &[Mould], settled: &[Ends]) -> bool {
        self.needed(&cycle[0]).is_some_and(|needed| is_within(&needed, settled))
    }
}

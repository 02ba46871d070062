//! Joins what several arguments have found.

use super::Reason;
use super::findings::{Convergence, Findings, Slab};
use super::rejection::well_formed;
use super::work::Work;
use crate::arith::{Interval, larger};
use crate::certificate::limits;
use crate::problem::System;

/// The work charged for each number of a slab that is copied. As for a system, it stands for memory.
const SLAB_WORK: u64 = 200;

/// The common part of two ranges of one quantity. An undefined range says nothing.
pub(super) fn meet(a: Interval, b: Interval) -> Interval {
    // `max` and `min` pass over a NaN.
    Interval::new(a.low().max(b.low()), a.high().min(b.high()))
}

fn pairwise<T: Copy>(ours: &mut [T], theirs: &[T], join: impl Fn(T, T) -> T) {
    assert_eq!(ours.len(), theirs.len(), "findings about one problem have one size");
    ours.iter_mut().zip(theirs).for_each(|(ours, &theirs)| *ours = join(*ours, theirs));
}

impl Findings {
    /// What holds of a solution that either these findings or the other speak of: two cells of constants.
    pub fn or(self, other: Self, system: &System, work: &Work) -> Result<Self, Reason> {
        let [mut ours, theirs] = aligned([self, other], system, work)?;
        pairwise(&mut ours.always, &theirs.always, Interval::hull);
        pairwise(&mut ours.late, &theirs.late, Interval::hull);
        pairwise(&mut ours.objective, &theirs.objective, Interval::hull);
        pairwise(ours.safe.as_flattened_mut(), theirs.safe.as_flattened(), |a, b| a && b);
        pairwise(ours.target.as_flattened_mut(), theirs.target.as_flattened(), larger);
        ours.convergence = ours.convergence.zip(theirs.convergence).map(|(ours, theirs)| ours.or(theirs));
        Ok(ours)
    }

    /// What holds of a solution that both speak of: two arguments about one cell. Convergence is that of
    /// the first to show it.
    pub fn and(self, other: Self, system: &System, work: &Work) -> Result<Self, Reason> {
        let [mut ours, theirs] = aligned([self, other], system, work)?;
        pairwise(&mut ours.always, &theirs.always, meet);
        pairwise(&mut ours.late, &theirs.late, meet);
        pairwise(&mut ours.objective, &theirs.objective, meet);
        pairwise(ours.safe.as_flattened_mut(), theirs.safe.as_flattened(), |a, b| a || b);
        pairwise(ours.target.as_flattened_mut(), theirs.target.as_flattened(), f64::min);
        ours.convergence = ours.convergence.or(theirs.convergence);
        Ok(ours)
    }

    /// The same findings, for a lap that is `count` times as long.
    fn repeated(mut self, count: u32, system: &System, work: &Work) -> Result<Self, Reason> {
        if let Some(convergence) = self.convergence.as_mut().filter(|_| count > 1) {
            work.spend(SLAB_WORK * u64::from(count) * (convergence.slabs.len() * (system.states.len() + 2)) as u64)?;
            let (lap, segments) = (&convergence.slabs, self.periods as usize * system.segments.len());
            let moved =
                |k: usize| lap.iter().map(move |slab| Slab { segment: slab.segment + k * segments, ..slab.clone() });
            convergence.slabs = (0..count as usize).flat_map(moved).collect();
            convergence.contraction = Interval::point(convergence.contraction).powi(count as i32).high();
        }
        Ok(Self { periods: self.periods * count, entry_laps: self.entry_laps.div_ceil(count.into()), ..self })
    }
}

/// Both findings, completed, with the shortest lap and the earliest entry that suit both.
fn aligned(both: [Findings; 2], system: &System, work: &Work) -> Result<[Findings; 2], Reason> {
    let [ours, theirs] = both.map(|findings| findings.completed(system));
    work.spend((ours.always.len() + ours.late.len()) as u64)?;
    let common = (1..=limits::CYCLE_PERIODS)
        .find(|periods| periods.is_multiple_of(ours.periods) && periods.is_multiple_of(theirs.periods));
    well_formed(common.is_some(), || format!("a lap common to both has over {} periods", limits::CYCLE_PERIODS))?;
    let repeat = |findings: Findings| {
        let count = common.unwrap_or_default() / findings.periods;
        findings.repeated(count, system, work)
    };
    let (ours, theirs) = (repeat(ours)?, repeat(theirs)?);
    let entry_laps = ours.entry_laps.max(theirs.entry_laps);
    Ok([ours, theirs].map(|findings| Findings { entry_laps, ..findings }))
}

impl Convergence {
    /// The two tubes have their own centres, so only the slabs can give a radius, and only if both have them.
    fn or(mut self, other: Self) -> Self {
        pairwise(&mut self.gaps, &other.gaps, larger);
        match self.slabs.is_empty() || other.slabs.is_empty() {
            true => self.slabs.clear(),
            false => self.slabs.extend(other.slabs),
        }
        Self { contraction: larger(self.contraction, other.contraction), radius: f64::INFINITY, ..self }
    }
}

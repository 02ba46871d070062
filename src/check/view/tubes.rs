//! The sections of a version 1 proof.

use super::{Snapshot, Stage, Window};
use crate::arith::{Interval, Model};
use crate::certificate::{Span, Tube, Tubes};
use crate::check::tube::{Rule, schedule, with_piece};
use crate::problem::System;

/// For each window, a snapshot of each step that it meets, in each tube that may then hold a solution.
pub(super) fn view<R: Rule>(
    system: &System,
    rule: &R,
    tubes: &Tubes<R::Start, R::Step>,
    windows: &[Window],
) -> Vec<Vec<Snapshot>> {
    let entries = tubes.entry.tubes();
    let lengths = || entries.iter().map(|tube| u64::from(tube.periods));
    let (shortest, longest) = (lengths().min().unwrap_or(0), lengths().max().unwrap_or(0));
    let waiting = tubes.funnel.as_ref().map_or(0, |funnel| u64::from(funnel.laps) * u64::from(funnel.tube.periods));

    // Each tube, with the periods in which it may hold a solution that no later tube is known to.
    let mut stages: Vec<_> = entries.iter().map(|tube| (Stage::Entry, *tube, 0..u64::from(tube.periods))).collect();
    stages.extend(tubes.funnel.as_ref().map(|funnel| (Stage::Funnel, &funnel.tube, shortest..longest + waiting)));
    stages.push((Stage::Cycle, &tubes.cycle, shortest + waiting..u64::MAX));

    let mut found = vec![Vec::new(); windows.len()];
    for (stage, tube, periods) in stages {
        let numbers = schedule(system, tube.steps.iter().map(R::span), tube.periods).unwrap_or_default();
        let start = |(Span(segment, from, _), number): (Span, u32)| (u64::from(number), segment, from);
        let starts: Vec<_> = tube.steps.iter().map(R::span).zip(numbers).map(start).collect();
        for (window, snapshots) in windows.iter().zip(&mut found).filter(|(window, _)| periods.contains(&window.period))
        {
            let number = (window.period - periods.start) % u64::from(tube.periods);
            let [first, last] = window.during.map(|share| {
                starts.partition_point(|&start| start <= (number, window.segment, share)).saturating_sub(1)
            });
            let steps = (first..=last).filter_map(|k| snapshot(system, rule, tube, k, window.during));
            snapshots.extend(steps.map(|snapshot| Snapshot { stage, ..snapshot }));
        }
    }
    found
}

/// Step `k`, between these fractions of its segment.
fn snapshot<R: Rule>(
    system: &System,
    rule: &R,
    tube: &Tube<R::Start, R::Step>,
    k: usize,
    [early, late]: [f64; 2],
) -> Option<Snapshot> {
    let section = with_piece(system, rule, tube, k, |_, piece| Ok(piece.section)).ok()?;
    let Span(_, from, to) = R::span(&tube.steps[k]);
    let s = (Interval::new(early.max(from), late.min(to)) - from) / (Interval::point(to) - from) * 2.0 - 1.0;
    let at = |vector: &Vec<Model>| vector.iter().map(|entry| entry.at(s)).collect::<Vec<_>>();
    let (center, outer) = (at(&section.center), section.outer_shape());
    let shifts: Vec<_> = section.shifts.iter().map(at).collect();
    Some(Snapshot {
        ranges: Snapshot::around_ellipsoids(&center, &shifts, |i, j| section.shape.get(i, j).at(s)).ranges,
        rate: R::rate(&tube.steps[k]).map(|rate| rate.value),
        ..Snapshot::around_ellipsoids(&center, &[], |i, j| outer.get(i, j).at(s))
    })
}

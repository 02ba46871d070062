//! The sections of an argument by rule `adjoint`.

use super::{Snapshot, Window};
use crate::arith::Interval;
use crate::certificate::adjoint::AdjointProof;
use crate::certificate::limits;
use crate::check::adjoint::ellipsoid::Form;
use crate::check::adjoint::{Enclosure, Times};
use crate::check::work::Work;
use crate::problem::System;

fn times(system: &System, window: &Window) -> Times {
    let segment = &system.segments[window.segment];
    let phase = segment.start + segment.length * Interval::new(window.during[0], window.during[1]);
    Times::around((system.period * window.period as f64 + phase).max(Interval::ZERO))
}

/// The ellipsoid with the least half-widths, and the ranges that all of them and the adjoints give.
fn snapshot(system: &System, enclosure: &Enclosure, times: Times) -> Option<Snapshot> {
    let states = system.states.len();
    let size = |form: &Form| {
        let level = form.level(times);
        (0..states).map(|i| form.half_width(i, level).high().ln()).sum::<f64>().min(f64::MAX)
    };
    let form = enclosure.forms.iter().min_by(|a, b| size(a).total_cmp(&size(b)))?;
    let level = Interval::point(form.level(times).high());
    let mut snapshot = Snapshot::around_ellipsoids(&enclosure.field.point(), &[], |i, j| form.entry(i, j) * level);
    let ranges = enclosure.ranges(times);
    let mut ends: Vec<[f64; 2]> = ranges[..states].iter().map(|range| [range.low(), range.high()]).collect();
    for (bound, range) in system.safe.iter().chain(&system.target).zip(&ranges[states..]) {
        if let Some(i) = bound.state {
            ends[i] = [ends[i][0].max(range.low()), ends[i][1].min(range.high())];
        }
    }
    snapshot.cut_to(&ends);
    Some(snapshot)
}

pub(super) fn view(system: &System, proof: &AdjointProof, windows: &[Window]) -> Vec<Vec<Snapshot>> {
    let enclosure = Enclosure::foresee(system, proof, &Work::new(limits::WORK)).ok();
    let view = |window| snapshot(system, enclosure.as_ref()?, times(system, window));
    windows.iter().map(|window| view(window).into_iter().collect()).collect()
}

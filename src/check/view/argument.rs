//! The sections of a version 2 proof.

use super::{Snapshot, Window};
use crate::arith::Interval;
use crate::certificate::Argument;
use crate::problem::System;

/// For each window, snapshots whose union holds every solution, or none if the argument gives no view of it.
/// The argument has been verified.
pub(super) fn view(system: &System, argument: &Argument, windows: &[Window]) -> Vec<Vec<Snapshot>> {
    match argument {
        Argument::Polynomial(proof) => super::polynomial::view(system, proof, windows),
        Argument::Split(split) => {
            let [below, above] = system.halves(split.constant);
            let (below, above) =
                rayon::join(|| view(&below, &split.below, windows), || view(&above, &split.above, windows));
            let united = |(below, above): (Vec<Snapshot>, Vec<Snapshot>)| {
                if below.is_empty() || above.is_empty() { Vec::new() } else { below.into_iter().chain(above).collect() }
            };
            below.into_iter().zip(above).map(united).collect()
        }
        Argument::Adjoint(proof) => super::adjoint::view(system, proof, windows),
        Argument::Faces(proof) => super::faces::view(system, proof, windows),
        Argument::Walled(walled) => {
            let ends = |[low, high]: &[Option<f64>; 2]| [low.unwrap_or(f64::MIN), high.unwrap_or(f64::MAX)];
            let within: Vec<[f64; 2]> = walled.walls.iter().map(ends).collect();
            let mut view = view(system, &walled.argument, windows);
            view.iter_mut().flatten().for_each(|snapshot| snapshot.cut_to(&within));
            view
        }
        Argument::Recast(recast) => {
            let Some(system) = system.recast(&recast.coordinates) else { return vec![Vec::new(); windows.len()] };
            let restored = |snapshot: Snapshot| {
                let mut sides: Vec<Interval> =
                    snapshot.ranges.iter().map(|&[low, high]| Interval::new(low, high)).collect();
                crate::check::recast::states(&recast.coordinates, &mut sides);
                Snapshot::around_box(&sides)
            };
            view(&system, &recast.argument, windows)
                .into_iter()
                .map(|all| all.into_iter().map(restored).collect())
                .collect()
        }
        Argument::All(arguments) => {
            let views = arguments.iter().map(|argument| view(system, argument, windows));
            let tightest = views.reduce(|ours, theirs| ours.into_iter().zip(theirs).map(tighter).collect());
            tightest.unwrap_or_else(|| vec![Vec::new(); windows.len()])
        }
    }
}

/// Of two unions that both hold the solutions, the one in the smaller box, cut to the box of the other.
fn tighter((first, second): (Vec<Snapshot>, Vec<Snapshot>)) -> Vec<Snapshot> {
    let (Some(first_box), Some(second_box)) = (hull(&first), hull(&second)) else {
        return if first.is_empty() { second } else { first };
    };
    let log_volume = |ranges: &[[f64; 2]]| ranges.iter().map(|[low, high]| (high - low).ln()).sum::<f64>();
    let (mut kept, other) =
        if log_volume(&second_box) < log_volume(&first_box) { (second, first_box) } else { (first, second_box) };
    kept.iter_mut().for_each(|snapshot| snapshot.cut_to(&other));
    kept
}

fn hull(snapshots: &[Snapshot]) -> Option<Vec<[f64; 2]>> {
    let widen = |(ours, theirs): (&[f64; 2], &[f64; 2])| [ours[0].min(theirs[0]), ours[1].max(theirs[1])];
    let boxes = snapshots.iter().map(|snapshot| snapshot.ranges.clone());
    boxes.reduce(|ours, theirs| ours.iter().zip(&theirs).map(widen).collect())
}

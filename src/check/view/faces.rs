//! The sections of an argument by rule `faces`, as boxes.

use std::collections::VecDeque;

use super::{Snapshot, Window};
use crate::arith::Interval;
use crate::certificate::Span;
use crate::certificate::faces::Faces;
use crate::check::faces::polynomial::Polynomial;
use crate::check::faces::polytope::Moment;
use crate::check::faces::route::{Route, Stop};
use crate::check::work::Work;
use crate::problem::System;

/// A lower bound on the time, counted in segments, at which a solution can enter each step.
fn earliest(route: &Route) -> Vec<f64> {
    let mut times = vec![f64::INFINITY; route.stops.len()];
    let mut pending: VecDeque<(usize, f64)> = route.entry.iter().map(|exit| (exit.to, 0.0)).collect();
    while let Some((k, time)) = pending.pop_front() {
        if time < times[k] {
            let Span(_, from, to) = route.stops[k].polytope.step.span;
            let end = (Interval::point(to) - from + time).low();
            times[k] = time;
            pending.extend(route.stops[k].exits.iter().map(|exit| (exit.to, end)));
        }
    }
    times
}

/// A box that holds a step's polytope during the part of it that lies between two fractions of its segment.
fn part(stop: &Stop, during: [f64; 2]) -> Snapshot {
    let Span(_, from, to) = stop.polytope.step.span;
    let [start, end] =
        during.map(|share| (Interval::point(share.clamp(from, to)) - from) / (Interval::point(to) - from));
    let narrowed = |(side, ends): (Interval, &[Vec<f64>; 2])| {
        let [low, high] =
            ends.each_ref().map(|controls| Polynomial::of_controls(controls).composed(start, end - start));
        Some(low.range().hull(high.range()).intersection(side)).filter(|side| side.is_defined()).unwrap_or(side)
    };
    let sides = stop.polytope.sides(Moment::During, 0.0).into_iter().zip(&stop.polytope.step.ends);
    Snapshot::around_box(&sides.map(narrowed).collect::<Vec<_>>())
}

pub(super) fn view(system: &System, proof: &Faces, windows: &[Window]) -> Vec<Vec<Snapshot>> {
    let Ok(route) = Route::new(system, proof, &Work::new(u64::MAX)) else { return vec![Vec::new(); windows.len()] };
    let (earliest, count) = (earliest(&route), system.segments.len());
    let at = |window: &Window| {
        let segment = (window.period % u64::from(proof.periods)) as usize * count + window.segment;
        let times = Interval::point(window.period as f64) * count as f64
            + window.segment as f64
            + Interval::new(window.during[0], window.during[1]);
        let in_time = route
            .stops
            .iter()
            .zip(&earliest)
            .filter(|&(stop, &first)| first <= times.high() && times.low() <= stop.until);
        let snapshot = |(stop, _): (&Stop, _)| {
            let Span(own, from, to) = stop.polytope.step.span;
            match route.is_in_phase {
                true => (own == segment && from < to && from <= window.during[1] && window.during[0] <= to)
                    .then(|| part(stop, window.during)),
                false => Some(part(stop, [from, to])),
            }
        };
        in_time.filter_map(snapshot).collect()
    };
    windows.iter().map(at).collect()
}

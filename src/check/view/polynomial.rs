//! The sections of an argument by rule `polynomial`.

use rayon::prelude::*;

use super::{Snapshot, Stage, Window};
use crate::arith::Interval;
use crate::arith::chebyshev::{Meter, Poly, Term};
use crate::certificate::polynomial::{Loop, PolynomialProof, Route, Then};
use crate::check::polynomial::band::Band;
use crate::check::polynomial::cell::Cell;
use crate::check::polynomial::clock::{Clock, Place};
use crate::check::polynomial::section::{Section, TIME, position};
use crate::check::polynomial::tube::Tube;
use crate::check::work::Work;
use crate::problem::System;

/// The share of its width by which a snapshot's range may be too wide at each end.
const TOLERANCE: f64 = 3e-3;

type Views = Vec<Vec<Snapshot>>;

/// The ellipsoid follows the terms that are linear in one symbol. The ranges use all of them.
fn snapshot(section: &Section, symbols: usize, meter: &Meter) -> Snapshot {
    let linear: Vec<Term> = (0..symbols).map(|symbol| Term::ONE.with(TIME + 1 + symbol, 1)).collect();
    let coefficient = |poly: &Poly, wanted: Term| {
        Interval::point(poly.terms().iter().find(|(term, _)| *term == wanted).map_or(0.0, |&(_, value)| value))
    };
    let shift = |&term: &Term| section.center.iter().map(|poly| coefficient(poly, term)).collect();
    let rest = |poly: &Poly| {
        let others = poly.terms().iter().copied().filter(|(term, _)| !linear.contains(term));
        Poly::exact(others.collect()).widened(poly.error()).range()
    };
    let (center, shifts): (Vec<Interval>, Vec<Vec<Interval>>) =
        (section.center.iter().map(rest).collect(), linear.iter().map(shift).collect());
    let mut snapshot = Snapshot::around_ellipsoids(&center, &shifts, |i, j| section.shape[position(i, j)].range());
    let ranges = (0..center.len()).map(|i| Band::of_state(section, i).range(TOLERANCE, meter));
    snapshot.cut_to(&ranges.map(|range| [range.low(), range.high()]).collect::<Vec<_>>());
    snapshot
}

/// The snapshots of a tube in each window that is given, with its period counted as the tube counts it.
fn of_tube(tube: &Tube, windows: &[Option<Window>]) -> Option<Views> {
    let mut wanted: Vec<Vec<(usize, Interval)>> = vec![Vec::new(); tube.places.len()];
    for (index, window) in windows.iter().enumerate().filter_map(|(index, window)| Some((index, (*window)?))) {
        let own = |place: &Place| (u64::from(place.from.period), place.from.segment);
        let slot = (window.period, window.segment);
        let first = tube.places.partition_point(|place| (own(place), place.to) < (slot, window.during[0]));
        let has_begun = |k: &usize| (own(&tube.places[*k]), tube.places[*k].from.fraction) <= (slot, window.during[1]);
        for k in (first..tube.places.len()).take_while(has_begun).filter(|&k| tube.places[k].jump.is_none()) {
            let (from, to) = (tube.places[k].from.fraction, tube.places[k].to);
            let shares = (Interval::new(window.during[0], window.during[1]) - from) / (Interval::point(to) - from);
            wanted[k].push((index, (shares * 2.0 - 1.0).intersection(Interval::UNIT)));
        }
    }
    let of_step = |(k, parts): (usize, &Vec<(usize, Interval)>)| {
        let section = tube.during(k, &Meter::default()).ok()?.pop()?;
        let at = |&(index, part): &(usize, Interval)| {
            let meter = &Meter::default();
            (index, snapshot(&section.map(|poly| poly.on(TIME, part, meter)), tube.symbols, meter))
        };
        Some(parts.par_iter().map(at).collect::<Vec<_>>())
    };
    let found: Option<Vec<_>> =
        wanted.par_iter().enumerate().filter(|(_, parts)| !parts.is_empty()).map(of_step).collect();
    let mut views = vec![Vec::new(); windows.len()];
    found?.into_iter().flatten().for_each(|(index, snapshot)| views[index].push(snapshot));
    Some(views)
}

fn add(views: &mut Views, more: Views) {
    views.iter_mut().zip(more).for_each(|(view, more)| view.extend(more));
}

/// The snapshots of a route and of all that follow it, and the period in which each of them ends.
fn of_route(
    (system, cell): (&System, &Cell),
    start: (Clock, &Section),
    route: &Route,
    windows: &[Option<Window>],
) -> Option<(Views, Vec<u64>)> {
    let (tube, meter) = (Tube::new((system, cell, cell.symbols), start, &route.steps, "").ok()?, &Meter::default());
    let mut views = of_tube(&tube, windows)?;
    let Then::Cut(cut) = &route.then else { return Some((views, vec![tube.end.period.into()])) };
    let (last, mut ends) = (tube.last(meter).ok()?, Vec::new());
    for (is_high, route) in [(false, &cut.below), (true, &cut.above)] {
        let half = last.map(|poly| poly.half(TIME + 1 + cut.symbol, is_high, meter));
        let (more, periods) = of_route((system, cell), (tube.end, &half), route, windows)?;
        add(&mut views, more);
        ends.extend(periods);
    }
    Some((views, ends))
}

/// The snapshots of a loop in the windows whose period passes a test, the periods of its lap, and its widest gaps.
fn of_loop(
    (system, cell): (&System, &Cell),
    stored: &Loop,
    windows: &[Window],
    is_wanted: impl Fn(u64, u64) -> bool,
) -> Option<(Views, u64, Vec<f64>)> {
    let first = Section::read(&stored.start, system.states.len(), cell.constant_symbols, &Meter::default()).ok()?;
    let tube = Tube::new((system, cell, cell.constant_symbols), (Clock::default(), &first), &stored.steps, "").ok()?;
    let lap = u64::from(tube.end.period);
    let in_lap =
        |window: &Window| is_wanted(window.period, lap).then_some(Window { period: window.period % lap, ..*window });
    let gaps = stored.gaps.as_ref().and_then(|gaps| tube.widest_gaps(gaps, &Work::new(u64::MAX)).ok());
    Some((of_tube(&tube, &windows.iter().map(in_lap).collect::<Vec<_>>())?, lap, gaps.unwrap_or_default()))
}

fn views(system: &System, proof: &PolynomialProof, windows: &[Window]) -> Option<Views> {
    let meter = &Meter::default();
    let cell = Cell::whole(system, &proof.constants, &proof.initial, meter).ok()?;
    let start = Section::read(&proof.start, system.states.len(), cell.symbols, meter).ok()?;
    let all: Vec<Option<Window>> = windows.iter().copied().map(Some).collect();
    let (mut views, ends) = of_route((system, &cell), (Clock::default(), &start), &proof.entry, &all)?;
    let Some(cycle) = &proof.cycle else { return Some(views) };
    let (earliest, latest) = (*ends.iter().min()?, *ends.iter().max()?);
    let (mut late, ..) = of_loop((system, &cell), cycle, windows, |period, _| period >= earliest)?;
    if let Some(funnel) = &proof.funnel {
        let waits = |period: u64, lap: u64| (earliest..latest + lap * u64::from(funnel.laps)).contains(&period);
        let (waiting, lap, gaps) = of_loop((system, &cell), &funnel.tube, windows, waits)?;
        let factor = Interval::point(funnel.tube.gaps.as_ref()?.contraction);
        for ((window, view), mut waiting) in
            windows.iter().zip(&mut late).zip(waiting).filter(|(_, all)| !all.is_empty())
        {
            // The funnel holds the cycle, and each solution in it is within a shrinking gap of one in the cycle.
            let shrunk = factor.powi((window.period.saturating_sub(latest) / lap) as i32);
            let near = |(i, &gap): (usize, &f64)| {
                let ranges = view.iter().map(|snapshot| Interval::new(snapshot.ranges[i][0], snapshot.ranges[i][1]));
                let range = ranges.reduce(Interval::hull)? + shrunk * gap * Interval::UNIT;
                Some([range.low(), range.high()])
            };
            let near: Vec<[f64; 2]> = gaps.iter().enumerate().map(near).collect::<Option<_>>()?;
            for snapshot in &mut waiting {
                snapshot.stage = Stage::Funnel;
                snapshot.cut_to(&near);
            }
            *view = waiting;
        }
    }
    add(&mut views, late);
    Some(views)
}

pub(super) fn view(system: &System, proof: &PolynomialProof, windows: &[Window]) -> Views {
    views(system, proof, windows).unwrap_or_else(|| vec![Vec::new(); windows.len()])
}

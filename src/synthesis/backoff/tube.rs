//! How far a proved tube goes past the limit of each check.

use super::peaks::{Peaks, Place};
use crate::Verdict;
use crate::arith::Interval;
use crate::check::Snapshot;
use crate::problem::{System, Tape};
use crate::simulation::{Flow, Matrix, Vector};
use crate::synthesis::polish::judge::Judge;
use crate::synthesis::trajectories::reference::system_under;

/// About the most times at which the tube is looked at, besides the two ends of each segment.
const SAMPLES: usize = 4000;
/// The most periods looked at between the judge's last and the cycle.
const LATE_PERIODS: usize = 24;

/// The low and high ends of a quantity on a section: to first order on its ellipsoid, and within those on its box.
fn band(system: &System, tape: &Tape, place: Place, section: &Snapshot) -> [f64; 2] {
    let (mut flow, size) = (Flow::of_tape(system, tape), section.center.len());
    let (by_state, by_symbol) = flow.jacobians(place.segment, place.phase, &section.center, &[]);
    let gradient: Vector = by_state.row(0).transpose();
    let square = gradient.dot(&(Matrix::from_fn(size, size, |i, j| section.shape[i][j]) * &gradient));
    let groups = (0..system.constants).map(|k| k..k + 1).chain(system.disturbance_groups());
    let direct: f64 = groups.map(|group| by_symbol.columns(group.start, group.len()).norm()).sum();
    let (middle, reach) =
        (flow.outputs(place.segment, place.phase, &section.center, &[])[0], square.max(0.0).sqrt() + direct);

    let states = section.ranges.iter().map(|&[low, high]| Interval::new(low, high));
    let (variables, mut values): (Vec<_>, _) =
        (states.chain(system.uncertain.iter().map(|each| each.range)).collect(), Vec::new());
    tape.enclose(place.phase.into(), &system.segments[place.segment].inputs, &variables, &mut values);
    let on_box = values[tape.outputs[0]];
    [(middle - reach).max(on_box.low()), (middle + reach).min(on_box.high())]
}

/// The places at which the tube is looked at: the judge's periods, a few later ones, and the cycle.
fn places(judge: &Judge, verdict: &Verdict) -> Vec<Place> {
    let plant = &judge.task.plant;
    let mut periods: Vec<(usize, bool)> = (0..judge.periods).map(|period| (period, false)).collect();
    if !plant.has_horizon() {
        let entry = ((verdict.entry_time() / plant.period).ceil() as usize).max(judge.periods);
        periods.extend((judge.periods..entry).step_by((entry / LATE_PERIODS).max(1)).map(|period| (period, false)));
        periods.extend((entry..entry + verdict.periods() as usize).map(|period| (period, true)));
    }
    let segments = plant.segments.len();
    let parts = (SAMPLES / (periods.len() * segments)).clamp(1, (128 / segments).max(4));
    let mut places = Vec::new();
    for (period, is_on_cycle) in periods {
        for (segment, whole) in plant.segments.iter().enumerate() {
            let shares = (0..=parts).map(|k| (k as f64 / parts as f64).clamp(1e-6, 1.0 - 1e-6));
            let phases = shares.map(|share| whole.start.middle() + share * whole.length.middle());
            places.extend(phases.map(|phase| Place { period, is_on_cycle, segment, phase }));
        }
    }
    places
}

/// The tube's excess at each `safe` and `target` check. It is sampled, and then raised so that each
/// limit's largest is the one that the checker derived. The verdict is for the pattern with these values.
pub fn excesses(judge: &Judge, values: &[f64], verdict: &Verdict) -> Vec<f64> {
    let plant = &judge.task.plant;
    let (system, places) = (system_under(plant, values), places(judge, verdict));
    let tapes: Vec<&Tape> = system.safe.iter().chain(&system.target).map(|bound| &bound.value).collect();
    let times: Vec<f64> = places.iter().map(|place| place.period as f64 * plant.period + place.phase).collect();
    let mut peaks = Peaks::new(judge);
    for (&place, sections) in places.iter().zip(verdict.sections(&times)) {
        for (number, limit) in plant.limits[..plant.path_limits].iter().enumerate() {
            for section in &sections {
                let ends = band(&system, tapes[limit.quantity], place, section);
                peaks.record(number, place, limit.excess(ends[usize::from(limit.sign > 0.0)]));
            }
        }
    }
    let bounds = verdict.bounds();
    for (limit, peaks) in plant.limits.iter().zip(&mut peaks.by_limit) {
        let proved = limit.excess(bounds[limit.quantity].proved[usize::from(limit.sign > 0.0)]);
        let unseen = (proved - peaks.iter().copied().fold(f64::NEG_INFINITY, f64::max)).max(0.0);
        peaks.iter_mut().for_each(|peak| *peak = if peak.is_finite() { *peak + unseen } else { proved });
    }
    peaks.at_checks()
}

//! The quantities whose ranges matter, and how much wider than the truth each may be.

use super::leg::Leg;
use super::track::Track;
use crate::arith::Interval;
use crate::check::faces::region::Clock;
use crate::check::findings::Findings;
use crate::problem::{Bound, System};
use crate::simulation::{Flow, Vector};

/// A bound, with only the ends that no other argument has shown.
pub struct Need<'a> {
    bound: &'a Bound,
    ends: [f64; 2],
    is_target: bool,
}

/// The bounds that are still to be shown.
pub fn needs<'a>(system: &'a System, known: Option<&Findings>) -> Vec<Need<'a>> {
    let known = known.map(|known| known.clone().completed(system));
    let latest = system.settle_by.map_or(f64::MAX, |time| time.low());
    let need = |bound: &'a Bound, holds: [bool; 2], is_target: bool| {
        let low = if holds[0] { f64::NEG_INFINITY } else { bound.low };
        Need { bound, ends: [low, if holds[1] { f64::INFINITY } else { bound.high }], is_target }
    };
    let safe = system.safe.iter().enumerate();
    let safe = safe.map(|(k, bound)| need(bound, known.as_ref().map_or([false; 2], |known| known.safe[k]), false));
    let in_time = |k: usize| known.as_ref().map_or([false; 2], |known| known.target[k].map(|time| time <= latest));
    let targets = system.target.iter().enumerate().map(|(k, bound)| need(bound, in_time(k), true));
    safe.chain(targets).filter(|need| need.ends.iter().any(|end| end.is_finite())).collect()
}

/// A state or a bounded quantity at the start of a leg, to first order.
#[derive(Clone)]
pub struct Gauge {
    pub normal: Vector,
    /// See [`Track::reach`].
    pub reach: [f64; 2],
    /// How far the true solutions keep from the nearest bound, during this leg and the one before.
    pub clearance: f64,
}

impl Need<'_> {
    /// Whether some ranges of the states on the cycle show it, if it is on a state.
    pub fn is_met(&self, ranges: &[Interval]) -> Option<bool> {
        Some(ranges[self.bound.state?].lies_in(self.ends[0], self.ends[1]))
    }

    /// The gradient at the start of a leg, and how far the anchors keep from the bound during it.
    fn along(&self, system: &System, leg: &Leg) -> (Vector, f64) {
        let (mut flow, clock) = (Flow::of_tape(system, &self.bound.value), Clock::of(system, leg.span));
        let (segment, mut gradient, mut clearance) = (leg.span.0 % system.segments.len(), Vector::zeros(0), f64::MAX);
        for (anchor, s) in leg.anchors.iter().zip([0.0, 0.5, 1.0]).rev() {
            let time = clock.time(s.into()).middle();
            let (by_state, by_symbol) = flow.jacobians(segment, time, anchor.center(), &[]);
            let (value, leans) = (flow.outputs(segment, time, anchor.center(), &[])[0], &by_state * &anchor.0);
            let effect = |j: usize| by_symbol[j] + if j < system.constants { leans[j + 1] } else { 0.0 };
            let moved: f64 = (0..by_symbol.len()).map(|j| effect(j).abs()).sum();
            clearance = clearance.min((value - self.ends[0]).min(self.ends[1] - value) - moved);
            gradient = by_state.row(0).transpose();
        }
        (gradient, clearance)
    }
}

/// For each leg, the gauge of each state and then of each other quantity that is bounded on the track.
pub fn gauges(track: &Track, needs: &[Need]) -> Vec<Vec<Gauge>> {
    let states = track.scales.len();
    let of_leg = |(position, leg): (usize, &Leg)| {
        let gauge = |normal: Vector| Gauge { reach: track.reach(position, &normal), normal, clearance: f64::MAX };
        let mut gauges: Vec<Gauge> =
            (0..states).map(|i| gauge(Vector::from_fn(states, |j, _| f64::from(i == j)))).collect();
        for need in needs.iter().filter(|need| track.is_cycle || !need.is_target) {
            let (gradient, clearance) = need.along(track.system, leg);
            let k = need.bound.state.unwrap_or_else(|| {
                gauges.push(gauge(gradient));
                gauges.len() - 1
            });
            gauges[k].clearance = gauges[k].clearance.min(clearance - gauges[k].reach[0]);
        }
        gauges
    };
    let own: Vec<Vec<Gauge>> = track.legs.iter().enumerate().map(of_leg).collect();
    let mut all = own.clone();
    for (position, gauges) in all.iter_mut().enumerate().filter(|(position, _)| track.is_cycle || *position > 0) {
        let before = &own[(position + own.len() - 1) % own.len()];
        gauges
            .iter_mut()
            .zip(before)
            .for_each(|(gauge, before)| gauge.clearance = gauge.clearance.min(before.clearance));
    }
    all
}

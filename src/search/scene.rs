//! What every part of the search knows: the system, its cycle and their scales.

use std::time::Instant;

use super::rounding::to_quantum;
use crate::certificate::Span;
use crate::problem::System;
use crate::simulation::linalg::{balance, eigenvalues, speed};
use crate::simulation::{Flow, Integrator, Matrix, Orbit, Stride, Vector};

/// A system is stiff if a stride, or the slowest decay, spans so many of its fastest time scales.
const STIFF_RATIO: f64 = 40.0;
/// The share of a derivative's terms that is well above their rounding errors.
const NOISE: f64 = 1e-12;
/// The model of a tube holds its weights for a stride, so the slowest mode decays by at most this in one, unless a
/// lap would take more strides than this.
const STRIDE_DECAY: f64 = 0.15;
const MAX_STRIDES: f64 = 200.0;
/// Below this, a multiplier is lost in the error of the simulation.
pub const NEGLIGIBLE_MULTIPLIER: f64 = 1e-12;
/// A step may differ by this share from the length asked for, which spares a sliver at the end of a segment and lets
/// its ends be short decimals.
const SPAN_TOLERANCE: f64 = 0.05;

pub struct Scene<'a> {
    pub system: &'a System,
    pub orbit: Orbit,
    /// The length of a lap.
    pub lap: f64,
    /// The rate at which the slowest deviation from the cycle decays.
    pub decay: f64,
    /// A typical size of each state, above 0.
    pub scales: Vector,
    /// A forcing of each state that is well above the rounding errors of its derivative.
    pub noise: Vector,
    /// Whether some motion is far faster than the cycle's own, and than the decay.
    pub is_stiff: bool,
    /// Time only ever ends a search. It never steers one, so the result does not depend on the machine's speed.
    pub deadline: Instant,
}

/// The derivatives by the states and by the symbols, in the middle of a stride.
pub fn jacobians_on(flow: &mut Flow, stride: &Stride) -> (Matrix, Matrix) {
    flow.jacobians(stride.segment, stride.phase + 0.5 * stride.length, stride.at(0.5).as_slice(), &[])
}

impl<'a> Scene<'a> {
    pub fn new(system: &'a System, orbit: Orbit, deadline: Instant) -> Self {
        let lap = system.period.middle() * f64::from(orbit.periods);
        let mut flow = Flow::new(system);
        let mut decay = -orbit.multiplier.max(NEGLIGIBLE_MULTIPLIER).ln() / lap;
        if orbit.multiplier < NEGLIGIBLE_MULTIPLIER {
            let rates = orbit.strides.iter().flat_map(|stride| eigenvalues(&jacobians_on(&mut flow, stride).0));
            decay = decay.max(rates.map(|value| -value.re).fold(f64::MAX, f64::min).min(1e15 / lap));
        }
        // A state that stays at 0 takes its scale from those it is coupled to.
        let units = balance(&jacobians_on(&mut flow, &orbit.strides[0]).0);
        let level = Some(orbit.magnitudes.component_div(&units).max()).filter(|&level| level > 0.0).unwrap_or(1.0);
        let scales = orbit.magnitudes.zip_map(&units, |size, unit| if size > 0.0 { size } else { unit * level });
        let (mut is_stiff, mut terms) = (false, &scales * (orbit.strides.len() as f64 / lap));
        for stride in &orbit.strides {
            let (jacobian, _) = jacobians_on(&mut flow, stride);
            is_stiff |= stride.length.min(1.0 / decay) * speed(&jacobian) > STIFF_RATIO;
            terms = terms.sup(&(jacobian.abs() * &scales));
        }
        let noise = terms * NOISE;
        let mut scene = Self { system, orbit, lap, decay, scales, noise, is_stiff, deadline };
        if let Some(strides) = scene.lap_from(scene.point()) {
            scene.orbit.strides = strides;
        }
        scene
    }

    /// One undisturbed lap, in strides that are short beside the decay.
    pub fn lap_from(&self, start: &Vector) -> Option<Vec<Stride>> {
        let mut integrator = Integrator::new(self.system, start.clone());
        integrator.deadline = Some(self.deadline);
        integrator.magnitudes = self.orbit.magnitudes.sup(&integrator.magnitudes);
        integrator.longest = integrator.longest.min((STRIDE_DECAY / self.decay).max(self.lap / MAX_STRIDES));
        let periods = (0..self.orbit.periods).map(|_| integrator.nominal_period().ok());
        Some(periods.collect::<Option<Vec<_>>>()?.concat())
    }

    pub fn states(&self) -> usize {
        self.system.states.len()
    }

    /// The cycle at phase 0.
    pub fn point(&self) -> &Vector {
        &self.orbit.strides[0].start
    }

    /// How far a state is from the cycle at phase 0, as a share of the scales.
    pub fn distance(&self, state: &Vector) -> f64 {
        (state - self.point()).component_div(&self.scales).amax()
    }

    pub fn is_late(&self) -> bool {
        Instant::now() > self.deadline
    }

    /// The start within the period, and the length.
    pub fn times(&self, Span(segment, from, to): Span) -> (f64, f64) {
        let whole = &self.system.segments[segment];
        (whole.start.middle() + whole.length.middle() * from, whole.length.middle() * (to - from))
    }

    /// The next of the equal steps, about `length` at most, that fill the rest of a segment.
    pub fn span(&self, segment: usize, from: f64, length: f64) -> Span {
        let pieces = ((1.0 - from) * self.system.segments[segment].length.middle() / length - SPAN_TOLERANCE).ceil();
        let share = (1.0 - from) / pieces;
        Span(segment, from, if pieces > 1.0 { to_quantum(from + share, SPAN_TOLERANCE * share) } else { 1.0 })
    }
}

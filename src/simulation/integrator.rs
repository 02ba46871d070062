//! Follows one trajectory with adaptive steps, and with its sensitivity to where it starts.

use std::time::Instant;

use super::collocation::{Scheme, Setting, rise_at};
use super::linalg::{balance, in_units};
use super::{Flow, Matrix, Vector};
use crate::certificate::Span;
use crate::problem::{Scope, System};

const DEGREE: usize = 5;
/// The error allowed inside a step, in proportion to each state. At its end the error is far smaller.
pub(super) const TOLERANCE: f64 = 1e-6;
/// The same for the sensitivity.
const PROBE_TOLERANCE: f64 = 1e-4;
/// A state this large has diverged, and its cube is still a float.
const DIVERGED: f64 = 1e100;
/// The fewest strides, so that a state at rest does not step over its forcing. A run to a horizon may hold many events.
const STRIDES_IN_A_PERIOD: f64 = 4.0;
const STRIDES_IN_A_RUN: f64 = 64.0;

/// One step of a trajectory, or one jump, which has length 0.
#[derive(Clone, Debug)]
pub struct Stride {
    /// The number of the period, from 0.
    pub period: u32,
    pub segment: usize,
    /// The start, within the period.
    pub phase: f64,
    pub length: f64,
    pub start: Vector,
    /// The rises of the polynomial's control points, or the state after a jump.
    controls: Matrix,
    /// The derivative of the end by the start.
    pub transition: Matrix,
    /// Which of the system's jumps it is, if it is one.
    pub jump: Option<usize>,
}

impl Stride {
    /// The state at the fraction `x` of the step. A jump has happened for any `x` above 0.
    pub fn at(&self, x: f64) -> Vector {
        match self.jump {
            None => &self.start + rise_at(&self.controls, x),
            Some(_) if x > 0.0 => self.controls.column(0).into_owned(),
            Some(_) => self.start.clone(),
        }
    }

    /// The time since 0 at the fraction `x` of the step.
    pub fn time(&self, system: &System, x: f64) -> f64 {
        f64::from(self.period) * system.period.middle() + self.phase + x * self.length
    }
}

/// A trajectory that cannot be continued: it diverges, or meets a point where the equations fail.
#[derive(Clone, Debug)]
pub struct Stall {
    pub time: f64,
    pub segment: usize,
    pub state: Vector,
}

#[derive(Clone, Debug)]
pub struct Integrator<'a> {
    system: &'a System,
    flow: Flow<'a>,
    pub state: Vector,
    /// The number of the current period.
    pub period: u32,
    /// The largest size of each state so far, by which errors are judged. It may be 0.
    pub magnitudes: Vector,
    /// A small change of the start, carried along so that steps also resolve the sensitivity.
    probe: Option<Vector>,
    /// How much of the probe is left, of its size earlier in the period.
    remnant: f64,
    length: f64,
    /// No stride is longer than this.
    pub longest: f64,
    /// After this it stalls wherever it is, so a caller that sets it must look at the clock before blaming the system.
    pub deadline: Option<Instant>,
    /// Whether the jumps at the start of the current segment have happened.
    has_jumped: bool,
}

impl<'a> Integrator<'a> {
    /// Starts at time 0.
    pub fn new(system: &'a System, state: Vector) -> Self {
        let magnitudes = state.map_with_location(|i, _, x| x.abs().max(system.initial.axes[i].half.middle()));
        let fewest = if system.scope == Scope::Horizon { STRIDES_IN_A_RUN } else { STRIDES_IN_A_PERIOD };
        let (flow, longest) = (Flow::new(system), system.period.middle() / fewest);
        Self {
            system,
            flow,
            state,
            period: 0,
            magnitudes,
            probe: None,
            remnant: 1.0,
            length: f64::INFINITY,
            longest,
            deadline: None,
            has_jumped: false,
        }
    }

    /// Follows one period with every uncertain quantity at its middle.
    pub fn nominal_period(&mut self) -> Result<Vec<Stride>, Stall> {
        let mut strides = Vec::new();
        for segment in 0..self.system.segments.len() {
            self.advance(Span(segment, 0.0, 1.0), &[], &mut strides)?;
        }
        Ok(strides)
    }

    /// Follows the next part of a segment, with these symbols throughout. The first part that starts at 0,
    /// which may be empty, has the segment's jumps.
    pub fn advance(
        &mut self,
        Span(segment, from, to): Span,
        symbols: &[f64],
        strides: &mut Vec<Stride>,
    ) -> Result<(), Stall> {
        let (period, whole) = (self.system.period.middle(), &self.system.segments[segment]);
        let [mut time, end] = [from, to].map(|fraction| whole.start.middle() + whole.length.middle() * fraction);
        if from == 0.0 && !self.has_jumped {
            whole
                .jumps
                .iter()
                .try_for_each(|&jump| self.jump(jump, segment, symbols).map(|jump| strides.push(jump)))?;
        }
        self.has_jumped = to == 0.0;
        let mut attempts = 0;
        while time < end {
            let pieces = ((end - time) / self.length.min(self.longest) - 1e-9).ceil().max(1.0);
            let length = (end - time) / pieces;
            let setting = Setting { scheme: Scheme::of(DEGREE), segment, time, length, symbols };
            let attempt = self.attempt(&setting);
            let error = attempt.as_ref().map_or(f64::INFINITY, |(_, _, error)| *error);
            let next = length * (0.8 * error.powf(-1.0 / (DEGREE + 1) as f64)).clamp(0.2, 4.0);
            // A step cut short by the end of the span says nothing against a longer one.
            self.length = if pieces == 1.0 && next > length { next.max(self.length) } else { next };
            if let Some((stride, (probe, kept), _)) = attempt.filter(|_| error <= 1.0) {
                (self.state, self.probe, self.remnant) = (stride.at(1.0), Some(probe), (self.remnant * kept).min(1.0));
                self.magnitudes.zip_apply(&self.state, |size, x| *size = size.max(x.abs()));
                time = if pieces == 1.0 { end } else { time + length };
                strides.push(stride);
            }
            attempts += 1;
            let is_late = self.deadline.is_some_and(|deadline| Instant::now() > deadline);
            if self.length < 1e-13 * period || self.state.amax() > DIVERGED || attempts > 100_000 || is_late {
                return Err(Stall { time: f64::from(self.period) * period + time, segment, state: self.state.clone() });
            }
        }
        if to == 1.0 && segment + 1 == self.system.segments.len() {
            (self.period, self.remnant) = (self.period + 1, 1.0);
        }
        Ok(())
    }

    fn jump(&mut self, jump: usize, segment: usize, symbols: &[f64]) -> Result<Stride, Stall> {
        let (period, phase, start) = (self.period, self.system.segments[segment].start.middle(), self.state.clone());
        let mut map = Flow::of_tape(self.system, &self.system.jumps[jump]);
        let after = map.outputs(segment, phase, start.as_slice(), symbols);
        if !after.iter().all(|x| x.abs() <= DIVERGED) {
            return Err(Stall { time: f64::from(period) * self.system.period.middle() + phase, segment, state: start });
        }
        let (transition, _) = map.jacobians(segment, phase, start.as_slice(), symbols);
        let controls = Matrix::from_column_slice(after.len(), 1, after.as_slice());
        self.magnitudes.zip_apply(&after, |size, x| *size = size.max(x.abs()));
        // A jump may flatten the probe to nothing, so it starts afresh.
        (self.state, self.probe, self.remnant) = (after, None, 1.0);
        Ok(Stride { period, segment, phase, length: 0.0, start, controls, transition, jump: Some(jump) })
    }

    /// A step, the probe after it with the factor by which that grew, and the error as a share of what is allowed.
    fn attempt(&mut self, setting: &Setting) -> Option<(Stride, (Vector, f64), f64)> {
        let (states, start) = (self.state.len(), &self.state);
        let Setting { scheme, segment, time, length, symbols } = *setting;
        let mut rises = Matrix::zeros(states, DEGREE);
        let mut linearization = setting.linearize(&mut self.flow, start, &rises)?;
        setting.solve(&mut self.flow, &mut linearization, start, &mut rises, None, &(&self.magnitudes * 1e-12))?;
        let linearization = setting.linearize(&mut self.flow, start, &rises)?;
        // A state that starts from 0 takes its first scale from a trial step.
        let magnitudes = Vector::from_fn(states, |i, _| self.magnitudes[i].max(1e-2 * rises.row(i).amax()));
        self.magnitudes.zip_apply(&magnitudes, |size, trial| *size = if *size == 0.0 { trial } else { *size });

        // The polynomial's defect at the start gives the error, once stiff parts have been damped.
        let (jacobian, _) = self.flow.jacobians(segment, time, start.as_slice(), symbols);
        let units = balance(&jacobian);
        let damping = (Matrix::identity(states, states) - in_units(&jacobian, &units) * (0.1 * length)).lu();
        let error_of = |slope: Vector, controls: &Matrix| {
            let defect = (slope * length - controls.column(0) * DEGREE as f64).component_div(&units);
            damping.solve(&(defect * 0.1))
        };
        let controls = scheme.controls(&rises);
        let errors = error_of(self.flow.outputs(segment, time, start.as_slice(), symbols), &controls)?;
        let error = (0..states).map(|i| (errors[i] * units[i]).abs() / (magnitudes[i] + 1e-300) / TOLERANCE);

        let probe =
            self.probe.clone().unwrap_or_else(|| units.map_with_location(|i, _, unit| unit * (1.0 + i as f64).sqrt()));
        let probe = &probe / probe.component_div(&units).amax();
        let probe_rises = linearization.respond(setting, &probe, None)?;
        let probe_error = error_of(&jacobian * &probe, &scheme.controls(&probe_rises))?.amax() / PROBE_TOLERANCE;
        // A sensitivity that has all but vanished need not be followed closely.
        let error = error.fold(probe_error * (1e15 * self.remnant).min(1.0), crate::arith::larger);

        let transition = linearization.transition()?;
        let stride = Stride {
            period: self.period,
            segment,
            phase: time,
            length,
            start: start.clone(),
            controls,
            transition,
            jump: None,
        };
        let probe = probe + probe_rises.column(DEGREE - 1);
        let kept = probe.component_div(&units).amax();
        (!error.is_nan()).then_some((stride, (probe, kept), error))
    }
}

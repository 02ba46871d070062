//! The worst case of a large linear system, by superposition.
//!
//! With the adjoint `l(s) = exp(A^T s) c`, a push `b` that came `s` before adds `l(s)·b` to the quantity `c·y`. So one
//! pass along `l` gives, for every time at once, the value that the worst start and the worst disturbance reach. That
//! disturbance is constant on each step, where the integral of `l` is exact, so it is a real one however long they are.

use super::Hunt;
use super::case::Case;
use super::limit::{Limit, Peak, When};
use crate::Failure;
use crate::problem::{Scope, System};
use crate::simulation::linalg::{balance, flushed, in_units, speed};
use crate::simulation::{Flow, Matrix, Vector, initial_center};

/// The first step is at most this share of the fastest time scale, where this order is exact in floats.
const FIRST_STEP: f64 = 0.1;
const TAYLOR_ORDER: u32 = 9;
/// Steps are doubled while the adjoint changes by less than this share in one, so that no peak is stepped over. A run
/// to a horizon keeps at least so many.
const SMOOTH: f64 = 0.02;
const HORIZON_STEPS: f64 = 256.0;
/// The start is forgotten once the adjoint has shrunk to this share, and nothing is followed past this growth.
const FORGOTTEN: f64 = 1e-9;
const DIVERGED: f64 = 1e50;
/// The multiplications for all the limits together, which take about a second.
const WORK: f64 = 3e9;

/// The system about the centre of its initial set, in units that even out `A`.
struct Linear {
    units: Vector,
    /// The derivative there, and its columns for the uncertain quantities.
    drift: Vector,
    columns: Matrix,
    first_step: f64,
    /// For the first step and each doubling so far: `exp(A^T s)` at its end, and the integral of that.
    flows: Vec<[Matrix; 2]>,
}

impl Linear {
    fn new(system: &System) -> Self {
        let (mut flow, center) = (Flow::new(system), initial_center(system));
        let (jacobian, mut columns) = flow.jacobians(0, 0.0, center.as_slice(), &[]);
        let (units, period) = (balance(&jacobian), system.period.middle());
        columns.column_iter_mut().for_each(|mut column| column.component_div_assign(&units));
        // The steps then end on any horizon.
        let first_step = period / (period * speed(&jacobian) / FIRST_STEP).max(HORIZON_STEPS).log2().ceil().exp2();
        let (step, identity) =
            (in_units(&jacobian, &units).transpose() * first_step, Matrix::identity(units.len(), units.len()));
        let mean = (2..=TAYLOR_ORDER).rev().fold(identity.clone(), |sum, k| &identity + &step * sum / f64::from(k));
        let flows = vec![[identity + step * &mean, mean * first_step]];
        Self {
            drift: flow.outputs(0, 0.0, center.as_slice(), &[]).component_div(&units),
            units,
            columns,
            first_step,
            flows,
        }
    }

    fn flow(&mut self, doublings: usize) -> &[Matrix; 2] {
        while self.flows.len() <= doublings {
            let [end, integral] = &self.flows[self.flows.len() - 1];
            self.flows.push([end * end, integral + end * integral].map(flushed));
        }
        &self.flows[doublings]
    }

    /// The highest peak while a limit applies, in so many steps, with the start and the constants that reach it.
    fn worst(&mut self, system: &System, limit: &Limit, steps: usize) -> Option<(Peak, Case)> {
        let (center, horizon) = (initial_center(system), system.period.middle());
        let mut quantity = Flow::of_tape(system, &limit.bound(system).value);
        let (gradient, direct) = quantity.jacobians(0, 0.0, center.as_slice(), &[]);
        let halves = Vector::from_fn(center.len(), |i, _| system.initial.axes[i].half.middle() / self.units[i]);
        let pushed =
            |effects: &Vector| system.disturbance_groups().map(|group| effects.rows_range(group).norm()).sum::<f64>();
        // Everything is signed so that higher is nearer to the limit.
        let mut adjoint = gradient.row(0).transpose().component_mul(&self.units) * limit.sign;
        let mut effects = direct.row(0).transpose() * limit.sign;
        let mut forced = limit.sign * quantity.outputs(0, 0.0, center.as_slice(), &[])[0] + pushed(&effects);
        let (first, mut best, mut size) = (adjoint.amax(), None::<(Peak, Vector, Vector)>, 0.0_f64);
        let (mut elapsed, mut doublings) = (0.0, 0);
        for _ in 0..steps {
            let (time, by_start) = (elapsed * self.first_step, adjoint.component_mul(&halves));
            let spread = if system.initial.is_ball { by_start.norm() } else { by_start.abs().sum() };
            let peak = limit.peak(limit.sign * (forced + spread + effects.rows(0, system.constants).abs().sum()), time);
            let is_forgotten = adjoint.amax() <= FORGOTTEN * first;
            let is_last = if system.scope == Scope::Horizon { time >= horizon } else { is_forgotten };
            let applies = match limit.when {
                When::Always => true,
                When::From(deadline) => time >= deadline,
                When::AtHorizon | When::Eventually => is_last,
            };
            size = size.max(peak.size);
            if applies && best.as_ref().is_none_or(|(best, ..)| peak.excess > best.excess) {
                best = Some((peak, by_start, effects.clone()));
            }
            if is_last || adjoint.amax() > DIVERGED * first {
                break;
            }
            let [next, integral] = self.flow(doublings).each_ref().map(|matrix| matrix * &adjoint);
            let (in_step, length) = (self.columns.tr_mul(&integral), (doublings as f64).exp2());
            (forced, elapsed) = (forced + integral.dot(&self.drift) + pushed(&in_step), elapsed + length);
            let is_smooth = is_forgotten || (&next - &adjoint).amax() < SMOOTH * adjoint.amax();
            let has_room = system.scope != Scope::Horizon || 2.0 * length * self.first_step * HORIZON_STEPS <= horizon;
            doublings +=
                usize::from(is_smooth && has_room && elapsed % (2.0 * length) == 0.0 && length < 1.0 / f64::EPSILON);
            (adjoint, effects) = (next, effects + in_step);
        }
        let (peak, by_start, effects) = best?;
        let start = match system.initial.is_ball {
            true => &by_start / by_start.amax().max(f64::MIN_POSITIVE),
            false => by_start.map(|effect| if effect == 0.0 { 0.0 } else { effect.signum() }),
        };
        let constants = effects.iter().take(system.constants).map(|effect| effect.signum());
        Some((
            Peak { size, ..peak },
            Case::nominal(system).with(system, start.iter().copied().chain(constants).enumerate()),
        ))
    }
}

impl Hunt<'_> {
    /// Fails if the worst case of a linear system breaks a limit.
    pub(super) fn superpose(&mut self) -> Result<(), Failure> {
        if self.limits.is_empty() || self.is_over() {
            return Ok(());
        }
        let (system, mut linear) = (&*self.system, Linear::new(&self.system));
        let steps = WORK / (self.limits.len() * 2 * (system.states.len() + 20).pow(2)) as f64;
        for (limit, excess) in self.limits.iter().zip(&mut self.excesses) {
            let worst =
                (std::time::Instant::now() <= self.deadline).then(|| linear.worst(system, limit, steps as usize));
            let Some((peak, case)) = worst.flatten() else { continue };
            *excess = excess.max(peak.excess);
            if peak.is_breach() {
                let is_disturbed = system.uncertain.len() > system.constants;
                let manner = if is_disturbed { " under a worst-case disturbance" } else { "" };
                let remark = if limit.when == When::Eventually { ", and can do so at any later time" } else { "" };
                return Err(limit.broken(system, &format!("{}{manner}", case.trajectory(system)), &peak, remark));
            }
        }
        Ok(())
    }
}

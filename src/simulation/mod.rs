//! Accurate simulation in plain floats: trajectories, limit cycles and worst cases. Untrusted.

mod blocks;
mod chance;
pub mod collocation;
mod ensemble;
mod flow;
mod integrator;
pub mod linalg;
mod orbit;
mod quantity;
mod scenario;
mod survey;
mod time_scale;
mod timeline;

pub(crate) use blocks::BlockFactors;
pub(crate) use chance::Chance;
pub(crate) use ensemble::{Ensemble, Request, Role, Trajectory, affordable_periods};
pub use flow::{Flow, slope as function_slope, value as function_value};
pub use integrator::{Integrator, Stall, Stride};
pub use orbit::{NoOrbit, Orbit, find_orbit};
pub(crate) use quantity::Quantity;
pub use scenario::{Grid, Scenario};
pub(crate) use survey::{CycleFigures, Sighting, first_period_objective};
pub use time_scale::{short_lap, with_natural_period};
pub(crate) use timeline::{Moment, Timeline};

pub type Matrix = nalgebra::DMatrix<f64>;
pub type Vector = nalgebra::DVector<f64>;

use crate::problem::System;

/// The centre of the initial set.
pub fn initial_center(system: &System) -> Vector {
    Vector::from_iterator(system.states.len(), system.initial.axes.iter().map(|axis| axis.middle.middle()))
}

/// Whether the derivatives and the bounded quantities are linear, with coefficients and forcing that never change.
pub fn is_linear(system: &System) -> bool {
    let mut tapes =
        [&system.dynamics].into_iter().chain(system.safe.iter().chain(&system.target).map(|own| &own.value));
    tapes.all(|tape| tape.nonlinear.is_empty() && !tape.uses_time())
        && system.segments.len() == 1
        && system.jumps.is_empty()
}

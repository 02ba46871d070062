//! Accurate simulation in plain floats: trajectories, limit cycles and worst cases. Untrusted.

pub mod collocation;
mod flow;
mod integrator;
pub mod linalg;
mod orbit;
mod scenario;

pub use flow::Flow;
pub use integrator::{Integrator, Stall, Stride};
pub use orbit::{NoOrbit, Orbit, find_orbit};
pub use scenario::{Grid, Scenario};

pub type Matrix = nalgebra::DMatrix<f64>;
pub type Vector = nalgebra::DVector<f64>;

use crate::problem::System;

/// The centre of the initial set.
pub fn initial_center(system: &System) -> Vector {
    Vector::from_iterator(system.states.len(), system.initial.axes.iter().map(|axis| axis.middle.middle()))
}

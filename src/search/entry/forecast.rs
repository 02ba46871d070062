//! About where the initial set will be after some laps, by simulation and then by the linear flow.

use std::sync::{Mutex, PoisonError};

use crate::search::scene::Scene;
use crate::search::tube::slice::Slice;
use crate::simulation::linalg::congruence;

/// Within this distance of the cycle, its monodromy is as good as simulation.
const LINEAR_DISTANCE: f64 = 1e-4;
/// The most laps that are simulated.
const SIMULATED: usize = 40;
/// The share of the cycle's shape that keeps the forecast of a flat set definite.
const RIDGE: f64 = 1e-6;

pub struct Forecast<'a> {
    scene: &'a Scene<'a>,
    /// The initial set, and its linear image after each lap so far.
    slices: Mutex<Vec<Slice>>,
}

impl<'a> Forecast<'a> {
    pub fn new(scene: &'a Scene<'a>, initial: Slice) -> Self {
        Self { scene, slices: Mutex::new(vec![initial]) }
    }

    /// The set as it would be with no disturbance, placed beside `cycle`, the cycle tube's first section.
    pub fn after(&self, laps: u32, cycle: &Slice) -> Slice {
        let (scene, mut slices) = (self.scene, self.slices.lock().unwrap_or_else(PoisonError::into_inner));
        while slices.len() <= SIMULATED.min(laps as usize) {
            let mut slice = slices[slices.len() - 1].clone();
            let is_far = scene.distance(&slice.center) > LINEAR_DISTANCE;
            let Some(strides) = is_far.then(|| scene.lap_from(&slice.center)).flatten() else { break };
            for stride in &strides {
                (slice.center, slice.shape) = (stride.at(1.0), congruence(&stride.transition, &slice.shape));
            }
            slices.push(slice);
        }
        let known = (slices.len() - 1).min(laps as usize);
        let map = scene.orbit.monodromy.pow(laps - known as u32);
        Slice {
            center: &cycle.center + &map * (&slices[known].center - scene.point()),
            shifts: &cycle.shifts - scene.orbit.monodromy.pow(laps) * &cycle.shifts,
            shape: congruence(&map, &slices[known].shape) + &cycle.shape * RIDGE,
        }
    }
}

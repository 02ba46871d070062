//! Random scenarios. The same seed gives the same ones.

use super::{Scenario, Vector, initial_center};
use crate::problem::System;

/// The SplitMix64 generator.
pub struct Chance(pub u64);

impl Chance {
    /// Uniform in `(0, 1)`.
    pub fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((mixed ^ (mixed >> 31)) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    /// Uniform on the unit sphere, which in one dimension is a sign.
    fn direction(&mut self, size: usize) -> Vector {
        let normal = |_, _| (-2.0 * self.share().ln()).sqrt() * (std::f64::consts::TAU * self.share()).cos();
        Vector::from_fn(size, normal).normalize()
    }

    /// Undisturbed scenarios at each corner of the unknown constants, or at random ones if there are over `most`.
    pub fn corners(&mut self, system: &System, cells: usize, most: usize) -> Vec<Scenario> {
        let all = 1_usize.checked_shl(system.constants as u32).filter(|&all| all <= most);
        let corner = |number: usize| {
            let mut symbols = vec![0.0; system.uncertain.len()];
            for (k, symbol) in symbols[..system.constants].iter_mut().enumerate() {
                let is_high = if all.is_some() { number >> k & 1 == 1 } else { self.share() > 0.5 };
                *symbol = if is_high { 1.0 } else { -1.0 };
            }
            Scenario { start: initial_center(system), symbols: vec![symbols; cells] }
        };
        (0..if system.constants == 0 { 0 } else { all.unwrap_or(most) }).map(corner).collect()
    }

    /// A scenario of this many cells. It starts on the edge of the initial set, and its disturbances
    /// jump about the edge of theirs at a pace of its own, since fast jumps alone would cancel out.
    pub fn scenario(&mut self, system: &System, cells: usize) -> Scenario {
        let states = system.states.len();
        let edge = match system.initial.is_ball {
            true => self.direction(states),
            false => Vector::from_fn(states, |_, _| self.direction(1)[0]),
        };
        let offset = edge.map_with_location(|i, _, x| x * system.initial.axes[i].half.middle());
        let mut held: Vec<f64> = system.uncertain.iter().map(|_| 2.0 * self.share() - 1.0).collect();
        let pace = (3.0 / cells as f64).min(1.0).powf(0.3 + 0.7 * self.share());
        let symbols = (0..cells).map(|cell| {
            for group in system.disturbance_groups() {
                if cell == 0 || self.share() < pace {
                    held[group.clone()].copy_from_slice(self.direction(group.len()).as_slice());
                }
            }
            held.clone()
        });
        Scenario { start: initial_center(system) + offset, symbols: symbols.collect() }
    }
}

//! Evenly spaced points over the domain. They are numbered with the last state changing fastest.

use std::array::from_fn;

use crate::synthesis::trajectories::lanes::{LANES, Lanes, update};

#[derive(Clone)]
pub struct Grid {
    /// The low and high end of each state.
    pub domain: Vec<[f64; 2]>,
    /// The points on each axis, at least 2: the paper's κ.
    pub side: usize,
}

impl Grid {
    /// The number of points, which may be too large for an integer.
    pub fn points(&self) -> f64 {
        (self.side as f64).powi(self.domain.len() as i32)
    }

    /// The states at the points from number `first` on. Lanes past the last point wrap around.
    pub fn states(&self, first: usize) -> Vec<Lanes> {
        let mut numbers: [usize; LANES] = from_fn(|lane| first + lane);
        let axis = |&[low, high]: &[f64; 2]| {
            let shares = numbers.map(|number| (number % self.side) as f64 / (self.side - 1) as f64);
            numbers = numbers.map(|number| number / self.side);
            shares.map(|share| low + (high - low) * share)
        };
        let mut states: Vec<Lanes> = self.domain.iter().rev().map(axis).collect();
        states.reverse();
        states
    }

    /// A state in grid spacings from its low end. Rounded, it gives the paper's ε-representative.
    pub fn coordinates(&self, state: usize, values: &Lanes) -> Lanes {
        let [low, high] = self.domain[state];
        let density = (self.side - 1) as f64 / (high - low);
        values.map(|value| (value - low) * density)
    }

    /// The work of interpolating in one lane, in arithmetic operations.
    pub fn interpolation_work(&self) -> f64 {
        5.0 * (self.domain.len() as f64).exp2() + 10.0 * self.domain.len() as f64
    }

    /// Interpolates a table with a value for each point, linearly along each axis. Outside the domain
    /// it takes the value at the nearest point inside.
    pub fn interpolate(&self, table: &[f64], states: &[Lanes]) -> Lanes {
        let (last, mut stride, mut corners) = ((self.side - 1) as f64, table.len(), [0.0; LANES]);
        let axis = |state: usize| {
            let mut shares = self.coordinates(state, &states[state]).map(|x| if x > 0.0 { x.min(last) } else { 0.0 });
            let lines = shares.map(|x| x.floor().min(last - 1.0));
            update(&mut shares, &lines, |x, line| x - line);
            stride /= self.side;
            update(&mut corners, &lines, |number, line| number + line * stride as f64);
            (stride, shares)
        };
        let axes: Vec<_> = (0..self.domain.len()).map(axis).collect();
        blend(table, &corners.map(|number| number as u32), 0, &axes)
    }
}

/// Interpolates in the cells whose first corners are `offset` past `corners`, along these axes: each
/// has the distance between its points' numbers, and each lane's share of the way across.
fn blend(table: &[f64], corners: &[u32; LANES], offset: usize, axes: &[(usize, Lanes)]) -> Lanes {
    let Some(((stride, shares), others)) = axes.split_first() else {
        let table = &table[offset..];
        return from_fn(|lane| table[corners[lane] as usize]);
    };
    let (near, far) = (blend(table, corners, offset, others), blend(table, corners, offset + stride, others));
    from_fn(|lane| near[lane] + (far[lane] - near[lane]) * shares[lane])
}

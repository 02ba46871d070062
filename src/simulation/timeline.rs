//! The times at which trajectories and tubes are sampled.

use super::Grid;
use crate::certificate::Span;
use crate::problem::System;

/// About how many moments the periods before the last lap share, and how many that lap has.
const MOMENTS: usize = 2400;
const LAP_MOMENTS: usize = 240;

/// One sampling time. Where the inputs switch, it belongs to the later segment.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub time: f64,
    /// The number of the period, from 0.
    pub period: u32,
    /// The time within that period.
    pub phase: f64,
    pub segment: usize,
    /// The number of the grid's cell, counted through all the periods.
    pub cell: usize,
}

/// Moments from 0 through whole periods. Every switch of the inputs is one, and so is the end.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub grid: Grid,
    pub periods: u32,
    pub moments: Vec<Moment>,
    /// The first moment of the last lap, which is sampled more finely.
    pub last_lap: usize,
}

impl Timeline {
    /// `periods` and `lap`, the periods in a lap, are at least 1.
    pub fn new(system: &System, periods: u32, lap: u32) -> Self {
        let grid = Grid::new(system, (600 / periods as usize).clamp(4, 24));
        let (cells, lap, length) = (grid.0.len(), lap.min(periods), system.period.middle());
        let coarse = (MOMENTS / periods as usize).clamp(16, LAP_MOMENTS).div_ceil(cells);
        let fine = (LAP_MOMENTS / lap as usize).max(96).div_ceil(cells);
        let moment = |cell: usize, share: f64| {
            let (period, Span(segment, from, to)) = ((cell / cells) as u32, grid.0[cell % cells]);
            let whole = &system.segments[segment];
            let phase = whole.start.middle() + whole.length.middle() * (from + (to - from) * share);
            Moment { time: f64::from(period) * length + phase, period, phase, segment, cell }
        };
        let (early, all) = ((periods - lap) as usize * cells, periods as usize * cells);
        let shares = |cell: usize| {
            let count = if cell < early { coarse } else { fine };
            (0..count).map(move |k| (cell, k as f64 / count as f64))
        };
        let moments = (0..all).flat_map(shares).chain([(all - 1, 1.0)]).map(|(cell, share)| moment(cell, share));
        Self { moments: moments.collect(), periods, last_lap: early * coarse, grid }
    }

    /// The number of cells in all the periods.
    pub fn cells(&self) -> usize {
        self.grid.0.len() * self.periods as usize
    }

    pub fn end(&self) -> f64 {
        self.moments[self.moments.len() - 1].time
    }
}

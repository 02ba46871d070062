//! The times at which trajectories and tubes are sampled.

use super::Grid;
use crate::certificate::Span;
use crate::problem::{Scope, System};

/// About how many moments the periods before the last lap share, and how many that lap has.
const MOMENTS: usize = 2400;
const LAP_MOMENTS: usize = 240;
/// The cells and the moments of a run to a horizon, which is one period but may hold many turns.
const RUN_CELLS: usize = 120;
const RUN_MOMENTS: usize = 1200;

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
    /// If the moment is just before a jump, the position of that jump among the segment's.
    pub before_jump: Option<usize>,
}

/// Moments from 0 through whole periods. Every switch of the inputs is one, and so are both sides of every
/// jump, and the end.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub grid: Grid,
    pub periods: u32,
    pub moments: Vec<Moment>,
    /// The first moment of the last lap, which is sampled more finely.
    pub last_lap: usize,
    /// The first moment at which `target` is judged: the horizon, `settle_by`, or else the last lap. It is past
    /// the last moment if `settle_by` is.
    pub target_from: usize,
}

impl Timeline {
    /// `periods` and `lap`, the periods in a lap, are at least 1.
    pub fn new(system: &System, periods: u32, lap: u32) -> Self {
        let is_one_run = system.scope == Scope::Horizon;
        let grid = Grid::new(system, if is_one_run { RUN_CELLS } else { (600 / periods as usize).clamp(4, 24) });
        let (cells, lap, length) = (grid.0.len(), lap.min(periods), system.period.middle());
        let flowing = grid.0.iter().filter(|Span(_, from, to)| from < to).count();
        let coarse = (MOMENTS / periods as usize).clamp(16, LAP_MOMENTS).div_ceil(flowing);
        let fine = if is_one_run { RUN_MOMENTS } else { (LAP_MOMENTS / lap as usize).max(96) }.div_ceil(flowing);
        let moment = |cell: usize, share: f64, before_jump: Option<usize>| {
            let (period, Span(segment, from, to)) = ((cell / cells) as u32, grid.0[cell % cells]);
            let whole = &system.segments[segment];
            let phase = whole.start.middle() + whole.length.middle() * (from + (to - from) * share);
            Moment { time: f64::from(period) * length + phase, period, phase, segment, cell, before_jump }
        };
        let (early, all) = ((periods - lap) as usize * cells, periods as usize * cells);
        let mut moments = Vec::new();
        for cell in 0..all {
            let (Span(segment, from, to), count) = (grid.0[cell % cells], if cell < early { coarse } else { fine });
            if from == to {
                moments.extend((0..system.segments[segment].jumps.len()).map(|k| moment(cell, 0.0, Some(k))));
            } else {
                moments.extend((0..count).map(|k| moment(cell, k as f64 / count as f64, None)));
            }
        }
        moments.push(moment(all - 1, 1.0, None));
        let last_lap = moments.partition_point(|moment| moment.cell < early);
        let target_from = match system.settle_by {
            _ if is_one_run => moments.len() - 1,
            Some(deadline) => moments.partition_point(|moment| moment.time < deadline.low() * (1.0 - 1e-14)),
            None => last_lap,
        };
        Self { moments, periods, last_lap, target_from, grid }
    }

    /// The first moment of the end that is summarised: the last lap, or the horizon itself.
    pub fn late(&self, system: &System) -> usize {
        if system.scope == Scope::Horizon { self.target_from } else { self.last_lap }
    }

    /// The number of cells in all the periods.
    pub fn cells(&self) -> usize {
        self.grid.0.len() * self.periods as usize
    }

    pub fn end(&self) -> f64 {
        self.moments[self.moments.len() - 1].time
    }
}

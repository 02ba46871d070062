//! Trajectories with random constants inside their ranges, against the sections and every claimed range.
//!
//! Each has its start and its disturbances, those at jumps too, steered to push one state furthest at one time.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use tubecert::Verdict;
use tubecert::arith::Interval;
use tubecert::certificate::Span;
use tubecert::check::{Snapshot, Window};
use tubecert::simulation::{Grid, Matrix, Scenario, Stride, Vector};

use crate::TOLERANCE;

/// About the most cells that a trajectory goes through, times the states.
const CELLS: usize = 1600;
/// One in four of them has its constants steered too, to their ends.
const TRAJECTORIES: usize = 12;
/// With more states there is only one, which takes seconds.
const MANY_STATES: usize = 40;

struct Trial<'a> {
    verdict: &'a Verdict,
    grid: Grid,
    /// For each cell, the sections at its end. A cell of jumps has those after the last jump.
    sections: Vec<Vec<Snapshot>>,
    /// What each state may be off by.
    slack: Vec<f64>,
    /// Every set is scaled by this about its middle.
    scale: f64,
}

/// Where some trajectory leaves what is proved, if one does.
pub fn escape(verdict: &Verdict, scale: f64) -> Option<String> {
    let (trial, system) = (Trial::new(verdict, scale), verdict.system());
    let (states, count) = (system.states.len(), trial.sections.len());
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut share = || f64::from(random.next_u32()) / 2_f64.powi(32);
    (0..if states > MANY_STATES { 1 } else { TRAJECTORIES }).find_map(|k| {
        let constants: Vec<f64> = (0..system.constants).map(|_| 2.0 * share() - 1.0).collect();
        let with_constants = |mut scenario: Scenario| {
            scenario.symbols.iter_mut().for_each(|symbols| symbols[..constants.len()].copy_from_slice(&constants));
            scenario
        };
        let aim = if k < 2 { count } else { 1 + (share().powi(2) * count as f64) as usize };
        let calm = with_constants(Scenario::nominal(system, aim));
        let mut direction = Vector::zeros(states);
        direction[k / 2 % states] = if k % 2 == 0 { 1.0 } else { -1.0 };
        let mut steered = calm.steered(system, &trial.follow(&calm), &direction);
        steered.symbols.resize(count, steered.symbols[aim - 1].clone());
        trial.escape(&if k / 2 % 4 == 1 { steered } else { with_constants(steered) })
    })
}

impl<'a> Trial<'a> {
    fn new(verdict: &'a Verdict, scale: f64) -> Self {
        let (system, entry) = (verdict.system(), verdict.proved().entry);
        let (cells, wanted) =
            (CELLS / system.states.len(), entry.map_or(1, |entry| entry.after_periods + 2 * entry.lap_periods));
        let grid = Grid::new(system, (cells / wanted as usize).clamp(4, 200));
        let periods = wanted.min((cells / grid.0.len()).max(1) as u64);
        let windows = (0..periods).flat_map(|period| {
            grid.0.iter().map(move |&Span(segment, _, to)| Window { period, segment, during: [to; 2] })
        });
        let sections = verdict.view(&windows.collect::<Vec<_>>());
        let slack = verdict.proved().always[..system.states.len()].iter().map(|&range| slack(range)).collect();
        Self { verdict, grid, sections, slack, scale }
    }

    fn follow(&self, scenario: &Scenario) -> Vec<Vec<Stride>> {
        let (cells, stall) = scenario.follow(self.verdict.system(), &self.grid);
        assert!(stall.is_none(), "a solution that was proved to exist does not: {stall:?}");
        cells
    }

    fn escape(&self, scenario: &Scenario) -> Option<String> {
        let (system, cells) = (self.verdict.system(), self.follow(scenario));
        cells.iter().enumerate().find_map(|(k, strides)| {
            let (last, symbols) = (&strides[strides.len() - 1], &scenario.symbols[k]);
            let (start, end) = ((k / self.grid.0.len()) as f64 * system.period.middle(), last.at(1.0));
            let is_at_horizon = self.verdict.lap().is_none() && k + 1 == cells.len();
            // The start of a jump's stride is the state before it, or between two jumps.
            let moments = strides.iter().map(|stride| (stride, stride.phase, &stride.start, false));
            let mut moments = moments.chain([(last, last.phase + last.length, &end, is_at_horizon)]);
            let broken = moments.find_map(|(stride, phase, state, is_at_horizon)| {
                let quantities = self.quantities(stride.segment, phase, state, symbols);
                self.broken_range(start + phase, is_at_horizon, &quantities)
            });
            let is_held = self.sections[k].iter().any(|section| self.holds(section, &end));
            let fault = broken.or((!is_held).then(|| "the tube".into()))?;
            Some(format!("{fault} is left in cell {k}, which ends at {:?}, with {symbols:?}", end.as_slice()))
        })
    }

    /// Each state, each `safe` quantity and each `target` quantity.
    fn quantities(&self, segment: usize, phase: f64, state: &Vector, symbols: &[f64]) -> Vec<f64> {
        let system = self.verdict.system();
        let uncertain = system.uncertain.iter().zip(symbols).map(|(own, &symbol)| own.middle + own.half * symbol);
        let variables: Vec<Interval> = state.iter().map(|&value| value.into()).chain(uncertain).collect();
        let bounds = system.safe.iter().chain(&system.target).map(|bound| {
            let mut values = Vec::new();
            bound.value.enclose(phase.into(), &system.segments[segment].inputs, &variables, &mut values);
            values[bound.value.outputs[0]].middle()
        });
        state.iter().copied().chain(bounds).collect()
    }

    fn broken_range(&self, time: f64, is_at_horizon: bool, quantities: &[f64]) -> Option<String> {
        let proved = self.verdict.proved();
        let misses = |ranges: &[Interval], values: &[f64]| {
            let is_within =
                |(range, &value): (&Interval, _)| self.is_within(value, [range.low(), range.high()], slack(*range));
            !ranges.iter().zip(values).all(is_within)
        };
        let target = &self.verdict.system().target;
        let in_target = target.iter().zip(&quantities[quantities.len() - target.len()..]);
        let mut in_target = in_target.map(|(bound, &value)| {
            let slack = TOLERANCE * value.abs();
            bound.low - slack <= value && value <= bound.high + slack
        });
        let is_late = is_at_horizon || proved.entry.is_some_and(|entry| time > entry.time);
        let faults = [
            ("a range", misses(&proved.always, quantities)),
            ("a late range", is_late && misses(&proved.late, quantities)),
            ("the target", proved.target_time.is_some_and(|from| time > from) && !in_target.all(|holds| holds)),
        ];
        faults.into_iter().find(|(_, is_broken)| *is_broken).map(|(what, _)| format!("{what} at t = {time}"))
    }

    fn is_within(&self, value: f64, [low, high]: [f64; 2], slack: f64) -> bool {
        (value - low.midpoint(high)).abs() <= self.scale * (high - low) / 2.0 + slack
    }

    fn holds(&self, Snapshot { center, shape, ranges, .. }: &Snapshot, state: &Vector) -> bool {
        let size = center.len();
        let padded = Matrix::from_fn(size, size, |i, j| shape[i][j] + f64::from(i == j) * self.slack[i].powi(2));
        let offset = state - Vector::from_row_slice(center);
        (0..size).all(|i| self.is_within(state[i], ranges[i], self.slack[i]))
            && offset.dot(&padded.cholesky().unwrap().solve(&offset)).sqrt() <= self.scale + TOLERANCE
    }
}

fn slack(range: Interval) -> f64 {
    (TOLERANCE * range.magnitude()).max(1e-100)
}

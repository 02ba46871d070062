//! A nominal trajectory, random ones and worst cases, all sampled at the same moments.

use rayon::prelude::*;

use super::chance::Chance;
use super::{Integrator, Quantity, Scenario, Stride, Timeline, Vector, initial_center};
use crate::problem::System;

/// The work that an ensemble may take unless more is asked for, in the units of [`stride_work`].
const WORK: f64 = 4e6;

/// About how many microseconds a stride takes. It is a formula, so that results are repeatable.
fn stride_work(system: &System) -> f64 {
    let states = system.states.len() as f64;
    20.0 + 1.5 * states * states + 0.04 * states.powi(3) + 0.3 * system.dynamics.nodes.len() as f64
}

/// The most periods for which a few trajectories stay within the usual work. It is at least 1.
pub fn affordable_periods(system: &System) -> u32 {
    let strides = Integrator::new(system, initial_center(system)).nominal_period().map_or(0, |strides| strides.len());
    ((WORK / 3.0 / stride_work(system) / strides.max(4) as f64) as u32).max(1)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Every uncertain quantity is at its middle.
    Nominal,
    Random,
    /// It is steered to push one quantity furthest at one time.
    Worst,
}

#[derive(Clone, Debug)]
pub struct Trajectory {
    pub role: Role,
    /// Such as `nominal`, `random.3` or `high.X`. It starts with a letter.
    pub name: String,
    /// At each moment that it reaches: every [`Quantity`], and then every uncertain quantity.
    pub rows: Vec<Vec<f64>>,
    /// When it diverged or met a point where the equations fail, if it did.
    pub stalled_at: Option<f64>,
}

/// Gives the start of a trajectory from the symbols of its unknown constants.
pub type Start<'a> = &'a (dyn Fn(&[f64]) -> Vector + Sync);

/// Which trajectories are wanted.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// How many are random. By default that is up to 8, as the work allows.
    pub random: Option<usize>,
    pub seed: u64,
    /// Where they start, if not in the initial set.
    pub start: Option<Start<'a>>,
}

#[derive(Clone, Debug)]
pub struct Ensemble<'a> {
    pub system: &'a System,
    pub timeline: Timeline,
    pub quantities: Vec<Quantity<'a>>,
    /// The nominal one is first, and is alone if nothing is uncertain.
    pub trajectories: Vec<Trajectory>,
}

/// A quantity to push up or down, at a time from the moment `from` on.
struct Aim {
    quantity: usize,
    is_up: bool,
    from: usize,
    name: String,
}

impl<'a> Ensemble<'a> {
    pub fn new(system: &'a System, timeline: Timeline, request: Request) -> Self {
        let mut ensemble = Self { system, timeline, quantities: Quantity::all(system), trajectories: Vec::new() };
        let cells = ensemble.timeline.cells();
        let placed = |scenario: Scenario| match request.start {
            Some(start) => Scenario { start: start(&scenario.symbols[0][..system.constants]), ..scenario },
            None => scenario,
        };
        let scenario = placed(Scenario::nominal(system, cells));
        let (nominal, strides) = ensemble.follow(Role::Nominal, "nominal".into(), &scenario);

        let has_width = request.start.is_none() && system.initial.axes.iter().any(|axis| axis.half.middle() > 0.0);
        let mut others = Vec::new();
        if has_width || !system.uncertain.is_empty() {
            let work = stride_work(system) * strides.iter().map(Vec::len).sum::<usize>() as f64;
            let affordable = ((WORK / work) as usize).max(3);
            let random = request.random.unwrap_or((affordable / 3).min(8));
            let mut chance = Chance(request.seed);
            others.extend((1..=random).map(|k| (Role::Random, format!("random.{k}"), chance.scenario(system, cells))));
            let aims = ensemble.aims(request.start.is_none()).into_iter().take(affordable - (affordable / 3).min(8));
            others.extend(aims.filter_map(|aim| {
                let steered = ensemble.steered(&aim, &scenario, &nominal, &strides)?;
                Some((Role::Worst, aim.name, steered))
            }));
        }
        let follow = |(role, name, scenario)| ensemble.follow(role, name, &placed(scenario)).0;
        let others: Vec<_> = others.into_par_iter().map(follow).collect();
        ensemble.trajectories = [nominal].into_iter().chain(others).collect();
        ensemble
    }

    /// The most telling first: the `safe` bounds, the `target` bounds, and the rest of the states.
    fn aims(&self, is_from_initial_set: bool) -> Vec<Aim> {
        let mut aims = Vec::new();
        for (k, quantity) in self.quantities.iter().enumerate() {
            for (end, side) in ["low", "high"].into_iter().enumerate() {
                let aim = |from, name| Aim { quantity: k, is_up: end == 1, from, name };
                if is_from_initial_set {
                    let rank = if quantity.safe[end].is_finite() { 0 } else { 3 };
                    aims.push((rank, aim(0, format!("ever.{side}.{}", quantity.name))));
                }
                let rank = if quantity.target[end].is_finite() { 1 } else { 2 };
                if rank == 1 && is_from_initial_set && self.system.settle_by.is_some() {
                    aims.push((rank, aim(self.timeline.target_from, format!("due.{side}.{}", quantity.name))));
                }
                aims.push((rank, aim(self.timeline.late(self.system), format!("{side}.{}", quantity.name))));
            }
        }
        aims.sort_by_key(|(rank, _)| *rank);
        aims.into_iter().map(|(_, aim)| aim).collect()
    }

    /// Steers for the end of a cell at which the nominal trajectory goes furthest, or for the last of
    /// those that are as good as level with it.
    fn steered(
        &self,
        aim: &Aim,
        scenario: &Scenario,
        nominal: &Trajectory,
        strides: &[Vec<Stride>],
    ) -> Option<Scenario> {
        let (moments, sign) = (&self.timeline.moments, if aim.is_up { 1.0 } else { -1.0 });
        let ends_cell = |&k: &usize| k == 0 || k + 1 == moments.len() || moments[k].cell != moments[k - 1].cell;
        let ends = || (aim.from..nominal.rows.len()).filter(ends_cell);
        let height = |k: usize| sign * nominal.rows[k][aim.quantity];
        let top = ends().map(height).fold(f64::NEG_INFINITY, f64::max);
        let best = ends().rfind(|&k| height(k) >= top - 1e-6 * top.abs())?;
        let state = &nominal.rows[best][..self.system.states.len()];
        let direction = self.quantities[aim.quantity].gradient(self.system, &moments[best], state) * sign;
        let cells = best.checked_sub(1).map_or(0, |k| moments[k].cell + 1);
        let mut steered = scenario.steered(self.system, &strides[..cells], &direction);
        let held = steered.symbols.last().unwrap_or(&scenario.symbols[0]).clone();
        steered.symbols.resize(self.timeline.cells(), held);
        // The adjoint of a chaotic trajectory can overflow.
        let is_sound = steered.start.iter().chain(steered.symbols.iter().flatten()).all(|x| x.is_finite());
        is_sound.then_some(steered)
    }

    /// The trajectory of a scenario, and the strides of each cell that it gets through.
    fn follow(&self, role: Role, name: String, scenario: &Scenario) -> (Trajectory, Vec<Vec<Stride>>) {
        let (cells, stall) = scenario.follow(self.system, &self.timeline.grid);
        let rows = self.timeline.moments.iter().map_while(|moment| {
            let (strides, symbols) = (cells.get(moment.cell)?, &scenario.symbols[moment.cell]);
            let state = match moment.before_jump {
                Some(position) => strides.get(position)?.start.clone(),
                None => {
                    let started = strides.partition_point(|stride| stride.phase <= moment.phase);
                    let stride = strides.get(started.saturating_sub(1))?;
                    stride.at(((moment.phase - stride.phase) / stride.length).clamp(0.0, 1.0))
                }
            };
            let watched = self.quantities.iter().map(|quantity| quantity.value(self.system, moment, &state, symbols));
            let uncertain = self.system.uncertain.iter().zip(symbols);
            Some(watched.chain(uncertain.map(|(own, x)| own.middle.middle() + own.half.middle() * x)).collect())
        });
        (Trajectory { role, name, rows: rows.collect(), stalled_at: stall.map(|stall| stall.time) }, cells)
    }
}

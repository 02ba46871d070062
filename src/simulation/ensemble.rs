//! A nominal trajectory, random ones and worst cases, all sampled at the same moments.

use rayon::prelude::*;

use super::chance::Chance;
use super::{Integrator, Quantity, Scenario, Stride, Timeline, Vector, initial_center};
use crate::problem::System;

/// The work that an ensemble may take unless more is asked for, in the units of [`stride_work`].
const WORK: f64 = 4e6;
/// The most corners of the unknown constants that are tried.
const CORNERS: usize = 32;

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

impl Aim {
    /// How far a trajectory goes that way.
    fn reach(&self, trajectory: &Trajectory) -> f64 {
        let heights = trajectory.rows.iter().skip(self.from).map(|row| row[self.quantity]);
        heights.map(|value| if self.is_up { value } else { -value }).fold(f64::NEG_INFINITY, f64::max)
    }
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
            let (usual, mut chance) = ((affordable / 3).min(8), Chance(request.seed));
            let random: Vec<_> = (0..request.random.unwrap_or(usual)).map(|_| chance.scenario(system, cells)).collect();
            others.par_extend(
                random.into_par_iter().enumerate().map(|(k, scenario)| {
                    ensemble.follow(Role::Random, format!("random.{}", k + 1), &placed(scenario)).0
                }),
            );
            let mut aims = ensemble.aims(request.start.is_none());
            aims.truncate(affordable - usual);
            // What work is left goes to the corners: half to try them, and half to steer again from the best.
            let spare = (affordable - usual - aims.len()) / 2;
            let corners: Vec<_> =
                Chance(0).corners(system, cells, spare.min(CORNERS)).into_iter().map(placed).collect();
            let reaches = |corner: &Scenario| {
                let (trajectory, _) = ensemble.follow(Role::Worst, String::new(), corner);
                aims.iter().map(|aim| aim.reach(&trajectory)).collect::<Vec<_>>()
            };
            let reaches: Vec<_> = corners.par_iter().map(reaches).collect();
            let worst = |(k, aim): (usize, &Aim)| {
                let best = corners.iter().zip(&reaches).max_by(|a, b| a.1[k].total_cmp(&b.1[k]));
                let from_corner =
                    best.filter(|_| 2 * k < spare).and_then(|(corner, _)| ensemble.at_corner(aim, corner));
                let tries = from_corner.into_iter().chain(ensemble.steered(aim, &scenario, &nominal, &strides));
                let tries = tries.map(|steered| ensemble.follow(Role::Worst, aim.name.clone(), &placed(steered)).0);
                let rank = |one: &Trajectory| if one.stalled_at.is_some() { f64::INFINITY } else { aim.reach(one) };
                tries.max_by(|a, b| rank(a).total_cmp(&rank(b)))
            };
            others.par_extend(aims.par_iter().enumerate().filter_map(worst));
        }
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

    /// Steers the start and the disturbances about a corner of the constants. A quantity may peak there at another
    /// time than it does nominally, or move the other way with a constant.
    fn at_corner(&self, aim: &Aim, corner: &Scenario) -> Option<Scenario> {
        let (trajectory, strides) = self.follow(Role::Worst, String::new(), corner);
        let mut steered = self.steered(aim, corner, &trajectory, &strides)?;
        let constants = &corner.symbols[0][..self.system.constants];
        steered.symbols.iter_mut().for_each(|symbols| symbols[..constants.len()].copy_from_slice(constants));
        Some(steered)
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

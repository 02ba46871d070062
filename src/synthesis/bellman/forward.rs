//! Dynamic programming forwards from one start, on the problem's own grid.
//!
//! After each slot, one trajectory is kept for each grid point that represents any: the one whose cost
//! so far plus cost to go is least. It keeps its true state, so nothing is lost by snapping. The cost to
//! go is the value function's, on as fine a grid as the work allows. It also decides which
//! representatives are dropped when there are too many, and which runners-up stay when there are few.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::course::Course;
use super::grid::Grid;
use super::value::{PENALTY, ValueFunction, sweep_work};
use crate::Failure;
use crate::synthesis::task::Task;
use crate::synthesis::task::menu::{Pattern, mix};
use crate::synthesis::trajectories::lanes::{LANES, Lanes, update};
use crate::synthesis::trajectories::stepper::{Stepper, period_work};

/// The work allowed for the value function, and for the forward pass, in arithmetic operations.
const GUIDE_WORK: f64 = 6e8;
const FORWARD_WORK: f64 = 3e9;
const GUIDE_MODES: usize = 9;
const FORWARD_MODES: f64 = 1024.0;
/// The most trajectories kept after a slot.
const WIDTH: f64 = 20_000.0;
/// The groups into which running averages are sorted. Each has an equal claim on the width.
const STRATA: f64 = 64.0;
/// The most patterns returned.
const FINALISTS: usize = 64;

/// A kept trajectory, followed by one mode.
#[derive(Clone, Copy)]
struct Branch {
    /// The trajectory's position times the number of modes, plus the mode's.
    origin: u32,
    /// The hash of its representative.
    cell: u64,
    stratum: u64,
    /// The penalties so far.
    penalty: f64,
    rank: f64,
}

/// The trajectories kept after a slot.
struct Front {
    /// The states and totals of each.
    carried: Vec<Vec<f64>>,
    penalties: Vec<f64>,
}

struct Pass<'a> {
    task: &'a Task<'a>,
    guide: ValueFunction<'a>,
    modes: Vec<Vec<f64>>,
    /// The most trajectories kept after a slot.
    width: usize,
}

fn guide<'a>(course: &'a Course) -> Result<ValueFunction<'a>, Failure> {
    let Task { plant, survey, grid, .. } = course.task;
    let modes = plant.menu.modes(GUIDE_MODES.max(1 << plant.menu.inputs.len().min(6)));
    let points = GUIDE_WORK / (modes.len() as f64 * sweep_work(course.task, survey.rough_step));
    let side = (points.powf(1.0 / plant.states as f64) as usize).min(grid.side);
    if side < 2 {
        return Ok(ValueFunction::without_grid(course));
    }
    let modes: Vec<_> = modes.iter().map(|mode| plant.menu.values(mode)).collect();
    ValueFunction::solve(course, &Grid { side, ..grid.clone() }, &modes, survey.rough_step)
}

/// The best few patterns from `start`, best first. There are none if every solution fails.
pub fn best_patterns(course: &Course, start: &[f64]) -> Result<Vec<Pattern>, Failure> {
    let (task, Task { plant, survey, watch, .. }) = (course.task, course.task);
    let (guide, slots) = (guide(course)?, plant.slots.len());
    let lookup = if guide.has_grid() { task.grid.interpolation_work() } else { 0.0 };
    let bookkeeping = lookup + 20.0 * plant.rates.outputs() as f64;
    let branches = FORWARD_WORK / (period_work(plant, survey.rough_step) + slots as f64 * bookkeeping);
    let modes = plant.menu.modes((branches / 16.0).clamp(2.0, FORWARD_MODES) as usize);
    // Sorting and keeping a representative costs about as much as a few branches.
    let width = (branches / (modes.len() + 8) as f64).clamp(1.0, WIDTH) as usize;
    let pass = Pass { task, guide, modes: modes.iter().map(|mode| plant.menu.values(mode)).collect(), width };

    let mut front = Front { carried: vec![start.to_vec()], penalties: vec![0.0] };
    let mut origins: Vec<Vec<u32>> = Vec::with_capacity(slots);
    for slot in 0..slots {
        watch.report("dynamic programming", slot, slots)?;
        let is_last = slot + 1 == slots;
        let kept = select(pass.expand(&front, slot), if is_last { FINALISTS } else { width }, !is_last);
        origins.push(kept.iter().map(|branch| branch.origin).collect());
        front = pass.follow(&front, slot, &kept);
    }
    let trace = |mut position: usize| {
        let step_back = |origins: &Vec<u32>| {
            let origin = origins[position] as usize;
            position = origin / modes.len();
            &modes[origin % modes.len()][..]
        };
        let backwards: Vec<&[u32]> = origins.iter().rev().map(step_back).collect();
        backwards.into_iter().rev().flatten().copied().collect()
    };
    Ok((0..front.carried.len()).map(trace).collect())
}

/// The best branch of each cell, and of those the best `width`, taken from the strata in turn if asked.
/// Any room that is left goes to the best of the rest.
fn select(mut branches: Vec<Branch>, width: usize, is_stratified: bool) -> Vec<Branch> {
    branches.par_sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank).then(a.origin.cmp(&b.origin)));
    let (mut cells, mut taken) = (HashSet::new(), HashMap::<u64, usize>::new());
    let is_one_stratum = !is_stratified || branches.iter().all(|branch| branch.stratum == branches[0].stratum);
    let mut turns = Vec::new();
    for branch in branches {
        let turn = match cells.insert(branch.cell) {
            true if is_one_stratum => 0,
            true => *taken.entry(branch.stratum).and_modify(|count| *count += 1).or_default(),
            false => usize::MAX,
        };
        turns.push((turn, branch));
        if is_one_stratum && cells.len() == width {
            break;
        }
    }
    turns.sort_by_key(|(turn, _)| *turn);
    turns.into_iter().take(width).map(|(_, branch)| branch).collect()
}

/// Mixes each lane's nearest whole number into its hash.
fn mix_nearest(hashes: &mut [u64; LANES], coordinates: &Lanes) {
    for (hash, whole) in hashes.iter_mut().zip(coordinates.map(|x| (x + 0.5).floor())) {
        *hash = mix(*hash, whole.to_bits());
    }
}

impl Pass<'_> {
    fn stepper(&self) -> Stepper<'_> {
        Stepper::new(&self.task.plant, self.task.survey.rough_step)
    }

    /// Follows a branch in each lane.
    fn advance(&self, stepper: &mut Stepper, front: &Front, slot: usize, origins: impl Iterator<Item = u32>) {
        let modes = self.modes.len() as u32;
        for (lane, origin) in origins.enumerate() {
            stepper.place(lane, &front.carried[(origin / modes) as usize]);
            stepper.choose(lane, &self.modes[(origin % modes) as usize]);
        }
        stepper.advance(slot);
    }

    /// The cell and the stratum of each lane. A running average counts as one more axis of the grid.
    fn places(&self, carried: &[Lanes]) -> [[u64; LANES]; 2] {
        let Task { plant, survey, grid, .. } = self.task;
        let (mut cells, mut strata) = ([0; LANES], [0; LANES]);
        (0..plant.states).for_each(|state| mix_nearest(&mut cells, &grid.coordinates(state, &carried[state])));
        let averages = plant.request.averages.len();
        for (totals, spread) in carried.iter().zip(&survey.spreads).skip(plant.states + 1) {
            let shares = totals.map(|total| total / (plant.period * spread));
            let groups = STRATA.powf(1.0 / averages as f64);
            mix_nearest(&mut cells, &shares.map(|share| share * grid.side.max(4 * plant.slots.len()) as f64));
            mix_nearest(&mut strata, &shares.map(|share| share * groups));
        }
        [cells, strata]
    }

    /// Every branch that does not fail, less some that a neighbour in the same cell beats if they are many.
    fn expand(&self, front: &Front, slot: usize) -> Vec<Branch> {
        const CHUNK: usize = 16 * LANES;
        let (course, count) = (self.guide.course, front.carried.len() * self.modes.len());
        let is_crowded = count > 4 * self.width;
        let chunk = |stepper: &mut Stepper, number: usize| {
            let mut branches: Vec<Branch> = Vec::new();
            for first in (number * CHUNK..count.min((number + 1) * CHUNK)).step_by(LANES) {
                let origins = first as u32..count.min(first + LANES) as u32;
                self.advance(stepper, front, slot, origins.clone());
                let (penalties, mut ranks) = (course.penalty(stepper, slot, PENALTY), self.guide.after(slot, stepper));
                update(&mut ranks, &course.running_charge(stepper), |value, charge| value + charge);
                update(&mut ranks, &course.forced_miss(&stepper.carried, slot), |rank, miss| rank + PENALTY * miss);
                let [cells, strata] = self.places(&stepper.carried);
                for (lane, origin) in origins.enumerate() {
                    let penalty = front.penalties[(origin / self.modes.len() as u32) as usize] + penalties[lane];
                    let rank = ranks[lane] + penalty;
                    let branch = Branch { origin, cell: cells[lane], stratum: strata[lane], penalty, rank };
                    match branches.last_mut() {
                        _ if !rank.is_finite() => {}
                        Some(last) if is_crowded && last.cell == branch.cell => {
                            *last = if rank < last.rank { branch } else { *last };
                        }
                        _ => branches.push(branch),
                    }
                }
            }
            branches
        };
        let chunks: Vec<_> = (0..count.div_ceil(CHUNK)).into_par_iter().map_init(|| self.stepper(), chunk).collect();
        chunks.concat()
    }

    /// The front that the kept branches make.
    fn follow(&self, front: &Front, slot: usize, kept: &[Branch]) -> Front {
        let batch = |stepper: &mut Stepper, branches: &[Branch]| -> Vec<Vec<f64>> {
            self.advance(stepper, front, slot, branches.iter().map(|branch| branch.origin));
            (0..branches.len()).map(|lane| stepper.carried.iter().map(|lanes| lanes[lane]).collect()).collect()
        };
        Front {
            carried: kept.par_chunks(LANES).map_init(|| self.stepper(), batch).flatten_iter().collect(),
            penalties: kept.iter().map(|branch| branch.penalty).collect(),
        }
    }
}

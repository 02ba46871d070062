//! Hunts by simulation for a trajectory that shows the claim to be false.

use std::time::Instant;

use super::domain::of_stall;
use super::text::{beside, number, state_text};
use crate::check::{Reason, Stage};
use crate::problem::Bound;
use crate::search::scene::Scene;
use crate::search::setback::{Cause, Setback};
use crate::simulation::{Flow, Grid, NoOrbit, Scenario, Stride, Vector, find_orbit};
use crate::{Failure, FailureKind};

/// The most cells, times states, in one simulated trajectory.
const MAX_WORK: usize = 12_000;

struct Hunt<'a> {
    scene: &'a Scene<'a>,
    grid: Grid,
    deadline: Instant,
}

/// Where a trajectory takes a bounded quantity furthest.
struct Extreme {
    value: f64,
    time: f64,
    /// How many cells lead up to there, and the quantity's gradient.
    cells: usize,
    gradient: Vector,
}

fn whose(scene: &Scene, scenario: &Scenario) -> String {
    let is_pushed = scenario.symbols.iter().flatten().any(|&symbol| symbol != 0.0);
    let pushed = match (is_pushed, scene.system.constants, scene.system.uncertain.len()) {
        (false, ..) => "",
        (_, 0, _) => " under a worst-case disturbance",
        (_, constants, all) if constants == all => " with worst-case parameters",
        _ => " with worst-case parameters and disturbance",
    };
    format!("the trajectory from {}{pushed}", state_text(scene.system, &scenario.start))
}

impl Hunt<'_> {
    fn is_over(&self) -> bool {
        Instant::now() > self.deadline
    }

    /// The undisturbed scenario, for long enough to pass `time` and to forget its start.
    fn nominal(&self, time: f64) -> Scenario {
        let per_lap = self.grid.0.len() * self.scene.orbit.periods as usize;
        let laps = ((time + 5.0 / self.scene.decay) / self.scene.lap).ceil() as usize;
        let most = MAX_WORK / (self.scene.states().max(3) * per_lap);
        Scenario::nominal(self.scene.system, per_lap * laps.saturating_add(1).min(most.max(1)))
    }

    fn follow(&self, scenario: &Scenario) -> Result<Vec<Vec<Stride>>, Failure> {
        match scenario.follow(self.scene.system, &self.grid) {
            (cells, None) => Ok(cells),
            (_, Some(stall)) => Err(of_stall(self.scene.system, &stall, &whose(self.scene, scenario))),
        }
    }

    /// The largest value of `sign` times a quantity, among some cells.
    fn extreme(&self, bound: &Bound, sign: f64, run: (&Scenario, &[Vec<Stride>]), from: usize) -> Option<Extreme> {
        let (system, (scenario, cells)) = (self.scene.system, run);
        let mut flow = Flow::of_tape(system, &bound.value);
        let strides =
            cells.iter().enumerate().skip(from).flat_map(|(k, cell)| cell.iter().map(move |stride| (k, stride)));
        let points = strides.flat_map(|(k, stride)| [0.0, 0.5, 1.0].map(|x| (k, stride, x)));
        let value = |(k, stride, x): (usize, &'_ Stride, f64)| {
            flow.outputs(
                stride.segment,
                stride.phase + x * stride.length,
                stride.at(x).as_slice(),
                &scenario.symbols[k],
            )[0]
        };
        let values: Vec<f64> = points.clone().map(value).collect();
        let ((k, stride, x), value) = points.zip(values).max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)))?;
        let phase = stride.phase + x * stride.length;
        let gradient = flow.jacobians(stride.segment, phase, stride.at(x).as_slice(), &scenario.symbols[k]).0;
        let cells = k + usize::from(x > 0.0);
        Some(Extreme { value, time: stride.time(system, x), cells, gradient: gradient.row(0).transpose() * sign })
    }

    /// Steers trajectories at one side of a bound, first at its nominal worst and then near `time`. A
    /// target is judged late in a trajectory that starts on the cycle, since that can be done at any time.
    fn push_bound(&self, bound: &Bound, sign: f64, is_target: bool, time: f64) -> Result<(), Failure> {
        let (scene, limit) = (self.scene, if sign > 0.0 { bound.high } else { bound.low });
        let mut nominal = self.nominal(if is_target { 0.0 } else { time });
        let per_lap = self.grid.0.len() * scene.orbit.periods as usize;
        let last_lap = nominal.symbols.len() - per_lap;
        let first = if is_target { last_lap } else { 0 };
        if is_target {
            nominal.start = scene.point().clone();
        }
        let nominal_cells = self.follow(&nominal)?;
        let aimed = first + (time / scene.lap * per_lap as f64) as usize;
        let windows = [(first, usize::MAX), (aimed, aimed + 1), (last_lap, usize::MAX)];
        for (from, to) in windows.map(|(from, to)| (from, to.min(nominal_cells.len()))) {
            let (mut scenario, mut cells) = (nominal.clone(), nominal_cells.clone());
            let mut extreme = self.extreme(bound, sign, (&scenario, &cells[..to]), from);
            for round in 0..5 {
                let Some(worst) = extreme.filter(|_| !self.is_over()) else { break };
                if sign * (worst.value - limit) > 1e-7 * limit.abs() {
                    return Err(self.broken(bound, is_target, limit, &scenario, &worst));
                } else if round == 4 {
                    break;
                }
                let mut next = scenario.steered(scene.system, &cells[..worst.cells], &worst.gradient);
                let held = next.symbols.last().unwrap_or(&nominal.symbols[0]).clone();
                next.symbols.resize(nominal.symbols.len(), held);
                scenario = Scenario { start: if is_target { nominal.start.clone() } else { next.start }, ..next };
                cells = self.follow(&scenario)?;
                extreme = self.extreme(bound, sign, (&scenario, &cells), first);
            }
        }
        Ok(())
    }

    fn broken(&self, bound: &Bound, is_target: bool, limit: f64, scenario: &Scenario, worst: &Extreme) -> Failure {
        let (name, part) = (&bound.name, if is_target { "target" } else { "safe" });
        let (whose, value) = (whose(self.scene, scenario), beside(worst.value, limit));
        let (time, on_cycle) = (number(worst.time), if is_target { "; that start is on the cycle" } else { "" });
        let finding = format!(
            "the claim looks false: {whose} reaches {name} = {value} at t = {time}, past the {part} bound {}{on_cycle}",
            beside(limit, worst.value)
        );
        let advice = format!("widen the {part} bound on {name}, or shrink what is uncertain, or change the pattern");
        Failure::new(FailureKind::LooksFalse, finding, advice)
    }

    /// Fails unless a state, left alone from phase 0, settles on the cycle.
    fn returns(&self, state: Vector, whose: &str) -> Result<(), Failure> {
        let (system, scene) = (self.scene.system, self.scene);
        let fate = match find_orbit(system, state, Some(self.deadline)) {
            Ok(orbit) if scene.distance(&orbit.strides[0].start) > 1e-4 => {
                format!("settles on a cycle through {}", state_text(system, &orbit.strides[0].start))
            }
            Err(NoOrbit::Repelling { multiplier, .. }) => {
                format!("stays on a cycle with multiplier {}", number(multiplier))
            }
            Err(NoOrbit::Stalled(stall)) => return Err(of_stall(system, &stall, whose)),
            _ => return Ok(()),
        };
        let finding = format!(
            "the claim looks false: {whose} {fate}, while at the same phase the one from the centre tends to {}",
            state_text(system, scene.point())
        );
        Err(Failure::new(FailureKind::LooksFalse, finding, super::words::SHRINK))
    }

    /// Pushes each of a few states up and down, and sees whether the trajectory comes back.
    fn push_states(&self, setback: &Setback) -> Result<(), Failure> {
        let (scene, system) = (self.scene, self.scene.system);
        let nominal = self.nominal(20.0 / scene.decay);
        let cells = self.follow(&nominal)?;
        for (i, sign) in (0..scene.states().min(4)).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let direction = Vector::from_fn(scene.states(), |j, _| if i == j { sign } else { 0.0 });
            let edge = nominal.steered(system, &[], &direction).start;
            let mut scenario = nominal.steered(system, &cells, &direction);
            if setback.stage == Stage::Entry && !self.is_over() {
                for start in [edge, scenario.start.clone()] {
                    self.returns(start.clone(), &whose(scene, &Scenario { start, symbols: Vec::new() }))?;
                }
            }
            if system.uncertain.is_empty() || self.is_over() {
                continue;
            }
            scenario = scenario.steered(system, &self.follow(&scenario)?, &direction);
            // Parameters never go back to their middles, so only a disturbance can be switched off.
            if let Some(last) = self.follow(&scenario)?.concat().last().filter(|_| system.constants == 0) {
                self.returns(
                    last.at(1.0),
                    &format!("{} until t = {}", whose(scene, &scenario), number(last.time(system, 1.0))),
                )?;
            }
        }
        Ok(())
    }
}

/// Fails if simulation shows the claim to be false, looking first where the tube met its setback.
pub fn falsify(scene: &Scene, setback: &Setback, deadline: Instant) -> Result<(), Failure> {
    let system = scene.system;
    let cells =
        (12.0 * scene.lap * scene.decay).max(2.0 * scene.orbit.strides.len() as f64) / f64::from(scene.orbit.periods);
    let hunt = Hunt { scene, grid: Grid::new(system, cells.clamp(8.0, 400.0) as usize), deadline };
    let time = if let Cause::Checker(Reason::Bound { time, .. }) = setback.cause { time } else { setback.time };
    let bounds = system.safe.iter().map(|bound| (bound, false)).chain(system.target.iter().map(|bound| (bound, true)));
    for (bound, is_target) in bounds {
        for (sign, limit) in [(-1.0, bound.low), (1.0, bound.high)] {
            if limit.is_finite() && !hunt.is_over() {
                hunt.push_bound(bound, sign, is_target, time)?;
            }
        }
    }
    if setback.cause.is_bound() { Ok(()) } else { hunt.push_states(setback) }
}

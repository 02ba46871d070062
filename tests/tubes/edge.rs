//! Trajectories that are steered towards the nearest way out of a version 1 tube.
//!
//! Each starts on the edge of a set, has its unknown constants at their ends, and has its disturbances steered
//! by the adjoint.

use tubecert::Verdict;
use tubecert::certificate::{Ellipsoid, Proof, Span};
use tubecert::check::{Snapshot, Stage};
use tubecert::simulation::{Grid, Matrix, Scenario, Stride, Vector};

use crate::{TOLERANCE, checked, shipped};

/// The most periods that are followed from the initial set, times the states. A funnel can last far longer.
const PERIODS: usize = 900;
/// The strides that one trial may take in all, for a system of a few states.
const STRIDES: usize = 12_000;
/// How many times a trajectory is steered, each time about the one before.
const ROUNDS: usize = 2;

/// One ellipsoid, as the map that takes it to the unit ball.
struct Gauge {
    center: Vector,
    to_ball: Matrix,
}

impl Gauge {
    fn new(Snapshot { center, shape, stage, .. }: &Snapshot, cycle_scale: f64) -> Self {
        let factor = Matrix::from_fn(center.len(), center.len(), |i, j| shape[i][j]).cholesky().unwrap().unpack();
        let scale = if *stage == Stage::Cycle { cycle_scale } else { 1.0 };
        let inverse = factor.solve_lower_triangular(&Matrix::identity(center.len(), center.len())).unwrap();
        Self { center: Vector::from_row_slice(center), to_ball: inverse / scale }
    }

    fn image(&self, state: &Vector) -> Vector {
        &self.to_ball * (state - &self.center)
    }
}

/// Where trajectories start.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Origin {
    InitialSet,
    /// The cycle tube's first section, at the entry time.
    CycleTube,
}

/// A tube's sections at the start of each cell of a grid, through some periods.
struct Trial<'a> {
    verdict: &'a Verdict,
    origin: Origin,
    grid: Grid,
    times: Vec<f64>,
    sections: Vec<Vec<Gauge>>,
}

impl<'a> Trial<'a> {
    fn new(verdict: &'a Verdict, origin: Origin, cycle_scale: f64) -> Self {
        let (system, lap) = (verdict.system(), verdict.periods() as usize);
        let period = system.period.middle();
        let entry = (verdict.entry_time() / period).round() as usize;
        let (first, periods) = match origin {
            Origin::InitialSet => (0, (entry + 2 * lap).min(PERIODS / system.states.len())),
            Origin::CycleTube => (entry, 2 * lap),
        };
        let grid = Grid::new(system, (3000 / periods / system.states.len()).clamp(4, 60));
        let time = |cell: usize| {
            let Span(segment, from, _) = grid.0[cell % grid.0.len()];
            let phase = (system.segments[segment].start + system.segments[segment].length * from).middle();
            // Rounding must not carry the start of a period back into the one before.
            ((first + cell / grid.0.len()) as f64 * period + phase) * (1.0 + 4.0 * f64::EPSILON)
        };
        let times: Vec<f64> = (0..periods * grid.0.len()).map(time).collect();
        let gauges = |section: &Vec<Snapshot>| section.iter().map(|one| Gauge::new(one, cycle_scale)).collect();
        Self { verdict, origin, sections: verdict.sections(&times).iter().map(gauges).collect(), grid, times }
    }

    /// How far out a state is, with 1 on the tube's edge, and the direction in which that grows.
    fn reach(&self, cell: usize, state: &Vector) -> (f64, Vector) {
        let reaches = self.sections[cell].iter().map(|gauge| (gauge.image(state).norm(), gauge));
        let (reach, gauge) = reaches.min_by(|a, b| a.0.total_cmp(&b.0)).expect("some tube covers every time");
        (reach, gauge.to_ball.tr_mul(&gauge.image(state)))
    }

    fn follow(&self, scenario: &Scenario) -> Vec<Vec<Stride>> {
        let (cells, stall) = scenario.follow(self.verdict.system(), &self.grid);
        assert!(stall.is_none(), "a solution that was proved to exist does not: {stall:?}");
        cells
    }

    /// The scenario that pushes furthest along `direction` at the end of `cells`, and then holds on.
    fn steered(&self, about: &Scenario, cells: &[Vec<Stride>], direction: &Vector) -> Scenario {
        let mut scenario = about.steered(self.verdict.system(), cells, direction);
        scenario.symbols.resize(self.times.len(), scenario.symbols[cells.len() - 1].clone());
        if self.origin == Origin::CycleTube {
            let back = |adjoint: Vector, stride: &Stride| stride.transition.tr_mul(&adjoint).normalize();
            let adjoint = cells.iter().flatten().rev().fold(direction.clone(), back);
            let (section, factor) = cycle_section(self.verdict);
            let shifts = section.shifts.iter().zip(&scenario.symbols[0]).map(|(by, &p)| Vector::from_row_slice(by) * p);
            let edge = Vector::from_row_slice(&section.center) + &factor * factor.tr_mul(&adjoint).normalize();
            scenario.start = shifts.fold(edge, |sum, shift| sum + shift);
        }
        scenario
    }

    /// The furthest reach of any steered trajectory, and its time.
    fn furthest(&self) -> (f64, f64) {
        let (states, count) = (self.verdict.states().len(), self.times.len());
        let mut nominal = Scenario::nominal(self.verdict.system(), count);
        if self.origin == Origin::CycleTube {
            nominal.start = cycle_section(self.verdict).0.center.into();
        }
        let calm = self.follow(&nominal);
        let work = ROUNDS * calm.iter().map(Vec::len).sum::<usize>() * (states * states).div_ceil(12);
        let aims = (STRIDES / work).clamp(2, 12);
        let mut furthest = (0.0, 0.0);
        for aim in 0..aims {
            // The first two aim at the end, and the rest ever earlier. Each pair pushes one state both ways.
            let cell = ((count - 1) as f64 * 0.55_f64.powi(aim as i32 / 2)).ceil() as usize;
            let mut direction = Vector::zeros(states);
            direction[states - 1 - aim / 2 % states] = if aim % 2 == 0 { 1.0 } else { -1.0 };
            let (mut scenario, mut cells) = (nominal.clone(), calm.clone());
            for _ in 0..ROUNDS {
                scenario = self.steered(&scenario, &cells[..cell], &direction);
                cells = self.follow(&scenario);
                direction = self.reach(cell, &cells[cell][0].start).1;
                for (k, strides) in cells.iter().enumerate().skip(usize::from(self.origin == Origin::CycleTube)) {
                    let reach = self.reach(k, &strides[0].start).0;
                    assert!(reach.is_finite());
                    furthest = if reach > furthest.0 { (reach, self.times[k]) } else { furthest };
                }
            }
        }
        furthest
    }
}

/// The cycle tube's first section, and a matrix that maps the unit ball onto its shape.
fn cycle_section(verdict: &Verdict) -> (Ellipsoid, Matrix) {
    let states = verdict.states().len();
    let lower =
        |rows: &[f64]| Matrix::from_fn(states, states, |i, j| if j <= i { rows[i * (i + 1) / 2 + j] } else { 0.0 });
    match &verdict.certificate().proof {
        // The factorisation reads only the lower triangle.
        Proof::Ellipsoid(tubes) => {
            (tubes.cycle.start.clone(), lower(&tubes.cycle.start.shape).cholesky().unwrap().unpack())
        }
        Proof::Euler(proof) => {
            let ball = &proof.tubes.cycle.start;
            (
                Ellipsoid { center: ball.center.clone(), shifts: Vec::new(), shape: Vec::new() },
                lower(&proof.frame) * ball.radius,
            )
        }
    }
}

pub fn assert_none_leaves(verdict: &Verdict, name: &str) {
    for origin in [Origin::InitialSet, Origin::CycleTube] {
        let (reach, time) = Trial::new(verdict, origin, 1.0).furthest();
        let finding = format!("{name}: from the {origin:?}, the reach is {reach:.7} at t = {time:.4}");
        println!("{finding}");
        assert!(reach <= 1.0 + TOLERANCE, "a trajectory leaves the tube of {finding}");
    }
}

#[test]
fn a_cycle_tube_shrunk_by_a_fifth_is_caught() {
    let verdict = checked(&shipped("certificates/bioreactor.cert.json"));
    let (reach, time) = Trial::new(&verdict, Origin::InitialSet, 0.8).furthest();
    println!("the reach is {reach} at t = {time}");
    assert!(reach > 1.0 + TOLERANCE && time >= verdict.entry_time(), "the reach is {reach} at t = {time}");
}

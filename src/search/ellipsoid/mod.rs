//! Builds tubes for rule `ellipsoid`.
//!
//! Before a lap, `adjoint` finds the metric in which to be tight: it runs `sweep`s of a rough model, made of a
//! `propagator` for each stride, against the cost that `aim` sets. A `step` starts from the `tube_end` so far. It
//! solves for the `center`, chooses the `weights`, solves the `lyapunov` equation for a `candidate` shape, and asks
//! the checker. `lap` strings steps together, and `cycle` makes a lap close. `docs/search.md` has the equations.

mod adjoint;
mod aim;
mod candidate;
mod center;
mod cycle;
mod lap;
mod lyapunov;
mod propagator;
mod step;
mod sweep;
mod tube_end;
mod weights;

pub use aim::Aim;

use super::scene::Scene;
use super::setback::{Cause, Setback, check_bounds};
use super::tube::slice::Slice;
use super::tube::{Builder, Closed, Progress};
use crate::certificate::{Ellipsoid, EllipsoidStep, Proof, Tubes};
use crate::check::Stage;
use crate::simulation::Matrix;
use adjoint::Adjoint;
use cycle::Goal;
use step::Stepper;
use tube_end::{TubeEnd, instant};

/// A step costs the cube of the states, so past this many the margin grows with them, up to a factor.
const CHEAP_STATES: f64 = 8.0;
const MAX_MARGIN_FACTOR: f64 = 3.0;
/// The model leaves out the slack, so the first guess at the cycle's shape is this much larger.
const GUESS_INFLATION: f64 = 1.1;
/// Within this distance of the cycle and this multiple of its tube, the cycle's own adjoint will do.
const NEAR_DISTANCE: f64 = 3e-3;
const NEAR_FILL: f64 = 30.0;
/// An entry tube starts this much larger than its cell, and than the rounding of its centre, so that the checker
/// can show the inclusion.
const COVER_INFLATION: f64 = 1.0002;
const CENTER_ROUNDING: f64 = 1e-10;
/// The widths given to a flat cell, in margins of the cycle tube. Wide is cheap to follow, and thin clears a bound.
const FLAT_WIDTHS: [f64; 3] = [0.2, 1e-3, 1e-6];
/// Factors on the margin of an entry lap. Far out, slack is soon forgotten. Close to the cycle, less slack than its
/// own brings the tube inside it sooner.
const FAR_MARGIN: f64 = 4.0;
const NEAR_MARGIN: f64 = 0.7;
const STALLED_MARGIN: f64 = 0.25;
/// A funnel need not be tight, but its proven rate sets the entry time.
const FUNNEL_TUNING: Tuning =
    Tuning { margin: 0.08, slope_share: 0.5, added_inflation: 0.4, weight_scale: 1.0, is_measured: false };
/// A funnel is not attempted if the remainders of its model reach this share of their limit.
const MAX_FUNNEL_LOAD: f64 = 0.9;
/// The first guess at a funnel's shape, in the model's and the cycle tube's. It must hold the latter.
const FUNNEL_GUESS: [f64; 2] = [1.3, 0.1];

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The share of the contraction that is given up for slack. Less makes more steps and a tighter tube.
    pub margin: f64,
    /// From 0 to 1: how far the weights also pay for the remainders' slopes. At 1, a closed tube contracts.
    pub slope_share: f64,
    /// The share of the decay by which the shape is inflated for nothing but a faster proven contraction.
    pub added_inflation: f64,
    /// The share of their best values that the weights take, lest they undo all the decay of a slow mode.
    pub weight_scale: f64,
    /// Whether the tube's radius is reported.
    pub is_measured: bool,
}

impl Tuning {
    fn new(margin: f64) -> Self {
        Self { margin, slope_share: 0.0, added_inflation: 0.0, weight_scale: 1.0, is_measured: false }
    }
}

pub struct Ellipsoids<'a> {
    scene: &'a Scene<'a>,
    aim: Aim,
    adjoint: Adjoint,
    tuning: Tuning,
    cycle: Closed<Ellipsoid, EllipsoidStep>,
}

impl<'a> Ellipsoids<'a> {
    /// Finds the cycle tube.
    pub fn new(scene: &'a Scene<'a>, aim: Aim, margin: f64) -> Result<Self, Setback> {
        let margin = margin * (scene.states() as f64 / CHEAP_STATES).clamp(1.0, MAX_MARGIN_FACTOR);
        let widening = Matrix::zeros(scene.states(), scene.states());
        let mut tuning = Tuning { is_measured: true, ..Tuning::new(margin) };
        let adjoint = Adjoint::periodic(scene, aim, &widening, tuning);
        let shifts = Matrix::zeros(scene.states(), scene.system.constants);
        let guess = Slice { center: scene.point().clone(), shifts, shape: &adjoint.shape * GUESS_INFLATION };
        let goal = Goal { inner: None, guess, widening };
        let cycle = cycle::close(scene, &adjoint, &mut tuning, goal)?;
        Ok(Self { scene, aim, adjoint, tuning, cycle })
    }

    /// The adjoint for a lap from this section, unless the cycle's own will do.
    fn adjoint_from(&self, slice: &Slice) -> Option<Adjoint> {
        if self.scene.distance(&slice.center) < NEAR_DISTANCE && slice.fill(&self.cycle.first) < NEAR_FILL {
            return None;
        }
        Some(self.adjoint.towards(self.scene, &self.scene.lap_from(&slice.center)?, &slice.shape))
    }
}

impl Builder for Ellipsoids<'_> {
    type Start = Ellipsoid;
    type Step = EllipsoidStep;
    type TubeEnd = TubeEnd;

    fn cycle(&self) -> &Closed<Ellipsoid, EllipsoidStep> {
        &self.cycle
    }

    fn metric(&self, initial: &Slice) -> Matrix {
        self.adjoint_from(initial).as_ref().unwrap_or(&self.adjoint).metric(0.0)
    }

    fn enclose(&self, cell: &Slice) -> Result<(Ellipsoid, TubeEnd), Cause> {
        let rounding = Matrix::from_diagonal(&cell.center.map(|entry| (CENTER_ROUNDING * entry).powi(2)));
        let start = |share: f64| {
            let least = &self.cycle.first.shape * (share * self.tuning.margin).powi(2);
            let start = Slice { shape: &cell.shape * COVER_INFLATION + least + &rounding, ..cell.clone() }.stored();
            let piece = instant(self.scene.system, &start, 0, 0.0).map_err(Cause::Checker)?;
            let tube_end = TubeEnd::new(self.scene, start.clone())?;
            check_bounds(self.scene.system, &piece, Stage::Entry, 0.0).map(|()| (start, tube_end))
        };
        let [wide, thin, thinnest] = FLAT_WIDTHS;
        start(wide).or_else(|_| start(thin)).or_else(|_| start(thinnest))
    }

    fn slice(&self, tube_end: &TubeEnd) -> Slice {
        Slice::of_stored(&tube_end.section)
    }

    fn lap(&self, tube_end: &mut TubeEnd, progress: Progress) -> Result<Vec<EllipsoidStep>, Setback> {
        let adjoint = self.adjoint_from(&self.slice(tube_end));
        let margin = self.tuning.margin
            * match progress {
                Progress::Far => FAR_MARGIN,
                Progress::Near => NEAR_MARGIN,
                Progress::Stalled => STALLED_MARGIN,
            };
        let weight_scale = if adjoint.is_some() { 1.0 } else { self.tuning.weight_scale };
        let mut stepper = Stepper::new(
            self.scene,
            adjoint.as_ref().unwrap_or(&self.adjoint),
            Tuning { weight_scale, ..Tuning::new(margin) },
        );
        Ok(stepper.lap(tube_end, &[], Stage::Entry)?.steps)
    }

    fn funnel(&self, held: &Slice) -> Result<Closed<Ellipsoid, EllipsoidStep>, Setback> {
        let (scene, cycle) = (self.scene, &self.cycle.first);
        let mut tuning = Tuning { weight_scale: self.tuning.weight_scale, ..FUNNEL_TUNING };
        let widening = cycle::widening(scene, cycle, held, tuning.added_inflation);
        let adjoint = Adjoint::periodic(scene, self.aim, &widening, tuning);
        if adjoint.remainder_load > MAX_FUNNEL_LOAD {
            return Err(Setback::new(Stage::Funnel, 0.0, cycle.center.as_slice(), Cause::Growth(None)));
        }
        let guess = Slice { shape: &adjoint.shape * FUNNEL_GUESS[0] + &cycle.shape * FUNNEL_GUESS[1], ..cycle.clone() };
        cycle::close(scene, &adjoint, &mut tuning, Goal { inner: Some(cycle.clone()), guess, widening })
    }

    fn proof(&self, tubes: Tubes<Ellipsoid, EllipsoidStep>) -> Proof {
        Proof::Ellipsoid(tubes)
    }
}

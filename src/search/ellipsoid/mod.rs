//! Builds tubes for rule `ellipsoid`.
//!
//! `guide` finds the metric in which to be tight. `step` takes one step, from the `center` and the
//! `budget` of weights through a `draft` of the shape. `lap` strings steps together, and `cycle` makes a
//! lap close.

mod aim;
mod budget;
mod center;
mod cycle;
mod draft;
mod guide;
mod head;
mod lap;
mod leg;
mod lyapunov;
mod step;
mod sweep;

pub use aim::Aim;

use super::scene::Scene;
use super::setback::{Cause, Setback, check_bounds};
use super::tube::slice::Slice;
use super::tube::{Builder, Closed, Progress};
use crate::certificate::{Ellipsoid, EllipsoidStep, Proof, Tubes};
use crate::check::Stage;
use crate::simulation::Matrix;
use cycle::Goal;
use guide::Guide;
use head::{Head, instant};
use step::Stepper;

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The share of the contraction that is given up for slack. Less makes more steps and a tighter tube.
    pub margin: f64,
    /// From 0 to 1: how far the weights also pay for the remainders' slopes. At 1, a closed tube contracts.
    pub firmness: f64,
    /// The share of the decay by which the shape is inflated for nothing but a faster proven contraction.
    pub haste: f64,
    /// The share of their best values that the weights take, lest they undo all the decay of a slow mode.
    pub thrift: f64,
    /// Whether the tube's radius is reported.
    pub is_measured: bool,
}

impl Tuning {
    fn new(margin: f64) -> Self {
        Self { margin, firmness: 0.0, haste: 0.0, thrift: 1.0, is_measured: false }
    }
}

pub struct Ellipsoids<'a> {
    scene: &'a Scene<'a>,
    aim: Aim,
    guide: Guide,
    tuning: Tuning,
    cycle: Closed<Ellipsoid, EllipsoidStep>,
}

impl<'a> Ellipsoids<'a> {
    /// Finds the cycle tube.
    pub fn new(scene: &'a Scene<'a>, aim: Aim, margin: f64) -> Result<Self, Setback> {
        // Steps are dear with many states, and a tighter tube takes more of them.
        let margin = margin * (scene.states() as f64 / 8.0).clamp(1.0, 3.0);
        let widening = Matrix::zeros(scene.states(), scene.states());
        let mut tuning = Tuning { is_measured: true, ..Tuning::new(margin) };
        let guide = Guide::periodic(scene, aim, &widening, tuning);
        let shifts = Matrix::zeros(scene.states(), scene.system.constants);
        let guess = Slice { center: scene.point().clone(), shifts, shape: &guide.shape * 1.1 };
        let goal = Goal { inner: None, guess, widening };
        let cycle = cycle::close(scene, &guide, &mut tuning, goal)?;
        Ok(Self { scene, aim, guide, tuning, cycle })
    }

    /// The guide for a lap from this section, unless the cycle's own will do.
    fn guide_from(&self, slice: &Slice) -> Option<Guide> {
        if self.scene.distance(&slice.center) < 3e-3 && slice.fill(&self.cycle.first) < 30.0 {
            return None;
        }
        Some(self.guide.towards(self.scene, &self.scene.lap_from(&slice.center)?, &slice.shape))
    }
}

impl Builder for Ellipsoids<'_> {
    type Start = Ellipsoid;
    type Step = EllipsoidStep;
    type Head = Head;

    fn cycle(&self) -> &Closed<Ellipsoid, EllipsoidStep> {
        &self.cycle
    }

    fn metric(&self, initial: &Slice) -> Matrix {
        self.guide_from(initial).as_ref().unwrap_or(&self.guide).metric(0.0)
    }

    fn enclose(&self, cell: &Slice) -> Result<(Ellipsoid, Head), Cause> {
        let rounding = Matrix::from_diagonal(&cell.center.map(|entry| (1e-10 * entry).powi(2)));
        // A set that is flat needs some width, and less if it is close to a bound.
        let start = |share: f64| {
            let least = &self.cycle.first.shape * (share * self.tuning.margin).powi(2);
            let start = Slice { shape: &cell.shape * 1.0002 + least + &rounding, ..cell.clone() }.stored();
            let piece = instant(self.scene.system, &start, 0, 0.0).map_err(Cause::Checker)?;
            let head = Head::new(self.scene, start.clone())?;
            check_bounds(self.scene.system, &piece, Stage::Entry, 0.0).map(|()| (start, head))
        };
        start(0.2).or_else(|_| start(1e-3)).or_else(|_| start(1e-6))
    }

    fn slice(&self, head: &Head) -> Slice {
        Slice::of_stored(&head.section)
    }

    fn lap(&self, head: &mut Head, progress: Progress) -> Result<Vec<EllipsoidStep>, Setback> {
        let guide = self.guide_from(&self.slice(head));
        // Close to the cycle, less slack than its own brings the tube inside it sooner.
        let margin = self.tuning.margin
            * match progress {
                Progress::Far => 4.0,
                Progress::Near => 0.7,
                Progress::Stalled => 0.25,
            };
        let thrift = if guide.is_some() { 1.0 } else { self.tuning.thrift };
        let mut stepper =
            Stepper::new(self.scene, guide.as_ref().unwrap_or(&self.guide), Tuning { thrift, ..Tuning::new(margin) });
        Ok(stepper.lap(head, &[], Stage::Entry)?.steps)
    }

    fn funnel(&self, held: &Slice) -> Result<Closed<Ellipsoid, EllipsoidStep>, Setback> {
        let (scene, cycle) = (self.scene, &self.cycle.first);
        let mut tuning = Tuning { firmness: 0.5, haste: 0.4, thrift: self.tuning.thrift, ..Tuning::new(0.08) };
        let widening = cycle::widening(scene, cycle, held, tuning.haste);
        let guide = Guide::periodic(scene, self.aim, &widening, tuning);
        if guide.strain > 0.9 {
            return Err(Setback::new(Stage::Funnel, 0.0, cycle.center.as_slice(), Cause::Growth(None)));
        }
        let guess = Slice { shape: &guide.shape * 1.3 + &cycle.shape * 0.1, ..cycle.clone() };
        cycle::close(scene, &guide, &mut tuning, Goal { inner: Some(cycle.clone()), guess, widening })
    }

    fn proof(&self, tubes: Tubes<Ellipsoid, EllipsoidStep>) -> Proof {
        Proof::Ellipsoid(tubes)
    }
}

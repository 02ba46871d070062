//! Attempts at a proof in format version 1, by rule `ellipsoid` or `euler`.

use super::seal::seal;
use crate::check::{Rejection, Stage};
use crate::problem::Statement;
use crate::search::ellipsoid::{Aim, Ellipsoids};
use crate::search::entry::Approach;
use crate::search::euler::{Balls, foreseen_radius};
use crate::search::scene::Scene;
use crate::search::setback::{Cause, Setback};
use crate::search::tube::Builder;
use crate::{Certified, Options};

/// After a success, rule `euler` is tried too if its foreseen radius is smaller by this factor.
const WORTHWHILE_TIGHTENING: f64 = 1.1;

/// What builds the tubes.
#[derive(Clone, Copy)]
pub enum Shape {
    /// Rule `ellipsoid`, with the least radius.
    Ellipsoids,
    /// Rule `ellipsoid`, tight at the bounds if one was broken, and otherwise in every state alike.
    ReaimedEllipsoids,
    /// Rule `euler`, in a norm in whose choice the contraction rate has this weight against the radius.
    Balls { rate_weight: f64 },
}

#[derive(Clone, Copy)]
pub struct Recipe {
    pub shape: Shape,
    /// The share of the contraction that is given up for slack. Less makes more steps and a tighter tube.
    pub margin: f64,
    /// The most parts that the initial set is split into. Each costs an entry tube.
    pub cells: usize,
}

pub struct Tubes<'a> {
    statement: &'a Statement,
    options: &'a Options,
    scene: Scene<'a>,
    /// The setback that best explains a failure.
    pub setback: Option<Setback>,
    new_aim: Option<Aim>,
    /// Whether it has been seen that no fixed norm contracts.
    is_expanding: bool,
}

impl<'a> Tubes<'a> {
    pub fn new(statement: &'a Statement, options: &'a Options, scene: Scene<'a>) -> Self {
        Self { statement, options, scene, setback: None, new_aim: None, is_expanding: false }
    }

    /// Finishes a proof from its cycle tube.
    fn finish(&self, builder: Result<impl Builder, Setback>, cells: usize) -> Result<Certified, Setback> {
        let (scene, builder) = (&self.scene, builder?);
        let approach = Approach::new(scene, &builder);
        let split = |setback: Setback| approach.split(&setback, |count| count <= cells).map_err(|_| setback);
        let refused = |rejection: Rejection| {
            Setback::new(Stage::Cycle, 0.0, scene.point().as_slice(), Cause::Checker(rejection.reason().clone()))
        };
        seal(self.statement, scene.system, approach.whole().or_else(split)?).map_err(refused)
    }

    /// The first setback is kept, unless a later attempt gets as far as the entry.
    fn note(&mut self, setback: Setback) {
        self.is_expanding |= matches!(setback.cause, Cause::Expanding(_));
        if self.scene.is_late() {
            self.setback.get_or_insert(Setback { cause: Cause::TimedOut, ..setback });
        } else if self.setback.as_ref().is_none_or(|first| first.stage != Stage::Entry && setback.stage == Stage::Entry)
        {
            self.setback = Some(setback);
        }
    }

    pub fn attempt(&mut self, Recipe { shape, margin, cells }: Recipe) -> Option<Certified> {
        let result = match shape {
            Shape::Ellipsoids => self.finish(Ellipsoids::new(&self.scene, Aim::Radius, margin), cells),
            Shape::ReaimedEllipsoids => {
                let is_bound = self.setback.as_ref().is_some_and(|setback| setback.cause.is_bound());
                let aim = *self.new_aim.get_or_insert(if is_bound { Aim::Bounds } else { Aim::Even });
                self.finish(Ellipsoids::new(&self.scene, aim, margin), cells)
            }
            Shape::Balls { .. } if self.is_expanding => return None,
            Shape::Balls { rate_weight } => {
                self.finish(Balls::new(&self.scene, self.options, rate_weight, margin), cells)
            }
        };
        result.map_err(|setback| self.note(setback)).ok()
    }

    /// The same certificate, or one by rule `euler` if that is tighter.
    pub fn tighten(&mut self, first: Certified, balls: Recipe) -> Certified {
        let is_worthwhile = WORTHWHILE_TIGHTENING * foreseen_radius(&self.scene) < first.verdict.radius();
        let second = is_worthwhile.then(|| self.attempt(balls)).flatten();
        second.filter(|second| second.verdict.radius() < first.verdict.radius()).unwrap_or(first)
    }
}

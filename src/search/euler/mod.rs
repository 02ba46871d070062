//! Builds tubes for rule `euler`: `norm` finds the norm, and `walker` carries a ball through a lap.

mod norm;
mod walker;

use super::rounding::to_digits;
use super::scene::Scene;
use super::setback::{Cause, Setback};
use super::tube::slice::{Slice, lower_triangle};
use super::tube::{Builder, Closed, Progress};
use crate::certificate::{DeltaBound, EulerProof, EulerStep, NormBall, Proof, Tube, Tubes};
use crate::check::Stage;
use crate::check::euler::EulerRule;
use crate::simulation::linalg::{congruence, fixed_point, largest_eigenvalue};
use crate::simulation::{Matrix, Vector};
use crate::{Norm, Options};
use norm::{FixedNorm, Samples};
use walker::{Head, Walker};

/// About the radius that this rule would reach, at next to no cost.
pub fn foreseen_radius(scene: &Scene) -> f64 {
    // Below this, the error of Euler's method would decide the radius.
    let least = 1e-4 * scene.scales.max();
    Samples::along(scene, 12).first_guess(0.0).map_or(f64::INFINITY, |norm| norm.radius().max(least))
}

fn choose_norm(scene: &Scene, norm: Norm, caution: f64) -> Option<FixedNorm> {
    let mut factor = Matrix::identity(scene.states(), scene.states());
    if norm == Norm::Auto {
        let samples = Samples::along(scene, 32);
        let found = samples.improve(samples.first_guess(caution)?, caution);
        // With its longest axis 1, a ball's radius is its Euclidean one too.
        let longest = largest_eigenvalue(&(&found.factor * found.factor.transpose())).sqrt();
        factor = found.factor.map(|entry| to_digits(entry / longest, 10));
    }
    Samples::along(scene, 1000).norm(factor)
}

fn slice_of(walker: &Walker, ball: &NormBall) -> Slice {
    let factor = &walker.norm.factor * ball.radius;
    let shifts = Matrix::zeros(ball.center.len(), walker.scene.system.constants);
    Slice { center: Vector::from_column_slice(&ball.center), shifts, shape: &factor * factor.transpose() }
}

/// The least ball, of radius `least` or more, that a lap takes into itself: the paper's test (∗).
fn close(walker: &Walker, bound: DeltaBound, least: f64, stage: Stage) -> Result<Closed<NormBall, EulerStep>, Setback> {
    let scene = walker.scene;
    let fail = |cause| Setback::new(stage, 0.0, scene.point().as_slice(), cause);
    let mut start = NormBall { center: scene.point().as_slice().to_vec(), radius: walker.norm.steady().max(least) };
    let (mut steps, mut room, mut length) = (Vec::new(), 0.2 * walker.margin, scene.lap / 16.0);
    for round in 0..16 {
        let mut head = Head { ball: start.clone(), length };
        steps = walker.lap(&mut head, if round > 1 { &steps } else { &[] }, stage)?;
        let (first, last) = (slice_of(walker, &start), slice_of(walker, &head.ball));
        let sum = |rate: fn(f64) -> f64| steps.iter().map(|s| rate(s.rate.value) * scene.times(s.span).1).sum::<f64>();
        let growth = sum(|rate| rate);
        // A lap is an affine map of δ, or under the paper's bound of its square.
        let (power, kept) = match bound {
            DeltaBound::Sharp => (1.0, growth.exp()),
            DeltaBound::Paper => (2.0, sum(|rate| if rate < 0.0 { rate } else { 3.0 * rate }).exp()),
        };
        if kept >= 1.0 {
            return Err(fail(Cause::NotContracting(kept.powf(1.0 / power))));
        }
        let steady =
            ((head.ball.radius.powf(power) - kept * start.radius.powf(power)) / (1.0 - kept)).powf(1.0 / power);
        let (fill, radius) = (last.fill(&first), to_digits((steady * (1.0 + room)).max(least), 5));
        if fill < 1.0 - 1e-4 * (1.0 - kept) && (start.radius < radius * (1.0 + walker.margin) || round > 4) {
            return Ok(Closed { tube: Tube { periods: scene.orbit.periods, start, steps }, first, fill, growth });
        }
        let correction = fixed_point(&scene.orbit.monodromy, &(&last.center - &first.center));
        let center = first.center + correction.ok_or_else(|| fail(Cause::Steps))?;
        (start, length) = (NormBall { center: center.as_slice().to_vec(), radius }, head.length);
        room *= if round > 3 { 1.6 } else { 1.0 };
    }
    Err(fail(Cause::Growth(None)))
}

pub struct Balls<'a> {
    walker: Walker<'a>,
    bound: DeltaBound,
    cycle: Closed<NormBall, EulerStep>,
}

impl<'a> Balls<'a> {
    /// Finds the norm and the cycle tube. More `caution` trades tightness for contraction.
    pub fn new(scene: &'a Scene<'a>, options: &Options, caution: f64, margin: f64) -> Result<Self, Setback> {
        let fail = |cause| Setback::new(Stage::Cycle, 0.0, scene.point().as_slice(), cause);
        let norm = choose_norm(scene, options.norm, caution).ok_or_else(|| fail(Cause::Steps))?;
        if norm.pace <= 0.0 {
            return Err(fail(Cause::Expanding(-norm.pace)));
        }
        let rule = EulerRule::new(scene.states(), &lower_triangle(&norm.factor), options.bound);
        let rule = rule.map_err(|reason| fail(Cause::Checker(reason)))?;
        let walker = Walker { scene, rule, norm, step: options.step, margin };
        Ok(Self { cycle: close(&walker, options.bound, 0.0, Stage::Cycle)?, walker, bound: options.bound })
    }
}

impl Builder for Balls<'_> {
    type Start = NormBall;
    type Step = EulerStep;
    type Head = Head;

    fn cycle(&self) -> &Closed<NormBall, EulerStep> {
        &self.cycle
    }

    fn metric(&self, _: &Slice) -> Matrix {
        self.walker.norm.whiten.tr_mul(&self.walker.norm.whiten)
    }

    fn enclose(&self, cell: &Slice) -> Result<(NormBall, Head), Cause> {
        let whiten = &self.walker.norm.whiten;
        let radius = largest_eigenvalue(&congruence(whiten, &cell.shape)).max(0.0).sqrt();
        let least = 1e-3 * self.cycle.tube.start.radius + 1e-11 * (whiten.abs() * cell.center.abs()).norm();
        let ball = NormBall { center: cell.center.as_slice().to_vec(), radius: to_digits(1.0002 * radius + least, 6) };
        Ok((ball.clone(), Head { ball, length: self.walker.scene.lap / 16.0 }))
    }

    fn slice(&self, head: &Head) -> Slice {
        slice_of(&self.walker, &head.ball)
    }

    fn lap(&self, head: &mut Head, progress: Progress) -> Result<Vec<EulerStep>, Setback> {
        // On the cycle's own spans, the ball tends to the one that the cycle's was widened from.
        let is_near = progress != Progress::Far && self.slice(head).fill(&self.cycle.first) < 3.0;
        self.walker.lap(head, if is_near { &self.cycle.tube.steps } else { &[] }, Stage::Entry)
    }

    fn funnel(&self, held: &Slice) -> Result<Closed<NormBall, EulerStep>, Setback> {
        let (radius, fill) = (self.cycle.tube.start.radius, held.fill(&self.cycle.first));
        let funnel = close(&self.walker, self.bound, radius * (1.1 * fill + 1.0), Stage::Funnel)?;
        let missed = || Setback::new(Stage::Funnel, 0.0, funnel.first.center.as_slice(), Cause::Distant);
        if self.cycle.first.fill(&funnel.first) < 0.999 { Ok(funnel) } else { Err(missed()) }
    }

    fn proof(&self, tubes: Tubes<NormBall, EulerStep>) -> Proof {
        Proof::Euler(EulerProof { frame: lower_triangle(&self.walker.norm.factor), bound: self.bound, tubes })
    }
}

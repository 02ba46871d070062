//! Builds tubes for rule `euler`: `norm` finds the norm, and `stepper` carries a ball through a lap.

mod norm;
mod stepper;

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
use stepper::{Stepper, TubeEnd};

/// How many Jacobians along the cycle judge a norm: for a forecast, in each trial of the search, and once at the
/// end.
const FORECAST_SAMPLES: usize = 12;
const SEARCH_SAMPLES: usize = 32;
const FINAL_SAMPLES: usize = 1000;
/// Below this share of the states, the error of Euler's method would decide the radius.
const EULER_ERROR: f64 = 1e-4;
/// A tube's first run is a lap divided by this, and step control takes it from there.
const FIRST_RUNS: f64 = 16.0;
/// The most laps spent on closing. Each is aimed to end a share of the margin inside its start, and further after
/// misses.
const CLOSING_ROUNDS: usize = 16;
const FIRST_ROOM: f64 = 0.2;
const ROOM_GROWTH: f64 = 1.6;
/// The room left in each inclusion, so that a checker whose enclosures differ agrees: of a lap's contraction, of a
/// funnel, and about a cell.
const CLOSING_SLACK: f64 = 1e-4;
const INNER_FILL: f64 = 0.999;
const COVER_INFLATION: f64 = 1.0002;
/// A ball about a single point is these shares of the cycle's and of its centre, to be above rounding.
const LEAST_ENTRY_RADIUS: f64 = 1e-3;
const CENTER_ROUNDING: f64 = 1e-11;
/// Within this multiple of the cycle's ball, an entry lap takes the cycle's own spans. It then tends to the ball
/// that the cycle's was widened from.
const NEAR_FILL: f64 = 3.0;
/// A funnel is this much wider than the forecast, which ignores the disturbance.
const FUNNEL_ROOM: f64 = 1.1;

/// About the radius that this rule would reach, at next to no cost.
pub fn foreseen_radius(scene: &Scene) -> f64 {
    let least = EULER_ERROR * scene.scales.max();
    Samples::along(scene, FORECAST_SAMPLES).first_guess(0.0).map_or(f64::INFINITY, |norm| norm.radius().max(least))
}

fn choose_norm(scene: &Scene, norm: Norm, rate_weight: f64) -> Option<FixedNorm> {
    let mut factor = Matrix::identity(scene.states(), scene.states());
    if norm == Norm::Auto {
        let samples = Samples::along(scene, SEARCH_SAMPLES);
        let found = samples.improve(samples.first_guess(rate_weight)?, rate_weight);
        // With its longest axis 1, a ball's radius is its Euclidean one too.
        let longest = largest_eigenvalue(&(&found.factor * found.factor.transpose())).sqrt();
        factor = found.factor.map(|entry| to_digits(entry / longest, 10));
    }
    Samples::along(scene, FINAL_SAMPLES).norm(factor)
}

fn slice_of(stepper: &Stepper, ball: &NormBall) -> Slice {
    let factor = &stepper.norm.factor * ball.radius;
    let shifts = Matrix::zeros(ball.center.len(), stepper.scene.system.constants);
    Slice { center: Vector::from_column_slice(&ball.center), shifts, shape: &factor * factor.transpose() }
}

/// The least ball, of radius `least` or more, that a lap takes into itself: the paper's test (∗).
fn close(
    stepper: &Stepper,
    bound: DeltaBound,
    least: f64,
    stage: Stage,
) -> Result<Closed<NormBall, EulerStep>, Setback> {
    let scene = stepper.scene;
    let fail = |cause| Setback::new(stage, 0.0, scene.point().as_slice(), cause);
    let mut start = NormBall { center: scene.point().as_slice().to_vec(), radius: stepper.norm.steady().max(least) };
    let (mut steps, mut room, mut length) = (Vec::new(), FIRST_ROOM * stepper.margin, scene.lap / FIRST_RUNS);
    for round in 0..CLOSING_ROUNDS {
        let mut tube_end = TubeEnd { ball: start.clone(), length };
        steps = stepper.lap(&mut tube_end, if round > 1 { &steps } else { &[] }, stage)?;
        let (first, last) = (slice_of(stepper, &start), slice_of(stepper, &tube_end.ball));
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
            ((tube_end.ball.radius.powf(power) - kept * start.radius.powf(power)) / (1.0 - kept)).powf(1.0 / power);
        let (fill, radius) = (last.fill(&first), to_digits((steady * (1.0 + room)).max(least), 5));
        if fill < 1.0 - CLOSING_SLACK * (1.0 - kept) && (start.radius < radius * (1.0 + stepper.margin) || round > 4) {
            return Ok(Closed { tube: Tube { periods: scene.orbit.periods, start, steps }, first, fill, growth });
        }
        let correction = fixed_point(&scene.orbit.monodromy, &(&last.center - &first.center));
        let center = first.center + correction.ok_or_else(|| fail(Cause::Steps))?;
        (start, length) = (NormBall { center: center.as_slice().to_vec(), radius }, tube_end.length);
        room *= if round > 3 { ROOM_GROWTH } else { 1.0 };
    }
    Err(fail(Cause::Growth(None)))
}

pub struct Balls<'a> {
    stepper: Stepper<'a>,
    bound: DeltaBound,
    cycle: Closed<NormBall, EulerStep>,
}

impl<'a> Balls<'a> {
    /// Finds the norm and the cycle tube. More `rate_weight` trades tightness for contraction.
    pub fn new(scene: &'a Scene<'a>, options: &Options, rate_weight: f64, margin: f64) -> Result<Self, Setback> {
        let fail = |cause| Setback::new(Stage::Cycle, 0.0, scene.point().as_slice(), cause);
        let norm = choose_norm(scene, options.norm, rate_weight).ok_or_else(|| fail(Cause::Steps))?;
        if norm.contraction <= 0.0 {
            return Err(fail(Cause::Expanding(-norm.contraction)));
        }
        let rule = EulerRule::new(scene.states(), &lower_triangle(&norm.factor), options.bound);
        let rule = rule.map_err(|reason| fail(Cause::Checker(reason)))?;
        let stepper = Stepper { scene, rule, norm, step: options.step, margin };
        Ok(Self { cycle: close(&stepper, options.bound, 0.0, Stage::Cycle)?, stepper, bound: options.bound })
    }
}

impl Builder for Balls<'_> {
    type Start = NormBall;
    type Step = EulerStep;
    type TubeEnd = TubeEnd;

    fn cycle(&self) -> &Closed<NormBall, EulerStep> {
        &self.cycle
    }

    fn metric(&self, _: &Slice) -> Matrix {
        self.stepper.norm.whiten.tr_mul(&self.stepper.norm.whiten)
    }

    fn enclose(&self, cell: &Slice) -> Result<(NormBall, TubeEnd), Cause> {
        let whiten = &self.stepper.norm.whiten;
        let radius = largest_eigenvalue(&congruence(whiten, &cell.shape)).max(0.0).sqrt();
        let least = LEAST_ENTRY_RADIUS * self.cycle.tube.start.radius
            + CENTER_ROUNDING * (whiten.abs() * cell.center.abs()).norm();
        let ball = NormBall {
            center: cell.center.as_slice().to_vec(),
            radius: to_digits(COVER_INFLATION * radius + least, 6),
        };
        Ok((ball.clone(), TubeEnd { ball, length: self.stepper.scene.lap / FIRST_RUNS }))
    }

    fn slice(&self, tube_end: &TubeEnd) -> Slice {
        slice_of(&self.stepper, &tube_end.ball)
    }

    fn lap(&self, tube_end: &mut TubeEnd, progress: Progress) -> Result<Vec<EulerStep>, Setback> {
        let is_near = progress != Progress::Far && self.slice(tube_end).fill(&self.cycle.first) < NEAR_FILL;
        self.stepper.lap(tube_end, if is_near { &self.cycle.tube.steps } else { &[] }, Stage::Entry)
    }

    fn funnel(&self, held: &Slice) -> Result<Closed<NormBall, EulerStep>, Setback> {
        let (radius, fill) = (self.cycle.tube.start.radius, held.fill(&self.cycle.first));
        let funnel = close(&self.stepper, self.bound, radius * (FUNNEL_ROOM * fill + 1.0), Stage::Funnel)?;
        let missed = || Setback::new(Stage::Funnel, 0.0, funnel.first.center.as_slice(), Cause::Distant);
        if self.cycle.first.fill(&funnel.first) < INNER_FILL { Ok(funnel) } else { Err(missed()) }
    }

    fn proof(&self, tubes: Tubes<NormBall, EulerStep>) -> Proof {
        Proof::Euler(EulerProof { frame: lower_triangle(&self.stepper.norm.factor), bound: self.bound, tubes })
    }
}

//! Takes one step of a given length, and keeps it only if the checker's own inequality holds on it.

use super::Tuning;
use super::adjoint::Adjoint;
use super::candidate::{Candidate, DEGREES, Shape, UnitFrame};
use super::center::{self, Center};
use super::tube_end::{TubeEnd, remainders_in, scaled};
use super::weights::{Node, Sensitivities, Weights};
use crate::certificate::{EllipsoidStep, Span};
use crate::check::Reason;
use crate::check::ellipsoid::EllipsoidRule;
use crate::check::field::Field;
use crate::check::linear::Remainder;
use crate::check::section::Piece;
use crate::check::tube::Rule;
use crate::search::rounding::to_quantum;
use crate::search::scene::Scene;
use crate::search::setback::Cause;
use crate::search::tube::slice::Slice;
use crate::simulation::collocation::{Scheme, Setting};
use crate::simulation::linalg::{congruence, frame, speed};
use crate::simulation::{Flow, Matrix, Vector};

/// The share of the slack that the shape's error is steered to, and past which the checker is not even asked.
const AIMED_SHAPE_ERROR: f64 = 0.4;
const MAX_SHAPE_ERROR: f64 = 0.95;
/// In a stiff step much of that error is no smaller for a shorter one. Below this share, the step grows anyway.
const STIFF_SHAPE_ERROR: f64 = 0.5;
const STIFF_GROWTH: f64 = 1.5;
/// The same shares for the centre's defects, and the part that is rounding, which a longer step does not add to.
const AIMED_DEFECT: f64 = 0.3;
const MAX_DEFECT: f64 = 1.3;
const ROUNDING_DEFECT: f64 = 0.05;
/// The same for the growth that a step's length costs, and the least factor on the length that this may ask for.
const AIMED_OVERESTIMATE: f64 = 0.8;
const OVERESTIMATE_RESIZE: f64 = 0.4;
/// That growth may be the margin, and so many margins of the remainders' weights and of one step. Without the last
/// two, steps would shrink without end where the tube changes fast.
const OVERESTIMATE_OF_REMAINDERS: f64 = 4.0;
const OVERESTIMATE_PER_STEP: f64 = 0.1;
/// An estimate of order is trusted for factors on the length in this range.
const RESIZE_LIMITS: [f64; 2] = [0.15, 3.0];
/// The factors on the length after failures that give no estimate. The nearer the miss, the milder.
const AFTER_NO_SOLUTION: f64 = 0.3;
const AFTER_UNDEFINED: f64 = 0.4;
const AFTER_GROWTH: f64 = 0.5;
const AFTER_NOT_INWARD: f64 = 0.7;
/// The centre is solved for to this share of the margin, so that its defect is the polynomial's alone.
const CENTER_ACCURACY: f64 = 1e-4;
/// An offset is rounded to this share of its remainder's width, which costs as little.
const OFFSET_RESOLUTION: f64 = 3e-3;
/// How often the guess at the remainders is corrected, and how far their trend is extrapolated.
const REMAINDER_ROUNDS: usize = 5;
const REMAINDER_TREND: [f64; 2] = [0.4, 2.0];
/// It is corrected if the weights exceed it by this share of the margin, which the spare covers, or fall below it
/// by these shares of the margin and of themselves, which would be wasted.
const SHORTFALL: f64 = 0.1;
const SURPLUS: [f64; 2] = [0.8, 0.15];
/// The inequality must hold with these shares of the margin and of the remainders' weights to spare, for a checker
/// whose enclosures differ.
const PORTABILITY: [f64; 2] = [0.03, 1e-3];
/// A step is stiff if it is this many times longer than the fastest motion.
const STIFFNESS: f64 = 15.0;

/// Rounding the control points disturbs the centre's slope by well under this share of a state, per step.
const SLOPE_NOISE: f64 = 3e-13;
/// The last node before this fraction of a step stands for its middle.
const PAST_MIDDLE: f64 = 0.7;
/// At least this share of the centre's defects is taken to grow with the length, so that none suggests a leap.
const LEAST_GROWING_DEFECT: f64 = 0.2;

/// A step that holds.
pub struct Accepted {
    pub step: EllipsoidStep,
    pub piece: Piece,
    /// The end after it. Its length is the one that this step would best have had.
    pub tube_end: TubeEnd,
    pub remainders: Vec<Remainder>,
    /// The size of its first section, in the adjoint's metric.
    pub size: f64,
    /// The rate at which it inflates the shape, and the remainders' part in that.
    pub inflation: f64,
    pub nonlinear: f64,
    /// The growth that its length costs, as a share of what is allowed.
    pub overestimate: f64,
}

/// A step that does not, and the share of its length to try instead.
pub struct Rejected {
    pub shorten: f64,
    pub cause: Cause,
}

fn rejected(shorten: f64) -> Rejected {
    Rejected { shorten, cause: Cause::Steps }
}

fn undefined(reason: Reason) -> Rejected {
    let is_undefined = matches!(reason, Reason::Undefined { .. });
    Rejected { shorten: AFTER_UNDEFINED, cause: if is_undefined { Cause::Checker(reason) } else { Cause::Steps } }
}

/// The factor on the length that would bring an error of this order to its target.
fn resize(error: f64, target: f64, order: usize) -> f64 {
    let factor = (target / error.abs()).powf(1.0 / order as f64);
    if factor.is_nan() { AFTER_NO_SOLUTION } else { factor.clamp(RESIZE_LIMITS[0], RESIZE_LIMITS[1]) }
}

/// What a step is drafted from.
struct Guess<'a> {
    remainders: Vec<Remainder>,
    degree: usize,
    /// The centre of the candidate before, if any.
    rises: Option<Matrix>,
    /// In a stiff step, the gains that it must start from.
    gains: Option<&'a [f64]>,
}

pub struct Stepper<'a> {
    pub scene: &'a Scene<'a>,
    pub adjoint: &'a Adjoint,
    pub tuning: Tuning,
    flow: Flow<'a>,
}

impl<'a> Stepper<'a> {
    pub fn new(scene: &'a Scene<'a>, adjoint: &'a Adjoint, tuning: Tuning) -> Self {
        Self { scene, adjoint, tuning, flow: Flow::new(scene.system).with_remainders() }
    }

    /// How far a remainder can be from its offset. Paying for its slope too makes the tube contract.
    fn radius(&self, remainder: &Remainder, offset: f64) -> f64 {
        (remainder.range - offset).magnitude().max(self.tuning.slope_share * remainder.slope).max(1e-150)
    }

    fn radii(&self, remainders: &[Remainder], offsets: &[f64]) -> Vec<f64> {
        remainders.iter().zip(offsets).map(|(remainder, &offset)| self.radius(remainder, offset)).collect()
    }

    /// Moving the centre by the middle of each remainder halves those of one sign. But each change of an
    /// offset jolts the centre, which a stiff system takes many steps to follow.
    fn offset(&self, Remainder { range, .. }: &Remainder) -> f64 {
        if self.scene.is_stiff {
            0.0
        } else {
            to_quantum(range.middle(), OFFSET_RESOLUTION * (range.high() - range.low()))
        }
    }

    /// The radii of remainders about the offsets that suit them.
    fn least_radii(&self, remainders: &[Remainder]) -> Vec<f64> {
        remainders.iter().map(|remainder| self.radius(remainder, self.offset(remainder))).collect()
    }

    /// The equations along the centre, what each forcing term costs there, and the Jacobian in the middle.
    fn linearize(
        &mut self,
        unit: &UnitFrame,
        setting: &Setting,
        center: &Center,
        (time, degree): (f64, usize),
    ) -> Option<(Vec<Node>, Sensitivities, Matrix)> {
        let (system, mut middle) = (self.scene.system, Matrix::zeros(0, 0));
        let into = unit.factor.transpose();
        let node = |&x: &f64| {
            let state = center.at(&unit.slice, x);
            let (jacobian, columns) =
                self.flow.jacobians(setting.segment, setting.time + x * setting.length, state.as_slice(), &[]);
            let metric = congruence(&into, &self.adjoint.metric(time + x * setting.length));
            let node = Node::new(x, &unit.whiten * &jacobian * &unit.factor, &unit.whiten * columns, metric);
            if x < PAST_MIDDLE {
                middle = jacobian;
            }
            node
        };
        let nodes: Vec<Node> = [0.0].iter().chain(&Scheme::of(degree).nodes).map(node).collect::<Option<_>>()?;
        let remainders = (0..system.dynamics.nonlinear.len()).map(|k| system.uncertain.len() + k);
        let forcings = system.disturbance_groups().chain(remainders.map(|k| k..k + 1)).collect();
        let floor = (&self.scene.scales * (self.scene.decay * self.adjoint.floor + SLOPE_NOISE / setting.length)
            + &self.scene.noise)
            .map(|forcing| forcing * forcing);
        let floor = congruence(&unit.whiten, &Matrix::from_diagonal(&floor));
        let sensitivities = Sensitivities::new(&nodes, forcings, system.disturbance_groups().count(), floor);
        Some((nodes, sensitivities, middle))
    }

    /// The polynomials of a step, if the remainders turn out as the guess has them.
    fn candidate(
        &mut self,
        unit: &UnitFrame,
        setting: &Setting,
        time: f64,
        guess: &mut Guess,
    ) -> Result<Candidate, Rejected> {
        let accuracy = CENTER_ACCURACY * self.tuning.margin;
        let tolerances = Vector::from_fn(unit.whiten.ncols(), |i, _| accuracy / unit.whiten.column(i).norm());
        let offsets: Vec<f64> = guess.remainders.iter().map(|remainder| self.offset(remainder)).collect();
        let center = Center::solve(&mut self.flow, setting, &unit.slice, &offsets, &tolerances, guess.rises.take());
        let center = center.ok_or(rejected(AFTER_NO_SOLUTION))?;
        guess.rises = Some(center.rises.clone());
        loop {
            let (nodes, sensitivities, jacobian) =
                self.linearize(unit, setting, &center, (time, guess.degree)).ok_or(rejected(AFTER_NO_SOLUTION))?;
            let radii = self.radii(&guess.remainders, &offsets);
            let weights =
                Weights::new(&sensitivities, &radii, &self.tuning, self.scene.decay, setting.length, guess.gains);
            let shape = Shape::solve(unit, &nodes, &sensitivities, &weights, setting.length)
                .ok_or(rejected(AFTER_NO_SOLUTION))?;
            let is_stalled = guess.gains.is_some() && shape.error < STIFF_SHAPE_ERROR;
            let resize =
                resize(shape.error, AIMED_SHAPE_ERROR, guess.degree).max(if is_stalled { STIFF_GROWTH } else { 0.0 });
            if shape.error <= MAX_SHAPE_ERROR {
                return Ok(Candidate { center, shape, sensitivities, weights, jacobian, offsets, resize });
            } else if guess.degree == DEGREES[1] {
                return Err(rejected(resize));
            }
            guess.degree = DEGREES[1];
        }
    }

    /// The growth that a step's length costs, as a share of what is allowed.
    fn overestimate(
        &self,
        unit: &UnitFrame,
        candidate: &Candidate,
        remainders: [&[Remainder]; 3],
        (length, nonlinear): (f64, f64),
    ) -> f64 {
        let ([first, whole, last], share) = (remainders.map(|each| self.least_radii(each)), self.tuning.margin);
        let overestimate = candidate.weights.overestimate(
            &candidate.sensitivities,
            &whole,
            first.iter().zip(last).map(|(a, b)| 0.5 * (a + b)),
        );
        let allowed = candidate.weights.margin
            + OVERESTIMATE_OF_REMAINDERS * share * nonlinear
            + OVERESTIMATE_PER_STEP * share / length;
        let looseness = if self.tuning.is_measured { candidate.center.looseness(&unit.slice) } else { 0.0 };
        (overestimate / allowed).max((looseness / share).sqrt())
    }

    /// The remainders of the next step, if they go on changing as they did from the start to the end of this one.
    fn foresee(&self, [first, whole, last]: [&[Remainder]; 3]) -> Vec<Remainder> {
        let trends = self.least_radii(last).into_iter().zip(self.least_radii(first));
        whole
            .iter()
            .zip(trends)
            .map(|(whole, (last, first))| scaled(whole, (last / first).clamp(REMAINDER_TREND[0], REMAINDER_TREND[1])))
            .collect()
    }

    /// Tries the step over `span`, which starts `time` into the lap.
    pub fn attempt(
        &mut self,
        tube_end: &TubeEnd,
        span: Span,
        time: f64,
        expected: &[Remainder],
    ) -> Result<Accepted, Rejected> {
        let (system, (phase, length)) = (self.scene.system, self.scene.times(span));
        let slice = Slice::of_stored(&tube_end.section);
        let (factor, whiten) = frame(&slice.shape).ok_or(rejected(0.0))?;
        let (unit, scheme) = (UnitFrame { slice, factor, whiten }, center::scheme(system.states.len()));
        let setting = Setting { scheme, segment: span.0, time: phase, length, symbols: &[] };
        let (jacobian, _) = self.flow.jacobians(span.0, phase, &tube_end.section.center, &[]);
        let gains =
            (length * speed(&jacobian) > STIFFNESS && !tube_end.gains.is_empty()).then_some(&tube_end.gains[..]);

        // The remainders depend on the shape and the shape on them, so guess and then correct.
        let mut guess = Guess { remainders: expected.to_vec(), degree: tube_end.degree, rises: None, gains };
        for round in 0..REMAINDER_ROUNDS {
            let candidate = self.candidate(&unit, &setting, time, &mut guess)?;
            let (weights, mut step) = (&candidate.weights, candidate.rounded(&unit, span, length));
            let section = EllipsoidRule::end(system, &step).map_err(undefined)?;
            let piece = EllipsoidRule.piece(system, &tube_end.section, &step).map_err(undefined)?;
            let field = Field::new(system, &piece).map_err(undefined)?;
            let defect_share = candidate.defect_share(&field);
            let for_center = resize(
                (defect_share - ROUNDING_DEFECT).max(LEAST_GROWING_DEFECT * defect_share),
                AIMED_DEFECT,
                scheme.nodes.len(),
            );
            if defect_share > MAX_DEFECT {
                return Err(rejected(for_center.min(candidate.resize)));
            }
            let remainders = &field.linear.remainders;
            step.weights = weights.rounded(&candidate.sensitivities, &self.radii(remainders, &candidate.offsets));
            let nonlinear: f64 = step.weights[step.weights.len() - remainders.len()..].iter().sum();
            let unused = weights.nonlinear - nonlinear;
            if round > 0 && nonlinear > 2.0 * weights.nonlinear + SHORTFALL * weights.margin {
                break;
            } else if unused < -SHORTFALL * weights.margin
                || (round == 0 && unused > SURPLUS[0] * weights.margin + SURPLUS[1] * nonlinear)
            {
                // A correction that falls short again would fall short a third time.
                let ahead = if round > 0 { (nonlinear / weights.nonlinear).sqrt() } else { 1.0 };
                guess.remainders = remainders.iter().map(|each| scaled(each, ahead)).collect();
                continue;
            }

            let mut slack = field.slack();
            slack.add_scaled(
                (-PORTABILITY[0] * weights.margin - PORTABILITY[1] * nonlinear).into(),
                &piece.section.shape,
            );
            if !field.inward_matrix(slack, &step.weights, &step.offsets).is_ok_and(|matrix| matrix.is_positive()) {
                return Err(rejected(for_center.min(candidate.resize).min(AFTER_NOT_INWARD)));
            }
            let here = remainders_in(system, &section, span.0, phase + length).map_err(undefined)?;
            let course = [&tube_end.here[..], remainders, &here];
            let (overestimate, expected) =
                (self.overestimate(&unit, &candidate, course, (length, nonlinear)), self.foresee(course));
            let (degree, next) = candidate
                .successor(for_center.min(resize(overestimate, AIMED_OVERESTIMATE, 1).max(OVERESTIMATE_RESIZE)));
            let tube_end =
                TubeEnd { section, degree, length: next * length, here, expected, gains: weights.gains[1].clone() };
            let (size, inflation, remainders) =
                (candidate.sensitivities.size, weights.inflation, field.linear.remainders);
            return Ok(Accepted { step, piece, tube_end, remainders, size, inflation, nonlinear, overestimate });
        }
        Err(Rejected { shorten: AFTER_GROWTH, cause: Cause::Growth(None) })
    }
}

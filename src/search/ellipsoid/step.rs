//! Takes one step of a given length, and keeps it only if the checker's own inequality holds on it.

use super::Tuning;
use super::budget::{Budget, Node, Prices};
use super::center::{self, Center};
use super::draft::{self, Origin, Shape};
use super::guide::Guide;
use crate::arith::Interval;
use crate::certificate::{Ellipsoid, EllipsoidStep, Span};
use crate::check::Reason;
use crate::check::ellipsoid::EllipsoidRule;
use crate::check::field::Field;
use crate::check::linear::{Remainder, linearize};
use crate::check::section::{Piece, Timing};
use crate::check::tube::Rule;
use crate::problem::System;
use crate::search::rounding::{to_digits, to_quantum};
use crate::search::scene::Scene;
use crate::search::setback::Cause;
use crate::search::slice::Slice;
use crate::simulation::collocation::{Scheme, Setting};
use crate::simulation::linalg::{congruence, frame, speed};
use crate::simulation::{Flow, Matrix, Vector};

/// A step is stiff if it is this many times longer than the fastest motion.
const STIFFNESS: f64 = 15.0;

/// Rounding the control points disturbs the centre's slope by well under this share of a state, per step.
const SLOPE_NOISE: f64 = 3e-13;

/// The degrees that a shape may have.
pub const DEGREES: [usize; 2] = [2, 5];

/// The end of a tube so far.
#[derive(Clone)]
pub struct Head {
    pub section: Ellipsoid,
    /// The length to try next.
    pub length: f64,
    /// The degree of the shape to try next.
    pub degree: usize,
    /// The remainders in this section, and those expected of the next step.
    pub here: Vec<Remainder>,
    pub expected: Vec<Remainder>,
    /// The gains that the last step ended with.
    pub gains: Vec<f64>,
}

/// A section, as a piece of tube that lasts no time.
pub fn instant(system: &System, section: &Ellipsoid, segment: usize, time: f64) -> Result<Piece, Reason> {
    let section = EllipsoidRule.section(system, section)?;
    let timing = Timing { segment, start: time.into(), length: Interval::ZERO };
    Ok(Piece { timing, velocity: section.clone(), section })
}

/// The remainders in a section, at an instant.
pub fn remainders_in(
    system: &System,
    section: &Ellipsoid,
    segment: usize,
    time: f64,
) -> Result<Vec<Remainder>, Reason> {
    Ok(linearize(system, &system.dynamics, &instant(system, section, segment, time)?)?.remainders)
}

pub fn scaled(remainder: &Remainder, factor: f64) -> Remainder {
    Remainder { range: remainder.range * factor, slope: remainder.slope * factor }
}

/// A step that holds.
pub struct Taken {
    pub step: EllipsoidStep,
    pub piece: Piece,
    /// The head after it. Its length is the one that this step would best have had.
    pub head: Head,
    pub remainders: Vec<Remainder>,
    /// The size of its first section, in the guide's metric.
    pub size: f64,
    /// The rate at which it inflates the shape, and the remainders' part in that.
    pub inflation: f64,
    pub nonlinear: f64,
    /// The growth that its length costs, as a share of what is allowed.
    pub waste: f64,
}

/// A step that does not, and the share of its length to try instead.
pub struct Refusal {
    pub shorten: f64,
    pub cause: Cause,
}

fn refusal(shorten: f64) -> Refusal {
    Refusal { shorten, cause: Cause::Steps }
}

fn undefined(reason: Reason) -> Refusal {
    let is_undefined = matches!(reason, Reason::Undefined { .. });
    Refusal { shorten: 0.4, cause: if is_undefined { Cause::Checker(reason) } else { Cause::Steps } }
}

/// The factor on the length that would bring an error of this order to its target.
fn resize(error: f64, target: f64, order: usize) -> f64 {
    let factor = (target / error).powf(1.0 / order as f64);
    if factor.is_nan() { 0.3 } else { factor.clamp(0.15, 3.0) }
}

pub struct Stepper<'a> {
    pub scene: &'a Scene<'a>,
    pub guide: &'a Guide,
    pub tuning: Tuning,
    flow: Flow<'a>,
}

impl<'a> Stepper<'a> {
    pub fn new(scene: &'a Scene<'a>, guide: &'a Guide, tuning: Tuning) -> Self {
        Self { scene, guide, tuning, flow: Flow::new(scene.system).with_remainders() }
    }

    /// How far a remainder can be from its offset. A firm tube also pays for its slope, and so contracts.
    fn radius(&self, remainder: &Remainder, offset: f64) -> f64 {
        (remainder.range - offset).magnitude().max(self.tuning.firmness * remainder.slope).max(1e-150)
    }

    fn radii(&self, remainders: &[Remainder], offsets: &[f64]) -> Vec<f64> {
        remainders.iter().zip(offsets).map(|(remainder, &offset)| self.radius(remainder, offset)).collect()
    }

    /// The equations along the centre, what each push costs there, and the Jacobian in the middle.
    fn survey(
        &mut self,
        origin: &Origin,
        setting: &Setting,
        center: &Center,
        (time, degree): (f64, usize),
    ) -> Option<(Vec<Node>, Prices, Matrix)> {
        let (system, mut middle) = (self.scene.system, Matrix::zeros(0, 0));
        let into = origin.factor.transpose();
        let node = |&x: &f64| {
            let state = center.at(&origin.slice, x);
            let (jacobian, columns) =
                self.flow.jacobians(setting.segment, setting.time + x * setting.length, state.as_slice(), &[]);
            let metric = congruence(&into, &self.guide.metric(time + x * setting.length));
            let node = Node::new(x, &origin.whiten * &jacobian * &origin.factor, &origin.whiten * columns, metric);
            if x < 0.7 {
                middle = jacobian;
            }
            node
        };
        let nodes: Vec<Node> = [0.0].iter().chain(&Scheme::of(degree).nodes).map(node).collect::<Option<_>>()?;
        let remainders = (0..system.dynamics.nonlinear.len()).map(|k| system.uncertain.len() + k);
        let pushes = system.disturbance_groups().chain(remainders.map(|k| k..k + 1)).collect();
        let floor = (&self.scene.scales * (self.scene.decay * self.guide.floor + SLOPE_NOISE / setting.length)
            + &self.scene.noise)
            .map(|push| push * push);
        let floor = congruence(&origin.whiten, &Matrix::from_diagonal(&floor));
        let prices = Prices::new(&nodes, pushes, system.disturbance_groups().count(), floor);
        Some((nodes, prices, middle))
    }

    /// Tries the step over `span`, which starts `time` into the lap.
    pub fn attempt(&mut self, head: &Head, span: Span, time: f64, expected: &[Remainder]) -> Result<Taken, Refusal> {
        let (system, (phase, length)) = (self.scene.system, self.scene.times(span));
        let slice = Slice::of_stored(&head.section);
        let (factor, whiten) = frame(&slice.shape).ok_or(refusal(0.0))?;
        let tolerances = Vector::from_fn(factor.nrows(), |i, _| 1e-4 * self.tuning.margin / whiten.column(i).norm());
        let origin = Origin { slice, factor, whiten };
        let setting =
            Setting { scheme: center::scheme(system.states.len()), segment: span.0, time: phase, length, symbols: &[] };
        let (jacobian, _) = self.flow.jacobians(span.0, phase, &head.section.center, &[]);
        let carried = (length * speed(&jacobian) > STIFFNESS && !head.gains.is_empty()).then_some(&head.gains[..]);
        // Moving the centre by the middle of each remainder halves those of one sign. But each change
        // of an offset jolts the centre, which a stiff system takes many steps to follow.
        let is_stiff = self.scene.is_stiff;
        let offset = |Remainder { range, .. }: &Remainder| match is_stiff {
            true => 0.0,
            false => to_quantum(range.middle(), 0.1 * (range.high() - range.low())),
        };

        // The remainders depend on the shape and the shape on them, so guess and then correct.
        let (mut expected, mut rises) = (expected.to_vec(), None);
        let mut degree = head.degree;
        for round in 0..5 {
            let offsets: Vec<f64> = expected.iter().map(offset).collect();
            let center = Center::solve(&mut self.flow, &setting, &origin.slice, &offsets, &tolerances, rises.take())
                .ok_or(refusal(0.3))?;
            let (nodes, prices, jacobian) =
                self.survey(&origin, &setting, &center, (time, degree)).ok_or(refusal(0.3))?;
            let radii = self.radii(&expected, &offsets);
            let budget = Budget::new(&prices, &radii, &self.tuning, self.scene.decay, length, carried);
            let shape = Shape::solve(&origin, &nodes, &prices, &budget, length).ok_or(refusal(0.3))?;
            // In a stiff step, much of the error is no smaller for a shorter one.
            let is_stalled = carried.is_some() && shape.error < 0.5;
            let for_shape = resize(shape.error, 0.4, degree).max(if is_stalled { 1.5 } else { 0.0 });
            if shape.error > 0.95 && degree < DEGREES[1] {
                (degree, rises) = (DEGREES[1], Some(center.rises));
                continue;
            } else if shape.error > 0.95 {
                return Err(refusal(for_shape));
            }
            let mut step = draft::rounded(&origin, (span, length), (&center, &shape), &jacobian, budget.margin);
            let section = EllipsoidRule::end(system, &step).map_err(undefined)?;
            let piece = EllipsoidRule.piece(system, &head.section, &step).map_err(undefined)?;
            let field = Field::new(system, &piece).map_err(undefined)?;

            let first_weight = to_digits(0.3 * budget.margin, 2);
            let defects = field.defects(&offsets);
            let spill: f64 = defects.iter().zip(&shape.room).map(|(d, room)| (d.magnitude() / room).powi(2)).sum();
            let spill = (spill * defects.len() as f64 / first_weight).sqrt();
            // Some of the spill is rounding, which a longer step does not add to.
            let mut next = resize((spill - 0.05).max(0.2 * spill), 0.3, setting.scheme.nodes.len());
            if spill > 1.3 {
                return Err(refusal(next.min(for_shape)));
            }
            let remainders = &field.linear.remainders;
            let radii = self.radii(remainders, &offsets);
            let weights = budget.weights(&prices, &radii);
            let nonlinear: f64 = weights[weights.len() - radii.len()..].iter().sum();
            let unused = budget.nonlinear - nonlinear;
            if unused < -0.1 * budget.margin || (round == 0 && unused > 0.8 * budget.margin + 0.15 * nonlinear) {
                if round > 0 && nonlinear > 2.0 * budget.nonlinear {
                    break;
                }
                // A correction that falls short again would fall short a third time.
                let ahead = if round > 0 { (nonlinear / budget.nonlinear).sqrt() } else { 1.0 };
                (expected, rises) = (remainders.iter().map(|each| scaled(each, ahead)).collect(), Some(center.rises));
                continue;
            }

            let quantum = 0.04 * budget.margin / weights.len() as f64;
            let round_up = |weight: f64| {
                let quantum = quantum.max(1e-3 * weight);
                to_quantum(weight + 0.51 * quantum, quantum)
            };
            step.weights = [first_weight].into_iter().chain(weights.into_iter().map(round_up)).collect();
            // The inequality must hold with room to spare, for a checker whose enclosures differ.
            let mut slack = field.slack();
            slack.add_scaled((-0.03 * budget.margin - 1e-3 * nonlinear).into(), &piece.section.shape);
            if !field.inward_matrix(slack, &step.weights, &offsets).is_ok_and(|matrix| matrix.is_positive()) {
                return Err(refusal(next.min(for_shape).min(0.7)));
            }

            let here = remainders_in(system, &section, span.0, phase + length).map_err(undefined)?;
            let own = |remainder: &Remainder| self.radius(remainder, offset(remainder));
            let means = head.here.iter().zip(&here).map(|(first, last)| 0.5 * (own(first) + own(last)));
            let waste = budget.waste(&prices, &remainders.iter().map(own).collect::<Vec<_>>(), means);
            let looseness = if self.tuning.is_measured { center.looseness(&origin.slice) } else { 0.0 };
            let allowed = budget.margin + 4.0 * self.tuning.margin * nonlinear + 0.1 * self.tuning.margin / length;
            let waste = (waste / allowed).max(0.0).max((looseness / self.tuning.margin).sqrt());
            next = next.min(resize(waste, 0.8, 1).max(0.4));
            let trend = |((whole, first), last): ((&Remainder, &Remainder), &Remainder)| {
                scaled(whole, (own(last) / own(first)).clamp(0.4, 2.0))
            };
            let expected = remainders.iter().zip(&head.here).zip(&here).map(trend).collect();
            let (remainders, [_, gains]) = (field.linear.remainders, budget.gains);
            step.offsets = offsets;
            // The degree follows the length that everything else allows.
            let foreseen = shape.error * next.min(1.3).powi(degree as i32);
            let (degree, next) = match foreseen {
                ..0.04 => ((degree - 1).max(DEGREES[0]), next.min(for_shape)),
                0.4.. if degree < DEGREES[1] => (degree + 1, next.min(1.3 * for_shape)),
                _ => (degree, next.min(for_shape)),
            };
            let head = Head { section, degree, length: next * length, here, expected, gains };
            let (size, inflation) = (prices.size, budget.inflation);
            return Ok(Taken { step, piece, head, remainders, size, inflation, nonlinear, waste });
        }
        Err(Refusal { shorten: 0.5, cause: Cause::Growth(None) })
    }
}

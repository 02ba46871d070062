//! Takes one step of a given length, and keeps it only if the checker's own inequality holds on it.

use super::Tuning;
use super::budget::{Budget, Node, Prices};
use super::center::{self, Center};
use super::draft::{DEGREES, Draft, Origin, Shape};
use super::guide::Guide;
use super::head::{Head, remainders_in, scaled};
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

/// A step is stiff if it is this many times longer than the fastest motion.
const STIFFNESS: f64 = 15.0;

/// Rounding the control points disturbs the centre's slope by well under this share of a state, per step.
const SLOPE_NOISE: f64 = 3e-13;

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
    let factor = (target / error.abs()).powf(1.0 / order as f64);
    if factor.is_nan() { 0.3 } else { factor.clamp(0.15, 3.0) }
}

/// What a step is drafted from.
struct Guess<'a> {
    remainders: Vec<Remainder>,
    degree: usize,
    /// The centre of the draft before, if any.
    rises: Option<Matrix>,
    /// In a stiff step, the gains that it must start from.
    gains: Option<&'a [f64]>,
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

    /// Moving the centre by the middle of each remainder halves those of one sign. But each change of an
    /// offset jolts the centre, which a stiff system takes many steps to follow.
    fn offset(&self, Remainder { range, .. }: &Remainder) -> f64 {
        if self.scene.is_stiff { 0.0 } else { to_quantum(range.middle(), 3e-3 * (range.high() - range.low())) }
    }

    /// The radii of remainders about the offsets that suit them.
    fn least_radii(&self, remainders: &[Remainder]) -> Vec<f64> {
        remainders.iter().map(|remainder| self.radius(remainder, self.offset(remainder))).collect()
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

    /// The polynomials of a step, if the remainders turn out as the guess has them.
    fn draft(&mut self, origin: &Origin, setting: &Setting, time: f64, guess: &mut Guess) -> Result<Draft, Refusal> {
        let accuracy = 1e-4 * self.tuning.margin;
        let tolerances = Vector::from_fn(origin.whiten.ncols(), |i, _| accuracy / origin.whiten.column(i).norm());
        let offsets: Vec<f64> = guess.remainders.iter().map(|remainder| self.offset(remainder)).collect();
        let center = Center::solve(&mut self.flow, setting, &origin.slice, &offsets, &tolerances, guess.rises.take());
        let center = center.ok_or(refusal(0.3))?;
        guess.rises = Some(center.rises.clone());
        loop {
            let (nodes, prices, jacobian) =
                self.survey(origin, setting, &center, (time, guess.degree)).ok_or(refusal(0.3))?;
            let radii = self.radii(&guess.remainders, &offsets);
            let budget = Budget::new(&prices, &radii, &self.tuning, self.scene.decay, setting.length, guess.gains);
            let shape = Shape::solve(origin, &nodes, &prices, &budget, setting.length).ok_or(refusal(0.3))?;
            // In a stiff step, much of the error is no smaller for a shorter one.
            let is_stalled = guess.gains.is_some() && shape.error < 0.5;
            let resize = resize(shape.error, 0.4, guess.degree).max(if is_stalled { 1.5 } else { 0.0 });
            if shape.error <= 0.95 {
                return Ok(Draft { center, shape, prices, budget, jacobian, offsets, resize });
            } else if guess.degree == DEGREES[1] {
                return Err(refusal(resize));
            }
            guess.degree = DEGREES[1];
        }
    }

    /// The growth that a step's length costs, as a share of what is allowed.
    fn waste(
        &self,
        origin: &Origin,
        draft: &Draft,
        remainders: [&[Remainder]; 3],
        (length, nonlinear): (f64, f64),
    ) -> f64 {
        let ([first, whole, last], share) = (remainders.map(|each| self.least_radii(each)), self.tuning.margin);
        let waste = draft.budget.waste(&draft.prices, &whole, first.iter().zip(last).map(|(a, b)| 0.5 * (a + b)));
        let allowed = draft.budget.margin + 4.0 * share * nonlinear + 0.1 * share / length;
        let looseness = if self.tuning.is_measured { draft.center.looseness(&origin.slice) } else { 0.0 };
        (waste / allowed).max((looseness / share).sqrt())
    }

    /// The remainders of the next step, if they go on changing as they did from the start to the end of this one.
    fn foresee(&self, [first, whole, last]: [&[Remainder]; 3]) -> Vec<Remainder> {
        let trends = self.least_radii(last).into_iter().zip(self.least_radii(first));
        whole.iter().zip(trends).map(|(whole, (last, first))| scaled(whole, (last / first).clamp(0.4, 2.0))).collect()
    }

    /// Tries the step over `span`, which starts `time` into the lap.
    pub fn attempt(&mut self, head: &Head, span: Span, time: f64, expected: &[Remainder]) -> Result<Taken, Refusal> {
        let (system, (phase, length)) = (self.scene.system, self.scene.times(span));
        let slice = Slice::of_stored(&head.section);
        let (factor, whiten) = frame(&slice.shape).ok_or(refusal(0.0))?;
        let (origin, scheme) = (Origin { slice, factor, whiten }, center::scheme(system.states.len()));
        let setting = Setting { scheme, segment: span.0, time: phase, length, symbols: &[] };
        let (jacobian, _) = self.flow.jacobians(span.0, phase, &head.section.center, &[]);
        let gains = (length * speed(&jacobian) > STIFFNESS && !head.gains.is_empty()).then_some(&head.gains[..]);

        // The remainders depend on the shape and the shape on them, so guess and then correct.
        let mut guess = Guess { remainders: expected.to_vec(), degree: head.degree, rises: None, gains };
        for round in 0..5 {
            let draft = self.draft(&origin, &setting, time, &mut guess)?;
            let (budget, mut step) = (&draft.budget, draft.rounded(&origin, span, length));
            let section = EllipsoidRule::end(system, &step).map_err(undefined)?;
            let piece = EllipsoidRule.piece(system, &head.section, &step).map_err(undefined)?;
            let field = Field::new(system, &piece).map_err(undefined)?;
            let spill = draft.spill(&field);
            // Some of the spill is rounding, which a longer step does not add to.
            let for_center = resize((spill - 0.05).max(0.2 * spill), 0.3, scheme.nodes.len());
            if spill > 1.3 {
                return Err(refusal(for_center.min(draft.resize)));
            }
            let remainders = &field.linear.remainders;
            step.weights = budget.weights(&draft.prices, &self.radii(remainders, &draft.offsets));
            let nonlinear: f64 = step.weights[step.weights.len() - remainders.len()..].iter().sum();
            let unused = budget.nonlinear - nonlinear;
            if round > 0 && nonlinear > 2.0 * budget.nonlinear + 0.1 * budget.margin {
                break;
            } else if unused < -0.1 * budget.margin || (round == 0 && unused > 0.8 * budget.margin + 0.15 * nonlinear) {
                // A correction that falls short again would fall short a third time.
                let ahead = if round > 0 { (nonlinear / budget.nonlinear).sqrt() } else { 1.0 };
                guess.remainders = remainders.iter().map(|each| scaled(each, ahead)).collect();
                continue;
            }

            // The inequality must hold with room to spare, for a checker whose enclosures differ.
            let mut slack = field.slack();
            slack.add_scaled((-0.03 * budget.margin - 1e-3 * nonlinear).into(), &piece.section.shape);
            if !field.inward_matrix(slack, &step.weights, &step.offsets).is_ok_and(|matrix| matrix.is_positive()) {
                return Err(refusal(for_center.min(draft.resize).min(0.7)));
            }
            let here = remainders_in(system, &section, span.0, phase + length).map_err(undefined)?;
            let course = [&head.here[..], remainders, &here];
            let (waste, expected) = (self.waste(&origin, &draft, course, (length, nonlinear)), self.foresee(course));
            let (degree, next) = draft.successor(for_center.min(resize(waste, 0.8, 1).max(0.4)));
            let head = Head { section, degree, length: next * length, here, expected, gains: budget.gains[1].clone() };
            let (size, inflation, remainders) = (draft.prices.size, budget.inflation, field.linear.remainders);
            return Ok(Taken { step, piece, head, remainders, size, inflation, nonlinear, waste });
        }
        Err(Refusal { shorten: 0.5, cause: Cause::Growth(None) })
    }
}

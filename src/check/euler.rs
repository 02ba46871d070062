//! Rule `euler`: the paper's balls about the Euler polygon, in one fixed norm.

use super::Reason;
use super::delta::Growth;
use super::field::Field;
use super::rejection::{length_is, well_formed};
use super::section::{Piece, Section, Timing};
use super::tube::Rule;
use crate::arith::{Interval, Model, Symmetric, UpperBound, triangle};
use crate::certificate::{DeltaBound, EulerProof, EulerStep, NormBall, Rate, Span, limits};
use crate::problem::System;

/// The norm `|L^-1 x|`, and the formula for δ.
pub struct EulerRule {
    /// The rows of `L`, up to the diagonal.
    frame: Vec<Vec<f64>>,
    /// `L L^T`.
    unit_shape: Symmetric,
    bound: DeltaBound,
}

/// An Euler polygon through one step of the tube.
pub struct Polygon {
    pub last: Vec<f64>,
    /// `τ`.
    step: Interval,
    count: u32,
    /// Boxes around the vertices, the slopes of the edges, and how far those are from `f` at their start.
    vertices: Vec<Interval>,
    slopes: Vec<Interval>,
    roundings: Vec<Interval>,
}

/// The states followed by the uncertain quantities, which range over `middle + half * symbol`.
fn variables(system: &System, states: impl Iterator<Item = Interval>, symbol: Interval) -> Vec<Interval> {
    states.chain(system.uncertain.iter().map(|uncertain| uncertain.middle + uncertain.half * symbol)).collect()
}

impl Polygon {
    pub fn walk(system: &System, timing: &Timing, start: &[f64], count: u32) -> Self {
        let (tape, inputs) = (&system.dynamics, &system.segments[timing.segment].inputs);
        let step = timing.length / f64::from(count);
        let mut point = variables(system, start.iter().map(|&value| value.into()), Interval::ZERO);
        let (mut last, mut vertices) = (start.to_vec(), point[..start.len()].to_vec());
        let mut derivatives: Vec<Option<Interval>> = vec![None; start.len()];
        let mut residuals = vec![Interval::ZERO; start.len()];
        let mut values = Vec::new();
        for k in 0..count {
            tape.enclose(timing.start + step * f64::from(k), inputs, &point, &mut values);
            for (i, &node) in tape.outputs.iter().enumerate() {
                let exact = values[node] * step;
                last[i] += exact.middle();
                let next = Interval::point(last[i]);
                residuals[i] = residuals[i].hull(next - point[i] - exact);
                derivatives[i] = Some(derivatives[i].unwrap_or(values[node]).hull(values[node]));
                (point[i], vertices[i]) = (next, vertices[i].hull(next));
            }
        }
        let roundings: Vec<Interval> = residuals.into_iter().map(|residual| residual / step).collect();
        let slopes =
            derivatives.iter().zip(&roundings).map(|(f, &rounding)| f.unwrap_or(Interval::UNDEFINED) + rounding);
        Self { last, step, count, vertices, slopes: slopes.collect(), roundings }
    }
}

impl EulerRule {
    pub fn new(states: usize, frame: &[f64], bound: DeltaBound) -> Result<Self, Reason> {
        length_is("frame", frame.len(), triangle(states).count())?;
        let frame: Vec<Vec<f64>> = (0..states).map(|i| frame[i * (i + 1) / 2..][..=i].to_vec()).collect();
        well_formed((0..states).all(|i| frame[i][i] > 0.0), || "the diagonal of `frame` is not positive".into())?;
        let entry = |i: usize, j: usize| (0..=j).map(|k| Interval::point(frame[i][k]) * frame[j][k]).sum::<Interval>();
        Ok(Self { unit_shape: Symmetric::from_fn(states, |i, j| entry(i, j).into()), frame, bound })
    }

    /// The rule of a proof that is within the limit on work.
    pub(super) fn of(system: &System, proof: &EulerProof) -> Result<Self, Reason> {
        let steps: u64 = proof.tubes.all().flat_map(|tube| &tube.steps).map(|step| u64::from(step.count)).sum();
        let work = steps.saturating_mul((system.dynamics.nodes.len() + system.states.len()) as u64);
        well_formed(work <= limits::EULER_WORK, || format!("{steps} Euler steps are over the limit for this system"))?;
        Self::new(system.states.len(), &proof.frame, proof.bound)
    }

    /// `L^-1 x`, by forward substitution.
    fn solve(&self, vector: impl Iterator<Item = Interval>) -> Vec<Interval> {
        let mut solved: Vec<Interval> = Vec::with_capacity(self.frame.len());
        for (row, entry) in self.frame.iter().zip(vector) {
            let known: Interval = solved.iter().zip(row).map(|(&x, &factor)| x * factor).sum();
            solved.push((entry - known) / row[solved.len()]);
        }
        solved
    }

    fn norm(&self, vector: impl IntoIterator<Item = Interval>) -> Interval {
        self.solve(vector.into_iter()).into_iter().map(Interval::square).sum::<Interval>().sqrt()
    }

    /// `γω`: how much the disturbances and the unknown constants can change `f` in the zone.
    fn disturbance_gain(&self, system: &System, zone: &Piece, times: Interval) -> Interval {
        let Section { center, shape, .. } = &zone.section;
        let around = center
            .iter()
            .enumerate()
            .map(|(i, c)| c.range() + shape.get(i, i).range().sqrt_of_square() * Interval::UNIT);
        let region = variables(system, around, Interval::UNIT);
        let mut values = Vec::new();
        system.dynamics.enclose(times, &system.segments[zone.timing.segment].inputs, &region, &mut values);
        let (mut gain, mut ball) = (Interval::ZERO, Symmetric::zero(center.len()));
        for (k, uncertain) in system.uncertain.iter().enumerate() {
            let mut direction = vec![Interval::ZERO; region.len()];
            direction[center.len() + k] = uncertain.half;
            let column = system.dynamics.derivative(&values, Interval::ZERO, &direction);
            if system.ball.contains(&k) {
                let column: Vec<_> = self.solve(column.into_iter()).into_iter().map(Model::from).enumerate().collect();
                ball.add_outer(Interval::ONE, &column);
            } else {
                gain = gain + self.norm(column);
            }
        }
        if system.ball.is_empty() { gain } else { gain + ball.stretch(&Symmetric::identity(center.len()), 1e-4).high() }
    }

    /// If the zone holds them and its rate is valid, bounds on how far solutions from `before` get
    /// from the step's chord: at its end, and all the way (Coq: `euler_run`, `ball_inclusion`).
    pub fn reach(
        &self,
        system: &System,
        before: &NormBall,
        step: &EulerStep,
        zone: &Piece,
        polygon: &Polygon,
    ) -> (f64, f64) {
        let Timing { segment, start, length } = zone.timing;
        let (tape, times) = (&system.dynamics, start.hull(start + length));
        let mut values = Vec::new();
        let around = variables(system, polygon.vertices.iter().copied(), Interval::ZERO);
        tape.enclose(times, &system.segments[segment].inputs, &around, &mut values);
        let mut direction = polygon.slopes.clone();
        direction.resize(around.len(), Interval::ZERO);
        let growth = Growth {
            growth_rate: step.rate.value,
            bending: self.norm(tape.derivative(&values, Interval::ONE, &direction)).high(),
            push: (self.disturbance_gain(system, zone, times) + self.norm(polygon.roundings.iter().copied())).high(),
        };
        let (last, largest) = growth.delta(self.bound, before.radius, polygon.step, polygon.count);
        let miss = self.norm(polygon.last.iter().zip(&step.end.center).map(|(&a, &b)| Interval::point(a) - b));
        // At the fraction θ, the polygon is off its own chord by θ (1 - θ) h times a difference of mean slopes.
        let bow = self.norm(polygon.slopes.iter().map(|&slope| slope + -slope)) * length * 0.25;
        ((last + miss).high(), (largest + miss + bow).high())
    }
}

fn check_ball(system: &System, ball: &NormBall) -> Result<(), Reason> {
    length_is("center", ball.center.len(), system.states.len())?;
    well_formed(ball.radius > 0.0, || "a radius is not above 0".into())
}

impl Rule for EulerRule {
    type Start = NormBall;
    type Step = EulerStep;
    const RATES_ARE_OPTIONAL: bool = false;
    const HAS_FIXED_NORM: bool = true;

    fn span(step: &EulerStep) -> Span {
        step.span
    }

    fn rate(step: &EulerStep) -> Option<&Rate> {
        Some(&step.rate)
    }

    fn section(&self, system: &System, ball: &NormBall) -> Result<Section, Reason> {
        check_ball(system, ball)?;
        let center = ball.center.iter().map(|&entry| entry.into()).collect();
        Ok(Section::unshifted(system, center, self.unit_shape.scaled(Interval::point(ball.radius).square())))
    }

    fn end(system: &System, step: &EulerStep) -> Result<NormBall, Reason> {
        well_formed(step.count > 0 && step.zone > 0.0, || "`count` or `zone` is not above 0".into())?;
        check_ball(system, &step.end).map(|()| step.end.clone())
    }

    /// The zone.
    fn piece(&self, system: &System, before: &NormBall, step: &EulerStep) -> Result<Piece, Reason> {
        let timing = Timing::of(system, step.span);
        let speed = Model::from(Interval::point(2.0) / timing.length);
        let chord = before.center.iter().zip(&step.end.center).map(|(&a, &b)| Model::from_controls(&[a, b]));
        let (center, velocity) = chord.map(|(position, slope)| (position, &slope * &speed)).unzip();
        Ok(Piece {
            timing,
            section: Section::unshifted(system, center, self.unit_shape.scaled(Interval::point(step.zone).square())),
            velocity: Section::unshifted(system, velocity, Symmetric::zero(system.states.len())),
        })
    }

    fn verify(&self, system: &System, before: &NormBall, step: &EulerStep, zone: &Piece) -> Result<(), Reason> {
        let field = Field::new(system, zone)?;
        Reason::RateTooLow.unless(field.rate_matrix(field.slack(), &step.rate)?.is_positive())?;
        let polygon = Polygon::walk(system, &zone.timing, &before.center, step.count);
        let (at_end, all_the_way) = self.reach(system, before, step, zone, &polygon);
        Reason::LeavesZone.unless(all_the_way < step.zone)?;
        Reason::MissesEnd.unless(at_end <= step.end.radius)
    }

    /// The norm never changes.
    fn jump(_: &Section, _: &Section) -> UpperBound {
        UpperBound::ONE
    }
}

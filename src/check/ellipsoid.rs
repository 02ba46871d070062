//! Rule `ellipsoid`: the flow points into a tube whose centre and shape are polynomials in time.

use super::Reason;
use super::field::Field;
use super::rejection::{length_is, well_formed};
use super::section::{JOIN_TOLERANCE, Piece, Section, Timing};
use super::tube::Rule;
use crate::arith::{Interval, Model, Symmetric, UpperBound, power_of_two, triangle};
use crate::certificate::{Ellipsoid, EllipsoidStep, Rate, Span, limits};
use crate::problem::System;

pub struct EllipsoidRule;

/// Checks that there are 1 to `most` control points, each of `width` numbers.
fn check_controls(what: &str, controls: &[Vec<f64>], width: usize, most: usize) -> Result<(), Reason> {
    well_formed((1..=most).contains(&controls.len()), || format!("`{what}` needs 1 to {most} control points"))?;
    controls.iter().try_for_each(|point| length_is(what, point.len(), width))
}

/// A control matrix with its exponents applied, which is exact.
fn unscaled(shape: &[f64], exponents: &[i32]) -> Result<Vec<f64>, Reason> {
    let entries = triangle(exponents.len()).zip(shape).map(|((i, j), &stored)| {
        let entry = stored * power_of_two(exponents[i] + exponents[j]);
        well_formed(stored == 0.0 || entry.is_normal(), || "an entry of `shape` is out of range".into()).map(|()| entry)
    });
    entries.collect()
}

/// Each coordinate's polynomial from `first` through `controls`, and its time derivative.
fn curve(first: &[f64], controls: &[Vec<f64>], timing: &Timing) -> (Vec<Model>, Vec<Model>) {
    let speed = Model::from(Interval::point(2.0) / timing.length);
    let mut values = Vec::with_capacity(controls.len() + 1);
    let coordinate = |(i, &first): (usize, &f64)| {
        values.clear();
        values.extend([first].into_iter().chain(controls.iter().map(|point| point[i])));
        let (position, slope) = Model::from_controls(&values);
        (position, &slope * &speed)
    };
    first.iter().enumerate().map(coordinate).unzip()
}

impl Rule for EllipsoidRule {
    type Start = Ellipsoid;
    type Step = EllipsoidStep;
    const RATES_ARE_OPTIONAL: bool = true;
    const HAS_FIXED_NORM: bool = false;

    fn span(step: &EllipsoidStep) -> Span {
        step.span
    }

    fn rate(step: &EllipsoidStep) -> Option<&Rate> {
        step.rate.as_ref()
    }

    fn section(&self, system: &System, start: &Ellipsoid) -> Result<Section, Reason> {
        let states = system.states.len();
        length_is("center", start.center.len(), states)?;
        length_is("shape", start.shape.len(), triangle(states).count())?;
        length_is("shifts", start.shifts.len(), system.constants)?;
        start.shifts.iter().try_for_each(|shift| length_is("shifts", shift.len(), states))?;
        let exact = |vector: &Vec<f64>| vector.iter().map(|&entry| Model::from(entry)).collect();
        Ok(Section {
            center: exact(&start.center),
            shifts: start.shifts.iter().map(exact).collect(),
            shape: Symmetric::from_triangle(states, exact(&start.shape)),
        })
    }

    fn end(system: &System, step: &EllipsoidStep) -> Result<Ellipsoid, Reason> {
        let states = system.states.len();
        check_controls("center", &step.center, states, limits::CENTER_DEGREE)?;
        check_controls("shape", &step.shape, states * (states + 1) / 2, limits::SHAPE_DEGREE)?;
        length_is("shifts", step.shifts.len(), system.constants)?;
        step.shifts.iter().try_for_each(|shift| check_controls("shifts", shift, states, limits::CENTER_DEGREE))?;
        length_is("exponents", step.exponents.len(), states)?;
        let is_small = step.exponents.iter().all(|exponent| exponent.unsigned_abs() <= limits::EXPONENT);
        well_formed(is_small, || format!("an exponent is over {}", limits::EXPONENT))?;
        let last = |controls: &Vec<Vec<f64>>| controls[controls.len() - 1].clone();
        Ok(Ellipsoid {
            center: last(&step.center),
            shifts: step.shifts.iter().map(last).collect(),
            shape: unscaled(&last(&step.shape), &step.exponents)?,
        })
    }

    fn piece(&self, system: &System, before: &Ellipsoid, step: &EllipsoidStep) -> Result<Piece, Reason> {
        let (states, timing) = (system.states.len(), Timing::of(system, step.span));
        let shapes = step.shape.iter().map(|shape| unscaled(shape, &step.exponents)).collect::<Result<Vec<_>, _>>()?;
        let (center, center_velocity) = curve(&before.center, &step.center, &timing);
        let (shape, shape_velocity) = curve(&before.shape, &shapes, &timing);
        let shifts = before.shifts.iter().zip(&step.shifts).map(|(first, controls)| curve(first, controls, &timing));
        let (shifts, shift_velocities) = shifts.unzip();
        Ok(Piece {
            timing,
            section: Section { center, shifts, shape: Symmetric::from_triangle(states, shape) },
            velocity: Section {
                center: center_velocity,
                shifts: shift_velocities,
                shape: Symmetric::from_triangle(states, shape_velocity),
            },
        })
    }

    /// No solution leaves the tube during the step (Coq: `barrier`, `ellipsoid_sound`).
    fn verify(&self, system: &System, _: &Ellipsoid, step: &EllipsoidStep, piece: &Piece) -> Result<(), Reason> {
        let field = Field::new(system, piece)?;
        let slack = field.slack();
        if let Some(rate) = &step.rate {
            Reason::RateTooLow.unless(field.rate_matrix(slack.clone(), rate)?.is_positive())?;
        }
        Reason::NotInward.unless(field.inward_matrix(slack, &step.weights, &step.offsets)?.is_positive())
    }

    fn jump(last: &Section, first: &Section) -> UpperBound {
        last.shape.stretch(&first.shape, JOIN_TOLERANCE)
    }
}

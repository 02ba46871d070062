//! What values states and expressions can take in a piece of tube.

use super::Reason;
use super::linear::{Form, Remainder, linearize};
use super::section::{Piece, Section};
use crate::arith::{Interval, Model, Symmetric, UpperBound};
use crate::problem::{System, Tape};

/// A quantity that, at each `s`, is within `spread` of `value`, plus something in `rest`.
pub struct Band {
    value: Model,
    spread: Model,
    rest: Interval,
}

impl Band {
    fn of_form(system: &System, section: &Section, form: &Form, remainders: &[Remainder]) -> Self {
        let states = system.states.len();
        let groups = (0..system.constants).map(|k| k..k + 1).chain(system.disturbance_groups());
        let squares = groups.map(|group| {
            let terms = form.terms_in(states + group.start..states + group.end);
            terms.iter().fold(Model::ZERO, |sum, (_, coefficient)| sum + coefficient * coefficient)
        });
        let mut spread = Model::ZERO;
        for square in squares.chain([form.inner(form, section)]).filter(|square| !square.is_zero()) {
            // sqrt(x) <= (x / z + z) / 2, for any z above 0.
            let z = square.range().high().max(1e-280).sqrt();
            spread.add_product(&square, &(Interval::point(0.5) / z).into());
            spread += &(0.5 * z).into();
        }
        let first = states + system.uncertain.len();
        let rest =
            form.terms_in(first..usize::MAX).iter().map(|(k, factor)| factor.range() * remainders[k - first].range);
        Self { value: form.value, spread, rest: rest.sum() }
    }

    pub fn of_state(system: &System, section: &Section, state: usize) -> Self {
        Self::of_form(system, section, &Form::variable(system, section, state), &[])
    }

    /// The band of a tape's one output.
    pub fn of_tape(system: &System, piece: &Piece, tape: &Tape) -> Result<Self, Reason> {
        let linear = linearize(system, tape, piece)?;
        Ok(Self::of_form(system, &piece.section, &linear.outputs[0], &linear.remainders))
    }

    /// Encloses every value during the step.
    pub fn range(&self) -> Interval {
        let tolerance = 1e-4 * self.spread.bound();
        let edges = [self.value - self.spread, self.value + self.spread].map(|edge| edge.range_within(tolerance));
        edges[0].hull(edges[1]) + self.rest
    }

    /// Encloses the time average over the step.
    pub fn mean(&self) -> Interval {
        self.value.mean() + self.spread.mean() * Interval::UNIT + self.rest
    }
}

/// An upper bound on the Euclidean distance from the centre to any point of the section.
pub fn radius(section: &Section) -> UpperBound {
    section.outer_shape().stretch(&Symmetric::identity(section.center.len()), 2e-5)
}

/// Encloses the distance of some states from their goals, at the end of the step.
pub fn distance_at_end(section: &Section, goals: &[(usize, Interval)]) -> Interval {
    let length = |square: &dyn Fn(usize, Interval) -> Interval| {
        goals.iter().map(|&(state, goal)| square(state, goal)).sum::<Interval>().sqrt_of_square()
    };
    let shifts = section.shifts.iter().map(|shift| length(&|i, _| shift[i].at(Interval::ONE).square()));
    let reach = shifts.fold(length(&|i, _| section.shape.get(i, i).at(Interval::ONE)), |sum, shift| sum + shift);
    let distance = length(&|i, goal| (section.center[i].at(Interval::ONE) - goal).square()) + reach * Interval::UNIT;
    Interval::new(distance.low().max(0.0), distance.high())
}

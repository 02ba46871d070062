//! Linear inequalities that hold on a region's part of a box, and what follows from them.

use super::polynomial::{Affine, Polynomial};
use super::simplex::Program;
use crate::arith::Interval;
use crate::check::box_range::{middle, width};

/// The inequality `normal · x <= offset`. With an offset that is NaN, it says nothing.
#[derive(Clone, Debug)]
pub struct Row {
    pub normal: Vec<f64>,
    pub offset: f64,
    /// About how much it gave away to be linear. It only guides bisection.
    pub loss: f64,
}

/// What a row says about a box.
#[derive(PartialEq)]
pub enum Effect {
    Excludes,
    Cuts,
    /// It holds in the whole box, which may have been narrowed for it.
    Holds,
}

impl Row {
    /// A row that holds wherever `slopes · (x - center) + rest <= 0` does in a box, for some members of the intervals.
    fn of_slopes(slopes: impl Iterator<Item = (usize, Interval)>, mut rest: Interval, sides: &[Interval]) -> Self {
        let mut normal = vec![0.0; sides.len()];
        for (i, slope) in slopes.filter(|(_, slope)| *slope != Interval::ZERO) {
            let center = middle(sides[i]);
            normal[i] = slope.middle();
            rest = rest + (slope - normal[i]) * (sides[i] - center) - Interval::point(normal[i]) * center;
        }
        Self { normal, offset: -rest.low(), loss: width(rest) }
    }

    /// A row that holds in a box wherever a face's function is at most `reach`. The variable `time` is `s`.
    pub fn of_face(face: &Affine, reach: f64, time: usize, sides: &[Interval]) -> Self {
        let at_center =
            |sum: Polynomial, &(i, weight): &(usize, Polynomial)| sum + weight * Interval::point(middle(sides[i]));
        let s = sides[time];
        let (drift, rest) = face.terms.iter().fold(face.offset, at_center).tangent(middle(s), s);
        let slopes = face.terms.iter().map(|(i, weight)| (*i, weight.at(s)));
        Self::of_slopes(slopes.chain([(time, drift)]), rest - reach, sides)
    }

    /// Encloses the left side in a box.
    pub fn range(&self, sides: &[Interval]) -> Interval {
        self.normal.iter().zip(sides).filter(|(entry, _)| **entry != 0.0).map(|(&entry, &side)| side * entry).sum()
    }

    /// Takes off each side of a box what cannot satisfy the row, whatever the other variables are.
    pub fn narrow(&self, sides: &mut [Interval]) -> Effect {
        let range = self.range(sides);
        let slack = (Interval::point(self.offset) - range.low()).high();
        if slack < 0.0 {
            return Effect::Excludes;
        } else if range.high() <= self.offset {
            return Effect::Holds;
        }
        for (&entry, side) in self.normal.iter().zip(sides).filter(|(entry, side)| entry.abs() * width(**side) > slack)
        {
            let reach = Interval::point(slack) / entry;
            // `f64::min` and `f64::max` pass over an undefined end.
            *side = match entry > 0.0 {
                true => Interval::new(side.low(), side.high().min((reach + side.low()).high())),
                false => Interval::new(side.low().max((reach + side.high()).low()), side.high()),
            };
        }
        Effect::Cuts
    }

    /// The row that holds in a box wherever `objective · x >= level` and all the rows hold, for any multipliers.
    pub fn combined(
        objective: &[f64],
        level: f64,
        rows: &[Self],
        multipliers: &[(usize, f64)],
        sides: &[Interval],
    ) -> Self {
        let mut slopes: Vec<Interval> = objective.iter().map(|&entry| (-entry).into()).collect();
        let mut offset = Interval::point(-level);
        for &(row, multiplier) in multipliers.iter().filter(|(_, multiplier)| *multiplier > 0.0) {
            let (Self { normal, offset: own, .. }, multiplier) = (&rows[row], Interval::point(multiplier));
            offset = offset + multiplier * *own;
            for (slope, &entry) in slopes.iter_mut().zip(normal).filter(|(_, entry)| **entry != 0.0) {
                *slope = *slope + multiplier * entry;
            }
        }
        let normal: Vec<f64> = slopes.iter().map(|slope| slope.middle()).collect();
        for ((&slope, &entry), &side) in
            slopes.iter().zip(&normal).zip(sides).filter(|((slope, _), _)| width(**slope) != 0.0)
        {
            offset = offset + (Interval::point(entry) - slope) * side;
        }
        Self { normal, offset: offset.high(), loss: 0.0 }
    }

    /// An upper bound on the slack in a box. For a row from [`Row::combined`], it bounds `objective · x - level`.
    pub fn slack(&self, sides: &[Interval]) -> f64 {
        (Interval::point(self.offset) - self.range(sides)).high()
    }
}

pub fn program(rows: &[Row], sides: &[Interval]) -> Program {
    Program::new(rows.iter().map(|row| (&row.normal[..], row.offset)), sides)
}

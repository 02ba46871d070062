//! Linear inequalities that hold on a region's part of a box, and what follows from them.
//!
//! This is the checker's inner loop, so it works in plain floats and then gives way by a bound on their rounding. A sum of
//! `n` products is off by at most about `n 2^-53` times the sum of their sizes, unless one underflows. [`rounding`] allows
//! several times that. An overflow ends in an offset that is infinite or NaN, and such a row says nothing.

use super::polynomial::Affine;
use super::simplex::Program;
use crate::arith::Interval;
use crate::check::box_range::{middle, width};

/// A size that covers any underflow, even after a product with a variable.
pub const TINY: f64 = 1e-290;

/// A bound on the rounding in a sum of `count` terms, each of a few operations, whose sizes add up to `size`.
pub fn rounding(count: usize, size: f64) -> f64 {
    // The size is doubled first, so that the result is finite only if no partial sum can have overflowed.
    (size + size) * ((count + 8) as f64 * f64::EPSILON) + TINY
}

/// A face whose coefficients are floats.
#[derive(Clone)]
pub struct RoundedFace {
    terms: Vec<(usize, [f64; 3])>,
    offset: [f64; 5],
    /// In the region's box, the face's function is within this of the rounded one, with room for the rounding in a row.
    error: f64,
}

impl RoundedFace {
    /// It serves in boxes within `sides`, with `s` in `[0, 1]`, for the points at which the function is at most `reach`.
    pub fn new(face: &Affine, reach: f64, sides: &[Interval]) -> Self {
        let (offset, mut error) = face.offset.rounded::<5>();
        let size_of = |coefficients: &[f64]| coefficients.iter().map(|entry| entry.abs()).sum::<f64>() + TINY;
        let (mut size, mut terms) = (size_of(&offset), Vec::with_capacity(face.terms.len()));
        for (i, weight) in &face.terms {
            let (weight, own) = weight.rounded::<3>();
            (error, size) = (error + own * sides[*i].magnitude(), size + size_of(&weight) * sides[*i].magnitude());
            terms.push((*i, weight));
        }
        // No number on the way to a row is larger than this many sizes. Moving a quartic's origin accounts for 16.
        let is_still = face.offset.is_constant() && face.terms.iter().all(|(_, weight)| weight.is_constant());
        let growth = if is_still { 4.0 } else { 256.0 };
        Self { error: 2.0 * (error + reach) + rounding(terms.len(), growth * size), terms, offset }
    }

    /// The face of the other side.
    pub fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|(i, weight)| (*i, weight.map(|entry| -entry))).collect();
        Self { terms, offset: self.offset.map(|entry| -entry), error: self.error }
    }

    /// The variables in which it is oblique.
    pub fn ties(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|term| term.0).filter(|_| self.terms.len() > 1)
    }

    /// The work of turning it into a row, and of narrowing a box with that.
    pub fn cost(&self) -> usize {
        4 * (self.terms.len() + 2)
    }

    /// A row that holds in a box wherever the face does. The variable `time` is `s`.
    ///
    /// About the box's centre `(σ, c)`, the function is `p(s) + Σ w(s) (x - c)`. The row keeps `p(σ)`, `p'(σ)` and `w(σ)`.
    pub fn row(&self, time: usize, sides: &[Interval]) -> Row {
        let about = |side: Interval| (middle(side), (side.high() - middle(side)).max(middle(side) - side.low()));
        let (s, reach) = about(sides[time]);
        let (mut p, mut normal, mut offset, mut loss) = (self.offset, vec![0.0; sides.len()], self.error, 0.0);
        for &(i, w) in &self.terms {
            let (center, radius) = about(sides[i]);
            p.iter_mut().zip(w).for_each(|(sum, coefficient)| *sum += coefficient * center);
            normal[i] = w[0] + s * (w[1] + s * w[2]);
            offset += normal[i] * center;
            loss += reach * ((w[1] + 2.0 * s * w[2]).abs() + reach * w[2].abs()) * radius;
        }
        for done in 1..p.len() {
            (done..p.len()).rev().for_each(|k| p[k - 1] += s * p[k]);
        }
        let (bend, beyond) = (p[2] * reach * reach, reach * reach * reach * (p[3].abs() + reach * p[4].abs()));
        normal[time] = p[1];
        offset += p[1] * s - p[0] + loss + beyond - bend.min(0.0);
        Row::new(normal, offset, 2.0 * (loss + beyond) + bend.abs())
    }
}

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
    /// The box may have been narrowed for it.
    Cuts,
    /// It holds in the whole box, with this much to spare.
    Holds(f64),
}

impl Row {
    pub fn new(normal: Vec<f64>, offset: f64, loss: f64) -> Self {
        Self { normal, offset: if offset.is_finite() { offset } else { f64::NAN }, loss }
    }

    /// An upper bound on `offset - normal · x` in a box, and about its least value. For a row from [`Row::combined`],
    /// the first bounds `objective · x - level`.
    pub fn slack(&self, sides: &[Interval]) -> (f64, f64) {
        let (mut most, mut least, mut size) = (self.offset, self.offset, self.offset.abs());
        for (&entry, side) in self.normal.iter().zip(sides).filter(|(entry, _)| **entry != 0.0) {
            let (near, far) = if entry > 0.0 { (side.low(), side.high()) } else { (side.high(), side.low()) };
            (most, least, size) = (most - entry * near, least - entry * far, size + (entry * near).abs());
        }
        (most + rounding(sides.len(), size), least)
    }

    /// Takes off each side of a box what cannot satisfy the row, whatever the other variables are.
    pub fn narrow(&self, sides: &mut [Interval]) -> Effect {
        let (slack, spare) = self.slack(sides);
        if slack < 0.0 {
            return Effect::Excludes;
        } else if spare >= 0.0 {
            return Effect::Holds(spare);
        }
        for (&entry, side) in self.normal.iter().zip(sides).filter(|(entry, side)| entry.abs() * width(**side) > slack)
        {
            let reach = (slack / entry.abs()).next_up();
            *side = match entry > 0.0 {
                true => Interval::new(side.low(), side.high().min((side.low() + reach).next_up())),
                false => Interval::new(side.low().max((side.high() - reach).next_down()), side.high()),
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
        let size_of = |normal: &[f64], factor: f64| {
            let used = normal.iter().zip(sides).filter(|(entry, _)| **entry != 0.0);
            used.map(|(entry, side)| ((factor * entry).abs() + TINY) * (side.magnitude() + TINY)).sum::<f64>()
        };
        let mut normal: Vec<f64> = objective.iter().map(|entry| -entry).collect();
        let (mut offset, mut size) = (-level, level.abs() + size_of(objective, 1.0));
        for &(row, multiplier) in multipliers.iter().filter(|(_, multiplier)| *multiplier > 0.0) {
            let row = &rows[row];
            normal.iter_mut().zip(&row.normal).for_each(|(sum, entry)| *sum += multiplier * entry);
            offset += multiplier * row.offset;
            size += (multiplier * row.offset).abs() + size_of(&row.normal, multiplier);
        }
        let offset = if normal.iter().all(|entry| entry.is_finite()) { offset } else { f64::NAN };
        Self::new(normal, offset + rounding(multipliers.len(), size), 0.0)
    }
}

pub fn program(rows: &[Row], sides: &[Interval]) -> Program {
    Program::new(rows.iter().map(|row| (&row.normal[..], row.offset)), sides)
}

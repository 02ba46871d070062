//! Upper bounds on a quantity over a region, by branch and bound.
//!
//! In each box the faces are relaxed to rows, and the mean value theorem gives a linear function that is at least the
//! quantity. Weak duality then bounds it. What cannot be above the level is cut off the box, and the rest is halved.
//! So at all times the pending boxes hold every point of the region at which the quantity may be above the level.

use super::quantity::{Enclosure, Quantity};
use super::region::{Ball, Region};
use super::rows::{Effect, RoundedFace, Row, program};
use crate::arith::Interval;
use crate::check::Reason;
use crate::check::box_range::{halves, middle, width};
use crate::check::work::Work;

/// A box that has been narrowed or halved this often is given up.
const DEPTH: usize = 150;
/// The work that any box takes, in allocation above all.
const BOX_COST: usize = 200;

/// What is to be shown of a quantity.
#[derive(Clone, Copy)]
pub enum Aim {
    /// It is at most this.
    AtMost(f64),
    /// It is at most a level, which rises to this far above each value that is met.
    Within(f64),
    /// It is defined, and so are its derivatives by this many first variables.
    Lipschitz(usize),
}

/// The part of a region that is meant.
#[derive(Clone, Copy)]
pub enum Locus {
    Whole,
    /// Where the function of this face is within `THICKNESS` of 0.
    Face(usize),
    /// Where a variable lies in an interval.
    Slice(usize, Interval),
}

/// The level that was shown, or else a box in which the aim was not.
pub type Outcome = Result<f64, Vec<Interval>>;

#[derive(Clone)]
struct Part {
    sides: Vec<Interval>,
    /// The faces that may cut the box.
    faces: Vec<usize>,
    depth: usize,
    /// Whether the box is narrowed by all its rows together. That is dear, and waits until the width in a state matters.
    is_enclosed: bool,
}

/// What became of a box.
enum Fate {
    Settled,
    /// It is narrower now, and worth another try.
    Narrowed,
    /// It should be halved in this variable, with the upper half first or not. The quantity is at most this in it.
    Open(usize, bool, f64),
}

struct Bisection<'a> {
    region: &'a Region<'a>,
    quantity: &'a Quantity<'a>,
    /// The other side of the face that is meant.
    back: Option<RoundedFace>,
    aim: Aim,
    level: f64,
    work: &'a Work,
}

/// Shows an aim with at most so many boxes. Only the limit on work gives an error.
pub fn bound(
    region: &Region,
    locus: Locus,
    quantity: &Quantity,
    aim: Aim,
    boxes: usize,
    work: &Work,
) -> Result<Outcome, Reason> {
    let level = if let Aim::AtMost(level) = aim { level } else { f64::NEG_INFINITY };
    let back = if let Locus::Face(face) = locus { Some(region.faces[face].1.negated()) } else { None };
    let mut bisection = Bisection { region, quantity, back, aim, level, work };
    let box_cost = (2 * quantity.cost() + BOX_COST) as u64;
    work.spend(box_cost + (region.sides.len() + region.faces.len()) as u64)?;
    let mut pending = Vec::from_iter(bisection.root(locus));
    let mut count = 0;
    while let Some(mut part) = pending.pop() {
        work.spend(box_cost)?;
        (count, part.depth) = (count + 1, part.depth + 1);
        let is_last = count >= boxes || part.depth >= DEPTH;
        match bisection.examine(&mut part, is_last)? {
            Fate::Settled => {}
            Fate::Narrowed => pending.push(part),
            Fate::Open(_, _, bound) if is_last => match aim {
                Aim::Within(_) if bound.is_finite() => bisection.level = bisection.level.max(bound),
                _ => return Ok(Err(part.sides)),
            },
            Fate::Open(variable, is_upper_first, _) => {
                let [lower, upper] = halves(part.sides[variable]);
                for half in if is_upper_first { [lower, upper] } else { [upper, lower] } {
                    part.sides[variable] = half;
                    pending.push(part.clone());
                }
            }
        }
    }
    Ok(Ok(bisection.level))
}

impl Bisection<'_> {
    /// A box that holds the locus, unless that is plainly empty.
    fn root(&self, locus: Locus) -> Option<Part> {
        let mut sides = self.region.sides.clone();
        if let Locus::Slice(variable, slice) = locus {
            if slice.high() < sides[variable].low() || slice.low() > sides[variable].high() {
                return None;
            }
            sides[variable] = sides[variable].intersection(slice);
        }
        Some(Part { faces: (0..self.region.faces.len()).collect(), sides, depth: 0, is_enclosed: false })
    }

    /// Narrows a box by all its rows together, since one at a time they say little about where an oblique face ends.
    fn enclose_rows(&self, part: &mut Part, rows: &[Row]) -> Result<Effect, Reason> {
        let mut is_tied = vec![false; part.sides.len()];
        let faces = part.faces.iter().map(|&face| &self.region.faces[face].1).chain(&self.back);
        faces.flat_map(RoundedFace::ties).for_each(|i| is_tied[i] = true);
        if !is_tied.contains(&true) {
            return Ok(Effect::Holds(0.0));
        }
        let (program, mut objective) = (program(rows, &part.sides), vec![0.0; is_tied.len()]);
        for (i, sign) in (0..is_tied.len()).filter(|&i| is_tied[i]).flat_map(|i| [(i, -1.0), (i, 1.0)]) {
            objective[i] = sign;
            let solution = program.solve(&objective);
            objective[i] = 0.0;
            self.work.spend((solution.cost + objective.len() * (solution.multipliers.len() + 2)) as u64)?;
            let implied = Row::combined(&objective, 0.0, rows, &solution.multipliers, &part.sides);
            if implied.narrow(&mut part.sides) == Effect::Excludes {
                return Ok(Effect::Excludes);
            }
        }
        Ok(Effect::Cuts)
    }

    /// Narrows a box by its faces, and gives the rows that still cut it, unless it is shown to miss the locus.
    fn relax(&self, part: &mut Part) -> Result<Option<Vec<Row>>, Reason> {
        let (mut rows, mut kept) = (Vec::with_capacity(part.faces.len() + 1), Vec::with_capacity(part.faces.len()));
        let own = || part.faces.iter().map(|&face| (Some(face), &self.region.faces[face].1));
        self.work.spend(own().map(|(_, face)| face.cost() + part.sides.len()).sum::<usize>() as u64)?;
        for (number, face) in self.back.iter().map(|back| (None, back)).chain(own()) {
            let row = face.row(self.region.clock.variable, &part.sides);
            match row.narrow(&mut part.sides) {
                Effect::Excludes => return Ok(None),
                // The face itself may still cut the box.
                Effect::Holds(spare) => kept.extend(number.filter(|_| spare < row.loss)),
                Effect::Cuts => {
                    kept.extend(number);
                    rows.push(row);
                }
            }
        }
        part.faces = kept;
        for ball in &self.region.balls {
            let row = ball.tangent(part.sides.len(), |i, axis| part.sides[i].middle() - axis.middle.middle());
            if row.narrow(&mut part.sides) == Effect::Excludes {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }

    fn examine(&mut self, part: &mut Part, is_last: bool) -> Result<Fate, Reason> {
        let Some(mut rows) = self.relax(part)? else { return Ok(Fate::Settled) };
        if part.is_enclosed {
            match self.enclose_rows(part, &rows)? {
                Effect::Excludes => return Ok(Fate::Settled),
                Effect::Holds(_) => {}
                Effect::Cuts => match self.relax(part)? {
                    Some(tighter) => rows = tighter,
                    None => return Ok(Fate::Settled),
                },
            }
        }
        let (clock, sides) = (&self.region.clock, &mut part.sides);
        let mut enclosure = self.quantity.enclose(clock, sides);
        if enclosure.range.high() <= self.level {
            return Ok(Fate::Settled);
        }
        self.quantity.differentiate(clock, sides, &mut enclosure);
        let Enclosure { range, gradient, .. } = &enclosure;
        if matches!(self.aim, Aim::Lipschitz(states) if range.is_defined() && gradient[..states].iter().all(|slope| slope.is_defined()))
        {
            return Ok(Fate::Settled);
        }

        let mut guess: Vec<f64> = gradient.iter().map(|slope| slope.middle()).collect();
        guess[clock.variable] = self.quantity.guess_by_s(clock, sides, &enclosure);
        guess.iter_mut().filter(|slope| !slope.is_finite()).for_each(|slope| *slope = 0.0);
        let free = self.region.balls.iter().position(|ball| self.is_free(ball, &rows, sides, &enclosure));
        let others = || self.region.balls.iter().enumerate().filter(|(k, _)| Some(*k) != free).map(|(_, ball)| ball);
        rows.extend(others().map(|ball| ball.tangent(sides.len(), |i, _| guess[i])));
        let free = free.map(|k| &self.region.balls[k]);
        let program = program(&rows, sides);
        let first = program.solve(&guess);
        self.work.spend((first.cost + sides.len() * (rows.len() + 20)) as u64)?;
        if first.point.is_none()
            && Row::combined(&vec![0.0; sides.len()], 0.0, &rows, &first.multipliers, sides).slack(sides).0 < 0.0
        {
            return Ok(Fate::Settled);
        }
        let mut pull = vec![0.0; sides.len()];
        for &(row, multiplier) in &first.multipliers {
            pull.iter_mut().zip(&rows[row].normal).for_each(|(pull, entry)| *pull += multiplier * entry);
        }
        let inside = |i: usize, slope: Interval| {
            let side = &sides[i];
            let wanted = match (&first.point, self.aim) {
                (None, _) => f64::NAN,
                (Some(point), Aim::Within(_)) => point[i],
                // Baumann's centre, for the gradient that the rows leave.
                _ => side.low() + width(*side) * (slope.high() - pull[i]) / width(slope),
            };
            Interval::point(if wanted.is_nan() { middle(*side) } else { wanted.max(side.low()).min(side.high()) })
        };
        let on_line = |i: usize| if i == clock.variable { sides[i] } else { inside(i, gradient[i]) };
        let mut center: Vec<Interval> = (0..sides.len()).map(on_line).collect();
        free.inspect(|ball| ball.put_furthest(&guess, sides, &mut center));
        let mut at_center =
            self.quantity.center(clock, &mut center, &mut enclosure, |slope| inside(clock.variable, slope));
        if let Aim::Within(tolerance) = self.aim {
            self.level = self.level.max(at_center.low() + tolerance);
        }

        // A free ball adds a constant, and its variables then count for nothing.
        let beyond = free.map_or(Interval::ZERO, |ball| ball.beyond(&enclosure.gradient, &center));
        at_center = at_center + beyond;
        for i in free.into_iter().flat_map(Ball::variables) {
            (enclosure.gradient[i], enclosure.drifts[i]) = (Interval::ZERO, 0.0);
        }
        let Enclosure { range, gradient, drifts, .. } = &enclosure;
        let majorant = majorant(at_center.if_defined(*range), gradient, &center, sides);
        let Some((slopes, constant)) = majorant.filter(|_| !matches!(self.aim, Aim::Lipschitz(_))) else {
            part.is_enclosed = true;
            let is_settled = !matches!(self.aim, Aim::Lipschitz(_)) && range.high() <= self.level;
            return Ok(if is_settled { Fate::Settled } else { Fate::Open(self.least_cut(sides), false, range.high()) });
        };
        let needed = (Interval::point(self.level) - constant).low();
        if Row::combined(&slopes, needed, &rows, &first.multipliers, sides).slack(sides).0 <= 0.0 {
            return Ok(Fate::Settled);
        }
        let second = program.solve(&slopes);
        self.work.spend(second.cost as u64)?;
        let dual = Row::combined(&slopes, needed, &rows, &second.multipliers, sides);
        let excess = dual.slack(sides).0;
        if excess <= 0.0 || range.high() <= self.level {
            return Ok(Fate::Settled);
        }
        let bound = range.high().min((Interval::point(excess) + self.level).high());

        let error = |i: usize, sides: &[Interval]| {
            if width(sides[i]) > 0.0 { width(gradient[i]) * width(sides[i]) } else { 0.0 }
        };
        let loss: f64 = second.multipliers.iter().map(|&(row, multiplier)| multiplier * rows[row].loss).sum();
        let before = sides.clone();
        // A point above the level leaves each row at most the slack that its multiplier turns into the excess.
        let reversed =
            second.multipliers.iter().filter(|(_, multiplier)| *multiplier > 0.0).map(|&(row, multiplier)| Row {
                normal: rows[row].normal.iter().map(|entry| -entry).collect(),
                offset: (Interval::point(excess) / multiplier - rows[row].offset).high(),
                loss: 0.0,
            });
        let above = Row { normal: slopes.iter().map(|slope| -slope).collect(), offset: -needed, loss: 0.0 };
        if [dual, above].into_iter().chain(reversed).any(|row| row.narrow(sides) == Effect::Excludes) {
            return Ok(Fate::Settled);
        }
        let score = |i: usize, sides: &[Interval]| match i == clock.variable && width(sides[i]) > 0.0 {
            true => {
                let drift: f64 = drifts.iter().zip(sides).map(|(drift, side)| drift * width(*side)).sum();
                error(i, sides) + (drift + 2.0 * loss + 4.0 * beyond.high()) * width(sides[i]) / width(before[i])
            }
            false => error(i, sides),
        };
        let total = |sides: &[Interval]| (0..sides.len()).map(|i| score(i, sides)).sum::<f64>();
        let by_states = |i: usize| (error(i, sides) - drifts[i] * width(sides[i])) * f64::from(i != clock.variable);
        let is_wide = !part.is_enclosed && (0..sides.len()).map(by_states).sum::<f64>() > 0.5 * total(sides);
        part.is_enclosed |= is_wide;
        if !is_last && (is_wide || total(sides) < 0.7 * total(&before)) {
            return Ok(Fate::Narrowed);
        }
        let worst = (0..sides.len()).max_by(|&a, &b| score(a, sides).total_cmp(&score(b, sides))).unwrap_or(0);
        // The gradient does not show what a `Branch` or a ball costs.
        let is_hidden = enclosure.is_branched || others().next().is_some();
        let is_blind = score(worst, sides) == 0.0 || (is_hidden && part.depth.is_multiple_of(3));
        let variable = if is_blind { self.least_cut(sides) } else { worst };
        part.is_enclosed |= variable != clock.variable;
        Ok(Fate::Open(variable, center[variable].low() > sides[variable].middle(), bound))
    }

    /// Whether a ball is whole and untied, and the quantity's derivatives by its variables vary with `s` alone.
    fn is_free(&self, ball: &Ball, rows: &[Row], sides: &[Interval], enclosure: &Enclosure) -> bool {
        let size: f64 = ball.variables().map(|i| enclosure.gradient[i].magnitude()).sum();
        ball.variables().all(|i| {
            sides[i] == self.region.sides[i]
                && rows.iter().all(|row| row.normal[i] == 0.0)
                && width(enclosure.gradient[i]) <= enclosure.drifts[i] + 1e-9 * size
        })
    }

    /// Of the variables that may matter, the one that has the largest share of its first width.
    fn least_cut(&self, sides: &[Interval]) -> usize {
        let Region { clock, balls, .. } = self.region;
        let matters =
            |&i: &usize| self.quantity.is_curved_in(i, clock) || balls.iter().any(|ball| ball.variables().contains(&i));
        let share = |i: usize| width(sides[i]) / width(self.region.sides[i]).max(f64::MIN_POSITIVE);
        (0..sides.len()).filter(matters).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or(0)
    }
}

/// Slopes and a constant, such that `slopes · x + constant` is at least `value + gradient · (x - center)` in a box.
/// The upper end of each product is convex in its variable, so a line that is above it at both ends is above it.
fn majorant(
    value: Interval,
    gradient: &[Interval],
    center: &[Interval],
    sides: &[Interval],
) -> Option<(Vec<f64>, f64)> {
    let (mut slopes, mut constant) = (vec![0.0; sides.len()], value);
    for (i, side) in sides.iter().enumerate().filter(|&(i, side)| width(*side) != 0.0 && gradient[i] != Interval::ZERO)
    {
        let ends = [side.low(), side.high()].map(Interval::point);
        let [left, right] = ends.map(|end| Interval::point((gradient[i] * (end - center[i])).high()));
        slopes[i] = (right.high() - left.high()) / width(*side);
        constant = constant + (left - ends[0] * slopes[i]).max(right - ends[1] * slopes[i]);
    }
    constant.is_defined().then_some((slopes, constant.high()))
}

//! Finds the centre of a step: a polynomial that all but solves the equations, for every value of the symbols.

use super::Stumble;
use super::newton::{Residual, Solver, nodes};
use super::rounds::{MAX_DIGITS, MAX_ROUNDS, Rounds};
use crate::arith::chebyshev::Poly;
use crate::certificate::polynomial::Family;
use crate::check::polynomial::clock::Place;
use crate::check::polynomial::inequality::rows;
use crate::check::polynomial::linear::Linear;
use crate::check::polynomial::section::Coefficients;
use crate::check::polynomial::step::{Motion, defect};
use crate::check::polynomial::values::{Site, Values, share};
use crate::search::polynomial::floats::{at_time, in_time};
use crate::search::polynomial::pack::Table;
use crate::simulation::Matrix;

/// The degree in time. The square of such a polynomial all but fits in the 15 degrees that the checker keeps.
pub const DEGREE: usize = 8;
/// The rounds after which the Jacobian is found anew. Later corrections are too small to change it.
const JACOBIAN_ROUNDS: usize = 3;
/// The binary digits of a first round, and of a Jacobian that only guides Newton's method.
const ROUGH_DIGITS: u8 = 9;
/// The share of the budget that packing may use.
const PACKING_SHARE: f64 = 0.3;
/// A residual that has stopped falling is accepted within this many budgets.
const STALLED: f64 = 2.5;

/// The centre of a step, and the equations along it.
#[derive(Clone, Debug)]
pub struct Course {
    pub place: Place,
    pub precision: [u8; 2],
    pub kinks: Vec<[f64; 2]>,
    pub family: Family,
    pub last: Vec<Poly>,
    pub defect: Vec<Poly>,
    pub linear: Linear,
    /// The factor by which the next step may be longer.
    pub stretch: f64,
}

impl Course {
    /// Makes the linear forms at least this exact.
    pub fn sharpen(&mut self, site: Site, digits: u8) {
        if digits > self.precision[1] {
            let values = std::mem::take(&mut self.linear.values);
            self.linear = Linear::new(site, site.place.tape(site.system), values, share(digits));
            self.precision[1] = digits;
        }
    }
}

/// The mean over the symbols of the Jacobian, at these times of the step.
pub fn jacobians(site: Site, linear: &Linear, times: &[f64]) -> Vec<Matrix> {
    let rows = rows(site.place.tape(site.system), linear);
    let mut jacobians = vec![Matrix::zeros(rows.len(), rows.len()); times.len()];
    for (i, row) in rows.iter().enumerate() {
        for (j, entry) in *row {
            let curve = in_time(entry);
            jacobians.iter_mut().zip(times).for_each(|(jacobian, &s)| jacobian[(i, *j)] = at_time(&curve, s));
        }
    }
    jacobians
}

/// A step's centre from `first`, with a defect of about `budgets` at most. `digits` is a guess at the precision
/// that this needs, and is mended.
pub fn solve(
    site: Site,
    first: &[Poly],
    budgets: &[f64],
    kinks: &[[f64; 2]],
    digits: &mut f64,
) -> Result<Course, Stumble> {
    let (tape, is_jump) = (site.place.tape(site.system), site.place.jump.is_some());
    let (degree, unit) = if is_jump { (1, 1.0) } else { (DEGREE, 0.5 * site.place.length.middle()) };
    let budgets: Vec<f64> =
        budgets.iter().zip(first).map(|(budget, first)| budget.max(1e-13 * first.bound())).collect();
    let (mut table, mut solver, mut rounds) =
        (Table::of(first, degree), Solver::direct(first.len(), degree), Rounds::new(1.0, degree));
    for round in 0..MAX_ROUNDS {
        let used = if round == 0 && !is_jump { ROUGH_DIGITS } else { rounds.digits(*digits) };
        let family = table.pack(&solver.prices(&budgets, PACKING_SHARE * rounds.coarseness));
        let center = Motion::read(site, first, &family, site.cell.symbols).map_err(|_| Stumble::Undefined)?;
        let values = Values::new(site, tape, &center.during, kinks, share(used)).map_err(|_| Stumble::Undefined)?;
        let defect = defect(site, &values, &center);
        let residual = Residual::of(&defect, unit, &budgets, degree);
        let review = rounds.review(residual);
        *digits = (*digits + review.lacking).clamp(ROUGH_DIGITS.into(), MAX_DIGITS);
        if residual.total <= if review.is_stalled { STALLED } else { 1.0 } {
            let last = Coefficients::read(&family, first.len(), site.cell.symbols, site.meter)
                .map_err(|_| Stumble::Undefined)?;
            // Newton's method converges at a rate that goes with the length.
            let stretch = residual.stretch(degree).min(if round > 14 {
                0.8
            } else if round > 10 {
                1.1
            } else {
                2.0
            });
            let (place, linear) = (*site.place, Linear::new(site, tape, values, share(ROUGH_DIGITS)));
            let (precision, kinks, last) = ([used, ROUGH_DIGITS], kinks.to_vec(), last.last(site.meter));
            return Ok(Course { place, precision, kinks, family, last, defect, linear, stretch });
        }
        review.stumble.map_or(Ok(()), Err)?;
        if !is_jump && round < JACOBIAN_ROUNDS {
            let linear = Linear::new(site, tape, values, share(ROUGH_DIGITS));
            let mut drifts = jacobians(site, &linear, &nodes(degree).collect::<Vec<_>>());
            drifts.iter_mut().for_each(|drift| *drift *= unit);
            solver = Solver::new(&drifts, &budgets).ok_or(Stumble::Long(0.5))?;
        }
        solver.correct(&mut table, &defect, unit);
    }
    Err(Stumble::Long(0.5))
}

//! Corrects the first centre of the cycle, where the fit to the samples does not repeat well enough.
//!
//! A lap gives the polynomial `r` by which the centre fails to repeat, and Newton's method adds `(I - M)^-1 r`. That inverse
//! need only be rough, so the samples do not limit the centre's terms.

use super::fit::fit;
use super::ground::{Ground, Stored, center_budgets};
use super::lap::{Lap, mismatch};
use crate::arith::chebyshev::{Meter, Poly, Sum};
use crate::search::polynomial::job::Miss;
use crate::search::polynomial::pack::Table;
use crate::search::polynomial::step::STEP_WORK;
use crate::search::polynomial::step::aim::Tolerance;
use crate::simulation::Matrix;

const MAX_ROUNDS: usize = 3;
/// A mismatch widens the cycle by about twice its size over the share that a lap takes away. That may be this many tolerances.
const TOLERANCES: f64 = 12.0;
/// A round must leave less than this share of the mismatch.
const GAIN: f64 = 0.6;
/// The share of a mismatch that the fitted inverse may leave, at any sample.
const ROUGHNESS: f64 = 0.1;
/// The share of the mismatch that is aimed for that packing the centre may add.
const PACKING_SHARE: f64 = 0.1;

/// `(I - M)^-1` in the states' own coordinates, row by row.
fn inverse(ground: &Ground) -> Result<Vec<Poly>, Miss> {
    let (states, gaps) = (ground.states(), ground.each(|j| ground.identity() - &ground.maps[j]));
    let inverses: Vec<Matrix> =
        gaps.iter().map(|gap| gap.clone().try_inverse()).collect::<Option<_>>().ok_or(Miss::Open)?;
    let values = Matrix::from_fn(gaps.len(), states * states, |j, k| inverses[j][k]);
    let at = |values: &Matrix, row: usize| Matrix::from_iterator(states, states, values.row(row).iter().copied());
    let is_good =
        |fitted: &Matrix| (0..gaps.len()).all(|j| (&gaps[j] * at(fitted, j) - ground.identity()).norm() < ROUGHNESS);
    let found = fit(ground.samples, &values, usize::MAX, is_good);
    let parts: Vec<Matrix> =
        (0..found.terms.len()).map(|row| &ground.outward * at(&found.coefficients, row) * &ground.inward).collect();
    let entry = |k: usize| {
        Poly::exact(
            found.terms.iter().zip(&parts).map(|(&term, part)| (term, part[(k / states, k % states)])).collect(),
        )
    };
    Ok((0..states * states).map(entry).collect())
}

fn corrected(ground: &Ground, inverse: &[Poly], last: &[Poly], allowed: f64) -> Result<Stored, Miss> {
    let (first, budgets) = (&ground.center.polys, center_budgets(ground.guide, allowed));
    let center = |meter: &Meter| -> Vec<Poly> {
        let residuals: Vec<Poly> = last.iter().zip(first).map(|(last, first)| last.plus(-1.0, first, meter)).collect();
        let state = |((row, first), budget): ((&[Poly], &Poly), &f64)| {
            let mut sum = Sum::new(meter);
            row.iter()
                .zip(&residuals)
                .fold(sum.scaled(1.0, first), |sum, (a, b)| sum.product(a, b, 1e-4 * budget))
                .finish()
        };
        inverse.chunks(first.len()).zip(first).zip(&budgets).map(state).collect()
    };
    let table = Table::of(&ground.job.metered(STEP_WORK, center)?, 1);
    Stored::pack(ground.job, ground.cell.constant_symbols, table, &budgets)
}

/// Leaves the ground with the best centre found, and gives a lap about it from the shape `guess`.
pub fn recenter(ground: &mut Ground, tolerance: Tolerance, guess: &Matrix) -> Result<Lap, Miss> {
    let allowed = 0.5 * TOLERANCES * tolerance.at(guess.trace().sqrt()) * ground.loss;
    let measured = |ground: &Ground| {
        let lap = Lap::guessed(ground, tolerance, guess, Vec::new())?;
        Ok((mismatch(ground, &lap.last()?.center)?.trace().sqrt(), lap))
    };
    let (mut size, mut lap) = measured(ground)?;
    if size <= allowed {
        return Ok(lap);
    }
    let inverse = inverse(ground)?;
    for _ in 0..MAX_ROUNDS {
        let center = corrected(ground, &inverse, &lap.last()?.center, PACKING_SHARE * allowed)?;
        let (old, before) = (std::mem::replace(&mut ground.center, center), size);
        match measured(ground) {
            Ok(better) if better.0 < size => (size, lap) = better,
            Err(miss @ (Miss::Late | Miss::Spent)) => return Err(miss),
            _ => ground.center = old,
        }
        if size <= allowed || size > GAIN * before {
            break;
        }
    }
    Ok(lap)
}

//! Finds the weight with which the checker sees one section inside another.

use super::floats::{inverse, matrix, ratio, vector};
use super::job::{Job, Miss};
use crate::arith::chebyshev::Poly;
use crate::certificate::polynomial::Join;
use crate::check::polynomial::inequality::lies_in;
use crate::check::polynomial::section::Section;
use crate::search::rounding::to_digits;
use crate::simulation::{Chance, Matrix};

/// The most work for one test of a matrix, after floats have said that it should pass.
pub const TEST_WORK: u64 = 120_000_000;
/// How many corners of the symbols are tried in floats.
const CORNERS: usize = 24;
/// The least weight. The checker's bound on a small distance is looser than the distance seen in floats.
const LEAST_WEIGHT: f64 = 2e-3;

/// The middle and some corners of the cube of the symbols, each after a 0 for time.
pub fn probes(symbols: usize) -> Vec<Vec<f64>> {
    let (all, mut chance) = (1_usize << symbols, Chance(1));
    let mut corner = |k: usize| -> Vec<f64> {
        let mut is_high = |symbol: usize| if all <= CORNERS { k >> symbol & 1 == 1 } else { chance.share() > 0.5 };
        [0.0].into_iter().chain((0..symbols).map(|symbol| if is_high(symbol) { 1.0 } else { -1.0 })).collect()
    };
    (0..all.min(CORNERS)).map(&mut corner).chain([vec![0.0; symbols + 1]]).collect()
}

/// The join with this weight, if the checker accepts it. `margin` is about the share of `outer` that is to spare.
pub fn with_weight(
    job: Job,
    [inner, outer]: [&Section; 2],
    fill: f64,
    weight: f64,
    margin: f64,
) -> Result<Option<Join>, Miss> {
    let shape = matrix(&outer.shape, Poly::mean);
    let Some(inverse) = inverse(&shape) else { return Ok(None) };
    let condition = shape.diagonal().component_mul(&inverse.diagonal()).max();
    let join = Join { weight: to_digits(weight, 3), precision: ((condition / margin).log2() + 11.0) as u8 };
    Ok(job.metered(TEST_WORK, |meter| lies_in(inner, outer, fill, join, meter))?.then_some(join))
}

/// The best weight at the probes, and the factor by which `outer` would then have to grow there.
pub fn foresee([inner, outer]: [&Section; 2], probes: &[Vec<f64>]) -> (f64, f64) {
    let parts = |point: &Vec<f64>| -> [Matrix; 3] {
        let at = |poly: &Poly| poly.estimate(point);
        let distance = vector(&inner.center, at) - vector(&outer.center, at);
        [&distance * distance.transpose(), matrix(&inner.shape, at), matrix(&outer.shape, at)]
    };
    let parts: Vec<[Matrix; 3]> = probes.iter().map(parts).collect();
    let sizes =
        parts.iter().map(|[distance, own, outer]| [distance, own].map(|part| ratio(part, outer).max(0.0).sqrt()));
    let [distance, own] = sizes.max_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1]))).unwrap_or([1.0; 2]);
    // Any room that is left goes to both parts alike.
    let spare = 0.5 * (1.0 - distance - own).max(0.0);
    let weight = ((distance + spare) / (distance + own + 2.0 * spare)).clamp(LEAST_WEIGHT, 1.0 - LEAST_WEIGHT);
    let needed = parts.iter().map(|[distance, own, outer]| ratio(&(distance / weight + own / (1.0 - weight)), outer));
    (weight, needed.fold(0.0, crate::arith::larger).sqrt())
}

/// A join that puts `inner` in `outer`, if one is found.
pub fn find(job: Job, sections: [&Section; 2], symbols: usize) -> Result<Option<Join>, Miss> {
    let (weight, needed) = foresee(sections, &probes(symbols));
    if needed < 0.998 { with_weight(job, sections, 1.0, weight, 1.0 - needed) } else { Ok(None) }
}

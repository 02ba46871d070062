//! The cycle, simulated at some values of the constants.

use rayon::prelude::*;

use crate::certificate::Span;
use crate::search::polynomial::guide::STRIDE_WORK;
use crate::search::polynomial::job::{Job, Miss};
use crate::search::polynomial::symbols::Symbols;
use crate::simulation::linalg::{fixed_point, in_units, spectral_radius};
use crate::simulation::{Chance, Integrator, Matrix, Orbit, Vector};

/// How many samples there are, by the number of constants. A fit may use about half as many terms.
const COUNTS: [usize; 8] = [1, 24, 64, 120, 200, 300, 420, 560];
/// Where the constants' variations add up to less than this, there are fewer in proportion, down to this share.
const WIDE: f64 = 1.0;
const FEWEST: f64 = 0.2;
const MAX_CORNERS: usize = 64;
const MAX_ROUNDS: usize = 40;
/// As shares of each state's size: the longest move of Newton's method, and the one that is its last.
const LONGEST_MOVE: f64 = 0.4;
const LAST_MOVE: f64 = 1e-5;

#[derive(Clone, Debug)]
pub struct Sample {
    /// A 0 for time, and then the symbols.
    pub point: Vec<f64>,
    /// The cycle's first state, and the derivative of a lap there.
    pub start: Vector,
    pub monodromy: Matrix,
    /// The negated logarithm of the largest multiplier. It is above 0.
    pub decay: f64,
}

fn settle(job: Job, symbols: &Symbols, orbit: &Orbit, point: Vec<f64>, mut state: Vector) -> Result<Sample, Miss> {
    let (system, states) = (job.system, state.len());
    let simulated = symbols.simulated(system, &point[1..]);
    let mut sizes = orbit.magnitudes.clone();
    for _ in 0..MAX_ROUNDS {
        let (mut integrator, mut strides) = (Integrator::new(system, state.clone()), Vec::new());
        integrator.magnitudes = integrator.magnitudes.sup(&sizes);
        for segment in (0..orbit.periods).flat_map(|_| 0..system.segments.len()) {
            integrator.advance(Span(segment, 0.0, 1.0), &simulated, &mut strides).map_err(|_| Miss::NoCycle)?;
        }
        job.spend(STRIDE_WORK * (strides.len() * states * states) as u64)?;
        let monodromy =
            strides.iter().fold(Matrix::identity(states, states), |product, next| &next.transition * product);
        let (decay, residual) = (-spectral_radius(&monodromy).ln(), &integrator.state - &state);
        sizes = integrator.magnitudes;
        // Where the lap does not contract, Newton's method would head for a cycle that repels.
        let Some(step) = fixed_point(&monodromy, &residual).filter(|_| decay > 1e-10) else {
            state = integrator.state;
            continue;
        };
        let moved = step.zip_map(&sizes, |step, size| step / (size + 1e-300)).amax();
        state += step * (LONGEST_MOVE / moved).min(1.0);
        if moved < LAST_MOVE {
            return Ok(Sample { point, start: state, monodromy, decay });
        }
    }
    Err(Miss::NoCycle)
}

/// The middle, then both ends of each symbol, then corners, and then points spread as Chebyshev's nodes are.
pub fn samples(job: Job, symbols: &Symbols, orbit: &Orbit) -> Result<Vec<Sample>, Miss> {
    let count = symbols.constants.len();
    let point =
        |value: &mut dyn FnMut(usize) -> f64| -> Vec<f64> { [0.0].into_iter().chain((0..count).map(value)).collect() };
    let middle = settle(job, symbols, orbit, point(&mut |_| 0.0), orbit.strides[0].start.clone())?;
    let end = |k: usize| point(&mut |symbol| if symbol == k / 2 { [-1.0, 1.0][k % 2] } else { 0.0 });
    let ends = (0..2 * count).into_par_iter().map(|k| settle(job, symbols, orbit, end(k), middle.start.clone()));
    let ends: Vec<Sample> = ends.collect::<Result<_, _>>()?;

    let variation: f64 = (0..count).map(|k| variation(&middle, &ends[2 * k..], &orbit.magnitudes)).sum();
    let wanted = COUNTS[count.min(COUNTS.len() - 1)] as f64 * (variation / WIDE).clamp(FEWEST, 1.0);
    let (wanted, most_corners) = ((wanted as usize).max(1 + 8 * count), MAX_CORNERS.min(4 + wanted as usize / 4));
    let (mut chance, corners) = (Chance(0), if count > 1 { 1 << count } else { 0 });
    let mut points: Vec<Vec<f64>> = Vec::new();
    for k in 0..corners.min(most_corners) {
        let mut is_high =
            |symbol: usize| if corners <= most_corners { k >> symbol & 1 == 1 } else { chance.share() > 0.5 };
        points.push(point(&mut |symbol| if is_high(symbol) { 1.0 } else { -1.0 }));
    }
    // Multiples of the powers of this number's inverse fill a cube evenly (Roberts' sequence).
    let root = (0..50).fold(2.0_f64, |root, _| (1.0 + root).powf(1.0 / (count + 1) as f64));
    for k in 1..wanted.saturating_sub(ends.len() + points.len()) {
        let share = |symbol: usize| (0.5 + k as f64 * root.powi(-1 - symbol as i32)).fract();
        points.push(point(&mut |symbol| (std::f64::consts::PI * share(symbol)).cos()));
    }
    let sample = |point: Vec<f64>| {
        let shift =
            |k: usize| (&ends[2 * k + usize::from(point[k + 1] > 0.0)].start - &middle.start) * point[k + 1].abs();
        let guess = (0..count).map(shift).fold(middle.start.clone(), |sum, shift| sum + shift);
        match settle(job, symbols, orbit, point.clone(), guess) {
            Err(Miss::NoCycle) => settle(job, symbols, orbit, point, middle.start.clone()),
            found => found,
        }
    };
    let others: Vec<Sample> = points.into_par_iter().map(sample).collect::<Result<_, _>>()?;
    Ok([middle].into_iter().chain(ends).chain(others).collect())
}

/// How much the first two of `ends` differ in how a lap moves a deviation, and how much the cycle bends between them.
fn variation(middle: &Sample, ends: &[Sample], sizes: &Vector) -> f64 {
    let (low, high, sizes) = (&ends[0], &ends[1], sizes.add_scalar(1e-300));
    let in_sizes = |matrix: Matrix| in_units(&matrix, &sizes).norm();
    let moving = in_sizes(&middle.monodromy - Matrix::identity(sizes.len(), sizes.len()));
    let bend = (&low.start + &high.start - &middle.start * 2.0).component_div(&sizes).norm();
    let decays = (low.decay.min(30.0) / high.decay.min(30.0)).ln().abs();
    decays + 0.5 * in_sizes(&low.monodromy - &high.monodromy) / moving + bend
}

/// The symbol that varies most. A mere shift of the cycle counts too, since remainders are bounded across it.
pub fn most_to_blame(samples: &[Sample], sizes: &Vector) -> Option<usize> {
    let shift = |k: usize| {
        (&samples[1 + 2 * k].start - &samples[2 + 2 * k].start).component_div(&sizes.add_scalar(1e-300)).norm()
    };
    let blame = |k: usize| variation(&samples[0], &samples[1 + 2 * k..], sizes) + 0.5 * shift(k);
    (0..samples[0].point.len() - 1).max_by(|&a, &b| blame(a).total_cmp(&blame(b)))
}

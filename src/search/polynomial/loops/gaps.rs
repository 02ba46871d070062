//! Finds a tube of gaps that shrinks in each lap of a loop.

use super::close::Closed;
use super::ground::{Ground, Stored, largest_size};
use super::lap::{Plans, added};
use crate::arith::chebyshev::Poly;
use crate::arith::{Interval, larger};
use crate::certificate::polynomial::Gaps;
use crate::check::polynomial::inequality::is_within;
use crate::check::polynomial::values::Site;
use crate::search::polynomial::floats::{map_eigenvalues, matrix, ratio};
use crate::search::polynomial::job::Miss;
use crate::search::polynomial::join::TEST_WORK;
use crate::search::polynomial::pack::Table;
use crate::search::polynomial::step::Stride;
use crate::search::polynomial::step::aim::Tolerance;
use crate::search::polynomial::step::center::jacobians;
use crate::search::polynomial::step::shape::{self, Request, Shaped};
use crate::search::rounding::to_quantum;
use crate::simulation::Matrix;
use crate::simulation::linalg::{congruence, frame, steady_shape};

const MAX_LAPS: usize = 5;
/// The slack of the gaps, as a share of their size. It costs about twice that share of the guide's rate.
const SLACK: f64 = 0.06;
/// Gaps are not followed below this share of their first size.
const SMALLEST: f64 = 0.1;
/// A contraction is good enough if it has this share of the true decay, or of `ln 4`.
const GOOD_SHARE: f64 = 0.25;
/// The steps are the loop's, and may be too long for a gap that dies fast. For each try at a step: the most by which the
/// shape may shrink in it, as a logarithm, and the multiple of the usual slack that is added.
const BRAKES: [[f64; 2]; 4] = [[f64::INFINITY, 0.0], [2.0, 0.5], [0.5, 4.0], [0.0, 30.0]];

pub struct Shrinking {
    pub stored: Gaps,
    pub first: Vec<Poly>,
}

/// The slack that stops a shape from shrinking by more than `most`, in any direction.
fn brake(site: Site, stride: &Stride, shape: &Matrix, most: f64) -> Option<Matrix> {
    let (factor, whiten) = frame(shape)?;
    let drift = whiten * &jacobians(site, &stride.course.linear, &[0.0])[0] * &factor;
    let fastest = most / site.place.length.middle();
    Some(congruence(&factor, &map_eigenvalues(&(&drift + drift.transpose()), |rate| (-rate - fastest).max(0.0))?))
}

fn march(
    ground: &Ground,
    strides: &mut [Stride],
    first: &[Poly],
    size: f64,
    plans: Option<&Plans>,
) -> Result<Vec<Shaped>, Miss> {
    let stepper = ground.stepper(Tolerance::new(SLACK * SMALLEST * size, SLACK));
    let (mut all, mut spare) = (Vec::<Shaped>::new(), 4.0);
    for stride in strides {
        let (place, first) = (stride.course.place, all.last().map_or(first, |shaped| &shaped.last));
        let (aim, mean) = (stepper.aim(&place)?, matrix(first, Poly::mean));
        let usual =
            &aim.inverse * (aim.tolerance.at(aim.size(&mean)) * aim.rate * aim.size(&mean) / ground.states() as f64);
        let mut found = None;
        for [most, multiple] in BRAKES {
            let attempt = |site: Site| {
                let brake =
                    (place.jump.is_none() && most.is_finite()).then(|| brake(site, stride, &mean, most)).flatten();
                let extra = brake.map_or(&usual * multiple, |brake| brake + &usual * multiple);
                let request = stepper.request(first, &aim, plans.map(|plans| plans.at(&place)));
                let request =
                    Request { tube: Some(&stride.shaped.remainders), extra: Some(&extra), residual: 1.0, ..request };
                let mut digits = spare;
                shape::solve(site, &mut stride.course, request, &mut digits).ok().inspect(|_| spare = digits)
            };
            found = stepper.at(&place, attempt)?;
            if found.is_some() {
                break;
            }
        }
        all.push(found.ok_or(Miss::Steps)?);
    }
    Ok(all)
}

/// The first of some factors with which the checker sees that `factor^2 outer > inner`.
pub fn first_factor(
    ground: &Ground,
    [inner, outer]: [&[Poly]; 2],
    factors: impl IntoIterator<Item = f64>,
) -> Result<Option<f64>, Miss> {
    for factor in factors {
        if ground
            .job
            .metered(TEST_WORK, |meter| is_within(ground.states(), inner, outer, Interval::point(factor), meter))?
        {
            return Ok(Some(factor));
        }
    }
    Ok(None)
}

pub fn worst_ratio(ground: &Ground, inner: &[Matrix], outer: &[Matrix]) -> f64 {
    ground.each(|j| ratio(&inner[j], &outer[j])).into_iter().fold(0.0, larger)
}

/// A fitted shape, scaled to hold the loop's first, and the factor.
fn holding(ground: &Ground, closed: &Closed, table: &Table, size: f64) -> Result<(Stored, f64), Miss> {
    let margin = SLACK * ground.loss * size * size / ground.states() as f64;
    let unscaled = ground.at_samples(&ground.store(table, 1.0, margin)?.polys);
    let least = worst_ratio(ground, &ground.at_samples(&closed.first.shape), &unscaled);
    for factor in [1.1, 1.5, 4.0].map(|room| room * least).into_iter().filter(|factor| factor.is_finite()) {
        let stored = ground.store(table, factor, margin * factor)?;
        if first_factor(ground, [&closed.first.shape, &stored.polys], [1.0])?.is_some() {
            return Ok((stored, factor));
        }
    }
    Err(Miss::Open)
}

/// The shapes that a lap shrinks by one factor, which is the one that keeps them at this size.
fn next_shape(ground: &Ground, sources: &[Matrix], inflation: f64, size: f64) -> Result<Table, Miss> {
    let steady = |j: usize, log: f64| {
        steady_shape(&(&ground.maps[j] * (0.5 * (inflation - log)).exp()), &(&sources[j] * (-log).exp()))
    };
    let fits =
        |log: f64| ground.slowest.iter().all(|&j| steady(j, log).is_some_and(|shape| shape.trace() < size * size));
    // `log` is the logarithm of the squared factor. It may come out above 0, and the next lap then has better plans.
    let pole = (inflation - 2.0 * ground.decay).max(-10.0);
    let bisect = |(low, high): (f64, f64), _| {
        let middle = (low * high).sqrt();
        if fits(pole + middle) { (low, middle) } else { (middle, high) }
    };
    let room = (0..10).fold((0.05 * ground.loss, 20.0), bisect).1;
    let shapes: Vec<Matrix> =
        ground.each(|j| steady(j, pole + room)).into_iter().collect::<Option<_>>().ok_or(Miss::Open)?;
    let allowed = (pole + room + 0.2 * (pole + room).abs().min(1.0)).exp();
    let is_good = |j: usize, fitted: &Matrix| {
        (fitted * allowed - congruence(&ground.maps[j], fitted) * inflation.exp() - &sources[j]).cholesky().is_some()
    };
    ground.fit_shapes(&shapes, is_good)
}

/// Starts from a multiple of `guess`. A loop's own shape is a good one, since a lap takes it into itself.
pub fn find(ground: &Ground, closed: &mut Closed, guess: &[Poly]) -> Result<Shrinking, Miss> {
    let (mut table, mut size) = (Table::of(guess, 1), largest_size(&ground.at_samples(guess)));
    let (mut best, mut held) = (None::<Shrinking>, None::<Plans>);
    for laps in 1..=MAX_LAPS {
        let (first, factor) = holding(ground, closed, &table, size)?;
        let plans = held.map(|plans| {
            plans
                .map(|plan| crate::search::polynomial::step::plan::Plan { added: &plan.added * factor, ..plan.clone() })
        });
        size *= factor.sqrt();
        let steps = match march(ground, &mut closed.strides, &first.polys, size, plans.as_ref()) {
            Err(Miss::Steps) if best.is_some() => break,
            steps => steps?,
        };
        let last = &steps.last().ok_or(Miss::Steps)?.last;
        let (before, after) = (ground.at_samples(&first.polys), ground.at_samples(last));
        let seen = worst_ratio(ground, &after, &before).sqrt();
        if seen < best.as_ref().map_or(1.0, |best| best.stored.contraction) {
            let factors = [0.9, 0.6, 0.2]
                .map(|share| seen.powf(share))
                .map(|factor| to_quantum(factor, 0.02 * factor.min(1.0 - factor)));
            if let Some(contraction) = first_factor(ground, [last, &first.polys], factors)? {
                let stored = Gaps {
                    start: first.family,
                    steps: steps.iter().map(|step| step.shaping.clone()).collect(),
                    contraction,
                };
                best = Some(Shrinking { stored, first: first.polys });
            }
        }
        let is_good =
            |best: &Shrinking| -best.stored.contraction.ln() > GOOD_SHARE * ground.decay.min(4.0_f64.ln()) || laps > 1;
        if best.as_ref().is_some_and(is_good) {
            break;
        }
        let plans = Plans(
            closed.strides.iter().zip(&steps).map(|(stride, step)| (stride.course.place, step.plan.clone())).collect(),
        );
        // Plans that use up all the decay at this shape will hardly leave any at another.
        if plans.inflation() > (if laps > 1 { 1.6 } else { 3.0 }) * ground.decay
            || (laps > 1 && seen.ln() > if laps > 2 { 0.0 } else { 0.2 * ground.decay })
        {
            break;
        }
        table = next_shape(ground, &added(ground, [&before, &after], plans.inflation())?, plans.inflation(), size)?;
        held = (laps != 2).then_some(plans);
    }
    best.ok_or(Miss::Open)
}

//! Finds a first shape that a lap takes into itself.
//!
//! With its plans held, a lap is nearly an affine map of the shape. So one lap from a guess gives that map at each sample.
//! Its fixed points, with a margin, are fitted by polynomials, and the next lap starts from those.

use super::ground::{Ground, Stored, largest_size};
use super::lap::{Lap, Plans, added, mismatch};
use crate::certificate::polynomial::{self as stored, Join, Loop};
use crate::check::polynomial::section::Section;
use crate::search::polynomial::floats::ratio;
use crate::search::polynomial::job::Miss;
use crate::search::polynomial::join;
use crate::search::polynomial::pack::Table;
use crate::search::polynomial::step::Stride;
use crate::search::polynomial::step::aim::Tolerance;
use crate::search::rounding::to_quantum;
use crate::simulation::Matrix;
use crate::simulation::linalg::{congruence, steady_shape};

const MAX_LAPS: usize = 9;
/// The laps in which the plans may still be chosen anew.
const FREE_LAPS: usize = 4;
/// Plans are held once a lap changes the shape's size by less than this factor.
const SETTLED: f64 = 1.35;
/// The most of the least decay that the plans may use. At 2, the shape would be infinite.
const MOST_INFLATION: f64 = 1.8;
/// The margin is this many tolerances, as a share of the shape's size, within these limits.
const MARGIN: f64 = 2.0;
const MARGINS: [f64; 2] = [0.004, 0.25];
/// The factor by which the margin grows when a lap that should have closed does not.
const WIDENING: f64 = 1.7;

/// What a loop must hold besides its own end.
pub trait Load: Sync {
    type Joins;
    /// Widens the shapes that `maps` keep steady, so that they hold the load and still shrink under them.
    fn widen(&self, maps: &[Matrix], shapes: Vec<Matrix>) -> Result<Vec<Matrix>, Miss>;
    /// Stores the fitted shape, grown until the checker sees that it holds the load.
    fn store(&self, table: &Table, margin: f64) -> Result<(Stored, Self::Joins), Miss>;
}

/// The load of the cycle.
pub struct Nothing<'a>(pub &'a Ground<'a>);

impl Load for Nothing<'_> {
    type Joins = ();

    fn widen(&self, _: &[Matrix], shapes: Vec<Matrix>) -> Result<Vec<Matrix>, Miss> {
        Ok(shapes)
    }

    fn store(&self, table: &Table, margin: f64) -> Result<(Stored, ()), Miss> {
        Ok((self.0.store(table, 1.0, margin)?, ()))
    }
}

/// A loop that closes.
#[derive(Clone)]
pub struct Closed {
    pub shape: Stored,
    pub first: Section,
    pub strides: Vec<Stride>,
    pub fill: f64,
    pub join: Join,
    /// The share of the mean shape's best weights that it has.
    pub caution: f64,
}

impl Closed {
    pub fn stored(&self, ground: &Ground, gaps: Option<stored::Gaps>) -> Loop {
        let start = stored::Section { center: ground.center.family.clone(), shape: self.shape.family.clone() };
        Loop { start, steps: self.strides.iter().map(Stride::stored).collect(), fill: self.fill, join: self.join, gaps }
    }
}

/// The terms on which the next lap is meant to close.
struct Terms {
    fill: f64,
    /// The share of the join that goes to the distance between the centres.
    weight: f64,
    /// The share of the shape that is to spare.
    margin: f64,
}

/// The share of the plans' inflation that makes the widest steady shape least. Plans suit the mean of the shapes, and those
/// that decay slowest may need less.
fn best_share(ground: &Ground, sources: &[Matrix], inflation: f64) -> f64 {
    let widest = |share: f64| {
        let size = |&j: &usize| {
            steady_shape(&(&ground.maps[j] * (0.5 * share * inflation).exp()), &sources[j]).map(|shape| shape.trace())
        };
        ground.slowest.iter().map(|j| size(j).unwrap_or(f64::INFINITY)).fold(0.0, f64::max) / share
    };
    let most = (MOST_INFLATION * ground.decay / inflation).min(1.0);
    let shares = (0..8).map(|k| most * 0.88_f64.powi(k)).map(|share| (widest(share), share));
    shares.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(most, |(_, share)| share)
}

/// Goes on from a first lap.
pub fn close<L: Load>(
    ground: &Ground,
    tolerance: Tolerance,
    mut lap: Lap,
    load: &L,
) -> Result<(Closed, L::Joins), Miss> {
    let (job, loss) = (ground.job, ground.loss);
    let (mut held, mut promised, mut widening) = (None::<Plans>, None::<(Terms, L::Joins)>, 1.0);
    let mut caution = tolerance.caution;
    for laps in 1..=MAX_LAPS {
        let (last, Lap { shape, first, strides }) = (lap.last()?, lap);
        let (before, after) = (ground.at_samples(&first.shape), ground.at_samples(&last.shape));
        let (size, mismatch) = (largest_size(&before), mismatch(ground, &last.center)?);
        if let Some((Terms { fill, weight, margin }, joins)) = promised.take() {
            let worst = ground.each(|j| ratio(&after[j], &before[j])).into_iter().fold(0.0, crate::arith::larger);
            if worst < fill * fill * (1.0 - weight)
                && let Some(join) = join::with_weight(job, [&last, &first], fill, weight, margin * loss)?
            {
                let caution = if held.is_some() { caution } else { tolerance.caution };
                return Ok((Closed { shape, first, strides, fill, join, caution }, joins));
            }
            widening *= if held.is_some() { WIDENING } else { 1.0 };
        }

        let mut plans = Plans(strides.iter().map(|stride| (stride.course.place, stride.shaped.plan.clone())).collect());
        let mut sources = added(ground, [&before, &after], plans.inflation())?;
        let share = best_share(ground, &sources, plans.inflation());
        if share < 1.0 {
            plans = plans.map(|plan| plan.relaxed(share));
            sources.iter_mut().for_each(|source| *source /= share);
        }
        // The join and the margin each take a part of the decay that the plans leave.
        let left = (2.0 * ground.decay - plans.inflation()).min(1.0);
        let margin = ((MARGIN * tolerance.at(size) / size).clamp(MARGINS[0], MARGINS[1]) * widening).min(0.8);
        let weight = (mismatch.trace().sqrt() / size).clamp(1e-4 * left, 0.15 * left);
        let fill = to_quantum(1.0 - 0.1 * margin * left, 0.01 * margin * left);
        let needed = 1.0 / (fill * fill * (1.0 - weight));
        let floor = margin * left * size * size / ground.states() as f64;
        let source = |j: usize, share: f64| {
            (&sources[j] + &mismatch / weight) * (needed * (1.0 + share * margin))
                + ground.identity() * (0.5 * share * floor)
        };
        let factor = |share: f64| (needed * (plans.inflation() + 0.5 * share * margin * left).exp()).sqrt();
        let maps = ground.each(|j| &ground.maps[j] * factor(1.0));
        let steady: Option<Vec<Matrix>> =
            ground.each(|j| steady_shape(&maps[j], &source(j, 1.0))).into_iter().collect();
        let shapes = load.widen(&maps, steady.ok_or(Miss::Open)?)?;
        let is_good = |j: usize, fitted: &Matrix| {
            let spare = fitted - congruence(&ground.maps[j], fitted) * factor(0.6).powi(2) - source(j, 0.6);
            spare.cholesky().is_some() && (fitted * (1.0 + 0.3 * margin) - &shapes[j]).cholesky().is_some()
        };
        let (shape, joins) = load.store(&ground.fit_shapes(&shapes, is_good)?, floor)?;
        let change = largest_size(&shapes) / size;
        // A wider shape would have had smaller weights anyway.
        caution = (if held.is_some() { caution } else { tolerance.caution } * share * change).min(1.0);
        let is_settled =
            change.ln().abs() < SETTLED.ln() || (share < 0.6 && change < SETTLED.powi(2)) || laps >= FREE_LAPS;
        (held, promised) = (is_settled.then_some(plans), Some((Terms { fill, weight, margin }, joins)));
        let courses = strides.into_iter().map(|stride| stride.course).collect();
        lap = Lap::new(ground, tolerance, shape, courses, held.as_ref())?;
    }
    Err(Miss::Open)
}

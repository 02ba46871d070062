//! Finds a wide loop that holds the entry's fronts, so that they need not be followed until they reach the cycle.
//!
//! Any `U = M U M^T + W` with `W >= 0` shrinks under a lap `M`. `W` is chosen to make `U` narrow towards the bounds while
//! it holds the fronts. The funnel's shape is the least multiple of `U`, plus the shape that the lap's own sources need.

use super::close::{Closed, Load, close};
use super::fit::fit;
use super::gaps::{self, Shrinking, first_factor, worst_ratio};
use super::ground::{Ground, Stored};
use super::lap::Lap;
use crate::arith::chebyshev::Poly;
use crate::arith::larger;
use crate::certificate::limits;
use crate::certificate::polynomial::{Funnel, Join, Route};
use crate::check::polynomial::section::Section;
use crate::problem::Bound;
use crate::search::polynomial::entry::Branch;
use crate::search::polynomial::floats::{inverse, map_eigenvalues, matrix, vector};
use crate::search::polynomial::job::Miss;
use crate::search::polynomial::join::{self, probes};
use crate::search::polynomial::pack::Table;
use crate::search::polynomial::step::aim::Tolerance;
use crate::search::polynomial::symbols::Symbols;
use crate::simulation::linalg::{congruence, frame, largest_eigenvalue, steady_shape};
use crate::simulation::{Flow, Matrix, Vector};

/// The funnel's tolerance is this many of the attempt's, as a share of its size.
const TOLERANCES: f64 = 3.0;
/// The share of the least decay that a first guess sets aside for the plans.
const GUESSED_INFLATION: f64 = 0.15;
/// Rounds of the choice of `W`, and of the multiple of `U`.
const SOURCE_ROUNDS: usize = 8;
const MULTIPLE_ROUNDS: usize = 5;
/// The share of `U` that is kept round, so that it suits every value of the constants.
const ROUNDNESS: f64 = 0.003;
/// No multiple is below about this share of the greatest. A shape that varies more is hard to prove positive.
const LEAST_MULTIPLE: f64 = 0.25;
const FLAT_MULTIPLE: f64 = 10.0;
/// The factors by which a fitted shape is grown, until the checker sees the fronts in it.
const GROWTH: [f64; 4] = [1.025, 1.15, 1.5, 2.5];

/// Some points of a front, from the cycle's centre, and the shape about them.
struct Cloud {
    offsets: Vec<Vector>,
    shape: Matrix,
}

/// A `safe` bound at one sample, to first order.
struct Limit {
    gradient: Vector,
    room: f64,
}

pub struct Fronts<'a> {
    ground: &'a Ground<'a>,
    entry: &'a Branch,
    cycle: &'a Closed,
    /// For each sample.
    clouds: Vec<Vec<Cloud>>,
    limits: Vec<Vec<Limit>>,
    least_multiple: f64,
    source: Matrix,
}

/// The factor by which a shape must grow to hold the clouds.
fn needed(clouds: &[Cloud], shape: &Matrix) -> f64 {
    let Some((_, whiten)) = frame(shape) else { return f64::INFINITY };
    let reach = |cloud: &Cloud| {
        let farthest = cloud.offsets.iter().map(|offset| (&whiten * offset).norm()).fold(0.0, larger);
        farthest + largest_eigenvalue(&congruence(&whiten, &cloud.shape)).max(0.0).sqrt()
    };
    clouds.iter().map(reach).fold(0.0, larger).powi(2)
}

/// `X` with `X A X = B`.
fn between(a: &Matrix, b: &Matrix) -> Option<Matrix> {
    let (factor, inverse) = frame(a)?;
    Some(congruence(
        &inverse.transpose(),
        &map_eigenvalues(&congruence(&factor.transpose(), b), |value| value.max(0.0).sqrt())?,
    ))
}

impl<'a> Fronts<'a> {
    /// With `is_flat`, every value of the constants gets the same multiple of `U`.
    pub fn new(
        ground: &'a Ground<'a>,
        symbols: &Symbols,
        entry: &'a Branch,
        cycle: &'a Closed,
        is_flat: bool,
    ) -> Result<Self, Miss> {
        let (system, constants) = (ground.job.system, ground.cell.constant_symbols);
        let (fronts, corners) = (entry.fronts(), probes(ground.cell.symbols - constants));
        // A first guess needs three digits of each front.
        let rough = |poly: &Poly| poly.clone().pruned(2e-3 * (poly.bound() - poly.mean().abs()));
        let sections: Vec<Section> = fronts.iter().map(|front| front.section.map(rough)).collect();
        let centers = ground.each(|j| vector(&ground.center.polys, |poly| poly.estimate(&ground.samples[j].point)));
        let cycles = ground.at_samples(&cycle.first.shape);
        let clouds = ground.each(|j| {
            let cloud = |(point, section): (Vec<f64>, &Section)| {
                let offset = |corner: &Vec<f64>| {
                    let point = [&point[..], &corner[1..]].concat();
                    &ground.inward * (vector(&section.center, |poly| poly.estimate(&point)) - &centers[j])
                };
                let shape = congruence(&ground.inward, &matrix(&section.shape, |poly| poly.estimate(&point)));
                Cloud { offsets: corners.iter().map(offset).collect(), shape }
            };
            let own = fronts
                .iter()
                .zip(&sections)
                .filter_map(|(front, section)| Some((front.locate(&ground.samples[j].point)?, section)));
            own.map(cloud).chain([Cloud { offsets: Vec::new(), shape: cycles[j].clone() }]).collect()
        });
        let terms: usize = sections.iter().flat_map(|section| &section.center).map(|poly| poly.terms().len()).sum();
        ground.job.spend((2 * terms * corners.len() * ground.samples.len()) as u64)?;
        let limits = ground.each(|j| {
            let simulated = symbols.simulated(system, &ground.samples[j].point[1..]);
            let limit = |bound: &Bound| {
                let mut flow = Flow::of_tape(system, &bound.value);
                let value = flow.outputs(0, 0.0, centers[j].as_slice(), &simulated)[0];
                let gradient =
                    (flow.jacobians(0, 0.0, centers[j].as_slice(), &simulated).0 * &ground.outward).row(0).transpose();
                // A bound that the initial set touches can only be shown by a fence, which needs no room.
                let is_fenced = |end: f64| end == 0.0 && bound.state.is_some();
                let room = |end: f64, room: f64| if is_fenced(end) { f64::INFINITY } else { room };
                Limit { gradient, room: room(bound.low, value - bound.low).min(room(bound.high, bound.high - value)) }
            };
            system.safe.iter().map(limit).collect()
        });
        let least_multiple = if is_flat { FLAT_MULTIPLE } else { LEAST_MULTIPLE };
        let mut fronts = Self { ground, entry, cycle, clouds, limits, least_multiple, source: ground.identity() };
        fronts.source = fronts.best_source().ok_or(Miss::Open)?;
        Ok(fronts)
    }

    fn guessed_map(&self, j: usize) -> Matrix {
        &self.ground.maps[j] * (0.5 * GUESSED_INFLATION * self.ground.decay.min(1.0)).exp()
    }

    /// The `W` that about minimises `trace(C U) trace(U^-1 H)` for the middle constants, where `H` is the mean square of the
    /// fronts, and `C` prices each state and each bound. It is found as a square root is by Heron's method.
    fn best_source(&self) -> Option<Matrix> {
        let (ground, map) = (self.ground, self.guessed_map(0));
        let mut load = ground.identity() * 0.0;
        for cloud in self.clouds.iter().flatten() {
            load += &cloud.shape;
            cloud.offsets.iter().for_each(|offset| load.ger(1.0 / cloud.offsets.len() as f64, offset, offset, 1.0));
        }
        load += ground.identity() * (ROUNDNESS * load.trace() / ground.states() as f64);
        let mut source = ground.identity();
        for _ in 0..SOURCE_ROUNDS {
            let shape = steady_shape(&map, &source)?;
            let (scale, inverse) = (needed(&self.clouds[0], &shape), inverse(&shape)?);
            let mut cost = &inverse * (0.05 / ground.states() as f64);
            let states = ground.outward.row_iter().map(|row| (row.transpose(), None));
            for (gradient, room) in
                states.chain(self.limits[0].iter().map(|limit| (limit.gradient.clone(), Some(limit.room))))
            {
                let square = (&shape * &gradient).dot(&gradient) + 1e-300;
                let weight =
                    room.map_or(1.0 / ground.states() as f64, |room| (4.0 * scale * square / (room * room)).min(8.0));
                cost.ger(weight / square, &gradient, &gradient, 1.0);
            }
            let (price, gain) =
                (steady_shape(&map.transpose(), &cost)?, steady_shape(&map.transpose(), &congruence(&inverse, &load))?);
            let step = between(&(&price / price.dot(&source)), &(&gain / gain.dot(&source)))?;
            source = (congruence(&step, &source) + source) * 0.5;
        }
        Some(&source + ground.identity() * (ROUNDNESS * source.trace() / ground.states() as f64))
    }

    /// The least multiple of `U` at each sample that holds the fronts, with the shape that is there already.
    fn multiples(&self, maps: &[Matrix], shapes: &[Matrix]) -> Result<Vec<(f64, Matrix)>, Miss> {
        let at = |j: usize| {
            let steady = steady_shape(&maps[j], &self.source)?;
            let alone = needed(&self.clouds[j], &steady);
            let lessen = |multiple: f64, _| {
                (multiple * needed(&self.clouds[j], &(&steady * multiple + &shapes[j]))).max(0.1 * alone)
            };
            Some(((0..MULTIPLE_ROUNDS).fold(alone, lessen), steady)).filter(|(multiple, _)| multiple.is_normal())
        };
        self.ground.each(at).into_iter().collect::<Option<_>>().ok_or(Miss::Open)
    }

    /// The widest of the shapes that would hold the fronts if a lap had no sources, and whether all keep the bounds.
    pub fn guess(&self) -> Result<(Matrix, bool), Miss> {
        let ground = self.ground;
        let (maps, none) = (ground.each(|j| self.guessed_map(j)), ground.each(|_| ground.identity() * 0.0));
        let shapes: Vec<Matrix> =
            self.multiples(&maps, &none)?.into_iter().map(|(multiple, shape)| shape * multiple).collect();
        let keeps = |(shape, limits): (&Matrix, &Vec<Limit>)| {
            limits.iter().all(|limit| (shape * &limit.gradient).dot(&limit.gradient).sqrt() < limit.room)
        };
        let widest = shapes.iter().map(Matrix::trace).fold(0.0, larger);
        Ok((&shapes[0] * (widest / shapes[0].trace()).sqrt(), shapes.iter().zip(&self.limits).all(keeps)))
    }

    /// The funnel, and the route that ends in it. `shrinking` is the cycle's tube of gaps, if it has one.
    pub fn funnel(
        &self,
        guess: &Matrix,
        shrinking: Option<&Shrinking>,
        may_be_unsafe: bool,
    ) -> Result<(Funnel, Route), Miss> {
        let (ground, cycle) = (self.ground, self.cycle);
        let tolerance =
            Tolerance { caution: cycle.caution, ..Tolerance::new(1.0, TOLERANCES).times(ground.job.effort.tolerance) };
        let courses = cycle.strides.iter().map(|stride| stride.course.clone()).collect();
        let (mut closed, (join, route)) =
            close(ground, tolerance, Lap::guessed(ground, tolerance, guess, courses)?, self)?;
        if !(may_be_unsafe || ground.keeps(&closed)?[0]) {
            return Err(Miss::Short);
        }
        let guess = shrinking.map_or(&cycle.first.shape, |shrinking| &shrinking.first);
        let gaps = gaps::find(ground, &mut closed, guess)?;

        let least = worst_ratio(ground, &ground.at_samples(&gaps.first), &ground.at_samples(&cycle.first.shape)).sqrt();
        let room = first_factor(ground, [&gaps.first, &cycle.first.shape], [1.5, 5.0, 100.0].map(|room| room * least))?;
        let laps = ((1.0 - cycle.fill) / (2.0 * room.ok_or(Miss::Open)?)).ln() / gaps.stored.contraction.ln() + 1.0;
        let laps = Some(laps as u32).filter(|laps| (1..=limits::FUNNEL_LAPS).contains(laps)).ok_or(Miss::Open)?;
        Ok((Funnel { laps, join, tube: closed.stored(ground, Some(gaps.stored)) }, route))
    }
}

impl Load for Fronts<'_> {
    type Joins = (Join, Route);

    /// The least multiple has corners where the farthest front changes, so a smooth bound on it is taken.
    fn widen(&self, maps: &[Matrix], shapes: Vec<Matrix>) -> Result<Vec<Matrix>, Miss> {
        let (samples, multiples) = (self.ground.samples, self.multiples(maps, &shapes)?);
        let least = multiples.iter().map(|(multiple, _)| *multiple).fold(0.0, larger) * self.least_multiple;
        let logs = Matrix::from_fn(samples.len(), 1, |j, _| multiples[j].0.hypot(least).ln());
        let smooth = fit(samples, &logs, 2 * samples[0].point.len(), |fitted| (&logs - fitted).amax() < 0.01).fitted;
        let shift = multiples.iter().zip(&smooth).map(|((own, _), log)| own.ln() - log).fold(f64::MIN, f64::max);
        Ok(shapes
            .into_iter()
            .zip(&multiples)
            .zip(&smooth)
            .map(|((shape, (_, steady)), log)| shape + steady * (log + shift).exp())
            .collect())
    }

    fn store(&self, table: &Table, margin: f64) -> Result<(Stored, Self::Joins), Miss> {
        let (ground, job) = (self.ground, self.ground.job);
        let fitted = ground.at_samples(&ground.store(table, 1.0, margin)?.polys);
        let least = ground.each(|j| needed(&self.clouds[j], &fitted[j])).into_iter().fold(1.0, larger);
        for factor in GROWTH.map(|growth| growth * least).into_iter().filter(|factor| factor.is_finite()) {
            let shape = ground.store(table, factor, margin)?;
            let first = Section { center: ground.center.polys.clone(), shape: shape.polys.clone() };
            if let Some(route) = self.entry.route(job, Some(&first))?
                && let Some(join) = join::find(job, [&self.cycle.first, &first], ground.cell.constant_symbols)?
            {
                return Ok((shape, (join, route)));
            }
        }
        Err(Miss::Open)
    }
}

//! What the cycle and a funnel share: the samples, and the centre that they start from.
//!
//! Floats here are in the coordinates in which the guide's metric at the start of a lap is the identity.

use rayon::prelude::*;

use super::close::Closed;
use super::fit::fit;
use super::samples::Sample;
use crate::arith::chebyshev::Poly;
use crate::certificate::limits;
use crate::certificate::polynomial::Family;
use crate::check::polynomial::cell::Cell;
use crate::check::polynomial::clock::Clock;
use crate::check::polynomial::fence;
use crate::check::polynomial::section::Coefficients;
use crate::check::polynomial::survey::Survey;
use crate::check::polynomial::tube::Tube;
use crate::check::work::Work;
use crate::search::polynomial::floats::{lower, matrix, symmetric};
use crate::search::polynomial::guide::Guide;
use crate::search::polynomial::job::{Job, Miss};
use crate::search::polynomial::pack::Table;
use crate::search::polynomial::step::Stepper;
use crate::search::polynomial::step::aim::{Tolerance, entry_budgets};
use crate::simulation::linalg::{congruence, eigenvalues, frame};
use crate::simulation::{Flow, Matrix, Orbit};

/// By this share of the tolerance, for each time constant, the centre may fail to repeat at a sample.
const MISMATCH: f64 = 0.1;
/// The most radians of a lightly damped oscillation in one step. A steady shape would allow more, but the gaps use the
/// same steps, and they turn.
const LONGEST_TURN: f64 = 2.5;
/// How many of the samples stand for those that decay slowest.
const SLOWEST: usize = 6;
/// The share of a shape's margin that packing may use.
const PACKING_SHARE: f64 = 0.05;

/// Polynomials as they are stored, and as the checker reads them.
#[derive(Clone, Debug, Default)]
pub struct Stored {
    pub family: Family,
    pub polys: Vec<Poly>,
}

impl Stored {
    /// Each polynomial changes by about its budget.
    pub fn pack(job: Job, symbols: usize, mut table: Table, budgets: &[f64]) -> Result<Self, Miss> {
        let family = table.pack(&budgets.iter().map(|budget| budget.recip()).collect::<Vec<_>>());
        let read = |meter: &_| Coefficients::read(&family, table.count, symbols, meter).map(|read| read.last(meter));
        let polys = job.metered(u64::MAX, read)?.map_err(|_| Miss::Growth)?;
        Ok(Self { family, polys })
    }
}

#[derive(Clone)]
pub struct Ground<'a> {
    pub job: Job<'a>,
    pub guide: &'a Guide,
    pub cell: &'a Cell,
    pub periods: u32,
    pub samples: &'a [Sample],
    /// Each sample's monodromy.
    pub maps: Vec<Matrix>,
    /// To these coordinates, and from them.
    pub inward: Matrix,
    pub outward: Matrix,
    /// The least decay of any sample, and the share of a deviation that it takes away in a lap.
    pub decay: f64,
    pub loss: f64,
    /// The samples that decay slowest, and the middle one.
    pub slowest: Vec<usize>,
    pub center: Stored,
    pub longest: f64,
}

pub fn least_decay(samples: &[Sample]) -> f64 {
    samples.iter().map(|sample| sample.decay).fold(f64::INFINITY, f64::min)
}

fn longest_step(job: Job, orbit: &Orbit) -> f64 {
    let mut flow = Flow::new(job.system);
    let strides = orbit.strides.iter().step_by(orbit.strides.len().div_ceil(16));
    let modes = strides
        .flat_map(|stride| eigenvalues(&flow.jacobians(stride.segment, stride.phase, stride.start.as_slice(), &[]).0));
    LONGEST_TURN
        / modes.filter(|mode| mode.im.abs() > 2.0 * mode.re.abs()).map(|mode| mode.im.abs()).fold(0.0, f64::max)
}

/// How far each state of the first centre may move, for a size of `allowed` in all.
pub fn center_budgets(guide: &Guide, allowed: f64) -> Vec<f64> {
    let prices = guide.first(true).diagonal();
    prices.iter().map(|price| allowed / (prices.len() as f64 * price.sqrt())).collect()
}

impl<'a> Ground<'a> {
    pub fn new(
        job: Job<'a>,
        guide: &'a Guide,
        cell: &'a Cell,
        orbit: &Orbit,
        samples: &'a [Sample],
    ) -> Result<Self, Miss> {
        let (factor, inverse) = frame(guide.first(true)).ok_or(Miss::NoCycle)?;
        let (inward, outward, states) = (factor.transpose(), inverse.transpose(), factor.nrows());
        let maps: Vec<Matrix> = samples.iter().map(|sample| &inward * &sample.monodromy * &outward).collect();
        let decay = least_decay(samples);
        let loss = -(-decay).exp_m1();

        let starts: Vec<_> = samples.iter().map(|sample| (&inward * &sample.start).transpose()).collect();
        let (starts, allowed) = (Matrix::from_rows(&starts), MISMATCH * job.effort.tolerance * loss);
        let misfit = |fitted: &Matrix| {
            let errors = (fitted - &starts).transpose();
            maps.iter()
                .zip(errors.column_iter())
                .map(|(map, error)| (map * error - error).norm() / allowed)
                .fold(0.0, f64::max)
        };
        let found = fit(samples, &starts, usize::MAX, |fitted| misfit(fitted) <= 1.0);
        job.spend((samples.len() * found.terms.len() * (found.terms.len() + 20 * states) / 8) as u64)?;
        let table = Table { count: states, terms: found.terms, values: &outward * found.coefficients.transpose() };
        let center = Stored::pack(job, cell.constant_symbols, table, &center_budgets(guide, allowed))?;
        let (periods, longest) = (orbit.periods, longest_step(job, orbit));
        let mut slowest: Vec<usize> = (1..samples.len()).collect();
        slowest.sort_by(|&a, &b| samples[a].decay.total_cmp(&samples[b].decay));
        let slowest = slowest.into_iter().take(SLOWEST).chain([0]).collect();
        Ok(Self { job, guide, cell, periods, samples, maps, inward, outward, decay, loss, slowest, center, longest })
    }

    pub fn states(&self) -> usize {
        self.inward.nrows()
    }

    pub fn identity(&self) -> Matrix {
        Matrix::identity(self.states(), self.states())
    }

    pub fn stepper(&self, tolerance: Tolerance) -> Stepper<'a> {
        Stepper { job: self.job, guide: self.guide, cell: self.cell, is_loop: true, tolerance }
    }

    /// A value for each sample, on all cores.
    pub fn each<T: Send>(&self, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.samples.len()).into_par_iter().with_min_len(16).map(value).collect()
    }

    /// Whether a loop keeps the `safe` bounds, and the `target` ones, within the fences of the start that it keeps.
    pub fn keeps(&self, closed: &Closed) -> Result<[bool; 2], Miss> {
        let (system, steps) = (self.job.system, closed.stored(self, None).steps);
        let tube =
            Tube::new((system, self.cell, self.cell.constant_symbols), (Clock::default(), &closed.first), &steps, "");
        let (tube, mut fences) = (tube.map_err(|_| Miss::Growth)?, fence::at_start(system));
        let survey = loop {
            let (mut survey, work) = (Survey::of_loop(system, fences.clone()), Work::new(limits::WORK));
            survey.follow(&tube, &work).map_err(|_| Miss::Growth)?;
            self.job.spend(work.spent())?;
            let lost = fences.iter_mut().zip(&survey.fences).filter(|(first, last)| first.holds && !last.holds);
            // A fence that is lost matters if others that may have leant on it are not.
            let is_exposed = lost.fold(false, |is_exposed, (first, _)| {
                first.holds = false;
                is_exposed || survey.fences.iter().any(|other| other.holds && other.level == first.level)
            });
            if !is_exposed {
                break survey;
            }
        };
        let mut targets = survey.ranges().into_iter().skip(system.states.len() + system.safe.len()).zip(&system.target);
        let are_met = targets.all(|(range, bound)| range.lies_in(bound.low, bound.high));
        Ok([survey.safe.as_flattened().iter().all(|&holds| holds), are_met])
    }

    /// A shape at each sample.
    pub fn at_samples(&self, shape: &[Poly]) -> Vec<Matrix> {
        self.each(|j| congruence(&self.inward, &matrix(shape, |poly| poly.estimate(&self.samples[j].point))))
    }

    /// Polynomials near these shapes, with more terms until the one at each sample is good.
    pub fn fit_shapes(
        &self,
        shapes: &[Matrix],
        is_good: impl Fn(usize, &Matrix) -> bool + Sync,
    ) -> Result<Table, Miss> {
        let (rows, count) = (shapes.iter().map(lower).collect::<Vec<_>>(), lower(&shapes[0]).len());
        let shape = |values: &Matrix, row: usize| symmetric(values.row(row).transpose().as_slice());
        let values = Matrix::from_fn(rows.len(), count, |j, k| rows[j][k]);
        let found =
            fit(self.samples, &values, usize::MAX, |fitted| (0..rows.len()).all(|j| is_good(j, &shape(fitted, j))));
        self.job.spend((rows.len() * found.terms.len() * (found.terms.len() + 20 * count)) as u64)?;
        let columns =
            (0..found.terms.len()).flat_map(|row| lower(&congruence(&self.outward, &shape(&found.coefficients, row))));
        Ok(Table { count, values: Matrix::from_iterator(count, found.terms.len(), columns), terms: found.terms })
    }

    /// Stores `factor` times a shape that has `margin` times the identity to spare.
    pub fn store(&self, table: &Table, factor: f64, margin: f64) -> Result<Stored, Miss> {
        let budgets = entry_budgets(&(congruence(&self.outward, &self.identity()) * (PACKING_SHARE * margin)))
            .ok_or(Miss::Growth)?;
        Stored::pack(
            self.job,
            self.cell.constant_symbols,
            Table { values: &table.values * factor, ..table.clone() },
            &budgets,
        )
    }
}

/// The largest size of some shapes.
pub fn largest_size(shapes: &[Matrix]) -> f64 {
    shapes.iter().map(|shape| shape.trace()).fold(0.0, crate::arith::larger).sqrt()
}

//! Finds the shape of a step, so that the checker's inequality holds with the slack of a plan.

use super::Stumble;
use super::aim::{Aim, entry_budgets};
use super::center::{Course, jacobians};
use super::newton::{Residual, Solver, nodes};
use super::plan::{Plan, mean_shapes};
use super::rounds::{MAX_DIGITS, MAX_ROUNDS, Rounds};
use crate::arith::chebyshev::{Meter, Poly, Sum, is_positive};
use crate::arith::triangle;
use crate::certificate::polynomial::Shaping;
use crate::check::polynomial::inequality::{Source, gap_sources, sources};
use crate::check::polynomial::remainder::Remainders;
use crate::check::polynomial::section::{Coefficients, position};
use crate::check::polynomial::step::{Motion, matrix as inequality};
use crate::check::polynomial::values::{Site, share};
use crate::search::polynomial::floats::{in_time, lower, matrix};
use crate::search::polynomial::pack::Table;
use crate::simulation::Matrix;
use crate::simulation::linalg::congruence;

/// The share of the budget that packing may use.
const PACKING_SHARE: f64 = 0.25;
/// The weights are chosen anew after the first round, if the shape's size was misjudged by this factor.
const MISJUDGED: f64 = 1.3;
/// A residual that has stopped falling may still pass the test, within this many budgets.
const STALLED: f64 = 6.0;
/// The test may cost this many times as much as a round.
const TEST_ROUNDS: u64 = 12;
/// A remainder is bounded by one number for a whole step. The share by which the shape varies in it, times the remainders'
/// share of the sources, should be about this multiple of the root of the tolerance.
const VARIATION: f64 = 0.4;

/// The degree in time. It is less for many states, since solving for a shape costs their sixth power.
fn degree(states: usize) -> usize {
    match states {
        ..=5 => 7,
        6..=9 => 6,
        _ => 5,
    }
}

/// Which shape is wanted, and how.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub first: &'a [Poly],
    pub aim: &'a Aim,
    /// For the shape of gaps: the remainders on the tube.
    pub tube: Option<&'a Remainders>,
    /// A plan to keep to. Without it, one is chosen.
    pub plan: Option<&'a Plan>,
    /// More slack than the plan has.
    pub extra: Option<&'a Matrix>,
    /// How many budgets of residual may be left. A loop needs less, so that one lap foretells the next.
    pub residual: f64,
}

#[derive(Clone, Debug)]
pub struct Shaped {
    pub shaping: Shaping,
    pub last: Vec<Poly>,
    pub plan: Plan,
    pub remainders: Remainders,
    /// The factor by which the next step may be longer.
    pub stretch: f64,
}

/// The matrix that takes the lower triangle of `Q` to that of `unit (J Q + Q J^T + growth Q)`.
fn drift(jacobian: &Matrix, growth: f64, unit: f64) -> Matrix {
    let (states, count) = (jacobian.nrows(), position(jacobian.nrows(), 0));
    let mut drift = Matrix::identity(count, count) * growth;
    for (i, j) in triangle(states) {
        for k in 0..states {
            drift[(position(i, j), position(k, j))] += jacobian[(i, k)];
            drift[(position(i, j), position(i, k))] += jacobian[(j, k)];
        }
    }
    drift * unit
}

/// A plan, and what follows from it.
struct Setting {
    plan: Plan,
    /// The size for which it was made.
    size: f64,
    added: Vec<f64>,
    budgets: Vec<f64>,
    /// The digits that tell the shape's diagonal from the budgets.
    digits: f64,
}

impl Setting {
    /// `shape` is about the shape during a flow, or the one that a jump carries over.
    fn new(request: Request, sources: &[Source], shape: &Matrix, is_first_guess: bool, is_jump: bool) -> Option<Self> {
        let (aim, states) = (request.aim, shape.nrows());
        let (shapes, mut size) = (mean_shapes(sources, states), aim.size(shape));
        if is_first_guess && !is_jump {
            let pushes = shapes.iter().map(|shape| aim.size(shape)).sum::<f64>() + aim.tolerance.at(size) * aim.rate;
            let span = (aim.unit * aim.rate).min(1.0);
            size = size * (1.0 - 0.4 * span) + pushes * span / aim.rate;
        }
        let plan = request.plan.cloned().unwrap_or_else(|| Plan::new(aim, &shapes, shape, size, is_jump));
        let added = request.extra.map_or(plan.added.clone(), |extra| extra + &plan.added) * aim.unit;
        let budgets = entry_budgets(&added)?;
        let pushed =
            |i: usize| shapes.iter().zip(&plan.weights).map(|(shape, weight)| shape[(i, i)] / weight).sum::<f64>();
        let diagonal = |i: usize| shape[(i, i)] + added[(i, i)] + pushed(i) * aim.unit;
        let digits = (0..states).map(|i| diagonal(i) / budgets[position(i, i)]).fold(1.0, f64::max).log2();
        Some(Self { plan, size, added: lower(&added), budgets, digits })
    }

    /// By how much the checker's matrix falls short of the slack.
    fn shortfall(&self, matrix: &[Poly], meter: &Meter) -> Vec<Poly> {
        let entry =
            |(entry, added): (&Poly, &f64)| Sum::new(meter).scaled(-1.0, entry).scaled(1.0, &(*added).into()).finish();
        matrix.iter().zip(&self.added).map(entry).collect()
    }

    /// The share of all that widens the shape that is due to the last `count` sources, which are the remainders.
    fn nonlinearity(&self, aim: &Aim, count: usize) -> f64 {
        let weights = &self.plan.weights;
        let others = aim.rate * (aim.tolerance.at(self.size) / self.size).max(0.3);
        weights[weights.len() - count..].iter().sum::<f64>() / (self.plan.total() + others)
    }
}

/// The share by which the diagonal of a shape varies with time.
fn variation(aim: &Aim, shape: &[Poly]) -> f64 {
    let (mut varying, mut steady) = (0.0, 0.0);
    for i in 0..aim.metric.nrows() {
        let curve = in_time(&shape[position(i, i)]);
        varying += aim.metric[(i, i)] * curve[1..].iter().map(|value| value.abs()).sum::<f64>();
        steady += aim.metric[(i, i)] * curve[0];
    }
    varying / steady
}

/// Whether the checker will accept a matrix, within a few times the work that it took to make.
fn passes(site: Site, matrix: Vec<Poly>, work: u64) -> bool {
    let meter = Meter::with_room(TEST_ROUNDS * work);
    let before = meter.count();
    let holds = is_positive(site.system.states.len(), matrix, &meter);
    site.meter.charge(meter.count() - before);
    holds
}

/// `spare` is a guess at the binary digits that are needed beyond the setting's, and is mended.
pub fn solve(site: Site, course: &mut Course, request: Request, spare: &mut f64) -> Result<Shaped, Stumble> {
    let (Request { first, aim, .. }, states) = (request, site.system.states.len());
    let (tape, is_jump) = (site.place.tape(site.system), site.place.jump.is_some());
    let degree = if is_jump { 1 } else { degree(states) };
    let jacobians = jacobians(site, &course.linear, &nodes(degree).collect::<Vec<_>>());
    let first_mean = matrix(first, Poly::mean);
    let units = first_mean.diagonal().map(f64::sqrt);
    let speed = jacobians[degree / 2].map_with_location(|i, j, entry| entry * units[j] / units[i]).amax() * aim.unit;

    let (mut table, mut solver) = (Table::of(first, degree), Solver::direct(first.len(), degree));
    let (mut setting, mut rounds) = (None::<Setting>, Rounds::new(request.residual, degree));
    for round in 0..MAX_ROUNDS {
        let started = site.meter.count();
        let allowance = PACKING_SHARE * rounds.goal * rounds.coarseness;
        let prices = setting.as_ref().map(|setting| solver.prices(&setting.budgets, allowance));
        let family = table.pack(&prices.unwrap_or_else(|| vec![f64::MAX.sqrt(); first.len() * degree]));
        let shape = Motion::read(site, first, &family, site.cell.symbols).map_err(|_| Stumble::Undefined)?;
        let exact = setting.as_ref().map_or(8.0, |setting| setting.digits + *spare);
        let used = rounds.digits(exact);
        course.sharpen(site, (exact + speed.clamp(1.0, 1e3).log2()).min(MAX_DIGITS) as u8);

        let linear = &course.linear;
        let own;
        let (remainders, sources) = match request.tube {
            Some(tube) => {
                (tube, gap_sources(site, tape, linear, &tube.changes(site, linear, &shape.during, share(used))))
            }
            None => {
                own =
                    Remainders::new(site, tape, linear, &shape.during, share(used)).map_err(|_| Stumble::Undefined)?;
                (&own, sources(site, tape, linear, &course.defect, &own.sizes))
            }
        };
        let mean = if is_jump { congruence(&jacobians[0], &first_mean) } else { matrix(&shape.during, Poly::mean) };
        let is_misjudged = |setting: &Setting| (aim.size(&mean) / setting.size).ln().abs() > MISJUDGED.ln();
        if setting.as_ref().is_none_or(|old| round <= 2 && !is_jump && request.plan.is_none() && is_misjudged(old)) {
            let new = Setting::new(request, &sources, &mean, round == 0, is_jump).ok_or(Stumble::Long(0.5))?;
            let growth = new.plan.total();
            if !is_jump && setting.as_ref().is_none_or(|old| (old.plan.total() - growth).abs() * aim.unit > 0.05) {
                let drifts: Vec<Matrix> = jacobians.iter().map(|jacobian| drift(jacobian, growth, aim.unit)).collect();
                solver = Solver::new(&drifts, &new.budgets).ok_or(Stumble::Long(0.5))?;
                site.meter.charge(((first.len() * degree).pow(3) / 40) as u64);
            }
            setting = Some(new);
            rounds.restart();
        }
        let Some(setting) = &setting else { break };

        let assembly = inequality(site, linear, &shape, &sources, &setting.plan.weights, share(used));
        let checked = assembly.map_err(|_| Stumble::Undefined)?.finish();
        let shortfall = setting.shortfall(&checked, site.meter);
        let residual = Residual::of(&shortfall, 1.0, &setting.budgets, degree);
        let review = rounds.review(residual);
        *spare = (*spare + review.lacking).clamp(0.0, MAX_DIGITS);

        let nonlinearity = setting.nonlinearity(aim, remainders.sizes.len());
        let looseness =
            if is_jump || request.tube.is_some() { 0.0 } else { nonlinearity * variation(aim, &shape.during) };
        let evenness = VARIATION * aim.tolerance.least.sqrt() / looseness.abs();
        if round > 0 && evenness < 0.4 && setting.plan.total() * aim.unit > 0.01 {
            return Err(Stumble::Long(evenness.max(0.25)));
        }
        let allowed = rounds.goal * if review.is_stalled { STALLED } else { 1.0 };
        if residual.total <= allowed && passes(site, checked, site.meter.count() - started) {
            let last = Coefficients::read(&family, first.len(), site.cell.symbols, site.meter)
                .map_err(|_| Stumble::Undefined)?;
            let stretch =
                Residual { truncation: 0.6 * residual.truncation / request.residual, ..residual }.stretch(degree);
            return Ok(Shaped {
                last: last.last(site.meter),
                shaping: Shaping { matrix: family, weights: setting.plan.weights.clone(), precision: used },
                plan: setting.plan.clone(),
                remainders: remainders.clone(),
                stretch: stretch.min(evenness.max(0.01 / (setting.plan.total() * aim.unit))),
            });
        }
        review.stumble.map_or(Ok(()), Err)?;
        if residual.total <= allowed {
            *spare += rounds.tighten(residual);
        }
        solver.correct(&mut table, &shortfall, 1.0);
    }
    Err(Stumble::Long(0.5))
}

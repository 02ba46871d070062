//! Follows the initial set, and cuts it where one polynomial can no longer keep up with it.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::floats::{inverse, lower};
use super::job::{Job, Miss};
use super::join::{self, probes};
use super::loops::ground::Stored;
use super::pack::{Table, bytes};
use super::step::aim::entry_budgets;
use super::step::{Pace, Stepper};
use super::symbols::Symbols;
use crate::arith::chebyshev::{Meter, Poly};
use crate::certificate::polynomial::{self as stored, Cut, Join, Route, Step, Then, limits};
use crate::check::polynomial::cell::{Cell, initial_section};
use crate::check::polynomial::clock::Clock;
use crate::check::polynomial::section::{Section, TIME};
use crate::problem::Scope;

/// The first shape's size, as a share of the tolerance.
const FIRST_SIZE: f64 = 0.1;
/// A tube of this size, for each state's worth of it, is out of control.
const RUNAWAY: f64 = 12.0;
/// So is one that its remainders have widened by this much, as a logarithm. They grow with its square. With no disturbance, half is too much.
const MOST_SWELLING: f64 = 2.5;
/// The tolerance is raised while a step costs more than this. But in a tube as wide as the tolerance, the remainders' weights
/// must stay below this share of the guide's rate.
const DEAR_STEP: f64 = 1e6;
const MOST_SWELL: f64 = 0.1;
/// A run to a horizon is given up if, at the pace of its last step, it would need this many times its work.
const HOPELESS: f64 = 2.0;
/// But it first uses its work divided by this, since a step beside a kink may be very short.
const PATIENCE: u64 = 8;
/// The most bytes in the steps of an entry.
const MAX_BYTES: usize = 24 << 20;
/// A symbol is cut once it has this degree, which the checker's products would soon outgrow. When a step fails, this one will do.
const HIGHEST_DEGREE: usize = 12;
const CURVED_DEGREE: usize = 4;
/// A symbol is also cut if each half would keep under this share of at least so many terms. Work grows faster than they do.
const WORTH_CUTTING: f64 = 0.42;
const MANY_TERMS: usize = 250;

/// The last section of a route so far.
#[derive(Clone)]
pub struct Front {
    cell: Cell,
    /// Each cut on the way here, and whether this is its upper half.
    path: Vec<(usize, bool)>,
    clock: Clock,
    pub section: Section,
    pace: Pace,
    /// The factor by which its tolerance is raised, since its steps are dear.
    lenience: f64,
    /// The logarithm of the factor by which the remainders have widened its shape, beyond what has decayed.
    swelling: f64,
    /// Whether it lies in the cycle, and so need go no further.
    has_arrived: bool,
}

enum Next {
    Front(Box<Front>),
    Cut(usize, Box<[Branch; 2]>),
}

/// A route that is being followed.
pub struct Branch {
    steps: Vec<Step>,
    next: Next,
}

/// The first section of the entry, and its join.
pub fn start(stepper: Stepper, symbols: &Symbols) -> Result<(stored::Section, Join, Branch), Miss> {
    const WEIGHT: f64 = 1e-3;
    let Stepper { job, cell, guide, .. } = stepper;
    let initial = initial_section(job.system, cell.constant_symbols, &symbols.initial);
    let states = initial.center.len() as f64;
    let floor =
        inverse(guide.first(false)).ok_or(Miss::Growth)? * ((FIRST_SIZE * job.effort.tolerance).powi(2) / states);
    let budgets = guide
        .first(false)
        .diagonal()
        .map(|price| 0.1 * WEIGHT.sqrt() * FIRST_SIZE * job.effort.tolerance / (states * states * price.sqrt()));
    let center = Stored::pack(job, cell.symbols, Table::of(&initial.center, 1), budgets.as_slice())?;
    let entries =
        initial.shape.iter().zip(lower(&floor)).map(|(own, floor)| (own.mean() * (1.0 + 2.0 * WEIGHT) + floor).into());
    let table = Table::of(&entries.collect::<Vec<Poly>>(), 1);
    let shape = Stored::pack(job, cell.symbols, table, &entry_budgets(&(floor * 0.1)).ok_or(Miss::Growth)?)?;

    let section = Section { center: center.polys, shape: shape.polys };
    let join = join::with_weight(job, [&initial, &section], 1.0, WEIGHT, 1e-6)?.ok_or(Miss::Growth)?;
    let pace = Pace::new(0.1 / guide.rate, f64::INFINITY);
    let front = Front {
        cell: cell.clone(),
        path: Vec::new(),
        clock: Clock::default(),
        section,
        pace,
        lenience: 1.0,
        swelling: 0.0,
        has_arrived: false,
    };
    Ok((stored::Section { center: center.family, shape: shape.family }, join, Branch::from(front)))
}

impl From<Front> for Branch {
    fn from(front: Front) -> Self {
        Self { steps: Vec::new(), next: Next::Front(Box::new(front)) }
    }
}

fn half(section: &Section, (symbol, is_high): (usize, bool), meter: &Meter) -> Section {
    section.map(|poly| poly.half(TIME + 1 + symbol, is_high, meter))
}

impl Front {
    /// The same values of the constants in this front's own symbols, if it has them.
    pub fn locate(&self, point: &[f64]) -> Option<Vec<f64>> {
        let mut point = point.to_vec();
        for &(symbol, is_high) in &self.path {
            point
                .get_mut(TIME + 1 + symbol)
                .into_iter()
                .for_each(|value| *value = 2.0 * *value + if is_high { -1.0 } else { 1.0 });
        }
        point.iter().all(|value| value.abs() <= 1.0).then_some(point)
    }

    /// The part of a loop's first section that belongs to this front.
    fn part_of(&self, job: Job, goal: &Section) -> Result<Section, Miss> {
        job.metered(u64::MAX, |meter| self.path.iter().fold(goal.clone(), |goal, &cut| half(&goal, cut, meter)))
    }

    fn halves(&self, job: Job, symbol: usize) -> Result<[Branch; 2], Miss> {
        job.metered(u64::MAX, |meter| {
            [false, true].map(|is_high| {
                let (cell, section) =
                    (self.cell.half(symbol, is_high, meter), half(&self.section, (symbol, is_high), meter));
                Branch::from(Self { cell, section, path: [&self.path[..], &[(symbol, is_high)]].concat(), ..*self })
            })
        })
    }

    /// Takes a step, unless it leaves the tube out of control.
    fn step(&mut self, stepper: Stepper) -> Result<Step, Miss> {
        let (job, mut pace) = (stepper.job, self.pace);
        let own = Stepper { cell: &self.cell, tolerance: stepper.tolerance.times(self.lenience), ..stepper };
        let stride = own.step(self.clock, &self.section, &mut pace, |_| None)?;
        let (place, shaped) = (stride.course.place, &stride.shaped);
        if place.jump.is_none() {
            // The remainder of a kink is large, but does not grow with the square of the tube.
            let remainders = &shaped.plan.weights[shaped.plan.weights.len() - shaped.remainders.sizes.len()..];
            let swell = if stride.course.kinks.is_empty() { remainders.iter().sum() } else { 0.0 } / stepper.guide.rate;
            self.swelling = (self.swelling + (swell - 1.0) * stepper.guide.rate * place.length.middle()).max(0.0);
            let dearness = stride.work as f64 * (1 << self.path.len()) as f64 / DEAR_STEP;
            // A run to a horizon has no time to reach its steady width, so it waits until the remainders do tell.
            let most = match job.system.scope {
                Scope::Horizon => self.lenience * if self.swelling > 0.1 * MOST_SWELLING { 0.6 } else { f64::INFINITY },
                _ => MOST_SWELL * stride.size / (swell.abs() * job.effort.tolerance),
            };
            let ahead = stride.work as f64 * (1.0 - place.to) / (place.to - place.from.fraction);
            if job.system.scope == Scope::Horizon
                && ahead > HOPELESS * job.effort.work as f64
                && job.work.spent() > job.effort.work / PATIENCE
            {
                return Err(Miss::Spent);
            }
            self.lenience = (self.lenience * dearness.clamp(0.5, 9.0).sqrt()).min(most).clamp(1.0, job.effort.lenience);
        }
        let is_disturbed = job.system.uncertain.len() > job.system.constants;
        if stride.size > RUNAWAY * (self.section.center.len() as f64).sqrt()
            || self.swelling > if is_disturbed { MOST_SWELLING } else { 0.5 * MOST_SWELLING }
        {
            return Err(Miss::Growth);
        }
        (self.clock, self.section, self.pace) = (place.end(job.system), stride.last(), pace);
        Ok(stride.stored())
    }

    /// The symbol to cut, if one should be. Halving a symbol about halves a coefficient for each of its degrees.
    fn symbol_to_cut(&self, is_stuck: bool) -> Option<usize> {
        let center = &self.section.center;
        let terms =
            || center.iter().flat_map(|poly| poly.terms().iter().map(move |&(term, value)| (poly, term, value)));
        let degree = |symbol: usize| terms().map(|(_, term, _)| term.degree(TIME + 1 + symbol)).max().unwrap_or(0);
        let kept = |symbol: usize| {
            let least = |poly: &Poly| poly.terms().last().map_or(0.0, |(_, value)| value.abs());
            terms()
                .filter(|&(poly, term, value)| {
                    value.abs() >= least(poly) * f64::from(1 << term.degree(TIME + 1 + symbol))
                })
                .count()
        };
        let (symbols, count) = (0..if self.path.len() < limits::CUTS { self.cell.symbols } else { 0 }, terms().count());
        let highest = symbols.clone().max_by_key(|&symbol| degree(symbol));
        let pays = |&symbol: &usize| {
            count > MANY_TERMS * center.len() / 2 && (kept(symbol) as f64) < WORTH_CUTTING * count as f64
        };
        highest
            .filter(|&symbol| degree(symbol) >= if is_stuck { CURVED_DEGREE } else { HIGHEST_DEGREE })
            .or_else(|| symbols.min_by_key(|&symbol| kept(symbol)).filter(pays))
    }
}

impl Branch {
    pub fn fronts(&self) -> Vec<&Front> {
        match &self.next {
            Next::Front(front) => vec![front],
            Next::Cut(_, halves) => halves.iter().flat_map(Self::fronts).collect(),
        }
    }

    /// Follows every front to the start of a period. `stored` counts the bytes of the steps.
    pub fn advance(&mut self, stepper: Stepper, period: u32, stored: &AtomicUsize) -> Result<(), Miss> {
        let job = stepper.job;
        while let Next::Front(front) = &mut self.next {
            if front.has_arrived || front.clock.period >= period {
                return Ok(());
            }
            // A front that has just been cut sheds its small terms in its next step.
            let may_cut = !self.steps.is_empty();
            let mut cut = front.symbol_to_cut(false).filter(|_| may_cut);
            if cut.is_none() {
                match front.step(stepper) {
                    Ok(step)
                        if stored.fetch_add(bytes(&step.center) + bytes(&step.shape.matrix), Ordering::Relaxed)
                            > MAX_BYTES =>
                    {
                        return Err(Miss::Spent);
                    }
                    Ok(step) => self.steps.push(step),
                    Err(miss @ (Miss::Steps | Miss::Growth)) if may_cut && front.swelling < 0.2 * MOST_SWELLING => {
                        cut = Some(front.symbol_to_cut(true).ok_or(miss)?);
                    }
                    Err(miss) => return Err(miss),
                }
            }
            if let Some(symbol) = cut {
                self.next = Next::Cut(symbol, Box::new(front.halves(job, symbol)?));
            }
        }
        let Next::Cut(_, halves) = &mut self.next else { return Ok(()) };
        let [below, above] = &mut **halves;
        let (below, above) =
            rayon::join(|| below.advance(stepper, period, stored), || above.advance(stepper, period, stored));
        below.and(above)
    }

    /// Stops the fronts that lie in the cycle. It gives about the factor by which the cycle would have to grow to hold the others.
    pub fn arrive(&mut self, job: Job, cycle: &Section) -> Result<f64, Miss> {
        match &mut self.next {
            Next::Front(front) if front.has_arrived => Ok(0.0),
            Next::Front(front) => {
                let sections = [&front.section, &front.part_of(job, cycle)?];
                let (_, needed) = join::foresee(sections, &probes(front.cell.symbols));
                front.has_arrived = needed < 1.0 && join::find(job, sections, front.cell.symbols)?.is_some();
                Ok(if front.has_arrived { 0.0 } else { needed.max(1.0) })
            }
            Next::Cut(_, halves) => Ok(halves[0].arrive(job, cycle)?.max(halves[1].arrive(job, cycle)?)),
        }
    }

    fn stored(&self, end: &(impl Fn(&Front) -> Result<Option<Then>, Miss> + Sync)) -> Result<Option<Route>, Miss> {
        let then = match &self.next {
            Next::Front(front) => end(front)?,
            Next::Cut(symbol, halves) => {
                let (below, above) = rayon::join(|| halves[0].stored(end), || halves[1].stored(end));
                below?.zip(above?).map(|(below, above)| Then::Cut(Box::new(Cut { symbol: *symbol, below, above })))
            }
        };
        Ok(then.map(|then| Route { steps: self.steps.clone(), then }))
    }

    /// The route that ends in a loop's first section, if every front lies in it. With none, it ends at the horizon.
    pub fn route(&self, job: Job, goal: Option<&Section>) -> Result<Option<Route>, Miss> {
        self.stored(&|front| {
            let Some(goal) = goal else { return Ok(Some(Then::End)) };
            Ok(join::find(job, [&front.section, &front.part_of(job, goal)?], front.cell.symbols)?.map(Then::Join))
        })
    }

    /// The route so far, as if its fronts lay in a loop. It shows what the entry itself keeps, and is no proof.
    pub fn so_far(&self) -> Result<Option<Route>, Miss> {
        self.stored(&|_| Ok(Some(Then::Join(Join { weight: 0.5, precision: 0 }))))
    }
}

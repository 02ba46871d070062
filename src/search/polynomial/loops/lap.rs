//! Takes a tube once round a lap, and reads off what the lap adds to a shape.

use super::ground::{Ground, Stored};
use crate::arith::chebyshev::Poly;
use crate::check::polynomial::clock::{Clock, Place};
use crate::check::polynomial::section::Section;
use crate::search::polynomial::floats::{constant, lower, map_eigenvalues, matrix};
use crate::search::polynomial::job::Miss;
use crate::search::polynomial::step::aim::Tolerance;
use crate::search::polynomial::step::center::Course;
use crate::search::polynomial::step::plan::Plan;
use crate::search::polynomial::step::{Pace, Stepper, Stride, shape};
use crate::simulation::Matrix;
use crate::simulation::linalg::congruence;

/// A tube that has grown by this factor within a lap, and is this many spreads wide, is out of control.
const RUNAWAY: f64 = 30.0;
/// So is one whose steps are this many times shorter than any of the lap before: its remainders are feeding on themselves.
const CRAWL: f64 = 12.0;
const MAX_STEPS: usize = 20_000;

/// The plan of each step of a lap.
#[derive(Clone, Debug)]
pub struct Plans(pub Vec<(Place, Plan)>);

impl Plans {
    /// The plan in force in the middle of a step.
    pub fn at(&self, place: &Place) -> &Plan {
        let key = |from: Clock, fraction: f64| (from.period, from.segment, from.jumps, fraction);
        let middle = key(place.from, 0.5 * (place.from.fraction + place.to));
        &self.0[self.0.partition_point(|(own, _)| key(own.from, own.from.fraction) <= middle).max(1) - 1].1
    }

    /// The logarithm of the factor by which the plans multiply a shape in a lap.
    pub fn inflation(&self) -> f64 {
        self.0.iter().map(|(place, plan)| plan.inflation(place.jump.is_none().then(|| place.length.middle()))).sum()
    }

    pub fn map(&self, change: impl Fn(&Plan) -> Plan) -> Self {
        Self(self.0.iter().map(|(place, plan)| (*place, change(plan))).collect())
    }
}

/// A lap from a shape about the ground's centre.
pub struct Lap {
    pub shape: Stored,
    pub first: Section,
    pub strides: Vec<Stride>,
}

impl Lap {
    /// It keeps the centres of `earlier`, for as long as their steps suit the new shape.
    pub fn new(
        ground: &Ground,
        tolerance: Tolerance,
        shape: Stored,
        mut earlier: Vec<Course>,
        plans: Option<&Plans>,
    ) -> Result<Self, Miss> {
        let first = Section { center: ground.center.polys.clone(), shape: shape.polys.clone() };
        // The lines of kinks suit one shape only.
        earlier.truncate(if ground.job.system.has_kinks && plans.is_none() { 0 } else { usize::MAX });
        Ok(Self { strides: march(ground, ground.stepper(tolerance), &first, earlier, plans)?, shape, first })
    }

    /// From one shape for all the constants, in the ground's coordinates.
    pub fn guessed(ground: &Ground, tolerance: Tolerance, guess: &Matrix, earlier: Vec<Course>) -> Result<Self, Miss> {
        let shape = Stored { polys: constant(&lower(&congruence(&ground.outward, guess))), ..Stored::default() };
        Self::new(ground, tolerance, shape, earlier, None)
    }

    pub fn last(&self) -> Result<Section, Miss> {
        Ok(self.strides.last().ok_or(Miss::Steps)?.last())
    }
}

/// A shape that holds the distance by which the centre fails to repeat, as the checker bounds it.
pub fn mismatch(ground: &Ground, last: &[Poly]) -> Result<Matrix, Miss> {
    let square =
        |meter: &_, i: usize| last[i].plus(-1.0, &ground.center.polys[i], meter).bound().powi(2) * last.len() as f64;
    let squares = ground.job.metered(u64::MAX, |meter| {
        Matrix::from_fn(last.len(), last.len(), |i, j| if i == j { square(meter, i) } else { 0.0 })
    })?;
    Ok(congruence(&ground.inward, &squares))
}

fn march(
    ground: &Ground,
    stepper: Stepper,
    first: &Section,
    earlier: Vec<Course>,
    plans: Option<&Plans>,
) -> Result<Vec<Stride>, Miss> {
    let (mut clock, mut section, mut strides) = (Clock::default(), first.clone(), Vec::new());
    let mut pace = Pace::new(ground.job.system.period.middle(), ground.longest);
    let flows = earlier.iter().filter(|course| course.place.jump.is_none());
    let shortest = flows.map(|course| course.place.length.middle() / CRAWL).reduce(f64::min).unwrap_or(0.0);
    let mut earlier = earlier.into_iter();
    let limit = RUNAWAY * ground.guide.first(true).dot(&matrix(&first.shape, Poly::mean)).sqrt().max(1.0);
    while clock.period < ground.periods {
        let mut kept = None;
        if let Some(mut course) = earlier.next() {
            let (place, aim) = (course.place, stepper.aim(&course.place)?);
            let request = stepper.request(&section.shape, &aim, plans.map(|plans| plans.at(&place)));
            let digits = &mut pace.digits[usize::from(place.jump.is_some())];
            digits[0] = course.precision[0].into();
            match stepper.at(&place, |site| shape::solve(site, &mut course, request, &mut digits[1]))? {
                Ok(shaped) => {
                    kept = Some(Stride { size: aim.size(&matrix(&shaped.last, Poly::mean)), course, shaped, work: 0 })
                }
                Err(_) => earlier = Vec::new().into_iter(),
            }
            if place.jump.is_none() {
                pace.length = 0.5 * place.length.middle();
            }
        }
        let fresh = || stepper.step(clock, &section, &mut pace, |place| plans.map(|plans| plans.at(place)));
        let stride = kept.map_or_else(fresh, Ok)?;
        let place = &stride.course.place;
        if stride.size > limit || (place.jump.is_none() && place.length.middle() < shortest) {
            return Err(Miss::Growth);
        } else if strides.len() > MAX_STEPS {
            return Err(Miss::Steps);
        }
        (clock, section) = (stride.course.place.end(ground.job.system), stride.last());
        strides.push(stride);
    }
    Ok(strides)
}

/// A lap takes a shape `Q` to about `exp(inflation) M Q M^T + W`. This gives `W` at each sample.
pub fn added(ground: &Ground, [first, last]: [&[Matrix]; 2], inflation: f64) -> Result<Vec<Matrix>, Miss> {
    let at =
        |j: usize| map_eigenvalues(&(&last[j] - congruence(&ground.maps[j], &first[j]) * inflation.exp()), f64::abs);
    ground.each(at).into_iter().collect::<Option<_>>().ok_or(Miss::Growth)
}

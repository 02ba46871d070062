//! The price of an error at each time, from the adjoint of one simulated trajectory.
//!
//! Each state has a scale, about the spread of the solutions in it, and `C` is the diagonal matrix of their inverse
//! squares. The *metric* `L` solves `-L' = J^T L + L J + a L + a C` backwards in time, where `a` is the guide's *rate*.
//! A deviation `e` then adds about `sqrt(e^T L e)` spreads to the tube from now on.

use super::job::{Job, Miss};
use super::spread::Spread;
use crate::check::polynomial::clock::Place;
use crate::problem::System;
use crate::simulation::linalg::{congruence, is_finite, steady_shape};
use crate::simulation::{Flow, Integrator, Matrix, Orbit, Stride, Vector, initial_center};

/// The share of `C` that is added to the metric. A state that a jump overwrites would else have no price at all.
const METRIC_FLOOR: f64 = 5e-3;
/// The share of its own diagonal that is added too. Slack goes where the metric is least, and would else make the shape a needle,
/// whose direction takes many digits.
const ROUNDNESS: f64 = 0.01;
/// The share of the cost that is left on all the states, when it is focused on one quantity.
const UNFOCUSED: f64 = 0.02;
/// No scale is below this share of the state's size.
const SCALE_FLOOR: f64 = 1e-4;
/// The shares of a state's swing during the cycle, and of its distance from the cycle, that count as spread.
const SWING_SHARE: f64 = 0.05;
const DISTANCE_SHARE: f64 = 0.1;
/// The shares of a run's widest spread that count at all times, and at the horizon.
const RUN_SHARE: f64 = 0.3;
const HORIZON_SHARE: f64 = 0.01;
/// The most by which the rate may shrink a lap, as a logarithm. Faster decay may all happen in one part of it.
pub const FASTEST_DECAY: f64 = 3.0;
/// The share of the rate by which the entry's metric grows. An error need only shrink as the distance from the cycle does,
/// and the entry's scales see to that.
const ENTRY_GROWTH: f64 = -0.2;
/// The most strides of the entry that are simulated.
const ENTRY_STRIDES: usize = 3000;
/// What simulating a stride counts as, for each state squared.
pub const STRIDE_WORK: u64 = 400;

/// The metric at both ends of a stride.
struct Leg {
    slot: (u32, usize),
    is_jump: bool,
    during: [f64; 2],
    metrics: [Matrix; 2],
}

pub struct Guide {
    /// `a`: the slowest decay, or one over the horizon.
    pub rate: f64,
    entry: Vec<Leg>,
    /// Empty if there is a horizon.
    cycle: Vec<Leg>,
    /// A guess at the shape that the disturbances give the cycle's first section.
    pub noise: Matrix,
}

/// `C` at the end of a stride. If the attempt has a focus, it is nearly all on that quantity.
fn cost(job: Job, stride: &Stride, scales: &Vector) -> Matrix {
    let even = Matrix::from_diagonal(&scales.map(|scale| scale.powi(-2)));
    let Some(bound) = job.effort.focus.and_then(|k| job.system.safe.iter().chain(&job.system.target).nth(k)) else {
        return even;
    };
    let mut quantity = Flow::of_tape(job.system, &bound.value);
    let (gradient, _) =
        quantity.jacobians(stride.segment, stride.phase + stride.length, stride.at(1.0).as_slice(), &[]);
    let focused = gradient.tr_mul(&gradient) / gradient.transpose().component_mul(scales).norm_squared();
    if is_finite(&focused) { focused + even * UNFOCUSED / scales.len() as f64 } else { even }
}

fn largest<'a>(vectors: impl Iterator<Item = &'a Vector>, states: usize) -> Vector {
    vectors.fold(Vector::zeros(states), |largest, next| largest.sup(&next.abs()))
}

/// The least scales. A state that is always 0 gets a tiny one, since the metric cannot see what it would disturb.
fn floors(sizes: &Vector) -> Vector {
    let tiny = 1e-3 * if sizes.amax() > 0.0 { sizes.amax() } else { 1e-3 };
    sizes.map(|size| (SCALE_FLOOR * if size > 0.0 { size } else { tiny }).max(1e-60))
}

/// The half-widths at the end of each stride.
fn spreads(system: &System, spread: &mut Spread, strides: &[Stride]) -> Vec<Vector> {
    let after = |stride| {
        spread.advance(system, stride);
        spread.widths()
    };
    strides.iter().map(after).collect()
}

/// Runs the adjoint back from `last`, with the scales at the end of each stride. It also gives the first metric.
fn adjoint(
    job: Job,
    strides: &[Stride],
    scales: &[Vector],
    [rate, growth]: [f64; 2],
    last: Matrix,
) -> (Vec<Leg>, Matrix) {
    let (mut metric, mut legs) = (last, Vec::with_capacity(strides.len()));
    for (stride, scales) in strides.iter().zip(scales).rev() {
        let (cost, segment) = (cost(job, stride, scales), &job.system.segments[stride.segment]);
        let (half, floor) = (&cost * (0.5 * rate * stride.length), cost * METRIC_FLOOR);
        let before =
            congruence(&stride.transition.transpose(), &(&metric + &half)) * (growth * stride.length).exp() + half;
        // The floor after a jump would else not be paid for before it.
        let before =
            if stride.jump.is_some() { before + congruence(&stride.transition.transpose(), &floor) } else { before };
        let during =
            [0.0, stride.length].map(|time| (stride.phase + time - segment.start.middle()) / segment.length.middle());
        let rounded = |metric: &Matrix| metric + Matrix::from_diagonal(&metric.diagonal()) * ROUNDNESS + &floor;
        let metrics = [rounded(&before), rounded(&metric)];
        legs.push(Leg { slot: (stride.period, stride.segment), is_jump: stride.jump.is_some(), during, metrics });
        metric = before;
    }
    legs.reverse();
    (legs, metric)
}

impl Guide {
    pub fn to_horizon(job: Job) -> Result<Self, Miss> {
        let (system, states) = (job.system, job.system.states.len());
        let mut integrator = Integrator::new(system, initial_center(system));
        let strides = integrator.nominal_period().map_err(|_| Miss::Growth)?;
        job.spend(STRIDE_WORK * (strides.len() * states * states) as u64)?;
        let mut spread = Spread::initial(system);
        let first = spread.widths();
        // Far beyond a state's own size, a spread to first order means nothing.
        let sizes = &integrator.magnitudes;
        let widths: Vec<Vector> = spreads(system, &mut spread, &strides);
        let widths: Vec<Vector> = widths
            .iter()
            .map(|widths| widths.zip_map(sizes, |width, size| if size > 0.0 { width.min(2.0 * size) } else { width }))
            .collect();
        let widest = largest(widths.iter().chain([&first]), states);
        let floors = floors(&sizes.sup(&widest));
        let scales: Vec<Vector> = widths.iter().map(|widths| widths + &widest * RUN_SHARE + &floors).collect();
        let last = cost(
            job,
            strides.last().ok_or(Miss::Steps)?,
            &(widths.last().ok_or(Miss::Steps)? + widest * HORIZON_SHARE + floors),
        );
        let rate = 1.0 / system.period.middle();
        let (entry, first) = adjoint(job, &strides, &scales, [rate, 0.0], last);
        is_finite(&first).then_some(Self { rate, entry, cycle: Vec::new(), noise: spread.noise() }).ok_or(Miss::Growth)
    }

    /// `decay` is the least of any constants in a lap, as a logarithm.
    pub fn for_ever(job: Job, orbit: &Orbit, decay: f64) -> Result<Self, Miss> {
        let (system, states) = (job.system, job.system.states.len());
        let decay = decay.min(FASTEST_DECAY);
        let rate = decay / (system.period.middle() * f64::from(orbit.periods));
        let mut spread = Spread::none(system);
        spreads(system, &mut spread, &orbit.strides);
        let mut spread = spread.steady(&orbit.monodromy, orbit.multiplier);
        let (noise, start) = (spread.noise(), &orbit.strides[0].start);
        let swings: Vec<Vector> = orbit.strides.iter().map(|stride| &stride.start - start).collect();
        let widest = largest(spreads(system, &mut spread, &orbit.strides).iter(), states);
        let scale = &widest + largest(swings.iter(), states) * SWING_SHARE + floors(&orbit.magnitudes.sup(&widest));

        let scales = vec![scale.clone(); orbit.strides.len()];
        let back = |last: Matrix| adjoint(job, &orbit.strides, &scales, [rate; 2], last);
        let map = orbit.monodromy.transpose() * (0.5 * decay).exp();
        let (cycle, steady) = back(steady_shape(&map, &back(Matrix::zeros(states, states)).1).ok_or(Miss::NoCycle)?);
        let entry = Self::entry(job, orbit, rate, &scale, &steady)?;
        Ok(Self { rate, entry, cycle, noise })
    }

    /// The legs of the trajectory from the initial set's centre, until it is within the cycle's scales.
    fn entry(job: Job, orbit: &Orbit, rate: f64, scale: &Vector, steady: &Matrix) -> Result<Vec<Leg>, Miss> {
        let (system, states) = (job.system, job.system.states.len());
        let (mut integrator, mut spread) = (Integrator::new(system, initial_center(system)), Spread::initial(system));
        let (mut strides, mut widths) = (Vec::<Stride>::new(), Vec::new());
        let left = loop {
            let (done, mut distance) = (strides.len(), Vector::zeros(states));
            for _ in 0..orbit.periods {
                strides.extend(integrator.nominal_period().map_err(|_| Miss::Growth)?);
            }
            job.spend(STRIDE_WORK * ((strides.len() - done) * states * states) as u64)?;
            for (stride, spread) in strides[done..].iter().zip(spreads(system, &mut spread, &strides[done..])) {
                let own = (stride.period % orbit.periods, stride.phase + stride.length);
                let later = orbit.strides.partition_point(|other| (other.period, other.phase) < own);
                let near = &orbit.strides[later.max(1) - 1];
                let share = if near.length > 0.0 { ((own.1 - near.phase) / near.length).clamp(0.0, 1.0) } else { 1.0 };
                if stride.jump.is_none() {
                    distance = (stride.at(1.0) - near.at(share)).abs();
                }
                widths.push(&distance * DISTANCE_SHARE + spread.inf(&(&integrator.magnitudes + scale)));
            }
            let excess = widths[done..].iter().map(|widths| widths.component_div(scale).amax()).fold(1.0, f64::max);
            if (excess < 1.5 && distance.component_div(scale).amax() < 1.0)
                || strides.len() > ENTRY_STRIDES / states.div_ceil(4)
            {
                break excess;
            }
        };
        // A state that passes through the cycle's value is no nearer for that.
        let mut ahead = scale.clone();
        for widths in widths.iter_mut().rev() {
            ahead = ahead.sup(widths);
            widths.copy_from(&ahead);
        }
        let (legs, first) = adjoint(job, &strides, &widths, [rate, ENTRY_GROWTH * rate], steady / (left * left));
        is_finite(&first).then_some(legs).ok_or(Miss::Growth)
    }

    /// The metric at the start of the entry, or of a lap of the cycle.
    pub fn first(&self, is_loop: bool) -> &Matrix {
        &(if is_loop { &self.cycle } else { &self.entry })[0].metrics[0]
    }

    /// The mean of the metric during a step, or its value after a jump.
    pub fn metric(&self, place: &Place, is_loop: bool) -> Matrix {
        let periods = |legs: &[Leg]| legs.last().map_or(0, |leg| leg.slot.0 + 1);
        let is_late = is_loop || (place.from.period >= periods(&self.entry) && !self.cycle.is_empty());
        let legs = if is_late { &self.cycle } else { &self.entry };
        let slot = (place.from.period % periods(legs), place.from.segment);
        if place.jump.is_some() {
            return legs[legs.partition_point(|leg| leg.slot < slot) + place.from.jumps].metrics[1].clone();
        }
        let (from, to) = (place.from.fraction, place.to);
        let is_over = |leg: &Leg| leg.slot < slot || (leg.slot == slot && (leg.is_jump || leg.during[1] <= from));
        let first = legs.partition_point(is_over).min(legs.len() - 1);
        // The first term settles a step that rounding has left with no leg.
        let (mut sum, mut total) = (&legs[first].metrics[0] * (1e-9 * (to - from)), 1e-9 * (to - from));
        for Leg { during: [start, end], metrics, .. } in
            legs[first..].iter().take_while(|leg| leg.slot == slot && leg.during[0] < to)
        {
            let (low, high) = (from.max(*start), to.min(*end));
            if low < high {
                let share = (0.5 * (low + high) - start) / (end - start);
                sum += &metrics[0] * ((1.0 - share) * (high - low)) + &metrics[1] * (share * (high - low));
                total += high - low;
            }
        }
        sum / total
    }
}

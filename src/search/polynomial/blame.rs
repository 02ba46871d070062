//! Guesses which unknown constant makes a proof hardest.

use super::job::Job;
use super::loops::samples::{most_to_blame, samples};
use super::symbols::Symbols;
use crate::certificate::Span;
use crate::problem::Scope;
use crate::simulation::{Integrator, Vector, find_orbit, initial_center};

/// How many times in each segment two trajectories are compared.
const LOOKS: usize = 8;

/// The constant whose range changes the cycle most, and how it attracts.
fn on_cycle(job: Job) -> Option<usize> {
    let symbols = Symbols::choose(job.system);
    let orbit = find_orbit(job.system, initial_center(job.system), Some(job.deadline)).ok()?;
    let symbol = most_to_blame(&samples(job, &symbols, &orbit).ok()?, &orbit.magnitudes)?;
    Some(symbols.constants[symbol].constant)
}

/// The constant whose ends part the trajectories most in the first period, as a share of each state's size.
fn at_start(job: Job) -> Option<usize> {
    let system = job.system;
    let parting = |constant: usize| {
        let mut pair = [-1.0, 1.0].map(|end| {
            let symbols = Vector::from_fn(system.constants, |k, _| if k == constant { end } else { 0.0 });
            (Integrator::new(system, initial_center(system)), symbols)
        });
        let mut widest = Vector::zeros(system.states.len());
        for (segment, look) in
            (0..system.segments.len()).flat_map(|segment| (0..LOOKS).map(move |look| (segment, look)))
        {
            let span = Span(segment, look as f64 / LOOKS as f64, (look + 1) as f64 / LOOKS as f64);
            if pair.iter_mut().any(|(run, symbols)| run.advance(span, symbols.as_slice(), &mut Vec::new()).is_err()) {
                return Some(f64::INFINITY);
            }
            widest = widest.sup(&(&pair[0].0.state - &pair[1].0.state).abs());
        }
        job.spend(0).ok()?;
        Some(widest.component_div(&pair[0].0.magnitudes.sup(&pair[1].0.magnitudes).add_scalar(1e-300)).norm())
    };
    let partings: Vec<f64> = (0..system.constants).map(parting).collect::<Option<_>>()?;
    (0..partings.len()).filter(|&k| partings[k] > 0.0).max_by(|&a, &b| partings[a].total_cmp(&partings[b]))
}

pub fn culprit(job: Job) -> Option<usize> {
    (job.system.scope != Scope::Horizon).then(|| on_cycle(job)).flatten().or_else(|| at_start(job))
}

//! How far a proved tube goes past the limit of each check.

use crate::Verdict;
use crate::check::Snapshot;
use crate::simulation::{Flow, Matrix, Vector};
use crate::synthesis::polish::judge::Judge;
use crate::synthesis::task::plant::Part;
use crate::synthesis::trajectories::reference::system_under;

/// About the most times at which the tube is looked at, besides the two ends of each slot.
const SAMPLES: usize = 4000;
/// The most periods looked at between the judge's last and the cycle.
const LATE_PERIODS: usize = 24;

/// The value at a section's centre, and to first order how far from that it can be.
fn band(flow: &mut Flow, verdict: &Verdict, slot: usize, phase: f64, section: &Snapshot) -> (f64, f64) {
    let (system, size) = (verdict.system(), section.center.len());
    let (by_state, by_symbol) = flow.jacobians(slot, phase, &section.center, &[]);
    let gradient: Vector = by_state.row(0).transpose();
    let square = gradient.dot(&(Matrix::from_fn(size, size, |i, j| section.shape[i][j]) * &gradient));
    let groups = (0..system.constants).map(|k| k..k + 1).chain(system.disturbance_groups());
    let direct: f64 = groups.map(|group| by_symbol.columns(group.start, group.len()).norm()).sum();
    (flow.outputs(slot, phase, &section.center, &[])[0], square.max(0.0).sqrt() + direct)
}

/// The tube's excess at each `safe` and `target` check. It is sampled, and then raised so that each
/// limit's largest is the one that the checker derived. The verdict is for the pattern with these values.
pub fn excesses(judge: &Judge, values: &[f64], verdict: &Verdict) -> Vec<f64> {
    let plant = &judge.task.plant;
    let (system, slots) = (system_under(plant, values), plant.slots.len());
    let mut flows: Vec<_> =
        system.safe.iter().chain(&system.target).map(|bound| Flow::of_tape(&system, &bound.value)).collect();

    let entry = (verdict.entry_time() / plant.period).round() as usize;
    let late = (judge.periods..entry).step_by((entry / LATE_PERIODS).max(1));
    let cycle = entry.max(judge.periods)..entry.max(judge.periods) + verdict.periods() as usize;
    let periods: Vec<usize> = (0..judge.periods).chain(late).chain(cycle.clone()).collect();
    let parts = (SAMPLES / (periods.len() * slots)).clamp(1, (128 / slots).max(4));
    let mut samples = Vec::new();
    for &period in &periods {
        for (number, slot) in plant.slots.iter().enumerate() {
            let shares = (0..=parts).map(|k| (k as f64 / parts as f64).clamp(1e-6, 1.0 - 1e-6));
            samples.extend(shares.map(|share| (period, number, slot.start + share * slot.length)));
        }
    }
    let times: Vec<f64> = samples.iter().map(|(period, _, phase)| *period as f64 * plant.period + phase).collect();

    // The peaks of each limit, by slot, in each of the judge's periods and then in all later ones together.
    let mut peaks = vec![vec![f64::NEG_INFINITY; (judge.periods + 1) * slots]; plant.path_limits];
    for (&(period, slot, phase), sections) in samples.iter().zip(verdict.sections(&times)) {
        for (limit, peaks) in plant.limits.iter().zip(&mut peaks) {
            for section in sections.iter().filter(|_| limit.part == Part::Safe || cycle.contains(&period)) {
                let (middle, reach) = band(&mut flows[limit.quantity], verdict, slot, phase, section);
                let peak = &mut peaks[period.min(judge.periods) * slots + slot];
                *peak = peak.max(limit.excess(middle) + reach);
            }
        }
    }
    let bounds = verdict.bounds();
    for (limit, peaks) in plant.limits.iter().zip(&mut peaks) {
        let proved = limit.excess(bounds[limit.quantity].proved[usize::from(limit.sign > 0.0)]);
        let unseen = (proved - peaks.iter().copied().fold(f64::NEG_INFINITY, f64::max)).max(0.0);
        peaks.iter_mut().for_each(|peak| *peak = if peak.is_finite() { *peak + unseen } else { proved });
    }
    let checks = judge.checks.iter().filter(|check| check.limit < plant.path_limits);
    checks.map(|check| peaks[check.limit][check.period.unwrap_or(judge.periods) * slots + check.slot]).collect()
}

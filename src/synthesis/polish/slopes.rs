//! How a pattern's cost and excesses change with each of its values.

use super::judge::{Findings, Judge};
use crate::Failure;

/// The most values in a pattern whose slopes are taken.
pub const VARIABLES: usize = 600;
/// The change of a value, in proportion to its input's span, from which a derivative is taken.
const NUDGE: f64 = 1e-5;

/// The scaled excess at each check, and then the cost.
pub fn figures(judge: &Judge, found: &Findings) -> Vec<f64> {
    let excesses = judge.checks.iter().zip(&found.excesses).map(|(check, &excess)| judge.scaled(check, excess));
    excesses.chain([found.score.cost]).collect()
}

/// For each value, the derivatives of the [`figures`] by a change of one span. There are none where the nudged
/// solution fails.
pub fn slopes(judge: &Judge, values: &[f64], findings: &Findings) -> Result<Vec<Option<Vec<f64>>>, Failure> {
    let inputs = &judge.task.plant.menu.inputs;
    let input = |k: usize| &inputs[k % inputs.len()];
    let nudge = |k: usize| if values[k] > input(k).value(0) + 0.5 * input(k).span() { -NUDGE } else { NUDGE };
    let nudged = |k: usize| {
        let mut values = values.to_vec();
        values[k] += nudge(k) * input(k).span();
        values
    };
    let here = figures(judge, findings);
    let slope = |(k, there): (usize, Vec<f64>)| {
        let slopes: Vec<f64> = there.iter().zip(&here).map(|(there, here)| (there - here) / nudge(k)).collect();
        slopes.iter().all(|slope| slope.is_finite()).then_some(slopes)
    };
    let nudged_figures = judge.examine(values.len(), nudged, |found| figures(judge, &found))?;
    Ok(nudged_figures.into_iter().enumerate().map(slope).collect())
}

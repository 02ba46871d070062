//! Improves a pattern as if the inputs could take any value between their extremes, by sequential
//! linear programming. Unlike a search over single slots, it can slide along limits that bind.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::judge::{Findings, Judge};
use super::slopes::{VARIABLES, slopes};
use crate::Failure;
use crate::synthesis::task::menu::Pattern;
use crate::synthesis::task::plant::Plant;

/// The most checks in one linear program.
const ROWS: usize = 300;
const ITERATIONS: usize = 100;
/// The weights of the violation, each tried if the one before leaves some.
const PENALTIES: [f64; 3] = [10.0, 300.0, 1e4];

/// A pattern's values, which need not be among the choices.
pub struct Relaxed {
    pub values: Vec<f64>,
    pub findings: Findings,
    /// Whether the allowance of work ran out while it was still improving.
    pub is_cut_short: bool,
}

struct Relaxation<'a> {
    judge: &'a Judge<'a>,
    /// The lowest choice and the span, for each value of a pattern.
    ranges: Vec<(f64, f64)>,
    work_left: f64,
}

/// Spends at most about `work` arithmetic operations.
pub fn relax(judge: &Judge, values: Vec<f64>, work: f64) -> Result<Relaxed, Failure> {
    let menu = &judge.task.plant.menu;
    let ranges = menu.inputs.iter().cycle().take(values.len()).map(|input| (input.value(0), input.span()));
    let mut relaxation = Relaxation { judge, ranges: ranges.collect(), work_left: work };
    let mut point = Relaxed { findings: judge.findings(&values), values, is_cut_short: false };
    if point.values.len() <= VARIABLES && point.findings.score.cost.is_finite() {
        for penalty in PENALTIES {
            point = relaxation.descend(point, penalty)?;
            if point.findings.score.violation < 1e-6 {
                break;
            }
        }
    }
    Ok(Relaxed { is_cut_short: relaxation.work_left < 0.0, ..point })
}

impl Relaxation<'_> {
    fn descend(&mut self, mut point: Relaxed, penalty: f64) -> Result<Relaxed, Failure> {
        const FRACTIONS: [f64; 6] = [1.0, 0.5, 0.25, 0.1, 0.03, 0.01];
        let count = point.values.len();
        // Each value has its own trust radius, which shrinks when it turns back.
        let (mut radii, mut last) = (vec![0.25; count], vec![0.0; count]);
        for _ in 0..ITERATIONS {
            self.work_left -= (count + 64) as f64 * self.judge.work();
            if self.work_left < 0.0 {
                break;
            }
            let slopes = slopes(self.judge, &point.values, &point.findings)?;
            let Some(step) = self.best_step(&point, &slopes, &radii, penalty) else { break };
            let moved = |k: usize| -> Vec<f64> {
                let terms = point.values.iter().zip(&step).zip(&self.ranges);
                terms.map(|((x, step), (low, span))| (x + FRACTIONS[k] * step * span).clamp(*low, low + span)).collect()
            };
            let trials = self.judge.examine(FRACTIONS.len(), moved, |found| found)?;
            let merit = |found: &Findings| found.score.merit(penalty);
            let best = trials.into_iter().enumerate().min_by(|a, b| merit(&a.1).total_cmp(&merit(&b.1)));
            let Some((k, findings)) = best.filter(|(_, found)| merit(found) < merit(&point.findings)) else { break };
            let gain = merit(&point.findings) - merit(&findings);
            (point.values, point.findings) = (moved(k), findings);
            if gain < 1e-8 {
                break;
            }
            for ((radius, last), step) in radii.iter_mut().zip(&last).zip(&step) {
                *radius = (*radius * FRACTIONS[k].sqrt() * if last * step < 0.0 { 0.5 } else { 1.4 }).min(1.0);
            }
            last = step;
        }
        Ok(point)
    }

    /// The step, in spans, that minimises the linearised merit within the radii.
    fn best_step(
        &mut self,
        point: &Relaxed,
        slopes: &[Option<Vec<f64>>],
        radii: &[f64],
        penalty: f64,
    ) -> Option<Vec<f64>> {
        let checks = &self.judge.checks;
        let slope = |k: usize, row: usize| slopes[k].as_ref().map_or(0.0, |slopes| slopes[row]);
        let room = |(k, &(low, span)): (usize, &(f64, f64))| {
            let share = ((point.values[k] - low) / span).clamp(0.0, 1.0);
            if slopes[k].is_some() && span > 0.0 {
                (-share.min(radii[k]), radii[k].min(1.0 - share))
            } else {
                (0.0, 0.0)
            }
        };
        let rooms: Vec<(f64, f64)> = self.ranges.iter().enumerate().map(room).collect();
        let excess = |row: usize| self.judge.scaled(&checks[row], point.findings.excesses[row]);
        let can_bind = |&row: &usize| {
            let rises = rooms.iter().enumerate().map(|(k, (down, up))| (down * slope(k, row)).max(up * slope(k, row)));
            excess(row) + rises.sum::<f64>() > 0.0
        };
        let mut rows: Vec<usize> = (0..checks.len()).filter(can_bind).collect();
        rows.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        rows.truncate(ROWS);
        self.work_left -= 30.0 * (rows.len() * rows.len() * rooms.len()) as f64;

        let mut program = Problem::new(OptimizationDirection::Minimize);
        let steps: Vec<_> =
            rooms.iter().enumerate().map(|(k, &room)| program.add_var(slope(k, checks.len()), room)).collect();
        for row in rows {
            let slack = program.add_var(penalty, (0.0, f64::INFINITY));
            let terms = steps.iter().enumerate().map(|(k, &step)| (step, slope(k, row)));
            let terms: Vec<_> = terms.filter(|term| term.1.abs() > 1e-7).chain([(slack, -1.0)]).collect();
            program.add_constraint(terms, ComparisonOp::Le, -excess(row));
        }
        program.set_time_limit(self.judge.task.watch.remaining().ok()?);
        let solution = program.solve().ok()?.into_solution().ok()?;
        Some(steps.iter().map(|&step| solution.var_value(step)).collect())
    }
}

/// The nearest choices. Each slot hands the share `carried` of its rounding error on to the next, so at
/// 1 every input keeps its running integral as nearly as it can.
pub fn rounded(plant: &Plant, values: &[f64], carried: f64) -> Pattern {
    let inputs = &plant.menu.inputs;
    let mut owed = vec![0.0; inputs.len()];
    let level = |(k, value): (usize, &f64)| {
        let (position, length) = (k % inputs.len(), plant.slots[k / inputs.len()].length);
        let wanted = value + owed[position] / length;
        let level = inputs[position].nearest(wanted);
        owed[position] = carried * (wanted - inputs[position].value(level)) * length;
        level
    };
    values.iter().enumerate().map(level).collect()
}

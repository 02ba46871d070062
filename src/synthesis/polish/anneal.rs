//! Improves a pattern of few, coarse levels against limits that bind, by simulated annealing on a linear model.
//!
//! Such a problem is an integer programme: every small change breaks a limit or costs more, and the better
//! patterns are many changes away. A move on the model costs one pass over its rows, so a million cost less than a
//! descent does. The judge then scores the model's best. An excess is a peak over a slot, which one tangent
//! underestimates, so each check that the candidate breaks adds its tangent there as another row.

use super::WORTHWHILE;
use super::judge::{Findings, Judge, Scored};
use super::slopes::{VARIABLES, figures, slopes};
use crate::Failure;
use crate::synthesis::task::menu::{FreeInput, Pattern, mix};

/// The most candidates, and the most rows that each adds to the model.
const ROUNDS: usize = 12;
const ROWS: usize = 100;
/// The work allowed for annealing one candidate, and for all the tangents, in arithmetic operations.
const ANNEALING_WORK: f64 = 1e8;
const TANGENT_WORK: f64 = 2e9;
/// The most moves for each value of a pattern. A short pattern has no use for more.
const MOVES_PER_VALUE: usize = 20_000;
/// The first and the last temperature, in units of the mean cost of changing one level.
const TEMPERATURES: [f64; 2] = [0.4, 0.05];
/// The penalty on broken rows grows by this share with each move outside the limits, and falls by `RELIEF` with each
/// inside. So the walk keeps to their edge, and is inside for about one move in twenty.
const PRESSURE: f64 = 1e-3;
const RELIEF: f64 = 2e-2;
/// The penalty's range, in units of that at which a move's cost and its excess weigh the same. At the top the walk is
/// stuck outside, so it starts again from the bottom.
const PENALTIES: [f64; 2] = [0.01, 1e3];

/// The cost and some excesses, as linear functions of each value's share of its input's span.
struct Model<'a> {
    inputs: &'a [FreeInput],
    /// For each value, the slope of the cost.
    costs: Vec<f64>,
    /// For each value, the slope of each row.
    columns: Vec<Vec<f64>>,
    /// The rows where every share is 0.
    offsets: Vec<f64>,
}

/// A position in a pattern, its new level, and the change of its share.
type Shift = (usize, u32, f64);

pub fn anneal(judge: &Judge, mut best: Scored) -> Result<Scored, Failure> {
    let (menu, count) = (&judge.task.plant.menu, best.pattern.len());
    if judge.checks.is_empty() || count > VARIABLES || best.score.cost.is_infinite() {
        return Ok(best);
    }
    let mut model =
        Model { inputs: &menu.inputs, costs: Vec::new(), columns: vec![Vec::new(); count], offsets: Vec::new() };
    let mut candidate = best.pattern.clone();
    let rounds = ROUNDS.min((TANGENT_WORK / (count as f64 * judge.work())) as usize);
    for round in 0..=rounds {
        judge.task.watch.report("annealing", round, rounds)?;
        let findings = judge.findings(&menu.values(&candidate));
        if findings.score.beats(&best.score) {
            best = Scored { pattern: candidate.clone(), score: findings.score };
        } else if round > 0 && (findings.score.violation == 0.0 || findings.score.cost.is_infinite()) {
            break;
        }
        if round == rounds {
            break;
        }
        model.add_tangents(judge, &candidate, &findings, candidate == best.pattern)?;
        // Between fine levels, rounding and descent have lost next to nothing.
        let is_kept = best.score.violation == 0.0;
        if is_kept && model.mean_step(|position| model.costs[position].abs()) < WORTHWHILE {
            break;
        }
        let Some(next) = model.walk(&best.pattern, is_kept, round as u64) else { break };
        candidate = next;
    }
    Ok(best)
}

impl Model<'_> {
    fn input(&self, position: usize) -> &FreeInput {
        &self.inputs[position % self.inputs.len()]
    }

    fn share(&self, position: usize, level: u32) -> f64 {
        let input = self.input(position);
        if level == 0 { 0.0 } else { (input.value(level) - input.value(0)) / input.span() }
    }

    /// The sum of each value's share times its slope.
    fn along(&self, pattern: &[u32], slope: impl Fn(usize) -> f64) -> f64 {
        pattern.iter().enumerate().map(|(position, &level)| self.share(position, level) * slope(position)).sum()
    }

    /// The mean effect of changing one level, given that of changing each value by its span.
    fn mean_step(&self, effect: impl Fn(usize) -> f64) -> f64 {
        let steps = (0..self.costs.len()).map(|k| effect(k) / f64::from(self.input(k).top().max(1)));
        steps.sum::<f64>() / self.costs.len() as f64
    }

    /// Adds the checks that a pattern breaks worst, or the first time those that it comes nearest to breaking. The cost
    /// is the tangent at the best pattern so far.
    fn add_tangents(&mut self, judge: &Judge, pattern: &[u32], found: &Findings, is_best: bool) -> Result<(), Failure> {
        let (figures, checks) = (figures(judge, found), judge.checks.len());
        let slopes = slopes(judge, &judge.task.plant.menu.values(pattern), found)?;
        let slope = |position: usize, row: usize| slopes[position].as_ref().map_or(0.0, |slopes| slopes[row]);
        if is_best {
            self.costs = (0..pattern.len()).map(|position| slope(position, checks)).collect();
        }
        let mut rows: Vec<usize> = (0..checks).filter(|&row| self.offsets.is_empty() || figures[row] > 0.0).collect();
        rows.sort_by(|&a, &b| figures[b].total_cmp(&figures[a]));
        for row in rows.into_iter().take(ROWS) {
            self.offsets.push(figures[row] - self.along(pattern, |position| slope(position, row)));
            self.columns.iter_mut().enumerate().for_each(|(position, column)| column.push(slope(position, row)));
        }
        Ok(())
    }

    fn shift(&self, pattern: &[u32], position: usize, levels: i32) -> Option<Shift> {
        let level = pattern[position].checked_add_signed(levels).filter(|&to| to <= self.input(position).top())?;
        Some((position, level, self.share(position, level) - self.share(position, pattern[position])))
    }

    /// One value moves to a next level. Mostly another moves the other way: any other, or the same input's one or two
    /// slots later.
    fn random_move(&self, pattern: &[u32], lot: u64) -> Option<[Shift; 2]> {
        let (count, draw) = (pattern.len(), |bits: u32| usize::from((lot >> bits) as u16));
        let (first, levels) = (draw(0) % count, if draw(16) % 2 == 0 { 1 } else { -1 });
        let shift = self.shift(pattern, first, levels)?;
        let second = match draw(17) % 4 {
            0 => return Some([shift, (first, shift.1, 0.0)]),
            1 => draw(32) % count,
            slots => (first + (slots - 1) * self.inputs.len()) % count,
        };
        Some([shift, self.shift(pattern, second, -levels).filter(|_| second != first)?])
    }

    /// The cheapest pattern met that keeps every row. If `must_gain`, it must cost less than the start.
    fn walk(&self, start: &[u32], must_gain: bool, seed: u64) -> Option<Pattern> {
        let cost_step = self.mean_step(|position| self.costs[position].abs()).max(WORTHWHILE);
        let row_step = self.mean_step(|position| self.columns[position].iter().fold(0.0, |a, b| b.abs().max(a)));
        let [least, most] = PENALTIES.map(|penalty| penalty * cost_step / row_step);
        let moves = ((ANNEALING_WORK / (self.offsets.len() + 30) as f64) as usize).min(MOVES_PER_VALUE * start.len());
        let cooling = (TEMPERATURES[1] / TEMPERATURES[0]).powf(1.0 / moves as f64);

        let at_start =
            |(row, offset): (usize, &f64)| offset + self.along(start, |position| self.columns[position][row]);
        let mut rows: Vec<f64> = self.offsets.iter().enumerate().map(at_start).collect();
        let mut violation: f64 = rows.iter().map(|excess| excess.max(0.0)).sum();
        let (mut pattern, mut cost, mut penalty) = (start.to_vec(), 0.0, least);
        let (mut best, mut to_beat) = (None, if must_gain { -1e-6 * cost_step } else { f64::INFINITY });
        let mut temperature = TEMPERATURES[0] * cost_step;
        for number in 0..moves as u64 {
            temperature *= cooling;
            let lot = mix(mix(seed << 32, number), 0);
            let Some(shifts @ [(a, _, by_a), (b, _, by_b)]) = self.random_move(&pattern, lot) else { continue };
            let changes = self.columns[a].iter().zip(&self.columns[b]).map(|(a, b)| by_a * a + by_b * b);
            let broken: f64 = rows.iter().zip(changes.clone()).map(|(row, change)| (row + change).max(0.0)).sum();
            let extra = by_a * self.costs[a] + by_b * self.costs[b];
            let is_record = broken == 0.0 && cost + extra < to_beat;
            let chance = ((lot >> 48) as f64 + 0.5) / 65_536.0;
            if is_record || extra + penalty * (broken - violation) < -temperature * chance.ln() {
                shifts.into_iter().for_each(|(position, level, _)| pattern[position] = level);
                rows.iter_mut().zip(changes).for_each(|(row, change)| *row += change);
                (cost, violation) = (cost + extra, broken);
            }
            if is_record {
                (best, to_beat) = (Some(pattern.clone()), cost - 1e-6 * cost_step);
            }
            penalty *= if violation > 0.0 { 1.0 + PRESSURE } else { 1.0 - RELIEF };
            penalty = if penalty > most { least } else { penalty.max(least) };
        }
        best
    }
}

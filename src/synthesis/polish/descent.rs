//! Improves a pattern among the allowed values, by changing a few slots at a time.

use super::judge::{Judge, Scored};
use crate::Failure;
use crate::synthesis::task::menu::{FreeInput, Pattern};
use crate::synthesis::trajectories::lanes::LANES;

/// Positions in a pattern, and their new levels.
type Change = Vec<(usize, u32)>;

/// Lists changes to a pattern. Beyond about the given number, the more distant ones are left out.
type Neighbourhood = fn(&[FreeInput], &[u32], usize) -> Vec<Change>;

fn shifted(inputs: &[FreeInput], pattern: &[u32], position: usize, shift: i32) -> Option<(usize, u32)> {
    let level = pattern[position].checked_add_signed(shift)?;
    (level <= inputs[position % inputs.len()].top()).then_some((position, level))
}

/// One value moves to the next level.
fn nudges(inputs: &[FreeInput], pattern: &[u32], _: usize) -> Vec<Change> {
    let moves = (0..pattern.len()).flat_map(|position| [-1, 1].map(|shift| shifted(inputs, pattern, position, shift)));
    moves.flatten().map(|moved| vec![moved]).collect()
}

/// One value moves further.
fn leaps(inputs: &[FreeInput], pattern: &[u32], most: usize) -> Vec<Change> {
    let mut changes = Vec::new();
    for (position, &own) in pattern.iter().enumerate() {
        let top = inputs[position % inputs.len()].top();
        let distances = [2, 3, 4].into_iter().chain((3..17).map(|power| 1 << power));
        let levels = distances.flat_map(|distance| [own.saturating_sub(distance), top.min(own + distance)]);
        let mut levels: Vec<u32> = levels.filter(|level| level.abs_diff(own) > 1).collect();
        levels.sort_unstable();
        levels.dedup();
        let spacing = (levels.len() * pattern.len()).div_ceil(most).max(1);
        changes.extend(levels.into_iter().step_by(spacing).map(|level| vec![(position, level)]));
    }
    changes
}

/// Two values move together: each to a next level, or each to the other's.
fn pairs(inputs: &[FreeInput], pattern: &[u32], most: usize) -> Vec<Change> {
    let mut changes = Vec::new();
    for gap in 1..pattern.len() {
        for (a, b) in (0..pattern.len()).zip(gap..pattern.len()) {
            for (first, second) in [(1, -1), (-1, 1), (1, 1), (-1, -1)] {
                let both = shifted(inputs, pattern, a, first).zip(shifted(inputs, pattern, b, second));
                changes.extend(both.map(|(first, second)| vec![first, second]));
            }
            if gap.is_multiple_of(inputs.len()) && pattern[a].abs_diff(pattern[b]) > 1 {
                changes.push(vec![(a, pattern[b]), (b, pattern[a])]);
            }
        }
        if changes.len() >= most {
            break;
        }
    }
    changes
}

/// The whole pattern starts at another slot.
fn rotations(inputs: &[FreeInput], pattern: &[u32], _: usize) -> Vec<Change> {
    let slots = pattern.len() / inputs.len();
    let rotation = |turn: usize| {
        pattern.iter().copied().cycle().skip(turn * inputs.len()).take(pattern.len()).enumerate().collect()
    };
    (1..slots).filter(|&turn| turn.min(slots - turn) <= LANES).map(rotation).collect()
}

fn changed<'a>(pattern: &[u32], changes: impl IntoIterator<Item = &'a Change>) -> Pattern {
    let mut pattern = pattern.to_vec();
    changes.into_iter().flatten().for_each(|&(position, level)| pattern[position] = level);
    pattern
}

/// Stops where no change helps, or after about `work` arithmetic operations.
pub fn descend(judge: &Judge, mut best: Scored, work: f64) -> Result<Scored, Failure> {
    const NEIGHBOURHOODS: [Neighbourhood; 4] = [nudges, rotations, leaps, pairs];
    let menu = &judge.task.plant.menu;
    let mut trials_left = (work / judge.work()) as usize;
    let (most, mut tier) = ((trials_left / 4).max(LANES), 0);
    while tier < NEIGHBOURHOODS.len() && trials_left > 0 {
        let mut changes = NEIGHBOURHOODS[tier](&menu.inputs, &best.pattern, most);
        changes.truncate(trials_left.max(LANES));
        trials_left = trials_left.saturating_sub(changes.len() + LANES);
        let values = |k: usize| menu.values(&changed(&best.pattern, [&changes[k]]));
        let scores = judge.examine(changes.len(), values, |found| found.score)?;
        let mut helpful: Vec<_> = scores.iter().zip(&changes).filter(|(score, _)| score.beats(&best.score)).collect();
        helpful.sort_by(|a, b| a.0.order(b.0));
        // Changes that help apart often help together. Where two clash, the better one is applied last.
        let counts =
            (1..=helpful.len()).filter(|&count| count <= 16 || count.is_power_of_two() || count == helpful.len());
        let together = |count: usize| changed(&best.pattern, helpful[..count].iter().rev().map(|(_, change)| *change));
        match judge.best(counts.map(together).collect())?.filter(|next| next.score.beats(&best.score)) {
            Some(next) => (best, tier) = (next, 0),
            None => tier += 1,
        }
    }
    Ok(best)
}

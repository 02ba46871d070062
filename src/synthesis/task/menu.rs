//! The values that the inputs may take, and modes and patterns made of them.

use crate::input::{Choice, Synthesis};

/// For each slot in turn, the level of each free input: its position among that input's choices.
/// A mode is the levels of one slot.
pub type Pattern = Vec<u32>;

/// An input that synthesis chooses.
pub struct FreeInput {
    /// Its position among all the inputs.
    pub index: usize,
    /// Rising, and each value once.
    pub choices: Vec<Choice>,
}

impl FreeInput {
    pub fn value(&self, level: u32) -> f64 {
        self.choices[level as usize].value
    }

    /// The highest level.
    pub fn top(&self) -> u32 {
        self.choices.len() as u32 - 1
    }

    pub fn span(&self) -> f64 {
        self.value(self.top()) - self.value(0)
    }

    /// The level whose value is nearest.
    pub fn nearest(&self, value: f64) -> u32 {
        let above = (self.choices.partition_point(|choice| choice.value < value) as u32).min(self.top());
        let below = above.saturating_sub(1);
        if value - self.value(below) <= self.value(above) - value { below } else { above }
    }
}

pub struct Menu {
    pub inputs: Vec<FreeInput>,
}

/// Mixes a number into a hash. It stands in for chance, so that every run is the same.
pub fn mix(hash: u64, number: u64) -> u64 {
    let product = u128::from(hash ^ number ^ 0x9e37_79b9_7f4a_7c15) * 0xd134_2543_de82_ef95;
    (product >> 64) as u64 ^ product as u64
}

impl Menu {
    pub fn new(request: &Synthesis) -> Self {
        let free = request.choices.iter().enumerate().filter(|(_, choices)| !choices.is_empty());
        let inputs = free.map(|(index, choices)| {
            let mut choices = choices.clone();
            choices.sort_by(|a, b| a.value.total_cmp(&b.value));
            choices.dedup_by_key(|choice| choice.value);
            FreeInput { index, choices }
        });
        Self { inputs: inputs.collect() }
    }

    /// The number of modes.
    pub fn count(&self) -> f64 {
        self.inputs.iter().map(|input| input.choices.len() as f64).product()
    }

    /// Every mode if there are at most `most`, and otherwise an even selection, extremes included.
    pub fn modes(&self, most: usize) -> Vec<Pattern> {
        let mut counts: Vec<usize> = self.inputs.iter().map(|input| input.choices.len().min(most.max(2))).collect();
        while counts.iter().map(|&count| count as f64).product::<f64>() > most as f64 {
            match counts.iter_mut().max() {
                Some(count) if *count > 2 => *count -= (*count / 16).max(1),
                _ => return (0..most.max(2) as u64).map(|k| self.scattered(k)).collect(),
            }
        }
        let mode = |mut number: usize| {
            let levels = self.inputs.iter().zip(&counts).map(|(input, &count)| {
                let digit = number % count;
                number /= count;
                (digit as f64 * f64::from(input.top()) / (count - 1).max(1) as f64).round() as u32
            });
            levels.collect()
        };
        (0..counts.iter().product()).map(mode).collect()
    }

    /// Mode 0 is the lowest, mode 1 the highest, and the rest are as if drawn by lot.
    pub fn scattered(&self, number: u64) -> Pattern {
        let level = |input: &FreeInput| match number {
            0 | 1 => input.top() * number as u32,
            _ => (mix(mix(0, number), input.index as u64) % input.choices.len() as u64) as u32,
        };
        self.inputs.iter().map(level).collect()
    }

    /// The values of a pattern or a mode, in the same order.
    pub fn values(&self, levels: &[u32]) -> Vec<f64> {
        levels.iter().zip(self.inputs.iter().cycle()).map(|(&level, input)| input.value(level)).collect()
    }
}

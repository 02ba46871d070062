//! Proved ranges hold what trajectories are known to reach.

use toml_edit::DocumentMut;
use tubecert::Verdict;

/// `reached.toml` has six digits.
const DIGITS: f64 = 1e-5;

/// Gives the number of ends that were compared.
pub fn assert_held(verdict: &Verdict, name: &str) -> usize {
    let (all, mut count) = (include_str!("reached.toml").parse::<DocumentMut>().unwrap(), 0);
    for (key, states) in all.get(name).iter().flat_map(|item| item.as_table_like().unwrap().iter()) {
        for (state, ends) in states.as_table_like().unwrap().iter() {
            let late = verdict.final_range(state).or(verdict.cycle_range(state));
            let [low, high] = if key == "always" { verdict.range(state) } else { late }.unwrap();
            for end in ends.as_array().unwrap() {
                let value = end.as_float().unwrap_or_else(|| end.as_integer().unwrap() as f64);
                let slack = DIGITS * value.abs();
                assert!(low - slack <= value && value <= high + slack, "{name}: {state} reaches {value} ({key})");
                count += 1;
            }
        }
    }
    count
}

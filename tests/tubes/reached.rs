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
            let (system, proved) = (verdict.system(), verdict.proved());
            let mut names =
                system.states.iter().chain(system.safe.iter().chain(&system.target).map(|bound| &bound.name));
            let ranges = if key == "always" { &proved.always } else { &proved.late };
            let range = ranges[names.position(|name| name == state).unwrap()];
            for end in ends.as_array().unwrap() {
                let value = end.as_float().unwrap_or_else(|| end.as_integer().unwrap() as f64);
                let slack = DIGITS * value.abs();
                assert!(
                    range.low() - slack <= value && value <= range.high() + slack,
                    "{name}: {state} reaches {value} ({key})"
                );
                count += 1;
            }
        }
    }
    count
}

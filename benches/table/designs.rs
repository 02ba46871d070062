//! The problems in one folder of `examples/`, with each proved range beside what trajectories reach.

use std::fs;
use std::path::Path;

use serde_json::Value;
use toml_edit::{DocumentMut, Item};

use crate::measure::{header, megabytes, run};
use crate::support::in_project;

pub const FOLDERS: [&str; 9] =
    ["tolerances", "wide", "events", "tight", "peers", "large", "stretch", "fresh", "refuse"];
/// With more states than this, only the least and the greatest ratio are given.
const LISTED_STATES: usize = 7;

/// Each state's proved width over the one reached, in the problem's order. A state that reaches a single value has none.
fn ratios(proved: &Value, reached: Option<&Item>) -> String {
    let (Some(proved), Some(reached)) = (proved.as_object(), reached) else { return String::new() };
    let number = |value: &toml_edit::Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    let ratio = |(state, range): (&String, &Value)| {
        let ends = reached.get(state)?.as_array()?;
        let width = number(ends.get(1)?)? - number(ends.get(0)?)?;
        Some((range[1].as_f64()? - range[0].as_f64()?) / width).filter(|ratio| ratio.is_finite())
    };
    let mut ratios: Vec<Option<f64>> = proved.iter().map(ratio).collect();
    let is_long = ratios.len() > LISTED_STATES;
    if is_long {
        ratios = [f64::min, f64::max].map(|end| ratios.iter().flatten().copied().reduce(end)).into();
    }
    let cell = |ratio: &Option<f64>| {
        ratio.map_or("-".into(), |ratio| format!("{ratio:.0$}", if ratio < 10.0 { 2 } else { 0 }))
    };
    ratios.iter().map(cell).collect::<Vec<_>>().join(if is_long { " to " } else { ", " })
}

pub fn table(scratch: &Path, part: &str) {
    let reached: DocumentMut = include_str!("../../tests/tubes/reached.toml").parse().expect("it is TOML");
    let entries = fs::read_dir(in_project(&format!("examples/{part}"))).expect("the folder is shipped");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("it can be read").path()).collect();
    paths.sort();
    header(&format!(
        "| `{part}/` | Rule | Certify (s) | Check (s) | Memory (MB) | Size (kB) | Width, always | Width, late |"
    ));
    for path in paths {
        let (name, problem) = (path.file_stem().unwrap_or_default().to_string_lossy(), path.display().to_string());
        let proof = scratch.join("proof.cert.json").display().to_string();
        let certify = ["certify", &problem, "-o", &proof];
        let (time, result) = run(&certify);
        if let Some(kind) = result["kind"].as_str() {
            println!("| `{name}` | `{kind}` | {time:.2} | | | | | |");
            continue;
        }
        let size = fs::metadata(&proof).expect("the certificate is written").len().div_ceil(1000);
        let (checking, verdict) = run(&["check", &proof, "--problem", &problem]);
        assert_eq!(verdict["status"], "valid", "{problem}");
        let late = &result[if result["claim"] == "horizon" { "final_range" } else { "cycle_range" }];
        let [always, late] = [(&result["range"], "always"), (late, "end")]
            .map(|(proved, key)| ratios(proved, reached.get(&name).and_then(|item| item.get(key))));
        let (rule, memory) = (result["rule"].as_str().unwrap_or_default(), megabytes(&certify));
        println!("| `{name}` | {rule} | {time:.2} | {checking:.2} | {memory} | {size} | {always} | {late} |");
    }
}

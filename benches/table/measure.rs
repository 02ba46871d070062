//! Times whole processes.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

/// The median of nine runs, or of as many as start within a second and a half.
pub fn seconds(mut work: impl FnMut()) -> f64 {
    let mut times = Vec::new();
    while times.len() < 9 && times.iter().sum::<f64>() < 1.5 {
        let start = Instant::now();
        work();
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The time of a command, and its first line of JSON.
pub fn run(arguments: &[&str]) -> (f64, Value) {
    let (mut command, mut output) = (Command::new(env!("CARGO_BIN_EXE_tubecert")), Vec::new());
    command.args(arguments).arg("--json");
    let time = seconds(|| output = command.output().expect("the binary runs").stdout);
    let first = serde_json::Deserializer::from_slice(&output).into_iter().next();
    (time, first.expect("there is a result").expect("it is JSON"))
}

/// The peak resident memory of a command in MB, where GNU time is there to tell.
pub fn megabytes(arguments: &[&str]) -> String {
    let output = Command::new("time").args(["-f", "%M", env!("CARGO_BIN_EXE_tubecert")]).args(arguments).output();
    let peak =
        output.ok().and_then(|output| String::from_utf8(output.stderr).ok()?.lines().last()?.parse::<f64>().ok());
    peak.map_or("?".into(), |kilobytes| format!("{:.0}", kilobytes / 1e3))
}

fn count_steps(value: &Value) -> usize {
    let children = value.as_object().into_iter().flat_map(|object| object.values());
    value["steps"].as_array().map_or_else(|| children.map(count_steps).sum(), Vec::len)
}

pub const COLUMNS: &str = "Certify (s) | Check (ms) | Certify (MB) | Check (MB) | Steps | Size (kB) |";

/// The result, and the cells under `COLUMNS`.
pub fn measure(folder: &Path, problem: &str, options: &[&str]) -> (Value, String) {
    let path = folder.join("proof.cert.json").display().to_string();
    let certify = [&["certify", problem, "-o", &path], options].concat();
    let (time, result) = run(&certify);
    assert_eq!(result["status"], "certified", "{problem}: {result}");
    let (bytes, check) = (fs::read(&path).expect("the certificate is written"), ["check", &path]);
    let steps = count_steps(&serde_json::from_slice::<Value>(&bytes).expect("it is JSON")["proof"]);
    let (checking, memory) = (1e3 * run(&check).0, [megabytes(&certify), megabytes(&check)].join(" | "));
    (result, format!("{time:.3} | {checking:.1} | {memory} | {steps} | {} |", bytes.len().div_ceil(1000)))
}

pub fn header(cells: &str) {
    println!("\n{cells}\n{}|", "|---".repeat(cells.matches('|').count() - 1));
}

//! Prints the tables of `docs/benchmarks.md`. Each time is that of a whole process, and the median of some runs.

mod support;

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;
use support::{in_project, yardstick};

/// The median of nine runs, or of as many as start within five seconds.
fn seconds(mut work: impl FnMut()) -> f64 {
    let mut times = Vec::new();
    while times.len() < 9 && times.iter().sum::<f64>() < 5.0 {
        let start = Instant::now();
        work();
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The time of a command, and its first line of JSON.
fn run(arguments: &[&str]) -> (f64, Value) {
    let (mut command, mut output) = (Command::new(env!("CARGO_BIN_EXE_tubecert")), Vec::new());
    command.args(arguments).arg("--json");
    let time = seconds(|| output = command.output().expect("the binary runs").stdout);
    let first = serde_json::Deserializer::from_slice(&output).into_iter().next();
    (time, first.expect("there is a result").expect("it is JSON"))
}

/// The peak resident memory of a command in MB, where GNU time is there to tell.
fn megabytes(arguments: &[&str]) -> String {
    let output = Command::new("time").args(["-f", "%M", env!("CARGO_BIN_EXE_tubecert")]).args(arguments).output();
    let peak =
        output.ok().and_then(|output| String::from_utf8(output.stderr).ok()?.lines().last()?.parse::<f64>().ok());
    peak.map_or("?".into(), |kilobytes| format!("{:.0}", kilobytes / 1e3))
}

fn count_steps(value: &Value) -> usize {
    let children = value.as_object().into_iter().flat_map(|object| object.values());
    value["steps"].as_array().map_or_else(|| children.map(count_steps).sum(), Vec::len)
}

const COLUMNS: &str = "Certify (s) | Check (ms) | Certify (MB) | Check (MB) | Steps | Size (kB) |";

/// The result, and the cells under `COLUMNS`.
fn measure(folder: &Path, problem: &str, options: &[&str]) -> (Value, String) {
    let path = folder.join("proof.cert.json").display().to_string();
    let certify = [&["certify", problem, "-o", &path], options].concat();
    let (time, result) = run(&certify);
    assert_eq!(result["status"], "certified", "{problem}: {result}");
    let (bytes, check) = (fs::read(&path).expect("the certificate is written"), ["check", &path]);
    let steps = count_steps(&serde_json::from_slice::<Value>(&bytes).expect("it is JSON")["proof"]);
    let (checking, memory) = (1e3 * run(&check).0, [megabytes(&certify), megabytes(&check)].join(" | "));
    (result, format!("{time:.3} | {checking:.1} | {memory} | {steps} | {} |", bytes.len().div_ceil(1000)))
}

fn header(cells: &str) {
    println!("\n{cells}\n{}|", "|---".repeat(cells.matches('|').count() - 1));
}

fn examples(folder: &Path) {
    header(&format!("| Problem | Radius | Over floor | Ceiling over floor | {COLUMNS}"));
    for row in include_str!("../tests/search/reference.csv").lines().skip(1) {
        let row: Vec<&str> = row.split(',').collect();
        let [floor, ceiling] = [3, 4].map(|column| row[column].parse::<f64>().expect("it is a number"));
        let (result, cells) = measure(folder, &in_project(&format!("examples/{}.toml", row[0])), &[]);
        let radius = result["radius"].as_f64().expect("there is a radius");
        println!("| {} | {radius} | {:.2} | {:.2} | {cells}", row[0], radius / floor, ceiling / floor);
    }
    header("| Problem | Result | Time (s) |");
    for part in ["stretch", "refuse"] {
        let entries = fs::read_dir(in_project(&format!("examples/{part}"))).expect("the folder is shipped");
        let mut paths: Vec<_> = entries.map(|entry| entry.expect("it can be read").path()).collect();
        paths.sort();
        for path in paths {
            let (time, result) = run(&["certify", &path.display().to_string()]);
            let outcome =
                result["kind"].as_str().map_or_else(|| format!("certified, radius {}", result["radius"]), Into::into);
            println!("| {part}/{} | {outcome} | {time:.2} |", path.file_stem().unwrap_or_default().display());
        }
    }
}

/// The model of `examples/ribosome_30.toml`, with any number of sites.
fn ribosome(sites: usize) -> String {
    let mut text = "period = 1\ndisturbance.bounds.w = [-0.001, 0.001]\ninitial.radius = 0.002\n".to_owned();
    text += "definitions.f0 = '(1 + w)*(1 - x1)'\n";
    for i in 1..=sites {
        let (sign, free) = (['+', '-'][i % 2], if i < sites { format!("*(1 - x{})", i + 1) } else { String::new() });
        let _ = writeln!(text, "definitions.f{i} = '(3 {sign} sin(2*pi*t))*x{i}{free}'");
        let _ = writeln!(text, "dynamics.x{i} = 'f{} - f{i}'\ninitial.center.x{i} = 0.33", i - 1);
    }
    text
}

/// A converter whose pattern has this many slots. Each takes one step.
fn switched(slots: usize) -> String {
    let pattern: Vec<String> = (0..slots).map(|slot| (slot % 2).to_string()).collect();
    format!(
        "dynamics = {{ i = '10*u + w - i - v', v = 'i - v - 0.01*v^3' }}\ndisturbance.bounds.w = [-0.1, 0.1]\n\
         initial.center = {{ i = 2.5, v = 2.4 }}\ncontrol = {{ tau = '10/{slots}', pattern.u = [{}] }}",
        pattern.join(", ")
    )
}

fn scaling(folder: &Path) {
    header(&format!("| Problem | {COLUMNS}"));
    let sized = [3, 10, 30].map(|sites| (format!("{sites} ribosome sites"), ribosome(sites)));
    let path = folder.join("problem.toml").display().to_string();
    for (name, text) in sized.into_iter().chain([500, 5000].map(|slots| (format!("{slots} slots"), switched(slots)))) {
        fs::write(&path, text).expect("the folder is writable");
        println!("| {name} | {}", measure(folder, &path, &[]).1);
    }
    for step in ["1/400", "1/4000"] {
        let (_, cells) = measure(folder, &in_project("examples/bioreactor_small_ball.toml"), &["--step", step]);
        println!("| bioreactor_small_ball, `--step {step}` | {cells}");
    }
}

fn main() {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    println!("yardstick: {:.3} s", seconds(|| _ = yardstick()));
    println!("check certificates: {:.3} s", run(&["check", &in_project("certificates")]).0);
    examples(folder.path());
    scaling(folder.path());
}

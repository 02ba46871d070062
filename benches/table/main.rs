//! Prints the tables of `docs/benchmarks.md`, or those for the folders of `examples/` that are named after `--`.

mod designs;
mod measure;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Write;
use std::fs;
use std::path::Path;

use measure::{COLUMNS, header, measure, run, seconds};
use support::{in_project, yardstick};

fn examples(folder: &Path) {
    header(&format!("| Problem | Radius | Over floor | Ceiling over floor | {COLUMNS}"));
    for row in include_str!("../../tests/search/reference.csv").lines().skip(1) {
        let row: Vec<&str> = row.split(',').collect();
        let [floor, ceiling] = [3, 4].map(|column| row[column].parse::<f64>().expect("it is a number"));
        let (result, cells) = measure(folder, &in_project(&format!("examples/{}.toml", row[0])), &[]);
        let radius = result["radius"].as_f64().expect("there is a radius");
        println!("| {} | {radius} | {:.2} | {:.2} | {cells}", row[0], radius / floor, ceiling / floor);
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
    let named: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |part: &str| named.is_empty() || named.iter().any(|name| name == part);
    if is_wanted(".") {
        println!("check certificates: {:.3} s", run(&["check", &in_project("certificates")]).0);
        examples(folder.path());
        scaling(folder.path());
    }
    designs::FOLDERS.into_iter().filter(|part| is_wanted(part)).for_each(|part| designs::table(folder.path(), part));
}

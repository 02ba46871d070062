//! `tubecert simulate`, against systems that can be solved exactly.

use serde_json::Value;

use crate::drawing::{WORST_CASE, extents, labels};
use crate::support::{DECAY, Folder, edited, shipped};

/// Its cycle is `x = sin t`.
const FORCED: &str = r#"
period = "2*pi"
[dynamics]
x = "-x/2 + cos(t) + sin(t)/2"
[initial]
center = { x = 3 }
[objective]
minimize = "x^2"
"#;

fn folder_with(problem: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.toml", problem);
    folder
}

fn findings(problem: &str, options: &str) -> Value {
    folder_with(problem).tubecert(&format!("simulate a.toml --json {options}")).exits(0).json()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-4, "{value} is not {expected}");
}

#[test]
fn it_finds_the_cycle_its_multiplier_and_the_objective() {
    let found = findings(FORCED, "");
    assert_eq!((&found["status"], &found["proof"]), (&"simulated".into(), &false.into()));
    assert_near(&found["cycle"]["point"]["x"], 0.0);
    assert_near(&found["cycle"]["range"]["x"][1], 1.0);
    assert_near(&found["cycle"]["multipliers"][0]["modulus"], (-std::f64::consts::PI).exp());
    assert_near(&found["objective"]["cycle"], 0.5);
    let run = folder_with(FORCED).tubecert("simulate a.toml").prints("multipliers: 0.04321").prints("0.5 on the cycle");
    assert!(run.out.starts_with("simulation, not a proof"));
}

#[test]
fn worst_cases_reach_the_true_extremes() {
    // With k = 0.5 and w = 0.1 throughout, x falls from 1.25 towards 0.2.
    let problem = edited(&edited(DECAY, "k = 1", "k = [0.5, 1.5]"), "x = 0 ", "x = 1 ");
    let found = findings(&problem, "--periods 3 --samples 0");
    assert_near(&found["range"]["x"][1], 1.25);
    assert_near(&found["last_lap_range"]["x"][1], 0.2 + 1.05 * (-1.0_f64).exp());
    let found = findings(DECAY, "--periods 3 --samples 0");
    assert_near(&found["last_lap_range"]["x"][1], 0.1 + 0.15 * (-2.0_f64).exp());
}

#[test]
fn a_broken_bound_is_shown() {
    let problem = format!("{DECAY}[safe]\nx = [-1, 1]\n[target]\nx = [-inf, 0.09]\n");
    let run = folder_with(&problem).tubecert("simulate a.toml").exits(0);
    run.prints("safe: x was seen in [-0.25, 0.25], within [-1, 1]").prints("target: x LEAVES [-inf, 0.09]");
}

#[test]
fn a_system_with_no_cycle_is_explained_and_still_drawn() {
    for (derivative, reason) in [("x^2", "diverges"), ("ln(x - 4)", "undefined"), ("0*x", "does not attract")] {
        let folder = folder_with(&edited(FORCED, "-x/2 + cos(t) + sin(t)/2", derivative));
        folder.tubecert("simulate a.toml -o a.svg -o a.csv").exits(0).prints("No attracting cycle").prints(reason);
        assert!(!folder.read("a.svg").contains("NaN") && !folder.read("a.csv").contains("NaN"));
    }
}

#[test]
fn the_table_holds_allowed_trajectories_and_follows_the_seed() {
    let folder = folder_with(DECAY);
    let table = |seed: u32| {
        let run = folder.tubecert(&format!("simulate a.toml --format csv --periods 2 --samples 2 --seed {seed}"));
        run.exits(0).warns("not a proof").out
    };
    let text = table(1);
    assert!(text == table(1) && text != table(2));
    assert_eq!(text.lines().next(), Some("trajectory,t,x,w"));
    let mut names = Vec::new();
    for line in text.lines().skip(1) {
        let (name, cells) = line.split_once(',').unwrap();
        let cells: Vec<f64> = cells.split(',').map(|cell| cell.parse().unwrap()).collect();
        let reach = 0.1 + 0.15 * (-cells[0]).exp();
        assert!(cells[1].abs() < reach + 1e-6 && cells[2].abs() <= 0.1, "{line}");
        assert!(name != "high.x" || (cells[1] - reach).abs() < 1e-6, "{line}");
        names.push(name);
    }
    names.dedup();
    assert_eq!(names, ["nominal", "random.1", "random.2", "low.x", "high.x", "ever.low.x", "ever.high.x"]);
}

#[test]
fn the_figure_says_that_it_is_no_proof() {
    let folder = folder_with(DECAY);
    folder.tubecert("simulate a.toml -o a.svg").exits(0).prints("wrote a.svg");
    let svg = folder.read("a.svg");
    assert!(labels(&svg).contains(&"Simulation, not a proof: a") && !extents(&svg, WORST_CASE).is_empty());
}

#[test]
fn mistakes_are_explained_and_write_nothing() {
    let folder = folder_with(DECAY);
    folder.write("open.toml", std::fs::read(shipped("examples/synthesize/bioreactor.toml")).unwrap());
    for (arguments, message) in [
        ("absent.toml", "cannot read"),
        ("open.toml", "no pattern"),
        ("a.toml -o a.csv -o a.png", "cannot tell the format"),
        ("a.toml -o a.toml --format csv", "overwrite"),
        ("a.toml --json --format csv", "both print"),
        ("a.toml --periods 0", "--periods"),
        ("a.toml --periods 10000 --samples 1000", "too much"),
    ] {
        folder.tubecert(&format!("simulate {arguments}")).exits(2).warns(message);
    }
    assert_eq!(folder.names(), ["a.toml", "open.toml"]);
}

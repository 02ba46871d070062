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
fn a_worst_case_may_lie_at_a_corner_that_the_nominal_slope_points_away_from() {
    // The level falls with `p` at 0, but is highest at 1.
    let problem = "period = 1\nparameters.p = [-1, 1]\ndynamics.x = '9*(2*p^3 - p - x)'\ninitial.center.x = 0";
    assert_near(&findings(problem, "--samples 0")["range"]["x"][1], 1.0);
}

#[test]
fn a_broken_bound_is_shown() {
    let problem = format!("{DECAY}[safe]\nx = [-1, 1]\n[target]\nx = [-inf, 0.09]\n");
    let run = folder_with(&problem).tubecert("simulate a.toml").exits(0);
    run.prints("safe: x was seen in [-0.25, 0.25], within [-1, 1]").prints("target: x LEAVES [-inf, 0.09]");
}

#[test]
fn a_slow_start_is_not_taken_for_a_missed_target() {
    // It moves at speed 1 until t = 30, though near 30 a gap shrinks a thousandfold in one period.
    let problem = "period = 1\ndynamics.x = 'clamp(7*(30 - x), -1, 1)'\ninitial.center.x = 0\ntarget.x = [29, 31]";
    folder_with(problem).tubecert("simulate a.toml").exits(0).prints("within [29, 31]");
    let missed = findings(&edited(problem, "[29, 31]", "[31, 32]"), "");
    assert_near(&missed["bounds"][0]["breach"]["value"], 30.0);
    assert_eq!(missed["is_cut_short"], false);

    let slow = "period = 1\ndynamics.x = '-x/100'\ninitial.center.x = 1\ntarget.x = [-0.01, 0.01]";
    folder_with(slow).tubecert("simulate a.toml").exits(0).prints("within [-0.01, 0.01]");
    folder_with(slow).tubecert("simulate a.toml --periods 50").exits(0).prints("may not have settled in 50 periods");
}

#[test]
fn a_system_with_no_cycle_is_explained_and_still_drawn() {
    for (derivative, reason) in [("x^2", "diverges"), ("ln(x - 4)", "undefined"), ("0*x", "not attracting")] {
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

/// A dose of 1, give or take a tenth, into a compartment that halves each period.
const DOSED: &str = r#"
period = 1
dynamics.x = "-ln(2)*x"
disturbance.bounds.w = [-0.1, 0.1]
initial.center.x = 0
[[jump]]
at = 0
set.x = "x + 1 + w"
"#;

#[test]
fn jumps_are_followed_and_their_noise_is_steered() {
    let found = findings(DOSED, "--periods 20 --samples 0");
    assert_near(&found["cycle"]["point"]["x"], 1.0);
    assert_near(&found["cycle"]["range"]["x"][1], 2.0);
    assert_near(&found["cycle"]["multipliers"][0]["modulus"], 0.5);
    assert_near(&found["range"]["x"][0], 0.0);
    assert_near(&found["last_lap_range"]["x"][0], 0.9);
    assert_near(&found["last_lap_range"]["x"][1], 2.2);
}

#[test]
fn a_disturbance_may_differ_at_the_instant_of_a_jump() {
    // The highest x needs w high in the jump, and low in between: x = 2*(1.1 + 0.05/ln 2).
    let found = findings(&edited(DOSED, "-ln(2)*x", "-ln(2)*x - w"), "--periods 20 --samples 0");
    assert_near(&found["last_lap_range"]["x"][1], 2.2 + 0.1 / 2_f64.ln());
}

#[test]
fn a_bound_broken_only_between_two_jumps_is_shown() {
    let problem = format!("safe.x = [0, 5]{DOSED}[[jump]]\nat = 0\nset.x = 'x + 9'\n[[jump]]\nat = 0\nset.x = 'x - 9'");
    folder_with(&problem).tubecert("simulate a.toml").exits(0).prints("safe: x LEAVES [0, 5]");
}

#[test]
fn a_horizon_ends_the_run_before_its_last_jump() {
    let problem = format!("horizon = 2\ntarget.x = [0.6, 0.9]{DOSED}");
    let found = findings(&problem, "");
    assert_eq!((&found["claim"], &found["end_time"], &found["cycle"]), (&"horizon".into(), &2.0.into(), &Value::Null));
    assert_near(&found["final_range"]["x"][0], 0.675);
    assert_near(&found["final_range"]["x"][1], 0.825);
    let folder = folder_with(&problem);
    folder.tubecert("simulate a.toml -o a.svg").exits(0).prints("target at the horizon: x was seen in [0.675, 0.825]");
    folder.tubecert("simulate a.toml --periods 3").exits(2).warns("horizon");
}

#[test]
fn kinks_are_followed_closely() {
    let ramp = "horizon = 3\ndynamics = { x = 'min(t, 1.234)', h = '-sqrt(max(h, 0)) - 0.5' }\ninitial.center = [0, 1]";
    let found = findings(ramp, "");
    assert_near(&found["final_range"]["x"][0], 1.234 * (3.0 - 0.617));
    // The level reaches 0 at t = 2 - ln 3.
    assert_near(&found["final_range"]["h"][0], -0.5 * (1.0 + 3_f64.ln()));
}

#[test]
fn a_target_is_watched_from_its_deadline() {
    // The worst x is 0.1 + 0.15*exp(-t), which is 0.12 at t = 2.015.
    let by = |deadline: f64| folder_with(&format!("settle_by = {deadline}\ntarget.x = [-0.12, 0.12]{DECAY}"));
    by(1.8).tubecert("simulate a.toml").exits(0).prints("target from t = 1.8: x LEAVES");
    by(2.1).tubecert("simulate a.toml").exits(0).prints("target from t = 2.1: x was seen");
    by(30.0).tubecert("simulate a.toml").exits(0).prints("target from t = 30: x was seen");
    by(30.0).tubecert("simulate a.toml --periods 2").exits(0).prints("ends before `settle_by`");
}

#[test]
fn a_problem_with_no_period_is_followed_at_its_own_pace() {
    for rate in [1e-6, 1e6] {
        let found = findings(&format!("dynamics.x = '{rate}*(2 - x)'\ninitial.center.x = 0"), "");
        assert_near(&found["cycle"]["point"]["x"], 2.0);
        assert!((5.0..20.0).contains(&(found["end_time"].as_f64().unwrap() * rate)), "{found}");
    }
    let swing = "prove = 'bounds'\ndynamics = { x = 'y', y = '-x' }\ninitial.center = [1, 0]";
    folder_with(swing).tubecert("simulate a.toml --periods 2").exits(0).prints("none is needed");
}

#[test]
fn a_state_that_decays_to_its_bound_is_not_said_to_leave_it() {
    let batch = "horizon = 30\ndynamics.S = '-20*S/(0.5 + S)'\ninitial.box.S = [15, 16]\nsafe.S = [0, 16]";
    assert_eq!(findings(batch, "")["bounds"][0]["breach"], Value::Null);
}

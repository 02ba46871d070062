//! Jumps, horizons and deadlines, from the problem file to the checker. Each claim is just true, and then just false.

use serde_json::Value;

use crate::support::{Folder, edited, shipped};

/// Certifies a problem in which `true_number` appears once. With `false_number` in its place, `certify` must refuse
/// the problem, and `check` the same proof. Gives the verdict on the true one.
#[track_caller]
fn holds_only_with(problem: &str, true_number: &str, false_number: &str) -> Value {
    let folder = Folder::new();
    folder.write("a.toml", problem).write("b.toml", edited(problem, true_number, false_number));
    let verdict = folder.tubecert("certify a.toml -o a.json --json --timeout 600").exits(0).json();
    folder.check("a.json --problem a.toml").exits(0);

    let refusal = folder.tubecert("certify b.toml -o b.json --timeout 20").exits(1);
    assert!(!folder.path("b.json").exists() && !refusal.out.contains("looks true"), "{}", refusal.out);
    let [old, new] = [true_number, false_number].map(|number| format!("\"{number}\""));
    folder.write("b.json", edited(&folder.read("a.json"), &old, &new)).check("b.json").exits(1);
    verdict
}

#[test]
fn a_bound_holds_between_two_jumps_at_one_instant() {
    // Between the jumps, `x` is 5 + exp(-0.5) = 5.607. At every other moment it is at most 1.
    let problem = "period = 1
        dynamics.x = '-x'
        initial.center.x = 1
        jump = [{ at = 0.5, set.x = 'x + 5' }, { at = 0.5, set.x = 'x - 5' }]
        safe.x = [-1, 5.7]";
    holds_only_with(problem, "5.7", "5.6");
    Folder::new().write("a.toml", problem).tubecert("certify a.toml").prints("except between two jumps at one instant");
}

#[test]
fn a_bound_holds_on_both_sides_of_a_jump_at_0() {
    let problem = "period = 1
        dynamics.x = '-2*x'
        initial.center.x = 1
        jump = [{ at = 0, set.x = '-2*x' }]
        safe.x = [-2.05, 1.05]";
    holds_only_with(problem, "-2.05", "-1.99");
    holds_only_with(problem, "1.05", "0.99");
}

#[test]
fn a_jump_at_the_edge_of_a_slot_takes_the_input_that_starts_there() {
    let problem = "dynamics.x = '-x'
        initial.center.x = 0
        control = { durations = [0.1, 0.2, 0.7], pattern.u = [0, 1, 2] }
        jump = [{ at = 0.3, set.x = 'u' }]
        safe.x = [-1, 2.05]";
    holds_only_with(problem, "2.05", "1.99");
}

#[test]
fn a_solution_that_escapes_exactly_at_the_horizon_is_refused() {
    // The solution is 1/(1 - t).
    let verdict = holds_only_with("horizon = 0.9\ndynamics.x = 'x^2'\ninitial.center.x = 1", "0.9", "1");
    let [low, high] = [0, 1].map(|end| verdict["final_range"]["x"][end].as_f64().unwrap());
    assert!((9.9..=10.0).contains(&low) && (10.0..10.1).contains(&high), "{verdict}");
}

#[test]
fn a_horizon_has_its_last_instant_but_not_a_jump_there() {
    let problem = "horizon = 2
        dynamics.x = '1'
        initial.center.x = 0
        jump = [{ every = 1, set.x = 'x + 10' }]
        safe.x = [-1, 22.01]";
    holds_only_with(problem, "22.01", "21.999999");
}

#[test]
fn a_target_holds_from_its_deadline() {
    // It is reached at ln(10) = 2.303.
    let problem = "settle_by = 2.5
        dynamics.x = '-x'
        initial.box.x = [0.5, 1]
        target.x = [-0.1, 0.1]";
    holds_only_with(problem, "2.5", "2.3");
}

#[test]
fn convergence_is_proved_across_a_kink() {
    // On the cycle, the disturbance takes `x` to either side of the kink, and as far as -0.1 and 0.3.
    let problem = "dynamics.x = '-2*x + abs(x) + w'
        disturbance.bounds.w = [-0.3, 0.3]
        initial.box.x = [-1, 1]
        target.x = [-0.35, 0.4]";
    assert_eq!(holds_only_with(problem, "0.4", "0.29")["claim"], "convergence");
}

#[test]
fn the_widest_ranges_of_the_parameters_are_found_and_listed() {
    // `x` tends to `k`, so the ranges can grow to just under twice their width.
    let problem = "parameters.k = [1, 3]\ndynamics.x = 'k - x'\ninitial.center.x = 2\nsafe.x = [0, 4]";
    let folder = Folder::new();
    let text =
        folder.write("a.toml", problem).tubecert("certify a.toml --maximize parameters --timeout 600").exits(0).out;
    let line = text.lines().find_map(|line| line.trim().strip_prefix("k = ")).unwrap_or_else(|| panic!("{text}"));
    let [low, high]: [f64; 2] = serde_json::from_str(line).unwrap();
    assert!((0.0..0.2).contains(&low) && (3.8..=4.0).contains(&high), "{text}");
}

#[test]
fn each_shipped_event_is_refused_with_a_bound_one_percent_inside_what_is_reached() {
    let cases = [
        ("amplifier", "e = [-3, -2.99]", "e = [-2.968, -2.9]"),
        ("fed_batch", "S = [0, 8]", "S = [0, 7.009]"),
        ("oral_dose", "C = [0, 20]", "C = [0, 17.11]"),
        ("outbreak", "I = [0, 0.06]", "I = [0, 0.04734]"),
        ("repeated_batch", "X = [1.5, 10.5]", "X = [1.5, 9.92]"),
        ("sampled_pid", "th = [-0.1, 1.5]", "th = [-0.1, 1.307]"),
        ("thermostat", "Tair = [17, 22.5]", "Tair = [18.206, 22.5]"),
    ];
    for (name, loose, tight) in cases {
        let problem = std::fs::read_to_string(shipped(&format!("examples/events/{name}.toml"))).unwrap();
        let folder = Folder::new();
        folder.write("a.toml", edited(&problem, loose, tight));
        folder.tubecert("certify a.toml --timeout 600").exits(1).prints("the claim looks false");
    }
}

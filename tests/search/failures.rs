//! Each kind of failure is told apart, with its time and place.

use std::time::Duration;

use tubecert::FailureKind::{self, LooksFalse, TimedOut, TubeTooWide, Undefined};
use tubecert::Rule;

use crate::support::{example, fails, parse, patient, prove, prove_with, with_rule};

#[track_caller]
fn scalar_fails(derivative: &str, rest: &str, kind: FailureKind, words: &[&str]) {
    fails(&parse(&format!("period = 1\ndynamics.x = '{derivative}'\n{rest}")), &patient(), kind, words);
}

#[test]
fn a_rotation_is_never_certified_as_contracting() {
    for (period, start) in [("1", 1), ("2*pi", 1), ("pi/2", 1), ("1", 0)] {
        let text = format!(
            "period = '{period}'\ndynamics = {{ x = '-y', y = 'x' }}\ninitial.center = {{ x = {start}, y = 0 }}"
        );
        for rule in [Rule::Auto, Rule::Euler] {
            fails(&parse(&text), &with_rule(rule), LooksFalse, &["multiplier", "is 1"]);
        }
    }
}

#[test]
fn a_solution_that_blows_up_is_reported_with_its_time() {
    scalar_fails("x^2", "initial.center.x = 1", LooksFalse, &["diverges near t = 1,"]);
    // Only the edge of this set diverges.
    scalar_fails("x^2 - x", "initial.box.x = [-1, 2]", LooksFalse, &["from (x = 2)", "diverges near t = 0.693"]);
}

#[test]
fn an_undefined_expression_is_named_with_its_argument() {
    scalar_fails("-x + 1/x", "initial.box.x = [-1, 1]", Undefined, &["`1/x`", "[-1, 1]"]);
    scalar_fails("-x + sqrt(x)", "initial.box.x = [-0.1, 0.1]", Undefined, &["`sqrt(x)`", "[-0.1, 0.1]"]);
    scalar_fails("-sqrt(x)", "initial.center.x = 1", Undefined, &["`sqrt(x)`", "near t = 2 "]);
}

#[test]
fn so_is_one_in_a_jump_a_bound_or_the_objective() {
    let cases = [
        ("period = 1\njump = [{ at = 0.5, set.x = 'ln(x - 0.7)' }]", "`ln(x - 0.7)`"),
        ("horizon = 3\ndefinitions.q = 'sqrt(x)'\nsafe.q = [0, 2]", "`sqrt(x)`"),
        ("horizon = 3\ndefinitions.q = 'ln(x)'\ntarget.q = [-inf, 2]", "`ln(x)`"),
        ("horizon = 3\nobjective.maximize = 'sqrt(x)'", "`sqrt(x)`"),
    ];
    let mut options = patient();
    options.any_claim = true;
    for (rest, expression) in cases {
        let problem = parse(&format!("dynamics.x = '-1 - x'\ninitial.center.x = 1\n{rest}"));
        fails(&problem, &options, Undefined, &[expression, "on the trajectory from (x = 1)"]);
    }
}

#[test]
fn a_second_attractor_makes_the_claim_false() {
    scalar_fails("x - x^3", "initial.box.x = [-0.2, 1.5]", LooksFalse, &["from (x = -0.2)", "through (x = -1)"]);
    let pushed = "initial.center.x = 1\ndisturbance.bounds.w = [-0.5, 0.5]";
    scalar_fails("x - x^3 + w", pushed, LooksFalse, &["worst-case disturbance", "through (x = -1)"]);
}

#[test]
fn a_bound_that_only_resonance_breaks_looks_false_and_one_just_out_of_reach_does_not() {
    let problem = |part: &str, bound: f64| {
        let system = "period = 1\ndynamics = { x = 'y', y = '-x - 0.2*y + w' }\ndisturbance.bounds.w = [-1, 1]";
        parse(&format!("{system}\ninitial.center = {{ x = 0, y = 0 }}\n{part}.x = [-inf, {bound}]"))
    };
    for part in ["safe", "target"] {
        fails(&problem(part, 6.0), &patient(), LooksFalse, &["reaches x = 6.", &format!("{part} bound 6")]);
        fails(&problem(part, 6.5), &with_rule(Rule::Ellipsoid), TubeTooWide, &["looks true", "x ranges over"]);
    }
}

#[test]
fn a_start_on_a_safe_bound_is_told_to_leave_room_and_a_little_is_enough() {
    let text = |low: f64| format!("period = 1\ndynamics.x = '1 - x'\ninitial.center.x = 0\nsafe.x = [{low}, 2]");
    let failure = fails(&parse(&text(0.0)), &with_rule(Rule::Ellipsoid), TubeTooWide, &["at t = 0:"]);
    assert!(failure.advice().contains("cannot touch"), "{}", failure.advice());
    let [low, _] = prove_with(&parse(&text(-1e-3)), &with_rule(Rule::Ellipsoid)).range("x").unwrap();
    assert!((-1e-3..0.0).contains(&low), "{low}");
    assert_eq!(prove(&text(0.0)).range("x").unwrap()[0], 0.0);
}

#[test]
fn a_tube_that_grows_too_much_names_the_term() {
    fails(
        &example("stretch/duffing_wide"),
        &with_rule(Rule::Ellipsoid),
        TubeTooWide,
        &["looks true", "at t = ", "near (x = ", "`x^3`"],
    );
}

#[test]
fn no_time_is_a_timeout() {
    let mut options = patient();
    options.timeout = Duration::ZERO;
    fails(&example("bioreactor"), &options, TimedOut, &["time ran out"]);
}

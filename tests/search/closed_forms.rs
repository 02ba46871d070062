//! Systems whose reachable sets are known exactly.

use std::f64::consts::PI;

use tubecert::Rule;

use crate::support::{encloses, parse, prove, prove_with, with_rule};

#[test]
fn a_forced_decay_is_enclosed_by_both_rules() {
    let problem = parse(
        r#"period = "2*pi"
        dynamics.x = "-x + sin(t) + w"
        disturbance.bounds.w = [-0.1, 0.1]
        initial.box.x = [2, 3]
        objective.maximize = "x""#,
    );
    for rule in [Rule::Ellipsoid, Rule::Euler] {
        let verdict = prove_with(&problem, &with_rule(rule));
        let reach = 0.5f64.sqrt() + 0.1;
        encloses(verdict.cycle_range("x"), [-reach, reach], 1.03);
        encloses(verdict.range("x"), [-reach, 3.0], 1.05);
        encloses(verdict.cycle_objective(), [-0.1, 0.1], 1.3);
        // From x0, under a constant w, x = (sin t - cos t)/2 + w + (x0 + 1/2 - w) exp(-t).
        let mean = |x0: f64, w: f64| w + (x0 + 0.5 - w) * (1.0 - (-2.0 * PI).exp()) / (2.0 * PI);
        encloses(verdict.first_period_objective(), [mean(2.0, -0.1), mean(3.0, 0.1)], 1.3);
        assert!(verdict.contraction() >= (-2.0 * PI).exp());
    }
}

#[test]
fn a_resonant_disturbance_reaches_further_than_a_constant_one() {
    let verdict = prove(
        r#"period = 1
        dynamics = { x = "y", y = "-x - 0.2*y + w" }
        disturbance.bounds.w = [-1, 1]
        initial.center = { x = 0, y = 0 }"#,
    );
    let reach = 1.0 / (0.05 * PI / 0.99f64.sqrt()).tanh();
    assert!((reach - 6.38).abs() < 0.01);
    encloses(verdict.cycle_range("x"), [-reach, reach], 1.2);
}

#[test]
fn a_step_that_does_not_divide_a_slot_still_switches_on_time() {
    let problem = parse(
        r#"dynamics.x = "u - x"
        initial.center.x = 0.3
        control = { tau = 1, pattern.u = [1, 0] }"#,
    );
    let mut options = with_rule(Rule::Euler);
    options.step = Some(0.3);
    let verdict = prove_with(&problem, &options);
    let peak = 1.0 / (1.0 + (-1.0f64).exp());
    encloses(verdict.cycle_range("x"), [1.0 - peak, peak], 2.0);
    let proof = serde_json::to_value(&verdict.certificate().proof).unwrap();
    let steps = proof["euler"]["tubes"]["cycle"]["steps"].as_array().unwrap();
    for slot in [0, 1] {
        let own: Vec<_> = steps.iter().filter(|step| step["span"][0] == slot).collect();
        assert_eq!(own.iter().map(|step| step["count"].as_u64().unwrap()).sum::<u64>(), 4);
        assert_eq!(own.last().unwrap()["span"][2], 1.0);
    }
}

#[test]
fn slots_of_unequal_length_give_the_exact_ripple() {
    let verdict = prove(
        r#"dynamics.x = "u - x"
        initial.center.x = 0
        control = { durations = [0.3, 1.7], pattern.u = [1, 0] }
        objective.reach.x = 1"#,
    );
    let peak = (1.0 - (-0.3f64).exp()) / (1.0 - (-2.0f64).exp());
    let trough = peak * (-1.7f64).exp();
    encloses(verdict.cycle_range("x"), [trough, peak], 1.002);
    let [low, high] = verdict.cycle_objective().unwrap();
    assert!(low <= 1.0 - trough && 1.0 - trough <= high && high - low < 1e-4);
}

#[test]
fn an_unknown_constant_is_not_treated_as_a_disturbance() {
    // A constant push moves this oscillator by 1, where a varying one could move it by 6.38.
    let verdict = prove(
        r#"period = 1
        parameters.p = [-1, 1]
        dynamics = { x = "y", y = "-x - 0.2*y + p" }
        initial.center = { x = 0, y = 0 }"#,
    );
    encloses(verdict.cycle_range("x"), [-1.0, 1.0], 1.02);
    assert!(verdict.range("x").unwrap()[1] >= 1.729);
}

#[test]
fn a_ball_of_disturbances_is_not_treated_as_a_box() {
    let verdict = prove(
        r#"period = 1
        dynamics.x = "-x + 3*a + 4*b"
        disturbance = { names = ["a", "b"], radius = 1 }
        initial.center.x = 0"#,
    );
    encloses(verdict.cycle_range("x"), [-5.0, 5.0], 1.05);
}

#[test]
fn a_disturbance_may_enter_nonlinearly() {
    let problem = |derivative: &str| {
        format!("period = 1\ndynamics.x = '{derivative}'\ndisturbance.bounds.w = [-0.2, 0.2]\ninitial.center.x = 0")
    };
    encloses(prove(&problem("1 - (1 + w)*x")).cycle_range("x"), [1.0 / 1.2, 1.0 / 0.8], 1.3);
    encloses(prove(&problem("w^2 - x")).cycle_range("x"), [0.0, 0.04], 1.3);
    encloses(prove(&problem("exp(w) - x")).cycle_range("x"), [(-0.2f64).exp(), 0.2f64.exp()], 1.15);
}

//! Kinds of system that need no tuning.

use tubecert::{Rule, Verdict};

use crate::support::{encloses, example, parse, patient, prove, prove_with, with_rule};

fn tubes(verdict: &Verdict) -> serde_json::Value {
    serde_json::to_value(&verdict.certificate().proof).unwrap()["ellipsoid"].take()
}

#[test]
fn a_wide_initial_set_is_split() {
    let verdict =
        prove("period = 1\ndynamics.x = 'x - x^3 + w'\ndisturbance.bounds.w = [-0.01, 0.01]\ninitial.box.x = [0.1, 3]");
    assert!(tubes(&verdict)["entry"].get("split").is_some());
    encloses(verdict.cycle_range("x"), [0.99497, 1.00496], 1.1);
}

#[test]
fn a_slow_system_waits_in_a_funnel() {
    let verdict = prove(
        r#"period = 1
        dynamics.x = "-1e-5*x + sin(2*pi*t) + w"
        disturbance.bounds.w = [-1e-6, 1e-6]
        initial = { center.x = 5, radius = 1 }"#,
    );
    assert!(tubes(&verdict)["funnel"]["laps"].as_u64().unwrap() > 100_000);
    encloses(verdict.cycle_range("x"), [-0.2591, 0.2591], 1.05);
}

#[test]
fn a_stiff_system_takes_few_steps() {
    let verdict = prove(
        r#"period = "2*pi"
        dynamics = { x = "-1e7*(x - cos(t)) + y", y = "-y + x^2 + w" }
        disturbance.bounds.w = [-0.01, 0.01]
        initial = { center = { x = 0, y = 0 }, radius = 0.1 }"#,
    );
    assert!((0.01..0.011).contains(&verdict.radius()), "{}", verdict.radius());
    assert!(tubes(&verdict)["cycle"]["steps"].as_array().unwrap().len() < 100);
}

#[test]
fn an_undisturbed_equilibrium_gets_a_small_tube() {
    let verdict = prove(
        "period = 1\ndynamics = { x = '-x + y^2', y = '-2*y' }\ninitial = { center = { x = 0, y = 0 }, radius = 1 }",
    );
    assert!(verdict.radius() < 1e-5 && verdict.contraction() >= (-1.0f64).exp());
}

#[test]
fn every_function_can_be_in_a_proof() {
    let verdict = prove(
        r#"period = "2*pi"
        dynamics.x = "-tanh(x) - 0.5*x + atan(y) + 0.1*sqrt(2 + cos(y)) + w"
        dynamics.y = "1 - ln(1 + exp(y)) + 0.3*tan(0.5*sin(t + 0.1*x)) - 0.1*(2 + x)^1.5"
        disturbance.bounds.w = [-0.02, 0.02]
        initial = { center = { x = 0, y = 0 }, radius = 0.5 }"#,
    );
    assert!((0.01..0.02).contains(&verdict.radius()), "{}", verdict.radius());
}

#[test]
fn an_initial_set_may_come_close_to_a_safe_bound() {
    let system = "period = 1\ndynamics = { x = '1 - x + w', y = 'x + 1 - y' }\ndisturbance.bounds.w = [-0.1, 0.1]";
    for initial in ["center = { x = 1e-6, y = 1e-6 }", "box = { x = [0.001, 0.5], y = [0.001, 0.5] }"] {
        let verdict = prove(&format!("{system}\ninitial.{initial}\nsafe = {{ x = [0, inf], y = [0, inf] }}"));
        assert!(verdict.range("x").unwrap()[0] >= 0.0);
    }
}

#[test]
fn a_tight_target_reshapes_the_tube() {
    let system = r#"period = 1
        dynamics = { x = "-x + 10*a", y = "-y + b" }
        disturbance.bounds = { a = [-1, 1], b = [-1, 1] }
        initial.center = { x = 0, y = 0 }"#;
    let by_ellipsoids = |text: &str| prove_with(&parse(text), &with_rule(Rule::Ellipsoid)).cycle_range("y");
    assert!(by_ellipsoids(system).unwrap()[1] > 1.3);
    encloses(by_ellipsoids(&format!("{system}\ntarget.y = [-1.3, 1.3]")), [-1.0, 1.0], 1.3);
}

#[test]
fn the_wide_laub_loomis_box_is_safe() {
    assert!(prove_with(&example("stretch/laub_loomis_arch"), &patient()).range("x4").unwrap()[1] < 4.5);
}

#[test]
fn a_smaller_disturbance_is_never_harder() {
    let stiff = "dynamics = { x = '-1e6*(x - cos(2*pi*t)) + y', y = '-y + 0.1*x^2 + w' }";
    let slow = "dynamics = { x = '1e-5*(1 - x*(1 + 0.1*y) + w)', y = '-y + sin(2*pi*t) + 0.1*x' }";
    for dynamics in [stiff, slow] {
        for size in [1e-3, 1e-6, 1e-9, 1e-12, 1e-15] {
            let rest = "period = 1\ninitial = { center = { x = 1.1, y = 0 }, radius = 0.01 }";
            let verdict = prove(&format!("{dynamics}\n{rest}\ndisturbance.bounds.w = [-{size:e}, {size:e}]"));
            assert!(verdict.radius() < 1.2 * size + 1e-4, "{dynamics}, {size}: {}", verdict.radius());
        }
    }
}

#[test]
fn a_period_may_be_far_longer_than_every_time_constant() {
    let verdict = prove(
        r#"dynamics = { x = "1000*(u + w - x)", y = "2000*(x - y - 0.1*y^3)" }
        disturbance.bounds.w = [-0.01, 0.01]
        initial.center = { x = 0, y = 0 }
        control = { tau = 50, pattern.u = [0, 1] }"#,
    );
    encloses(verdict.cycle_range("x"), [-0.01, 1.01], 1.02);
}

#[test]
fn a_linear_system_needs_no_disturbance() {
    let verdict = prove("period = 1\ndynamics.x = '-x + tanh(sin(2*pi*t))'\ninitial.center.x = 0");
    assert!(verdict.rule() == "ellipsoid" && verdict.radius() < 1e-6, "{}", verdict.radius());
}

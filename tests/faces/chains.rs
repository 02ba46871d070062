//! Faces that follow the adjoint come within a few per cent of exact worst cases.

use std::f64::consts::PI;
use std::time::{Duration, Instant};

use tubecert::certificate::limits;
use tubecert::check::argument;
use tubecert::check::decide::requirements;
use tubecert::check::findings::Findings;
use tubecert::check::work::Work;
use tubecert::search::faces::by_chains;

use crate::support::{encloses, system};

/// The findings of the first argument that the checker accepts.
fn search(problem: &str, time: Duration) -> Option<Findings> {
    let system = system(problem);
    let verify = |argument| argument::verify(&system, &argument, &Work::new(limits::WORK)).ok();
    let findings = by_chains(&system, 0, None, Instant::now() + time, |found| verify(found.argument))?;
    requirements(&system, &findings).unwrap();
    Some(findings)
}

const AMPLE: Duration = Duration::from_secs(3600);

/// A damped spring with a bound of this many times its worst case, and that worst case.
fn spring(factor: f64) -> (String, f64) {
    let worst = 1.0 / (PI / 12.0_f64.sqrt()).tanh();
    let problem = r#"
        period = 2
        dynamics = { x = "v", v = "-x - v + w" }
        disturbance.bounds.w = [-1, 1]
        initial.center = { x = 3, v = 0 }
    "#;
    (format!("{problem}\ntarget.x = [-inf, {:.4}]", factor * worst), worst)
}

#[test]
fn a_damped_spring_is_near_its_worst_case() {
    let (problem, worst) = spring(1.05);
    let findings = search(&problem, AMPLE).unwrap();
    encloses(findings.late[0], [-worst, worst], 1.05);
    assert!(findings.convergence.unwrap().contraction >= (-1.0_f64).exp());
}

#[test]
fn a_false_bound_or_a_past_deadline_gives_nothing() {
    assert!(search(&spring(0.999).0, AMPLE).is_none());
    assert!(search(&spring(1.05).0, Duration::ZERO).is_none());
}

#[test]
fn constants_jumps_and_a_bound_on_an_expression_are_followed() {
    // With `u = x + y`, this is `u' = w - u` and a kick of `dose`. The rest turns and decays.
    let findings = search(
        r#"
        period = 1
        prove = "bounds"
        parameters.dose = [0.9, 1.1]
        definitions.total = "x + y"
        dynamics = { x = "-x + 2*(x + y) - 4*x + w", y = "-y - 2*(x + y) + 4*x" }
        disturbance.bounds.w = [-0.1, 0.1]
        initial.center = { x = 0, y = 0 }
        jump = [{ at = 0, set.x = "x + dose" }]
        target.total = [0.41, 1.855]
        "#,
        AMPLE,
    );
    let peak = 1.0 / (1.0 - (-1.0_f64).exp());
    encloses(findings.unwrap().late[2], [0.9 * (peak - 1.0) - 0.1, 1.1 * peak + 0.1], 1.03);
}

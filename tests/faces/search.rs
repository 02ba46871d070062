//! What the search finds is accepted by the checker, holds the exact solutions, and is close to them.

use std::time::{Duration, Instant};

use tubecert::certificate::{Argument, limits};
use tubecert::check::decide::requirements;
use tubecert::check::findings::Findings;
use tubecert::check::work::Work;
use tubecert::check::{Reason, argument};
use tubecert::problem::System;
use tubecert::search::faces::prove;

use crate::support::{encloses, system};

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The search's argument, and what the checker finds that it shows.
fn search(system: &System, effort: usize) -> Option<(Argument, Findings)> {
    let found = prove(system, effort, None, Instant::now() + Duration::from_secs(3600))?;
    let findings = argument::verify(system, &found.argument, &Work::new(limits::WORK)).unwrap();
    assert_eq!(format!("{findings:?}"), format!("{:?}", found.findings));
    Some((found.argument, findings))
}

#[track_caller]
fn proved(problem: &str) -> Findings {
    let system = system(problem);
    let (_, findings) = search(&system, 0).unwrap();
    requirements(&system, &findings).unwrap();
    findings
}

fn shortfall(problem: &str) -> Option<Reason> {
    let system = system(problem);
    search(&system, 0).map(|(_, findings)| requirements(&system, &findings).unwrap_err())
}

#[test]
fn a_drug_that_starts_on_its_bound_is_reported_from_zero() {
    let problem = example("wide/gentamicin");
    // The peak with the least clearance and volume.
    let peak = 200.0 * (1.0 - (-0.5_f64 / 3.6).exp()) / (1.0 - (-24.0_f64 / 3.6).exp());
    for problem in [&problem[..], problem.split("[safe]").next().unwrap()] {
        let findings = proved(problem);
        assert_eq!(findings.always[0].low(), 0.0);
        encloses(findings.always[0], [0.0, peak], 1.05);
    }
}

#[test]
fn a_start_on_a_bound_that_is_no_float_is_proved() {
    let findings = proved("period = 1\ndynamics.x = '1 - x'\ninitial.center.x = 0.1\nsafe.x = [0.1, 2]");
    assert_eq!(findings.safe, [[true, true]]);
}

#[test]
fn a_bound_and_an_objective_need_only_be_defined() {
    let findings = proved(
        r#"
        period = 1
        definitions.root = "sqrt(x)"
        dynamics.x = "w - x"
        disturbance.bounds.w = [0, 4]
        initial.center.x = 0
        safe.root = [0, 2.05]
        objective.maximize = "x^1.5"
        "#,
    );
    encloses(findings.always[1], [0.0, 2.0], 1.025);
    encloses(findings.objective[1], [0.0, 8.0], 1.05);
}

#[test]
fn a_dose_is_followed_through_its_jumps() {
    let findings = proved("period = 1\ndynamics.x = '-x'\ninitial.center.x = 0\njump = [{ at = 0, set.x = 'x + 1' }]");
    let peak = 1.0 / (1.0 - (-1.0_f64).exp());
    encloses(findings.late[0], [peak - 1.0, peak], 1.03);
    assert!(((-1.0_f64).exp()..0.4).contains(&findings.convergence.unwrap().contraction));
}

#[test]
fn a_run_ends_in_the_range_of_its_constants() {
    let findings = proved("horizon = 2\nparameters.k = [1, 2]\ndynamics.x = '-k*x^2'\ninitial.center.x = 1");
    encloses(findings.late[0], [0.2, 1.0 / 3.0], 1.02);
}

#[test]
fn a_conserved_sum_bounds_for_ever_but_does_not_converge() {
    let problem = r#"
        period = 1
        dynamics = { a = "b - 2*a^2", b = "2*a^2 - b" }
        initial.box = { a = [0.9, 1], b = [0, 0.1] }
        target.a = [0.45, 0.55]
    "#;
    // At rest, `2 a^2 + a` is the sum.
    let rest = |sum: f64| ((1.0 + 8.0 * sum).sqrt() - 1.0) / 4.0;
    encloses(proved(&format!("prove = 'bounds'\n{problem}")).late[0], [rest(0.9), rest(1.1)], 1.1);
    assert_eq!(shortfall(problem), Some(Reason::NoConvergence));
}

#[test]
fn wide_examples_hold_what_simulation_reaches() {
    let cases = [
        ("aeration", [1e-29, 6.275], 1.01),
        ("chemostat", [4.6813, 5.2367], 1.05),
        ("cubic_spring", [-0.551, 0.551], 1.36),
        ("predator_prey", [0.232, 0.7], 2.0),
    ];
    for (name, reached, factor) in cases {
        encloses(proved(&example(&format!("wide/{name}"))).late[0], reached, factor);
    }
}

#[test]
fn false_claims_are_not_proved() {
    let root = "period = 1\nprove = 'bounds'\ndynamics.x = 'sqrt(x) - x'\ninitial.center.x = 0\nsafe.x = [0, 0.5]";
    let two_attractors = "period = 1\ndynamics.x = 'x - x^3'\ninitial.box.x = [-1, 2]";
    assert!(shortfall(root).is_none());
    assert_eq!(shortfall(two_attractors), Some(Reason::NoConvergence));
    assert!(matches!(
        shortfall(&example("wide/gentamicin").replace("[0, 30]", "[0, 25.9]")),
        Some(Reason::Unmet { .. })
    ));
    for name in ["daily_overdose", "mathieu_resonant", "van_der_pol_free"] {
        let system = system(&example(&format!("refuse/{name}")));
        assert!(search(&system, 0).is_none_or(|(_, findings)| requirements(&system, &findings).is_err()), "{name}");
    }
}

#[test]
fn the_argument_does_not_depend_on_the_number_of_threads() {
    let system = system(&example("wide/cubic_spring"));
    let argument = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| search(&system, 0)).unwrap().0
    };
    assert!(argument(1) == argument(5));
}

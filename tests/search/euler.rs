//! The paper's own pipeline.

use tubecert::{DeltaBound, FailureKind, Norm, Rule};

use crate::support::{example, fails, parse, patient, prove_with, with_rule};

#[test]
fn euclidean_balls_cannot_prove_the_bioreactor() {
    let mut options = with_rule(Rule::Euler);
    options.norm = Norm::Euclidean;
    let failure = fails(&example("bioreactor"), &options, FailureKind::TubeTooWide, &["Euclidean rate is positive"]);
    assert!(failure.advice().contains("--norm auto"));
}

#[test]
fn a_weighted_norm_proves_a_smaller_bioreactor_at_the_papers_step() {
    let mut options = with_rule(Rule::Euler);
    options.step = Some(1.0 / 400.0);
    let verdict = prove_with(&example("bioreactor_small_ball"), &options);
    assert!((0.04666..0.1).contains(&verdict.radius()), "{}", verdict.radius());
    let proof = serde_json::to_value(&verdict.certificate().proof).unwrap();
    let steps = proof["euler"]["tubes"]["cycle"]["steps"].as_array().unwrap();
    assert_eq!(steps.iter().map(|step| step["count"].as_u64().unwrap()).sum::<u64>(), 19_200);
}

#[test]
fn euclidean_balls_prove_what_contracts_in_that_norm_under_both_bounds() {
    for name in ["polynomial", "boost_converter"] {
        for (bound, word) in [(DeltaBound::Sharp, "sharp"), (DeltaBound::Paper, "paper")] {
            let mut options = with_rule(Rule::Euler);
            (options.norm, options.bound) = (Norm::Euclidean, bound);
            let proof = serde_json::to_value(&prove_with(&example(name), &options).certificate().proof).unwrap();
            assert_eq!(proof["euler"]["frame"], serde_json::json!([1.0, 0.0, 1.0]));
            assert_eq!(proof["euler"]["bound"], word);
        }
    }
}

#[test]
fn the_automatic_rule_takes_the_tighter_result() {
    let problem = parse(
        r#"period = 1
        dynamics.x = "-x + w^2 + x*v"
        disturbance.bounds = { w = [-0.5, 0.5], v = [-0.2, 0.2] }
        initial = { center.x = 1, radius = 0.5 }"#,
    );
    for problem in [problem, example("polynomial")] {
        let radii = [Rule::Euler, Rule::Ellipsoid].map(|rule| prove_with(&problem, &with_rule(rule)).radius());
        assert!(prove_with(&problem, &patient()).radius() <= radii[0].min(radii[1]), "{radii:?}");
    }
}

#[test]
fn a_step_too_short_to_check_is_refused_at_once() {
    let mut options = with_rule(Rule::Euler);
    options.step = Some(1e-15);
    fails(&example("polynomial"), &options, FailureKind::BadRequest, &["at most"]);
}

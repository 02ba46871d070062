//! The largest scale that can be proved.

use tubecert::{FailureKind, Margin, maximize};

use crate::support::{encloses, parse, patient};

const DECAY: &str = "period = 1\ndynamics.x = '-x + w'\nsafe.x = [-2, 2]";

#[test]
fn the_disturbance_is_scaled_about_its_centre() {
    // The state reaches 1 + scale * half, so the true limit is 1 / half.
    for half in [0.01, 4.0] {
        let problem =
            parse(&format!("{DECAY}\ninitial.center.x = 1\ndisturbance.bounds.w = [{}, {}]", 1.0 - half, 1.0 + half));
        let (scale, certified) = maximize(&problem, Margin::Disturbance, &patient()).unwrap();
        assert!((0.94..=1.0).contains(&(scale * half)), "{scale}");
        let verdict = tubecert::check(certified.bytes()).unwrap();
        encloses(verdict.cycle_range("x"), [1.0 - scale * half, 1.0 + scale * half], 1.06);
    }
}

#[test]
fn the_initial_set_is_scaled_about_its_centre() {
    for initial in ["{ center.x = 1, radius = 0.1 }", "{ box.x = [0.9, 1.1] }"] {
        let problem = parse(&format!("{DECAY}\ninitial = {initial}\ndisturbance.bounds.w = [-0.1, 0.1]"));
        let (scale, certified) = maximize(&problem, Margin::Initial, &patient()).unwrap();
        assert!((9.5..=10.0).contains(&scale), "{scale}");
        assert!(certified.verdict().range("x").unwrap()[1] >= 1.0 + 0.1 * scale);
    }
}

#[test]
fn a_point_cannot_be_scaled() {
    let problem = parse("period = 1\ndynamics.x = '-x'\ninitial.center.x = 1");
    for margin in [Margin::Initial, Margin::Disturbance] {
        assert_eq!(maximize(&problem, margin, &patient()).unwrap_err().kind(), FailureKind::BadRequest);
    }
}

#[test]
fn a_claim_that_is_false_at_every_scale_says_so() {
    let problem = parse(&format!("{DECAY}\ninitial.center.x = 3\ndisturbance.bounds.w = [-1, 1]"));
    let failure = maximize(&problem, Margin::Disturbance, &patient()).unwrap_err();
    assert!(failure.kind() == FailureKind::LooksFalse && failure.to_string().starts_with("even at scale"), "{failure}");
}

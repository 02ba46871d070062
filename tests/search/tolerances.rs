//! Unknown constants with ranges of real width.

use tubecert::{FailureKind, Margin, Problem, maximize};

use crate::support::{encloses, example, fails, parse, patient, prove, prove_with};

/// Neither the middle of `w`'s range nor an end is near the resonance at 1, where the swing is `1 / (2 zeta)`.
const RESONATOR: &str = "period = '2*pi'
    parameters = { w = [0.9, 1.5], zeta = 0.05 }
    dynamics = { x = 'v', v = 'sin(t) - 2*zeta*v - w^2*x' }
    initial.center = { x = 0, v = 0 }
    target.x = [-BOUND, BOUND]";

/// The state is unstable within 0.01 of `k = 1.37`, if `DEPTH` is 1.
const POCKET: &str = "parameters.k = [1, 2]
    dynamics.x = 'x*(DEPTH/(1 + 1e4*(k - 1.37)^2) - 0.5)'
    initial.center.x = 1";

#[test]
fn a_resonance_in_an_interior_band_is_seen() {
    fails(&parse(&RESONATOR.replace("BOUND", "8")), &patient(), FailureKind::LooksFalse, &["w = "]);
    encloses(prove(&RESONATOR.replace("BOUND", "12")).cycle_range("x"), [-10.0, 10.0], 1.2);
}

#[test]
fn an_instability_in_a_narrow_interior_band_is_never_certified() {
    let mut brief = patient();
    brief.timeout = std::time::Duration::from_secs(8);
    assert!(tubecert::certify(&parse(&POCKET.replace("DEPTH", "1")), &brief).is_err());

    // The proof for a pocket that is too shallow to matter does not pass for the deep one.
    let shallow = tubecert::certify(&parse(&POCKET.replace("DEPTH", "0.01")), &patient()).unwrap();
    let deepened = std::str::from_utf8(shallow.bytes()).unwrap().replace("(0.01/", "(1/");
    assert_ne!(deepened.as_bytes(), shallow.bytes());
    assert!(tubecert::check(deepened.as_bytes()).is_err());
}

#[test]
fn ranges_are_those_of_the_worst_constants() {
    // The state settles at `a / k`.
    let verdict = prove("parameters = { a = [1, 2], k = [2, 4] }\ndynamics.x = 'a - k*x'\ninitial.center.x = 0");
    encloses(verdict.cycle_range("x"), [0.25, 1.0], 1.06);
    assert!(verdict.contraction() < 1.0 && verdict.range("x").unwrap()[0] == 0.0);
}

#[test]
fn the_ranges_of_the_constants_are_scaled_about_their_middles() {
    // The state reaches `1 + 0.1 scale`, so the true limit is 5.
    let problem = parse("parameters.a = [0.9, 1.1]\ndynamics.x = 'a - x'\ninitial.center.x = 1\nsafe.x = [0, 1.5]");
    let (scale, certified) = maximize(&problem, Margin::Parameters, &patient()).unwrap();
    assert!((4.6..=5.0).contains(&scale), "{scale}");
    assert!(certified.verdict().range("x").unwrap()[1] >= 1.0 + 0.1 * scale);
}

#[test]
fn a_period_that_nothing_depends_on_does_not_decide_the_verdict() {
    let text = include_str!("../faults/short_period.toml");
    assert!(text.contains("period = 0.1"));
    for period in ["period = 0.1", "period = 5", ""] {
        let problem = Problem::parse(&text.replace("period = 0.1", period)).unwrap();
        assert!(prove_with(&problem, &patient()).contraction() < 1.0, "{period}");
    }
}

#[test]
fn a_target_is_proved_from_a_deadline_just_after_it_is_reached() {
    // The slowest solution reaches it at ln(10)/0.8 = 2.878.
    let text = "settle_by = 3\nparameters.k = [0.8, 1.2]\ndynamics = { x = '-k*x', y = 'x - y' }
        initial.center = { x = 1, y = 0 }\ntarget.x = [-0.1, 0.1]";
    assert!((2.878..=3.0).contains(&prove(text).target_time().unwrap()));
}

#[test]
fn the_certificate_does_not_depend_on_the_number_of_threads() {
    for name in ["tolerances/buck", "tolerances/harvest", "tolerances/crowded_prey"] {
        let bytes = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| tubecert::certify(&example(name), &patient())).unwrap().bytes().to_vec()
        };
        assert!(bytes(1) == bytes(3), "{name}");
    }
}

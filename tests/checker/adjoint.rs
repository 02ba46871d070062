//! Rule `adjoint`, on arguments small enough to work by hand.

use proptest::prelude::*;
use serde_json::Value;
use tubecert::Problem;
use tubecert::arith::Interval;
use tubecert::certificate::adjoint::{Adjoint, AdjointProof, AdjointStep};
use tubecert::certificate::limits;
use tubecert::check::findings::Findings;
use tubecert::check::work::Work;
use tubecert::check::{Reason, adjoint};
use tubecert::problem::System;

use crate::support::{edited, json};

/// The highest solution is `1 + 2 exp(-t)`, and the lowest `-1 + 2 exp(-t)`.
const DECAY: &str = "dynamics.x = '-x + w'\ndisturbance.bounds.w = [-1, 1]\ninitial.box.x = [1, 3]";

/// At the start `Q` must exceed `4/6 + 1/3`, and along the flow `2 Q - Q` must exceed 1. The level falls from 9 to 1.001.
fn argument() -> Value {
    json(
        r#"{"center": [0], "entry_laps": 10, "adjoints": [],
            "ellipsoids": [{"shape": [1.01], "decay": 1, "weights": [1, 0.001], "start_weights": [6, 3]}]}"#,
    )
}

fn verify(problem: &str, proof: &AdjointProof) -> Result<Findings, Reason> {
    let system = System::compile(Problem::parse(problem).unwrap().statement()).unwrap();
    adjoint::verify(&system, proof, &Work::new(limits::WORK)).map_err(|rejection| rejection.reason().clone())
}

fn proof(edits: &[(&str, &str)]) -> AdjointProof {
    serde_json::from_value(edited(&argument(), edits)).unwrap()
}

#[track_caller]
fn is_just_above(found: f64, exact: f64) {
    assert!(exact * (1.0 - 1e-12) <= found && found <= exact * (1.0 + 1e-9), "{found} is not {exact}");
}

fn holds(range: Interval, [low, high]: [f64; 2]) -> bool {
    range.low() <= low && high <= range.high()
}

#[test]
fn the_figures_of_an_ellipsoid_are_those_of_its_levels() {
    let findings = verify(DECAY, &proof(&[])).unwrap();
    let late = (1.01 * (1.001 + 7.999 * (-10.0_f64).exp())).sqrt();
    is_just_above(findings.always[0].high(), (9.0 * 1.01_f64).sqrt());
    is_just_above(-findings.late[0].low(), late);
    let convergence = findings.convergence.unwrap();
    is_just_above(convergence.contraction, (-0.5_f64).exp());
    is_just_above(convergence.gaps[0], 2.0 * late);
    is_just_above(convergence.radius, late);
}

#[test]
fn each_inequality_rejects_what_only_it_can() {
    let cases = [
        (("/ellipsoids/0/start_weights/0", "5.8"), Reason::CellNotCovered),
        (("/ellipsoids/0/start_weights/1", "2.8"), Reason::CellNotCovered),
        (("/ellipsoids/0/shape/0", "-1"), Reason::CellNotCovered),
        (("/ellipsoids/0/weights/0", "0.98"), Reason::NotInward),
        (("/ellipsoids/0/decay", "1.02"), Reason::NotInward),
        // Off the equilibrium, the drift must be paid for.
        (("/center/0", "0.01"), Reason::NotInward),
    ];
    for (edit, reason) in cases {
        assert_eq!(verify(DECAY, &proof(&[edit])).unwrap_err(), reason, "{edit:?}");
    }
    let mut second = proof(&[]);
    second.ellipsoids.extend(proof(&[("/ellipsoids/0/decay", "1.02")]).ellipsoids);
    assert_eq!(verify(DECAY, &second).unwrap_err(), Reason::NotInward);
}

#[test]
fn the_equations_are_bounded_over_the_whole_box_all_times_and_all_inputs() {
    let with =
        |derivative: &str, rest: &str| verify(&format!("{}\n{rest}", DECAY.replace("-x + w", derivative)), &proof(&[]));
    with("-x + 0.0001*x^3 + w", "").unwrap();
    for (derivative, rest) in [
        ("-x + 0.001*x^3 + w", ""),
        ("-x + w + 0.01*sin(2*pi*t)", "period = 1"),
        ("-x + w*(1 + 0.1*sin(pi*t)^2)", "period = 1"),
        ("-x + w + u", "control = { tau = 1, pattern.u = [0, 0.01] }"),
        ("-x + w + 0.1*w*x", ""),
        ("-x + w + 0.1*max(x - 3.02, 0)", ""),
    ] {
        assert_eq!(with(derivative, rest).unwrap_err(), Reason::NotInward, "{derivative}");
    }
    assert!(matches!(with("-x + w + 1e-9*sqrt(x + 3)", ""), Err(Reason::Unbounded(_))));
    assert!(matches!(with("-x + w", "period = 1\njump = [{ at = 0, set.x = '2*x' }]"), Err(Reason::Malformed(_))));
}

#[test]
fn malformed_arguments_are_rejected() {
    let adjoint = r#"[{"quantity": 0, "start": [1], "halvings": 0, "steps": [{"length": 1, "points": [[0.4]]}]}]"#;
    verify(DECAY, &proof(&[("/adjoints", adjoint)])).unwrap();
    for edit in [
        ("/center", "[0, 0]"),
        ("/ellipsoids", "[]"),
        ("/ellipsoids/0/shape", "[]"),
        ("/ellipsoids/0/weights", "[1]"),
        ("/ellipsoids/0/weights/1", "0"),
        ("/ellipsoids/0/start_weights", "[6]"),
        ("/ellipsoids/0/start_weights/0", "-6"),
        ("/ellipsoids/0/decay", "0"),
        ("/ellipsoids/0/decay", "-1"),
        ("/entry_laps", "9007199254740992"),
        ("/adjoints/0/quantity", "1"),
        ("/adjoints/0/start", "[]"),
        ("/adjoints/0/halvings", "9"),
        ("/adjoints/0/steps/0/length", "0"),
        ("/adjoints/0/steps/0/points", "[]"),
        ("/adjoints/0/steps/0/points", "[[1, 1]]"),
        ("/adjoints/0/steps/0/points", "[[1], [1], [1], [1], [1], [1], [1], [1], [1], [1]]"),
    ] {
        assert!(
            matches!(verify(DECAY, &proof(&[("/adjoints", adjoint), edit])), Err(Reason::Malformed(_))),
            "{edit:?}"
        );
    }
    assert!(matches!(verify(&format!("horizon = 1\n{DECAY}"), &proof(&[])), Err(Reason::Malformed(_))));
}

/// Cubics through `exp(-s)` and its slopes, at quarters of a unit of time.
fn near_exact(steps: u32) -> Adjoint {
    let step = |k: u32| {
        let [first, last] = [k, k + 1].map(|end| (-0.25 * f64::from(end)).exp());
        AdjointStep { length: 0.25, points: vec![vec![first * 11.0 / 12.0], vec![last * 13.0 / 12.0], vec![last]] }
    };
    Adjoint { quantity: 0, start: vec![1.0], halvings: 6, steps: (0..steps).map(step).collect() }
}

#[test]
fn a_good_adjoint_gives_the_exact_ranges() {
    let findings = verify(DECAY, &AdjointProof { adjoints: vec![near_exact(32)], ..proof(&[]) }).unwrap();
    assert!(holds(findings.always[0], [-1.0, 3.0]) && findings.always[0].lies_in(-1.005, 3.005), "{findings:?}");
    let ended = AdjointProof { adjoints: vec![near_exact(5)], entry_laps: 0, ..proof(&[]) };
    let findings = verify(&format!("horizon = 1\n{DECAY}"), &ended).unwrap();
    let [low, high] = [-1.0, 1.0].map(|side| side + 2.0 / std::f64::consts::E);
    assert!(holds(findings.late[0], [low, high]) && findings.late[0].lies_in(low - 0.01, high + 0.01), "{findings:?}");
    assert!(findings.convergence.is_none());
}

proptest! {
    #[test]
    fn any_adjoint_gives_ranges_that_hold(
        steps in 0..12_u32, halvings in 0..4_u32, laps in 0..4_u32, scale in 0.0..1.2, stretch in 0.5..1.5,
        noise in prop::collection::vec(-0.02..0.02, 36),
    ) {
        let mut adjoint = Adjoint { halvings, start: vec![scale], ..near_exact(steps) };
        adjoint.steps.iter_mut().for_each(|step| step.length *= stretch);
        let entries = adjoint.steps.iter_mut().flat_map(|step| &mut step.points).flatten();
        entries.zip(noise).for_each(|(entry, noise): (_, f64)| *entry *= scale + noise);
        let findings = verify(DECAY, &AdjointProof { adjoints: vec![adjoint], entry_laps: laps.into(), ..proof(&[]) });
        let findings = findings.unwrap();
        prop_assert!(holds(findings.always[0], [-1.0, 3.0]), "{findings:?}");
        prop_assert!(holds(findings.late[0], [-1.0, 1.0 + 2.0 * (-f64::from(laps)).exp()]), "{findings:?}");
    }
}

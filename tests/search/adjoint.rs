//! Rule `adjoint` is tight against closed forms, and reaches large systems.

use std::f64::consts::{E, PI};
use std::time::{Duration, Instant};

use tubecert::FailureKind::{BadRequest, LooksFalse, TubeTooWide};
use tubecert::diagnosis::Hunt;
use tubecert::pipeline::large;
use tubecert::problem::System;
use tubecert::{Problem, Rule, Verdict};

use crate::support::{encloses, example, fails, parse, patient, prove, prove_with, with_rule};

const RESONATOR: &str = "period = 1\ndynamics = { x = 'y', y = '-x - 0.2*y + w' }\ndisturbance.bounds.w = [-1, 1]
                         initial.center = { x = 0, y = 0 }";

/// The verdict of this rule alone, with no hunt for a counterexample in the way.
fn by_adjoints(text: &str) -> Option<Verdict> {
    let (problem, deadline) = (parse(text), Instant::now() + Duration::from_secs(600));
    let certified = large::prove(problem.statement(), &System::compile(problem.statement()).unwrap(), deadline).ok()?;
    Some(tubecert::check_any_claim(certified.bytes()).unwrap())
}

/// Heat flows along a chain from its first state. Far from the end, each state settles at half the one before.
fn chain(states: usize, term: impl Fn(usize) -> String) -> String {
    let lines = (1..=states).map(|i| {
        let before = if i == 1 { "1 + w".to_owned() } else { format!("x{}", i - 1) };
        let after = if i == states { "0".to_owned() } else { format!("x{}", i + 1) };
        format!("dynamics.x{i} = '{before} - 2.5*x{i} + {after}{}'\ninitial.box.x{i} = [-0.01, 0.01]\n", term(i))
    });
    format!("period = 1\ndisturbance.bounds.w = [-0.1, 0.1]\n{}", lines.collect::<String>())
}

#[test]
fn a_resonator_is_bounded_to_a_thousandth_and_no_further() {
    let reach = 1.0 / (0.05 * PI / 0.99_f64.sqrt()).tanh();
    for part in ["safe", "target"] {
        let within = |factor: f64| format!("{RESONATOR}\n{part}.x = [-inf, {}]", factor * reach);
        let verdict = prove(&within(1.001));
        assert_eq!(verdict.rule(), "adjoint");
        encloses(verdict.cycle_range("x"), [-reach, reach], 1.002);
        assert!(by_adjoints(&within(0.9999)).is_none());
    }
}

#[test]
fn a_ball_of_starts_and_of_disturbances_counts_by_its_norm() {
    let verdict = by_adjoints(
        "dynamics = { x = '-x + 3*y + a', y = '-3*x - y + b' }\ndisturbance = { names = ['a', 'b'], radius = 0.5 }
         initial = { center = { x = 0, y = 0 }, radius = 2 }\ndefinitions.s = '0.6*x + 0.8*y'\nsafe.s = [-2.01, 2.01]",
    );
    let verdict = verdict.unwrap();
    encloses(verdict.range("x"), [-2.0, 2.0], 1.02);
    encloses(verdict.cycle_range("y"), [-0.5, 0.5], 1.02);
    assert!((0.5..0.7).contains(&verdict.radius()), "{}", verdict.radius());
}

#[test]
fn an_unstable_system_is_followed_to_its_horizon() {
    let start = "horizon = 2\ndisturbance.bounds.w = [-0.1, 0.1]\ninitial.box = { x = [0.9, 1.1], v = 0 }";
    let verdict = by_adjoints(&format!("{start}\ndynamics = {{ x = 'x + w', v = '-v' }}")).unwrap();
    encloses(verdict.final_range("x"), [0.8 * E * E + 0.1, 1.2 * E * E - 0.1], 1.01);
    let verdict = by_adjoints(&format!("{start}\ndynamics = {{ x = 'v', v = 'w' }}")).unwrap();
    encloses(verdict.final_range("x"), [0.7, 1.3], 1.01);
}

#[test]
fn a_deadline_is_met_only_if_it_can_be() {
    // It is within 0.1 from t = ln 10.
    let by =
        |time: f64| format!("settle_by = {time}\ndynamics.x = '-x'\ninitial.box.x = [0, 1]\ntarget.x = [-0.1, 0.1]");
    assert!(by_adjoints(&by(2.4)).unwrap().target_time().unwrap() <= 2.4);
    assert!(by_adjoints(&by(2.3)).is_none());
}

#[test]
fn a_fast_mode_beside_a_slow_one_is_not_overstated() {
    let verdict = by_adjoints(
        "dynamics = { fast = '1e6*(w - fast)', slow = 'fast - slow' }\ndisturbance.bounds.w = [-1, 1]
         initial.center = { fast = 0, slow = 0 }\nsafe = { fast = [-1.01, 1.01], slow = [-1.01, 1.01] }",
    );
    encloses(verdict.unwrap().range("fast"), [-1.0, 1.0], 1.01);
}

#[test]
fn sections_and_objectives_hold_the_solution() {
    let text = "period = 1\ndynamics = { x = '-x + 3*y', y = '-3*x - y' }\ninitial.center = { x = 1, y = 0 }
                objective.maximize = 'x^2 + y^2'";
    let (verdict, times) = (by_adjoints(text).unwrap(), [0.0, 0.3, 1.0, 2.7, 40.0]);
    for (time, section) in times.into_iter().zip(verdict.sections(&times)) {
        let [x, y] = [(3.0 * time).cos(), -(3.0 * time).sin()].map(|part| part * (-time).exp());
        let (snapshot, [a, b]) = (&section[0], [x - section[0].center[0], y - section[0].center[1]]);
        let [p, q, r] = [snapshot.shape[0][0], snapshot.shape[0][1], snapshot.shape[1][1]];
        assert!(r * a * a - 2.0 * q * a * b + p * b * b <= p * r - q * q, "{time}: {snapshot:?}");
        let [low, high] = snapshot.ranges[0];
        assert!(low <= x && x <= high && high - low < 0.2, "{time}: {snapshot:?}");
    }
    let ([low, high], mean) = (verdict.first_period_objective().unwrap(), 0.5 * (1.0 - (-2.0_f64).exp()));
    assert!(low <= mean && mean <= high);
}

#[test]
fn the_building_is_certified_in_a_small_file_and_refuted_at_a_lower_bound() {
    let certified = tubecert::certify(&example("large/building"), &patient()).unwrap();
    assert!(certified.bytes().len() < 1_500_000, "{}", certified.bytes().len());
    encloses(certified.verdict().range("x25"), [-0.006_559, 0.004_454], 1.02);
    let text = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/large/building.toml")).unwrap();
    fails(&parse(&text.replace("0.0051]", "0.004]")), &patient(), LooksFalse, &["past the safe bound 0.004"]);
}

#[test]
fn a_chain_of_over_a_hundred_states_is_certified() {
    let linear = chain(120, |_| String::new());
    let verdict = prove_with(&parse(&format!("{linear}target.x2 = [0.224, 0.276]")), &patient());
    encloses(verdict.cycle_range("x2"), [0.225, 0.275], 1.04);
    fails(&parse(&linear), &with_rule(Rule::Euler), BadRequest, &["over 100 states"]);
    let bent = chain(120, |i| format!(" - 0.1*x{i}^3")).replace("'1 + w", "'0.05*sin(2*pi*t) + w");
    // The forcing is charged as if it were held at its peak, which takes the first state to half of 0.15.
    encloses(prove(&bent).cycle_range("x1"), [-0.074, 0.074], 1.7);
}

/// The resonator with another forcing, beside many states that play no part.
fn crowded(forcing: &str, rest: &str) -> Problem {
    let states = [("x".to_owned(), "y".to_owned()), ("y".to_owned(), format!("-x - 0.2*y + {forcing}"))];
    let states = states.into_iter().chain((0..100).map(|i| (format!("z{i}"), format!("-z{i}"))));
    let lines = states.map(|(name, slope)| format!("dynamics.{name} = '{slope}'\ninitial.center.{name} = 0\n"));
    parse(&format!("{}disturbance.bounds.w = [-1, 1]\n{rest}", lines.collect::<String>()))
}

#[test]
fn the_worst_case_of_a_large_linear_system_is_found() {
    // It reaches 6.387 in the end and 1.7292 at the first peak, and a constant of -1 adds 1 in the end.
    let cases = [
        ("w", "safe.x = [-inf, BOUND]", 6.38, 6.39),
        ("w + p", "parameters.p = [-1, 0]\ntarget.x = [-BOUND, inf]", 7.38, 7.39),
        ("w", "settle_by = 500\ntarget.x = [-inf, BOUND]", 6.38, 6.39),
        ("w", "horizon = 3.1574\ntarget.x = [-inf, BOUND]", 1.729, 1.73),
    ];
    for (forcing, rest, broken, held) in cases {
        let hunt = |bound: f64| {
            let system = System::compile(crowded(forcing, &rest.replace("BOUND", &bound.to_string())).statement());
            Hunt::new(&system.unwrap()).thorough(Instant::now() + Duration::from_secs(600))
        };
        let failure = hunt(broken).unwrap_err().to_string();
        assert!(failure.contains("worst-case disturbance") && failure.contains(&broken.to_string()), "{failure}");
        hunt(held).unwrap();
    }
}

#[test]
fn a_large_system_that_misses_its_bound_is_not_said_to_look_true() {
    let problem = crowded("w + 0.5*sin(2*pi*t)", "period = 1\nsafe.x = [-6, 6]");
    fails(&problem, &patient(), TubeTooWide, &["no counterexample is known", "x ranges over [-9."]);
}

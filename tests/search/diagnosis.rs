//! A failure says only what is so, and advises only what can be done.

use std::time::{Duration, Instant};

use tubecert::FailureKind::{LooksFalse, TimedOut, TubeTooWide};
use tubecert::check::{Reason, Stage};
use tubecert::diagnosis::{Hunt, Shortfall, explain};
use tubecert::problem::System;
use tubecert::search::setback::{Cause, Setback};
use tubecert::{Failure, Problem};

use crate::support::{fails, parse, patient};

const BOUNDS_ONLY: &str = "prove = \"bounds\"";

fn fault(name: &str) -> Problem {
    Problem::load(format!("{}/tests/search/faults/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn system(text: &str) -> System {
    System::compile(parse(text).statement()).unwrap()
}

fn far_off() -> Instant {
    Instant::now() + Duration::from_secs(600)
}

fn hunted(text: &str) -> Result<(), Failure> {
    Hunt::new(&system(text)).thorough(far_off())
}

/// The failure for a true claim on which the searches fell short.
fn explained(text: &str, shortfall: &Shortfall) -> Failure {
    let system = system(text);
    let mut hunt = Hunt::new(&system);
    hunt.thorough(far_off()).unwrap();
    explain(&hunt, shortfall, &patient())
}

/// Requires some words in the finding or the advice, and others in neither.
#[track_caller]
fn says(failure: &Failure, wanted: &[&str], unwanted: &[&str]) {
    let text = format!("{failure}; {}", failure.advice());
    wanted.iter().for_each(|words| assert!(text.contains(words), "`{words}` is not in: {text}"));
    unwanted.iter().for_each(|words| assert!(!text.contains(words), "`{words}` is in: {text}"));
}

#[test]
fn a_broken_bound_is_told_before_the_lack_of_a_cycle() {
    let failure = fails(&fault("broken_bound"), &patient(), LooksFalse, &["safe bound 0", "near t = 1.88"]);
    says(&failure, &["widen the safe bound on x"], &["multiplier", "shrink", BOUNDS_ONLY]);
}

#[test]
fn a_conserved_sum_is_named_and_the_bounds_are_said_to_hold() {
    let failure = fails(&fault("conserved"), &patient(), LooksFalse, &["every bound holds", "A + B is conserved"]);
    says(&failure, &[BOUNDS_ONLY], &["looks false"]);
    let dimer = "dynamics = { M = '2*D - 2*M^2', D = 'M^2 - D' }\ninitial.box = { M = [1, 1.1], D = 0 }";
    says(&hunted(dimer).unwrap_err(), &["M + 2*D is conserved"], &[]);
    hunted(&format!("prove = 'bounds'\n{dimer}")).unwrap();
}

#[test]
fn a_constant_written_as_a_state_is_sent_to_the_parameters() {
    let failure = fails(&fault("held_constant"), &patient(), LooksFalse, &["k never changes"]);
    says(&failure, &["[parameters]", "`k = [1, 2]`"], &["looks false"]);
}

#[test]
fn a_value_held_between_jumps_is_no_constant() {
    let sampled = "period = 0.5\ndynamics = { x = 'u - x', u = '0' }\ninitial.box = { x = [0, 1], u = 0 }";
    hunted(&format!("{sampled}\n[[jump]]\nat = 0\nset.u = '1 - x/2'")).unwrap();
}

#[test]
fn a_clock_is_named() {
    let failure = fails(&fault("clock"), &patient(), LooksFalse, &["the state t is a clock"]);
    says(&failure, &["drop t from [dynamics]"], &["looks false"]);
}

#[test]
fn a_state_that_counts_jumps_is_no_clock() {
    let counter = "period = 1\ndynamics.x = '0'\ninitial.center.x = 0\njump = [{ at = 0, set.x = 'x + 1' }]";
    says(&hunted(counter).unwrap_err(), &["unbounded", "x reaches"], &["clock", "derivative", "drop"]);
}

#[test]
fn a_sampled_loop_that_only_some_gains_upset_is_told_to_narrow_them() {
    let text = "period = 1\nparameters.k = [1, 2.2]\ndynamics = { x = 'u', u = '0' }\n\
                initial.center = { x = 1, u = 0 }\njump = [{ at = 0, set.u = '-k*x' }]";
    says(&hunted(text).unwrap_err(), &["with k = 2.2", "--maximize parameters"], &[]);
}

#[test]
fn a_state_that_drifts_and_that_nothing_reads_is_to_be_dropped() {
    let rotor = "dynamics = { angle = 'speed', speed = '2 - speed' }\ninitial.center = { angle = 0, speed = 0 }";
    says(&hunted(rotor).unwrap_err(), &["angle reaches", "nothing depends on angle"], &["looks false"]);
}

#[test]
fn fast_growth_diverges() {
    says(&fails(&fault("fast_growth"), &patient(), LooksFalse, &["diverges"]), &[], &["repeats", "shrink"]);
}

#[test]
fn a_second_attractor_at_an_interior_constant_breaks_the_target() {
    let failure = fails(&fault("second_attractor"), &patient(), LooksFalse, &["Vin = 18.2", "past the target bound"]);
    says(&failure, &[], &["looks true", "every bound holds"]);
}

#[test]
fn a_resonance_inside_a_range_is_found() {
    let problem = |bound: f64| {
        let system = "period = '2*pi'\nparameters.k = [0.5, 2]\ndynamics = { x = 'v', v = 'sin(t) - k*x - 0.05*v' }";
        format!("{system}\ninitial.center = {{ x = 0, v = 0 }}\ntarget.x = [-inf, {bound}]")
    };
    // The amplitude is 20 at k = 1, and at most 2 at the ends of the range.
    says(&hunted(&problem(19.5)).unwrap_err(), &["with k = ", "target bound 19.5"], &[]);
    hunted(&problem(20.5)).unwrap();
}

#[test]
fn bounds_are_hunted_across_jumps_kinks_horizons_and_deadlines() {
    let start = "initial.box.x = [0, 0.1]";
    let cases = [
        // Doses pile up to 1 / (1 - 1/e).
        ("period = 1\ndynamics.x = '-x'\njump = [{ at = 0, set.x = 'x + 1' }]\nsafe", 1.57, 1.59),
        ("dynamics.x = 'min(2, 3 - x) - x + w'\ndisturbance.bounds.w = [-1, 1]\nsafe", 1.99, 2.01),
        // It ends at 1.1 e - 1.
        ("horizon = 1\ndynamics.x = 'x + 1'\ntarget", 1.98, 2.0),
        ("settle_by = 1\ndynamics.x = '-x'\ntarget", 0.036, 0.037),
        // The deadline falls within a step, and the next case has a disturbance to steer as well.
        ("settle_by = 2.3\ndynamics.x = '-x'\ntarget", 0.01002, 0.01003),
        (
            "settle_by = 2.3\ndynamics.x = 'w*sin(2*pi*t) - x'\nperiod = 1\ndisturbance.bounds.w = [0, 0.001]\ntarget",
            0.0103,
            0.0104,
        ),
    ];
    for (text, broken, held) in cases {
        let failure = hunted(&format!("{start}\n{text}.x = [-inf, {broken}]")).unwrap_err();
        says(&failure, &["looks false", &format!("bound {broken}")], &[]);
        hunted(&format!("{start}\n{text}.x = [-inf, {held}]")).unwrap();
    }
}

#[test]
fn an_escape_at_the_horizon_itself_is_seen_and_one_just_after_it_is_no_fault() {
    let problem = |horizon: f64| format!("horizon = {horizon}\ndynamics.x = 'x^2'\ninitial.box.x = [0.5, 1]");
    says(&hunted(&problem(1.0)).unwrap_err(), &["from (x = 1) diverges near t = 1"], &[]);
    hunted(&problem(0.99999)).unwrap();
}

#[test]
fn a_bound_that_is_passed_by_less_than_the_error_of_simulation_is_not_said_to_hold() {
    let problem = |bound: &str| format!("horizon = 2\ndynamics.x = '1'\ninitial.center.x = 0\nsafe.x = [0, {bound}]");
    says(&explained(&problem("1.999999"), &Shortfall::default()), &["cannot tell whether the safe bound on x"], &[]);
    says(&explained(&problem("2"), &Shortfall::default()), &["looks true"], &[]);
}

#[test]
fn an_equilibrium_is_not_called_a_cycle() {
    let failure = hunted("dynamics.x = '1 - x'\ninitial.center.x = 0\ntarget.x = [0, 0.9]").unwrap_err();
    says(&failure, &["comes to rest at x = 1, past the target bound 0.9"], &["cycle"]);
}

#[test]
fn a_narrow_band_of_unstable_constants_is_found_and_narrower_ranges_are_advised() {
    let text = "period = '2*pi'\nparameters.k = [0.1, 0.6]\ninitial.box = { x = [0.9, 1], v = 0 }\n\
                dynamics = { x = 'v', v = '-(k + 0.03*cos(t))*x - 0.02*v' }";
    says(&hunted(text).unwrap_err(), &["unbounded", "with k = 0.2", "--maximize parameters"], &[]);
}

#[test]
fn when_only_convergence_is_unproved_the_weaker_claim_is_named() {
    let shortfall = Shortfall { unmet: Some(Reason::NoConvergence), ..Shortfall::default() };
    let failure = explained("dynamics.x = '1 - x'\ninitial.center.x = 0", &shortfall);
    assert_eq!(failure.kind(), TubeTooWide);
    assert!(failure.advice().contains(BOUNDS_ONLY), "{}", failure.advice());
    says(&failure, &[], &["shrink"]);
}

#[test]
fn the_constant_to_blame_and_the_share_that_can_be_proved_are_passed_on() {
    let shortfall = Shortfall { culprit: Some(1), provable_share: Some(0.4), ..Shortfall::default() };
    let text = "parameters = { a = [1, 2], b = [1, 2] }\ndynamics.x = 'a - b*x'\ninitial.center.x = 0";
    says(&explained(text, &shortfall), &["range of b is most to blame", "40 %"], &["initial set", "disturbance"]);
    let late = explained(text, &Shortfall { is_late: true, ..shortfall });
    assert_eq!(late.kind(), TimedOut);
    says(&late, &["looks true", "time ran out", "range of b is most to blame", "40 %", "--timeout"], &[]);
}

#[test]
fn a_tube_that_has_blown_up_is_not_called_undefined_nor_placed_where_it_strayed() {
    let reason = Reason::Undefined { expression: "sqrt(x)".into(), argument: tubecert::arith::Interval::within(900.0) };
    let setback = Setback::new(Stage::Entry, 2.0, &[-777.0], Cause::Checker(reason));
    let text = "period = 1\ndynamics.x = '1 - sqrt(x)'\ninitial.center.x = 1\ndisturbance.bounds.w = [0, 0]";
    let failure = explained(text, &Shortfall { setback: Some(setback), ..Shortfall::default() });
    assert_eq!(failure.kind(), TubeTooWide);
    says(&failure, &["near (x = 1)", "`sqrt(x)`"], &["undefined", "777", "shrink"]);
}

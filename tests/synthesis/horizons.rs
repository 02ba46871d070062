//! The periodic horizon, and bounds on averages, against brute force on `x' = u - x`.

use tubecert::FailureKind;

use crate::oracle::*;

const SLOTS: usize = 14;
const TAU: f64 = 0.25;

fn problem(objective: &str, synthesis: &str) -> String {
    format!(
        "dynamics.x = 'u - x'\ninitial.center.x = 0.9\nobjective.{objective}
        control = {{ tau = {TAU}, inputs.u = [0, 1] }}\n[synthesis]\nslots = {SLOTS}\ngrid = 1000\n{synthesis}"
    )
}

/// The end of a period, and the means of `x`, of `x^2` and of `u`.
fn period(pattern: &[f64], start: f64) -> [f64; 4] {
    let length = TAU * SLOTS as f64;
    pattern.iter().fold([start, 0.0, 0.0, 0.0], |[x, mean, square, feed], &u| {
        let slot = lag(x, u, TAU);
        [slot[0], mean + slot[1] / length, square + slot[2] / length, feed + u / SLOTS as f64]
    })
}

fn cycle(pattern: &[f64]) -> [f64; 4] {
    period(pattern, period(pattern, 0.0)[0] / (1.0 - (-TAU * SLOTS as f64).exp()))
}

fn every_pattern() -> impl Iterator<Item = Vec<f64>> {
    (0..1 << SLOTS).map(|bits: u32| (0..SLOTS).map(|slot| f64::from(bits >> slot & 1)).collect())
}

#[test]
fn a_periodic_horizon_takes_the_objective_on_the_cycle() {
    let cost = |[_, mean, square, _]: [f64; 4]| square - 0.6 * mean + 0.09;
    let optimum = every_pattern().map(|pattern| cost(cycle(&pattern))).fold(f64::INFINITY, f64::min);
    let found = synthesized(&problem("minimize = '(x - 0.3)^2'", "horizon = 'periodic'"));
    assert_near(found.objective().unwrap(), cost(cycle(found.pattern("u").unwrap())), 1e-8);
    assert_near(found.objective().unwrap(), optimum, 1e-8);
}

#[test]
fn the_average_of_an_input_can_be_fixed_exactly() {
    let allowed = every_pattern().map(|pattern| cycle(&pattern)).filter(|means| (means[3] - 5.0 / 14.0).abs() < 1e-9);
    let optimum = allowed.map(|means| means[2]).fold(0.0, f64::max);
    let found = synthesized(&problem("maximize = 'x^2'", "horizon = 'periodic'\naverage.u = ['5/14', '5/14']"));
    assert_eq!(found.pattern("u").unwrap().iter().sum::<f64>(), 5.0);
    assert_near(found.objective().unwrap(), optimum, 1e-8);
}

#[test]
fn the_average_of_a_state_is_bounded_over_the_first_period() {
    let allowed = every_pattern().map(|pattern| period(&pattern, 0.9)).filter(|means| means[1] <= 0.5);
    let optimum = allowed.map(|means| 1.0 - means[0]).fold(f64::INFINITY, f64::min);
    let found = synthesized(&problem("reach.x = 1", "average.x = [-inf, 0.5]"));
    assert!(period(found.pattern("u").unwrap(), 0.9)[1] <= 0.5);
    assert_near(found.objective().unwrap(), optimum, 1e-8);
}

#[test]
fn an_average_between_two_that_are_possible_is_named() {
    let text = problem("maximize = 'x'", "average.u = [0.51, 0.52]");
    let failure = tubecert::synthesize(&parsed(&text), &patient()).unwrap_err();
    assert_eq!(failure.kind(), FailureKind::NoPattern);
    assert!(failure.to_string().contains("the average bound u >= 0.51"), "{failure}");
    assert!(failure.to_string().ends_with("averages 0.5"), "{failure}");
}

#[test]
fn a_cycle_that_repels_does_not_count() {
    let text = problem("maximize = 'x'", "horizon = 'periodic'").replace("u - x", "u + x");
    let failure = tubecert::synthesize(&parsed(&text), &patient()).unwrap_err();
    assert!(failure.to_string().contains("attracting cycle"), "{failure}");
}

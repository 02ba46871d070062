//! Laps of several periods, on the system `x' = -x` with a period of 4.

use tubecert::Rejection;
use tubecert::check::assembly::Derived;
use tubecert::check::{Reason, derive};

use crate::support::{assert_ends, assert_near, compile, json};

/// A tube about 0, with a step a period. Its shape shrinks from `shape` by a hundredth in each.
fn tube(periods: i32, shape: f64, rate: &str) -> String {
    let step = |k: i32| {
        let end = shape * 0.99_f64.powi(k);
        format!(r#"{{"span":[0,0,1],"center":[[0]],"exponents":[0],"shape":[[{end}]],"weights":[0.1]{rate}}}"#)
    };
    let steps = (1..=periods).map(step).collect::<Vec<_>>().join(",");
    format!(r#"{{"periods":{periods},"start":{{"center":[0],"shape":[{shape}]}},"steps":[{steps}]}}"#)
}

/// The figures for a lap of three periods, and two entry tubes of these lengths.
fn figures(entries: [i32; 2], objective: &str) -> Result<Derived, Rejection> {
    let system = compile(&[("x", "-x")], &[("/objective", objective)]).unwrap();
    let cell = |periods| format!(r#"{{"cell":{{"ball_weight":0,"weights":[1],"tube":{}}}}}"#, tube(periods, 2.0, ""));
    let ([below, above], cycle) = (entries.map(cell), tube(3, 4.0, r#","rate":{"value":-0.25,"weights":[0.1]}"#));
    let proof = format!(
        r#"{{"ellipsoid":{{"entry":{{"split":{{"state":0,"below":{below},"above":{above}}}}},"cycle":{cycle}}}}}"#
    );
    derive(&system, &serde_json::from_value(json(&proof)).unwrap())
}

#[test]
fn entry_tubes_must_differ_by_whole_laps() {
    let derived = figures([4, 1], "null").unwrap();
    assert_near(derived.entry_time.high(), 16.0);
    assert_near(derived.contraction.high(), (-3.0_f64).exp() * 0.99_f64.powf(1.5));
    for entries in [[1, 2], [3, 1], [3, 4]] {
        assert_eq!(figures(entries, "null").unwrap_err().reason(), &Reason::OutOfPhase, "{entries:?}");
    }
}

#[test]
fn a_mean_is_over_the_first_period_or_the_whole_lap() {
    for range in figures([4, 1], r#"{"maximize":"t + 5"}"#).unwrap().objective.unwrap() {
        assert_ends(range, 7.0, 7.0);
    }
}

#[test]
fn a_distance_is_at_the_end_of_the_first_period_or_of_each_in_the_lap() {
    let [first, cycle] = figures([4, 1], r#"{"reach":[{"name":"x","value":"5"}]}"#).unwrap().objective.unwrap();
    assert_ends(first, 5.0 - 1.98_f64.sqrt(), 5.0 + 1.98_f64.sqrt());
    assert_ends(cycle, 5.0 - 3.96_f64.sqrt(), 5.0 + 3.96_f64.sqrt());
}

#[test]
fn a_claim_keeps_four_digits_of_each_width_and_of_the_room_below_one() {
    let system = compile(&[("x", "-x")], &[]).unwrap();
    let ranges = vec![tubecert::arith::Interval::new(1_000.123_456_7, 1_000.323_456_7)];
    let derived = Derived { contraction: 0.999_876_543_21.into(), ranges, ..figures([1, 1], "null").unwrap() };
    let [exact, loose] = [0.0, 0.1].map(|slack| derived.claim(&system, slack));
    assert_eq!((exact.contraction, exact.range[0].range), (0.999_876_55, [1_000.123_4, 1_000.323_5]));
    assert_eq!((loose.contraction, loose.range[0].range), (0.999_888_89, [1_000.103_4, 1_000.343_5]));
}

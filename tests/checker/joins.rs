//! Laps of several periods, on the system `x' = -x` with a period of 4.

use tubecert::Rejection;
use tubecert::arith::UpperBound;
use tubecert::check::assembly::Derived;
use tubecert::check::ellipsoid::EllipsoidRule;
use tubecert::check::{Reason, Stage, derive};

use crate::support::{assert_ends, assert_near, compile, edited, json, judge, valid};

const RATE: &str = r#","rate":{"value":-0.25,"weights":[0.1]}"#;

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
    let ([below, above], cycle) = (entries.map(cell), tube(3, 4.0, RATE));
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
    for range in figures([4, 1], r#"{"maximize":"7 + 0*x"}"#).unwrap().objective.unwrap() {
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
    let derived =
        Derived { contraction: UpperBound::of(0.999_876_543_21.into()), ranges, ..figures([1, 1], "null").unwrap() };
    let [exact, loose] = [0.0, 0.1].map(|slack| derived.claim(&system, slack));
    assert_eq!((exact.contraction, exact.range[0].range), (0.999_876_55, [1_000.123_4, 1_000.323_5]));
    assert_eq!((loose.contraction, loose.range[0].range), (0.999_888_89, [1_000.103_4, 1_000.343_5]));
}

/// The radius of the cycle alone, after these edits, under a `safe` range.
fn cycle_radius(edits: &[(&str, &str)], range: &str) -> Result<f64, Rejection> {
    let system = compile(&[("x", "-x")], &[("/safe", &format!(r#"[{{"name":"x","range":{range}}}]"#))]).unwrap();
    let cycle = serde_json::from_value(edited(&json(&tube(3, 4.0, RATE)), edits)).unwrap();
    let checked = tubecert::check::tube::verify(&system, &EllipsoidRule, &cycle, Stage::Cycle, "the cycle")?;
    Ok(checked.figures.radius.high())
}

#[test]
fn the_radius_is_that_of_the_widest_step() {
    let radius = cycle_radius(&[("/steps/1/shape", "[[9]]")], r#"["-4","4"]"#).unwrap();
    assert!((3.0..3.001).contains(&radius), "{radius}");
}

#[test]
fn a_broken_bound_is_placed_at_the_middle_of_its_step() {
    let edits = [
        ("/periods", "2"),
        ("/steps/0/span", "[0,0,0.25]"),
        ("/steps/1/span", "[0,0.25,1]"),
        ("/steps/1/shape", "[[9]]"),
    ];
    let rejection = cycle_radius(&edits, r#"["-4","2.5"]"#).unwrap_err();
    assert!(matches!(rejection.reason(), Reason::Bound { time: 2.5, .. }), "{rejection:?}");
}

#[test]
fn a_step_may_not_be_empty() {
    let rejection = cycle_radius(&[("/steps/1/span", "[0,0,0]")], r#"["-4","4"]"#).unwrap_err();
    assert_eq!(rejection.reason(), &Reason::Gap);
}

#[test]
fn a_section_is_found_by_its_place_in_the_lap() {
    let mut cycle = edited(&json(&tube(4, 4.0, RATE)), &[("/periods", "3"), ("/steps/2/span", "[0,0,0.5]")]);
    cycle["steps"][3]["span"] = json("[0,0.5,1]");
    let (entry, funnel) = (tube(4, 2.0, ""), tube(3, 9.0, RATE));
    let entry = format!(r#"{{"cell":{{"ball_weight":0,"weights":[1],"tube":{entry}}}}}"#);
    let proof = format!(r#"{{"entry":{entry},"funnel":{{"laps":5,"tube":{funnel}}},"cycle":{cycle}}}"#);
    let ranges = r#"[{"name":"x","range":[-4,4]}]"#;
    let claim = format!(
        r#"{{"periods":3,"entry_time":76,"radius":3,"contraction":0.5,"range":{ranges},"cycle_range":{ranges}}}"#
    );
    let problem = r#"{"period":"4","dynamics":[{"name":"x","value":"-x"}],"initial":{"box":[["-1","1"]]}}"#;
    let parts = [("/problem", problem), ("/claim", &claim), ("/proof/ellipsoid", &proof)];
    let verdict = judge(&edited(&valid("decay"), &parts)).unwrap();
    // A time, the first shape of its tube, the steps done in the lap, and the share of the next.
    let cases =
        [(15.0, 2.0, 3, 0.75), (17.0, 9.0, 0, 0.25), (75.0, 9.0, 2, 0.75), (81.0, 4.0, 1, 0.25), (99.5, 4.0, 3, 0.75)];
    for (time, first, steps, share) in cases {
        let [section] = &verdict.sections(&[time])[0][..] else { panic!("not one tube at {time}") };
        assert_near(section.shape[0][0], first * 0.99_f64.powi(steps) * (1.0 - 0.01 * share));
    }
}

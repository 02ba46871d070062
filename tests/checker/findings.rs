//! The frame of format version 2: how findings are joined and judged, whatever rule gave them.

use tubecert::arith::Interval;
use tubecert::check::argument::scaled;
use tubecert::check::decide::{figures, requirements};
use tubecert::check::findings::{Convergence, Findings, Slab};
use tubecert::check::work::Work;
use tubecert::check::{Reason, radius};
use tubecert::problem::System;

use crate::support::{assert_ends, assert_near, compile};

const SAFE: (&str, &str) = ("/safe", r#"[{"name":"x","range":["0","5"]}]"#);
const TARGET: (&str, &str) = ("/target", r#"[{"name":"x","range":["1","2"]}]"#);
const NEVER: [f64; 2] = [f64::INFINITY; 2];

/// A period of 4, `x` safe in [0, 5], and with the target [1, 2].
fn system(keys: &[(&str, &str)]) -> System {
    compile(&[("x", "-x")], &[&[SAFE, TARGET], keys].concat()).unwrap()
}

fn slab(segment: usize, during: [f64; 2], [low, high]: [f64; 2]) -> Slab {
    Slab { segment, during, states: vec![Interval::new(low, high)] }
}

/// Only the ranges of `x` itself, after an entry of three laps of one period.
fn found(always: [f64; 2], late: [f64; 2]) -> Findings {
    let unknown = Interval::UNDEFINED;
    Findings {
        always: vec![Interval::new(always[0], always[1]), unknown],
        late: vec![Interval::new(late[0], late[1]), unknown, unknown],
        safe: vec![[false; 2]],
        target: vec![NEVER],
        periods: 1,
        entry_laps: 3,
        objective: [unknown; 2],
        convergence: Some(Convergence {
            contraction: 0.5,
            gaps: vec![1.0],
            radius: 0.01,
            slabs: vec![slab(0, [0.0, 1.0], late)],
        }),
    }
}

fn good() -> Findings {
    found([0.0, 4.0], [1.25, 1.5])
}

fn united(a: Findings, b: Findings) -> Findings {
    a.or(b, &system(&[]), &Work::new(1 << 30)).unwrap()
}

fn intersected(a: Findings, b: Findings) -> Findings {
    a.and(b, &system(&[]), &Work::new(1 << 30)).unwrap()
}

fn is_unmet(findings: &Findings, wanted: &str) -> bool {
    matches!(requirements(&system(&[]), findings), Err(Reason::Unmet { part, .. }) if part == wanted)
}

#[test]
fn every_cell_must_meet_a_bound_but_only_one_argument_about_it() {
    let (too_low, too_high) = (found([-1.0, 4.0], [1.25, 1.5]), found([0.0, 6.0], [1.25, 1.5]));
    assert!(is_unmet(&united(good(), too_low.clone()), "safe") && is_unmet(&united(too_high.clone(), good()), "safe"));
    assert_ends(figures(&system(&[]), 1.0, intersected(too_low, too_high)).unwrap().always[0], 0.0, 4.0);
    assert!(is_unmet(&united(good(), found([0.0, 4.0], [1.25, 2.5])), "target"));
}

#[test]
fn an_unknown_range_spoils_a_union_and_leaves_an_intersection() {
    let unknown = found([f64::NAN; 2], [f64::NAN; 2]);
    assert_eq!(requirements(&system(&[]), &united(good(), unknown.clone())), Err(Reason::Unbounded("x".into())));
    assert_eq!(requirements(&system(&[]), &intersected(unknown, good())), Ok(()));
    let with_objective = system(&[("/objective", r#"{"maximize":"x"}"#)]);
    assert_eq!(requirements(&with_objective, &good()), Err(Reason::Unbounded("objective".into())));
}

#[test]
fn a_bound_that_a_rule_shows_cuts_the_range() {
    let shown = Findings { safe: vec![[true, false]], ..found([-1.0, 4.0], [1.25, 1.5]) };
    assert_ends(figures(&system(&[]), 1.0, united(shown, good())).unwrap().always[0], 0.0, 4.0);
}

#[test]
fn convergence_must_be_shown_in_every_cell_unless_it_is_not_claimed() {
    let without = Findings { convergence: None, ..good() };
    let in_one_cell = united(good(), without.clone());
    assert_eq!(requirements(&system(&[]), &in_one_cell), Err(Reason::NoConvergence));
    assert_eq!(requirements(&system(&[]), &intersected(without, good())), Ok(()));
    let bounds_alone = system(&[("/prove", r#""bounds""#)]);
    assert!([in_one_cell, good()].into_iter().all(|all| figures(&bounds_alone, 1.0, all).unwrap().approach.is_none()));
}

#[test]
fn a_deadline_is_met_by_the_time_of_the_target_and_not_of_the_entry() {
    let by = |time: &str| system(&[("/settle_by", &format!("\"{time}\""))]);
    assert_eq!(requirements(&by("12"), &good()), Ok(()));
    assert_eq!(requirements(&by("11.9"), &good()), Err(Reason::Late { name: "x".into(), time: 12.0 }));
    let early = Findings { target: vec![[2.0, 5.0]], ..good() };
    assert_eq!(figures(&by("5"), 1.0, early.clone()).unwrap().target_time, Some(5.0));
    assert!(requirements(&by("5"), &united(early, good())).is_err());
    let after_entry = Findings { target: vec![[0.0, 30.0]], ..found([0.0, 4.0], [1.25, 2.5]) };
    assert_eq!(figures(&system(&[]), 1.0, after_entry).unwrap().entry.unwrap().time, 30.0);
}

#[test]
fn laps_of_different_lengths_join_in_their_common_multiple() {
    let of = |periods, entry_laps| Findings { periods, entry_laps, ..good() };
    let both = united(of(2, 7), of(3, 1));
    assert_eq!((both.periods, both.entry_laps), (6, 3));
    assert_near(both.convergence.unwrap().contraction, 0.25);
    assert!(of(9, 1).or(of(8, 1), &system(&[]), &Work::new(1 << 30)).is_err());
    assert!(of(2, 1).or(of(3, 1), &system(&[]), &Work::new(100)).is_err());
}

#[test]
fn the_radius_of_several_cells_is_about_one_centre() {
    let (low, high) = (found([0.0, 4.0], [1.0, 1.25]), found([0.0, 4.0], [1.75, 2.0]));
    assert_near(figures(&system(&[]), 1.0, low.clone()).unwrap().approach.unwrap().radius, 0.01);
    assert_near(figures(&system(&[]), 1.0, united(low.clone(), high.clone())).unwrap().approach.unwrap().radius, 0.5);
    let mut without_slabs = high;
    without_slabs.convergence.as_mut().unwrap().slabs.clear();
    assert_near(figures(&system(&[]), 1.0, united(low, without_slabs)).unwrap().approach.unwrap().radius, 0.5);
}

#[test]
fn only_slabs_of_one_time_count_together() {
    let mut slabs = vec![
        slab(0, [0.0, 0.5], [0.0, 1.0]),
        slab(0, [0.5, 1.0], [10.0, 11.0]),
        slab(1, [0.0, 1.0], [20.0, 22.0]),
        slab(1, [0.0, 0.0], [-99.0, 99.0]),
    ];
    assert_near(radius::of_slabs(&slabs), 1.0);
    slabs.push(slab(0, [0.25, 0.625], [3.0, 4.0]));
    assert_near(radius::of_slabs(&slabs), 4.0);
    slabs.push(slab(1, [0.5, 0.75], [f64::NAN; 2]));
    assert!(radius::of_slabs(&slabs).is_nan() && radius::of_slabs(&[]).is_nan());
}

#[test]
fn a_scale_is_refused_where_the_period_matters() {
    let is_allowed = |system: &System, scale: f64| scaled(system, scale).is_ok();
    let (stated, free) = (system(&[]), system(&[("/period", "null")]));
    assert!([1.0, 3.0, 0.125].into_iter().all(|scale| is_allowed(&stated, scale)) && is_allowed(&free, 0.3));
    assert!(![0.3, 1.5, 1e9, 1e-300].into_iter().any(|scale| is_allowed(&stated, scale)));
    assert!(![0.0, -1.0, f64::NAN].into_iter().any(|scale| is_allowed(&stated, scale) || is_allowed(&free, scale)));
    let fixed = [
        compile(&[("x", "-x + sin(pi*t/2)")], &[]).unwrap(),
        system(&[("/objective", r#"{"maximize":"x"}"#)]),
        system(&[("/horizon", r#""9""#)]),
    ];
    assert!(fixed.iter().all(|system| is_allowed(system, 1.0) && !is_allowed(system, 2.0)));
}

#[test]
fn contraction_is_for_whole_stated_periods_whatever_the_scale() {
    for (scale, periods, contraction, entry_time) in [(3.0, 3, 0.5, 36.0), (0.25, 1, 0.0625, 3.0)] {
        let proved = figures(&scaled(&system(&[]), scale).unwrap(), scale, good()).unwrap();
        assert_eq!((proved.entry.unwrap().periods, proved.entry.unwrap().time), (periods, entry_time));
        assert_near(proved.approach.unwrap().contraction, contraction);
    }
}

//! Section 6 of the format: δ against its differential equation, and every term of a run's reach.

use tubecert::certificate::{DeltaBound, EulerStep, NormBall, Rate, Span};
use tubecert::check::Reason;
use tubecert::check::delta::Growth;
use tubecert::check::euler::{EulerRule, Polygon};
use tubecert::check::tube::Rule;
use tubecert::problem::System;

use crate::support::{assert_malformed, assert_near, compile, edited, planar, valid};

/// δ at the end of a run and at its largest, by Runge and Kutta's method.
fn integrate(growth: Growth, bound: DeltaBound, start: f64, step: f64, count: u32) -> [f64; 2] {
    let Growth { growth_rate: rate, bending, push } = growth;
    let young = if rate == 0.0 { 1.0 } else { rate.abs() };
    let slope = |time: f64, delta: f64| match (bound, bending * time + push) {
        (DeltaBound::Sharp, force) => rate * delta + force,
        (_, force) => (rate + young / 2.0) * delta + force * force / (2.0 * young * delta),
    };
    let (h, mut delta, mut largest) = (step / 2000.0, start, start);
    for time in (0..count).flat_map(|_| 0..2000).map(|k| h * f64::from(k)) {
        let first = slope(time, delta);
        let second = slope(time + h / 2.0, delta + h / 2.0 * first);
        let third = slope(time + h / 2.0, delta + h / 2.0 * second);
        delta += h / 6.0 * (first + 2.0 * (second + third) + slope(time + h, delta + h * third));
        largest = largest.max(delta);
    }
    [delta, largest]
}

#[test]
fn both_bounds_solve_their_equations_for_every_sign_of_the_rate() {
    for bound in [DeltaBound::Sharp, DeltaBound::Paper] {
        for growth_rate in [-30.0, -4.1, -3.9, -0.4, -0.0, 0.0, 0.5, 5.0] {
            let growth = Growth { growth_rate, bending: 0.7, push: 0.3 };
            let (last, largest) = growth.delta(bound, 0.6, 0.25.into(), 3);
            let expected = integrate(growth, bound, 0.6, 0.25, 3);
            assert_near(last.high(), expected[0]);
            assert_near(largest.high(), expected[1]);
        }
    }
}

/// How far solutions get from the chord, at its end and all the way, in two Euler steps from time 1 to 1.5.
fn reach(system: &System, frame: &[f64], from: &[f64], to: &[f64]) -> (f64, f64) {
    let rule = EulerRule::new(from.len(), frame, DeltaBound::Sharp).unwrap();
    let [before, end] = [from, to].map(|center| NormBall { center: center.to_vec(), radius: 0.2 });
    let rate = Rate { value: -3.0, weights: vec![1.0] };
    let step = EulerStep { span: Span(0, 0.25, 0.375), count: 2, zone: 0.6, rate, end };
    let zone = rule.piece(system, &before, &step).unwrap();
    rule.reach(system, &before, &step, &zone, &Polygon::walk(system, &zone.timing, from, 2))
}

#[test]
fn a_run_pays_for_bending_disturbances_sag_and_its_miss() {
    let system = planar("1 + 2*t^2 - x + 3*v + 4*w", "y*b + p*t");
    let (at_end, all_the_way) = reach(&system, &[2.0, 1.0, 4.0], &[0.0, 2.0], &[1.5, 2.1]);
    let norm = |x: f64, y: f64| (x / 2.0).hypot((y - x / 2.0) / 4.0);
    // The polygon has the slopes 3 and 3.375, and ends at (1.59375, 2).
    let largest_y = 2.1 + 0.6 * 17.0_f64.sqrt();
    let push = norm(0.5, 0.0) + norm(0.0, 0.02 * largest_y) + norm(0.0, 0.1 * 1.5);
    let growth = Growth { growth_rate: -3.0, bending: norm(4.0 * 1.5 - 3.0, 0.0), push };
    let [last, largest] = integrate(growth, DeltaBound::Sharp, 0.2, 0.25, 2);
    let (miss, bow) = (norm(0.09375, -0.1), norm(0.375, 0.0) * 0.5 / 4.0);
    // The ball's operator norm is bracketed to 1e-4.
    assert!((0.0..1e-5).contains(&(at_end - last - miss)), "{at_end}");
    assert!((0.0..1e-5).contains(&(all_the_way - largest - miss - bow)), "{all_the_way}");
}

#[test]
fn a_run_pays_for_the_rounding_of_its_vertices() {
    // Floats near 1e16 are 2 apart, so the polygon stands still while the solution moves at 0.7.
    // The box around its slopes then runs from 0 to 0.7.
    let (at_end, _) = reach(&compile(&[("x", "0.7 + (x - 1e16)")], &[]).unwrap(), &[1.0], &[1e16], &[1e16]);
    let growth = Growth { growth_rate: -3.0, bending: 0.7, push: 0.7 };
    assert_near(at_end, integrate(growth, DeltaBound::Sharp, 0.2, 0.25, 2)[0]);
}

#[test]
fn a_field_that_is_undefined_on_the_polygon_gives_no_reach() {
    let (at_end, all_the_way) = reach(&compile(&[("x", "-9*sqrt(x)")], &[]).unwrap(), &[1.0], &[1.0], &[1.0]);
    assert!(at_end.is_nan() && all_the_way.is_nan());
}

#[test]
fn the_zone_must_hold_the_run_strictly() {
    let (system, rule) = (compile(&[("x", "-x")], &[]).unwrap(), EulerRule::new(1, &[1.0], DeltaBound::Sharp).unwrap());
    let (ball, rate) = (NormBall { center: vec![0.0], radius: 0.5 }, Rate { value: -0.9, weights: vec![0.1] });
    let outcome = |zone: f64| {
        let step = EulerStep { span: Span(0, 0.0, 1.0), count: 1, zone, rate: rate.clone(), end: ball.clone() };
        rule.verify(&system, &ball, &step, &rule.piece(&system, &ball, &step).unwrap())
    };
    assert_eq!([outcome(0.5), outcome(0.5_f64.next_up())], [Err(Reason::LeavesZone), Ok(())]);
}

#[test]
fn no_size_may_be_zero() {
    for key in ["start/radius", "steps/0/end/radius", "steps/0/zone", "steps/0/count", "steps/0/rate/weights/0"] {
        let pointer = format!("/proof/euler/tubes/cycle/{key}");
        assert_malformed(&edited(&valid("euler-paper"), &[(&pointer, "0")]), "not above 0");
    }
}

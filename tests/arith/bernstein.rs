//! Polynomials given by control values, and ranges found from control values.

use proptest::prelude::*;
use tubecert::arith::{DEGREE, Interval, Model};

use crate::exact::{Exact, allows, exact, holds, member, model_allows};
use crate::samples::{PLACES, model, numbers, seeded};

/// The value and the derivative at `s`, by repeated interpolation.
fn interpolate(controls: &[f64], s: f64) -> (Exact, Exact) {
    let share = exact(0.5 * (s + 1.0));
    let between = |pair: &[Exact]| &pair[0] + (&pair[1] - &pair[0]) * &share;
    let mut values: Vec<Exact> = controls.iter().map(|&value| exact(value)).collect();
    while values.len() > 2 {
        values = values.windows(2).map(between).collect();
    }
    (between(&values), (&values[1] - &values[0]) * exact(0.5 * (controls.len() - 1) as f64))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn control_values_give_their_polynomial_and_its_derivative(controls in numbers(2..=DEGREE + 1)) {
        let (position, slope) = Model::from_controls(&controls);
        for s in PLACES {
            let (value, derivative) = interpolate(&controls, s);
            prop_assert!(model_allows(&position, s, &value) && model_allows(&slope, s, &derivative));
        }
    }

    #[test]
    fn ranges_hold_the_extremes(a in prop_oneof![model(4), model(25)]) {
        let ranges = [a.range(), a.range_within(1e-3 * a.bound()), a.range_within(0.0)];
        prop_assert!(ranges.iter().all(|range| range.is_defined()) || a.bound() > 1e307);
        let mut grid: Vec<f64> = (-512..=512).map(|k| f64::from(k) / 512.0).collect();
        grid.sort_by(|&s, &t| a.estimate(s).total_cmp(&a.estimate(t)));
        for (s, side) in [(grid[0], -1.0), (grid[1024], 1.0)] {
            let value = member(&a, s, side);
            prop_assert!(ranges.iter().all(|&range| allows(range, &value)), "{ranges:?} at {s}");
        }
        for s in PLACES {
            let plain = a.polynomial().at(s.into());
            prop_assert!(!ranges.iter().any(|range| plain.high() < range.low() || range.high() < plain.low()));
        }
    }
}

#[test]
fn halving_closes_in_on_the_true_range() {
    // A Chebyshev polynomial, which swings between -1 and 1.
    let swing = Model::exact(&[0.0, 9.0, 0.0, -120.0, 0.0, 432.0, 0.0, -576.0, 0.0, 256.0]);
    let range = swing.range_within(1e-3);
    assert!(holds(range, &exact(-1.0)) && holds(range, &exact(1.0)) && range.lies_in(-1.002, 1.002), "{range}");
    assert!(swing.range().magnitude() > 10.0);
    assert_eq!(Model::ZERO.range(), Interval::ZERO);
}

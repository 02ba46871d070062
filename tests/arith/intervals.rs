//! The basic operations on intervals.

use num_traits::Signed;
use proptest::prelude::*;
use tubecert::arith::{Interval, larger, power_of_two};

use crate::exact::{Exact, allows, decimal, exact, holds};
use crate::samples::{float, interval_of, moderate, points, seeded};

type Operation<T> = fn(T, T) -> T;

const OPERATIONS: [(&str, Operation<Interval>, Operation<Exact>); 4] = [
    ("+", |a, b| a + b, |a, b| a + b),
    ("-", |a, b| a - b, |a, b| a - b),
    ("*", |a, b| a * b, |a, b| a * b),
    ("/", |a, b| a / b, |a, b| a / b),
];

fn has_zero(interval: Interval) -> bool {
    holds(interval, &exact(0.0))
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn operations_hold_the_exact_result(a in interval_of(float), b in interval_of(float)) {
        for (symbol, rounded, exactly) in OPERATIONS {
            let result = rounded(a, b);
            if symbol == "/" && has_zero(b) {
                prop_assert!(!result.is_defined());
                continue;
            }
            let corners = [a.low(), a.high()].map(|x| [b.low(), b.high()].map(|y| exactly(exact(x), exact(y))));
            let corners = corners.as_flattened();
            prop_assert!(corners.iter().all(|value| allows(result, value)), "{symbol} gave {result:?}");
            let overflows = corners.iter().any(|value| value.abs() > exact(f64::MAX));
            prop_assert_eq!(result.is_defined(), !overflows, "{}", symbol);
        }
    }

    /// So the two back ends give the same figures.
    #[test]
    fn ordinary_results_are_the_tightest_possible(x in moderate(), y in moderate()) {
        for (symbol, rounded, exactly) in OPERATIONS.into_iter().filter(|(symbol, ..)| *symbol != "/" || y != 0.0) {
            let (result, value) = (rounded(x.into(), y.into()), exactly(exact(x), exact(y)));
            let is_tight = exact(result.low().next_up()) > value && exact(result.high().next_down()) < value;
            prop_assert!(is_tight, "{symbol} gave {result:?}");
        }
    }

    #[test]
    fn roots_square_to_either_side(a in interval_of(float)) {
        let root = a.sqrt();
        prop_assert_eq!(root.is_defined(), a.low() >= 0.0);
        let root = if root.is_defined() { root } else { a.sqrt_of_square() };
        prop_assert!(root.low() <= 0.0 || exact(root.low()).pow(2) <= exact(a.low()));
        prop_assert!(root.high() >= 0.0 && exact(root.high()).pow(2) >= exact(a.high()));
    }

    #[test]
    fn sizes_and_hulls_hold_every_point(a in interval_of(float), b in interval_of(float)) {
        for x in points(a) {
            prop_assert!(holds(-a, &exact(-x)) && holds(a.abs(), &exact(x.abs())) && a.magnitude() >= x.abs());
            prop_assert!(allows(a.square(), &exact(x).pow(2)));
            prop_assert!(holds(a.hull(b), &exact(x)) && holds(b.hull(a), &exact(x)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn whole_powers_hold_the_exact_result(
        (a, k) in prop_oneof![(interval_of(float), -4..=4), (interval_of(moderate), -40..=40)],
    ) {
        if k < 0 && has_zero(a) {
            prop_assert!(!a.powi(k).is_defined());
        } else {
            prop_assert!(points(a).iter().all(|&x| allows(a.powi(k), &exact(x).pow(k))), "{:?}", a.powi(k));
            prop_assert!(a.powi(k).is_defined() || a.magnitude() > 32.0 || a.abs().low() < 1e-3);
        }
    }
}

#[test]
fn only_finite_ends_in_order_make_an_interval() {
    for (low, high) in [(1.0, 0.0), (f64::NAN, 1.0), (0.0, f64::NAN), (0.0, f64::INFINITY), (f64::NEG_INFINITY, 0.0)] {
        assert!(!Interval::new(low, high).is_defined(), "{low} {high}");
    }
    assert!(!Interval::within(-1.0).is_defined());
    assert!(!Interval::count(usize::MAX).is_defined() || usize::BITS < 53);
}

#[test]
fn an_undefined_value_spreads_and_satisfies_nothing() {
    let undefined = Interval::UNDEFINED;
    let mut results = vec![-undefined, undefined.abs(), undefined.square(), undefined.sqrt()];
    results.extend([undefined.sqrt_of_square(), undefined.powi(0), undefined.powi(3), undefined.powi(-2)]);
    for other in [Interval::ZERO, Interval::ONE, Interval::UNIT, -Interval::PI] {
        results.extend([undefined.hull(other), other.hull(undefined), [other, undefined].into_iter().sum()]);
        for (_, operation, _) in OPERATIONS {
            results.extend([operation(undefined, other), operation(other, undefined)]);
        }
    }
    for (k, result) in results.into_iter().enumerate() {
        assert!(result.low().is_nan() && result.high().is_nan() && result.magnitude().is_nan(), "{k}");
        assert!(!result.lies_in(f64::NEG_INFINITY, f64::INFINITY), "{k}");
    }
    assert!(larger(f64::NAN, 1.0).is_nan() && larger(1.0, f64::NAN).is_nan());
}

#[test]
fn constants_are_right() {
    assert!(holds(Interval::PI, &decimal("3.14159265358979323846264338327950288")));
    assert!((-1022..=1023).all(|exponent| exact(power_of_two(exponent)) == exact(2.0).pow(exponent)));
    assert!([i32::MIN, -1023, 1024, i32::MAX].into_iter().all(|exponent| power_of_two(exponent).is_nan()));
}

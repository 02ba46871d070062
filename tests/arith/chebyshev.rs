//! Sparse Chebyshev polynomials, against exact values at points of the cube.

use num_traits::{One, Signed};
use proptest::prelude::*;
use tubecert::arith::chebyshev::{Meter, Poly, Term, is_positive};
use tubecert::arith::{Function, Interval};

use crate::elementary::functions;
use crate::exact::{Exact, allows, exact};
use crate::samples::{PLACES, moderate, scale, seeded};

const VARIABLES: usize = 3;
type Point = [f64; VARIABLES];

fn term(degrees: &[usize]) -> Term {
    degrees.iter().enumerate().fold(Term::ONE, |term, (variable, &degree)| term.with(variable, degree))
}

fn from_terms(terms: &[(&[usize], f64)]) -> Poly {
    Poly::exact(terms.iter().map(|&(degrees, value)| (term(degrees), value)).collect())
}

fn poly(degree: usize, scale: impl Strategy<Value = f64>) -> impl Strategy<Value = Poly> {
    let terms = prop::collection::btree_map([0..=degree, 0..=degree, 0..=degree], moderate(), 0..8);
    (terms, scale, prop::sample::select(vec![0.0, 0.0, 1e-9, 0.1])).prop_map(|(terms, scale, error)| {
        let poly = Poly::exact(terms.iter().map(|(degrees, value)| (term(degrees), value * scale)).collect());
        let error = error * poly.bound();
        poly.widened(error)
    })
}

fn defined(degree: usize) -> impl Strategy<Value = Poly> {
    poly(degree, scale()).prop_filter("it overflows", |poly| poly.bound().is_finite())
}

fn point() -> impl Strategy<Value = Point> {
    prop::array::uniform3(prop::sample::select(PLACES.to_vec()))
}

fn side() -> impl Strategy<Value = f64> {
    prop_oneof![Just(-1.0), Just(1.0)]
}

fn precision() -> impl Strategy<Value = f64> {
    prop::sample::select(vec![0.0, 1e-9, 1e-2])
}

/// The value of the function that is `side` times the error above the polynomial.
fn member(poly: &Poly, point: Point, side: f64) -> Exact {
    let chebyshev = |(variable, degree): (usize, usize)| {
        let twice = exact(2.0 * point[variable]);
        let next = |(before, last): (Exact, Exact), _| (last.clone(), &twice * last - before);
        (1..degree).fold((Exact::one(), exact(point[variable])), next).1
    };
    let value = |&(term, value): &(Term, f64)| exact(value) * term.factors().map(chebyshev).product::<Exact>();
    poly.terms().iter().map(value).sum::<Exact>() + exact(poly.error() * side)
}

fn stands_for(poly: &Poly, point: Point, value: &Exact) -> bool {
    !poly.bound().is_finite() || (member(poly, point, 0.0) - value).abs() <= exact(poly.error())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn sums_and_products_hold_the_exact_result(
        a in defined(9), b in defined(9), at in point(), [i, j] in [side(), side()], precision in precision(),
    ) {
        let (meter, x, y) = (&Meter::default(), member(&a, at, i), member(&b, at, j));
        let product = a.times(&b, precision, meter);
        prop_assert!(product.bound().is_finite() || a.bound() * b.bound() > 1e300);
        prop_assert!(stands_for(&product, at, &(&x * &y)));
        prop_assert!(stands_for(&a.plus(Interval::new(0.1, 0.3), &b, meter), at, &(&x + exact(0.3) * &y)));
        prop_assert!(stands_for(&a.clone().pruned(0.3 * a.bound()), at, &x));
    }

    #[test]
    fn restrictions_hold_the_exact_result(a in defined(15), at in point(), i in side(), end in side()) {
        let (meter, value) = (&Meter::default(), |x: f64| member(&a, [at[0], x, at[2]], i));
        prop_assert!(stands_for(&a.at_end(1, end > 0.0, meter), at, &value(end)));
        prop_assert!(stands_for(&a.half(1, end > 0.0, meter), at, &value(0.5 * (at[1] + end))));
        prop_assert!(stands_for(&a.on(1, Interval::new(0.75, 0.875), meter), at, &value(0.8125 + 0.0625 * end)));
    }

    #[test]
    fn ranges_hold_the_exact_values(a in defined(5), at in point(), i in side()) {
        let (value, close) = (member(&a, at, i), a.range_within(1e-3 * a.bound(), &Meter::default()));
        prop_assert!(allows(a.range(), &value) && allows(close, &value) && value.abs() <= exact(a.bound()));
    }

    #[test]
    fn functions_agree_with_exact_values_and_plain_intervals(
        wobble in poly(2, Just(1.0)), size in prop::sample::select(vec![1e-3, 0.2, 0.9, 1.5]),
        at in point(), i in side(), precision in prop::sample::select(vec![1e-8, 1e-3]),
    ) {
        let meter = &Meter::default();
        let a = Poly::from(0.7).plus(0.7 * size / wobble.bound().max(1.0), &wobble, meter);
        let x = member(&a, at, i);
        for exponent in [-2, -1, 3].into_iter().filter(|_| x != exact(0.0)) {
            prop_assert!(stands_for(&a.power(exponent, precision, meter), at, &x.pow(exponent)));
        }
        let near = |poly: &Poly, error: Interval| Interval::within(1e-13 * poly.bound()) + poly.estimate(&at) + error;
        for function in functions().into_iter().filter(|_| size < 0.5) {
            let plain = function.series(near(&a, (a.error() * i).into()), 1);
            let found = [a.apply(function, precision, meter), a.apply_derivative(function, precision, meter)];
            for (found, plain) in found.iter().zip(plain) {
                let found = near(found, Interval::within(found.error()));
                prop_assert!(!(found.high() < plain.low() || plain.high() < found.low()), "{function:?}");
            }
        }
    }
}

#[test]
fn a_function_that_is_not_smooth_inside_the_cube_is_undefined() {
    // This is 2 x^2, which is 0 in the middle only.
    let (meter, touches_zero) = (&Meter::default(), from_terms(&[(&[], 1.0), (&[2], 1.0)]));
    for function in [Function::Whole(-1), Function::Sqrt, Function::Ln] {
        assert!(!touches_zero.apply(function, 1e-9, meter).bound().is_finite(), "{function:?}");
        assert!(from_terms(&[(&[], 1.0), (&[2], 0.1)]).apply(function, 1e-9, meter).error() < 1e-6, "{function:?}");
    }
}

#[test]
fn a_matrix_that_fails_only_in_a_narrow_band_is_not_positive() {
    // The determinant is (x - 0.3)^2 + least.
    let holds = |least: f64| {
        let corner = from_terms(&[(&[], 1.09 + least), (&[1], -0.6), (&[2], 0.5), (&[0, 2], 0.5)]);
        let lower = vec![1.0.into(), from_terms(&[(&[0, 1], 1.0)]), corner];
        is_positive(2, lower, &Meter::default())
    };
    assert!(holds(0.1) && !holds(-1e-6));
}

#[test]
fn a_full_meter_makes_every_result_undefined() {
    let (a, meter) = (from_terms(&[(&[], 2.0), (&[1, 1], 1.0)]), &Meter::with_room(10));
    assert!(!a.times(&a, 0.0, meter).bound().is_finite() && !is_positive(1, vec![a.scaled(1.0, meter)], meter));
}

//! Taylor models, whose coefficients are plain floats, against exact values and plain intervals.

use num_traits::Signed;
use proptest::prelude::*;
use tubecert::arith::{DEGREE, Function, Interval, Model};

use crate::elementary::functions;
use crate::exact::{Exact, allows, exact, is_defined, member, model_allows};
use crate::samples::{PLACES, float, interval_of, model, moderate, points, seeded};

fn side() -> impl Strategy<Value = f64> {
    prop_oneof![Just(-1.0), Just(1.0)]
}

/// Whether two enclosures of one value leave room for it.
fn agree(a: Interval, b: Interval) -> bool {
    !(a.high() < b.low() || b.high() < a.low())
}

/// A constant and a smaller part that varies.
fn argument() -> impl Strategy<Value = Model> {
    let size = prop::sample::select(vec![0.0, 1e-9, 1e-3, 0.03, 0.3, 1.5]);
    (prop_oneof![4 => moderate(), 1 => float()], model(DEGREE + 1), size).prop_map(|(center, wobble, size)| {
        let factor = size * center.abs().min(1e300) / wobble.bound().max(1.0);
        Model::from(center) + &wobble * &factor.into()
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn sums_hold_the_exact_result(a in model(25), b in model(25), i in side(), j in side()) {
        for s in PLACES {
            let (x, y) = (member(&a, s, i), member(&b, s, j));
            prop_assert!(model_allows(&(a + b), s, &(&x + &y)));
            prop_assert!(model_allows(&(a - b), s, &(&x - &y)));
            prop_assert!(model_allows(&-a, s, &-x));
        }
    }

    #[test]
    fn products_hold_the_exact_result(
        a in prop_oneof![model(3), model(DEGREE + 1), model(25)],
        b in model(16),
        c in model(25),
        [i, j, k] in [side(), side(), side()],
    ) {
        let (product, mut sum) = (&a * &b, c);
        sum.add_product(&a, &b);
        prop_assert!(is_defined(&product) || a.bound() * b.bound() > 1e307);
        for s in PLACES {
            let value = member(&a, s, i) * member(&b, s, j);
            prop_assert!(model_allows(&product, s, &value));
            prop_assert!(model_allows(&product.truncated(), s, &value));
            prop_assert!(model_allows(&sum, s, &(value + member(&c, s, k))));
        }
    }

    #[test]
    fn values_bounds_and_means_hold_the_exact_ones(a in model(25), i in side()) {
        for s in PLACES {
            let value = member(&a, s, i);
            prop_assert!(allows(a.at(s.into()), &value) && value.abs() <= exact(a.bound()));
        }
        let even = a.coefficients().iter().enumerate().step_by(2);
        let mean: Exact = even.map(|(k, &coefficient)| exact(coefficient) / exact(k as f64 + 1.0)).sum();
        prop_assert!(allows(a.mean(), &(mean + exact(a.error() * i))));
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn an_interval_becomes_a_model_of_all_its_points(values in interval_of(float)) {
        prop_assert!(points(values).iter().all(|&x| model_allows(&values.into(), 0.5, &exact(x))));
    }

    #[test]
    fn products_agree_with_plain_intervals(a in model(25), b in model(16)) {
        for s in PLACES.map(Interval::point) {
            let plain = a.polynomial().at(s) * b.polynomial().at(s);
            prop_assert!(agree((&a * &b).at(s), plain));
        }
    }

    #[test]
    fn functions_and_their_derivatives_agree_with_plain_intervals(a in argument(), i in side()) {
        for function in functions() {
            let (value, derivative) = a.compose(function);
            for s in PLACES.map(Interval::point) {
                let plain = function.series(a.polynomial().at(s) + a.error() * i, 1);
                prop_assert!(agree(value.at(s), plain[0]), "{function:?} at {s}");
                prop_assert!(agree(derivative.at(s), plain[1]), "the derivative of {function:?} at {s}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn whole_powers_and_their_derivatives_hold_the_exact_result(a in argument(), k in -3..=4, i in side()) {
        prop_assume!(is_defined(&a) && a.range().abs().low() > 0.0);
        let (value, derivative) = a.compose(Function::Whole(k));
        for s in [-1.0, 0.25, 1.0] {
            let x = member(&a, s, i);
            prop_assert!(model_allows(&value, s, &x.pow(k)));
            prop_assert!(model_allows(&derivative, s, &(x.pow(k - 1) * exact(k.into()))));
        }
    }
}

#[test]
fn functions_of_a_gentle_argument_are_tight() {
    for function in functions() {
        let (value, derivative) = Model::exact(&[0.7, 0.02, -0.001]).compose(function);
        assert!(value.error() < 1e-8 && derivative.error() < 1e-7, "{function:?}: {value:?} {derivative:?}");
    }
}

#[test]
fn a_function_that_is_not_smooth_somewhere_is_undefined() {
    let touches_zero = [Model::exact(&[1.0, 1.0]), Model::exact(&[1.0, 0.0, -2.0]), Interval::new(0.0, 1.0).into()];
    let powers = [Function::Whole(-1), Function::Power(2.5.into()), Function::Power(Interval::ZERO)];
    let cases = powers.into_iter().chain([Function::Sqrt, Function::Ln]).flat_map(|f| touches_zero.map(|a| (f, a)));
    for (function, argument) in cases.chain([(Function::Sqrt, Model::ZERO), (Function::Tan, touches_zero[0])]) {
        let (value, derivative) = argument.compose(function);
        assert!(!is_defined(&value) && !is_defined(&derivative), "{function:?} of {argument:?}");
    }
}

#[test]
fn an_undefined_model_spreads_even_through_zero() {
    let huge = Model::exact(&[1e200, 1e200]);
    for bad in [Interval::UNDEFINED.into(), &huge * &huge, Model::from(f64::MAX) + f64::MAX.into()] {
        let mut results = vec![bad.truncated(), bad.polynomial(), -bad];
        results.extend([Model::ZERO, huge].iter().flat_map(|other| [&bad * other, other * &bad, bad + *other]));
        results.extend(functions().into_iter().flat_map(|function| <[Model; 2]>::from(bad.compose(function))));
        for (k, result) in results.into_iter().enumerate() {
            let bounds = [result.range(), result.mean(), result.at(Interval::ZERO)];
            assert!(!is_defined(&result) && !bounds.into_iter().any(Interval::is_defined), "{k}: {result:?}");
        }
    }
}

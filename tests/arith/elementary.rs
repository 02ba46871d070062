//! The elementary functions and their Taylor coefficients, against mpmath (see `reference.py`).

use std::f64::consts::{FRAC_PI_2, PI};

use num_traits::Signed;
use proptest::prelude::*;
use tubecert::arith::{DEGREE, Function, Interval};
use tubecert::problem::FUNCTIONS;

use crate::exact::{allows, decimal, exact};
use crate::samples::{float, interval_of, moderate, seeded};

/// Every built-in function, and some powers.
pub fn functions() -> Vec<Function> {
    let powers = [Function::Whole(0), Function::Whole(3), Function::Whole(-2), Function::Power((-0.75).into())];
    FUNCTIONS.into_iter().map(|(_, function)| function).chain(powers).collect()
}

#[test]
fn values_and_coefficients_match_the_table() {
    let table = include_str!("reference.txt");
    assert!(table.lines().count() > 400);
    for line in table.lines() {
        let [name, x, order, value] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let function = match name.strip_prefix("pow:") {
            Some(exponent) => Function::Power(exponent.parse::<f64>().unwrap().into()),
            None => FUNCTIONS.iter().find(|(known, _)| *known == name).unwrap().1,
        };
        let (x, order, value): (f64, usize, _) = (x.parse().unwrap(), order.parse().unwrap(), decimal(value));
        let enclosure = function.series(x.into(), DEGREE + 2)[order];
        if !enclosure.is_defined() {
            // No float tells a tangent this near its pole, or this far out, from one across it.
            assert!(name == "tan" && (x.abs() > 1e14 || value.abs() > exact(1e11)), "{line}");
            continue;
        }
        let digit = value.abs() * exact(1e-29);
        let is_held = exact(enclosure.low()) <= &value + &digit && &value - digit <= exact(enclosure.high());
        assert!(is_held, "{line}: {enclosure:?}");
        let is_tight = enclosure.high() - enclosure.low() <= 1e-11 * enclosure.magnitude().max(1.0);
        assert!(is_tight || (x.abs() > 1e3 && ["sin", "cos", "tan"].contains(&name)), "{line}: {enclosure:?}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn an_interval_holds_what_its_points_give(
        x in prop_oneof![3 => interval_of(moderate), 1 => interval_of(float)],
        share in 0.0..=1.0_f64,
    ) {
        let inside = (x.low() * (1.0 - share) + x.high() * share).clamp(x.low(), x.high());
        for function in functions() {
            let whole = function.series(x, 3);
            for point in [x.low(), inside, x.high()] {
                for (order, part) in function.series(point.into(), 3)[..=3].iter().enumerate() {
                    let is_apart = part.high() < whole[order].low() || whole[order].high() < part.low();
                    prop_assert!(!is_apart, "{function:?}, order {order}, at {point}");
                }
            }
        }
    }

    #[test]
    fn inverses_and_identities_hold(x in prop_oneof![moderate(), float()]) {
        let (point, size) = (Interval::point(x), Interval::point(x.abs()));
        prop_assert!(allows(point.exp().ln(), &exact(x)) && allows(size.ln().exp(), &exact(x.abs())));
        prop_assert!(allows(point.atan().tan(), &exact(x)));
        prop_assert!(allows(point.sin().square() + point.cos().square(), &exact(1.0)));
        prop_assert!(allows(size.pow(3.0.into()), &exact(x.abs()).pow(3)));
        prop_assert!(allows((point.tanh() + 1.0) / (-point.tanh() + 1.0) * (point * -2.0).exp(), &exact(1.0)));
    }
}

#[test]
fn crests_and_troughs_between_the_ends_are_included() {
    for turn in [-1000.0, -1.0, 0.0, 3.0].map(|turns| 2.0 * PI * turns) {
        let around = |angle: f64| Interval::new(turn + angle - 0.1, turn + angle + 0.2);
        assert_eq!([around(FRAC_PI_2).sin().high(), around(0.0).cos().high()], [1.0, 1.0]);
        assert_eq!([around(-FRAC_PI_2).sin().low(), around(PI).cos().low()], [-1.0, -1.0]);
        assert!(around(0.0).sin().lies_in(-0.1, 0.2) && around(FRAC_PI_2).cos().lies_in(-0.2, 0.1));
    }
}

#[test]
fn a_function_is_undefined_if_any_argument_is_outside_its_domain() {
    let results = [
        Interval::new(0.0, 1.0).ln(),
        Interval::new(-1.0, 4.0).sqrt(),
        Interval::new(0.0, 1.0).pow(2.5.into()),
        Interval::point(-8.0).pow(2.0.into()),
        Interval::new(1.0, 2.0).tan(),
        Interval::new(0.1, 0.2 + 2.0 * PI).tan(),
        Interval::point(710.0).exp(),
        Interval::point(f64::MAX).exp(),
        Function::Sqrt.series(Interval::new(0.0, 1.0), 1)[1],
        Function::Ln.series(Interval::point(-1.0), 1)[1],
    ];
    let of_undefined = functions().into_iter().map(|function| function.value(Interval::UNDEFINED));
    for (k, result) in results.into_iter().chain(of_undefined).enumerate() {
        assert!(!result.is_defined(), "{k}: {result}");
    }
}

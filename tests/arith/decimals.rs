//! Decimals are read exactly, and printed on the safe side.

use num_traits::{Signed, ToPrimitive};
use proptest::prelude::*;
use tubecert::arith::decimal::{Decimal, down, up};

use crate::exact::{decimal, exact, holds};
use crate::samples::{float, seeded};

fn literal() -> impl Strategy<Value = String> {
    let digits = |most: usize| {
        let digit = prop_oneof![3 => prop::char::range('0', '9'), 1 => Just('0'), 1 => Just('9')];
        prop::collection::vec(digit, 1..=most).prop_map(String::from_iter)
    };
    let exponent = prop_oneof![-25..=25, -345..=280];
    let text = |(whole, fraction, exponent): (String, String, i32)| format!("{whole}.{fraction}e{exponent}");
    prop_oneof![
        digits(22),
        (digits(8), digits(9), -30..=30).prop_map(text),
        (digits(25), digits(40), exponent).prop_map(text),
    ]
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_literal_is_enclosed_within_two_floats(text in literal()) {
        let (read, value) = (Decimal::parse(&text).unwrap(), decimal(&text));
        let enclosure = read.enclose();
        prop_assert!(holds(enclosure, &value), "{enclosure:?}");
        prop_assert!(enclosure.low().next_up().next_up() >= enclosure.high());
        prop_assert_eq!(read.whole(), value.to_i64().filter(|_| value.is_integer()));
        prop_assert_eq!(decimal(&read.to_string()), value);
    }

    #[test]
    fn printed_bounds_round_outwards(value in float(), digits in 1..=15_usize) {
        for (rounded, side) in [(up(value, digits), 1.0), (down(value, digits), -1.0)] {
            prop_assert!(rounded.0 * side >= value * side);
            if rounded.0.is_finite() {
                let excess = (decimal(&rounded.to_string()) - exact(value)) * exact(side);
                let last_digit = exact(value.abs()) * exact(10.0).pow(1 - digits as i32) + exact(1e-322);
                prop_assert!(!excess.is_negative() && excess <= last_digit * exact(2.0), "{rounded}");
            }
        }
    }
}

#[test]
fn one_tenth_is_not_a_float_and_one_quarter_is() {
    let enclose = |text| Decimal::parse(text).unwrap().enclose();
    assert!(enclose("0.1").low() < enclose("0.1").high());
    assert_eq!([enclose(".25"), enclose("2."), enclose("0e99")], [0.25.into(), 2.0.into(), 0.0.into()]);
    assert!(!enclose("1e309").is_defined());
    // The float nearest 0.1 is above it, and the one nearest 0.3 is below it.
    assert_eq!([up(0.1, 2).0, down(0.3, 2).0, up(0.25, 2).0], [0.11, 0.29, 0.25]);
}

#[test]
fn other_text_is_not_a_literal() {
    for text in ["", ".", "e5", "1e", "1e+", "1.2.3", "-1", "+1", "1_0", "0x10", "inf", "NaN", "1e9999999999", "١"] {
        assert_eq!(Decimal::parse(text), None, "{text}");
    }
}

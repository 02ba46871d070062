//! Seeded sources of floats, intervals and models, from subnormal to huge.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tubecert::arith::{Interval, Model};

/// Places in a step. Rounding errors add up most at the ends.
pub const PLACES: [f64; 5] = [-1.0, -0.625, 0.0, 0.25, 1.0];

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1788), failure_persistence: None, ..ProptestConfig::default() }
}

/// Either sign, with a biased exponent in this range: 0 is subnormal, 1023 is about 1, and 2046 is the top.
fn with_exponent(exponents: std::ops::RangeInclusive<u64>) -> impl Strategy<Value = f64> {
    let fraction = prop_oneof![6 => 0..1_u64 << 52, 1 => 0..3_u64, 1 => (1_u64 << 52) - 3..1 << 52];
    (0..2_u64, exponents, fraction)
        .prop_map(|(sign, exponent, fraction)| f64::from_bits(sign << 63 | exponent << 52 | fraction))
}

pub fn moderate() -> impl Strategy<Value = f64> {
    prop_oneof![5 => with_exponent(1015..=1027), 1 => (-4..=4).prop_map(f64::from)]
}

/// Any finite float, and often one whose sum, product or quotient with another underflows or overflows.
pub fn float() -> impl Strategy<Value = f64> {
    prop_oneof![
        4 => moderate(),
        2 => with_exponent(0..=2046),
        1 => with_exponent(0..=1),
        1 => with_exponent(0..=110),
        1 => with_exponent(480..=570),
        1 => with_exponent(1530..=1540),
        1 => with_exponent(2044..=2046),
    ]
}

pub fn interval_of<S: Strategy<Value = f64>>(ends: impl Fn() -> S) -> impl Strategy<Value = Interval> {
    prop_oneof![ends().prop_map(Interval::point), (ends(), ends()).prop_map(|(a, b)| Interval::point(a).hull(b.into()))]
}

/// The ends of an interval, and its point nearest 0.
pub fn points(interval: Interval) -> [f64; 3] {
    [interval.low(), interval.high(), 0.0_f64.clamp(interval.low(), interval.high())]
}

/// A common factor for the numbers of one polynomial or matrix.
pub fn scale() -> impl Strategy<Value = f64> {
    prop_oneof![6 => Just(1.0), 4 => prop::sample::select(vec![1e-320, 1e-306, 1e-160, 1e-20, 1e20, 1e152, 5e306])]
}

pub fn numbers(count: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Vec<f64>> {
    (prop::collection::vec(moderate(), count), scale())
        .prop_map(|(numbers, scale)| numbers.into_iter().map(|number| number * scale).collect())
}

/// A defined model with up to `length` coefficients, and often no error.
pub fn model(length: usize) -> impl Strategy<Value = Model> {
    let error = prop::sample::select(vec![0.0, 0.0, 0.0, 1e-14, 1e-3, 0.5]);
    (numbers(0..=length), error)
        .prop_map(|(coefficients, share)| {
            let polynomial = Model::exact(&coefficients);
            polynomial + Interval::within(share * polynomial.bound()).into()
        })
        .prop_filter("it overflows", crate::exact::is_defined)
}

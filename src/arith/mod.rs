//! Outward-rounded arithmetic. Trusted.
//!
//! One contract holds for every operation: if the exact operands lie in the enclosures given, the
//! exact result lies in the enclosure returned. An operation that may be undefined returns a
//! poisoned value, made of NaN, which spreads and satisfies no comparison.

#[cfg(all(target_arch = "x86_64", target_feature = "avx", target_feature = "fma"))]
#[path = "inari.rs"]
mod backend;
#[cfg(not(all(target_arch = "x86_64", target_feature = "avx", target_feature = "fma")))]
#[path = "portable.rs"]
mod backend;
mod bernstein;
pub mod chebyshev;
pub mod decimal;
mod elementary;
mod function;
mod interval;
mod matrix;
mod model;
mod upper;

pub use backend::NAME as BACKEND;
pub use function::Function;
pub use interval::Interval;
pub use matrix::{Symmetric, triangle};
pub use model::{DEGREE, Model};
pub use upper::UpperBound;

/// An upper bound on a sum of products of non-negative floats, given its value in round-to-nearest, if no
/// term passes through over 1,010 roundings. Those cost less than the factor `1 + 2^-43`, and their
/// underflows less than the constant.
#[inline]
fn round_up(sum: f64) -> f64 {
    sum * (1.0 + 512.0 * f64::EPSILON) + 1e-305
}

/// The larger of two floats. Unlike `f64::max`, it keeps a NaN.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if a >= b || a.is_nan() { a } else { b }
}

/// `2^exponent` exactly, or NaN outside the normal range.
pub fn power_of_two(exponent: i32) -> f64 {
    if (-1022..=1023).contains(&exponent) { f64::from_bits(((exponent + 1023) as u64) << 52) } else { f64::NAN }
}

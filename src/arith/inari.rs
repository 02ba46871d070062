//! The interval primitives, from inari. Operands are `(low, high)`, finite or NaN.

use inari::Interval;

/// The name of this back end.
pub const NAME: &str = "inari";

type Ends = (f64, f64);

/// NaN becomes the empty interval, whose ends come back reversed and infinite.
#[inline]
fn apply(a: Ends, b: Ends, operation: impl Fn(Interval, Interval) -> Interval) -> Ends {
    let read = |ends: Ends| Interval::try_from(ends).unwrap_or(Interval::EMPTY);
    let result = operation(read(a), read(b));
    (result.inf(), result.sup())
}

#[inline]
pub fn add(a: Ends, b: Ends) -> Ends {
    apply(a, b, |a, b| a + b)
}

#[inline]
pub fn mul(a: Ends, b: Ends) -> Ends {
    apply(a, b, |a, b| a * b)
}

/// The caller ensures that `b` excludes 0.
#[inline]
pub fn div(a: Ends, b: Ends) -> Ends {
    apply(a, b, |a, b| a / b)
}

/// The caller ensures that `a` is not negative.
#[inline]
pub fn sqrt(a: Ends) -> Ends {
    apply(a, a, |a, _| a.sqrt())
}

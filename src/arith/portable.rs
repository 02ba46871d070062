//! The interval primitives, for any processor. Operands are `(low, high)`, finite or NaN.
//!
//! Each rounds to nearest, finds the sign of the rounding error exactly, and steps one float outwards
//! where needed. So the results are inari's, except among tiny numbers, where both ends step.

use super::larger;

/// The name of this back end.
pub const NAME: &str = "portable";

type Ends = (f64, f64);

/// Above this magnitude, the residual of a product, quotient or root does not underflow.
const TINY: f64 = 1e-280;

/// Encloses a value that exceeds `nearest` by something with the sign of `error`, NaN if unknown.
#[inline]
fn around(nearest: f64, error: f64) -> Ends {
    let low = if error >= 0.0 { nearest } else { nearest.next_down() };
    let high = if error <= 0.0 { nearest } else { nearest.next_up() };
    (low, high)
}

/// Dekker's fast two-sum.
#[inline]
fn sum(a: f64, b: f64) -> Ends {
    let (big, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    let nearest = big + small;
    around(nearest, small - (nearest - big))
}

#[inline]
fn product(a: f64, b: f64) -> Ends {
    let nearest = a * b;
    if nearest.abs() > TINY {
        around(nearest, a.mul_add(b, -nearest))
    } else {
        around(nearest, if a == 0.0 || b == 0.0 { 0.0 } else { f64::NAN })
    }
}

#[inline]
fn quotient(a: f64, b: f64) -> Ends {
    let nearest = a / b;
    if a.abs() > TINY && nearest.abs() > TINY {
        around(nearest, (-nearest).mul_add(b, a) * b.signum())
    } else {
        around(nearest, if a == 0.0 { 0.0 } else { f64::NAN })
    }
}

fn root(a: f64) -> Ends {
    let nearest = a.sqrt();
    if a > TINY {
        around(nearest, (-nearest).mul_add(nearest, a))
    } else {
        around(nearest, if a == 0.0 { 0.0 } else { f64::NAN })
    }
}

/// The hull of an operation that is monotone in each operand.
#[inline]
fn corners(a: Ends, b: Ends, operation: impl Fn(f64, f64) -> Ends) -> Ends {
    if a.0 >= 0.0 && b.0 == b.1 && b.0 >= 0.0 {
        return (operation(a.0, b.0).0, operation(a.1, b.0).1);
    }
    [(a.0, b.1), (a.1, b.0), (a.1, b.1)].into_iter().fold(operation(a.0, b.0), |hull, (x, y)| {
        let (low, high) = operation(x, y);
        (-larger(-hull.0, -low), larger(hull.1, high))
    })
}

#[inline]
pub fn add(a: Ends, b: Ends) -> Ends {
    (sum(a.0, b.0).0, sum(a.1, b.1).1)
}

#[inline]
pub fn mul(a: Ends, b: Ends) -> Ends {
    corners(a, b, product)
}

/// The caller ensures that `b` excludes 0.
#[inline]
pub fn div(a: Ends, b: Ends) -> Ends {
    corners(a, b, quotient)
}

/// The caller ensures that `a` is not negative.
#[inline]
pub fn sqrt(a: Ends) -> Ends {
    (root(a.0).0, root(a.1).1)
}

//! What the checker computes in plain floats never cuts off an exact value.

use num_rational::BigRational;
use num_traits::Zero;
use proptest::prelude::*;
use tubecert::arith::Interval;
use tubecert::check::faces::adjoint::Adjoint;
use tubecert::check::faces::polynomial::{Affine, Polynomial};
use tubecert::check::faces::region::Ball;
use tubecert::check::faces::rows::{Effect, RoundedFace, Row};

use crate::support::system;

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

fn dot(normal: &[f64], point: &[f64]) -> BigRational {
    normal.iter().zip(point).map(|(&entry, &x)| exact(entry) * exact(x)).sum()
}

/// The least float that is not below a number, or nearly.
fn above(value: &BigRational) -> f64 {
    let near = num_traits::ToPrimitive::to_f64(value).unwrap();
    if exact(near) >= *value { near } else { near.next_up() }
}

fn bernstein(controls: &[f64; 3], s: f64) -> BigRational {
    let (s, rest) = (exact(s), exact(1.0) - exact(s));
    exact(controls[0]) * &rest * &rest + exact(2.0 * controls[1]) * &s * &rest + exact(controls[2]) * &s * &s
}

fn number() -> impl Strategy<Value = f64> {
    (-1.0..1.0, -6..6).prop_map(|(digits, exponent): (f64, i32)| digits * 10f64.powi(exponent))
}

/// How far a side reaches from the point, which is often at its very end.
fn reach() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(0.0), Just(1e-12), 0.0..1.0]
}

/// A point of two variables and `s`, and a box that holds it.
fn point_in_box() -> impl Strategy<Value = ([f64; 3], Vec<Interval>)> {
    (number(), number(), 0.0..1.0, [[reach(), reach()], [reach(), reach()], [reach(), reach()]]).prop_map(
        |(x, y, s, reaches)| {
            let side = |(x, [below, above]): (f64, [f64; 2])| Interval::new(x - below, x + above);
            let mut sides: Vec<Interval> = [x, y, s].into_iter().zip(reaches).map(side).collect();
            sides[2] = sides[2].intersection(Interval::new(0.0, 1.0));
            ([x, y, s], sides)
        },
    )
}

fn assert_keeps(row: &Row, point: &[f64], mut sides: Vec<Interval>) {
    assert!(dot(&row.normal, point) <= exact(row.offset), "{row:?}");
    assert!(row.narrow(&mut sides) != Effect::Excludes);
    assert!(sides.iter().zip(point).all(|(side, x)| (side.low()..=side.high()).contains(x)));
}

proptest! {
    #[test]
    fn a_point_on_a_moving_face_meets_its_row(
        (point, sides) in point_in_box(),
        controls in [(); 4].map(|()| [number(), number(), number()]),
    ) {
        let [first, second, left, right] = controls.each_ref().map(|controls| Polynomial::of_controls(controls));
        let at = |k: usize| bernstein(&controls[k], point[2]);
        let value = at(0) * exact(point[0]) + at(1) * exact(point[1]) + at(2) * at(3);
        let face = Affine { terms: vec![(0, first), (1, second)], offset: left * right + Polynomial::constant(-above(&value)) };
        assert_keeps(&RoundedFace::new(&face, 0.0, &sides).row(2, &sides), &point, sides);
    }

    #[test]
    fn a_point_on_several_rows_meets_their_combination(
        (point, sides) in point_in_box(),
        normals in [(); 3].map(|()| [number(), number(), number()]),
        multipliers in [number(), number()],
    ) {
        let rows = [0, 1].map(|k| Row::new(normals[k].to_vec(), above(&dot(&normals[k], &point)), 0.0));
        assert_keeps(&rows[0], &point, sides.clone());
        let level = -above(&(BigRational::zero() - dot(&normals[2], &point)));
        let row = Row::combined(&normals[2], level, &rows, &[(0, multipliers[0]), (1, multipliers[1])], &sides);
        assert_keeps(&row, &point, sides);
    }
}

proptest! {
    #[test]
    fn an_adjoint_holds_its_exact_value(
        first in number(),
        operations in prop::collection::vec((number(), reach(), number(), prop_oneof![Just(1.0), Just(1e-160)]), 1..20),
    ) {
        let (mut adjoint, mut value) = (Adjoint::new([first.into()]), exact(first));
        for &(factor, reach, term, scale) in &operations {
            let factor = factor * scale;
            adjoint = adjoint.times(Interval::new(factor, factor + reach)).negated();
            adjoint.add(&Adjoint::new([(term * scale).into()]));
            value = exact(term * scale) - value * exact(factor);
        }
        let [enclosure] = adjoint.enclosed(2 * operations.len());
        prop_assert!(exact(enclosure.low()) <= value && value <= exact(enclosure.high()));
    }

    #[test]
    fn no_point_of_a_ball_is_beyond_its_bound(
        slopes in [number(), number()],
        reaches in [reach(), reach()],
        point in [-2.0..2.0, -2.0..2.0],
    ) {
        let system = system("dynamics.x = 'a + b'\ninitial.center.x = 0\ndisturbance = { names = ['a', 'b'], radius = 2 }");
        let ball = Ball { first: 0, axes: &system.uncertain };
        let gradient = [0, 1].map(|i| Interval::new(slopes[i] - reaches[i], slopes[i]));
        let most = exact(ball.beyond(&gradient, &point.map(Interval::point)).high()) + dot(&slopes, &point);
        prop_assert!(most >= BigRational::zero() && &most * &most >= dot(&slopes, &slopes) * exact(4.0));
    }
}

#[test]
fn an_adjoint_that_overflows_or_meets_no_value_is_undefined() {
    let large = Adjoint::new([Interval::point(1e200)]);
    assert!(!large.times(1e200.into()).times(Interval::ZERO).enclosed(2)[0].is_defined());
    assert!(!Adjoint::<1>::ZERO.times(Interval::UNDEFINED).enclosed(1)[0].is_defined());
}

//! Proofs of positive definiteness, on matrices within rounding of the boundary.

use proptest::prelude::*;
use tubecert::arith::{Interval, Model, Symmetric, triangle};

use crate::exact::{Exact, exact, is_defined, is_positive, member, model_allows};
use crate::samples::{PLACES, model, moderate, seeded};

/// The lower triangle at `s`, with every entry's error pushed the way that `signs` makes worst.
fn sample(matrix: &Symmetric, s: f64, signs: u32, push: f64) -> Vec<Vec<Exact>> {
    let sign = |i: usize| if signs >> i & 1 == 1 { -1.0 } else { 1.0 };
    let entry = |i: usize, j: usize| member(matrix.get(i, j), s, push * sign(i) * sign(j));
    (0..matrix.size()).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect()
}

/// `sum v v^T + shift I`, in plain floats and then in other units. With fewer vectors than rows it is
/// singular but for the shift and the rounding. Each vector is linear in `s`.
fn gram(size: usize, vectors: usize, shifts: Vec<f64>) -> impl Strategy<Value = Symmetric> {
    use prop::collection::vec;
    use prop::sample::select;
    let units = prop_oneof![3 => Just(vec![1.0; size]), 1 => vec(select(vec![1e-160, 1e-140, 1e-6, 3.0, 1e140]), size)];
    let knobs = (select(shifts), select(vec![0.0, 0.0, 0.1]), select(vec![0.0, 0.0, 1e-13, 1e-9]));
    (vec(vec([-1.0..1.0, -1.0..1.0], size), vectors), units, knobs).prop_map(move |(vectors, units, knobs)| {
        let (shift, motion, error) = knobs;
        Symmetric::from_fn(size, |i, j| {
            let mut sum = [if i == j { shift } else { 0.0 }, 0.0, 0.0];
            for ([a, b], [c, d]) in vectors.iter().map(|vector| (vector[i], vector[j])) {
                sum = [sum[0] + a * c, sum[1] + motion * (a * d + b * c), sum[2] + motion * motion * b * d];
            }
            let unit = units[i] * units[j];
            Model::exact(&sum.map(|coefficient| coefficient * unit)) + Interval::within(error * unit).into()
        })
    })
}

fn nearly_singular() -> impl Strategy<Value = Symmetric> {
    let shifts = || vec![-1e-15, 0.0, 1e-16, 1e-14, 1.5e-13, 1e-12, 1.5e-9, 1e-8, 1e-3];
    (1..=5_usize).prop_flat_map(move |size| gram(size, size - 1, shifts()))
}

fn constant(lower: &[f64], size: usize) -> Symmetric {
    Symmetric::from_triangle(size, lower.iter().map(|&entry| entry.into()).collect())
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn only_positive_definite_matrices_are_called_so(matrix in nearly_singular(), signs: u32) {
        if matrix.is_positive() {
            for s in [-1.0, 0.25, 1.0] {
                prop_assert!(is_positive(sample(&matrix, s, signs, -1.0)), "at {s}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_stretch_is_enough(
        (inner, outer) in (1..=4_usize).prop_flat_map(|n| (gram(n, 1, vec![0.0, 0.1]), gram(n, n, vec![1e-6, 0.1]))),
        signs: u32,
    ) {
        let stretch = inner.stretch(&outer, 1e-11);
        for s in [-1.0, 0.25, 1.0].into_iter().filter(|_| stretch.is_defined()) {
            let (mut gap, inner) = (sample(&outer, s, signs, -1.0), sample(&inner, s, signs, 1.0));
            for (i, j) in triangle(outer.size()) {
                gap[i][j] = &gap[i][j] * exact(stretch.high()).pow(2) - &inner[i][j];
            }
            prop_assert!(is_positive(gap), "{stretch:?} at {s}");
        }
    }

    #[test]
    fn sums_and_outer_products_hold_the_exact_result(u in model(6), v in model(6), factor in moderate()) {
        let mut matrix = Symmetric::identity(3).scaled(factor.into());
        matrix.add_outer(factor.into(), &[(2, u), (0, v)]);
        matrix.add_scaled(Interval::point(-3.0), &Symmetric::outer(&[u, v, Model::ZERO]));
        prop_assert!(is_defined(matrix.get(0, 0)) || u.bound().max(v.bound()) > 1e150);
        for s in PLACES {
            let (x, y) = (member(&u, s, 1.0), member(&v, s, -1.0));
            let (first, second) = ([y.clone(), exact(0.0), x.clone()], [x, y, exact(0.0)]);
            for (i, j) in triangle(3) {
                let value = (exact(f64::from(i == j)) + &first[i] * &first[j]) * exact(factor)
                    - &second[i] * &second[j] * exact(3.0);
                prop_assert!(model_allows(matrix.get(j, i), s, &value));
            }
        }
    }
}

#[test]
fn plainly_positive_matrices_are_proved_so_in_any_units() {
    assert!(constant(&[2.0, -1.0, 2.0, 0.0, -1.0, 2.0], 3).is_positive());
    assert!(constant(&[1e-200, 0.999_999, 1e200], 2).is_positive());
    // The second difference matrix, of the largest size allowed.
    assert!(Symmetric::from_fn(100, |i, j| [2.0, -1.0, 0.0][(i - j).min(2)].into()).is_positive());
}

#[test]
fn a_dip_inside_the_step_is_found() {
    // (s - 0.3)^2 + lift, whose middle control value is negative either way.
    let is_positive = |lift: f64| Symmetric::from_fn(1, |_, _| Model::exact(&[0.09 + lift, -0.6, 1.0])).is_positive();
    assert!(is_positive(1e-3));
    assert!(!is_positive(-1e-12));
}

#[test]
fn errors_count_against_a_matrix() {
    let ones = |spread: f64| Symmetric::from_fn(4, |i, j| (Interval::within(spread) + f64::from(i == j)).into());
    assert!(ones(0.24).is_positive());
    assert!(!ones(0.25).is_positive());
    // Errors of 0.6 along one row and column can take 0.6 sqrt(3) from an eigenvalue.
    for hub in 0..4 {
        let spread = |i: usize, j: usize| Interval::within(if (i == hub) == (j == hub) { 0.0 } else { 0.6 });
        assert!(!Symmetric::from_fn(4, |i, j| (spread(i, j) + f64::from(i == j)).into()).is_positive(), "{hub}");
    }
}

#[test]
fn an_undefined_entry_proves_nothing() {
    for place in triangle(3) {
        let mut matrix = Symmetric::identity(3);
        *matrix.get_mut(place.0, place.1) = Interval::UNDEFINED.into();
        assert!(!matrix.is_positive());
        assert!(!matrix.stretch(&Symmetric::identity(3), 1e-6).is_defined());
        assert!(!Symmetric::identity(3).stretch(&matrix, 1e-6).is_defined());
    }
}

#[test]
fn a_stretch_is_tight_and_needs_a_positive_outer_shape() {
    // The eigenvalues are 1 and 9.
    let (shape, identity) = (constant(&[5.0, 4.0, 5.0], 2), Symmetric::identity(2));
    assert!((3.0..3.000_000_001).contains(&shape.stretch(&identity, 1e-11).high()));
    assert!((1.0..1.000_000_001).contains(&identity.stretch(&shape, 1e-11).high()));
    assert!(!constant(&[-9.0, 0.0, -9.0], 2).stretch(&constant(&[1.0, 2.0, 1.0], 2), 1e-6).is_defined());
}

//! The two matrix inequalities have every term that sections 4 and 5 of the format give them.

use tubecert::arith::{Symmetric, triangle};
use tubecert::certificate::Rate;
use tubecert::check::field::Field;
use tubecert::check::section::Piece;

use crate::support::{assert_near, compile, planar, section, still_piece};

/// Lower triangles.
type Matrix = [f64; 3];

const SHAPE: Matrix = [0.04, 0.01, 0.09];
/// `Q' - J Q - Q J^T`, for `J = [1, 2; 0, -1]`.
const SLACK: Matrix = [1.0 - 0.12, 0.2 - 0.18, 3.0 + 0.18];
/// `G G^T`, for the product `x*y`. That leaves `[-0.04, 0.05]`, with a slope of 0.135.
const REACTION: Matrix = [1.0, 2.0, 4.0];

/// A field in which each coefficient with `k` has an error as large as itself.
fn with_field(inspect: impl FnOnce(&Field)) {
    let system = planar("k*x + 2*y + 3*k*b + k*(x*y) + k*v + 1", "-y + w + w + p + 2*(x*y)");
    let velocity = section([0.7, 0.0], [0.1, 0.3], [1.0, 0.2, 3.0]);
    inspect(&Field::new(&system, &Piece { velocity, ..still_piece(&system, [0.0, 0.0]) }).unwrap());
}

#[track_caller]
fn assert_is_slack_minus(matrix: &Symmetric, terms: &[(f64, Matrix)]) {
    for (k, (i, j)) in triangle(2).enumerate() {
        let expected = SLACK[k] - terms.iter().map(|(factor, term)| factor * term[k]).sum::<f64>();
        assert_near(matrix.get(i, j).range().middle(), expected);
    }
}

#[test]
fn the_inward_flow() {
    // The errors of e_x, v, b and the remainder; the drift with its offset; and the shift.
    let first: f64 = (0.2 + 0.1 + 0.06 + 0.05) + (1.0 - 0.7 + 0.02) + (0.1 - 0.05 + 0.05);
    let second: f64 = 2.0 * 0.02 + (0.3 - 0.1);
    let terms = [
        (0.5 + 2.0 + 3.0 + 7.0, SHAPE),
        (2.0 / 0.5, [first.powi(2), 0.0, second.powi(2)]),
        (1.0 / 2.0, [0.1 * 0.1, 0.0, 0.2 * 0.2]),
        (1.0 / 3.0, [0.06 * 0.06, 0.0, 0.0]),
        (0.06 * 0.06 / 7.0, REACTION),
    ];
    with_field(|field| {
        assert_is_slack_minus(&field.inward_matrix(field.slack(), &[0.5, 2.0, 3.0, 7.0], &[0.02]).unwrap(), &terms);
    });
}

#[test]
fn the_rate() {
    let terms = [
        (0.5 + 7.0 - 2.0 * 1.5, SHAPE),
        (2.0 / 0.5, [(0.2_f64 + 0.135).powi(2), 0.0, 0.0]),
        (0.135 * 0.135 / 7.0, REACTION),
    ];
    let rate = Rate { value: 1.5, weights: vec![0.5, 7.0] };
    with_field(|field| assert_is_slack_minus(&field.rate_matrix(field.slack(), &rate).unwrap(), &terms));
}

#[test]
fn each_unknown_constant_has_its_own_shift() {
    let constants = r#"[{"name":"p","range":["-1","1"]},{"name":"q","range":["-1","1"]}]"#;
    let system = compile(&[("x", "2*x + p + 7*q"), ("y", "0")], &[("/uncertain", constants)]).unwrap();
    let mut piece = still_piece(&system, [0.0, 0.0]);
    piece.section.shifts.push(vec![(-3.0).into(), 0.0.into()]);
    piece.velocity.shifts.push(vec![0.25.into(), 0.0.into()]);
    let defects = Field::new(&system, &piece).unwrap().defects(&[]);
    assert_near(defects[0].high(), (2.0 * 0.05 + 1.0) + (2.0 * -3.0 + 7.0 - 0.25));
}

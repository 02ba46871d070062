//! Ranges over boxes hold the exact range, and are close to it.

use tubecert::arith::Interval;
use tubecert::check::box_range::{Precision, ranges};
use tubecert::check::work::Work;
use tubecert::problem::System;

const FINE: Precision = Precision { tolerance: 1e-4, bisections: 500 };

fn system(expression: &str) -> System {
    let statement = serde_json::json!({
        "period": "1",
        "dynamics": [{"name": "x", "value": expression}, {"name": "y", "value": "0"}],
        "initial": {"box": [["0", "0"], ["0", "0"]]},
    });
    System::compile(&serde_json::from_value(statement).unwrap()).unwrap()
}

/// The range for `t` in [0, 1], `x` in [0, 2] and `y` in [1, 3].
fn range(expression: &str, precision: Precision, work: &Work) -> Option<Interval> {
    let sides = [Interval::new(0.0, 2.0), Interval::new(1.0, 3.0)];
    ranges(&system(expression).dynamics, &[], Interval::new(0.0, 1.0), &sides, precision, work).ok().map(|all| all[0])
}

#[test]
fn ranges_are_sound_and_tight() {
    let cases = [
        ("x*(2 - x)", 0.0, 1.0),
        ("x/(y + x)", 0.0, 2.0 / 3.0),
        ("x*y - x - y", -3.0, 1.0),
        ("y*sin(2*pi*t)", -3.0, 3.0),
        ("sqrt(x) - x", 2.0_f64.sqrt() - 2.0, 0.25),
        ("1/(x*x - 2*x + 2)", 0.5, 1.0),
    ];
    for (expression, low, high) in cases {
        for precision in [FINE, Precision { bisections: 20, ..FINE }] {
            let found = range(expression, precision, &Work::new(u64::MAX)).unwrap();
            assert!(found.low() <= low + 1e-15 && high - 1e-15 <= found.high(), "{expression}: {found}");
            assert!(precision.bisections < 500 || found.lies_in(low - 1e-3, high + 1e-3), "{expression}: {found}");
        }
    }
}

#[test]
fn an_expression_with_a_pole_or_a_gap_has_no_range() {
    for expression in ["1/(x - 0.7)", "sqrt(x - 0.001) + y", "y + 0*ln(x)"] {
        assert!(!range(expression, FINE, &Work::new(u64::MAX)).unwrap().is_defined(), "{expression}");
    }
}

#[test]
fn the_work_is_limited() {
    assert!(range("x*(2 - x)", FINE, &Work::new(100)).is_none());
}

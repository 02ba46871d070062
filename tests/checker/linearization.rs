//! Section 4 of the format: the remainders of nonlinear operations, by their formulas and by sampling.

use tubecert::arith::{Interval, Model};
use tubecert::check::Reason;
use tubecert::check::extent::Band;
use tubecert::check::linear::{Remainder, linearize};
use tubecert::check::section::Piece;
use tubecert::problem::System;

use crate::support::{Dice, assert_ends, assert_near, compile, planar, still_piece};

/// About 2, with `E = ±0.2` and `O = ±0.55`.
const A: &str = "(x + 3*v + 4*w)";
/// About 3, with `E = ±0.3` and `O = ±0.02`.
const B: &str = "(y + b)";

fn last_remainder(text: &str) -> Result<Remainder, Reason> {
    let system = planar(text, "0");
    Ok(*linearize(&system, &system.dynamics, &still_piece(&system, [2.0, 3.0]))?.remainders.last().unwrap())
}

#[test]
fn a_product() {
    let Remainder { range, slope } = last_remainder(&format!("{A} * {B}")).unwrap();
    let others = 0.2 * 0.02 + 0.55 * 0.3 + 0.55 * 0.02;
    assert_ends(range, (0.01 - 0.06) / 2.0 - others, (0.01 + 0.06) / 2.0 + others);
    assert_near(slope, 0.75 * 0.3 + 0.32 * 0.2);
}

#[test]
fn a_quotient() {
    let Remainder { range, slope } = last_remainder(&format!("{A} / {B}")).unwrap();
    // dl = da / 3 - 2 db / 9.
    let width = f64::sqrt(0.04 / 9.0 - 0.04 / 27.0 + 0.36 / 81.0);
    let (other, inner) = (0.55 / 3.0 + 0.04 / 9.0, 0.01 / 3.0 - 0.02);
    let spread = width * 0.3 / 2.0 + width * 0.02 + other * 0.32;
    let high = (spread - inner / 2.0) / 2.68;
    assert_ends(range, (-spread - inner / 2.0) / 2.68, high);
    assert_near(slope, (0.32 * width + (width + other + high) * 0.3) / 2.68);
}

#[test]
fn a_function() {
    let Remainder { range, slope } = last_remainder(&format!("exp{A}")).unwrap();
    assert_ends(range, 0.0, 2.75_f64.exp() / 2.0 * 0.75 * 0.75);
    assert_near(slope, 2.75_f64.exp() * 0.75 * 0.2);
}

#[test]
fn a_function_of_an_earlier_remainder() {
    // The product leaves [-0.04, 0.05], with a slope of 0.135.
    let Remainder { range, slope } = last_remainder("exp(0.5*(x*y))").unwrap();
    let width = f64::sqrt(1.5 * 1.5 * 0.04 + 3.0 * 0.01 + 0.09);
    let deviation = width + 1.5 * 0.05 + 0.5 * 0.05;
    assert_ends(range, 0.0, (3.0 + deviation).exp() / 2.0 * deviation * deviation);
    assert_near(slope, (3.0 + deviation).exp() * deviation * (width + 0.5 * 0.135));
}

#[test]
fn one_sided_remainders_keep_their_signs() {
    // The squares are all remainder: [0, 0.0625] with a slope of 0.1, and [0, 0.09] with a slope of 0.18.
    assert_ends(last_remainder("(x - 2)^2 * (y - 3)^2").unwrap().range, 0.0, 0.0625 * 0.09);
    let Remainder { range, slope } = last_remainder("(x - 2)^2 / (1 + (y - 3)^2)").unwrap();
    assert_ends(range, -0.0625 * 0.09, 0.0);
    assert_near(slope, 0.09 * 0.1 + 0.0625 * 0.18);
}

#[test]
fn the_root_of_a_fixed_value_may_be_of_zero() {
    let control = r#"{"durations":["4"],"pattern":[{"name":"u","values":["2"]}]}"#;
    let system = compile(&[("x", "x + sqrt(-(u*u) + 8/u + (u - 2))"), ("y", "0")], &[("/control", control)]).unwrap();
    let mut piece = still_piece(&system, [2.0, 3.0]);
    piece.section.shifts.clear();
    assert_ends(linearize(&system, &system.dynamics, &piece).unwrap().outputs[0].value.range(), 2.0, 2.0);
}

#[test]
fn an_operation_must_be_smooth_on_the_whole_piece() {
    for (template, edge) in
        [("1/(x - #)", 1.75), ("sqrt(x - #)", 1.75), ("(x - #)^(0/1)", 1.75), ("x*y + ln(t - #)", 1.0)]
    {
        let at = |offset: f64| last_remainder(&template.replace('#', &(edge + offset).to_string()));
        at(-0.01).unwrap();
        let Err(Reason::Undefined { expression, argument }) = at(0.01) else { panic!("{template} is accepted") };
        assert!(expression.contains(" - "), "{expression}");
        assert_ends(argument, -0.01, 0.49);
    }
}

#[test]
fn a_remainder_or_slope_that_overflows_is_refused() {
    for text in ["(1e155*(x - 2)) * (1e155*(y - 3))", "exp(2830*(x - 2))", "exp(2789*(x - 2))"] {
        assert!(matches!(last_remainder(text), Err(Reason::Undefined { .. })), "{text}");
    }
    for (text, words) in [("(1e200*x) * (1e200*y)", "overflows"), ("ln(x - 2)", "ranges over [-0.25")] {
        assert!(last_remainder(text).unwrap_err().to_string().contains(words), "{text}");
    }
}

/// The first derivative at one point of the piece, by plain intervals; and the same without its remainders.
fn exact_and_linear(system: &System, piece: &Piece, terms: &[(usize, Model)], s: f64, symbols: &[f64]) -> [f64; 2] {
    let section = &piece.section;
    let states =
        (0..2).map(|i| section.center[i].estimate(s) + section.shifts[0][i].estimate(s) * symbols[2] + symbols[i]);
    let others = system.uncertain.iter().zip(&symbols[2..]).map(|(uncertain, symbol)| uncertain.half.middle() * symbol);
    let (variables, mut values): (Vec<Interval>, _) = (states.chain(others).map(Interval::point).collect(), Vec::new());
    system.dynamics.enclose((1.25 + 0.25 * s).into(), &[], &variables, &mut values);
    let linear = terms.iter().map(|(symbol, coefficient)| coefficient.estimate(s) * symbols[*symbol]).sum();
    [values[system.dynamics.outputs[0]].middle(), linear]
}

#[test]
fn sampled_points_stay_within_the_remainders_the_slopes_and_the_band() {
    let texts = [
        "x*y - t*x + p/t",
        "(x + v) * (w - y) * (b + p)",
        "-(y + b) / (x + v) + sin(t)",
        "x*y / (1 + x + x^2/5)",
        "sqrt(x + p) - ln(y + w)",
        "exp(-x*y/9) * cos(2*t + y)",
        "tan(x/3) + tanh(y - 3) - atan(x - y)",
        "x^y - y^1.5 + x^-2",
    ];
    let mut dice = Dice::new(4);
    for text in texts {
        let system = planar(text, "0");
        let mut piece = still_piece(&system, [2.0, 3.0]);
        piece.section.center = vec![Model::exact(&[2.0, 0.1, -0.02]), Model::exact(&[3.0, -0.05])];
        let linear = linearize(&system, &system.dynamics, &piece).unwrap();
        let (form, band) = (&linear.outputs[0], Band::of_tape(&system, &piece, &system.dynamics).unwrap().range());
        for _ in 0..300 {
            let (s, turn) = (dice.signed(), 4.0 * dice.signed());
            let [p, b] = [0; 2].map(|_| dice.signed().signum());
            // Two points on the edge of the ellipsoid, whose Cholesky factor is [0.2, 0; 0.05, sqrt(0.0875)].
            let angles = [0; 2].map(|_| 4.0 * dice.signed());
            let rests = angles.map(|angle| {
                let (sin, cos) = angle.sin_cos();
                let symbols = [0.2 * cos, 0.05 * cos + 0.0875_f64.sqrt() * sin, p, turn.cos(), turn.sin(), b];
                let [exact, linear] = exact_and_linear(&system, &piece, form.terms_in(0..6), s, &symbols);
                assert!(Interval::point(exact).lies_in(band.low(), band.high()), "{text}");
                exact - linear - form.value.estimate(s)
            });
            let (mut room, mut slope) = (Interval::within(1e-9), 1e-9);
            for (symbol, coefficient) in form.terms_in(6..usize::MAX) {
                room = room + linear.remainders[symbol - 6].range * coefficient.estimate(s);
                slope += linear.remainders[symbol - 6].slope * coefficient.estimate(s).abs();
            }
            assert!(room.low() <= rests[0] && rests[0] <= room.high(), "{text}: {} is not in {room}", rests[0]);
            let distance = 2.0 * (0.5 * (angles[0] - angles[1])).sin().abs();
            assert!((rests[0] - rests[1]).abs() <= slope * distance + 1e-12, "{text}");
        }
    }
}

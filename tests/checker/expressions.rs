//! A problem means what the format says it does.

use tubecert::arith::Interval;
use tubecert::problem::System;

use crate::support::{ONE_RUN, assert_ends, assert_near, compile};

/// The derivative at `t = 0.5`, where the state has this name and is 3.
fn value_at_three(state: &str, text: &str) -> Interval {
    let (tape, mut values) = (compile(&[(state, text)], &[ONE_RUN]).unwrap().dynamics, Vec::new());
    tape.enclose(0.5.into(), &[], &[3.0.into()], &mut values);
    values[tape.outputs[0]]
}

#[test]
fn operators_bind_as_in_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("2^x^2", 512.0),
        ("x**-1 * 6", 2.0),
        ("10 - x - 2", 5.0),
        ("18 / x / 2", 3.0),
        ("18 / x * 2", 12.0),
        ("1 + 2*x^2", 19.0),
        ("x - -+x", 6.0),
        ("(-x)^(1 + 2)", -27.0),
        ("(x - 3)^0", 1.0),
        ("(x + 1)^t", 2.0),
        ("log(exp(x)) + .5e1 + 2.", 10.0),
        ("(x - 1) / (1 - x) + cos(2*pi*t)", -2.0),
    ];
    for (text, expected) in cases {
        assert_ends(value_at_three("x", text), expected, expected);
    }
}

#[test]
fn a_declared_name_hides_the_built_in_one() {
    for name in ["t", "pi", "exp", "ln"] {
        assert_ends(value_at_three(name, &format!("{name}^{name}")), 27.0, 27.0);
    }
}

#[test]
fn only_a_whole_exponent_takes_a_negative_base() {
    for text in ["(-x)^(4/2)", "(-x)^0.5", "(-x)^(2^1)", "(-x)^(4*t)", "(x - 3)^-1", "0 * ln(-x)", "ln(-x)^0"] {
        assert!(!value_at_three("x", text).is_defined(), "{text}");
    }
}

#[test]
fn nonlinear_operations_are_numbered_as_met() {
    let dynamics = [("x", "sin(t)*x + x*y + square/2"), ("y", "y*x + (x*y) + 1/x + log(x) + ln(x)")];
    let tape =
        compile(&dynamics, &[ONE_RUN, ("/definitions", r#"[{"name":"square","value":"y^2"}]"#)]).unwrap().dynamics;
    let texts: Vec<&str> = tape.nonlinear.iter().map(|&node| tape.nodes[node].text()).collect();
    assert_eq!(texts, ["x*y", "y^2", "y*x", "1/x", "log(x)"]);
}

#[test]
fn derivatives_match_difference_quotients() {
    let text = "-x*t + sin(x)/(1 + t) - cos(x*x) + exp(t - x)*sqrt(x) + ln(x)*tan(t) + tanh(x)^3 + atan(x)^1.5";
    let tape = compile(&[("x", text)], &[ONE_RUN]).unwrap().dynamics;
    let along = |step: f64| {
        let mut values = Vec::new();
        tape.enclose((0.5 + step).into(), &[], &[(0.7 - 2.0 * step).into()], &mut values);
        values
    };
    let quotient = (along(1e-6)[tape.outputs[0]] - along(-1e-6)[tape.outputs[0]]).middle() / 2e-6;
    assert_near(tape.derivative(&along(0.0), Interval::ONE, &[(-2.0).into()])[0].middle(), quotient);
}

#[test]
fn slots_merge_only_where_every_input_is_the_same() {
    let control = r#"{"durations":["0.1","0.2","1.7","2"],
        "pattern":[{"name":"u","values":["1","1","1","2"]},{"name":"v","values":["5","5","6","6"]}]}"#;
    let segments = compile(&[("x", "u + v")], &[("/control", control)]).unwrap().segments;
    assert_eq!(segments.len(), 3);
    for (segment, expected) in segments.iter().zip([[0.0, 0.3, 1.0, 5.0], [0.3, 1.7, 1.0, 6.0], [2.0, 2.0, 2.0, 6.0]]) {
        let found = [segment.start, segment.length, segment.inputs[0], segment.inputs[1]];
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_ends(found, expected, expected));
    }
}

fn with_safe_range(parameter: &str, range: &str) -> Result<System, String> {
    let parameters = format!(r#"[{{"name":"{parameter}","value":"5"}}]"#);
    let safe = format!(r#"[{{"name":"x","range":{range}}}]"#);
    compile(&[("x", "-x")], &[("/parameters", &parameters), ("/safe", &safe)]).map_err(|fault| fault.message)
}

#[test]
fn bounds_round_inwards() {
    let bound = &with_safe_range("a", r#"["-0.1","0.1"]"#).unwrap().safe[0];
    // The float nearest 0.1 is above it.
    assert_eq!([bound.low, bound.high], [-0.1_f64.next_down(), 0.1_f64.next_down()]);
}

#[test]
fn a_parameter_named_inf_is_not_taken_for_no_bound() {
    for range in [r#"["0","inf"]"#, r#"["-inf","0"]"#] {
        with_safe_range("a", range).unwrap();
        assert!(with_safe_range("inf", range).unwrap_err().contains("rename"));
    }
    assert_eq!(with_safe_range("inf", r#"["0","2*inf"]"#).unwrap().safe[0].high, 10.0);
}

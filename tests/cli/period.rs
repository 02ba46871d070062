//! The equations must repeat with the period.

use tubecert::{Problem, ProblemError};

/// Reads a problem of period 1 with this forcing.
fn forced(term: &str) -> Result<Problem, ProblemError> {
    Problem::parse(&format!(
        "parameters = {{ ω = '2*pi', off = 0, p = [6, 7] }}\ndynamics.x = '-x + {term}'\ninitial.center.x = 0\n\
         [control]\ntau = '1/3'\npattern = {{ u = [1, 2, 0], v = [1, 0.5, 1], s = [1, 1, 1] }}\ninputs.s = [0.3, 1]"
    ))
}

#[test]
fn terms_that_repeat_are_taken() {
    let terms = [
        "x*cos(ω*t + p)",
        "exp(sin(6*pi*(t - 0.1)))",
        "sin(t/(1/ω) - x)",
        "sin(pi*t + pi*t)",
        "sin(pi*t)^2",
        "1/(2 + cos(pi*t)^4)",
        "sin(pi*t)*cos(3*pi*t)",
        "(sin(pi*t) - x*cos(pi*t))*tanh(sin(-pi*t)^3)",
        "cos(sin(pi*t))",
        "atan(tan(pi*t))",
        "sin(ω*t + sin(ω*t))",
        "sin(u*ω*t)",
        "off*cos(1.2*t)",
    ];
    for term in terms {
        assert_eq!(forced(term).map(|problem| problem.states().len()).map_err(|error| error.to_string()), Ok(1));
    }
}

#[test]
fn the_term_that_does_not_repeat_is_named() {
    let terms = [
        ("1e-20*t", "t"),
        ("x^60*t", "x^60*t"),
        // In floats, these two are constant through the first periods.
        ("tanh(50*(t - 10))", "tanh(50*(t - 10))"),
        ("exp(-(t - 100)^2)", "(t - 100)^2"),
        ("sin(t)*ln(x - 3)", "sin(t)"),
        ("sin(2*3.14159265359*t)", "sin(2*3.14159265359*t)"),
        ("sin(pi*t)", "sin(pi*t)"),
        ("sin(pi*t)^3", "sin(pi*t)"),
        ("(1 + sin(pi*t))^2", "sin(pi*t)"),
        ("exp(cos(pi*t))^2", "cos(pi*t)"),
        ("sin(pi*t)*sin(ω*t)", "sin(pi*t)"),
        ("sin(ω*t^2)", "t^2"),
        ("sin(ω/t)", "ω/t"),
        ("sin(p*t)", "p*t"),
        ("sin(v*ω*t)", "sin(v*ω*t)"),
        ("sin(s*ω*t)", "s*ω*t"),
        ("sin(1e30*t)", "sin(1e30*t)"),
    ];
    for (term, cause) in terms {
        let error = forced(term).expect_err(term);
        assert_eq!(error.message(), format!("1 is not a period of `{cause}`, in the derivative of `x`"));
    }
}

#[test]
fn a_bound_must_repeat_too() {
    let text = "period = 2\ndefinitions.gap = 'x - t'\ndynamics.x = '-x'\ninitial.center.x = 0\nsafe.gap = [-9, 9]";
    assert_eq!(Problem::parse(text).unwrap_err().message(), "2 is not a period of `t`, in `gap`");
}

//! The equations must repeat with the period.

use tubecert::{Problem, ProblemError};

use crate::support::{DECAY, Folder, certificate_for};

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
        "off*exp(-t^2/2)/(2 + cos(ω*t))",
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
        // These are 0 for a while, and then undefined.
        ("off*sqrt(5 - t)", "sqrt(5 - t)"),
        ("off/(5 - t)", "off/(5 - t)"),
        ("sin(off*(1 + ln(sin(pi*t))))", "ln(sin(pi*t))"),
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

/// The message for a problem whose derivative has this term, or nothing if it is taken.
fn refusal(top: &str, term: &str) -> Option<String> {
    let text = format!("{top}\ndynamics.x = '-x + {term}'\ninitial.center.x = 0");
    Problem::parse(&text).err().map(|error| error.message().to_owned())
}

#[test]
fn a_drift_of_phase_is_refused_however_slow() {
    let pattern = "control = { tau = 'pi', pattern.u = [1, -1] }";
    for frequency in ["1e9 + 1.00000005 - 1e9", "1 + 1e-30", "exp(1e-30)"] {
        let message = refusal(pattern, &format!("u*sin(({frequency})*t)")).expect(frequency);
        assert!(message.contains(" a period of `sin("), "{message}");
    }
    assert_eq!(refusal(pattern, "u*sin((1e20 + 1 - 1e20)*t)"), None);
    let message = refusal("period = 1\njump = [{ at = 0, set.x = 'x + t' }]", "1");
    assert_eq!(message.unwrap(), "1 is not a period of `t`, in a jump");
}

#[test]
fn periods_as_engineers_write_them_are_shown_exactly() {
    let cases = [
        ("pi*sqrt(L*C)", "1/sqrt(L*C)"),
        ("pi*sqrt(L/C)", "sqrt(C/L)"),
        ("pi/sqrt(1/(L*C) - 1/L^2)", "3*sqrt(1/(L*C) - 1/L^2)"),
        ("pi/ln(L + 2)", "2*ln(L + 2)"),
        ("0.5/(L + pi)", "2*pi*(pi + L)"),
        ("4*atan(1)*L^1.5", "1/(L*sqrt(L))"),
    ];
    for (half, frequency) in cases {
        let top =
            format!("parameters = {{ L = 0.0047, C = 2.2e-6 }}\ncontrol = {{ tau = '{half}', pattern.u = [0, 1] }}");
        assert_eq!(refusal(&top, &format!("u*cos({frequency}*t)")), None);
    }
}

#[test]
fn a_period_that_a_program_printed_still_serves() {
    // Nothing but the wave repeats here, so its own period is the one proved.
    assert_eq!(refusal("period = 6.283185307179586", "sin(t)"), None);
    assert!(refusal("period = 6.283185307179586", "sin(t) + sin((1 + 1e-30)*t)").is_some());
    let thirds = "control = { tau = 0.3333333333333333, pattern.u = [0, 1, 2] }";
    assert_eq!(refusal(&format!("period = 1\n{thirds}"), "u*sin(2*pi*t)"), None);
    assert!(refusal(thirds, "u*sin(2*pi*t)").unwrap().contains("is not shown to be exactly a period"));
}

#[test]
fn a_horizon_lets_time_appear_anywhere() {
    assert_eq!(refusal("horizon = 5", "min(t, 1) + exp(-t^2)"), None);
    assert_eq!(refusal("period = 'pi'", "abs(sin(t)) + max(cos(2*t), 0)"), None);
    assert!(refusal("period = 'pi'", "max(sin(t), 0)").is_some());
    assert!(refusal("", "sin(t)").unwrap().contains("give a `period`"));
}

#[test]
fn the_checker_itself_refuses_a_false_period() {
    let mut certificate = certificate_for(DECAY);
    certificate["problem"]["dynamics"][0]["value"] = "-k*x + w + 1e-9*t".into();
    Folder::new().write("a.json", certificate.to_string()).check("a.json").exits(1).prints("1 is not a period of `t`");

    let mut certificate = certificate_for(&format!("{DECAY}[control]\ntau = 0.5\npattern.u = [0, 1]"));
    certificate["problem"]["period"] = "1 + (1e15 + 0.1 - 1e15)".into();
    Folder::new().write("a.json", certificate.to_string()).check("a.json").exits(1).prints("the slots' total");
}

//! Containment on the IEEE 1788 test vectors of Nehmeier and Heimlich, if `TUBECERT_ITF1788` names a copy of their
//! `libieeep1788_elem.itl`.

use tubecert::arith::{Interval, power_of_two};

/// A decimal or hexadecimal float, read to the nearest as the vectors' C++ original reads it.
fn number(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let Some((sign, digits)) = text.split_once("0x") else { return text.parse().ok() };
    let (mantissa, exponent) = digits.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mantissa = u64::from_str_radix(&format!("{whole}{fraction}"), 16).ok()? as f64;
    let exponent = exponent.parse::<i32>().ok()? - 4 * fraction.len() as i32;
    let size = mantissa * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
    Some(if sign == "-" { -size } else { size })
}

/// Each bracketed interval in the text. One that is empty or unbounded is undefined.
fn intervals(text: &str) -> Vec<Interval> {
    let read = |inside: &str| match inside.split_once(',') {
        Some((low, high)) => Interval::new(number(low).unwrap(), number(high).unwrap()),
        None => Interval::UNDEFINED,
    };
    text.split('[').skip(1).map(|rest| read(rest.split(']').next().unwrap())).collect()
}

/// The result of a call, if tubecert has its operation.
fn evaluate(call: &str) -> Option<Interval> {
    Some(match (call.split_whitespace().next()?, &intervals(call)[..]) {
        ("add", &[a, b]) => a + b,
        ("sub", &[a, b]) => a - b,
        ("mul", &[a, b]) => a * b,
        ("div", &[a, b]) => a / b,
        ("pow", &[a, b]) => a.pow(b),
        ("pown", &[a]) => a.powi(call.split_whitespace().last()?.parse().unwrap()),
        ("neg", &[a]) => -a,
        ("abs", &[a]) => a.abs(),
        ("recip", &[a]) => Interval::ONE / a,
        ("sqr", &[a]) => a.square(),
        ("sqrt", &[a]) => a.sqrt(),
        ("exp", &[a]) => a.exp(),
        ("log", &[a]) => a.ln(),
        ("sin", &[a]) => a.sin(),
        ("cos", &[a]) => a.cos(),
        ("tan", &[a]) => a.tan(),
        ("atan", &[a]) => a.atan(),
        ("tanh", &[a]) => a.tanh(),
        _ => return None,
    })
}

#[test]
fn defined_results_contain_the_tightest_interval() {
    let Some(path) = std::env::var_os("TUBECERT_ITF1788") else {
        return eprintln!("skipped: TUBECERT_ITF1788 is not set");
    };
    let text = std::fs::read_to_string(path).unwrap();
    let (mut compared, mut undefined) = (0, 0);
    for (call, expected) in text.lines().filter_map(|line| line.split_once(" = ")) {
        match evaluate(call) {
            Some(result) if result.is_defined() => {
                assert!(intervals(expected)[0].lies_in(result.low(), result.high()), "{call} gave {result:?}");
                compared += 1;
            }
            Some(_) => undefined += 1,
            None => {}
        }
    }
    eprintln!("{compared} results contain the expected one, and {undefined} are undefined");
    assert!(compared > 500);
}

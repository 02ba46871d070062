//! Each limit of the format refuses a file before any costly work is done.

use serde_json::Value;

use crate::support::{assert_malformed, compile, edited, judge, valid};

fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    format!("[{}]", (0..count).map(item).collect::<Vec<_>>().join(","))
}

fn named(count: usize, prefix: &str, rest: impl Fn(usize) -> String) -> String {
    list(count, |k| format!(r#"{{"name":"{prefix}{k}",{}}}"#, rest(k)))
}

/// Definitions `d0` to `d{count - 1}`. Each is `link` of the one before, and the first is `first`.
fn chain(count: usize, first: &str, link: impl Fn(String) -> String) -> String {
    named(count, "d", |k| format!(r#""value":"{}""#, if k == 0 { first.into() } else { link(format!("d{}", k - 1)) }))
}

/// Asserts that a problem is taken at size `limit`, and refused with these words just past it.
#[track_caller]
fn assert_limit(
    limit: usize,
    words: &str,
    derivative: impl Fn(usize) -> String,
    key: &str,
    part: impl Fn(usize) -> String,
) {
    let outcome = |size: usize| compile(&[("x", &derivative(size))], &[(key, &part(size))]).map(drop);
    outcome(limit).unwrap();
    let message = outcome(limit + 1).unwrap_err().message;
    assert!(message.contains(words), "{message}");
}

#[test]
fn counts_in_the_problem() {
    let (x, range) = (|_| "x".to_owned(), |_| r#""range":["0","1"]"#.to_owned());
    assert_limit(100, "unknown constants", x, "/uncertain", |size| named(size, "p", range));
    assert_limit(100, "disturbances", x, "/disturbance_box", |size| named(size, "w", range));
    assert_limit(1000, "bounds", x, "/target", |size| list(size, |_| format!(r#"{{"name":"x",{}}}"#, range(0))));
    assert_limit(100, "inputs", x, "/control", |size| {
        format!(r#"{{"durations":["4"],"pattern":{}}}"#, named(size, "u", |_| r#""values":["1"]"#.into()))
    });
    assert_limit(100_000, "slots", x, "/control", |size| {
        format!(r#"{{"durations":{},"pattern":[]}}"#, list(size, |_| r#""4e-5""#.into()))
    });
    let names: Vec<String> = (0..1001).map(|k| format!("x{k}")).collect();
    let states: Vec<(&str, &str)> = names.iter().map(|name| (name.as_str(), "0")).collect();
    compile(&states[..1000], &[]).unwrap();
    assert!(compile(&states, &[]).unwrap_err().message.contains("1001 states"));
}

#[test]
fn sizes_of_expressions() {
    let limit = |limit, words, text: fn(usize) -> String| assert_limit(limit, words, text, "/units", |_| "[]".into());
    limit(20_000, "bytes", |size| format!("{:size$}", "x"));
    limit(399, "nest", |size| format!("{}x{}", "(".repeat(size), ")".repeat(size)));
    limit(399, "nest", |size| format!("{}x{}", "sin(".repeat(size), ")".repeat(size)));
    limit(399, "nest", |size| format!("{}x", "-".repeat(size)));
    limit(399, "nest", |size| format!("{}x", "x^".repeat(size).replacen("x^", "-", 100)));
    limit(1000, "nonlinear", |size| format!("x{}", "*x".repeat(size)));
    limit(1000, "exponent", |size| format!("x^-{size}"));
    limit(300, "not a number", |size| format!("1e{size} * 0 + 1e-{size}"));
    assert_limit(399, "nest", |size| format!("d{}", size - 1), "/definitions", |size| chain(size, "x", |last| last));
}

#[test]
fn operations_with_definitions_written_out() {
    let long = chain(120, "x", |last| format!("{last}{}", "+x".repeat(9000)));
    let message = |derivative| compile(&[("x", derivative)], &[("/definitions", &long)]).unwrap_err().message;
    assert!(message("d3").contains("over 20000 operations"));
    assert!(message("d2").contains("over 1000000 operations"));
    // Written out as text, this one would have 2^300 terms.
    let doubling = chain(300, "x", |last| format!("{last} + {last}"));
    assert_eq!(compile(&[("x", "d299")], &[("/definitions", &doubling)]).unwrap().dynamics.nodes.len(), 300);
}

#[test]
fn bounds_cannot_multiply_the_operations() {
    let definition = chain(1, &format!("x{}", "+x".repeat(4999)), |last| last);
    let bounds = |count| list(count, |_| r#"{"name":"d0","range":["0","1"]}"#.into());
    let with = |targets| {
        compile(&[("x", "x")], &[("/definitions", &definition), ("/safe", &bounds(3)), ("/target", &bounds(targets))])
    };
    with(1).unwrap();
    assert!(with(997).unwrap_err().message.contains("25000 operations in the bounds"));
}

#[test]
fn terms_in_a_linearisation() {
    // Product number `k` has a term for each remainder before it, so 999 of them have about 500,000.
    let with_products = |count: usize| {
        let power = format!(r#"[{{"name":"power","value":"x{}"}}]"#, "*x".repeat(count));
        let safe = r#"[{"name":"power","range":["-inf","inf"]}]"#;
        edited(&valid("decay"), &[("/problem/definitions", &power), ("/problem/safe", safe)])
    };
    judge(&with_products(10)).unwrap();
    assert_malformed(&with_products(1000), "over 500000 terms");
}

#[test]
fn steps_in_all() {
    let mut certificate =
        tubecert::certificate::Certificate::read(valid("euler-paper").to_string().as_bytes()).unwrap();
    let system = tubecert::problem::System::compile(&certificate.problem).unwrap();
    let tubecert::certificate::Proof::Euler(proof) = &mut certificate.proof else { panic!("another rule") };
    let step = tubecert::certificate::EulerStep { count: 1, ..proof.tubes.cycle.steps[0].clone() };
    proof.tubes.cycle.steps = vec![step; 500_000];
    let rejection = tubecert::check::derive(&system, &certificate.proof).unwrap_err();
    assert!(rejection.to_string().contains("over 500000 steps"), "{rejection}");
}

#[test]
fn euler_steps_times_operations_and_states() {
    let certificate = valid("euler-paper");
    let system = judge(&certificate).unwrap().system().clone();
    let count = 500_000_000 / (system.dynamics.nodes.len() + system.states.len());
    // With a gap as well, a file that slipped past the limit would still fail at once.
    let edits =
        [("/proof/euler/tubes/cycle/steps/0/count", &*count.to_string()), ("/proof/euler/tubes/cycle/periods", "0")];
    assert_malformed(&edited(&certificate, &edits), "Euler steps are over the limit");
}

#[test]
fn bytes_in_the_file() {
    let mut bytes = valid("decay").to_string().into_bytes();
    bytes.resize((64 << 20) + 1, b' ');
    assert!(tubecert::check(&bytes).unwrap_err().to_string().contains("limit of 64 MiB"));
}

#[test]
fn nesting_in_the_file() {
    let deep = r#"{"split":{"state":0,"above":"outside","below":"#.repeat(100_000) + "0" + &"}}".repeat(100_000);
    let text = edited(&valid("decay"), &[("/proof/ellipsoid/entry", "null")]).to_string().replace("null", &deep);
    assert!(tubecert::check(text.as_bytes()).unwrap_err().to_string().contains("recursion limit"));
    assert!(tubecert::check(&vec![b'['; 1_000_000]).is_err());
}

#[test]
fn depth_of_the_cover() {
    let certificate = valid("decay");
    let cell = &certificate["proof"]["ellipsoid"]["entry"];
    let nested = |depth: usize, [deep, flat]: [&str; 2]| -> Value {
        let split = |inner, _| format!(r#"{{"split":{{"state":0,"{deep}":{inner},"{flat}":{cell}}}}}"#);
        edited(&certificate, &[("/proof/ellipsoid/entry", &(0..depth).fold(cell.to_string(), split))])
    };
    for sides in [["below", "above"], ["above", "below"]] {
        judge(&nested(40, sides)).unwrap();
        assert_malformed(&nested(41, sides), "over 40 deep");
    }
}

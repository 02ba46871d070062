//! Seeded damage to expressions and files never makes the checker panic. `TUBECERT_FUZZ=100` runs
//! a hundred times as many rounds.

use serde_json::Value;
use tubecert::certificate::Certificate;
use tubecert::check;

use crate::support::{Dice, all_valid, compile, edited, json, places, rounds};

const TOKENS: &str = "x x x t pi 0 1 2 0.5 . 1e300 1e-300 9223372036854775807 1000 e E + - - * * / ^ ^ ** ( ( ) ) , \
    sin( sqrt( ln( tan( exp( atan tanh( é × _ 1e ١ \u{a0} \u{202e} 𝑥 inf";

const VALUES: &str = r#"0 -0.0 1 -1 2 0.5 5e-324 1e-300 1e-160 1e160 1e300 1.7976931348623157e308 -1e308 0.9999999999999999
    300 -300 65 -2147483648 4294967295 18446744073709551615 null true [] [[]] {} "" "outside" "0" "-1" "1e300" "1e-300"
    "1e300*1e8" "-1e300*1e8" "1e16+1-1e16" "inf" "t" "x" "1/x" "x^1000" "exp(x*700)" "\u001b[2J""#;

/// Any well-formed expression.
fn expression(dice: &mut Dice, depth: usize) -> String {
    match if depth == 0 { 0 } else { dice.below(4) } {
        0 => (*dice.pick(&["x", "x", "t", "0", "2", "0.1", "1e300", "1e-300", "-1000"])).to_owned(),
        1 => format!("{}({})", dice.pick(&tubecert::problem::FUNCTIONS).0, expression(dice, depth - 1)),
        _ => {
            let (left, right) = (expression(dice, depth - 1), expression(dice, depth - 1));
            format!("({left}){}({right})", dice.pick(&["+", "-", "*", "/", "^"]))
        }
    }
}

/// Checks a file. A rejection has a message, and a verdict has figures that bear out the claim.
fn is_accepted(bytes: &[u8]) -> bool {
    match check(bytes) {
        Ok(verdict) => {
            let claim = &verdict.certificate().claim;
            assert!(claim.contraction < 1.0 && verdict.radius() <= claim.radius * 1.002);
            assert!(verdict.figures().range.iter().all(|state| state.range[0] <= state.range[1]));
            assert!(verdict.bounds().iter().all(|bound| bound.proved[0] <= bound.proved[1]));
            assert!(verdict.sections(&[0.0, verdict.entry_time()]).iter().all(|sections| !sections.is_empty()));
            assert_eq!(&Certificate::read(&verdict.certificate().write()).unwrap(), verdict.certificate());
            true
        }
        Err(rejection) => {
            assert!(rejection.to_string().contains(": "));
            false
        }
    }
}

/// Runs `round` with each seed. Both outcomes must occur, or the search is not reaching far.
fn search(usual: u64, round: impl Fn(&mut Dice) -> bool) {
    let run = |seed: u64| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| round(&mut Dice::new(seed))));
        outcome.unwrap_or_else(|_| panic!("with the seed {seed}"))
    };
    let (total, accepted) = (rounds(usual), (0..rounds(usual)).filter(|&seed| run(seed)).count() as u64);
    eprintln!("{accepted} of {total} accepted");
    assert!(0 < accepted && accepted < total);
}

#[test]
fn a_fault_in_an_expression_points_into_it() {
    let tokens: Vec<&str> = TOKENS.split(' ').collect();
    search(10_000, |dice| {
        let text: String = (0..=dice.below(9)).map(|_| *dice.pick(&tokens)).collect();
        match compile(&[("x", &text)], &[]) {
            Ok(system) => assert!(system.dynamics.nodes.iter().all(|node| text.contains(node.text()))),
            Err(fault) => {
                assert!(fault.is_aperiodic || fault.span.is_some_and(|span| text.get(span).is_some()), "{text}");
                return false;
            }
        }
        true
    });
}

#[test]
fn an_accepted_bound_holds_at_the_centre_of_the_cycle() {
    let certificate = crate::support::valid("decay");
    let center = certificate["proof"]["ellipsoid"]["cycle"]["start"]["center"][0].as_f64().unwrap();
    search(500, |dice| {
        let definitions = format!(r#"[{{"name":"any","value":"{}"}}]"#, expression(dice, 3));
        let target = r#"[{"name":"any","range":["-inf","inf"]}]"#;
        let changed = edited(&certificate, &[("/problem/definitions", &definitions), ("/problem/target", target)]);
        let Ok(verdict) = crate::support::judge(&changed) else { return false };
        let (tape, mut values) = (&verdict.system().target[0].value, Vec::new());
        tape.enclose(0.0.into(), &[], &[center.into()], &mut values);
        let (value, [low, high]) = (values[tape.outputs[0]], verdict.bounds().last().unwrap().proved);
        assert!(!(value.high() < low || high < value.low()), "{definitions}");
        true
    });
}

#[test]
fn damaged_bytes() {
    let files: Vec<Vec<u8>> = all_valid().iter().map(|(_, value)| value.to_string().into_bytes()).collect();
    search(1000, |dice| {
        let mut bytes = dice.pick(&files).clone();
        for _ in 0..=dice.below(2) {
            let (at, from) = (dice.below(bytes.len() - 8), dice.below(bytes.len() - 8));
            let patch = match dice.below(4) {
                0 => vec![dice.below(256) as u8],
                1 => bytes[from..from + dice.below(8)].to_vec(),
                _ => vec![*dice.pick(b"0123456789-e.")],
            };
            bytes.splice(at..at + dice.below(3), patch);
        }
        is_accepted(&bytes)
    });
}

#[test]
fn damaged_structure() {
    let (certificates, values) = (all_valid(), VALUES.split_whitespace().map(json).collect::<Vec<_>>());
    search(1000, |dice| {
        let mut certificate = dice.pick(&certificates).1.clone();
        for _ in 0..=dice.below(2) {
            let all = places(&certificate);
            let (pointer, old) = dice.pick(&all);
            let is_alike = |other: &&Value| std::mem::discriminant(*other) == std::mem::discriminant(*old);
            let pool: Vec<&Value> = match dice.below(8) {
                0 => values.iter().collect(),
                1..4 => all.iter().map(|(_, other)| *other).filter(is_alike).collect(),
                _ => values.iter().filter(is_alike).collect(),
            };
            let (pointer, new) = (pointer.clone(), (*dice.pick(&pool)).clone());
            *certificate.pointer_mut(&pointer).unwrap() = new;
        }
        is_accepted(certificate.to_string().as_bytes())
    });
}

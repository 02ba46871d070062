//! Reading and editing certificates, and building systems and pieces of tube from a few numbers.

use std::path::{Path, PathBuf};

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::Value;
use tubecert::arith::{Interval, Model, Symmetric};
use tubecert::certificate::Span;
use tubecert::check::Reason;
use tubecert::check::section::{Piece, Section, Timing};
use tubecert::problem::{Fault, System};
use tubecert::{Rejection, Verdict, check};

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The name and bytes of each certificate in a folder of the project, in order.
pub fn certificates_in(folder: &str) -> Vec<(String, Vec<u8>)> {
    let read = |path: PathBuf| {
        let name = path.file_name()?.to_str()?.strip_suffix(".cert.json")?.to_owned();
        Some((name, std::fs::read(path).unwrap()))
    };
    let mut found: Vec<_> =
        in_project(folder).read_dir().unwrap().filter_map(|file| read(file.unwrap().path())).collect();
    assert!(!found.is_empty(), "{folder} has no certificate");
    found.sort();
    found
}

pub fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error} in {text}"))
}

pub fn parsed_in(folder: &str) -> Vec<(String, Value)> {
    let parse = |(name, bytes): (String, Vec<u8>)| (name, serde_json::from_slice(&bytes).unwrap());
    certificates_in(folder).into_iter().map(parse).collect()
}

/// Every valid certificate of the corpus, with its name.
pub fn all_valid() -> Vec<(String, Value)> {
    parsed_in("tests/corpus/valid")
}

pub fn valid(name: &str) -> Value {
    json(&std::fs::read_to_string(in_project(&format!("tests/corpus/valid/{name}.cert.json"))).unwrap())
}

/// A copy with some JSON text put at each pointer, whose last key may be new.
pub fn edited(document: &Value, edits: &[(&str, &str)]) -> Value {
    let mut copy = document.clone();
    for (pointer, text) in edits {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        match copy.pointer_mut(parent).unwrap_or_else(|| panic!("there is no {parent}")) {
            Value::Array(list) => list[key.parse::<usize>().unwrap()] = json(text),
            object => object[key] = json(text),
        }
    }
    copy
}

/// The pointer to every value in a document, with the value.
pub fn places(value: &Value) -> Vec<(String, &Value)> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(key, item)| (key.clone(), item)).collect(),
        Value::Array(list) => list.iter().enumerate().map(|(k, item)| (k.to_string(), item)).collect(),
        _ => Vec::new(),
    };
    let mut found = vec![(String::new(), value)];
    for (key, child) in children {
        found.extend(places(child).into_iter().map(|(rest, item)| (format!("/{key}{rest}"), item)));
    }
    found
}

pub fn judge(certificate: &Value) -> Result<Verdict, Rejection> {
    check(certificate.to_string().as_bytes())
}

/// Asserts that a certificate is malformed, with these words in the message.
#[track_caller]
pub fn assert_malformed(certificate: &Value, words: &str) {
    let Err(rejection) = judge(certificate) else { panic!("accepted, though {words}") };
    let is_malformed = matches!(rejection.reason(), Reason::Malformed(_));
    assert!(is_malformed && rejection.to_string().contains(words), "expected `{words}`, but {rejection}");
}

/// Compiles a problem with these states and derivatives, a period of 4, and any further keys.
pub fn compile(dynamics: &[(&str, &str)], keys: &[(&str, &str)]) -> Result<System, Fault> {
    let states: Vec<_> =
        dynamics.iter().map(|(name, value)| format!(r#"{{"name":"{name}","value":"{value}"}}"#)).collect();
    let (states, initial) = (states.join(","), vec![r#"["-1","1"]"#; dynamics.len()].join(","));
    let statement = json(&format!(r#"{{"period":"4","dynamics":[{states}],"initial":{{"box":[{initial}]}}}}"#));
    System::compile(&serde_json::from_value(edited(&statement, keys)).unwrap())
}

/// With this key, `t` may appear anywhere.
pub const ONE_RUN: (&str, &str) = ("/horizon", r#""4""#);

/// States `x` and `y`, a constant `|p| <= 0.1`, a ball `|(v, w)| <= 0.1` and a box `|b| <= 0.02`.
/// The parameter `k` is 1, but is only known to lie in `[0, 2]` once rounded.
pub fn planar(x: &str, y: &str) -> System {
    let keys = [
        ONE_RUN,
        ("/parameters", r#"[{"name":"k","value":"1e16 + 1 - 1e16"}]"#),
        ("/uncertain", r#"[{"name":"p","range":["-0.1","0.1"]}]"#),
        ("/disturbance_ball", r#"{"names":["v","w"],"radius":"0.1"}"#),
        ("/disturbance_box", r#"[{"name":"b","range":["-0.02","0.02"]}]"#),
    ];
    compile(&[("x", x), ("y", y)], &keys).unwrap()
}

pub fn section(center: [f64; 2], shift: [f64; 2], shape: [f64; 3]) -> Section {
    Section {
        center: center.map(Model::from).into(),
        shifts: vec![shift.map(Model::from).into()],
        shape: Symmetric::from_triangle(2, shape.map(Model::from).into()),
    }
}

/// A piece from time 1 to 1.5 that stands still. `x` strays by 0.2 and `0.05 p`, and `y` by 0.3.
pub fn still_piece(system: &System, center: [f64; 2]) -> Piece {
    Piece {
        timing: Timing::of(system, Span(0, 0.25, 0.375)),
        section: section(center, [0.05, 0.0], [0.04, 0.01, 0.09]),
        velocity: section([0.0; 2], [0.0; 2], [0.0; 3]),
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-8 * expected.abs().max(1.0), "found {found}, not {expected}");
}

#[track_caller]
pub fn assert_ends(found: Interval, low: f64, high: f64) {
    assert_near(found.low(), low);
    assert_near(found.high(), high);
}

/// Seeded random choices.
pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// From -1 to 1.
    pub fn signed(&mut self) -> f64 {
        self.below(2_000_001) as f64 / 1e6 - 1.0
    }
}

/// How many rounds a seeded search runs: `usual`, times `TUBECERT_FUZZ` if that is set.
pub fn rounds(usual: u64) -> u64 {
    usual * std::env::var("TUBECERT_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

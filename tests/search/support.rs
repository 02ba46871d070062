use std::time::Duration;

use tubecert::{Failure, FailureKind, Options, Problem, Rule, Verdict};

/// The default options, but with time enough for any load.
pub fn patient() -> Options {
    let mut options = Options::default();
    options.timeout = Duration::from_secs(600);
    options
}

pub fn with_rule(rule: Rule) -> Options {
    let mut options = patient();
    options.rule = rule;
    options
}

pub fn parse(text: &str) -> Problem {
    Problem::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn example(name: &str) -> Problem {
    Problem::load(format!("{}/examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The verdict of a fresh check of the certificate's bytes.
#[track_caller]
pub fn prove_with(problem: &Problem, options: &Options) -> Verdict {
    match tubecert::certify(problem, options) {
        Ok(certified) => tubecert::check(certified.bytes()).unwrap(),
        Err(failure) => panic!("{failure}\n{:?}", problem.statement()),
    }
}

#[track_caller]
pub fn prove(text: &str) -> Verdict {
    prove_with(&parse(text), &patient())
}

/// Requires a failure of this kind, with these words in it and some advice.
#[track_caller]
pub fn fails(problem: &Problem, options: &Options, kind: FailureKind, words: &[&str]) -> Failure {
    let failure = tubecert::certify(problem, options).map(|certified| certified.verdict().radius()).unwrap_err();
    assert_eq!(failure.kind(), kind, "{failure}");
    words.iter().for_each(|word| assert!(failure.to_string().contains(word), "`{word}` is not in: {failure}"));
    assert!(!failure.advice().is_empty());
    failure
}

/// Requires a range to hold the exact one, and to be at most `factor` times as wide.
#[track_caller]
pub fn encloses(range: Option<[f64; 2]>, exact: [f64; 2], factor: f64) {
    let [low, high] = range.unwrap();
    assert!(low <= exact[0] && exact[1] <= high, "{range:?} misses {exact:?}");
    assert!(high - low <= factor * (exact[1] - exact[0]), "{range:?} is loose about {exact:?}");
}

use serde_json::{Value, json};
use tubecert::Problem;
use tubecert::arith::Interval;
use tubecert::certificate::limits;
use tubecert::check::findings::Findings;
use tubecert::check::work::Work;
use tubecert::check::{Reason, argument};
use tubecert::problem::System;

pub fn parse(text: &str) -> Problem {
    Problem::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn system(text: &str) -> System {
    System::compile(parse(text).statement()).unwrap()
}

/// The checker's findings, within a limit on work.
pub fn verify_within(problem: &str, argument: &Value, work: u64) -> Result<Findings, Reason> {
    let argument = serde_json::from_value(argument.clone()).unwrap();
    argument::verify(&system(problem), &argument, &Work::new(work)).map_err(|rejection| rejection.reason().clone())
}

pub fn verify(problem: &str, argument: &Value) -> Result<Findings, Reason> {
    verify_within(problem, argument, limits::WORK)
}

#[track_caller]
pub fn rejection(problem: &str, argument: &Value) -> Reason {
    verify(problem, argument).unwrap_err()
}

/// A step through the whole first segment, whose ends stand still.
pub fn still(ends: &[[f64; 2]]) -> Value {
    json!({"span": [0, 0, 1], "ends": ends.iter().map(|[low, high]| json!([[low], [high]])).collect::<Vec<_>>()})
}

/// An argument whose one tube leads back into itself.
pub fn looped(mut tube: Value) -> Value {
    tube["next"] = json!({"into": [0, 0]});
    json!({"faces": {"periods": 1, "entry": {"into": [0, 0]}, "tubes": [tube]}})
}

/// An argument that a box is invariant.
pub fn boxed(ends: &[[f64; 2]]) -> Value {
    looped(json!({"steps": [still(ends)]}))
}

/// Requires a range to hold the exact one, and to be at most `factor` times as wide.
#[track_caller]
pub fn encloses(range: Interval, [low, high]: [f64; 2], factor: f64) {
    assert!(range.low() <= low && high <= range.high(), "{range} misses [{low}, {high}]");
    assert!(range.high() - range.low() <= factor * (high - low), "{range} is loose about [{low}, {high}]");
}

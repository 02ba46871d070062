//! Small certificates of format version 2, written out so that they need no search.

use serde_json::{Value, json};
use tubecert::Problem;

/// Bounds alone, with an unknown constant and no period.
pub const TOLERANCE: &str = "prove = 'bounds'\nparameters.k = [0, 2]\ndynamics.x = 'k - x + w'\n\
    disturbance.bounds.w = [-0.1, 0.1]\ninitial.center.x = 3\nsafe.x = [-1, 4]\ntarget.x = [-0.5, 2.5]";
/// Convergence, with a jump.
pub const DOSE: &str = "period = 2\ndynamics.x = '-x'\ninitial.center.x = 0\njump = [{ at = 0, set.x = 'x + 1' }]\n\
    safe.x = [-1, 2]";
/// A horizon.
pub const RAMP: &str = "horizon = 2\ndynamics.x = '1 + w'\ndisturbance.bounds.w = [-0.1, 0.1]\n\
    initial.center.x = 0\ntarget.x = [1.5, 2.5]\nobjective.maximize = 'x'";

fn certificate(problem: &str, mut claim: Value, scale: f64, argument: Value) -> Value {
    let wide = json!([{"name": "x", "range": [-9, 9]}]);
    let late = if claim.get("periods").is_some() { "cycle_range" } else { "final_range" };
    (claim["range"], claim[late]) = (wide.clone(), wide);
    json!({
        "format": "tubecert-certificate",
        "version": 2,
        "problem": Problem::parse(problem).unwrap().statement(),
        "claim": claim,
        "proof": {"scale": scale, "argument": argument},
    })
}

/// A step through a whole segment, with the control points of its two ends.
fn step(low: &[f64], high: &[f64]) -> Value {
    json!({"span": [0, 0, 1], "ends": [[low, high]]})
}

fn faces(tube: Value, gaps: Value) -> Value {
    json!({"faces": {"periods": 1, "entry": {"into": [0, 0]}, "tubes": [tube], "gaps": gaps}})
}

/// It has a cell for `k <= 1` that ends in `[-0.2, 1.7]`, and one for `k >= 1` that ends in `[0.8, 2.4]`.
pub fn tolerance() -> Value {
    let cell = |low: f64, high: f64| {
        let steps = [step(&[low], &[3.1, high]), step(&[low], &[high])];
        faces(json!({"steps": steps, "next": {"into": [0, 1]}}), Value::Null)
    };
    let split = json!({"split": {"constant": 0, "below": cell(-0.2, 1.7), "above": cell(0.8, 2.4)}});
    certificate(TOLERANCE, json!({"periods": 1, "entry_time": 4}), 4.0, split)
}

/// `x` is in `[-0.05, 0.6]` before each dose, and in `[0.94, 1.61]` after it.
pub fn dose() -> Value {
    let jump = |low: f64, high: f64| json!({"span": [0, 0, 0], "jump": 0, "ends": [[[low], [high]]]});
    let tube =
        json!({"steps": [jump(-0.05, 0.6), step(&[0.94, -0.05, -0.05], &[1.61, 0.6])], "next": {"into": [0, 0]}});
    let gaps = json!({"steps": [jump(-1.0, 1.0), step(&[-1.0, -0.6], &[1.0, 0.6])]});
    let claim = json!({"periods": 1, "entry_time": 2, "radius": 9, "contraction": 0.7});
    certificate(DOSE, claim, 1.0, faces(tube, gaps))
}

/// `x` ends in `[1.7, 2.3]`.
pub fn ramp() -> Value {
    let tube = json!({"steps": [step(&[-0.01, 1.7], &[0.01, 2.3])]});
    certificate(RAMP, json!({"objective": {"horizon": [0, 2]}}), 1.0, faces(tube, Value::Null))
}

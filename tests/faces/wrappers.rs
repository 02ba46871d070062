//! Walls and other coordinates around an argument.

use serde_json::{Value, json};
use tubecert::arith::Interval;
use tubecert::check::Reason;
use tubecert::problem::recast::Coordinate;
use tubecert::search::faces::walled;
use tubecert::search::found::Found;
use tubecert::simulation::Flow;

use crate::support::{boxed, encloses, rejection, system, verify};

fn with_floor(argument: Value) -> Value {
    json!({"walled": {"walls": [[0, null]], "argument": argument}})
}

fn recast(coordinates: Value, argument: Value) -> Value {
    json!({"recast": {"coordinates": coordinates, "argument": argument}})
}

#[test]
fn walls_must_hold_at_the_start_in_the_flow_and_in_each_jump() {
    let problem = |start: f64, least: f64| {
        format!("dynamics.x = '-x + w'\ndisturbance.bounds.w = [{least}, 1]\ninitial.box.x = [{start}, 1]")
    };
    let argument = with_floor(boxed(&[[-2.0, 2.0]]));
    assert_eq!(verify(&problem(0.0, 0.0), &argument).unwrap().always[0], Interval::new(0.0, 2.0));
    assert_eq!(rejection(&problem(-1e-9, 0.0), &argument), Reason::NotHeld);
    assert_eq!(rejection(&problem(0.0, -1e-9), &argument), Reason::NotInward);

    let problem = |new: &str| format!("period = 1\njump = [{{ at = 0, set.x = '{new}' }}]\n{}", problem(0.0, 0.0));
    let mut argument = argument;
    let steps = argument.pointer_mut("/walled/argument/faces/tubes/0/steps").unwrap().as_array_mut().unwrap();
    steps.insert(0, json!({"span": [0, 0, 0], "jump": 0, "ends": [[[-2], [2]]]}));
    assert!(verify(&problem("x/2"), &argument).is_ok());
    assert_eq!(rejection(&problem("x/2 - 0.1"), &argument), Reason::NotHeld);
}

#[test]
fn the_search_adds_only_walls_that_hold() {
    let low_end = |least: f64| {
        let problem = format!("dynamics.x = '-x + w'\ndisturbance.bounds.w = [{least}, 1]\ninitial.center.x = 0");
        let argument = boxed(&[[-2.0, 2.0]]);
        let found = Found {
            findings: verify(&problem, &argument).unwrap(),
            argument: serde_json::from_value(argument).unwrap(),
        };
        let argument = serde_json::to_value(walled(&system(&problem), found).argument).unwrap();
        verify(&problem, &argument).unwrap().always[0].low()
    };
    assert_eq!([low_end(0.0), low_end(-0.1)], [0.0, -2.0]);
}

#[test]
fn a_box_in_logarithms_bounds_the_state() {
    let problem = |start: f64| format!("dynamics.x = 'x*(1 - x)'\ninitial.center.x = {start}\nsafe.x = [0, 2.8]");
    let argument = recast(json!(["log"]), boxed(&[[-1.0, 1.0]]));
    let findings = verify(&problem(1.0), &argument).unwrap();
    encloses(findings.always[0], [0.36788, std::f64::consts::E], 1.001);
    assert_eq!(findings.safe, [[true, true]]);
    assert_eq!(verify(&problem(1.0), &recast(json!(["log"]), boxed(&[[-1.0, 1.1]]))).unwrap().safe, [[true, false]]);
    assert_eq!(rejection(&problem(0.3), &argument), Reason::NotHeld);
    assert!(matches!(rejection(&problem(0.0), &argument), Reason::Malformed(_)));
}

#[test]
fn coordinates_must_determine_the_states() {
    let problem = "dynamics = { x = '-x', y = '-y' }\ninitial.center = { x = 0, y = 0 }";
    let argument = |coordinates: Value| recast(coordinates, boxed(&[[-1.0, 1.0]; 2]));
    encloses(verify(problem, &argument(json!(["same", {"sum": [1, 2]}]))).unwrap().always[1], [-1.0, 1.0], 1.0);
    let sum = json!({"sum": [1, 1]});
    for coordinates in
        [json!(["same"]), json!(["same", {"sum": [1, 0]}]), json!(["same", {"sum": [1]}]), json!([sum, sum])]
    {
        assert!(matches!(rejection(problem, &argument(coordinates)), Reason::Malformed(_)));
    }
}

#[test]
fn the_recast_field_and_jumps_obey_the_chain_rule() {
    let old = system(
        r#"
        period = 1
        dynamics.x = "-(1 - x)*x*y + x^3/(1 + z) - 2*(y - x) + sin(x)"
        dynamics.y = "x*y - y/x + z"
        dynamics.z = "x - z*y"
        jump = [{ at = 0, set = { x = "x*y + z", z = "z - x" } }]
        initial.center = { x = 1, y = 1, z = 1 }
        "#,
    );
    let new = old.recast(&[Coordinate::Log, Coordinate::Log, Coordinate::Sum(vec![0.5, -1.0, 3.0])]).unwrap();
    let chart = |x: &[f64]| [x[0].ln(), x[1].ln(), 0.5 * x[0] - x[1] + 3.0 * x[2]];
    for state in [[0.3, 1.7, 0.4], [2.5, 0.2, 1.3]] {
        let (field, after) = (
            Flow::new(&old).outputs(0, 0.0, &state, &[]),
            Flow::of_tape(&old, &old.jumps[0]).outputs(0, 0.0, &state, &[]),
        );
        let rates = [field[0] / state[0], field[1] / state[1], 0.5 * field[0] - field[1] + 3.0 * field[2]];
        for (tape, expected) in [(&new.dynamics, rates), (&new.jumps[0], chart(after.as_slice()))] {
            let found = Flow::of_tape(&new, tape).outputs(0, 0.0, &chart(&state), &[]);
            assert!(
                found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12),
                "{found} {expected:?}"
            );
        }
    }
}

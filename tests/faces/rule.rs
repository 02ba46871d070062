//! Arguments that are written out, each beside the nearest one that is false.

use serde_json::{Value, json};
use tubecert::check::Reason;

use crate::support::{boxed, encloses, looped, rejection, still, verify, verify_within};

const DECAY: &str = r#"
    dynamics.x = "-x + w"
    disturbance.bounds.w = [-1, 1]
    initial.center.x = 0
"#;

fn from_zero(derivative: &str) -> String {
    format!("dynamics.x = '{derivative}'\ninitial.center.x = 0")
}

#[test]
fn a_box_must_hold_the_worst_disturbance() {
    encloses(verify(DECAY, &boxed(&[[-1.01, 1.01]])).unwrap().always[0], [-1.0, 1.0], 1.02);
    assert_eq!(rejection(DECAY, &boxed(&[[-1.01, 0.99]])), Reason::NotInward);
    assert_eq!(rejection(DECAY, &boxed(&[[-0.99, 1.01]])), Reason::NotInward);
}

#[test]
fn a_root_is_never_held_at_zero() {
    let walled = looped(json!({"walls": [[0, 0]], "steps": [still(&[[-1.0, 1.0]])]}));
    assert_eq!(verify(&from_zero("x^1.5"), &walled).unwrap().always[0], 0.0.into());
    // `t^2 / 4` is a solution too.
    for derivative in ["sqrt(x)", "sqrt(abs(x))", "sqrt(max(x, 0))", "abs(x)^0.9"] {
        let problem = from_zero(derivative);
        assert!(matches!(rejection(&problem, &walled), Reason::Undefined { .. }), "{derivative}");
        assert!(verify(&problem, &boxed(&[[0.0, 0.0]])).is_err(), "{derivative}");
        let floor = looped(json!({"walls": [[0, null]], "steps": [still(&[[-1.0, 0.0]])]}));
        assert!(verify(&problem, &floor).is_err(), "{derivative}");
    }
}

#[test]
fn a_wall_may_be_touched_but_not_crossed() {
    let argument = looped(json!({"walls": [[0, null]], "steps": [still(&[[-1.0, 2.0]])]}));
    assert_eq!(verify(&from_zero("x*(1 - x)"), &argument).unwrap().always[0].low(), 0.0);
    assert_eq!(rejection(&from_zero("x*(1 - x) - 1e-30"), &argument), Reason::NotInward);
}

#[test]
fn an_escape_through_a_corner_is_seen() {
    // The field points out only within 0.001 of the corner (1, 1).
    let problem = |strength: f64| {
        let push = format!("{strength}*max(0, x + y - 1.999)");
        format!("dynamics = {{ x = '-x + {push}', y = '-y + {push}' }}\ninitial.center = {{ x = 0, y = 0 }}")
    };
    let square = boxed(&[[-1.0, 1.0]; 2]);
    assert!(verify(&problem(900.0), &square).is_ok());
    assert_eq!(rejection(&problem(1100.0), &square), Reason::NotInward);

    // The same where two oblique faces meet.
    let problem = |strength: f64| {
        format!(
            "dynamics = {{ x = '-x + {strength}*max(0, x - 0.999)', y = '-y' }}\ninitial.center = {{ x = 0, y = 0 }}"
        )
    };
    let ends = [[-2.0, 2.0], [-2.0, 2.0], [-1.0, 1.0], [-1.0, 1.0]];
    let diamond = looped(json!({"normals": [[1, 1], [1, -1]], "steps": [still(&ends)]}));
    assert!(verify(&problem(900.0), &diamond).is_ok());
    assert_eq!(rejection(&problem(1100.0), &diamond), Reason::NotInward);
}

#[test]
fn a_leak_in_the_middle_of_a_step_is_seen() {
    let problem =
        |height: f64| format!("period = 1\n{}", from_zero(&format!("-x + {height}*max(0, sin(2*pi*t) - 0.999)")));
    assert!(verify(&problem(900.0), &boxed(&[[-1.0, 1.0]])).is_ok());
    assert_eq!(rejection(&problem(1100.0), &boxed(&[[-1.0, 1.0]])), Reason::NotInward);
}

#[test]
fn a_union_with_a_gap_is_rejected() {
    let problem = "dynamics.x = '0'\ninitial.box.x = [-1, 1]";
    let union = |left_end: f64, right_start: f64| {
        let tube = |k: usize, ends: [f64; 2]| json!({"steps": [still(&[ends])], "next": {"into": [k, 0]}});
        let entry = json!({"cut": {"normal": [1], "offset": 0, "below": {"into": [0, 0]}, "above": {"into": [1, 0]}}});
        json!({"faces": {"periods": 1, "entry": entry, "tubes": [tube(0, [-2.0, left_end]), tube(1, [right_start, 2.0])]}})
    };
    encloses(verify(problem, &union(1e-9, -1e-9)).unwrap().always[0], [-2.0, 2.0], 1.0);
    assert_eq!(rejection(problem, &union(-1e-9, -1e-9)), Reason::NotHeld);
    assert_eq!(rejection(problem, &union(1e-9, 1e-9)), Reason::NotHeld);
}

#[test]
fn steps_must_cover_all_time_and_every_jump() {
    let problem = "period = 1\ndynamics.x = '-x'\ninitial.center.x = 0\njump = [{ at = 0, set.x = 'x + 1' }]";
    let jump = json!({"span": [0, 0, 0], "jump": 0, "ends": [[[-1], [1]]]});
    let flow = |to: f64, high: f64| json!({"span": [0, 0, to], "ends": [[[-0.5], [high, 1.1, 0.99]]]});
    let lap = |steps: &[Value]| looped(json!({"steps": steps}));
    assert_eq!(rejection(problem, &lap(&[flow(1.0, 2.01)])), Reason::Gap);
    assert_eq!(rejection(problem, &lap(&[jump.clone(), flow(0.9, 2.01)])), Reason::Gap);
    let flow = |high: f64| json!({"span": [0, 0, 1], "ends": [[[-0.5], [high, 1.2, 0.99]]]});
    assert!(verify(problem, &lap(&[jump.clone(), flow(2.01)])).is_ok());
    assert_eq!(rejection(problem, &lap(&[jump, flow(1.99)])), Reason::NotHeld);
}

#[test]
fn a_sum_is_conserved_only_if_its_constants_are_equal() {
    // Both rates have the same enclosure.
    let problem = |rate: &str| {
        format!("dynamics = {{ x = '-(0.1*x*y)', y = '{rate}*x*y' }}\ninitial.center = {{ x = 0.5, y = 0.5 }}")
    };
    let ends = [[-1.0, 3.0], [-1.0, 3.0], [0.5, 2.0]];
    let argument = looped(json!({"walls": [[0, null], [0, null]], "normals": [[1, 1]], "steps": [still(&ends)]}));
    assert!(verify(&problem("0.1"), &argument).is_ok());
    assert_eq!(rejection(&problem("0.10000000000000000001"), &argument), Reason::NotInward);
}

#[test]
fn gaps_must_shrink_as_fast_as_is_claimed() {
    let with_gaps = |last: f64| {
        let mut argument = boxed(&[[-1.01, 1.01]]);
        argument["faces"]["gaps"] = json!({"steps": [{"span": [0, 0, 1], "ends": [[[-1, -last], [1, last]]]}]});
        argument
    };
    let contraction = verify(DECAY, &with_gaps(0.51)).unwrap().convergence.unwrap().contraction;
    assert!((0.51..0.52).contains(&contraction), "{contraction}");
    assert_eq!(rejection(DECAY, &with_gaps(0.49)), Reason::NotInward);
    assert!(matches!(rejection(DECAY, &with_gaps(1.0)), Reason::NotContracting(_)));
    // Two attractors, whose gaps shrink only near each of them.
    assert_eq!(rejection(&from_zero("x - x^3"), &with_gaps(0.99)), Reason::NotInward);
}

#[test]
fn a_target_holds_only_after_the_last_step_that_breaks_it() {
    let problem = "period = 1\ndynamics.x = '-x'\ninitial.center.x = 1\ntarget.x = [-1, 0.7]";
    let falling = json!({"span": [0, 0, 1], "ends": [[[-0.1], [1.1, 0.6]]]});
    let tube = json!({"steps": [falling, still(&[[-0.1, 0.6]])], "next": {"into": [0, 1]}});
    let findings =
        verify(problem, &json!({"faces": {"periods": 1, "entry": {"into": [0, 0]}, "tubes": [tube]}})).unwrap();
    assert_eq!((findings.target, findings.entry_laps), (vec![[0.0, 1.0]], 1));
    encloses(findings.late[0], [-0.1, 0.6], 1.0);
}

#[test]
fn branch_and_bound_is_cut_off() {
    // The face holds with no slack on all of a square, which no number of boxes shows.
    let problem = r#"
        dynamics = { x = "sin(y + z)^2 + cos(y + z)^2 - x", y = "-y", z = "-z" }
        initial.center = { x = 0, y = 0, z = 0 }
    "#;
    let cube = |high: f64| boxed(&[[-1.0, high], [-1.0, 1.0], [-1.0, 1.0]]);
    assert_eq!(rejection(problem, &cube(1.0)), Reason::NotInward);
    assert!(verify(problem, &cube(1.01)).is_ok());
    let over = verify_within(problem, &cube(1.01), 100_000).unwrap_err();
    assert!(matches!(&over, Reason::Malformed(message) if message.contains("units of work")), "{over}");
}

#[test]
fn a_malformed_argument_is_rejected() {
    let edits = [
        ("/faces/periods", json!(0)),
        ("/faces/entry", json!({"into": [0, 1]})),
        (
            "/faces/entry",
            json!({"cut": {"normal": [], "offset": 0, "below": {"into": [0, 0]}, "above": {"into": [0, 0]}}}),
        ),
        ("/faces/tubes/0/steps", json!([])),
        ("/faces/tubes/0/next", json!(null)),
        ("/faces/tubes/0/steps/0/span", json!([1, 0, 1])),
        ("/faces/tubes/0/steps/0/span", json!([0, 0, 0])),
        ("/faces/tubes/0/steps/0/ends", json!([])),
        ("/faces/tubes/0/steps/0/ends/0/1", json!([])),
        ("/faces/tubes/0/steps/0/ends/0/1", json!([2, 2, 2, 2])),
        ("/faces/tubes/0/steps/0/ends/0/1", json!([1.7e308, -1.7e308, 1.7e308])),
        ("/faces/tubes/0/steps/0/ends/0", json!([[2], [-2]])),
    ];
    for (place, value) in edits {
        let mut argument = boxed(&[[-2.0, 2.0]]);
        *argument.pointer_mut(place).unwrap() = value;
        assert!(verify(DECAY, &argument).is_err(), "{argument}");
    }
}

#[test]
fn a_turning_face_must_outrun_a_ball_of_disturbances_at_every_instant() {
    let problem = r#"
        horizon = 1
        dynamics = { x = "a", y = "b" }
        disturbance = { names = ["a", "b"], radius = 1 }
        initial.center = { x = 0, y = 0 }
    "#;
    // On the face `x + 4 s (1 - s) y = end(s)`, the speed is `4 |(1 - 2 s) y| + sqrt(1 + w²)` for the
    // weight `w` of `y`. That is greatest at the end, where `|y| <= 1.01`: 5.04.
    let argument = |rise: f64| {
        let frame = json!({"center": [[0], [0]], "rows": [[[1], [0, 2, 0]], [[0], [1]]]});
        let ends = json!([[[-20], [20]], [[-1e-3, -1.01], [1e-3, 1.01]], [[-1e-3, -rise], [1e-3, rise]]]);
        let steps = [json!({"span": [0, 0, 1], "frame": frame, "ends": ends})];
        json!({"faces": {"periods": 1, "entry": {"into": [0, 0]}, "tubes": [{"frame_normals": [[1, 0]], "steps": steps}]}})
    };
    assert!(verify(problem, &argument(5.06)).is_ok());
    assert_eq!(rejection(problem, &argument(5.03)), Reason::NotInward);
}

//! Where jumps fall among the slots, and where a horizon cuts them off.

use tubecert::Problem;

use crate::support::{DECAY, Folder, certificate_for, edited};

/// The start of each segment to six decimals, and its jumps. `top` has the keys above the first table.
fn schedule(top: &str, jumps: &[&str]) -> Vec<(f64, Vec<usize>)> {
    let jumps: String = jumps.iter().map(|times| format!("[[jump]]\n{times}\nset.x = 'x + 1'\n")).collect();
    let text = format!("{top}\ndynamics.x = '-x'\ninitial.center.x = 0\n{jumps}");
    let problem = Problem::parse(&text).unwrap_or_else(|error| panic!("{error}"));
    let segments = problem.system().segments.iter();
    segments.map(|segment| ((segment.start.middle() * 1e6).round() / 1e6, segment.jumps.clone())).collect()
}

#[test]
fn a_jump_at_the_edge_of_a_slot_is_seen_to_be_there() {
    // In floats, 0.1 + 0.2 is not 0.3.
    let slots = "control = { durations = [0.1, 0.2, 0.7], pattern.u = [0, 1, 2] }";
    assert_eq!(schedule(slots, &["at = 0.3"]), [(0.0, vec![]), (0.1, vec![]), (0.3, vec![0])]);
    let slots = "parameters.w = 'exp(1)'\ncontrol = { tau = 'pi/w', pattern.u = [0, 1] }";
    assert_eq!(schedule(slots, &["every = '(2*pi/w)/2'"]), [(0.0, vec![0]), (1.155727, vec![0])]);
}

#[test]
fn jumps_at_one_time_keep_the_order_of_the_file() {
    let found = schedule("period = 1", &["at = ['2/3', 0.5]", "every = '1/3'", "at = '1 - 1/3'"]);
    assert_eq!(found, [(0.0, vec![1]), (0.333333, vec![1]), (0.5, vec![0]), (0.666667, vec![0, 1, 2])]);
}

#[test]
fn a_horizon_repeats_the_period_and_ends_before_a_jump() {
    let every = [(0.0, vec![0]), (0.1, vec![0]), (0.2, vec![0])];
    assert_eq!(schedule("horizon = 0.3\nperiod = 0.1", &["at = 0"]), every);
    assert_eq!(schedule("horizon = 0.3", &["every = 0.1"]), every);
    assert_eq!(schedule("horizon = 0.300001", &["every = 0.1"]).len(), 4);
    // With no period, a jump happens once.
    assert_eq!(schedule("horizon = 3", &["at = [1, 3, 4]"]), [(0.0, vec![]), (1.0, vec![0])]);
    assert_eq!(schedule("horizon = 2.5\ncontrol = { tau = 1, pattern.u = [0, 1] }", &[]).len(), 3);
}

#[test]
fn a_problem_that_declares_min_or_abs_keeps_its_meaning() {
    let own = edited(&edited(DECAY, "k = 1", "min = 60\nabs = 120"), "-k*x", "-(abs - min)/min*x");
    assert!(!Problem::parse(&own).unwrap().system().needs_version_2());
    Folder::new().write("a.json", certificate_for(&own).to_string()).check("a.json").exits(0);

    let folder = Folder::new();
    let text = "dynamics.x = 'max - min(x, 1)'\ninitial.center.x = 0\ncontrol = { tau = 1, pattern_file = 'a.csv' }";
    folder.write("a.toml", text).write("a.csv", "max,min\n1,0\n2,0\n");
    let problem = Problem::load(folder.path("a.toml")).unwrap();
    let inputs = &problem.statement().control.as_ref().unwrap().pattern;
    assert_eq!(inputs.iter().map(|input| input.name.as_str()).collect::<Vec<_>>(), ["max"]);
}

#[test]
fn a_version_1_proof_is_never_taken_for_a_problem_that_needs_more() {
    let additions =
        ["prove = 'bounds'", "settle_by = 0\ntarget.x = [-1, 1]", "horizon = 9", "jump = [{ at = 0, set.x = 9 }]"];
    for addition in additions {
        let certificate = certificate_for(&format!("{addition}{DECAY}")).to_string();
        Folder::new().write("a.json", certificate).check("a.json").exits(1).prints("version 2");
    }
}

#[cfg(feature = "full")]
#[test]
fn rule_euler_says_what_it_does_not_support() {
    let problems = [
        (format!("horizon = 2{DECAY}"), "a `horizon`"),
        (format!("prove = 'bounds'{DECAY}"), "prove = \"bounds\""),
        (format!("settle_by = 9\ntarget.x = [-1, 1]{DECAY}"), "`settle_by`"),
        (format!("{DECAY}[[jump]]\nat = 0\nset.x = 'x/2'"), "a [[jump]]"),
        (edited(DECAY, "+ w", "+ abs(w)"), "`abs`"),
        (edited(DECAY, "period = 1", ""), "a problem with no `period`"),
    ];
    for (problem, feature) in problems {
        let run = Folder::new().write("a.toml", problem).tubecert("certify a.toml --rule euler").exits(2);
        run.warns(&format!("rule `euler` does not support {feature}"));
    }
}

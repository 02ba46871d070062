//! `check --problem` accepts a certificate for that problem alone.

use crate::support::{DECAY, Folder, Run, certificate_for, edited};

fn against(proved: &str, problem: &str) -> Run {
    let folder = Folder::new();
    folder.write("a.cert.json", certificate_for(proved).to_string()).write("a.toml", problem);
    folder.check("a.cert.json --problem a.toml")
}

#[test]
fn comments_and_layout_are_no_change() {
    let relaid = "# Tidied.\nperiod = 1.0\ninitial = { radius = 25e-2, center = [0] }\nparameters.k = '1'\n\
                  dynamics.x = '−k · x+w'\n[disturbance.bounds]\nw = [-0.10, +0.10]\n";
    against(DECAY, relaid).exits(0);
}

#[test]
fn each_change_is_shown() {
    let changes = [
        ("k = 1", "k = 1.0000000000000000001", "parameters.k: was 1, and is now 1.0000000000000000001"),
        ("k = 1", "k = [0.9, 1.1]", "parameters.k: was 1, and is now [0.9, 1.1]"),
        ("+ w", "+ 2*w", "dynamics.x: was -k*x + w, and is now -k*x + 2*w"),
        ("0.1]", "0.2]", "disturbance.bounds.w: was [-0.1, 0.1], and is now [-0.1, 0.2]"),
        ("bounds.w = [-0.1, 0.1]", "names = ['w']\nradius = 0.1", "disturbance.bounds.w: [-0.1, 0.1] was removed"),
        ("0.25", "0.2", "initial.radius: was 0.25, and is now 0.2"),
        ("x = 0 ", "x = 0.01 ", "initial.center.x: was 0, and is now 0.01"),
        ("period = 1", "period = 2", "period: was 1, and is now 2"),
        ("period = 1", "period = 1\nsafe.x = [-1, 1]", "safe.x: [-1, 1] was added"),
        ("period = 1", "period = 1\ntarget.x = [-1, 1]", "target.x: [-1, 1] was added"),
        ("period = 1", "period = 1\nobjective.minimize = 'x'", "objective.minimize: x was added"),
        ("period = 1", "period = 1\nunits.x = 'km'", "units.x: km was added"),
    ];
    for (old, new, change) in changes {
        against(DECAY, &edited(DECAY, old, new)).exits(1).prints("it is stale").prints(change);
    }
}

#[test]
fn a_change_in_a_long_pattern_is_pointed_out() {
    let proved = format!("{DECAY}[control]\ntau = 0.125\npattern.u = [1, 1, 1, 1, 1, 1, 1, 1]");
    let run = against(&proved, &edited(&proved, "[1, 1, 1, 1,", "[1, 1, 2, 2,")).exits(1);
    run.prints("control.pattern.u, value 3 (and 1 more): was 1, and is now 2");
}

#[test]
fn a_problem_with_no_pattern_matches_any_that_it_allows() {
    let proved = format!("{DECAY}[control]\ntau = 0.5\npattern.u = [0.5, '1*1/6']\npattern.fixed = [3, 4]");
    let open = edited(&proved, "pattern.u = [0.5, '1*1/6']", "inputs.u = { min = 0, max = 1, count = 7 }");
    against(&proved, &open).exits(0);
    against(&proved, &edited(&open, "count = 7", "count = 3")).exits(1).prints("uses 1*1/6, which is not allowed");
    against(&proved, &edited(&open, "[3, 4]", "[4, 3]")).exits(1).prints("control.pattern.fixed: was [3, 4]");
    against(&proved, &edited(&open, "k = 1", "k = 3")).exits(1).prints("parameters.k");
    against(&proved, &edited(&open, "inputs.u", "inputs.v")).exits(1).prints("control.pattern.u");
    let finer = edited(&edited(&open, "[3, 4]", "[3, 3, 4, 4]"), "tau = 0.5", "tau = 0.25");
    against(&proved, &finer).exits(1).prints("control.durations");
    // Once the file has a pattern, no other will do.
    against(&proved, &format!("{open}\npattern.u = [0, 1]")).exits(1).prints("control.pattern.u: was");
}

#[test]
fn a_change_of_claim_or_of_jumps_is_shown() {
    let changes = [
        ("prove = 'bounds'", "prove: \"bounds\" was added"),
        ("horizon = 7", "horizon: 7 was added"),
        ("settle_by = 3\ntarget.x = [-1, 1]", "settle_by: 3 was added"),
        ("jump = [{ at = [0, 0.5], set.x = 'x/2' }]", "jump 1, at: [0, 0.5] was added"),
        ("jump = [{ every = 0.5, set.x = 'x/2' }]", "jump 1, set.x: x/2 was added"),
    ];
    for (addition, change) in changes {
        against(DECAY, &format!("{addition}{DECAY}")).exits(1).prints("it is stale").prints(change);
    }
    against(DECAY, &format!("prove = 'convergence'{DECAY}")).exits(0);
}

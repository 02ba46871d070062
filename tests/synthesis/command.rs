//! `tubecert synthesize`: its output, its exit codes and its refusals.

use crate::oracle::pendulum;
use crate::support::{DECAY, Folder, Run, edited};

#[test]
fn the_result_is_printed_and_written() {
    let folder = Folder::new();
    folder.write("a.toml", pendulum(4, 20));
    let run = folder.tubecert("synthesize a.toml").exits(0).prints("found: a.toml").prints("the final distance is");
    assert_eq!(run.prints("pattern: u = 1 (4 slots)").err, "");
    assert_eq!(folder.names(), ["a.toml"]);

    let json = folder.tubecert("synthesize a.toml -o b.toml --json").exits(0).json();
    assert_eq!((json["status"].as_str(), json["certified"].as_bool()), (Some("found"), Some(false)));
    assert_eq!(json["pattern"], serde_json::json!({"u": [1.0, 1.0, 1.0, 1.0]}));
    assert!(folder.read("b.toml").contains("[1, 1, 1, 1]"));
}

#[test]
fn the_pattern_does_not_depend_on_the_threads() {
    let folder = Folder::new();
    let text = edited(&pendulum(10, 30), "[-1, 0, 1]", "{ min = -1, max = 1, count = 7 }");
    folder.write("a.toml", edited(&text, "slots", "average.u = [0, 0.5], slots"));
    let [one, five] = ["1", "5"].map(|threads| {
        let mut command = folder.command(env!("CARGO_BIN_EXE_tubecert"), "synthesize a.toml --json");
        Run::of(command.env("RAYON_NUM_THREADS", threads)).exits(0)
    });
    assert_eq!(one, five);
}

#[test]
fn a_bound_that_cannot_be_met_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    folder.write("a.toml", format!("{}\ntarget = {{ v = [-5, 5], x = [-inf, -9] }}", pendulum(4, 20)));
    folder.tubecert("synthesize a.toml -o b.toml").exits(1).prints("not found").prints("the target bound x <= -9");
    let json = folder.tubecert("synthesize a.toml -o b.toml --json").exits(1).json();
    assert_eq!((json["status"].as_str(), json["kind"].as_str()), (Some("not-found"), Some("no-pattern")));
    assert_eq!(folder.names(), ["a.toml"]);
}

#[test]
fn a_search_that_cannot_start_or_finish_exits_1() {
    let folder = Folder::new();
    folder.write("a.toml", pendulum(4, 20)).write("b.toml", edited(&pendulum(4, 20), "sin(x)", "ln(v)"));
    folder.tubecert("synthesize a.toml --timeout 1e-9").exits(1).prints("did not finish");
    folder.tubecert("synthesize b.toml").exits(1).prints("fails at once");
}

#[test]
fn wrong_requests_exit_2() {
    let text = pendulum(4, 20);
    let cases = [
        (DECAY.to_owned(), "", "no `control.inputs`"),
        (edited(&text, "objective", "# objective"), "", "nothing in the problem makes one pattern better"),
        (edited(&text, "slots = 4", "slots = 10001"), "", "at most 10000 slots"),
        (edited(&text, "0.5*v", "1e9*v"), "", "too stiff"),
        (text.clone(), "-o a.toml", "overwrite an input"),
        (text.clone(), "-o absent/b.toml", "no folder absent"),
        (text.clone(), "--all-starts", "--output"),
        (text.clone(), "--all-starts -o b.toml", "a name for a problem"),
        (text.clone(), "--grid 1", "--grid"),
    ];
    let folder = Folder::new();
    for (text, options, words) in cases {
        folder.write("a.toml", text);
        assert_eq!(folder.tubecert(&format!("synthesize a.toml {options}")).exits(2).warns(words).out, "");
    }
    assert_eq!(folder.names(), ["a.toml"]);
}

//! `tubecert certify`.

use crate::support::{DECAY, Folder, edited};

#[test]
fn wrong_options_exit_2() {
    let folder = Folder::with_decay();
    let cases = [
        ("--rule ellipsoid --norm euclidean", "--norm belongs to --rule euler"),
        ("--rule ellipsoid --bound paper", "--bound belongs to --rule euler"),
        ("--rule ellipsoid --step 0.1", "--step belongs to --rule euler"),
        ("--step 0", "above 0"),
        ("--step -1", "above 0"),
        ("--step 1/0", "undefined"),
        ("--step 0,1", "with a point"),
        ("--timeout 0", "above 0"),
        ("--timeout nan", "above 0"),
        ("--maximize radius", "disturbance, initial"),
        ("-o absent/a.cert.json", "no folder absent"),
        ("-o .", "it is a folder"),
        ("-o new/", "it is a folder"),
        ("-o -", "name of a file"),
        ("-o other.toml", "a name for a problem"),
        ("-o ./decay.toml", "overwrite an input"),
    ];
    for (options, words) in cases {
        assert_eq!(folder.tubecert(&format!("certify decay.toml {options}")).exits(2).warns(words).out, "");
    }
    assert_eq!(folder.read("decay.toml"), DECAY);
}

#[test]
fn the_pattern_file_is_never_overwritten() {
    let folder = Folder::new();
    let problem = format!("{}[control]\ntau = 1\npattern_file = 'u.csv'", edited(DECAY, "+ w", "+ w + u"));
    folder.write("a.toml", problem).write("u.csv", "u\n1\n");
    folder.tubecert("certify a.toml -o u.csv").exits(2).warns("overwrite an input");
}

#[test]
fn a_certificate_is_written_only_for_a_proof() {
    let folder = Folder::with_decay();
    let certified = folder.tubecert("certify decay.toml -o new.cert.json --json").exits(0).json();
    let checked = folder.check("new.cert.json --problem decay.toml --json").exits(0).json();
    assert_eq!((&certified["status"], &checked["status"]), (&"certified".into(), &"valid".into()));
    for key in ["rule", "periods", "entry_time", "radius", "contraction", "range", "cycle_range", "certificate_sha256"]
    {
        assert!(certified[key] == checked[key] && !checked[key].is_null(), "{key}");
    }

    folder.write("tight.toml", format!("{DECAY}[target]\nx = [-0.05, 0.05]"));
    let (names, old) = (folder.names(), folder.read("new.cert.json"));
    for output in ["new.cert.json", "other.cert.json"] {
        let refused = folder.tubecert(&format!("certify tight.toml -o {output} --json")).exits(1).json();
        assert_eq!((&refused["status"], &refused["kind"]), (&"not-certified".into(), &"looks-false".into()));
    }
    assert_eq!((folder.names(), folder.read("new.cert.json")), (names, old));
}

#[test]
fn a_trace_gives_the_centre_and_delta_at_each_period() {
    let result = Folder::with_decay().tubecert("certify decay.toml --norm euclidean --trace --json").exits(0).json();
    for (k, row) in result["trace"].as_array().unwrap()[..3].iter().enumerate() {
        let exact = 0.1 + 0.15 * (-(k as f64)).exp();
        assert!(row["t"] == k as f64 && (exact..1.03 * exact).contains(&row["delta"].as_f64().unwrap()), "{row}");
    }
}

#[test]
fn the_starter_problem_certifies_as_it_stands() {
    let folder = Folder::new();
    folder.tubecert("init").exits(0);
    folder.tubecert("certify problem.toml").exits(0).prints("certified").prints("target: air stays in");
}

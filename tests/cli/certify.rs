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

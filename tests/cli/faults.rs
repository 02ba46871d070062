//! Files that are made to mislead, in `tests/faults`. Each is refused, or described as it is.

use serde_json::json;

use crate::support::{Folder, edited, shipped};

fn with(name: &str) -> Folder {
    let folder = Folder::with_decay();
    folder.write(name, std::fs::read(shipped(&format!("tests/faults/{name}"))).unwrap());
    folder
}

fn check(name: &str) -> crate::support::Run {
    with(name).check(name)
}

#[test]
fn a_certificate_with_a_false_period_or_a_hidden_name_is_rejected() {
    check("aperiodic.cert.json").exits(1).prints("1 is not a period of `t`");
    check("period-mismatch.cert.json").exits(1).prints("the slots' total");
    check("superscript-name.cert.json").exits(1).prints("superscript");
}

#[test]
fn a_problem_with_a_false_period_or_a_hidden_name_does_not_open() {
    for (name, reason) in [("near_period.toml", "a period of `sin(w*t)`"), ("invisible_name.toml", "U+3164")] {
        with(name).check(&format!("decay.cert.json --problem {name}")).exits(2).warns(reason);
    }
}

#[test]
fn each_of_two_bounds_on_one_name_is_printed_with_its_own_ends() {
    check("safe-twice.cert.json").exits(0).prints("within [-2.00001, 2.00001]").prints("within [-9, 9]");
}

#[test]
fn an_end_that_touches_its_bound_is_not_rounded_inwards() {
    // The shortest text of that float is 8.673617379884035e-19, and 2^-60 is 8.6736173798840354...e-19.
    check("tight-print.cert.json").exits(0).prints("d stays in [8.67361737988403e-19, 8.67361737988404e-19]");
}

/// The entry time is `1 + 2^-52`, and the claim is half way between that and 1.
#[test]
fn a_long_number_half_way_between_two_floats_is_read_as_the_even_one() {
    let folder = with("json-tie.cert.json");
    folder.check("json-tie.cert.json").exits(1).prints("`entry_time` is stronger");
    folder.write("above.json", edited(&folder.read("json-tie.cert.json"), "0e-853", "1e-853"));
    folder.check("above.json").exits(0);
}

#[test]
fn names_that_look_alike_are_pointed_out() {
    let (name, folder) = ("lookalike-safe.cert.json", with("lookalike-safe.cert.json"));
    folder.check(&format!("{name} {name} --junit a.xml")).exits(0).prints("look alike").prints("Cyrillic");
    assert!(folder.read("a.xml").contains("look alike"));
    assert_eq!(folder.check(&format!("{name} --json")).json()["look_alikes"], json!([["x", "\u{445}"]]));
    assert!(!folder.check("decay.cert.json").out.contains("look alike"));
}

//! Names that hide a second name.

use tubecert::Problem;

use crate::support::{DECAY, Folder, certificate_for, edited};

/// Checks a sound certificate that also declares this name.
fn with_name(name: &str) -> crate::support::Run {
    let certificate = certificate_for(&edited(DECAY, "k = 1", "k = 1\nspare = 0")).to_string();
    Folder::new().write("a.json", edited(&certificate, "spare", name)).check("a.json")
}

#[test]
fn invisible_characters_are_refused() {
    for (name, code) in [("w\u{3164}", "U+3164"), ("\u{115f}w", "U+115F"), ("w\u{ffa0}", "U+FFA0")] {
        with_name(name).exits(1).prints(code);
        let error = Problem::parse(&edited(DECAY, "k = 1", &format!("k = 1\n\"{name}\" = 0"))).unwrap_err();
        assert!(error.message().contains("invisible character"), "{error}");
    }
}

#[test]
fn a_name_that_reads_as_a_power_is_refused() {
    for name in ["x²", "y⁴z", "xⁿ", "eˣ"] {
        with_name(name).exits(1).prints("superscript");
    }
    for name in ["x₁", "α", "Tᵃ", "скорость", "温度"] {
        with_name(name).exits(0);
    }
}

#[test]
fn names_that_look_alike_are_legal_and_found() {
    let twins = |names: &str| {
        let problem = Problem::parse(&edited(DECAY, "k = 1", &format!("k = 1\n{names}"))).unwrap();
        problem.statement().twins().iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(
        twins("\u{445} = 0"),
        [
            "`x` and `х` look alike, but are different names: one has the Latin x (U+0078), and the other the Cyrillic х (U+0445)"
        ]
    );
    assert_eq!(twins("\u{440}i = 3\nT = 1\n\u{3a4} = 2").len(), 2);
    assert_eq!(twins("a = 1\nα = 2\nmin = 60\nс = 3"), [""; 0]);
}

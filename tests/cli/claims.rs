//! A claim of bounds alone, or up to a horizon, says so everywhere, and passes no gate for convergence.

use serde_json::{Value, json};
use tubecert::Scope;

use crate::support::{Folder, edited};
use crate::written::{DOSE, RAMP, TOLERANCE, dose, ramp, tolerance};

fn with_all() -> Folder {
    let folder = Folder::new();
    for (name, problem, certificate) in
        [("bounds", TOLERANCE, tolerance()), ("dose", DOSE, dose()), ("ramp", RAMP, ramp())]
    {
        folder.write(&format!("{name}.toml"), problem).write(&format!("{name}.cert.json"), certificate.to_string());
    }
    folder
}

fn is_near(found: &Value, wanted: [f64; 2]) -> bool {
    (0..2).all(|end| found[end].as_f64().is_some_and(|found| (found - wanted[end]).abs() < 1e-9))
}

#[test]
fn bounds_alone_are_said_to_be_that() {
    let folder = with_all();
    let text = folder.check("bounds.cert.json").exits(0).prints("bounds for all time, convergence is not claimed");
    assert!(!text.prints("The target holds from t = 4 on.").out.contains("gap"));
    let verdict = folder.check("bounds.cert.json --json").json();
    let found = ["claim", "radius", "contraction", "gap", "entry_time", "target_time"].map(|key| verdict.get(key));
    assert_eq!(json!(found.map(Option::unwrap)), json!(["bounds", null, null, null, 4.0, 4.0]));
    assert!(is_near(&verdict["cycle_range"]["x"], [-0.2, 2.4]), "{verdict}");
}

#[test]
fn a_horizon_has_a_final_range_and_no_cycle() {
    let folder = with_all();
    folder.check("ramp.cert.json").exits(0).prints("up to t = 2, convergence is not claimed").prints("x ends in");
    let verdict = folder.check("ramp.cert.json --json").json();
    for key in ["radius", "contraction", "periods", "entry_time", "cycle_range"] {
        assert_eq!(verdict.get(key), Some(&Value::Null), "{key}");
    }
    assert!(verdict["claim"] == "horizon" && is_near(&verdict["final_range"]["x"], [1.7, 2.3]), "{verdict}");
}

#[test]
fn a_limit_on_a_figure_that_is_not_claimed_rejects() {
    let folder = with_all();
    for limit in ["--max-radius 1e300", "--max-contraction 1"] {
        folder.check(&format!("dose.cert.json {limit}")).exits(0);
        for name in ["bounds", "ramp"] {
            folder.check(&format!("{name}.cert.json {limit}")).exits(1).prints("does not claim convergence");
        }
    }
}

#[test]
fn a_weaker_proof_is_stale_for_the_stronger_problem() {
    let folder = with_all();
    folder.check(". --problem .").exits(0).prints("3 valid").warns("convergence is not claimed by 2");
    folder.write("bounds.toml", edited(TOLERANCE, "prove = 'bounds'", ""));
    folder.write("ramp.toml", edited(RAMP, "horizon = 2", "horizon = 3"));
    folder.check(". --problem .").exits(1).prints("1 valid, 2 rejected").prints("prove").prints("horizon");
}

#[test]
fn junit_names_each_claim() {
    let folder = with_all();
    folder.check(". --junit all.xml").exits(0);
    let xml = folder.read("all.xml");
    for (case, claim) in xml.split("<testcase").skip(1).zip(["bounds", "convergence", "horizon"]) {
        assert!(case.contains(&format!("<property name=\"claim\" value=\"{claim}\"/>")), "{case}");
        assert_eq!(case.contains("convergence is not claimed"), claim != "convergence");
    }
}

#[test]
fn the_library_gives_a_weaker_verdict_only_when_asked() {
    assert_eq!(tubecert::check(dose().to_string().as_bytes()).unwrap().claim(), Scope::Convergence);
    for (certificate, claim) in [(tolerance(), Scope::Bounds), (ramp(), Scope::Horizon)] {
        let bytes = certificate.to_string().into_bytes();
        assert!(tubecert::check(&bytes).unwrap_err().to_string().contains("convergence"));
        let verdict = tubecert::check_any_claim(&bytes).unwrap();
        assert_eq!((verdict.claim(), verdict.radius(), verdict.contraction()), (claim, f64::INFINITY, f64::INFINITY));
    }
}

#[test]
fn a_certificate_cannot_be_promoted_by_an_edit() {
    let mut promoted = tolerance();
    promoted["problem"].as_object_mut().unwrap().remove("prove").unwrap();
    (promoted["claim"]["radius"], promoted["claim"]["contraction"]) = (9.into(), 0.9.into());
    let mut boasting = tolerance();
    boasting["claim"]["contraction"] = 0.9.into();
    for (certificate, reason) in [(promoted, "approach"), (boasting, "`contraction`")] {
        Folder::new().write("a.json", certificate.to_string()).check("a.json").exits(1).prints(reason);
    }
}

/// Requires a certificate that splits its first constant to be valid, and every way of leaving out a half to fail.
#[track_caller]
fn needs_both_cells(whole: &Value) {
    tubecert::check_any_claim(whole.to_string().as_bytes()).unwrap();
    let split = &whole["proof"]["argument"]["split"];
    for (kept, lost) in [("below", "above"), ("above", "below")] {
        let cell = &split[kept];
        let forms = [
            cell.clone(),
            json!({"split": {"constant": 0, kept: cell}}),
            json!({"split": {"constant": 0, kept: cell, lost: cell}}),
            json!({"split": {"constant": 0, kept: cell, lost: {"all": []}}}),
        ];
        for form in forms {
            let mut certificate = whole.clone();
            certificate["proof"]["argument"] = form;
            assert!(tubecert::check_any_claim(certificate.to_string().as_bytes()).is_err(), "{certificate}");
        }
    }
}

#[test]
fn a_certificate_with_one_cell_of_constants_deleted_is_rejected() {
    needs_both_cells(&tolerance());
}

#[cfg(feature = "full")]
#[test]
fn so_is_one_whose_cells_the_search_has_found() {
    let certified = |range: &str| {
        let problem =
            "horizon = 2\ndynamics.x = 'k - k*x^2 + w'\ndisturbance.bounds.w = [-0.1, 0.1]\ninitial.center.x = 0";
        let folder = Folder::new();
        folder.write("a.toml", format!("{problem}\nparameters.k = {range}"));
        folder.tubecert("certify a.toml --rule ellipsoid -o a.json --timeout 600").exits(0);
        serde_json::from_str::<Value>(&folder.read("a.json")).unwrap()
    };
    let [below, above] = ["[1, 1.5]", "[1.5, 2]"].map(|range| certified(range)["proof"]["argument"].take());
    let mut whole = certified("[1, 2]");
    whole["proof"]["argument"] = json!({"split": {"constant": 0, "below": below, "above": above}});
    // So that only the proof can be at fault.
    for key in ["range", "final_range"] {
        whole["claim"][key][0]["range"] = json!([-9, 9]);
    }
    needs_both_cells(&whole);
}

#[cfg(feature = "full")]
#[test]
fn a_search_for_less_than_convergence_must_be_asked_for() {
    for problem in [TOLERANCE, RAMP] {
        let failure = tubecert::certify(&tubecert::Problem::parse(problem).unwrap(), &Default::default()).unwrap_err();
        assert!(failure.kind() == tubecert::FailureKind::BadRequest && failure.advice().contains("any_claim"));
    }
}

#[cfg(feature = "full")]
#[test]
fn export_holds_every_cell_both_sides_of_a_jump_and_nothing_past_the_horizon() {
    let folder = with_all();
    let boxes = |arguments: &str| {
        let section = folder.tubecert(&format!("export {arguments}")).exits(0).json()[0]["ellipsoids"].take();
        section.as_array().unwrap().iter().map(|one| json!([one["low"][0], one["high"][0]])).collect::<Vec<_>>()
    };
    let cases: [(&str, &[[f64; 2]]); 4] = [
        ("bounds.cert.json --times 1001", &[[-0.2, 1.7], [0.8, 2.4]]),
        ("dose.cert.json --times 0", &[[0.0, 0.0], [0.94, 1.61]]),
        ("dose.cert.json --times 6", &[[-0.05, 0.6], [0.94, 1.61]]),
        ("ramp.cert.json --times 2", &[[1.7, 2.3]]),
    ];
    for (arguments, wanted) in cases {
        let found = boxes(arguments);
        assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, &b)| is_near(a, b)), "{found:?}");
    }
    folder.tubecert("export ramp.cert.json --times 2.001").exits(2).warns("after the horizon");
    assert_eq!(folder.tubecert("export ramp.cert.json").json().as_array().unwrap().last().unwrap()["t"], 2.0);
}

#[test]
#[cfg(feature = "full")]
fn a_contraction_that_underflows_is_claimed_with_room_for_rounding() {
    let folder = Folder::new();
    folder.write(
        "slow.toml",
        "period = 1e3\nsettle_by = 9\nparameters.k = [0.9, 1.1]\ndynamics.x = '1 - k*x'\n\
         initial.box.x = [0, 0.5]\ntarget.x = [0.7, 1.3]",
    );
    let factor = folder.tubecert("certify slow.toml --json").exits(0).json()["contraction"].as_f64().unwrap();
    assert!((1e-300..2e-300).contains(&factor), "{factor:e}");
}

//! What was made with, or written against, version 0.1.0 keeps working. The files in `tests/released` are
//! that version's own, and must never be renewed.

use serde_json::json;

use crate::support::{Folder, shipped};

/// A name, and what 0.1.0 gave as `problem_sha256`, `radius` and `contraction`.
const RELEASED: [(&str, &str, f64, f64); 3] = [
    ("bioreactor_small_ball", "6af85e43c198fe91f33cc315d4550eafc8b19434ce920d3430223f8071f844bb", 0.09647, 0.0336),
    ("daily_dose", "1f7ccd65886be6e1f007594ab47b985720dba0de95c3f23fff3cf2da9bf9447a", 648.2, 0.84203),
    ("polynomial", "8423a72c070ac8fcafbd67d7e065b6bc60d1175482bb8d515ee5114a388291d0", 0.00303, 0.6527),
];

#[test]
fn old_certificates_still_prove_their_problems_with_the_same_hash_and_figures() {
    let folder = Folder::new();
    for (name, hash, radius, contraction) in RELEASED {
        for file in [format!("{name}.toml"), format!("{name}.cert.json")] {
            folder.write(&file, std::fs::read(shipped(&format!("tests/released/{file}"))).unwrap());
        }
        let verdict = folder.check(&format!("{name}.cert.json --problem {name}.toml --json")).exits(0).json();
        let found = ["status", "problem_sha256", "radius", "contraction", "periods"].map(|key| verdict[key].clone());
        assert_eq!(json!(found), json!(["valid", hash, radius, contraction, 1]), "{name}");
    }
}

#[test]
fn a_script_that_reads_the_first_json_finds_every_key() {
    let (folder, name) = (Folder::new(), "bioreactor_small_ball.cert.json");
    let verdict = folder.write(name, std::fs::read(shipped(&format!("tests/released/{name}"))).unwrap());
    let verdict = verdict.check(&format!("{name} --json")).exits(0).json();
    let found = ["file", "certificate", "rule", "entry_time"].map(|key| verdict[key].clone());
    assert_eq!(json!(found), json!([name, name, "euler", 144.0]));
    assert_eq!(verdict["certificate_sha256"].as_str().unwrap().len(), 64);
    for pointer in ["/range/X", "/cycle_range/P", "/objective/first_period", "/objective/cycle"] {
        let [low, high]: [f64; 2] = serde_json::from_value(verdict.pointer(pointer).unwrap().clone()).unwrap();
        assert!(low < high, "{pointer}");
    }
}

/// Each type is spelt out, so that a changed signature does not compile.
#[test]
fn a_program_that_checks_with_the_first_interface_runs() {
    use tubecert::{Problem, ProblemError, Rejection, Verdict};

    let check: fn(&[u8]) -> Result<Verdict, Rejection> = tubecert::check;
    let verdict = check(&std::fs::read(shipped("tests/released/bioreactor_small_ball.cert.json")).unwrap()).unwrap();
    let (rule, states, periods): (&'static str, &[String], u32) = (verdict.rule(), verdict.states(), verdict.periods());
    assert_eq!((rule, states.len(), periods), ("euler", 3, 1));
    let figures: [f64; 3] = [verdict.entry_time(), verdict.radius(), verdict.contraction()];
    assert_eq!(figures, [144.0, 0.09647, 0.0336]);
    let ranges: [(Option<[f64; 2]>, [f64; 2]); 4] = [
        (verdict.range("X"), [6.50016, 7.07046]),
        (verdict.cycle_range("X"), [6.979964, 7.03224]),
        (verdict.first_period_objective(), [3.652067, 3.676828]),
        (verdict.cycle_objective(), [3.70066, 3.72581]),
    ];
    for (range, [low, high]) in ranges {
        assert!(range.is_some_and(|[a, b]| (low..low + 1e-4).contains(&a) && (high - 1e-4..=high).contains(&b)));
    }
    let loaded: Result<Problem, ProblemError> = Problem::load(shipped("tests/released/bioreactor_small_ball.toml"));
    assert_eq!(loaded.unwrap().states(), states);
    let errors: [Box<dyn std::error::Error + Send + Sync>; 2] =
        [check(b"").unwrap_err().into(), Problem::parse("").unwrap_err().into()];
    assert!(errors.iter().all(|error| !error.to_string().is_empty()));
}

#[cfg(feature = "full")]
#[test]
fn a_program_that_searches_with_the_first_interface_runs() {
    use tubecert::{
        Certified, DeltaBound, Failure, FailureKind, Margin, Norm, Options, Problem, Rule, Synthesized, Verdict,
    };

    use crate::support::{DECAY, edited};

    type Search<T> = fn(&Problem, &Options) -> Result<T, Failure>;
    let (certify, synthesize): (Search<Certified>, Search<Synthesized>) = (tubecert::certify, tubecert::synthesize);
    let mut options = Options::default();
    (options.rule, options.norm, options.bound) = (Rule::Euler, Norm::Euclidean, DeltaBound::Sharp);
    (options.step, options.timeout) = (Some(0.01), std::time::Duration::from_secs(600));

    let certified = certify(&Problem::parse(DECAY).unwrap(), &options).unwrap();
    let (bytes, verdict): (&[u8], &Verdict) = (certified.bytes(), certified.verdict());
    assert_eq!(tubecert::check(bytes).unwrap().radius(), verdict.radius());

    let point = Problem::parse(&edited(DECAY, "radius = 0.25", "")).unwrap();
    let scaled: Result<(f64, Certified), Failure> = tubecert::maximize(&point, Margin::Initial, &options);
    let failure = scaled.unwrap_err();
    let (kind, advice): (FailureKind, &str) = (failure.kind(), failure.advice());
    assert!(kind == FailureKind::BadRequest && !advice.is_empty());

    let open = "dynamics.x = '-x + u'\ninitial.center.x = 0\ncontrol = { tau = 1, inputs.u = [0, 1] }\n\
                objective.maximize = 'x'\nsynthesis.slots = 2";
    let found = synthesize(&Problem::parse(open).unwrap(), &options).unwrap();
    let (problem, text, objective): (&Problem, &str, Option<f64>) = (found.problem(), found.text(), found.objective());
    assert_eq!((found.pattern("u"), problem.states().len()), (Some(&[1.0, 1.0][..]), 1));
    assert!(text.contains("pattern") && objective.is_some());
}

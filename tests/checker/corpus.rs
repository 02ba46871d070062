//! The corpus: each valid file is accepted, and each faulty one fails the check that its name gives.

use std::collections::HashSet;
use std::mem::discriminant;

use tubecert::check::Reason;
use tubecert::{Rejection, check};

use crate::support::certificates_in;

/// Whether a rejection is the one that a file's `REASON` stands for.
fn is_expected(label: &str, rejection: &Rejection) -> bool {
    let text = rejection.to_string();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
    match (label, rejection.reason()) {
        ("span", Reason::Gap)
        | ("undefined", Reason::Undefined { .. })
        | ("shape", Reason::ShapeNotPositive)
        | ("inward", Reason::NotInward)
        | ("rate", Reason::RateTooLow)
        | ("zone", Reason::LeavesZone)
        | ("end", Reason::MissesEnd)
        | ("contraction", Reason::NotContracting(_))
        | ("funnel-cycle", Reason::CycleOutsideFunnel)
        | ("funnel-laps", Reason::TooFewLaps)
        | ("entry", Reason::EntryMisses)
        | ("entry-phase", Reason::OutOfPhase)
        | ("outside", Reason::CellNotOutside)
        | ("cell", Reason::CellNotCovered) => true,
        ("closure", Reason::NotClosed) => text.starts_with("the cycle"),
        ("funnel-closure", Reason::NotClosed) => text.starts_with("the funnel"),
        // A lap factor of 1 or more fails before the laps are counted, and a tube with no step has a gap.
        ("funnel-laps", Reason::NotContracting(_)) => text.starts_with("the funnel"),
        ("length", Reason::Gap) => says(&["step 1:"]),
        (_, Reason::Bound { part, .. }) => label == *part,
        (_, Reason::Overclaimed(figure)) => {
            label == format!("claim-{}", figure.split('.').next().unwrap()).replace('_', "-")
        }
        (_, Reason::Malformed(_)) => says(malformed_phrases(label)),
        _ => false,
    }
}

/// The message for a malformed file has one of these phrases.
fn malformed_phrases(label: &str) -> &'static [&'static str] {
    match label {
        "json" | "finite" => &["the file: "],
        "format" => &["its format is not"],
        "version" => &["format version"],
        "unknown-key" => &["unknown field"],
        "missing-key" => &["missing field", "give a `period`", "needs format version 2"],
        "repeated-key" => &["duplicate field"],
        "variant" => &["unknown variant", "expected value"],
        "type" => &["invalid type", "a list stands for an object"],
        "integer" => &["is over", "are over", "not above 0", "names no state"],
        "length" => &["entries", "control points", "values for"],
        "sign" => &["above 0", "negative", "not positive"],
        "normal" => &["`shape` is out of range"],
        "limit" => &[" over ", "is not a number from"],
        "syntax" => &["expected", "ends before"],
        "name" => &["cannot be a name"],
        "unknown-name" => &["unknown name", "is not a state"],
        "repeated-name" => &["twice"],
        "circular" => &["in terms of itself"],
        "constant" => &["must be a constant"],
        "reversed" => &["low end is above"],
        "period" => &["period differs"],
        "undefined" => &["constant is undefined"],
        "has-rate" => &["`rate` is missing or out of place"],
        "contraction" => &["`contraction` is not below 1"],
        "funnel-periods" => &["the funnel's `periods`"],
        "cell-weight" => &["weight of the cell"],
        "objective" => &["`objective` must be claimed"],
        "claim-names" => &["does not list the states"],
        "claim-periods" => &["the claim: `periods`"],
        _ => &[],
    }
}

#[test]
fn valid_files_are_accepted() {
    for (name, bytes) in certificates_in("tests/corpus/valid") {
        let verdict = check(&bytes).unwrap_or_else(|rejection| panic!("{name}: {rejection}"));
        assert_eq!(verdict.rule() == "euler", verdict.sections(&[0.0])[0][0].rate.is_some(), "{name}");
    }
}

#[test]
fn faulty_files_fail_their_own_check_and_every_check_has_one() {
    let (mut wrong, mut reasons) = (Vec::new(), HashSet::new());
    for (name, bytes) in certificates_in("tests/corpus/rejected") {
        match check(&bytes) {
            Err(rejection) if is_expected(name.split("--").next().unwrap(), &rejection) => {
                reasons.insert(discriminant(rejection.reason()));
            }
            Err(rejection) => wrong.push(format!("{name}: {rejection}")),
            Ok(_) => wrong.push(format!("{name}: accepted")),
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert_eq!(reasons.len(), 18, "a variant of `Reason` has no file");
}

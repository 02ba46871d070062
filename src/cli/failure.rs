//! How a search that fails is reported.

use std::path::Path;

use serde_json::json;

use super::exit::{Error, Outcome, Status};
use super::output::{self, printable, shown};
use crate::{Failure, FailureKind};

/// Prints the failure under a verdict such as "not certified". `output` is the file that was not written.
pub fn report(failure: &Failure, verdict: &str, problem: &Path, output: Option<&Path>, as_json: bool) -> Outcome {
    let (finding, advice) = (failure.to_string(), failure.advice());
    let advice_line = if advice.is_empty() { String::new() } else { format!("\n  help: {}", printable(advice)) };
    let kind = match failure.kind() {
        FailureKind::BadRequest => return Err(Error(format!("{}{advice_line}", printable(&finding)))),
        FailureKind::LooksFalse => "looks-false",
        FailureKind::TubeTooWide => "tube-too-wide",
        FailureKind::Undefined => "undefined",
        FailureKind::NoPattern => "no-pattern",
        FailureKind::TimedOut => "timed-out",
    };
    if as_json {
        // The reason is whole by itself, for a script that shows nothing else.
        let reason = if advice.is_empty() { finding } else { format!("{finding}; {advice}") };
        output::print_json(
            &json!({"status": verdict.replace(' ', "-"), "reason": reason, "kind": kind, "advice": advice}),
        )?;
    } else {
        let rest = format!(": {}\n  {}{advice_line}", shown(problem), printable(&finding));
        output::print_verdict(verdict, false, &rest)?;
    }
    if let Some(old) = output.filter(|path| path.is_file()) {
        output::note(&format!("note: {} is from an earlier run, and is left as it was", shown(old)));
    }
    Ok(Status::NotProved)
}

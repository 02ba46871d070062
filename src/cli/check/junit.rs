//! Verdicts as JUnit XML, which CI services show as test results.

use super::judge::Judgement;
use crate::cli::exit::Status;
use crate::cli::output::printable;

pub fn document(judgements: &[Judgement]) -> String {
    let count = |status| judgements.iter().filter(|judgement| judgement.status == status).count();
    let (tests, failures, errors) = (judgements.len(), count(Status::NotProved), count(Status::BadInput));
    let counts = format!(r#"name="tubecert" tests="{tests}" failures="{failures}" errors="{errors}""#);
    let cases: String = judgements.iter().map(case).collect();
    let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    format!("{declaration}\n<testsuites {counts}>\n  <testsuite {counts}>\n{cases}  </testsuite>\n</testsuites>\n")
}

fn case(judgement: &Judgement) -> String {
    let lines = |rest: Vec<String>| {
        [&judgement.headline].into_iter().chain(&rest).map(|line| escaped(line)).collect::<Vec<_>>().join("\n")
    };
    let (name, message) = (escaped(&judgement.subject), escaped(&judgement.headline));
    let fault = |tag| format!("      <{tag} message=\"{message}\">{}</{tag}>\n", lines(judgement.changes.clone()));
    let fault = match judgement.status {
        Status::Success => String::new(),
        Status::NotProved => fault("failure"),
        Status::BadInput => fault("error"),
    };
    let details = judgement.warnings.iter().cloned().chain(judgement.hash_lines());
    let output = format!("      <system-out>{}</system-out>\n", lines(details.collect()));
    let property = |claim| format!("      <properties><property name=\"claim\" value=\"{claim}\"/></properties>\n");
    let claim = judgement.claim().map(property).unwrap_or_default();
    format!("    <testcase classname=\"tubecert\" name=\"{name}\">\n{claim}{fault}{output}    </testcase>\n")
}

fn escaped(text: &str) -> String {
    let entities = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&apos;")];
    entities.into_iter().fold(printable(text), |text, (mark, entity)| text.replace(mark, entity))
}

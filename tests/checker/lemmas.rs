//! Every Coq lemma that the trusted code or `docs/soundness.md` cites exists.

use std::fs::read_to_string;
use std::path::Path;

use crate::support::in_project;

/// The text of all the files at or below a path that have this extension.
fn text_of(path: &Path, extension: &str) -> String {
    if path.is_dir() {
        path.read_dir().unwrap().map(|file| text_of(&file.unwrap().path(), extension)).collect()
    } else if path.extension().is_some_and(|found| found == extension) {
        read_to_string(path).unwrap()
    } else {
        String::new()
    }
}

#[test]
fn cited_lemmas_exist() {
    let coq = text_of(&in_project("proofs/coq"), "v");
    let rust = text_of(&in_project("src/check"), "rs") + &text_of(&in_project("src/arith"), "rs");
    let page = read_to_string(in_project("docs/soundness.md")).unwrap();
    let table = page.split("\n## ").find(|section| section.starts_with("From each check")).unwrap();
    let in_table = table.lines().filter_map(|row| row.strip_suffix('|')?.rsplit('|').next());
    let in_comments = rust.split("Coq:").skip(1).filter_map(|rest| rest.split(')').next());
    let cited: Vec<&str> = in_table.chain(in_comments).flat_map(|list| list.split('`').skip(1).step_by(2)).collect();
    assert!(cited.len() > 30);
    let words: Vec<&str> = coq.split_whitespace().collect();
    for name in cited {
        let is_stated = |pair: &[&str]| ["Lemma", "Theorem", "Corollary"].contains(&pair[0]) && pair[1] == name;
        assert!(words.windows(2).any(is_stated), "{name}");
    }
}

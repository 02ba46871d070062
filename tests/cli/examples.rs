//! The shipped problem files, and the one in the reference.

use tubecert::Problem;

use crate::support::shipped;

#[test]
fn every_example_loads() {
    let mut pending = vec![shipped("examples")];
    let mut loaded = 0;
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "toml") {
            Problem::load(&path).unwrap_or_else(|error| panic!("{error}"));
            loaded += 1;
        }
    }
    assert!(loaded >= 28, "{loaded}");
}

#[test]
fn the_reference_opens_with_a_whole_problem() {
    let page = std::fs::read_to_string(shipped("docs/problem-file.md")).unwrap();
    let text = page.split("```toml").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(Problem::parse(text).unwrap_or_else(|error| panic!("{error}")).states(), ["air", "wall"]);
}

//! The shipped problem files.

use std::path::Path;

#[test]
fn every_example_loads() {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")];
    let mut loaded = 0;
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "toml") {
            tubecert::Problem::load(&path).unwrap_or_else(|error| panic!("{error}"));
            loaded += 1;
        }
    }
    assert!(loaded >= 28, "{loaded}");
}

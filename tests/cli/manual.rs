//! Runs the commands in the manual, and compares what they print with what it shows.
//!
//! A `toml` block whose first line is `# NAME.toml` is saved under that name. In a `console` block, each
//! line after `$ ` is a command, and the lines below it are its output, in which `…` skips any lines.

use std::fs;

use crate::support::{Folder, shipped};

/// The words of a line, and its numbers apart. Hashes count as neither.
fn pieces(line: &str) -> (Vec<&str>, Vec<f64>) {
    let tokens = line.split(|c: char| c.is_whitespace() || "[](),:;".contains(c)).filter(|token| !token.is_empty());
    let tokens = tokens.filter(|token| token.len() < 12 || !token.chars().all(|c| c.is_ascii_hexdigit()));
    let number = |token: &str| token.trim_end_matches('.').parse::<f64>().ok();
    (tokens.clone().filter(|token| number(token).is_none()).collect(), tokens.filter_map(number).collect())
}

/// The search rounds a little differently on each processor, so numbers need only be close.
fn is_like(printed: &str, shown: &str) -> bool {
    let ((words, numbers), (shown_words, shown_numbers)) = (pieces(printed), pieces(shown));
    let mut pairs = numbers.iter().zip(&shown_numbers);
    words == shown_words && numbers.len() == shown_numbers.len() && pairs.all(|(a, b)| (a - b).abs() <= 0.35 * b.abs())
}

fn run_session(folder: &Folder, session: &str) {
    let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
    let arguments = ["tubecert ", "cargo run --release -- "].iter().find_map(|program| command.strip_prefix(program));
    let run = folder.tubecert(arguments.unwrap_or_else(|| panic!("`{command}` is not a tubecert command")));
    let is_refused = shown.starts_with("not certified") || shown.starts_with("rejected");
    let run = run.exits(i32::from(is_refused));
    let (mut printed, mut may_skip) = (run.out.lines(), false);
    for line in shown.lines() {
        if line.trim() != "…" {
            let is_found = printed.by_ref().take(if may_skip { usize::MAX } else { 1 }).any(|next| is_like(next, line));
            assert!(is_found, "`{command}` does not print\n{line}\nbut\n{}", run.out);
        }
        may_skip = line.trim() == "…";
    }
}

/// Runs a page in a folder that has the examples, and counts its commands.
fn run_page(page: &str) -> usize {
    let folder = Folder::new();
    for part in ["examples", "examples/refuse", "examples/stretch", "examples/tolerances"] {
        for path in shipped(part).read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
            folder.write(&format!("{part}/{}", path.file_name().unwrap().display()), fs::read(&path).unwrap());
        }
    }
    let (text, mut commands) = (fs::read_to_string(shipped(page)).unwrap(), 0);
    for block in text.split("```").skip(1).step_by(2) {
        if let Some((name, problem)) = block.strip_prefix("toml\n# ").and_then(|rest| rest.split_once('\n')) {
            folder.write(name, problem);
        } else if let Some(sessions) = block.strip_prefix("console") {
            commands += sessions.split("\n$ ").skip(1).map(|session| run_session(&folder, session)).count();
        }
    }
    commands
}

#[test]
fn the_readme_runs() {
    assert!(run_page("README.md") >= 2);
}

#[test]
fn the_tutorial_runs() {
    assert!(run_page("docs/tutorial.md") >= 6);
}

#[test]
fn the_pages_on_failures_and_on_the_paper_run() {
    assert!(run_page("docs/failures.md") >= 2 && run_page("docs/paper.md") >= 3);
}

#[test]
fn the_recipes_run() {
    assert_eq!(run_page("docs/recipes.md"), 5);
}

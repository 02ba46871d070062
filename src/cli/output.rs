//! Standard output and standard error.
//!
//! Nothing printed here can steer a terminal. Line breaks are kept, so text from a file, or a file's
//! name, first goes through [`printable`] or [`shown`], and then cannot forge a line either.

use std::ffi::OsStr;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::exit::Error;
use crate::input::text::is_unprintable;
pub use crate::input::text::printable;

/// A path, fit to print.
pub fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Prints a result, and a line break. If the reader has gone, the command still ends as it would have.
pub fn print(text: &str) -> Result<(), Error> {
    emit(&harmless(text))
}

/// Prints a verdict and the rest of its text. The verdict is green or red on a terminal.
pub fn print_verdict(verdict: &str, is_good: bool, rest: &str) -> Result<(), Error> {
    emit(&format!("{}{}", coloured(verdict, is_good, &io::stdout()), harmless(rest)))
}

/// Prints JSON on one line.
pub fn print_json(value: &serde_json::Value) -> Result<(), Error> {
    let mut line = String::new();
    for c in value.to_string().chars() {
        if is_unprintable(c) { line.push_str(&format!("\\u{:04x}", u32::from(c))) } else { line.push(c) }
    }
    emit(&line)
}

/// Prints progress or a remark on standard error.
pub fn note(text: &str) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{}", harmless(text));
}

/// Prints an error on standard error.
pub fn error(text: &str) {
    let _ = writeln!(io::stderr(), "{}: {}", coloured("error", false, &io::stderr()), harmless(text));
}

fn emit(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

fn harmless(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

fn coloured(word: &str, is_good: bool, stream: &impl IsTerminal) -> String {
    let colour = if is_good { 32 } else { 31 };
    let [term, no_color] = ["TERM", "NO_COLOR"].map(|name| std::env::var_os(name).unwrap_or_default());
    if stream.is_terminal() && takes_colour(&term, &no_color) {
        format!("\x1b[1;{colour}m{word}\x1b[0m")
    } else {
        word.to_owned()
    }
}

/// Whether a terminal gets colour, given the values of `TERM` and `NO_COLOR`.
fn takes_colour(term: &OsStr, no_color: &OsStr) -> bool {
    no_color.is_empty() && !term.is_empty() && term != "dumb"
}

#[cfg(test)]
mod tests {
    use super::takes_colour;

    #[test]
    fn colour_can_be_declined() {
        for (term, no_color, expected) in
            [("xterm", "", true), ("xterm", "1", false), ("xterm", "0", false), ("dumb", "", false), ("", "", false)]
        {
            assert_eq!(takes_colour(term.as_ref(), no_color.as_ref()), expected, "{term} {no_color}");
        }
    }
}

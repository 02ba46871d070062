//! Mends what people type or paste where TOML is stricter than they are, and explains the rest.

use toml_edit::TomlError;

use super::error::Mistake;
use super::spelling::{is_invisible, plain_character};

/// A text in which, outside strings and comments, names in any script are quoted, and pasted signs,
/// spaces and quotation marks are the plain ones.
pub(super) struct Repaired {
    pub text: String,
    /// An offset in `text` and the same place in the original, after each change of length.
    shifts: Vec<(usize, usize)>,
}

impl Repaired {
    pub fn new(original: &str) -> Self {
        let mut repaired = Self { text: String::with_capacity(original.len()), shifts: vec![(0, 0)] };
        let mut rest = original;
        while let Some(first) = rest.chars().next() {
            let before = repaired.text.len();
            let length = mend(first, rest, &mut repaired.text);
            rest = &rest[length..];
            if repaired.text.len() - before != length {
                repaired.shifts.push((repaired.text.len(), original.len() - rest.len()));
            }
        }
        repaired
    }

    /// The offset in the original of an offset in the repaired text.
    pub fn original(&self, offset: usize) -> usize {
        let (here, there) = self.shifts[self.shifts.partition_point(|&(here, _)| here <= offset) - 1];
        there + (offset - here)
    }
}

/// Writes the first piece of `rest` to `out`, and gives the bytes that it took.
fn mend(first: char, rest: &str, out: &mut String) -> usize {
    let until = |ends: &dyn Fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
    let length = match first {
        '#' => until(&|c| c == '\n'),
        '"' | '\'' => string_length(first, rest),
        '“' | '”' | '„' | '‘' | '’' => {
            let inside = &rest[first.len_utf8()..];
            let closers = if matches!(first, '‘' | '’') { "‘’'\n" } else { "“”\"\n" };
            match inside.char_indices().find(|&(_, c)| closers.contains(c)) {
                Some((end, closer)) if closer != '\n' => {
                    out.extend(["\"", &inside[..end], "\""]);
                    return first.len_utf8() + end + closer.len_utf8();
                }
                _ => until(&|c| c == '\n'),
            }
        }
        _ if first.is_alphanumeric() || first == '_' => {
            let word = &rest[..until(&|c| !c.is_alphanumeric() && c != '_')];
            let quote = if word.is_ascii() { "" } else { "\"" };
            out.extend([quote, word, quote]);
            return word.len();
        }
        _ => {
            match first {
                '\n' | '\t' => out.push(first),
                '∞' => out.push_str("inf"),
                _ if first.is_whitespace() => out.push(' '),
                _ if is_invisible(first) => {}
                _ => out.push(plain_character(first)),
            }
            return first.len_utf8();
        }
    };
    out.push_str(&rest[..length]);
    length
}

/// The bytes of the TOML string that `rest` starts with, or of all that an unclosed one takes in.
fn string_length(quote: char, rest: &str) -> usize {
    let (bytes, quote) = (rest.as_bytes(), quote as u8);
    let is_long = bytes.starts_with(&[quote; 3]);
    let fence = &bytes[..if is_long { 3 } else { 1 }];
    let mut at = fence.len();
    while at < bytes.len() && (is_long || bytes[at] != b'\n') {
        if bytes[at..].starts_with(fence) {
            // Up to two quotation marks just before the end of a long string belong to it.
            return at
                + bytes[at..].iter().take(if is_long { 5 } else { 1 }).take_while(|&&byte| byte == quote).count();
        }
        at += if bytes[at] == b'\\' && quote == b'"' { 2 } else { 1 };
    }
    at.min(bytes.len())
}

/// A TOML syntax error, with advice if its line shows a common slip.
pub(super) fn explain(error: &TomlError, source: &str) -> Mistake {
    let mistake = Mistake::new(error.span(), error.message().trim().replace('\n', ": "));
    let Some((before, after)) = error.span().and_then(|span| source.split_at_checked(span.start)) else {
        return mistake;
    };
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    let line = source[line_start..before.len() + after.find(['\n', '#']).unwrap_or(after.len())].trim_end();
    let (key, value) = line.split_once('=').unwrap_or(("", line));
    let comma = (value.as_bytes().windows(3))
        .position(|three| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit());
    let is_bare_point = |word: &str| word.parse::<f64>().is_ok() && (word.starts_with('.') || word.ends_with('.'));
    if source.trim_start().starts_with('{') {
        mistake.help("this looks like JSON, and a problem file is TOML; to verify a certificate, use `tubecert check`")
    } else if error.message().contains("duplicate") {
        mistake.help("a key or a table can be given only once")
    } else if key.trim_end().ends_with(['\'', '′']) && key.matches('\'').count() < 2 || key.contains("/d") {
        mistake.help("the key is the state's name alone, as in x = \"-x\"")
    } else if let Some(digit) = comma.filter(|_| !value.contains(['[', '"', '\'']) && !key.is_empty()) {
        let at = line_start + line.len() - value.len() + digit + 1;
        Mistake::new(Some(at..at + 1), "a number cannot hold a comma").help("write decimals with a point, as in 0.5")
    } else if value.split([' ', ',', '[', ']', '{', '}', '-', '+']).any(is_bare_point) {
        mistake.help("write a digit on both sides of the point, as in 0.5 or 2.0")
    } else if !key.is_empty() && !value.contains(['"', '\'']) && value.contains(['*', '/', '^', '(', '+']) {
        mistake.help("put an expression in quotes, as in \"2*pi/3\"")
    } else {
        mistake
    }
}

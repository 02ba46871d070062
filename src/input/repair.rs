//! Mends what people type or paste where TOML is stricter than they are.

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
    /// Fails if anything but a comment could not be decoded.
    pub fn new(original: &str) -> Result<Self, Mistake> {
        let mut repaired = Self { text: String::with_capacity(original.len()), shifts: vec![(0, 0)] };
        let mut rest = original;
        while let Some(first) = rest.chars().next() {
            let before = repaired.text.len();
            let length = mend(first, rest, &mut repaired.text);
            if let Some(lost) = rest[..length].find(char::REPLACEMENT_CHARACTER).filter(|_| first != '#') {
                let at = original.len() - rest.len() + lost;
                let mistake = Mistake::new(Some(at..at), "this text is in an unknown encoding");
                return Err(mistake.help("save the file as UTF-8"));
            }
            rest = &rest[length..];
            if repaired.text.len() - before != length {
                repaired.shifts.push((repaired.text.len(), original.len() - rest.len()));
            }
        }
        Ok(repaired)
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

//! Splits an expression into tokens.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// Digits and points, with any exponent. It may still be malformed.
    Number(&'a str),
    Name(&'a str),
    /// Any other character. `**` is given as `^`.
    Symbol(char),
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether an expression can refer to something by this name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let mantissa = run(text, |c| c.is_ascii_digit() || c == '.');
    let Some(signed) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let exponent = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match run(exponent, |c| c.is_ascii_digit()) {
        0 => mantissa,
        digits => text.len() - exponent.len() + digits,
    }
}

/// The tokens of `text`, with their bytes.
pub fn tokens(text: &str) -> Vec<(Token<'_>, Range<usize>)> {
    let mut found = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, length) = if first.is_ascii_digit() || first == '.' {
            let length = number_length(rest);
            (Token::Number(&rest[..length]), length)
        } else if starts_name(first) {
            let length = run(rest, continues_name);
            (Token::Name(&rest[..length]), length)
        } else if rest.starts_with("**") {
            (Token::Symbol('^'), 2)
        } else {
            (Token::Symbol(first), first.len_utf8())
        };
        let start = text.len() - rest.len();
        found.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    found
}

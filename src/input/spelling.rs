//! One spelling for each expression, so that layout never makes two problems differ.

use std::ops::Range;

use crate::arith::decimal::Decimal;
use crate::problem::{Token, tokens};

/// The character that `c` is a typographer's form of, or looks just like.
pub(super) fn plain_character(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' | '‒' => '-',
        '×' | '·' | '⋅' | '∙' | '∗' => '*',
        '÷' | '∕' | '⁄' => '/',
        // The micro, ohm, kelvin, ångström and increment signs.
        '\u{b5}' => 'μ',
        '\u{2126}' => 'Ω',
        '\u{212a}' => 'K',
        '\u{212b}' => 'Å',
        '\u{2206}' => 'Δ',
        // Full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        _ => c,
    }
}

/// Whether `c` is one of the marks without width that come along with pasted text.
pub(super) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

fn lowered_superscript(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find_map(|(raised, plain)| (raised == c).then_some(plain))
}

/// A declared name, as expressions spell it.
pub(crate) fn name(written: &str) -> String {
    let name: String = written.trim().chars().filter(|&c| !is_invisible(c)).map(plain_character).collect();
    if name == "π" { "pi".into() } else { name }
}

/// The text in plain characters, and the offset in `written` of each of its bytes and of its end.
fn plain(written: &str) -> (String, Vec<usize>) {
    let (mut text, mut origins) = (String::new(), Vec::new());
    let mut was_raised = false;
    for (at, c) in written.char_indices().filter(|&(_, c)| !is_invisible(c)) {
        let lowered = if c.is_ascii() { None } else { lowered_superscript(c) };
        match (was_raised, lowered) {
            (false, Some(_)) => text.push('^'),
            (true, None) => text.push(' '),
            _ => {}
        }
        was_raised = lowered.is_some();
        text.push(lowered.unwrap_or_else(|| plain_character(c)));
        origins.resize(text.len(), at);
    }
    origins.push(written.len());
    (text, origins)
}

/// An expression in its one spelling: numbers as `Decimal` prints them, no unary `+`, and spaces
/// around a binary `+` or `-` alone. It has the same value, or the same mistake, as what was written.
pub(super) struct Spelt {
    pub text: String,
    /// The bytes of each token in `text`, and in what was written.
    pieces: Vec<(Range<usize>, Range<usize>)>,
}

impl Spelt {
    pub fn new(written: &str) -> Self {
        let (plain, origins) = plain(written);
        let mut spelt = Self { text: String::new(), pieces: Vec::new() };
        let (mut follows_operand, mut follows_sum) = (false, false);
        for (token, span) in tokens(&plain) {
            let word = match token {
                Token::Symbol('+') if !follows_operand => continue,
                Token::Symbol(symbol) => symbol.to_string(),
                Token::Name(text) => name(text),
                Token::Number(text) => Decimal::parse(text).map_or_else(|| text.to_owned(), |value| value.to_string()),
            };
            let is_sum = follows_operand && matches!(token, Token::Symbol('+' | '-'));
            let is_word = !matches!(token, Token::Symbol(_));
            let would_join = (follows_operand && is_word) || (word == "*" && spelt.text.ends_with('*'));
            if is_sum || follows_sum || would_join {
                spelt.text.push(' ');
            }
            let start = spelt.text.len();
            spelt.text.push_str(&word);
            spelt.pieces.push((start..spelt.text.len(), origins[span.start]..origins[span.end]));
            (follows_operand, follows_sum) = (is_word || word == ")", is_sum);
        }
        if spelt.text == "-0" {
            return Self::new("0");
        }
        spelt
    }

    /// The bytes as written of some bytes of `text`. Past the last token, that is the end.
    pub fn written(&self, span: &Range<usize>) -> Range<usize> {
        let mut inside = self.pieces.iter().filter(|(here, _)| span.start < here.end && here.start < span.end);
        let end = self.pieces.last().map_or(0, |(_, there)| there.end);
        let first = inside.next().map_or(end..end, |(_, there)| there.clone());
        first.start..inside.next_back().map_or(first.end, |(_, there)| there.end)
    }
}

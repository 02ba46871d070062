//! Mistakes in a problem file, shown with the line and a caret.

use std::ops::Range;
use std::path::Path;
use std::{fmt, io};

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Chars, Config};

use super::text::{is_unprintable, printable, shortened};

/// Why a problem could not be read.
///
/// It displays as a compiler's diagnostic does: the cause, the file and line, a caret, and any advice.
/// Control characters from the file are never in it.
#[derive(Clone, Debug)]
pub struct ProblemError {
    message: String,
    line: Option<usize>,
    shown: String,
}

impl ProblemError {
    /// The cause alone, on one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line at fault, counted from 1, if one is.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub(super) fn plain(message: &str) -> Self {
        let message = printable(message);
        Self { shown: message.clone(), message, line: None }
    }

    pub(super) fn unreadable(path: &Path, error: &io::Error) -> Self {
        Self::plain(&format!("cannot read {}: {error}", path.display()))
    }
}

impl fmt::Display for ProblemError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.shown)
    }
}

impl std::error::Error for ProblemError {}

/// A mistake in the text being read.
#[derive(Debug)]
pub(super) struct Mistake {
    pub message: String,
    pub span: Option<Range<usize>>,
    pub help: Option<String>,
    /// The finished error, if the mistake is in another file.
    pub elsewhere: Option<Box<ProblemError>>,
}

impl From<ProblemError> for Mistake {
    fn from(error: ProblemError) -> Self {
        Self { elsewhere: Some(Box::new(error)), ..Self::new(None, "") }
    }
}

impl Mistake {
    pub fn new(span: Option<Range<usize>>, message: impl Into<String>) -> Self {
        Self { message: message.into(), span, help: None, elsewhere: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the one of `known` that `word` may be a misspelling of.
    pub fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(word, known) {
            Some(nearest) => self.help(format!("did you mean `{nearest}`?")),
            None => self,
        }
    }

    /// The error, for a mistake in `text`.
    pub fn shown_in(self, path: Option<&Path>, text: &str) -> ProblemError {
        if let Some(error) = self.elsewhere {
            return *error;
        }
        let name = path.map_or("problem".into(), |path| printable(&path.to_string_lossy()));
        let message = printable(&shortened(&self.message, 400));
        let help = self.help.map(|help| format!("help: {}", printable(&shortened(&help, 400))));
        let Some(span) = self.span else {
            let shown = format!("{name}: {message}{}", help.map_or(String::new(), |help| format!("\n  = {help}")));
            return ProblemError { message, line: None, shown };
        };
        let excerpt = Excerpt::new(name, text, span);
        let diagnostic = Diagnostic::error()
            .with_message(&message)
            .with_label(Label::primary((), excerpt.span.clone()))
            .with_notes_iter(help);
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        let shown = term::emit_into_string(&config, &excerpt, &diagnostic).unwrap_or_else(|_| message.clone());
        ProblemError { message, line: Some(excerpt.line), shown: shown.trim_start_matches("error: ").trim_end().into() }
    }
}

/// The one of `known` that `word` may be a misspelling of.
pub(super) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = shortened(word, 64).to_lowercase();
    let length = word.chars().count();
    let distances = (known.into_iter().filter(|known| known.len() <= 2 * word.len() + 8))
        .map(|known| (strsim::damerau_levenshtein(&word, &known.to_lowercase()), known));
    let (distance, nearest) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance < length && distance <= length.div_ceil(3)).then_some(nearest)
}

/// The line that a span starts on, made printable and cut to a width that can be read.
struct Excerpt {
    name: String,
    text: String,
    span: Range<usize>,
    line: usize,
    column: usize,
}

impl Excerpt {
    /// The most characters shown before the span, in it and after it.
    const REACH: usize = 100;

    fn new(name: String, text: &str, span: Range<usize>) -> Self {
        let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let start = boundary(span.start.min(text.trim_end_matches('\n').len()));
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let end = boundary(span.end).clamp(start, line_end);
        let clean = |part: &str| part.replace('\t', " ").replace(is_unprintable, "\u{fffd}");
        let reversed = |part: &str| part.chars().rev().collect::<String>();
        let before = clean(&reversed(&shortened(&reversed(&text[line_start..start]), Self::REACH)));
        let [inside, after] = [start..end, end..line_end].map(|part| clean(&shortened(&text[part], Self::REACH)));
        Self {
            name,
            span: before.len()..before.len() + inside.len(),
            text: format!("{before}{inside}{after}"),
            line: text[..start].matches('\n').count() + 1,
            column: text[line_start..start].chars().count() + 1,
        }
    }
}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _byte: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _index: usize) -> Result<usize, Error> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _index: usize, _byte: usize) -> Result<usize, Error> {
        Ok(self.column)
    }

    fn line_range(&'a self, (): (), index: usize) -> Result<Range<usize>, Error> {
        if index == 0 { Ok(0..self.text.len()) } else { Err(Error::LineTooLarge { given: index, max: 0 }) }
    }
}

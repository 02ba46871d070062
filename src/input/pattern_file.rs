//! Reads a pattern from a CSV file, as a spreadsheet saves it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::Path;

use super::entry::Entry;
use super::error::{Mistake, nearest};
use super::spelling::{self, Spelt};
use super::{FILE_BYTES, text};
use crate::arith::decimal::Decimal;
use crate::problem::{FUNCTIONS, Input, KINKS, Objective, Statement, Token, limits, tokens};

/// The name given to the column of slot lengths. No input can have it.
pub(super) const DURATION: &str = "slot length";

/// The most cells in a row of headings: the width of a spreadsheet.
const COLUMNS: usize = 16_384;

/// The columns of the file at `path` that hold slot lengths, or an input that the statement uses.
/// The file `may_lack` the inputs that the problem gives in another way.
pub(super) fn read(
    key: &Entry,
    path: &Path,
    statement: &Statement,
    may_lack: impl Fn(&str) -> bool,
) -> Result<Vec<Input>, Mistake> {
    let unreadable = |cause: String| key.mistake(format!("cannot read {}: {cause}", path.display()));
    if path.exists() && !path.is_file() {
        return Err(unreadable("it is not a plain file".into()));
    }
    let bytes = text::read(path, FILE_BYTES).map_err(|error| unreadable(error.to_string()))?;
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(unreadable("it is a workbook".into()).help("save the sheet as CSV"));
    }
    let text = text::normalized(&text::decode(&bytes));
    let wanted: Vec<&str> = undeclared(statement).take(limits::VARIABLES).collect();
    let columns = Sheet::find(&text, &wanted)
        .and_then(|sheet| sheet.columns(wanted.iter().copied().filter(|name| !may_lack(name)).collect()));
    columns.map_err(|mistake| mistake.shown_in(Some(path), &text).into())
}

/// The names that expressions use and nothing declares.
fn undeclared(statement: &Statement) -> impl Iterator<Item = &str> {
    let known: HashSet<&str> = statement.names().chain(FUNCTIONS.map(|(name, _)| name)).chain(["t", "pi"]).collect();
    let objective = match &statement.objective {
        Some(Objective::Maximize(text) | Objective::Minimize(text)) => Some(text),
        _ => None,
    };
    let resets = statement.jumps.iter().flat_map(|jump| &jump.set);
    let named = statement.dynamics.iter().chain(&statement.definitions).chain(resets);
    let tokens: Vec<Token> = (named.map(|named| &named.value).chain(objective))
        .flat_map(|text| tokens(text).into_iter().map(|(token, _)| token).chain([Token::Symbol(';')]))
        .collect();
    // A column may be named `min` or `max`, so those are functions only where they are called.
    let names = tokens.windows(2).filter_map(|pair| match *pair {
        [Token::Name(name), Token::Symbol('(')] if KINKS.iter().any(|(kink, _)| *kink == name) => None,
        [Token::Name(name), _] if !known.contains(name) => Some(name),
        _ => None,
    });
    names.collect::<BTreeSet<_>>().into_iter()
}

struct Row {
    cells: Vec<String>,
    span: Range<usize>,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// The rows of `text` that are not empty, comments, or the fences and rules of Markdown.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let next = move || {
        let start = reader.position().byte() as usize;
        reader.read_record(&mut record).ok().filter(|&is_read| is_read)?;
        let end = reader.position().byte() as usize;
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect();
        Some(Row { cells, span: end - text.get(start..end)?.trim_start_matches('\n').len()..end })
    };
    let is_rule = |cell: &String| cell.is_empty() || (cell.contains("---") && cell.chars().all(|c| "-:".contains(c)));
    let is_comment = move |row: &Row| {
        ["# ", "```"].iter().any(|mark| row.cells[0].starts_with(mark))
            || (delimiter == b'|' && row.cells.iter().all(is_rule))
    };
    std::iter::from_fn(next).filter(move |row| row.cells.iter().any(|cell| !cell.is_empty()) && !is_comment(row))
}

/// A heading without its unit.
fn name_in(heading: &str) -> String {
    spelling::name(heading.split(['(', '[', '（', '［', '【']).next().unwrap_or(""))
}

/// The input that a heading such as `Sf` or `Sf (g/L)` stands for. Case matters only between inputs.
fn input_of<'a>(heading: &str, wanted: &[&'a str]) -> Option<&'a str> {
    let name = name_in(heading);
    let exact = wanted.iter().find(|input| **input == name);
    let is_duration = ["duration", "durations"].iter().any(|word| name.eq_ignore_ascii_case(word));
    let lowered: Vec<char> = name.chars().flat_map(char::to_lowercase).collect();
    let mut alike =
        wanted.iter().filter(|input| input.chars().flat_map(char::to_lowercase).eq(lowered.iter().copied()));
    let only_alike = alike.next().filter(|_| alike.next().is_none());
    exact.or(only_alike).copied().or(is_duration.then_some(DURATION))
}

/// A table of values under a row of headings.
struct Sheet<'a> {
    text: &'a str,
    headings: Row,
    /// The input in each column, if any.
    inputs: Vec<Option<&'a str>>,
    rows: Vec<Row>,
}

impl<'a> Sheet<'a> {
    /// Finds the headings: the first row, and the delimiter, that name the most inputs. Titles may come first.
    fn find(text: &'a str, wanted: &[&'a str]) -> Result<Self, Mistake> {
        let inputs = |row: &Row| {
            // With an input `S`, a column `s` is another quantity if there is a column `S` too.
            let names: HashSet<String> = row.cells.iter().map(|cell| name_in(cell)).collect();
            let is_meant = |cell: &str, input: &str| name_in(cell) == input || !names.contains(input);
            row.cells
                .iter()
                .map(|cell| input_of(cell, wanted).filter(|input| is_meant(cell, input)))
                .collect::<Vec<_>>()
        };
        let candidates = [b',', b'|', b'\t', b';'].into_iter().flat_map(|delimiter| {
            rows(text, delimiter)
                .take(50)
                .enumerate()
                .filter(|(_, row)| row.cells.len() <= COLUMNS)
                .map(move |(position, row)| (delimiter, position, row))
        });
        // A lone heading fits every delimiter. The last one wins, and leaves decimal commas whole.
        let best = candidates.max_by_key(|(_, _, row)| (inputs(row).iter().flatten().count(), Reverse(row.span.start)));
        match best.filter(|(_, _, row)| inputs(row).iter().any(Option::is_some)) {
            Some((delimiter, position, headings)) => {
                let is_values = |row: &Row| {
                    row.cells.len() == headings.cells.len() && row.cells.iter().all(|cell| number(cell).is_some())
                };
                if let Some(stray) = rows(text, delimiter).take(position).find(is_values) {
                    let mistake = Mistake::new(Some(stray.span), "this row of values is above the headings");
                    return Err(mistake.help("move it under them, or start a remark with `# `"));
                }
                let rows = rows(text, delimiter).skip(position + 1).collect();
                Ok(Self { text, inputs: inputs(&headings), headings, rows })
            }
            None if wanted.is_empty() => Err(Mistake::new(None, "the equations have no input for this file to give")),
            None => Err(Mistake::new(Some(0..text.len()), "no column is headed by the name of an input").help(
                format!("start with a row of headings, such as {}, and then a row for each slot", wanted.join(",")),
            )),
        }
    }

    fn mistake(&self, row: &Row, column: usize, message: impl Into<String>) -> Mistake {
        let line = &self.text[row.span.clone()];
        let mut span = 0..0;
        for cell in row.cells.iter().take(column + 1) {
            let start = span.end + line[span.end..].find(cell.as_str()).unwrap_or(0);
            span = start..if line[start..].starts_with(cell.as_str()) { start + cell.len() } else { start };
        }
        Mistake::new(Some(row.span.start + span.start..row.span.start + span.end), message)
    }

    fn columns(&self, needed: Vec<&str>) -> Result<Vec<Input>, Mistake> {
        let missing = || needed.iter().copied().filter(|name| !self.inputs.contains(&Some(name)));
        for column in (0..self.inputs.len().min(1000)).filter(|&column| self.inputs[column].is_none()) {
            let heading = self.headings.cell(column);
            if let Some(input) = nearest(heading, missing()) {
                let mistake = self.mistake(&self.headings, column, format!("the equations have no input `{heading}`"));
                return Err(mistake.help(format!("did you mean `{input}`?")));
            }
        }
        let width = self.headings.cells.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1);
        if self.rows.is_empty() {
            let mistake = self.mistake(&self.headings, 0, "there is no row of values under the headings");
            return Err(mistake.help("give each input a column, and each slot a row"));
        }
        for row in &self.rows {
            if let Some(extra) = (width..row.cells.len()).find(|&column| !row.cells[column].is_empty()) {
                let mistake = self.mistake(row, extra, "this row has more cells than there are headings");
                return Err(mistake.help("if that is a decimal comma, write a point, or part the cells with `;`"));
            }
            if row.cells == self.headings.cells {
                return Err(self
                    .mistake(row, 0, "the headings are given again here")
                    .help("keep one table in the file"));
            }
            let label = row.cells[0].trim_end_matches(':').to_lowercase();
            if ["total", "totals", "grand total", "sum", "mean", "average"].contains(&label.as_str()) {
                return Err(self.mistake(row, 0, "this row is a summary, and not a slot").help("remove it"));
            }
        }
        if width == 1 {
            self.require_no_gap()?;
        }
        let commas = self.commas();
        let mut columns: Vec<Input> = Vec::new();
        for (column, name) in self.inputs.iter().enumerate().filter_map(|(column, name)| Some((column, (*name)?))) {
            if columns.iter().any(|other| other.name == name) {
                return Err(self.mistake(&self.headings, column, "two columns have this heading"));
            }
            columns.push(Input { name: name.to_owned(), values: self.values(column, commas)? });
        }
        Ok(columns)
    }

    /// In a lone column, an empty cell looks like an empty row. Passing over it would shorten the period.
    fn require_no_gap(&self) -> Result<(), Mistake> {
        for (above, row) in [&self.headings].into_iter().chain(&self.rows).zip(&self.rows) {
            let mut between = self.text[above.span.end..row.span.start].lines();
            if between.any(|line| !line.contains('#')) {
                let mistake = self.mistake(row, 0, "there is an empty cell above this value");
                return Err(mistake.help("give that slot a value, or remove its line"));
            }
        }
        Ok(())
    }

    /// A column's numbers. Expressions are not taken, since a date would pass for one.
    fn values(&self, column: usize, commas: Commas) -> Result<Vec<String>, Mistake> {
        let value = |row: &Row| {
            let cell = row.cell(column);
            let mistake = |message: String| self.mistake(row, column, message);
            if cell.is_empty() {
                return Err(mistake(format!("this row has no value under `{}`", self.headings.cell(column))));
            }
            let help = "write decimals with a point, and no unit or separator between thousands";
            if (may_be_grouped(cell, ',') && commas != Commas::Decimal)
                || (may_be_grouped(cell, '.') && commas != Commas::Absent)
            {
                return Err(mistake(format!("`{cell}` may be a decimal or a number of thousands")).help(help));
            }
            let is_negative = |inside: Option<&str>| inside.and_then(number).is_some();
            let help = if cell.starts_with('#') || ["nan", "na", "n/a", "inf"].contains(&cell.to_lowercase().as_str()) {
                "every slot needs a finite value"
            } else if is_negative(cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')))
                || is_negative(cell.strip_suffix('-'))
            {
                "write a negative number with its sign in front, as in -3"
            } else if row.span == self.rows[0].span && !cell.contains(|c: char| c.is_ascii_digit()) {
                "give a number; a unit goes in the heading, as in feed (g/L)"
            } else {
                help
            };
            number(cell).ok_or_else(|| mistake(format!("`{cell}` is not a number")).help(help))
        };
        self.rows.iter().map(value).collect()
    }

    fn commas(&self) -> Commas {
        let columns: Vec<usize> = (0..self.inputs.len()).filter(|&column| self.inputs[column].is_some()).collect();
        let cells = self.rows.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column)));
        let kind = |cell| if may_be_grouped(cell, ',') { Commas::Unclear } else { Commas::Decimal };
        cells.filter(|cell| cell.contains(',')).map(kind).max().unwrap_or(Commas::Absent)
    }
}

/// What the commas in a sheet's numbers are. `1,250` is unclear, unless another cell is like `2,5`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Commas {
    Absent,
    Unclear,
    Decimal,
}

/// The number in a cell, in its one spelling. A spreadsheet's `TRUE` and `FALSE` are 1 and 0.
fn number(cell: &str) -> Option<String> {
    if let Some(value) = ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)) {
        return Some(value.to_string());
    }
    let text = Spelt::new(&cell.replace(',', ".")).text;
    let value = Decimal::parse(text.strip_prefix('-').unwrap_or(&text))?;
    (value.order().abs() <= limits::DECIMAL_EXPONENT).then_some(text)
}

/// Whether a number such as `12,500` could have `mark` between its thousands.
fn may_be_grouped(cell: &str, mark: char) -> bool {
    let mut groups = cell.trim_start_matches(['-', '−', '+']).split(mark);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0'));
    leads && cell.contains(mark) && groups.all(|group| group.len() == 3 && is_digits(group))
}

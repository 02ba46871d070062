//! Names, units and numbers as a reader sees them. Nothing here is escaped yet.

use crate::arith::decimal::Rounded;
use crate::input::text::{printable, shortened};
use crate::problem::Statement;

/// The text with a space for each run of spaces and line breaks, and with nothing unprintable.
pub fn one_line(text: &str) -> String {
    printable(&text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
}

/// The unit of a name, if the problem gives one. `t` names time.
pub fn unit(statement: &Statement, name: &str) -> Option<String> {
    let given = statement.units.iter().find(|unit| unit.name == name && !unit.unit.trim().is_empty());
    given.map(|unit| shortened(&unit.unit, 20))
}

/// `words`, and in brackets the unit of `name`.
pub fn with_unit(statement: &Statement, words: &str, name: &str) -> String {
    unit(statement, name).map_or_else(|| words.to_owned(), |unit| format!("{words} ({unit})"))
}

/// A name, with its unit.
pub fn label(statement: &Statement, name: &str) -> String {
    with_unit(statement, name, name)
}

/// The problem's name, or else the file's without its endings.
pub fn title(statement: &Statement, file: &str) -> String {
    let stem = [".cert.json", ".json", ".toml"].into_iter().find_map(|ending| file.strip_suffix(ending));
    shortened(statement.name.as_deref().filter(|name| !name.trim().is_empty()).or(stem).unwrap_or(file), 200)
}

/// An estimate, to the nearest of this many digits. A bound is never rounded with this.
pub fn about(value: f64, digits: usize) -> Rounded {
    Rounded(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// A time of the proof, with its unit.
pub fn timed(statement: &Statement, time: Rounded) -> String {
    unit(statement, "t").map_or_else(|| time.to_string(), |unit| format!("{time} {unit}"))
}

/// Such as `1 period` or `3 periods`.
pub fn counted(count: impl Into<u64>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

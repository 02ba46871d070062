//! Writes a pattern into the text of a problem file, and leaves its comments and layout alone.

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, TableLike, Value};

use super::task::plant::bad_request;
use crate::input::name_spelling;
use crate::problem::Control;
use crate::{Failure, Problem};

const LINE_WIDTH: usize = 100;

/// A constant as a TOML number if it is one, and as a string if not.
fn constant(text: &str) -> Value {
    let is_number = |value: &Value| value.is_integer() || value.as_float().is_some_and(f64::is_finite);
    text.parse().ok().filter(is_number).unwrap_or_else(|| text.into())
}

/// A list on one line if it is short, and on several if not.
fn list(texts: &[String]) -> Value {
    let mut list: Array = texts.iter().map(|text| constant(text)).collect();
    list.fmt();
    if list.to_string().len() > LINE_WIDTH - 20 {
        let mut column = LINE_WIDTH;
        for value in list.iter_mut() {
            let width = value.to_string().trim().len() + 2;
            let is_full = column + width > LINE_WIDTH;
            value.decor_mut().set_prefix(if is_full { "\n    " } else { " " });
            column = width + if is_full { 4 } else { column };
        }
        list.set_trailing_comma(true);
        list.set_trailing("\n");
    }
    list.into()
}

/// The comments in some decoration, each as a line.
fn comments<'a>(pieces: impl IntoIterator<Item = Option<&'a toml_edit::RawString>>) -> String {
    let lines = pieces.into_iter().flatten().filter_map(|piece| piece.as_str()).flat_map(str::lines);
    lines.map(str::trim).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect()
}

/// Sets the entry that has this name in any spelling. The comments around and in an old list stay.
fn set(table: &mut dyn TableLike, name: &str, mut value: Value) {
    let key = table.iter().map(|(key, _)| key).find(|key| name_spelling(key) == name).unwrap_or(name).to_owned();
    match table.get_mut(&key) {
        Some(Item::Value(old)) => {
            *value.decor_mut() = old.decor().clone();
            if let (Some(old), Some(new)) = (old.as_array(), value.as_array_mut()) {
                let pieces = old.iter().flat_map(|item| [item.decor().prefix(), item.decor().suffix()]);
                let kept = comments(pieces.chain([Some(old.trailing())]));
                if !kept.is_empty() {
                    new.set_trailing(format!("\n{kept}"));
                }
            }
            *old = value;
        }
        _ => drop(table.insert(name, value.into())),
    }
}

fn edit(problem: &Problem, control: &Control) -> Option<String> {
    let mut document: DocumentMut = problem.source.parse().ok()?;
    let item = document.get_mut("control")?;
    let is_inline = item.is_inline_table();
    let table = item.as_table_like_mut()?;
    // The values of a pattern file move into the problem, which may be written to another folder.
    let sheet = table.get_key_value("pattern_file").map(|(key, item)| {
        comments([key.leaf_decor().prefix(), item.as_value().and_then(|value| value.decor().suffix())])
    });
    table.remove("pattern_file");
    if !table.contains_key("tau") && !table.contains_key("durations") {
        set(table, "durations", list(&control.durations));
    }
    let empty = || {
        let mut dotted = Table::new();
        dotted.set_dotted(true);
        if is_inline { InlineTable::new().into() } else { Item::Table(dotted) }
    };
    let pattern = table.entry("pattern").or_insert_with(empty).as_table_like_mut()?;
    for (input, choices) in control.pattern.iter().zip(&problem.synthesis.as_ref()?.choices) {
        if !choices.is_empty() || !pattern.iter().any(|(key, _)| name_spelling(key) == input.name) {
            set(pattern, &input.name, list(&input.values));
        }
    }
    if let Some(((mut key, _), moved)) = pattern.iter_mut().next().zip(sheet.filter(|moved| !moved.is_empty())) {
        let own = comments([key.leaf_decor().prefix()]);
        key.leaf_decor_mut().set_prefix(format!("{moved}{own}"));
    }
    Some(document.to_string())
}

/// The problem with this control, read back from its new text.
pub fn with_pattern(problem: &Problem, control: &Control) -> Result<Problem, Failure> {
    let unwritable = |cause: &str| bad_request(format!("the pattern cannot be written into the problem: {cause}"), "");
    let text = edit(problem, control).ok_or_else(|| unwritable("[control] is not a table"))?;
    let written = Problem::parse(&text).map_err(|error| unwritable(error.message()))?;
    let is_faithful = written.statement.control.as_ref() == Some(control);
    is_faithful.then_some(written).ok_or_else(|| unwritable("it reads back differently"))
}

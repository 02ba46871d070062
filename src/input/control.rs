//! Reads the slots and the pattern.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::entry::Entry;
use super::error::Mistake;
use super::pattern_file;
use crate::problem::{Control, Input, Statement, limits};

/// The most bytes that the texts of a pattern, or of the allowed values, may come to when written out.
pub(super) const WRITTEN_OUT_BYTES: usize = 8 << 20;

pub(super) struct Plan {
    pub control: Option<Control>,
    pub has_pattern: bool,
    pub pattern_file: Option<PathBuf>,
}

/// Reads `[control]` for the rest of a statement. A pattern file is sought from `folder`.
pub(super) fn read(root: &Entry, statement: &Statement, folder: &Path) -> Result<Plan, Mistake> {
    let Some(table) = root.get("control") else {
        return Ok(Plan { control: None, has_pattern: true, pattern_file: None });
    };
    table.allow(&["tau", "durations", "pattern", "pattern_file", "inputs"])?;
    let mut slots = Slots { counted: None, room: WRITTEN_OUT_BYTES };
    let mut durations = table.get("durations").map(|list| slots.list(&list)).transpose()?;
    let mut pattern = BTreeMap::new();
    for input in table.sorted("pattern")? {
        pattern.insert(input.key.clone(), slots.list(&input)?);
    }
    let mut pattern_file = None;
    if let Some(file) = table.get("pattern_file") {
        let path = folder.join(file.string()?.replace('\\', "/"));
        let is_given =
            |name: &str| pattern.contains_key(name) || table.get("inputs").and_then(|all| all.get(name)).is_some();
        for column in pattern_file::read(&file, &path, statement, is_given)? {
            slots.agree(&file, column.values.len(), "rows")?;
            if column.name != pattern_file::DURATION {
                if pattern.insert(column.name.clone(), column.values).is_some() {
                    return Err(file.mistake(format!("`{}` has values both here and in `pattern`", column.name)));
                }
            } else if durations.replace(column.values).is_some() || table.get("tau").is_some() {
                return Err(file.mistake("the file has a `duration` column, so leave out `tau` and `durations`"));
            }
        }
        pattern_file = Some(path);
    }
    if let Some(count) = root.get("synthesis").and_then(|synthesis| synthesis.get("slots")) {
        slots.agree(&count, count.count(1, limits::SLOTS)?, "slots")?;
    }
    let durations = match (durations, table.get("tau")) {
        (Some(_), Some(tau)) => return Err(tau.key_mistake("give `tau` or `durations`, but not both")),
        (Some(durations), None) => durations,
        (None, _) => slots.repeat(&table.require("tau", "tau = 0.5, or durations = [1, 23]")?)?,
    };
    let mut has_pattern = true;
    for input in table.sorted("inputs")? {
        if !pattern.contains_key(&input.key) {
            has_pattern = false;
            pattern.insert(input.key.clone(), slots.repeat(&first_choice(&input)?)?);
        }
    }
    let pattern = pattern.into_iter().map(|(name, values)| Input { name, values }).collect();
    Ok(Plan { control: Some(Control { durations, pattern }), has_pattern, pattern_file })
}

/// The entry of the first value that an input may take.
pub(super) fn first_choice<'a>(input: &Entry<'a>) -> Result<Entry<'a>, Mistake> {
    if input.is_table() {
        input.allow(&["min", "max", "count"])?;
        return input.require("min", "{ min = 0, max = 1, count = 11 }");
    }
    input.items()?.into_iter().next().ok_or_else(|| input.mistake("an input needs at least one allowed value"))
}

/// The number of slots, on which every list must agree.
struct Slots {
    /// The number, and the key that first gave it.
    counted: Option<(usize, String)>,
    /// The bytes left for repeated values.
    room: usize,
}

impl Slots {
    fn agree(&mut self, entry: &Entry, count: usize, things: &str) -> Result<(), Mistake> {
        let (expected, source) = self.counted.get_or_insert_with(|| (count, entry.key.clone()));
        if count == 0 {
            Err(entry.mistake("there must be at least one slot"))
        } else if count != *expected {
            let mistake = entry.mistake(format!("this gives {count} {things}, but `{source}` has {expected}"));
            Err(mistake.help("every input needs one value for each slot"))
        } else {
            Ok(())
        }
    }

    fn list(&mut self, entry: &Entry) -> Result<Vec<String>, Mistake> {
        let values = entry.expressions()?;
        self.agree(entry, values.len(), "values")?;
        Ok(values)
    }

    /// The entry's value, once for each slot.
    fn repeat(&mut self, entry: &Entry) -> Result<Vec<String>, Mistake> {
        let Some((count, _)) = self.counted else {
            let help = "give a `pattern`, as in pattern.u = [0, 1], or `slots` in [synthesis]";
            return Err(entry.key_mistake("the number of slots is not known").help(help));
        };
        let value = entry.expression()?;
        let room = self.room.checked_sub(count.saturating_mul(value.len() + 3));
        self.room = room.ok_or_else(|| entry.mistake(format!("the pattern is too large, with {count} slots")))?;
        Ok(vec![value; count])
    }
}

//! Reads `[[jump]]`.

use super::entry::Entry;
use super::error::Mistake;
use super::fault::FIXED_TIMES;
use super::statement::state_of;
use crate::problem::{Jump, Named};

const KEYS: [&str; 3] = ["at", "every", "set"];
/// Keys that people try for a time that is uncertain, or that depends on the state.
const UNFIXED_TIMES: [&str; 8] = ["jitter", "window", "tolerance", "when", "if", "guard", "condition", "trigger"];

pub(super) fn read(root: &Entry, dynamics: &[Named]) -> Result<Vec<Jump>, Mistake> {
    let tables = root.get("jump").map_or(Ok(Vec::new()), |jumps| jumps.tables())?;
    tables.iter().map(|table| jump(table, dynamics)).collect()
}

fn jump(table: &Entry, dynamics: &[Named]) -> Result<Jump, Mistake> {
    if let Some(state) =
        dynamics.iter().filter(|state| !KEYS.contains(&&*state.name)).find_map(|state| table.get(&state.name))
    {
        let help = format!("write set.{} = {}", state.key, state.written());
        return Err(state.key_mistake(format!("unknown key `{}`", state.key)).help(help));
    }
    if let Some(key) = UNFIXED_TIMES.iter().find_map(|key| table.get(key)) {
        return Err(key.key_mistake(format!("a jump cannot have `{}`", key.key)).help(FIXED_TIMES));
    }
    table.allow(&KEYS)?;
    let (at, every) = match (table.get("at"), table.get("every")) {
        (Some(_), Some(every)) => return Err(every.key_mistake("give `at` or `every`, but not both")),
        (None, Some(every)) if every.is_list() => {
            return Err(every.mistake("a jump's spacing cannot be a range").help(FIXED_TIMES));
        }
        (None, Some(every)) => (Vec::new(), Some(every.expression()?)),
        (_, None) => (times(&table.require("at", "at = 0, at = [0, 8] or every = 8")?)?, None),
    };
    let example = format!("set.{0} = \"{0} + 1\"", dynamics[0].name);
    table.require("set", &example)?;
    let set = table.sorted("set")?.into_iter().map(|entry| {
        state_of(&entry, dynamics)?;
        Ok(Named { value: entry.expression()?, name: entry.key })
    });
    Ok(Jump { at, every, set: set.collect::<Result<_, Mistake>>()? })
}

fn times(at: &Entry) -> Result<Vec<String>, Mistake> {
    if at.items().is_ok_and(|items| items.iter().any(Entry::is_list)) {
        return Err(at.mistake("a jump's time cannot be a range").help(FIXED_TIMES));
    }
    let times = if at.is_list() { at.expressions()? } else { vec![at.expression()?] };
    if times.is_empty() { Err(at.mistake("`at` needs at least one time")) } else { Ok(times) }
}

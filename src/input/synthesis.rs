//! Reads `control.inputs` and `[synthesis]`.

use super::control::{WRITTEN_OUT_BYTES, first_choice};
use super::entry::Entry;
use super::error::Mistake;
use super::spelling::Spelt;
use super::{Choice, Synthesis, fault, statement};
use crate::problem::{Statement, constants};

/// The most allowed values of one input.
const CHOICES: usize = 100_000;
const GRID_POINTS: usize = 1_000_000;

/// Reads them for a statement that compiles.
pub(super) fn read(root: &Entry, statement: &Statement) -> Result<Option<Synthesis>, Mistake> {
    let inputs = statement.control.as_ref().map_or(&[][..], |control| &control.pattern);
    let allowed = root.get("control").and_then(|control| control.get("inputs"));
    let mut reader = Reader { statement, room: WRITTEN_OUT_BYTES };
    let choices = inputs.iter().map(|input| match allowed.as_ref().and_then(|allowed| allowed.get(&input.name)) {
        Some(entry) => reader.choices(&entry),
        None => Ok(Vec::new()),
    });
    let mut synthesis = Synthesis {
        choices: choices.collect::<Result<_, _>>()?,
        grid: None,
        domain: vec![None; statement.dynamics.len()],
        is_periodic: false,
        averages: Vec::new(),
    };
    if let Some(table) = root.get("synthesis") {
        table.allow(&["slots", "grid", "domain", "horizon", "average"])?;
        synthesis.grid = table.get("grid").map(|grid| grid.count(2, GRID_POINTS)).transpose()?;
        synthesis.is_periodic = table.get("horizon").map_or(Ok(false), |horizon| is_periodic(&horizon))?;
        if let Some(horizon) = table.get("horizon").filter(|_| synthesis.is_periodic && statement.horizon.is_some()) {
            let help = "leave this out, and the objective is taken over the whole run";
            return Err(horizon.mistake("a problem with a `horizon` has no cycle to optimise").help(help));
        }
        for axis in table.sorted("domain")? {
            let ends = reader.ends(&axis, axis.range()?)?;
            if ends[0] == ends[1] {
                return Err(axis.mistake("the domain has no width"));
            }
            synthesis.domain[statement::state_of(&axis, &statement.dynamics)?] = Some(ends);
        }
        let states = statement.dynamics.iter().map(|state| state.name.as_str());
        let known: Vec<&str> = states.chain(inputs.iter().map(|input| input.name.as_str())).collect();
        for average in table.sorted("average")? {
            if !known.contains(&average.key.as_str()) {
                let mistake = average.key_mistake(format!("`{}` is not an input or a state", average.key));
                return Err(mistake.suggest(&average.key, known));
            }
            synthesis.averages.push((average.key.clone(), reader.ends(&average, average.bound()?)?));
        }
    }
    Ok(Some(synthesis).filter(|synthesis| synthesis.choices.iter().any(|choices| !choices.is_empty())))
}

fn is_periodic(horizon: &Entry) -> Result<bool, Mistake> {
    if horizon.expression().is_ok_and(|text| text.parse::<f64>().is_ok()) {
        return Err(horizon
            .mistake("`horizon` here is \"first\" or \"periodic\"")
            .help("the length of a single run goes at the top of the file, above every [table]"));
    }
    match horizon.string()? {
        "first" => Ok(false),
        "periodic" => Ok(true),
        other => Err(horizon.mistake("`horizon` is \"first\" or \"periodic\"").suggest(other, ["first", "periodic"])),
    }
}

struct Reader<'a> {
    statement: &'a Statement,
    /// The bytes left for the texts of evenly spaced values.
    room: usize,
}

impl Reader<'_> {
    /// The values of some constants. A mistake is shown in `entry`.
    fn values(&self, entry: &Entry, texts: &[String]) -> Result<Vec<f64>, Mistake> {
        let values = constants(self.statement, texts)
            .map_err(|fault| fault::advise(entry.mistake(&fault.message), &fault, self.statement))?;
        Ok(values.iter().map(|value| value.middle()).collect())
    }

    fn ends(&self, entry: &Entry, texts: [String; 2]) -> Result<[f64; 2], Mistake> {
        let [low, high] = texts.map(|text| match text.as_str() {
            "inf" => Ok(f64::INFINITY),
            "-inf" => Ok(f64::NEG_INFINITY),
            _ => self.values(entry, &[text]).map(|values| values[0]),
        });
        let (low, high) = (low?, high?);
        if low <= high { Ok([low, high]) } else { Err(entry.mistake("the low end is above the high end")) }
    }

    fn choices(&mut self, input: &Entry) -> Result<Vec<Choice>, Mistake> {
        let first = first_choice(input)?;
        let texts = if input.is_table() { self.spaced(input, first.expression()?)? } else { input.expressions()? };
        if texts.len() > CHOICES {
            return Err(input.mistake(format!("an input can have at most {CHOICES} allowed values")));
        }
        let values = self.values(input, &texts)?;
        // A plain number is read to the nearest float.
        Ok(texts
            .into_iter()
            .zip(values)
            .map(|(text, value)| Choice { value: text.parse().unwrap_or(value), text })
            .collect())
    }

    /// The exact texts of `{ min, max, count }`.
    fn spaced(&mut self, input: &Entry, min: String) -> Result<Vec<String>, Mistake> {
        let example = "{ min = 0, max = 1, count = 11 }";
        let max = input.require("max", example)?.expression()?;
        let count = input.require("count", example)?.count(if min == max { 1 } else { 2 }, CHOICES)?;
        self.ends(input, [min.clone(), max.clone()])?;
        let room = self.room.checked_sub(count.saturating_mul(2 * min.len() + max.len() + 20));
        self.room = room.ok_or_else(|| input.mistake("the inputs have too many allowed values"))?;
        Ok((0..count).map(|k| between(&min, &max, k, count - 1)).collect())
    }
}

/// `min + (max - min) * k / parts` exactly: a decimal if it is a short one, and an expression if not.
fn between(min: &str, max: &str, k: usize, parts: usize) -> String {
    if k == 0 || k == parts {
        return if k == 0 { min } else { max }.to_owned();
    }
    let decimal = |units: i128, places: usize| Spelt::new(&format!("{units}e-{places}")).text;
    let text = match in_common_units(min, max) {
        Some(([low, high], places)) => {
            let (k, parts) = (k as i128, parts as i128);
            let scaled = (low * parts + (high - low) * k) * 10_i128.pow(8);
            if scaled % parts == 0 {
                return decimal(scaled / parts, places + 8);
            }
            let start = if low == 0 { String::new() } else { format!("{min} + ") };
            format!("{start}{}*{k}/{parts}", decimal(high - low, places))
        }
        None => format!("{min} + ({max} - ({min}))*{k}/{parts}"),
    };
    Spelt::new(&text).text
}

/// Two plain decimals as whole numbers of units of `10^-places`, if those are below `2^63`.
fn in_common_units(a: &str, b: &str) -> Option<([i128; 2], usize)> {
    let [a, b] = [a, b].map(|text| text.split_once('.').unwrap_or((text, "")));
    let places = a.1.len().max(b.1.len());
    let units = |(whole, fraction): (&str, &str)| format!("{whole}{fraction:0<places$}").parse::<i64>().ok();
    Some(([units(a)?.into(), units(b)?.into()], places))
}

#[cfg(test)]
mod tests {
    use super::between;

    #[test]
    fn evenly_spaced_values_are_exact() {
        assert_eq!(between("28.7", "40", 5, 299), "28.7 + 11.3*5/299");
        assert_eq!(between("28.7", "40", 299, 299), "40");
        assert_eq!(between("-0.5", "1", 1, 8), "-0.3125");
        assert_eq!(between("-1", "1", 1, 2), "0");
        assert_eq!(between("0", "1", 1, 3), "1*1/3");
        assert_eq!(between("a - 1", "2*a", 1, 3), "a - 1 + (2*a - (a - 1))*1/3");
        assert_eq!(between("1e-9", "2.5e-9", 1, 2), "1e-9 + (2.5e-9 - (1e-9))*1/2");
    }
}

//! The entries of a TOML document, each of which knows its place in the file.

use std::ops::Range;

use toml_edit::{ArrayOfTables, Document, Item, TableLike, Value};

use super::error::Mistake;
use super::spelling::{self, Spelt};

/// A value or a table, however it was laid out.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    /// Its key, spelt as a name. An item of a list has the list's key.
    pub key: String,
    key_span: Option<Range<usize>>,
    span: Option<Range<usize>>,
    value: Option<&'a Value>,
    table: Option<&'a dyn TableLike>,
    tables: Option<&'a ArrayOfTables>,
    source: &'a str,
}

impl<'a> Entry<'a> {
    pub fn root(document: &'a Document<&'a str>) -> Self {
        let table: &dyn TableLike = document.as_table();
        Self {
            key: String::new(),
            key_span: None,
            span: None,
            value: None,
            table: Some(table),
            tables: None,
            source: document.raw(),
        }
    }

    /// A mistake in the value.
    pub fn mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake::new(self.span.clone(), message)
    }

    /// A mistake in the key.
    pub fn key_mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake::new(self.key_span.clone(), message)
    }

    /// A mistake in some bytes of the value's `expression`.
    pub fn mistake_within(&self, span: &Range<usize>, message: impl Into<String>) -> Mistake {
        let narrowed = self.value.and_then(Value::as_str).zip(self.span.as_ref()).and_then(|(text, whole)| {
            // A string with escapes is not found, and is marked whole.
            let start = whole.start + 1 + self.written().get(1..)?.find(text)?;
            let part = Spelt::new(text).written(span);
            Some(start + part.start..start + part.end)
        });
        Mistake::new(narrowed.or(self.span.clone()), message)
    }

    /// The value as it stands in the file.
    pub fn written(&self) -> &'a str {
        self.span.clone().and_then(|span| self.source.get(span)).unwrap_or("")
    }

    pub fn is_list(&self) -> bool {
        self.value.is_some_and(Value::is_array)
    }

    pub fn is_table(&self) -> bool {
        self.table.is_some()
    }

    fn child(&self, key: &str) -> Option<Self> {
        let (key, item): (_, &'a Item) = self.table?.get_key_value(key)?;
        Some(Self {
            key: spelling::name(key.get()),
            key_span: key.span(),
            span: item.as_value().and_then(Value::span).or(key.span()),
            value: item.as_value(),
            table: item.as_table_like(),
            tables: item.as_array_of_tables(),
            source: self.source,
        })
    }

    /// The entry of a table with this key, in any spelling.
    pub fn get(&self, key: &str) -> Option<Self> {
        self.child(key).or_else(|| self.child(self.table?.iter().find(|(other, _)| spelling::name(other) == key)?.0))
    }

    pub fn require(&self, key: &str, example: &str) -> Result<Self, Mistake> {
        let owner = if self.key.is_empty() { "the problem".into() } else { format!("`{}`", self.key) };
        self.get(key)
            .ok_or_else(|| self.key_mistake(format!("{owner} has no `{key}`")).help(format!("for example, {example}")))
    }

    /// The entries of a table, in the order of the file.
    pub fn entries(&self) -> Result<Vec<Self>, Mistake> {
        let table = self.table.ok_or_else(|| {
            let mistake = self.mistake(format!("`{}` must be a table of keys and values", self.key));
            if self.value.is_some() { mistake.help(format!("write {}.NAME = …", self.key)) } else { mistake }
        })?;
        let entries: Vec<Self> = table.iter().filter_map(|(key, _)| self.child(key)).collect();
        let mut seen = std::collections::HashSet::new();
        match entries.iter().find(|entry| !seen.insert(&entry.key)) {
            Some(again) => {
                Err(again.key_mistake(format!("`{}` is given twice, in letters that look alike", again.key)))
            }
            None => Ok(entries),
        }
    }

    /// The entries of the table under `key`, if there is one, in the order of their keys.
    pub fn sorted(&self, key: &str) -> Result<Vec<Self>, Mistake> {
        let mut entries = self.get(key).map_or(Ok(Vec::new()), |table| table.entries())?;
        entries.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(entries)
    }

    /// Requires a table with no keys but these.
    pub fn allow(&self, keys: &[&str]) -> Result<(), Mistake> {
        let Some(unknown) = self.entries()?.into_iter().find(|entry| !keys.contains(&&*entry.key)) else {
            return Ok(());
        };
        let mistake = unknown.key_mistake(format!("unknown key `{}`", unknown.key));
        if ["period", "prove", "horizon", "settle_by", "name", "description"].contains(&&*unknown.key)
            && !keys.contains(&"names")
        {
            return Err(unknown.misplaced());
        }
        let help = match unknown.written() {
            range if unknown.is_list() && keys.contains(&"bounds") => format!("write bounds.{} = {range}", unknown.key),
            _ => format!("the keys here are {}", keys.join(", ")),
        };
        Err(mistake.help(help).suggest(&unknown.key, keys.iter().copied()))
    }

    /// The mistake of a key in a table, where it belongs to the whole problem.
    pub fn misplaced(&self) -> Mistake {
        let help = format!("`{}` goes at the top of the file, above every [table]", self.key);
        self.key_mistake(format!("unknown key `{}`", self.key)).help(help)
    }

    /// The items of a list.
    pub fn items(&self) -> Result<Vec<Self>, Mistake> {
        let list = self.value.and_then(Value::as_array);
        let list = list.ok_or_else(|| self.mistake(format!("`{}` must be a list, in square brackets", self.key)))?;
        Ok(list
            .iter()
            .map(|value| Self { span: value.span(), value: Some(value), table: None, ..self.clone() })
            .collect())
    }

    /// The tables of `[[key]]`, or of a list of tables. A single table stands for a list of one.
    pub fn tables(&self) -> Result<Vec<Self>, Mistake> {
        let with = |table: Option<&'a dyn TableLike>, span: Option<Range<usize>>| Self {
            key_span: span.clone(),
            span,
            value: None,
            table,
            tables: None,
            ..self.clone()
        };
        if let Some(tables) = self.tables {
            return Ok(tables.iter().map(|table| with(Some(table), table.span())).collect());
        }
        if self.is_table() {
            return Ok(vec![self.clone()]);
        }
        let wrong = || self.mistake(format!("`{0}` must be a table, headed [[{0}]]", self.key));
        let list = self.value.and_then(Value::as_array).ok_or_else(wrong)?;
        list.iter().map(|value| Ok(with(Some(value.as_inline_table().ok_or_else(wrong)?), value.span()))).collect()
    }

    pub fn string(&self) -> Result<&'a str, Mistake> {
        self.value.and_then(Value::as_str).ok_or_else(|| self.mistake(format!("`{}` takes text, in quotes", self.key)))
    }

    /// A whole number from `least` to `most`.
    pub fn count(&self, least: usize, most: usize) -> Result<usize, Mistake> {
        let count = self.expression()?.parse().ok().filter(|count| (least..=most).contains(count));
        count.ok_or_else(|| self.mistake(format!("`{}` must be a whole number from {least} to {most}", self.key)))
    }

    /// An expression or a number, which may be `inf` or `-inf`.
    fn extended(&self) -> Result<String, Mistake> {
        match self.value {
            Some(Value::String(text)) => Ok(Spelt::new(&text.value().replace('∞', "inf")).text),
            Some(Value::Integer(whole)) => Ok(Spelt::new(&whole.value().to_string()).text),
            Some(Value::Float(float)) if float.value().is_nan() => Err(self.mistake("NaN is not a number")),
            Some(Value::Float(_)) => Ok(Spelt::new(&self.written().replace('_', "")).text),
            _ => Err(self.mistake(format!("`{}` takes a number, or an expression in quotes", self.key))),
        }
    }

    /// An expression or a finite number, in its one spelling.
    pub fn expression(&self) -> Result<String, Mistake> {
        if self.value.and_then(Value::as_float).is_some_and(f64::is_infinite) {
            return Err(self
                .mistake("this must be finite")
                .help("only `safe`, `target` and `average` bounds take `inf`"));
        }
        self.extended()
    }

    /// A list of expressions.
    pub fn expressions(&self) -> Result<Vec<String>, Mistake> {
        let items = self.items()?;
        if has_decimal_commas(self.written()) {
            return Err(self.mistake("this list seems to have decimal commas").help(DECIMAL_COMMAS));
        }
        items.iter().map(Self::expression).collect()
    }

    fn ends(&self) -> Result<[Self; 2], Mistake> {
        let mistake = self.mistake(format!("`{}` takes a range, [low, high]", self.key));
        let ends = self.items().ok().and_then(|items| items.try_into().ok());
        let has_tight_comma =
            self.written().split(',').skip(1).any(|after| after.starts_with(|c: char| c.is_ascii_digit()));
        ends.ok_or(if has_tight_comma { mistake.help("write decimals with a point, as in 0.5") } else { mistake })
    }

    /// `[low, high]`.
    pub fn range(&self) -> Result<[String; 2], Mistake> {
        let [low, high] = self.ends()?;
        Ok([low.expression()?, high.expression()?])
    }

    /// `[low, high]`, where the ends may be `-inf` and `inf`.
    pub fn bound(&self) -> Result<[String; 2], Mistake> {
        let [low, high] = self.ends()?;
        let ends = [low.extended()?, high.extended()?];
        if ends[0] == "inf" || ends[1] == "-inf" {
            return Err(self.mistake("the low end is above the high end").help("write no bound as [-inf, inf]"));
        }
        Ok(ends)
    }
}

const DECIMAL_COMMAS: &str = "write decimals with a point, as in 0.5; for whole numbers, put a space after every comma";

/// Whether a list reads like `[28,7, 40,5]`: spaces part it into several items, and some of those are
/// two runs of digits around a comma. Switch positions, as in `[0,1, 0,1]`, do not count.
fn has_decimal_commas(list: &str) -> bool {
    let code = list.lines().map(|line| line.split('#').next().unwrap_or(""));
    let words = code.flat_map(str::split_whitespace).map(|word| word.trim_matches(['[', ']', ',', '-', '+']));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let is_decimal = |word: &&str| word.split(',').count() <= 2 && word.chars().all(|c| c.is_ascii_digit() || c == ',');
    let is_telling = |word: &&str| word.contains(',') && word.split(',').any(|part| part != "0" && part != "1");
    words.len() > 1 && words.iter().all(is_decimal) && words.iter().any(is_telling)
}

//! What a verdict proves, in words and in JSON. Every figure is the checker's, rounded outwards.

use serde_json::{Map, Value, json};

use super::output::printable;
use crate::Verdict;
use crate::arith::decimal::Rounded;
use crate::certificate::StateRange;
use crate::input::text::shortened;
use crate::problem::Objective;

/// The figures under their names in `--json`.
pub fn json(verdict: &Verdict) -> Map<String, Value> {
    let figures = verdict.figures();
    let by_name = |ranges: &[StateRange]| ranges.iter().map(|state| (state.name.clone(), json!(state.range))).collect();
    let mut object = Map::new();
    object.insert("rule".into(), verdict.rule().into());
    object.insert("periods".into(), figures.periods.into());
    object.insert("entry_time".into(), figures.entry_time.into());
    object.insert("radius".into(), figures.radius.into());
    object.insert("contraction".into(), figures.contraction.into());
    object.insert("cycle_range".into(), Value::Object(by_name(&figures.cycle_range)));
    object.insert("range".into(), Value::Object(by_name(&figures.range)));
    object.extend(figures.objective.as_ref().map(|objective| ("objective".into(), json!(objective))));
    object
}

/// The main figures, for a verdict line.
pub fn headline(verdict: &Verdict) -> String {
    let (radius, contraction) = (Rounded(verdict.radius()), Rounded(verdict.contraction()));
    format!("radius {radius}, contraction {contraction}, rule {}", verdict.rule())
}

/// What was proved, as indented lines.
pub fn text(verdict: &Verdict) -> String {
    let statement = verdict.statement();
    let mut cases = vec!["every start in the initial set"];
    if statement.disturbance_ball.is_some() || !statement.disturbance_box.is_empty() {
        cases.push("every allowed disturbance");
    }
    if !statement.uncertain.is_empty() {
        cases.push("all parameters in their ranges");
    }
    let last = cases.pop().unwrap_or_default();
    let cases = if cases.is_empty() { last.to_owned() } else { format!("{} and {last}", cases.join(", ")) };
    let lap = match verdict.periods() {
        1 => "period".to_owned(),
        periods => format!("lap of {periods} periods"),
    };
    let [entry, radius, factor] = [verdict.entry_time(), verdict.radius(), verdict.contraction()].map(Rounded);
    let mut lines = vec![
        format!("For {cases}:"),
        format!("from t = {entry} on, the state stays within {radius} of the centre of a periodic tube,"),
        format!("where a limit cycle attracts it: gaps shrink to {factor} of their size, or less, each {lap}."),
    ];
    let figures = verdict.figures();
    let mut table = vec![["state".to_owned(), "always".to_owned(), format!("from t = {entry}")]];
    for (always, later) in figures.range.iter().zip(&figures.cycle_range) {
        table.push([label(verdict, &always.name), range(always.range), range(later.range)]);
    }
    lines.extend(aligned(&table).map(|row| format!("  {row}")));
    for bound in verdict.bounds() {
        let stated = if bound.part == "safe" { &statement.safe } else { &statement.target };
        let stated = stated.iter().find(|stated| stated.name == bound.name).map(|stated| stated.range.join(", "));
        let (part, name, proved) = (bound.part, &bound.name, range(bound.proved));
        lines
            .push(format!("{part}: {name} stays in {proved}, within [{}]", shortened(&stated.unwrap_or_default(), 80)));
    }
    if let (Some(objective), Some(ranges)) = (&statement.objective, &figures.objective) {
        let (first, cycle) = (range(ranges.first_period), range(ranges.cycle));
        lines.push(match objective {
            Objective::Maximize(text) | Objective::Minimize(text) => {
                format!(
                    "objective: the mean of {} is in {first} over the first period, and {cycle} on the cycle",
                    shortened(text, 40)
                )
            }
            Objective::Reach(_) => {
                format!("objective: the distance is in {first} after the first period, and {cycle} on the cycle")
            }
        });
    }
    lines.iter().map(|line| format!("  {}", printable(line))).collect::<Vec<_>>().join("\n")
}

fn range([low, high]: [f64; 2]) -> String {
    format!("[{}, {}]", Rounded(low), Rounded(high))
}

/// A name, with its unit if it has one.
fn label(verdict: &Verdict, name: &str) -> String {
    match verdict.statement().units.iter().find(|unit| unit.name == name) {
        Some(unit) => format!("{name} ({})", printable(&shortened(&unit.unit, 20))),
        None => name.to_owned(),
    }
}

/// The rows of a table, with its columns lined up.
pub fn aligned<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> impl Iterator<Item = String> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(80);
    let widths: [usize; COLUMNS] = std::array::from_fn(width);
    rows.iter().map(move |row| {
        let line: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        line.trim_end().to_owned()
    })
}

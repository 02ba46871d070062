//! What a verdict proves, in words and in JSON. Every figure is the checker's, rounded outwards.

use serde_json::{Map, Value, json};

use super::output::printable;
use crate::arith::decimal::Rounded;
use crate::check::printed::{Precision, Ranges};
use crate::input::text::shortened;
use crate::problem::Objective;
use crate::{Scope, Verdict};

/// The figures under their names in `--json`. One that the claim lacks is `null`.
pub fn json(verdict: &Verdict) -> Map<String, Value> {
    let (figures, states) = (verdict.figures(), verdict.states());
    let Ranges { always, late, objective: [first_period, cycle, horizon], .. } =
        verdict.printed_ranges(Precision::Full);
    let by_state = |ranges: &[[f64; 2]]| states.iter().zip(ranges).map(|(name, ends)| (name, json!(ends))).collect();
    let (always, late): (Value, Value) = (by_state(&always), by_state(&late));
    let gaps: Value = states.iter().map(|name| (name, verdict.gap(name))).collect();
    let number = |time: Option<Rounded>| json!(time.map(|time| time.0));
    let (claim, is_periodic) = match verdict.claim() {
        Scope::Convergence => ("convergence", true),
        Scope::Bounds => ("bounds", true),
        Scope::Horizon => ("horizon", false),
    };
    let always_given = [
        ("claim", json!(claim)),
        ("rule", json!(verdict.rule())),
        ("periods", json!(figures.periods)),
        ("lap", number(verdict.printed_lap(Precision::Full))),
        ("entry_time", number(verdict.printed_entry(Precision::Full))),
        ("target_time", number(verdict.printed_target_time(Precision::Full))),
        ("radius", json!(figures.radius)),
        ("contraction", json!(figures.contraction)),
        ("gap", json!(figures.contraction.map(|_| gaps))),
        ("cycle_range", json!(is_periodic.then_some(&late))),
        ("range", always),
    ];
    let objective = figures.objective.as_ref().map(|_| match horizon {
        Some(whole) => json!({"first_period": null, "cycle": null, "horizon": whole}),
        None => json!({"first_period": first_period, "cycle": cycle}),
    });
    let twins: Vec<_> = verdict.statement().twins().into_iter().map(|twins| twins.0).collect();
    let others = [
        ("final_range", (!is_periodic).then_some(late)),
        ("objective", objective),
        ("look_alikes", (!twins.is_empty()).then(|| json!(twins))),
    ];
    let given = others.into_iter().filter_map(|(key, value)| Some((key, value?)));
    always_given.into_iter().chain(given).map(|(key, value)| (key.to_owned(), value)).collect()
}

/// The main figures, for a verdict line.
pub fn headline(verdict: &Verdict) -> String {
    let claim = match verdict.claim() {
        Scope::Convergence => {
            format!("radius {}, contraction {}", Rounded(verdict.radius()), Rounded(verdict.contraction()))
        }
        Scope::Bounds => "bounds for all time, convergence is not claimed".into(),
        Scope::Horizon => format!("bounds up to t = {}, convergence is not claimed", horizon(verdict)),
    };
    format!("{claim}, rule {}", verdict.rule())
}

/// A line for each pair of names that a reader could take for one. They are few, whatever the file holds.
pub fn warnings(verdict: &Verdict) -> Vec<String> {
    const MOST: usize = 10;
    let twins = verdict.statement().twins();
    let lines = twins.iter().take(MOST).map(|twins| format!("note: {}", shortened(&twins.to_string(), 300)));
    let rest = (twins.len() > MOST).then(|| format!("note: so do {} more pairs", twins.len() - MOST));
    lines.chain(rest).map(|line| printable(&line)).collect()
}

/// What was proved, as indented lines.
pub fn text(verdict: &Verdict) -> String {
    let ranges = verdict.printed_ranges(Precision::Brief);
    let mut lines = vec![format!("For {}:", cases(verdict))];
    lines.extend(claim(verdict));
    lines.extend(table(verdict, &ranges).into_iter().map(|row| format!("  {row}")));
    lines.extend(bounds(verdict, &ranges));
    lines.extend(objective(verdict, &ranges));
    lines.iter().map(|line| format!("  {}", printable(line))).collect::<Vec<_>>().join("\n")
}

fn horizon(verdict: &Verdict) -> String {
    printable(&shortened(&verdict.printed_horizon().unwrap_or_default(), 40))
}

/// When the late ranges hold.
fn late(verdict: &Verdict) -> String {
    match verdict.printed_entry(Precision::Brief) {
        Some(entry) => format!("from t = {entry}"),
        None => format!("at t = {}", horizon(verdict)),
    }
}

/// Whether the problem has a disturbance, and an unknown constant.
fn uncertainty(verdict: &Verdict) -> [bool; 2] {
    let system = verdict.system();
    [system.uncertain.len() > system.constants, system.constants > 0]
}

fn cases(verdict: &Verdict) -> &'static str {
    match uncertainty(verdict) {
        [false, false] => "every start in the initial set",
        [true, false] => "every start in the initial set and every allowed disturbance",
        [false, true] => "every start in the initial set and all parameters in their ranges",
        [true, true] => "every start in the initial set, every allowed disturbance and all parameters in their ranges",
    }
}

fn claim(verdict: &Verdict) -> Vec<String> {
    let lap = match (verdict.system().has_period, verdict.periods(), verdict.printed_lap(Precision::Brief)) {
        (false, _, Some(lap)) => format!("time span of {lap}"),
        (_, 1, _) => "period".into(),
        (_, periods, _) => format!("span of {periods} periods"),
    };
    let (alike, cycle) = match uncertainty(verdict) {
        [false, false] => ("", "They"),
        [true, false] => (" under the same disturbance", "If the disturbance is constant, they"),
        [false, true] => (" with the same parameters", "They"),
        [true, true] => (" with the same parameters and disturbance", "If the disturbance is constant, they"),
    };
    let (radius, factor) = (Rounded(verdict.radius()), Rounded(verdict.contraction()));
    let has_double_jump = verdict.system().segments.iter().any(|segment| segment.jumps.len() > 1);
    let exception = if has_double_jump { ", except between two jumps at one instant" } else { "" };
    match verdict.claim() {
        Scope::Bounds => {
            vec!["the state stays in these ranges for ever. Solutions need not approach one another.".into()]
        }
        Scope::Horizon => {
            vec![format!("up to t = {}, the state stays in these ranges. Nothing later is claimed.", horizon(verdict))]
        }
        Scope::Convergence => vec![
            format!(
                "{} on, the state stays within {radius} of the centre of a periodic tube{exception}.",
                late(verdict)
            ),
            format!("Two solutions{alike} then differ by at most the gap below,"),
            format!("times {factor} for each further {lap}. {cycle} approach one periodic solution."),
        ],
    }
}

fn table(verdict: &Verdict, ranges: &Ranges) -> Vec<String> {
    let always = if verdict.claim() == Scope::Horizon { "throughout" } else { "always" };
    let converges = verdict.claim() == Scope::Convergence;
    let mut rows = vec![["state".into(), always.into(), late(verdict), if converges { "gap" } else { "" }.into()]];
    for (k, name) in verdict.states().iter().enumerate() {
        let gap = converges.then(|| Rounded(verdict.gap(name).unwrap_or(f64::INFINITY)).to_string());
        rows.push([label(verdict, name), range(ranges.always[k]), range(ranges.late[k]), gap.unwrap_or_default()]);
    }
    aligned(&rows).collect()
}

fn bounds(verdict: &Verdict, ranges: &Ranges) -> Vec<String> {
    let statement = verdict.statement();
    let stated = statement.safe.iter().chain(&statement.target).zip(&ranges.bounds).enumerate();
    let lines = stated.map(|(k, (stated, &proved))| {
        let (name, proved, required) = (&stated.name, range(proved), shortened(&stated.range.join(", "), 80));
        match (k < statement.safe.len(), verdict.claim()) {
            (true, _) => format!("safe: {name} stays in {proved}, within [{required}]"),
            (false, Scope::Horizon) => format!("target: {name} ends in {proved}, within [{required}]"),
            (false, _) => format!("target: {name} stays in {proved}, within [{required}], {}", late(verdict)),
        }
    });
    let settled = verdict.printed_target_time(Precision::Brief).map(|time| {
        let deadline =
            statement.settle_by.as_ref().map(|text| format!(", which meets settle_by = {}", shortened(text, 40)));
        format!("The target holds from t = {time} on{}.", deadline.unwrap_or_default())
    });
    lines.chain(settled).collect()
}

fn objective(verdict: &Verdict, ranges: &Ranges) -> Option<String> {
    let [first, cycle, whole] = ranges.objective.map(|ends| ends.map(range));
    let (subject, over, in_the_end) = match verdict.statement().objective.as_ref()? {
        Objective::Maximize(text) | Objective::Minimize(text) => {
            (format!("the mean of {}", shortened(text, 40)), "over", "over the whole run")
        }
        Objective::Reach(_) => ("the distance".into(), "after", "at the horizon"),
    };
    let period = match verdict.system().has_period {
        true => "the first period".into(),
        false => format!("a first time span of {}", Rounded(verdict.system().period.middle())),
    };
    Some(match whole {
        Some(whole) => format!("objective: {subject} is in {whole} {in_the_end}"),
        None => format!("objective: {subject} is in {} {over} {period}, and {} on the cycle", first?, cycle?),
    })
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

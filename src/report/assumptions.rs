//! The problem that was proved, with every expression as the certificate has it.

use super::labels::{about, counted, label, timed, unit};
use super::markup::{element, headed, table};
use crate::Verdict;
use crate::input::text::shortened;
use crate::problem::{Control, Initial, Jump, Named, Ranged, Statement};

/// The most runs of a pattern that are listed.
const RUNS: usize = 500;

/// By name, with `f2` before `f10`.
fn in_order(all: &[Named]) -> impl Iterator<Item = &Named> {
    let mut sorted: Vec<&Named> = all.iter().collect();
    sorted.sort_by_key(|one| (one.name.trim_end_matches(|c: char| c.is_ascii_digit()), one.name.len(), &one.name));
    sorted.into_iter()
}

pub fn equations(statement: &Statement) -> String {
    let row = |left: String, named: &Named| vec![left, "=".into(), named.value.clone()];
    let dynamics = statement.dynamics.iter().map(|state| row(format!("d{}/dt", state.name), state));
    let definitions = in_order(&statement.definitions).map(|named| row(named.name.clone(), named));
    let jumps: String = statement.jumps.iter().map(|one| jump(statement, one)).collect();
    let order = (statement.jumps.len() > 1).then(|| element("p", "Jumps at one time happen in the order above."));
    table("equations", &[], dynamics)
        + &headed("h3", "Jumps", &(jumps + &order.unwrap_or_default()))
        + &headed("h3", "Definitions", &table("equations", &[], definitions))
}

fn jump(statement: &Statement, jump: &Jump) -> String {
    let unit = unit(statement, "t").map(|unit| format!(" {unit}")).unwrap_or_default();
    let repeats = if statement.period.is_some() || statement.control.is_some() { " of each period" } else { "" };
    let when = match &jump.every {
        Some(every) => format!("Every {every}{unit}, from t = 0"),
        None => format!("At t = {}{unit}{repeats}", shortened(&jump.at.join(", "), 2000)),
    };
    let rows = jump.set.iter().map(|named| vec![named.name.clone(), "←".into(), named.value.clone()]);
    element("p", &format!("{when}, from the state just before:")) + &table("equations", &[], rows)
}

pub fn assumptions(verdict: &Verdict) -> String {
    let (statement, system) = (verdict.statement(), verdict.system());
    let with_unit = |name: &str, text: String| unit(statement, name).map_or(text.clone(), |unit| text + " " + &unit);
    let equal = |name: &str, value: &str| with_unit(name, format!("{name} = {value}"));
    let within = |name: &str, [low, high]: &[String; 2]| {
        if low == high { equal(name, low) } else { with_unit(name, format!("{low} ≤ {name} ≤ {high}")) }
    };
    let ranges = |all: &[Ranged]| list(all.iter().map(|one| within(&one.name, &one.range)));
    let noted = |note: &str, markup: String| if markup.is_empty() { markup } else { element("p", note) + &markup };

    let states = system.states.iter();
    let initial = match &statement.initial {
        Initial::Ball(ball) => noted(
            &match ball.radius.as_str() {
                "0" => "The state starts at this point:".into(),
                radius => format!("The state starts within a Euclidean distance of {radius} from this point:"),
            },
            list(states.zip(&ball.center).map(|(name, value)| equal(name, value))),
        ),
        Initial::Box(sides) => noted(
            if sides.iter().all(|[low, high]| low == high) {
                "The state starts at this point:"
            } else {
                "The state starts anywhere in this box:"
            },
            list(states.zip(sides).map(|(name, side)| within(name, side))),
        ),
    };
    let ball = (statement.disturbance_ball.iter())
        .map(|ball| format!("Euclidean length of ({}) ≤ {}", ball.names.join(", "), ball.radius));
    let limits = list(ball.chain(statement.disturbance_box.iter().map(|one| within(&one.name, &one.range))));
    let disturbances = match limits.is_empty() {
        true => element("p", "There are none: the equations are taken to be exact."),
        false => noted("They may vary in any way over time, within these limits:", limits),
    };
    let parts = [
        ("Initial set", initial),
        ("Disturbances", disturbances),
        ("Unknown constants", noted("Each keeps one value for all time, in its range:", ranges(&statement.uncertain))),
        ("Parameters", list(in_order(&statement.parameters).map(|one| equal(&one.name, &one.value)))),
        ("Horizon", horizon(verdict).unwrap_or_default()),
        (if statement.control.is_some() { "Control pattern" } else { "Period" }, timing(statement)),
    ];
    parts.iter().map(|(heading, markup)| headed("h3", heading, markup)).collect()
}

/// Short formulas, set in columns. It is nothing if there are none.
fn list(items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| element("li", &item)).collect();
    if items.is_empty() { items } else { format!("<ul class=\"formulas\">\n{items}</ul>\n") }
}

fn horizon(verdict: &Verdict) -> Option<String> {
    let unit = unit(verdict.statement(), "t").map(|unit| format!(" {unit}")).unwrap_or_default();
    let end = verdict.printed_horizon()?;
    Some(element("p", &format!("The run goes from t = 0 to t = {end}{unit}, and ends before any jump at that time.")))
}

/// The period as the problem has it, whatever the proof took for its own.
fn timing(statement: &Statement) -> String {
    let length = |time: f64| timed(statement, about(time, 9));
    let Some(control) = &statement.control else {
        let Some(text) = &statement.period else { return String::new() };
        let value = crate::input::constant(statement, text).map(length).unwrap_or_default();
        let period = if text.parse::<f64>().is_ok() { value } else { format!("{text}, or about {value}") };
        return element("p", &format!("The period is {period}."));
    };
    let durations = crate::problem::constants(statement, &control.durations).unwrap_or_default();
    let mut edges = vec![0.0];
    durations.iter().for_each(|duration| edges.push(edges[edges.len() - 1] + duration.middle()));
    let (slots, total) = (counted(control.durations.len() as u64, "slot"), length(edges[edges.len() - 1]));
    let until = if statement.horizon.is_some() { "up to the horizon" } else { "for ever" };
    element("p", &format!("The pattern has {slots}, lasts {total}, and repeats {until}."))
        + &pattern(statement, control, &edges)
}

/// A row for each run of slots with the same inputs. `edges` are the times at which slots start and end.
fn pattern(statement: &Statement, control: &Control, edges: &[f64]) -> String {
    let values = |slot: usize| control.pattern.iter().map(move |input| input.values[slot].clone());
    let slots: Vec<usize> = (0..edges.len() - 1).collect();
    let runs = slots.chunk_by(|&a, &b| values(a).eq(values(b))).collect::<Vec<_>>();
    let rows = runs.iter().take(RUNS).map(|run| {
        let slots = if let [first, .., last] = run {
            format!("{}–{}", first + 1, last + 1)
        } else {
            (run[0] + 1).to_string()
        };
        let times = [run[0], run[0] + run.len()].map(|edge| about(edges[edge], 9).to_string());
        [slots].into_iter().chain(times).chain(values(run[0])).collect()
    });
    let inputs: Vec<String> = control.pattern.iter().map(|input| label(statement, &input.name)).collect();
    let headings: Vec<&str> = ["Slots", "From", "To"].into_iter().chain(inputs.iter().map(String::as_str)).collect();
    let rest = (runs.len() > RUNS)
        .then(|| element("p", &format!("The certificate has the other {} rows.", runs.len() - RUNS)));
    table("figures", &headings, rows) + &rest.unwrap_or_default()
}

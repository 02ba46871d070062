//! The problem that was proved, with every expression as the certificate has it.

use super::labels::{about, counted, label, timed, unit};
use super::markup::{element, headed, table};
use crate::problem::{Control, Initial, Named, Ranged, Statement, System};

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
    table("equations", &[], dynamics) + &headed("h3", "Definitions", &table("equations", &[], definitions))
}

pub fn assumptions(statement: &Statement, system: &System) -> String {
    let with_unit = |name: &str, text: String| unit(statement, name).map_or(text.clone(), |unit| text + " " + &unit);
    let within = |name: &str, [low, high]: &[String; 2]| with_unit(name, format!("{low} ≤ {name} ≤ {high}"));
    let equal = |name: &str, value: &str| with_unit(name, format!("{name} = {value}"));
    let ranges = |all: &[Ranged]| list(all.iter().map(|one| within(&one.name, &one.range)));
    let noted = |note: &str, markup: String| if markup.is_empty() { markup } else { element("p", note) + &markup };

    let states = system.states.iter();
    let initial = match &statement.initial {
        Initial::Ball(ball) => noted(
            &format!("The state starts within a Euclidean distance of {} from this point:", ball.radius),
            list(states.zip(&ball.center).map(|(name, value)| equal(name, value))),
        ),
        Initial::Box(sides) => noted(
            "The state starts anywhere in this box:",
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
        (if statement.control.is_some() { "Control pattern" } else { "Period" }, timing(statement, system)),
    ];
    parts.iter().map(|(heading, markup)| headed("h3", heading, markup)).collect()
}

/// Short formulas, set in columns. It is nothing if there are none.
fn list(items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| element("li", &item)).collect();
    if items.is_empty() { items } else { format!("<ul class=\"formulas\">\n{items}</ul>\n") }
}

fn timing(statement: &Statement, system: &System) -> String {
    let length = timed(statement, about(system.period.middle(), 9));
    let Some(control) = &statement.control else {
        let written = statement.period.as_ref().filter(|text| text.parse::<f64>().is_err());
        let length = written.map_or(length.clone(), |text| format!("{text}, or about {length}"));
        return element("p", &format!("The period is {length}. In the equations, t is the time within it."));
    };
    let slots = counted(control.durations.len() as u64, "slot");
    element("p", &format!("The pattern has {slots}, lasts {length}, and repeats for ever."))
        + &pattern(statement, control, system)
}

/// A row for each run of slots with the same inputs, which is a segment of the system.
fn pattern(statement: &Statement, control: &Control, system: &System) -> String {
    let values = |slot: usize| control.pattern.iter().map(move |input| input.values[slot].clone());
    let slots: Vec<usize> = (0..control.durations.len()).collect();
    let runs = slots.chunk_by(|&a, &b| values(a).eq(values(b))).zip(&system.segments);
    let rows = runs.take(RUNS).map(|(run, segment)| {
        let slots = if let [first, .., last] = run {
            format!("{}–{}", first + 1, last + 1)
        } else {
            (run[0] + 1).to_string()
        };
        let times = [segment.start, segment.start + segment.length].map(|time| about(time.middle(), 9).to_string());
        [slots].into_iter().chain(times).chain(values(run[0])).collect()
    });
    let inputs: Vec<String> = control.pattern.iter().map(|input| label(statement, &input.name)).collect();
    let headings: Vec<&str> = ["Slots", "From", "To"].into_iter().chain(inputs.iter().map(String::as_str)).collect();
    let rest = (system.segments.len() > RUNS)
        .then(|| element("p", &format!("The certificate has the other {} rows.", system.segments.len() - RUNS)));
    table("figures", &headings, rows) + &rest.unwrap_or_default()
}

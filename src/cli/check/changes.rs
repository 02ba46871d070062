//! Whether a certificate proves the problem in a file, and what changed if not.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::Problem;
use crate::input::text::{printable, shortened};
use crate::problem::{Initial, Jump, Named, Objective, Prove, Ranged, Statement};

/// The most changes listed.
const LISTED: usize = 12;

/// Succeeds if `proved` is the problem, and otherwise lists the changes from it to the problem.
pub fn compare(proved: &Statement, problem: &Problem) -> Result<(), Vec<String>> {
    let (wanted, mut changes) = with_pattern_of(proved, problem);
    if wanted == *proved && changes.is_empty() {
        return Ok(());
    }
    let (old, new) = (entries(proved), entries(&wanted));
    for key in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
        changes.extend(match (old.get(key), new.get(key)) {
            (Some(old), Some(new)) => difference(old, new).map(|difference| format!("{key}{difference}")),
            (Some(old), None) => Some(format!("{key}: {} was removed", brief(old))),
            (None, new) => new.map(|new| format!("{key}: {} was added", brief(new))),
        });
    }
    if changes.is_empty() {
        changes.push("the same entries are in another order".into());
    }
    if changes.len() > LISTED + 1 {
        let more = changes.split_off(LISTED).len();
        changes.push(format!("and {more} more changes"));
    }
    Err(changes.iter().map(|change| printable(&shortened(change, 300))).collect())
}

/// The problem's statement. If it leaves the pattern to synthesis, each input that synthesis chooses
/// takes its values in `proved`, and any that it may not take is listed.
fn with_pattern_of(proved: &Statement, problem: &Problem) -> (Statement, Vec<String>) {
    let (mut wanted, mut faults) = (problem.statement.clone(), Vec::new());
    let open = problem.synthesis.as_ref().filter(|_| !problem.has_pattern);
    if let (Some(synthesis), Some(control), Some(chosen)) = (open, &mut wanted.control, &proved.control) {
        for (input, choices) in control.pattern.iter_mut().zip(&synthesis.choices) {
            let given = chosen.pattern.iter().find(|given| given.name == input.name);
            let Some(given) = given.filter(|_| !choices.is_empty()) else { continue };
            let allowed: HashSet<&String> = choices.iter().map(|choice| &choice.text).collect();
            if let Some(value) = given.values.iter().find(|value| !allowed.contains(value)) {
                faults.push(format!("control.inputs.{}: the pattern uses {value}, which is not allowed", input.name));
            }
            input.values.clone_from(&given.values);
        }
    }
    (wanted, faults)
}

/// A single text, or a list of them.
enum Entry<'a> {
    One(&'a str),
    Many(Vec<&'a str>),
}

fn many<'a>(texts: impl IntoIterator<Item = &'a String>) -> Entry<'a> {
    Entry::Many(texts.into_iter().map(String::as_str).collect())
}

/// Every part of a statement, under its key in a problem file.
fn entries(statement: &Statement) -> BTreeMap<String, Entry<'_>> {
    fn named<'a>(table: &'a str, list: &'a [Named]) -> impl Iterator<Item = (String, Entry<'a>)> {
        list.iter().map(move |named| (format!("{table}.{}", named.name), Entry::One(&named.value)))
    }
    fn ranged<'a>(table: &'a str, list: &'a [Ranged]) -> impl Iterator<Item = (String, Entry<'a>)> {
        list.iter().map(move |ranged| (format!("{table}.{}", ranged.name), many(&ranged.range)))
    }
    let states = || statement.dynamics.iter().map(|state| &state.name);
    let mut all = BTreeMap::from([("states".to_owned(), many(states()))]);
    let Statement { name, description, period, horizon, settle_by, .. } = statement;
    let labels = [("name", name), ("description", description)];
    for (key, text) in labels.into_iter().chain([("period", period), ("horizon", horizon), ("settle_by", settle_by)]) {
        all.extend(text.as_ref().map(|text| (key.into(), Entry::One(text))));
    }
    all.extend(statement.prove.as_ref().map(|Prove::Bounds| ("prove".into(), Entry::One("\"bounds\""))));
    for (number, Jump { at, every, set }) in (1..).zip(&statement.jumps) {
        let key = |key: &str| format!("jump {number}, {key}");
        all.extend((!at.is_empty()).then(|| (key("at"), many(at))));
        all.extend(every.as_ref().map(|every| (key("every"), Entry::One(every))));
        all.extend(named("set", set).map(|(name, value)| (key(&name), value)));
    }
    all.extend(statement.units.iter().map(|unit| (format!("units.{}", unit.name), Entry::One(&unit.unit))));
    all.extend(named("parameters", &statement.parameters).chain(ranged("parameters", &statement.uncertain)));
    all.extend(named("definitions", &statement.definitions).chain(named("dynamics", &statement.dynamics)));
    all.extend(ranged("disturbance.bounds", &statement.disturbance_box));
    all.extend(ranged("safe", &statement.safe).chain(ranged("target", &statement.target)));
    if let Some(ball) = &statement.disturbance_ball {
        all.insert("disturbance.names".into(), many(&ball.names));
        all.insert("disturbance.radius".into(), Entry::One(&ball.radius));
    }
    match &statement.initial {
        Initial::Ball(ball) => {
            all.extend(
                states().zip(&ball.center).map(|(state, at)| (format!("initial.center.{state}"), Entry::One(at))),
            );
            all.insert("initial.radius".into(), Entry::One(&ball.radius));
        }
        Initial::Box(ranges) => {
            all.extend(states().zip(ranges).map(|(state, range)| (format!("initial.box.{state}"), many(range))));
        }
    }
    if let Some(control) = &statement.control {
        all.insert("control.durations".into(), many(&control.durations));
        all.extend(
            control.pattern.iter().map(|input| (format!("control.pattern.{}", input.name), many(&input.values))),
        );
    }
    match &statement.objective {
        Some(Objective::Maximize(text)) => all.extend([("objective.maximize".into(), Entry::One(text))]),
        Some(Objective::Minimize(text)) => all.extend([("objective.minimize".into(), Entry::One(text))]),
        Some(Objective::Reach(goals)) => all.extend(named("objective.reach", goals)),
        None => {}
    }
    all
}

fn brief(entry: &Entry) -> String {
    match entry {
        Entry::One(text) => shortened(text, 100),
        Entry::Many(texts) => format!("[{}]", shortened(&texts.join(", "), 100)),
    }
}

/// What follows the key in the line for an entry that changed.
fn difference(old: &Entry, new: &Entry) -> Option<String> {
    let (place, old, new) = match (old, new) {
        (Entry::One(old), Entry::One(new)) if old == new => return None,
        (Entry::Many(old), Entry::Many(new)) if old == new => return None,
        (Entry::One(old), Entry::One(new)) => {
            // A long start that both share is left out.
            let shared = old.chars().zip(new.chars()).take_while(|(old, new)| old == new).count();
            let from = |text: &str| match shared {
                0..70 => shortened(text, 100),
                _ => format!("…{}", shortened(&text.chars().skip(shared - 30).collect::<String>(), 100)),
            };
            (String::new(), from(old), from(new))
        }
        (Entry::Many(old), Entry::Many(new)) if old.len() != new.len() && old.len().max(new.len()) > 6 => {
            (String::new(), format!("{} values", old.len()), format!("{} values", new.len()))
        }
        (Entry::Many(old), Entry::Many(new)) if old.len() > 6 => {
            let mut changed = (0..old.len()).filter(|&k| old[k] != new[k]);
            let first = changed.next()?;
            let more = Some(changed.count()).filter(|&more| more > 0).map(|more| format!(" (and {more} more)"));
            (
                format!(", value {}{}", first + 1, more.unwrap_or_default()),
                shortened(old[first], 100),
                shortened(new[first], 100),
            )
        }
        _ => (String::new(), brief(old), brief(new)),
    };
    Some(format!("{place}: was {old}, and is now {new}"))
}

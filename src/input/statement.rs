//! Reads every part of the statement but the control.

use std::collections::BTreeSet;

use super::entry::Entry;
use super::error::Mistake;
use super::{jump, spelling};
use crate::problem::{Ball, BallOfNames, Initial, Named, Objective, Prove, Ranged, Statement, Unit, limits};

const KEYS: [&str; 18] = [
    "name",
    "description",
    "units",
    "period",
    "prove",
    "horizon",
    "settle_by",
    "parameters",
    "definitions",
    "dynamics",
    "disturbance",
    "initial",
    "control",
    "jump",
    "safe",
    "target",
    "objective",
    "synthesis",
];

pub(super) fn read(root: &Entry) -> Result<Statement, Mistake> {
    root.allow(&KEYS)?;
    verify_placing(root)?;
    let label =
        |key| root.get(key).map(|entry| entry.string().map(|text| text.trim().replace('\u{a0}', " "))).transpose();
    let states = root.require("dynamics", "[dynamics] and then x = \"-x + sin(t)\"")?;
    let dynamics = named(&states.entries()?)?;
    if !(1..=limits::STATES).contains(&dynamics.len()) {
        return Err(states.key_mistake(format!("there must be from 1 to {} states", limits::STATES)));
    }
    let (uncertain, parameters): (Vec<_>, Vec<_>) = root.sorted("parameters")?.into_iter().partition(Entry::is_list);
    let (disturbance_ball, disturbance_box) = root.get("disturbance").map_or(Ok((None, Vec::new())), disturbance)?;
    let units = root.sorted("units")?.into_iter().map(|unit| Ok(Unit { unit: unit.string()?.into(), name: unit.key }));
    let time = |key| root.get(key).map(|entry| entry.expression()).transpose();
    Ok(Statement {
        name: label("name")?,
        description: label("description")?,
        units: units.collect::<Result<_, Mistake>>()?,
        period: time("period")?,
        prove: root.get("prove").map_or(Ok(None), |entry| prove(&entry, root))?,
        horizon: time("horizon")?,
        settle_by: time("settle_by")?,
        parameters: named(&parameters)?,
        uncertain: ranged(&uncertain, Entry::range)?,
        definitions: named(&root.sorted("definitions")?)?,
        disturbance_ball,
        disturbance_box,
        initial: initial(&root.require("initial", "[initial] and then center = { x = 0 }")?, &dynamics)?,
        jumps: jump::read(root, &dynamics)?,
        dynamics,
        control: None,
        safe: ranged(&root.sorted("safe")?, Entry::bound)?,
        target: ranged(&root.sorted("target")?, Entry::bound)?,
        objective: root.get("objective").map(objective).transpose()?,
    })
}

/// A key of the claim that is written at the end of the file falls into the last table. In one whose keys are
/// names, it would pass for a name.
fn verify_placing(root: &Entry) -> Result<(), Mistake> {
    let is_declared =
        |key| ["dynamics", "definitions"].iter().any(|part| root.get(part).is_some_and(|part| part.get(key).is_some()));
    let bounds = ["safe", "target"].into_iter().filter_map(|part| root.get(part));
    let mut keys = bounds.flat_map(|table| {
        ["prove", "horizon", "settle_by", "period"].map(|key| table.get(key).filter(|_| !is_declared(key)))
    });
    keys.find_map(|stray| stray).map_or(Ok(()), |stray| Err(stray.misplaced()))
}

fn prove(entry: &Entry, root: &Entry) -> Result<Option<Prove>, Mistake> {
    if root.get("horizon").is_some() {
        let help = "a horizon claims the bounds up to that time and nothing more, so leave out `prove`";
        return Err(entry.key_mistake("`prove` does not go with `horizon`").help(help));
    }
    match entry.string()? {
        "convergence" => Ok(None),
        "bounds" => Ok(Some(Prove::Bounds)),
        other => {
            Err(entry.mistake("`prove` is \"convergence\" or \"bounds\"").suggest(other, ["convergence", "bounds"]))
        }
    }
}

/// Requires each unit to label something.
pub(super) fn verify_units(root: &Entry, statement: &Statement) -> Result<(), Mistake> {
    let known: BTreeSet<&str> = statement.names().chain(["t"]).collect();
    match root.sorted("units")?.into_iter().find(|unit| !known.contains(unit.key.as_str())) {
        Some(unit) if unit.key == "time" => Err(unit.key_mistake("nothing is named `time`").help("time is `t`")),
        Some(unit) => Err(unit.key_mistake(format!("nothing is named `{}`", unit.key)).suggest(&unit.key, known)),
        None => Ok(()),
    }
}

/// The position of the state that is an entry's key.
pub(super) fn state_of(entry: &Entry, dynamics: &[Named]) -> Result<usize, Mistake> {
    let states = || dynamics.iter().map(|state| state.name.as_str());
    states().position(|state| state == entry.key).ok_or_else(|| {
        let mistake = entry.key_mistake(format!("`{}` is not a state", entry.key));
        mistake.help("each state is a key of [dynamics]").suggest(&entry.key, states())
    })
}

fn named(entries: &[Entry]) -> Result<Vec<Named>, Mistake> {
    entries.iter().map(|entry| Ok(Named { name: entry.key.clone(), value: entry.expression()? })).collect()
}

fn ranged<'a>(
    entries: &[Entry<'a>],
    range: fn(&Entry<'a>) -> Result<[String; 2], Mistake>,
) -> Result<Vec<Ranged>, Mistake> {
    entries.iter().map(|entry| Ok(Ranged { name: entry.key.clone(), range: range(entry)? })).collect()
}

fn disturbance(table: Entry) -> Result<(Option<BallOfNames>, Vec<Ranged>), Mistake> {
    table.allow(&["names", "radius", "bounds"])?;
    let bounds = ranged(&table.sorted("bounds")?, Entry::range)?;
    if table.get("names").is_none() && table.get("radius").is_none() {
        return Ok((None, bounds));
    }
    let names = table.require("names", "names = [\"w1\", \"w2\"]")?.items()?;
    let mut names = names.iter().map(|name| name.string().map(spelling::name)).collect::<Result<Vec<_>, _>>()?;
    names.sort();
    Ok((Some(BallOfNames { names, radius: table.require("radius", "radius = 0.01")?.expression()? }), bounds))
}

fn initial(table: &Entry, dynamics: &[Named]) -> Result<Initial, Mistake> {
    table.allow(&["center", "radius", "box"])?;
    let Some(ranges) = table.get("box") else {
        let center =
            for_each_state(&table.require("center", "center = { x = 0 }, or box = { x = [0, 1] }")?, dynamics)?;
        return Ok(Initial::Ball(Ball {
            center: center.iter().map(Entry::expression).collect::<Result<_, _>>()?,
            radius: table.get("radius").map_or(Ok("0".into()), |radius| radius.expression())?,
        }));
    };
    if let Some(extra) = table.get("center").or(table.get("radius")) {
        return Err(extra.key_mistake("give `center` and `radius`, or `box`, but not both"));
    }
    let range =
        |entry: &Entry| if entry.is_list() { entry.range() } else { entry.expression().map(|at| [at.clone(), at]) };
    Ok(Initial::Box(for_each_state(&ranges, dynamics)?.iter().map(range).collect::<Result<_, _>>()?))
}

/// The entry for each state, from a table by name or a list in order.
fn for_each_state<'a>(given: &Entry<'a>, dynamics: &[Named]) -> Result<Vec<Entry<'a>>, Mistake> {
    if given.is_list() {
        let items = given.items()?;
        if items.len() != dynamics.len() {
            return Err(given.mistake(format!("{} entries for {} states", items.len(), dynamics.len())));
        }
        return Ok(items);
    }
    let mut found = vec![None; dynamics.len()];
    for entry in given.entries()? {
        let state = state_of(&entry, dynamics)?;
        found[state] = Some(entry);
    }
    let missing =
        |state: &Named| given.key_mistake(format!("the state `{}` is missing from `{}`", state.name, given.key));
    found.into_iter().zip(dynamics).map(|(entry, state)| entry.ok_or_else(|| missing(state))).collect()
}

fn objective(table: Entry) -> Result<Objective, Mistake> {
    table.allow(&["maximize", "minimize", "reach"])?;
    match &table.entries()?[..] {
        [only] if only.key == "maximize" => Ok(Objective::Maximize(only.expression()?)),
        [only] if only.key == "minimize" => Ok(Objective::Minimize(only.expression()?)),
        [_] => Ok(Objective::Reach(named(&table.sorted("reach")?)?)),
        others => Err(others.last().unwrap_or(&table).key_mistake("give one of `maximize`, `minimize` and `reach`")),
    }
}

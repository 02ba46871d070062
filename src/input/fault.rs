//! Finds the place in the file of a fault that the compiler found in the statement.

use std::collections::HashSet;

use super::control::first_choice;
use super::entry::Entry;
use super::error::Mistake;
use crate::problem::{FUNCTIONS, Fault, KINKS, Statement};

pub(super) fn locate(fault: &Fault, root: &Entry, statement: &Statement) -> Mistake {
    let place: Vec<&str> = fault.place.iter().map(String::as_str).collect();
    let (entry, is_exact) = find(&place, root, statement);
    let is_about_key = place.last().is_some_and(|name| fault.message.starts_with(&format!("`{name}` ")));
    let mistake = match &fault.span {
        Some(span) if is_exact => entry.mistake_within(span, &fault.message),
        None if is_exact && is_about_key => entry.key_mistake(&fault.message),
        _ => entry.mistake(&fault.message),
    };
    let text = entry.expression().ok().filter(|_| is_exact).unwrap_or_default();
    let culprit = fault.span.clone().and_then(|span| text.get(span));
    if let Some(word) = culprit.filter(|word| statement.names().all(|name| name != *word))
        && let Some(help) = in_place_of(word)
    {
        let message = format!("`{word}` is not supported: expressions must be continuous");
        return Mistake { message, ..mistake }.help(help);
    }
    if culprit == Some("|") {
        return mistake.help("write an absolute value as abs(x)");
    }
    if matches!(place[..], ["jumps", _, "at" | "every", ..]) && fault.message.starts_with("this must be a constant") {
        return mistake.help(FIXED_TIMES);
    }
    let mistake = advise(mistake, fault, statement);
    if mistake.help.as_deref() == Some(DECLARE) && walk(root, &["control", "pattern_file"]).1 {
        return mistake.help(format!("{DECLARE}: no column of the pattern file is headed by this name"));
    }
    mistake
}

const DECLARE: &str = "declare it as a parameter, a definition, a state or a disturbance, or give it a pattern";

/// What to write in place of a jump whose time is uncertain, or depends on the state.
pub(super) const FIXED_TIMES: &str = "a jump happens at fixed times. Write the effect of an early or late one as a \
    disturbance in its size, as in set.x = \"x + dose*(1 + w)\", and a threshold as a test at each sample, with clamp";

/// The nearest thing that works, for a word or a symbol that asks for a discontinuity.
fn in_place_of(word: &str) -> Option<&'static str> {
    match word {
        "sign" | "sgn" | "signum" => Some(
            "write dry friction as a bounded disturbance, as in disturbance.bounds.friction = [-0.1, 0.1], \
             or as a steep ramp, clamp(v/0.01, -1, 1)",
        ),
        "if" | "ifelse" | "where" | "piecewise" | "heaviside" | "Heaviside" | "step" | "<" | ">" | "≤" | "≥" | "?" => {
            Some(
                "write a limit with min, max or clamp, a relay as a steep ramp such as clamp((x - 1)/0.01, 0, 1) or as a \
             bounded disturbance, and a switch at a fixed time as a [control] pattern or a [[jump]]",
            )
        }
        "floor" | "ceil" | "round" | "mod" | "%" => Some(
            "write a quantiser's error as a bounded disturbance, and a timetable as a [control] pattern or a [[jump]]",
        ),
        _ => None,
    }
}

/// Adds what an unknown name may have been meant as.
pub(super) fn advise(mistake: Mistake, fault: &Fault, statement: &Statement) -> Mistake {
    if fault.is_aperiodic {
        return mistake.help(
            "every term in `t` must repeat exactly: for cos(1.2*t), the period or the slots' total is \
             \"2*pi/1.2\" or a multiple of it. For a single run, in which `t` may appear anywhere, give a `horizon`",
        );
    }
    let Some(name) = &fault.unknown_name else { return mistake };
    let functions = [&FUNCTIONS.map(|(name, _)| name)[..], &KINKS.map(|(name, _)| name)].concat();
    match name.as_str() {
        "e" => mistake.help("write exp(x) for e to the power x"),
        "pow" => mistake.help("write a power as x^y"),
        "time" => mistake.help("time is `t`"),
        "nan" | "NaN" | "inf" | "Inf" => mistake.help("give a finite number"),
        "np" | "numpy" | "math" | "Math" => mistake.help(format!("write the function or `pi` without `{name}.`")),
        "sat" | "saturate" | "clip" | "limit" => mistake.help("write a saturation as clamp(x, low, high)"),
        "relu" => mistake.help("write max(x, 0)"),
        "sinh" | "cosh" | "asin" | "acos" | "log10" | "log2" => {
            mistake.help(format!("the functions are {}", functions.join(", ")))
        }
        _ => match as_product(name, statement) {
            Some(product) => mistake.help(format!("did you mean `{product}`?")),
            None => mistake
                .help(DECLARE)
                .suggest(name, statement.names().filter(|known| known != name).chain(functions).chain(["pi", "t"])),
        },
    }
}

/// `a*b`, if the name is two declared names run together.
fn as_product(name: &str, statement: &Statement) -> Option<String> {
    let known: HashSet<&str> = statement.names().chain(["pi", "t"]).collect();
    let mut splits = name.char_indices().take(64).map(|(at, _)| name.split_at(at));
    splits.find(|(a, b)| known.contains(a) && known.contains(b)).map(|(a, b)| format!("{a}*{b}"))
}

/// The entry at a place in the statement, or else the nearest one above it and `false`.
fn find<'a>(place: &[&str], root: &Entry<'a>, statement: &Statement) -> (Entry<'a>, bool) {
    let at = |head: &[&str], tail: &[&str]| walk(root, &[head, tail].concat());
    let first_of = |options: Vec<(Entry<'a>, bool)>, fallback: &[&str]| {
        options.into_iter().find(|(_, is_exact)| *is_exact).unwrap_or_else(|| (walk(root, fallback).0, false))
    };
    match place {
        ["uncertain", rest @ ..] => at(&["parameters"], rest),
        ["disturbance_box", rest @ ..] => at(&["disturbance", "bounds"], rest),
        ["disturbance_ball", "radius"] => at(&["disturbance", "radius"], &[]),
        ["disturbance_ball", ..] => (at(&["disturbance", "names"], &[]).0, false),
        ["initial", "ball", "radius"] => at(&["initial", "radius"], &[]),
        ["initial", name, rest @ ..] => {
            let position = statement.dynamics.iter().position(|state| state.name == *name).unwrap_or(0).to_string();
            let options = ["center", "box"]
                .map(|key| [at(&["initial", key, name], rest), at(&["initial", key, &position], rest)]);
            first_of(options.concat(), &["initial"])
        }
        ["period"] => first_of(["period", "control", "jump"].map(|key| at(&[key], &[])).into(), &[]),
        ["jumps"] => (at(&["jump"], &[]).0, false),
        ["jumps", number, "at", _] => first_of(vec![at(&["jump"], &place[1..])], &["jump", number, "at"]),
        ["jumps", rest @ ..] => at(&["jump"], rest),
        ["control", "durations", _] => {
            first_of(vec![at(place, &[]), at(&["control", "tau"], &[])], &["control", "pattern_file"])
        }
        ["control", "pattern", name, _] => {
            let (input, is_found) = at(&["control", "inputs", name], &[]);
            let first = first_choice(&input).ok().filter(|_| is_found).map(|first| (first, true));
            first_of([at(place, &[])].into_iter().chain(first).collect(), &["control", "pattern_file"])
        }
        ["control", name] => first_of(["pattern", "inputs"].map(|key| at(&["control", key, name], &[])).into(), place),
        _ => at(place, &[]),
    }
}

fn walk<'a>(root: &Entry<'a>, keys: &[&str]) -> (Entry<'a>, bool) {
    let mut entry = root.clone();
    for key in keys {
        match entry
            .get(key)
            .or_else(|| entry.tables().or_else(|_| entry.items()).ok()?.into_iter().nth(key.parse().ok()?))
        {
            Some(inner) => entry = inner,
            None => return (entry, false),
        }
    }
    (entry, true)
}

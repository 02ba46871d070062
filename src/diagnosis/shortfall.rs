//! Puts into words what the searches could not prove, when no counterexample is known either.

use super::Hunt;
use super::advice::{BOUNDS_ONLY, either, shrink};
use super::domain::{undefined_at, unsmooth_at_start};
use super::text::{beside, number, range_text, state_text};
use crate::FailureKind::{TimedOut, TubeTooWide};
use crate::arith::Interval;
use crate::check::{Reason, Stage};
use crate::input::text::shortened;
use crate::problem::{Scope, System};
use crate::search::setback::{Cause, Setback};
use crate::{Failure, Norm, Options, Rule};

/// A range this many times wider than the values that simulation reaches belongs to a tube that has blown up.
const BLOWN_UP: f64 = 100.0;
/// The most characters of an expression that are quoted.
const QUOTED: usize = 120;

/// How far the searches got. Each part may be left out.
#[derive(Clone, Debug, Default)]
pub struct Shortfall {
    /// What the best whole argument left unproved, as `check::decide::requirements` gives it. It is told
    /// in preference to a setback.
    pub unmet: Option<Reason>,
    /// Where the most telling attempt stopped.
    pub setback: Option<Setback>,
    /// The position of the unknown constant whose range is most to blame.
    pub culprit: Option<usize>,
    /// A share of every constant's range, about its middle, for which the whole claim was proved.
    pub provable_share: Option<f64>,
    /// Whether time ran out before everything had been tried.
    pub is_late: bool,
}

/// A finding, and what might get round it.
type Words = (String, String);

/// The failure to report once the searches have given up. `hunt` should have been [`Hunt::thorough`].
pub fn explain(hunt: &Hunt, shortfall: &Shortfall, options: &Options) -> Failure {
    let system = hunt.system();
    let setback = shortfall.setback.as_ref();
    let is_late = shortfall.is_late;
    let lapse = match &shortfall.unmet {
        Some(Reason::Unmet { name, range, .. }) if !range.is_defined() => hunt.lapse(name),
        Some(Reason::Unbounded(name)) => hunt.lapse(name),
        _ => None,
    };
    if let Some(failure) = lapse {
        return failure;
    } else if shortfall.unmet.is_none() {
        let visited = setback.and_then(|setback| undefined_on_the_way(hunt, setback));
        if let Some(failure) = unsmooth_at_start(system).or_else(|| hunt.undefined()).or(visited) {
            return failure;
        }
    }
    let timed_out = |what: &str| (TimedOut, (format!("time ran out {what}"), "raise --timeout".to_owned()));
    let (kind, (mut finding, mut advice)) = match (&shortfall.unmet, setback) {
        (Some(reason), _) => (TubeTooWide, of_unmet(hunt, reason)),
        (_, Some(setback)) if matches!(setback.cause, Cause::TimedOut) => {
            timed_out(&format!("in {}{}", tube(system, setback), place(hunt, setback)))
        }
        (_, Some(setback)) => (TubeTooWide, of_setback(hunt, setback, options)),
        _ if is_late => timed_out("before a proof was found"),
        _ => (TubeTooWide, ("no tube was found that holds every solution".into(), narrower(system, true))),
    };
    if let Some(constant) = shortfall.culprit.and_then(|k| system.uncertain.get(k)) {
        finding += &format!("; the range of {} is most to blame", constant.name);
        advice = format!("narrow the range of {}; or {advice}", constant.name);
    }
    if let Some(share) = shortfall.provable_share {
        let percent = number((1000.0 * share).floor() / 10.0);
        finding += &format!("; with every parameter range cut to {percent} % of its width, the claim is proved");
    }
    if is_late && kind != TimedOut {
        finding += "; time ran out while trying again";
        advice += "; a longer --timeout may also help";
    }
    Failure::new(kind, format!("{} {finding}", hunt.opinion()), advice)
}

/// What makes a tube narrower.
fn narrower(system: &System, initial_set_matters: bool) -> String {
    let other = match system.scope {
        Scope::Horizon => "shorten the horizon",
        _ => "write the equations in states in which they are nearer to linear, and of like speeds",
    };
    shrink(system, initial_set_matters).unwrap_or_else(|| other.to_owned())
}

fn tube(system: &System, setback: &Setback) -> &'static str {
    match setback.stage {
        Stage::Entry => "the tube from the initial set",
        _ if system.scope == Scope::Convergence => "the tube about the cycle",
        _ => "the tube that is to hold the solutions for ever",
    }
}

/// When a setback came, and where a real trajectory is then. The tube's own centre may have strayed.
fn place(hunt: &Hunt, setback: &Setback) -> String {
    let state = hunt.nominal_state(setback.stage, setback.time);
    let near = state.map(|(_, state)| format!(", near {}", state_text(hunt.system(), &state)));
    format!(" at t = {}{}", number(setback.time), near.unwrap_or_default())
}

/// The failure, if the tube met an undefined operation where the nominal trajectory all but meets it too.
fn undefined_on_the_way(hunt: &Hunt, setback: &Setback) -> Option<Failure> {
    let Cause::Checker(Reason::Undefined { .. }) = setback.cause else { return None };
    let (segment, state) = hunt.nominal_state(setback.stage, setback.time)?;
    undefined_at(hunt.system(), (segment, setback.time), &state, "the undisturbed trajectory")
}

/// What is proved of a bounded quantity, beside what simulation reaches, unless the first says nothing.
fn ranges(hunt: &Hunt, part: &str, name: &str, proved: Interval) -> Option<(String, String)> {
    let (reached, low, high) = (hunt.reached(part, name), proved.low(), proved.high());
    let size = reached.iter().flatten().fold(0.0, |size: f64, value| size.max(value.abs()));
    let seen = match reached {
        [Some(low), Some(high)] if high - low > 1e-12 * size => {
            format!(", where simulation reaches {}", range_text(Interval::new(low, high)))
        }
        [_, Some(end)] | [Some(end), None] => {
            format!(", where simulation reaches {}", beside(end, if reached[1].is_some() { high } else { low }))
        }
        [None, None] => String::new(),
    };
    let is_blown_up = size > 0.0 && reached.iter().all(Option::is_some) && proved.magnitude() > BLOWN_UP * size;
    (proved.is_defined() && !is_blown_up).then(|| (range_text(proved), seen))
}

fn more_room(system: &System, part: &str, name: &str) -> String {
    let initial_set_matters = part == "safe" || system.scope == Scope::Horizon || system.settle_by.is_some();
    either([Some(format!("leave more room in the {part} bound on {name}")), shrink(system, initial_set_matters)])
}

fn of_unmet(hunt: &Hunt, reason: &Reason) -> Words {
    let system = hunt.system();
    match reason {
        Reason::NoConvergence => (
            "only the ranges and bounds are proved, and not that solutions approach one another".into(),
            either([Some(BOUNDS_ONLY.to_owned()), shrink(system, false)]),
        ),
        Reason::Unmet { part, name, range } => match ranges(hunt, part, name, *range) {
            Some((proved, seen)) => (
                format!("the best tube is too wide for the {part} bound: {name} ranges over {proved} in it{seen}"),
                more_room(system, part, name),
            ),
            None => (format!("no tube was found that is narrow enough to bound {name}"), narrower(system, true)),
        },
        Reason::Late { name, time } => (
            format!("the target bound on {name} is proved only from t = {}, after `settle_by`", number(*time)),
            either([Some("put `settle_by` later".to_owned()), Some(more_room(system, "target", name))]),
        ),
        Reason::Unbounded(name) => (format!("no tube was found that bounds {name}"), narrower(system, true)),
        reason => (format!("the checker refused the proof: {reason}"), narrower(system, true)),
    }
}

fn of_setback(hunt: &Hunt, setback: &Setback, options: &Options) -> Words {
    let system = hunt.system();
    let (tube, place) = (tube(system, setback), place(hunt, setback));
    let is_entry = setback.stage == Stage::Entry;
    let mut advice = match options.rule {
        Rule::Euler => "try --rule ellipsoid, whose norm moves with the orbit".to_owned(),
        _ => narrower(system, is_entry),
    };
    let through = |term: &str| {
        format!("{tube} grew too much{place}, mostly through the nonlinear term `{}`", shortened(term, QUOTED))
    };
    let finding = match &setback.cause {
        Cause::Checker(Reason::Undefined { expression, .. }) => through(expression),
        Cause::Growth(Some(k)) => through(system.dynamics.nodes[system.dynamics.nonlinear[*k]].text()),
        Cause::Growth(None) | Cause::TimedOut => format!("{tube} grew too much{place}"),
        Cause::Expanding(rate) => {
            let (rate, is_euclidean) = (number(*rate), options.norm == Norm::Euclidean);
            if is_euclidean {
                advice = "try --norm auto, which finds a weighted norm, or --rule ellipsoid".to_owned();
            }
            let whose = if is_euclidean { "the Euclidean rate" } else { "the rate in the best fixed norm found" };
            let sign = if rate == "0" { "not negative" } else { "positive" };
            format!("{whose} is {sign}: λ averages {rate} along the cycle, so the balls never shrink")
        }
        Cause::Checker(Reason::Bound { part, name, range, time }) => match ranges(hunt, part, name, *range) {
            None => format!("{tube} grew too much{place}"),
            Some((proved, seen)) => {
                advice = match is_entry && *time == 0.0 {
                    true => format!(
                        "move the {part} bound on {name} further from the initial set: this tube is wider than the \
                         set that it starts from, so the two cannot touch"
                    ),
                    false => more_room(system, part, name),
                };
                let time = number(*time);
                format!(
                    "{tube} is too wide for the {part} bound at t = {time}: {name} ranges over {proved} in it{seen}"
                )
            }
        },
        Cause::Checker(reason) => return of_unmet(hunt, reason),
        Cause::Steps => format!("{tube} needs too many steps, or too short a one,{place}"),
        Cause::NotContracting(factor) => {
            advice = either([Some(advice), (options.rule != Rule::Euler).then(|| BOUNDS_ONLY.to_owned())]);
            format!("{tube} is too wide to show that it contracts: a lap's factor is {}", number(*factor))
        }
        Cause::Distant => format!("{tube} had not entered the one that repeats{place}"),
    };
    (finding, advice)
}

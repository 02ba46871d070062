//! Puts a failure into words: what happened, when and where, and one thing to try.

use super::domain::{of_stall, undefined};
use super::text::{number, range_text, state_text};
use crate::check::{Reason, Stage};
use crate::input::text::shortened;
use crate::problem::System;
use crate::search::setback::{Cause, Setback};
use crate::simulation::NoOrbit;
use crate::{Failure, FailureKind, Norm, Options, Rule};

pub const SHRINK: &str = "shrink the initial set or the disturbance; --maximize finds how much of either can be proved";

fn timed_out(what: &str) -> Failure {
    Failure::new(FailureKind::TimedOut, format!("time ran out {what}"), "raise --timeout")
}

/// Why the trajectory from the centre of the initial set gives no cycle to build a tube about.
pub fn of_no_orbit(system: &System, no_orbit: &NoOrbit) -> Failure {
    let whose = "the trajectory from the centre of the initial set";
    let look = "look at it with `tubecert simulate`; more damping, or another pattern, may give a cycle that attracts";
    let finding = match no_orbit {
        NoOrbit::Stalled(stall) => return of_stall(system, stall, whose),
        NoOrbit::TimedOut => return timed_out("while looking for the cycle"),
        NoOrbit::Repelling { periods, multiplier } => {
            let lap = number(f64::from(*periods) * system.period.middle());
            format!("{whose} repeats after t = {lap}, but is not attracting: its multiplier is {}", number(*multiplier))
        }
        NoOrbit::Unsettled { states, multiplier } => {
            let (time, last) = (number((states.len() - 1) as f64 * system.period.middle()), &states[states.len() - 1]);
            format!(
                "{whose} has not settled on an attracting cycle of up to 8 periods by t = {time}, at {}; \
                 the multiplier along it is {} a period",
                state_text(system, last),
                number(*multiplier)
            )
        }
    };
    Failure::new(FailureKind::LooksFalse, format!("the claim looks false: {finding}"), look)
}

/// Why no tube was found, when no trajectory was found to break the claim either.
pub fn of_setback(system: &System, setback: &Setback, options: &Options) -> Failure {
    let tube = match setback.stage {
        Stage::Entry => "the tube from the initial set",
        Stage::Funnel | Stage::Cycle => "the tube about the cycle",
    };
    let place = format!("at t = {}, near {}", number(setback.time), state_text(system, &setback.state));
    let mut advice = match setback.stage {
        _ if options.rule == Rule::Euler => "try --rule ellipsoid, whose norm moves with the orbit".to_owned(),
        Stage::Entry => "shrink the initial set; --maximize initial finds how much of it can be proved".to_owned(),
        _ if system.constants > 0 => "narrow the parameter ranges, or shrink the disturbance".to_owned(),
        _ => "shrink the disturbance; --maximize disturbance finds how much of it can be proved".to_owned(),
    };
    let finding = match &setback.cause {
        Cause::TimedOut => return timed_out(&format!("in {tube}, {place}")),
        Cause::Checker(Reason::Undefined { expression, argument }) => {
            return undefined(expression, *argument, &format!("in {tube}, {place}"));
        }
        Cause::Expanding(rate) => {
            let (rate, is_euclidean) = (number(*rate), options.norm == Norm::Euclidean);
            if is_euclidean {
                advice = "try --norm auto, which finds a weighted norm, or --rule ellipsoid".to_owned();
            }
            let whose = if is_euclidean { "the Euclidean rate" } else { "the rate in the best fixed norm found" };
            let sign = if rate == "0" { "not negative" } else { "positive" };
            format!("{whose} is {sign}: λ averages {rate} along the cycle, so the balls never shrink")
        }
        Cause::Checker(Reason::Bound { part, name, range, time }) => {
            advice = if setback.stage == Stage::Entry && *time == 0.0 {
                format!(
                    "move the {part} bound on {name} further from the initial set: a tube is always wider than the set \
                     that it starts from, so the two cannot touch"
                )
            } else {
                format!("leave more room in the {part} bound on {name}, or {advice}")
            };
            let (range, time) = (range_text(*range), number(*time));
            format!("{tube} is too wide at t = {time}: {name} ranges over {range} in it, which breaks its {part} bound")
        }
        Cause::Checker(reason) => format!("the checker refused the proof: {reason}"),
        Cause::Growth(Some(k)) => {
            let term = shortened(system.dynamics.nodes[system.dynamics.nonlinear[*k]].text(), 120);
            format!("{tube} grew too much {place}, mostly through the nonlinear term `{term}`")
        }
        Cause::Growth(None) => format!("{tube} grew too much {place}"),
        Cause::Steps => format!("{tube} needs too many steps, or too short a one, {place}"),
        Cause::NotContracting(factor) => {
            format!("{tube} is too wide to show that it contracts: a lap's factor is {}", number(*factor))
        }
        Cause::Distant => format!("{tube} had not entered the one about the cycle {place}"),
    };
    let late = if setback.is_late { "; time ran out while trying again" } else { "" };
    Failure::new(FailureKind::TubeTooWide, format!("the claim looks true in simulation, but {finding}{late}"), advice)
}

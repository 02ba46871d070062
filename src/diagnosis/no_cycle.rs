//! Says why a trajectory has no attracting cycle, for `certify` and for `simulate`.

use super::advice::{BOUNDS_ONLY, either, redesign};
use super::domain::of_stall;
use super::structure::Obstacle;
use super::text::{number, state_text};
use crate::problem::System;
use crate::simulation::NoOrbit;

/// A multiplier within this of 1 is taken for 1. An estimate along an unsettled trajectory is no closer.
pub const NEUTRAL: f64 = 5e-3;

/// A factor, with the time in which it applies.
pub fn per_period(system: &System, factor: f64) -> String {
    match system.has_period {
        true => format!("{} a period", number(factor)),
        false => format!("{} in a time of {}", number(factor), number(system.period.middle())),
    }
}

/// A sentence about the trajectory that `whose` describes.
pub fn why_no_cycle(system: &System, no_orbit: &NoOrbit, whose: &str) -> String {
    let period = system.period.middle();
    match no_orbit {
        NoOrbit::Stalled(stall) => of_stall(system, stall, whose).finding,
        NoOrbit::TimedOut => format!("{whose} had not settled when time ran out"),
        NoOrbit::Repelling { periods, multiplier } => {
            let lap = number(f64::from(*periods) * period);
            format!("{whose} repeats after t = {lap}, but is not attracting: its multiplier is {}", number(*multiplier))
        }
        NoOrbit::Unsettled { states, multiplier } => format!(
            "{whose} has not settled on an attracting cycle of up to 8 periods by t = {}, at {}; \
             the multiplier along it is {}",
            number((states.len() - 1) as f64 * period),
            state_text(system, &states[states.len() - 1]),
            per_period(system, *multiplier)
        ),
    }
}

/// The same with advice, for a trajectory that looks bounded.
pub fn obstacle(system: &System, no_orbit: &NoOrbit, whose: &str) -> Obstacle {
    let (is_cycle, multiplier) = match no_orbit {
        NoOrbit::Repelling { multiplier, .. } => (true, *multiplier),
        NoOrbit::Unsettled { multiplier, .. } => (false, *multiplier),
        NoOrbit::Stalled(_) | NoOrbit::TimedOut => (false, f64::NAN),
    };
    let remedy = if multiplier < 1.0 - NEUTRAL {
        "if it repeats after more than 8 periods, make the period that many times longer".to_owned()
    } else if multiplier <= 1.0 + NEUTRAL {
        "for convergence, an undamped mode needs damping, and a free oscillation a forcing that locks its phase".into()
    } else if is_cycle {
        format!("that cycle is unstable, so for convergence {}", redesign(system))
    } else {
        format!("the motion looks chaotic or unstable, so for convergence {}", redesign(system))
    };
    Obstacle { finding: why_no_cycle(system, no_orbit, whose), advice: format!("{BOUNDS_ONLY}; {remedy}") }
}

/// Two solutions that settle on different cycles.
pub fn two_attractors(finding: String, shrink: Option<String>) -> Obstacle {
    Obstacle { finding, advice: either([shrink, Some(BOUNDS_ONLY.to_owned())]) }
}

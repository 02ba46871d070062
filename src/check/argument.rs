//! Checks the tree of arguments of a version 2 proof, on all cores.

use rayon::prelude::*;

use super::findings::Findings;
use super::rejection::well_formed;
use super::work::Work;
use super::{Reason, Rejection};
use crate::certificate::{Argument, Recast, limits};
use crate::problem::System;

/// The work charged for copying one number or operation of a system. It is far above the time taken, so
/// that the limit on work also bounds the memory of the copies along a branch.
const COPY_WORK: u64 = 100;

/// The system with the period that the proof has chosen. A stated period keeps its meaning, in the objective
/// and in `contraction`, so one of the two periods must then be a whole number of the other.
pub fn scaled(system: &System, scale: f64) -> Result<System, Reason> {
    let is_free = system.is_autonomous && !(system.has_period && system.objective.is_some());
    well_formed(is_free || scale == 1.0, || "`scale` must be 1 for this problem".into())?;
    let is_whole = |factor: f64| (1.0..=limits::SCALE).contains(&factor) && factor.fract() == 0.0;
    let is_power_of_two = scale.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
    well_formed(!system.has_period || is_whole(scale) || (is_power_of_two && is_whole(1.0 / scale)), || {
        "with a stated period, `scale` must be a whole number or a power of 2, from 2^-24 to 2^24".into()
    })?;
    let system = system.with_scale(scale);
    well_formed(system.period.low() > 0.0, || "`scale` must give a period above 0".into())?;
    Ok(system)
}

/// What an argument shows of every solution of `system`. Of several faults, it gives the first in the file.
pub fn verify(system: &System, argument: &Argument, work: &Work) -> Result<Findings, Rejection> {
    match argument {
        Argument::Polynomial(proof) => super::polynomial::verify(system, proof, work),
        Argument::Split(split) => {
            let [below, above] = halves(system, split.constant, work).map_err(|reason| reason.at("a split"))?;
            let name = &system.uncertain[split.constant].name;
            let half = |system, argument, side: &str| {
                verify(system, argument, work).map_err(|fault| fault.within(&format!("{side} half of `{name}`")))
            };
            let (below, above) =
                rayon::join(|| half(&below, &split.below, "lower"), || half(&above, &split.above, "upper"));
            below?.or(above?, system, work).map_err(|reason| reason.at(format!("the split of `{name}`")))
        }
        Argument::Adjoint(proof) => super::adjoint::verify(system, proof, work),
        Argument::Faces(proof) => super::faces::verify(system, proof, work),
        Argument::Walled(walled) => {
            let findings = verify(system, &walled.argument, work)?;
            super::faces::walls::verify(system, &walled.walls, findings, work).map_err(|reason| reason.at("the walls"))
        }
        Argument::Recast(recast) => {
            let Recast { coordinates, argument } = &**recast;
            let system =
                super::recast::system(system, coordinates, work).map_err(|reason| reason.at("the coordinates"))?;
            Ok(super::recast::findings(&system, coordinates, verify(&system, argument, work)?))
        }
        Argument::All(arguments) => {
            let at_list = |reason: Reason| reason.at("a list of arguments");
            let is_within_limit = (1..=limits::ARGUMENTS).contains(&arguments.len());
            well_formed(is_within_limit, || format!("`all` needs 1 to {} arguments", limits::ARGUMENTS))
                .map_err(at_list)?;
            let one = |(k, argument)| {
                verify(system, argument, work).map_err(|fault| fault.within(&format!("argument {}", k + 1)))
            };
            let mut all: Vec<_> = arguments.par_iter().enumerate().map(one).collect();
            let first = all.remove(0)?;
            all.into_iter().try_fold(first, |known, next| known.and(next?, system, work).map_err(at_list))
        }
    }
}

fn halves(system: &System, constant: usize, work: &Work) -> Result<[System; 2], Reason> {
    well_formed(constant < system.constants, || "`constant` is not the position of an unknown constant".into())?;
    let operations: usize = system.tapes().map(|tape| tape.nodes.len()).sum();
    let schedule: usize = system.segments.iter().map(|segment| 1 + segment.inputs.len() + segment.jumps.len()).sum();
    work.spend(2 * COPY_WORK * (operations + schedule + system.uncertain.len()) as u64)?;
    Ok(system.halves(constant))
}

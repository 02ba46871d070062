//! An argument about the system in other coordinates, and what it shows of the states.

use super::Reason;
use super::findings::Findings;
use super::rejection::well_formed;
use super::work::Work;
use crate::arith::Interval;
use crate::problem::System;
use crate::problem::recast::{Coordinate, is_invertible, restore};

/// The work charged for each operation that may be written. It is far above the time taken, so that it bounds memory too.
const OPERATION_WORK: usize = 100;

/// The system in other coordinates.
pub fn system(system: &System, coordinates: &[Coordinate], work: &Work) -> Result<System, Reason> {
    let states = system.states.len();
    well_formed(is_invertible(coordinates, states), || "`coordinates` do not determine the states".into())?;
    let changed = coordinates.iter().filter(|coordinate| **coordinate != Coordinate::Same).count();
    let operations: usize = system.tapes().map(|tape| tape.nodes.len() + 2 * states * (changed + 1)).sum();
    let schedule: usize = system.segments.iter().map(|segment| 1 + segment.inputs.len() + segment.jumps.len()).sum();
    work.spend((OPERATION_WORK * (operations * (3 * changed + 2) + schedule + system.uncertain.len())) as u64)?;
    system.recast(coordinates).ok_or_else(|| Reason::Malformed("a coordinate is not defined on the initial set".into()))
}

/// Turns a box of the coordinates into one of the states.
pub fn states(coordinates: &[Coordinate], sides: &mut [Interval]) {
    restore(coordinates, sides, |_, logarithm| logarithm.exp());
}

/// Findings about the system `recast`, as findings about the states.
pub fn findings(recast: &System, coordinates: &[Coordinate], findings: Findings) -> Findings {
    let mut findings = findings.completed(recast);
    states(coordinates, &mut findings.always);
    states(coordinates, &mut findings.late);
    if let Some(convergence) = &mut findings.convergence {
        // Two numbers differ by at most the larger, times the difference of their logarithms.
        let mut gaps: Vec<Interval> = convergence.gaps.iter().map(|&gap| Interval::within(gap)).collect();
        restore(coordinates, &mut gaps, |i, gap| gap * findings.late[i]);
        convergence.gaps = gaps.iter().map(|gap| gap.magnitude()).collect();
        convergence.radius = f64::INFINITY;
        convergence.slabs.iter_mut().for_each(|slab| states(coordinates, &mut slab.states));
    }
    findings
}

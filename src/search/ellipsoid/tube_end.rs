//! The end of a tube so far, and what it suggests for the next step.

use super::candidate::DEGREES;
use crate::arith::Interval;
use crate::certificate::Ellipsoid;
use crate::check::Reason;
use crate::check::ellipsoid::EllipsoidRule;
use crate::check::linear::{Remainder, linearize};
use crate::check::section::{Piece, Timing};
use crate::check::tube::Rule;
use crate::problem::System;
use crate::search::scene::Scene;
use crate::search::setback::Cause;
use crate::simulation::Flow;
use crate::simulation::linalg::speed;

/// A tube's first step is at most this share of a lap, since slow equations may still have a fast forcing.
const FIRST_STEP: f64 = 0.25;

#[derive(Clone)]
pub struct TubeEnd {
    pub section: Ellipsoid,
    /// The length to try next.
    pub length: f64,
    /// The degree of the shape to try next.
    pub degree: usize,
    /// The remainders in this section, and those expected of the next step.
    pub here: Vec<Remainder>,
    pub expected: Vec<Remainder>,
    /// The gains that the last step ended with.
    pub gains: Vec<f64>,
}

/// A section, as a piece of tube that lasts no time.
pub fn instant(system: &System, section: &Ellipsoid, segment: usize, time: f64) -> Result<Piece, Reason> {
    let section = EllipsoidRule.section(system, section)?;
    let timing = Timing { segment, start: time.into(), length: Interval::ZERO };
    Ok(Piece { timing, velocity: section.clone(), section })
}

/// The remainders in a section, at an instant.
pub fn remainders_in(
    system: &System,
    section: &Ellipsoid,
    segment: usize,
    time: f64,
) -> Result<Vec<Remainder>, Reason> {
    Ok(linearize(system, &system.dynamics, &instant(system, section, segment, time)?)?.remainders)
}

pub fn scaled(remainder: &Remainder, factor: f64) -> Remainder {
    Remainder { range: remainder.range * factor, slope: remainder.slope * factor }
}

impl TubeEnd {
    /// A tube that starts with this section, at phase 0.
    pub fn new(scene: &Scene, section: Ellipsoid) -> Result<Self, Cause> {
        let here = remainders_in(scene.system, &section, 0, 0.0).map_err(Cause::Checker)?;
        let (jacobian, _) = Flow::new(scene.system).jacobians(0, 0.0, &section.center, &[]);
        let length = (1.0 / speed(&jacobian)).min(FIRST_STEP * scene.lap);
        Ok(Self { section, length, degree: DEGREES[1], expected: here.clone(), here, gains: Vec::new() })
    }
}

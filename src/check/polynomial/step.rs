//! Shows that no solution leaves a tube during one step, and that no gap leaves the tube of gaps.
//!
//! The deviation from the centre obeys `e' = J e + sum v_g`, with one `v_g` for each source. If
//!
//! ```text
//! Q' - J Q - Q J^T - (sum k_g) Q - sum V_g / k_g > 0,
//! ```
//!
//! then `e^T Q^-1 e` falls wherever it is 1. That also keeps `Q` positive definite, if it starts so. At a jump,
//! `e` becomes `J e + sum v_g`, which lies in the new shape if
//!
//! ```text
//! Q_new - J Q J^T / (1 - sum k_g) - sum V_g / k_g > 0.
//! ```
//!
//! A gap obeys the same equations, with the changes of the remainders as its only sources. Those scale with the
//! gap, so every multiple of its tube holds a gap that starts in it.

use super::inequality::{Assembly, Source, gap_sources, rows, sources, total};
use super::linear::Linear;
use super::remainder::Remainders;
use super::section::{Coefficients, Section};
use super::values::{Site, Values, share};
use crate::arith::Interval;
use crate::arith::chebyshev::Poly;
use crate::certificate::polynomial::{Family, Shaping, Step};
use crate::check::Reason;

/// Polynomials on a step. `during` is where the equations are evaluated, which for a jump is before it.
#[derive(Clone, Debug)]
pub struct Motion {
    pub during: Vec<Poly>,
    /// The derivatives by the variable of time, or the values after a jump.
    pub change: Vec<Poly>,
}

impl Motion {
    pub fn read(site: Site, first: &[Poly], family: &Family, symbols: usize) -> Result<Self, Reason> {
        let meter = site.meter;
        let coefficients = Coefficients::read(family, first.len(), symbols, meter)?;
        Ok(match site.place.jump {
            Some(_) => Self { during: first.to_vec(), change: coefficients.last(meter) },
            None => Self { during: coefficients.during(first, meter), change: coefficients.slopes(first, meter) },
        })
    }
}

/// By how much the centre misses the equations.
pub fn defect(site: Site, values: &Values, center: &Motion) -> Vec<Poly> {
    let factor = if site.place.jump.is_some() { Interval::ONE } else { Interval::point(2.0) / site.place.length };
    let outputs = site.place.tape(site.system).outputs.iter().zip(&center.change);
    outputs.map(|(&node, change)| values.nodes[node].plus(-factor, change, site.meter)).collect()
}

/// The left side of the step's inequality. That of a flow is multiplied by half the step's length.
pub fn matrix<'a>(
    site: Site<'a>,
    linear: &Linear,
    shape: &Motion,
    sources: &[Source],
    weights: &[f64],
    precision: f64,
) -> Result<Assembly<'a>, Reason> {
    let (rows, total) = (rows(site.place.tape(site.system), linear), total(weights, sources)?);
    let like = if site.place.jump.is_some() { &shape.change } else { &shape.during };
    let mut matrix = Assembly::new(rows.len(), like, precision, site.meter);
    matrix.add(1.0, &shape.change);
    if site.place.jump.is_some() {
        Reason::NotInward.unless(total.high() < 1.0)?;
        matrix.less_image(Interval::ONE / (Interval::ONE - total), &rows, &shape.during);
        matrix.less_sources(Interval::ONE, sources, weights);
    } else {
        let half = site.place.length * 0.5;
        matrix.add(-total * half, &shape.during).less_flow(half, &rows, &shape.during);
        matrix.less_sources(half, sources, weights);
    }
    Ok(matrix)
}

/// Checks a step from the section `before`, and the step of the gaps from their shape before it.
pub fn verify(
    site: Site,
    symbols: usize,
    before: &Section,
    step: &Step,
    gaps: Option<(&[Poly], &Shaping)>,
) -> Result<(), Reason> {
    let tape = site.place.tape(site.system);
    let center = Motion::read(site, &before.center, &step.center, symbols)?;
    let values = Values::new(site, tape, &center.during, &step.kinks, share(step.precision[0]))?;
    let defect = defect(site, &values, &center);
    let linear = Linear::new(site, tape, values, share(step.precision[1]));

    let (shape, precision) =
        (Motion::read(site, &before.shape, &step.shape.matrix, symbols)?, share(step.shape.precision));
    let remainders = Remainders::new(site, tape, &linear, &shape.during, precision)?;
    let sources = sources(site, tape, &linear, &defect, &remainders.sizes);
    Reason::NotInward.unless(matrix(site, &linear, &shape, &sources, &step.shape.weights, precision)?.is_positive())?;

    let Some((first, shaping)) = gaps else { return Ok(()) };
    let (shape, precision) = (Motion::read(site, first, &shaping.matrix, symbols)?, share(shaping.precision));
    let sources = gap_sources(site, tape, &linear, &remainders.changes(site, &linear, &shape.during, precision));
    Reason::RateTooLow.unless(matrix(site, &linear, &shape, &sources, &shaping.weights, precision)?.is_positive())
}

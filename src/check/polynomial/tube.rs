//! A run of steps from a section, placed in time.

use rayon::prelude::*;

use super::cell::Cell;
use super::clock::{Clock, Place};
use super::section::{Coefficients, Section, position};
use super::step;
use super::values::Site;
use crate::arith::chebyshev::{Meter, Poly};
use crate::arith::{Interval, larger};
use crate::certificate::polynomial::{Family, Gaps, Step};
use crate::check::work::Work;
use crate::check::{Reason, Rejection};
use crate::problem::System;

/// Runs a task with a meter of its own, and counts its work.
pub fn metered<T>(work: &Work, task: impl FnOnce(&Meter) -> Result<T, Reason>) -> Result<T, Reason> {
    work.spend(0)?;
    let meter = Meter::default();
    let result = task(&meter);
    work.spend(meter.count())?;
    if meter.is_full() { Err(Reason::Malformed("one step takes too much work to check".into())) } else { result }
}

pub struct Tube<'a> {
    pub system: &'a System,
    pub cell: &'a Cell,
    /// How many symbols its polynomials may have.
    pub symbols: usize,
    pub first: &'a Section,
    pub steps: &'a [Step],
    pub places: Vec<Place>,
    pub end: Clock,
    pub name: &'a str,
}

impl<'a> Tube<'a> {
    pub fn new(
        (system, cell, symbols): (&'a System, &'a Cell, usize),
        (mut clock, first): (Clock, &'a Section),
        steps: &'a [Step],
        name: &'a str,
    ) -> Result<Self, Rejection> {
        let mut places = Vec::with_capacity(steps.len());
        for (k, step) in steps.iter().enumerate() {
            places.push(clock.step(system, step.to).map_err(|reason| at_step(reason, name, k))?);
            clock = places[k].end(system);
        }
        Ok(Self { system, cell, symbols, first, steps, places, end: clock, name })
    }

    pub fn site(&'a self, k: usize, meter: &'a Meter) -> Site<'a> {
        Site { system: self.system, cell: self.cell, place: &self.places[k], meter }
    }

    /// The section after `count` steps.
    pub fn after(&self, count: usize, meter: &Meter) -> Result<Section, Reason> {
        let Some(step) = self.steps[..count].last() else {
            meter.charge(self.first.center.iter().chain(&self.first.shape).map(|poly| poly.terms().len() as u64).sum());
            return Ok(self.first.clone());
        };
        Section::after(&step.center, &step.shape.matrix, self.system.states.len(), self.symbols, meter)
    }

    pub fn last(&self, meter: &Meter) -> Result<Section, Reason> {
        self.after(self.steps.len(), meter)
    }

    /// Sections that hold the solutions throughout a step. A jump has one before it, and one after.
    pub fn during(&self, k: usize, meter: &Meter) -> Result<Vec<Section>, Reason> {
        let (before, step) = (self.after(k, meter)?, &self.steps[k]);
        if self.places[k].jump.is_some() {
            return Ok(vec![before, self.after(k + 1, meter)?]);
        }
        let center = self.moving(&before.center, &step.center, meter)?;
        Ok(vec![Section { center, shape: self.moving(&before.shape, &step.shape.matrix, meter)? }])
    }

    pub fn moving(&self, first: &[Poly], family: &Family, meter: &Meter) -> Result<Vec<Poly>, Reason> {
        Ok(Coefficients::read(family, first.len(), self.symbols, meter)?.during(first, meter))
    }

    /// The shape of the gaps after `count` steps, of which `gaps` must have as many.
    pub fn gaps_after(&self, gaps: &Gaps, count: usize, meter: &Meter) -> Result<Vec<Poly>, Reason> {
        let family = gaps.steps[..count].last().map_or(&gaps.start, |shaping| &shaping.matrix);
        Ok(Coefficients::read(family, position(self.system.states.len(), 0), self.symbols, meter)?.last(meter))
    }

    /// Bounds the gap in each state during the first lap.
    pub fn widest_gaps(&self, gaps: &Gaps, work: &Work) -> Result<Vec<f64>, Rejection> {
        let mut squares = vec![0.0; self.system.states.len()];
        for (k, shaping) in gaps.steps.iter().enumerate() {
            // For a jump this joins the shapes before and after it, which its ends then are.
            let during = |meter: &Meter| self.moving(&self.gaps_after(gaps, k, meter)?, &shaping.matrix, meter);
            let shape: Vec<Poly> = metered(work, during).map_err(|reason| reason.at(self.name))?;
            squares
                .iter_mut()
                .enumerate()
                .for_each(|(i, square)| *square = larger(*square, shape[position(i, i)].bound()));
        }
        Ok(squares.into_iter().map(|square| (Interval::point(square).sqrt() * 2.0).high()).collect())
    }

    /// Checks every step, on all cores. Of several faults, it gives the first.
    pub fn verify(&self, gaps: Option<&Gaps>, work: &Work) -> Result<(), Rejection> {
        let verify = |k: usize, meter: &Meter| {
            let first = gaps.map(|gaps| self.gaps_after(gaps, k, meter)).transpose()?;
            let gaps = first.as_deref().zip(gaps.map(|gaps| &gaps.steps[k]));
            step::verify(self.site(k, meter), self.symbols, &self.after(k, meter)?, &self.steps[k], gaps)
        };
        let fault =
            |k: usize| metered(work, |meter| verify(k, meter)).err().map(|reason| at_step(reason, self.name, k));
        (0..self.steps.len()).into_par_iter().find_map_first(fault).map_or(Ok(()), Err)
    }
}

pub fn at_step(reason: Reason, name: &str, k: usize) -> Rejection {
    reason.at(format!("{name}, step {}", k + 1))
}

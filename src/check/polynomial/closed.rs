//! Checks a loop: a tube that ends inside its own first section, and so holds a solution for ever.

use super::Context;
use super::cell::Cell;
use super::clock::Clock;
use super::fence::Fence;
use super::inequality::{is_definite, is_within, lies_in};
use super::section::Section;
use super::survey::Survey;
use super::tube::{Tube, metered};
use crate::arith::Interval;
use crate::arith::chebyshev::Meter;
use crate::certificate::limits;
use crate::certificate::polynomial::Loop;
use crate::check::rejection::{length_is, well_formed};
use crate::check::{Reason, Rejection};

/// A loop whose steps make a whole lap. Its polynomials have no symbol of the initial point, so all solutions
/// with the same constants share one tube.
pub struct Lap<'a> {
    pub stored: &'a Loop,
    pub tube: Tube<'a>,
}

impl<'a> Lap<'a> {
    pub fn new(
        context: Context<'a>,
        cell: &'a Cell,
        (stored, first): (&'a Loop, &'a Section),
        name: &'a str,
    ) -> Result<Self, Rejection> {
        let tube =
            Tube::new((context.system, cell, cell.constant_symbols), (Clock::default(), first), &stored.steps, name)?;
        let is_lap = tube.end.starts_period() && (1..=limits::CYCLE_PERIODS).contains(&tube.end.period);
        Reason::Gap.unless(is_lap).map_err(|reason| reason.at(name))?;
        if let Some(gaps) = &stored.gaps {
            length_is("gaps", gaps.steps.len(), stored.steps.len()).map_err(|reason| reason.at(name))?;
            let is_factor = 0.0 < gaps.contraction && gaps.contraction < 1.0;
            Reason::NotContracting(gaps.contraction).unless(is_factor).map_err(|reason| reason.at(name))?;
        }
        Ok(Self { stored, tube })
    }

    pub fn periods(&self) -> u32 {
        self.tube.end.period
    }

    /// The steps hold, and the loop closes. Two solutions in the first section differ by at most twice its shape,
    /// so half their gap starts in the tube of gaps, and after `k` laps lies in `contraction^k` times it.
    pub fn verify(&self, context: Context) -> Result<(), Rejection> {
        let (tube, states) = (&self.tube, context.system.states.len());
        let closes = |meter: &Meter| {
            Reason::ShapeNotPositive.unless(is_definite(states, &tube.first.shape, meter))?;
            Reason::NotClosed.unless(lies_in(
                &tube.last(meter)?,
                tube.first,
                self.stored.fill,
                self.stored.join,
                meter,
            ))?;
            let Some(gaps) = &self.stored.gaps else { return Ok(()) };
            let (first, last) = (tube.gaps_after(gaps, 0, meter)?, tube.gaps_after(gaps, gaps.steps.len(), meter)?);
            let holds_gaps = is_within(states, &tube.first.shape, &first, Interval::ONE, meter);
            well_formed(holds_gaps, || "the first shape of `gaps` is not shown to hold the loop's".into())?;
            Reason::RateTooLow.unless(is_within(states, &last, &first, gaps.contraction.into(), meter))
        };
        let (held, closed) =
            rayon::join(|| tube.verify(self.stored.gaps.as_ref(), context.work), || metered(context.work, closes));
        held.and(closed.map_err(|reason| reason.at(tube.name)))
    }

    /// What holds of solutions that enter the loop within these fences. Only those that last a lap may be assumed.
    pub fn survey(&self, context: Context, mut fences: Vec<Fence>) -> Result<Survey, Rejection> {
        loop {
            let mut survey = Survey::of_loop(context.system, fences.clone());
            survey.follow(&self.tube, context.work)?;
            if fences.iter().zip(&survey.fences).all(|(first, last)| last.holds || !first.holds) {
                return Ok(Survey { fences, ..survey });
            }
            fences.iter_mut().zip(&survey.fences).for_each(|(first, last)| first.holds &= last.holds);
        }
    }
}

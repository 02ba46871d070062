//! What every stage of synthesis shares.
//!
//! The problem becomes a [`plant`], whose inputs take the values of a [`menu`] in its [`slots`]. A [`survey`]
//! of a few trial patterns then sets the scales, the steps and the grid.

pub mod menu;
pub mod plant;
pub mod slots;
pub mod survey;

use super::bellman::grid::Grid;
use super::watch::Watch;
use crate::{Failure, Problem};
use plant::Plant;
use survey::Survey;

/// Grid points on each axis, if the problem does not say.
const DEFAULT_GRID: usize = 100;

pub struct Task<'a> {
    pub plant: Plant<'a>,
    pub survey: Survey,
    pub grid: Grid,
    pub watch: &'a Watch<'a>,
}

impl<'a> Task<'a> {
    pub fn new(problem: &'a Problem, watch: &'a Watch) -> Result<Self, Failure> {
        let plant = Plant::new(problem)?;
        watch.report("trying a few patterns", 0, 1)?;
        let survey = Survey::new(&plant)?;
        // A state with no domain gets the range of the trial patterns, and a quarter more on each side.
        let domain = plant.request.domain.iter().enumerate().map(|(state, given)| {
            let ([low, high], room) = (survey.ranges[state], 0.25 * survey.spreads[state]);
            given.unwrap_or([low - room, high + room])
        });
        let grid = Grid { domain: domain.collect(), side: plant.request.grid.unwrap_or(DEFAULT_GRID) };
        Ok(Self { plant, survey, grid, watch })
    }
}

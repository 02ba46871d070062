//! Chooses the pattern. Untrusted: nothing here shows that a pattern is optimal, and only the checker's
//! verdict shows that it keeps its bounds.
//!
//! A [`task`] is set up from the problem. [`bellman`] gives the chief seed, [`polish`] improves it, and
//! [`backoff`] tightens the bounds until the result is proved. All three follow [`trajectories`], and
//! [`rewrite`] puts the pattern into the file. All effort is limited by counts of work and never by time, and
//! parallel work is split in fixed ways, so the pattern does not depend on the load or the number of threads.

mod backoff;
mod bellman;
mod polish;
mod rewrite;
mod task;
mod trajectories;
mod watch;

use std::time::Duration;

pub use bellman::all_starts::{AllStarts, Estimate};
pub(crate) use task::plant::short;
pub use watch::Watch;

use crate::problem::Statement;
use crate::{Certified, Failure, Problem};
use polish::{judge, seeds};
use task::Task;
use task::plant::Plant;
use trajectories::reference;

/// A problem with the pattern that [`synthesize`](crate::synthesize()) chose for it.
#[derive(Clone, Debug)]
pub struct Synthesized {
    problem: Problem,
    objective: Option<f64>,
    /// Each chosen input's name, and its value in each slot.
    pub(crate) pattern: Vec<(String, Vec<f64>)>,
    /// The name of each quantity with a bound on its average, and that average.
    pub(crate) averages: Vec<(String, f64)>,
    /// The proof of the `safe` and `target` bounds, if there are any.
    pub(crate) certified: Option<Certified>,
}

impl Synthesized {
    /// The problem with its pattern, ready for [`certify`](crate::certify()).
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// That problem as the text of a file, with the comments of the original.
    pub fn text(&self) -> &str {
        &self.problem.source
    }

    /// An input's value in each slot, if it is one of `control.inputs`.
    pub fn pattern(&self, input: &str) -> Option<&[f64]> {
        self.pattern.iter().find(|(name, _)| name == input).map(|(_, values)| &values[..])
    }

    /// The objective, if the problem has one. It is simulated with every uncertain quantity at its middle:
    /// from the centre of the initial set, over the first period or up to the problem's `horizon`, or else on the
    /// cycle if `synthesis.horizon` is periodic.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    fn new(plant: &Plant, solution: backoff::Solution) -> Result<Self, Failure> {
        let backoff::Solution { pattern, measurement, certified } = solution;
        let (inputs, values) = (&plant.menu.inputs, plant.menu.values(&pattern));
        let column = |position: usize| {
            let chosen = values.iter().copied().skip(position).step_by(inputs.len());
            chosen.chain(std::iter::repeat(inputs[position].value(0))).take(plant.control.durations.len()).collect()
        };
        let names = inputs.iter().map(|input| plant.control.pattern[input.index].name.clone());
        let means = measurement.carried[plant.states + 1..].iter().map(|total| total / plant.period);
        Ok(Self {
            problem: rewrite::with_pattern(plant.problem, &plant.control_for(&pattern))?,
            objective: plant.system().objective.as_ref().map(|_| plant.orientation() * measurement.cost + 0.0),
            pattern: names.zip((0..inputs.len()).map(column)).collect(),
            averages: plant.request.averages.iter().map(|(name, _)| name.clone()).zip(means).collect(),
            certified,
        })
    }
}

/// Proves a statement within a time, or says why not.
pub type Prover<'a> = &'a dyn Fn(&Statement, Duration) -> Result<Certified, Failure>;

/// Chooses a pattern. If the problem has `safe` or `target` bounds, it is one that `prover` has proved.
pub fn choose_pattern(problem: &Problem, prover: Prover, watch: &Watch) -> Result<Synthesized, Failure> {
    let task = Task::new(problem, watch)?;
    Synthesized::new(&task.plant, backoff::solve(&task, prover)?)
}

/// The objective of the pattern that dynamic programming gives for the first period, before any polish.
pub fn unpolished_objective(problem: &Problem) -> Result<Option<f64>, Failure> {
    let watch = Watch::new(Duration::MAX, &|_, _, _| {});
    let task = Task::new(problem, &watch)?;
    let found = seeds::from_center(&judge::Judge::new(&task)?)?;
    let measured = found.map(|found| reference::measure(&task.plant, &found.pattern, None)).transpose()?;
    Ok(measured.map(|measurement| task.plant.orientation() * measurement.cost))
}

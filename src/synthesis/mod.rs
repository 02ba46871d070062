//! Chooses the pattern. Untrusted: nothing here shows that a pattern is optimal, and only the checker's
//! verdict shows that it keeps its bounds.
//!
//! [`backoff`] tightens the bounds by the tube and calls [`optimize`], which polishes [`seeds`] by
//! [`relax`] and [`descent`]. The chief seed comes from dynamic programming: [`value`] backwards and
//! [`forward`] from the start. All effort is limited by counts of work and never by time, and parallel
//! work is split in fixed ways, so the pattern does not depend on the load or the number of threads.

mod all_starts;
mod backoff;
mod batch;
mod course;
mod descent;
mod forward;
mod grid;
mod judge;
mod lanes;
mod menu;
mod optimize;
mod plant;
mod reference;
mod relax;
mod rewrite;
mod seeds;
mod stepper;
mod survey;
mod task;
mod tube;
mod value;
mod watch;

pub use all_starts::{AllStarts, Estimate};
pub(crate) use plant::short;
pub use watch::Watch;

use crate::{Certified, Failure, Options, Problem};
use plant::Plant;
use task::Task;

/// A problem with the pattern that [`synthesize`] chose for it.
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
    /// over the first period from the centre of the initial set, or on the cycle if the horizon is periodic.
    pub fn objective(&self) -> Option<f64> {
        self.objective
    }

    fn new(plant: &Plant, solution: backoff::Solution) -> Result<Self, Failure> {
        let backoff::Solution { pattern, measurement, certified } = solution;
        let (inputs, values) = (&plant.menu.inputs, plant.menu.values(&pattern));
        let column = |position: usize| values.iter().copied().skip(position).step_by(inputs.len()).collect();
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

/// Chooses a pattern from `control.inputs` that optimises the objective.
///
/// If the problem has `safe` or `target` bounds, the pattern is one that [`certify`](crate::certify())
/// has proved with these options. That it is optimal is never proved. The timeout covers all the work.
///
/// ```
/// let problem = tubecert::Problem::parse(
///     r#"
///     dynamics.x = "-x + u"
///     initial.center.x = 0
///     control = { tau = 1, inputs.u = [0, 1] }
///     objective.reach.x = 0.25
///     synthesis.slots = 3
///     "#,
/// )?;
/// let found = tubecert::synthesize(&problem, &tubecert::Options::default())?;
/// assert_eq!(found.pattern("u"), Some(&[0.0, 1.0, 0.0][..]));
/// assert!(found.objective().is_some_and(|distance| distance < 0.02));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn synthesize(problem: &Problem, options: &Options) -> Result<Synthesized, Failure> {
    synthesize_watched(problem, options, &Watch::new(options.timeout, &|_, _, _| {}))
}

/// [`synthesize`], with progress reports. The watch's timeout is the one that counts.
pub fn synthesize_watched(problem: &Problem, options: &Options, watch: &Watch) -> Result<Synthesized, Failure> {
    let task = Task::new(problem, watch)?;
    Synthesized::new(&task.plant, backoff::solve(&task, options)?)
}

/// The objective of the pattern that dynamic programming gives for the first period, before any polish.
pub fn unpolished_objective(problem: &Problem) -> Result<Option<f64>, Failure> {
    let watch = Watch::new(std::time::Duration::MAX, &|_, _, _| {});
    let task = Task::new(problem, &watch)?;
    let found = seeds::from_center(&judge::Judge::new(&task)?)?;
    let measured = found.map(|found| reference::measure(&task.plant, &found.pattern)).transpose()?;
    Ok(measured.map(|measurement| task.plant.orientation() * measurement.cost))
}

//! Follows the cycle as the constants move, in search of a resonance or a loss of stability.
//!
//! Newton's method gives the cycle at once, however long the start-up rings, and also where it repels. Outside a
//! band of parametric resonance the multipliers' modulus is flat, and gives no hint of the band. So the scores
//! include `det(I + M)` and `det(I - M)` of the monodromy `M`, which fall smoothly as a multiplier nears -1 or 1,
//! and are negative once it has passed.

use std::time::Instant;

use super::Hunt;
use super::case::{Case, wide_axes};
use super::limit::{Limit, Peak, When};
use super::run::step_costs;
use super::survey::{Sample, Survey};
use crate::Failure;
use crate::diagnosis::advice::shrink;
use crate::diagnosis::no_cycle::two_attractors;
use crate::diagnosis::text::number;
use crate::problem::{Scope, System};
use crate::simulation::linalg::{fixed_point, spectral_radius};
use crate::simulation::{Flow, Integrator, Matrix, Orbit, Stride};

/// The work of the survey, in about nanoseconds.
const WORK: f64 = 6e8;
/// The most steps of Newton's method, and the share of each state's size below which one ends it.
const NEWTON_STEPS: usize = 8;
const CONVERGED: f64 = 1e-6;
/// The scores of stability, which come before those of the limits.
const STABILITY_SCORES: usize = 3;
/// The points in each stride at which a quantity is looked at.
const POINTS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// How far some strides go towards a limit, if the uncertain quantities are as in `symbols`.
pub fn peak_on(system: &System, limit: &Limit, strides: &[Stride], symbols: &[f64]) -> Peak {
    let (mut flow, mut value) = (Flow::of_tape(system, &limit.bound(system).value), [0.0]);
    let points = strides.iter().flat_map(|stride| POINTS.map(|x| (stride, x)));
    points.fold(Peak::NONE, |peak, (stride, x)| {
        flow.evaluate(stride.segment, stride.phase + x * stride.length, stride.at(x).as_slice(), symbols, &mut value);
        peak.or(limit.peak(value[0], stride.time(system, x)))
    })
}

/// The lap and the monodromy of the cycle that Newton's method finds from `near`, and the strides that it took.
fn continued(system: &System, near: &Orbit, deadline: Instant) -> (Option<(Vec<Stride>, Matrix)>, usize) {
    let (mut point, mut work) = (near.strides[0].start.clone(), 0);
    let identity = Matrix::identity(point.len(), point.len());
    for _ in 0..NEWTON_STEPS {
        let mut integrator = Integrator::new(system, point.clone());
        integrator.deadline = Some(deadline);
        integrator.magnitudes = integrator.magnitudes.sup(&near.magnitudes);
        let periods: Option<Vec<_>> = (0..near.periods).map(|_| integrator.nominal_period().ok()).collect();
        let Some(lap) = periods.map(|periods| periods.concat()) else { return (None, 10 * near.strides.len() + work) };
        work += lap.len();
        let monodromy = lap.iter().fold(identity.clone(), |product, stride| &stride.transition * product);
        let Some(step) = fixed_point(&monodromy, &(&integrator.state - &point)) else { break };
        if step.iter().zip(&integrator.magnitudes).all(|(step, size)| step.abs() <= CONVERGED * size) {
            return (Some((lap, monodromy)), work);
        }
        point += step;
    }
    (None, work)
}

impl Hunt<'_> {
    /// Fails if the cycle that a case settles on breaks a limit.
    pub(super) fn judge_cycle(&mut self, case: &Case, orbit: &Orbit) -> Result<(), Failure> {
        let system = &*self.system;
        for (limit, excess) in self.limits.iter().zip(&mut self.excesses) {
            let peak = peak_on(system, limit, &orbit.strides, case.symbols(system));
            // A state that has decayed to 0 is left with the errors of its larger past.
            let past = limit.bound(system).state.map_or(0.0, |state| orbit.magnitudes[state]);
            *excess = excess.max(peak.excess);
            if (Peak { size: peak.size.max(past), ..peak }).is_breach() && !matches!(limit.when, When::From(_)) {
                if system.is_autonomous {
                    return Err(limit.broken_at_rest(system, &case.trajectory(system), &peak));
                }
                let whose = format!("{} settles on a cycle that", case.trajectory(system));
                return Err(limit.broken(system, &whose, &peak, "; that time is from the start of the cycle"));
            }
        }
        Ok(())
    }

    /// Surveys the cycles, and follows each case in which one is unstable or breaks a limit.
    pub(super) fn follow_cycles(&mut self) -> Result<(), Failure> {
        let (system, states) = (self.system(), self.system.states.len());
        let Some(nominal) = self.orbit() else { return Ok(()) };
        let (starts, mut axes): (Vec<usize>, Vec<usize>) = wide_axes(system).iter().partition(|&&axis| axis < states);
        // A disturbance that is held still is one more constant, but the true ones deserve the samples.
        if system.constants > 0 {
            axes.retain(|&axis| axis < states + system.constants);
        }
        let evaluate = |case: Case| {
            let (cycle, strides) = continued(&case.pinned(system), nominal, self.deadline);
            let mut scores = vec![f64::NEG_INFINITY; STABILITY_SCORES + self.limits.len()];
            if let Some((lap, monodromy)) = cycle {
                let nearness = |sign: f64| -(Matrix::identity(states, states) + &monodromy * sign).lu().determinant();
                let excesses =
                    self.limits.iter().map(|limit| peak_on(system, limit, &lap, case.symbols(system)).excess);
                scores = [spectral_radius(&monodromy) - 1.0, nearness(1.0), nearness(-1.0)]
                    .into_iter()
                    .chain(excesses)
                    .collect();
            }
            Sample { case, scores, work: strides as f64 * step_costs(system)[1], is_decisive: false, notes: () }
        };
        let survey = Survey::new(system, axes, &evaluate, (WORK, self.deadline));
        let worst = (0..survey.samples[0].scores.len()).map(|score| (score, survey.best(score)));
        let faulty = worst.filter(|(score, sample)| sample.scores[*score] > 0.0);
        // A start on an unstable cycle would stay there, so take one from the edge of the initial set.
        let from_edge = |case: &Case| case.with(system, starts.iter().map(|&axis| (axis, 1.0)));
        let mut suspects: Vec<(Case, f64)> =
            faulty.map(|(_, own)| (from_edge(&own.case), own.scores[0] + 1.0)).collect();
        suspects.dedup();
        let periods = nominal.periods;
        for (case, multiplier) in suspects {
            let settled = self.long_run(&case)?.filter(|orbit| multiplier > 1.0 && orbit.periods != periods);
            if let Some(orbit) = settled.filter(|_| self.system.scope == Scope::Convergence) {
                // Between two laps of different lengths lies a case with a multiplier of modulus 1.
                let finding = format!(
                    "the cycle loses its stability{}, where its multiplier is {} and a lap takes {} periods in place \
                     of {periods}",
                    case.values(&self.system),
                    number(multiplier),
                    orbit.periods
                );
                self.obstacle.get_or_insert(two_attractors(finding, shrink(&self.system, false)));
            }
        }
        Ok(())
    }
}

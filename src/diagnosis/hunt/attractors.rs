//! Looks for solutions that settle on different cycles.
//!
//! If the claim holds, where a case ends up depends continuously on the case, and not at all on its start. So
//! the line between two cases that end far apart is bisected. A gap that outlasts that is the edge of a basin.

use super::case::Case;
use super::survey::Sample;
use super::{Hunt, LONG_RUN, Notes};
use crate::Failure;
use crate::diagnosis::advice::shrink;
use crate::diagnosis::no_cycle::two_attractors;
use crate::diagnosis::text::state_text;
use crate::problem::Scope;
use crate::simulation::{Scenario, Vector, find_orbit};

/// Two cycles differ if they are this share of the states' sizes apart.
const DISTINCT: f64 = 1e-3;
/// How many pairs of cases are bisected, and how often. After that, a smooth dependence has no gap left.
const PAIRS: usize = 3;
const BISECTIONS: usize = 24;
/// How many of the states are pushed to their extremes and then let go.
const PUSHED_STATES: usize = 4;

impl Hunt<'_> {
    /// How far apart two states are, as a share of their sizes.
    fn gap(&self, a: &Vector, b: &Vector) -> f64 {
        let sizes = self.orbit().map_or_else(|| a.abs(), |orbit| orbit.magnitudes.sup(&a.abs())).sup(&b.abs());
        (a - b).zip_map(&sizes, |gap, size| if size > 0.0 { gap / size } else { 0.0 }).amax()
    }

    /// The point at phase 0 of the cycle that a state settles on, with the uncertain quantities of `case`.
    fn destination(&self, case: &Case, state: Vector) -> Option<Vector> {
        let orbit = find_orbit(&case.pinned(&self.system), state, Some(self.deadline)).ok()?;
        Some(orbit.strides[0].start.clone())
    }

    /// Notes the obstacle, if the trajectory that `whose` describes settles at `there`, and the `other` at `here`.
    fn compare(&mut self, (whose, there): (&str, &Vector), (other, here): (&str, &Vector)) {
        if self.gap(there, here) > DISTINCT {
            let [there, here] = [there, here].map(|point| state_text(&self.system, point));
            let finding =
                format!("{whose} settles on a cycle through {there}, while at the same phase {other} tends to {here}");
            self.obstacle.get_or_insert(two_attractors(finding, shrink(&self.system, true)));
        }
    }

    fn is_done(&self) -> bool {
        self.obstacle.is_some() || self.is_over()
    }

    pub(super) fn other_attractors(&mut self, samples: &[Sample<Notes>]) -> Result<(), Failure> {
        let Some(orbit) = self.orbit().filter(|_| self.system.scope == Scope::Convergence) else {
            return Ok(());
        };
        let (point, nominal) = (orbit.strides[0].start.clone(), &samples[0]);
        // Another start, with everything else at its middle.
        let starts = samples.iter().filter(|sample| sample.case.symbols(&self.system).iter().all(|&x| x == 0.0));
        let apart = |sample: &Sample<Notes>| self.gap(&sample.notes.end, &nominal.notes.end);
        let farthest = starts.clone().map(apart).fold(DISTINCT, f64::max);
        if let Some(sample) = starts.clone().find(|sample| apart(sample) > 0.5 * farthest).filter(|_| !self.is_done())
            && let Some(there) = self.long_run(&sample.case)?.map(|orbit| orbit.strides[0].start.clone())
        {
            self.compare((&sample.case.trajectory(&self.system), &there), ("the one from the centre", &point));
        }
        self.push_and_release(&point)?;
        for (a, b) in self.steepest_pairs(samples) {
            if !self.is_done() {
                self.bisect([a, b]);
            }
        }
        Ok(())
    }

    /// Steers each of a few states up and down by the disturbance, and sees whether it comes back without.
    fn push_and_release(&mut self, point: &Vector) -> Result<(), Failure> {
        let (states, nominal) = (point.len(), Case::nominal(&self.system));
        let is_disturbed = self.system.uncertain.len() > self.system.constants;
        // A linear system has one cycle.
        let pushed = if is_disturbed && !self.system.dynamics.nonlinear.is_empty() { PUSHED_STATES } else { 0 };
        for (i, sign) in (0..states.min(pushed)).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let direction = Vector::from_fn(states, |j, _| if i == j { sign } else { 0.0 });
            let Some((Scenario { start, .. }, time, end)) = self.pushed(&direction)?.filter(|_| !self.is_done()) else {
                break;
            };
            if let Some(there) = self.destination(&nominal, end) {
                let start = state_text(&self.system, &start);
                let whose = format!("the trajectory from {start} under a worst-case disturbance until t = {time}");
                self.compare((&whose, &there), ("the undisturbed one from the centre", point));
            }
        }
        Ok(())
    }

    /// The pairs of neighbouring cases whose ends are furthest apart for their distance.
    fn steepest_pairs(&self, samples: &[Sample<Notes>]) -> Vec<((Case, Vector), (Case, Vector))> {
        let settled: Vec<_> = samples.iter().filter(|sample| sample.notes.is_settled).collect();
        let mut pairs = Vec::new();
        for (k, sample) in settled.iter().enumerate() {
            let distance = |other: &Sample<Notes>| other.case.distance(&sample.case);
            if let Some(nearest) = settled[..k].iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
                let gap = self.gap(&sample.notes.end, &nearest.notes.end);
                pairs.extend((gap > 10.0 * DISTINCT).then_some((gap / distance(nearest), sample, nearest)));
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let side = |sample: &Sample<Notes>| (sample.case.clone(), sample.notes.end.clone());
        pairs.into_iter().take(PAIRS).map(|(_, a, b)| (side(a), side(b))).collect()
    }

    fn bisect(&mut self, mut sides: [(Case, Vector); 2]) {
        let system = self.system();
        let first = sides.clone();
        for _ in 0..BISECTIONS {
            let middle = Case(sides[0].0.0.iter().zip(&sides[1].0.0).map(|(a, b)| a.midpoint(*b)).collect());
            let work = LONG_RUN / BISECTIONS as f64;
            let end = self.plan(work, false).run(middle.start(system), middle.symbols(system)).end;
            let nearer = usize::from(self.gap(&end, &sides[1].1) < self.gap(&end, &sides[0].1));
            sides[nearer] = (middle, end);
            if self.gap(&sides[0].1, &sides[1].1) <= DISTINCT || self.is_over() {
                return;
            }
        }
        // A run may stop at any period of a longer lap, so only the cycles themselves are evidence. The two cases
        // are now all but one, and each cycle must attract under the uncertain quantities of the same.
        let (edge, cycles) =
            (&sides[0].0, sides.each_ref().map(|(case, _)| self.destination(case, case.start(system))));
        let [Some(here), Some(there)] = cycles.map(|point| self.destination(edge, point?)) else { return };
        let [near, far] = first.map(|(case, _)| case.trajectory(system));
        let whose = format!("between {near} and {far} lies the edge of a basin: one side");
        self.compare((&whose, &here), ("the other", &there));
    }
}

//! Searches the cases for the highest of several scores: by an even spread, and then uphill from the best.
//!
//! A fault that lies in a narrow band is found either because the spread hits it, or because some score rises
//! towards it, as an amplitude does towards a resonance.

use std::time::Instant;

use rayon::prelude::*;

use super::case::Case;
use crate::problem::System;

/// The most cases in the spread, and how many are followed at once.
const SPREAD: usize = 512;
const BATCH: usize = 8;
/// From how many separate cases each score is climbed, since the highest sample may lie by a lower peak.
const CLIMBS: usize = 3;
/// A climb ends at this stride, of a whole width of 2, or after so many moves.
const FINEST_STRIDE: f64 = 2e-5;
const MOVES: usize = 60;
/// With more axes than this, only the uncertain quantities are moved one at a time, and the start is left to the adjoint.
const FEW_AXES: usize = 12;

pub struct Sample<Notes> {
    pub case: Case,
    /// Higher is nearer to a fault. A score that is not known is minus infinity.
    pub scores: Vec<f64>,
    pub work: f64,
    /// Whether there is no need to look further.
    pub is_decisive: bool,
    pub notes: Notes,
}

pub struct Survey<'a, Notes> {
    system: &'a System,
    axes: Vec<usize>,
    evaluate: &'a (dyn Fn(Case) -> Sample<Notes> + Sync),
    /// The first is the nominal case.
    pub samples: Vec<Sample<Notes>>,
    work: f64,
    deadline: Instant,
}

impl<'a, Notes: Send> Survey<'a, Notes> {
    /// Varies the coordinates `axes`, and spends about `work` in all.
    pub fn new(
        system: &'a System,
        axes: Vec<usize>,
        evaluate: &'a (dyn Fn(Case) -> Sample<Notes> + Sync),
        (work, deadline): (f64, Instant),
    ) -> Self {
        let mut survey = Self { system, axes, evaluate, samples: Vec::new(), work: 0.0, deadline };
        survey.add(vec![Case::nominal(system)], f64::INFINITY);
        if !survey.axes.is_empty() {
            survey.corners(0.4 * work);
            let spacing = survey.spread(0.7 * work);
            survey.climb_all(spacing, work);
        }
        survey
    }

    fn is_over(&self, work: f64) -> bool {
        self.work >= work || Instant::now() > self.deadline || self.samples.iter().any(|sample| sample.is_decisive)
    }

    /// Evaluates those of the cases that are new, until the work so far is `work`.
    fn add(&mut self, mut cases: Vec<Case>, work: f64) {
        while !cases.is_empty() && (self.samples.is_empty() || !self.is_over(work)) {
            let mut batch: Vec<Case> = Vec::new();
            for case in cases.drain(..cases.len().min(BATCH)) {
                if !batch.contains(&case) && self.samples.iter().all(|sample| sample.case != case) {
                    batch.push(case);
                }
            }
            let samples: Vec<_> = batch.into_par_iter().map(self.evaluate).collect();
            self.work += samples.iter().map(|sample| sample.work).sum::<f64>();
            self.samples.extend(samples);
        }
    }

    fn score(&self, case: &Case, score: usize) -> f64 {
        let sample = self.samples.iter().find(|sample| sample.case == *case);
        sample.map_or(f64::NEG_INFINITY, |sample| sample.scores[score])
    }

    /// The sample with the highest of one score, and of equals the first.
    pub fn best(&self, score: usize) -> &Sample<Notes> {
        let higher = |best: &'_ Sample<Notes>, next: &'_ Sample<Notes>| next.scores[score] > best.scores[score];
        self.samples.iter().fold(&self.samples[0], |best, next| if higher(best, next) { next } else { best })
    }

    fn single_axes(&self) -> Vec<usize> {
        let is_moved = |axis: &usize| self.axes.len() <= FEW_AXES || *axis >= self.system.states.len();
        self.axes.iter().copied().filter(is_moved).collect()
    }

    /// The two extreme corners, both ends of each axis, and the corner that those predict for each score.
    fn corners(&mut self, work: f64) {
        let (system, nominal, singles) = (self.system, Case::nominal(self.system), self.single_axes());
        let extremes = [1.0, -1.0].map(|side| nominal.with(system, self.axes.iter().map(|&axis| (axis, side))));
        let ends = |axis: usize| [-1.0, 1.0].map(|side| nominal.with(system, [(axis, side)]));
        self.add(extremes.into_iter().chain(singles.iter().flat_map(|&axis| ends(axis))).collect(), work);
        let predicted = (0..self.samples[0].scores.len()).map(|score| {
            let side = |axis: usize| {
                let [low, high] = ends(axis).map(|case| self.score(&case, score));
                (axis, f64::from(i8::from(high > low) - i8::from(high < low)))
            };
            nominal.with(system, singles.iter().map(|&axis| side(axis)))
        });
        self.add(predicted.collect(), work);
    }

    /// A Kronecker sequence, which is even at any length. Every other case has its start and disturbance at a
    /// corner, where a nearly linear system goes furthest. The result is about the distance between cases.
    fn spread(&mut self, work: f64) -> f64 {
        let (system, count) = (self.system, self.axes.len() as f64);
        // The root of x^(d + 1) = x + 1, whose powers are as far as can be from rational relations.
        let ratio = (0..32).fold(2.0_f64, |x, _| (1.0 + x).powf(1.0 / (count + 1.0)));
        let constants = system.states.len()..system.states.len() + system.constants;
        let case = |k: usize| {
            let coordinates = self.axes.iter().zip(1..).map(|(&axis, power)| {
                let x = 2.0 * (0.5 + k as f64 * ratio.powi(-power)).fract() - 1.0;
                (axis, if k % 2 == 1 && !constants.contains(&axis) { x.signum() } else { x })
            });
            Case::nominal(system).with(system, coordinates)
        };
        let (before, cases) = (self.samples.len(), (1..=SPREAD).map(case).collect());
        self.add(cases, work);
        (((self.samples.len() - before).max(2)) as f64).powf(-1.0 / count)
    }

    /// Climbs each score from its best case, and then from the best that lie apart from those.
    fn climb_all(&mut self, spacing: f64, work: f64) {
        let (scores, spread) = (self.samples[0].scores.len(), self.samples.len());
        let mut visited = vec![Vec::<Case>::new(); scores];
        for (_, score) in (0..CLIMBS).flat_map(|round| (0..scores).map(move |score| (round, score))) {
            let is_fresh = |case: &Case| visited[score].iter().all(|other| other.distance(case) > 8.0 * spacing);
            let fresh =
                self.samples[..spread].iter().filter(|own| own.scores[score].is_finite() && is_fresh(&own.case));
            if let Some(start) = fresh.max_by(|a, b| a.scores[score].total_cmp(&b.scores[score])) {
                visited[score].push(start.case.clone());
                self.climb(start.case.clone(), score, spacing, work);
            }
        }
    }

    /// Compass search. It ends early at a corner from which every move goes down.
    fn climb(&mut self, mut case: Case, score: usize, mut stride: f64, work: f64) {
        let (system, axes) = (self.system, self.single_axes());
        for _ in 0..MOVES {
            if stride < FINEST_STRIDE || self.is_over(work) {
                return;
            }
            let moves = axes.iter().flat_map(|&axis| [-stride, stride].map(|step| (axis, case.0[axis] + step)));
            let neighbours: Vec<Case> = moves.map(|change| case.with(system, [change])).collect();
            self.add(neighbours.clone(), work);
            let here = self.score(&case, score);
            let rated = neighbours.into_iter().map(|next| (self.score(&next, score), next));
            match rated.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((best, next)) if best > here + 1e-6 * here.abs() => case = next,
                _ if axes.iter().all(|&axis| case.0[axis].abs() == 1.0) && stride < 0.1 => return,
                _ => stride /= 3.0,
            }
        }
    }
}

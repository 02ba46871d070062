//! A tube for the gaps between solutions in a cycle, which shows that they converge.
//!
//! This is the power method: each lap starts with the shape in which the last one ended, until one ends within its start.

use super::hull::Plane;
use super::laps::{first_ends, needed};
use super::march::{Manner, March};
use super::section::{Section, ranges};
use super::template::Template;
use crate::certificate::faces::{FaceStep, FaceTube, Faces, Handover};
use crate::check::faces::polytope::Polytope;

/// A tube for the gaps in the cycle of an argument with one tube, and the faces that were drafted for it.
pub fn build(template: &Template, manner: Manner, proof: &Faces) -> (Option<FaceTube>, usize) {
    /// The share of each lap's start that is added to its end, to make the next start.
    const MEMORY: f64 = 0.03;
    /// A lap factor that is good enough, and the laps after which any below 1 is.
    const ENOUGH: (f64, usize) = (0.5, 3);
    const LAPS: usize = 16;
    let (system, survey) = (template.system, &template.knowledge.survey);
    let [tube @ FaceTube { next: Some(Handover::Into(_, first)), .. }] = &proof.tubes[..] else { return (None, 0) };
    let support = |plane: &Plane| {
        plane.normal.iter().zip(&survey.scales).map(|(entry, scale)| (entry * scale).powi(2)).sum::<f64>().sqrt()
    };
    let Some(section) = Section::around(template, None, &survey.scales, manner.precision, support) else {
        return (None, 0);
    };
    let (mut march, mut best) = (March::new(template, manner, section), None::<(f64, Vec<FaceStep>)>);
    for number in 1..=LAPS {
        let start = march.section.clone();
        march.swings = ranges(template, &start.ends).map(|[low, high]| high - low).collect();
        let mut hosts = tube.steps[*first..].iter().map(|step| Polytope { system, tube, step, is_gap: false });
        let is_done = hosts.try_for_each(|host| match host.step.jump {
            Some(position) => march.jump(host.step.span.0, position, Some(&host)),
            None => march.flow(host.step.span, Some(&host)),
        });
        if is_done.is_none() {
            break;
        }
        let (planes, steps) = (start.planes(template), std::mem::take(&mut march.steps));
        let (ends, needed) = (first_ends(&steps[0]), needed(&march, &planes));
        let factor = needed.iter().zip(&ends).map(|(needed, end)| needed / end).fold(0.0, crate::arith::larger);
        let least = needed.iter().zip(&ends).map(|(needed, end)| needed / end).fold(f64::INFINITY, f64::min);
        if factor < best.as_ref().map_or(0.999, |best| best.0) {
            best = Some((factor, steps));
        }
        if least > 1.0 || best.as_ref().is_some_and(|best| best.0 < ENOUGH.0 || number >= ENOUGH.1) {
            break;
        }
        let (before, after) = (start.hull(template), march.section.hull(template));
        let floors: Vec<f64> = march.swings.iter().map(|swing| 1e-3 * swing).collect();
        let blend = |plane: &Plane| (after.support(plane) / factor + MEMORY * before.support(plane)) / (1.0 + MEMORY);
        let Some(next) = Section::around(template, start.basis, &floors, 0.01 * manner.precision, blend) else { break };
        march.section = next;
    }
    (best.map(|(_, steps)| FaceTube { steps, ..template.tube.clone() }), march.spent)
}

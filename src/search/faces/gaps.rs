//! A tube for the gaps between solutions in a cycle, which shows that they converge.
//!
//! This is the power method: each lap starts with the shape in which the last one ended, until one ends within its start.

use super::hull::Plane;
use super::laps::{first_ends, needed};
use super::march::{Manner, March};
use super::plan::findings;
use super::section::{Section, ranges};
use super::template::{Knowledge, Shape, Template};
use crate::certificate::faces::{FaceStep, FaceTube, Faces, Handover};
use crate::check::faces::polytope::Polytope;
use crate::check::findings::Findings;
use crate::problem::System;

/// The share of each lap's start that is added to its end, to make the next start.
const MEMORY: f64 = 0.03;
/// A lap factor that is good enough, and the laps after which any below 1 is.
const ENOUGH: (f64, usize) = (0.5, 3);
const LAPS: usize = 16;

/// An argument with a tube of gaps added, of the first of some shapes that closes, and what it then shows. The faces that
/// are drafted are added up.
pub fn add(
    system: &System,
    knowledge: &Knowledge,
    proof: &Faces,
    shapes: &[Shape],
    manner: Manner,
    spent: &mut usize,
) -> Option<(Faces, Findings)> {
    shapes.iter().filter(|shape| shape.suits(system)).find_map(|&shape| {
        let template = Template::new(system, knowledge, shape, true);
        let (mut march, hosts) = (
            March::new(&template, Manner { is_checked: false, ..manner }, round(&template, manner)?),
            cycle(system, proof)?,
        );
        // Only the shape that a rehearsal has found is worth the checker's time.
        let mut best = iterate(&mut march, &hosts, ENOUGH.1);
        if let Some((start, _)) = best.take_if(|_| manner.is_checked) {
            (march.section, march.manner) = (start, Manner { budget: march.spent + manner.budget, ..manner });
            best = iterate(&mut march, &hosts, 1);
        }
        *spent += march.spent;
        let proof = Faces { gaps: Some(FaceTube { steps: best?.1, ..template.tube.clone() }), ..proof.clone() };
        findings(system, &proof).map(|findings| (proof, findings))
    })
}

/// The steps of the cycle, in an argument whose tubes follow one another.
fn cycle<'a>(system: &'a System, proof: &'a Faces) -> Option<Vec<Polytope<'a>>> {
    let &Handover::Into(tube, step) = proof.tubes.last()?.next.as_ref()? else { return None };
    let steps = proof.tubes[tube..].iter().flat_map(|tube| tube.steps.iter().map(move |step| (tube, step)));
    Some(steps.skip(step).map(|(tube, step)| Polytope { system, tube, step, is_gap: false }).collect())
}

/// A section that is round in units of the states' scales.
fn round(template: &Template, manner: Manner) -> Option<Section> {
    let scales = &template.knowledge.survey.scales;
    let support = |plane: &Plane| {
        plane.normal.iter().zip(scales).map(|(entry, scale)| (entry * scale).powi(2)).sum::<f64>().sqrt()
    };
    Section::around(template, None, scales, manner.precision, support)
}

/// The start and the steps of the lap that shrinks most. After the `least_laps`, any that shrinks will do.
fn iterate(march: &mut March, hosts: &[Polytope], least_laps: usize) -> Option<(Section, Vec<FaceStep>)> {
    let (template, manner, mut best) = (march.template, march.manner, None::<(f64, Section, Vec<FaceStep>)>);
    march.steps.clear();
    for number in 1..=LAPS {
        let start = march.section.clone();
        march.swings = ranges(template, &start.ends).map(|[low, high]| high - low).collect();
        let is_done = hosts.iter().try_for_each(|host| match host.step.jump {
            Some(position) => march.jump(host.step.span.0, position, Some(host)),
            None => march.flow(host.step.span, Some(host)),
        });
        if is_done.is_none() {
            break;
        }
        let (planes, steps) = (start.planes(template), std::mem::take(&mut march.steps));
        let (ends, needed) = (first_ends(&steps[0]), needed(march, &planes));
        let factor = needed.iter().zip(&ends).map(|(needed, end)| needed / end).fold(0.0, crate::arith::larger);
        let least = needed.iter().zip(&ends).map(|(needed, end)| needed / end).fold(f64::INFINITY, f64::min);
        if factor < best.as_ref().map_or(0.999, |best| best.0) {
            best = Some((factor, start.clone(), steps));
        }
        if least > 1.0 || best.as_ref().is_some_and(|best| best.0 < ENOUGH.0 || number >= least_laps) {
            break;
        }
        let (before, after) = (start.hull(template), march.section.hull(template));
        let floors: Vec<f64> = march.swings.iter().map(|swing| 1e-3 * swing).collect();
        let blend = |plane: &Plane| (after.support(plane) / factor + MEMORY * before.support(plane)) / (1.0 + MEMORY);
        let Some(next) = Section::around(template, start.basis, &floors, 0.01 * manner.precision, blend) else { break };
        march.section = next;
    }
    best.map(|(_, start, steps)| (start, steps))
}

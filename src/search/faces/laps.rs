//! A single tube: it follows the initial set lap after lap, until a lap ends within its own start.
//!
//! Each lap starts a little wider than the last one ended. So the tube closes once it changes by less than that in a lap.

use super::hull::Plane;
use super::march::{Manner, March, floors};
use super::section::{Section, above, initial_support, widths};
use super::template::Template;
use crate::arith::{Interval, larger};
use crate::certificate::Span;
use crate::certificate::faces::{FaceStep, FaceTube, Faces, Handover};
use crate::check::faces::polytope::{Moment, Polytope};
use crate::check::faces::region::Region;
use crate::problem::{Bound, Scope};

/// A lap starts in the frame of the one before if no face has moved out by more than this share of its width.
const SAME_FRAME: f64 = 0.03;
/// A closed tube is followed on while it may yet shrink by this many times the precision: if it meets the targets, and if not.
const SHRINKAGE: [f64; 2] = [5.0, 1.5];
/// A tube that meets the targets is not followed on for the sake of a mode that takes over this many laps to decay.
const PATIENCE: f64 = 4.0;
/// Nor is it followed on at a cost of more than this many faces for each whole width that is gained.
const WORTH: f64 = 5e3;
/// Once this share of the budget is spent, the room at the start of each lap doubles until the tube closes.
const HURRY: f64 = 0.6;
/// The most that a face is moved out ahead of its growth, in units of the precision.
const AHEAD: f64 = 3.0;
/// The share of the room by which a lap's end must clear its start, so that the checker sees it.
const CLEARANCE: f64 = 1e-4;
/// A fan is given up once this share of a state's range is past a `safe` bound.
const HOPELESS: f64 = 0.15;
const MOST_LAPS: usize = 2_000;

/// The section that a tube starts with.
pub fn initial(template: &Template, precision: f64) -> Option<Section> {
    let ranges = template.system.initial.axes.iter().map(|axis| [axis.range.low(), axis.range.high()]);
    let floors = floors(template, template.knowledge.survey.swings(0), ranges);
    Section::around(template, None, &floors, 0.1 * precision, |plane| initial_support(&template.system.initial, plane))
}

/// The ends with which a step starts.
pub fn first_ends(step: &FaceStep) -> Vec<f64> {
    step.ends.iter().flat_map(|[low, high]| [-low[0], high[0]]).collect()
}

/// The least ends that the faces of another section need, to hold the march's present one.
pub fn needed(march: &March, planes: &[Plane]) -> Vec<f64> {
    let (template, hull) = (march.template, march.section.hull(march.template));
    let end = |(face, plane): (usize, &Plane)| match hull.support(plane) {
        support if template.may_rest[face] && support >= march.section.ends[face] - 1e-9 * support.abs() => {
            march.section.ends[face]
        }
        support => support,
    };
    planes.iter().enumerate().map(end).collect()
}

/// Whether the boxes of some steps show the `target` bounds.
pub fn meets_targets<'a>(mut steps: impl Iterator<Item = Polytope<'a>>) -> bool {
    let mut values = Vec::new();
    steps.all(|polytope @ Polytope { system, step, .. }| {
        let Region { clock, sides, .. } = Region::of_box(system, step.span, polytope.sides(Moment::During, 0.0));
        system.target.iter().all(|bound| {
            bound.value.enclose(clock.time(Interval::new(0.0, 1.0)), clock.inputs, &sides, &mut values);
            values[bound.value.outputs[0]].lies_in(bound.low, bound.high)
        })
    })
}

/// An argument with one tube, and the faces that were drafted for it.
pub fn build(template: &Template, manner: Manner) -> (Option<Faces>, usize) {
    let Some(section) = initial(template, manner.precision) else { return (None, 0) };
    let (mut march, periods) = (March::new(template, manner, section), template.knowledge.survey.periods);
    let next = match template.system.scope {
        Scope::Horizon => lap(&mut march, 0).map(|()| None),
        _ => close(&mut march).map(|step| Some(Handover::Into(0, step))),
    };
    let tube = |next| FaceTube { steps: march.steps, next, ..template.tube.clone() };
    (
        next.map(tube).map(|tube| Faces { periods, entry: Handover::Into(0, 0), tubes: vec![tube], gaps: None }),
        march.spent,
    )
}

fn lap(march: &mut March, number: usize) -> Option<()> {
    let (survey, segments) = (&march.template.knowledge.survey, march.template.system.segments.len());
    march.swings = survey.swings(number * survey.periods as usize).to_vec();
    (0..segments * survey.periods as usize).try_for_each(|segment| march.follow(Span(segment, 0.0, 1.0)))
}

/// The box around some steps.
fn extent(template: &Template, steps: &[FaceStep]) -> Vec<Interval> {
    let boxes = steps.iter().map(|step| template.polytope(step).sides(Moment::During, 0.0));
    boxes.reduce(|hull, sides| hull.iter().zip(sides).map(|(a, b)| a.hull(b)).collect()).unwrap_or_default()
}

/// The most that an end of a box has come in, as a share of its width.
fn shrinkage(before: &[Interval], now: &[Interval], floors: &[f64]) -> f64 {
    let share = |((before, now), floor): ((&Interval, &Interval), &f64)| {
        (now.low() - before.low()).max(before.high() - now.high()) / floor.max(now.high() - now.low())
    };
    before.iter().zip(now).zip(floors).map(share).fold(0.0, f64::max)
}

/// Whether a state is so far past a `safe` bound that the tube is of no use.
fn is_hopeless(template: &Template, extent: &[Interval]) -> bool {
    let is_far = |bound: &Bound, range: Interval| {
        (bound.low - range.low()).max(range.high() - bound.high) > HOPELESS * (range.high() - range.low())
    };
    template.system.safe.iter().any(|bound| bound.state.is_some_and(|state| is_far(bound, extent[state])))
}

/// Runs laps, keeps the steps up to the last one that closed, and gives that lap's first step.
fn close(march: &mut March) -> Option<usize> {
    let (template, Manner { precision, budget, .. }) = (march.template, march.manner);
    let (survey, system) = (&template.knowledge.survey, template.system);
    let decay = (survey.rate * system.period.middle() * f64::from(survey.periods)).min(1.0);
    let (mut closed, mut room, mut before) = (None, precision * decay, None::<(Vec<Interval>, f64)>);
    for number in 0..MOST_LAPS {
        let (start, first, spent) = (march.section.clone(), march.steps.len(), march.spent);
        if lap(march, number).is_none() {
            break;
        }
        let (steps, floors) = (&march.steps[first..], march.floors());
        let (planes, ends, extent) = (start.planes(template), first_ends(&steps[0]), extent(template, steps));
        if !template.fan.is_empty() && is_hopeless(template, &extent) {
            break;
        }
        let (needed, spans) = (needed(march, &planes), widths(&planes, &ends, &floors));
        let growths: Vec<f64> = (0..ends.len())
            .map(|face| match needed[face] - ends[face] {
                0.0 if template.may_rest[face] => -1.0,
                growth => growth / spans[face] + CLEARANCE * precision * decay,
            })
            .collect();
        let growth = growths.iter().copied().fold(-1.0, larger);
        let (shrinkage, ratio) =
            before.map_or((1.0, 1.0), |before| (shrinkage(&before.0, &extent, &floors), growth / before.1));
        before = Some((extent, growth));

        let is_hurried = march.spent as f64 > HURRY * budget as f64;
        if growth <= 0.0 {
            closed = Some((first, march.steps.len()));
            let gain = shrinkage * decay.recip().min(PATIENCE);
            let is_worthwhile = match meets_targets(steps.iter().map(|step| template.polytope(step))) {
                true => !is_hurried && gain > SHRINKAGE[0] * precision && gain * WORTH > (march.spent - spent) as f64,
                false => shrinkage > SHRINKAGE[1] * precision * decay,
            };
            if !is_worthwhile {
                break;
            }
        } else if is_hurried && closed.is_none() {
            room = (2.0 * room).min(SAME_FRAME);
        }

        let is_near = growth < SAME_FRAME;
        // The growth that is still to come, if it is small and falls geometrically.
        let ahead =
            if is_near && growth > 0.0 && 0.0 < ratio && ratio < 0.9 { growth * ratio / (1.0 - ratio) } else { 0.0 };
        let mut next = if is_near { Section { basis: start.basis, ends: needed } } else { march.section.clone() };
        for (face, span) in widths(&next.planes(template), &next.ends, &floors).into_iter().enumerate() {
            let is_at_rest = template.may_rest[face]
                && next.ends[face] == march.section.ends[face]
                && (system.jumps.is_empty() || next.ends[face] == start.ends[face]);
            let ahead = if growths[face] > -growth { (1.5 * ahead).min(AHEAD * precision) } else { 0.0 };
            if !is_at_rest {
                next.ends[face] = above(next.ends[face], (room + ahead) * span);
            }
        }
        march.section = next;
    }
    let (first, end) = closed?;
    march.steps.truncate(end);
    Some(first)
}

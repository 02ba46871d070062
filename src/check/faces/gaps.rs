//! Convergence: the gap between two solutions in the cycle stays in a tube of its own, which shrinks in a lap.
//!
//! For fixed constants the cycle's sections are convex. So a gap obeys `d' = J d`, where `J` is an average of Jacobians
//! at points of the section. A face's inequality is linear in `J`, and holds for the average if it holds at every point.
//! That equation is linear in `d` too, so every multiple of the tube is a tube, and the first section is the unit ball
//! of a norm.

use rayon::prelude::*;

use super::bisect::{Aim, Locus, bound};
use super::conditions::Judge;
use super::polynomial::{Affine, Polynomial};
use super::polytope::{Moment, Polytope};
use super::quantity::Quantity;
use super::region::{Region, THICKNESS};
use super::route::{ORIGIN, Route, Stop, phases};
use crate::arith::{Interval, larger};
use crate::certificate::Span;
use crate::certificate::faces::FaceTube;
use crate::check::findings::{Convergence, Slab};
use crate::check::rejection::well_formed;
use crate::check::{Reason, Rejection};

/// How far above the exact lap factor the one found may be.
const TOLERANCE: f64 = 1e-9;

/// The states of a step of the cycle, with the gaps of a step whose span lies within its own. The faces of the gaps
/// come first.
pub fn region<'a>(gap: &Polytope<'a>, states: &Polytope<'a>, moment: Moment) -> Region<'a> {
    let (Span(_, start, end), span @ Span(_, from, to)) = (states.step.span, gap.span(moment));
    let length = if start < end { Interval::point(end) - start } else { Interval::ONE };
    let (origin, scale) = ((Interval::point(from) - start) / length, (Interval::point(to) - from) / length);
    let restrict = |face: &Affine| face.map(|polynomial| polynomial.composed(origin, scale));
    let faces: Vec<Affine> = states.faces(Moment::During).iter().map(restrict).collect();
    let mut region = Region::of_box(states.system, span, states.sides(Moment::During, THICKNESS));
    region.sides.extend(gap.sides(moment, THICKNESS));
    region.cut(gap.faces(moment)).cut(faces)
}

/// A tube of gaps, with the step of the cycle that each of its steps lies in.
pub struct Gaps<'a> {
    cycle: Vec<&'a Stop<'a>>,
    steps: Vec<[Polytope<'a>; 2]>,
}

impl<'a> Gaps<'a> {
    /// Checks that solutions end in a single cycle of one lap, and that the tube runs through that lap.
    pub fn new(route: &'a Route<'a>, tube: &'a FaceTube, segments: usize, judge: &Judge) -> Result<Self, Reason> {
        let cycle: Vec<&Stop> = route.stops.iter().filter(|stop| stop.is_recurrent()).collect();
        let is_lap = cycle.first().is_some_and(|first| first.phases[0] == ORIGIN)
            && cycle.windows(2).all(|pair| pair[0].phases[1] == pair[1].phases[0] && pair[1].phases[0] != ORIGIN);
        well_formed(route.is_in_phase && is_lap, || "the steps that recur are not one lap from phase 0".into())?;
        well_formed(tube.next.is_none(), || "a tube of gaps has no `next`".into())?;
        let (mut steps, mut phase, mut position) = (Vec::new(), ORIGIN, 0);
        for step in &tube.steps {
            let states = cycle.get(position).ok_or(Reason::Gap)?;
            let gap = Polytope { system: states.polytope.system, tube, step, is_gap: true };
            judge.work.spend(gap.cost())?;
            gap.check_form()?;
            let [begin, end] = phases(&gap, segments)?;
            Reason::Gap.unless(begin == phase && step.span.2 <= states.polytope.step.span.2)?;
            (phase, position) = (end, position + usize::from(end == states.phases[1]));
            steps.push([gap, states.polytope]);
        }
        Reason::Gap.unless(position == cycle.len() && phase == ORIGIN)?;
        Ok(Self { cycle, steps })
    }

    /// Shows that a gap in the first section stays in the tube. As `-d` is a gap too, the high faces suffice.
    pub fn check(&self, judge: &Judge) -> Result<(), Rejection> {
        let check = |k: usize| {
            let [gap, states] = &self.steps[k];
            judge.work.spend(2 * (gap.cost() + states.cost()))?;
            if gap.step.jump.is_none() {
                judge.check_faces(&region(gap, states, Moment::During), (1..2 * gap.step.ends.len()).step_by(2))?;
            }
            let Some([next, _]) = self.steps.get(k + 1) else { return Ok(()) };
            Reason::NotHeld.unless(judge.misses(&region(gap, states, Moment::End), Some(gap), next)?.is_empty())
        };
        let at_step = |k: usize| check(k).map_err(|reason| reason.at(format!("step {} of the gaps", k + 1)));
        (0..self.steps.len()).into_par_iter().map(at_step).find_first(Result::is_err).unwrap_or(Ok(()))
    }

    /// What follows if the check passes.
    pub fn convergence(&self, judge: &Judge) -> Result<Convergence, Reason> {
        let ([first, first_states], [last, last_states]) = (&self.steps[0], &self.steps[self.steps.len() - 1]);
        judge.work.spend(2 * (first.cost() + last_states.cost()))?;
        let (end, sides) = (region(last, last_states, Moment::End), first_states.sides(Moment::Start, 0.0));
        let spreads: Vec<Interval> = sides.iter().map(|&side| side + -side).collect();
        // The norm of a gap after a lap, and of any gap at the start of one.
        let (mut contraction, mut size) = (0.0, 0.0);
        for (direction, [_, high]) in first.directions(Moment::Start).iter().zip(&first.step.ends) {
            well_formed(high[0] > 0.0, || "the first section of the gaps must have 0 inside it".into())?;
            let norm = direction.map(|&weight| weight * (Interval::ONE / high[0]));
            let spread = norm.terms.iter().map(|(i, weight)| weight.at(Interval::ZERO) * spreads[i - first.first()]);
            size = larger(size, spread.sum::<Interval>().high());
            let after =
                bound(&end, Locus::Whole, &Quantity::affine(norm), Aim::Within(TOLERANCE), judge.boxes, judge.work)?;
            contraction = larger(contraction, after.unwrap_or(f64::INFINITY));
        }
        Reason::NotContracting(contraction).unless(contraction < 1.0)?;

        let mut gaps = vec![0.0; sides.len()];
        for [gap, _] in &self.steps {
            let reach = gap.sides(Moment::During, 0.0).into_iter().map(|side| (side * size).high());
            gaps.iter_mut().zip(reach).for_each(|(most, reach)| *most = larger(*most, reach));
        }
        let slab = |stop: &&Stop| {
            let Span(segment, from, to) = stop.polytope.step.span;
            Slab { segment, during: [from, to], states: stop.polytope.sides(Moment::During, 0.0) }
        };
        let radius = self.cycle.iter().map(|stop| radius(&stop.polytope)).fold(0.0, larger);
        Ok(Convergence { contraction, gaps, radius, slabs: self.cycle.iter().map(slab).collect() })
    }
}

/// The Euclidean distance from the middle of the states' own faces.
fn radius(polytope: &Polytope) -> f64 {
    let square = |[low, high]: &[Vec<f64>; 2]| {
        ((Polynomial::of_controls(high) + -Polynomial::of_controls(low)).range() * 0.5).square()
    };
    polytope.step.ends[..polytope.system.states.len()].iter().map(square).sum::<Interval>().sqrt_of_square().high()
}

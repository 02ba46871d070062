//! A step that is to be found, and the system during it.

use super::climb::Domain;
use super::frame::{Basis, Linearization};
use super::hull::{Hull, Plane};
use super::section::{Section, ranges, widths};
use super::template::Template;
use crate::arith::Interval;
use crate::certificate::Span;
use crate::check::faces::graph::Graph;
use crate::check::faces::polytope::{Moment, Polytope};
use crate::check::faces::region::Clock;
use crate::simulation::{Flow, Matrix, Vector};

/// The field is averaged over points this far from the middle of a set, as a share of its width.
const SPREAD: f64 = 0.35;

pub struct Task<'a> {
    pub template: &'a Template<'a>,
    /// For a tube of gaps, the step of the cycle that this one lies in.
    pub host: Option<&'a Polytope<'a>>,
    pub span: Span,
    pub start: &'a Section,
    /// The least width of each state that tolerances are measured by.
    pub floors: &'a [f64],
    /// The share of a width that margins add to it, for each time that gaps change by the factor `e`.
    pub precision: f64,
    /// For each face, a factor on its margin.
    pub boosts: &'a [f64],
    /// Whether the checker is to see the step, which makes it worth looking between the instants first.
    pub is_checked: bool,
}

impl<'a> Task<'a> {
    pub fn clock(&self) -> Clock<'a> {
        Clock::of(self.template.system, self.span)
    }

    /// The section of the host at an instant of this step.
    fn host_at(&self, s: f64) -> Option<Hull> {
        let (host, system) = (self.host?, self.template.system);
        let (Span(_, from, to), Span(_, start, end)) = (self.span, host.step.span);
        let s = if start < end { (from + (to - from) * s - start) / (end - start) } else { 0.0 };
        let columns = system.states.len() + system.constants;
        let planes: Vec<Plane> = host.faces(Moment::During).iter().map(|face| Plane::of(face, s, 0, columns)).collect();
        let side = |(side, pair): (Interval, &[Plane])| {
            let now = side.intersection(Interval::new(pair[0].offset, -pair[1].offset));
            if now.is_defined() { now } else { side }
        };
        let sides = host.sides(Moment::During, 0.0).into_iter().zip(planes.chunks(2)).map(side);
        let sides = sides.chain(system.uncertain[..system.constants].iter().map(|constant| constant.range)).collect();
        Some(Hull::new(&planes, &vec![0.0; planes.len()], sides))
    }

    pub fn domain<'b>(&'b self, graph: &'b Graph, s: f64, hull: Hull, extents: &'b [f64]) -> Domain<'b> {
        let clock = self.clock();
        let (time, inputs) = (clock.time(s.into()).middle(), clock.inputs.iter().map(|input| input.middle()).collect());
        Domain { system: self.template.system, graph, time, inputs, hull, host: self.host_at(s), extents }
    }

    /// The width of the start in each state.
    pub fn extents(&self) -> Vec<f64> {
        ranges(self.template, &self.start.ends).map(|[low, high]| high - low).collect()
    }

    /// The mean of a field or a jump, and of its Jacobian, over some points. For gaps they are those at the host's middle.
    pub fn linearize(&self, flow: &mut Flow, s: f64, points: &[Vector]) -> Linearization {
        let (template, system) = (self.template, self.template.system);
        let (states, segment) = (system.states.len(), self.span.0 % system.segments.len());
        let time = self.clock().time(s.into()).middle();
        let within_walls = |point: &Vector| {
            let clamp = |i: usize, [low, high]: [Option<f64>; 2]| {
                point[i].clamp(low.unwrap_or(f64::MIN), high.unwrap_or(f64::MAX))
            };
            (0..states).map(|i| clamp(i, template.wall(i))).collect()
        };
        let points: Vec<Vec<f64>> = match self.host_at(s) {
            Some(host) => vec![host.sides[..states].iter().map(|side| side.middle()).collect()],
            None => points.iter().map(within_walls).collect(),
        };
        let (mut field, mut jacobian) =
            (Vector::zeros(template.states), Matrix::zeros(template.states, template.states));
        for point in &points {
            jacobian += flow.jacobians(segment, time, point, &[]).0;
            if !template.is_gap {
                field += flow.outputs(segment, time, point, &[]);
            }
        }
        Linearization { field: field / points.len() as f64, jacobian: jacobian / points.len() as f64 }
    }

    /// The frame's coordinates at the middle and the end of the step.
    pub fn bases(&self, basis: &Basis) -> Option<[Basis; 2]> {
        let (template, ends) = (self.template, &self.start.ends);
        let (middle, moves) = (self.start.middle(template), basis.moves(template)?);
        let reach = |i: usize| {
            let face = template.first_in_fan() + 2 * i;
            moves.column(i) * (SPREAD * (ends[face] + ends[face + 1]))
        };
        let points: Vec<Vector> =
            (0..basis.rows.nrows()).flat_map(|i| [&middle + reach(i), &middle - reach(i)]).collect();
        let (mut flow, length) = (Flow::new(template.system), self.clock().length.middle());
        let widths = template.in_fan(&widths(&self.start.planes(template), ends, self.floors));
        basis.advanced(template, &middle, &widths, self.precision, |s, shift| {
            let moved: Vec<Vector> = points.iter().map(|point| point + shift).collect();
            let Linearization { field, jacobian } = self.linearize(&mut flow, s, &moved);
            Linearization { field: field * length, jacobian: jacobian * length }
        })
    }
}

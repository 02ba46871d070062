//! A tube's polytope between two steps.

use super::frame::Basis;
use super::hull::{Hull, Plane};
use super::template::Template;
use crate::certificate::Span;
use crate::certificate::faces::FaceStep;
use crate::problem::InitialSet;
use crate::search::rounding::to_quantum;
use crate::simulation::Vector;

/// The most rounds of fitting a frame to a set.
const FITTING_ROUNDS: usize = 12;

#[derive(Clone)]
pub struct Section {
    pub basis: Option<Basis>,
    /// For each face, the bound on its function. That of a low face is minus the low end.
    pub ends: Vec<f64>,
}

/// The width across each face, but no less than that of a box with the sides `floors`.
pub fn widths(planes: &[Plane], ends: &[f64], floors: &[f64]) -> Vec<f64> {
    let floor = |plane: &Plane| plane.normal.iter().zip(floors).map(|(entry, floor)| entry.abs() * floor).sum::<f64>();
    planes.iter().enumerate().map(|(k, plane)| (ends[k] + ends[k ^ 1]).max(floor(plane))).collect()
}

/// A short decimal that is about `room` above `value`.
pub fn above(value: f64, room: f64) -> f64 {
    to_quantum(value + room, 0.2 * room)
}

/// The range of each state, for the ends of all the faces.
pub fn ranges<'a>(template: &Template, ends: &'a [f64]) -> impl Iterator<Item = [f64; 2]> + use<'a> {
    ends[..2 * template.system.states.len()].chunks(2).map(|pair| [-pair[0], pair[1]])
}

/// The greatest value of a plane's function on the initial set.
pub fn initial_support(initial: &InitialSet, plane: &Plane) -> f64 {
    let center: Vec<f64> = initial.axes.iter().map(|axis| axis.middle.middle()).collect();
    plane.at(&center) + initial_reach(initial, &plane.normal)
}

/// How far along a normal the initial set reaches from its centre.
pub fn initial_reach(initial: &InitialSet, normal: &[f64]) -> f64 {
    let reach = initial.axes.iter().zip(normal).map(|(axis, entry)| (axis.half.high() * entry).abs());
    if initial.is_ball { reach.map(|each| each * each).sum::<f64>().sqrt() } else { reach.sum() }
}

fn planes(template: &Template, basis: Option<&Basis>) -> Vec<Plane> {
    template.planes(&template.functions(basis.map(|basis| Basis::frame(template, [basis; 3]))), 0.0)
}

impl Section {
    /// A section that holds a set with a share `room` of its widths to spare. `support` gives the greatest value of a
    /// plane's function on the set. Any frame starts from `basis`, and is fitted to the set.
    pub fn around(
        template: &Template,
        basis: Option<Basis>,
        floors: &[f64],
        room: f64,
        mut support: impl FnMut(&Plane) -> f64,
    ) -> Option<Self> {
        let mut measure = |basis: Option<&Basis>| {
            let planes = planes(template, basis);
            let ends: Vec<f64> = planes.iter().map(&mut support).collect();
            ends.iter().all(|end| end.is_finite()).then(|| (widths(&planes, &ends, floors), ends))
        };
        let mut fitted = None;
        if !template.fan.is_empty() {
            let (widths, ends) = measure(None)?;
            let center = Self { basis: None, ends }.middle(template);
            let mut basis = match basis {
                Some(basis) => Basis { center, ..basis },
                None => {
                    Basis::new(template, center, &widths.into_iter().step_by(2).take(floors.len()).collect::<Vec<_>>())
                }
            };
            for _ in 0..FITTING_ROUNDS {
                let widths = measure(Some(&basis))?.0;
                if basis.round(&template.fan, &template.in_fan(&widths)) {
                    break;
                }
            }
            fitted = Some(basis.rounded(template));
        }
        let (widths, ends) = measure(fitted.as_ref())?;
        let ends = ends.iter().zip(widths).map(|(&end, width)| above(end, room * width)).collect();
        Some(Self { basis: fitted, ends }.balanced(template))
    }

    /// The same, but symmetric if it holds gaps.
    pub fn balanced(mut self, template: &Template) -> Self {
        for pair in self.ends.chunks_mut(2).filter(|_| template.is_gap) {
            pair.fill(pair[0].max(pair[1]));
        }
        self
    }

    /// The middle of its box.
    pub fn middle(&self, template: &Template) -> Vector {
        let states =
            ranges(template, &self.ends).map(|[low, high]| if template.is_gap { 0.0 } else { 0.5 * (low + high) });
        Vector::from_iterator(template.states, states)
    }

    pub fn planes(&self, template: &Template) -> Vec<Plane> {
        planes(template, self.basis.as_ref())
    }

    pub fn hull(&self, template: &Template) -> Hull {
        Hull::new(&self.planes(template), &self.ends, template.sides(ranges(template, &self.ends)))
    }

    /// The step that holds it before a jump.
    pub fn before_jump(&self, template: &Template, segment: usize, jump: usize) -> FaceStep {
        FaceStep {
            span: Span(segment, 0.0, 0.0),
            jump: Some(jump),
            frame: self.basis.as_ref().map(|basis| Basis::frame(template, [basis; 3])),
            ends: self.ends.chunks(2).map(|pair| [vec![-pair[0]], vec![pair[1]]]).collect(),
        }
    }
}

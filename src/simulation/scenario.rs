//! Trajectories under chosen disturbances, and the choice that pushes furthest.

use super::{Flow, Integrator, Stall, Stride, Vector, initial_center};
use crate::certificate::Span;
use crate::problem::System;

/// The cells of one period, on each of which a disturbance is held constant. The jumps at one time
/// have a cell of no length, since a disturbance may take any value at that instant.
#[derive(Clone, Debug)]
pub struct Grid(pub Vec<Span>);

impl Grid {
    /// About this many cells, and at least one in each segment.
    pub fn new(system: &System, cells: usize) -> Self {
        let spans = system.segments.iter().enumerate().flat_map(|(k, segment)| {
            let count = (cells as f64 * segment.length.middle() / system.period.middle()).round().max(1.0);
            let flowing = (0..count as u32).map(move |i| Span(k, f64::from(i) / count, f64::from(i + 1) / count));
            (!segment.jumps.is_empty()).then_some(Span(k, 0.0, 0.0)).into_iter().chain(flowing)
        });
        Self(spans.collect())
    }
}

/// A start, and a value of every uncertain quantity at every time.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub start: Vector,
    /// For each cell of the grid in turn, through as many periods as are wanted, where each uncertain
    /// quantity lies: see [`Flow`]. The unknown constants have the same symbols in all.
    pub symbols: Vec<Vec<f64>>,
}

/// The unit vector along `gradient`, which maximises the product with it.
fn along(gradient: &[f64]) -> impl Iterator<Item = f64> {
    let length = gradient.iter().fold(0.0, |length: f64, entry| length.hypot(*entry));
    gradient.iter().map(move |entry| if length > 0.0 { entry / length } else { 0.0 })
}

impl Scenario {
    /// From the centre of the initial set, with everything at its middle, for this many cells.
    pub fn nominal(system: &System, cells: usize) -> Self {
        Self { start: initial_center(system), symbols: vec![vec![0.0; system.uncertain.len()]; cells] }
    }

    /// The strides of each cell, as far as the trajectory goes, and why it stopped if that was early.
    pub fn follow(&self, system: &System, grid: &Grid) -> (Vec<Vec<Stride>>, Option<Stall>) {
        let mut integrator = Integrator::new(system, self.start.clone());
        let mut cells = Vec::with_capacity(self.symbols.len());
        for (&span, symbols) in grid.0.iter().cycle().zip(&self.symbols) {
            let mut strides = Vec::new();
            if let Err(stall) = integrator.advance(span, symbols, &mut strides) {
                return (cells, Some(stall));
            }
            cells.push(strides);
        }
        (cells, None)
    }

    /// The scenario that, to first order about this one's `cells`, makes `direction . y` largest at
    /// their end. It is steered by the adjoint, from the edge of the initial set.
    pub fn steered(&self, system: &System, cells: &[Vec<Stride>], direction: &Vector) -> Self {
        let mut flow = Flow::new(system);
        let mut adjoint = direction.clone();
        let mut by_constants = Vector::zeros(system.constants);
        let mut symbols = vec![vec![0.0; system.uncertain.len()]; cells.len()];
        for (k, strides) in cells.iter().enumerate().rev() {
            let mut gradient = Vector::zeros(system.uncertain.len());
            for stride in strides.iter().rev() {
                let time = stride.phase + 0.5 * stride.length;
                let earlier = stride.transition.tr_mul(&adjoint);
                gradient += match stride.jump {
                    Some(jump) => {
                        let mut map = Flow::of_tape(system, &system.jumps[jump]);
                        map.jacobians(stride.segment, time, stride.start.as_slice(), &self.symbols[k])
                            .1
                            .tr_mul(&adjoint)
                    }
                    None => {
                        let (_, by_symbols) =
                            flow.jacobians(stride.segment, time, stride.at(0.5).as_slice(), &self.symbols[k]);
                        by_symbols.tr_mul(&(&adjoint + &earlier)) * (0.5 * stride.length)
                    }
                };
                adjoint = earlier;
            }
            by_constants += gradient.rows(0, system.constants);
            for group in system.disturbance_groups() {
                symbols[k].splice(group.clone(), along(&gradient.as_slice()[group]));
            }
        }
        for cell in &mut symbols {
            cell.iter_mut().zip(&by_constants).for_each(|(symbol, gradient)| *symbol = gradient.signum());
        }
        let halves = Vector::from_iterator(adjoint.len(), system.initial.axes.iter().map(|axis| axis.half.middle()));
        let edge = match system.initial.is_ball {
            true => Vector::from_iterator(adjoint.len(), along(adjoint.as_slice())),
            false => adjoint.map(f64::signum),
        };
        Self { start: initial_center(system) + halves.component_mul(&edge), symbols }
    }
}

//! The centre of a tube during one step, and how it shifts with each unknown constant.

use crate::search::tube::slice::Slice;
use crate::simulation::collocation::{Scheme, Setting, rise_at};
use crate::simulation::{Flow, Matrix, Vector};

/// How often the forcing is renewed, unless the solution moves by less than so many of Newton's tolerances. The
/// slack absorbs a defect of that size.
const FORCING_ROUNDS: usize = 5;
const SETTLED_TOLERANCES: f64 = 300.0;

/// With many states the shape is the bulk of a step, so the centre is not left to shorten it.
pub fn scheme(states: usize) -> &'static Scheme {
    Scheme::of(if states > 5 { 9 } else { 7 })
}

/// Polynomials, each as the rises of its control points from the start of the step.
pub struct Center {
    pub controls: Matrix,
    pub shifts: Vec<Matrix>,
    /// The centre's rises at the collocation nodes, from which a nearby solution can be refined.
    pub rises: Matrix,
}

impl Center {
    /// Solves `c' = f + sum_k G_k offsets[k]`. `flow` must have its remainders.
    pub fn solve(
        flow: &mut Flow,
        setting: &Setting,
        start: &Slice,
        offsets: &[f64],
        tolerances: &Vector,
        guess: Option<Matrix>,
    ) -> Option<Self> {
        let is_forced = offsets.iter().any(|&offset| offset != 0.0);
        let is_warm = guess.is_some();
        let mut rises = guess.unwrap_or_else(|| Matrix::zeros(start.center.len(), setting.scheme.nodes.len()));
        let mut linearization = setting.linearize(flow, &start.center, &rises)?;
        let offsets = Vector::from_column_slice(offsets);
        // The forcing depends a little on the solution, so it is renewed until that stops moving.
        for round in 0..FORCING_ROUNDS {
            let mut forcing = rises.clone();
            for (mut column, (_, columns)) in forcing.column_iter_mut().zip(&linearization.jacobians) {
                column.gemv(1.0, &columns.columns(columns.ncols() - offsets.len(), offsets.len()), &offsets, 0.0);
            }
            let before = rises.clone();
            setting.solve(flow, &mut linearization, &start.center, &mut rises, Some(&forcing), tolerances)?;
            let moved = |i: usize| (rises.row(i) - before.row(i)).amax() / tolerances[i];
            let is_settled = (round > 0 || is_warm) && (0..rises.nrows()).all(|i| moved(i) < SETTLED_TOLERANCES);
            if !start.shifts.is_empty() {
                linearization = setting.linearize(flow, &start.center, &rises)?;
            } else if is_forced && !is_settled {
                linearization.jacobians = setting.jacobians(flow, &start.center, &rises);
            }
            if is_settled || !is_forced {
                break;
            }
        }
        let scheme = setting.scheme;
        let shift = |j: usize| {
            let rises = linearization.respond(setting, &start.shifts.column(j).into_owned(), Some(j))?;
            Some(scheme.controls(&rises))
        };
        let shifts = (0..start.shifts.ncols()).map(shift).collect::<Option<_>>()?;
        Some(Self { controls: scheme.controls(&rises), shifts, rises })
    }

    /// The centre at the fraction `x` of the step.
    pub fn at(&self, start: &Slice, x: f64) -> Vector {
        &start.center + rise_at(&self.controls, x)
    }

    /// The share by which the checker will overstate the radius at an end of the step, because it weighs
    /// the shifts by their lengths in the middle.
    pub fn looseness(&self, start: &Slice) -> f64 {
        let own = start.shape.trace().sqrt();
        let lengths = |x: f64| {
            let shifts = self.shifts.iter().zip(start.shifts.column_iter());
            let lengths = shifts.map(|(controls, start)| (start + rise_at(controls, x)).norm() + own / 1000.0);
            Vector::from_iterator(self.shifts.len() + 1, lengths.chain([own]))
        };
        let middle = lengths(0.5);
        let excess = |end: Vector| (middle.sum() * end.component_div(&middle).dot(&end)).sqrt() / end.sum() - 1.0;
        excess(lengths(0.0)).max(excess(lengths(1.0))).max(0.0)
    }
}

//! How far the solutions spread about one trajectory, to first order. It sets the scale of each state.

use crate::problem::System;
use crate::simulation::collocation::{Scheme, Setting};
use crate::simulation::linalg::fixed_point;
use crate::simulation::{Flow, Matrix, Stride, Vector};

/// The degree with which the response to a constant push is found. A scale needs one digit.
const DEGREE: usize = 3;
/// How many pushes are kept apart.
const PUSHES: usize = 24;

#[derive(Clone, Debug)]
pub struct Spread {
    /// A column for each unknown constant, and then for each initial value.
    shifts: Matrix,
    /// The effects of the disturbances in earlier strides. Each may count with either sign.
    pushes: Matrix,
}

/// The change of a stride's end by each uncertain quantity, held at the end of its range.
fn pushes(system: &System, stride: &Stride) -> Option<Matrix> {
    if let Some(jump) = stride.jump {
        let mut map = Flow::of_tape(system, &system.jumps[jump]);
        return Some(map.jacobians(stride.segment, stride.phase, stride.start.as_slice(), &[]).1);
    }
    let (scheme, states) = (Scheme::of(DEGREE), stride.start.len());
    let setting = Setting { scheme, segment: stride.segment, time: stride.phase, length: stride.length, symbols: &[] };
    let rises: Vec<Vector> = scheme.nodes.iter().map(|&node| stride.at(node) - &stride.start).collect();
    let linear = setting.linearize(&mut Flow::new(system), &stride.start, &Matrix::from_columns(&rises))?;
    let push =
        |k: usize| Some(linear.respond(&setting, &Vector::zeros(states), Some(k))?.column(DEGREE - 1).into_owned());
    Some(Matrix::from_columns(&(0..system.uncertain.len()).map(push).collect::<Option<Vec<_>>>()?))
}

impl Spread {
    pub fn none(system: &System) -> Self {
        let states = system.states.len();
        Self { shifts: Matrix::zeros(states, system.constants + states), pushes: Matrix::zeros(states, 0) }
    }

    pub fn initial(system: &System) -> Self {
        let mut spread = Self::none(system);
        for (i, axis) in system.initial.axes.iter().enumerate() {
            spread.shifts[(i, system.constants + i)] = axis.half.middle();
        }
        spread
    }

    /// Takes in more pushes. If they are then too many, each of the smaller ones is added to the one most like it.
    fn include(&mut self, more: &Matrix) {
        let count = self.pushes.ncols();
        self.pushes.resize_horizontally_mut(count + more.ncols(), 0.0);
        self.pushes.columns_mut(count, more.ncols()).copy_from(more);
        if self.pushes.ncols() <= 2 * PUSHES {
            return;
        }
        let scaled = self.in_widths();
        let mut order: Vec<(f64, usize)> = scaled.column_iter().map(|push| push.norm() + 1e-300).zip(0..).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut kept = self.pushes.select_columns(order[..PUSHES].iter().map(|(_, k)| k));
        for &(_, small) in &order[PUSHES..] {
            let likeness =
                order[..PUSHES].iter().map(|&(norm, large)| scaled.column(large).dot(&scaled.column(small)) / norm);
            let (place, cosine) =
                likeness.enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default();
            kept.column_mut(place).axpy(cosine.signum(), &self.pushes.column(small), 1.0);
        }
        self.pushes = kept;
    }

    /// The pushes, in units of all that they add up to in each state.
    fn in_widths(&self) -> Matrix {
        let widths = self.pushes.abs().column_sum();
        self.pushes.map_with_location(|i, _, push| push / (widths[i] + 1e-300))
    }

    /// The spread that repeats, if this is what a lap with this derivative makes of none.
    pub fn steady(mut self, monodromy: &Matrix, multiplier: f64) -> Self {
        for mut column in self.shifts.column_iter_mut() {
            let steady = fixed_point(monodromy, &column.clone_owned());
            steady.inspect(|steady| column.copy_from(steady));
        }
        // Each round doubles the laps, until they have shrunk a push a hundredfold.
        let mut power = monodromy.clone();
        for _ in 0..=(0.01_f64.ln() / multiplier.ln()).log2().ceil() as usize {
            self.include(&(&power * &self.pushes));
            power = &power * &power;
        }
        self
    }

    pub fn advance(&mut self, system: &System, stride: &Stride) {
        (self.shifts, self.pushes) = (&stride.transition * &self.shifts, &stride.transition * &self.pushes);
        let Some(pushes) = (!system.uncertain.is_empty()).then(|| pushes(system, stride)).flatten() else { return };
        self.shifts
            .columns_mut(0, system.constants)
            .zip_apply(&pushes.columns(0, system.constants), |sum, push| *sum += push);
        self.include(&pushes.columns_range(system.constants..).into_owned());
    }

    /// The half-width in each state.
    pub fn widths(&self) -> Vector {
        self.shifts.abs().column_sum() + self.pushes.abs().column_sum()
    }

    /// The shape of an ellipsoid that holds the pushes.
    pub fn noise(&self) -> Matrix {
        let sizes: Vec<f64> = self.in_widths().column_iter().map(|push| push.norm() + 1e-300).collect();
        let weighted = self.pushes.map_with_location(|_, k, push| push / sizes[k]);
        weighted * self.pushes.transpose() * sizes.iter().sum::<f64>()
    }
}

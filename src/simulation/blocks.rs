//! Gaussian elimination by square blocks, which spends its time in matrix products and so is several
//! times faster than nalgebra's. It pivots only within a block, which suffices for collocation equations.

use super::Matrix;

pub struct BlockFactors {
    /// For each block of unknowns: its pivot's inverse, the column below the pivot, and the row to its
    /// right times that inverse.
    stages: Vec<[Matrix; 3]>,
}

impl BlockFactors {
    /// `size` must divide the size of the matrix.
    pub fn new(mut matrix: Matrix, size: usize) -> Option<Self> {
        let mut stages = Vec::with_capacity(matrix.nrows() / size);
        for first in (0..matrix.nrows()).step_by(size) {
            let (next, rest) = (first + size, matrix.nrows() - first - size);
            let inverse = matrix.view((first, first), (size, size)).into_owned().try_inverse()?;
            let below = matrix.view((next, first), (rest, size)).into_owned();
            let right = &inverse * matrix.view((first, next), (size, rest));
            matrix.view_mut((next, next), (rest, rest)).gemm(-1.0, &below, &right, 1.0);
            stages.push([inverse, below, right]);
        }
        Some(Self { stages })
    }

    /// Eliminates downwards, after which the last block of `sides` is that of the solution.
    pub fn eliminate(&self, sides: &mut Matrix) {
        let size = self.stages[0][0].nrows();
        let mut block = Matrix::zeros(size, sides.ncols());
        for (k, [inverse, below, _]) in self.stages.iter().enumerate() {
            inverse.mul_to(&sides.rows(k * size, size), &mut block);
            sides.rows_mut(k * size, size).copy_from(&block);
            sides.rows_mut((k + 1) * size, below.nrows()).gemm(-1.0, below, &block, 1.0);
        }
    }

    /// Replaces right-hand sides by the solutions.
    pub fn solve(&self, sides: &mut Matrix) {
        self.eliminate(sides);
        for (k, [inverse, _, right]) in self.stages.iter().enumerate().rev().skip(1) {
            let size = inverse.nrows();
            let (mut own, later) = sides.rows_range_pair_mut(k * size..(k + 1) * size, (k + 1) * size..);
            own.gemm(-1.0, right, &later, 1.0);
        }
    }
}

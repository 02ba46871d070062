//! Small linear programmes, by the dual simplex method in plain floats.
//!
//! No verdict depends on this: it only suggests multipliers, and any that are not negative give a sound bound.

use crate::arith::Interval;

/// How far a row, scaled to the box, may be broken at a solution.
const FEASIBILITY: f64 = 1e-11;
/// The least pivot, as a share of the largest candidate.
const PIVOT: f64 = 1e-9;

/// Inequalities `normal · x <= offset` in a box, scaled so that the box is `[-1, 1]^d`.
pub struct Program {
    middle: Vec<f64>,
    radius: Vec<f64>,
    /// The variables that some row ties.
    tied: Vec<usize>,
    /// For each row, the scaled normal on those variables.
    normals: Vec<f64>,
    /// For each row, the scaled offset and the factor that it was scaled by.
    offsets: Vec<(f64, f64)>,
}

pub struct Solution {
    /// A best point, unless there seems to be none.
    pub point: Option<Vec<f64>>,
    /// Rows and their multipliers: those of the optimum, or of a contradiction.
    pub multipliers: Vec<(usize, f64)>,
    /// The operations that it took.
    pub cost: usize,
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Program {
    pub fn new<'a>(rows: impl Iterator<Item = (&'a [f64], f64)> + Clone, sides: &[Interval]) -> Self {
        let middle: Vec<f64> = sides.iter().map(|side| side.middle()).collect();
        let radius: Vec<f64> = sides.iter().map(|side| 0.5 * (side.high() - side.low())).collect();
        let is_tied = |&i: &usize| radius[i] > 0.0 && rows.clone().any(|(normal, _)| normal[i] != 0.0);
        let tied: Vec<usize> = (0..sides.len()).filter(is_tied).collect();
        let count = rows.size_hint().0;
        let (mut normals, mut offsets) = (Vec::with_capacity(count * tied.len()), Vec::with_capacity(count));
        for (normal, offset) in rows {
            let size: f64 = tied.iter().map(|&i| (normal[i] * radius[i]).abs()).sum();
            let scale = if size > f64::MIN_POSITIVE { 1.0 / size } else { 0.0 };
            normals.extend(tied.iter().map(|&i| normal[i] * radius[i] * scale));
            offsets.push(((offset - dot(normal, &middle)) * scale, scale));
        }
        Self { middle, radius, tied, normals, offsets }
    }

    /// Moves one row's offset.
    pub fn shift(&mut self, row: usize, change: f64) {
        self.offsets[row].0 += change * self.offsets[row].1;
    }

    /// The most broken constraint at a point, and by how much. The box's sides are numbered after the rows.
    #[inline(always)]
    fn most_broken(&self, x: &[f64]) -> Option<(usize, f64)> {
        let rows = self.normals.chunks_exact(x.len().max(1)).zip(&self.offsets).map(|(row, end)| dot(row, x) - end.0);
        let mut worst = (usize::MAX, FEASIBILITY);
        for (k, excess) in rows.chain(x.iter().map(|x| x.abs() - 1.0)).enumerate() {
            if excess > worst.1 {
                worst = (k, excess);
            }
        }
        (worst.0 != usize::MAX).then_some(worst)
    }

    /// Maximises `objective · x`. It starts from the box's best corner, and takes in one broken constraint at a time.
    pub fn solve(&self, objective: &[f64]) -> Solution {
        // A size that is known when compiling makes the short loops several times faster.
        match self.tied.len() {
            2 => self.solve_sized(2, &mut [0.0; 12], &mut [0; 2], objective),
            3 => self.solve_sized(3, &mut [0.0; 21], &mut [0; 3], objective),
            4 => self.solve_sized(4, &mut [0.0; 32], &mut [0; 4], objective),
            size => self.solve_sized(size, &mut vec![0.0; size * (size + 4)], &mut vec![0; size], objective),
        }
    }

    #[inline(always)]
    fn solve_sized(&self, size: usize, scratch: &mut [f64], basis: &mut [usize], objective: &[f64]) -> Solution {
        let rows = self.offsets.len();
        let side = |i: usize| if objective[i] < 0.0 { -1.0 } else { 1.0 };
        let (x, rest) = scratch.split_at_mut(size);
        let (duals, rest) = rest.split_at_mut(size);
        let (gains, rest) = rest.split_at_mut(size);
        // Along `edges[k]`, the slack of constraint `basis[k]` grows by 1, and the others' stay 0.
        let (pivot_edge, edges) = rest.split_at_mut(size);
        for (k, &i) in self.tied.iter().enumerate() {
            basis[k] = rows + k;
            (x[k], duals[k], edges[k * size + k]) = (side(i), (objective[i] * self.radius[i]).abs(), -side(i));
        }
        let (mut cost, mut contradiction) = (objective.len(), None);
        for _ in 0..4 * size + 20 {
            cost += size * (rows + 2 * size) / 4;
            let Some((broken, excess)) = self.most_broken(x) else { break };
            for (gain, edge) in gains.iter_mut().zip(edges.chunks_exact(size)) {
                *gain = match broken.checked_sub(rows) {
                    None => -dot(&self.normals[broken * size..][..size], edge),
                    Some(k) => -x[k].signum() * edge[k],
                };
            }
            let least = PIVOT * gains.iter().fold(0.0, |most: f64, gain| most.max(gain.abs()));
            let order = |&a: &usize, &b: &usize| {
                (duals[a] * gains[b]).total_cmp(&(duals[b] * gains[a])).then(gains[b].total_cmp(&gains[a]))
            };
            let Some(leaving) = (0..size).filter(|&k| gains[k] > least).min_by(order) else {
                duals.iter_mut().zip(&*gains).for_each(|(dual, gain)| *dual = -gain);
                contradiction = Some((broken, 1.0));
                break;
            };
            let dual = duals[leaving] / gains[leaving];
            pivot_edge.iter_mut().zip(&edges[leaving * size..]).for_each(|(new, old)| *new = old / gains[leaving]);
            x.iter_mut().zip(&*pivot_edge).for_each(|(x, step)| *x += excess * step);
            for (k, edge) in edges.chunks_exact_mut(size).enumerate() {
                duals[k] = (duals[k] - gains[k] * dual).max(0.0);
                edge.iter_mut().zip(&*pivot_edge).for_each(|(entry, step)| *entry -= gains[k] * step);
            }
            edges[leaving * size..][..size].copy_from_slice(pivot_edge);
            (basis[leaving], duals[leaving]) = (broken, dual);
        }
        let active = basis.iter().copied().zip(duals.iter().copied()).chain(contradiction);
        let active = active.filter(|&(row, dual)| row < rows && dual > 0.0);
        let multipliers = active.map(|(row, dual)| (row, dual * self.offsets[row].1)).collect();
        let point = contradiction.is_none().then(|| {
            let corner = |i: usize| if objective[i] == 0.0 { 0.0 } else { side(i) };
            let mut point: Vec<f64> =
                (0..objective.len()).map(|i| self.middle[i] + self.radius[i] * corner(i)).collect();
            self.tied.iter().zip(&*x).for_each(|(&i, x)| point[i] = self.middle[i] + self.radius[i] * x);
            point
        });
        Solution { point, multipliers, cost }
    }
}

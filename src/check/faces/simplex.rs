//! Small linear programmes, by the dual simplex method in plain floats.
//!
//! No verdict depends on this: it only suggests multipliers, and any that are not negative give a sound bound.

use crate::arith::Interval;

/// How far a row, scaled to the box, may be broken at a solution.
const FEASIBILITY: f64 = 1e-11;
/// The least pivot, as a share of the largest candidate.
const PIVOT: f64 = 1e-9;

/// The rows that are tested side by side.
const LANES: usize = 4;

/// Inequalities `normal · x <= offset` in a box, scaled so that the box is `[-1, 1]^d`.
pub struct Program {
    middle: Vec<f64>,
    radius: Vec<f64>,
    /// The variables that some row ties.
    tied: Vec<usize>,
    /// The scaled rows, in blocks of `LANES`. A block has their entries for each of those variables, and then their offsets.
    blocks: Vec<[f64; LANES]>,
    /// The factor that each row was scaled by.
    scales: Vec<f64>,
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
        let (count, height) = (rows.clone().count(), tied.len() + 1);
        let (mut blocks, mut scales) = (vec![[0.0; LANES]; count.div_ceil(LANES) * height], Vec::with_capacity(count));
        for (row, (normal, offset)) in rows.enumerate() {
            let size: f64 = tied.iter().map(|&i| (normal[i] * radius[i]).abs()).sum();
            let scale = if size > f64::MIN_POSITIVE { 1.0 / size } else { 0.0 };
            let entries = tied.iter().map(|&i| normal[i] * radius[i]).chain([offset - dot(normal, &middle)]);
            let block = &mut blocks[row / LANES * height..];
            block.iter_mut().zip(entries).for_each(|(lanes, entry)| lanes[row % LANES] = entry * scale);
            scales.push(scale);
        }
        Self { middle, radius, tied, blocks, scales }
    }

    /// Moves one row's offset.
    pub fn shift(&mut self, row: usize, change: f64) {
        self.blocks[(row / LANES + 1) * (self.tied.len() + 1) - 1][row % LANES] += change * self.scales[row];
    }

    /// The most broken constraint at a point, and by how much. The box's sides are numbered after the rows.
    #[inline(always)]
    fn most_broken(&self, x: &[f64]) -> Option<(usize, f64)> {
        let mut worst = (usize::MAX, FEASIBILITY);
        let mut note = |k: usize, excess: f64| {
            if excess > worst.1 {
                worst = (k, excess);
            }
        };
        for (number, block) in self.blocks.chunks_exact(x.len() + 1).enumerate() {
            let mut excesses = block[x.len()].map(|offset| -offset);
            for (lanes, x) in block.iter().zip(x) {
                excesses = std::array::from_fn(|lane| excesses[lane] + lanes[lane] * x);
            }
            if excesses.iter().fold(false, |any, &excess| any | (excess > FEASIBILITY)) {
                (0..LANES).for_each(|lane| note(number * LANES + lane, excesses[lane]));
            }
        }
        x.iter().enumerate().for_each(|(k, x)| note(self.scales.len() + k, x.abs() - 1.0));
        (worst.0 != usize::MAX).then_some(worst)
    }

    /// Maximises `objective · x`. It starts from the box's best corner, and takes in one broken constraint at a time.
    pub fn solve(&self, objective: &[f64]) -> Solution {
        // A size that is known when compiling makes the short loops several times faster.
        match self.tied.len() {
            2 => self.solve_sized(2, &mut [0.0; 12], &mut [0; 2], objective),
            3 => self.solve_sized(3, &mut [0.0; 21], &mut [0; 3], objective),
            4 => self.solve_sized(4, &mut [0.0; 32], &mut [0; 4], objective),
            5 => self.solve_sized(5, &mut [0.0; 45], &mut [0; 5], objective),
            6 => self.solve_sized(6, &mut [0.0; 60], &mut [0; 6], objective),
            7 => self.solve_sized(7, &mut [0.0; 77], &mut [0; 7], objective),
            8 => self.solve_sized(8, &mut [0.0; 96], &mut [0; 8], objective),
            size => self.solve_sized(size, &mut vec![0.0; size * (size + 4)], &mut vec![0; size], objective),
        }
    }

    #[inline(always)]
    fn solve_sized(&self, size: usize, scratch: &mut [f64], basis: &mut [usize], objective: &[f64]) -> Solution {
        let rows = self.scales.len();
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
        for _ in 0..12 * size + 20 {
            cost += size * (rows + 2 * size) / 4;
            let Some((broken, excess)) = self.most_broken(x) else { break };
            for (gain, edge) in gains.iter_mut().zip(edges.chunks_exact(size)) {
                *gain = match broken.checked_sub(rows) {
                    None => {
                        let block = &self.blocks[broken / LANES * (size + 1)..][..size];
                        -block.iter().zip(edge).map(|(lanes, step)| lanes[broken % LANES] * step).sum::<f64>()
                    }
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
        let multipliers = active.map(|(row, dual)| (row, dual * self.scales[row])).collect();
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

//! A set of states, held by an ellipsoid and by a box.

use super::Stage;
use crate::arith::Interval;

/// The least half-width of a snapshot. Its square is still a normal float, so the shape can be inverted.
const THINNEST: f64 = 1e-150;
/// The share by which the diagonal of a shape is raised, for each state, to pay for rounding in floats.
const ROUNDING: f64 = 1e-12;

/// The ellipsoid `(y - center)^T shape^-1 (y - center) <= 1`, and the box `ranges`. Each holds the whole set.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub stage: Stage,
    pub center: Vec<f64>,
    pub shape: Vec<Vec<f64>>,
    /// The low and high end of each state. They may be well within those of the ellipsoid.
    pub ranges: Vec<[f64; 2]>,
    /// The proved local rate `λ`, where the rule has one.
    pub rate: Option<f64>,
}

/// How far an interval reaches from its middle.
fn half_width(range: Interval) -> f64 {
    (range - range.middle()).magnitude()
}

impl Snapshot {
    pub fn around_box(states: &[Interval]) -> Self {
        let ranges = states.iter().map(|range| [range.low(), range.high()]).collect();
        Self { ranges, ..Self::around_ellipsoids(states, &[], |_, _| Interval::ZERO) }
    }

    /// Holds every `c + sum_j p_j shifts[j] + e`, for `c` in the box `center`, each `|p_j| <= 1`, and `e` in
    /// any ellipsoid about 0 whose shape has its entries in `shape(i, j)`. That is asked only for `i >= j`.
    pub fn around_ellipsoids(
        center: &[Interval],
        shifts: &[Vec<Interval>],
        shape: impl Fn(usize, usize) -> Interval,
    ) -> Self {
        let states = center.len();
        let own: Vec<Vec<Interval>> =
            (0..states).map(|i| (0..states).map(|j| shape(i.max(j), i.min(j))).collect()).collect();
        let axes: Vec<f64> = (0..states).map(|i| own[i][i].sqrt_of_square().high()).collect();
        let reach = |i: usize| shifts.iter().fold(Interval::point(axes[i]), |sum, shift| sum + shift[i].abs());
        let ranges: Vec<Interval> = (0..states).map(|i| center[i] + reach(i) * Interval::UNIT).collect();

        // The set is a sum of ellipsoids. For any sizes `z` with the sum `Z`, it lies in that of shape
        // `sum (Z / z) Q`. Sizes in units of each state's width make that nearly the smallest.
        let floor = |i: usize| (f64::EPSILON * center[i].magnitude()).max(THINNEST);
        let widths: Vec<f64> = (0..states).map(|i| half_width(ranges[i]).max(floor(i))).collect();
        let mut sum = Sum { widths: &widths, total: 0.0, weighted: vec![vec![0.0; states]; states] };
        sum.add(|i, j| {
            // A symmetric error is no worse than its weighted row sums on the diagonal.
            let doubts = (0..states).map(|k| half_width(own[i][k]) * (widths[i] / widths[k]));
            own[i][j].middle() + if i == j { doubts.sum() } else { 0.0 }
        });
        shifts.iter().for_each(|shift| sum.add(|i, j| shift[i].middle() * shift[j].middle()));
        sum.add(|i, j| {
            let side = || shifts.iter().fold(half_width(center[i]), |side, shift| side + half_width(shift[i]));
            if i == j { states as f64 * side().max(floor(i)).powi(2) } else { 0.0 }
        });
        Self {
            stage: Stage::Entry,
            center: center.iter().map(|range| range.middle()).collect(),
            shape: sum.shape(),
            ranges: ranges.iter().map(|range| [range.low(), range.high()]).collect(),
            rate: None,
        }
    }

    /// Narrows the box to its part within other ranges. A box that misses them shrinks to their edge.
    pub fn cut_to(&mut self, ranges: &[[f64; 2]]) {
        for (ends, &[low, high]) in self.ranges.iter_mut().zip(ranges) {
            *ends = [ends[0].max(low).min(high), ends[1].min(high).max(low)];
        }
    }

    pub(super) fn is_finite(&self) -> bool {
        self.center.iter().chain(self.shape.iter().flatten()).all(|entry| entry.is_finite())
    }
}

/// A sum of ellipsoids about 0.
struct Sum<'a> {
    widths: &'a [f64],
    /// `Z`.
    total: f64,
    /// `sum Q / z`.
    weighted: Vec<Vec<f64>>,
}

impl Sum<'_> {
    fn add(&mut self, shape: impl Fn(usize, usize) -> f64) {
        let squares = self.widths.iter().enumerate().map(|(i, width)| shape(i, i) / width / width);
        let size = squares.sum::<f64>().sqrt();
        if size != 0.0 {
            self.total += size;
            for (i, row) in self.weighted.iter_mut().enumerate() {
                row.iter_mut().enumerate().for_each(|(j, entry)| *entry += shape(i, j) / size);
            }
        }
    }

    fn shape(mut self) -> Vec<Vec<f64>> {
        for (i, row) in self.weighted.iter_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry *= self.total);
            row[i] *= 1.0 + ROUNDING * self.widths.len() as f64;
        }
        self.weighted
    }
}

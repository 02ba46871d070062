//! The matrices that must be positive definite.
//!
//! All rest on one fact. If `v_g` lies in the ellipsoid of shape `V_g`, and the weights `k_g` are above 0, then
//! `2 x^T v_g <= k_g x^T Q x + x^T V_g x / k_g` wherever `x^T Q x = 1`, and the sum of the `v_g` lies in the
//! ellipsoid of shape `(sum k_g) sum V_g / k_g`.

use super::linear::Linear;
use super::section::{Section, position};
use super::values::{Site, share};
use crate::arith::chebyshev::{Meter, Poly, Sum, is_positive};
use crate::arith::{Interval, triangle};
use crate::certificate::polynomial::Join;
use crate::check::Reason;
use crate::check::rejection::{length_is, well_formed};
use crate::problem::Tape;

/// Each entry of a join's matrix may lose this many times the share that its precision names.
const JOIN_CUTS: f64 = 32.0;

/// A vector of polynomials, by its entries that are not 0.
pub type Column<'a> = Vec<(usize, &'a Poly)>;

/// What pushes a solution away from the centre.
pub enum Source<'a> {
    /// A vector in a box with these half-widths. It lies in the ellipsoid of shape `n diag(d^2)`.
    Box(Vec<f64>),
    /// These columns, times a vector of at most this length.
    Ball(f64, Vec<Column<'a>>),
}

/// The defect, each disturbance that is no symbol, and each remainder, in the order of their weights.
pub fn sources<'a>(
    site: Site,
    tape: &Tape,
    linear: &'a Linear,
    defect: &[Poly],
    remainders: &[f64],
) -> Vec<Source<'a>> {
    let Site { system, cell, .. } = site;
    let mut columns = linear.columns(tape, system.states.len());
    let by_remainders = columns.split_off(system.uncertain.len());
    let constants = (0..system.constants).filter(|&k| cell.constants[k].is_none()).map(|k| k..k + 1);
    let groups = constants.chain(system.disturbance_groups()).map(|group| Source::Ball(1.0, columns[group].to_vec()));
    let defect = Source::Box(defect.iter().map(Poly::bound).collect());
    [defect].into_iter().chain(groups).chain(of_remainders(by_remainders, remainders)).collect()
}

/// Between two solutions with one disturbance, only the remainders differ.
pub fn gap_sources<'a>(site: Site, tape: &Tape, linear: &'a Linear, changes: &[f64]) -> Vec<Source<'a>> {
    let columns = linear.columns(tape, site.system.states.len()).split_off(site.system.uncertain.len());
    of_remainders(columns, changes).collect()
}

fn of_remainders<'a>(columns: Vec<Column<'a>>, sizes: &[f64]) -> impl Iterator<Item = Source<'a>> {
    columns.into_iter().zip(sizes).map(|(column, &size)| Source::Ball(size, vec![column]))
}

/// The sum of weights that are all above 0.
pub fn total(weights: &[f64], sources: &[Source]) -> Result<Interval, Reason> {
    length_is("weights", weights.len(), sources.len())?;
    well_formed(weights.iter().all(|&weight| weight > 0.0), || "a weight is not above 0".into())?;
    Ok(weights.iter().map(|&weight| Interval::point(weight)).sum())
}

/// A symmetric matrix that is being added up.
pub struct Assembly<'a> {
    sums: Vec<Sum<'a>>,
    /// Products below `scales[i] * scales[j]` go into the error of that entry.
    scales: Vec<f64>,
    meter: &'a Meter,
}

impl<'a> Assembly<'a> {
    /// It keeps the share `precision` of the diagonal of `like`.
    pub fn new(states: usize, like: &[Poly], precision: f64, meter: &'a Meter) -> Self {
        let scales = (0..states).map(|i| (precision * like[position(i, i)].mean().abs()).sqrt()).collect();
        Self { sums: like.iter().map(|_| Sum::new(meter)).collect(), scales, meter }
    }

    pub fn add(&mut self, factor: impl Into<Interval> + Copy, matrix: &[Poly]) -> &mut Self {
        for (sum, entry) in self.sums.iter_mut().zip(matrix) {
            sum.scaled(factor, entry);
        }
        self
    }

    fn add_product(&mut self, (i, j): (usize, usize), a: &Poly, b: &Poly) {
        self.meter.charge(1);
        self.sums[position(i, j)].product(a, b, self.scales[i] * self.scales[j]);
    }

    /// Takes `factor * v v^T` away.
    pub fn less_outer(&mut self, factor: Interval, column: &[(usize, &Poly)]) -> &mut Self {
        for (k, &(i, entry)) in column.iter().enumerate() {
            let scaled = entry.scaled(-factor, self.meter);
            column[..=k].iter().for_each(|&(j, other)| self.add_product((i, j), &scaled, other));
        }
        self
    }

    /// Takes `factor * V / weight` away, for each source.
    pub fn less_sources(&mut self, factor: Interval, sources: &[Source], weights: &[f64]) -> &mut Self {
        for (source, &weight) in sources.iter().zip(weights) {
            match source {
                Source::Box(sizes) => {
                    for (i, &size) in sizes.iter().enumerate() {
                        let entry = Interval::point(size).square() * Interval::count(sizes.len()) * factor / weight;
                        self.sums[position(i, i)].scaled(-1.0, &entry.into());
                    }
                }
                Source::Ball(size, columns) => {
                    for column in columns {
                        self.less_outer(Interval::point(*size).square() * factor / weight, column);
                    }
                }
            }
        }
        self
    }

    /// Takes `factor * (J Q + Q J^T)` away, where `J` has these rows.
    pub fn less_flow(&mut self, factor: Interval, rows: &[&[(usize, Poly)]], shape: &[Poly]) -> &mut Self {
        for (i, row) in rows.iter().enumerate() {
            for (k, entry) in *row {
                // On the diagonal, the product and its transpose are the same entry.
                let [once, twice] = [-1.0, -2.0].map(|count| entry.scaled(factor * count, self.meter));
                for j in 0..rows.len() {
                    self.add_product((i, j), if i == j { &twice } else { &once }, &shape[position(*k, j)]);
                }
            }
        }
        self
    }

    /// Takes `factor * J Q J^T` away.
    pub fn less_image(&mut self, factor: Interval, rows: &[&[(usize, Poly)]], shape: &[Poly]) -> &mut Self {
        let (meter, states) = (self.meter, rows.len());
        // An error in column `k` of `J Q` reaches column `j` of the result through `J_jk`.
        let mut allowances = vec![f64::INFINITY; states];
        for (row, scale) in rows.iter().zip(&self.scales) {
            row.iter().for_each(|(k, entry)| allowances[*k] = allowances[*k].min(scale / entry.bound()));
        }
        for (i, row) in rows.iter().enumerate() {
            let entry = |k: usize| {
                let (mut sum, cut) = (Sum::new(meter), self.scales[i] * allowances[k]);
                meter.charge(row.len() as u64);
                row.iter().fold(&mut sum, |sum, (l, entry)| sum.product(entry, &shape[position(*l, k)], cut));
                sum.finish().scaled(-factor, meter)
            };
            let half: Vec<Poly> = (0..states).map(entry).collect();
            for (j, other) in rows[..=i].iter().enumerate() {
                other.iter().for_each(|(k, entry)| self.add_product((i, j), &half[*k], entry));
            }
        }
        self
    }

    pub fn finish(&mut self) -> Vec<Poly> {
        self.sums.iter_mut().map(Sum::finish).collect()
    }

    pub fn is_positive(&mut self) -> bool {
        is_positive(self.scales.len(), self.finish(), self.meter)
    }
}

/// The rows of the Jacobian.
pub fn rows<'a>(tape: &Tape, linear: &'a Linear) -> Vec<&'a [(usize, Poly)]> {
    tape.outputs.iter().map(|&node| linear.by_states(node, tape.outputs.len())).collect()
}

/// Whether `inner` lies in `outer` shrunk by `fill`: `fill^2 Q > Q_inner / (1 - k) + d d^T / k`, where `d` is the
/// difference of the centres. That is a Schur complement, so the matrix is bordered by `d` and `k` instead. It is then
/// linear in `d`, and far less is lost between its terms.
pub fn lies_in(inner: &Section, outer: &Section, fill: f64, join: Join, meter: &Meter) -> bool {
    let (states, weight) = (outer.center.len(), Interval::point(join.weight));
    let are_in_range = 0.0 < join.weight && join.weight < 1.0 && 0.0 < fill && fill <= 1.0;
    let mut room = Assembly::new(states, &outer.shape, share(join.precision), meter);
    room.add(Interval::point(fill).square(), &outer.shape).add(Interval::ONE / (weight - 1.0), &inner.shape);
    let differences = inner.center.iter().zip(&outer.center).map(|(a, b)| a.plus(-1.0, b, meter));
    let bordered = room.finish().into_iter().chain(differences).chain([weight.into()]);
    // A thin section has far more terms than matter beside a wide one.
    let scales = [&room.scales[..], &[(share(join.precision) * join.weight).sqrt()]].concat();
    let pruned =
        triangle(states + 1).zip(bordered).map(|((i, j), entry)| entry.pruned(JOIN_CUTS * scales[i] * scales[j]));
    are_in_range && is_positive(states + 1, pruned.collect(), meter)
}

/// Whether `factor^2 outer > inner`.
pub fn is_within(states: usize, inner: &[Poly], outer: &[Poly], factor: Interval, meter: &Meter) -> bool {
    Assembly::new(states, outer, 0.0, meter).add(factor.square(), outer).add(-1.0, inner).is_positive()
}

pub fn is_definite(states: usize, shape: &[Poly], meter: &Meter) -> bool {
    shape.len() == triangle(states).count() && is_positive(states, shape.to_vec(), meter)
}

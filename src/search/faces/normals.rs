//! The directions of a tube's faces.

use super::hull::dot;
use super::survey::Survey;
use crate::check::faces::graph::{Graph, Node, Term};
use crate::problem::{Op, System};
use crate::search::rounding::{to_digits, to_quantum};
use crate::simulation::linalg::{eigenvalues, in_units, is_finite};
use crate::simulation::{Flow, Matrix, Vector};

/// What counts as 0, beside entries of size 1.
const NEGLIGIBLE: f64 = 1e-7;
/// The most fixed normals for each state.
const NORMALS_PER_STATE: usize = 3;

/// A basis of the vectors that a matrix takes to 0, by Gauss-Jordan elimination, so that each has few entries.
/// The matrix's entries are at most about 1 in size.
pub fn null_space(mut matrix: Matrix) -> Vec<Vec<f64>> {
    let (mut pivots, mut free) = (Vec::new(), Vec::new());
    for column in 0..matrix.ncols() {
        let row = pivots.len();
        let best =
            (row..matrix.nrows()).max_by(|&a, &b| matrix[(a, column)].abs().total_cmp(&matrix[(b, column)].abs()));
        let Some(best) = best.filter(|&best| matrix[(best, column)].abs() > NEGLIGIBLE) else {
            free.push(column);
            continue;
        };
        matrix.swap_rows(row, best);
        let pivot = matrix.row(row) / matrix[(row, column)];
        matrix -= matrix.column(column).into_owned() * &pivot;
        matrix.set_row(row, &pivot);
        pivots.push(column);
    }
    let basis = |&column: &usize| {
        let mut vector = vec![0.0; matrix.ncols()];
        vector[column] = 1.0;
        pivots.iter().enumerate().for_each(|(row, &pivot)| vector[pivot] = -matrix[(row, column)]);
        vector
    };
    free.iter().map(basis).collect()
}

pub fn of_rows(rows: &[Vec<f64>], columns: usize) -> Matrix {
    Matrix::from_fn(rows.len(), columns, |i, j| rows[i][j])
}

fn is_parallel(a: &[f64], b: &[f64]) -> bool {
    dot(a, b).powi(2) >= (1.0 - 1e-12) * dot(a, a) * dot(b, b)
}

/// A normal in the states' own units. It has small whole entries if it can, since a sum is conserved only exactly.
fn tidied(scaled: &[f64], scales: &[f64]) -> Vec<f64> {
    let largest = scaled.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let kept = |(entry, scale): (&f64, &f64)| if entry.abs() > NEGLIGIBLE * largest { entry / scale } else { 0.0 };
    let normal: Vec<f64> = scaled.iter().zip(scales).map(kept).collect();
    let unit = normal.iter().map(|entry| entry.abs()).filter(|&size| size > 0.0).fold(f64::MAX, f64::min);
    let times = |factor: u8| normal.iter().map(move |entry| to_digits(entry / unit * f64::from(factor), 7));
    times((1..=20).find(|&factor| times(factor).all(|entry| entry.fract() == 0.0)).unwrap_or(1)).collect()
}

/// The combinations of states that the structure of the equations singles out.
pub struct Structure {
    /// Independent normals whose derivatives depend on no other combination, such as a total mass or a clock.
    pub closed: Vec<Vec<f64>>,
    /// Those that are no single state, and normals in which a nonlinear term cancels.
    pub oblique: Vec<Vec<f64>>,
}

/// The left eigenvectors that all the matrices share.
fn common_eigenvectors(matrices: &[Matrix]) -> Vec<Vec<f64>> {
    let size = matrices[0].nrows();
    let mixed: Matrix = matrices.iter().zip(2..).map(|(matrix, k)| matrix * f64::from(k).sqrt()).sum();
    let mixed = mixed.transpose() / mixed.amax().max(f64::MIN_POSITIVE);
    let is_shared = |vector: &Vec<f64>| {
        let vector = Vector::from_column_slice(vector).normalize();
        matrices.iter().all(|matrix| {
            let image = matrix.tr_mul(&vector);
            (&image - &vector * image.dot(&vector)).amax() <= NEGLIGIBLE * matrix.amax()
        })
    };
    let real = eigenvalues(&mixed).into_iter().filter(|mode| mode.im.abs() < NEGLIGIBLE);
    real.flat_map(|mode| null_space(&mixed - Matrix::identity(size, size) * mode.re)).filter(is_shared).collect()
}

impl Structure {
    pub fn new(system: &System, survey: &Survey, field: &Graph) -> Self {
        let (states, scales) = (system.states.len(), Vector::from_column_slice(&survey.scales));
        let (mut flow, mut jacobians, mut effects) = (Flow::new(system).with_remainders(), Vec::new(), Vec::new());
        for (k, sample) in survey.samples.iter().enumerate() {
            // The nominal solution may keep to a set on which terms vanish.
            let off = |i: usize| sample.state[i] + 0.05 * scales[i] * ((k * states + i + 1) as f64 * 0.618).fract();
            let state: Vec<f64> = (0..states).map(off).collect();
            let symbols: Vec<f64> =
                (0..system.uncertain.len()).map(|j| ((k + 1) as f64 * (j as f64 + 2.5).sqrt()).sin()).collect();
            let jacobian = flow.jacobians(sample.segment, sample.time, &state, &symbols).0;
            let others = flow.jacobians(sample.segment, sample.time, &state, &[]).1;
            if is_finite(&jacobian) && is_finite(&others) {
                jacobians.push(in_units(&jacobian, &scales));
                let columns = others.column_iter().skip(system.uncertain.len());
                effects.push(columns.map(|column| column.component_div(&scales).normalize()).collect::<Vec<_>>());
            }
        }
        let Some(first) = effects.first() else { return Self { closed: Vec::new(), oblique: Vec::new() } };

        let mut closed: Vec<Vec<f64>> = Vec::new();
        for vector in common_eigenvectors(&jacobians) {
            closed.push(vector);
            if null_space(of_rows(&closed, states)).len() + closed.len() > states {
                closed.pop();
            }
        }
        // How each nonlinear term moves the states, where that is the same at all points.
        let is_steady = |&k: &usize| effects.iter().all(|other| is_parallel(other[k].as_slice(), first[k].as_slice()));
        let terms: Vec<Vec<f64>> = (0..first.len()).filter(is_steady).map(|k| first[k].as_slice().to_vec()).collect();
        let mut candidates = [closed.clone(), null_space(of_rows(&terms, states))].concat();
        // The same term may be written in two ways.
        let effect = |term: &Term| {
            let mut effect = Vector::zeros(states);
            for (constant, (i, coefficient)) in
                term.shares.iter().flat_map(|(constant, uses)| uses.iter().map(move |each| (constant, each)))
            {
                effect[*i] += constant.middle() * coefficient.middle() / scales[*i];
            }
            effect.normalize().as_slice().to_vec()
        };
        let is_product = |term: &&Term| matches!(field.nodes[term.node], Node::Plain(Op::Mul(..) | Op::Apply(..)));
        for term in terms.into_iter().chain(field.terms.iter().filter(is_product).map(effect)) {
            let moved: Vec<usize> = (0..states).filter(|&i| term[i].abs() > NEGLIGIBLE).collect();
            for (&i, &j) in moved.iter().enumerate().flat_map(|(k, i)| moved[..k].iter().map(move |j| (i, j))) {
                let mut pair = vec![0.0; states];
                (pair[i], pair[j]) = (term[j], -term[i]);
                candidates.push(pair);
            }
        }
        let mean = jacobians.iter().sum::<Matrix>() / jacobians.len() as f64;
        let pairs = || (0..states).flat_map(|i| (0..states).map(move |j| (i, j))).filter(|(i, j)| i != j);
        if jacobians.iter().all(|jacobian| pairs().all(|pair| jacobian[pair] >= 0.0)) {
            // Where each state only raises the others, a box loses nothing but the sums.
            candidates.clone_from(&closed);
        } else if pairs().any(|(i, j)| mean[(i, j)] * mean[(j, i)] < 0.0) {
            candidates.extend(common_eigenvectors(&[mean]));
        }
        let mut oblique: Vec<Vec<f64>> = Vec::new();
        for normal in candidates.iter().map(|normal| tidied(normal, &survey.scales)) {
            let is_oblique = normal.iter().filter(|entry| **entry != 0.0).count() > 1;
            if is_oblique
                && oblique.len() < NORMALS_PER_STATE * states
                && !oblique.contains(&normal)
                && !oblique.contains(&normal.iter().map(|entry| -entry).collect())
            {
                oblique.push(normal);
            }
        }
        Self { closed: closed.iter().map(|normal| tidied(normal, &survey.scales)).collect(), oblique }
    }
}

/// Directions of about unit length that spread over a space, the axes first. In a plane there are `4 * fineness`.
pub fn fan(dimensions: usize, fineness: usize) -> Vec<Vec<f64>> {
    let in_plane = |i: usize, j: usize, angle: f64| {
        let mut direction = vec![0.0; dimensions];
        (direction[j], direction[i]) = (angle.sin(), angle.cos());
        direction
    };
    let mut all: Vec<Vec<f64>> = (0..dimensions).map(|i| in_plane(i, i, 0.0)).collect();
    if dimensions == 3 {
        // The whole points on an octahedron, of which one of each opposite pair is kept.
        let order = (fineness as f64).sqrt().round() as i32 + 1;
        for (a, b) in (-order..=order).flat_map(|a| (-order..=order).map(move |b| (a, b))) {
            let c = order - a.abs() - b.abs();
            if (c, b, a) > (0, 0, 0) && a.abs().max(b.abs()).max(c) < order {
                let bent =
                    [a, b, c].map(|entry| (f64::from(entry) / f64::from(order) * std::f64::consts::FRAC_PI_2).sin());
                all.push(bent.map(|entry| entry / dot(&bent, &bent).sqrt()).to_vec());
            }
        }
    } else {
        let count = if dimensions == 2 { 4 * fineness } else { 4 };
        for (i, j) in (0..dimensions).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let between = (1..count).filter(|k| 2 * k != count);
            all.extend(between.map(|k| in_plane(i, j, std::f64::consts::PI * k as f64 / count as f64)));
        }
    }
    all.iter_mut().flatten().for_each(|entry| *entry = to_quantum(*entry, 1e-4));
    all
}

//! Solves the equation of a tube's shape, `Q' = A Q + Q A^T + V`, in time cubic in the number of states.

use crate::simulation::Matrix;
use crate::simulation::collocation::Scheme;
use crate::simulation::linalg::is_finite;

/// The implicit solve only preconditions, so its series stops once a power's squared norm is this small. The
/// squarings cover any stiffness that floats can resolve.
const MAX_SQUARINGS: usize = 45;
const NEGLIGIBLE_POWER: f64 = 0.08;
/// Each sweep gains about a digit. Shapes start as the identity, so a change this large is divergence.
const MAX_SWEEPS: usize = 40;
const DIVERGED: f64 = 1e20;

/// The powers `C`, `C^2`, `C^4` and so on of a matrix, each with its transpose.
#[derive(Clone, Debug)]
pub struct Powers(Vec<[Matrix; 2]>);

impl Powers {
    /// Squares `first` for as long as `is_wanted` holds of the count so far and the next power.
    pub fn new(first: Matrix, is_wanted: impl Fn(usize, &Matrix) -> bool) -> Self {
        let (mut powers, mut next) = (Vec::new(), first);
        while is_wanted(powers.len(), &next) {
            let (square, transpose) = (&next * &next, next.transpose());
            powers.push([std::mem::replace(&mut next, square), transpose]);
        }
        Self(powers)
    }

    /// Turns `X` into the sum of `C^k X (C^k)^T`, or of the same with `C` transposed, over all the `k`
    /// that the powers can make. `half` is scratch space.
    pub fn sum(&self, sum: &mut Matrix, is_transposed: bool, half: &mut Matrix) {
        for power in &self.0 {
            power[usize::from(is_transposed)].mul_to(sum, half);
            sum.gemm(1.0, half, &power[usize::from(!is_transposed)], 1.0);
        }
    }
}

/// `sum += factor * term`.
pub fn add_scaled(sum: &mut Matrix, factor: f64, term: &Matrix) {
    sum.as_mut_slice().iter_mut().zip(term.as_slice()).for_each(|(sum, term)| *sum += factor * term);
}

/// The equation at one time.
pub struct Coefficients {
    /// `A`.
    pub drift: Matrix,
    /// `V`.
    pub source: Matrix,
}

impl Coefficients {
    /// Writes `Q'` to `slope`.
    pub fn slope(&self, shape: &Matrix, slope: &mut Matrix) {
        self.drift.mul_to(shape, slope);
        for i in 0..shape.nrows() {
            for j in 0..=i {
                let entry = slope[(i, j)] + slope[(j, i)] + self.source[(i, j)];
                (slope[(i, j)], slope[(j, i)]) = (entry, entry);
            }
        }
    }
}

/// Roughly solves `X - γ (A X + X A^T) = R`. With `M = (I - γ A)^-1`, that is
/// `X = M R M^T + (M - I) X (M - I)^T`, a series that doubling sums however stiff `A` is.
struct Implicit {
    inverse: [Matrix; 2],
    powers: Powers,
}

impl Implicit {
    fn new(drift: &Matrix, gamma: f64) -> Option<Self> {
        let identity = Matrix::identity(drift.nrows(), drift.nrows());
        let inverse = (&identity - drift * gamma).lu().try_inverse()?;
        let is_wanted = |count: usize, power: &Matrix| {
            count < MAX_SQUARINGS && (NEGLIGIBLE_POWER..1e30).contains(&power.norm_squared())
        };
        let (powers, transpose) = (Powers::new(&inverse - identity, is_wanted), inverse.transpose());
        Some(Self { inverse: [inverse, transpose], powers })
    }

    fn solve(&self, residual: &mut Matrix, scratch: &mut Matrix) {
        self.inverse[0].mul_to(residual, scratch);
        scratch.mul_to(&self.inverse[1], residual);
        self.powers.sum(residual, false, scratch);
    }
}

/// Refines `shapes`, the values at the nodes of a step that starts from the identity, until they are
/// within about `tolerance` of the collocation solution. Each sweep corrects one node at a time.
pub fn collocate(
    scheme: &Scheme,
    length: f64,
    nodes: &[Coefficients],
    shapes: &mut [Matrix],
    tolerance: f64,
) -> Option<()> {
    let size = shapes[0].nrows();
    let solver = |(i, node): (usize, &Coefficients)| Implicit::new(&node.drift, length * scheme.lower[(i, i)]);
    let solvers: Vec<Implicit> = nodes.iter().enumerate().map(solver).collect::<Option<_>>()?;
    let (mut change, mut slopes) = (Matrix::zeros(size, size), shapes.to_vec());
    let mut scratch = change.clone();
    nodes.iter().zip(&*shapes).zip(&mut slopes).for_each(|((node, shape), slope)| node.slope(shape, slope));
    let mut earlier = slopes.clone();
    for _ in 0..MAX_SWEEPS {
        earlier.iter_mut().zip(&slopes).for_each(|(earlier, slope)| earlier.copy_from(slope));
        let mut largest: f64 = 0.0;
        for (i, shape) in shapes.iter_mut().enumerate() {
            change.fill_with_identity();
            add_scaled(&mut change, -1.0, shape);
            for (j, earlier) in earlier.iter().enumerate() {
                let fresh = if j < i { length * scheme.lower[(i, j)] } else { 0.0 };
                add_scaled(&mut change, length * scheme.integrals[(i, j)] - fresh, earlier);
                if j < i {
                    add_scaled(&mut change, fresh, &slopes[j]);
                }
            }
            solvers[i].solve(&mut change, &mut scratch);
            add_scaled(shape, 1.0, &change);
            shape.fill_upper_triangle_with_lower_triangle();
            nodes[i].slope(shape, &mut slopes[i]);
            largest = largest.max(change.amax());
        }
        if !(largest < DIVERGED && is_finite(&change)) {
            return None;
        }
        if largest <= tolerance {
            break;
        }
    }
    Some(())
}

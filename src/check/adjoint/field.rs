//! The equations on a box, as `e' = J e + sum_g G_g ω_g + r` with `|ω_g| <= 1` and `|r_i| <= d_i`.
//!
//! Going from the centre with the symbols at 0, first to the symbols and then to the state, the mean value theorem
//! puts each row of `G` and of `J` within the enclosures of the derivatives.

use crate::arith::Interval;
use crate::check::Reason;
use crate::check::work::Work;
use crate::problem::{System, Tape};

/// The work charged for enclosing one operation, or its derivative. A function takes several units.
pub(super) const OPERATION_WORK: u64 = 8;

/// The entries of a vector that may differ from 0, each with its position.
pub type Sparse = Vec<(usize, Interval)>;

pub fn dot(sparse: &Sparse, vector: &[Interval]) -> Interval {
    sparse.iter().map(|&(i, entry)| entry * vector[i]).sum()
}

fn sparse(entries: impl IntoIterator<Item = Interval>) -> Sparse {
    entries.into_iter().enumerate().filter(|(_, entry)| *entry != Interval::ZERO).collect()
}

/// All the times, inputs and uncertain values that a solution can meet.
pub struct Domain<'a> {
    pub system: &'a System,
    inputs: Vec<Interval>,
}

impl<'a> Domain<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut inputs = system.segments[0].inputs.clone();
        for segment in &system.segments {
            inputs.iter_mut().zip(&segment.inputs).for_each(|(hull, &value)| *hull = hull.hull(value));
        }
        Self { system, inputs }
    }

    /// Every operation of a tape, with each symbol in the same interval.
    pub fn nodes(&self, tape: &Tape, states: &[Interval], symbols: Interval) -> Vec<Interval> {
        let uncertain = self.system.uncertain.iter().map(|each| each.middle + each.half * symbols);
        let (variables, mut nodes): (Vec<Interval>, _) =
            (states.iter().copied().chain(uncertain).collect(), Vec::new());
        tape.enclose(self.system.period.hull(Interval::ZERO), &self.inputs, &variables, &mut nodes);
        nodes
    }

    /// The one output of a tape.
    pub fn value(&self, tape: &Tape, states: &[Interval]) -> Interval {
        self.nodes(tape, states, Interval::UNIT)[tape.outputs[0]]
    }

    /// The outputs' derivatives as one variable moves at a given speed, wherever `nodes` hold.
    pub fn column(&self, tape: &Tape, nodes: &[Interval], variable: usize, speed: Interval) -> Vec<Interval> {
        let mut direction = vec![Interval::ZERO; self.system.states.len() + self.system.uncertain.len()];
        direction[variable] = speed;
        tape.derivative(nodes, Interval::ZERO, &direction)
    }
}

pub struct Field<'a> {
    pub domain: Domain<'a>,
    pub center: &'a [f64],
    /// `X`: the box reaches this far from the centre.
    pub extents: Vec<f64>,
    /// The columns of `J`.
    pub jacobian: Vec<Sparse>,
    /// The columns of `G`, group by group.
    pub groups: Vec<Vec<Sparse>>,
    /// `d`.
    pub drifts: Vec<f64>,
}

impl<'a> Field<'a> {
    pub fn new(domain: Domain<'a>, center: &'a [f64], extents: Vec<f64>, work: &Work) -> Result<Self, Reason> {
        let (system, tape, states) = (domain.system, &domain.system.dynamics, center.len());
        work.spend(OPERATION_WORK * ((states + system.uncertain.len() + 3) * (tape.nodes.len() + states)) as u64)?;
        let mut field = Self { domain, center, extents, jacobian: Vec::new(), groups: Vec::new(), drifts: Vec::new() };
        let (domain, point) = (&field.domain, field.point());

        let in_box = domain.nodes(tape, &field.sides(), Interval::UNIT);
        field.jacobian = (0..states).map(|j| sparse(domain.column(tape, &in_box, j, Interval::ONE))).collect();
        let at_center = domain.nodes(tape, &point, Interval::UNIT);
        let column = |k: usize| sparse(domain.column(tape, &at_center, states + k, system.uncertain[k].half));
        let groups = (0..system.constants).map(|k| k..k + 1).chain(system.disturbance_groups());
        field.groups = groups.map(|group| group.map(column).collect()).collect();
        let undisturbed = domain.nodes(tape, &point, Interval::ZERO);
        field.drifts = tape.outputs.iter().map(|&node| undisturbed[node].magnitude()).collect();

        let columns = field.jacobian.iter().chain(field.groups.iter().flatten());
        let is_defined = columns.flatten().all(|(_, entry)| entry.is_defined())
            && field.drifts.iter().chain(&field.extents).all(|size| size.is_finite());
        Reason::Unbounded("the slope of the equations".into()).unless(is_defined)?;
        Ok(field)
    }

    pub fn point(&self) -> Vec<Interval> {
        self.center.iter().map(|&center| center.into()).collect()
    }

    /// The box.
    pub fn sides(&self) -> Vec<Interval> {
        self.center.iter().zip(&self.extents).map(|(&center, &extent)| Interval::within(extent) + center).collect()
    }

    /// `v`: the middle of the initial set, from the centre.
    pub fn offset(&self) -> Vec<Interval> {
        self.domain.system.initial.axes.iter().zip(self.center).map(|(axis, &center)| axis.middle - center).collect()
    }

    /// How many entries of `J`, and of `G`, may differ from 0.
    pub fn entries(&self) -> [usize; 2] {
        [self.jacobian.iter().map(Vec::len).sum(), self.groups.iter().flatten().map(Vec::len).sum()]
    }
}

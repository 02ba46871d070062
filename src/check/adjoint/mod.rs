//! Rule `adjoint`: fixed ellipsoids and adjoints for large, nearly linear systems, as `docs/rule-adjoint.md`
//! specifies them.
//!
//! The first [`ellipsoid`] gives a box, on which the equations are linearised once, as a [`field`]. Each ellipsoid
//! then bounds every state, and each [`response`] one quantity. Together they give a range over any [`Times`].

pub mod ellipsoid;
pub mod field;
pub mod response;

use rayon::prelude::*;

use super::combine::meet;
use super::findings::{Convergence, Findings};
use super::rejection::{length_is, well_formed};
use super::work::Work;
use super::{Reason, Rejection};
use crate::arith::Interval;
use crate::certificate::adjoint::{AdjointProof, limits};
use crate::problem::{Goal, Scope, System};
use ellipsoid::Form;
use field::{Domain, Field};
use response::Response;

/// A closed window of times, from 0 on. Its end may be infinite.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub from: f64,
    pub to: f64,
}

impl Times {
    /// All the times that the problem covers.
    pub fn all(system: &System) -> Self {
        Self { from: 0.0, to: if system.scope == Scope::Horizon { system.period.high() } else { f64::INFINITY } }
    }

    pub fn around(time: Interval) -> Self {
        Self { from: time.low(), to: time.high() }
    }

    /// The horizon, or the times after so many laps.
    pub fn late(system: &System, entry_laps: u64) -> Self {
        let laps = usize::try_from(entry_laps).map_or(Interval::UNDEFINED, Interval::count);
        match system.scope {
            Scope::Horizon => Self::around(system.period),
            _ => Self { from: (system.period * laps).low(), to: f64::INFINITY },
        }
    }
}

/// What holds of every solution, once the inequalities have been shown.
pub struct Enclosure<'a> {
    pub field: Field<'a>,
    pub forms: Vec<Form<'a>>,
    pub responses: Vec<Response>,
}

impl<'a> Enclosure<'a> {
    /// What holds if the ellipsoids' own inequalities do. It is for the search and for plots, which know that.
    pub fn foresee(system: &'a System, proof: &'a AdjointProof, work: &Work) -> Result<Self, Rejection> {
        check_counts(system, proof).map_err(|reason| reason.at("the adjoint argument"))?;
        let form = |(k, ellipsoid)| Form::new(system, ellipsoid).map_err(at_ellipsoid(k));
        let forms: Vec<Form> = proof.ellipsoids.iter().enumerate().map(form).collect::<Result<_, _>>()?;
        let field = Field::new(Domain::new(system), &proof.center, forms[0].extents(Times::all(system)), work);
        let field = field.map_err(at_ellipsoid(0))?;
        let response = |(k, adjoint)| {
            Response::new(&field, &forms, adjoint, work).map_err(|reason| reason.at(format!("adjoint {}", k + 1)))
        };
        let responses: Vec<_> = proof.adjoints.par_iter().enumerate().map(response).collect();
        Ok(Self { responses: responses.into_iter().collect::<Result<_, _>>()?, field, forms })
    }

    /// The window's box.
    pub fn states(&self, times: Times) -> Vec<Interval> {
        let mut states = vec![Interval::UNDEFINED; self.field.center.len()];
        for form in &self.forms {
            let level = form.level(times);
            for (i, (state, &center)) in states.iter_mut().zip(self.field.center).enumerate() {
                *state = meet(*state, form.half_width(i, level) * Interval::UNIT + center);
            }
        }
        states
    }

    /// Each state, each `safe` quantity and each `target` quantity.
    pub fn ranges(&self, times: Times) -> Vec<Interval> {
        let (domain, states) = (&self.field.domain, self.states(times));
        let bounds = domain.system.safe.iter().chain(&domain.system.target);
        let mut ranges = states.clone();
        ranges.extend(bounds.map(|bound| domain.value(&bound.value, &states)));
        for response in &self.responses {
            ranges[response.quantity] = meet(ranges[response.quantity], response.range(&self.forms, times));
        }
        ranges
    }

    fn objective(&self, late: Times) -> [Interval; 2] {
        let (domain, system) = (&self.field.domain, self.field.domain.system);
        match &system.objective {
            None => [Interval::UNDEFINED; 2],
            Some(Goal::Mean { value, .. }) => {
                let all = Times::all(system);
                let later = if system.scope == Scope::Horizon { all } else { late };
                [all, later].map(|times| domain.value(value, &self.states(times)))
            }
            Some(Goal::Reach(goals)) => [Times::around(system.period), late].map(|times| {
                let states = self.states(times);
                goals.iter().map(|&(i, goal)| (states[i] - goal).square()).sum::<Interval>().sqrt_of_square()
            }),
        }
    }

    fn convergence(&self, late: Times) -> Option<Convergence> {
        let (system, form) = (self.field.domain.system, self.forms.last()?);
        let (level, contraction) = (form.level(late), (system.period * form.decay() * -0.5).exp().high());
        (system.scope != Scope::Horizon && contraction < 1.0).then(|| Convergence {
            contraction,
            gaps: (0..system.states.len()).map(|i| (form.half_width(i, level) * 2.0).high()).collect(),
            radius: (level * form.frobenius_norm()).sqrt_of_square().high(),
            slabs: Vec::new(),
        })
    }

    pub fn findings(&self, entry_laps: u64) -> Findings {
        let system = self.field.domain.system;
        let (mut always, late) = (self.ranges(Times::all(system)), Times::late(system, entry_laps));
        always.truncate(system.states.len() + system.safe.len());
        Findings {
            always,
            late: self.ranges(late),
            safe: vec![[false; 2]; system.safe.len()],
            target: vec![[f64::INFINITY; 2]; system.target.len()],
            periods: 1,
            entry_laps,
            objective: self.objective(late),
            convergence: self.convergence(late),
        }
    }
}

fn at_ellipsoid(position: usize) -> impl Fn(Reason) -> Rejection {
    move |reason| reason.at(format!("ellipsoid {}", position + 1))
}

fn check_counts(system: &System, proof: &AdjointProof) -> Result<(), Reason> {
    well_formed(system.jumps.is_empty(), || "rule `adjoint` does not support a jump".into())?;
    length_is("center", proof.center.len(), system.states.len())?;
    let (ellipsoids, adjoints) = (limits::ELLIPSOIDS, limits::ADJOINTS);
    well_formed((1..=ellipsoids).contains(&proof.ellipsoids.len()), || {
        format!("it needs 1 to {ellipsoids} ellipsoids")
    })?;
    well_formed(proof.adjoints.len() <= adjoints, || format!("it has over {adjoints} adjoints"))?;
    well_formed(system.scope != Scope::Horizon || proof.entry_laps == 0, || {
        "`entry_laps` must be 0 with a horizon".into()
    })?;
    well_formed(!Times::late(system, proof.entry_laps).from.is_nan(), || "the entry time overflows".into())
}

/// What an argument by this rule shows of every solution of `system`.
pub fn verify(system: &System, proof: &AdjointProof, work: &Work) -> Result<Findings, Rejection> {
    let operations: usize = system.tapes().map(|tape| tape.nodes.len()).sum();
    work.spend(field::OPERATION_WORK * 4 * (operations + system.segments.len()) as u64)
        .map_err(|reason| reason.at("the adjoint argument"))?;
    let enclosure = Enclosure::foresee(system, proof, work)?;
    let check = |(k, form): (usize, &Form)| form.check(&enclosure.field, work).map_err(at_ellipsoid(k));
    enclosure.forms.par_iter().enumerate().map(check).find_first(Result::is_err).unwrap_or(Ok(()))?;
    Ok(enclosure.findings(proof.entry_laps))
}

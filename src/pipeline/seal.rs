//! Turns a proof into a certificate that the checker has accepted.

use crate::Certified;
use crate::arith::UpperBound;
use crate::certificate::{Argument, Certificate, FORMAT, Proof, Rate, Span, VERSION, limits, version2};
use crate::check::ellipsoid::EllipsoidRule;
use crate::check::euler::EulerRule;
use crate::check::findings::Findings;
use crate::check::section::{Piece, Section};
use crate::check::tube::Rule;
use crate::check::{Reason, Rejection, argument, assembly, check, check_any_claim, decide};
use crate::problem::{Statement, System};

/// The share by which a claim's figures are loosened, so that a checker whose enclosures differ agrees.
const CLAIM_SLACK: f64 = 5e-4;
/// The same for an objective in format version 2. It adds up an enclosure for each step, which checkers refine in their own ways.
const OBJECTIVE_SLACK: f64 = 5e-3;

/// A rule whose steps are taken on trust. It yields the figures to claim, at a fraction of a check's cost.
struct Measured<R>(R);

impl<R: Rule> Rule for Measured<R> {
    type Start = R::Start;
    type Step = R::Step;
    const RATES_ARE_OPTIONAL: bool = R::RATES_ARE_OPTIONAL;
    const HAS_FIXED_NORM: bool = R::HAS_FIXED_NORM;

    fn span(step: &R::Step) -> Span {
        R::span(step)
    }

    fn rate(step: &R::Step) -> Option<&Rate> {
        R::rate(step)
    }

    fn section(&self, system: &System, start: &R::Start) -> Result<Section, Reason> {
        self.0.section(system, start)
    }

    fn end(system: &System, step: &R::Step) -> Result<R::Start, Reason> {
        R::end(system, step)
    }

    fn piece(&self, system: &System, before: &R::Start, step: &R::Step) -> Result<Piece, Reason> {
        self.0.piece(system, before, step)
    }

    fn verify(&self, _: &System, _: &R::Start, _: &R::Step, _: &Piece) -> Result<(), Reason> {
        Ok(())
    }

    fn jump(last: &Section, first: &Section) -> UpperBound {
        R::jump(last, first)
    }
}

/// Writes the certificate, and has the checker judge those very bytes in full.
pub fn seal(statement: &Statement, system: &System, proof: Proof) -> Result<Certified, Rejection> {
    let figures = match &proof {
        Proof::Ellipsoid(tubes) => assembly::verify(system, &Measured(EllipsoidRule), tubes),
        Proof::Euler(euler) => {
            let rule = EulerRule::new(system.states.len(), &euler.frame, euler.bound);
            assembly::verify(system, &Measured(rule.map_err(|reason| reason.at("the proof"))?), &euler.tubes)
        }
    };
    let (problem, claim) = (statement.clone(), figures?.claim(system, CLAIM_SLACK));
    let bytes = Certificate { format: FORMAT.into(), version: VERSION, problem, claim, proof }.write();
    Ok(Certified { verdict: check(&bytes)?, bytes })
}

/// The same for format version 2. `findings` are those of `argument`, on the system with `scale` times the period.
pub fn seal_argument(
    statement: &Statement,
    scale: f64,
    argument: Argument,
    findings: Findings,
) -> Result<Certified, Rejection> {
    let system = System::compile(statement).map_err(|fault| Reason::Malformed(fault.to_string()).at("the problem"))?;
    let claim = argument::scaled(&system, scale)
        .and_then(|system| {
            let figures = decide::figures(&system, scale, findings)?;
            let mut claim = figures.claim(&system, CLAIM_SLACK);
            claim.objective = figures.claim(&system, OBJECTIVE_SLACK).objective;
            Ok(claim)
        })
        .map_err(|reason| reason.at("the proof"))?;
    let (problem, proof) = (statement.clone(), version2::Proof { scale, argument });
    let bytes =
        version2::Certificate { format: FORMAT.into(), version: version2::VERSION, problem, claim, proof }.write();
    Ok(Certified { verdict: check_any_claim(&bytes)?, bytes })
}

/// A `scale` near the one wanted that the checker allows, and whose multiples print short. It is 1 for a
/// problem whose period is not free.
pub fn allowed_scale(system: &System, wanted: f64) -> f64 {
    let near = if system.has_period { wanted.clamp(1.0 / limits::SCALE, limits::SCALE) } else { wanted };
    let power = near.log2().round().exp2();
    // Two binary digits after the first keep a scale within an eighth of the one wanted.
    let unit = (near.log2().floor() - 2.0).exp2();
    let choices = [(near / unit).round() * unit, near.round(), power];
    choices.into_iter().find(|&scale| argument::scaled(system, scale).is_ok()).unwrap_or(1.0)
}

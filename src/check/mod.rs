//! The checker. Trusted. It runs no search, and derives every figure afresh from the file.
//!
//! To believe a verdict, read from the top down. In format version 1, [`assembly`] joins tubes into the
//! claim, [`tube`] walks one tube, [`ellipsoid`] and [`euler`] check one step, and [`field`] and [`linear`]
//! bound the equations on it. In version 2, [`argument`] walks a tree whose leaves are rules, each of which
//! yields [`findings`]; `combine` joins those, and [`decide`] compares them with the problem. Both end in
//! what is [`proved`]. Conditions are always written so that NaN fails them.

pub mod adjoint;
pub mod argument;
pub mod assembly;
pub mod box_range;
pub mod claim;
mod combine;
pub mod cost;
pub mod cover;
pub mod decide;
pub mod delta;
pub mod ellipsoid;
pub mod euler;
pub mod extent;
pub mod faces;
pub mod field;
pub mod findings;
pub mod linear;
pub mod polynomial;
pub mod printed;
pub mod proved;
pub mod radius;
pub mod recast;
mod rejection;
pub mod section;
pub mod tube;
mod verdict;
mod view;
pub mod work;

pub use rejection::{Reason, Rejection};
pub use verdict::{BoundRange, Verdict};
pub use view::{Snapshot, Stage, Window};

use crate::certificate::{Proof, Versioned, limits};
use crate::problem::{Scope, System};
use assembly::Derived;
use work::Work;

/// Checks the bytes of a certificate file, and that it proves convergence.
///
/// A valid certificate of a problem with `prove = "bounds"` or a `horizon` claims less, and is rejected
/// here. [`check_any_claim`] takes it.
///
/// ```
/// let rejection = tubecert::check(b"{}").unwrap_err();
/// assert!(rejection.to_string().contains("missing field"));
/// ```
pub fn check(bytes: &[u8]) -> Result<Verdict, Rejection> {
    let verdict = check_any_claim(bytes)?;
    match verdict.claim() {
        Scope::Convergence => Ok(verdict),
        Scope::Bounds => Err(Reason::WeakerClaim("bounds").at("the problem")),
        Scope::Horizon => Err(Reason::WeakerClaim("bounds up to a horizon").at("the problem")),
    }
}

/// Checks the bytes of a certificate file, whatever its problem asks for. [`Verdict::claim`] tells which
/// that is.
pub fn check_any_claim(bytes: &[u8]) -> Result<Verdict, Rejection> {
    let certificate = Versioned::read(bytes).map_err(|message| Reason::Malformed(message).at("the file"))?;
    let system = System::compile(certificate.problem())
        .map_err(|fault| Reason::Malformed(fault.to_string()).at("the problem"))?;
    let (claim, proved, system) = match &certificate {
        Versioned::One(one) => ((&one.claim).into(), derive(&system, &one.proof)?.proved(&system), system),
        Versioned::Two(two) => {
            let at_proof = |reason: Reason| reason.at("the proof");
            let system = argument::scaled(&system, two.proof.scale).map_err(at_proof)?;
            let findings = argument::verify(&system, &two.proof.argument, &Work::new(limits::WORK))?;
            (two.claim.clone(), decide::figures(&system, two.proof.scale, findings).map_err(at_proof)?, system)
        }
    };
    claim::verify(&claim, &system, &proved).map_err(|reason| reason.at("the claim"))?;
    Ok(Verdict::new(certificate, system, proved))
}

/// Verifies a proof of format version 1, and derives its figures.
pub fn derive(system: &System, proof: &Proof) -> Result<Derived, Rejection> {
    if system.needs_version_2() {
        return Err(Reason::Malformed("it needs format version 2".into()).at("the problem"));
    }
    Work::new(limits::WORK).spend(cost::of_proof(system, proof)).map_err(|reason| reason.at("the proof"))?;
    match proof {
        Proof::Ellipsoid(tubes) => assembly::verify(system, &ellipsoid::EllipsoidRule, tubes),
        Proof::Euler(proof) => {
            let rule = euler::EulerRule::of(system, proof).map_err(|reason| reason.at("the proof"))?;
            assembly::verify(system, &rule, &proof.tubes)
        }
    }
}

//! The checker. Trusted. It runs no search, and derives every figure afresh from the file.
//!
//! To believe a verdict, read from the top down: [`assembly`] joins tubes into the claim, [`tube`]
//! walks one tube, [`ellipsoid`] and [`euler`] check one step, and [`field`] and [`linear`] bound the
//! equations on it. Conditions are always written so that NaN fails them.

pub mod assembly;
pub mod claim;
pub mod cover;
pub mod delta;
pub mod ellipsoid;
pub mod euler;
pub mod extent;
pub mod field;
pub mod findings;
pub mod linear;
mod rejection;
pub mod section;
pub mod tube;
mod verdict;
mod view;
pub mod work;

pub use rejection::{Reason, Rejection};
pub use verdict::{BoundRange, Verdict};
pub use view::{Snapshot, Stage};

use crate::certificate::{Certificate, Proof};
use crate::problem::System;
use assembly::Derived;

/// Checks the bytes of a certificate file. This is the only way to get a [`Verdict`].
///
/// ```
/// let rejection = tubecert::check(b"{}").unwrap_err();
/// assert!(rejection.to_string().contains("missing field"));
/// ```
pub fn check(bytes: &[u8]) -> Result<Verdict, Rejection> {
    let certificate = Certificate::read(bytes).map_err(|message| Reason::Malformed(message).at("the file"))?;
    let system = System::compile(&certificate.problem)
        .map_err(|fault| Reason::Malformed(fault.to_string()).at("the problem"))?;
    let derived = derive(&system, &certificate.proof)?;
    claim::verify(&certificate.claim, &system, &derived).map_err(|reason| reason.at("the claim"))?;
    Ok(Verdict::new(certificate, system, derived))
}

/// Verifies a proof, and derives its figures.
pub fn derive(system: &System, proof: &Proof) -> Result<Derived, Rejection> {
    if system.needs_version_2() {
        return Err(Reason::Malformed("it needs format version 2".into()).at("the problem"));
    }
    match proof {
        Proof::Ellipsoid(tubes) => assembly::verify(system, &ellipsoid::EllipsoidRule, tubes),
        Proof::Euler(proof) => {
            let rule = euler::EulerRule::of(system, proof).map_err(|reason| reason.at("the proof"))?;
            assembly::verify(system, &rule, &proof.tubes)
        }
    }
}

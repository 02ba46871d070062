//! What a search ends in.

use std::fmt;

use crate::Verdict;

/// A certificate that the checker has accepted.
#[derive(Clone, Debug)]
pub struct Certified {
    pub(crate) bytes: Vec<u8>,
    pub(crate) verdict: Verdict,
}

impl Certified {
    /// The certificate file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The checker's verdict on those bytes.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }
}

/// Why there is no proof. It displays as the finding; [`Failure::advice`] says what to try.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(crate) kind: FailureKind,
    pub(crate) finding: String,
    pub(crate) advice: String,
}

/// The kinds of failure. Those that say a claim looks false rest on simulation, and are not proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureKind {
    /// A simulated trajectory breaks a bound or diverges, or solutions do not seem to converge.
    LooksFalse,
    /// The claim looks true, but the tube grew too much.
    TubeTooWide,
    /// An expression may be undefined.
    Undefined,
    /// Synthesis found no pattern that meets the bounds.
    NoPattern,
    /// Time ran out.
    TimedOut,
    /// The request makes no sense for this problem, such as scaling a set that is a point.
    BadRequest,
}

impl Failure {
    pub(crate) fn new(kind: FailureKind, finding: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { kind, finding: finding.into(), advice: advice.into() }
    }

    /// The kind of failure.
    pub fn kind(&self) -> FailureKind {
        self.kind
    }

    /// One thing to try.
    pub fn advice(&self) -> &str {
        &self.advice
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.finding)
    }
}

impl std::error::Error for Failure {}

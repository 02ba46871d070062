//! Why a certificate is rejected.

use std::fmt;

use crate::arith::Interval;

/// Why a certificate proves nothing, and where in it the fault lies.
#[derive(Clone, Debug)]
pub struct Rejection {
    place: String,
    reason: Box<Reason>,
}

/// One variant for each check.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    /// The file breaks the format or a limit.
    Malformed(String),
    /// The steps do not cover whole periods.
    Gap,
    /// An operation, and the range of the operand on which it may be undefined or not smooth.
    Undefined {
        expression: String,
        argument: Interval,
    },
    ShapeNotPositive,
    NotInward,
    RateTooLow,
    LeavesZone,
    MissesEnd,
    NotClosed,
    NotContracting(f64),
    CycleOutsideFunnel,
    TooFewLaps,
    EntryMisses,
    OutOfPhase,
    CellNotOutside,
    CellNotCovered,
    /// Rule `faces`: a set is not shown to lie in the section that it is handed to.
    NotHeld,
    /// The tube's range for a `safe` or `target` bound, which it passes at about this time in the tube.
    Bound {
        part: &'static str,
        name: String,
        range: Interval,
        time: f64,
    },
    /// All the arguments together give only this range for a `safe` or `target` bound, or none.
    Unmet {
        part: &'static str,
        name: String,
        range: Interval,
    },
    /// A `target` bound is shown to hold only from this time on, which is after `settle_by`.
    Late {
        name: String,
        time: f64,
    },
    /// No argument bounds this state, or the objective.
    Unbounded(String),
    /// For some values of the constants, no argument shows that solutions approach one another.
    NoConvergence,
    /// The problem asks for these bounds alone, and the caller for convergence.
    WeakerClaim(&'static str),
    /// The claim states this figure more strongly than the proof shows.
    Overclaimed(String),
}

impl Reason {
    pub fn at(self, place: impl Into<String>) -> Rejection {
        Rejection { place: place.into(), reason: Box::new(self) }
    }

    /// Fails for this reason unless the condition holds.
    pub fn unless(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }
}

/// Fails unless a list has the length that it must.
pub(super) fn length_is(what: &str, found: usize, wanted: usize) -> Result<(), Reason> {
    well_formed(found == wanted, || format!("`{what}` has {found} entries, not {wanted}"))
}

pub(super) fn well_formed(holds: bool, message: impl FnOnce() -> String) -> Result<(), Reason> {
    if holds { Ok(()) } else { Err(Reason::Malformed(message())) }
}

impl Rejection {
    /// The same fault, inside a larger part of the proof.
    #[doc(hidden)]
    pub fn within(self, part: &str) -> Self {
        Self { place: format!("{part}, {}", self.place), ..self }
    }

    #[doc(hidden)]
    pub fn reason(&self) -> &Reason {
        &self.reason
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Malformed(message) => message,
            Self::Gap => "the steps do not run through whole periods without a gap",
            Self::Undefined { expression, argument } if argument.is_defined() => {
                return write!(
                    out,
                    "`{expression}` may be undefined or not smooth: its argument ranges over {argument}"
                );
            }
            Self::Undefined { expression, .. } => return write!(out, "`{expression}` overflows"),
            Self::ShapeNotPositive => "the shape is not shown to be positive definite",
            Self::NotInward => "the flow is not shown to point into the tube",
            Self::RateTooLow => "the rate is not shown to bound how fast solutions part",
            Self::LeavesZone => "the ball about the Euler polygon is not shown to stay in its zone",
            Self::MissesEnd => "the ball about the Euler polygon is not shown to end in `end`",
            Self::NotClosed => "its last section is not shown to lie in its first",
            Self::NotContracting(factor) => return write!(out, "its lap factor, {factor}, is not below 1"),
            Self::CycleOutsideFunnel => "the cycle's first section is not shown to lie in the funnel's",
            Self::TooFewLaps => "its laps are not shown to bring solutions into the cycle tube",
            Self::EntryMisses => "its last section is not shown to lie in the next tube's first",
            Self::OutOfPhase => "it joins the cycle at another phase of the lap than the other entry tubes",
            Self::NotHeld => "what it hands on is not shown to lie in the next section",
            Self::CellNotOutside => "a cell without a tube is not shown to miss the initial set",
            Self::CellNotCovered => "its first section is not shown to hold its part of the initial set",
            Self::Bound { part, name, range, .. } => {
                return write!(out, "`{name}` ranges over {range} in the tube, which is not within its {part} bounds");
            }
            Self::Unmet { part, name, range } if range.is_defined() => {
                return write!(out, "`{name}` is only shown to lie in {range}, which is not within its {part} bounds");
            }
            Self::Unmet { name, .. } | Self::Unbounded(name) => {
                return write!(out, "`{name}` is not shown to be defined and bounded");
            }
            Self::Late { name, time } => {
                let time = crate::arith::decimal::up(*time, 6);
                return write!(out, "`{name}` is shown to be in its target only from t = {time}, after `settle_by`");
            }
            Self::NoConvergence => "solutions are not shown to approach one another",
            Self::WeakerClaim(claim) => return write!(out, "it claims only {claim}, and not convergence"),
            Self::Overclaimed(figure) => return write!(out, "`{figure}` is stronger than the proof shows"),
        })
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.place, self.reason)
    }
}

impl std::error::Error for Rejection {}

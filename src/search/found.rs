//! What a search for an argument of format version 2 gives.

use crate::certificate::Argument;
use crate::check::findings::Findings;

/// An argument, and what the checker will find that it shows. That may fall short of what the problem asks.
#[derive(Clone, Debug)]
pub struct Found {
    pub argument: Argument,
    pub findings: Findings,
}

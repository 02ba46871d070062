//! What the step rules of version 1 share.
//!
//! Each is a [`Builder`]: it holds a [`Closed`] tube about the cycle, and extends entry tubes lap by lap.
//! Sections pass between them as a [`slice`], and [`rate`] finds the rate of a finished step.

pub mod rate;
pub mod slice;

use serde::Serialize;

use super::setback::{Cause, Setback};
use crate::certificate::{Proof, Tube, Tubes};
use crate::simulation::Matrix;
use slice::Slice;

/// A tube that ends inside its own start, and contracts.
pub struct Closed<Start, Step> {
    pub tube: Tube<Start, Step>,
    pub first: Slice,
    /// How much of the first section the last fills.
    pub fill: f64,
    /// The logarithm of the lap factor, below 0.
    pub growth: f64,
}

/// How an entry tube stands with its goal. The nearer, the more care its steps are worth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Progress {
    Far,
    Near,
    /// It has all but stopped shrinking, just short of the goal.
    Stalled,
}

pub trait Builder: Sync {
    type Start: Clone + Send + Sync;
    type Step: Clone + Send + Sync + Serialize;
    /// The end of an entry tube so far.
    type TubeEnd;

    fn cycle(&self) -> &Closed<Self::Start, Self::Step>;
    /// What each direction of the initial set costs an entry tube.
    fn metric(&self, initial: &Slice) -> Matrix;
    /// Starts an entry tube that holds part of the initial set.
    fn enclose(&self, cell: &Slice) -> Result<(Self::Start, Self::TubeEnd), Cause>;
    fn slice(&self, tube_end: &Self::TubeEnd) -> Slice;
    /// The steps of an entry tube's next lap.
    fn lap(&self, tube_end: &mut Self::TubeEnd, progress: Progress) -> Result<Vec<Self::Step>, Setback>;
    /// A tube like the cycle's, but wide enough to hold a section.
    fn funnel(&self, held: &Slice) -> Result<Closed<Self::Start, Self::Step>, Setback>;
    fn proof(&self, tubes: Tubes<Self::Start, Self::Step>) -> Proof;
}

/// About how many bytes some steps take in a certificate.
pub fn bytes_of<Step: Serialize>(steps: &[Step]) -> usize {
    let sample = steps.get(steps.len() / 2).and_then(|step| serde_json::to_vec(step).ok());
    steps.len() * sample.map_or(0, |bytes| bytes.len())
}

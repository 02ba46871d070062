//! Why one attempt at a tube failed.

use crate::arith::Interval;
use crate::check::extent::Band;
use crate::check::section::Piece;
use crate::check::{Reason, Stage};
use crate::problem::{Bound, System};
use crate::simulation::Vector;

/// The share of its width by which a range must clear a bound, so that a checker whose enclosures differ agrees.
const BOUND_ROOM: f64 = 2e-4;

/// Where an attempt stopped.
#[derive(Clone, Debug)]
pub struct Setback {
    pub stage: Stage,
    /// From the start of the tube.
    pub time: f64,
    /// The tube's centre.
    pub state: Vector,
    pub cause: Cause,
}

impl Setback {
    pub fn new(stage: Stage, time: f64, state: &[f64], cause: Cause) -> Self {
        Self { stage, time, state: Vector::from_column_slice(state), cause }
    }

    /// The same, in a tube that had already run for some time.
    pub fn later(mut self, elapsed: f64) -> Self {
        self.time += elapsed;
        if let Cause::Checker(Reason::Bound { time, .. }) = &mut self.cause {
            *time += elapsed;
        }
        self
    }
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// The tube grew out of control, most of all through this nonlinear operation.
    Growth(Option<usize>),
    /// The checker's own reason, for an undefined expression or a broken bound.
    Checker(Reason),
    /// No step was short enough, or there were too many.
    Steps,
    /// The cycle tube closes, but with this lap factor.
    NotContracting(f64),
    /// Rule `euler`: the mean rate on the cycle, which is not negative.
    Expanding(f64),
    /// The entry tube does not come to lie in the cycle's.
    Distant,
    TimedOut,
}

impl Cause {
    pub fn is_bound(&self) -> bool {
        matches!(self, Self::Checker(Reason::Bound { .. }))
    }
}

/// Fails if a piece that starts at `time` may break a bound of its stage.
pub fn check_bounds(system: &System, piece: &Piece, stage: Stage, time: f64) -> Result<(), Cause> {
    let targets: &[Bound] = if stage == Stage::Cycle { &system.target } else { &[] };
    let all = system.safe.iter().map(|bound| ("safe", bound)).chain(targets.iter().map(|bound| ("target", bound)));
    for (part, bound) in all {
        let range = Band::of_tape(system, piece, &bound.value).map_err(Cause::Checker)?.range();
        if !(range + Interval::within(BOUND_ROOM * (range.high() - range.low()))).lies_in(bound.low, bound.high) {
            let time = time + 0.5 * piece.timing.length.middle();
            return Err(Cause::Checker(Reason::Bound { part, name: bound.name.clone(), range, time }));
        }
    }
    Ok(())
}

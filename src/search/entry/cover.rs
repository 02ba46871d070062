//! Covers the initial set with entry tubes, halving each box whose tube fails.

use rayon::prelude::*;
use serde::Serialize;

use crate::certificate::{Cover, Split, limits};
use crate::check::cover::Region;
use crate::search::setback::Setback;
use crate::search::tube::bytes_of;

/// The most that the entry tubes may take.
const MAX_BYTES: usize = limits::FILE_BYTES / 2;

/// A box, once it has been dealt with.
enum Outcome<Start, Step> {
    Covered(Cover<Start, Step>),
    /// Halved along this state.
    Halved(usize),
}

/// The tree whose levels these are, each from below to above.
fn assemble<Start, Step>(levels: Vec<Vec<Outcome<Start, Step>>>) -> Cover<Start, Step> {
    // A half that went missing would count as outside the initial set, which the checker would reject.
    let mut deeper = Vec::new().into_iter();
    for level in levels.into_iter().rev() {
        let mut half = || deeper.next().unwrap_or(Cover::Outside);
        let join = |outcome| match outcome {
            Outcome::Covered(cover) => cover,
            Outcome::Halved(state) => Cover::Split(Box::new(Split { state, below: half(), above: half() })),
        };
        deeper = level.into_iter().map(join).collect::<Vec<_>>().into_iter();
    }
    deeper.next().unwrap_or(Cover::Outside)
}

/// Works level by level, which keeps the result the same on any number of threads.
///
/// `lead` covers one box within a number of bytes, and `known` is its setback on the whole, if it has
/// been tried. `choose` says along which state a box that failed should be halved, if any, and
/// `may_split` whether there may be so many parts.
pub fn cover<Start: Send, Step: Send + Serialize>(
    whole: Region,
    mut known: Option<&Setback>,
    lead: impl Fn(&Region, usize) -> Result<Cover<Start, Step>, Setback> + Sync,
    choose: impl Fn(&Region, &Setback) -> Option<usize>,
    mut may_split: impl FnMut(usize) -> bool,
) -> Result<Cover<Start, Step>, Setback> {
    let (mut pending, mut levels, mut parts, mut bytes) = (vec![whole], Vec::new(), 1, 0);
    while !pending.is_empty() {
        let allowance = MAX_BYTES.saturating_sub(bytes) / pending.len();
        let results = match known.take() {
            Some(setback) => vec![Err(setback.clone())],
            None => pending.par_iter().map(|region| lead(region, allowance)).collect(),
        };
        let (mut level, mut next) = (Vec::new(), Vec::new());
        for (region, result) in pending.iter().zip(results) {
            match result {
                Ok(cover) => {
                    bytes += cover.tubes().iter().map(|tube| bytes_of(&tube.steps)).sum::<usize>();
                    level.push(Outcome::Covered(cover));
                }
                Err(setback) => {
                    parts += 1;
                    let state = choose(region, &setback).filter(|_| levels.len() < limits::SPLITS && may_split(parts));
                    let state = state.ok_or(setback)?;
                    level.push(Outcome::Halved(state));
                    next.extend(region.halves(state));
                }
            }
        }
        levels.push(level);
        pending = next;
    }
    Ok(assemble(levels))
}

//! The slots for which values are chosen, and the stages in which a run passes through them.

use std::ops::Range;

use super::plant::bad_request;
use crate::Failure;
use crate::problem::{Control, Input, Segment, Statement, System};

pub struct Slot {
    pub start: f64,
    pub length: f64,
    /// Every input's value in the problem's own pattern. A free input's is replaced.
    pub inputs: Vec<f64>,
}

/// One period, or the run up to the horizon, cut at every slot's edge and at every jump.
pub struct Timetable {
    /// Any that start at the horizon or later are left out.
    pub slots: Vec<Slot>,
    /// The segments of each pass through a slot. Stage `k` is in slot `k % slots.len()`, so there is one for each
    /// slot unless the pattern repeats before a horizon.
    pub stages: Vec<Range<usize>>,
    pub segments: Vec<Segment>,
}

impl Timetable {
    /// The compiler places jumps and the horizon exactly, but merges equal slots. So it is given one more
    /// input, which is the slot's number.
    pub fn new(statement: &Statement, control: &Control) -> Result<Self, Failure> {
        let longest = statement.names().map(str::len).max().unwrap_or(0);
        let numbers = (0..control.durations.len()).map(|slot| slot.to_string());
        let mut numbered = control.clone();
        numbered.pattern.push(Input { name: "_".repeat(longest + 1), values: numbers.collect() });
        let mut segments = System::compile(&Statement { control: Some(numbered), ..statement.clone() })
            .map_err(|fault| bad_request(fault.message, ""))?
            .segments;
        let numbers: Vec<_> = segments.iter_mut().map(|segment| segment.inputs.pop()).collect();
        let mut stages: Vec<Range<usize>> = Vec::new();
        for run in numbers.chunk_by(|a, b| a == b) {
            let first = stages.last().map_or(0, |stage| stage.end);
            stages.push(first..first + run.len());
        }
        let slot = |stage: &Range<usize>| Slot {
            start: segments[stage.start].start.middle(),
            length: segments[stage.clone()].iter().map(|segment| segment.length.middle()).sum(),
            inputs: segments[stage.start].inputs.iter().map(|input| input.middle()).collect(),
        };
        Ok(Self { slots: stages.iter().take(control.durations.len()).map(slot).collect(), stages, segments })
    }
}

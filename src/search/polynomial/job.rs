//! What all the stages of one attempt share.

use std::time::Instant;

use crate::arith::chebyshev::Meter;
use crate::check::work::Work;
use crate::problem::System;

/// Why an attempt stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    /// The deadline has passed.
    Late,
    /// The attempt has used up its work, its steps or its share of the file.
    Spent,
    /// For some values of the constants, no attracting cycle was found.
    NoCycle,
    /// A tube grew out of control, or left the region in which the equations are smooth.
    Growth,
    /// No step was short enough.
    Steps,
    /// A loop did not end inside its start.
    Open,
    /// A strict attempt saw that it would not meet the requirements.
    Short,
}

/// How hard one attempt tries.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// What the tube may add to the spread of the solutions, for each of its sources of error, as a share of it.
    pub tolerance: f64,
    /// The most by which the entry's tolerance is multiplied where its steps are dear.
    pub lenience: f64,
    /// The position among the `safe` and then the `target` bounds of a quantity in which the tube is to be narrowest.
    pub focus: Option<usize>,
    /// Whether to give up as soon as a requirement is seen to fail. If not, the argument may still help another.
    pub is_strict: bool,
    /// How often the constants' box may be halved on the way to one cell.
    pub splits: usize,
    /// In the checker's units.
    pub work: u64,
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub system: &'a System,
    pub effort: Effort,
    pub work: &'a Work,
    pub deadline: Instant,
}

impl Job<'_> {
    /// Counts work that has been done, and fails if no more may be.
    pub fn spend(&self, units: u64) -> Result<(), Miss> {
        if Instant::now() > self.deadline {
            return Err(Miss::Late);
        }
        self.work.spend(units).map_err(|_| Miss::Spent)
    }

    /// Runs a task that may do only this much work. The outer result fails if the whole job must stop.
    pub fn within<T>(&self, most: u64, task: impl FnOnce(Job) -> Result<T, Miss>) -> Result<Result<T, Miss>, Miss> {
        let effort = Effort { work: most.min(self.effort.work), ..self.effort };
        let work = &Work::new(effort.work);
        let result = task(Job { effort, work, ..*self });
        self.spend(work.spent()).map(|()| result)
    }

    /// Runs a task whose polynomials become undefined after about `room` units of work.
    pub fn metered<T>(&self, room: u64, task: impl FnOnce(&Meter) -> T) -> Result<T, Miss> {
        let room = room.min(self.effort.work);
        let meter = Meter::with_room(room);
        let before = meter.count();
        let result = task(&meter);
        self.spend((meter.count() - before).min(room)).map(|()| result)
    }
}

//! Progress reports, and the deadline. Neither has any bearing on which pattern is found.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::{Failure, FailureKind};

/// Hears the name of the current stage, how many of its parts are done, and how many it has.
pub type Listener<'a> = &'a (dyn Fn(&str, usize, usize) + Sync);

pub struct Watch<'a> {
    started: Instant,
    timeout: Duration,
    listener: Listener<'a>,
}

impl<'a> Watch<'a> {
    pub fn new(timeout: Duration, listener: Listener<'a>) -> Self {
        Self { started: Instant::now(), timeout, listener }
    }

    /// The time that is left, if any is.
    pub fn remaining(&self) -> Result<Duration, Failure> {
        self.timeout.checked_sub(self.started.elapsed()).ok_or_else(|| self.timed_out())
    }

    pub(super) fn timed_out(&self) -> Failure {
        let finding = format!("synthesis did not finish in {} s", self.timeout.as_secs_f64());
        Failure::new(FailureKind::TimedOut, finding, "allow more time with --timeout")
    }

    /// Reports progress, and fails if time is up.
    pub(super) fn report(&self, stage: &str, done: usize, total: usize) -> Result<(), Failure> {
        (self.listener)(stage, done, total);
        self.remaining().map(drop)
    }

    /// Does a job on each item in parallel, as one stage.
    pub(super) fn each<Item: Sync, Made: Send>(
        &self,
        stage: &str,
        items: &[Item],
        job: impl Fn(&Item) -> Result<Made, Failure> + Sync,
    ) -> Result<Vec<Made>, Failure> {
        self.report(stage, 0, items.len())?;
        let done = AtomicUsize::new(0);
        let counted = |item: &Item| {
            let made = job(item)?;
            self.report(stage, done.fetch_add(1, Ordering::Relaxed) + 1, items.len()).map(|()| made)
        };
        items.par_iter().map(counted).collect()
    }
}

//! The limit on all the work that checking one file may take.

use std::sync::atomic::{AtomicU64, Ordering};

use super::Reason;
use super::rejection::well_formed;

/// A count of work, in units of about one interval operation. Threads share it. Whether a valid proof
/// stays within the limit does not depend on their order, since the total does not.
#[derive(Debug)]
pub struct Work {
    spent: AtomicU64,
    limit: u64,
}

impl Work {
    pub fn new(limit: u64) -> Self {
        Self { spent: AtomicU64::new(0), limit }
    }

    /// Counts some work, and fails once the total is over the limit.
    pub fn spend(&self, units: u64) -> Result<(), Reason> {
        let units = units.min(self.limit.saturating_add(1));
        let total = self.spent.fetch_add(units, Ordering::Relaxed).saturating_add(units);
        well_formed(total <= self.limit, || format!("checking it takes over {} units of work", self.limit))
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Ordering::Relaxed)
    }
}

//! Counts a job's work as it is done, tells the caller, and carries back a request to stop.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{Error, Result};

pub type Callback = dyn Fn(f64) -> ControlFlow<()> + Send + Sync;

pub struct Meter<'a> {
    callback: Option<&'a Callback>,
    total: f64,
    /// The work done, and the most that has been reported. The lock keeps reports in order.
    counts: Mutex<(f64, f64)>,
    cancelled: AtomicBool,
}

impl<'a> Meter<'a> {
    pub fn new(callback: Option<&'a Callback>, total: f64) -> Self {
        Self { callback, total, counts: Mutex::new((0.0, 0.0)), cancelled: AtomicBool::new(false) }
    }

    /// Counts work, and says whether to go on.
    pub fn add(&self, work: f64) -> bool {
        if let Some(callback) = self.callback
            && !self.is_cancelled()
        {
            let mut counts = crate::lock(&self.counts);
            counts.0 += work;
            // Work that is done again after a fault counts twice, so only `finish` reports 1.
            counts.1 = (counts.0 / self.total).min(0.999).max(counts.1);
            self.cancelled.fetch_or(callback(counts.1).is_break(), Relaxed);
        }
        !self.is_cancelled()
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Reports the end, when it is too late to cancel.
    pub fn finish(&self) {
        if let Some(callback) = self.callback {
            let _ = callback(1.0);
        }
    }
}

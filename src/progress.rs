//! Counts a job's work as it is done, tells the caller, and carries back a request to stop.
//!
//! The callback may do anything, such as run other jobs. So no thread waits for it while it holds a lock.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::{Error, Result};

pub type Callback<'a> = dyn Fn(f64) -> ControlFlow<()> + Sync + 'a;

/// A job is counted in this many parts.
const PARTS: f64 = (1u64 << 40) as f64;

pub struct Meter<'a> {
    callback: Option<&'a Callback<'a>>,
    total: f64,
    parts_done: AtomicU64,
    /// Whether a thread is in the callback. The others go on without it, which keeps reports in order.
    reporting: AtomicBool,
    cancelled: AtomicBool,
}

impl<'a> Meter<'a> {
    pub fn new(callback: Option<&'a Callback<'a>>, total: f64) -> Self {
        let (parts_done, reporting, cancelled) = Default::default();
        Self { callback, total, parts_done, reporting, cancelled }
    }

    pub fn add(&self, work: f64) {
        let Some(callback) = self.callback else { return };
        self.parts_done.fetch_add((work / self.total * PARTS) as u64, Relaxed);
        if self.reporting.swap(true, Acquire) {
            return;
        }
        // Work that is done again after a fault counts twice, so only `finish` reports 1.
        let fraction = (self.parts_done.load(Relaxed) as f64 / PARTS).min(0.999);
        if !self.is_cancelled() && callback(fraction).is_break() {
            self.cancelled.store(true, Relaxed);
        }
        self.reporting.store(false, Release);
    }

    /// Runs work that takes a lock. It counts through the function that it is given, which says whether to go on.
    ///
    /// If there is a callback, the work moves to a thread of its own and this one reports for it.
    #[cfg(feature = "gpu")]
    pub fn relay<T: Send>(&self, work: impl FnOnce(&dyn Fn(f64) -> bool) -> T + Send) -> Result<T> {
        if self.callback.is_none() {
            return Ok(work(&|_| true));
        }
        std::thread::scope(|scope| {
            // If the callback panics, the receiver goes, and that stops the work.
            let (sender, receiver) = std::sync::mpsc::channel();
            let counted = move || work(&|amount| sender.send(amount).is_ok() && !self.is_cancelled());
            let thread =
                std::thread::Builder::new().spawn_scoped(scope, counted).map_err(Error::no_thread)?;
            receiver.into_iter().for_each(|amount| self.add(amount));
            Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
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

//! Counts a job's work as it is done, tells the caller, and carries back a request to stop.
//!
//! The callback may do anything, such as run other jobs. So no thread waits for it while it holds a lock.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use web_time::Instant;

use crate::{Error, Result};

pub type Callback<'a> = dyn Fn(f64) -> ControlFlow<()> + Sync + 'a;

/// A job is counted in this many parts.
const PARTS: f64 = (1u64 << 40) as f64;

/// Work that has no progress to report still calls back this often, so that it can be cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub struct Meter<'a> {
    /// The callback, and when the meter was made.
    listener: Option<(&'a Callback<'a>, Instant)>,
    total: f64,
    parts_done: AtomicU64,
    /// The milliseconds from the meter's start to the end of the last report.
    last_report: AtomicU64,
    /// Whether a thread is in the callback. The others go on without it, which keeps reports in order.
    reporting: AtomicBool,
    cancelled: AtomicBool,
}

impl<'a> Meter<'a> {
    /// For work of this total size, in the units of [`Step::work`](crate::plan::program::Step::work).
    pub fn new(callback: Option<&'a Callback<'a>>, total: f64) -> Self {
        let (parts_done, last_report, reporting, cancelled) = Default::default();
        let listener = callback.map(|callback| (callback, Instant::now()));
        Self { listener, total, parts_done, last_report, reporting, cancelled }
    }

    /// For work of an unknown size, such as planning. It is only [polled](Self::poll), and reports 0.
    pub fn uncounted(callback: Option<&'a Callback<'a>>) -> Self {
        Self::new(callback, 1.0)
    }

    /// For work that nobody follows, and that is never cancelled.
    pub fn silent() -> Self {
        Self::uncounted(None)
    }

    /// Whether there is a callback, which may cancel the work.
    pub fn is_followed(&self) -> bool {
        self.listener.is_some()
    }

    pub fn add(&self, work: f64) {
        let Some((callback, start)) = self.listener else { return };
        self.parts_done.fetch_add((work / self.total * PARTS) as u64, Relaxed);
        if self.reporting.swap(true, Acquire) {
            return;
        }
        // Work that is done again after a fault counts twice, so only `finish` reports 1.
        let fraction = (self.parts_done.load(Relaxed) as f64 / PARTS).min(0.999);
        if !self.is_cancelled() && callback(fraction).is_break() {
            self.cancelled.store(true, Relaxed);
        }
        self.last_report.store(start.elapsed().as_millis() as u64, Relaxed);
        self.reporting.store(false, Release);
    }

    /// As [`check`](Self::check), but first repeats the last report if the callback has heard nothing for a while.
    /// It reads the clock, so call it about once a microsecond at most.
    pub fn poll(&self) -> Result<()> {
        if let Some((_, start)) = self.listener
            && start.elapsed() >= Duration::from_millis(self.last_report.load(Relaxed)) + POLL_INTERVAL
        {
            self.add(0.0);
        }
        self.check()
    }

    /// Runs work that takes a lock. It counts through the function that it is given, which says whether to go on. While
    /// it waits, it can look at `stop`, which is set once the job is cancelled.
    ///
    /// The work moves to a thread of its own, and this one calls the callback for it.
    #[cfg(feature = "gpu")]
    pub fn relay<T: Send>(
        &self,
        stop: &AtomicBool,
        work: impl FnOnce(&dyn Fn(f64) -> bool) -> T + Send,
    ) -> Result<T> {
        use std::sync::mpsc::{RecvTimeoutError, channel};

        std::thread::scope(|scope| {
            // If the callback panics, the receiver goes, and that stops the work.
            let (sender, receiver) = channel();
            let counted = move || work(&|amount| sender.send(amount).is_ok() && !self.is_cancelled());
            let thread =
                std::thread::Builder::new().spawn_scoped(scope, counted).map_err(Error::no_thread)?;
            loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Ok(amount) => self.add(amount),
                    Err(RecvTimeoutError::Timeout) => self.add(0.0),
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                stop.store(self.is_cancelled(), Relaxed);
            }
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
        if let Some((callback, _)) = self.listener {
            let _ = callback(1.0);
        }
    }
}

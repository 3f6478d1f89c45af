//! Waiting for the GPU to do what has been submitted, through a native driver.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use wgpu::PollError;
use wgpu::wgt::PollType;

use super::Trouble;
use super::context::{Context, LOST, Submitted};
use crate::tuning::Fault;

/// A job that can be cancelled waits for the GPU this long at a time.
const CANCELLABLE_WAIT: Duration = Duration::from_millis(100);

/// OpenGL cuts any wait short after two seconds, so a timeout alone is no sign of a hang. One that comes sooner than
/// this is the driver's own verdict.
const SHORTEST_REAL_WAIT: Duration = Duration::from_millis(25);

impl Context {
    pub fn submit_finished(&self, commands: wgpu::CommandBuffer) -> Result<Submitted, Trouble> {
        self.guard(|| Ok(self.queue.submit([commands])))?.ok_or_else(|| self.give_up(LOST))?;
        // The index that wgpu has just given cannot be passed to its core, but this call gives the core's own.
        let latest = || self.queue.as_core()?.on_submitted_work_done(Box::new(|| ()));
        self.guard(|| Ok(Submitted(latest())))
    }

    /// Completes when the GPU has done the work up to a submission. Every wait for the GPU goes through here.
    pub async fn wait(&self, until: Submitted) -> Result<(), Trouble> {
        self.sleep(until)?;
        self.late_errors.first().await.map_or(Ok(()), |error| Err(error.into()))
    }

    /// A native driver makes progress only while a thread polls it, so that thread sleeps in the driver.
    fn sleep(&self, until: Submitted) -> Result<(), Trouble> {
        self.guard(|| {
            let start = Instant::now();
            loop {
                if self.stop.as_ref().is_some_and(|stop| stop.load(Relaxed)) {
                    return Err(Trouble::Cancelled);
                }
                let turn = Instant::now();
                match self.poll(until) {
                    Ok(()) => return Ok(()),
                    Err(Some(PollError::Timeout))
                        if turn.elapsed() > SHORTEST_REAL_WAIT && start.elapsed() < self.patience => {}
                    Err(Some(PollError::Timeout)) => {
                        self.hung.store(true, Relaxed);
                        return Err(self.give_up("it did not finish its work in time"));
                    }
                    Err(Some(error)) => return Err(self.give_up(&error.to_string())),
                    Err(None) => return Err(self.give_up(LOST)),
                }
            }
        })
    }

    /// The error is `None` for a lost device, on which wgpu's own `poll` would panic.
    fn poll(&self, Submitted(submission_index): Submitted) -> Result<(), Option<PollError>> {
        if self.faults.strikes(Fault::Hung) {
            return Err(Some(PollError::Timeout));
        }
        if self.faults.strikes(Fault::Lost) {
            self.device.destroy();
            return Err(None);
        }
        let timeout = Some(if self.stop.is_some() { CANCELLABLE_WAIT } else { self.patience });
        match self.device.as_core() {
            Some(core) => {
                core.poll(PollType::Wait { submission_index, timeout }).map_err(|error| error.to_poll_error())
            }
            None => self.device.poll(PollType::Wait { submission_index: None, timeout }).map_err(Some),
        }
        .map(drop)
    }

    /// Dropping a queue waits for its work with no limit. So one whose work doesn't end is never dropped.
    pub fn close(&self) {
        let _ = self.sleep(Submitted::default());
        if self.hung.load(Relaxed) {
            std::mem::forget((self.device.clone(), self.queue.clone()));
        }
    }
}

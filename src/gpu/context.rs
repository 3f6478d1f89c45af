//! The device, behind calls that turn each way in which wgpu fails into a [`Trouble`]. All blocking is here.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use wgpu::wgt::PollType;
use wgpu::{ErrorFilter, PollError};

use super::Trouble;
use super::faults::Faults;
use super::store::Ledger;
use crate::tuning::Fault;

const LOST: &str = "it was lost, as after a reset of its driver";

/// A job that can be cancelled waits for the GPU this long at a time.
const CANCELLABLE_WAIT: Duration = Duration::from_millis(100);

/// OpenGL cuts any wait short after two seconds, so a timeout alone is no sign of a hang. One that comes sooner than
/// this is the driver's own verdict.
const SHORTEST_REAL_WAIT: Duration = Duration::from_millis(25);

#[derive(Clone)]
pub(super) struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// All the memory that counts against a budget, and the part of it in resident arrays.
    pub held: Ledger,
    pub resident: Ledger,
    pub faults: Faults,
    /// If the job that has the GPU can be cancelled, this is set once it has been. That ends its waits.
    pub stop: Option<Arc<AtomicBool>>,
    /// Why the device is of no more use.
    broken: Arc<OnceLock<String>>,
    hung: Arc<AtomicBool>,
    patience: Duration,
}

/// The work up to some submission, as wgpu's core numbers them. `None` is all work so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Submitted(Option<u64>);

impl Context {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, software: bool, faults: Faults) -> Self {
        // Submissions are sized for hardware, and a software adapter is a hundred times slower.
        let patience = Duration::from_secs(if software { 1200 } else { 60 });
        let (held, resident, broken, hung) = Default::default();
        Self { device, queue, held, resident, faults, stop: None, broken, hung, patience }
    }

    /// The same device, for work whose memory is counted apart.
    pub fn with_new_ledgers(&self) -> Self {
        Self { held: Ledger::default(), resident: Ledger::default(), ..self.clone() }
    }

    /// Takes the handlers of a device of our own. By default an error outside any scope is a panic.
    pub fn listen(&self) {
        let (lost, failed) = (self.broken.clone(), self.broken.clone());
        self.device.set_device_lost_callback(move |_, _| drop(lost.set(LOST.into())));
        self.device.on_uncaptured_error(Arc::new(move |error| drop(failed.set(error.to_string()))));
    }

    /// Makes every later call fail at once.
    fn give_up(&self, why: &str) -> Trouble {
        Trouble::Failed(self.broken.get_or_init(|| why.to_owned()).clone())
    }

    pub fn check(&self) -> Result<(), Trouble> {
        self.broken.get().map_or(Ok(()), |why| Err(Trouble::Failed(why.clone())))
    }

    /// As `check`, before memory is taken.
    pub fn check_room(&self) -> Result<(), Trouble> {
        self.check()?;
        let strikes =
            self.faults.strikes(Fault::OutOfMemory) || self.faults.strikes(Fault::AlwaysOutOfMemory);
        if strikes { Err(Trouble::OutOfMemory) } else { Ok(()) }
    }

    /// Catches the errors and panics of calls into wgpu. Error scopes belong to the calling thread.
    pub fn guard<T>(&self, work: impl FnOnce() -> Result<T, Trouble>) -> Result<T, Trouble> {
        self.check()?;
        let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        // Running out of memory comes first, as the cause of any errors that follow from it.
        let errors = scopes.into_iter().rev().map(|scope| pollster::block_on(scope.pop()));
        let error = errors.fold(None, Option::or);
        self.check()?;
        match (error, outcome) {
            (Some(wgpu::Error::OutOfMemory { .. }), _) => Err(Trouble::OutOfMemory),
            (Some(error @ wgpu::Error::Validation { .. }), _) => Err(Trouble::Refused(root_cause(&error))),
            (Some(error), _) => Err(Trouble::Failed(root_cause(&error))),
            (None, Ok(result)) => result,
            (None, Err(panic)) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let why = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
                Err(self.give_up(&format!("its driver broke down: {why}")))
            }
        }
    }

    pub fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<Submitted, Trouble> {
        let commands = self.guard(|| {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            record(&mut encoder);
            Ok(encoder.finish())
        })?;
        self.guard(|| Ok(self.queue.submit([commands])))?.ok_or_else(|| self.give_up(LOST))?;
        // The index that wgpu has just given cannot be passed to its core, but this call gives the core's own.
        let latest = || self.queue.as_core()?.on_submitted_work_done(Box::new(|| ()));
        self.guard(|| Ok(Submitted(latest())))
    }

    pub fn wait(&self, until: Submitted) -> Result<(), Trouble> {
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
        let _ = self.wait(Submitted::default());
        if self.hung.load(Relaxed) {
            std::mem::forget((self.device.clone(), self.queue.clone()));
        }
    }
}

/// wgpu's own wording takes several lines, of which the last says what is wrong.
fn root_cause(error: &wgpu::Error) -> String {
    let text = error.to_string();
    text.lines().map(str::trim).rfind(|line| !line.is_empty()).unwrap_or_default().to_owned()
}

//! The device, behind calls that turn each way in which wgpu fails into a [`Trouble`].
//!
//! These calls only record and submit work. `wait.rs` has all that waits for it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use wgpu::ErrorFilter;

use super::Trouble;
use super::faults::Faults;
use super::late_errors::LateErrors;
use super::store::Ledger;
use crate::blocking::IN_BROWSER;
use crate::tuning::Fault;

pub(super) const LOST: &str = "it was lost, as after a reset of its driver";

#[derive(Clone)]
#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a browser itself ends work that hangs"))]
pub(super) struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// All the memory that counts against a budget, and the part of it in resident arrays.
    pub held: Ledger,
    pub resident: Ledger,
    pub faults: Faults,
    /// If the job that has the GPU can be cancelled, this is set once it has been. That ends its waits.
    pub stop: Option<Arc<AtomicBool>>,
    pub late_errors: LateErrors,
    /// Whether the GPU has failed to finish some work in time.
    pub hung: Arc<AtomicBool>,
    /// How long one wait may last before the GPU counts as hung.
    pub patience: Duration,
    /// Why the device is of no more use.
    broken: Arc<OnceLock<String>>,
}

/// The work up to some submission, as wgpu's core numbers them. `None` is all work so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Submitted(pub Option<u64>);

impl Context {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, software: bool, faults: Faults) -> Self {
        // Submissions are sized for hardware, and a software adapter is a hundred times slower.
        let patience = Duration::from_secs(if software { 1200 } else { 60 });
        let (held, resident, late_errors, hung, broken) = Default::default();
        Self { device, queue, held, resident, faults, stop: None, late_errors, hung, patience, broken }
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
    pub fn give_up(&self, why: &str) -> Trouble {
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
    ///
    /// It never waits. An error that wgpu cannot tell at once is reported by the next [`wait`](Self::wait).
    pub fn guard<T>(&self, work: impl FnOnce() -> Result<T, Trouble>) -> Result<T, Trouble> {
        self.check()?;
        let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        // Running out of memory comes first, as the cause of any errors that follow from it.
        let errors = scopes.into_iter().rev().map(|scope| self.late_errors.now_or_later(scope.pop()));
        let error = errors.fold(None, Option::or);
        self.check()?;
        match (error, outcome) {
            (Some(error), _) => Err(error.into()),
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
        self.submit_finished(commands)
    }
}

impl From<wgpu::Error> for Trouble {
    fn from(error: wgpu::Error) -> Self {
        match error {
            wgpu::Error::OutOfMemory { .. } => Self::OutOfMemory,
            wgpu::Error::Validation { .. } => Self::Refused(root_cause(&error)),
            wgpu::Error::Internal { .. } => Self::Failed(root_cause(&error)),
        }
    }
}

/// The wording takes several lines. In wgpu's own the last says what is wrong, and in a browser's the first.
fn root_cause(error: &wgpu::Error) -> String {
    let text = error.to_string();
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    if IN_BROWSER { lines.next() } else { lines.next_back() }.unwrap_or_default().to_owned()
}

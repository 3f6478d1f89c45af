//! The device, behind calls that turn each way in which wgpu fails into a [`Trouble`].

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use wgpu::ErrorFilter;

use super::Trouble;
use super::store::Ledger;

#[derive(Clone)]
pub(super) struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// All the memory that counts against a budget, and the part of it in resident arrays.
    pub held: Ledger,
    pub resident: Ledger,
    /// Why the device is of no more use.
    broken: Arc<OnceLock<String>>,
    patience: Duration,
}

impl Context {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, software: bool) -> Self {
        // Submissions are sized for hardware, and a software adapter is a hundred times slower.
        let patience = Duration::from_secs(if software { 1200 } else { 60 });
        let (held, resident, broken) = Default::default();
        Self { device, queue, held, resident, broken, patience }
    }

    /// Takes the handlers of a device of our own. By default an error outside any scope is a panic.
    pub fn listen(&self) {
        let (lost, failed) = (self.broken.clone(), self.broken.clone());
        self.device.set_device_lost_callback(move |_, why| {
            lost.get_or_init(|| format!("the GPU was lost{}{why}", if why.is_empty() { "" } else { ": " }));
        });
        self.device.on_uncaptured_error(Arc::new(move |error| {
            failed.get_or_init(|| format!("the GPU failed: {error}"));
        }));
    }

    /// Makes every later call fail at once.
    pub fn give_up(&self, why: &str) -> Trouble {
        Trouble::Failed(self.broken.get_or_init(|| why.to_owned()).clone())
    }

    pub fn check(&self) -> Result<(), Trouble> {
        self.broken.get().map_or(Ok(()), |why| Err(Trouble::Failed(why.clone())))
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
            (Some(error), _) => Err(Trouble::Failed(format!("the GPU refused the work: {error}"))),
            (None, Ok(result)) => result,
            (None, Err(panic)) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let why = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
                Err(self.give_up(&format!("the GPU driver failed: {why}")))
            }
        }
    }

    /// Waits for one submission, or for all.
    pub fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<(), Trouble> {
        let wait = wgpu::PollType::Wait { submission_index, timeout: Some(self.patience) };
        self.guard(|| match self.device.poll(wait) {
            Ok(_) => Ok(()),
            Err(error) => Err(self.give_up(&format!("the GPU did not finish: {error}"))),
        })
    }
}

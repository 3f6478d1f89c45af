//! What a caller may choose about an engine.

use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::tuning::Tuning;
use crate::{Device, Plan};

/// How a GPU runs butterfly stages. The results are the same.
///
/// ```
/// use kronvolve::{Engine, Options, Schedule};
///
/// let baseline = Engine::with_options(Options::new().schedule(Schedule::PerStage));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// Up to twelve stages in each dispatch, in registers and workgroup memory.
    #[default]
    Fused,
    /// One dispatch for each stage: the baseline for benchmarks.
    PerStage,
}

/// The settings of an [`Engine`](crate::Engine).
///
/// ```
/// use kronvolve::{Device, Engine, Options};
///
/// let options = Options::new().device(Device::Cpu).threads(1).memory(256 << 20);
/// let engine = Engine::with_options(options);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) device: Device,
    pub(super) adapter: Option<String>,
    pub(super) schedule: Schedule,
    pub(super) threads: usize,
    pub(super) memory: Option<u64>,
    pub(super) gpu_memory: Option<u64>,
    pub(super) quiet_drivers: bool,
    pub(super) on_progress: Option<Arc<Progress>>,
    on_warning: Option<Arc<Warning>>,
    pub(super) on_plan: Option<Arc<Explain>>,
    pub(super) tuning: Tuning,
}

pub(super) type Progress = dyn Fn(f64) -> ControlFlow<()> + Send + Sync;
type Explain = dyn Fn(&Plan) + Send + Sync;
type Warning = dyn Fn(&str) + Send + Sync;

/// More threads than this would only take memory.
const MAX_THREADS: usize = 1024;

impl Options {
    /// The defaults: the faster device, the fused schedule, every core, and as much memory as the machine has.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where jobs run.
    pub fn device(self, device: Device) -> Self {
        Self { device, ..self }
    }

    /// Which GPU: its place in [`Engine::adapters`](crate::Engine::adapters), from 0, or part of its name or backend in
    /// any letter case. If several fit, they are tried in the usual order.
    ///
    /// If none fits, [`Device::Gpu`] is an error. [`Device::Auto`] gives a warning, and takes the CPU.
    ///
    /// ```
    /// use kronvolve::{Engine, Options};
    ///
    /// assert!(Engine::with_options(Options::new().adapter("no such card")).adapter().is_err());
    /// let second = Options::new().adapter(1);
    /// ```
    pub fn adapter(self, number_or_text: impl fmt::Display) -> Self {
        Self { adapter: Some(number_or_text.to_string()), ..self }
    }

    /// How a GPU runs butterfly stages.
    pub fn schedule(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// The most CPU threads for a job, up to 1024. 0 means one for each core.
    ///
    /// A job that starts on a rayon worker uses that worker's pool, unless the pool is larger than a number given here.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The most bytes of RAM that a job may hold, with its inputs and its result. A job that needs more is
    /// refused before it starts; [`Engine::run_files`](crate::Engine::run_files) streams within it.
    ///
    /// A call that leaves its inputs as they are works in copies of those that the job overwrites. The plan leaves
    /// room for both if it can. If it cannot, the copy counts instead of the original, so the same limit admits a job
    /// in place or not, and no call allocates more than the limit.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The most bytes that the engine may hold on the GPU, with staging and resident arrays. A larger job
    /// streams through it in tiles. Without it a job takes up to 7/8 of what the adapter had free, and half as
    /// much each time that fails.
    pub fn gpu_memory(self, bytes: u64) -> Self {
        Self { gpu_memory: Some(bytes), ..self }
    }

    /// Whether to discard the process's stderr while a GPU is being opened, when some drivers print warnings.
    pub fn quiet_drivers(self, quiet_drivers: bool) -> Self {
        Self { quiet_drivers, ..self }
    }

    /// Calls back with the fraction of a job that is done, from any of the job's threads, and last with 1. A job
    /// makes one such call at a time, and holds no lock meanwhile, so the callback may use any engine.
    ///
    /// `Break` ends the job with [`Error::Cancelled`](crate::Error::Cancelled). An array that the job was changing
    /// in place then holds nothing of use. Long work that has no progress to show, such as planning or waiting for a
    /// GPU, repeats the last fraction about 20 times a second, so that it can be cancelled too.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use kronvolve::{Engine, Error, Modulus, Op, Options};
    ///
    /// let engine = Engine::with_options(Options::new().on_progress(|_| ControlFlow::Break(())));
    /// let result = engine.power(Op::Xor, &vec![1u32; 1 << 16], 5, Modulus::new(97)?);
    /// assert!(matches!(result, Err(Error::Cancelled)));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn on_progress(self, callback: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(callback)), ..self }
    }

    /// Calls back once in a job whose GPU failed and which the CPU finishes, and for an adapter that was passed over
    /// because it would not open. It is also told, once, if a fused kernel gives a wrong answer to its probe and the
    /// engine goes on with [`Schedule::PerStage`]. By default warnings go to stderr.
    pub fn on_warning(self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_warning: Some(Arc::new(callback)), ..self }
    }

    pub(super) fn warn(&self, message: &str) {
        match &self.on_warning {
            Some(callback) => callback(message),
            // Unlike `eprintln!`, this doesn't panic if stderr is closed.
            None => drop(writeln!(std::io::stderr(), "kronvolve: {message}")),
        }
    }

    /// Calls back with the plan of each run as it begins. Only then is the method of a job on integers known.
    #[doc(hidden)]
    pub fn on_plan(self, callback: impl Fn(&Plan) + Send + Sync + 'static) -> Self {
        Self { on_plan: Some(Arc::new(callback)), ..self }
    }

    #[doc(hidden)]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Self { tuning, ..self }
    }

    #[doc(hidden)]
    pub fn get_tuning(&self) -> Tuning {
        self.tuning.clone()
    }

    #[doc(hidden)]
    pub fn get_device(&self) -> Device {
        self.device
    }

    #[doc(hidden)]
    pub fn get_threads(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(MAX_THREADS),
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Options")
            .field("device", &self.device)
            .field("adapter", &self.adapter)
            .field("schedule", &self.schedule)
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .field("gpu_memory", &self.gpu_memory)
            .field("quiet_drivers", &self.quiet_drivers)
            .finish_non_exhaustive()
    }
}

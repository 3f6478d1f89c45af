//! What a caller holds: options, caches and devices, behind the calls that run jobs.

mod arrays;
mod auto;
mod awaitable;
mod choose;
mod copies;
#[cfg_attr(feature = "gpu", path = "with_gpu.rs")]
#[cfg_attr(not(feature = "gpu"), path = "without_gpu.rs")]
mod device;
mod execute;
mod files;
mod in_files;
mod in_memory;
#[cfg(feature = "gpu")]
pub mod interop;
mod limbs;
mod options;
mod plans;
mod prepared;
#[cfg(feature = "gpu")]
mod resident;
#[cfg(feature = "gpu")]
mod spawn;
mod timings;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use web_time::Instant;

use in_memory::Inputs;
use options::Progress;
pub use options::{Options, Schedule};
pub use prepared::{Call, Prepared};
#[cfg(feature = "gpu")]
pub use resident::Resident;

use crate::blocking::block_on;
use crate::cpu::{Cpu, Threads};
use crate::exact::IntegerSlice;
use crate::fork::PerProcess;
use crate::memory::{self, Pool};
use crate::plan::gpu::Tiling;
use crate::plan::per_input::PerInput;
use crate::progress::Callback;
use crate::{Adapter, Device, Job, Modulus, Number, Op, Result, Stats};

/// The most words of scratch that an engine keeps between jobs.
const KEPT_WORDS: usize = 64 << 20;

/// Runs jobs, and keeps their plans, pipelines and scratch for the next.
///
/// It is cheap to make: threads start with the first large job, and a GPU is opened once it would have
/// saved more time than that takes. Clones share
/// everything, and may be used from many threads at once. On a rayon worker, a job uses that worker's pool.
///
/// It also works in the child of a `fork`, where its threads, caches and statistics start afresh. If the parent had
/// started a GPU's driver, the child has no GPU: [`Device::Auto`] takes the CPU, and [`Device::Gpu`] is an error.
///
/// ```
/// use kronvolve::{Engine, Modulus, Op};
///
/// let engine = Engine::new();
/// assert_eq!(engine.convolve(Op::Or, &[1u32, 2], &[3, 4], Modulus::new(97)?)?, [3, 18]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    shared: Arc<Shared>,
    /// The progress callback, which may differ from clone to clone.
    progress: Option<Arc<Progress>>,
    /// Replaces the GPU's own tiling in this clone's jobs on resident arrays, so that a benchmark can try others.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    resident_tiling: Option<Tiling>,
}

struct Shared {
    options: Options,
    cpu: Cpu,
    state: PerProcess<State>,
}

/// All that has a lock or a device in it.
struct State {
    gpu: device::Slot,
    plans: plans::Cache,
    scratch: Pool,
    timings: Mutex<timings::Timings>,
    stats: Mutex<Stats>,
}

impl Engine {
    /// An engine with the default [`Options`].
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// An engine with these options.
    pub fn with_options(options: Options) -> Self {
        let cpu = Cpu::new(options.tuning.simd, Threads::new(options.get_threads(), options.threads > 0));
        let progress = options.on_progress.clone();
        Self {
            shared: Arc::new(Shared { options, cpu, state: PerProcess::new() }),
            progress,
            resident_tiling: None,
        }
    }

    /// A clone whose jobs report to this callback instead, as [`Options::on_progress`] says. Its `Break` cancels no
    /// job of another clone.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use kronvolve::{Engine, Error, Modulus, Op};
    ///
    /// let (engine, p) = (Engine::new(), Modulus::new(97)?);
    /// let stopped = engine.on_progress(|_| ControlFlow::Break(()));
    /// assert!(matches!(stopped.power(Op::Xor, &[1u32, 1], 2, p), Err(Error::Cancelled)));
    /// assert_eq!(engine.power(Op::Xor, &[1u32, 1], 2, p)?, [2, 2]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    #[must_use]
    pub fn on_progress(&self, callback: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self.clone() }
    }

    /// [`Job::transform`], in place. The length must need no padding; [`run`](Engine::run) pads.
    ///
    /// ```
    /// # use kronvolve::{Engine, Modulus, Op};
    /// let mut values = [1u32, 2, 3];
    /// Engine::new().transform(Op::Max(3), &mut values, Modulus::new(97)?)?;
    /// assert_eq!(values, [1, 3, 6]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn transform<W: Number>(&self, op: Op, values: &mut [W], modulus: Modulus) -> Result<()> {
        self.run_in_place(&Job::transform(op, modulus), values, None)
    }

    /// [`Job::inverse_transform`], in place. The length must need no padding.
    ///
    /// ```
    /// # use kronvolve::{Engine, Modulus, Op};
    /// let mut values = [1u32, 3, 4, 10];
    /// Engine::new().inverse_transform(Op::Or, &mut values, Modulus::new(97)?)?;
    /// assert_eq!(values, [1, 2, 3, 4]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn inverse_transform<W: Number>(&self, op: Op, values: &mut [W], modulus: Modulus) -> Result<()> {
        self.run_in_place(&Job::inverse_transform(op, modulus), values, None)
    }

    /// [`Job::convolve`]: `c[t]` is the sum of `a[i] * b[j]` over all i and j that `op` combines into t.
    ///
    /// ```
    /// # use kronvolve::{Engine, Modulus, Op};
    /// assert_eq!(Engine::new().convolve(Op::Poly, &[1u32, 2], &[3, 4], Modulus::new(97)?)?, [3, 10, 8]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn convolve<W: Number>(&self, op: Op, a: &[W], b: &[W], modulus: Modulus) -> Result<Vec<W>> {
        self.run(&Job::convolve(op, modulus), &[a, b])
    }

    /// [`Job::power`]: `a` convolved with itself, to `exponent` factors.
    ///
    /// ```
    /// # use kronvolve::{Engine, Modulus, Op};
    /// assert_eq!(Engine::new().power(Op::Xor, &[1u32, 1], 10, Modulus::new(1000)?)?, [512, 512]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn power<W: Number>(&self, op: Op, a: &[W], exponent: u64, modulus: Modulus) -> Result<Vec<W>> {
        self.run(&Job::power(op, exponent, modulus), &[a])
    }

    /// [`Job::subset_sums`]: how many subsets have each sum, of `counts[v]` items of each value v.
    ///
    /// ```
    /// # use kronvolve::{Engine, Modulus, Op};
    /// let ways: Vec<u32> = Engine::new().subset_sums(Op::Xor, &[1, 2], Modulus::new(97)?)?;
    /// assert_eq!(ways, [4, 4]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn subset_sums<W: Number>(&self, op: Op, counts: &[u64], modulus: Modulus) -> Result<Vec<W>> {
        let job = Job::subset_sums(op, modulus);
        if modulus == Modulus::NONE {
            return self.new_result(&job, Inputs::Integers(PerInput::new(IntegerSlice::of(counts), None)));
        }
        W::NUMBER_TYPE.check_holds(modulus)?;
        let ways = self.run(&job, &[counts])?;
        bytemuck::try_cast_vec(ways).or_else(|(_, ways)| {
            let mut narrow: Vec<W> = memory::zeroed(ways.len())?;
            for (entry, way) in narrow.iter_mut().zip(ways) {
                *entry = bytemuck::pod_read_unaligned(&way.to_le_bytes()[..size_of::<W>()]);
            }
            Ok(narrow)
        })
    }

    /// The counts and times of all jobs so far.
    pub fn stats(&self) -> Stats {
        *crate::lock(&self.state().stats)
    }

    /// As [`stats`](Engine::stats), and counts from zero again.
    pub fn take_stats(&self) -> Stats {
        std::mem::take(&mut crate::lock(&self.state().stats))
    }

    /// Every adapter that wgpu can reach, in the order that numbers them. It is empty without the `gpu` feature.
    /// In a browser it holds only the adapter that this engine has opened.
    pub fn adapters(&self) -> Vec<Adapter> {
        self.state().gpu.adapters(&self.shared.options)
    }

    /// Opens the adapter that this engine's GPU jobs use, or says what to install.
    pub fn adapter(&self) -> Result<Adapter> {
        self.timed(|stats| Ok(self.open_gpu(true, stats)?.adapter()))
    }

    pub(crate) fn fault_has_struck(&self) -> bool {
        self.state().gpu.get().is_some_and(|gpu| block_on(gpu.fault_has_struck()))
    }

    pub(crate) fn wait_for_gpu(&self) {
        self.state().gpu.get().inspect(|gpu| block_on(gpu.wait_until_idle()));
    }

    fn progress(&self) -> Option<&Callback<'_>> {
        self.progress.as_deref().map(|callback| callback as &Callback)
    }

    #[inline]
    fn state(&self) -> &State {
        self.shared.state.get_or_init(|| {
            let (gpu, plans, timings, stats) = Default::default();
            State { gpu, plans, scratch: Pool::shared(KEPT_WORDS), timings, stats }
        })
    }

    /// Adds a call's time, and whatever else it counts, to the engine's statistics.
    fn timed<T>(&self, call: impl FnOnce(&mut Stats) -> Result<T>) -> Result<T> {
        let (start, mut stats) = (Instant::now(), Stats { device: Device::Auto, ..Stats::default() });
        let result = call(&mut stats);
        self.record(start, stats);
        result
    }

    /// As [`timed`](Self::timed), for a call that awaits.
    async fn timed_async<T>(&self, call: impl AsyncFnOnce(&mut Stats) -> Result<T>) -> Result<T> {
        let (start, mut stats) = (Instant::now(), Stats { device: Device::Auto, ..Stats::default() });
        let result = call(&mut stats).await;
        self.record(start, stats);
        result
    }

    #[inline]
    fn record(&self, start: Instant, mut stats: Stats) {
        stats.compute_seconds = (start.elapsed().as_secs_f64() - stats.setup_seconds).max(0.0);
        crate::lock(&self.state().stats).absorb(&stats);
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Engine").field(&self.shared.options).finish()
    }
}

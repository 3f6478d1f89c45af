//! What a caller holds: options, caches and devices, behind the calls that run jobs.

mod arrays;
#[cfg_attr(feature = "gpu", path = "with_gpu.rs")]
#[cfg_attr(not(feature = "gpu"), path = "without_gpu.rs")]
mod device;
mod execute;
mod files;
#[cfg(feature = "gpu")]
pub mod interop;
mod options;
mod plans;
#[cfg(feature = "gpu")]
mod resident;
#[cfg(feature = "gpu")]
mod spawn;

use std::fmt;
use std::sync::{Arc, Mutex};

pub use options::{Options, Schedule};
#[cfg(feature = "gpu")]
pub use resident::Resident;

use crate::cpu::Cpu;
use crate::{Adapter, Job, Modulus, Op, Result, Stats, Word};

/// Runs jobs, and keeps their plans, pipelines and scratch for the next.
///
/// It is cheap to make: threads start, and a GPU is opened, with the first job that gains from them. Clones share
/// everything, and may be used from many threads at once.
///
/// ```
/// use kronvolve::{Engine, Modulus, Op};
///
/// let engine = Engine::new();
/// assert_eq!(engine.convolve(Op::Or, &[1u32, 2], &[3, 4], Modulus::new(97)?)?, [3, 18]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(Arc<Shared>);

struct Shared {
    options: Options,
    cpu: Cpu,
    gpu: device::Slot,
    plans: plans::Cache,
    stats: Mutex<Stats>,
}

impl Engine {
    /// An engine with the default [`Options`].
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// An engine with these options.
    pub fn with_options(options: Options) -> Self {
        let cpu = Cpu::new(options.tuning.simd, options.get_threads());
        let (gpu, plans, stats) = Default::default();
        Self(Arc::new(Shared { options, cpu, gpu, plans, stats }))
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
    pub fn transform<W: Word>(&self, op: Op, values: &mut [W], modulus: Modulus) -> Result<()> {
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
    pub fn inverse_transform<W: Word>(&self, op: Op, values: &mut [W], modulus: Modulus) -> Result<()> {
        self.run_in_place(&Job::inverse_transform(op, modulus), values, None)
    }

    /// [`Job::convolve`]: `c[t]` is the sum of `a[i] * b[j]` over all i and j that `op` combines into t.
    ///
    /// ```
    /// # use kronvolve::{Engine, Modulus, Op};
    /// assert_eq!(Engine::new().convolve(Op::Poly, &[1u32, 2], &[3, 4], Modulus::new(97)?)?, [3, 10, 8]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn convolve<W: Word>(&self, op: Op, a: &[W], b: &[W], modulus: Modulus) -> Result<Vec<W>> {
        self.run(&Job::convolve(op, modulus), &[a, b])
    }

    /// [`Job::power`]: `a` convolved with itself, to `exponent` factors.
    ///
    /// ```
    /// # use kronvolve::{Engine, Modulus, Op};
    /// assert_eq!(Engine::new().power(Op::Xor, &[1u32, 1], 10, Modulus::new(1000)?)?, [512, 512]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn power<W: Word>(&self, op: Op, a: &[W], exponent: u64, modulus: Modulus) -> Result<Vec<W>> {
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
    pub fn subset_sums<W: Word>(&self, op: Op, counts: &[u64], modulus: Modulus) -> Result<Vec<W>> {
        crate::plan::request::check_width(modulus, arrays::width::<W>())?;
        let ways = self.run(&Job::subset_sums(op, modulus), &[counts])?;
        let low_word = |way: &u64| bytemuck::pod_read_unaligned(&way.to_le_bytes()[..size_of::<W>()]);
        Ok(ways.iter().map(low_word).collect())
    }

    /// The counts and times of all jobs so far.
    pub fn stats(&self) -> Stats {
        *crate::lock(&self.0.stats)
    }

    /// As [`stats`](Engine::stats), and counts from zero again.
    pub fn take_stats(&self) -> Stats {
        std::mem::take(&mut crate::lock(&self.0.stats))
    }

    /// Every adapter that wgpu can reach. It is empty without the `gpu` feature.
    pub fn adapters(&self) -> Vec<Adapter> {
        device::adapters(&self.0.options)
    }

    /// Opens the adapter that this engine's GPU jobs use, or says what to install.
    pub fn adapter(&self) -> Result<Adapter> {
        self.timed(|clock| Ok(self.open_gpu(true, clock)?.adapter()))
    }

    pub(crate) fn gpu_operations(&self) -> u64 {
        self.0.gpu.operations()
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Engine").field(&self.0.options).finish()
    }
}

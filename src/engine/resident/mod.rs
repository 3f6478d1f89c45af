//! Arrays that stay on the GPU between jobs.

mod jobs;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Engine;
use super::arrays::width;
use super::device::OpenGpu;
use crate::error::refuse;
use crate::gpu::{Gpu, Trouble};
use crate::plan::on_gpu::GpuLimits;
use crate::plan::view::{View, Walk};
use crate::schedule::GpuError;
use crate::schedule::segments::{Segments, lengths};
use crate::{Error, Result, Word, memory};

/// An array on an engine's GPU: upload once, chain any jobs, download once.
///
/// Work on it always runs on the GPU, a software adapter if there is no other, and returns when the GPU has
/// finished. If the GPU fails, the call returns an error, and so does every later use of an array that it was
/// changing. Its memory counts towards [`Options::gpu_memory`](crate::Options::gpu_memory) until it is dropped.
///
/// ```
/// use kronvolve::{Engine, Job, Modulus, Op};
///
/// let (engine, p) = (Engine::new(), Modulus::new(97)?);
/// let (a, b) = (engine.upload(&[1u32, 2])?, engine.upload(&[3, 4])?);
/// let mut product = engine.run_resident(&Job::convolve(Op::Xor, p), &[&a, &b])?;
/// engine.run_resident_in_place(&Job::transform(Op::Or, p), &mut product, None)?;
/// assert_eq!(product.download()?, [11, 21]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
pub struct Resident<W> {
    engine: Engine,
    pub(super) segments: Segments,
    len: usize,
    /// Whether a job stopped halfway through changing it.
    spoiled: bool,
    word: PhantomData<W>,
}

impl<W: Word> Resident<W> {
    pub(super) fn new(engine: &Engine, segments: Segments, len: usize) -> Self {
        Self { engine: engine.clone(), segments, len, spoiled: false, word: PhantomData }
    }

    /// The number of entries, which is at least 1.
    #[expect(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        self.len
    }

    fn words(&self) -> u64 {
        self.len as u64 * width::<W>()
    }

    fn check(&self, engine: &Engine) -> Result<()> {
        if !Arc::ptr_eq(&self.engine.0, &engine.0) {
            refuse!("a resident array belongs to another engine; download it there, and upload it here");
        }
        if self.spoiled {
            refuse!(
                "a resident array holds nothing of use, since a job stopped while changing it; upload it again"
            );
        }
        Ok(())
    }

    /// Copies the array to RAM.
    pub fn download(&self) -> Result<Vec<W>> {
        self.check(&self.engine)?;
        self.engine.on_gpu(|gpu| self.read(gpu, self.len))
    }

    /// As [`download`](Resident::download), without blocking the caller. The array must not be changed meanwhile.
    ///
    /// ```
    /// let array = kronvolve::Engine::new().upload(&[1u32, 2])?;
    /// assert_eq!(pollster::block_on(array.download_async())?, [1, 2]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub async fn download_async(&self) -> Result<Vec<W>> {
        let same = Self { engine: self.engine.clone(), segments: self.segments.clone(), ..*self };
        self.engine.spawn(move |_| same.download()).await
    }

    /// A copy, made on the GPU.
    pub fn try_clone(&self) -> Result<Self> {
        self.check(&self.engine)?;
        self.engine.on_gpu(|gpu| {
            let copy = self.engine.allocate(gpu, self.len)?;
            attempt(gpu, |gpu| copy_all(gpu, &self.segments, &copy.segments).and_then(|()| gpu.finish()))?;
            Ok(copy)
        })
    }

    /// The first entries.
    fn read(&self, gpu: &mut OpenGpu, len: usize) -> Result<Vec<W>> {
        let (mut values, limits) = (memory::zeroed(len)?, gpu.limits(&self.engine.0.options));
        let words: &mut [u32] = bytemuck::cast_slice_mut(&mut values);
        attempt(gpu, |gpu| {
            let chunk = stage(gpu, &limits, words.len() as u64)?;
            self.segments.download(gpu, 0, chunk, words)
        })?;
        Ok(values)
    }
}

impl<W> fmt::Debug for Resident<W> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Resident").field("len", &self.len).finish_non_exhaustive()
    }
}

/// Reserves staging for a transfer, and returns the words in one chunk.
fn stage(gpu: &mut Gpu, limits: &GpuLimits, words: u64) -> Result<u64, Trouble> {
    let chunk = limits.chunk(words);
    gpu.reserve(&[], chunk, limits.budget).map(|_| chunk)
}

fn copy_all(gpu: &mut Gpu, from: &Segments, to: &Segments) -> Result<(), Trouble> {
    to.stores.iter().zip(0..).try_for_each(|(store, index)| {
        let packed = View::dense(0, 1, [1, 1, 1, 1, store.words()]);
        from.exchange(gpu, Walk::new(packed, View { offset: index * to.size, ..packed }), store, false)
    })
}

fn attempt<T>(gpu: &mut OpenGpu, work: impl FnOnce(&mut Gpu) -> Result<T, Trouble>) -> Result<T> {
    gpu.0.attempt(work).map_err(|fault| match fault {
        GpuError::Host(error) => error,
        GpuError::Failed(reason) => Error::Gpu(format!("the GPU failed: {reason}")),
        GpuError::OutOfMemory => Error::Gpu(
            "the GPU ran out of memory; drop some resident arrays, raise the limit, or run the job from RAM"
                .into(),
        ),
    })
}

impl Engine {
    pub(super) fn on_gpu<T>(&self, work: impl FnOnce(&mut OpenGpu) -> Result<T>) -> Result<T> {
        self.timed(|stats| {
            let mut gpu = self.open_gpu(true, stats)?;
            let result = work(&mut gpu);
            stats.absorb(gpu.take_stats());
            result
        })
    }

    fn allocate<W: Word>(&self, gpu: &mut OpenGpu, len: usize) -> Result<Resident<W>> {
        let (limits, words) = (gpu.limits(&self.0.options), len as u64 * width::<W>());
        let (size, budget) =
            (limits.binding / 4, self.0.options.gpu_memory.unwrap_or(limits.budget + 4 * words));
        let stores =
            attempt(gpu, |gpu| lengths(words, size).map(|words| gpu.allocate(words, budget)).collect())?;
        Ok(Resident::new(self, Segments { stores, size }, len))
    }

    /// Copies an array to the GPU, where it may be larger than a binding. See [`Resident`].
    pub fn upload<W: Word>(&self, values: &[W]) -> Result<Resident<W>> {
        if values.is_empty() {
            refuse!("cannot upload an empty array");
        }
        self.on_gpu(|gpu| {
            let array = self.allocate(gpu, values.len())?;
            let limits = gpu.limits(&self.0.options);
            attempt(gpu, |gpu| {
                stage(gpu, &limits, array.words())?;
                array.segments.upload(gpu, || std::iter::once((0, bytemuck::cast_slice(values))))?;
                gpu.finish()
            })?;
            Ok(array)
        })
    }
}

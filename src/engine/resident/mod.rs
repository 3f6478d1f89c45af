//! Arrays that stay on the GPU between jobs.

mod array;
mod on_gpu;
mod run;
mod survey;

use std::fmt;
use std::marker::PhantomData;

use array::{GpuArray, Summary};
use on_gpu::ResidentArrays;

use super::Engine;
use crate::blocking::block_on;
use crate::error::refuse;
use crate::plan::gpu::Tiling;
use crate::schedule::resident::GpuCall;
use crate::schedule::segments::Segments;
use crate::{Device, Job, Number, Result, Stats};

/// An array on an engine's GPU: upload once, chain any jobs, download once.
///
/// Work on it always runs on the GPU, a software adapter if there is no other, and returns when the GPU has
/// finished. If the GPU fails, the call returns an error, and so does every later use of an array that it was
/// changing. Its memory counts towards [`Options::gpu_memory`](crate::Options::gpu_memory) until it is dropped.
///
/// Signed integers carry a bound from job to job. Where that doesn't show that an answer fits, the GPU bounds them
/// afresh. It also checks that an inverse `Xor` transform leaves no fractions. A job is downloaded, run as from RAM and
/// uploaded only if its answer still may not fit, or it inverts a matrix, or it is a series or subset sums on integers.
///
/// A job in another [semiring](Job::semiring) downloads an input to check its infinities and its bounds, unless that was
/// uploaded, or made in a semiring that has no others.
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
    pub(super) array: GpuArray,
    word: PhantomData<W>,
}

impl<W: Number> Resident<W> {
    pub(super) fn new(engine: &Engine, segments: Segments, len: usize) -> Self {
        Self::of(GpuArray::new(engine, segments, W::NUMBER_TYPE, len))
    }

    fn of(array: GpuArray) -> Self {
        Self { array, word: PhantomData }
    }

    /// The number of entries, which is at least 1.
    #[expect(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        self.array.len
    }

    /// Copies the array to RAM.
    pub fn download(&self) -> Result<Vec<W>> {
        block_on(self.downloaded())
    }

    /// As [`download_async`](Resident::download_async) in a browser. Elsewhere it blocks, and starts no thread.
    #[doc(hidden)]
    pub async fn download_on_this_thread(&self) -> Result<Vec<W>> {
        self.array.engine.awaitable(Device::Gpu, self.downloaded()).await
    }

    async fn downloaded(&self) -> Result<Vec<W>> {
        self.array.segments()?;
        self.array.engine.on_gpu(async |call| self.array.download(call).await).await
    }

    /// As [`download`](Resident::download), without blocking the caller. The array must not be changed meanwhile.
    ///
    /// ```
    /// let array = kronvolve::Engine::new().upload(&[1u32, 2])?;
    /// assert_eq!(pollster::block_on(array.download_async())?, [1, 2]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub async fn download_async(&self) -> Result<Vec<W>> {
        let same = Self::new(&self.array.engine, self.array.segments()?.clone(), self.len());
        // A `cfg`, so that the native future stays `Send`.
        #[cfg(target_family = "wasm")]
        let download = same.download_on_this_thread();
        #[cfg(not(target_family = "wasm"))]
        let download = self.array.engine.spawn(move |_| same.download());
        download.await
    }

    /// A copy, made on the GPU.
    pub fn try_clone(&self) -> Result<Self> {
        let mut copy: Self = self.copy_bits()?;
        copy.array.summary = self.array.trusted_summary();
        Ok(copy)
    }

    /// A copy that takes the same bits for entries of another type, which may be narrower.
    #[doc(hidden)]
    pub fn copy_bits<R: Number>(&self) -> Result<Resident<R>> {
        block_on(self.copied_bits())
    }

    /// An awaitable copy on the GPU, which carries no bounds.
    #[doc(hidden)]
    pub async fn copy_async(&self) -> Result<Self> {
        self.array.engine.awaitable(Device::Gpu, self.copied_bits()).await
    }

    async fn copied_bits<R: Number>(&self) -> Result<Resident<R>> {
        let (array, segments) = (&self.array, self.array.segments()?);
        if R::NUMBER_TYPE.width() > W::NUMBER_TYPE.width() {
            refuse!("an entry of {} has too few bits for {}", W::NUMBER_TYPE, R::NUMBER_TYPE);
        }
        let len = (array.words() / R::NUMBER_TYPE.width()) as usize;
        array
            .engine
            .on_gpu(async |call| {
                call.check(segments).await?;
                Ok(Resident::new(&array.engine, call.duplicate(segments, array.words()).await?, len))
            })
            .await
    }
}

impl<W> fmt::Debug for Resident<W> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Resident").field("len", &self.array.len).finish_non_exhaustive()
    }
}

impl Engine {
    /// Copies an array to the GPU, where it may be larger than a binding. See [`Resident`].
    pub fn upload<W: Number>(&self, values: &[W]) -> Result<Resident<W>> {
        block_on(self.uploaded(values))
    }

    /// As [`upload`](Engine::upload), in the way of [`run_async`](Engine::run_async).
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op};
    /// # pollster::block_on(async {
    /// let (engine, zeta) = (Engine::new(), Job::transform(Op::Or, Modulus::new(97)?));
    /// let values = engine.upload_async(&[1u32, 2]).await?;
    /// let mut sums = engine.run_resident_async(&zeta, &[&values]).await?;
    /// engine.run_resident_in_place_async(&zeta, &mut sums, None).await?;
    /// assert_eq!(sums.download_async().await?, [1, 4]);
    /// # Ok::<(), kronvolve::Error>(()) }).unwrap();
    /// ```
    pub async fn upload_async<W: Number>(&self, values: &[W]) -> Result<Resident<W>> {
        self.awaitable(Device::Gpu, self.uploaded(values)).await
    }

    async fn uploaded<W: Number>(&self, values: &[W]) -> Result<Resident<W>> {
        if values.is_empty() {
            refuse!("cannot upload an empty array");
        }
        let words = bytemuck::cast_slice(values);
        self.on_gpu(async |call| {
            let mut uploaded = Resident::new(self, call.upload(words).await?, values.len());
            uploaded.array.summary = Summary::of(W::NUMBER_TYPE, words);
            Ok(uploaded)
        })
        .await
    }

    /// As [`run`](Engine::run), from resident arrays to a new one. See [`Resident`].
    ///
    /// No array crosses to the host, except that a series reads its constant terms, and subset sums their counts,
    /// and that integers do where [`Resident`] says.
    pub fn run_resident<W: Number>(&self, job: &Job, inputs: &[&Resident<W>]) -> Result<Resident<W>> {
        self.run_resident_as(job, inputs)
    }

    /// As [`run_resident`](Engine::run_resident), in the way of [`run_async`](Engine::run_async).
    pub async fn run_resident_async<W: Number>(
        &self,
        job: &Job,
        inputs: &[&Resident<W>],
    ) -> Result<Resident<W>> {
        self.awaitable(Device::Gpu, self.resident_result(job, inputs)).await
    }

    /// As [`run_resident`](Engine::run_resident) with a result of another type, for a job that [widens](Job::widen) or takes packed bits.
    #[doc(hidden)]
    pub fn run_resident_as<W: Number, R: Number>(
        &self,
        job: &Job,
        inputs: &[&Resident<W>],
    ) -> Result<Resident<R>> {
        block_on(self.resident_result(job, inputs))
    }

    async fn resident_result<W: Number, R: Number>(
        &self,
        job: &Job,
        inputs: &[&Resident<W>],
    ) -> Result<Resident<R>> {
        if job.input_type(R::NUMBER_TYPE) != W::NUMBER_TYPE && job.packing.is_none() {
            refuse!("{job} cannot make {} of {}", R::NUMBER_TYPE, W::NUMBER_TYPE);
        }
        let inputs: Vec<&GpuArray> = inputs.iter().map(|input| &input.array).collect();
        ResidentArrays::new_result(self, job, &inputs, R::NUMBER_TYPE).await.map(Resident::of)
    }

    /// As [`run_in_place`](Engine::run_in_place), in the arrays' own buffers. See [`Resident`].
    pub fn run_resident_in_place<W: Number>(
        &self,
        job: &Job,
        a: &mut Resident<W>,
        b: Option<&mut Resident<W>>,
    ) -> Result<()> {
        block_on(ResidentArrays::in_place(self, job, &mut a.array, b.map(|b| &mut b.array)))
    }

    /// As [`run_resident_in_place`](Engine::run_resident_in_place), in the way of [`run_async`](Engine::run_async).
    pub async fn run_resident_in_place_async<W: Number>(
        &self,
        job: &Job,
        a: &mut Resident<W>,
        b: Option<&mut Resident<W>>,
    ) -> Result<()> {
        let run = ResidentArrays::in_place(self, job, &mut a.array, b.map(|b| &mut b.array));
        self.awaitable(Device::Gpu, run).await
    }

    /// The tiling of its GPU, which it opens.
    #[doc(hidden)]
    pub async fn tiling(&self) -> Result<Tiling> {
        self.awaitable(Device::Gpu, self.on_gpu(async |call| Ok(call.gpu.limits().tiling))).await
    }

    /// A clone whose jobs on resident arrays take another tiling. It shares the same GPU and arrays.
    #[doc(hidden)]
    pub fn with_resident_tiling(&self, tiling: Tiling) -> Self {
        Self { resident_tiling: Some(tiling), ..self.clone() }
    }

    /// A call that uses the GPU and runs no job.
    pub(super) async fn on_gpu<T>(&self, work: impl AsyncFnOnce(&mut GpuCall) -> Result<T>) -> Result<T> {
        self.timed_async(async |stats| work(&mut self.gpu_call(stats)?).await).await
    }

    fn gpu_call<'a>(&'a self, stats: &'a mut Stats) -> Result<GpuCall<'a>> {
        let gpu = self.open_gpu(true, stats)?;
        stats.device = Device::Gpu;
        Ok(GpuCall { gpu, stats })
    }
}

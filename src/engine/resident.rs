//! Arrays that stay on the GPU between jobs.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use futures_intrusive::channel::shared::oneshot_channel;

use super::Engine;
use super::arrays::{check_in_place, series_input, width};
use super::device::OpenGpu;
use super::plans::{Question, Sizes};
use crate::error::refuse;
use crate::gpu::{Gpu, Trouble};
use crate::plan::job::Task;
use crate::plan::on_gpu::GpuLimits;
use crate::plan::planner::Limits;
use crate::plan::route::Phase;
use crate::plan::view::{View, Walk};
use crate::plan::{Place, constants};
use crate::schedule::Fault;
use crate::schedule::segments::{Loaded, Segments, lengths};
use crate::{Error, Job, Result, Word, memory};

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
        Fault::Host(error) => error,
        Fault::Failed(reason) => Error::Gpu(format!("the GPU failed: {reason}")),
        Fault::OutOfMemory => Error::Gpu(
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

    /// As [`run`](Engine::run), from resident arrays to a new one. See [`Resident`].
    ///
    /// No array crosses to the host, except that a series reads its constant terms, and subset sums their counts.
    pub fn run_resident<W: Word>(&self, job: &Job, inputs: &[&Resident<W>]) -> Result<Resident<W>> {
        let result = self.resident_job(job, inputs, false, &mut false)?;
        Ok(result.expect("a job that is not in place has an array of its own"))
    }

    /// As [`run_in_place`](Engine::run_in_place), in the arrays' own buffers. See [`Resident`].
    pub fn run_resident_in_place<W: Word>(
        &self,
        job: &Job,
        a: &mut Resident<W>,
        b: Option<&mut Resident<W>>,
    ) -> Result<()> {
        let (inputs, mut began): (Vec<&Resident<W>>, _) =
            ([&*a].into_iter().chain(b.as_deref()).collect(), false);
        let result = self.resident_job(job, &inputs, true, &mut began);
        a.spoiled |= began && result.is_err();
        result.map(drop)
    }

    fn resident_job<W: Word>(
        &self,
        job: &Job,
        inputs: &[&Resident<W>],
        in_place: bool,
        began: &mut bool,
    ) -> Result<Option<Resident<W>>> {
        inputs.iter().try_for_each(|input| input.check(self))?;
        let lens: Vec<u64> = inputs.iter().map(|input| input.len as u64).collect();
        let request = crate::plan::request::Request::new(job, width::<W>(), &lens, 0)?;
        self.on_gpu(|gpu| {
            let seen = match job.task {
                Task::Series(_) if request.rows() == 1 => inputs[0].read(gpu, 1)?,
                Task::Series(_) | Task::SubsetSums(_) => inputs[0].read(gpu, inputs[0].len)?,
                _ => Vec::new(),
            };
            let counts = if matches!(job.task, Task::SubsetSums(_)) { &seen[..] } else { &[] };
            let count_bits = constants::count_bits(counts, request.inputs[0].1 as usize)?;
            // The plan counts its inputs again, so those that it works in are not counted as taken.
            let mut limits = gpu.limits(&self.0.options);
            let own: u64 = inputs.iter().map(|input| 4 * input.words()).sum();
            limits.taken = limits.taken.saturating_sub(if in_place { own } else { 0 });
            let question = Question {
                job,
                sizes: Sizes { width: width::<W>(), count_bits, place: Place::Gpu },
                lens: &lens,
                loaded: 0,
            };
            let plan = self.0.plans.plan(question, Limits { gpu: Some(limits), ..self.cpu_limits() })?;
            let Some([Phase::Gpu(sweep)]) = plan.0.route.phases.as_deref() else {
                unreachable!("a resident plan is one tile")
            };
            let program = sweep.work.program();
            if in_place {
                check_in_place(&plan, lens[0])?;
            }
            let extra = series_input(&plan, &seen)?;
            let result = if in_place {
                None
            } else {
                Some(self.allocate::<W>(gpu, (plan.rows() * plan.row_len()) as usize)?)
            };

            let mut given: Vec<Option<Segments>> = vec![None; program.buffers.len()];
            for (index, input) in
                inputs.iter().enumerate().filter(|&(index, _)| in_place || !program.writes(index))
            {
                given[index] = Some(input.segments.clone());
            }
            if let Some(result) = &result {
                given[program.output] = Some(result.segments.clone());
            }
            let meter = self.meter(&plan);
            attempt(gpu, |gpu| {
                let loaded = Loaded::new(gpu, &sweep.work, &given, limits.budget)?;
                *began = true;
                for (index, input) in inputs.iter().enumerate() {
                    if !in_place && (program.writes(index) || index == program.output) {
                        copy_all(gpu, &input.segments, &loaded.arrays[index])?;
                    }
                }
                if let Some(extra) = &extra {
                    loaded.arrays[1].upload(gpu, || std::iter::once((0, &extra[..])))?;
                }
                loaded.run(gpu, &meter)?;
                if in_place && program.output != 0 {
                    copy_all(gpu, &loaded.arrays[program.output], &inputs[0].segments)?;
                }
                gpu.finish()
            })?;
            meter.finish();
            Ok(result)
        })
    }

    /// The awaitable form of any calls: starts them on a thread of their own, and completes with their result.
    /// It works under every executor.
    ///
    /// ```
    /// use kronvolve::{Engine, Modulus, Op};
    ///
    /// let product = Engine::new().spawn(|engine| engine.convolve(Op::Xor, &[1u32, 2], &[3, 4], Modulus::new(97)?));
    /// assert_eq!(pollster::block_on(product)?, [11, 10]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn spawn<T, F>(&self, work: F) -> impl Future<Output = Result<T>> + Send + use<T, F>
    where
        T: Send + 'static,
        F: FnOnce(&Engine) -> Result<T> + Send + 'static,
    {
        let (engine, (sender, receiver)) = (self.clone(), oneshot_channel());
        let thread = std::thread::Builder::new().spawn(move || drop(sender.send(work(&engine))));
        async move {
            let thread =
                thread.map_err(|source| Error::Io { context: "cannot start a thread".into(), source })?;
            match receiver.receive().await {
                Some(result) => result,
                // The sender went unused, so the caller's closure panicked.
                None => thread
                    .join()
                    .map_or_else(|panic| std::panic::resume_unwind(panic), |()| Err(Error::Cancelled)),
            }
        }
    }
}

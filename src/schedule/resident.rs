//! Arrays that stay on the GPU: their transfers, and the running of a plan on them.
//!
//! No other device can take such work over, so every fault is an error.

use super::Scheduler;
use super::recovery::GpuError;
use super::segments::{Loaded, Segments, lengths};
use super::shared_gpu::SharedGpu;
use crate::error::refuse;
use crate::gpu::{Gpu, Trouble};
use crate::plan::Details;
use crate::plan::constants::derivatives;
use crate::plan::place::GpuLimits;
use crate::plan::stand_ins::{Ownership, StandIns};
use crate::plan::view::{View, Walk};
use crate::setting::Setting;
use crate::{Error, Result, Stats, memory};

/// One call's use of the GPU.
pub struct GpuCall<'a> {
    pub gpu: &'a SharedGpu,
    pub stats: &'a mut Stats,
}

impl GpuCall<'_> {
    /// Refuses an array whose buffer the caller has made unusable, before that can harm anything else.
    pub async fn check(&mut self, array: &Segments) -> Result<()> {
        for store in array.stores.iter().filter(|store| store.is_exposed()) {
            if let Some(why) = self.attempt(async |gpu, _| gpu.flaw(store)).await? {
                refuse!(
                    "a resident array's buffer must be unmapped, not destroyed, and on the engine's device: {why}"
                );
            }
        }
        Ok(())
    }

    pub async fn allocate(&mut self, words: u64) -> Result<Segments> {
        let shared = self.gpu;
        let allocate = async |gpu: &mut Gpu, limits: GpuLimits| {
            let fits = limits.taken + 4 * words <= limits.budget / 8 * 7;
            let budget = if fits { limits.budget } else { shared.utmost_budget() };
            shared.clear_the_way(gpu, budget).await;
            let mut array = Segments { stores: Vec::new(), size: limits.binding / 4 };
            for words in lengths(words, array.size) {
                array.stores.push(gpu.allocate(words, budget).await?);
            }
            Ok(array)
        };
        self.attempt(allocate).await
    }

    pub async fn write(&mut self, array: &Segments, words: &[u32]) -> Result<()> {
        let write = async |gpu: &mut Gpu, limits| {
            reserve_staging(gpu, limits, words.len() as u64).await?;
            array.upload(gpu, || std::iter::once((0, words))).await?;
            gpu.finish().await
        };
        self.attempt(write).await
    }

    /// A new array that holds these words.
    pub async fn upload(&mut self, words: &[u32]) -> Result<Segments> {
        let array = self.allocate(words.len() as u64).await?;
        self.write(&array, words).await.map(|()| array)
    }

    /// Fills `words` from the start of an array.
    pub async fn read(&mut self, array: &Segments, words: &mut [u32]) -> Result<()> {
        let read = async |gpu: &mut Gpu, limits| {
            let chunk = reserve_staging(gpu, limits, words.len() as u64).await?;
            array.download(gpu, 0, chunk, words).await
        };
        self.attempt(read).await
    }

    /// A new array that holds the first words of another.
    pub async fn duplicate(&mut self, array: &Segments, words: u64) -> Result<Segments> {
        let copy = self.allocate(words).await?;
        self.copy(array, &copy).await.map(|()| copy)
    }

    /// Fills one array from the start of another.
    pub async fn copy(&mut self, from: &Segments, to: &Segments) -> Result<()> {
        let fill = async |gpu: &mut Gpu, _| {
            copy_all(gpu, from, to).await?;
            gpu.finish().await
        };
        self.attempt(fill).await
    }

    async fn attempt<T>(
        &mut self,
        work: impl AsyncFnOnce(&mut Gpu, GpuLimits) -> Result<T, Trouble>,
    ) -> Result<T> {
        let shared = self.gpu;
        shared.attempt(self.stats, async |gpu| work(gpu, shared.limits()).await).await.map_err(explain)
    }
}

impl Scheduler<'_, '_> {
    /// Gives the result, or `None` if that replaces A. `start_of_a` holds what a series must know of its input.
    pub async fn run_on_gpu(
        &mut self,
        plan: &Details,
        inputs: &[&Segments],
        start_of_a: &[u32],
        ownership: Ownership,
    ) -> Result<Option<Segments>> {
        let (shared, work) =
            (self.gpu.expect("resident arrays are on an open GPU"), plan.route.resident_work());
        let (stand_ins, program) = (StandIns::new(plan, ownership), work.program());
        let mut series_input = memory::zeroed(stand_ins.derivatives as usize)?;
        derivatives(&plan.request, start_of_a, &mut series_input, self.meter)?;

        // The caller's arrays serve as the program's buffers wherever they can.
        let mut given = vec![None; program.buffers.len()];
        for (index, &input) in inputs.iter().enumerate() {
            given[index] = (stand_ins.copies[index] == 0).then(|| input.clone());
        }
        let mut output = None;
        if ownership.has_output {
            let words = plan.request.output_words();
            output = Some(GpuCall { gpu: shared, stats: self.stats }.allocate(words).await?);
            given[program.output].clone_from(&output);
        }

        let started = &mut self.started;
        let run = async |gpu: &mut Gpu, count: &dyn Fn(f64) -> bool| {
            let budget = shared.limits().budget.max(plan.limits.gpu.map_or(0, |planned| planned.budget));
            shared.clear_the_way(gpu, budget).await;
            let loaded = Loaded::new(gpu, work, &given, budget).await?;
            *started = true;
            for (input, buffer) in inputs.iter().zip(&loaded.arrays) {
                if !input.shares_a_buffer_with(buffer) {
                    copy_all(gpu, input, buffer).await?;
                }
            }
            if !series_input.is_empty() {
                loaded.arrays[1].upload(gpu, || std::iter::once((0, &series_input[..]))).await?;
            }
            loaded.run(gpu, count).await?;
            if stand_ins.output > 0 {
                copy_all(gpu, &loaded.arrays[program.output], inputs[0]).await?;
            }
            gpu.finish().await
        };
        shared.attempt_metered(self.meter, self.stats, run).await.map_err(explain)?;
        Ok(output)
    }
}

/// Reserves staging for a transfer, and returns the words in one chunk.
async fn reserve_staging(gpu: &mut Gpu, limits: GpuLimits, words: u64) -> Result<u64, Trouble> {
    let chunk = limits.chunk(words);
    gpu.reserve(&[], chunk, limits.budget).await.map(|_| chunk)
}

async fn copy_all(gpu: &mut Gpu, from: &Segments, to: &Segments) -> Result<(), Trouble> {
    for (store, index) in to.stores.iter().zip(0..) {
        let packed = View::dense(0, 1, [1, 1, 1, 1, store.words()]);
        from.exchange(gpu, Walk::new(packed, View { offset: index * to.size, ..packed }), store, false)
            .await?;
    }
    Ok(())
}

fn explain(error: GpuError) -> Error {
    match error {
        GpuError::Host(error) => error,
        GpuError::Failed(reason) => Error::Gpu(format!("the GPU failed: {reason}")),
        GpuError::BadFusedKernel => {
            unreachable!("only a probe finds that, and the job is then planned again")
        }
        GpuError::OutOfMemory => Error::Gpu(format!(
            "the GPU ran out of memory; drop some resident arrays, raise {}, or run the job from RAM",
            Setting::GpuMemory
        )),
    }
}

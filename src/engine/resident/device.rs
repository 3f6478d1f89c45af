//! What calls on resident arrays do with the GPU.

use crate::blocking::block_on;
use crate::error::refuse;
use crate::gpu::{Gpu, Trouble};
use crate::plan::place::GpuLimits;
use crate::plan::view::{View, Walk};
use crate::schedule::GpuError;
use crate::schedule::segments::{Segments, lengths};
use crate::schedule::shared_gpu::SharedGpu;
use crate::setting::Setting;
use crate::{Device, Engine, Error, Number, Result, Stats, memory};

/// One call's use of the GPU.
pub struct GpuCall<'a> {
    pub gpu: &'a SharedGpu,
    pub stats: &'a mut Stats,
}

impl Engine {
    pub(in crate::engine) fn on_gpu<T>(&self, work: impl FnOnce(&mut GpuCall) -> Result<T>) -> Result<T> {
        self.timed(|stats| {
            let gpu = self.open_gpu(true, stats)?;
            stats.device = Device::Gpu;
            work(&mut GpuCall { gpu, stats })
        })
    }
}

impl GpuCall<'_> {
    fn attempt<T>(&mut self, work: impl AsyncFnOnce(&mut Gpu, GpuLimits) -> Result<T, Trouble>) -> Result<T> {
        block_on(self.gpu.attempt(self.stats, async |gpu| work(gpu, self.gpu.limits()).await))
            .map_err(explain)
    }

    /// Refuses an array whose buffer the caller has made unusable, before that can harm anything else.
    pub fn check(&mut self, array: &Segments) -> Result<()> {
        for store in array.stores.iter().filter(|store| store.is_exposed()) {
            if let Some(why) = self.attempt(async |gpu, _| gpu.flaw(store))? {
                refuse!(
                    "a resident array's buffer must be unmapped, not destroyed, and on the engine's device: {why}"
                );
            }
        }
        Ok(())
    }

    pub fn allocate(&mut self, words: u64) -> Result<Segments> {
        let shared = self.gpu;
        self.attempt(async |gpu, limits| {
            let fits = limits.taken + 4 * words <= limits.budget / 8 * 7;
            let (size, budget) =
                (limits.binding / 4, if fits { limits.budget } else { shared.utmost_budget() });
            shared.clear_the_way(gpu, budget).await;
            let mut stores = Vec::new();
            for words in lengths(words, size) {
                stores.push(gpu.allocate(words, budget).await?);
            }
            Ok(Segments { stores, size })
        })
    }

    pub fn write(&mut self, array: &Segments, words: &[u32]) -> Result<()> {
        self.attempt(async |gpu, limits| {
            stage(gpu, limits, words.len() as u64).await?;
            array.upload(gpu, || std::iter::once((0, words))).await?;
            gpu.finish().await
        })
    }

    /// The first entries.
    pub fn read<W: Number>(&mut self, array: &Segments, len: usize) -> Result<Vec<W>> {
        let mut values = memory::zeroed(len)?;
        let words: &mut [u32] = bytemuck::cast_slice_mut(&mut values);
        self.attempt(async |gpu, limits| {
            let chunk = stage(gpu, limits, words.len() as u64).await?;
            array.download(gpu, 0, chunk, words).await
        })?;
        Ok(values)
    }

    pub fn copy(&mut self, from: &Segments, to: &Segments) -> Result<()> {
        self.attempt(async |gpu, _| {
            copy_all(gpu, from, to).await?;
            gpu.finish().await
        })
    }
}

/// Reserves staging for a transfer, and returns the words in one chunk.
async fn stage(gpu: &mut Gpu, limits: GpuLimits, words: u64) -> Result<u64, Trouble> {
    let chunk = limits.chunk(words);
    gpu.reserve(&[], chunk, limits.budget).await.map(|_| chunk)
}

pub async fn copy_all(gpu: &mut Gpu, from: &Segments, to: &Segments) -> Result<(), Trouble> {
    for (store, index) in to.stores.iter().zip(0..) {
        let packed = View::dense(0, 1, [1, 1, 1, 1, store.words()]);
        from.exchange(gpu, Walk::new(packed, View { offset: index * to.size, ..packed }), store, false)
            .await?;
    }
    Ok(())
}

pub fn explain(error: GpuError) -> Error {
    match error {
        GpuError::Host(error) => error,
        GpuError::Failed(reason) => Error::Gpu(format!("the GPU failed: {reason}")),
        GpuError::BadFusedKernel => unreachable!("such a job is planned again, on the other schedule"),
        GpuError::OutOfMemory => Error::Gpu(format!(
            "the GPU ran out of memory; drop some resident arrays, raise {}, or run the job from RAM",
            Setting::GpuMemory
        )),
    }
}

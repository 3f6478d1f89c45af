//! Streams tiles between RAM and the GPU.

use super::Stream;
use super::recovery::GpuError;
use super::segments::{Loaded, Segments};
use super::shared_gpu::SharedGpu;
use crate::Stats;
use crate::gpu::{Gpu, Ticket, Trouble};
use crate::plan::tiles::Tiled;
use crate::progress::Meter;

impl SharedGpu {
    /// Runs every tile. Other jobs wait for the GPU only meanwhile.
    pub(super) async fn stream(
        &self,
        stream: &mut Stream<'_, '_>,
        meter: &Meter<'_>,
        stats: &mut Stats,
    ) -> Result<(), GpuError> {
        self.attempt_metered(meter, stats, async |gpu, count| {
            // Resident arrays may have come since the job was planned. It keeps its own room if the limit allows.
            let (planned, now) = (stream.limits, self.limits());
            let budget = now.budget.min(planned.budget + now.taken.saturating_sub(planned.taken));
            stream.run(gpu, budget, count).await
        })
        .await
    }
}

impl Stream<'_, '_> {
    async fn run(&mut self, gpu: &mut Gpu, budget: u64, count: &dyn Fn(f64) -> bool) -> Result<(), Trouble> {
        let Tiled { tiles, work } = self.tiled;
        let program = work.program();
        let loaded = Loaded::new(gpu, work, &[], budget).await?;
        let (output, words) = (&loaded.arrays[program.output], program.buffers[program.output].words);
        let landing = self.spare.take(self.tiled.scratch_words());
        let mut pending: Option<Ticket> = None;
        for tile in 0..tiles.count() {
            self.upload(gpu, &loaded.arrays, tile).await?;
            loaded.run(gpu, count).await?;
            if gpu.shares_memory() {
                let home = self.buffers[tiles.output.buffer].words_mut();
                output.read_runs(gpu, tiles.walk(&tiles.output, tile).runs(), home).await?;
                self.done += 1;
            } else if words <= work.chunk {
                // The host stores the tile before, and fetches the next, while the GPU works on this one.
                if let Some(earlier) = pending.replace(gpu.request(&output.stores[0], 0, words).await?) {
                    gpu.collect(earlier, &mut |output| self.store(output)).await?;
                }
            } else if self.tiled.lands_in_place() {
                let start = (tiles.output.offset * tiles.output.width) as usize;
                let home = &mut self.buffers[tiles.output.buffer].words_mut()[start..][..words as usize];
                output.download(gpu, 0, work.chunk, home).await?;
            } else {
                output.download(gpu, 0, work.chunk, landing).await?;
                self.store(landing);
            }
        }
        match pending {
            Some(last) => gpu.collect(last, &mut |output| self.store(output)).await,
            None => Ok(()),
        }
    }

    /// Sends up those of a tile's inputs that are not there from the tile before.
    async fn upload(&self, gpu: &mut Gpu, arrays: &[Segments], tile: u64) -> Result<(), Trouble> {
        let Tiled { tiles, work } = self.tiled;
        for (index, view) in tiles.inputs.iter().enumerate() {
            if tile == 0 || !tiles.is_fixed(view) || work.program().writes(index) {
                let source = self.buffers[view.buffer].words();
                let run = |(at, offset, len)| (at, &source[offset as usize..][..len as usize]);
                arrays[index].upload(gpu, || tiles.walk(view, tile).runs().map(run)).await?;
            }
        }
        Ok(())
    }

    /// Puts the next tile's output in its place.
    fn store(&mut self, output: &[u32]) {
        let tiles = &self.tiled.tiles;
        let home = self.buffers[tiles.output.buffer].words_mut();
        for (at, offset, len) in tiles.walk(&tiles.output, self.done).runs() {
            home[offset as usize..][..len as usize].copy_from_slice(&output[at as usize..][..len as usize]);
        }
        self.done += 1;
    }
}

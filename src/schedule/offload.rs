//! Streams tiles between RAM and the GPU.

use super::segments::Loaded;
use super::{GpuError, Offload};
use crate::Error;
use crate::cpu::Words;
use crate::gpu::{Gpu, Ticket, Trouble};
use crate::memory::AlignedWords;
use crate::plan::route::OnGpu;
use crate::plan::tiles::Tiled;
use crate::progress::Meter;

/// An open GPU, and what has gone wrong with it.
pub struct WatchedGpu {
    pub gpu: Gpu,
    /// Once set, the device is not used again.
    pub failure: Option<String>,
}

impl WatchedGpu {
    /// Does some work on the GPU, unless it has failed before.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Gpu) -> Result<T, Trouble>) -> Result<T, GpuError> {
        if let Some(reason) = &self.failure {
            return Err(GpuError::Failed(reason.clone()));
        }
        work(&mut self.gpu).map_err(|trouble| match trouble {
            Trouble::Cancelled => GpuError::Host(Error::Cancelled),
            Trouble::Failed(reason) => GpuError::Failed(self.failure.insert(reason).clone()),
            Trouble::OutOfMemory => {
                self.gpu.release();
                GpuError::OutOfMemory
            }
        })
    }
}

impl Offload for WatchedGpu {
    fn stream(
        &mut self,
        tiled: &Tiled<OnGpu>,
        buffers: &[Words],
        done: &mut u64,
        budget: u64,
        meter: &Meter,
    ) -> Result<(), GpuError> {
        let Tiled { tiles, work } = tiled;
        let (program, home) = (work.program(), buffers[tiles.output.buffer]);
        let words = program.buffers[program.output].words;
        // An output that replaces an input may not be written until all of it has come down.
        let straight = tiles.count() == 1
            && program.output >= program.inputs
            && tiles.walk(&tiles.output, 0).runs().len() == 1;
        let mut landing =
            AlignedWords::zeroed(if words > work.chunk && !straight { words as usize } else { 0 })
                .map_err(GpuError::Host)?;
        let commit = |done: &mut u64, output: &[u32]| {
            for (at, offset, len) in tiles.walk(&tiles.output, *done).runs() {
                home.from(offset as usize).copy_from_slice(&output[at as usize..][..len as usize]);
            }
            *done += 1;
        };
        self.attempt(|gpu| {
            let loaded = Loaded::new(gpu, work, &[], budget)?;
            let (first, output) = (*done, &loaded.arrays[program.output]);
            let mut pending: Option<Ticket> = None;
            for tile in first..tiles.count() {
                for (index, view) in tiles.inputs.iter().enumerate() {
                    if tile == first || !tiles.is_fixed(view) || program.writes(index) {
                        // SAFETY: nothing is written on the host during an upload.
                        let source = unsafe { buffers[view.buffer].as_slice() };
                        let run = |(at, offset, len)| (at, &source[offset as usize..][..len as usize]);
                        loaded.arrays[index].upload(gpu, || tiles.walk(view, tile).runs().map(run))?;
                    }
                }
                loaded.run(gpu, meter)?;
                if words <= work.chunk {
                    // The host stores the tile before, and fetches the next, while the GPU works on this one.
                    if let Some(earlier) = pending.replace(gpu.request(&output.stores[0], 0, words)?) {
                        gpu.collect(earlier, &mut |output| commit(done, output))?;
                    }
                } else if straight {
                    let home =
                        home.slice((tiles.output.offset * tiles.output.width) as usize, words as usize);
                    // SAFETY: nothing else touches the host's buffers during a download.
                    output.download(gpu, 0, work.chunk, unsafe { home.as_mut_slice() })?;
                } else {
                    output.download(gpu, 0, work.chunk, &mut landing)?;
                    commit(done, &landing);
                }
            }
            pending.map_or(Ok(()), |last| gpu.collect(last, &mut |output| commit(done, output)))
        })
    }
}

//! Transfers on a GPU whose memory is the host's. The host reads and writes its stores, with no staging between.
//!
//! wgpu puts a buffer that the host may write in write-combined memory, where plain loads go to RAM one by one. So this
//! is done only where streaming loads can fetch a line at a time. Elsewhere results come through staging buffers that
//! the host may only read, which are cached.

use wgpu::MapMode;

use super::context::Submitted;
use super::mapping::{Mapping, unmap, unmappable};
use super::{Gpu, Store, Trouble};
use crate::tuning::Tuning;

/// Whether the host can read write-combined memory at a useful speed. Apple warns against it on any processor.
pub(super) fn reads_are_fast(backend: wgpu::Backend, tuning: &Tuning) -> bool {
    backend != wgpu::Backend::Metal && has_streaming_loads() && !tuning.no_streaming_loads
}

/// A store's words while the host may read them.
pub struct MappedWords(wgpu::BufferView);

impl MappedWords {
    /// Fills `into` from a word on.
    pub fn read(&self, start: u64, into: &mut [u32]) {
        copy_uncached(&bytemuck::cast_slice(&self.0)[start as usize..][..into.len()], into);
    }
}

impl Gpu {
    pub fn shares_memory(&self) -> bool {
        self.shares_memory
    }

    /// Waits for the work that uses a store, and writes runs of words to their offsets in it.
    pub(super) async fn write_mapped(
        &mut self,
        store: &Store,
        runs: &mut dyn Iterator<Item = (u64, &[u32])>,
    ) -> Result<(), Trouble> {
        let (context, buffer) = (&self.context, store.buffer());
        Mapping::request(context, buffer, MapMode::Write, Submitted::default())?.wait(context).await?;
        let view = context.guard(|| buffer.get_mapped_range_mut(..).map_err(unmappable));
        let written = view.map(|mut view| {
            for (offset, words) in runs {
                let bytes = bytemuck::cast_slice(words);
                view.slice(4 * offset as usize..).slice(..bytes.len()).copy_from_slice(bytes);
                self.stats.bytes_uploaded += bytes.len() as u64;
            }
        });
        unmap(context, buffer).and(written)
    }

    /// Calls `read` only once all work so far is proved to have run, and every store is mapped. It gives back the
    /// number of words that it read.
    pub async fn read_mapped(
        &mut self,
        stores: &[Store],
        read: impl FnOnce(&[MappedWords]) -> u64,
    ) -> Result<(), Trouble> {
        self.finish().await?;
        let (context, mut mapped) = (&self.context, 0);
        let map_all = async {
            let mut views = Vec::new();
            for buffer in stores.iter().map(Store::buffer) {
                Mapping::request(context, buffer, MapMode::Read, Submitted::default())?.wait(context).await?;
                mapped += 1;
                views.push(
                    context.guard(|| buffer.get_mapped_range(..).map(MappedWords).map_err(unmappable))?,
                );
            }
            Ok::<_, Trouble>(views)
        };
        let words = map_all.await.map(|views| read(&views));
        // What has been read stands. A device that fails now says so at the next call.
        let _ = stores[..mapped].iter().try_for_each(|store| unmap(context, store.buffer()));
        self.stats.bytes_downloaded += 4 * words?;
        Ok(())
    }
}

#[cfg(target_arch = "x86_64")]
fn has_streaming_loads() -> bool {
    is_x86_feature_detected!("sse4.1")
}

#[cfg(not(target_arch = "x86_64"))]
fn has_streaming_loads() -> bool {
    false
}

#[cfg(target_arch = "x86_64")]
fn copy_uncached(from: &[u32], into: &mut [u32]) {
    use std::arch::x86_64::{__m128i, _mm_stream_load_si128};

    #[target_feature(enable = "sse4.1")]
    fn stream(from: &[__m128i], into: &mut [[u32; 4]]) {
        for (vector, words) in from.iter().zip(into) {
            // SAFETY: a reference is valid and aligned.
            *words = bytemuck::cast(unsafe { _mm_stream_load_si128(vector) });
        }
    }

    assert!(has_streaming_loads(), "no store is mapped without them");
    let (head, vectors, tail) = bytemuck::pod_align_to::<u32, __m128i>(from);
    let (first, rest) = into.split_at_mut(head.len());
    let (middle, last) = rest.split_at_mut(4 * vectors.len());
    first.copy_from_slice(head);
    // SAFETY: the processor has SSE 4.1.
    unsafe { stream(vectors, middle.as_chunks_mut().0) };
    last.copy_from_slice(tail);
}

#[cfg(not(target_arch = "x86_64"))]
fn copy_uncached(_: &[u32], _: &mut [u32]) {
    unreachable!("no store is mapped without streaming loads");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_on_metal_never_come_from_write_combined_memory() {
        assert!(!reads_are_fast(wgpu::Backend::Metal, &Tuning::default()));
    }
}

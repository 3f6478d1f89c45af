//! Buffers, and the count of the memory that they hold.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use wgpu::BufferUsages;

use super::layouts::range;
use super::{Gpu, Trouble};
use crate::blocking::IN_BROWSER;

pub(super) const STORAGE: BufferUsages =
    BufferUsages::STORAGE.union(BufferUsages::COPY_SRC).union(BufferUsages::COPY_DST);

/// A count of bytes. Buffers may be dropped on any thread.
#[derive(Clone, Debug, Default)]
pub struct Ledger(Arc<AtomicU64>);

impl Ledger {
    pub fn bytes(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// A buffer that is counted for as long as it lives.
#[derive(Debug)]
pub(super) struct Allocation {
    pub buffer: wgpu::Buffer,
    ledgers: Vec<Ledger>,
    /// Whether the caller has had the buffer, and so could map or destroy it.
    exposed: AtomicBool,
}

impl Allocation {
    pub fn count_in(&mut self, ledger: &Ledger) {
        ledger.0.fetch_add(self.buffer.size(), Relaxed);
        self.ledgers.push(ledger.clone());
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        for ledger in &self.ledgers {
            ledger.0.fetch_sub(self.buffer.size(), Relaxed);
        }
        // A browser would keep the memory until its next collection of garbage.
        if IN_BROWSER && !self.exposed.load(Relaxed) {
            self.buffer.destroy();
        }
    }
}

/// Words on the GPU, at the start of a storage buffer. Clones share them.
#[derive(Clone, Debug)]
pub struct Store {
    pub(super) allocation: Arc<Allocation>,
    pub(super) words: u64,
}

impl Store {
    /// A caller's own buffer, which counts against no budget.
    pub fn wrap(buffer: wgpu::Buffer, words: u64) -> Result<Store, String> {
        let bytes = words.saturating_mul(4);
        if !buffer.usage().contains(STORAGE) {
            let missing = STORAGE - buffer.usage();
            return Err(format!(
                "the buffer needs the usages STORAGE, COPY_SRC and COPY_DST, and lacks {missing:?}"
            ));
        }
        if buffer.size() < bytes {
            return Err(format!("the buffer holds {} bytes, but the array needs {bytes}", buffer.size()));
        }
        Ok(Store {
            allocation: Arc::new(Allocation { buffer, ledgers: Vec::new(), exposed: true.into() }),
            words,
        })
    }

    pub fn words(&self) -> u64 {
        self.words
    }

    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.allocation.buffer
    }

    /// The buffer, for the caller.
    pub fn expose(&self) -> wgpu::Buffer {
        self.allocation.exposed.store(true, Relaxed);
        self.buffer().clone()
    }

    pub fn is_exposed(&self) -> bool {
        self.allocation.exposed.load(Relaxed)
    }

    /// Only the store's own part of the buffer, since the whole may be more than a binding can take.
    pub(super) fn binding(&self, most_words: u64) -> wgpu::BindingResource<'_> {
        range(self.buffer(), 0, padded_bytes(self.words.min(most_words)).min(self.buffer().size() & !3))
    }
}

/// A staging buffer for writing from the host starts mapped. In a browser it does not, since wgpu would panic if that failed.
pub(super) fn starts_mapped(usage: BufferUsages) -> bool {
    !IN_BROWSER && usage.contains(BufferUsages::MAP_WRITE) && !usage.contains(STORAGE)
}

/// Whole vectors, and at least one, since no binding may be empty.
pub(super) fn padded_bytes(words: u64) -> u64 {
    4 * words.max(1).next_multiple_of(4)
}

impl Gpu {
    /// The bytes in stores from [`Gpu::allocate`] that are still alive.
    pub fn resident_bytes(&self) -> u64 {
        self.context.resident.bytes()
    }

    /// The same count, for those who cannot wait for the GPU.
    pub fn resident_ledger(&self) -> Ledger {
        self.context.resident.clone()
    }

    pub(super) fn array_usage(&self) -> BufferUsages {
        if self.shares_memory { STORAGE | BufferUsages::MAP_READ | BufferUsages::MAP_WRITE } else { STORAGE }
    }

    /// Why a buffer that the caller can reach is of no use just now, if it isn't: it is mapped, destroyed, or on
    /// another device. wgpu tells that only of a buffer in a submission, so this makes one that does nothing.
    pub fn flaw(&self, store: &Store) -> Result<Option<String>, Trouble> {
        match self.context.submit(|encoder| encoder.clear_buffer(store.buffer(), 0, Some(0))) {
            Err(Trouble::Refused(why)) => Ok(Some(why)),
            other => other.map(|_| None),
        }
    }

    pub(super) fn create(
        &mut self,
        label: &str,
        size: u64,
        usage: BufferUsages,
    ) -> Result<Allocation, Trouble> {
        let mapped_at_creation = starts_mapped(usage);
        let descriptor = wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation };
        let buffer = self.context.guard(|| Ok(self.context.device.create_buffer(&descriptor)))?;
        let mut allocation = Allocation { buffer, ledgers: Vec::new(), exposed: false.into() };
        allocation.count_in(&self.context.held);
        self.stats.buffers_created += 1;
        self.note_peak();
        Ok(allocation)
    }

    pub(super) fn note_peak(&mut self) {
        self.stats.peak_gpu_bytes = self.stats.peak_gpu_bytes.max(self.context.held.bytes());
    }
}

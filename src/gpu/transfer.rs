//! Moving words to, from and within the GPU. Two staging buffers each way let the host fill or drain one while
//! the GPU works on the other.

use std::sync::{Arc, Weak};

use wgpu::MapMode;

use super::staging::Staging;
use super::submit::Copying;
use super::{Gpu, Store, Trouble};
use crate::plan::gpu::LOG_BYTES;

/// Bounds on one submission of copies, which keep it short.
const MOST_COPIES: usize = 4096;
const MOST_COPIED_WORDS: u64 = 1 << 28;

/// The chunk of an upload that no reservation came before.
const DEFAULT_CHUNK_WORDS: u64 = 1 << 20;

/// Staging for uploads shrinks no further once it is this short.
const LEAST_UPLOAD_WORDS: u64 = 1 << 16;

pub(super) struct Transfers {
    chunk_words: u64,
    /// The first is the next to use. They may be shorter than a chunk.
    up: [Staging; 2],
    /// Each with the ticket that it is promised to.
    down: [(Staging, Weak<()>); 2],
}

/// A download under way. Dropping it gives up the download.
#[derive(Debug)]
pub struct Ticket {
    claim: Arc<()>,
    serial: u64,
    words: u64,
}

/// Copies between two buffers, in words: (to, from, length).
#[derive(Default)]
struct Copies {
    list: Vec<(u64, u64, u64)>,
    words: u64,
}

impl Copies {
    fn push(&mut self, to: u64, from: u64, words: u64) {
        self.words += words;
        match self.list.last_mut() {
            Some(last) if (last.0 + last.2, last.1 + last.2) == (to, from) => last.2 += words,
            _ => self.list.push((to, from, words)),
        }
    }

    /// The words that may still be added.
    fn room(&self, most_words: u64) -> u64 {
        if self.list.len() < MOST_COPIES { most_words - self.words } else { 0 }
    }

    fn record(&self, encoder: &mut wgpu::CommandEncoder, source: &wgpu::Buffer, target: &wgpu::Buffer) {
        for &(to, from, words) in &self.list {
            encoder.copy_buffer_to_buffer(source, 4 * from, target, 4 * to, 4 * words);
        }
    }
}

impl Gpu {
    /// Sends runs of words to their offsets in a store, and returns without waiting for them to arrive.
    pub async fn upload(
        &mut self,
        store: &Store,
        runs: &mut dyn Iterator<Item = (u64, &[u32])>,
    ) -> Result<(), Trouble> {
        if self.shares_memory {
            return self.write_mapped(store, runs).await;
        }
        let context = self.context.clone();
        let mut runs = runs.filter(|(_, words)| !words.is_empty()).peekable();
        while runs.peek().is_some() {
            let Transfers { up, .. } = self.transfers().await?;
            let up_words = up[0].buffer().size() / 4;
            up.swap(0, 1);
            let mut copies = Copies::default();
            up[1]
                .write(&context, |view| {
                    while let Some((offset, words)) = runs.peek_mut().filter(|_| copies.room(up_words) > 0) {
                        let (now, later) = words.split_at(words.len().min(copies.room(up_words) as usize));
                        let bytes = bytemuck::cast_slice(now);
                        view.slice(4 * copies.words as usize..).slice(..bytes.len()).copy_from_slice(bytes);
                        copies.push(*offset, copies.words, now.len() as u64);
                        (*offset, *words) = (*offset + now.len() as u64, later);
                        runs.next_if(|(_, words)| words.is_empty());
                    }
                })
                .await?;
            let staged = up[1].buffer();
            let record = |encoder: &mut _| copies.record(encoder, &staged, store.buffer());
            let submitted =
                self.submit_copies(Copying { record: &record, timed: false, log_to: None }).await?;
            self.stats.bytes_uploaded += 4 * copies.words;
            self.transfers().await?.up[1].recall(&context, submitted)?;
        }
        Ok(())
    }

    /// Copies runs of (to, from, words) between two different stores.
    pub async fn copy(
        &mut self,
        from: &Store,
        to: &Store,
        runs: &mut dyn Iterator<Item = (u64, u64, u64)>,
    ) -> Result<(), Trouble> {
        let mut runs = runs.filter(|run| run.2 > 0).peekable();
        while runs.peek().is_some() {
            let mut copies = Copies::default();
            while let Some(run) = runs.peek_mut().filter(|_| copies.room(MOST_COPIED_WORDS) > 0) {
                let now = run.2.min(copies.room(MOST_COPIED_WORDS));
                copies.push(run.0, run.1, now);
                *run = (run.0 + now, run.1 + now, run.2 - now);
                runs.next_if(|run| run.2 == 0);
            }
            let record = |encoder: &mut _| copies.record(encoder, from.buffer(), to.buffer());
            self.submit_copies(Copying { record: &record, timed: true, log_to: None }).await?;
        }
        Ok(())
    }

    /// Starts a download of at most one chunk. Two may be under way at once.
    pub async fn request(&mut self, store: &Store, offset: u64, words: u64) -> Result<Ticket, Trouble> {
        let context = self.context.clone();
        let Transfers { chunk_words, down, .. } = self.transfers().await?;
        let free = down.iter().position(|(_, claim)| claim.strong_count() == 0);
        let Some(slot) = free.filter(|_| words <= *chunk_words) else {
            return Err(Trouble::Refused(format!(
                "no staging buffer is free for a download of {words} words"
            )));
        };
        down[slot].0.hand_over(&context).await?;
        let staged = down[slot].0.buffer();
        // The log has a place of its own, so that no old data can pass for markers.
        let record = |encoder: &mut wgpu::CommandEncoder| {
            encoder.copy_buffer_to_buffer(store.buffer(), 4 * offset, &staged, LOG_BYTES, 4 * words);
        };
        let submitted =
            self.submit_copies(Copying { record: &record, timed: false, log_to: Some(&staged) }).await?;
        let ticket = Ticket { claim: Arc::new(()), serial: self.markers.last(), words };
        let (staging, claim) = &mut self.transfers().await?.down[slot];
        staging.recall(&context, submitted)?;
        *claim = Arc::downgrade(&ticket.claim);
        Ok(ticket)
    }

    /// Waits for a download, and hands it over only if every submission up to it is proved to have run.
    pub async fn collect(&mut self, ticket: Ticket, receive: &mut dyn FnMut(&[u32])) -> Result<(), Trouble> {
        let mut slots = self.transfers.iter_mut().flat_map(|it| &mut it.down);
        let Some((staging, _)) = slots.find(|(_, claim)| claim.as_ptr() == Arc::as_ptr(&ticket.claim)) else {
            return Err(Trouble::Failed(
                "a download was collected after its memory had been released".into(),
            ));
        };
        let view = staging.read(&self.context).await?;
        let (log, data) = view.split_at(LOG_BYTES as usize);
        self.settle(log, ticket.serial)?;
        receive(bytemuck::cast_slice(&data[..4 * ticket.words as usize]));
        self.stats.bytes_downloaded += 4 * ticket.words;
        Ok(())
    }

    /// The size of the staging buffers, or 0 if there are none.
    pub(super) fn chunk_words(&self) -> u64 {
        self.transfers.as_ref().map_or(0, |it| it.chunk_words)
    }

    pub(super) fn create_transfers(&mut self, chunk_words: u64) -> Result<(), Trouble> {
        let up = self.create_upload_staging(chunk_words)?;
        let mut down = || self.create_staging(LOG_BYTES + 4 * chunk_words, MapMode::Read);
        let down = [down()?, down()?].map(|staging| (staging, Weak::new()));
        self.transfers = Some(Transfers { chunk_words, up, down });
        Ok(())
    }

    /// Many cards let the host write to only 256 MiB of their memory, which may be full though the rest is free.
    fn create_upload_staging(&mut self, words: u64) -> Result<[Staging; 2], Trouble> {
        let mut create = || self.create_staging(4 * words, MapMode::Write);
        match create().and_then(|first| Ok([first, create()?])) {
            Err(Trouble::OutOfMemory) if words > LEAST_UPLOAD_WORDS => self.create_upload_staging(words / 4),
            created => created,
        }
    }

    /// Makes staging from what is left of the budget, if none was reserved.
    async fn transfers(&mut self) -> Result<&mut Transfers, Trouble> {
        let chunk_words = (self.budget.saturating_sub(self.pinned_bytes()) / 16).min(DEFAULT_CHUNK_WORDS);
        if self.transfers.is_none() && chunk_words > 0 {
            self.make_room(16 * chunk_words).await?;
            self.create_transfers(chunk_words)?;
        }
        self.transfers.as_mut().ok_or(Trouble::OutOfMemory)
    }
}

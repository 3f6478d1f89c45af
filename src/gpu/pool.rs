//! Storage within a budget. Buffers are kept between calls, so a warm call creates none.

use std::sync::Arc;

use super::context::Submitted;
use super::store::{Allocation, padded_bytes};
use super::{Gpu, Store, Trouble};
use crate::plan::gpu::overhead;
use crate::plan::program::Buffer;
use crate::plan::table::Table;

/// Past this many buffers the ones unused for longest go, whatever the budget.
const MOST_POOLED: usize = 64;

/// A buffer to reserve. Unless it is a table, it starts with any words.
#[derive(Clone, Debug)]
pub struct Need {
    pub words: u64,
    pub table: Option<Arc<Table>>,
    /// The word of the table from which it starts.
    pub start: u64,
}

impl Need {
    pub fn whole(buffer: &Buffer) -> Self {
        Self { words: buffer.words, table: buffer.table.clone(), start: 0 }
    }

    fn contents(&self) -> Option<Contents> {
        self.table.as_ref().map(|table| Contents { table: table.id(), start: self.start })
    }
}

/// The part of a table that a buffer holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Contents {
    table: u64,
    start: u64,
}

pub(super) struct Pooled {
    allocation: Arc<Allocation>,
    table: Option<Contents>,
}

impl Pooled {
    fn is_free(&self) -> bool {
        Arc::strong_count(&self.allocation) == 1
    }

    fn bytes(&self) -> u64 {
        self.allocation.buffer.size()
    }
}

impl Gpu {
    /// A distinct store for each need, and staging for transfers of `chunk_words` at a time.
    pub async fn reserve(
        &mut self,
        needs: &[Need],
        chunk_words: u64,
        budget: u64,
    ) -> Result<Vec<Store>, Trouble> {
        self.context.check_room()?;
        self.set_budget(budget);
        let chunk_words = if self.shares_memory { 0 } else { chunk_words.max(1) };
        // Buffers that are larger than asked for will do, as long as the budget can afford them.
        let attempt = |exact: bool| {
            let found = self.find_all(needs, exact);
            let keeps_staging =
                self.chunk_words() == chunk_words || (!exact && self.chunk_words() > chunk_words);
            let size = |(need, at): (&Need, &Option<usize>)| {
                at.map_or(padded_bytes(need.words), |at| self.pool[at].bytes())
            };
            let stores: u64 = needs.iter().zip(&found).map(size).sum();
            let staging = 16 * if keeps_staging { self.chunk_words() } else { chunk_words };
            (self.pinned_bytes() + stores + staging <= budget).then_some((found, keeps_staging))
        };
        let (found, keeps_staging) = attempt(false).or_else(|| attempt(true)).ok_or(Trouble::OutOfMemory)?;

        let kept: Vec<_> = found.iter().map(|at| at.map(|at| self.pool[at].allocation.clone())).collect();
        if !keeps_staging {
            self.transfers = None;
        }
        let missing = needs.iter().zip(&kept).filter(|(_, kept)| kept.is_none());
        let coming = missing.map(|(need, _)| padded_bytes(need.words)).sum::<u64>();
        self.make_room(coming + if keeps_staging { 0 } else { 16 * chunk_words }).await?;
        if !keeps_staging {
            self.create_transfers(chunk_words)?;
        }
        self.note_peak();
        let mut stores = Vec::new();
        for (need, kept) in needs.iter().zip(kept) {
            stores.push(self.provide(need, kept).await?);
        }
        Ok(stores)
    }

    /// A store outside the pool, for a resident array.
    pub async fn allocate(&mut self, words: u64, budget: u64) -> Result<Store, Trouble> {
        self.context.check_room()?;
        self.set_budget(budget);
        let bytes = padded_bytes(words);
        if self.pinned_bytes() + bytes > budget {
            return Err(Trouble::OutOfMemory);
        }
        if self.pinned_bytes() + 16 * self.chunk_words() + bytes > budget {
            self.transfers = None;
        }
        self.make_room(bytes).await?;
        let mut allocation = self.create("resident array", bytes, self.array_usage())?;
        allocation.count_in(&self.context.resident);
        Ok(Store { allocation: Arc::new(allocation), words })
    }

    /// Gives back all the memory that no store uses.
    pub async fn release(&mut self) {
        self.pool.retain(|it| !it.is_free());
        self.transfers = None;
        self.drop_parameters();
        // A device that cannot be waited for says so at the next call.
        let _ = self.context.wait(Submitted::default()).await;
    }

    /// After lost work, no upload can be trusted.
    pub(super) fn forget_tables(&mut self) {
        self.pool.iter_mut().for_each(|it| it.table = None);
    }

    /// What cannot be given back, apart from staging.
    pub(super) fn pinned_bytes(&self) -> u64 {
        let busy: u64 = self.pool.iter().filter(|it| !it.is_free()).map(Pooled::bytes).sum();
        self.resident_bytes() + busy + overhead(self.budget)
    }

    /// Drops free buffers, oldest first, until `coming` more bytes fit the budget.
    pub(super) async fn make_room(&mut self, coming: u64) -> Result<(), Trouble> {
        let free: u64 = self.pool.iter().filter(|it| it.is_free()).map(Pooled::bytes).sum();
        let mut total = self.pinned_bytes() + 16 * self.chunk_words() + free + coming;
        let (budget, mut count) = (self.budget, self.pool.len());
        self.pool.retain(|it| {
            let goes = it.is_free() && (total > budget || (coming > 0 && count > MOST_POOLED));
            if goes {
                (total, count) = (total - it.bytes(), count - 1);
            }
            !goes
        });
        // A dropped buffer's memory comes back only when the work that uses it is over.
        if coming > 0 { self.context.wait(Submitted::default()).await } else { Ok(()) }
    }

    /// For each need, a free buffer that holds its table or else the smallest that is large enough.
    fn find_all(&self, needs: &[Need], exact: bool) -> Vec<Option<usize>> {
        let mut found = vec![None; needs.len()];
        for by_table in [true, false] {
            for (index, need) in needs.iter().enumerate() {
                let (bytes, id) = (padded_bytes(need.words), need.contents());
                let suits = |&(at, it): &(usize, &Pooled)| {
                    let fits = it.bytes() == bytes || (!exact && it.bytes() > bytes);
                    fits && it.is_free()
                        && !found.contains(&Some(at))
                        && (!by_table || (id.is_some() && it.table == id))
                };
                let best =
                    self.pool.iter().enumerate().filter(suits).min_by_key(|(_, it)| (it.bytes(), it.table));
                found[index] = found[index].or(best.map(|(at, _)| at));
            }
        }
        found
    }

    /// Puts the buffer last in the pool, as the most recently used.
    async fn provide(&mut self, need: &Need, kept: Option<Arc<Allocation>>) -> Result<Store, Trouble> {
        let at = kept.and_then(|kept| self.pool.iter().position(|it| Arc::ptr_eq(&it.allocation, &kept)));
        let Pooled { allocation, table: held } = match at {
            Some(at) => self.pool.remove(at),
            None => Pooled {
                allocation: Arc::new(self.create("array", padded_bytes(need.words), self.array_usage())?),
                table: None,
            },
        };
        let store = Store { allocation: allocation.clone(), words: need.words };
        if let Some(table) = need.table.as_ref().filter(|_| held != need.contents()) {
            let words = &table.words()[need.start as usize..][..need.words as usize];
            self.upload(&store, &mut std::iter::once((0, words))).await?;
        }
        self.pool.push(Pooled { allocation, table: need.contents() });
        Ok(store)
    }
}

//! How the CPU cuts a direct sum, or a recurrence, into blocks.

use super::VECTOR;
use crate::algebra::{Domain, Semiring};
use crate::plan::program::{Kernel, Step};
use crate::plan::view::MID;

/// log2 of the most entries in a block. Three packed blocks of this size fit a second-level cache, and packing one is a
/// small part of the work on it.
const MOST_BLOCK_BITS: u32 = 12;

/// Rows are cut until there are this many pairs of blocks, which keeps the lanes full and the threads busy.
const LEAST_PAIRS: u64 = 200;

/// A recurrence needs more, since its threads wait for each other after each size of set.
const LEAST_RECURRENCE_PAIRS: u64 = 6000;

/// Cutting stops at blocks of this many bits, below which there is more packing than arithmetic.
const LEAST_BLOCK_BITS: u32 = 6;

pub struct DirectLayout {
    pub block_bits: u32,
    /// The bits of the index that number the blocks of a row.
    pub top_bits: u32,
    pub workers: usize,
    /// The words that a worker has for each of its three packed blocks.
    pub packed_words: u64,
    /// The words for the rows of all its lanes, before they are packed. They are a cache line further apart than their
    /// length, or they would all fall in one set of the cache.
    pub row_words: u64,
    /// Those, and one block of entries.
    pub worker_words: u64,
}

impl DirectLayout {
    pub fn new(step: &Step, threads: usize) -> Self {
        let (rows, bits) = (step.target.rows(), step.target.shape[MID].ilog2());
        let least_pairs =
            if matches!(step.kernel, Kernel::Recurrence) { LEAST_RECURRENCE_PAIRS } else { LEAST_PAIRS };
        let mut top_bits = bits.saturating_sub(MOST_BLOCK_BITS);
        while rows.saturating_mul(3u64.pow(top_bits)) < least_pairs && bits - top_bits > LEAST_BLOCK_BITS {
            top_bits += 1;
        }
        let block_bits = bits - top_bits;
        let vectors = VECTOR.max(1 << block_bits);
        let parts = if matches!(step.domain, Domain::Semiring(Semiring::LogSumExp, _)) { 2 } else { 1 };
        let (packed_words, row_words) = (vectors * VECTOR * parts, (vectors + VECTOR) * VECTOR);
        Self {
            block_bits,
            top_bits,
            workers: (threads as u64).min(rows << top_bits) as usize,
            packed_words,
            row_words,
            worker_words: 3 * packed_words + row_words + vectors * step.domain.width(),
        }
    }
}

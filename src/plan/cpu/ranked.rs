//! How the CPU shares out a ranked product.

use super::VECTOR;
use crate::plan::program::Step;
use crate::plan::view::{MID, PLANE};

/// log2 of the vectors in a leaf of the CPU's ranked product.
pub const LEAF_BITS: u32 = 6;

pub struct RankedLayout {
    /// Whether there are enough short rows to give each its own SIMD lane.
    pub rows_in_lanes: bool,
    /// The threads that take whole rows.
    pub workers: usize,
    /// The levels of one row's recursion whose halves go to different threads.
    pub forks: u32,
    pub worker_words: u64,
}

impl RankedLayout {
    pub fn new(step: &Step, threads: usize) -> Self {
        let (rows, len) = (step.target.rows(), step.target.shape[MID]);
        let (bits, inputs, outputs) = (len.ilog2(), step.sources[0].shape[PLANE], step.target.shape[PLANE]);
        let rows_in_lanes = bits <= 10 && rows >= 12;
        let by_rows = rows >= 4 * threads as u64 || bits < 13 || threads == 1;
        let forks = if by_rows { 0 } else { (threads.next_power_of_two().ilog2() + 1).min(bits - 11) };
        let (entry, transposed) = match rows_in_lanes || len <= VECTOR {
            true => (VECTOR, (2 * inputs + outputs) * len * VECTOR),
            false => (step.domain.width(), 0),
        };
        // A node whose path has k ones holds 2k + 1 half planes while its children run.
        let leaf = 3 * (len * entry).min(VECTOR << LEAF_BITS) * (inputs.max(outputs) + u64::from(bits) + 6);
        let words = (0..bits.saturating_sub(LEAF_BITS)).rev().fold(leaf, |below, depth| {
            let own = (2 * (inputs + u64::from(depth)) - 1) * (len >> (depth + 1)) * entry;
            own + if depth < forks { 2 * (below + VECTOR) } else { below }
        });
        let workers = if by_rows { threads.min(rows as usize) } else { 1 };
        Self { rows_in_lanes, workers, forks, worker_words: (transposed + words).next_multiple_of(VECTOR) }
    }
}

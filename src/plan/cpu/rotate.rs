//! How the CPU shares out a DFT by an adjoined root.

use super::VECTOR;
use crate::plan::program::Step;
use crate::plan::view::{INNER, MID, OUTER, PLANE};

/// About this many entries make one task.
const TASK_ENTRIES: u64 = 1 << 14;

/// Each task packs its lines, as rows `[plane][digit]` that are long enough to be worth a call.
pub struct RotateLayout {
    /// The most columns in a task, and the most blocks.
    pub columns: usize,
    pub blocks: usize,
    pub tasks: usize,
    pub workers: usize,
    pub worker_words: u64,
}

impl RotateLayout {
    pub fn new(step: &Step, threads: usize) -> Self {
        let [planes, len, stride] = [PLANE, MID, INNER].map(|dim| step.target.shape[dim]);
        let all_blocks = step.target.rows() * step.target.shape[OUTER];
        let lines = (TASK_ENTRIES / (planes * len)).clamp(64, 1024);
        let (columns, blocks) = (stride.min(lines), (lines / stride).clamp(1, all_blocks));
        let tasks = (all_blocks.div_ceil(blocks) * stride.div_ceil(columns)) as usize;
        // The source's planes, and one of the target.
        let worker_words =
            (planes + 1) * len * (blocks * columns).next_multiple_of(VECTOR) * step.domain.width();
        Self {
            columns: columns as usize,
            blocks: blocks as usize,
            tasks,
            workers: threads.min(tasks),
            worker_words,
        }
    }
}

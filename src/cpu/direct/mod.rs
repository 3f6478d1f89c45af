//! The direct sum, and the recurrence that is made of it.
//!
//! The top bits of the index cut each row into blocks. Block S of a result is the sum, over the subsets T of S, of the
//! product of blocks T and S - T. Each SIMD lane takes one such pair. One task makes a block from start to end, so no two
//! threads meet, and the result does not depend on how many there are.

mod coding;
mod form;
mod packed;

use form::Form;
use packed::{Packer, holds_only};

use super::kernels::{DirectKernels, Scale, with_direct_kernels};
use super::step::{Shares, StepRun, Window};
use super::words::{Words, WordsMut};
use crate::algebra::Domain;
use crate::plan::cpu::DirectLayout;
use crate::plan::program::{Kernel, Mode};
use crate::plan::sets::SetsOfSize;

const MOST_LANES: usize = 16;

/// A task has about this many products at least, and progress is reported about as often.
const TASK_PRODUCTS: u64 = 1 << 21;

/// The sums in the lanes go to the target after this many pairs each. So no chain of rounded additions grows long.
const PAIRS_A_ROUND: usize = 32;

/// The rooms of a [`Packer`].
const SUMS: usize = 0;
const FIRST: usize = 1;
const SECOND: usize = 2;

/// One block of the target.
#[derive(Clone, Copy, Default)]
struct Block {
    row: u64,
    set: u64,
}

/// The blocks of every row whose sets have one size, and how they are shared out.
struct Level {
    sets: SetsOfSize,
    sets_in_a_row: u64,
    blocks: u64,
    /// The lanes that work on one block. As many blocks go side by side as fill a vector.
    lanes_each: usize,
    side_by_side: u64,
    blocks_in_a_task: u64,
}

impl Level {
    fn tasks(&self) -> usize {
        self.blocks.div_ceil(self.blocks_in_a_task) as usize
    }

    /// Calls `each` with the blocks of a task, as many at a time as go side by side.
    fn for_each_in_task(&self, task: usize, mut each: impl FnMut(&[Block])) {
        let start = task as u64 * self.blocks_in_a_task;
        let end = self.blocks.min(start + self.blocks_in_a_task);
        let (mut blocks, mut row, mut place) =
            ([Block::default(); MOST_LANES], start / self.sets_in_a_row, start % self.sets_in_a_row);
        for first in (start..end).step_by(self.side_by_side as usize) {
            let blocks = &mut blocks[..self.side_by_side.min(end - first) as usize];
            for block in blocks.iter_mut() {
                *block = Block { row, set: self.sets.at(place) };
                (row, place) = if place + 1 == self.sets_in_a_row { (row + 1, 0) } else { (row, place + 1) };
            }
            each(blocks);
        }
    }
}

struct BlockSums<'a> {
    on: &'a StepRun<'a>,
    kernels: &'a dyn DirectKernels,
    form: &'a Form,
    layout: DirectLayout,
    is_recurrence: bool,
    /// The two arrays whose blocks are multiplied.
    factors: [Window<'a>; 2],
    /// The words of the zero, if products with it may be left out. Those with a plain 0.0 may be NaN.
    skipped: Option<[u32; 4]>,
    /// The products in one pair of blocks.
    pair_products: u64,
}

impl StepRun<'_> {
    /// A [`Kernel::Direct`] or a [`Kernel::Recurrence`].
    pub(super) fn direct_sum(&self, workspace: WordsMut) {
        let (form, is_recurrence) = (&Form::of(self), matches!(self.step.kernel, Kernel::Recurrence));
        with_direct_kernels(self.instructions, form.kind, form.sums.lane, form.sums.zero, &mut |kernels| {
            let layout = DirectLayout::new(self.step, self.threads);
            let sums = BlockSums {
                on: self,
                kernels,
                form,
                is_recurrence,
                factors: if is_recurrence {
                    [self.sources[1], self.target.read_only()]
                } else {
                    self.sources
                },
                skipped: matches!(self.domain, Domain::Semiring(..))
                    .then(|| bytemuck::cast(self.domain.stored(0))),
                pair_products: 3u64.pow(layout.block_bits),
                layout,
            };
            if is_recurrence { sums.recurrence(workspace) } else { sums.convolution(workspace) }
        });
    }
}

impl<'a> BlockSums<'a> {
    /// The largest sets come first, so that the last tasks are short.
    fn convolution(&self, workspace: WordsMut) {
        let levels: Vec<Level> =
            (0..=self.layout.top_bits).rev().map(|size| self.level(size, 1 << size)).collect();
        self.for_each_task(&levels, workspace, Self::add_products);
    }

    /// The blocks of one size need only smaller ones, and then themselves.
    fn recurrence(&self, workspace: WordsMut) {
        for size in 0..=self.layout.top_bits {
            if size > 0 {
                self.for_each_task(&[self.level(size, 1 << size)], workspace, Self::add_products);
            }
            self.for_each_task(&[self.level(size, 1)], workspace, Self::solve);
        }
    }

    /// For work that takes this many pairs of blocks for each block.
    fn level(&self, size: u32, pairs: u64) -> Level {
        let (sets, lanes) = (SetsOfSize { bits: self.layout.top_bits, size }, self.kernels.lanes() as u64);
        let (lanes_each, sets_in_a_row) = (pairs.min(lanes), sets.count());
        let side_by_side = lanes / lanes_each;
        // Packing costs some products for each entry, which matters in a short block.
        let products = side_by_side * pairs * (self.pair_products + (32 << self.layout.block_bits));
        Level {
            sets,
            sets_in_a_row,
            blocks: self.on.step.target.rows() * sets_in_a_row,
            lanes_each: lanes_each as usize,
            side_by_side,
            blocks_in_a_task: side_by_side * (TASK_PRODUCTS / products).max(1),
        }
    }

    fn for_each_task(
        &self,
        levels: &[Level],
        workspace: WordsMut,
        work: fn(&Self, &mut Worker, &Level, &[Block]),
    ) {
        let run = |mut task: usize, space: WordsMut| {
            let packer = Packer::new(self.kernels, &self.layout, self.skipped.is_some(), space);
            let (mut worker, mut level) = (Worker { packer, pairs_done: 0 }, 0);
            while task >= levels[level].tasks() {
                (task, level) = (task - levels[level].tasks(), level + 1);
            }
            levels[level].for_each_in_task(task, |blocks| work(self, &mut worker, &levels[level], blocks));
            self.report(&mut worker);
        };
        let tasks: usize = levels.iter().map(Level::tasks).sum();
        let shares = Shares {
            workspace,
            count: self.layout.workers.min(tasks),
            words: self.layout.worker_words as usize,
        };
        // SAFETY: a task writes only its own blocks. Of the target's other blocks it reads only those of earlier levels.
        unsafe { self.on.for_each_with(shares, tasks, &run) }
    }

    fn report(&self, worker: &mut Worker) {
        let all_pairs = self.on.step.target.rows() as f64 * 3f64.powi(self.layout.top_bits as i32);
        self.on.count(std::mem::take(&mut worker.pairs_done) as f64 / all_pairs);
    }

    fn words<A>(&self, array: &Window<'a, A>, row: u64, set: u64) -> Words<'a, A> {
        let first = array.view.at([0, row, 0, 0, 0]) + (set << self.layout.block_bits);
        array.at(first).slice(0, self.on.width << self.layout.block_bits)
    }

    fn is_skipped(&self, block: Words) -> bool {
        self.skipped.is_some_and(|zero| holds_only(block, &zero[..self.on.width]))
    }

    /// Whether a block of a recurrence comes out as the zero whatever its sums are.
    fn has_no_weight(&self, block: Block) -> bool {
        self.is_recurrence && self.is_skipped(self.words(&self.on.sources[0], block.row, block.set))
    }

    /// The next two blocks whose product adds something to a block. `part` runs through the subsets of its set.
    fn next_pair(&self, block: Block, part: &mut Option<u64>, worker: &mut Worker) -> Option<[Words<'a>; 2]> {
        loop {
            let ours = (*part)?;
            *part = (ours != block.set).then(|| ours.wrapping_sub(block.set) & block.set);
            worker.pairs_done += 1;
            let first = self.words(&self.factors[0], block.row, ours);
            let second = self.words(&self.factors[1], block.row, block.set ^ ours);
            if self.layout.top_bits == 0 || !(self.is_skipped(first) || self.is_skipped(second)) {
                return Some([first, second]);
            }
        }
    }

    /// Sets some blocks to the sums of their products. A recurrence adds those instead, and leaves out the product that
    /// has the block itself as a factor.
    fn add_products(&self, worker: &mut Worker, level: &Level, blocks: &[Block]) {
        let mut parts = [None; MOST_LANES];
        for (part, &block) in parts.iter_mut().zip(blocks) {
            if self.has_no_weight(block) {
                worker.pairs_done += (1 << level.sets.size) - 1;
            } else {
                *part = Some(if self.is_recurrence { block.set & block.set.wrapping_neg() } else { 0 });
            }
        }
        let mut adds = self.is_recurrence;
        while parts.iter().any(Option::is_some) && !self.on.meter.is_cancelled() {
            let is_used = self.sum_in_lanes(worker, level, blocks, &mut parts);
            worker.packer.unpack(SUMS, &self.form.sums);
            for (lanes, &block) in (0..).step_by(level.lanes_each).zip(blocks) {
                let target = self.words(&self.on.target, block.row, block.set);
                if !adds {
                    worker.packer.decode(&self.form.sums, lanes, target);
                }
                for lane in
                    (lanes + usize::from(!adds)..lanes + level.lanes_each).filter(|&lane| is_used[lane])
                {
                    worker.packer.decode(&self.form.sums, lane, worker.packer.spare);
                    self.on.kernels.map(target, worker.packer.spare.read_only(), Mode::Add, Scale::ONE);
                }
            }
            adds = true;
        }
    }

    /// Leaves the sums of the next pairs of some blocks in their room, and says which lanes have had any.
    fn sum_in_lanes(
        &self,
        worker: &mut Worker,
        level: &Level,
        blocks: &[Block],
        parts: &mut [Option<u64>],
    ) -> [bool; MOST_LANES] {
        let (sums, mut is_used) = (worker.packer.cleared(SUMS), [false; MOST_LANES]);
        for _ in 0..PAIRS_A_ROUND {
            let mut pairs = [None; MOST_LANES];
            for (lane, pair) in pairs[..blocks.len() * level.lanes_each].iter_mut().enumerate() {
                let index = lane >> level.lanes_each.trailing_zeros();
                *pair = self.next_pair(blocks[index], &mut parts[index], worker);
                is_used[lane] |= pair.is_some();
            }
            if pairs.iter().all(Option::is_none) || self.on.meter.is_cancelled() {
                break;
            }
            let first = worker.packer.pack(FIRST, &self.form.factors, |lane| Some(pairs[lane]?[0]));
            let second = worker.packer.pack(SECOND, &self.form.factors, |lane| Some(pairs[lane]?[1]));
            worker.packer.multiply(sums, first, second);
            if worker.pairs_done * self.pair_products >= TASK_PRODUCTS {
                self.report(worker);
            }
        }
        is_used
    }

    /// Finishes some blocks of a recurrence, each in a lane.
    fn solve(&self, worker: &mut Worker, _: &Level, blocks: &[Block]) {
        let (packer, Form { factors, sums, .. }) = (&worker.packer, self.form);
        let [weights, known] = &self.on.sources;
        let own =
            |array: &Window<'a>, lane: usize| blocks.get(lane).map(|it| self.words(array, it.row, it.set));
        let values = packer.pack(SUMS, sums, |lane| own(&self.factors[1], lane));
        let weights = packer.pack(FIRST, factors, |lane| own(weights, lane));
        let known =
            packer.pack(SECOND, factors, |lane| blocks.get(lane).map(|it| self.words(known, it.row, 0)));
        packer.solve(values, weights, known);
        packer.unpack(SUMS, factors);
        for (lane, block) in blocks.iter().enumerate() {
            packer.decode(factors, lane, self.words(&self.on.target, block.row, block.set));
        }
        worker.pairs_done += blocks.len() as u64;
    }
}

struct Worker<'a> {
    packer: Packer<'a>,
    /// The pairs of blocks that it has dealt with, and not yet reported.
    pairs_done: u64,
}

//! The direct sum, and the recurrence that is made of it.
//!
//! The top bits of the index cut each row into blocks. Block S of a result is the sum, over the subsets T of S, of the
//! product of blocks T and S - T. One dispatch takes all the sets S of one size, so its workgroups have equal work.
//! There are few large sets, so the sum for each is cut into parts, which a second dispatch adds up.

use super::{Args, Bound, Lowering, Shader, THREADS};
use crate::algebra::{Arithmetic, Semiring};
use crate::plan::sets::SetsOfSize;
use crate::plan::view::{MID, View};

/// The bits of a block that are shared out among a workgroup's threads. 3^5 of its 256 threads then have work.
const COLUMN_BITS: u32 = 5;

/// A part has at least 2^4 pairs of blocks, since joining the threads' sums costs about as much as one pair.
const LEAST_PAIR_BITS: u32 = 4;

/// And at most 2^12. That keeps a workgroup short, and within the 65535 turns after which llvmpipe cuts a loop off.
const MOST_PAIR_BITS: u32 = 12;

/// One thread adds up the parts of an entry, so it gets at most 2^9 unless they would be too long.
const MOST_PART_BITS: u32 = 9;

/// The form in which the shaders multiply and add: a file in `shaders/direct/terms/`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TermForm {
    Entries,
    KeyBottlenecks,
    KeyTotals,
    Eighths,
    Exponentials,
}

impl TermForm {
    pub fn of(arithmetic: Arithmetic) -> Self {
        match arithmetic {
            Arithmetic::Semiring(Semiring::LogSumExp, _) => Self::Exponentials,
            Arithmetic::Semiring(semiring, _) if semiring.is_bottleneck() => Self::KeyBottlenecks,
            Arithmetic::Semiring(_, number) if number.is_float() => Self::Eighths,
            Arithmetic::Semiring(..) => Self::KeyTotals,
            _ => Self::Entries,
        }
    }

    /// The bits of a block that one thread covers in its registers, for entries of this width.
    pub fn tile_bits(self, width: u64) -> u32 {
        let words = if self == Self::Exponentials { 2 * width } else { width };
        if words < 4 { 4 } else { 3 }
    }

    /// The work of a product and its sum, in additions of one entry. None of it waits for memory.
    fn product_work(self) -> u64 {
        if self == Self::Exponentials { 6 } else { 1 }
    }
}

/// The blocks of an array whose sets have one size.
#[derive(Clone, Copy)]
pub(super) struct BlocksOfSize {
    pub sets: SetsOfSize,
    pub block_bits: u32,
    pub rows: u64,
}

impl BlocksOfSize {
    fn entries(self) -> u64 {
        (self.rows * self.sets.count()) << self.block_bits
    }

    /// As many parts as fit in scratch of the array's own size.
    fn part_bits(self) -> u32 {
        let SetsOfSize { bits, size } = self.sets;
        let room = ((1 << bits) / self.sets.count()).ilog2().min(MOST_PART_BITS);
        room.min(size.saturating_sub(LEAST_PAIR_BITS)).max(size.saturating_sub(MOST_PAIR_BITS))
    }

    /// The arguments that follow the views, in both shaders with a workgroup for each block.
    fn describe(self, args: Args) -> Args {
        args.word("rows", self.rows)
            .word("top_bits", self.sets.bits)
            .word("size", self.sets.size)
            .word("block_bits", self.block_bits)
    }
}

/// What becomes of the products of some blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Products {
    /// Their sum replaces the target.
    All,
    /// All but the one with block 0 of the first factor are added to the target.
    WithEarlierBlocks,
}

impl Lowering<'_> {
    pub(super) fn direct(&mut self, target: View, first: View, second: View) {
        for blocks in self.blocks_by_size(target) {
            self.block_products(blocks, Products::All, target, [first, second]);
        }
    }

    pub(super) fn recurrence(&mut self, target: View, weights: View, known: View) {
        for blocks in self.blocks_by_size(target) {
            if blocks.sets.size > 0 {
                self.block_products(blocks, Products::WithEarlierBlocks, target, [known, target]);
            }
            self.solve_blocks(blocks, target, weights, known);
        }
    }

    fn tile_bits_of_terms(&self) -> u32 {
        TermForm::of(self.domain.arithmetic()).tile_bits(self.domain.width())
    }

    /// The work of multiplying two full blocks.
    fn pair_work(&self) -> u64 {
        THREADS * 3u64.pow(self.tile_bits_of_terms()) * TermForm::of(self.domain.arithmetic()).product_work()
    }

    pub(super) fn blocks_by_size(&self, array: View) -> impl Iterator<Item = BlocksOfSize> + use<> {
        let row_bits = array.shape[MID].ilog2();
        let block_bits = row_bits.min(COLUMN_BITS + self.tile_bits_of_terms());
        let (bits, rows) = (row_bits - block_bits, array.rows());
        (0..=bits).map(move |size| BlocksOfSize { sets: SetsOfSize { bits, size }, block_bits, rows })
    }

    fn block_products(&mut self, blocks: BlocksOfSize, products: Products, target: View, factors: [View; 2]) {
        let part_bits = blocks.part_bits();
        // WebGPU forbids binding the target's buffer as a source too.
        if part_bits == 0 && factors.iter().all(|factor| factor.buffer != target.buffer) {
            return self.sum_parts(blocks, products, target, false, factors);
        }
        let parts =
            self.scratch(0, [1 << part_bits, blocks.rows, blocks.sets.count(), 1 << blocks.block_bits, 1]);
        self.sum_parts(blocks, products, parts, true, factors);
        self.fold(blocks.sets, target, parts, products == Products::WithEarlierBlocks);
    }

    /// A compact `dest` has a plane for each part, and only these blocks.
    fn sum_parts(
        &mut self,
        blocks: BlocksOfSize,
        products: Products,
        dest: View,
        is_compact: bool,
        factors: [View; 2],
    ) {
        let BlocksOfSize { sets, block_bits, rows } = blocks;
        let [first, second] = factors;
        let (part_bits, column_bits) =
            (blocks.part_bits(), block_bits.saturating_sub(self.tile_bits_of_terms()));
        let skips_empty = products == Products::WithEarlierBlocks;
        let views = Args::default().divisor("sets", sets.count()).view("dest", dest).view("first", first);
        let args = blocks
            .describe(views.view("second", second))
            .word("column_bits", column_bits)
            .word("part_bits", part_bits)
            .word("skips_empty", skips_empty)
            .word("is_compact", is_compact);
        let pairs = (1 << sets.size) - u64::from(skips_empty);
        let work = self.pair_work() * (1 + (1 << (sets.size - part_bits)));
        let effort = self.effort(work, blocks.entries().saturating_mul(2 * pairs + (1 << part_bits)));
        let groups = (rows.div_ceil(1 << (COLUMN_BITS - column_bits)) * sets.count()) << part_bits;
        let buffers = Bound { target: dest.buffer, sources: [Some(first.buffer), None, Some(second.buffer)] };
        self.push(Shader::Direct, buffers, args, groups, effort);
    }

    /// `parts` has a plane for each part, and counts the blocks of a row along `OUTER`.
    pub(super) fn fold(&mut self, sets: SetsOfSize, target: View, parts: View, adds: bool) {
        let [count, rows, blocks, block_len, _] = parts.shape;
        let args = Args::grid([1, rows, blocks, block_len, 1])
            .view("dest", target.digit(block_len, 1))
            .view("source", parts)
            .word("parts", count)
            .word("top_bits", sets.bits)
            .word("size", sets.size)
            .word("adds", adds);
        let work = count * self.product_work() + u64::from(sets.bits);
        let effort = self.effort(work, args.points() * (count + 1 + u64::from(adds)));
        self.push_grid(Shader::Fold, Bound::of(&[target.buffer, parts.buffer]), args, effort);
    }

    fn solve_blocks(&mut self, blocks: BlocksOfSize, target: View, weights: View, known: View) {
        /// Its threads wait for each other, so a block takes about as long as this many products of two blocks.
        const PAIRS_OF_WORK: u64 = 16;
        // The sets of one size must each have a thread, which rows of one entry would not.
        let row_bits = (COLUMN_BITS + self.tile_bits_of_terms() - blocks.block_bits).min(THREADS.ilog2());
        let views = Args::default().divisor("sets", blocks.sets.count()).view("dest", target);
        let args =
            blocks.describe(views.view("weights", weights).view("known", known)).word("row_bits", row_bits);
        let in_place = known.buffer == target.buffer;
        let buffers = Bound {
            target: target.buffer,
            sources: [Some(weights.buffer), None, (!in_place).then_some(known.buffer)],
        };
        let groups = blocks.rows.div_ceil(1 << row_bits) * blocks.sets.count();
        let effort = self.effort(PAIRS_OF_WORK * self.pair_work(), 4 * blocks.entries());
        self.push(Shader::Recurrence { in_place }, buffers, args, groups, effort);
    }
}

//! The legs that are not butterflies: scans and matrices. They serve both schedules.

use super::pending::PendingArray;
use super::{Args, Bound, Direction, Lowering, Shader};
use crate::plan::view::{INNER, MID, OUTER, View};

/// The entries that one thread of a scan runs over; `BLOCK` in the shader.
const BLOCK: u64 = 16;

impl Lowering<'_> {
    /// Brent and Kung's scan, in place and with linear work. Level 0 is the line, and each further level is the
    /// last entries of the full blocks of the one before. Blocks are summed on the way up, and take the carry
    /// from their neighbour on the way down. Backward, the same dispatches are undone from last to first.
    pub(super) fn scan(
        &mut self,
        len: u64,
        stride: u64,
        reversed: bool,
        direction: Direction,
        data: &mut PendingArray,
    ) {
        let gaps = std::iter::successors(Some(1), |gap| Some(gap * BLOCK).filter(|next| len / next > 1));
        let gaps: Vec<u64> = gaps.collect();
        let down = gaps.iter().rev().filter(|&gap| len / gap > BLOCK).map(|&gap| (gap, true));
        let mut levels: Vec<(u64, bool)> = gaps.iter().map(|&gap| (gap, false)).chain(down).collect();
        if direction == Direction::Backward {
            levels.reverse();
        }
        for (gap, carries) in levels {
            if carries {
                // A thread reads its neighbour's last entry, so none may be changing it.
                self.apply_pending_factor(data);
            }
            let lines = lines(data.view, len, stride);
            let (count, first) = (len / gap, if reversed { len - gap } else { gap - 1 });
            let step = if reversed { (gap * stride).wrapping_neg() } else { gap * stride };
            let mut blocks = View { offset: lines.offset + first * stride, ..lines };
            (blocks.shape[MID], blocks.strides[MID]) = (count.div_ceil(BLOCK), step.wrapping_mul(BLOCK));
            let args = Args::grid(blocks.shape)
                .view("blocks", blocks)
                .word("gap", step)
                .word("count", count)
                .word("carries", carries)
                .word("undoes", direction == Direction::Backward);
            let args = self.with_pending_factor(args, data);
            let accesses = if carries { carry_accesses(count) } else { 2 * count };
            let effort = self.effort(BLOCK * self.product_work(), accesses * (lines.entries() / len));
            self.push_grid(Shader::Scan, Bound::of(&[blocks.buffer]), args, effort);
        }
    }

    /// Moves the array to `target`.
    pub(super) fn matrix(
        &mut self,
        len: u64,
        stride: u64,
        table: usize,
        direction: Direction,
        data: &mut PendingArray,
        target: View,
    ) {
        let first = if direction == Direction::Backward { len * len } else { 0 };
        let args = Args::between(lines(target, len, stride), lines(data.view, len, stride));
        let args = self.with_pending_factor(args.word("first", first).word("len", len), data);
        let effort = self.effort(len * self.product_work(), (2 * len + 1) * target.entries());
        self.push_grid(Shader::Matrix, Bound::of(&[target.buffer, data.view.buffer, table]), args, effort);
        data.view = target;
    }
}

/// The loads and stores along a level of `count` entries on the way down. Each block but the first loads its carry,
/// and adds it to all of its entries except the last of a full block.
fn carry_accesses(count: u64) -> u64 {
    let after_first = count - BLOCK;
    after_first.div_ceil(BLOCK) + 2 * (after_first - after_first / BLOCK)
}

/// A dense array with `MID` along a leg.
fn lines(view: View, len: u64, stride: u64) -> View {
    let mut shape = [1; 5];
    (shape[OUTER], shape[MID], shape[INNER]) = (view.entries() / (len * stride), len, stride);
    view.reshape(shape)
}

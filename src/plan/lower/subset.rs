//! Subset convolution, and the set power series that are built from it.

use super::builder::Builder;
use crate::algebra::Ring;
use crate::plan::program::Kernel;
use crate::plan::view::{ROW, View};

impl Builder {
    /// Sets `target` to the subset convolution of two arrays, which are left as they are.
    pub fn subset(&mut self, ring: Ring, target: View, first: View, second: View) {
        let len = target.row_len();
        let top_bits = len.ilog2().saturating_sub(self.grain.ranked_bits);
        let block = len >> top_bits;
        let ranked = |array: View| array.digit(block, 1);
        if top_bits == 0 {
            return self.step(Kernel::Ranked, ring, ranked(target), &[ranked(first), ranked(second)]);
        }
        self.note(format!("a subset convolution of 2^{} loops over its top {top_bits} bits", len.ilog2()));
        let blocks = |array: View| {
            array.with([1 << top_bits, array.rows(), 1, 1, block], [block, array.strides[ROW], 0, 0, 1])
        };
        let most = u64::from(top_bits) + 1;
        let scratch = [first, second, target].map(|array| self.planes(ring.width, most, array.rows(), block));
        for top in 0..1u64 << top_bits {
            let ones = u64::from(top.count_ones());
            let planes = |array: View, count| array.with([count, array.rows(), 1, 1, block], array.strides);
            let sums = [planes(scratch[0], ones + 1), planes(scratch[1], ones + 1)];
            let product = planes(scratch[2], most - ones);
            self.step(Kernel::Gather { top }, ring, sums[0], &[blocks(first)]);
            self.step(Kernel::Gather { top }, ring, sums[1], &[blocks(second)]);
            self.step(Kernel::Ranked, ring, ranked(product), &sums.map(ranked));
            self.step(Kernel::Scatter { top }, ring, blocks(target), &[product]);
        }
        self.release(&scratch);
    }

    /// With the new element's half of A called A1, the new half of exp(A) is `A1 * exp(A0)`.
    pub fn exp(&mut self, ring: Ring, target: View, array: View) {
        self.fill(ring, target.range(0, 1), 1);
        for half in (0..target.row_len().ilog2()).map(|bit| 1 << bit) {
            self.subset(ring, target.range(half, half), array.range(half, half), target.range(0, half));
        }
    }

    /// F(A), from the derivatives of F at each row's constant term. By the chain rule the new half of F(A) is
    /// `A1 * F'(A0)`, so derivative k is needed on the first `n - k` elements, and nothing is divided.
    pub fn compose(&mut self, ring: Ring, target: View, array: View, derivatives: View) {
        let (rows, bits) = (target.rows(), target.row_len().ilog2());
        let spare = self.scratch(ring.width, rows, target.row_len().div_ceil(2));
        let other = self.scratch(ring.width, rows, target.row_len().div_ceil(4));
        let level = |order: u32| match order {
            0 => target,
            _ => View::dense(
                [other, spare][order as usize % 2].buffer,
                ring.width,
                [1, rows, 1, 1, 1 << (bits - order)],
            ),
        };
        for order in (0..=bits).rev() {
            self.copy(ring, level(order).range(0, 1), derivatives.range(order.into(), 1));
            for half in (0..bits - order).map(|bit| 1 << bit) {
                let next = level(order + 1).range(0, half);
                self.subset(ring, level(order).range(half, half), array.range(half, half), next);
            }
        }
        self.release(&[spare, other]);
    }
}

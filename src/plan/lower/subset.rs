//! Subset convolution, and the set power series that are built from it.

use super::builder::Builder;
use crate::algebra::Ring;
use crate::plan::program::{Kernel, Step};
use crate::plan::view::{PLANE, ROW, View};

impl Builder<'_> {
    /// Sets `target` to the subset convolution of two arrays, which are left as they are.
    pub fn subset(&mut self, ring: Ring, target: View, first: View, second: View) {
        let len = target.row_len();
        let top_bits = len.ilog2().saturating_sub(self.pieces.ranked_bits);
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
        let mut tops: Vec<u64> = (0..1 << top_bits).collect();
        // Points that run side by side should cost the same. The empty set stays first, since it sets the target.
        tops.sort_by_key(|top| top.count_ones());
        let scratch: Vec<[View; 3]> = (0..self.pieces.branches.min(tops.len()))
            .map(|_| [first, second, target].map(|array| self.planes(ring.width, most, array.rows(), block)))
            .collect();
        for tops in tops.chunks(scratch.len()) {
            let (mut branches, mut products) = (Vec::new(), Vec::new());
            for (&top, scratch) in tops.iter().zip(&scratch) {
                let ones = u64::from(top.count_ones());
                let sums = [scratch[0], scratch[1]].map(|sums| sums.slice(PLANE, 0, ones + 1));
                let product = scratch[2].slice(PLANE, 0, most - ones);
                let gather = |target, source| Step {
                    kernel: Kernel::Gather { top },
                    ring,
                    target,
                    sources: vec![blocks(source)],
                };
                let multiply = Step {
                    kernel: Kernel::Ranked,
                    ring,
                    target: ranked(product),
                    sources: sums.map(ranked).into(),
                };
                branches.push(vec![gather(sums[0], first), gather(sums[1], second), multiply]);
                products.push((top, product));
            }
            self.program.push_branches(branches);
            for (top, product) in products {
                self.step(Kernel::Scatter { top }, ring, blocks(target), &[product]);
            }
        }
        self.release(scratch.as_flattened());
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

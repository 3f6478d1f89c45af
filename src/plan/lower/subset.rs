//! Subset convolution. It is made of ranked products wherever differences are exact.

use super::builder::Builder;
use crate::algebra::{Domain, Ring};
use crate::plan::program::{Kernel, Step};
use crate::plan::view::{PLANE, ROW, View};

impl Builder<'_> {
    /// Sets `target` to the subset convolution of two arrays, which are left as they are.
    pub fn subset(&mut self, domain: Domain, target: View, first: View, second: View) {
        match domain.ring() {
            Some(&ring) => self.by_ranks(ring, target, first, second),
            None => self.direct_sum(domain, target, first, second),
        }
    }

    fn by_ranks(&mut self, ring: Ring, target: View, first: View, second: View) {
        let len = target.row_len();
        let top_bits = len.ilog2().saturating_sub(self.granularity.ranked_bits);
        let block = len >> top_bits;
        let ranked = |array: View| array.digit(block, 1);
        if top_bits == 0 {
            return self.step(Kernel::Ranked, ring, ranked(target), &[ranked(first), ranked(second)]);
        }
        let blocks = |array: View| {
            array.with([1 << top_bits, array.rows(), 1, 1, block], [block, array.strides[ROW], 0, 0, 1])
        };
        if self.granularity.stores_ranks {
            return self.by_stored_ranks(ring, blocks(target), [first, second].map(blocks));
        }
        self.note(format!("a subset convolution of 2^{} loops over its top {top_bits} bits", len.ilog2()));
        let most = u64::from(top_bits) + 1;
        let mut tops: Vec<u64> = (0..1 << top_bits).collect();
        // Points that run side by side should cost the same. The empty set stays first, since it sets the target.
        tops.sort_by_key(|top| top.count_ones());
        let scratch: Vec<[View; 3]> = (0..self.granularity.branches.min(tops.len()))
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
                    domain: ring.into(),
                    target,
                    sources: vec![blocks(source)],
                };
                let multiply = Step {
                    kernel: Kernel::Ranked,
                    domain: ring.into(),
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
}

//! Subset convolution with no subtraction, and the sums over trees.
//!
//! Each is one step. Only where a row is too long for the GPU is that cut into blocks, with a step for each pair of them.

use super::builder::Builder;
use crate::algebra::Domain;
use crate::plan::program::Kernel;
use crate::plan::sets::subsets;
use crate::plan::view::View;

impl Builder<'_> {
    /// Sets `target` to the subset convolution of two arrays, by adding up all of its products.
    pub fn direct_sum(&mut self, domain: Domain, target: View, first: View, second: View) {
        let blocks = self.blocks_of(target);
        for set in 0..blocks.count {
            let sources = [blocks.at(first, 0), blocks.at(second, set)];
            self.step(Kernel::Direct, domain, blocks.at(target, set), &sources);
            self.add_block_products(domain, blocks, set, target, [first, second]);
        }
    }

    /// The sums over binary trees, grown by one element at a time. In a tree on a set that has the new element, one child
    /// of the root has it too. The other child is a tree that is known already.
    pub fn tree(&mut self, domain: Domain, target: View, weights: View) {
        self.fill(domain, target, 0);
        for half in (0..target.row_len().ilog2()).map(|level| 1 << level) {
            // The new element alone is a leaf, so its weight multiplies the one.
            self.fill(domain, target.range(half, 1), 1);
            self.recurrence(
                domain,
                target.range(half, half),
                weights.range(half, half),
                target.range(0, half),
            );
        }
    }

    /// What [`Kernel::Recurrence`] does, for arrays.
    fn recurrence(&mut self, domain: Domain, target: View, weights: View, known: View) {
        let blocks = self.blocks_of(target);
        for set in 0..blocks.count {
            self.add_block_products(domain, blocks, set, target, [known, target]);
            let sources = [blocks.at(weights, set), blocks.at(known, 0)];
            self.step(Kernel::Recurrence, domain, blocks.at(target, set), &sources);
        }
    }

    /// Adds to one block of the target the products of all the pairs of blocks that make up its set, except the pair that
    /// takes block 0 of the first factor.
    fn add_block_products(
        &mut self,
        domain: Domain,
        blocks: TopBits,
        set: u64,
        target: View,
        factors: [View; 2],
    ) {
        for part in subsets(set).skip(1) {
            let product = self.scratch(domain.width(), target.rows(), blocks.len);
            let sources = [blocks.at(factors[0], part), blocks.at(factors[1], set ^ part)];
            self.step(Kernel::Direct, domain, blocks.at(product, 0), &sources);
            self.add(domain, target.range(set * blocks.len, blocks.len), product);
            self.release(&[product]);
        }
    }

    fn blocks_of(&mut self, array: View) -> TopBits {
        let bits = array.row_len().ilog2();
        let top_bits = bits.saturating_sub(self.granularity.ranked_bits);
        if top_bits > 0 {
            self.note(format!("a direct sum of 2^{bits} loops over its top {top_bits} bits"));
        }
        TopBits { count: 1 << top_bits, len: array.row_len() >> top_bits }
    }
}

/// The blocks into which the top bits of the index cut each row.
#[derive(Clone, Copy)]
struct TopBits {
    count: u64,
    len: u64,
}

impl TopBits {
    /// One block of an array, as a step takes it.
    fn at(self, array: View, set: u64) -> View {
        array.range(set * self.len, self.len).digit(self.len, 1)
    }
}

//! Subset convolution in three rounds, for arrays on disk.
//!
//! In RAM, the loop over the top t bits visits each block of an input 1.5^t times. Here the first round reads each input
//! once, a few columns of every block at a time, and stores the ranked sums of all blocks. The second round multiplies
//! those sums block by block, and the third scatters the products to the result. That takes scratch of
//! 3 (t / 2 + 1) inputs, which is written once and read once.

use super::builder::Builder;
use crate::algebra::Ring;
use crate::plan::program::Kernel;
use crate::plan::sets::SetsOfSize;
use crate::plan::shortcut::Shortcut;
use crate::plan::view::{INNER, PLANE, View};

/// An array that holds some planes for each set of top bits.
///
/// The sets of one size lie together, with the first plane of each, then the second of each, and so on. So they are the
/// rows of one ranked product.
struct StoredRanks {
    all: View,
    /// For each size of set: its sets, the planes that each of them has, and the first of all those planes.
    sizes: Vec<(SetsOfSize, u64, u64)>,
}

impl StoredRanks {
    /// The planes of the set at this place among those of its size.
    fn of_set(&self, size: u32, place: u64) -> View {
        let (sets, planes, first) = self.sizes[size as usize];
        let (mut shape, mut strides) = (self.all.shape, self.all.strides);
        (shape[PLANE], strides[PLANE]) = (planes, sets.count() * strides[PLANE]);
        self.all.slice(PLANE, first + place, 1).with(shape, strides)
    }

    /// The planes of all sets of one size, as [`Kernel::Ranked`] takes them.
    fn of_size(&self, size: u32) -> View {
        let (sets, planes, first) = self.sizes[size as usize];
        let shape = [planes, sets.count() * self.all.rows(), 1, self.all.row_len(), 1];
        self.all.slice(PLANE, first, planes * sets.count()).reshape(shape)
    }
}

impl Builder<'_> {
    /// Each view has a plane for each block of its array.
    pub fn by_stored_ranks(&mut self, ring: Ring, target: View, factors: [View; 2]) {
        let bits = target.shape[PLANE].ilog2();
        let len_bits = bits + target.shape[INNER].ilog2();
        self.note(format!("a subset convolution of 2^{len_bits} stores the ranks of its top {bits} bits"));
        let sums = factors.map(|source| {
            let sums = self.stored_ranks(ring, target, |size| size + 1);
            self.shortcut(Shortcut::AcrossPlanes { target: sums.all, source }, |builder| {
                for (top, place) in sets_by_size(bits) {
                    builder.step(
                        Kernel::Gather { top },
                        ring,
                        sums.of_set(top.count_ones(), place),
                        &[source],
                    );
                }
            });
            sums
        });
        let products = self.stored_ranks(ring, target, |size| bits - size + 1);
        for size in 0..=bits {
            self.step(
                Kernel::Ranked,
                ring,
                products.of_size(size),
                &sums.each_ref().map(|it| it.of_size(size)),
            );
        }
        self.shortcut(Shortcut::AcrossPlanes { target, source: products.all }, |builder| {
            for (top, place) in sets_by_size(bits) {
                builder.step(
                    Kernel::Scatter { top },
                    ring,
                    target,
                    &[products.of_set(top.count_ones(), place)],
                );
            }
        });
        self.release(&[sums[0].all, sums[1].all, products.all]);
    }

    fn stored_ranks(&mut self, ring: Ring, blocks: View, planes_at_size: impl Fn(u32) -> u32) -> StoredRanks {
        let (bits, mut sizes, mut total) = (blocks.shape[PLANE].ilog2(), Vec::new(), 0);
        for size in 0..=bits {
            let (sets, planes) = (SetsOfSize { bits, size }, u64::from(planes_at_size(size)));
            sizes.push((sets, planes, total));
            total += planes * sets.count();
        }
        StoredRanks { all: self.planes(ring.width, total, blocks.rows(), blocks.shape[INNER]), sizes }
    }
}

/// Each set with its place among those of its size. The empty set comes first, as a scatter needs.
fn sets_by_size(bits: u32) -> impl Iterator<Item = (u64, u64)> {
    let lists = (0..=bits).map(move |size| SetsOfSize { bits, size });
    lists.flat_map(|sets| (0..sets.count()).map(move |place| (sets.at(place), place)))
}

//! The size of a tile of `shaders/ranks/`, which holds the ranks of both factors at each of its points.

use crate::plan::gpu::{Lowering, THREADS};

/// The workgroup memory that a pipeline may declare, in words. Every device has the first. With the second, AMD's
/// RDNA still keeps 12 subgroups on each SIMD.
const SIZES: [u64; 2] = [3072, 6144];

/// A round of the shader takes 16 points to a thread.
const LEAST_POINT_BITS: u32 = 4;

#[derive(Clone, Copy)]
pub(in crate::plan::gpu) struct RankTile {
    pub point_bits: u32,
    /// One of [`SIZES`].
    pub words: u64,
    /// The arithmetic of one product, in additions of one entry.
    pub work: u64,
}

impl Lowering<'_> {
    /// The largest tile of up to `2^most_bits` points with room for this many ranks, of both factors together.
    pub fn rank_tile(&self, ranks: u64, most_bits: u32) -> Option<RankTile> {
        let sizes = || SIZES.into_iter().filter(|&words| words <= self.launch.tiling.workgroup_words);
        (LEAST_POINT_BITS..=most_bits.min(THREADS.ilog2())).rev().find_map(|point_bits| {
            let words = sizes().find(|&words| (ranks * self.domain.width()) << point_bits <= words)?;
            let each = ranks * u64::from(point_bits) + ranks * (ranks / 32 + 1) * self.product_work();
            Some(RankTile { point_bits, words, work: each << point_bits })
        })
    }
}

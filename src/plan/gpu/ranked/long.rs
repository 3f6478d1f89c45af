//! The ranked product of rows that are too long for one workgroup.
//!
//! The bits of a set are split in two. A tile of workgroup memory covers the low bits, and the rest are the upper bits.
//!
//! 1. Passes over the upper bits take the sums over subsets of each factor, with a plane for each rank.
//! 2. One dispatch does the same over the low bits, multiplies, and undoes the sums over the low bits.
//! 3. Passes over the upper bits undo the rest, and the last one picks the result's planes.
//!
//! Ranks are relative: plane p of a set holds the rank that is p plus the size of its low bits. So a pass over upper
//! bits keeps to one plane and works in place, and which planes matter is the same along a whole run of entries.

use super::bands::{Band, Upper};
use super::tile::RankTile;
use crate::plan::gpu::pass::PassWork;
use crate::plan::gpu::pending::PendingArray;
use crate::plan::gpu::stages::Stages;
use crate::plan::gpu::{Args, Bound, Direction, Lowering, Shader};
use crate::plan::program::Butterfly;
use crate::plan::view::{MID, PLANE, View};

/// The bits of a set on which these stages work, as a mask.
fn bits_of(stages: &Stages) -> u64 {
    ((1 << stages.count) - 1) * stages.stride
}

impl Lowering<'_> {
    /// It adds nothing and gives false if a row has no bits above the smallest tile, or more ranks than that holds.
    pub(super) fn long_rows(&mut self, target: View, first: View, second: View) -> bool {
        let (len, source_planes, target_planes) =
            (target.shape[MID], first.shape[PLANE], target.shape[PLANE]);
        let bits = len.ilog2();
        // A tile holds every rank of both factors, and the product's further planes.
        let ranks_in_tile = 2 * (u64::from(bits) + source_planes) + target_planes - 1;
        let Some(tile) = self.rank_tile(ranks_in_tile, bits.saturating_sub(1)) else { return false };
        let stages = Stages::new(Butterfly::Or, bits - tile.point_bits, 1 << tile.point_bits, None);
        let upper = Upper { bits: bits_of(&stages), passes: stages.passes(self.launch.tiling) };

        // The product overwrites the first factor, so their scratch has room for either.
        let (factor_planes, product_planes) = (upper.count() + source_planes, upper.count() + target_planes);
        let shared = self.scratch(0, [factor_planes.max(product_planes), target.rows(), 1, len, 1]);
        let second_sums = self.scratch(1, [factor_planes, second.rows(), 1, len, 1]);

        // A shader's product divides by the domain's unit, so the first factor is multiplied by that.
        let unit = self.domain.unit();
        let first_sums = self.zeta_upper(&upper, first, shared.slice(PLANE, 0, factor_planes), unit);
        self.zeta_upper(&upper, second, second_sums, 1);
        let product = Band {
            view: shared.slice(PLANE, 0, product_planes),
            lowered: 0,
            raised: upper.bits,
            spare: target_planes - 1,
            shifts: false,
        };
        self.low_bits_product(tile, first_sums, second_sums, product);
        self.moebius_upper(&upper, product, target);
        true
    }

    /// Takes `factor` times the sums over the upper bits of `source`, and gives the part of `planes` that holds them.
    /// The first pass splits the source into planes as it loads.
    fn zeta_upper(&mut self, upper: &Upper, source: View, planes: View, factor: u128) -> Band {
        let mut array = PendingArray { view: planes, pending_factor: Some(factor), pending_load: None };
        let mut loaded = Band::of_step(source);
        for stages in &upper.passes {
            let stored =
                Band { view: planes, lowered: loaded.lowered | bits_of(stages), shifts: false, ..loaded };
            self.pass(stages, PassWork::OneWay(Direction::Forward), &mut array, upper.ends(loaded, stored));
            loaded = stored;
        }
        loaded
    }

    /// Undoes the sums over the upper bits. The last pass stores only the planes of each set that `target` wants.
    fn moebius_upper(&mut self, upper: &Upper, product: Band, target: View) {
        let mut array = PendingArray { view: product.view, pending_factor: None, pending_load: None };
        let mut loaded = product;
        for stages in upper.passes.iter().rev() {
            let bits_left = loaded.raised & !bits_of(stages);
            let stored =
                if bits_left == 0 { Band::of_step(target) } else { Band { raised: bits_left, ..loaded } };
            self.pass(stages, PassWork::OneWay(Direction::Backward), &mut array, upper.ends(loaded, stored));
            loaded = stored;
        }
    }

    /// The dispatch in the middle, with a workgroup for each tile. It leaves the product in the first factor's place.
    pub fn low_bits_product(&mut self, tile: RankTile, first: Band, second: View, product: Band) {
        let len = second.shape[MID];
        let sets = product.view.rows() * len;
        let args = Args::default()
            .word("points", sets)
            .word("source_points", second.rows() * len)
            // A second factor of one row serves for all.
            .word("source_mask", if second.rows() == 1 { len - 1 } else { u64::MAX })
            .word("upper_mask", (len - 1) >> tile.point_bits)
            .word("set_bits", tile.point_bits)
            .word("extra", first.spare)
            .word("planes", product.view.shape[PLANE]);
        let effort = self.effort(tile.work, 2 * first.entries() + product.entries());
        let buffers = Bound::of(&[product.view.buffer, second.buffer]);
        self.push(Shader::RankBlock { words: tile.words }, buffers, args, sets >> tile.point_bits, effort);
    }
}

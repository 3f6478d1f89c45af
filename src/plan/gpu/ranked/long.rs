//! Rows that are too long for a workgroup: passes over their upper bits, around one dispatch for the lowest.
//!
//! Ranks are relative: plane p of a set holds the rank that is p plus the size of its low bits. So a pass over upper
//! bits keeps to one plane and works in place, and which planes matter is the same along a whole run of entries.

use super::bands::{Band, Upper};
use super::tile::RankTile;
use crate::plan::gpu::owing::Owing;
use crate::plan::gpu::pass::Course;
use crate::plan::gpu::stages::Stages;
use crate::plan::gpu::{Args, Bound, Direction, Lowering, Shader};
use crate::plan::program::Butterfly;
use crate::plan::view::{MID, PLANE, View};

fn bits_of(pass: &Stages) -> u64 {
    ((1 << pass.count) - 1) * pass.stride
}

impl Lowering<'_> {
    /// False if a row has no bits above the smallest tile, or more ranks than that holds.
    pub(super) fn long_rows(&mut self, target: View, first: View, second: View) -> bool {
        let (len, source_planes, target_planes) =
            (target.shape[MID], first.shape[PLANE], target.shape[PLANE]);
        let bits = len.ilog2();
        let ranks = 2 * (u64::from(bits) + source_planes) + target_planes - 1;
        let Some(tile) = self.rank_tile(ranks, bits.saturating_sub(1)) else { return false };
        let stages = Stages::new(Butterfly::Or, bits - tile.point_bits, 1 << tile.point_bits, None);
        let upper = Upper { bits: bits_of(&stages), passes: stages.passes(self.launch.tiling) };

        let (factor_planes, product_planes) = (upper.count() + source_planes, upper.count() + target_planes);
        let ours = self.scratch(0, [factor_planes.max(product_planes), target.rows(), 1, len, 1]);
        let theirs = self.scratch(1, [factor_planes, second.rows(), 1, len, 1]);
        // The first factor is encoded twice, to make up for the product.
        let factor = self.zeta_upper(&upper, first, ours.slice(PLANE, 0, factor_planes), self.domain.unit());
        self.zeta_upper(&upper, second, theirs, 1);
        let view = ours.slice(PLANE, 0, product_planes);
        let product = Band { view, lowered: 0, raised: upper.bits, spare: target_planes - 1, shifts: false };
        self.blocks(tile, factor, theirs, product);
        self.moebius_upper(&upper, product, target);
        true
    }

    /// The first pass splits the source into planes as it loads.
    fn zeta_upper(&mut self, upper: &Upper, source: View, planes: View, factor: u128) -> Band {
        let mut data = Owing { view: planes, owed: Some(factor), load: None };
        upper.passes.iter().fold(Band::of_step(source), |before, pass| {
            let after =
                Band { view: planes, lowered: before.lowered | bits_of(pass), shifts: false, ..before };
            self.pass(pass, Course::OneWay(Direction::Forward), &mut data, upper.ends(before, after));
            after
        })
    }

    /// The last pass picks each set's planes as it stores.
    fn moebius_upper(&mut self, upper: &Upper, product: Band, target: View) {
        let mut data = Owing { view: product.view, owed: None, load: None };
        let mut before = product;
        for pass in upper.passes.iter().rev() {
            let raised = before.raised & !bits_of(pass);
            let after = if raised == 0 { Band::of_step(target) } else { Band { raised, ..before } };
            self.pass(pass, Course::OneWay(Direction::Backward), &mut data, upper.ends(before, after));
            before = after;
        }
    }

    /// The lowest bits of both factors, their product and the lowest bits back, in place in the first factor.
    pub fn blocks(&mut self, tile: RankTile, factor: Band, other: View, product: Band) {
        let (len, points) = (other.shape[MID], product.view.rows() * other.shape[MID]);
        let args = Args::default()
            .word("points", points)
            .word("source_points", other.rows() * len)
            .word("source_mask", if other.rows() == 1 { len - 1 } else { u64::MAX })
            .word("upper_mask", (len - 1) >> tile.point_bits)
            .word("set_bits", tile.point_bits)
            .word("extra", factor.spare)
            .word("planes", product.view.shape[PLANE]);
        let effort = self.effort(tile.work, 2 * factor.entries() + product.entries());
        let buffers = Bound::of(&[product.view.buffer, other.buffer]);
        self.push(Shader::RankBlock { words: tile.words }, buffers, args, points >> tile.point_bits, effort);
    }
}

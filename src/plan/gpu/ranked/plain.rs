//! The textbook method: every rank of both factors goes through global memory, in every pass.

use crate::plan::gpu::pending::PendingArray;
use crate::plan::gpu::stages::Stages;
use crate::plan::gpu::{Args, Bound, Direction, Lowering, Shader};
use crate::plan::program::Butterfly;
use crate::plan::view::{MID, PLANE, View};

/// The words of one rank that a workgroup of the rank product holds; `POINTS * WIDTH` in the shader.
const RANK_WORDS: u64 = 32;

impl Lowering<'_> {
    pub(super) fn plain_ranked(&mut self, target: View, a: View, b: View) {
        let (len, rows) = (target.shape[MID], target.rows());
        let (bits, extra) = (u64::from(len.ilog2()), a.shape[PLANE] - 1);
        let (ranks, results) = (bits + extra + 1, bits + target.shape[PLANE]);
        let ours = self.scratch(0, [ranks.max(results), rows, 1, len, 1]);
        let theirs = self.scratch(1, [ranks, b.rows(), 1, len, 1]);

        // The first factor is encoded twice, to make up for the product.
        let factors =
            [(ours.slice(PLANE, 0, ranks), a, self.domain.encoder()), (theirs, b, self.domain.unit())];
        for (ranks, source, factor) in factors {
            self.rank_split(ranks, source, factor);
            self.zeta(ranks, Direction::Forward);
        }
        self.rank_product(ours, theirs, extra, results);
        self.zeta(ours.slice(PLANE, 0, results), Direction::Backward);
        self.rank_pick(target, ours);
    }

    /// Multiplies the ranks at each set, into the first `results` planes of `ours`. Each factor has `extra` more ranks
    /// than the set has elements.
    pub fn rank_product(&mut self, ours: View, theirs: View, extra: u64, results: u64) {
        let (len, rows, ranks) = (ours.shape[MID], ours.rows(), theirs.shape[PLANE]);
        let bits = u64::from(len.ilog2());
        let args = Args::default()
            .word("points", rows * len)
            .word("source_points", theirs.rows() * len)
            .word("set_mask", len - 1)
            .word("source_mask", if theirs.rows() == 1 { len - 1 } else { u64::MAX })
            .word("extra", extra)
            .word("results", results);
        let points = RANK_WORDS / self.domain.width();
        let work = points * ranks * (ranks / 8 + 2) * self.product_work();
        // A set of s elements loads s + extra + 1 ranks of each factor, and stores results - s. On average s is half.
        let moved = rows * (len * (2 * (extra + 1) + results) + len * bits / 2);
        let buffers = Bound::of(&[ours.buffer, theirs.buffer]);
        self.push(
            Shader::RankProduct,
            buffers,
            args,
            (rows * len).div_ceil(points),
            self.effort(work, moved),
        );
    }

    /// Takes each set's answer from the rank of its size.
    pub fn rank_pick(&mut self, target: View, ranks: View) {
        let (buffers, effort) =
            (Bound::of(&[target.buffer, ranks.buffer]), self.effort(8, 2 * target.entries()));
        self.push_grid(Shader::RankPick, buffers, Args::between(target, ranks), effort);
    }

    /// Spreads a source over its ranks, and multiplies it by a factor that is encoded already.
    pub fn rank_split(&mut self, ranks: View, source: View, factor: u128) {
        let args = Args::grid(ranks.slice(PLANE, 0, 1).shape)
            .view("dest", ranks)
            .view("source", source)
            .wide("factor", factor)
            .word("ranks", ranks.shape[PLANE])
            .word("source_planes", source.shape[PLANE]);
        let effort = self.effort(4 * ranks.shape[PLANE], ranks.entries() + source.entries());
        self.push_grid(Shader::RankSplit, Bound::of(&[ranks.buffer, source.buffer]), args, effort);
    }

    fn zeta(&mut self, view: View, direction: Direction) {
        for pass in Stages::new(Butterfly::Or, view.shape[MID].ilog2(), 1, None).passes(self.launch.tiling) {
            self.stages(
                &pass,
                direction,
                &mut PendingArray { view, pending_factor: None, pending_load: None },
                None,
            );
        }
    }
}

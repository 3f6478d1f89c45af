//! Rows that one workgroup can take whole, so that their ranks never reach global memory.

use crate::plan::gpu::{Args, Bound, Lowering, Shader, THREADS};
use crate::plan::view::{MID, OUTER, PLANE, View};

/// The entries of the result that each thread sums in its registers; the length of `sums` in the shader.
const SUMS: u64 = 8;

/// The most top bits that a workgroup loops over. Each makes it load its inputs half as often again.
const MOST_TOP_BITS: u32 = 4;

impl Lowering<'_> {
    /// Subset convolutions along `MID` for each row and each `OUTER`, in one dispatch. False if they don't suit it.
    pub(in crate::plan::gpu) fn short_rows(&mut self, target: View, first: View, second: View) -> bool {
        let (len, entries) = (target.shape[MID], target.entries());
        let row_bits = len.ilog2();
        let has_planes = target.shape[PLANE] > 1 || first.shape[PLANE] > 1;
        let Some(tile) = self.rank_tile(2 * (u64::from(row_bits) + 1), u32::MAX) else { return false };
        let top_bits = row_bits.saturating_sub(tile.point_bits);
        if has_planes || len > SUMS * THREADS || top_bits > MOST_TOP_BITS || first.buffer == target.buffer {
            return false;
        }
        let args = Args::default()
            .divisor("outers", target.shape[OUTER])
            .view("dest", target)
            .view("first", first)
            .view("second", second)
            .wide("encoder", self.domain.encoder())
            .word("entries", entries)
            .word("row_bits", row_bits)
            .word("point_bits", tile.point_bits);
        let in_place = second.buffer == target.buffer;
        let buffers = Bound {
            target: target.buffer,
            sources: [Some(first.buffer), None, (!in_place).then_some(second.buffer)],
        };
        // A block is loaded once for each superset of its top bits.
        let loads = 2 * (entries >> top_bits) * 3u64.pow(top_bits);
        let effort = self.effort(tile.work << top_bits, loads + entries);
        let groups = entries.div_ceil(1 << (tile.point_bits + top_bits));
        self.push(Shader::RankRows { words: tile.words, in_place }, buffers, args, groups, effort);
        true
    }

    /// exp of each row of an array, in one dispatch. False if the rows are too long for it.
    pub(in crate::plan::gpu) fn short_exp(&mut self, target: View, source: View) -> bool {
        let (rows, row_bits) = (target.rows(), target.row_len().ilog2());
        // Each point is two entries, and each entry has a thread.
        let tile = self.rank_tile(2 * u64::from(row_bits), THREADS.ilog2() - 1);
        let Some(tile) = tile.filter(|tile| tile.point_bits + 1 >= row_bits) else { return false };
        let args = Args::default()
            .view("dest", target)
            .view("source", source)
            .wide("encoder", self.domain.encoder())
            .wide("identity", self.domain.reduce(1))
            .word("rows", rows)
            .word("row_bits", row_bits)
            .word("point_bits", tile.point_bits);
        let effort = self.effort(tile.work * u64::from(row_bits), 2 * target.entries());
        let (buffers, groups) =
            (Bound::of(&[target.buffer, source.buffer]), target.entries().div_ceil(2 << tile.point_bits));
        self.push(Shader::RankExp { words: tile.words }, buffers, args, groups, effort);
        true
    }
}

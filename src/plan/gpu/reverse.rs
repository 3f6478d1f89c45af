//! The dispatch that reverses the bits of an index.

use super::stages::ceil_log2;
use super::{Args, Bound, Lowering, Shader};
use crate::plan::view::{INNER, MID, OUTER, PLANE, View};

/// `TILE_BITS` in the shader.
const TILE_BITS: u32 = 10;

/// From this many bits of columns, they alone make runs of 128 bytes.
const RUN_BITS: u32 = 5;

impl Lowering<'_> {
    pub(super) fn reverse(&mut self, view: View) {
        let (bits, columns) = ((view.shape[PLANE] * view.shape[MID]).ilog2(), view.shape[INNER]);
        let column_bits = ceil_log2(columns).min(TILE_BITS);
        let edge_bits = if column_bits < RUN_BITS { bits.min(TILE_BITS - column_bits) / 2 } else { 0 };
        let middle_bits = bits - 2 * edge_bits;
        let squares = (view.rows() * view.shape[OUTER]) << middle_bits;
        let tiles_across = columns.div_ceil(1 << column_bits);
        let args = Args::default()
            .divisor("outers", view.shape[OUTER])
            .divisor("tiles_across", tiles_across)
            .view("dest", view)
            .word("mid_bits", view.shape[MID].ilog2())
            .word("middle_bits", middle_bits)
            .word("edge_bits", edge_bits)
            .word("column_bits", column_bits)
            .word("columns", columns)
            .word("squares", squares);
        let groups = squares.div_ceil(1 << (TILE_BITS - column_bits - 2 * edge_bits)) * tiles_across;
        let effort = self.effort(16 << TILE_BITS, 2 * view.entries());
        self.push(Shader::Reverse, Bound::of(&[view.buffer]), args, groups, effort);
    }
}

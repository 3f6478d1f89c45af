//! Packs lines side by side, so that they fill vectors however few columns they have.

use super::kernels::Lines;
use super::words::Words;

/// The entries in one pack, which stays in the first-level cache.
const PACK: usize = 4096;

/// How many blocks to pack at once.
pub fn blocks_in_pack(len: usize, columns: usize) -> usize {
    (PACK / len).max(16).div_ceil(columns)
}

/// Copies lines into one block whose rows are `pitch` entries apart, or with `back` from there to their places.
pub fn transfer(lines: Lines, packed: Words, pitch: usize, width: usize, back: bool) {
    let span = lines.len * lines.stride;
    // The longer way round goes inside.
    let (outer, outer_step, count, step) = match lines.blocks > lines.columns {
        true => (lines.columns, 1, lines.blocks, span),
        false => (lines.blocks, span, lines.columns, 1),
    };
    for row in 0..lines.len {
        for index in 0..outer {
            let home = lines.words.from((row * lines.stride + index * outer_step) * width);
            let packed = packed.from((row * pitch + index * count) * width);
            match back {
                true => home.copy_strided(packed, (step, 1), count, width),
                false => packed.copy_strided(home, (1, step), count, width),
            }
        }
    }
}

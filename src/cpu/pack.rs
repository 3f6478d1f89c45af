//! Packs lines side by side, so that they fill vectors however few columns they have.

use super::kernels::Lines;
use super::words::{Words, WordsMut};

/// The entries in one pack, which stays in the first-level cache.
const PACK: usize = 4096;

/// How many blocks to pack at once.
pub fn blocks_in_pack(len: usize, columns: usize) -> usize {
    (PACK / len).max(16).div_ceil(columns)
}

/// Copies lines into one block whose rows are `pitch` entries apart.
pub fn pack<A>(lines: Lines<A>, packed: WordsMut, pitch: usize, width: usize) {
    for run in runs(lines, pitch) {
        let home = lines.words.from(run.home * width);
        packed.from(run.packed * width).copy_strided(home, (1, run.step), run.count, width);
    }
}

/// Copies lines from such a block to their places.
pub fn unpack(lines: Lines, packed: Words, pitch: usize, width: usize) {
    for run in runs(lines, pitch) {
        let packed = packed.from(run.packed * width);
        lines.words.from(run.home * width).copy_strided(packed, (run.step, 1), run.count, width);
    }
}

/// Entries that are neighbours in the pack, and `step` apart at home.
struct PackedRun {
    home: usize,
    packed: usize,
    step: usize,
    count: usize,
}

fn runs<A>(lines: Lines<A>, pitch: usize) -> impl Iterator<Item = PackedRun> {
    let Lines { blocks, len, stride, columns, .. } = lines;
    // The longer way round goes inside.
    let (outer, outer_step, count, step) = if blocks > columns {
        (columns, 1, blocks, len * stride)
    } else {
        (blocks, len * stride, columns, 1)
    };
    (0..len).flat_map(move |row| {
        (0..outer).map(move |index| PackedRun {
            home: row * stride + index * outer_step,
            packed: row * pitch + index * count,
            step,
            count,
        })
    })
}

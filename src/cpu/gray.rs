//! Makes the stages of a `Gray` leg from those of `xor`: after each pass, its rows move to their places in the cache.

use super::kernels::{Lines, StageArgs};
use super::words::WordsMut;

/// The most words in a block that is reordered as a whole. It is two of the widest vectors.
const SMALL: usize = 32;

/// The row of a block whose result belongs in this row: the Gray code, with the block's lowest bit above it.
fn origin(row: usize, len: usize, block: usize) -> usize {
    row ^ ((row + block % 2 * len) >> 1)
}

/// For lines whose stages have all been done.
pub fn reorder(lines: Lines, stages: StageArgs, width: usize) {
    if lines.len * lines.stride * width <= SMALL {
        return reorder_small(lines, stages, width);
    }
    for block in 0..lines.blocks {
        let number = stages.number_of(block);
        for row in 0..lines.len - 1 {
            // The rows before this one are in place, and each has sent what it held to its origin.
            let mut from = origin(row, lines.len, number);
            while from < row {
                from = origin(from, lines.len, number);
            }
            if from > row {
                lines.row(block, row, width).swap_with(lines.row(block, from, width));
            }
        }
    }
}

fn reorder_small(lines: Lines, stages: StageArgs, width: usize) {
    let (row_words, words) = (lines.stride * width, lines.len * lines.stride * width);
    let mut origins = [[0u8; SMALL]; 2];
    for (block, origins) in origins.iter_mut().enumerate() {
        for (row, origins) in origins.chunks_exact_mut(row_words).take(lines.len).enumerate() {
            let first = origin(row, lines.len, block) * row_words;
            origins.iter_mut().zip(first..).for_each(|(origin, word)| *origin = word as u8);
        }
    }
    let mut old = [0; SMALL];
    for block in 0..lines.blocks {
        let own = lines.words.slice(block * words, words);
        WordsMut::new(&mut old).copy_from(own);
        for (word, &origin) in origins[stages.number_of(block) % 2][..words].iter().enumerate() {
            own.write(word, old[usize::from(origin) % SMALL]);
        }
    }
}

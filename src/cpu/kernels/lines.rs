//! Scans and matrices along one digit, a vector of lines at a time, and the transposition that lines rows up.

use crate::cpu::lanes::{Lanes, unrolled};
use crate::cpu::words::{Words, WordsMut, Writable};

/// Blocks of `len` rows, `stride` entries apart. A line is one column of one block.
pub struct Lines<'a, Access = Writable> {
    /// From the first line's first entry.
    pub words: Words<'a, Access>,
    pub blocks: usize,
    pub len: usize,
    pub stride: usize,
    /// How many columns to work on. For a kernel they fill whole vectors.
    pub columns: usize,
}

impl<A> Clone for Lines<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Lines<'_, A> {}

impl<'a> Lines<'a> {
    #[inline(always)]
    pub fn row(&self, block: usize, row: usize, width: usize) -> WordsMut<'a> {
        self.words.slice((block * self.len + row) * self.stride * width, self.columns * width)
    }
}

#[inline(always)]
pub fn scan<L: Lanes>(ring: L, lines: Lines, reversed: bool, backward: bool) {
    let last = lines.len - 1;
    for block in 0..lines.blocks {
        for step in 0..last {
            // Differences go against the sums, so that each still finds its neighbour's sum.
            let low = if reversed == backward { step } else { last - 1 - step };
            let (from, to) = if reversed { (low + 1, low) } else { (low, low + 1) };
            let (from, to) = (lines.row(block, from, L::WIDTH), lines.row(block, to, L::WIDTH));
            for at in (0..to.len()).step_by(L::WORDS) {
                let (x, y) = (ring.load(to, at), ring.load(from, at));
                ring.store(to, at, if backward { ring.sub(x, y) } else { ring.add(x, y) });
            }
        }
    }
}

#[inline(always)]
pub fn matrix<L: Lanes>(ring: L, lines: Lines, entries: &[u32]) {
    let mut column = vec![ring.splat(0); lines.len];
    for block in 0..lines.blocks {
        for at in (0..lines.columns * L::WIDTH).step_by(L::WORDS) {
            for (row, vector) in column.iter_mut().enumerate() {
                *vector = ring.load(lines.row(block, row, L::WIDTH), at);
            }
            for (row, factors) in entries.chunks_exact(lines.len * L::WIDTH).enumerate() {
                let [sum] = ring.dots(
                    lines.len,
                    #[inline(always)]
                    |j| column[j],
                    #[inline(always)]
                    |j, _| ring.repeat(factors, j, 1),
                );
                ring.store(lines.row(block, row, L::WIDTH), at, sum);
            }
        }
    }
}

/// Transposes a square with a vector in each row. The rows lie `pitches` (the target's, the source's) words apart.
#[inline(always)]
pub fn transpose<L: Lanes>(ring: L, target: WordsMut, source: Words, pitches: (usize, usize)) {
    let mut rows = [ring.splat(0); 16];
    for (index, row) in rows[..L::LANES].iter_mut().enumerate() {
        *row = ring.load(source, index * pitches.1);
    }
    transpose_square(ring, &mut rows);
    for (index, &row) in rows[..L::LANES].iter().enumerate() {
        ring.store(target, index * pitches.0, row);
    }
}

/// The square is the first of the vectors. Each round moves one bit of the row's number into the lane's.
#[inline(always)]
pub fn transpose_square<L: Lanes, const N: usize>(ring: L, rows: &mut [L::Vector; N]) {
    let half = L::LANES / 2;
    unrolled!(round in [0, 1, 2, 3] {
        if const { round < L::LANES.ilog2() as usize } {
            let before = *rows;
            for index in 0..half {
                (rows[2 * index], rows[2 * index + 1]) = ring.transposing(round, before[index], before[half + index]);
            }
        }
    });
}

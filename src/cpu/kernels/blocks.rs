//! The product of two spectra whose NTT stopped at short blocks.

use super::StageArgs;
use super::lines::transpose_square;
use crate::cpu::lanes::{Factor, Lanes, unrolled};
use crate::cpu::words::{Words, WordsMut};

/// The factors of a product in blocks, which are reduced.
#[derive(Clone, Copy)]
pub struct BlockProduct<'a> {
    /// Its blocks are a multiple of twice the lanes.
    pub target: WordsMut<'a>,
    pub source: Words<'a>,
    /// 2, 4 or 8.
    pub block_len: usize,
    /// Those of the last forward stage. One of its blocks is two of these.
    pub stage: StageArgs<'a>,
    /// It makes up for the product of two plain residues as well.
    pub factor: Factor,
}

#[inline(always)]
pub fn multiply_blocks<L: Lanes>(ring: L, product: BlockProduct) {
    match product.block_len {
        2 => with_len::<L, 2>(ring.known_odd(), product),
        4 => with_len::<L, 4>(ring.known_odd(), product),
        _ if const { L::SUMS_LAZILY } => with_len::<L, 8>(ring.known_odd(), product),
        _ => unreachable!("long blocks are only for the moduli that gain by them"),
    }
}

/// A lane has a block, and a vector has one coefficient of each.
#[inline(always)]
fn with_len<L: Lanes, const LEN: usize>(ring: L, product: BlockProduct) {
    let BlockProduct { target, source, stage, factor, .. } = product;
    let (factor, group_words) = (ring.factor(factor), LEN * L::WORDS);
    for group in 0..target.len() / group_words {
        let twiddles = ring.load(Words::of(stage.twiddles), stage.number_of(group / 2 * L::LANES) * L::WIDTH);
        let roots = ring.zip(twiddles, ring.sub(ring.splat(0), twiddles));
        let root = if group % 2 == 0 { roots.0 } else { roots.1 };
        let target = target.slice(group * group_words, group_words);
        let ours = coefficients::<L, LEN>(ring, target.read_only());
        let theirs = coefficients::<L, LEN>(ring, source.slice(group * group_words, group_words));
        // The second factor from x^-LEN up. Past the block's end, a coefficient comes round times the root.
        let mut extended = [theirs; 2];
        for place in 0..LEN {
            extended[1][place] = ring.scaled(theirs[place], factor);
        }
        let [wrapped, scaled] = &mut extended;
        for place in 1..LEN {
            wrapped[place] = ring.mul(scaled[place], root);
        }
        let (extended, mut sums) = (extended.as_flattened(), ours);
        for (pair, sums) in sums.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            *sums = ring.dots(
                LEN,
                #[inline(always)]
                |term| ours[term],
                #[inline(always)]
                |term, sum| extended[LEN + 2 * pair + sum - term],
            );
        }
        store_blocks(ring, target, sums);
    }
}

/// Each round moves the lowest bit of an entry's index to the top of its vector's number.
#[inline(always)]
fn coefficients<L: Lanes, const LEN: usize>(ring: L, words: Words) -> [L::Vector; LEN] {
    let mut vectors = [ring.splat(0); LEN];
    unrolled!(place < LEN => vectors[place] = ring.load(words, place * L::WORDS));
    if const { LEN == L::LANES } {
        transpose_square(ring, &mut vectors);
        return vectors;
    }
    for _ in 0..LEN.ilog2() {
        let before = vectors;
        for pair in 0..LEN / 2 {
            (vectors[pair], vectors[LEN / 2 + pair]) = ring.unzip(before[2 * pair], before[2 * pair + 1]);
        }
    }
    vectors
}

/// The inverse of [`coefficients`].
#[inline(always)]
fn store_blocks<L: Lanes, const LEN: usize>(ring: L, words: WordsMut, mut vectors: [L::Vector; LEN]) {
    if const { LEN == L::LANES } {
        transpose_square(ring, &mut vectors);
    } else {
        for _ in 0..LEN.ilog2() {
            let before = vectors;
            for pair in 0..LEN / 2 {
                (vectors[2 * pair], vectors[2 * pair + 1]) = ring.zip(before[pair], before[LEN / 2 + pair]);
            }
        }
    }
    unrolled!(place < LEN => ring.store(words, place * L::WORDS, vectors[place]));
}

//! The product of two spectra whose NTT stopped at short blocks.

use super::StageArgs;
use crate::cpu::lanes::{Lanes, unrolled};
use crate::cpu::words::{Words, WordsMut};

/// The factors of a product in blocks, which are reduced.
#[derive(Clone, Copy)]
pub struct BlockProduct<'a> {
    /// Its blocks are a multiple of twice the lanes.
    pub target: WordsMut<'a>,
    pub source: Words<'a>,
    /// 2 or 4.
    pub block_len: usize,
    /// Those of the last forward stage. One of its blocks is two of these.
    pub stage: StageArgs<'a>,
    /// Encoded twice.
    pub factor: u128,
}

#[inline(always)]
pub fn multiply_blocks<L: Lanes>(ring: L, product: BlockProduct) {
    if product.block_len == 2 {
        with_len::<L, 2>(ring.known_odd(), product)
    } else {
        with_len::<L, 4>(ring.known_odd(), product)
    }
}

/// A lane has a block, and a vector has one coefficient of each.
#[inline(always)]
fn with_len<L: Lanes, const LEN: usize>(ring: L, product: BlockProduct) {
    let BlockProduct { target, source, stage, factor, .. } = product;
    let (factor, group_words) = (ring.splat(factor), LEN * L::WORDS);
    for group in 0..target.len() / group_words {
        let twiddles = ring.load(Words::of(stage.twiddles), stage.number_of(group / 2 * L::LANES) * L::WIDTH);
        let roots = ring.zip(twiddles, ring.sub(ring.splat(0), twiddles));
        let root = if group % 2 == 0 { roots.0 } else { roots.1 };
        let target = target.slice(group * group_words, group_words);
        let ours = coefficients::<L, LEN>(ring, target.read_only());
        let mut theirs = coefficients::<L, LEN>(ring, source.slice(group * group_words, group_words));
        unrolled!(place < LEN => theirs[place] = ring.mul(theirs[place], factor));
        // Past the block's end, a coefficient comes round times the root.
        let mut wrapped = theirs;
        for coefficient in &mut wrapped[1..] {
            *coefficient = ring.mul(*coefficient, root);
        }
        let mut sums: [L::Vector; LEN] = ring.dots(
            LEN,
            #[inline(always)]
            |term| ours[term % LEN],
            #[inline(always)]
            |term, sum| {
                if term <= sum { theirs[(sum - term) % LEN] } else { wrapped[(LEN + sum - term) % LEN] }
            },
        );
        for _ in 0..LEN.ilog2() {
            let before = sums;
            for pair in 0..LEN / 2 {
                (sums[2 * pair], sums[2 * pair + 1]) = ring.zip(before[pair], before[LEN / 2 + pair]);
            }
        }
        unrolled!(place < LEN => ring.store(target, place * L::WORDS, sums[place]));
    }
}

/// Each round moves the lowest bit of an entry's index to the top of its vector's number.
#[inline(always)]
fn coefficients<L: Lanes, const LEN: usize>(ring: L, words: Words) -> [L::Vector; LEN] {
    let mut vectors = [ring.splat(0); LEN];
    unrolled!(place < LEN => vectors[place] = ring.load(words, place * L::WORDS));
    for _ in 0..LEN.ilog2() {
        let before = vectors;
        for pair in 0..LEN / 2 {
            (vectors[pair], vectors[LEN / 2 + pair]) = ring.unzip(before[2 * pair], before[2 * pair + 1]);
        }
    }
    vectors
}

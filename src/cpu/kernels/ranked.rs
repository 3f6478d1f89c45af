//! The bottom of a ranked product: a few dozen vectors, in the first-level cache.
//!
//! It is the recursion of [`crate::cpu::ranked`], in place. Each vector has its coefficients side by side, those
//! of the sources from the highest down, so that shifting a polynomial moves nothing.

use crate::cpu::lanes::{Factor, Lanes, unrolled};
use crate::cpu::words::{Words, WordsMut};

/// The coefficients of a product that are summed together, and the zeros that this needs on each side of a factor.
const BLOCK: usize = 4;
const MARGIN: usize = BLOCK - 1;

#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    /// The planes of each source and of the target.
    pub sources: [&'a [Words<'a>]; 2],
    pub target: &'a [WordsMut<'a>],
    /// Whether a vector's lanes are the lowest bits of the index. If not, they are separate rows.
    pub lanes_are_bits: bool,
    pub scratch: WordsMut<'a>,
    /// It makes up for one product of plain residues.
    pub encoder: Factor,
}

#[inline(always)]
pub fn ranked_leaf<L: Lanes>(ring: L, leaf: Leaf) {
    let vectors = leaf.target[0].len() / L::WORDS;
    let bits = vectors.ilog2() as usize;
    // Lanes differ in popcount, and all carry as many coefficients as the neediest.
    let spread = if leaf.lanes_are_bits { L::LANES.ilog2() as usize } else { 0 };
    let (inputs, outputs) = (leaf.sources[0].len() + spread, leaf.target.len() + spread);
    // An odd pitch keeps the vectors' first coefficients in different cache sets.
    let pitch = ((inputs.max(outputs) + bits + MARGIN) | 1) * L::WORDS;
    let mut scratch = leaf.scratch;
    let (first, product) = (scratch.take(vectors * pitch), scratch.take(vectors * pitch));
    let padded = scratch.take(MARGIN * L::WORDS + vectors * pitch);
    let second = padded.from(MARGIN * L::WORDS);
    for (planes, ranks) in leaf.sources.into_iter().zip([first, second]) {
        if spread > 0 {
            enter_lanes(ring, planes, ranks, pitch);
            continue;
        }
        for (rank, &plane) in planes.iter().rev().enumerate() {
            for vector in 0..vectors {
                ring.store(
                    ranks,
                    vector * pitch + rank * L::WORDS,
                    ring.reduced(ring.load(plane, vector * L::WORDS)),
                );
            }
        }
    }

    for point in 0..vectors {
        // On the way down to this point, each node that begins here prepares its upper half.
        let count = inputs + point.count_ones() as usize;
        for level in (0..bits.min(point.trailing_zeros() as usize)).rev() {
            for vector in point..point + (1 << level) {
                let (low, high, len) =
                    (vector * pitch, (vector + (1 << level)) * pitch + L::WORDS, count * L::WORDS);
                let mut lows = [first.slice(low, len), second.slice(low, len)];
                let mut highs = [first.slice(high, len), second.slice(high, len)];
                for _ in 1..count {
                    unrolled!(source < 2 => {
                        let (low, high) = (lows[source].take(L::WORDS), highs[source].take(L::WORDS));
                        ring.store(high, 0, ring.add(ring.load(high, 0), ring.load(low, 0)));
                    });
                }
                unrolled!(source < 2 => ring.store(highs[source], 0, ring.load(lows[source], 0)));
            }
        }

        let wanted = outputs + bits - point.count_ones() as usize;
        multiply(
            ring,
            product.slice(point * pitch, wanted.next_multiple_of(BLOCK) * L::WORDS),
            first.slice(point * pitch, count * L::WORDS),
            // The margin before it is the end of a point that is finished.
            padded.slice(point * pitch, (count + 2 * MARGIN) * L::WORDS),
            count - 1 + spread,
        );

        // On the way up, each node that ends here takes its lower half from its upper one.
        for level in 0..point.trailing_ones() as usize {
            for vector in point + 1 - (1 << level)..=point {
                let high = product.slice(vector * pitch, wanted * L::WORDS);
                let low = product.slice((vector - (1 << level)) * pitch + L::WORDS, wanted * L::WORDS);
                for at in (0..high.len()).step_by(L::WORDS) {
                    ring.store(high, at, ring.sub(ring.load(high, at), ring.load(low, at)));
                }
            }
        }
    }

    let encoder = ring.factor(leaf.encoder);
    if spread > 0 {
        return leave_lanes(ring, product, pitch, leaf.target, encoder);
    }
    for (rank, &plane) in leaf.target.iter().enumerate() {
        for vector in 0..vectors {
            ring.store(
                plane,
                vector * L::WORDS,
                ring.scaled(ring.load(product, vector * pitch + rank * L::WORDS), encoder),
            );
        }
    }
}

/// Coefficient i of the target sums the products whose places add up to `top - i`. The second factor comes with
/// room for its margins.
#[inline(always)]
fn multiply<L: Lanes>(ring: L, target: WordsMut, first: WordsMut, padded: WordsMut, top: usize) {
    let count = first.len() / L::WORDS;
    unrolled!(place < MARGIN => {
        ring.store(padded, place * L::WORDS, ring.splat(0));
        ring.store(padded, (MARGIN + count + place) * L::WORDS, ring.splat(0));
    });
    for index in (0..target.len() / L::WORDS).step_by(BLOCK) {
        // The block's first coefficient pairs place `end - 1` with place 0. The others each begin one earlier.
        let end = (top + 1).saturating_sub(index);
        let (low, high) = (end.saturating_sub(count + MARGIN).min(count), end.min(count));
        let target = target.slice(index * L::WORDS, BLOCK * L::WORDS);
        if low == high {
            unrolled!(place < BLOCK => ring.store(target, place * L::WORDS, ring.splat(0)));
            continue;
        }
        let sums: [L::Vector; BLOCK] = ring.dots(
            high - low,
            #[inline(always)]
            |term| ring.load(first, (low + term) * L::WORDS),
            #[inline(always)]
            |term, place| {
                ring.load(
                    padded.slice((end - 1 - low - term) * L::WORDS, BLOCK * L::WORDS),
                    (MARGIN - place) * L::WORDS,
                )
            },
        );
        unrolled!(place < BLOCK => ring.store(target, place * L::WORDS, sums[place]));
    }
}

/// Loads the planes and takes the steps of the lanes' bits, two vectors at a time. The coefficients stream through
/// all the steps, each of which delays its lower halves by one.
#[inline(always)]
fn enter_lanes<L: Lanes>(ring: L, planes: &[Words], ranks: WordsMut, pitch: usize) {
    let spread = L::LANES.ilog2() as usize;
    for vector in (0..planes[0].len() / L::WORDS).step_by(2) {
        let mut delayed = [ring.splat(0); 4];
        for rank in 0..planes.len() + spread {
            let mut pair = [ring.splat(0); 2];
            if rank < planes.len() {
                let plane = planes[planes.len() - 1 - rank].slice(vector * L::WORDS, 2 * L::WORDS);
                pair = [ring.load(plane, 0), ring.load(plane, L::WORDS)];
                ring.reduce(&mut pair);
            }
            let (mut low, mut high) = ring.retreat(spread, pair[0], pair[1]);
            for (depth, delayed) in delayed[..spread].iter_mut().enumerate().rev() {
                let earlier = std::mem::replace(delayed, low);
                (low, high) = ring.retreat(depth, earlier, ring.add(high, earlier));
            }
            ring.store(ranks, vector * pitch + rank * L::WORDS, low);
            ring.store(ranks, (vector + 1) * pitch + rank * L::WORDS, high);
        }
    }
}

/// Undoes the steps of the lanes' bits, from the highest coefficient down, and stores the planes.
#[inline(always)]
fn leave_lanes<L: Lanes>(ring: L, ranks: WordsMut, pitch: usize, planes: &[WordsMut], encoder: L::Twiddle) {
    let spread = L::LANES.ilog2() as usize;
    for vector in (0..planes[0].len() / L::WORDS).step_by(2) {
        let mut delayed = [ring.splat(0); 4];
        for rank in (0..planes.len() + spread).rev() {
            let at = vector * pitch + rank * L::WORDS;
            let (mut low, mut high) = ring.advance(0, ring.load(ranks, at), ring.load(ranks, at + pitch));
            for (depth, delayed) in (1..).zip(&mut delayed[..spread]) {
                (low, high) = ring.advance(depth, low, std::mem::replace(delayed, ring.sub(high, low)));
            }
            if let Some(plane) = planes.get(rank) {
                let plane = plane.slice(vector * L::WORDS, 2 * L::WORDS);
                ring.store(plane, 0, ring.scaled(low, encoder));
                ring.store(plane, L::WORDS, ring.scaled(high, encoder));
            }
        }
    }
}

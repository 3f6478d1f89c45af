//! The bottom of a ranked product: a few dozen vectors, in the first-level cache.
//!
//! It is the recursion of [`crate::cpu::ranked`], in place. Each vector has its coefficients side by side, those
//! of the sources from the highest down, so that shifting a polynomial moves nothing.

use crate::cpu::lanes::Lanes;
use crate::cpu::words::Words;

#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    /// The planes of each source and of the target.
    pub sources: [&'a [Words<'a>]; 2],
    pub target: &'a [Words<'a>],
    /// Whether a vector's lanes are the lowest bits of the index. If not, they are separate rows.
    pub lanes_are_bits: bool,
    pub scratch: Words<'a>,
    /// 1, encoded twice.
    pub encoder: u128,
}

#[inline(always)]
pub fn ranked_leaf<L: Lanes>(ring: L, leaf: Leaf) {
    let vectors = leaf.target[0].len() / L::WORDS;
    let bits = vectors.ilog2() as usize;
    // Lanes differ in popcount, and all carry as many coefficients as the neediest.
    let spread = if leaf.lanes_are_bits { L::LANES.ilog2() as usize } else { 0 };
    let (inputs, outputs) = (leaf.sources[0].len() + spread, leaf.target.len() + spread);
    // An odd pitch keeps the vectors' first coefficients in different cache sets.
    let pitch = ((inputs.max(outputs) + bits) | 1) * L::WORDS;
    let mut scratch = leaf.scratch;
    let [first, second, product] = [0; 3].map(|_| scratch.take(vectors * pitch));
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
                for ranks in [first, second] {
                    let low = ranks.slice(vector * pitch, count * L::WORDS);
                    let high = ranks.slice((vector + (1 << level)) * pitch + L::WORDS, count * L::WORDS);
                    let last = (count - 1) * L::WORDS;
                    for at in (0..last).step_by(L::WORDS) {
                        ring.store(high, at, ring.add(ring.load(high, at), ring.load(low, at)));
                    }
                    ring.store(high, last, ring.load(low, last));
                }
            }
        }

        let wanted = outputs + bits - point.count_ones() as usize;
        let factors = [first, second].map(|ranks| ranks.slice(point * pitch, count * L::WORDS));
        multiply(ring, product.slice(point * pitch, wanted * L::WORDS), factors, count - 1 + spread);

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

    let encoder = ring.splat(leaf.encoder);
    if spread > 0 {
        return leave_lanes(ring, product, pitch, leaf.target, encoder);
    }
    for (rank, &plane) in leaf.target.iter().enumerate() {
        for vector in 0..vectors {
            ring.store(
                plane,
                vector * L::WORDS,
                ring.mul(ring.load(product, vector * pitch + rank * L::WORDS), encoder),
            );
        }
    }
}

/// Coefficient i of the target sums the products whose places add up to `top - i`.
#[inline(always)]
fn multiply<L: Lanes>(ring: L, target: Words, [first, second]: [Words; 2], top: usize) {
    let last = first.len() / L::WORDS - 1;
    for index in 0..target.len() / L::WORDS {
        let mut coefficient = ring.splat(0);
        if index <= top && top - index <= 2 * last {
            let places = top - index;
            let (low, high) = (places.saturating_sub(last), places.min(last));
            let [first, second] =
                [first, second].map(|it| it.slice(low * L::WORDS, (high - low + 1) * L::WORDS));
            coefficient = ring.dot(
                high - low + 1,
                #[inline(always)]
                |i| (ring.load(first, i * L::WORDS), ring.load(second, (high - low - i) * L::WORDS)),
            );
        }
        ring.store(target, index * L::WORDS, coefficient);
    }
}

/// Loads the planes and takes the steps of the lanes' bits, two vectors at a time. The coefficients stream through
/// all the steps, each of which delays its lower halves by one.
#[inline(always)]
fn enter_lanes<L: Lanes>(ring: L, planes: &[Words], ranks: Words, pitch: usize) {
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
            let (mut low, mut high) = ring.unzip(pair[0], pair[1]);
            for delayed in &mut delayed[..spread] {
                let earlier = std::mem::replace(delayed, low);
                (low, high) = ring.unzip(earlier, ring.add(high, earlier));
            }
            ring.store(ranks, vector * pitch + rank * L::WORDS, low);
            ring.store(ranks, (vector + 1) * pitch + rank * L::WORDS, high);
        }
    }
}

/// Undoes the steps of the lanes' bits, from the highest coefficient down, and stores the planes.
#[inline(always)]
fn leave_lanes<L: Lanes>(ring: L, ranks: Words, pitch: usize, planes: &[Words], encoder: L::Vector) {
    let spread = L::LANES.ilog2() as usize;
    for vector in (0..planes[0].len() / L::WORDS).step_by(2) {
        let mut delayed = [ring.splat(0); 4];
        for rank in (0..planes.len() + spread).rev() {
            let at = vector * pitch + rank * L::WORDS;
            let (mut low, mut high) = ring.zip(ring.load(ranks, at), ring.load(ranks, at + pitch));
            for delayed in &mut delayed[..spread] {
                (low, high) = ring.zip(low, std::mem::replace(delayed, ring.sub(high, low)));
            }
            if let Some(plane) = planes.get(rank) {
                let plane = plane.slice(vector * L::WORDS, 2 * L::WORDS);
                ring.store(plane, 0, ring.mul(low, encoder));
                ring.store(plane, L::WORDS, ring.mul(high, encoder));
            }
        }
    }
}

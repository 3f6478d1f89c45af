//! Work on runs of entries, each on its own. A run may have any length.

use crate::algebra::Ring;
use crate::cpu::lanes::Lanes;
use crate::cpu::words::Words;
use crate::plan::program::Mode;

/// A constant factor of [`map`], encoded for its mode. `None` is the factor 1, which needs no product.
#[derive(Clone, Copy)]
pub struct Scale(Option<u128>);

impl Scale {
    pub const ONE: Self = Self(None);

    pub fn new(ring: &Ring, mode: Mode, factor: u128) -> Self {
        match mode {
            Mode::Multiply => Self(Some(ring.encode(ring.encode(factor)))),
            _ => Self((factor != 1).then(|| ring.encode(factor))),
        }
    }
}

#[inline(always)]
pub fn map<L: Lanes>(ring: L, target: Words, source: Words, mode: Mode, Scale(scale): Scale) {
    let source = source.slice(0, target.len());
    let factor = ring.splat(scale.unwrap_or(0));
    for at in (0..target.len()).step_by(L::WORDS) {
        let mut vector = ring.load_rest(source, at);
        if mode == Mode::Multiply {
            vector = ring.mul(vector, ring.load_rest(target, at));
        }
        vector = if scale.is_some() { ring.mul(vector, factor) } else { ring.reduced(vector) };
        if mode == Mode::Add {
            vector = ring.add(vector, ring.load_rest(target, at));
        }
        ring.store_rest(target, at, vector);
    }
}

/// `factor * x^exponent` for a positive exponent. `encoder` is 1, encoded twice.
#[inline(always)]
pub fn power<L: Lanes>(ring: L, words: Words, exponent: u64, encoder: u128, factor: u128) {
    // Each product waits for the one before, so a whole chunk takes each step together.
    const CHUNK: usize = 32;
    let mut bases = [ring.splat(0); CHUNK];
    for first in (0..words.len()).step_by(CHUNK * L::WORDS) {
        let bases = &mut bases[..(words.len() - first).div_ceil(L::WORDS).min(CHUNK)];
        let mut powers = [ring.splat(0); CHUNK];
        for (index, (base, power)) in bases.iter_mut().zip(&mut powers).enumerate() {
            *base = ring.mul(ring.load_rest(words, first + index * L::WORDS), ring.splat(encoder));
            *power = *base;
        }
        let powers = &mut powers[..bases.len()];
        for bit in (0..exponent.ilog2()).rev() {
            for power in powers.iter_mut() {
                *power = ring.mul(*power, *power);
            }
            if exponent >> bit & 1 == 1 {
                for (power, base) in powers.iter_mut().zip(bases.iter()) {
                    *power = ring.mul(*power, *base);
                }
            }
        }
        for (index, power) in powers.iter().enumerate() {
            ring.store_rest(words, first + index * L::WORDS, ring.mul(*power, ring.splat(factor)));
        }
    }
}

/// The sum of some runs of any words, less the sum of others. The target may be one of them.
#[inline(always)]
pub fn sum<L: Lanes>(ring: L, target: Words, plus: &[Words], minus: &[Words]) {
    const GROUP: usize = 4;
    let whole = target.len() / (GROUP * L::WORDS) * (GROUP * L::WORDS);
    for at in (0..whole).step_by(GROUP * L::WORDS) {
        let mut sums = [ring.splat(0); GROUP];
        for (index, run) in plus.iter().chain(minus).enumerate() {
            let run = run.slice(at, GROUP * L::WORDS);
            let mut terms = sums;
            for (place, term) in terms.iter_mut().enumerate() {
                *term = ring.load(run, place * L::WORDS);
            }
            ring.reduce(&mut terms);
            if index >= plus.len() {
                for (sum, term) in sums.iter_mut().zip(terms) {
                    *sum = ring.sub(*sum, term);
                }
            } else if index > 0 {
                for (sum, term) in sums.iter_mut().zip(terms) {
                    *sum = ring.add(*sum, term);
                }
            } else {
                sums = terms;
            }
        }
        let target = target.slice(at, GROUP * L::WORDS);
        for (place, &sum) in sums.iter().enumerate() {
            ring.store(target, place * L::WORDS, sum);
        }
    }
    for at in (whole..target.len()).step_by(L::WORDS) {
        let mut sum = ring.splat(0);
        for (index, run) in plus.iter().chain(minus).enumerate() {
            let term = ring.reduced(ring.load_rest(run.slice(0, target.len()), at));
            sum = if index < plus.len() { ring.add(sum, term) } else { ring.sub(sum, term) };
        }
        ring.store_rest(target, at, sum);
    }
}

/// The product of polynomials modulo `x^P + 1`, with a run for each of the P coefficients.
#[inline(always)]
pub fn multiply_planes<L: Lanes>(
    ring: L,
    target: &[Words],
    first: &[Words],
    second: &[Words],
    encoder: u128,
) {
    let planes = target.len();
    // The second factor from x^-P up, so that every coefficient of the product is one dot product.
    let (mut ours, mut theirs) = (vec![ring.splat(0); planes], vec![ring.splat(0); 2 * planes]);
    for at in (0..target[0].len()).step_by(L::WORDS) {
        for plane in 0..planes {
            ours[plane] = ring.mul(ring.load_rest(first[plane], at), ring.splat(encoder));
            theirs[planes + plane] = ring.load_rest(second[plane], at);
            theirs[plane] = ring.sub(ring.splat(0), theirs[planes + plane]);
        }
        for (plane, &run) in target.iter().enumerate() {
            let window = &theirs[plane + 1..][..planes];
            ring.store_rest(
                run,
                at,
                ring.dot(
                    planes,
                    #[inline(always)]
                    |i| (ours[i], window[planes - 1 - i]),
                ),
            );
        }
    }
}

//! The one-word ring in SIMD lanes.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{Factor, Isa, Lanes, reduced_ntt, shuffles_of_isa, unrolled};
use crate::algebra::{LAZY_MODULUS, Ring};
use crate::cpu::words::{Words, WordsMut};

/// Arithmetic modulo M. Without `FULL`, M is at most 2^30, so that four residues add up within a word.
#[derive(Clone, Copy)]
pub struct Narrow<S, const FULL: bool> {
    isa: S,
    /// 0 stands for 2^32.
    modulus: u32,
    odd: u32,
    odd_inverse: u32,
    mask: u32,
    /// `(2^32 - 1) / M`, unless `FULL`.
    reciprocal: u32,
    /// 2^64 modulo M, when `FULL`.
    carry: u32,
}

impl<S: Isa, const FULL: bool> Narrow<S, FULL> {
    pub fn new(isa: S, ring: &Ring) -> Self {
        debug_assert_eq!(FULL, ring.modulus > LAZY_MODULUS);
        let carry = if FULL { (u64::MAX % ring.modulus as u64 + 1) % ring.modulus as u64 } else { 0 };
        let [modulus, odd, odd_inverse, mask] =
            [ring.modulus, ring.odd, ring.odd_inverse, ring.mask].map(|constant| constant as u32);
        let reciprocal = if FULL { 0 } else { u32::MAX / modulus };
        Self { isa, modulus, odd, odd_inverse, mask, reciprocal, carry: carry as u32 }
    }

    #[inline(always)]
    fn all(self, word: u32) -> S::u32s {
        S::u32s::splat(self.isa, word)
    }

    /// Subtracts the amount from the lanes that are no smaller. The others would wrap to more than they are.
    #[inline(always)]
    fn lower(self, x: S::u32s, amount: u32) -> S::u32s {
        x.min(x - amount)
    }

    /// The multiples of `odd` whose low halves are the products'.
    #[inline(always)]
    fn multiples(self, products: (S::u64s, S::u64s)) -> (S::u64s, S::u64s) {
        self.isa.multiples(products, self.all(self.odd), self.all(self.odd_inverse))
    }

    /// Montgomery's step before its correction, for sums of products whose high halves are reduced if `FULL`.
    /// Otherwise the result is above `-M`, and below the high half's own bound.
    #[inline(always)]
    fn montgomery(self, products: (S::u64s, S::u64s)) -> S::u32s {
        let multiples = self.multiples(products);
        self.isa.high_halves(products.0 - multiples.0, products.1 - multiples.1)
    }

    #[inline(always)]
    fn montgomery_full(self, high: S::u32s, products: (S::u64s, S::u64s)) -> S::u32s {
        let multiples = self.multiples(products);
        self.sub(high, self.isa.high_halves(multiples.0, multiples.1))
    }

    /// For an even M, makes a residue agree with the product modulo the power of two as well.
    #[inline(always)]
    fn mend(self, residue: S::u32s, (even, odd): (S::u64s, S::u64s)) -> S::u32s {
        if self.mask == 0 {
            return residue;
        }
        let gap = self.isa.low_halves(even, odd) - residue;
        self.add(residue, ((gap * self.odd_inverse) & self.mask) * self.odd)
    }

    /// Barrett's reduction of any words. The quotient is at most 1 too small; when `FULL` it is at most 3.
    #[inline(always)]
    fn reduce_any(self, x: S::u32s) -> S::u32s {
        if FULL {
            return self.lower(self.lower(x, self.modulus.checked_mul(2).unwrap_or(0)), self.modulus);
        }
        self.lower(x - self.high(x, self.all(self.reciprocal)) * self.modulus, self.modulus)
    }

    /// The high halves of the products by a factor that is the same in every lane.
    #[inline(always)]
    fn high(self, x: S::u32s, factor: S::u32s) -> S::u32s {
        let products = self.isa.products_by(x, factor);
        self.isa.high_halves(products.0, products.1)
    }

    #[inline(always)]
    fn accumulate<const N: usize>(
        self,
        sums: &mut [Sum<S>; N],
        terms: Range<usize>,
        shared: &impl Fn(usize) -> S::u32s,
        own: &impl Fn(usize, usize) -> S::u32s,
    ) {
        for term in terms {
            let x = shared(term);
            unrolled!(index < N => {
                let ((even, odd), sum) = (self.isa.products(x, own(term, index)), &mut sums[index]);
                sum.products = (sum.products.0 + even, sum.products.1 + odd);
                if FULL {
                    sum.tops += self.isa.high_halves(even, odd) >> 8;
                }
            });
        }
    }

    /// Brings the high halves of a sum from below 4M to below 2M.
    #[inline(always)]
    fn fold(self, sum: &mut Sum<S>) {
        let twice: S::u32s = S::u64s::splat(self.isa, u64::from(self.modulus) << 33).bitcast();
        let (even, odd): (S::u32s, S::u32s) = (sum.products.0.bitcast(), sum.products.1.bitcast());
        sum.products = (even.min(even - twice).bitcast(), odd.min(odd - twice).bitcast());
    }

    /// The residue of a sum whose high halves are below 3M, or when `FULL` of any sum.
    #[inline(always)]
    fn finish(self, Sum { products, tops }: Sum<S>) -> S::u32s {
        if !FULL {
            return self.mend(self.settle(self.montgomery(products) + self.modulus), products);
        }
        let high = self.isa.high_halves(products.0, products.1);
        let wraps = (tops - (high >> 8) + (1 << 23)) >> 24;
        let residue = self.mend(self.montgomery_full(self.reduce_any(high), products), products);
        self.add(residue, self.mul(wraps, self.all(self.carry)))
    }
}

/// A sum of products, in the two vectors that [`Isa::products`] gives.
#[derive(Clone, Copy)]
struct Sum<S: Isa> {
    products: (S::u64s, S::u64s),
    /// When `FULL` the sums wrap. This is the true sum over 2^40, less at most one for each term, which tells how
    /// often they did.
    tops: S::u32s,
}

/// The most terms for which `tops` fits a word.
const FULL_TERMS: usize = 128;

impl<S: Isa, const FULL: bool> Lanes for Narrow<S, FULL> {
    type Vector = S::u32s;
    /// Shoup's pair w and `w 2^32 / M`, or only the encoded residue when `FULL`.
    type Twiddle = (S::u32s, S::u32s);
    const LANES: usize = S::u32s::LEN;
    const WIDTH: usize = 1;
    const HAS_NTT: bool = true;
    const SUMS_LAZILY: bool = !FULL;

    #[inline(always)]
    fn enable(self, kernel: impl FnOnce()) {
        self.isa.vectorize(kernel);
    }

    #[inline(always)]
    fn load<A>(self, words: Words<A>, at: usize) -> S::u32s {
        self.isa.load_words(words, at)
    }

    #[inline(always)]
    fn store(self, words: WordsMut, at: usize, vector: S::u32s) {
        self.isa.store_words(words, at, vector);
    }

    #[inline(always)]
    fn splat(self, entry: u128) -> S::u32s {
        self.all(entry as u32)
    }

    #[inline(always)]
    fn repeat(self, table: &[u32], at: usize, period: usize) -> S::u32s {
        self.isa.repeat(&table[at..][..period])
    }

    #[inline(always)]
    fn add(self, x: S::u32s, y: S::u32s) -> S::u32s {
        if FULL { self.sub(x, self.all(self.modulus) - y) } else { self.lower(x + y, self.modulus) }
    }

    #[inline(always)]
    fn sub(self, x: S::u32s, y: S::u32s) -> S::u32s {
        let difference = x - y;
        let raised = difference + self.modulus;
        if FULL { x.simd_lt(y).select(raised, difference) } else { difference.min(raised) }
    }

    #[inline(always)]
    fn mul(self, x: S::u32s, y: S::u32s) -> S::u32s {
        let products = self.isa.products(x, y);
        if FULL {
            let high = self.isa.high_halves(products.0, products.1);
            return self.mend(self.montgomery_full(high, products), products);
        }
        let residue = self.montgomery(products);
        self.mend(residue.min(residue + self.modulus), products)
    }

    #[inline(always)]
    fn dots<const N: usize>(
        self,
        count: usize,
        shared: impl Fn(usize) -> S::u32s,
        own: impl Fn(usize, usize) -> S::u32s,
    ) -> [S::u32s; N] {
        let zero = S::u64s::splat(self.isa, 0);
        let empty = Sum { products: (zero, zero), tops: self.all(0) };
        let (mut sums, mut results) = ([empty; N], [self.all(0); N]);
        // Four products raise a high half by less than M.
        let (mut from, mut to) = (0, count.min(if FULL { FULL_TERMS } else { 12 }));
        loop {
            self.accumulate(&mut sums, from..to, &shared, &own);
            if FULL {
                unrolled!(index < N => results[index] = self.add(results[index], self.finish(sums[index])));
                sums = [empty; N];
            } else if count > 12 {
                unrolled!(index < N => self.fold(&mut sums[index]));
            }
            if to == count {
                break;
            }
            (from, to) = (to, count.min(to + if FULL { FULL_TERMS } else { 8 }));
        }
        if !FULL {
            unrolled!(index < N => results[index] = self.finish(sums[index]));
        }
        results
    }

    #[inline(always)]
    fn reduce<const N: usize>(self, vectors: &mut [S::u32s; N]) {
        let mut largest = vectors[0];
        unrolled!(index < N => largest = largest.max(vectors[index]));
        if largest.simd_gt(self.all(self.modulus.wrapping_sub(1))).any_true() {
            // A loop is compiled once. It runs on a copy, so that the vectors themselves can stay in registers.
            let mut copy = *vectors;
            for vector in &mut copy {
                *vector = self.reduce_any(*vector);
            }
            *vectors = copy;
        }
    }

    #[inline(always)]
    fn known_odd(self) -> Self {
        Self { mask: 0, ..self }
    }

    #[inline(always)]
    fn is_odd(self) -> bool {
        self.mask == 0
    }

    #[inline(always)]
    fn factor(self, Factor { plain, encoded, quotient }: Factor) -> Self::Twiddle {
        if FULL {
            return (self.all(encoded as u32), self.all(0));
        }
        (self.all(plain as u32), self.all(quotient))
    }

    #[inline(always)]
    fn scaled(self, x: S::u32s, factor: Self::Twiddle) -> S::u32s {
        if FULL { self.mul(x, factor.0) } else { self.lower(self.turn(x, factor), self.modulus) }
    }

    #[inline(always)]
    fn twiddle(self, table: &[u32], index: usize) -> Self::Twiddle {
        let word = table[index];
        if FULL {
            return (self.all(word), self.all(0));
        }
        // w 2^32 = quotient M + word, which gives the quotient modulo 2^32, and then w.
        let quotient = word.wrapping_mul(self.odd_inverse).wrapping_neg();
        let plain = (u64::from(quotient) * u64::from(self.modulus) + u64::from(word)) >> 32;
        (self.all(plain as u32), self.all(quotient))
    }

    #[inline(always)]
    fn turn(self, x: S::u32s, (factor, quotient): Self::Twiddle) -> S::u32s {
        if FULL {
            return self.known_odd().mul(x, factor);
        }
        // Below 2M, for any x.
        x * factor - self.high(x, quotient) * self.modulus
    }

    #[inline(always)]
    fn turn_lanes(self, x: S::u32s, twiddles: S::u32s) -> S::u32s {
        if FULL {
            self.known_odd().mul(x, twiddles)
        } else {
            self.montgomery(self.isa.products(x, twiddles)) + self.modulus
        }
    }

    /// Harvey's butterflies: entries stay below 4M forward, and below 2M backward.
    #[inline(always)]
    fn ntt<const BACKWARD: bool>(
        self,
        x: S::u32s,
        y: S::u32s,
        turn: impl Fn(S::u32s) -> S::u32s,
    ) -> (S::u32s, S::u32s) {
        if FULL {
            return reduced_ntt::<Self, BACKWARD>(self, x, y, turn);
        }
        let twice = 2 * self.modulus;
        if BACKWARD {
            return (self.lower(x + y, twice), turn(x - y + twice));
        }
        let (x, turned) = (self.lower(x, twice), turn(y));
        (x + turned, x - turned + twice)
    }

    #[inline(always)]
    fn settle(self, x: S::u32s) -> S::u32s {
        if FULL { x } else { self.lower(self.lower(x, 2 * self.modulus), self.modulus) }
    }

    #[inline(always)]
    fn by_depth(self, table: &[u32], at: usize, depth: usize) -> S::u32s {
        self.isa.by_depth(1, &table[at..][..1 << depth])
    }

    shuffles_of_isa!(zip(), unzip(), advance(depth), retreat(depth), transposing(round));
}

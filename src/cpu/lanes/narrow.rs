//! The one-word ring in SIMD lanes.

use fearless_simd::prelude::*;

use super::{Isa, Lanes};
use crate::algebra::Ring;
use crate::cpu::words::Words;

/// Arithmetic modulo M. Without `FULL`, M is at most 2^30, so that four residues add up within a word.
#[derive(Clone, Copy)]
pub struct Narrow<S, const FULL: bool> {
    isa: S,
    /// 0 stands for 2^32.
    modulus: u32,
    odd: u32,
    odd_inverse: u32,
    mask: u32,
    one: u32,
    /// 2^64 modulo M, when `FULL`.
    carry: u32,
}

impl<S: Isa, const FULL: bool> Narrow<S, FULL> {
    pub fn new(isa: S, ring: &Ring) -> Self {
        debug_assert_eq!(FULL, ring.modulus > 1 << 30);
        let carry = if FULL { (u64::MAX % ring.modulus as u64 + 1) % ring.modulus as u64 } else { 0 };
        let [modulus, odd, odd_inverse, mask, one] =
            [ring.modulus, ring.odd, ring.odd_inverse, ring.mask, ring.one].map(|constant| constant as u32);
        Self { isa, modulus, odd, odd_inverse, mask, one, carry: carry as u32 }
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

    /// The products of the even lanes and of the odd lanes.
    #[inline(always)]
    fn products(self, x: S::u32s, y: S::u32s) -> (S::u64s, S::u64s) {
        (self.isa.mul_even(x, y), self.isa.mul_even(self.isa.odd_lanes(x), self.isa.odd_lanes(y)))
    }

    /// The multiple of `odd` whose low half is the product's.
    #[inline(always)]
    fn multiple(self, product: S::u64s) -> S::u64s {
        let quotient = self.isa.mul_even(product.bitcast(), self.all(self.odd_inverse));
        self.isa.mul_even(quotient.bitcast(), self.all(self.odd))
    }

    /// Montgomery's step before its correction, for sums of products whose high halves are reduced if `FULL`.
    /// Otherwise the result is above `-M`, and below the high half's own bound.
    #[inline(always)]
    fn montgomery(self, (even, odd): (S::u64s, S::u64s)) -> S::u32s {
        self.isa.high_halves(even - self.multiple(even), odd - self.multiple(odd))
    }

    #[inline(always)]
    fn montgomery_full(self, high: S::u32s, (even, odd): (S::u64s, S::u64s)) -> S::u32s {
        self.sub(high, self.isa.high_halves(self.multiple(even), self.multiple(odd)))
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

    /// The most products that one sum takes.
    const TERMS: usize = if FULL { 128 } else { 12 };

    #[inline(always)]
    fn short_dot(self, from: usize, to: usize, pair: &impl Fn(usize) -> (S::u32s, S::u32s)) -> S::u32s {
        let (mut even, mut odd) = (S::u64s::splat(self.isa, 0), S::u64s::splat(self.isa, 0));
        let mut tops = self.all(0);
        for index in from..to {
            let (x, y) = pair(index);
            let products = self.products(x, y);
            (even, odd) = (even + products.0, odd + products.1);
            if FULL {
                tops += self.isa.high_halves(products.0, products.1) >> 8;
            }
        }
        if !FULL {
            // Twelve products have a high half below 3M, so this sum is below 4M.
            let residue = self.montgomery((even, odd)) + self.modulus;
            return self.mend(self.lower(self.lower(residue, 2 * self.modulus), self.modulus), (even, odd));
        }
        // The 64-bit sums wrapped. `tops` is the true sum over 2^40, less at most 129, which tells how often.
        let high = self.isa.high_halves(even, odd);
        let wraps = (tops - (high >> 8) + (1 << 23)) >> 24;
        // M > 2^30, so a word is below 4M.
        let high = self.lower(self.lower(high, self.modulus.checked_mul(2).unwrap_or(0)), self.modulus);
        let residue = self.mend(self.montgomery_full(high, (even, odd)), (even, odd));
        self.add(residue, self.mul(wraps, self.all(self.carry)))
    }
}

impl<S: Isa, const FULL: bool> Lanes for Narrow<S, FULL> {
    type Vector = S::u32s;
    /// Shoup's pair w and `w 2^32 / M`, or only the encoded residue when `FULL`.
    type Twiddle = (S::u32s, S::u32s);
    const LANES: usize = S::u32s::LEN;
    const WIDTH: usize = 1;

    #[inline(always)]
    fn enable(self, kernel: impl FnOnce()) {
        self.isa.vectorize(kernel);
    }

    #[inline(always)]
    fn load(self, words: Words, at: usize) -> S::u32s {
        S::u32s::from_slice(self.isa, bytemuck::cast_slice(&[words.read::<S::Packed>(at)]))
    }

    #[inline(always)]
    fn store(self, words: Words, at: usize, vector: S::u32s) {
        words.write(at, bytemuck::pod_read_unaligned::<S::Packed>(bytemuck::cast_slice(vector.as_slice())));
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
        let products = self.products(x, y);
        if FULL {
            let high = self.isa.high_halves(products.0, products.1);
            return self.mend(self.montgomery_full(high, products), products);
        }
        let residue = self.montgomery(products);
        self.mend(residue.min(residue + self.modulus), products)
    }

    #[inline(always)]
    fn dot(self, count: usize, pair: impl Fn(usize) -> (S::u32s, S::u32s)) -> S::u32s {
        let mut sum = self.short_dot(0, count.min(Self::TERMS), &pair);
        let mut done = Self::TERMS;
        while done < count {
            sum = self.add(sum, self.short_dot(done, count.min(done + Self::TERMS), &pair));
            done += Self::TERMS;
        }
        sum
    }

    #[inline(always)]
    fn reduce<const N: usize>(self, vectors: &mut [S::u32s; N]) {
        let mut largest = vectors[0];
        for vector in &vectors[1..] {
            largest = largest.max(*vector);
        }
        if largest.simd_gt(self.all(self.modulus.wrapping_sub(1))).any_true() {
            for vector in vectors {
                *vector = self.mul(*vector, self.all(self.one));
            }
        }
    }

    #[inline(always)]
    fn twiddle(self, word: u32) -> Self::Twiddle {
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
            return Self { mask: 0, ..self }.mul(x, factor);
        }
        let (even, odd) =
            (self.isa.mul_even(x, quotient), self.isa.mul_even(self.isa.odd_lanes(x), quotient));
        self.lower(x * factor - self.isa.high_halves(even, odd) * self.modulus, self.modulus)
    }

    #[inline(always)]
    fn zip(self, x: S::u32s, y: S::u32s) -> (S::u32s, S::u32s) {
        x.interleave(y)
    }

    #[inline(always)]
    fn unzip(self, x: S::u32s, y: S::u32s) -> (S::u32s, S::u32s) {
        x.deinterleave(y)
    }
}

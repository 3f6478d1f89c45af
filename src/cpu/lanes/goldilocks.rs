//! The prime 2^64 - 2^32 + 1 in SIMD lanes. Its form makes Montgomery's step a few shifts and sums.

use fearless_simd::prelude::*;

use super::{Factor, Isa, Lanes, shuffles_of_isa, unrolled};
use crate::cpu::words::{Words, WordsMut};

pub const GOLDILOCKS: u64 = 0xffff_ffff_0000_0001;

const LOW: u64 = u32::MAX as u64;

#[derive(Clone, Copy)]
pub struct Goldilocks<S> {
    pub isa: S,
}

impl<S: Isa> Goldilocks<S> {
    /// For x below the modulus, and y no larger.
    #[inline(always)]
    fn difference(self, x: S::u64s, y: S::u64s) -> S::u64s {
        // To add the modulus is to subtract `LOW`.
        x - y - self.isa.low_half_if_less(x, y)
    }
}

impl<S: Isa> Lanes for Goldilocks<S> {
    type Vector = S::u32s;
    type Twiddle = S::u32s;
    const LANES: usize = S::u64s::LEN;
    const WIDTH: usize = 2;
    const HAS_NTT: bool = true;
    const HAS_MATRIX_STAGES: bool = false;
    const HAS_PLANES: bool = false;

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
        S::u64s::splat(self.isa, entry as u64).bitcast()
    }

    #[inline(always)]
    fn repeat(self, table: &[u32], at: usize, period: usize) -> S::u32s {
        self.isa.repeat(&table[2 * at..][..2 * period])
    }

    #[inline(always)]
    fn by_depth(self, table: &[u32], at: usize, depth: usize) -> S::u32s {
        self.isa.by_depth(2, &table[2 * at..][..2 << depth])
    }

    #[inline(always)]
    fn add(self, x: S::u32s, y: S::u32s) -> S::u32s {
        self.difference(x.bitcast(), S::u64s::splat(self.isa, GOLDILOCKS) - y.bitcast::<S::u64s>()).bitcast()
    }

    #[inline(always)]
    fn sub(self, x: S::u32s, y: S::u32s) -> S::u32s {
        self.difference(x.bitcast(), y.bitcast()).bitcast()
    }

    /// With t = 2^32, t^2 = t - 1. So the product `high t^2 + second t + first`, over t^2, is
    /// `high + second - (first + second) t`.
    #[inline(always)]
    fn mul(self, x: S::u32s, y: S::u32s) -> S::u32s {
        let (high, low) = self.isa.mul_halves(x, y);
        let (first, second) = (low & LOW, low >> 32);
        let carry = (first + second) >> 32;
        let carried = second + carry;
        self.difference(high, ((first + carried) << 32) - carried).bitcast()
    }

    #[inline(always)]
    fn reduce<const N: usize>(self, vectors: &mut [S::u32s; N]) {
        let modulus = S::u64s::splat(self.isa, GOLDILOCKS);
        unrolled!(index < N => vectors[index] = self.difference(vectors[index].bitcast(), modulus).bitcast());
    }

    #[inline(always)]
    fn known_odd(self) -> Self {
        self
    }

    #[inline(always)]
    fn is_odd(self) -> bool {
        true
    }

    #[inline(always)]
    fn factor(self, constant: Factor) -> S::u32s {
        self.splat(constant.encoded)
    }

    #[inline(always)]
    fn scaled(self, x: S::u32s, factor: S::u32s) -> S::u32s {
        self.mul(x, factor)
    }

    #[inline(always)]
    fn twiddle(self, table: &[u32], index: usize) -> S::u32s {
        self.repeat(table, index, 1)
    }

    #[inline(always)]
    fn turn(self, x: S::u32s, twiddle: S::u32s) -> S::u32s {
        self.mul(x, twiddle)
    }

    shuffles_of_isa!(zip(), unzip(), advance(depth), retreat(depth), transposing(round));
}

//! A power of two past 2^64, in SIMD lanes of four words. An `xor` convolution needs it from a modulus of about 2^45.
//!
//! All arithmetic wraps at 2^128, and only a store drops the bits that the modulus lacks.

use fearless_simd::prelude::*;

use super::{Factor, Isa, Lanes};
use crate::algebra::Ring;
use crate::cpu::words::{Words, WordsMut};

/// The shuffles of entries that fill 128 bits, which portable SIMD lacks.
pub trait LongShuffles: Isa {
    /// Each entry's low half becomes its high half, and its low half becomes 0.
    fn raise_low_halves(self, x: Self::u64s) -> Self::u64s;
    /// As [`Lanes::zip`].
    fn zip_long(self, x: Self::u32s, y: Self::u32s) -> (Self::u32s, Self::u32s);
    fn unzip_long(self, x: Self::u32s, y: Self::u32s) -> (Self::u32s, Self::u32s);
}

#[derive(Clone, Copy)]
pub struct LongWords<S> {
    isa: S,
    mask: u128,
}

impl<S: LongShuffles> LongWords<S> {
    pub fn new(isa: S, ring: &Ring) -> Self {
        Self { isa, mask: ring.mask }
    }

    /// -1 in the high half of each entry whose low half is less in x than in y, and 0 elsewhere.
    #[inline(always)]
    fn borrows(self, x: S::u64s, y: S::u64s) -> S::u64s {
        let (all, none) = (S::u64s::splat(self.isa, u64::MAX), S::u64s::splat(self.isa, 0));
        self.isa.raise_low_halves(x.simd_lt(y).select(all, none))
    }
}

impl<S: LongShuffles> Lanes for LongWords<S> {
    type Vector = S::u32s;
    type Twiddle = S::u32s;
    const LANES: usize = S::u32s::LEN / 4;
    const WIDTH: usize = 4;
    const HAS_NTT: bool = false;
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
        self.isa.store_words(words, at, vector & self.splat(self.mask));
    }

    #[inline(always)]
    fn splat(self, entry: u128) -> S::u32s {
        self.isa.repeat(&bytemuck::cast::<_, [u32; 4]>(entry))
    }

    #[inline(always)]
    fn repeat(self, table: &[u32], at: usize, period: usize) -> S::u32s {
        self.isa.repeat(&table[4 * at..][..4 * period])
    }

    #[inline(always)]
    fn add(self, x: S::u32s, y: S::u32s) -> S::u32s {
        let sum = x.bitcast::<S::u64s>() + y.bitcast::<S::u64s>();
        (sum - self.borrows(sum, x.bitcast())).bitcast()
    }

    #[inline(always)]
    fn sub(self, x: S::u32s, y: S::u32s) -> S::u32s {
        let (x, y): (S::u64s, S::u64s) = (x.bitcast(), y.bitcast());
        (x - y + self.borrows(x, y)).bitcast()
    }

    /// With `x = x0 + 2^64 x1`, and y alike, the product is `x0 y0 + 2^64 (x0 y1 + x1 y0)`.
    #[inline(always)]
    fn mul(self, x: S::u32s, y: S::u32s) -> S::u32s {
        let (isa, wide_x, wide_y) = (self.isa, x.bitcast::<S::u64s>(), y.bitcast::<S::u64s>());
        let (high, low) = isa.mul_halves(x, y);
        let across = isa.raise_low_halves(wide_x) * wide_y + isa.raise_low_halves(wide_y) * wide_x;
        let low_halves: S::u64s = self.splat(u64::MAX.into()).bitcast();
        ((low & low_halves) + isa.raise_low_halves(high) + across).bitcast()
    }

    #[inline(always)]
    fn reduce<const N: usize>(self, _vectors: &mut [S::u32s; N]) {}

    #[inline(always)]
    fn known_odd(self) -> Self {
        self
    }

    #[inline(always)]
    fn is_odd(self) -> bool {
        false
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

    #[inline(always)]
    fn zip(self, x: S::u32s, y: S::u32s) -> (S::u32s, S::u32s) {
        self.isa.zip_long(x, y)
    }

    #[inline(always)]
    fn unzip(self, x: S::u32s, y: S::u32s) -> (S::u32s, S::u32s) {
        self.isa.unzip_long(x, y)
    }
}

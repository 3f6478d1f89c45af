//! The instruction sets, and the few operations that portable SIMD lacks or makes slow.

use bytemuck::Pod;
use fearless_simd::prelude::*;
use fearless_simd::u32x4;

use crate::cpu::words::{Words, WordsMut};

const LOW: u64 = u32::MAX as u64;

pub trait Isa: Simd {
    /// A vector as it lies in memory.
    type Packed: Pod;

    #[inline]
    fn load_words<A>(self, words: Words<A>, at: usize) -> Self::u32s {
        Self::u32s::from_slice(self, bytemuck::cast_slice(&[words.read::<Self::Packed>(at)]))
    }

    #[inline]
    fn store_words(self, words: WordsMut, at: usize, vector: Self::u32s) {
        words
            .write(at, bytemuck::pod_read_unaligned::<Self::Packed>(bytemuck::cast_slice(vector.as_slice())));
    }

    /// The 64-bit products of the even lanes.
    #[inline(always)]
    fn mul_even(self, x: Self::u32s, y: Self::u32s) -> Self::u64s {
        (x.bitcast::<Self::u64s>() & LOW) * (y.bitcast::<Self::u64s>() & LOW)
    }

    /// The high and the low halves of the 128-bit products of 64-bit lanes.
    #[inline(always)]
    fn mul_halves(self, x: Self::u32s, y: Self::u32s) -> (Self::u64s, Self::u64s) {
        let (x_high, y_high, lowest) = (self.odd_lanes(x), self.odd_lanes(y), self.mul_even(x, y));
        let across = self.mul_even(x_high, y) + (lowest >> 32);
        let middle = self.mul_even(x, y_high) + (across & LOW);
        (self.mul_even(x_high, y_high) + (across >> 32) + (middle >> 32), (middle << 32) | (lowest & LOW))
    }

    /// Moves the odd lanes to the even ones.
    #[inline(always)]
    fn odd_lanes(self, x: Self::u32s) -> Self::u32s {
        (x.bitcast::<Self::u64s>() >> 32).bitcast()
    }

    /// The 64-bit products of all lanes, in two vectors. Here those are the even lanes' and the odd lanes', but a set may
    /// share them out in any way that its `high_halves` and `low_halves` undo.
    #[inline(always)]
    fn products(self, x: Self::u32s, y: Self::u32s) -> (Self::u64s, Self::u64s) {
        (self.mul_even(x, y), self.mul_even(self.odd_lanes(x), self.odd_lanes(y)))
    }

    /// The same by a factor that is the same in every lane.
    #[inline(always)]
    fn products_by(self, x: Self::u32s, factor: Self::u32s) -> (Self::u64s, Self::u64s) {
        (self.mul_even(x, factor), self.mul_even(self.odd_lanes(x), factor))
    }

    /// For Montgomery's step on some [`products`](Self::products): the multiples of `odd` that have the same low halves.
    #[inline(always)]
    fn multiples(
        self,
        (first, second): (Self::u64s, Self::u64s),
        odd: Self::u32s,
        inverse: Self::u32s,
    ) -> (Self::u64s, Self::u64s) {
        let quotients = (self.mul_even(first.bitcast(), inverse), self.mul_even(second.bitcast(), inverse));
        (self.mul_even(quotients.0.bitcast(), odd), self.mul_even(quotients.1.bitcast(), odd))
    }

    /// The high halves of some [`products`](Self::products), back in order.
    #[inline(always)]
    fn high_halves(self, even: Self::u64s, odd: Self::u64s) -> Self::u32s {
        ((even >> 32) | (odd & !LOW)).bitcast()
    }

    #[inline(always)]
    fn low_halves(self, even: Self::u64s, odd: Self::u64s) -> Self::u32s {
        ((even & LOW) | (odd << 32)).bitcast()
    }

    /// 2^32 - 1 where x is less than y, and 0 elsewhere.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn low_half_if_less(self, x: Self::u64s, y: Self::u64s) -> Self::u64s {
        x.simd_lt(y).select(Self::u64s::splat(self, LOW), Self::u64s::splat(self, 0))
    }

    /// The floats `x - y`, where `minus_one` is -1 in every lane.
    #[inline(always)]
    fn float_difference<V: SimdFloat<Self>>(self, x: V, y: V, _minus_one: V) -> V {
        x - y
    }

    /// As [`Lanes::zip`](super::Lanes::zip), for entries of one word or two.
    #[inline(always)]
    fn zip(self, width: usize, x: Self::u32s, y: Self::u32s) -> (Self::u32s, Self::u32s) {
        if width == 1 {
            return x.interleave(y);
        }
        let (low, high) = x.bitcast::<Self::u64s>().interleave(y.bitcast::<Self::u64s>());
        (low.bitcast(), high.bitcast())
    }

    #[inline(always)]
    fn unzip(self, width: usize, x: Self::u32s, y: Self::u32s) -> (Self::u32s, Self::u32s) {
        if width == 1 {
            return x.deinterleave(y);
        }
        let (even, odd) = x.bitcast::<Self::u64s>().deinterleave(y.bitcast::<Self::u64s>());
        (even.bitcast(), odd.bitcast())
    }

    /// As [`Lanes::advance`](super::Lanes::advance).
    #[inline(always)]
    fn advance(self, width: usize, _depth: usize, x: Self::u32s, y: Self::u32s) -> (Self::u32s, Self::u32s) {
        self.zip(width, x, y)
    }

    #[inline(always)]
    fn retreat(self, width: usize, _depth: usize, x: Self::u32s, y: Self::u32s) -> (Self::u32s, Self::u32s) {
        self.unzip(width, x, y)
    }

    /// As [`Lanes::by_depth`](super::Lanes::by_depth).
    #[inline(always)]
    fn by_depth(self, _width: usize, words: &[u32]) -> Self::u32s {
        self.repeat(words)
    }

    /// One of the rounds, from 0 up, that transpose a square of vectors. As a zip would, each takes vectors i and
    /// `i + half` to vectors `2i` and `2i + 1`.
    #[inline(always)]
    fn transposing(
        self,
        width: usize,
        _round: usize,
        x: Self::u32s,
        y: Self::u32s,
    ) -> (Self::u32s, Self::u32s) {
        self.zip(width, x, y)
    }

    /// A power of two of words, no more than a vector holds, over and over.
    #[inline(always)]
    fn repeat(self, words: &[u32]) -> Self::u32s {
        match *words {
            [only] => Self::u32s::splat(self, only),
            [low, high] => Self::u64s::splat(self, u64::from(high) << 32 | u64::from(low)).bitcast(),
            [_, _, _, _] => Self::u32s::block_splat(u32x4::from_slice(self, words)),
            _ if words.len() == Self::u32s::LEN => Self::u32s::from_slice(self, words),
            _ => self.repeat_half(words),
        }
    }

    #[inline(always)]
    fn repeat_half(self, words: &[u32]) -> Self::u32s {
        Self::u32s::from_fn(self, |lane| words[lane % words.len()])
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    Baseline,
}

impl InstructionSet {
    /// Best first, with their names.
    pub fn available() -> Vec<(&'static str, InstructionSet)> {
        let found = [
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::new().as_avx512().map(|isa| ("avx512", InstructionSet::Avx512(isa))),
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::new().as_avx2().map(|isa| ("avx2", InstructionSet::Avx2(isa))),
            Some((baseline::NAME, InstructionSet::Baseline)),
        ];
        found.into_iter().flatten().collect()
    }
}

pub use baseline::Baseline;

impl InstructionSet {
    /// What every processor of this architecture has.
    pub fn baseline() -> Baseline {
        baseline::token().expect("the target guarantees this instruction set")
    }

    /// Runs plain loops, which must be `#[inline(always)]`, so that the compiler may vectorise them for this set.
    #[inline(always)]
    pub fn vectorize(self, loops: impl FnOnce()) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(isa) => isa.vectorize(loops),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(isa) => isa.vectorize(loops),
            Self::Baseline => loops(),
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod baseline {
    pub const NAME: &str = "neon";
    pub type Baseline = fearless_simd::Neon;

    pub fn token() -> Option<Baseline> {
        fearless_simd::Level::baseline().as_neon()
    }

    impl super::Isa for Baseline {
        type Packed = [u32; 4];
    }
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[path = "wasm.rs"]
mod baseline;

#[cfg(not(any(
    target_arch = "x86_64",
    target_arch = "aarch64",
    all(target_arch = "wasm32", target_feature = "simd128")
)))]
mod baseline {
    pub const NAME: &str = "portable";
    pub type Baseline = fearless_simd::Fallback;

    pub fn token() -> Option<Baseline> {
        Some(Baseline::new())
    }

    impl super::Isa for Baseline {
        type Packed = [u32; 4];
    }
}

#[cfg(target_arch = "x86_64")]
#[path = "x86.rs"]
mod baseline;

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

    /// Moves the odd lanes to the even ones.
    #[inline(always)]
    fn odd_lanes(self, x: Self::u32s) -> Self::u32s {
        (x.bitcast::<Self::u64s>() >> 32).bitcast()
    }

    /// The high halves of the even lanes' products and the odd lanes', back in order.
    #[inline(always)]
    fn high_halves(self, even: Self::u64s, odd: Self::u64s) -> Self::u32s {
        ((even >> 32) | (odd & !LOW)).bitcast()
    }

    #[inline(always)]
    fn low_halves(self, even: Self::u64s, odd: Self::u64s) -> Self::u32s {
        ((even & LOW) | (odd << 32)).bitcast()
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

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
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
mod baseline {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, Avx512, Sse2, kernel, u32x4, u32x8, u32x16, u64x2, u64x4, u64x8};

    use super::Isa;

    pub const NAME: &str = "sse2";
    pub type Baseline = Sse2;

    pub fn token() -> Option<Baseline> {
        fearless_simd::Level::baseline().as_sse2()
    }

    /// A method of [`Isa`] that is an expression of intrinsics.
    macro_rules! intrinsic {
        ($isa:ident, $name:ident($($arg:ident: $type:ty),*) -> $result:ty = $body:expr) => {
            #[inline(always)]
            fn $name(self, $($arg: $type),*) -> $result {
                kernel!(
                    #[inline(always)]
                    fn run(isa: $isa, $($arg: $type),*) -> $result {
                        $body.simd_into(isa)
                    }
                );
                run(self, $($arg),*)
            }
        };
    }

    impl Isa for Sse2 {
        type Packed = [u32; 4];
        intrinsic!(Sse2, mul_even(x: u32x4<Sse2>, y: u32x4<Sse2>) -> u64x2<Sse2> =
            _mm_mul_epu32(x.into(), y.into()));
    }

    impl Isa for Avx2 {
        type Packed = [u32; 8];
        intrinsic!(Avx2, mul_even(x: u32x8<Avx2>, y: u32x8<Avx2>) -> u64x4<Avx2> =
            _mm256_mul_epu32(x.into(), y.into()));
        intrinsic!(Avx2, high_halves(even: u64x4<Avx2>, odd: u64x4<Avx2>) -> u32x8<Avx2> =
            _mm256_blend_epi32::<0xaa>(_mm256_shuffle_epi32::<0xf5>(even.into()), odd.into()));
    }

    impl Isa for Avx512 {
        type Packed = [u32; 16];
        intrinsic!(Avx512, mul_even(x: u32x16<Avx512>, y: u32x16<Avx512>) -> u64x8<Avx512> =
            _mm512_mul_epu32(x.into(), y.into()));
        intrinsic!(Avx512, high_halves(even: u64x8<Avx512>, odd: u64x8<Avx512>) -> u32x16<Avx512> =
            _mm512_mask_shuffle_epi32::<0xf5>(odd.into(), 0x5555, even.into()));
        intrinsic!(Avx512, repeat_half(words: &[u32]) -> u32x16<Avx512> =
            _mm512_broadcast_i32x8(bytemuck::pod_read_unaligned(bytemuck::cast_slice(words))));
    }
}

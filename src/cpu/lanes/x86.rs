//! The instruction sets of x86-64.

use std::arch::x86_64::*;

use fearless_simd::prelude::*;
use fearless_simd::{Avx2, Avx512, Sse2, kernel, u32x4, u32x8, u32x16, u64x2, u64x4, u64x8};

use super::Isa;
use crate::cpu::lanes::long_words::LongShuffles;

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

    /// Some processors multiply and add floats in units apart from those that only add.
    #[inline(always)]
    fn float_difference<V: SimdFloat<Self>>(self, x: V, y: V, minus_one: V) -> V {
        y.mul_add(minus_one, x)
    }

    /// A shuffle across the halves of a vector is slow, so only the first and the last round have one.
    #[inline(always)]
    fn advance(self, width: usize, depth: usize, x: Vector, y: Vector) -> (Vector, Vector) {
        let (x, y) = if depth > 0 { self.zip_halves(width, x, y) } else { (x, y) };
        if depth == 0 || depth == 4 - width { self.trade_halves(x, y) } else { (x, y) }
    }

    #[inline(always)]
    fn retreat(self, width: usize, depth: usize, x: Vector, y: Vector) -> (Vector, Vector) {
        let (x, y) = if depth == 0 || depth == 4 - width { self.trade_halves(x, y) } else { (x, y) };
        if depth > 0 { self.unzip_halves(width, x, y) } else { (x, y) }
    }

    /// The highest bit of the number stays the highest of the lane.
    #[inline(always)]
    fn by_depth(self, width: usize, words: &[u32]) -> Vector {
        let (low, high) = words.split_at(words.len() / 2);
        if words.len() > width && words.len() <= 4 {
            self.join_halves(self.repeat(low), self.repeat(high))
        } else {
            self.repeat(words)
        }
    }

    #[inline(always)]
    fn transposing(self, width: usize, round: usize, x: Vector, y: Vector) -> (Vector, Vector) {
        if round == 0 { self.trade_halves(x, y) } else { self.zip_halves(width, x, y) }
    }
}

type Vector = u32x8<Avx2>;

/// Shuffles that take a vector of AVX2 as two of half its size.
trait Halves {
    /// The low half of x and the high half of y.
    fn join_halves(self, x: Vector, y: Vector) -> Vector;
    /// Both low halves, and both high halves.
    fn trade_halves(self, x: Vector, y: Vector) -> (Vector, Vector);
    fn zip_halves(self, width: usize, x: Vector, y: Vector) -> (Vector, Vector);
    fn unzip_halves(self, width: usize, x: Vector, y: Vector) -> (Vector, Vector);
}

/// The same for a method of [`Halves`] that is two such expressions.
macro_rules! shuffles {
    ($isa:ident, $x:ident, $y:ident => $first:expr, $second:expr) => {{
        kernel!(
            #[inline(always)]
            fn run(isa: Avx2, x: Vector, y: Vector) -> (Vector, Vector) {
                let ($x, $y): (__m256i, __m256i) = (x.into(), y.into());
                ($first.simd_into(isa), $second.simd_into(isa))
            }
        );
        run($isa, $x, $y)
    }};
}

impl Halves for Avx2 {
    intrinsic!(Avx2, join_halves(x: Vector, y: Vector) -> Vector = _mm256_blend_epi32::<0xf0>(x.into(), y.into()));

    #[inline(always)]
    fn trade_halves(self, x: Vector, y: Vector) -> (Vector, Vector) {
        shuffles!(self, x, y => _mm256_permute2x128_si256::<0x20>(x, y), _mm256_permute2x128_si256::<0x31>(x, y))
    }

    #[inline(always)]
    fn zip_halves(self, width: usize, x: Vector, y: Vector) -> (Vector, Vector) {
        if width == 1 {
            shuffles!(self, x, y => _mm256_unpacklo_epi32(x, y), _mm256_unpackhi_epi32(x, y))
        } else {
            shuffles!(self, x, y => _mm256_unpacklo_epi64(x, y), _mm256_unpackhi_epi64(x, y))
        }
    }

    #[inline(always)]
    fn unzip_halves(self, width: usize, x: Vector, y: Vector) -> (Vector, Vector) {
        if width == 2 {
            return self.zip_halves(width, x, y);
        }
        shuffles!(self, x, y =>
            _mm256_castps_si256(_mm256_shuffle_ps::<0x88>(_mm256_castsi256_ps(x), _mm256_castsi256_ps(y))),
            _mm256_castps_si256(_mm256_shuffle_ps::<0xdd>(_mm256_castsi256_ps(x), _mm256_castsi256_ps(y))))
    }
}

impl LongShuffles for Avx2 {
    intrinsic!(Avx2, raise_low_halves(x: u64x4<Avx2>) -> u64x4<Avx2> = _mm256_bslli_epi128::<8>(x.into()));

    #[inline(always)]
    fn zip_long(self, x: Vector, y: Vector) -> (Vector, Vector) {
        self.trade_halves(x, y)
    }

    #[inline(always)]
    fn unzip_long(self, x: Vector, y: Vector) -> (Vector, Vector) {
        self.trade_halves(x, y)
    }
}

type LongVector = u32x16<Avx512>;

/// The 64-bit lanes at these places, where those of y follow those of x.
#[inline(always)]
fn pick(isa: Avx512, x: LongVector, y: LongVector, places: [u64; 8]) -> LongVector {
    kernel!(
        #[inline(always)]
        fn run(isa: Avx512, x: LongVector, y: LongVector, places: [u64; 8]) -> LongVector {
            _mm512_permutex2var_epi64(x.into(), u64x8::from_slice(isa, &places).into(), y.into())
                .simd_into(isa)
        }
    );
    run(isa, x, y, places)
}

impl LongShuffles for Avx512 {
    intrinsic!(Avx512, raise_low_halves(x: u64x8<Avx512>) -> u64x8<Avx512> = _mm512_bslli_epi128::<8>(x.into()));

    #[inline(always)]
    fn zip_long(self, x: LongVector, y: LongVector) -> (LongVector, LongVector) {
        (pick(self, x, y, [0, 1, 8, 9, 2, 3, 10, 11]), pick(self, x, y, [4, 5, 12, 13, 6, 7, 14, 15]))
    }

    #[inline(always)]
    fn unzip_long(self, x: LongVector, y: LongVector) -> (LongVector, LongVector) {
        (pick(self, x, y, [0, 1, 4, 5, 8, 9, 12, 13]), pick(self, x, y, [2, 3, 6, 7, 10, 11, 14, 15]))
    }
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

//! WebAssembly's vectors of 128 bits. A build has them if it enables the target feature `simd128`.

use std::arch::wasm32::{i32x4_shuffle, u64x2_extmul_low_u32x4, v128};

use fearless_simd::prelude::*;
use fearless_simd::{WasmSimd128, u32x4, u64x2};

use super::Isa;

pub const NAME: &str = "simd128";
pub type Baseline = WasmSimd128;

pub fn token() -> Option<Baseline> {
    fearless_simd::Level::baseline().as_wasm_simd128()
}

impl Isa for WasmSimd128 {
    type Packed = [u32; 4];

    /// Browsers emulate a product of 64-bit lanes, so this gathers the even lanes for a widening one.
    #[inline(always)]
    fn mul_even(self, x: u32x4<Self>, y: u32x4<Self>) -> u64x2<Self> {
        let evens = |words: v128| i32x4_shuffle::<0, 2, 0, 2>(words, words);
        u64x2_extmul_low_u32x4(evens(x.into()), evens(y.into())).simd_into(self)
    }

    #[inline(always)]
    fn high_halves(self, even: u64x2<Self>, odd: u64x2<Self>) -> u32x4<Self> {
        i32x4_shuffle::<1, 5, 3, 7>(even.into(), odd.into()).simd_into(self)
    }
}

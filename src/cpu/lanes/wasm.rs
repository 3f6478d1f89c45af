//! WebAssembly's vectors of 128 bits. A build has them if it enables the target feature `simd128`.

use std::arch::wasm32::{i32x4_shuffle, u64x2_extmul_high_u32x4, u64x2_extmul_low_u32x4, v128};

use fearless_simd::prelude::*;
use fearless_simd::{WasmSimd128, u32x4, u64x2};

use super::Isa;

pub const NAME: &str = "simd128";
pub type Baseline = WasmSimd128;

type Products = (u64x2<WasmSimd128>, u64x2<WasmSimd128>);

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

    /// WebAssembly widens the two low lanes or the two high ones.
    #[inline(always)]
    fn products(self, x: u32x4<Self>, y: u32x4<Self>) -> Products {
        let (x, y) = (x.into(), y.into());
        (u64x2_extmul_low_u32x4(x, y).simd_into(self), u64x2_extmul_high_u32x4(x, y).simd_into(self))
    }

    #[inline(always)]
    fn products_by(self, x: u32x4<Self>, factor: u32x4<Self>) -> Products {
        self.products(x, factor)
    }

    #[inline(always)]
    fn multiples(self, (first, second): Products, odd: u32x4<Self>, inverse: u32x4<Self>) -> Products {
        self.products(self.low_halves(first, second) * inverse, odd)
    }

    #[inline(always)]
    fn high_halves(self, first: u64x2<Self>, second: u64x2<Self>) -> u32x4<Self> {
        i32x4_shuffle::<1, 3, 5, 7>(first.into(), second.into()).simd_into(self)
    }

    #[inline(always)]
    fn low_halves(self, first: u64x2<Self>, second: u64x2<Self>) -> u32x4<Self> {
        i32x4_shuffle::<0, 2, 4, 6>(first.into(), second.into()).simd_into(self)
    }
}

//! Arithmetic with nothing to reduce: wrapping words, and floats.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::{Isa, Lanes, unrolled};
use crate::algebra::Ring;
use crate::cpu::words::{Words, WordsMut};

/// What a vector of words holds.
pub trait Element: Copy + Sync {
    const WIDTH: usize = size_of::<Self>() / 4;
    const IS_EXACT: bool;

    /// The words of a plan's constant.
    fn words(constant: u128) -> u64;
    fn add<S: Isa>(x: S::u32s, y: S::u32s) -> S::u32s;
    fn sub<S: Isa>(x: S::u32s, y: S::u32s) -> S::u32s;
    fn mul<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s;
}

macro_rules! element {
    ($type:ty, $vector:ident, exact: $is_exact:literal, |$constant:ident| $words:expr, |$isa:pat_param, $x:ident, $y:ident| $product:expr) => {
        impl Element for $type {
            const IS_EXACT: bool = $is_exact;

            #[inline(always)]
            fn words($constant: u128) -> u64 {
                $words
            }
            #[inline(always)]
            fn add<S: Isa>(x: S::u32s, y: S::u32s) -> S::u32s {
                (x.bitcast::<S::$vector>() + y.bitcast::<S::$vector>()).bitcast()
            }
            #[inline(always)]
            fn sub<S: Isa>(x: S::u32s, y: S::u32s) -> S::u32s {
                (x.bitcast::<S::$vector>() - y.bitcast::<S::$vector>()).bitcast()
            }
            #[inline(always)]
            fn mul<S: Isa>($isa: S, x: S::u32s, y: S::u32s) -> S::u32s {
                let ($x, $y) = (x.bitcast::<S::$vector>(), y.bitcast::<S::$vector>());
                $product.bitcast()
            }
        }
    };
}

element!(u32, u32s, exact: true, |constant| constant as u64, |_, x, y| x * y);
element!(u64, u64s, exact: true, |constant| constant as u64, |isa, x, y| {
    let [x, y]: [S::u32s; 2] = [x.bitcast(), y.bitcast()];
    let across = isa.mul_even(isa.odd_lanes(x), y) + isa.mul_even(x, isa.odd_lanes(y));
    isa.mul_even(x, y) + (across << 32)
});
element!(f32, f32s, exact: false, |constant| Ring::float_words(1, constant), |_, x, y| x * y);
element!(f64, f64s, exact: false, |constant| Ring::float_words(2, constant), |_, x, y| x * y);

#[derive(Clone, Copy)]
pub struct Plain<S, E>(S, PhantomData<E>);

impl<S, E> Plain<S, E> {
    pub fn new(isa: S) -> Self {
        Self(isa, PhantomData)
    }
}

impl<S: Isa, E: Element> Lanes for Plain<S, E> {
    type Vector = S::u32s;
    type Twiddle = ();
    const LANES: usize = S::u32s::LEN / E::WIDTH;
    const WIDTH: usize = E::WIDTH;
    const HAS_NTT: bool = false;
    const IS_EXACT: bool = E::IS_EXACT;

    #[inline(always)]
    fn enable(self, kernel: impl FnOnce()) {
        self.0.vectorize(kernel);
    }

    #[inline(always)]
    fn load<A>(self, words: Words<A>, at: usize) -> S::u32s {
        self.0.load_words(words, at)
    }

    #[inline(always)]
    fn store(self, words: WordsMut, at: usize, vector: S::u32s) {
        self.0.store_words(words, at, vector);
    }

    #[inline(always)]
    fn splat(self, entry: u128) -> S::u32s {
        let words = E::words(entry);
        if E::WIDTH == 1 {
            S::u32s::splat(self.0, words as u32)
        } else {
            S::u64s::splat(self.0, words).bitcast()
        }
    }

    #[inline(always)]
    fn repeat(self, table: &[u32], at: usize, period: usize) -> S::u32s {
        self.0.repeat(&table[at * E::WIDTH..][..period * E::WIDTH])
    }

    #[inline(always)]
    fn add(self, x: S::u32s, y: S::u32s) -> S::u32s {
        E::add::<S>(x, y)
    }

    #[inline(always)]
    fn sub(self, x: S::u32s, y: S::u32s) -> S::u32s {
        E::sub::<S>(x, y)
    }

    #[inline(always)]
    fn mul(self, x: S::u32s, y: S::u32s) -> S::u32s {
        E::mul(self.0, x, y)
    }

    #[inline(always)]
    fn dots<const N: usize>(
        self,
        count: usize,
        shared: impl Fn(usize) -> S::u32s,
        own: impl Fn(usize, usize) -> S::u32s,
    ) -> [S::u32s; N] {
        let mut sums = [self.splat(0); N];
        for term in 0..count {
            let x = shared(term);
            unrolled!(index < N => sums[index] = self.add(sums[index], self.mul(x, own(term, index))));
        }
        sums
    }

    #[inline(always)]
    fn reduce<const N: usize>(self, _: &mut [S::u32s; N]) {}

    #[inline(always)]
    fn known_odd(self) -> Self {
        self
    }

    /// Its products have no test to leave out.
    #[inline(always)]
    fn is_odd(self) -> bool {
        true
    }

    #[inline(always)]
    fn twiddle(self, _: &[u32], _: usize) {}

    #[inline(always)]
    fn turn(self, _: S::u32s, (): ()) -> S::u32s {
        unreachable!("it has no NTT")
    }

    #[inline(always)]
    fn zip(self, x: S::u32s, y: S::u32s) -> (S::u32s, S::u32s) {
        if const { E::WIDTH == 1 } {
            return x.interleave(y);
        }
        let (low, high) = x.bitcast::<S::u64s>().interleave(y.bitcast::<S::u64s>());
        (low.bitcast(), high.bitcast())
    }

    #[inline(always)]
    fn unzip(self, x: S::u32s, y: S::u32s) -> (S::u32s, S::u32s) {
        if const { E::WIDTH == 1 } {
            return x.deinterleave(y);
        }
        let (even, odd) = x.bitcast::<S::u64s>().deinterleave(y.bitcast::<S::u64s>());
        (even.bitcast(), odd.bitcast())
    }
}

//! Arithmetic with nothing to reduce: wrapping words, floats, packed bits, and the sums of other semirings.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::{Factor, Isa, Lanes, shuffles_of_isa};
use crate::algebra::{Domain, float};
use crate::cpu::words::{Words, WordsMut};

/// What a vector of words holds. The defaults are for a semiring, of which a transform needs only the sum.
pub trait Element: Copy + Sync {
    const WIDTH: usize = size_of::<Self>() / 4;
    const IS_EXACT: bool = false;
    const SUBTRACTS: bool = false;
    const HAS_SLOW_SUM: bool = false;

    fn add<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s;

    fn add_four<S: Isa>(_: S, _x: [S::u32s; 4], _y: [S::u32s; 4]) -> [S::u32s; 4] {
        unreachable!("only slow sums are made four at a time")
    }

    /// The words of a plan's constant. The kernels of a semiring take none but placeholders.
    #[inline(always)]
    fn words(_constant: u128) -> u64 {
        0
    }

    fn sub<S: Isa>(_: S, _x: S::u32s, _y: S::u32s, _minus_one: S::u32s) -> S::u32s {
        unreachable!("no job in a semiring subtracts")
    }

    fn mul<S: Isa>(_: S, _x: S::u32s, _y: S::u32s) -> S::u32s {
        unreachable!("only a direct sum multiplies in a semiring")
    }
}

macro_rules! element {
    (@difference true, $isa:ident, $x:ident, $y:ident, $minus_one:ident) => { $x - $y };
    (@difference false, $isa:ident, $x:ident, $y:ident, $minus_one:ident) => {
        $isa.float_difference($x, $y, $minus_one.bitcast())
    };
    ($type:ty, $vector:ident, exact: $is_exact:tt, |$constant:ident| $words:expr, |$isa:pat_param, $x:ident, $y:ident| $product:expr) => {
        impl Element for $type {
            const IS_EXACT: bool = $is_exact;
            const SUBTRACTS: bool = true;

            #[inline(always)]
            fn words($constant: u128) -> u64 {
                $words
            }
            #[inline(always)]
            fn add<S: Isa>(_: S, x: S::u32s, y: S::u32s) -> S::u32s {
                (x.bitcast::<S::$vector>() + y.bitcast::<S::$vector>()).bitcast()
            }
            #[inline(always)]
            fn sub<S: Isa>(_isa: S, x: S::u32s, y: S::u32s, _minus_one: S::u32s) -> S::u32s {
                let (x, y) = (x.bitcast::<S::$vector>(), y.bitcast::<S::$vector>());
                element!(@difference $is_exact, _isa, x, y, _minus_one).bitcast()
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
element!(f32, f32s, exact: false, |constant| float::stored(1, constant), |_, x, y| x * y);
element!(f64, f64s, exact: false, |constant| float::stored(2, constant), |_, x, y| x * y);

/// A word of packed bits, which are residues modulo 2.
#[derive(Clone, Copy)]
pub struct Parities;

impl Element for Parities {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn add<S: Isa>(_: S, x: S::u32s, y: S::u32s) -> S::u32s {
        x ^ y
    }
}

#[derive(Clone, Copy)]
pub struct Plain<S, E> {
    isa: S,
    /// The words of -1. The compiler must not know them, or it would make a subtraction of their product again.
    minus_one: u64,
    element: PhantomData<E>,
}

impl<S: Isa, E: Element> Plain<S, E> {
    pub fn new(isa: S, domain: &Domain) -> Self {
        Self { isa, minus_one: E::words(domain.minus_one()), element: PhantomData }
    }

    #[inline(always)]
    pub fn without_subtraction(isa: S) -> Self {
        Self { isa, minus_one: 0, element: PhantomData }
    }

    #[inline(always)]
    fn all(self, words: u64) -> S::u32s {
        if E::WIDTH == 1 {
            S::u32s::splat(self.isa, words as u32)
        } else {
            S::u64s::splat(self.isa, words).bitcast()
        }
    }
}

impl<S: Isa, E: Element> Lanes for Plain<S, E> {
    type Vector = S::u32s;
    type Twiddle = S::u32s;
    const LANES: usize = S::u32s::LEN / E::WIDTH;
    const WIDTH: usize = E::WIDTH;
    const HAS_NTT: bool = false;
    const HAS_PLANES: bool = E::IS_EXACT;
    const SUBTRACTS: bool = E::SUBTRACTS;
    const HAS_SLOW_SUM: bool = E::HAS_SLOW_SUM;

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
        self.all(E::words(entry))
    }

    #[inline(always)]
    fn repeat(self, table: &[u32], at: usize, period: usize) -> S::u32s {
        self.isa.repeat(&table[at * E::WIDTH..][..period * E::WIDTH])
    }

    #[inline(always)]
    fn by_depth(self, table: &[u32], at: usize, depth: usize) -> S::u32s {
        self.isa.by_depth(E::WIDTH, &table[at * E::WIDTH..][..E::WIDTH << depth])
    }

    #[inline(always)]
    fn add(self, x: S::u32s, y: S::u32s) -> S::u32s {
        E::add(self.isa, x, y)
    }

    #[inline(always)]
    fn add_four(self, x: [S::u32s; 4], y: [S::u32s; 4]) -> [S::u32s; 4] {
        E::add_four(self.isa, x, y)
    }

    #[inline(always)]
    fn sub(self, x: S::u32s, y: S::u32s) -> S::u32s {
        E::sub(self.isa, x, y, self.all(self.minus_one))
    }

    #[inline(always)]
    fn mul(self, x: S::u32s, y: S::u32s) -> S::u32s {
        E::mul(self.isa, x, y)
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
    fn factor(self, constant: Factor) -> S::u32s {
        self.splat(constant.encoded)
    }

    #[inline(always)]
    fn scaled(self, x: S::u32s, factor: S::u32s) -> S::u32s {
        self.mul(x, factor)
    }

    #[inline(always)]
    fn twiddle(self, _: &[u32], _: usize) -> S::u32s {
        self.splat(0)
    }

    #[inline(always)]
    fn turn(self, _: S::u32s, _: S::u32s) -> S::u32s {
        unreachable!("it has no NTT")
    }

    shuffles_of_isa!(zip(), unzip(), advance(depth), retreat(depth), transposing(round));
}

//! The rings of two and four words. With N above 1, the N entries of two words fill one SIMD vector.

use std::ops::BitAnd;

use bytemuck::Pod;
use fearless_simd::prelude::*;

use super::{Factor, Isa, Lanes, unrolled};
use crate::algebra::Ring;
use crate::cpu::words::{Words, WordsMut};

/// An entry as one integer, with wrapping arithmetic.
pub trait Limb: Pod + Ord + Send + Sync + BitAnd<Output = Self> {
    fn truncate(value: u128) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// The high half of the product.
    fn high(self, other: Self) -> Self;

    #[inline(always)]
    fn sub_mod(self, other: Self, modulus: Self) -> Self {
        self.minus(other).plus(std::hint::select_unpredictable(self < other, modulus, Self::zeroed()))
    }

    /// As `sub_mod`. Short of registers, the compiler makes a branch of any choice that it can see, and half of those
    /// go wrong.
    #[inline(always)]
    fn sub_without_branch(self, other: Self, modulus: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if const { size_of::<Self>() == 8 } {
            let [x, y, modulus]: [u64; 3] = [self, other, modulus].map(bytemuck::cast);
            return bytemuck::cast(sub_by_cmov(x, y, modulus));
        }
        let borrow = std::hint::black_box(Self::zeroed().minus(Self::truncate((self < other).into())));
        self.minus(other).plus(borrow & modulus)
    }

    #[inline(always)]
    fn add_mod(self, other: Self, modulus: Self) -> Self {
        self.sub_mod(modulus.minus(other), modulus)
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn sub_by_cmov(mut x: u64, y: u64, modulus: u64) -> u64 {
    // SAFETY: it changes only its own registers and the flags.
    unsafe {
        std::arch::asm!(
            "sub {x}, {y}",
            "lea {raised}, [{x} + {modulus}]",
            "cmovb {x}, {raised}",
            x = inout(reg) x,
            y = in(reg) y,
            modulus = in(reg) modulus,
            raised = out(reg) _,
            options(pure, nomem, nostack),
        );
    }
    x
}

macro_rules! limb {
    ($type:ty, |$x:ident, $y:ident| $high:expr) => {
        impl Limb for $type {
            #[inline(always)]
            fn truncate(value: u128) -> Self {
                value as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
            #[inline(always)]
            fn high(self, other: Self) -> Self {
                let ($x, $y) = (self, other);
                $high
            }
        }
    };
}

limb!(u32, |x, y| ((u64::from(x) * u64::from(y)) >> 32) as u32);
limb!(u64, |x, y| ((u128::from(x) * u128::from(y)) >> 64) as u64);
limb!(u128, |x, y| {
    let low = |value: u128| u128::from(value as u64);
    let first = (x >> 64) * low(y) + ((low(x) * low(y)) >> 64);
    let second = low(x) * (y >> 64) + low(first);
    (x >> 64) * (y >> 64) + (first >> 64) + (second >> 64)
});

#[derive(Clone, Copy)]
pub struct Wide<S, T, const N: usize> {
    isa: S,
    modulus: T,
    odd: T,
    odd_inverse: T,
    mask: T,
    one: T,
}

/// `array::from_fn` is not always inlined, and would then lose the instruction set.
#[inline(always)]
fn each<T: Limb, const N: usize>(lane: impl Fn(usize) -> T) -> [T; N] {
    let mut lanes = [T::zeroed(); N];
    for (index, slot) in lanes.iter_mut().enumerate() {
        *slot = lane(index);
    }
    lanes
}

impl<S: Isa, T: Limb, const N: usize> Wide<S, T, N> {
    pub fn new(isa: S, ring: &Ring) -> Self {
        let [modulus, odd, odd_inverse, mask, one] =
            [ring.modulus, ring.odd, ring.odd_inverse, ring.mask, ring.one].map(T::truncate);
        Self { isa, modulus, odd, odd_inverse, mask, one }
    }

    #[inline(always)]
    fn is_power_of_two(self) -> bool {
        self.odd == T::truncate(1)
    }

    /// For x below the modulus, and y no larger.
    #[inline(always)]
    fn sub_one(self, x: T, y: T) -> T {
        if const { N > 1 } {
            return x.sub_mod(y, self.modulus);
        }
        x.sub_without_branch(y, self.modulus)
    }

    /// The whole product, in an odd ring.
    #[inline(always)]
    fn montgomery(self, x: T, y: T) -> T {
        self.montgomery_step(x.high(y), x.times(y))
    }

    /// For a product with these halves. The high one is reduced.
    #[inline(always)]
    fn montgomery_step(self, high: T, low: T) -> T {
        self.sub_one(high, low.times(self.odd_inverse).high(self.odd))
    }

    /// As [`Lanes::dots`], where a vector of the instruction set holds the `N` entries. The products add up whole, with
    /// only the high half kept below the modulus, and then each sum takes Montgomery's step once.
    #[inline(always)]
    fn dots_in_vectors<const COUNT: usize>(
        self,
        count: usize,
        shared: impl Fn(usize) -> [T; N],
        own: impl Fn(usize, usize) -> [T; N],
    ) -> [[T; N]; COUNT] {
        let isa = self.isa;
        let (zero, modulus) = (S::u64s::splat(isa, 0), self.pairs([self.modulus; N]));
        let mut sums = [(zero, zero); COUNT];
        for term in 0..count {
            let x = self.vector(shared(term));
            unrolled!(index < COUNT => {
                let (high, low) = isa.mul_halves(x, self.vector(own(term, index)));
                let low_sum = sums[index].1 + low;
                let room = modulus - low_sum.simd_lt(low).select(high + 1, high);
                sums[index] = (self.sub_in_vectors(sums[index].0, room), low_sum);
            });
        }
        let mut results = [self.splat(0); COUNT];
        unrolled!(index < COUNT => results[index] = self.reduce_in_vectors(sums[index].0, sums[index].1));
        results
    }

    /// As `reduce_product`.
    #[inline(always)]
    fn reduce_in_vectors(self, high: S::u64s, low: S::u64s) -> [T; N] {
        let (odd, inverse) = (self.pairs([self.odd; N]), self.pairs([self.odd_inverse; N]));
        let residue =
            self.sub_in_vectors(high, self.isa.mul_halves((low * inverse).bitcast(), odd.bitcast()).0);
        if self.is_odd() {
            return Self::entries(residue);
        }
        let gap = ((low - residue) * inverse) & self.pairs([self.mask; N]);
        Self::entries(self.sub_in_vectors(residue, self.pairs([self.modulus; N]) - gap * odd))
    }

    /// As `sub_one`.
    #[inline(always)]
    fn sub_in_vectors(self, x: S::u64s, y: S::u64s) -> S::u64s {
        x.simd_lt(y).select(x - y + self.pairs([self.modulus; N]), x - y)
    }

    #[inline(always)]
    fn vector(self, entries: [T; N]) -> S::u32s {
        S::u32s::from_slice(self.isa, bytemuck::cast_slice(&entries))
    }

    /// The entries as lanes of two words.
    #[inline(always)]
    fn pairs(self, entries: [T; N]) -> S::u64s {
        self.vector(entries).bitcast()
    }

    #[inline(always)]
    fn entries(vector: S::u64s) -> [T; N] {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(vector.as_slice()))
    }

    #[inline(always)]
    fn any_above(self, entries: [T; N], largest: T) -> bool {
        if const { N == 1 } {
            return entries[0] > largest;
        }
        self.pairs(entries).simd_gt(self.pairs([largest; N])).any_true()
    }

    /// Every butterfly may need this, and a copy in each would take long to compile.
    #[inline(never)]
    fn reduce_any(self, entries: [T; N]) -> [T; N] {
        each(|lane| self.mul_one(entries[lane], self.one))
    }

    #[inline(always)]
    fn mul_one(self, x: T, y: T) -> T {
        let low = x.times(y);
        let residue = self.montgomery_step(x.high(y), low);
        // In an even ring, the residue must agree with the product modulo the power of two as well.
        let gap = low.minus(residue).times(self.odd_inverse) & self.mask;
        self.sub_one(residue, self.modulus.minus(gap.times(self.odd)))
    }
}

impl<S: Isa, T: Limb, const N: usize> Lanes for Wide<S, T, N> {
    type Vector = [T; N];
    type Twiddle = [T; N];
    const LANES: usize = N;
    const WIDTH: usize = size_of::<T>() / 4;
    /// No instruction set has the high half of a product of two words, so lanes would gain nothing.
    const HAS_NTT: bool = Self::WORDS == 2;
    /// With no SIMD these lanes serve wrapping words too.
    const HAS_MATRIX_STAGES: bool = Self::WORDS == 2;

    #[inline(always)]
    fn enable(self, kernel: impl FnOnce()) {
        self.isa.vectorize(kernel);
    }

    #[inline(always)]
    fn load<A>(self, words: Words<A>, at: usize) -> [T; N] {
        words.read(at)
    }

    #[inline(always)]
    fn store(self, words: WordsMut, at: usize, vector: [T; N]) {
        words.write(at, vector);
    }

    #[inline(always)]
    fn splat(self, entry: u128) -> [T; N] {
        [T::truncate(entry); N]
    }

    #[inline(always)]
    fn repeat(self, table: &[u32], at: usize, period: usize) -> [T; N] {
        let entry = |index: usize| bytemuck::cast_slice(&table[index * Self::WIDTH..][..Self::WIDTH]);
        each(|lane| bytemuck::pod_read_unaligned(entry(at + lane % period)))
    }

    #[inline(always)]
    fn add(self, x: [T; N], y: [T; N]) -> [T; N] {
        if const { N > 1 } {
            let room = self.pairs([self.modulus; N]) - self.pairs(y);
            return Self::entries(self.sub_in_vectors(self.pairs(x), room));
        }
        each(|lane| self.sub_one(x[lane], self.modulus.minus(y[lane])))
    }

    #[inline(always)]
    fn sub(self, x: [T; N], y: [T; N]) -> [T; N] {
        if const { N > 1 } {
            return Self::entries(self.sub_in_vectors(self.pairs(x), self.pairs(y)));
        }
        each(|lane| self.sub_one(x[lane], y[lane]))
    }

    #[inline(always)]
    fn mul(self, x: [T; N], y: [T; N]) -> [T; N] {
        if self.is_power_of_two() {
            return each(|lane| x[lane].times(y[lane]) & self.mask);
        }
        if const { N > 1 } {
            let (high, low) = self.isa.mul_halves(self.vector(x), self.vector(y));
            return self.reduce_in_vectors(high, low);
        }
        each(|lane| self.mul_one(x[lane], y[lane]))
    }

    #[inline(always)]
    fn dots<const COUNT: usize>(
        self,
        count: usize,
        shared: impl Fn(usize) -> [T; N],
        own: impl Fn(usize, usize) -> [T; N],
    ) -> [[T; N]; COUNT] {
        if const { N > 1 } && !self.is_power_of_two() {
            return self.dots_in_vectors(count, shared, own);
        }
        let mut sums = [self.splat(0); COUNT];
        for (index, sum) in sums.iter_mut().enumerate() {
            if const { N > 1 } || self.is_power_of_two() {
                for term in 0..count {
                    let (x, y) = (shared(term), own(term, index));
                    *sum = each(|lane| sum[lane].plus(x[lane].times(y[lane])));
                }
                *sum = each(|lane| sum[lane] & self.mask);
            } else {
                for term in 0..count {
                    *sum = self.add(*sum, self.mul(shared(term), own(term, index)));
                }
            }
        }
        sums
    }

    #[inline(always)]
    fn reduce<const COUNT: usize>(self, vectors: &mut [[T; N]; COUNT]) {
        let largest = self.modulus.minus(T::truncate(1));
        for vector in vectors {
            if self.is_power_of_two() {
                *vector = each(|lane| vector[lane] & self.mask);
            } else if self.any_above(*vector, largest) {
                *vector = self.reduce_any(*vector);
            }
        }
    }

    #[inline(always)]
    fn known_odd(self) -> Self {
        Self { mask: T::zeroed(), ..self }
    }

    #[inline(always)]
    fn is_odd(self) -> bool {
        self.mask == T::zeroed()
    }

    #[inline(always)]
    fn factor(self, constant: Factor) -> [T; N] {
        self.splat(constant.encoded)
    }

    #[inline(always)]
    fn scaled(self, x: [T; N], factor: [T; N]) -> [T; N] {
        self.mul(x, factor)
    }

    #[inline(always)]
    fn twiddle(self, table: &[u32], index: usize) -> [T; N] {
        self.repeat(table, index, 1)
    }

    #[inline(always)]
    fn turn(self, x: [T; N], twiddle: [T; N]) -> [T; N] {
        each(|lane| self.montgomery(x[lane], twiddle[lane]))
    }

    #[inline(always)]
    fn zip(self, x: [T; N], y: [T; N]) -> ([T; N], [T; N]) {
        if const { N == 1 } {
            return (x, y);
        }
        let (low, high) = self.pairs(x).interleave(self.pairs(y));
        (Self::entries(low), Self::entries(high))
    }

    #[inline(always)]
    fn unzip(self, x: [T; N], y: [T; N]) -> ([T; N], [T; N]) {
        if const { N == 1 } {
            return (x, y);
        }
        let (even, odd) = self.pairs(x).deinterleave(self.pairs(y));
        (Self::entries(even), Self::entries(odd))
    }
}

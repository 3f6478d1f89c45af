//! A ring's arithmetic on a vector of entries. Kernels are written once, against this trait.

mod fitted;
#[cfg(target_arch = "x86_64")]
mod goldilocks;
mod isa;
mod logarithms;
#[cfg(target_arch = "x86_64")]
mod long_words;
mod narrow;
mod ordered;
mod plain;
pub mod terms;
mod wide;

#[cfg(target_arch = "x86_64")]
pub use goldilocks::{GOLDILOCKS, Goldilocks};
pub use isa::{InstructionSet, Isa};
pub use logarithms::LogSum;
#[cfg(target_arch = "x86_64")]
pub use long_words::LongWords;
pub use narrow::Narrow;
pub use ordered::{Greatest, Least, Ordered};
pub use plain::{Element, Parities, Plain};
pub use wide::{Limb, Wide};

use super::words::{Words, WordsMut};
use crate::algebra::{Domain, LAZY_MODULUS};

/// Repeats a body with a constant, so that an array of vectors is never indexed at run time and stays in registers.
///
/// An `if const` leaves its dead branch out before the optimiser sees it, which is most of this crate's build time.
macro_rules! unrolled {
    ($name:ident in [$($value:literal),*] $body:block) => {{ $({ #[allow(non_upper_case_globals)] const $name: usize = $value; $body })* }};
    ($name:ident < $count:expr => $body:expr) => {
        unrolled!($name in [0, 1, 2, 3, 4, 5, 6, 7] {
            #[allow(unconditional_panic, clippy::out_of_bounds_indexing, reason = "they don't see that the branch is dead")]
            if const { $name < $count } { $body; }
        })
    };
}
pub(super) use unrolled;

/// Implements the shuffles of [`Lanes`] by those of an instruction set, which is the field `isa`.
macro_rules! shuffles_of_isa {
    ($($name:ident($($step:ident)?)),*) => {
        $(
            #[inline(always)]
            fn $name(self, $($step: usize,)? x: Self::Vector, y: Self::Vector) -> (Self::Vector, Self::Vector) {
                self.isa.$name(Self::WIDTH, $($step,)? x, y)
            }
        )*
    };
}
use shuffles_of_isa;

/// A constant, in each form that some lanes multiply by.
#[derive(Clone, Copy, Default)]
pub struct Factor {
    pub plain: u128,
    /// As [`Domain::encode`] gives it.
    pub encoded: u128,
    /// Shoup's quotient, `plain * 2^32 / modulus`, if the modulus is at most [`LAZY_MODULUS`].
    pub quotient: u32,
}

impl Factor {
    pub fn new(domain: &Domain, constant: u128) -> Self {
        let plain = domain.reduce(constant);
        let lazy_ring = domain.ring().filter(|ring| ring.modulus <= LAZY_MODULUS);
        let quotient = lazy_ring.map_or(0, |ring| ((plain as u64) << 32) / ring.modulus as u64);
        Self { plain, encoded: domain.encode(constant), quotient: quotient as u32 }
    }
}

/// Arguments are reduced and results are too, unless a method says otherwise.
pub trait Lanes: Copy + Sync {
    type Vector: Copy;
    /// A factor that is the same in every lane, prepared for many products.
    type Twiddle: Copy;
    /// Entries in a vector: a power of two.
    const LANES: usize;
    /// Words in an entry.
    const WIDTH: usize;
    /// Words in a vector, at most 16.
    const WORDS: usize = Self::LANES * Self::WIDTH;

    /// Whether it is compiled with the butterflies of an NTT.
    const HAS_NTT: bool;
    /// Whether it is compiled with the butterflies of 2 x 2 matrices.
    const HAS_MATRIX_STAGES: bool = true;
    /// Whether a sum of products costs little more than one.
    const SUMS_LAZILY: bool = false;
    /// Whether it is compiled with the kernels that only ranks and adjoined roots need.
    const HAS_PLANES: bool = true;
    /// Whether it has more than a sum. If not, it is compiled only with the kernels for forward zeta transforms.
    const SUBTRACTS: bool = true;
    /// Whether a sum is such a long chain of steps that [`add_four`](Self::add_four) is faster than four of them.
    const HAS_SLOW_SUM: bool = false;

    /// Runs a kernel, which must be `#[inline(always)]` throughout, with the instruction set enabled.
    fn enable(self, kernel: impl FnOnce());

    /// From a place counted in words.
    fn load<A>(self, words: Words<A>, at: usize) -> Self::Vector;
    fn store(self, words: WordsMut, at: usize, vector: Self::Vector);
    fn splat(self, entry: u128) -> Self::Vector;
    /// The first `period` entries of a table from `at`, over and over.
    fn repeat(self, table: &[u32], at: usize, period: usize) -> Self::Vector;

    fn add(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;
    fn add_four(self, _x: [Self::Vector; 4], _y: [Self::Vector; 4]) -> [Self::Vector; 4] {
        unreachable!("only slow sums are made four at a time")
    }
    fn sub(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;
    /// The product as [`Ring`](crate::algebra::Ring) defines it. One factor may be any words.
    fn mul(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;
    /// N sums of `count` such products, reduced as seldom as the ring allows. Term i of sum n is
    /// `shared(i) * own(i, n)`.
    #[inline(always)]
    fn dots<const N: usize>(
        self,
        count: usize,
        shared: impl Fn(usize) -> Self::Vector,
        own: impl Fn(usize, usize) -> Self::Vector,
    ) -> [Self::Vector; N] {
        let mut sums = [self.splat(0); N];
        for term in 0..count {
            let x = shared(term);
            unrolled!(index < N => sums[index] = self.add(sums[index], self.mul(x, own(term, index))));
        }
        sums
    }

    /// Reduces any words, at almost no cost if they are reduced already.
    fn reduce<const N: usize>(self, vectors: &mut [Self::Vector; N]);

    /// The same ring, which the caller knows to be odd, without the test for that in each product.
    fn known_odd(self) -> Self;
    fn is_odd(self) -> bool;

    /// A constant, prepared for `scaled`.
    fn factor(self, constant: Factor) -> Self::Twiddle;
    /// The product of any words by a constant.
    fn scaled(self, x: Self::Vector, factor: Self::Twiddle) -> Self::Vector;

    // An NTT may put reductions off. Between its stages, entries are only as small as the ring needs, until `settle`.

    /// From an entry of a table of encoded residues, in an odd ring.
    fn twiddle(self, table: &[u32], index: usize) -> Self::Twiddle;
    /// The product by a twiddle, for `ntt`.
    fn turn(self, x: Self::Vector, twiddle: Self::Twiddle) -> Self::Vector;

    /// As `turn`, by an encoded residue in each lane.
    #[inline(always)]
    fn turn_lanes(self, x: Self::Vector, twiddles: Self::Vector) -> Self::Vector {
        self.known_odd().mul(x, twiddles)
    }

    #[inline(always)]
    fn ntt<const BACKWARD: bool>(
        self,
        x: Self::Vector,
        y: Self::Vector,
        turn: impl Fn(Self::Vector) -> Self::Vector,
    ) -> (Self::Vector, Self::Vector) {
        reduced_ntt::<Self, BACKWARD>(self, x, y, turn)
    }

    #[inline(always)]
    fn settle(self, x: Self::Vector) -> Self::Vector {
        x
    }

    /// Interleaves two vectors. Seen as one array, the top bit of an entry's index becomes the lowest.
    fn zip(self, x: Self::Vector, y: Self::Vector) -> (Self::Vector, Self::Vector);
    /// The even entries and the odd ones: the inverse of `zip`.
    fn unzip(self, x: Self::Vector, y: Self::Vector) -> (Self::Vector, Self::Vector);

    /// For the stages within a pair of vectors. At each depth the two differ in one bit of the index, from the highest
    /// down. This goes to the next depth, and from the last back to the first.
    #[inline(always)]
    fn advance(self, _depth: usize, x: Self::Vector, y: Self::Vector) -> (Self::Vector, Self::Vector) {
        self.zip(x, y)
    }

    /// The inverse of `advance`.
    #[inline(always)]
    fn retreat(self, _depth: usize, x: Self::Vector, y: Self::Vector) -> (Self::Vector, Self::Vector) {
        self.unzip(x, y)
    }

    /// At a depth, each lane takes the one of `2^depth` entries of a table that the higher bits of its index choose.
    #[inline(always)]
    fn by_depth(self, table: &[u32], at: usize, depth: usize) -> Self::Vector {
        self.repeat(table, at, 1 << depth)
    }

    /// As [`Isa::transposing`].
    #[inline(always)]
    fn transposing(self, _round: usize, x: Self::Vector, y: Self::Vector) -> (Self::Vector, Self::Vector) {
        self.zip(x, y)
    }

    /// Loads the words from `at`, of which there may be fewer than a vector holds.
    #[inline(always)]
    fn load_rest<A>(self, words: Words<A>, at: usize) -> Self::Vector {
        if at + Self::WORDS <= words.len() {
            return self.load(words, at);
        }
        let mut padded = [0; 16];
        let padded = WordsMut::new(&mut padded);
        padded.copy_from(words.from(at));
        self.load(padded, 0)
    }

    #[inline(always)]
    fn store_rest(self, words: WordsMut, at: usize, vector: Self::Vector) {
        if at + Self::WORDS <= words.len() {
            return self.store(words, at, vector);
        }
        let mut padded = [0; 16];
        let padded = WordsMut::new(&mut padded);
        self.store(padded, 0, vector);
        words.from(at).copy_from(padded.slice(0, words.len() - at));
    }

    #[inline(always)]
    fn reduced(self, vector: Self::Vector) -> Self::Vector {
        let mut one = [vector];
        self.reduce(&mut one);
        one[0]
    }
}

#[inline(always)]
fn reduced_ntt<L: Lanes, const BACKWARD: bool>(
    ring: L,
    x: L::Vector,
    y: L::Vector,
    turn: impl Fn(L::Vector) -> L::Vector,
) -> (L::Vector, L::Vector) {
    if const { BACKWARD } {
        return (ring.add(x, y), turn(ring.sub(x, y)));
    }
    let turned = turn(y);
    (ring.add(x, turned), ring.sub(x, turned))
}

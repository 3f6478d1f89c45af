//! The inner loops of a direct sum. They work on *packed* blocks, in which each lane has a problem of its own and
//! entry s of all the problems is vector s. So no lane is wasted, and nothing is shuffled.

use std::marker::PhantomData;

use super::lines::transpose_square;
use crate::algebra::NumberType;
use crate::cpu::lanes::terms::{
    Exponentials, LeastBottleneck, LeastTotal, PlainFloats, Term, Terms, repeated,
};
use crate::cpu::lanes::{InstructionSet, Isa, Lanes, Ordered, Plain, unrolled};
use crate::cpu::words::{Words, WordsMut};
use crate::plan::sets::subsets;

/// The vectors whose 27 products are summed in registers.
pub const TILE: usize = 8;

pub trait DirectKernels: Sync {
    /// The problems in a packed block.
    fn lanes(&self) -> usize;
    /// The words in one vector of a packed block.
    fn vector_words(&self) -> usize;
    /// Packs a row for each lane. The rows lie `pitch` words apart, and the block has at least a vector for each lane.
    fn pack(&self, packed: WordsMut, rows: Words, pitch: usize);
    /// The inverse of `pack`.
    fn unpack(&self, rows: WordsMut, pitch: usize, packed: Words);
    /// Makes each vector the empty sum.
    fn clear(&self, sums: WordsMut);
    /// Adds the subset convolution of two blocks to the sums. All three should fit the first-level cache.
    fn multiply(&self, sums: WordsMut, first: Words, second: Words);
    /// The [recurrence](crate::plan::program::Kernel::Recurrence) on a tile or less. It turns sums into factors.
    fn solve(&self, values: WordsMut, weights: Words, known: Words);
}

/// Which [`Terms`] to take.
#[derive(Clone, Copy)]
pub enum TermKind {
    /// With the fields of a [`LeastTotal`].
    Totals {
        zero: u128,
        limit: u128,
        correction: u128,
    },
    Bottlenecks,
    Products,
    Exponentials,
}

/// Calls `work` with the kernels for terms of this kind, whose lanes have this type and whose empty sum is this lane.
pub fn with_direct_kernels(
    instructions: InstructionSet,
    kind: TermKind,
    lane: NumberType,
    empty_sum: u128,
    work: Work,
) {
    match instructions {
        _ if lane == NumberType::I128 => {
            ordered::<_, i128>(InstructionSet::baseline(), kind, empty_sum, work)
        }
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512(isa) => in_vectors(isa, kind, lane, empty_sum, work),
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2(isa) => in_vectors(isa, kind, lane, empty_sum, work),
        InstructionSet::Baseline => in_vectors(InstructionSet::baseline(), kind, lane, empty_sum, work),
    }
}

type Work<'a> = &'a mut dyn FnMut(&dyn DirectKernels);

fn in_vectors<S: Isa>(isa: S, kind: TermKind, lane: NumberType, empty_sum: u128, work: Work) {
    match (kind, lane) {
        (TermKind::Products, NumberType::F32) => {
            work(&Direct { isa, empty_sum, terms: PlainFloats::<f32>(PhantomData) })
        }
        (TermKind::Products, _) => work(&Direct { isa, empty_sum, terms: PlainFloats::<f64>(PhantomData) }),
        (TermKind::Exponentials, NumberType::F32) => {
            work(&Direct { isa, empty_sum, terms: Exponentials::<f32>(PhantomData) })
        }
        (TermKind::Exponentials, _) => {
            work(&Direct { isa, empty_sum, terms: Exponentials::<f64>(PhantomData) })
        }
        (_, NumberType::F32) => ordered::<S, f32>(isa, kind, empty_sum, work),
        (_, NumberType::F64) => ordered::<S, f64>(isa, kind, empty_sum, work),
        (_, NumberType::I32) => ordered::<S, i32>(isa, kind, empty_sum, work),
        _ => ordered::<S, i64>(isa, kind, empty_sum, work),
    }
}

fn ordered<S: Isa, V: Ordered>(isa: S, kind: TermKind, empty_sum: u128, work: Work) {
    match kind {
        TermKind::Totals { zero, limit, correction } => work(&Direct {
            isa,
            empty_sum,
            terms: LeastTotal::<V> { zero, limit, correction, lane: PhantomData },
        }),
        _ => work(&Direct { isa, empty_sum, terms: LeastBottleneck::<V>(PhantomData) }),
    }
}

const fn are_disjoint(first: usize, second: usize) -> bool {
    first & second == 0
}

#[derive(Clone, Copy)]
struct Direct<S, T> {
    isa: S,
    terms: T,
    empty_sum: u128,
}

impl<S: Isa, T: Terms> Direct<S, T> {
    const LANES: usize = Plain::<S, T::Lane>::LANES;
    /// The words in a vector of lanes, and in one of terms.
    const PART: usize = Plain::<S, T::Lane>::WORDS;
    const VECTOR: usize = Self::PART * T::PARTS;

    #[inline(always)]
    fn load<A>(self, packed: Words<A>, index: usize) -> Term<S> {
        let (at, last) = (index * Self::VECTOR, (T::PARTS - 1) * Self::PART);
        [self.isa.load_words(packed, at), self.isa.load_words(packed, at + last)]
    }

    #[inline(always)]
    fn store(self, packed: WordsMut, index: usize, term: Term<S>) {
        self.isa.store_words(packed, index * Self::VECTOR, term[0]);
        if const { T::PARTS == 2 } {
            self.isa.store_words(packed, index * Self::VECTOR + Self::PART, term[1]);
        }
    }

    #[inline(always)]
    fn empty(self) -> Term<S> {
        T::of_lanes(self.isa, repeated::<S, T>(self.isa, self.empty_sum))
    }

    #[inline(always)]
    fn pack_squares(self, packed: WordsMut, rows: Words, pitch: usize) {
        let square_words = Self::LANES * Self::VECTOR;
        for number in 0..packed.len() / square_words {
            let mut square = [repeated::<S, T>(self.isa, 0); 16];
            for (lane, vector) in square[..Self::LANES].iter_mut().enumerate() {
                *vector = self.isa.load_words(rows, lane * pitch + number * Self::PART);
            }
            transpose_square(Plain::<S, T::Lane>::without_subtraction(self.isa), &mut square);
            let packed = packed.slice(number * square_words, square_words);
            for (index, &vector) in square[..Self::LANES].iter().enumerate() {
                self.store(packed, index, T::of_lanes(self.isa, vector));
            }
        }
    }

    #[inline(always)]
    fn unpack_squares(self, rows: WordsMut, pitch: usize, packed: Words) {
        let square_words = Self::LANES * Self::VECTOR;
        for number in 0..packed.len() / square_words {
            let mut square = [repeated::<S, T>(self.isa, 0); 16];
            let packed = packed.slice(number * square_words, square_words);
            for (index, vector) in square[..Self::LANES].iter_mut().enumerate() {
                *vector = T::lanes(self.isa, self.load(packed, index));
            }
            transpose_square(Plain::<S, T::Lane>::without_subtraction(self.isa), &mut square);
            for (lane, &vector) in square[..Self::LANES].iter().enumerate() {
                self.isa.store_words(rows, lane * pitch + number * Self::PART, vector);
            }
        }
    }

    /// Adds the 27 products of two tiles to the sums.
    #[inline(always)]
    fn add_tiles(self, sums: &mut [Term<S>; TILE], first: Words, second: Words) {
        let mut own = *sums;
        unrolled!(part < TILE => {
            let x = self.load(first, part);
            unrolled!(rest < TILE => if const { are_disjoint(part, rest) } {
                let y = self.load(second, rest);
                own[part | rest] = match const { T::ROUNDS && part == 0 } {
                    true => T::mul(self.isa, x, y),
                    false => T::mul_add(self.isa, x, y, own[part | rest]),
                };
            })
        });
        unrolled!(set < TILE => sums[set] = if const { T::ROUNDS } { T::add(self.isa, own[set], sums[set]) } else { own[set] });
    }

    #[inline(always)]
    fn multiply_tiles(self, sums: WordsMut, first: Words, second: Words) {
        let (tile_words, empty) = (TILE * Self::VECTOR, self.empty());
        for set in 0..sums.len() / tile_words {
            let (tile, mut held) = (sums.slice(set * tile_words, tile_words), [empty; TILE]);
            let mut part = set;
            loop {
                let (x, y) = (part * tile_words, (set ^ part) * tile_words);
                self.add_tiles(&mut held, first.slice(x, tile_words), second.slice(y, tile_words));
                if part == 0 {
                    break;
                }
                part = (part - 1) & set;
            }
            unrolled!(index < TILE => self.store(tile, index, T::add(self.isa, held[index], self.load(tile, index))));
        }
    }

    /// One vector of the sums, plus its products but for the first `skipped`.
    #[inline(always)]
    fn one_sum(self, sums: Words, [first, second]: [Words; 2], set: usize, skipped: usize) -> Term<S> {
        let mut sum = self.load(sums, set);
        for part in subsets(set as u64).skip(skipped) {
            let (x, y) = (self.load(first, part as usize), self.load(second, set ^ part as usize));
            sum = T::mul_add(self.isa, x, y, sum);
        }
        sum
    }
}

impl<S: Isa, T: Terms> DirectKernels for Direct<S, T> {
    fn lanes(&self) -> usize {
        Self::LANES
    }

    fn vector_words(&self) -> usize {
        Self::VECTOR
    }

    fn pack(&self, packed: WordsMut, rows: Words, pitch: usize) {
        self.isa.vectorize(
            #[inline(always)]
            || self.pack_squares(packed, rows, pitch),
        );
    }

    fn unpack(&self, rows: WordsMut, pitch: usize, packed: Words) {
        self.isa.vectorize(
            #[inline(always)]
            || self.unpack_squares(rows, pitch, packed),
        );
    }

    fn clear(&self, sums: WordsMut) {
        self.isa.vectorize(
            #[inline(always)]
            || {
                let empty = self.empty();
                for index in 0..sums.len() / Self::VECTOR {
                    self.store(sums, index, empty);
                }
            },
        );
    }

    fn multiply(&self, sums: WordsMut, first: Words, second: Words) {
        let count = sums.len() / Self::VECTOR;
        self.isa.vectorize(
            #[inline(always)]
            || {
                if count >= TILE {
                    return self.multiply_tiles(sums, first, second);
                }
                for set in 0..count {
                    self.store(sums, set, self.one_sum(sums.read_only(), [first, second], set, 0));
                }
            },
        );
    }

    fn solve(&self, values: WordsMut, weights: Words, known: Words) {
        self.isa.vectorize(
            #[inline(always)]
            || {
                for set in 0..values.len() / Self::VECTOR {
                    let sum = self.one_sum(values.read_only(), [known, values.read_only()], set, 1);
                    self.store(values, set, self.terms.weigh(self.isa, sum, self.load(weights, set)));
                }
            },
        );
    }
}

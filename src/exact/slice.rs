//! Inputs of any integer type, and their residues.

use std::ops::Range;

use num_bigint::{BigInt, Sign};

use super::crt::Crt;
use crate::algebra::number::FixedFactor;
use crate::algebra::{NumberType, joined, split_into, vectorized};
use crate::progress::Meter;
use crate::{Number, Result};

/// A pass over the entries looks for a cancellation after each so many.
pub(super) const POLLED_ENTRIES: usize = 1 << 12;

/// The type of the inputs of [`Engine::run_exact`](crate::Engine::run_exact): `i32`, `i64`, `u32`, `u64` or [`BigInt`].
pub trait Integer: Sliced {}

/// Other crates cannot name it, so it seals [`Integer`].
pub trait Sliced: Sized {
    fn sliced(values: &[Self]) -> IntegerSlice<'_>;
}

macro_rules! integers {
    ($($type:ty: $slice:path),*) => {
        $(
            impl Integer for $type {}
            impl Sliced for $type {
                fn sliced(values: &[Self]) -> IntegerSlice<'_> {
                    $slice(values)
                }
            }
        )*
    };
}

integers!(i32: IntegerSlice::of, i64: IntegerSlice::of, u32: IntegerSlice::of, u64: IntegerSlice::of);
integers!(BigInt: IntegerSlice::Big);

#[derive(Clone, Copy)]
pub enum IntegerSlice<'a> {
    /// The type is not a float.
    Words(NumberType, &'a [u32]),
    Big(&'a [BigInt]),
}

impl<'a> IntegerSlice<'a> {
    pub(crate) fn of<N: Number>(values: &'a [N]) -> Self {
        Self::Words(N::NUMBER_TYPE, bytemuck::cast_slice(values))
    }

    pub(crate) fn len(self) -> usize {
        match self {
            Self::Words(number, words) => words.len() >> (number.width() - 1),
            Self::Big(values) => values.len(),
        }
    }

    pub(crate) fn bytes(self) -> u64 {
        match self {
            Self::Words(_, words) => size_of_val(words) as u64,
            Self::Big(values) => values.iter().map(|it| size_of::<BigInt>() as u64 + it.bits() / 8).sum(),
        }
    }

    pub(crate) fn part(self, range: Range<usize>) -> Self {
        match self {
            Self::Words(number, words) => {
                let width = number.width() as usize;
                Self::Words(number, &words[range.start * width..range.end * width])
            }
            Self::Big(values) => Self::Big(&values[range]),
        }
    }

    /// The entry, if it fits.
    #[inline]
    pub(crate) fn small(self, index: usize) -> Option<i128> {
        match self.part(index..index + 1) {
            Self::Words(number, words) => Some(number.integer_of(joined(words))),
            Self::Big(values) => i128::try_from(&values[0]).ok(),
        }
    }

    pub(crate) fn get(self, index: usize) -> BigInt {
        match self {
            Self::Big(values) => values[index].clone(),
            Self::Words(..) => self.small(index).expect("two words fit").into(),
        }
    }

    /// The entries modulo 2^32 or 2^64.
    pub(crate) fn wrap_into(self, width: u64, out: &mut [u32]) {
        match (self, width) {
            (Self::Words(number, words), _) if number.width() == width => out.copy_from_slice(words),
            (Self::Words(_, words), 1) => {
                out.iter_mut().zip(words.as_chunks::<2>().0).for_each(|(low, pair)| *low = pair[0])
            }
            (Self::Words(number, words), _) => {
                let extends = if number.is_signed_integer() { u32::MAX } else { 0 };
                for (pair, &word) in out.as_chunks_mut().0.iter_mut().zip(words) {
                    *pair = [word, (word as i32 >> 31) as u32 & extends];
                }
            }
            (Self::Big(values), _) => {
                for (entry, value) in out.chunks_mut(width as usize).zip(values) {
                    let low = value.iter_u64_digits().next().unwrap_or(0);
                    split_into(entry, if value.sign() == Sign::Minus { low.wrapping_neg() } else { low });
                }
            }
        }
    }
}

/// From this size, an entry is reduced under all the primes at once, which is not quadratic.
const HUGE_BITS: u64 = 1 << 14;

/// Gives an input's words under each of some primes.
pub struct Reducer<'a> {
    slice: IntegerSlice<'a>,
    primes: &'a [u64],
    /// For each huge entry in turn, the residues of its magnitude.
    huge: Vec<Vec<u32>>,
}

impl<'a> Reducer<'a> {
    pub fn new(slice: IntegerSlice<'a>, crt: &'a Crt, meter: &Meter) -> Result<Self> {
        let huge = Self::huge(slice).map(|value| crt.residues(value.magnitude(), meter));
        Ok(Self { slice, primes: crt.primes(), huge: huge.collect::<Result<_>>()? })
    }

    fn huge(slice: IntegerSlice<'a>) -> impl Iterator<Item = &'a BigInt> {
        let values = if let IntegerSlice::Big(values) = slice { values } else { &[] };
        values.iter().filter(|value| value.bits() >= HUGE_BITS)
    }

    /// The words that it holds for each prime.
    pub fn words_a_prime(slice: IntegerSlice<'a>) -> u64 {
        Self::huge(slice).count() as u64
    }

    /// Words that are congruent to the entries under the prime at this place.
    pub fn fill(&self, place: usize, out: &mut [u32]) {
        let prime = self.primes[place];
        match self.slice {
            IntegerSlice::Words(NumberType::U32, words) => out.copy_from_slice(words),
            IntegerSlice::Words(NumberType::I32, words) => {
                let multiple = (1u64 << 31).next_multiple_of(prime) as u32;
                let raised = |word: u32| word.wrapping_add(if word >> 31 == 1 { multiple } else { 0 });
                out.iter_mut().zip(words).for_each(|(residue, &word)| *residue = raised(word));
            }
            IntegerSlice::Words(number, words) => {
                vectorized(
                    #[inline(always)]
                    || reduce_pairs(words, number.is_signed_integer(), prime, out),
                );
            }
            IntegerSlice::Big(values) => {
                let mut huge = self.huge.iter();
                for (residue, value) in out.iter_mut().zip(values) {
                    let rest = match (value.bits() >= HUGE_BITS).then(|| huge.next()).flatten() {
                        Some(residues) => residues[place].into(),
                        None => value
                            .iter_u32_digits()
                            .rfold(0, |high, limb| (high << 32 | u64::from(limb)) % prime),
                    };
                    *residue = with_sign(value.sign() == Sign::Minus, rest, prime);
                }
            }
        }
    }
}

/// The residues of integers of two words.
#[inline(always)]
fn reduce_pairs(words: &[u32], signed: bool, prime: u64, out: &mut [u32]) {
    let carry = (1 << 32) % prime;
    let [of_low, of_high] = [1, carry as u32].map(|factor| FixedFactor::new(factor, prime));
    // A negative integer is 2^64 less than its bits say.
    let of_sign = if signed { prime - carry * carry % prime } else { 0 };
    let lowered = |sum: u64| sum.min(sum.wrapping_sub(prime));
    for (residue, &[low, high]) in out.iter_mut().zip(words.as_chunks().0) {
        let unsigned = lowered(u64::from(of_low.times(low)) + u64::from(of_high.times(high)));
        *residue = lowered(unsigned + if high >> 31 == 1 { of_sign } else { 0 }) as u32;
    }
}

fn with_sign(negative: bool, rest: u64, prime: u64) -> u32 {
    (if negative { prime - rest } else { rest }) as u32
}

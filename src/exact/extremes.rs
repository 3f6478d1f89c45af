//! One pass over an array for its infinities and its extreme finite values, which a job in a semiring goes by.

use std::ops::Neg;

use rayon::prelude::*;

use crate::algebra::{NumberType, Semiring, vectorized};

/// What an array holds. In a signed integer type, the largest and the smallest value count as infinities.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extremes {
    /// For integers, no finite entry is less than this, or greater than the next. Both include 0.
    pub least: i128,
    pub greatest: i128,
    pub has_minus_infinity: bool,
    pub has_infinity: bool,
    pub has_nan: bool,
}

impl Extremes {
    /// Of entries of a float type or a signed one.
    pub fn of(number: NumberType, words: &[u32]) -> Self {
        vectorized(
            #[inline(always)]
            || in_lanes(number, words),
        )
    }

    /// The same on all the threads of the current pool.
    pub fn on_threads(number: NumberType, words: &[u32]) -> Self {
        words.par_chunks(1 << 18).map(|part| Self::of(number, part)).reduce(Self::default, Self::join)
    }

    /// Of two arrays together.
    pub fn join(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            has_minus_infinity: self.has_minus_infinity | other.has_minus_infinity,
            has_infinity: self.has_infinity | other.has_infinity,
            has_nan: self.has_nan | other.has_nan,
        }
    }

    /// No finite integer has a larger absolute value.
    pub fn magnitude(&self) -> u128 {
        self.least.unsigned_abs().max(self.greatest.unsigned_abs())
    }

    /// Whether every entry is a value of this semiring.
    pub fn suit(&self, semiring: Semiring) -> bool {
        let allows = |is_held: bool, negative| !is_held || semiring.has_infinity(negative);
        !self.has_nan && allows(self.has_minus_infinity, true) && allows(self.has_infinity, false)
    }
}

/// The compiler vectorises each case.
#[inline(always)]
fn in_lanes(number: NumberType, words: &[u32]) -> Extremes {
    match number {
        NumberType::F32 => of_floats::<_, 1>(words, f32::INFINITY),
        NumberType::F64 => of_floats::<_, 2>(words, f64::INFINITY),
        NumberType::I32 => of_integers::<_, 1>(words, i32::MIN, i32::MAX),
        NumberType::I64 => of_integers::<_, 2>(words, i64::MIN, i64::MAX),
        _ => of_integers::<_, 4>(words, i128::MIN, i128::MAX),
    }
}

#[inline(always)]
fn of_floats<F, const WIDTH: usize>(words: &[u32], infinity: F) -> Extremes
where
    F: bytemuck::Pod + PartialOrd + Neg<Output = F>,
{
    let (mut has_minus_infinity, mut has_infinity, mut has_nan) = (false, false, false);
    for entry in words.as_chunks::<WIDTH>().0 {
        let value: F = bytemuck::pod_read_unaligned(bytemuck::cast_slice(entry));
        has_minus_infinity |= value == -infinity;
        has_infinity |= value == infinity;
        has_nan |= value.partial_cmp(&value).is_none();
    }
    Extremes { has_minus_infinity, has_infinity, has_nan, ..Extremes::default() }
}

#[inline(always)]
fn of_integers<I, const WIDTH: usize>(words: &[u32], minus_infinity: I, infinity: I) -> Extremes
where
    I: bytemuck::Pod + Ord + Into<i128>,
{
    let zero = I::zeroed();
    let (mut least, mut greatest, mut has_minus_infinity, mut has_infinity) = (zero, zero, false, false);
    for entry in words.as_chunks::<WIDTH>().0 {
        let value: I = bytemuck::pod_read_unaligned(bytemuck::cast_slice(entry));
        has_minus_infinity |= value == minus_infinity;
        has_infinity |= value == infinity;
        least = least.min(if value == minus_infinity { zero } else { value });
        greatest = greatest.max(if value == infinity { zero } else { value });
    }
    Extremes {
        least: least.into(),
        greatest: greatest.into(),
        has_minus_infinity,
        has_infinity,
        has_nan: false,
    }
}

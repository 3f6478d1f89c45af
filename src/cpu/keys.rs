//! Compares integers and floats by their bits, so that one loop serves every type of a width.

use std::ops::{BitOr, BitXor, Not};

use super::lanes::Limb;
use crate::algebra::NumberType;

/// The bits of an entry of one word or two.
pub trait EntryBits:
    Limb + Into<u64> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    const WIDTH: usize = size_of::<Self>() / 4;
    const ZERO: Self;
    const SIGN: Self;

    /// The low bits.
    #[inline(always)]
    fn of(bits: u64) -> Self {
        Self::truncate(bits.into())
    }

    fn saturating_add(self, other: Self) -> Self;
}

macro_rules! entry_bits {
    ($($type:ty),*) => {$(
        impl EntryBits for $type {
            const ZERO: Self = 0;
            const SIGN: Self = 1 << (Self::BITS - 1);

            #[inline(always)]
            fn saturating_add(self, other: Self) -> Self {
                self.saturating_add(other)
            }
        }
    )*};
}

entry_bits!(u32, u64);

/// Gives unsigned numbers that rise with the absolute values of entries. For integers they are those values.
#[derive(Clone, Copy)]
pub struct MagnitudeKey<T> {
    /// All bits but a float's sign.
    kept: T,
    /// No bits for a signed integer, whose negation may be the smaller word, and otherwise all.
    unless_negated: T,
}

impl<T: EntryBits> MagnitudeKey<T> {
    pub fn new(number: NumberType) -> Self {
        Self {
            kept: if number.is_float() { !T::SIGN } else { !T::ZERO },
            unless_negated: if number.is_signed_integer() { T::ZERO } else { !T::ZERO },
        }
    }

    #[inline(always)]
    pub fn of(self, entry: T) -> T {
        (entry & self.kept).min(T::ZERO.minus(entry) | self.unless_negated)
    }
}

/// Gives unsigned numbers that rise, or fall, with the entries. NaN has the greatest either way.
#[derive(Clone, Copy)]
pub struct OrderKey<T> {
    /// The bits to flip in an entry without its top bit, and in one with it.
    flips: [T; 2],
    /// Entries are NaN if they are greater than this without their sign.
    last_number: T,
}

impl<T: EntryBits> OrderKey<T> {
    pub fn new(number: NumberType, rises: bool) -> Self {
        let (flips, last_number) = match number {
            _ if number.is_float() => ([T::SIGN, !T::ZERO], T::of(number.infinity(false) as u64)),
            _ if number.is_signed_integer() => ([T::SIGN; 2], !T::ZERO),
            _ => ([T::ZERO; 2], !T::ZERO),
        };
        Self { flips: flips.map(|flip| if rises { flip } else { !flip }), last_number }
    }

    #[inline(always)]
    pub fn of(self, entry: T) -> T {
        let flip = if entry < T::SIGN { self.flips[0] } else { self.flips[1] };
        if entry & !T::SIGN > self.last_number { !T::ZERO } else { entry ^ flip }
    }
}

//! What the integers of an input stand for, and why one may be refused.

use std::fmt;

use super::limits;
use crate::Modulus;

#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    /// Residues modulo `largest + 1`.
    Residues { largest: u64 },
    /// Plain integers from 0 to 2^64 - 1.
    Counts,
}

impl Meaning {
    pub(super) fn residues(modulus: Modulus) -> Self {
        Self::Residues { largest: (modulus.get() - 1) as u64 }
    }

    /// The largest value that stands for itself.
    pub(super) fn largest(self) -> u64 {
        match self {
            Self::Residues { largest } => largest,
            Self::Counts => u64::MAX,
        }
    }

    /// Whether a value may need more than 32 bits.
    pub(super) fn is_wide(self) -> bool {
        self.largest() > u64::from(u32::MAX)
    }

    /// The value of an integer given by its sign and magnitude.
    #[inline]
    pub(super) fn value(self, negative: bool, magnitude: u64) -> Result<u64, Flaw> {
        match self {
            Self::Residues { largest } => {
                let residue = if magnitude <= largest { magnitude } else { magnitude % (largest + 1) };
                Ok(if negative && residue != 0 { largest - (residue - 1) } else { residue })
            }
            Self::Counts if negative && magnitude != 0 => Err(Flaw::NegativeCount),
            Self::Counts => Ok(magnitude),
        }
    }

    /// A magnitude of 64 bits that has the same value as `magnitude`.
    #[inline]
    pub(super) fn narrow(self, magnitude: u128) -> Result<u64, Flaw> {
        u64::try_from(magnitude).or_else(|_| match self {
            Self::Residues { largest } => Ok((magnitude % (u128::from(largest) + 1)) as u64),
            Self::Counts => Err(Flaw::HugeCount),
        })
    }
}

/// Why a value is refused. It prints as the rest of a sentence that starts with the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    NotANumber,
    Fraction,
    Imaginary,
    Missing,
    Infinite,
    Elided,
    TooLong,
    /// A float that has this many bits of precision, and is too large for them to tell it from its neighbours.
    Inexact(u32),
    NegativeCount,
    HugeCount,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotANumber => f.write_str("is not an integer; correct it, or start a comment with #"),
            Self::Fraction => f.write_str("is a fraction, not an integer; round or scale the values first"),
            Self::Imaginary => {
                f.write_str("has an imaginary part, so it is not an integer; save the real part")
            }
            Self::Missing => {
                f.write_str("marks a missing value (NaN), not an integer; put the value or 0 there")
            }
            Self::Infinite => {
                f.write_str("is infinite, not an integer; the program that wrote it overflowed")
            }
            Self::Elided => f.write_str(
                "stands for values that were left out when the array was printed; save the whole array, \
                 as numpy.save does",
            ),
            Self::TooLong => write!(f, "is too long: the limit is {} digits in a number", limits::DIGITS),
            Self::Inexact(bits) => write!(
                f,
                "is a float too large to be exact (2^{bits} or more), so it may have been rounded; \
                 save the values as integers, with all their digits"
            ),
            Self::NegativeCount => f.write_str("is negative, and a count must be 0 or more"),
            Self::HugeCount => f.write_str("is too large for a count: counts must total less than 2^64"),
        }
    }
}

//! What the numbers of a file stand for, and why one may be refused.

use super::limits;
use crate::algebra::{Domain, NumberType};
use crate::setting::{Setting, Term};
use crate::{Job, Modulus, Result, Semiring};

/// What to do in place of a matrix op with complex entries.
pub const NO_COMPLEX_MATRIX: &str = "A matrix op must be real; python/examples/pauli.py shows how a Pauli decomposition does without a complex one";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// Residues modulo `largest + 1`.
    Residues { largest: u64 },
    /// Plain integers from 0 to 2^64 - 1.
    Counts,
    /// Values of a type, with no modulus.
    Plain(NumberType),
    /// The same in another semiring, which has infinities. An integer type's extremes stand for those.
    InSemiring(NumberType, Semiring),
    /// Integers of any size. Where entries have one width they are `i64`.
    Integers,
    /// Only 0 and 1.
    Bits,
}

impl Meaning {
    /// Without a modulus it is [`Integers`](Self::Integers).
    pub(crate) fn under(modulus: Modulus) -> Self {
        modulus
            .get()
            .checked_sub(1)
            .map_or(Self::Integers, |largest| Self::Residues { largest: largest as u64 })
    }

    /// For the files of a job, on entries of this type or else on any integers.
    pub(crate) fn of_job(job: &Job, number: Option<NumberType>) -> Result<Self> {
        match number.or(job.is_in_semiring().then_some(NumberType::I64)) {
            Some(number) => Self::of(job.modulus, job.semiring, number),
            None => Ok(Self::under(job.modulus)),
        }
    }

    /// For entries of a type, if that can hold them.
    pub(crate) fn of(modulus: Modulus, semiring: Semiring, number: NumberType) -> Result<Self> {
        if semiring != Semiring::PlusTimes {
            return Domain::of(modulus, semiring, number).map(|_| Self::InSemiring(number, semiring));
        }
        if modulus == Modulus::NONE {
            return Ok(Self::Plain(number));
        }
        number.check_holds(modulus)?;
        Ok(Self::under(modulus))
    }

    /// The narrowest type for the entries.
    pub(crate) fn number_type(self) -> NumberType {
        match self {
            Self::Residues { largest } if largest <= u32::MAX.into() => NumberType::U32,
            Self::Bits => NumberType::U32,
            Self::Residues { .. } | Self::Counts => NumberType::U64,
            Self::Plain(number) | Self::InSemiring(number, _) => number,
            Self::Integers => NumberType::I64,
        }
    }

    pub(super) fn is_float(self) -> bool {
        self.number_type().is_float()
    }

    pub(super) fn semiring(self) -> Option<Semiring> {
        if let Self::InSemiring(_, semiring) = self { Some(semiring) } else { None }
    }

    /// The value of an entry that the file leaves out.
    pub(super) fn zero(self) -> f64 {
        self.semiring().unwrap_or_default().zero()
    }

    /// The bits of an entry that the file leaves out.
    pub(super) fn absent(self) -> u64 {
        self.semiring().map_or(0, |semiring| Domain::Semiring(semiring, self.number_type()).stored(0) as u64)
    }

    /// The bits of the entry for an infinity.
    pub(super) fn infinity(self, negative: bool) -> Result<u64, Flaw> {
        match self {
            Self::InSemiring(number, semiring) if semiring.has_infinity(negative) => {
                Ok(number.infinity(negative) as u64)
            }
            _ => Err(Flaw::Infinite),
        }
    }

    /// The largest magnitude that is its own signed residue whatever its sign.
    pub(super) fn half(self) -> u64 {
        if let Self::Residues { largest } = self { largest / 2 } else { u64::MAX }
    }

    /// The bits of the entry for an integer, given by its sign and magnitude.
    #[inline]
    pub(super) fn value(self, negative: bool, magnitude: u64) -> Result<u64, Flaw> {
        match self {
            Self::Residues { largest } => {
                let residue = if magnitude <= largest { magnitude } else { magnitude % (largest + 1) };
                Ok(if negative && residue != 0 { largest - (residue - 1) } else { residue })
            }
            Self::Counts if negative && magnitude != 0 => Err(Flaw::NegativeCount),
            Self::Counts => Ok(magnitude),
            Self::Bits if magnitude > u64::from(!negative) => Err(Flaw::NotABit),
            Self::Bits => Ok(magnitude),
            // Straight to each float, since by way of the other it would be rounded twice.
            Self::Plain(NumberType::F32) | Self::InSemiring(NumberType::F32, _) => {
                self.float(negative, (magnitude as f32).into())
            }
            Self::Plain(NumberType::F64) | Self::InSemiring(NumberType::F64, _) => {
                self.float(negative, magnitude as f64)
            }
            Self::InSemiring(number, _) if magnitude >= number.largest() as u64 + u64::from(negative) => {
                Err(Flaw::DoesNotFit(number))
            }
            Self::Plain(_) | Self::InSemiring(..) | Self::Integers => {
                let (number, magnitude) = (self.number_type(), i128::from(magnitude));
                number.bits_of(if negative { -magnitude } else { magnitude }).ok_or(Flaw::DoesNotFit(number))
            }
        }
    }

    /// The bits of the nearest entry to a finite number, or to one that overflowed on its way here.
    #[inline]
    pub(super) fn float(self, negative: bool, magnitude: f64) -> Result<u64, Flaw> {
        let number = self.number_type();
        let bits = number.rounded(if negative { -magnitude } else { magnitude });
        if number.float_of(bits).is_finite() { Ok(bits) } else { Err(Flaw::DoesNotFit(number)) }
    }

    /// A magnitude of 64 bits that has the same value as `magnitude`.
    #[inline]
    pub(super) fn narrow(self, magnitude: u128) -> Result<u64, Flaw> {
        u64::try_from(magnitude).or_else(|_| match self {
            Self::Residues { largest } => Ok((magnitude % (u128::from(largest) + 1)) as u64),
            Self::Counts => Err(Flaw::HugeCount),
            _ if self.is_float() => Err(Flaw::DoesNotFit(NumberType::U64)),
            _ => Err(Flaw::DoesNotFit(self.number_type())),
        })
    }

    /// A flaw in words, as the rest of a sentence that starts with the value.
    pub(super) fn explain(self, flaw: Flaw) -> String {
        let wanted = if self.is_float() { "a number" } else { "an integer" };
        match flaw {
            Flaw::Fraction | Flaw::Inexact(_) | Flaw::DoesNotFit(_) if self == Self::Bits => {
                self.explain(Flaw::NotABit)
            }
            Flaw::NotANumber => format!("is not {wanted}; correct it, or start a comment with #"),
            Flaw::Fraction if self == Self::Counts => {
                "is a fraction, and a count is a number of items; give whole numbers".into()
            }
            Flaw::Fraction => {
                let (wide, narrow) = (Setting::Floats, Term::Type(NumberType::F32));
                format!("is a fraction, not {wanted}; use {wide} (or {narrow}), or round the values")
            }
            Flaw::DoesNotFit(number) if self.semiring().is_some() && number.is_signed_integer() => format!(
                "does not fit {}, whose extremes stand for the infinities; write inf or -inf for those, or use {}",
                Term::Type(number),
                Setting::Floats
            ),
            Flaw::DoesNotFit(number) => {
                let advice = match number {
                    NumberType::F32 => format!("use {}", Setting::Floats),
                    NumberType::F64 => format!("scale the values down, or use {}", Setting::Integers),
                    _ if self.is_float() => "write it in decimal".into(),
                    _ => "take a wider type".into(),
                };
                format!("does not fit {}; {advice}", Term::Type(number))
            }
            Flaw::Imaginary => format!(
                "has an imaginary part, and a file's values must be real. A transform is linear, so take that of \
                 the real and the imaginary parts apart, or give the array to the Python package. {NO_COMPLEX_MATRIX}"
            ),
            Flaw::Missing => {
                format!("marks a missing value (NaN), not {wanted}; put the value or {} there", self.zero())
            }
            Flaw::Infinite => match self.semiring() {
                Some(semiring) => semiring.wrong_infinity(),
                None => format!("is infinite, not {wanted}; the program that wrote it overflowed"),
            },
            Flaw::Elided => {
                "stands for values that were left out when the array was printed; save the whole array, \
                             as numpy.save does"
                    .into()
            }
            Flaw::Hidden => {
                "stands for a number that is too wide for its column in a spreadsheet; widen the column and copy \
                 it again. If it is a comment, put a word after it"
                    .into()
            }
            Flaw::LongFraction => "is a fraction whose parts are too long; write it in decimal".into(),
            Flaw::TooLong => format!("is too long: the limit is {} digits in a number", limits::DIGITS),
            Flaw::Inexact(bits) => format!(
                "is a float too large to be exact (2^{bits} or more), so it may have been rounded; \
                 save the values as integers, with all their digits"
            ),
            Flaw::NotABit => {
                "is neither 0 nor 1, so it has no polar form; correct it, or read it as it is".into()
            }
            Flaw::NotHex => "is not hexadecimal; correct it, or start a comment with #".into(),
            Flaw::NegativeCount => "is negative, and a count must be 0 or more".into(),
            Flaw::HugeCount => "is too large for a count: counts must total less than 2^64".into(),
        }
    }
}

/// Why a value is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    NotANumber,
    Fraction,
    Imaginary,
    Missing,
    Infinite,
    Elided,
    /// A spreadsheet has shown hashes in its place.
    Hidden,
    /// A fraction with a part that doesn't fit a word.
    LongFraction,
    TooLong,
    /// A float that has this many bits of precision, and is too large for them to tell it from its neighbours.
    Inexact(u32),
    NegativeCount,
    HugeCount,
    NotABit,
    NotHex,
    DoesNotFit(NumberType),
}

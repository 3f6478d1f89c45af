//! The kinds of number that a job can work on, and what each of them can do.

use std::fmt;

use super::entry::NumberType;
use super::float;
use super::modulus::Modulus;
use super::number::shared_part;
use super::ring::Ring;
use super::roots::root_of_unity;
use super::semiring::Semiring;
use crate::Result;
use crate::error::refuse;
use crate::setting::Setting;

/// What the entries of a job, or of one of its steps, stand for.
///
/// # Constants
///
/// A plan holds each of its factors and other constants as a `u128`. In every domain the constants 0 and 1 are its
/// zero and its one. [`stored`](Self::stored) gives the words that an array holds for a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Residues(Ring),
    /// Signed integers, in the wrapping words of this ring. A plan takes it that they have room for the answer before
    /// its division by N. `exact/` makes sure of that, and otherwise works on residues.
    Integers(Ring),
    /// `f32` or `f64`, by the words in one.
    Floats {
        width: u64,
    },
    /// Floats or signed integers, with a sum and a product other than + and *. Its only constants are 0 and 1. A plan
    /// takes it that integers have room for every finite value on the way, which `exact/` makes sure of.
    Semiring(Semiring, NumberType),
    /// Each entry is a word of 32 residues modulo 2, side by side. So a sum is XOR, and a product is AND.
    PackedBits,
}

/// The code that an engine needs for a domain's sums and products.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Modular,
    /// The modulus is 2^32 or 2^64, so nothing is ever reduced.
    Wrapping,
    Float,
    Semiring(Semiring, NumberType),
    PackedBits,
}

impl From<Ring> for Domain {
    fn from(ring: Ring) -> Self {
        Self::Residues(ring)
    }
}

impl Domain {
    pub const F64: Self = Self::Floats { width: 2 };

    /// The domain of a job with this modulus and semiring, on entries of this type. It refuses a type that they don't suit.
    pub fn of(modulus: Modulus, semiring: Semiring, number: NumberType) -> Result<Self> {
        if semiring != Semiring::PlusTimes {
            if modulus != Modulus::NONE {
                refuse!(
                    "the {semiring} semiring has no residues, so it cannot go {} {modulus}",
                    Setting::Modulus
                );
            }
            return semiring.check_holds(number).map(|()| Self::Semiring(semiring, number));
        }
        Ok(match modulus {
            _ if Self::is_integers(modulus, number) => Self::Integers(Ring::of_words(number.width())),
            Modulus::NONE => Self::Floats { width: number.width() },
            _ => {
                number.check_holds(modulus)?;
                Self::Residues(Ring::new(modulus.get()))
            }
        })
    }

    /// Whether [`of`](Self::of) would give integers for + and *. It spares a small job the cost of finding a ring's constants.
    pub fn is_integers(modulus: Modulus, number: NumberType) -> bool {
        modulus == Modulus::NONE && !number.is_float()
    }

    /// The ring whose arithmetic it has, if it has exact differences.
    pub fn ring(&self) -> Option<&Ring> {
        match self {
            Self::Residues(ring) | Self::Integers(ring) => Some(ring),
            Self::Floats { .. } | Self::Semiring(..) | Self::PackedBits => None,
        }
    }

    /// The 32-bit words in an entry.
    pub fn width(&self) -> u64 {
        match self {
            Self::Residues(ring) | Self::Integers(ring) => ring.width,
            Self::Floats { width } => *width,
            Self::Semiring(_, number) => number.width(),
            Self::PackedBits => 1,
        }
    }

    /// Whether its entries are `f64`, which not every GPU has.
    pub fn is_on_f64(&self) -> bool {
        matches!(self, &Self::F64 | Self::Semiring(_, NumberType::F64))
    }

    pub fn arithmetic(&self) -> Arithmetic {
        match self {
            Self::Residues(ring) if !ring.wraps() => Arithmetic::Modular,
            Self::Residues(_) | Self::Integers(_) => Arithmetic::Wrapping,
            Self::Floats { .. } => Arithmetic::Float,
            &Self::Semiring(semiring, number) => Arithmetic::Semiring(semiring, number),
            Self::PackedBits => Arithmetic::PackedBits,
        }
    }

    /// The words that an array holds for a constant.
    pub fn stored(&self, constant: u128) -> u128 {
        match self {
            Self::Residues(_) | Self::Integers(_) => constant,
            Self::Floats { width } => float::stored(*width, constant).into(),
            Self::Semiring(semiring, number) => {
                let value = if constant == 0 { semiring.zero() } else { semiring.one() };
                if value == 0.0 { 0 } else { number.infinity(value < 0.0) }
            }
            Self::PackedBits => constant * u128::from(u32::MAX),
        }
    }

    /// The least constant that stands for the same number.
    pub fn reduce(&self, constant: u128) -> u128 {
        self.ring().map_or(constant, |ring| constant % ring.modulus)
    }

    pub fn mul(&self, x: u128, y: u128) -> u128 {
        match self {
            Self::Residues(ring) | Self::Integers(ring) => ring.mul(x, y),
            Self::Floats { .. } => float::constant(float::value(x) * float::value(y)),
            Self::Semiring(..) | Self::PackedBits => x.min(y),
        }
    }

    pub fn minus_one(&self) -> u128 {
        match self {
            Self::Residues(ring) | Self::Integers(ring) => ring.minus_one(),
            Self::Floats { .. } => float::constant(-1.0),
            Self::Semiring(..) => unreachable!("no job that subtracts is offered in a semiring"),
            Self::PackedBits => 1,
        }
    }

    /// The constant by which an engine's product comes out too small. It is 1 except under Montgomery's method.
    pub fn unit(&self) -> u128 {
        self.ring().map_or(1, |ring| ring.one)
    }

    /// The constant by which an engine multiplies to multiply by this one. See [`Ring::encode`].
    pub fn encode(&self, constant: u128) -> u128 {
        self.ring().map_or(constant, |ring| ring.encode(constant))
    }

    /// The constant 1, encoded twice. A product by it makes up for one product of two plain entries.
    pub fn encoder(&self) -> u128 {
        self.encode(self.unit())
    }

    /// Whether it has a root of unity of this order.
    pub fn has_root(&self, order: u64) -> bool {
        match self {
            Self::Residues(ring) | Self::Integers(ring) => root_of_unity(order, ring.modulus).is_some(),
            Self::Floats { .. } => order <= 2,
            Self::Semiring(..) | Self::PackedBits => order == 1,
        }
    }

    /// The largest factor of a count that no product can undo, so that it must be divided out exactly.
    pub fn part_without_inverse(&self, count: u64) -> u64 {
        self.ring().map_or(1, |ring| shared_part(count, ring.modulus))
    }

    /// The constant whose product with a count is 1, if there is one.
    pub fn reciprocal(&self, count: u64) -> Option<u128> {
        match self {
            Self::Residues(ring) | Self::Integers(ring) => ring.invert(count.into()),
            Self::Floats { .. } => Some(float::constant(1.0 / count as f64)),
            Self::Semiring(..) | Self::PackedBits => (count == 1).then_some(1),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Residues(ring) => write!(out, "modulo {}", ring.modulus),
            Self::Integers(ring) => write!(out, "in integers of {} bits", 32 * ring.width),
            Self::Floats { width } => write!(out, "in {}", NumberType::float(*width)),
            Self::Semiring(semiring, number) => write!(out, "in {number} under {semiring}"),
            Self::PackedBits => write!(out, "in words of packed bits"),
        }
    }
}

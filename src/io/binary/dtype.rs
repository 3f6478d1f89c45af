//! NumPy's numeric types, and the numbers that their bytes hold.

use crate::algebra::NumberType;
use crate::io::meaning::{Flaw, Meaning};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bool,
    Unsigned,
    Signed,
    Float,
    Complex,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Dtype {
    kind: Kind,
    pub(super) size: usize,
    big_endian: bool,
}

impl Dtype {
    pub(super) const BOOL: Self = Self { kind: Kind::Bool, size: 1, big_endian: false };
    pub(super) const SIGNED_BYTE: Self = Self { kind: Kind::Signed, ..Self::BOOL };

    pub(super) fn raw(number: NumberType) -> Self {
        let kind = match number {
            NumberType::U32 | NumberType::U64 => Kind::Unsigned,
            NumberType::I32 | NumberType::I64 | NumberType::I128 => Kind::Signed,
            NumberType::F32 | NumberType::F64 => Kind::Float,
        };
        Self { kind, size: 4 * number.width() as usize, big_endian: false }
    }

    /// The type that a string such as `<u4` describes, if it is numeric.
    pub(super) fn parse(descr: &str) -> Option<Self> {
        let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
        let (letter, size) = code.split_at_checked(1)?;
        let size = size.parse().ok()?;
        let kind = match (letter, size) {
            ("b", 1) => Kind::Bool,
            ("u", 1 | 2 | 4 | 8) => Kind::Unsigned,
            ("i", 1 | 2 | 4 | 8) => Kind::Signed,
            ("f", 2 | 4 | 8 | 16) => Kind::Float,
            ("c", 8 | 16 | 32) => Kind::Complex,
            _ => return None,
        };
        Some(Self { kind, size, big_endian: descr.starts_with('>') })
    }

    pub(super) fn is_u64(self) -> bool {
        (self.kind, self.size) == (Kind::Unsigned, 8)
    }

    /// The narrowest signed type that holds all of its integers, if one does.
    pub(super) fn integer_type(self) -> Option<NumberType> {
        match (self.kind, self.size) {
            (Kind::Unsigned, 8) | (Kind::Float, 16) | (Kind::Complex, 32) => None,
            (Kind::Unsigned, 4) | (Kind::Signed | Kind::Float, 8) | (Kind::Complex, 16) => {
                Some(NumberType::I64)
            }
            _ => Some(NumberType::I32),
        }
    }

    /// The sign and the magnitude.
    #[inline]
    pub(super) fn integer(self, stored: &[u8]) -> Result<(bool, u64), Flaw> {
        match self.kind {
            Kind::Bool => Ok((false, u64::from(stored[0] != 0))),
            Kind::Unsigned => Ok((false, self.bits(stored) as u64)),
            Kind::Signed => {
                let value = self.signed(stored);
                Ok((value < 0, value.unsigned_abs()))
            }
            Kind::Float | Kind::Complex => self.real(stored)?.integer(),
        }
    }

    /// 1 for a 0, and -1 for a 1.
    #[inline]
    pub(super) fn polar(self, stored: &[u8]) -> Result<i8, Flaw> {
        match self.integer(stored) {
            Ok((_, 0)) => Ok(1),
            Ok((false, 1)) => Ok(-1),
            _ => Err(Flaw::NotABit),
        }
    }

    /// Whether it is minus infinity, if it is an infinity as a semiring takes them: that of a float, or an extreme of
    /// `i32` or `i64`.
    #[inline]
    pub(super) fn infinity(self, stored: &[u8]) -> Option<bool> {
        match self.kind {
            Kind::Signed if self.size >= 4 => {
                let (value, largest) = (self.signed(stored), i64::MAX >> (64 - 8 * self.size));
                (value == largest || value == !largest).then_some(value < 0)
            }
            Kind::Float | Kind::Complex => self
                .real(stored)
                .ok()
                .filter(|real| real.special == Some(Flaw::Infinite))
                .map(|real| real.negative),
            _ => None,
        }
    }

    /// The bits of the nearest float of the meaning's type.
    #[inline]
    pub(super) fn rounded(self, stored: &[u8], meaning: Meaning) -> Result<u64, Flaw> {
        if !matches!(self.kind, Kind::Float | Kind::Complex) {
            return self.integer(stored).and_then(|(negative, magnitude)| meaning.value(negative, magnitude));
        }
        let real = self.real(stored)?;
        real.special.map_or_else(|| meaning.float(real.negative, real.magnitude()), Err)
    }

    #[inline]
    fn real(self, stored: &[u8]) -> Result<Float, Flaw> {
        if self.kind == Kind::Float {
            return Ok(self.float(stored));
        }
        let (real, imaginary) = stored.split_at(self.size / 2);
        if self.float(imaginary).mantissa == 0 { Ok(self.float(real)) } else { Err(Flaw::Imaginary) }
    }

    /// The stored number as a message quotes it.
    #[cold]
    pub(super) fn show(self, stored: &[u8]) -> String {
        match self.kind {
            Kind::Bool | Kind::Unsigned => self.bits(stored).to_string(),
            Kind::Signed => self.signed(stored).to_string(),
            Kind::Float => self.float(stored).show(),
            Kind::Complex => {
                let (real, imaginary) = stored.split_at(self.size / 2);
                format!("{} + {}j", self.float(real).show(), self.float(imaginary).show())
            }
        }
    }

    #[inline]
    fn bits(self, stored: &[u8]) -> u128 {
        let little = match stored.len() {
            1 => stored[0].into(),
            2 => u16::from_le(bytemuck::pod_read_unaligned(stored)).into(),
            4 => u32::from_le(bytemuck::pod_read_unaligned(stored)).into(),
            8 => u64::from_le(bytemuck::pod_read_unaligned(stored)).into(),
            _ => u128::from_le(bytemuck::pod_read_unaligned(stored)),
        };
        if self.big_endian { little.swap_bytes() >> (128 - 8 * stored.len()) } else { little }
    }

    #[inline]
    fn signed(self, stored: &[u8]) -> i64 {
        let unused = 64 - 8 * self.size;
        (self.bits(stored) as i64) << unused >> unused
    }

    #[inline]
    fn float(self, stored: &[u8]) -> Float {
        let bits = self.bits(stored);
        match stored.len() {
            2 => Float::decode(bits, 5, 10),
            4 => Float::decode(bits, 8, 23),
            8 => Float::decode(bits, 11, 52),
            // A header doesn't say which long double it means. Like NumPy, take this machine's.
            // That of x86 spells out the leading bit of its mantissa, which is dropped here.
            _ if cfg!(any(target_arch = "x86", target_arch = "x86_64")) => {
                Float::decode((((bits >> 64) & 0xffff) << 63) | (bits & ((1 << 63) - 1)), 15, 63)
            }
            _ => Float::decode(bits, 15, 112),
        }
    }
}

/// The number `mantissa * 2^exponent` with a sign, or an infinity or a NaN.
struct Float {
    negative: bool,
    mantissa: u128,
    exponent: i32,
    precision: u32,
    special: Option<Flaw>,
}

impl Float {
    #[inline]
    fn decode(bits: u128, exponent_bits: u32, fraction_bits: u32) -> Self {
        let all_ones = (1 << exponent_bits) - 1;
        let (fraction, biased) =
            (bits & ((1 << fraction_bits) - 1), (bits >> fraction_bits) as i32 & all_ones);
        Self {
            negative: bits >> (exponent_bits + fraction_bits) != 0,
            mantissa: fraction | (u128::from(biased != 0) << fraction_bits),
            exponent: biased.max(1) - all_ones / 2 - fraction_bits as i32,
            precision: fraction_bits + 1,
            special: (biased == all_ones).then_some(if fraction == 0 {
                Flaw::Infinite
            } else {
                Flaw::Missing
            }),
        }
    }

    /// The sign and magnitude, if this is an integer that no other integer rounds to.
    #[inline]
    fn integer(&self) -> Result<(bool, u64), Flaw> {
        if let Some(flaw) = self.special {
            return Err(flaw);
        }
        if self.exponent > 0 {
            return Err(Flaw::Inexact(self.precision.min(64)));
        }
        let shift = self.exponent.unsigned_abs().min(127);
        if self.mantissa.trailing_zeros() < shift {
            return Err(Flaw::Fraction);
        }
        Ok((self.negative, u64::try_from(self.mantissa >> shift).map_err(|_| Flaw::Inexact(64))?))
    }

    #[inline]
    fn magnitude(&self) -> f64 {
        // In two steps, since the power of two alone may be out of range.
        let power = |exponent: i32| f64::from_bits(((exponent.clamp(-1022, 1023) + 1023) as u64) << 52);
        self.mantissa as f64 * power(self.exponent / 2) * power(self.exponent - self.exponent / 2)
    }

    fn show(&self) -> String {
        let magnitude = match self.special {
            Some(Flaw::Infinite) => f64::INFINITY,
            Some(_) => f64::NAN,
            None => self.magnitude(),
        };
        let value = if self.negative { -magnitude } else { magnitude };
        if self.precision <= f32::MANTISSA_DIGITS {
            format!("{:?}", value as f32)
        } else {
            format!("{value:?}")
        }
    }
}

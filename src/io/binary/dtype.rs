//! NumPy's numeric types, and the integers that their bytes hold.

use crate::io::meaning::{Flaw, Meaning};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bool,
    Unsigned,
    Signed,
    Float,
    Complex,
}

#[derive(Clone, Copy)]
pub(super) struct Dtype {
    kind: Kind,
    pub(super) size: usize,
    big_endian: bool,
}

impl Dtype {
    pub(super) fn raw(size: usize) -> Self {
        Self { kind: Kind::Unsigned, size, big_endian: false }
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

    /// Whether the stored bytes are already this machine's unsigned words of `size` bytes.
    pub(super) fn is_native_unsigned(self, size: usize) -> bool {
        self.kind == Kind::Unsigned && self.size == size && !self.big_endian
    }

    #[inline]
    pub(super) fn value(self, stored: &[u8], meaning: Meaning) -> Result<u64, Flaw> {
        let (negative, magnitude) = match self.kind {
            Kind::Bool => (false, u64::from(stored[0] != 0)),
            Kind::Unsigned => (false, self.bits(stored) as u64),
            Kind::Signed => {
                let value = self.signed(stored);
                (value < 0, value.unsigned_abs())
            }
            Kind::Float => self.float(stored).integer()?,
            Kind::Complex => {
                let (real, imaginary) = stored.split_at(self.size / 2);
                if self.float(imaginary).mantissa != 0 {
                    return Err(Flaw::Imaginary);
                }
                self.float(real).integer()?
            }
        };
        meaning.value(negative, magnitude)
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

    fn show(&self) -> String {
        let magnitude = match self.special {
            Some(Flaw::Infinite) => f64::INFINITY,
            Some(_) => f64::NAN,
            None => self.mantissa as f64 * f64::from(self.exponent).exp2(),
        };
        let value = if self.negative { -magnitude } else { magnitude };
        if self.precision <= f32::MANTISSA_DIGITS {
            format!("{:?}", value as f32)
        } else {
            format!("{value:?}")
        }
    }
}

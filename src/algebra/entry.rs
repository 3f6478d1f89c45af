//! The types that the entries of an array may have.

use std::fmt;

use super::modulus::Modulus;
use crate::Result;
use crate::error::refuse;
use crate::setting::Term;

/// The type of an array's entries: `u32`, `u64`, `i32`, `i64`, `f32` or `f64`.
///
/// Under a modulus it must be a [`Word`]. With [`Modulus::NONE`] it chooses the arithmetic.
///
/// | type | arithmetic | jobs |
/// | --- | --- | --- |
/// | an integer | exact. A result that doesn't fit is an [`Error::Overflow`](crate::Error::Overflow), and changes nothing | all but a transform that needs a root of unity past -1 |
/// | a float | rounded. On the CPU, NaN and infinity spread as IEEE 754 says. On a GPU, what depends on them may be any value | transforms, convolutions and powers over `Xor`, `Or`, `And`, `Max`, `Min` and `Matrix`; `multiply`; convolutions and powers over `Subset`, and every series |
///
/// Another [`Semiring`](crate::Semiring) takes `i32`, `i64`, `f32` and `f64`.
///
/// ```
/// use kronvolve::{Engine, Modulus, Op};
///
/// let engine = Engine::new();
/// let mut spectrum = [1i32, -1, -1, -1];
/// engine.transform(Op::Xor, &mut spectrum, Modulus::NONE)?;
/// assert_eq!(spectrum, [-2, 2, 2, 2]);
///
/// let mut means = [1.0f32, 0.0];
/// engine.inverse_transform(Op::Xor, &mut means, Modulus::NONE)?;
/// assert_eq!(means, [0.5, 0.5]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
pub trait Number: Typed + bytemuck::Pod + PartialOrd + fmt::Debug + Send + Sync {}

/// The type of an array of residues: `u32` or `u64`. Any word is taken as its residue.
///
/// `u64` serves every modulus. `u32` serves those up to 2^32, in half the memory and with no conversion.
///
/// ```
/// use kronvolve::{Engine, Modulus, Op};
///
/// let wide = Engine::new().convolve(Op::Poly, &[1u64 << 40], &[3], Modulus::power_of_two(64)?)?;
/// assert_eq!(wide, [3 << 40]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
pub trait Word: Number + Into<u64> + Ord {}

impl Word for u32 {}
impl Word for u64 {}

/// Other crates cannot name it, so it seals [`Number`].
pub trait Typed {
    const NUMBER_TYPE: NumberType;
}

macro_rules! numbers {
    ($($type:ty: $name:ident),*) => {
        $(
            impl Number for $type {}
            impl Typed for $type {
                const NUMBER_TYPE: NumberType = NumberType::$name;
            }
        )*
    };
}

numbers!(u32: U32, u64: U64, i32: I32, i64: I64, f32: F32, f64: F64);

/// A [`Number`], for code that is compiled only once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each is the type of its name")]
pub enum NumberType {
    U32,
    U64,
    I32,
    I64,
    F32,
    F64,
    /// No caller's array has it. A job in another semiring works in it where `i64` might overflow on the way.
    I128,
}

impl NumberType {
    pub(crate) fn unsigned(width: u64) -> Self {
        if width == 1 { Self::U32 } else { Self::U64 }
    }

    pub(crate) fn signed(width: u64) -> Self {
        match width {
            1 => Self::I32,
            2 => Self::I64,
            _ => Self::I128,
        }
    }

    pub(crate) fn float(width: u64) -> Self {
        if width == 1 { Self::F32 } else { Self::F64 }
    }

    /// The 32-bit words in an entry.
    pub(crate) fn width(self) -> u64 {
        match self {
            Self::U32 | Self::I32 | Self::F32 => 1,
            Self::U64 | Self::I64 | Self::F64 => 2,
            Self::I128 => 4,
        }
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub(crate) fn is_signed_integer(self) -> bool {
        matches!(self, Self::I32 | Self::I64 | Self::I128)
    }

    /// For a signed integer type, its largest value. In a semiring that stands for infinity, and its complement for
    /// minus infinity.
    pub(crate) fn largest(self) -> i128 {
        i128::MAX >> (128 - 32 * self.width())
    }

    /// The bits that a signed type has for an infinity.
    pub(crate) fn infinity(self, negative: bool) -> u128 {
        if self.is_float() {
            return self.rounded(if negative { f64::NEG_INFINITY } else { f64::INFINITY }).into();
        }
        self.largest() as u128 + u128::from(negative)
    }

    /// The value of an entry of a signed integer type.
    #[inline]
    pub(crate) fn signed_at(self, words: &[u32], index: usize) -> i128 {
        let (width, unused) = (self.width() as usize, 128 - 32 * self.width());
        (joined_wide(&words[index * width..][..width]) as i128) << unused >> unused
    }

    /// Refuses a type that is not one for residues under this modulus.
    pub(crate) fn check_holds(self, modulus: Modulus) -> Result<()> {
        match self {
            Self::U32 if modulus.width() > 1 => {
                refuse!(
                    "residues modulo {modulus} don't fit in {}; use {}",
                    Term::Type(self),
                    Term::Type(Self::U64)
                )
            }
            Self::U32 | Self::U64 => Ok(()),
            _ => refuse!("residues modulo {modulus} are u32 or u64; {self} is for jobs with `Modulus::NONE`"),
        }
    }

    /// The bits that hold an integer, if the type has that very value. One word's are the low half.
    #[inline]
    pub(crate) fn bits_of(self, value: i128) -> Option<u64> {
        // A cast from a float saturates, so the largest integer would pass for the power of two above it.
        let is_same = |float: f64| float as i128 == value && value != i128::MAX;
        match self {
            Self::U32 => u32::try_from(value).ok().map(u64::from),
            Self::U64 => u64::try_from(value).ok(),
            Self::I32 => i32::try_from(value).ok().map(|value| value as u64),
            Self::I64 => i64::try_from(value).ok().map(|value| value as u64),
            Self::I128 => unreachable!("no file and no caller's array has this type"),
            Self::F32 => is_same((value as f32).into()).then(|| (value as f32).to_bits().into()),
            Self::F64 => is_same(value as f64).then(|| (value as f64).to_bits()),
        }
    }

    /// The value of an integer type's bits.
    #[inline]
    pub(crate) fn integer_of(self, bits: u64) -> i128 {
        match self {
            Self::I32 => (bits as i32).into(),
            Self::I64 => (bits as i64).into(),
            _ => bits.into(),
        }
    }

    /// The value of a float type's bits.
    #[inline]
    pub(crate) fn float_of(self, bits: u64) -> f64 {
        if self == Self::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    /// The bits of the nearest value of a float type.
    #[inline]
    pub(crate) fn rounded(self, value: f64) -> u64 {
        if self == Self::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
    }
}

impl fmt::Display for NumberType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The bits of an entry of one word or two.
#[inline]
pub fn joined(words: &[u32]) -> u64 {
    u64::from(words[0]) | words.get(1).map_or(0, |&high| u64::from(high) << 32)
}

/// The inverse of [`joined`].
#[inline]
pub fn split_into(words: &mut [u32], bits: u64) {
    words[0] = bits as u32;
    if let Some(high) = words.get_mut(1) {
        *high = (bits >> 32) as u32;
    }
}

/// The bits of an entry of up to four words.
#[inline]
pub fn joined_wide(words: &[u32]) -> u128 {
    words.iter().rfold(0, |high, &word| high << 32 | u128::from(word))
}

/// The inverse of [`joined_wide`].
#[inline]
pub fn split_wide_into(words: &mut [u32], bits: u128) {
    words.iter_mut().zip(0..).for_each(|(word, place)| *word = (bits >> (32 * place)) as u32);
}

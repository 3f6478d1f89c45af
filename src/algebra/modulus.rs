//! The moduli that jobs take.

use std::fmt;
use std::str::FromStr;

use super::literal::parse_integer;
use super::roots::root_of_unity;
use crate::error::refuse;
use crate::{Error, Result};

/// A modulus M: any number from 1 to 2^64, or [none](Modulus::NONE).
///
/// It need not be prime. Residues under a modulus past 2^32 need `u64` words.
///
/// ```
/// use kronvolve::Modulus;
///
/// assert_eq!("1e9+7".parse::<Modulus>()?, Modulus::new(1_000_000_007)?);
/// assert_eq!("2^64".parse::<Modulus>()?, Modulus::power_of_two(64)?);
/// assert_eq!("2^64-2^32+1".parse::<Modulus>()?, Modulus::new(0xffff_ffff_0000_0001)?);
/// assert!(Modulus::new(0).is_err());
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Modulus {
    value: u128,
}

impl Modulus {
    /// No modulus: values stand for themselves, as exact integers or as floats. Their [type](crate::Number) says which.
    ///
    /// ```
    /// use kronvolve::{Engine, Error, Modulus, Op};
    ///
    /// let engine = Engine::new();
    /// assert_eq!(engine.convolve(Op::Poly, &[1i64, -1], &[1, 1], Modulus::NONE)?, [1, 0, -1]);
    /// assert!(matches!(engine.power(Op::Poly, &[2i32], 31, Modulus::NONE), Err(Error::Overflow(_))));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub const NONE: Self = Self { value: 0 };

    /// The modulus of packed bits.
    pub(crate) const TWO: Self = Self { value: 2 };

    /// The modulus `value`, or an error if it is 0.
    pub fn new(value: u64) -> Result<Self> {
        Self::checked(Some(value.into()), &value)
    }

    /// The modulus 2^`bits`, or an error past 2^64.
    pub fn power_of_two(bits: u32) -> Result<Self> {
        Self::checked(1u128.checked_shl(bits), &format_args!("2^{bits}"))
    }

    fn checked(value: Option<u128>, written: &dyn fmt::Display) -> Result<Self> {
        match value {
            Some(value @ 1..=0x1_0000_0000_0000_0000) => Ok(Self { value }),
            _ => refuse!("`{written}` is not a usable modulus; use a whole number from 1 to 2^64"),
        }
    }

    /// M itself, or 0 for [`NONE`](Self::NONE).
    pub fn get(self) -> u128 {
        self.value
    }

    /// The residue of any integer, from 0 to M - 1. Without a modulus it is the low 64 bits.
    ///
    /// ```
    /// assert_eq!(kronvolve::Modulus::new(7)?.reduce(-1), 6);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn reduce(self, value: i128) -> u64 {
        value.checked_rem_euclid(self.value as i128).unwrap_or(value) as u64
    }

    /// A residue r as the integer nearest to zero: r - M when 2r >= M, and r otherwise.
    ///
    /// ```
    /// assert_eq!(kronvolve::Modulus::new(7)?.signed(6), -1);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn signed(self, residue: u64) -> i64 {
        let largest = (self.value as u64).wrapping_sub(1);
        let residue = if residue > largest { self.reduce(residue.into()) } else { residue };
        (if residue > largest / 2 { residue.wrapping_sub(self.value as u64) } else { residue }) as i64
    }

    /// The root of unity of this order that transforms take by default, if there is one.
    ///
    /// Under a prime p it is `g^((p - 1) / order)`, with g the smallest primitive root.
    ///
    /// ```
    /// let modulus = kronvolve::Modulus::new(7)?;
    /// assert_eq!((modulus.root_of_unity(3), modulus.root_of_unity(4)), (Some(2), None));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn root_of_unity(self, order: u64) -> Option<u64> {
        let exists = order > 0 && self != Self::NONE;
        exists.then(|| root_of_unity(order, self.value)).flatten().map(|root| root as u64)
    }

    pub(crate) fn of_value(value: u128) -> Result<Self> {
        Self::checked(Some(value), &value)
    }

    /// The modulus under which entries of one word or two wrap.
    pub(crate) fn of_words(width: u64) -> Self {
        Self { value: 1 << (32 * width) }
    }

    /// The 32-bit words that a residue takes.
    pub(crate) fn width(self) -> u64 {
        if self.get() <= 1 << 32 { 1 } else { 2 }
    }
}

impl FromStr for Modulus {
    type Err = Error;

    /// Reads a number such as `998244353`, `1e9+7`, `15*2^27+1` or `0xffffffff00000001`.
    fn from_str(text: &str) -> Result<Self> {
        Self::checked(parse_integer(text), &text)
    }
}

impl fmt::Display for Modulus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.get() {
            0 => out.write_str("none"),
            value if value >= 1 << 32 && value.is_power_of_two() => write!(out, "2^{}", value.ilog2()),
            value => value.fmt(out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_residue_turns_negative_from_half_the_modulus() {
        let signed = |modulus, residue| Modulus::new(modulus).unwrap().signed(residue);
        assert_eq!([signed(1, 0), signed(4, 1), signed(4, 2), signed(5, 2), signed(5, 3)], [0, 1, -2, 2, -2]);
        assert_eq!(Modulus::power_of_two(64).unwrap().signed(1 << 63), i64::MIN);
    }
}

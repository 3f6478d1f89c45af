//! Upper bounds on numbers that may be too large to write down.

use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul};

use num_bigint::BigUint;

/// A number of 0 or more, held as its logarithm to base 2.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Size(f64);

impl Size {
    pub const ZERO: Self = Self(f64::NEG_INFINITY);
    pub const ONE: Self = Self(0.0);

    pub fn of(value: f64) -> Self {
        // Most are 0 or powers of two, whose logarithms would be a good part of a tiny job.
        match value.abs().to_bits() {
            0 => Self::ZERO,
            bits if bits << 12 == 0 && value.is_normal() => Self((bits >> 52) as f64 - 1023.0),
            _ => Self(value.abs().log2()),
        }
    }

    pub fn of_big(value: &BigUint) -> Self {
        if value.bits() == 0 {
            return Self::ZERO;
        }
        let mut limbs = value.iter_u64_digits().rev();
        let top = limbs.by_ref().take(2).fold(0u128, |high, limb| high << 64 | u128::from(limb));
        Self((top as f64).log2() + 64.0 * limbs.len() as f64)
    }

    pub fn two_to(exponent: f64) -> Self {
        Self(exponent)
    }

    pub fn value(self) -> f64 {
        self.0.exp2()
    }

    pub fn pow(self, exponent: u64) -> Self {
        if exponent == 0 { Self::ONE } else { Self(self.0 * exponent as f64) }
    }

    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// The same, raised by far more than all the rounding on the way can have lowered it.
    pub fn with_margin(self) -> Self {
        Self(self.0 * (1.0 + 1e-9) + 1e-4)
    }

    /// A whole number b such that the true number is below 2^b.
    pub fn bits(self) -> f64 {
        (self.with_margin().0.floor() + 1.0).max(0.0)
    }
}

impl Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (larger, smaller) = (self.max(other), self.min(other));
        if smaller == Self::ZERO { larger } else { larger * Self::of(1.0 + (smaller / larger).value()) }
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
impl Mul for Size {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms subtract")]
impl Div for Size {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Self::add)
    }
}

impl Product for Size {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Self::mul)
    }
}

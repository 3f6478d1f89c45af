//! The integers modulo any Q, in entries of one, two or four words, and the floats that pass for such a ring.

use super::entry::NumberType;
use super::number::{inverse, mul_mod, pow_mod};

/// The constants of a ring, which both engines multiply in by one method.
///
/// Write Q = `odd * (mask + 1)` and R = 2^(32 `width`). For a product with halves (`high`, `low`), `high < Q`:
///
/// ```text
/// r = high - high_half((low * odd_inverse mod R) * odd), plus Q if that borrowed     Montgomery's step
/// r = r + (((low - r) * odd_inverse) & mask) * odd   (mod Q)                         only when Q is even
/// ```
///
/// The result is the product over R modulo `odd`, and the product itself modulo `mask + 1`: the product over
/// the unit `one`. So one factor may be any word, and multiplying by `one` reduces it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ring {
    pub arithmetic: Arithmetic,
    /// Q. When it equals R its low words are 0, and wrapping arithmetic stays right.
    pub modulus: u128,
    pub width: u64,
    pub odd: u128,
    /// The inverse of `odd` modulo R.
    pub odd_inverse: u128,
    pub mask: u128,
    /// `encode(1)`.
    pub one: u128,
}

/// What an engine's sums and products come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Modular,
    /// Q is 2^32 or 2^64, so nothing is ever reduced.
    Wrapping,
    /// A plan's "residues" are then [constants](Ring::constant), and its unit is 1.
    Float,
}

impl Ring {
    /// The narrowest ring for a modulus below 2^127.
    pub fn new(modulus: u128) -> Self {
        let width = [1, 2].into_iter().find(|width| modulus <= 1 << (32 * width)).unwrap_or(4);
        let twos = modulus.trailing_zeros();
        let (odd, mask) = (modulus >> twos, (1 << twos) - 1);
        let odd_inverse = wrapping_inverse(odd) & (u128::MAX >> (128 - 32 * width));
        let radix = pow_mod(2, 32 * width, odd);
        let one = radix + (1u128.wrapping_sub(radix).wrapping_mul(odd_inverse) & mask) * odd;
        let wraps = modulus == 1 << 32 || modulus == 1 << 64;
        let arithmetic = if wraps { Arithmetic::Wrapping } else { Arithmetic::Modular };
        Self { arithmetic, modulus, width, odd, odd_inverse, mask, one }
    }

    /// `f32` or `f64`. Every constant is below its modulus, so reducing one changes nothing.
    pub fn of_floats(width: u64) -> Self {
        Self { arithmetic: Arithmetic::Float, width, ..Self::of_words(2) }
    }

    pub fn is_float(&self) -> bool {
        self.arithmetic == Arithmetic::Float
    }

    /// A float as a plan holds it: its bits, except that 0 and 1 stand for themselves as in every ring.
    pub fn constant(value: f64) -> u128 {
        trade_ones(value.to_bits()).into()
    }

    /// The inverse of [`constant`](Self::constant).
    pub fn float(constant: u128) -> f64 {
        f64::from_bits(trade_ones(constant as u64))
    }

    /// The words of a residue or a constant, as an array holds them.
    pub fn words(&self, residue: u128) -> u128 {
        if self.is_float() { Self::float_words(self.width, residue).into() } else { residue }
    }

    pub fn float_words(width: u64, constant: u128) -> u64 {
        (if width == 1 { NumberType::F32 } else { NumberType::F64 }).rounded(Self::float(constant))
    }

    /// The ring in which entries of one word or two stand for themselves.
    pub fn of_words(width: u64) -> Self {
        Self::new(1 << (32 * width))
    }

    /// The plain product of two residues.
    pub fn mul(&self, x: u128, y: u128) -> u128 {
        if self.is_float() {
            Self::constant(Self::float(x) * Self::float(y))
        } else {
            mul_mod(x, y, self.modulus)
        }
    }

    pub fn minus_one(&self) -> u128 {
        if self.is_float() { Self::constant(-1.0) } else { self.modulus - 1 }
    }

    pub fn pow(&self, base: u128, exponent: u64) -> u128 {
        pow_mod(base, exponent, self.modulus)
    }

    pub fn invert(&self, x: u128) -> Option<u128> {
        inverse(x, self.modulus)
    }

    pub fn residue(&self, value: i128) -> u128 {
        value.rem_euclid(self.modulus as i128) as u128
    }

    /// The word by which an engine multiplies to multiply by `residue`. Encode twice to make up for one
    /// product of two plain residues as well.
    pub fn encode(&self, residue: u128) -> u128 {
        self.mul(residue, self.one)
    }
}

/// Exchanges the integer 1 with the bits of the float 1.
fn trade_ones(bits: u64) -> u64 {
    const ONE: u64 = 1f64.to_bits();
    if bits == 1 || bits == ONE { bits ^ 1 ^ ONE } else { bits }
}

/// The inverse of an odd number modulo 2^128. Each of Newton's steps doubles the right bits, from three.
pub fn wrapping_inverse(odd: u128) -> u128 {
    (0..6).fold(odd, |guess, _| guess.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(guess))))
}

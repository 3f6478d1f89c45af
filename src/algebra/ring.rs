//! The integers modulo any Q, in entries of one, two or four words.

use super::number::{inverse, mul_mod, pow_mod};

/// Up to this modulus a word has two bits to spare, so a CPU adds several products before it reduces them.
pub const LAZY_MODULUS: u128 = 1 << 30;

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

impl Ring {
    /// The narrowest ring for a modulus below 2^127.
    pub fn new(modulus: u128) -> Self {
        let width = [1, 2].into_iter().find(|width| modulus <= 1 << (32 * width)).unwrap_or(4);
        let twos = modulus.trailing_zeros();
        let (odd, mask) = (modulus >> twos, (1 << twos) - 1);
        let odd_inverse = wrapping_inverse(odd) & (u128::MAX >> (128 - 32 * width));
        let radix = pow_mod(2, 32 * width, odd);
        let one = radix + (1u128.wrapping_sub(radix).wrapping_mul(odd_inverse) & mask) * odd;
        Self { modulus, width, odd, odd_inverse, mask, one }
    }

    /// The ring in which entries of one word or two stand for themselves.
    pub fn of_words(width: u64) -> Self {
        let modulus = 1 << (32 * width);
        Self { modulus, width, odd: 1, odd_inverse: 1, mask: modulus - 1, one: 1 }
    }

    /// Whether it is one of those.
    pub fn wraps(&self) -> bool {
        self.modulus == 1 << 32 || self.modulus == 1 << 64
    }

    /// The plain product of two residues.
    pub fn mul(&self, x: u128, y: u128) -> u128 {
        mul_mod(x, y, self.modulus)
    }

    pub fn minus_one(&self) -> u128 {
        self.modulus - 1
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
        if residue == 1 { self.one } else { self.mul(residue, self.one) }
    }
}

/// The inverse of an odd number modulo 2^128. Each of Newton's steps doubles the right bits, from three.
pub fn wrapping_inverse(odd: u128) -> u128 {
    (0..6).fold(odd, |guess, _| guess.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(guess))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rings_of_words_are_those_of_their_moduli() {
        assert_eq!([1, 2].map(Ring::of_words), [1 << 32, 1 << 64].map(Ring::new));
    }
}

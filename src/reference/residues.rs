//! Arithmetic by `u128` and `%`.

use crate::Modulus;

/// The integers modulo a number from 1 to 2^64.
#[derive(Clone, Copy)]
pub struct Residues(pub u128);

impl From<Modulus> for Residues {
    fn from(modulus: Modulus) -> Self {
        Self(modulus.get())
    }
}

impl Residues {
    pub fn reduce(self, value: i128) -> u64 {
        value.rem_euclid(self.0 as i128) as u64
    }

    pub fn padded(self, words: &[u64], len: usize) -> Vec<u64> {
        let mut residues: Vec<u64> = words.iter().map(|&word| self.reduce(word.into())).collect();
        residues.resize(len, 0);
        residues
    }

    /// The sum of two reduced residues.
    #[inline]
    pub fn add(self, x: u64, y: u64) -> u64 {
        let sum = x as u128 + y as u128;
        sum.min(sum.wrapping_sub(self.0)) as u64
    }

    /// The difference of two reduced residues.
    #[inline]
    pub fn sub(self, x: u64, y: u64) -> u64 {
        let difference = (x as u128).wrapping_sub(y as u128);
        difference.min(difference.wrapping_add(self.0)) as u64
    }

    /// The product of any two words.
    #[inline]
    pub fn mul(self, x: u64, y: u64) -> u64 {
        (x as u128 * y as u128 % self.0) as u64
    }

    pub fn dot(self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        pairs.fold(0, |sum, (x, y)| self.add(sum, self.mul(x, y)))
    }

    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        super::falling_bits(exponent).fold(self.reduce(1), |result, bit| {
            let square = self.mul(result, result);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub fn invert(self, x: u64) -> Option<u64> {
        let (mut old, mut new) = ((self.0 as i128, 0), (i128::from(self.reduce(x.into())), 1));
        while new.0 != 0 {
            let quotient = old.0 / new.0;
            (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1));
        }
        (old.0 == 1).then(|| self.reduce(old.1))
    }

    /// Miller and Rabin's test, with bases that make it exact below 2^64.
    pub fn is_field(self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        if self.0 < 3 || self.0.is_multiple_of(2) {
            return self.0 == 2;
        }
        let minus_one = self.0 as u64 - 1;
        let twos = minus_one.trailing_zeros();
        BASES.into_iter().filter(|&base| base < minus_one).all(|base| {
            let first = self.pow(base, minus_one >> twos);
            first == 1 || (0..twos).any(|squarings| self.pow(first, 1 << squarings) == minus_one)
        })
    }

    /// In a field, the first of `2^((p-1)/order)`, `3^((p-1)/order)` and so on that has exactly this order.
    pub fn first_root(self, order: u64) -> Option<u64> {
        let (units, primes) = (self.0 as u64 - 1, prime_factors(order));
        let is_primitive = |root: &u64| primes.iter().all(|prime| self.pow(*root, order / prime) != 1);
        if !units.is_multiple_of(order) {
            return None;
        }
        (1..=units).map(|base| self.pow(base, units / order)).find(is_primitive)
    }

    /// The root that `add:order` is defined by.
    pub fn standard_root(self, order: u64) -> Option<u64> {
        if order == 2 {
            return Some(self.reduce(-1));
        }
        let units = (self.0 - 1) as u64;
        let exists = self.is_field() && units.is_multiple_of(order);
        exists.then(|| self.first_root(units))?.map(|generator| self.pow(generator, units / order))
    }
}

/// The least factor above 1 of a number above 1.
pub fn least_factor(number: u64) -> u64 {
    (2..)
        .take_while(|trial| trial * trial <= number)
        .find(|&trial| number.is_multiple_of(trial))
        .unwrap_or(number)
}

fn prime_factors(mut number: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    while number > 1 {
        let prime = least_factor(number);
        primes.push(prime);
        number /= prime;
    }
    primes
}

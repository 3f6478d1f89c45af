//! Integers of any size, from their digits. num-bigint's own way is quadratic.

use num_bigint::BigUint;

/// Up to this many digits, the quadratic way is the faster.
const SHORT: usize = 1024;

/// The digits' values come most significant first.
pub(super) fn from_digits(digits: &[u8], radix: u32) -> BigUint {
    // Entry i is the radix to the power `SHORT << i`.
    let mut powers: Vec<BigUint> = Vec::new();
    while !radix.is_power_of_two() && SHORT << powers.len() < digits.len() {
        powers.push(powers.last().map_or_else(|| BigUint::from(radix).pow(SHORT as u32), |last| last * last));
    }
    by_halves(digits, radix, &powers)
}

fn by_halves(digits: &[u8], radix: u32, powers: &[BigUint]) -> BigUint {
    let Some((power, smaller)) = powers.split_last().filter(|_| digits.len() > SHORT) else {
        return BigUint::from_radix_be(digits, radix).expect("each digit is below the radix");
    };
    let (high, low) = digits.split_at(digits.len().saturating_sub(SHORT << smaller.len()));
    by_halves(high, radix, smaller) * power + by_halves(low, radix, smaller)
}

//! Scalar number theory for planning. None of it runs once for each entry.

pub fn gcd(mut x: u128, mut y: u128) -> u128 {
    while y != 0 {
        (x, y) = (y, x % y);
    }
    x
}

pub fn lcm(x: u64, y: u64) -> u64 {
    x / gcd(x.into(), y.into()) as u64 * y
}

/// `x * y mod modulus`, for a modulus below 2^127.
pub fn mul_mod(x: u128, y: u128, modulus: u128) -> u128 {
    if (x | y | modulus) >> 32 == 0 {
        return (x as u64 * y as u64 % modulus as u64).into();
    }
    if let Some(product) = x.checked_mul(y) {
        return product % modulus;
    }
    let x = x % modulus;
    (0..128).rev().fold(0, |sum, bit| (2 * sum % modulus + (y >> bit & 1) * x) % modulus)
}

pub fn pow_mod(base: u128, exponent: u64, modulus: u128) -> u128 {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(1 % modulus, |power, bit| {
        let square = mul_mod(power, power, modulus);
        if exponent >> bit & 1 == 1 { mul_mod(square, base, modulus) } else { square }
    })
}

/// The products that lead from the first power to a positive one: true to square, false to multiply by the base.
pub fn squarings(exponent: u64) -> impl Iterator<Item = bool> {
    (0..exponent.ilog2())
        .rev()
        .flat_map(move |bit| [true, false].into_iter().take(1 + (exponent >> bit & 1) as usize))
}

pub fn inverse(x: u128, modulus: u128) -> Option<u128> {
    // Each remainder is its coefficient times x.
    let (mut last, mut next) = ((modulus as i128, 0i128), ((x % modulus) as i128, 1i128));
    while next.0 != 0 {
        let quotient = last.0 / next.0;
        (last, next) = (next, (last.0 - quotient * next.0, last.1 - quotient * next.1));
    }
    (last.0 == 1).then(|| last.1.rem_euclid(modulus as i128) as u128)
}

/// The prime factors in rising order, with repeats. Trial division suits numbers up to 2^40.
pub fn factors(mut number: u64) -> Vec<u64> {
    let mut found = Vec::new();
    let mut divisor = 2;
    while divisor * divisor <= number {
        if number.is_multiple_of(divisor) {
            found.push(divisor);
            number /= divisor;
        } else {
            divisor += 1 + divisor % 2;
        }
    }
    found.extend((number > 1).then_some(number));
    found
}

/// Miller and Rabin's test, whose three bases decide every number below 2^32.
pub fn is_prime(number: u32) -> bool {
    if number < 3 || number.is_multiple_of(2) {
        return number == 2;
    }
    let (modulus, twos) = (u128::from(number), (number - 1).trailing_zeros());
    [2, 7, 61].into_iter().filter(|base| base % modulus != 0).all(|base| {
        let first = pow_mod(base, ((number - 1) >> twos).into(), modulus);
        let squares = std::iter::successors(Some(first), |&x| Some(mul_mod(x, x, modulus)));
        first == 1 || squares.take(twos as usize).any(|x| x == modulus - 1)
    })
}

/// The largest divisor of `number` whose primes all divide `modulus`.
pub fn shared_part(number: u64, modulus: u128) -> u64 {
    gcd(number.into(), pow_mod(modulus % u128::from(number), 64, number.into())) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primality_agrees_with_trial_division_and_rejects_a_strong_pseudoprime() {
        for number in (0..3000).chain([3_215_031_751, 998_244_353, 4_294_967_291, u32::MAX]) {
            assert_eq!(is_prime(number), factors(number.into()).len() == 1, "{number}");
        }
    }

    #[test]
    fn products_and_inverses_are_right_past_64_bits() {
        let modulus = (1 << 89) - 1;
        assert_eq!(mul_mod(1 << 88, 1 << 80, modulus), 1 << 79);
        assert_eq!(inverse(1 << 9, modulus), Some(1 << 80));
        assert_eq!((inverse(4, 10), inverse(0, 1)), (None, Some(0)));
        assert_eq!(shared_part(360, 10), 40);
    }
}

//! Scalar number theory for planning. None of it runs once for each entry.

pub fn gcd(mut x: u128, mut y: u128) -> u128 {
    while y != 0 {
        (x, y) = (y, x % y);
    }
    x
}

/// It is `u64::MAX` where it would be more.
pub fn lcm(x: u64, y: u64) -> u64 {
    (x / gcd(x.into(), y.into()) as u64).saturating_mul(y)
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

/// The prime factors in rising order, with repeats.
pub fn factors(mut number: u64) -> Vec<u64> {
    const TRIED: u64 = 256;
    let mut found = Vec::new();
    for divisor in 2..TRIED {
        while number > 1 && number.is_multiple_of(divisor) {
            found.push(divisor);
            number /= divisor;
        }
        if divisor * divisor > number {
            break;
        }
    }
    let mut waiting: Vec<u64> = (number > 1).then_some(number).into_iter().collect();
    while let Some(part) = waiting.pop() {
        if is_prime(part) {
            found.push(part);
        } else {
            let divisor = (1..).find_map(|increment| rho_divisor(part, increment)).expect("it is composite");
            waiting.extend([divisor, part / divisor]);
        }
    }
    found.sort_unstable();
    found
}

/// A proper divisor of a composite by Pollard's rho method, unless this increment happens to find none.
fn rho_divisor(composite: u64, increment: u128) -> Option<u64> {
    let modulus = u128::from(composite);
    let next = |x: u128| (x * x + increment) % modulus;
    let (mut slow, mut fast, mut divisor) = (2, 2, 1);
    while divisor == 1 {
        (slow, fast) = (next(slow), next(next(fast)));
        divisor = gcd(slow.abs_diff(fast), modulus);
    }
    (divisor < modulus).then_some(divisor as u64)
}

/// Miller and Rabin's test. Three bases decide every number below 2^32, and the first twelve primes every other.
pub fn is_prime(number: u64) -> bool {
    const SMALL: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if number < 2 || SMALL.iter().any(|&prime| number.is_multiple_of(prime)) {
        return SMALL.contains(&number);
    }
    let (modulus, twos) = (u128::from(number), (number - 1).trailing_zeros());
    let bases = if number >> 32 == 0 { &[2, 7, 61][..] } else { &SMALL };
    bases.iter().filter(|&&base| base != number).all(|&base| {
        let first = pow_mod(base.into(), (number - 1) >> twos, modulus);
        let squares = std::iter::successors(Some(first), |&x| Some(mul_mod(x, x, modulus)));
        first == 1 || squares.take(twos as usize).any(|x| x == modulus - 1)
    })
}

/// The largest divisor of `number` whose primes all divide `modulus`.
pub fn shared_part(number: u64, modulus: u128) -> u64 {
    gcd(number.into(), pow_mod(modulus % u128::from(number), 64, number.into())) as u64
}

/// A residue that multiplies many words without a division, by Shoup's method. The modulus is at most 2^32.
#[derive(Clone, Copy)]
pub struct FixedFactor {
    factor: u32,
    /// `factor * 2^32 / modulus`, rounded down.
    quotient: u32,
    modulus: u64,
}

impl FixedFactor {
    pub fn new(factor: u32, modulus: u64) -> Self {
        Self { factor, quotient: ((u64::from(factor) << 32) / modulus) as u32, modulus }
    }

    /// The reduced product by any word.
    #[inline(always)]
    pub fn times(self, word: u32) -> u32 {
        // The estimate of the product's quotient is too small by at most 1.
        let estimate = (u64::from(word) * u64::from(self.quotient)) >> 32;
        let rest = u64::from(word) * u64::from(self.factor) - estimate * self.modulus;
        // AVX2 compares signed integers of 64 bits, and has no minimum of them.
        let lowered = rest as i64 - self.modulus as i64;
        if lowered < 0 { rest as u32 } else { lowered as u32 }
    }
}

/// As [`FixedFactor`], for a modulus of at most 2^64.
#[derive(Clone, Copy)]
pub struct WideFactor {
    factor: u64,
    /// `factor * 2^64 / modulus`, rounded down.
    quotient: u64,
    modulus: u128,
}

impl WideFactor {
    pub fn new(factor: u64, modulus: u128) -> Self {
        Self { factor, quotient: ((u128::from(factor) << 64) / modulus) as u64, modulus }
    }

    /// The reduced product by any entry.
    #[inline(always)]
    pub fn times(self, entry: u64) -> u64 {
        let estimate = (u128::from(entry) * u128::from(self.quotient)) >> 64;
        let rest = u128::from(entry) * u128::from(self.factor) - estimate * self.modulus;
        rest.min(rest.wrapping_sub(self.modulus)) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primality_agrees_with_trial_division_and_rejects_strong_pseudoprimes() {
        for number in (0..3000).chain([3_215_031_751, 998_244_353, 4_294_967_291, 4_294_967_311]) {
            let has_no_divisor = (2..=u64::isqrt(number)).all(|divisor| !number.is_multiple_of(divisor));
            assert_eq!(is_prime(number), number > 1 && has_no_divisor, "{number}");
        }
        // The least strong pseudoprime to each of the first nine primes (OEIS A014233).
        assert!(!is_prime(3_825_123_056_546_413_051));
        assert!([(1 << 61) - 1, 0xffff_ffff_0000_0001, u64::MAX - 58].into_iter().all(is_prime));
    }

    #[test]
    fn factors_are_found_however_large() {
        assert_eq!(factors(u64::MAX), [3, 5, 17, 257, 641, 65_537, 6_700_417]);
        for primes in
            [&[][..], &[2, 2, 251], &[257, 257, 257], &[4_294_967_279, 4_294_967_291], &[4_294_967_291; 2]]
        {
            assert_eq!(factors(primes.iter().product()), primes);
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

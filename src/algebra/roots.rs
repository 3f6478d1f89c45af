//! Roots of unity: those that a modulus has, primes that have them, and adjoined ones.

use super::memo::{Memo, remembered};
use super::number::{factors, inverse, is_prime, mul_mod, pow_mod};
use super::ring::LAZY_MODULUS;

thread_local! {
    static FACTORS: Memo<u64, Vec<PrimePower>> = Memo::default();
    /// By order and modulus.
    static ROOTS: Memo<(u64, u64), Option<u128>> = Memo::default();
    /// By order, terms and modulus.
    static PRIMES: Memo<(u64, u64, u128), Option<Vec<u64>>> = Memo::default();
}

/// The highest power of a prime that divides a modulus.
#[derive(Clone, Copy)]
struct PrimePower {
    prime: u64,
    power: u64,
    /// The prime's smallest primitive root.
    generator: u128,
}

/// A root of unity by which a DFT of this order is invertible, up to its factor `order`.
///
/// Past order 2, one exists when `order` divides p - 1 for each prime p of the modulus. For a prime modulus it
/// is `g^((p - 1) / order)`, with g the smallest primitive root.
pub fn root_of_unity(order: u64, modulus: u128) -> Option<u128> {
    if order <= 2 {
        return Some(if order == 1 { 1 % modulus } else { modulus - 1 });
    }
    let modulus = u64::try_from(modulus).ok()?;
    remembered(&ROOTS, (order, modulus), || root_from_factors(order, modulus))
}

fn root_from_factors(order: u64, modulus: u64) -> Option<u128> {
    let mut root = 0;
    for PrimePower { prime, power, generator } in remembered(&FACTORS, modulus, || prime_powers(modulus)) {
        if !(prime - 1).is_multiple_of(order) {
            return None;
        }
        let part = pow_mod(generator, power / prime * ((prime - 1) / order), power.into());
        let rest = u128::from(modulus) / u128::from(power);
        root += mul_mod(part, inverse(rest, power.into())?, power.into()) * rest;
    }
    Some(root % u128::from(modulus))
}

fn prime_powers(modulus: u64) -> Vec<PrimePower> {
    let of_repeats = |repeats: &[u64]| PrimePower {
        prime: repeats[0],
        power: repeats.iter().product(),
        generator: primitive_root(repeats[0]),
    };
    factors(modulus).chunk_by(|x, y| x == y).map(of_repeats).collect()
}

fn primitive_root(prime: u64) -> u128 {
    let mut divisors = factors(prime - 1);
    divisors.dedup();
    let generates = |&g: &u128| divisors.iter().all(|q| pow_mod(g, (prime - 1) / q, prime.into()) != 1);
    (1..).find(generates).expect("every prime has a primitive root")
}

/// The least positive exponent that takes a residue to 1 modulo a prime. Only 0 has none.
pub fn order_of(residue: u128, prime: u64) -> Option<u64> {
    let is_one = |exponent| pow_mod(residue, exponent, prime.into()) == 1;
    let shorten = |order: u64, factor| if is_one(order / factor) { order / factor } else { order };
    is_one(prime - 1).then(|| factors(prime - 1).into_iter().fold(prime - 1, shorten))
}

/// One-word primes with a root of this order, those below 2^30 first since they are faster.
pub fn primes_with_root(order: u64) -> impl Iterator<Item = u64> {
    let (fast, all) = ((LAZY_MODULUS as u64 - 1) / order, ((1 << 32) - 2) / order);
    let multiples = (1..=fast).rev().chain(fast + 1..=all);
    multiples.map(move |multiple| multiple * order + 1).filter(|&p| p > 2 && is_prime(p))
}

/// Enough such primes to tell apart all sums of `terms` products of two residues.
pub fn primes_for_products(order: u64, terms: u64, modulus: u128) -> Option<Vec<u64>> {
    remembered(&PRIMES, (order, terms, modulus), || search_primes(order, terms, modulus))
}

fn search_primes(order: u64, terms: u64, modulus: u128) -> Option<Vec<u64>> {
    // The margin covers the logarithms' rounding many times over.
    let mut bits = (terms as f64).log2() + 2.0 * ((modulus - 1).max(1) as f64).log2() + 1e-6;
    let mut primes = Vec::new();
    for prime in primes_with_root(order) {
        primes.push(prime);
        bits -= (prime as f64).log2();
        if bits < 0.0 {
            return Some(primes);
        }
    }
    None
}

/// The constant terms of 1, x, ..., x^(count - 1) modulo the cyclotomic polynomial of this order.
pub fn cyclotomic_constants(order: u64, count: u64) -> Vec<i128> {
    let divisor = cyclotomic(order as usize);
    let mut power = vec![0; divisor.len()];
    power[0] = 1;
    (0..count)
        .map(|_| {
            let constant = power[0];
            power.rotate_right(1);
            let excess = power[divisor.len() - 1];
            power.iter_mut().zip(&divisor).for_each(|(term, by)| *term -= excess * by);
            constant
        })
        .collect()
}

/// `x^order - 1` over the cyclotomic polynomials of the order's proper divisors, lowest term first.
fn cyclotomic(order: usize) -> Vec<i128> {
    let mut terms = vec![0; order + 1];
    (terms[0], terms[order]) = (-1, 1);
    for divisor in (1..order).filter(|&divisor| order.is_multiple_of(divisor)).map(cyclotomic) {
        let degree = divisor.len() - 1;
        for top in (degree..terms.len()).rev() {
            for low in 0..degree {
                terms[top - degree + low] -= terms[top] * divisor[low];
            }
        }
        terms.drain(..degree);
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cyclotomic_polynomials_are_the_published_ones() {
        assert_eq!(cyclotomic(12), [1, 0, -1, 0, 1]);
        assert_eq!(cyclotomic(105)[7], -2);
        assert_eq!(cyclotomic_constants(6, 4), [1, 0, -1, -1]);
    }

    #[test]
    fn a_root_exists_only_where_every_prime_of_the_modulus_has_one() {
        assert_eq!(root_of_unity(1 << 23, 998_244_353), Some(15_311_432));
        let root = root_of_unity(3, 49 * 13).unwrap();
        assert_eq!((root * root + root + 1) % (49 * 13), 0);
        assert_eq!(root_of_unity(3, 7 * 5), None);
        // The generator of Goldilocks's largest subgroup of order 2^k, as proof systems publish it.
        assert_eq!(root_of_unity(1 << 32, 0xffff_ffff_0000_0001), Some(1_753_635_133_440_165_772));
    }
}

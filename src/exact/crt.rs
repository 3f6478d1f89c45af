//! The Chinese remainder theorem, both ways, by a tree of products. Neither way is quadratic in the primes.

use num_bigint::{BigInt, BigUint};

use super::long::LongArithmetic;
use crate::Result;
use crate::algebra::number::{FixedFactor, inverse};
use crate::algebra::vectorized;
use crate::progress::Meter;

/// Distinct primes of one word, whose product P is odd.
#[derive(Debug)]
pub struct Crt {
    primes: Vec<u64>,
    /// The primes, the products of neighbouring pairs, and so on up to P.
    levels: Vec<Vec<BigUint>>,
    /// For each prime p, the inverse of P / p modulo p.
    weights: Vec<u64>,
    /// P and each P / p, if twice P fits.
    small: Option<(u128, Vec<u128>)>,
}

impl Crt {
    pub fn new(primes: Vec<u64>, meter: &Meter) -> Result<Self> {
        let long = LongArithmetic::new(meter);
        let mut levels: Vec<Vec<BigUint>> = vec![primes.iter().map(|&prime| prime.into()).collect()];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            let product = |pair: &[BigUint]| match pair {
                [left, right] => long.product(left, right),
                _ => Ok(pair[0].clone()),
            };
            levels.push(top.chunks(2).map(product).collect::<Result<_>>()?);
        }
        let product = i128::try_from(&levels[levels.len() - 1][0]).ok().map(i128::unsigned_abs);
        let small =
            product.map(|product| (product, primes.iter().map(|&it| product / u128::from(it)).collect()));
        let mut crt = Self { primes, levels, weights: Vec::new(), small };
        // P over a node's product, modulo that product, is its parent's times its sibling's product.
        let cofactors = crt.descend(BigUint::ONE, long, |parent, sibling| long.product(parent, sibling))?;
        for (&prime, cofactor) in crt.primes.iter().zip(cofactors) {
            meter.poll()?;
            crt.weights.push(inverse(cofactor.into(), prime.into()).expect("the primes are distinct") as u64);
        }
        Ok(crt)
    }

    /// What a tree of this many primes holds at most, with its work on one integer.
    pub fn bytes(primes: u64) -> u64 {
        primes * (200 + 4 * u64::from(primes.ilog2()))
    }

    pub fn primes(&self) -> &[u64] {
        &self.primes
    }

    pub fn residues(&self, value: &BigUint, meter: &Meter) -> Result<Vec<u32>> {
        let long = LongArithmetic::new(meter);
        self.descend(long.remainder(value, self.product())?, long, |parent, _| Ok(parent.clone()))
    }

    fn product(&self) -> &BigUint {
        &self.levels[self.levels.len() - 1][0]
    }

    /// Gives each node a function of its parent's number and its sibling's product, modulo its own product.
    fn descend(
        &self,
        top: BigUint,
        long: LongArithmetic,
        child: impl Fn(&BigUint, &BigUint) -> Result<BigUint>,
    ) -> Result<Vec<u32>> {
        let mut numbers = vec![top];
        for products in self.levels.iter().rev().skip(1) {
            let number = |node: usize| match products.get(node ^ 1) {
                Some(sibling) => long.remainder(&child(&numbers[node / 2], sibling)?, &products[node]),
                None => Ok(numbers[node / 2].clone()),
            };
            numbers = (0..products.len()).map(number).collect::<Result<_>>()?;
        }
        Ok(numbers.iter().map(|leaf| leaf.iter_u32_digits().next().unwrap_or(0)).collect())
    }

    /// The multiple of P / p that each prime p adds to the integer.
    fn terms(&self, residues: impl Iterator<Item = u32>) -> impl Iterator<Item = u64> {
        let term = |((residue, weight), prime): ((u32, &u64), &u64)| u64::from(residue) * weight % prime;
        residues.zip(&self.weights).zip(&self.primes).map(term)
    }

    /// The integer nearest to zero that has these residues.
    pub fn integer(&self, residues: impl Iterator<Item = u32>, meter: &Meter) -> Result<BigInt> {
        if self.is_small() {
            return Ok(self.small_integer(residues).into());
        }
        let long = LongArithmetic::new(meter);
        let mut sums: Vec<BigUint> = self.terms(residues).map(BigUint::from).collect();
        for products in &self.levels[..self.levels.len() - 1] {
            let join = |(sums, products): (&[BigUint], &[BigUint])| match (sums, products) {
                ([left, right], [of_left, of_right]) => {
                    Ok(long.product(left, of_right)? + long.product(right, of_left)?)
                }
                _ => Ok(sums[0].clone()),
            };
            sums = sums.chunks(2).zip(products.chunks(2)).map(join).collect::<Result<_>>()?;
        }
        let positive = long.remainder(&sums[0], self.product())?;
        let negative = self.product() - &positive;
        Ok(if positive < negative { positive.into() } else { -BigInt::from(negative) })
    }

    /// Whether every integer that it tells apart fits `i128`.
    pub fn is_small(&self) -> bool {
        self.small.is_some()
    }

    /// As [`integer`](Self::integer), if it [is small](Self::is_small).
    fn small_integer(&self, residues: impl Iterator<Item = u32>) -> i128 {
        let (product, cofactors) = self.small.as_ref().expect("the caller has asked whether it is small");
        let add = |sum: u128, (term, cofactor): (u64, &u128)| {
            let sum = sum + u128::from(term) * cofactor;
            sum.min(sum.wrapping_sub(*product))
        };
        let sum = self.terms(residues).zip(cofactors).fold(0, add);
        if sum > product / 2 { sum as i128 - *product as i128 } else { sum as i128 }
    }

    /// The same for neighbouring entries, by the rounding that [`reducer`](Self::reducer) explains.
    /// Their residues under each prime start `plane_len` words after the last one's.
    pub fn small_integers(&self, planes: &[u32], plane_len: usize, integers: &mut [i128]) {
        const CHUNK: usize = 256;
        let (product, cofactors) = self.small.as_ref().expect("the caller has asked whether it is small");
        for (first, integers) in (0..).step_by(CHUNK).zip(integers.chunks_mut(CHUNK)) {
            let (mut terms, mut turns) = ([0; CHUNK], [0.5f32; CHUNK]);
            integers.fill(0);
            for (place, (&prime, &cofactor)) in self.primes.iter().zip(cofactors).enumerate() {
                let (weight, turn) =
                    (FixedFactor::new(self.weights[place] as u32, prime), 2.0 / prime as f32);
                let residues = &planes[place * plane_len + first..][..integers.len()];
                vectorized(
                    #[inline(always)]
                    || {
                        for ((term, turns), &residue) in terms.iter_mut().zip(&mut turns).zip(residues) {
                            *term = weight.times(residue);
                            // Only a signed word becomes a float in one instruction.
                            *turns += (*term >> 1) as i32 as f32 * turn;
                        }
                    },
                );
                for (sum, &term) in integers.iter_mut().zip(&terms) {
                    *sum = sum.wrapping_add(cofactor.wrapping_mul(term.into()) as i128);
                }
            }
            for (sum, &turns) in integers.iter_mut().zip(&turns) {
                *sum = sum.wrapping_sub(product.wrapping_mul((turns as u8).into()) as i128);
                // Close to half of P, the rounding can go either way.
                if sum.unsigned_abs() > product / 2 {
                    *sum -= sum.signum() * *product as i128;
                }
            }
        }
    }

    /// What takes the residues of an integer below P / 4 in size to its residue under a modulus of up to 2^64.
    ///
    /// The terms over their primes add up to a whole number, and the integer over P. So rounding their sum says how many
    /// times P to take away, and no number on the way is long.
    pub fn reducer(&self, modulus: u128) -> impl Fn(&mut dyn Iterator<Item = u32>) -> u64 {
        let reduced = |value: BigUint| u128::try_from(value % modulus).expect("it is below the modulus");
        let cofactors: Vec<u128> = self.primes.iter().map(|&prime| reduced(self.product() / prime)).collect();
        let minus_product = modulus - reduced(self.product().clone());
        move |residues| {
            let (mut sum, mut turns) = (0, 0.5);
            for ((term, cofactor), &prime) in self.terms(residues).zip(&cofactors).zip(&self.primes) {
                sum += u128::from(term) * cofactor;
                turns += term as f64 / prime as f64;
            }
            ((sum + u128::from(turns as u64) * minus_product) % modulus) as u64
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::roots::primes_with_root;

    #[test]
    fn an_integer_comes_back_from_its_residues_up_to_half_the_product() {
        for count in (1..=9).chain([100]) {
            let meter = &Meter::silent();
            let crt = Crt::new(primes_with_root(2).take(count).collect(), meter).unwrap();
            let half = BigInt::from(crt.product() / 2u32);
            for value in [BigInt::ZERO, BigInt::from(-1), &half / 7, half.clone(), -half] {
                let positive = (&value + BigInt::from(crt.product().clone())).to_biguint().unwrap();
                let residues: Vec<u32> =
                    crt.primes.iter().map(|prime| (&positive % prime).try_into().unwrap()).collect();
                assert_eq!(crt.residues(&positive, meter).unwrap(), residues);
                if crt.is_small() {
                    let mut found = [0];
                    crt.small_integers(&residues, 1, &mut found);
                    assert_eq!(BigInt::from(found[0]), value);
                }
                assert_eq!(crt.integer(residues.into_iter(), meter).unwrap(), value);
            }
        }
    }
}

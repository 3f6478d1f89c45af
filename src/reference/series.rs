//! Subset convolution, and the set power series that it multiplies.

use super::residues::Residues;
use crate::Modulus;

/// The ranked method, on reduced inputs of one power-of-two length.
pub fn product(a: &[u64], b: &[u64], ring: Residues) -> Vec<u64> {
    let ranks = a.len().ilog2() as usize + 1;
    let rank_of = |set: usize| set.count_ones() as usize;
    let [a, b] = [a, b].map(|values| {
        let mut ranked = vec![0; values.len() * ranks];
        for (set, &value) in values.iter().enumerate() {
            ranked[set * ranks + rank_of(set)] = value;
        }
        over_subsets(&mut ranked, ranks, |x, y| ring.add(x, y));
        ranked
    });
    let mut ranked = Vec::with_capacity(a.len());
    for (x, y) in a.chunks(ranks).zip(b.chunks(ranks)) {
        ranked.extend((0..ranks).map(|rank| ring.dot((0..=rank).map(|low| (x[low], y[rank - low])))));
    }
    over_subsets(&mut ranked, ranks, |x, y| ring.sub(x, y));
    ranked.chunks(ranks).enumerate().map(|(set, point)| point[rank_of(set)]).collect()
}

/// The zeta or Moebius transform of points of `ranks` entries.
fn over_subsets(ranked: &mut [u64], ranks: usize, combine: impl Fn(u64, u64) -> u64) {
    for half in (0..(ranked.len() / ranks).ilog2()).map(|bit| ranks << bit) {
        for block in ranked.chunks_mut(2 * half) {
            for index in 0..half {
                block[half + index] = combine(block[half + index], block[index]);
            }
        }
    }
}

/// Grows f(A) an element at a time. Its new half is A's new half times `derivative(f(A) so far)`.
fn grow(a: &[u64], constant: u64, ring: Residues, derivative: impl Fn(&[u64]) -> Vec<u64>) -> Vec<u64> {
    let a = ring.padded(a, a.len().next_power_of_two());
    let mut result = ring.padded(&[constant], 1);
    while result.len() < a.len() {
        result.extend(product(&a[result.len()..2 * result.len()], &derivative(&result), ring));
    }
    result
}

/// The sum of `A^k / k!`, where `A[0]` is 0.
pub fn exp(a: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    let ring = Residues::from(modulus);
    (ring.reduce(a[0].into()) == 0).then(|| grow(a, 1, ring, <[u64]>::to_vec))
}

/// The series whose `exp` is A, where `A[0]` is 1.
pub fn log(a: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    let (ring, reciprocal) = (Residues::from(modulus), inverse(a, modulus)?);
    (ring.reduce(a[0].into()) == ring.reduce(1))
        .then(|| grow(a, 0, ring, |low| reciprocal[..low.len()].to_vec()))
}

/// The series whose product with A is 1, where `A[0]` is a unit.
pub fn inverse(a: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    let ring = Residues::from(modulus);
    let minus_square = |low: &[u64]| product(low, low, ring).into_iter().map(|x| ring.sub(0, x)).collect();
    Some(grow(a, ring.invert(a[0])?, ring, minus_square))
}

/// The sum of `f[i] * A^i`, by Horner's rule.
pub fn compose(f: &[u64], a: &[u64], modulus: Modulus) -> Vec<u64> {
    let ring = Residues::from(modulus);
    let a = ring.padded(a, a.len().next_power_of_two());
    f.iter().rev().fold(vec![0; a.len()], |high, &coefficient| {
        let mut result = product(&high, &a, ring);
        result[0] = ring.add(result[0], ring.reduce(coefficient.into()));
        result
    })
}

/// For each i below `count`, the sum of `w[S] * (A^i)[S]`.
pub fn project(a: &[u64], w: &[u64], count: usize, modulus: Modulus) -> Vec<u64> {
    let (ring, len) = (Residues::from(modulus), a.len().max(w.len()).next_power_of_two());
    let a = ring.padded(a, len);
    let powers = std::iter::successors(Some(ring.padded(&[1], len)), |power| Some(product(power, &a, ring)));
    powers.take(count).map(|power| ring.dot(power.into_iter().zip(w.iter().copied()))).collect()
}

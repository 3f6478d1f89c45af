//! The discrete Fourier transform, and products along `add:K` axes under any modulus.

use super::lines::for_lines;
use super::residues::{Residues, least_factor};

/// Each helper prime is above 2^61.
const PRIME_BITS: u32 = 61;

/// The DFT along one digit. Backward it needs the inverse of `len`.
pub fn transform(
    values: &mut [u64],
    len: usize,
    stride: usize,
    root: u64,
    ring: Residues,
    backward: bool,
) -> Option<()> {
    let mut powers: Vec<u64> =
        std::iter::successors(Some(ring.reduce(1)), |&power| Some(ring.mul(power, root))).take(len).collect();
    if backward {
        let scale = ring.invert(len as u64)?;
        values.iter_mut().for_each(|value| *value = ring.mul(*value, scale));
        powers[1..].reverse();
    }
    let mut scratch = vec![0; len];
    for_lines(values, len, stride, |line| dft(line, &mut scratch, &powers, ring));
    Some(())
}

/// Cooley and Tukey's recursion. `powers` is the whole cycle of a root whose order `line.len()` divides.
fn dft(line: &mut [u64], scratch: &mut [u64], powers: &[u64], ring: Residues) {
    match line {
        [_] => {}
        [x, y] => (*x, *y) = (ring.add(*x, *y), ring.sub(*x, *y)),
        _ => {
            let len = line.len();
            let parts = least_factor(len as u64) as usize;
            let (part_len, step) = (len / parts, powers.len() / len);
            for (index, &value) in line.iter().enumerate() {
                scratch[index % parts * part_len + index / parts] = value;
            }
            for part in scratch.chunks_mut(part_len) {
                dft(part, &mut line[..part_len], powers, ring);
            }
            for (index, value) in line.iter_mut().enumerate() {
                let term =
                    |part| (powers[index * part % len * step], scratch[part * part_len + index % part_len]);
                *value = ring.dot((0..parts).map(term));
            }
        }
    }
}

/// Cyclic convolution along the digits of these lengths and strides, entry by entry along the others.
///
/// It is found over the integers, from primes that have every root, and put together by Garner's method.
pub fn product(cycles: &[(usize, usize)], a: &[u64], b: &[u64], ring: Residues) -> Vec<u64> {
    let terms: u64 = cycles.iter().map(|&(len, _)| len as u64).product();
    if terms == 1 {
        return product_by_roots(&[], a, b, ring);
    }
    let bits = 2 * (ring.0.ilog2() + 1) + terms.ilog2() + 1;
    let candidates =
        ((1 << PRIME_BITS) / terms + 1..).map(|multiple| Residues((multiple * terms + 1).into()));
    let mut places: Vec<(u64, Vec<u64>)> = Vec::new();
    for field in candidates.filter(|field| field.is_field()).take(bits.div_ceil(PRIME_BITS) as usize) {
        let mut digits = product_by_roots(cycles, a, b, field);
        for (prime, lower) in &places {
            let scale = field.invert(*prime).expect("the primes differ");
            for (digit, &lower) in digits.iter_mut().zip(lower) {
                *digit = field.mul(field.sub(*digit, lower), scale);
            }
        }
        places.push((field.0 as u64, digits));
    }
    let horner = |index: usize| {
        places.iter().rev().fold(0, |high, (prime, digits)| {
            ring.add(ring.mul(high, *prime), ring.reduce(digits[index].into()))
        })
    };
    (0..a.len()).map(horner).collect()
}

/// The ring is a field with a root for each cycle, unless there are none.
fn product_by_roots(cycles: &[(usize, usize)], a: &[u64], b: &[u64], ring: Residues) -> Vec<u64> {
    let through = |mut values: Vec<u64>, backward| {
        for &(len, stride) in cycles {
            let root = ring.first_root(len as u64);
            root.and_then(|root| transform(&mut values, len, stride, root, ring, backward))
                .expect("the length divides p - 1");
        }
        values
    };
    let [a, b] = [a, b].map(|words| through(ring.padded(words, words.len()), false));
    through(a.iter().zip(b).map(|(&x, y)| ring.mul(x, y)).collect(), true)
}

//! The discrete Fourier transform, and products along `add:K` and `nega:K` axes under any modulus.

use super::lines::for_lines;
use super::residues::{Residues, least_factor};

/// Each helper prime is above 2^61.
const PRIME_BITS: u32 = 61;

/// A digit that wraps, and if `negated` changes the sign as it does.
#[derive(Clone, Copy)]
pub struct Cycle {
    pub len: usize,
    pub stride: usize,
    pub negated: bool,
}

impl Cycle {
    /// That of its root.
    pub fn order(self) -> u64 {
        (self.len as u64) << u32::from(self.negated)
    }
}

/// The DFT along one digit. Backward it is by the inverse root, and does not divide.
pub fn transform(values: &mut [u64], cycle: Cycle, root: u64, ring: Residues, backward: bool) {
    let all = std::iter::successors(Some(ring.reduce(1)), |&power| Some(ring.mul(power, root)));
    let mut powers: Vec<u64> = all.take(cycle.order() as usize).collect();
    if backward {
        powers[1..].reverse();
    }
    let twist = |line: &mut [u64], is_due: bool| {
        if is_due && cycle.negated {
            line.iter_mut().zip(&powers).for_each(|(value, &power)| *value = ring.mul(*value, power));
        }
    };
    let mut scratch = vec![0; cycle.len];
    for_lines(values, cycle.len, cycle.stride, |line| {
        twist(line, !backward);
        dft(line, &mut scratch, &powers, ring);
        twist(line, backward);
    });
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

/// Convolution along these digits, entry by entry along the others.
///
/// It is found over the integers, from primes that have every root, and put together by Garner's method.
pub fn product(cycles: &[Cycle], a: &[u64], b: &[u64], ring: Residues) -> Vec<u64> {
    let terms: u64 = cycles.iter().map(|cycle| cycle.len as u64).product();
    if terms == 1 {
        return product_by_roots(&[], a, b, ring);
    }
    let bits = 2 * (ring.0.ilog2() + 1) + terms.ilog2() + 2;
    let candidates =
        ((1 << PRIME_BITS) / (2 * terms) + 1..).map(|multiple| Residues((multiple * 2 * terms + 1).into()));
    let mut places: Vec<(u64, Vec<u64>)> = Vec::new();
    for field in candidates.filter(|field| field.is_field()).take(bits.div_ceil(PRIME_BITS) as usize) {
        // This multiple of the modulus makes every sum positive.
        let modulus = field.reduce(ring.0 as i128);
        let offset = field.mul(field.mul(modulus, modulus), terms);
        let residues = product_by_roots(cycles, &ring.padded(a, a.len()), &ring.padded(b, b.len()), field);
        let mut digits: Vec<u64> = residues.into_iter().map(|residue| field.add(residue, offset)).collect();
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
fn product_by_roots(cycles: &[Cycle], a: &[u64], b: &[u64], ring: Residues) -> Vec<u64> {
    let through = |mut values: Vec<u64>, backward| {
        for &cycle in cycles {
            let root = ring.first_root(cycle.order()).expect("the order divides p - 1");
            transform(&mut values, cycle, root, ring, backward);
        }
        values
    };
    let [a, b] = [a, b].map(|words| through(ring.padded(words, words.len()), false));
    let scale = ring.invert(cycles.iter().map(|cycle| cycle.len as u64).product()).expect("it is below p");
    through(a.iter().zip(b).map(|(&x, y)| ring.mul(ring.mul(x, y), scale)).collect(), true)
}

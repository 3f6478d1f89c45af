//! Arithmetic entry by entry, reductions and the greatest entries. Residues stand for the integers nearest to zero.

use std::cmp::Reverse;

use crate::Modulus;

/// `a + sign * b`, where the shorter is padded with zeros.
pub fn add(a: &[u64], sign: i128, b: &[u64], modulus: Modulus) -> Vec<u64> {
    let at = |values: &[u64], index: usize| i128::from(values.get(index).copied().unwrap_or(0));
    (0..a.len().max(b.len())).map(|index| modulus.reduce(at(a, index) + sign * at(b, index))).collect()
}

pub fn abs(a: &[u64], modulus: Modulus) -> Vec<u64> {
    a.iter().map(|&value| modulus.signed(value).unsigned_abs()).collect()
}

pub fn sum(a: &[u64], modulus: Modulus) -> u64 {
    modulus.reduce(a.iter().map(|&value| i128::from(value)).sum())
}

/// The records of the entries of the greatest magnitude.
pub fn top(row: &[u64], count: usize, modulus: Modulus) -> Vec<u64> {
    let mut entries: Vec<(u64, u64)> = (0..).zip(row.iter().copied()).collect();
    entries.sort_by_key(|&(index, value)| (Reverse(modulus.signed(value).unsigned_abs()), index));
    entries
        .into_iter()
        .take(count)
        .flat_map(|(index, value)| [index >> 20, index % (1 << 20), value])
        .collect()
}

/// Entry i is bit `i % 32` of word `i / 32`.
pub fn packed(bits: &[u64]) -> Vec<u32> {
    bits.chunks(32).map(|bits| bits.iter().rev().fold(0, |high, &bit| high << 1 | bit as u32)).collect()
}

pub fn unpacked(words: &[u32]) -> Vec<u64> {
    words.iter().flat_map(|word| (0..32).map(move |bit| u64::from(word >> bit & 1))).collect()
}

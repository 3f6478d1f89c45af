//! What each table holds. A recipe is both a table's key and all that its words are computed from, so two tables
//! that differ cannot be taken for each other.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use super::split::{bluestein_len, for_each_frequency};
use crate::algebra::{Matrix, Ring};
use crate::plan::table::Table;

/// A root of unity in a one-word ring.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Root {
    pub ring: Ring,
    pub value: u128,
    pub order: u64,
}

impl Root {
    pub fn inverse(self) -> Self {
        Self { value: self.ring.pow(self.value, self.order - 1), ..self }
    }

    /// The power of it whose order is this divisor of its own.
    pub fn of_order(self, order: u64) -> Self {
        Self { value: self.ring.pow(self.value, self.order / order), order, ..self }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Recipe {
    /// The twiddles of [`Butterfly::Ntt`](crate::plan::program::Butterfly::Ntt).
    Ntt(Root),
    /// A DFT as [`LegKind::Matrix`](crate::plan::program::LegKind::Matrix) takes it.
    Dft(Root),
    /// A user's matrix in the same form, from its residues in `base`. Only if `inverted` is the second half its
    /// inverse, which must exist.
    Matrix { matrix: Matrix, ring: Ring, base: Ring, inverted: bool },
    /// The factors between the two parts of a split DFT, whose high part has this length.
    Twiddles { root: Root, high: u64, ntt_bits: u32 },
    /// The frequency at each position of a spectrum.
    Frequencies { len: u64, ntt_bits: u32 },
    /// The position of each frequency.
    Positions { len: u64, ntt_bits: u32 },
    /// 1, and then the root to each triangular number.
    Chirp(Root),
    /// What Bluestein's method convolves with.
    ChirpKernel(Root),
}

impl Recipe {
    fn words(&self) -> u64 {
        match self {
            Self::Ntt(root) | Self::Twiddles { root, .. } => root.order,
            Self::Dft(root) => 2 * root.order * root.order,
            Self::Matrix { matrix, ring, .. } => 2 * matrix.entries().len() as u64 * ring.width,
            Self::Frequencies { len, .. } | Self::Positions { len, .. } => *len,
            Self::Chirp(root) => root.order + 1,
            Self::ChirpKernel(root) => bluestein_len(root.order),
        }
    }

    fn fill(&self, words: &mut [u32]) {
        let mut position = 0;
        let mut next_position = || {
            position += 1;
            position - 1
        };
        match *self {
            Self::Ntt(root) => {
                let (forward, backward) = words.split_at_mut(words.len() / 2);
                fill_bit_reversed_powers(forward, root);
                fill_bit_reversed_powers(backward, root.inverse());
            }
            Self::Dft(root) => {
                let (forward, backward) = words.split_at_mut(words.len() / 2);
                fill_dft_matrix(forward, root);
                fill_dft_matrix(backward, root.inverse());
            }
            Self::Matrix { ref matrix, ring, base, inverted } => {
                let (forward, backward) = words.split_at_mut(words.len() / 2);
                fill_encoded(forward, ring, matrix.residues(base));
                if inverted {
                    let inverse = matrix.inverse(&base).expect("the lowering has inverted it");
                    fill_encoded(backward, ring, inverse.iter().map(|&residue| residue.into()));
                }
            }
            Self::Twiddles { root: Root { ring, value, order }, high, ntt_bits } => {
                let low = (order / high) as usize;
                for_each_frequency(high, ntt_bits, &mut |frequency| {
                    let row = &mut words[next_position() * low..][..low];
                    fill_from(row, powers(ring, ring.pow(value, frequency.into())));
                });
            }
            Self::Frequencies { len, ntt_bits } => {
                for_each_frequency(len, ntt_bits, &mut |frequency| words[next_position()] = frequency);
            }
            Self::Positions { len, ntt_bits } => for_each_frequency(len, ntt_bits, &mut |frequency| {
                words[frequency as usize] = next_position() as u32;
            }),
            Self::Chirp(root) => fill_from(words, [1].into_iter().chain(triangular_powers(root))),
            Self::ChirpKernel(root) => {
                // T(-1 - n) = T(n), so the kernel reads the same from both ends.
                let (first, second) = words.split_at_mut(words.len() / 2);
                fill_from(first, triangular_powers(root.inverse()));
                fill_from(second, first.iter().rev().copied());
            }
        }
    }
}

/// The tables that some plan still holds, which other plans share whatever their lengths.
#[derive(Default)]
pub struct Tables(Mutex<HashMap<Recipe, Weak<Table>>>);

impl Tables {
    pub fn get(&self, recipe: Recipe) -> Arc<Table> {
        let mut known = crate::lock(&self.0);
        if let Some(table) = known.get(&recipe).and_then(Weak::upgrade) {
            return table;
        }
        known.retain(|_, table| table.strong_count() > 0);
        let key = recipe.clone();
        let table = Table::new(recipe.words(), move |words| recipe.fill(words));
        known.insert(key, Arc::downgrade(&table));
        table
    }
}

fn fill_from(words: &mut [u32], values: impl Iterator<Item = u32>) {
    words.iter_mut().zip(values).for_each(|(word, value)| *word = value);
}

fn fill_encoded(words: &mut [u32], ring: Ring, residues: impl Iterator<Item = u128>) {
    let limbs = |entry: u128| (0..ring.width).map(move |limb| (entry >> (32 * limb)) as u32);
    fill_from(words, residues.flat_map(|residue| limbs(ring.encode(residue))));
}

fn fill_dft_matrix(words: &mut [u32], Root { ring, value, order }: Root) {
    let powers: Vec<u32> = powers(ring, value).take(order as usize).collect();
    let exponents = (0..order).flat_map(|row| (0..order).map(move |column| row * column % order));
    fill_encoded(words, ring, exponents.map(|exponent| powers[exponent as usize].into()));
}

/// Entry i is the root to the power of i's bits reversed, encoded.
fn fill_bit_reversed_powers(words: &mut [u32], Root { ring, value, order }: Root) {
    words[0] = ring.one as u32;
    for bit in 0..words.len().ilog2() {
        let (known, next) = words.split_at_mut(1 << bit);
        let factor = Scaler::new(ring, ring.pow(value, order >> (bit + 2)));
        fill_from(next, known.iter().map(|&word| factor.times(word)));
    }
}

/// 1, `base`, `base^2` and so on, in a one-word ring.
fn powers(ring: Ring, base: u128) -> impl Iterator<Item = u32> {
    let scaler = Scaler::new(ring, base);
    std::iter::successors(Some((1 % ring.modulus) as u32), move |&power| Some(scaler.times(power)))
}

/// The root to the powers 0, 1, 3, 6 and so on.
fn triangular_powers(Root { ring, value, .. }: Root) -> impl Iterator<Item = u32> {
    powers(ring, value).scan(1, move |product, power| {
        *product = ring.mul(*product, power.into());
        Some(*product as u32)
    })
}

/// Shoup's multiplication by a fixed residue of a one-word ring, with no division for each entry.
#[derive(Clone, Copy)]
struct Scaler {
    factor: u64,
    quotient: u64,
    modulus: u64,
}

impl Scaler {
    fn new(ring: Ring, factor: u128) -> Self {
        let quotient = ((factor << 32) / ring.modulus) as u64;
        Self { factor: factor as u64, quotient, modulus: ring.modulus as u64 }
    }

    fn times(self, word: u32) -> u32 {
        let word = u64::from(word);
        let rest = word * self.factor - ((word * self.quotient) >> 32) * self.modulus;
        rest.min(rest.wrapping_sub(self.modulus)) as u32
    }
}

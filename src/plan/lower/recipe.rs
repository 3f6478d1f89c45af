//! What each table holds. A recipe is both a table's key and all that its words are computed from, so two tables
//! that differ cannot be taken for each other.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use super::split::{bluestein_len, for_each_frequency};
use crate::Result;
use crate::algebra::number::{FixedFactor, WideFactor};
use crate::algebra::{Domain, Matrix, NumberType, Ring, joined, vectorized};
use crate::plan::table::Table;
use crate::progress::Meter;

/// A table looks for a cancellation each time that it has filled this many words.
const POLLED_WORDS: usize = 1 << 16;

/// A root of unity in a ring of one word or two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

    /// The power of it at which a DFT of this length finds a frequency.
    fn exponent_for(self, len: u64, frequency: u64) -> u64 {
        if len < self.order { 2 * frequency + 1 } else { frequency }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Recipe {
    /// The twiddles of [`Butterfly::Ntt`](crate::plan::program::Butterfly::Ntt).
    Ntt(Root),
    /// A DFT as [`LegKind::Matrix`](crate::plan::program::LegKind::Matrix) takes it. It is negacyclic if it is
    /// shorter than the root's order.
    Dft { root: Root, len: u64 },
    /// A user's matrices of one size in the same form, one after another, from their constants in `base`. Only if
    /// `inverted` is the second half their inverses, which must exist.
    Matrices { matrices: Vec<Matrix>, domain: Domain, base: Domain, inverted: bool },
    /// The factors between the two parts of a split DFT, whose high part has the length `high`. It may be negacyclic too.
    Twiddles { root: Root, len: u64, high: u64, ntt_bits: u32 },
    /// The frequency at each position of a spectrum.
    Frequencies { len: u64, ntt_bits: u32 },
    /// The position of each frequency.
    Positions { len: u64, ntt_bits: u32 },
    /// 1, and then the root to each triangular number.
    Chirp(Root),
    /// What Bluestein's method convolves with.
    ChirpKernel(Root),
    /// The root to the powers from 0 up.
    Powers { root: Root, len: u64 },
    /// For each index with digits of these lengths, least significant first: the base to the power of the carries on
    /// the way there from 0.
    Grades { ring: Ring, base: u128, lens: Vec<u64> },
    /// The integers from 0 up, so many of them.
    Naturals(u64),
    /// The same as floats of this many words.
    FloatNaturals { count: u64, width: u64 },
    /// The integers from the largest down, in one word each.
    Countdown(u64),
}

impl Recipe {
    /// The words in an entry.
    pub fn width(&self) -> u64 {
        match self {
            Self::Ntt(root) | Self::Dft { root, .. } | Self::Twiddles { root, .. } => root.ring.width,
            Self::Chirp(root) | Self::ChirpKernel(root) | Self::Powers { root, .. } => root.ring.width,
            Self::Matrices { domain, .. } => domain.width(),
            Self::Grades { ring, .. } => ring.width,
            Self::Frequencies { .. } | Self::Positions { .. } | Self::Countdown(_) => 1,
            &Self::Naturals(len) => Ring::new(len.into()).width,
            &Self::FloatNaturals { width, .. } => width,
        }
    }

    fn entries(&self) -> u64 {
        match self {
            Self::Ntt(root) => root.order,
            Self::Dft { len, .. } => 2 * len * len,
            Self::Twiddles { len, .. }
            | Self::Powers { len, .. }
            | Self::Naturals(len)
            | Self::FloatNaturals { count: len, .. }
            | Self::Countdown(len) => *len,
            Self::Grades { lens, .. } => lens.iter().product(),
            Self::Matrices { matrices, .. } => matrices.iter().map(|it| 2 * (it.size() as u64).pow(2)).sum(),
            Self::Frequencies { len, .. } | Self::Positions { len, .. } => *len,
            Self::Chirp(root) => root.order + 1,
            Self::ChirpKernel(root) => bluestein_len(root.order),
        }
    }

    fn fill(&self, words: &mut [u32], meter: &Meter) -> Result<()> {
        match *self {
            Self::Ntt(root) => {
                let (forward, backward) = words.split_at_mut(words.len() / 2);
                fill_bit_reversed_powers(forward, root, meter)?;
                fill_bit_reversed_powers(backward, root.inverse(), meter)
            }
            Self::Dft { root, len } => {
                let (forward, backward) = words.split_at_mut(words.len() / 2);
                fill_matrix(forward, root, len, |row, column| root.exponent_for(len, row) * column);
                fill_matrix(backward, root.inverse(), len, |row, column| {
                    root.exponent_for(len, column) * row
                });
                Ok(())
            }
            Self::Matrices { ref matrices, domain, base, inverted } => {
                let (forward, backward) = words.split_at_mut(words.len() / 2);
                let len = forward.len() / matrices.len();
                for (matrix, (forward, backward)) in
                    matrices.iter().zip(forward.chunks_mut(len).zip(backward.chunks_mut(len)))
                {
                    fill_encoded(forward, domain, matrix.constants(base));
                    if inverted {
                        let inverse = matrix.inverse(base, meter)?;
                        fill_encoded(backward, domain, inverse.iter().map(|&constant| constant.into()));
                    }
                }
                Ok(())
            }
            Self::Twiddles { root: root @ Root { ring, value, .. }, len, high, ntt_bits } => {
                let low = (len / high * ring.width) as usize;
                for_each_position(high, ntt_bits, meter, |position, frequency| {
                    let base = ring.pow(value, root.exponent_for(len, frequency.into()));
                    fill_from(&mut words[position * low..][..low], ring, powers(ring, base), meter)
                })
            }
            Self::Frequencies { len, ntt_bits } => {
                for_each_position(len, ntt_bits, meter, |position, frequency| {
                    words[position] = frequency;
                    Ok(())
                })
            }
            Self::Positions { len, ntt_bits } => {
                for_each_position(len, ntt_bits, meter, |position, frequency| {
                    words[frequency as usize] = position as u32;
                    Ok(())
                })
            }
            Self::Powers { root, .. } => fill_from(words, root.ring, powers(root.ring, root.value), meter),
            Self::Grades { ring, base, ref lens } => fill_from(words, ring, grades(ring, base, lens), meter),
            Self::Naturals(len) => fill_from(words, Ring::new(len.into()), 0..len, meter),
            Self::FloatNaturals { count, width } => {
                let floats = (0..count).map(|value| NumberType::float(width).rounded(value as f64));
                fill_from(words, Ring::of_words(width), floats, meter)
            }
            Self::Countdown(len) => fill_from(words, Ring::of_words(1), (0..len).rev(), meter),
            Self::Chirp(root) => {
                fill_from(words, root.ring, [1].into_iter().chain(triangular_powers(root)), meter)
            }
            Self::ChirpKernel(root) => {
                // T(-1 - n) = T(n), so the kernel reads the same from both ends.
                let (first, second) = words.split_at_mut(words.len() / 2);
                fill_from(first, root.ring, triangular_powers(root.inverse()), meter)?;
                fill_from(second, root.ring, entries_of(first, root.ring).rev(), meter)
            }
        }
    }
}

/// The tables that some plan still holds, which other plans share whatever their lengths.
#[derive(Default)]
pub struct Tables(Mutex<HashMap<Recipe, Weak<Table>>>);

/// What planning needs besides its job and its limits.
#[derive(Clone, Copy)]
pub struct Planning<'a> {
    pub tables: &'a Tables,
    /// Lets the caller cancel a long search, or the inversion of a large matrix.
    pub meter: &'a Meter<'a>,
}

impl Tables {
    pub fn get(&self, recipe: Recipe) -> Arc<Table> {
        let mut known = crate::lock(&self.0);
        if let Some(table) = known.get(&recipe).and_then(Weak::upgrade) {
            return table;
        }
        known.retain(|_, table| table.strong_count() > 0);
        let key = recipe.clone();
        let table =
            Table::new(recipe.entries() * recipe.width(), move |words, meter| recipe.fill(words, meter));
        known.insert(key, Arc::downgrade(&table));
        table
    }
}

/// Entries of a ring of one word or two.
fn fill_from(
    words: &mut [u32],
    ring: Ring,
    mut entries: impl Iterator<Item = u64>,
    meter: &Meter,
) -> Result<()> {
    for part in words.chunks_mut(POLLED_WORDS) {
        meter.poll()?;
        if ring.width == 1 {
            part.iter_mut().zip(&mut entries).for_each(|(word, entry)| *word = entry as u32);
        } else {
            let pairs = part.as_chunks_mut().0.iter_mut();
            pairs.zip(&mut entries).for_each(|(pair, entry)| *pair = [entry as u32, (entry >> 32) as u32]);
        }
    }
    Ok(())
}

/// Calls `visit` with each position of a spectrum and the frequency that lies there, until the job is cancelled.
fn for_each_position(
    len: u64,
    ntt_bits: u32,
    meter: &Meter,
    mut visit: impl FnMut(usize, u32) -> Result<()>,
) -> Result<()> {
    let (mut position, mut goes_on) = (0usize, true);
    for_each_frequency(len, ntt_bits, &mut |frequency| {
        goes_on = goes_on
            && (!position.is_multiple_of(POLLED_WORDS) || meter.poll().is_ok())
            && visit(position, frequency).is_ok();
        position += 1;
    });
    meter.check()
}

fn entries_of(words: &[u32], ring: Ring) -> impl DoubleEndedIterator<Item = u64> {
    words.chunks_exact(ring.width as usize).map(joined)
}

fn fill_encoded(words: &mut [u32], domain: Domain, constants: impl Iterator<Item = u128>) {
    let limbs = |entry: u128| (0..domain.width()).map(move |limb| (entry >> (32 * limb)) as u32);
    let all = constants.flat_map(|constant| limbs(domain.stored(domain.encode(constant))));
    words.iter_mut().zip(all).for_each(|(word, limb)| *word = limb);
}

/// The root to the power that `exponent` gives for each row and column.
fn fill_matrix(words: &mut [u32], root: Root, len: u64, exponent: impl Fn(u64, u64) -> u64) {
    let Root { ring, value, order } = root;
    let powers: Vec<u64> = powers(ring, value).take(order as usize).collect();
    let exponents = (0..len * len).map(|place| exponent(place / len, place % len) % order);
    fill_encoded(words, ring.into(), exponents.map(|exponent| powers[exponent as usize].into()));
}

/// Entry i is the root to the power of i's bits reversed, encoded.
fn fill_bit_reversed_powers(
    words: &mut [u32],
    Root { ring, value, order }: Root,
    meter: &Meter,
) -> Result<()> {
    fill_from(&mut words[..ring.width as usize], ring, [ring.one as u64].into_iter(), meter)?;
    for bit in 0..order.ilog2() - 1 {
        let (known, next) = words.split_at_mut((ring.width as usize) << bit);
        fill_with_multiples(
            &mut next[..known.len()],
            known,
            ring,
            ring.pow(value, order >> (bit + 2)),
            meter,
        )?;
    }
    Ok(())
}

/// Sets each entry to the one at its place in `known`, times a factor.
fn fill_with_multiples(
    words: &mut [u32],
    known: &[u32],
    ring: Ring,
    factor: u128,
    meter: &Meter,
) -> Result<()> {
    if ring.width > 1 {
        let factor = WideFactor::new(factor as u64, ring.modulus);
        return fill_from(words, ring, entries_of(known, ring).map(|entry| factor.times(entry)), meter);
    }
    let factor = FixedFactor::new(factor as u32, ring.modulus as u64);
    for (words, known) in words.chunks_mut(POLLED_WORDS).zip(known.chunks(POLLED_WORDS)) {
        meter.poll()?;
        vectorized(
            #[inline(always)]
            || {
                for (word, &entry) in words.iter_mut().zip(known) {
                    *word = factor.times(entry);
                }
            },
        );
    }
    Ok(())
}

/// 1, `base`, `base^2` and so on.
fn powers(ring: Ring, base: u128) -> impl Iterator<Item = u64> {
    let factor = WideFactor::new(base as u64, ring.modulus);
    std::iter::successors(Some((1 % ring.modulus) as u64), move |&power| Some(factor.times(power)))
}

fn grades(ring: Ring, base: u128, lens: &[u64]) -> impl Iterator<Item = u64> {
    let (factor, mut digits) = (WideFactor::new(base as u64, ring.modulus), vec![0; lens.len()]);
    std::iter::successors(Some((1 % ring.modulus) as u64), move |&(mut power)| {
        for (digit, &len) in digits.iter_mut().zip(lens) {
            *digit += 1;
            if *digit < len {
                break;
            }
            (*digit, power) = (0, factor.times(power));
        }
        Some(power)
    })
}

/// The root to the powers 0, 1, 3, 6 and so on.
fn triangular_powers(Root { ring, value, .. }: Root) -> impl Iterator<Item = u64> {
    powers(ring, value).scan(1, move |product, power| {
        *product = ring.mul(*product, power.into());
        Some(*product as u64)
    })
}

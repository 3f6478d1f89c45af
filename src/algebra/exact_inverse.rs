//! The inverse of a matrix modulo any number.

use super::number::WideFactor;
use super::real_inverse::{beside_identity, nonzero_range};
use super::ring::Ring;
use super::vectors::vectorized;
use crate::progress::Meter;
use crate::{Result, memory};

/// The inverse of a matrix of residues, row by row, if it has one. The modulus is at most 2^64.
pub fn exact_inverse(
    size: usize,
    entries: impl Iterator<Item = u128>,
    ring: &Ring,
    meter: &Meter,
) -> Result<Option<Vec<u64>>> {
    if ring.modulus < 1 << 31 {
        eliminate(size, entries.map(|entry| entry as u32), ring, meter)
    } else {
        eliminate(size, entries.map(|entry| entry as u64), ring, meter)
    }
}

/// A residue in the narrowest word that serves. Both multiply by Shoup's method, whose one division serves a whole row.
trait Residue: Copy + Default + PartialEq + Into<u128> {
    fn of(residue: u128) -> Self;
    /// Subtracts `times` the other row.
    fn subtract(row: &mut [Self], times: Self, other: &[Self], modulus: u128);
}

/// For a modulus below 2^31. The spare bit keeps every step within one word, which `FixedFactor` cannot assume.
impl Residue for u32 {
    fn of(residue: u128) -> Self {
        residue as Self
    }

    fn subtract(row: &mut [u32], times: u32, other: &[u32], modulus: u128) {
        let (quotient, modulus) = ((u64::from(times) << 32) / modulus as u64, modulus as u32);
        vectorized(
            #[inline(always)]
            || {
                for (entry, &by) in row.iter_mut().zip(other) {
                    let estimate = ((u64::from(by) * u64::from(quotient as u32)) >> 32) as u32;
                    let product = by.wrapping_mul(times).wrapping_sub(estimate.wrapping_mul(modulus));
                    let difference = entry.wrapping_sub(product.min(product.wrapping_sub(modulus)));
                    *entry = difference.min(difference.wrapping_add(modulus));
                }
            },
        );
    }
}

impl Residue for u64 {
    fn of(residue: u128) -> Self {
        residue as Self
    }

    fn subtract(row: &mut [u64], times: u64, other: &[u64], modulus: u128) {
        let factor = WideFactor::new(times, modulus);
        for (entry, &by) in row.iter_mut().zip(other) {
            let (difference, borrows) = entry.overflowing_sub(factor.times(by));
            *entry = difference.wrapping_add(std::hint::select_unpredictable(borrows, modulus as u64, 0));
        }
    }
}

/// Gauss-Jordan elimination. No entry of an invertible matrix need be a unit, so each pivot is the gcd of its column,
/// found by Euclid's steps on whole rows.
fn eliminate<R: Residue>(
    size: usize,
    entries: impl Iterator<Item = R>,
    ring: &Ring,
    meter: &Meter,
) -> Result<Option<Vec<u64>>> {
    let mut cells = beside_identity(size, entries, R::of(ring.residue(1)))?;
    let mut rows: Vec<&mut [R]> = cells.chunks_mut(2 * size).collect();
    for column in 0..size {
        meter.poll()?;
        let mut pivot = std::mem::take(&mut rows[column]);
        let mut scale = ring.invert(pivot[column].into());
        for row in &mut rows[column + 1..] {
            while scale.is_none() && row[column] != R::default() {
                meter.poll()?;
                R::subtract(pivot, R::of(pivot[column].into() / row[column].into()), row, ring.modulus);
                std::mem::swap(&mut pivot, row);
                scale = ring.invert(pivot[column].into());
            }
        }
        let Some(scale) = scale else { return Ok(None) };
        let range = nonzero_range(pivot);
        pivot[range.clone()].iter_mut().for_each(|entry| *entry = R::of(ring.mul((*entry).into(), scale)));
        for row in rows.iter_mut().filter(|row| row.get(column).is_some_and(|&entry| entry != R::default())) {
            let times = row[column];
            R::subtract(&mut row[range.clone()], times, &pivot[range.clone()], ring.modulus);
        }
        rows[column] = pivot;
    }
    memory::collected((0..size * size).map(|index| rows[index / size][size + index % size].into() as u64))
        .map(Some)
}

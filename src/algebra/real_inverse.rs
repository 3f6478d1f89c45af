//! The inverse of a matrix in floats, with a proof that it is near the true one.

use std::ops::Range;

use super::vectors::vectorized;
use crate::progress::Meter;
use crate::{Result, memory};

/// The inverse G of F, row by row, if `I - G F` surely has no row whose absolute values add up to more than 1/2.
///
/// Then F is invertible, and the largest such sum in its inverse is at most twice that in G.
pub fn real_inverse(size: usize, entries: &[f64], meter: &Meter) -> Result<Option<Vec<f64>>> {
    let Some(inverse) = eliminate(size, entries, meter)? else { return Ok(None) };
    let row_sums: Vec<f64> = entries.chunks(size).map(|row| row.iter().map(|it| it.abs()).sum()).collect();
    for (index, row) in inverse.chunks(size).enumerate() {
        meter.poll()?;
        let mut residual = vec![0.0; size];
        residual[index] = 1.0;
        for (&times, other) in row.iter().zip(entries.chunks(size)) {
            subtract(&mut residual, times, other);
        }
        let terms: f64 = row.iter().zip(&row_sums).map(|(entry, sum)| entry.abs() * sum).sum();
        let rounding = (size + 2) as f64 * f64::EPSILON * (1.0 + terms);
        let is_near = residual.iter().map(|it| it.abs()).sum::<f64>() + rounding <= 0.5;
        if !is_near {
            return Ok(None);
        }
    }
    Ok(Some(inverse))
}

/// The rows of a square matrix, each followed by the same row of the identity. Elimination starts from these.
pub fn beside_identity<T: Copy + Default>(
    size: usize,
    mut entries: impl Iterator<Item = T>,
    one: T,
) -> Result<Vec<T>> {
    let mut cells = memory::with_room(2 * size * size)?;
    for row in 0..size {
        cells.extend(entries.by_ref().take(size));
        cells.extend((0..size).map(|column| if column == row { one } else { T::default() }));
    }
    Ok(cells)
}

/// The part of a row outside which it has only zeros. That of a pivot's row is about half of it.
pub fn nonzero_range<T: Default + PartialEq>(row: &[T]) -> Range<usize> {
    let is_nonzero = |entry: &T| *entry != T::default();
    row.iter().position(is_nonzero).unwrap_or(0)..row.iter().rposition(is_nonzero).map_or(0, |last| last + 1)
}

/// Gauss-Jordan elimination, with the largest entry of each column for its pivot.
fn eliminate(size: usize, entries: &[f64], meter: &Meter) -> Result<Option<Vec<f64>>> {
    let mut cells = beside_identity(size, entries.iter().copied(), 1.0)?;
    let mut rows: Vec<&mut [f64]> = cells.chunks_mut(2 * size).collect();
    for column in 0..size {
        meter.poll()?;
        let best = (column..size).max_by(|&x, &y| rows[x][column].abs().total_cmp(&rows[y][column].abs()));
        rows.swap(column, best.unwrap_or(column));
        let pivot = std::mem::take(&mut rows[column]);
        let scale = pivot[column];
        if scale == 0.0 {
            return Ok(None);
        }
        pivot.iter_mut().for_each(|entry| *entry /= scale);
        let range = nonzero_range(pivot);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let times = row[column];
            subtract(&mut row[range.clone()], times, &pivot[range.clone()]);
        }
        rows[column] = pivot;
    }
    memory::collected((0..size * size).map(|index| rows[index / size][size + index % size])).map(Some)
}

fn subtract(row: &mut [f64], times: f64, other: &[f64]) {
    vectorized(
        #[inline(always)]
        || row.iter_mut().zip(other).for_each(|(entry, by)| *entry -= times * by),
    );
}

#[cfg(test)]
mod tests {
    fn real_inverse(size: usize, entries: &[f64]) -> Option<Vec<f64>> {
        super::real_inverse(size, entries, &super::Meter::silent()).unwrap()
    }

    #[test]
    fn a_matrix_that_is_singular_but_for_rounding_has_no_inverse() {
        assert_eq!(real_inverse(2, &[0.0, 2.0, 4.0, 0.0]), Some(vec![0.0, 0.25, 0.5, 0.0]));
        assert!(real_inverse(2, &[1e-100, 0.0, 0.0, 1e100]).is_some());
        assert_eq!(real_inverse(3, &[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]), None);
    }
}

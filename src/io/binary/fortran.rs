//! Reads an array that was saved in Fortran's order, and gives it in C's.
//!
//! Here a row is all the entries with one first index. The file holds whole columns, with their other indices counting
//! in reverse.

use std::ops::Range;

use super::{CHUNK, Source};
use crate::Result;

/// Makes an entry of its bytes and its index.
type Convert<'a, T> = &'a mut dyn FnMut(&[u8], u64) -> Result<T>;

impl Source {
    /// A run of entries is at most three rectangles: the end of a row, whole rows, and the start of a row.
    pub(super) fn read_transposed<T>(
        &self,
        mut first: u64,
        mut into: &mut [T],
        convert: Convert<T>,
    ) -> Result<()> {
        let row_len = self.len() / self.layout.dimensions[0];
        while !into.is_empty() {
            let (row, column, left) = (first / row_len, first % row_len, into.len() as u64);
            let width = left.min(row_len - column);
            let height = if width == row_len { (left / row_len).min(CHUNK as u64) } else { 1 };
            let (rectangle, rest) = into.split_at_mut((width * height) as usize);
            self.read_rectangle(row..row + height, column..column + width, rectangle, convert)?;
            first += width * height;
            into = rest;
        }
        Ok(())
    }

    fn read_rectangle<T>(
        &self,
        rows: Range<u64>,
        columns: Range<u64>,
        into: &mut [T],
        convert: Convert<T>,
    ) -> Result<()> {
        let (column_len, others) = (self.layout.dimensions[0], &self.layout.dimensions[1..]);
        let (row_len, size) = (self.len() / column_len, self.layout.dtype.size);
        let (height, width) = (rows.end - rows.start, columns.end - columns.start);
        // Then the file has the same range of columns, and short ones are fetched many at a time.
        let are_together = width == row_len || others.len() == 1;
        let together = if are_together { (CHUNK as u64 / column_len).max(1) } else { 1 };
        let mut bytes = Vec::new();
        for left in columns.clone().step_by(together as usize) {
            let count = together.min(columns.end - left);
            let in_file = if are_together { left } else { with_digits_reversed(left, others.iter().rev()) };
            bytes.resize(((count - 1) * column_len + height) as usize * size, 0);
            self.read_bytes(in_file * column_len + rows.start, &mut bytes)?;
            for x in 0..count {
                let column = with_digits_reversed(in_file + x, others.iter());
                for y in 0..height {
                    let stored = &bytes[(x * column_len + y) as usize * size..][..size];
                    into[(y * width + column - columns.start) as usize] =
                        convert(stored, (rows.start + y) * row_len + column)?;
                }
            }
        }
        Ok(())
    }
}

/// The digits have these lengths, least significant first.
fn with_digits_reversed<'a>(mut number: u64, lens: impl Iterator<Item = &'a u64>) -> u64 {
    let mut reversed = 0;
    for len in lens {
        (reversed, number) = (reversed * len + number % len, number / len);
    }
    reversed
}

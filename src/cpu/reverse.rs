//! Reverses the bits of an index, in place.
//!
//! The index is `[high | middle | low]`, with as many bits in high as in low. A square is all the entries with one
//! middle. It trades places with the square of the reversed middle, and both are transposed on the way in the cache.

use bytemuck::Pod;

use super::step::{StepRun, TASK};
use super::words::WordsMut;
use crate::plan::view::{INNER, MID, OUTER, PLANE, ROW};

/// The side of the largest square. Each of its runs is two cache lines.
const SIDE: usize = 32;

fn reversed(number: usize, bits: u32) -> usize {
    number.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0)
}

impl StepRun<'_> {
    pub(super) fn reverse(&self) {
        match self.target.view.shape[INNER] {
            2 => self.reverse_entries::<u64>(),
            _ => self.reverse_entries::<u32>(),
        }
    }

    /// Squares are transposed if an index has just one `T`.
    fn reverse_entries<T: Pod>(&self) {
        let view = self.target.view;
        let (bits, columns) = ((view.shape[PLANE] * view.shape[MID]).ilog2(), view.shape[INNER] as usize);
        // More columns are runs already, and trade places as they are.
        let edge_bits = if columns == size_of::<T>() / 4 { SIDE.ilog2().min(bits / 2) } else { 0 };
        let (side, middle_bits) = (1 << edge_bits, bits - 2 * edge_bits);
        let (mid_bits, outers) = (view.shape[MID].ilog2(), view.shape[OUTER]);
        let run = |line: u64, middle: usize, high: usize| {
            let index = ((high << middle_bits | middle) << edge_bits) as u64;
            let point = [index >> mid_bits, line / outers, line % outers, index & (view.shape[MID] - 1), 0];
            self.target.at(view.at(point)).slice(0, side * columns)
        };
        let squares = ((view.shape[ROW] * outers) as usize) << middle_bits;
        let together = TASK.div_ceil(side * side * columns);
        let mirror: [usize; SIDE] = std::array::from_fn(|index| reversed(index, edge_bits));
        let trade_squares = |task: usize| {
            let mut held = [[[T::zeroed(); SIDE]; SIDE]; 2];
            for square in task * together..squares.min((task + 1) * together) {
                let (line, middle) = ((square >> middle_bits) as u64, square & ((1 << middle_bits) - 1));
                let other = reversed(middle, middle_bits);
                if middle > other {
                    continue;
                }
                if edge_bits == 0 {
                    run(line, middle, 0).swap_with(run(line, other, 0));
                    continue;
                }
                let middles = if middle == other { &[middle][..] } else { &[middle, other] };
                for (copy, &middle) in held.iter_mut().zip(middles) {
                    for (high, &row) in mirror[..side].iter().enumerate() {
                        let row = bytemuck::cast_slice_mut(&mut copy[row]);
                        WordsMut::new(row).copy_from(run(line, middle, high));
                    }
                }
                for (copy, &middle) in held.iter().zip(middles.iter().rev()) {
                    for (high, column) in mirror[..side].iter().enumerate() {
                        let (target, column) = (run(line, middle, high), column % SIDE);
                        copy[..side]
                            .iter()
                            .enumerate()
                            .for_each(|(low, row)| target.write(low * size_of::<T>() / 4, row[column]));
                    }
                }
            }
        };
        // SAFETY: of two squares that trade places, only the task of the one with the lower middle touches either.
        unsafe { self.for_each(squares.div_ceil(together), TASK, &trade_squares) }
    }
}

//! Reverses the bits of an index, in place.
//!
//! The index is `[high | middle | low]`, with as many bits in high as in low. A square is all the entries with one
//! middle. It trades places with the square of the reversed middle, and both are transposed on the way in the cache.

use bytemuck::Pod;

use super::kernels::Kernels;
use super::step::{StepRun, TASK};
use super::words::{Words, WordsMut};
use crate::plan::view::{INNER, MID, OUTER, PLANE, ROW};

fn reversed(number: usize, bits: u32) -> usize {
    number.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0)
}

/// The shape that all the squares of a step have.
struct Squares<const SIDE: usize> {
    side: usize,
    /// Where each run starts, in words from the first.
    offsets: [usize; SIDE],
    /// Each number below the side, reversed.
    mirror: [usize; SIDE],
}

/// A copy of a square, with its runs in reversed order.
type HeldSquare<T, const SIDE: usize> = [[T; SIDE]; SIDE];

impl<const SIDE: usize> Squares<SIDE> {
    fn load<T: Pod>(&self, held: &mut HeldSquare<T, SIDE>, square: WordsMut) {
        let words = self.side * size_of::<T>() / 4;
        for (&offset, &row) in self.offsets.iter().zip(&self.mirror).take(self.side) {
            match self.side == SIDE {
                // Without a call for each run, their misses of the cache overlap.
                true => held[row % SIDE] = square.read(offset),
                false => WordsMut::new(bytemuck::cast_slice_mut(&mut held[row]))
                    .copy_from(square.slice(offset, words)),
            }
        }
    }

    /// For a whole square of single words, which the kernels transpose a few vectors at a time.
    fn store_by_vectors(&self, kernels: &dyn Kernels, held: Words, spare: WordsMut, square: WordsMut) {
        let lanes = kernels.lanes();
        for row in (0..SIDE).step_by(lanes) {
            for column in (0..SIDE).step_by(lanes) {
                kernels.transpose(
                    spare.from(column * SIDE + row),
                    held.from(row * SIDE + column),
                    (SIDE, SIDE),
                );
            }
        }
        for (&offset, &column) in self.offsets.iter().zip(&self.mirror) {
            square.write(offset, spare.read::<[u32; SIDE]>(column * SIDE));
        }
    }

    fn store_transposed<T: Pod>(&self, held: &HeldSquare<T, SIDE>, square: WordsMut) {
        for (&offset, &column) in self.offsets.iter().zip(&self.mirror).take(self.side) {
            let entry = |row: usize| held[row][column % SIDE];
            match self.side == SIDE {
                true => square.write::<[T; SIDE]>(offset, std::array::from_fn(entry)),
                false => {
                    (0..self.side).for_each(|row| square.write(offset + row * size_of::<T>() / 4, entry(row)))
                }
            }
        }
    }
}

impl StepRun<'_> {
    pub(super) fn reverse(&self) {
        let shape = self.target.view.shape;
        // Longer runs come faster from memory, but only a whole square takes the fast way through the cache.
        match (shape[INNER], (shape[PLANE] * shape[MID]).ilog2()) {
            (2, 10..) => self.reverse_entries::<u64, 32>(),
            (2, _) => self.reverse_entries::<u64, 16>(),
            (1, 18..) => self.reverse_entries::<u32, 64>(),
            (1, 10..) => self.reverse_entries::<u32, 32>(),
            _ => self.reverse_entries::<u32, 16>(),
        }
    }

    /// Squares are transposed if an index has just one `T`. None has a side longer than `SIDE`.
    fn reverse_entries<T: Pod, const SIDE: usize>(&self) {
        let view = self.target.view;
        let (bits, columns) = ((view.shape[PLANE] * view.shape[MID]).ilog2(), view.shape[INNER] as usize);
        // More columns are runs already, and trade places as they are.
        let edge_bits = if columns == size_of::<T>() / 4 { SIDE.ilog2().min(bits / 2) } else { 0 };
        let (side, middle_bits) = (1 << edge_bits, bits - 2 * edge_bits);
        let (mid_bits, outers) = (view.shape[MID].ilog2(), view.shape[OUTER]);
        let entry_at = |line: u64, index: u64| {
            view.at([index >> mid_bits, line / outers, line % outers, index & (view.shape[MID] - 1), 0])
        };
        let offset =
            |high: usize| entry_at(0, (high as u64 % side as u64) << (bits - edge_bits)) - view.offset;
        let offsets = std::array::from_fn(|high| offset(high) as usize);
        let shape = Squares::<SIDE> {
            side,
            offsets,
            mirror: std::array::from_fn(|index| reversed(index, edge_bits)),
        };
        let squares = ((view.shape[ROW] * outers) as usize) << middle_bits;
        let together = TASK.div_ceil(side * side * columns);
        let trade_squares = |task: usize| {
            let (mut held, mut spare) = ([[[T::zeroed(); SIDE]; SIDE]; 2], [[0; SIDE]; SIDE]);
            let mut store =
                |held: &HeldSquare<T, SIDE>, square: WordsMut| match side == SIDE && size_of::<T>() == 4 {
                    true => {
                        let held = Words::of(bytemuck::cast_slice(held.as_flattened()));
                        shape.store_by_vectors(
                            self.kernels,
                            held,
                            WordsMut::new(spare.as_flattened_mut()),
                            square,
                        );
                    }
                    false => shape.store_transposed(held, square),
                };
            for square in task * together..squares.min((task + 1) * together) {
                let (line, middle) = ((square >> middle_bits) as u64, square & ((1 << middle_bits) - 1));
                let other = reversed(middle, middle_bits);
                if middle > other {
                    continue;
                }
                let [ours, theirs] =
                    [middle, other].map(|it| self.target.at(entry_at(line, (it << edge_bits) as u64)));
                if edge_bits == 0 {
                    ours.slice(0, columns).swap_with(theirs);
                    continue;
                }
                shape.load(&mut held[0], ours);
                if middle < other {
                    shape.load(&mut held[1], theirs);
                    store(&held[1], ours);
                }
                store(&held[0], theirs);
            }
        };
        // SAFETY: of two squares that trade places, only the task of the one with the lower middle touches either.
        unsafe { self.for_each(squares.div_ceil(together), TASK, &trade_squares) }
    }
}

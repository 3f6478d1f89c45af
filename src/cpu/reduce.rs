//! Joins the rows of a table into one, column by column.

use bytemuck::Pod;

use super::keys::{EntryBits, MagnitudeKey, OrderKey};
use super::lanes::Limb;
use super::step::{StepRun, TASK};
use super::words::{Words, WordsMut};
use crate::algebra::{Arithmetic, NumberType};
use crate::plan::program::Reduction;
use crate::plan::view::{INNER, MID, point_of};

/// The most columns in one task. Their results stay in the first-level cache.
const COLUMNS: usize = 2048;

/// The entries that go through the vector units together.
const LANES: usize = 16;

impl StepRun<'_> {
    pub(super) fn reduce(&self, reduction: Reduction, number: NumberType) {
        match (reduction, self.domain.arithmetic(), self.width) {
            (Reduction::Sum, Arithmetic::Float, 1) => self.fold_columns(|x: f32| x, |x, y| x + y),
            (Reduction::Sum, Arithmetic::Float, _) => self.fold_columns(|x: f64| x, |x, y| x + y),
            (Reduction::Sum, Arithmetic::Modular, 1) => self.sum_residues::<u32>(),
            (Reduction::Sum, Arithmetic::Modular, _) => self.sum_residues::<u64>(),
            (.., 1) => self.reduce_bits::<u32>(reduction, number),
            _ => self.reduce_bits::<u64>(reduction, number),
        }
    }

    fn sum_residues<T: Limb + std::ops::Rem<Output = T>>(&self) {
        let modulus = T::truncate(self.domain.ring().expect("residues have a ring").modulus);
        self.fold_columns(|x: T| if x < modulus { x } else { x % modulus }, |x, y| x.add_mod(y, modulus));
    }

    fn reduce_bits<T: EntryBits>(&self, reduction: Reduction, number: NumberType) {
        let magnitude = MagnitudeKey::<T>::new(number);
        match reduction {
            Reduction::Sum => self.fold_columns(|x| x, T::plus),
            Reduction::Greatest | Reduction::Least => {
                let key = OrderKey::<T>::new(number, reduction == Reduction::Greatest);
                self.fold_columns(|x| x, move |x, y| if key.of(y) > key.of(x) { y } else { x });
            }
            Reduction::MagnitudeBits => self.fold_columns(move |x| magnitude.of(x), |x, y| x | y),
            Reduction::MagnitudeSum => self.fold_columns(move |x| magnitude.of(x), T::saturating_add),
        }
    }

    /// Each entry becomes a `term`, and each column's terms are joined from first to last.
    fn fold_columns<T: Pod>(
        &self,
        term: impl Fn(T) -> T + Sync + Copy,
        join: impl Fn(T, T) -> T + Sync + Copy,
    ) {
        let (target, source) = (self.target.view, self.sources[0].view);
        let (mut tables, columns, rows) =
            (target.shape, target.shape[INNER] as usize, source.shape[MID] as usize);
        tables[INNER] = 1;
        let (parts, pitch) = (columns.div_ceil(COLUMNS), source.strides[MID] as usize * self.width);
        let fold_part = |index: usize| {
            let mut point = point_of((index / parts) as u64, tables);
            let first = index % parts * COLUMNS;
            point[INNER] = first as u64;
            let results =
                self.target.at(target.at(point)).slice(0, COLUMNS.min(columns - first) * self.width);
            let table = self.sources[0].at(source.at(point));
            self.instructions.vectorize(
                #[inline(always)]
                || {
                    update(
                        results,
                        table,
                        #[inline(always)]
                        |_, entry| term(entry),
                    );
                    for row in 1..rows {
                        update(
                            results,
                            table.from(row * pitch),
                            #[inline(always)]
                            |so_far, entry| join(so_far, term(entry)),
                        );
                    }
                },
            );
        };
        let tasks = tables.iter().product::<u64>() as usize * parts;
        // SAFETY: each task writes columns of its own, and the source is in another buffer.
        unsafe { self.for_each(tasks, (rows * columns.min(COLUMNS)).min(TASK), &fold_part) }
    }
}

/// Replaces each entry of the target by a function of it and the source's.
#[inline(always)]
fn update<T: Pod>(mut target: WordsMut, mut source: Words, new: impl Fn(T, T) -> T) {
    let width = size_of::<T>() / 4;
    while target.len() >= LANES * width {
        let (ours, theirs) = (target.take(LANES * width), source.take(LANES * width).read::<[T; LANES]>(0));
        let mut entries: [T; LANES] = ours.read(0);
        for lane in 0..LANES {
            entries[lane] = new(entries[lane], theirs[lane]);
        }
        ours.write(0, entries);
    }
    for at in (0..target.len()).step_by(width) {
        target.write(at, new(target.read(at), source.read(at)));
    }
}

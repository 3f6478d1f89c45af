//! Steps that combine planes entry by entry: sums over subsets of the top bits, and products with an adjoined root.

use std::hint::select_unpredictable;

use bytemuck::Pod;

use super::step::{StepRun, TASK, Window};
use super::words::{ReadOnly, Words, WordsMut, Writable};
use crate::plan::program::Step;
use crate::plan::sets;
use crate::plan::view::{PLANE, ROW};

/// The most entries of each plane in one task.
const CHUNK: usize = 2048;

/// Part of one row of a window, in every plane.
struct Columns<'a, Access = ReadOnly> {
    window: &'a Window<'a, Access>,
    row: u64,
    first: u64,
    count: usize,
}

impl<'a, A> Columns<'a, A> {
    fn plane(&self, plane: usize) -> Words<'a, A> {
        let view = self.window.view;
        let entry = view.at([plane as u64, self.row, 0, 0, 0]) + self.first;
        self.window.at(entry).slice(0, self.count * view.width as usize)
    }

    fn planes(&self) -> Vec<Words<'a, A>> {
        (0..self.window.view.shape[PLANE] as usize).map(|plane| self.plane(plane)).collect()
    }
}

/// How a step's rows are cut into chunks.
struct Cut {
    rows: usize,
    len: usize,
    /// The chunks in a row, and about how many entries each works on.
    chunks: usize,
    entries: usize,
}

impl Cut {
    fn new(step: &Step) -> Self {
        let (mut rows, mut len) = (step.target.rows() as usize, step.target.row_len() as usize);
        if step.views().all(|view| view.strides[ROW] == len as u64) {
            // Short rows fill the vectors together.
            (rows, len) = (1, rows * len);
        }
        let planes = step.views().map(|view| view.shape[PLANE] as usize).fold(4, usize::max);
        Self { rows, len, chunks: len.div_ceil(CHUNK), entries: len.min(CHUNK) * planes }
    }
}

/// How many threads such a step has work for.
pub fn parallel_tasks(step: &Step) -> usize {
    let Cut { rows, chunks, entries, .. } = Cut::new(step);
    (rows * chunks / TASK.div_ceil(entries)).max(1)
}

impl StepRun<'_> {
    /// Each task gets the same columns of the target and of the sources.
    fn for_each_columns(&self, task: &(dyn Fn(Columns<Writable>, [Columns; 2]) + Sync)) {
        let Cut { rows, len, chunks, entries } = Cut::new(self.step);
        let run_chunk = |index: usize| {
            let (row, first) = ((index / chunks) as u64, index % chunks * CHUNK);
            let (first, count) = (first as u64, CHUNK.min(len - first));
            let sources = self.sources.each_ref().map(|window| Columns { window, row, first, count });
            task(Columns { window: &self.target, row, first, count }, sources);
        };
        // SAFETY: chunks cover different columns, and a task that is `Sync` has no words but those that it is given.
        unsafe { self.for_each(rows * chunks, entries, &run_chunk) }
    }

    pub(super) fn gather(&self, top: usize) {
        let kernels = self.kernels;
        self.for_each_columns(&|target, [source, _]| {
            let mut terms = Vec::new();
            for (rank, target) in target.planes().into_iter().enumerate() {
                let ranked = subsets(top).filter(|subset| subset.count_ones() as usize == rank);
                terms.clear();
                terms.extend(ranked.map(|subset| source.plane(subset)));
                kernels.sum(target, &terms, &[]);
            }
        });
    }

    pub(super) fn scatter(&self, top: usize) {
        let (kernels, all) = (self.kernels, self.step.target.shape[PLANE] as usize - 1);
        self.for_each_columns(&|target, [source, _]| {
            for more in subsets(all & !top) {
                let rank = more.count_ones() as usize;
                let target = target.plane(top | more);
                let terms = [target.read_only(), source.plane(rank)];
                let (plus, minus) = terms.split_at(2 - rank % 2);
                kernels.sum(target, &plus[usize::from(top == 0)..], minus);
            }
        });
    }

    pub(super) fn multiply_planes(&self) {
        let (kernels, encoder) = (self.kernels, self.domain.encoder());
        self.for_each_columns(&|target, [first, second]| {
            kernels.multiply_planes(&target.planes(), &first.planes(), &second.planes(), encoder);
        });
    }

    pub(super) fn binomial(&self, shift: usize, bit: u32) {
        let Self { kernels, width, instructions, .. } = *self;
        self.for_each_columns(&|target, [source, counts]| {
            let (source, counts) = (source.planes(), counts.plane(0));
            let order = 2 * source.len();
            for (plane, target) in target.planes().into_iter().enumerate() {
                let exponent = (plane + order - shift) % order;
                let rotated = source[exponent % source.len()];
                instructions.vectorize(
                    #[inline(always)]
                    || match width {
                        1 => keep_where_set::<u32>(target, rotated, counts, bit),
                        2 => keep_where_set::<u64>(target, rotated, counts, bit),
                        _ => keep_where_set::<u128>(target, rotated, counts, bit),
                    },
                );
                let terms = [source[plane], target.read_only()];
                let (plus, minus) = terms.split_at(if exponent < source.len() { 2 } else { 1 });
                kernels.sum(target, plus, minus);
            }
        });
    }
}

/// Copies the entries whose counts have this bit, and zeroes the others.
#[inline(always)]
fn keep_where_set<T: Pod>(mut target: WordsMut, mut source: Words, mut counts: Words, bit: u32) {
    const GROUP: usize = 16;
    let width = size_of::<T>() / 4;
    let kept = |entry: T, count: u64| select_unpredictable(count >> bit & 1 == 1, entry, T::zeroed());
    while target.len() >= GROUP * width {
        let mut entries: [T; GROUP] = source.take(GROUP * width).read(0);
        for (entry, count) in entries.iter_mut().zip(counts.take(2 * GROUP).read::<[u64; GROUP]>(0)) {
            *entry = kept(*entry, count);
        }
        target.take(GROUP * width).write(0, entries);
    }
    for index in 0..target.len() / width {
        target.write(index * width, kept(source.read(index * width), counts.read(2 * index)));
    }
}

fn subsets(set: usize) -> impl Iterator<Item = usize> {
    sets::subsets(set as u64).map(|subset| subset as usize)
}

//! Steps that combine planes: sums over subsets of the top bits, and arithmetic with an adjoined root.

use super::kernels::Lines;
use super::words::Words;
use super::{StepRun, pack};
use crate::plan::view::{INNER, MID, OUTER, PLANE, ROW, View};

/// The most entries of each plane in one task.
const RUN: usize = 2048;

/// Part of one row, in every plane.
#[derive(Clone, Copy)]
struct Columns {
    row: u64,
    first: u64,
    count: usize,
}

impl<'a> StepRun<'a> {
    fn for_each_columns(&self, task: &(dyn Fn(Columns) + Sync)) {
        let (target, sources) = (&self.step.target, &self.step.sources);
        let (mut rows, mut len) = (target.rows() as usize, target.row_len() as usize);
        if sources.iter().chain([target]).all(|view| view.strides[ROW] == len as u64) {
            // Short rows fill the vectors together.
            (rows, len) = (1, rows * len);
        }
        let pieces = len.div_ceil(RUN);
        self.for_each(rows * pieces, len.min(RUN) * 4, &|index| {
            let first = index % pieces * RUN;
            task(Columns { row: (index / pieces) as u64, first: first as u64, count: RUN.min(len - first) });
        });
    }

    fn plane(&self, view: &View, plane: usize, columns: Columns) -> Words<'a> {
        let entry = view.at([plane as u64, columns.row, 0, 0, 0]) + columns.first;
        self.words_at(view, entry).slice(0, columns.count * view.width as usize)
    }

    fn planes(&self, view: &View, columns: Columns) -> Vec<Words<'a>> {
        (0..view.shape[PLANE] as usize).map(|plane| self.plane(view, plane, columns)).collect()
    }

    pub(super) fn gather(&self, top: usize) {
        self.for_each_columns(&|columns| {
            let mut terms = Vec::new();
            for (rank, target) in self.planes(&self.step.target, columns).into_iter().enumerate() {
                let ranked = subsets(top).filter(|subset| subset.count_ones() as usize == rank);
                terms.clear();
                terms.extend(ranked.map(|subset| self.plane(&self.step.sources[0], subset, columns)));
                self.kernels.sum(target, &terms, &[]);
            }
        });
    }

    pub(super) fn scatter(&self, top: usize) {
        let all = self.step.target.shape[PLANE] as usize - 1;
        self.for_each_columns(&|columns| {
            for more in subsets(all & !top) {
                let rank = more.count_ones() as usize;
                let target = self.plane(&self.step.target, top | more, columns);
                let terms = [target, self.plane(&self.step.sources[0], rank, columns)];
                let (plus, minus) = terms.split_at(2 - rank % 2);
                self.kernels.sum(target, &plus[usize::from(top == 0)..], minus);
            }
        });
    }

    pub(super) fn multiply_planes(&self) {
        let encoder = self.encoder();
        self.for_each_columns(&|columns| {
            let [target, first, second] = [&self.step.target, &self.step.sources[0], &self.step.sources[1]]
                .map(|it| self.planes(it, columns));
            self.kernels.multiply_planes(&target, &first, &second, encoder);
        });
    }

    pub(super) fn binomial(&self, shift: usize, bit: u32) {
        let (count_words, bit) = (self.step.sources[1].width as usize, bit as usize);
        self.for_each_columns(&|columns| {
            let (source, counts) =
                (self.planes(&self.step.sources[0], columns), self.plane(&self.step.sources[1], 0, columns));
            let order = 2 * source.len();
            for (plane, target) in self.planes(&self.step.target, columns).into_iter().enumerate() {
                let exponent = (plane + order - shift) % order;
                let rotated = source[exponent % source.len()];
                for at in 0..target.len() {
                    let count: u32 = counts.read((at >> self.width.ilog2()) * count_words + bit / 32);
                    target.write(at, rotated.read::<u32>(at) * (count >> (bit % 32) & 1));
                }
                let terms = [source[plane], target];
                let (plus, minus) = terms.split_at(if exponent < source.len() { 2 } else { 1 });
                self.kernels.sum(target, plus, minus);
            }
        });
    }

    pub(super) fn rotate(&self, root: usize, negacyclic: bool) {
        let (target, source, width) = (&self.step.target, &self.step.sources[0], self.width);
        let [planes, len, stride] = [PLANE, MID, INNER].map(|dim| target.shape[dim] as usize);
        let (blocks, order) =
            ((target.rows() * target.shape[OUTER]) as usize, planes << u32::from(negacyclic));
        // Each task packs its lines, as rows [plane][digit] that are long enough to be worth a call.
        let most = (super::TASK / (planes * len)).clamp(64, 1024);
        let (columns, together) = (stride.min(most), (most / stride).max(1));
        let pieces = stride.div_ceil(columns);
        self.for_each(blocks.div_ceil(together) * pieces, planes * len * most, &|task| {
            let (block, first) = (task / pieces * together, task % pieces * columns);
            let (blocks, columns) = (together.min(blocks - block), columns.min(stride - first));
            let lines = |view: &View, plane: usize| {
                let entry = view.at([plane as u64, 0, 0, 0, 0]) + (block * len * stride + first) as u64;
                Lines { words: self.words_at(view, entry), blocks, len, stride, columns }
            };
            let pitch = (blocks * columns).next_multiple_of(self.kernels.lanes());
            let mut packed = vec![0; (planes + 1) * len * pitch * width];
            let packed = Words::new(&mut packed);
            let row = |plane: usize, digit: usize| {
                packed.slice((plane * len + digit) * pitch * width, pitch * width)
            };
            let plane_at = |plane: usize| packed.from(plane * len * pitch * width);
            for plane in 0..planes {
                pack::transfer(lines(source, plane), plane_at(plane), pitch, width, false);
            }
            let mut terms = [Vec::new(), Vec::new()];
            for plane in 0..planes {
                for i in 0..len {
                    terms.iter_mut().for_each(Vec::clear);
                    for j in 0..len {
                        let exponent = (plane + order - root * i * j % order) % order;
                        terms[exponent / planes].push(row(exponent % planes, j));
                    }
                    self.kernels.sum(row(planes, i), &terms[0], &terms[1]);
                }
                pack::transfer(lines(target, plane), plane_at(planes), pitch, width, true);
            }
        });
    }
}

fn subsets(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |&subset| subset.checked_sub(1).map(|below| below & set))
}

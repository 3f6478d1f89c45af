//! A DFT by an adjoined root, which only moves and adds planes.

use super::kernels::Lines;
use super::pack;
use super::step::{Shares, StepRun, Window};
use super::words::WordsMut;
use crate::plan::cpu::RotateLayout;
use crate::plan::view::{INNER, MID, OUTER, PLANE};

/// The lines of one task.
#[derive(Clone, Copy)]
struct Patch {
    first_block: usize,
    blocks: usize,
    first_column: usize,
    columns: usize,
}

impl Patch {
    fn lines<'a, A>(self, window: &Window<'a, A>, plane: usize) -> Lines<'a, A> {
        let [len, stride] = [MID, INNER].map(|dim| window.view.shape[dim] as usize);
        let first = self.first_block * len * stride + self.first_column;
        let words = window.at(window.view.at([plane as u64, 0, 0, 0, 0]) + first as u64);
        Lines { words, blocks: self.blocks, len, stride, columns: self.columns }
    }
}

impl StepRun<'_> {
    pub(super) fn rotate(&self, root: usize, negacyclic: bool, workspace: WordsMut) {
        let (target, layout) = (&self.step.target, RotateLayout::new(self.step, self.threads));
        let (blocks, stride) = ((target.rows() * target.shape[OUTER]) as usize, target.shape[INNER] as usize);
        let across = stride.div_ceil(layout.columns);
        let rotate_patch = |task: usize, packed: WordsMut| {
            let (first_block, first_column) = (task / across * layout.blocks, task % across * layout.columns);
            let (blocks, columns) =
                (layout.blocks.min(blocks - first_block), layout.columns.min(stride - first_column));
            self.rotate_patch(Patch { first_block, blocks, first_column, columns }, root, negacyclic, packed);
        };
        let shares = Shares { workspace, count: layout.workers, words: layout.worker_words as usize };
        // SAFETY: patches have different lines, and the source is in another buffer.
        unsafe { self.for_each_with(shares, layout.tasks, &rotate_patch) }
    }

    /// `packed` takes every plane of the source, and after them one plane of the target at a time.
    fn rotate_patch(&self, patch: Patch, root: usize, negacyclic: bool, packed: WordsMut) {
        let [planes, len] = [PLANE, MID].map(|dim| self.step.target.shape[dim] as usize);
        let (order, width) = (planes << u32::from(negacyclic), self.width);
        let pitch = (patch.blocks * patch.columns).next_multiple_of(self.kernels.lanes());
        let row =
            |plane: usize, digit: usize| packed.slice((plane * len + digit) * pitch * width, pitch * width);
        let plane_at = |plane: usize| packed.from(plane * len * pitch * width);
        for plane in 0..planes {
            pack::pack(patch.lines(&self.sources[0], plane), plane_at(plane), pitch, width);
        }
        let mut terms = [Vec::new(), Vec::new()];
        for plane in 0..planes {
            for i in 0..len {
                terms.iter_mut().for_each(Vec::clear);
                for j in 0..len {
                    let exponent = (plane + order - root * i * j % order) % order;
                    terms[exponent / planes].push(row(exponent % planes, j).read_only());
                }
                self.kernels.sum(row(planes, i), &terms[0], &terms[1]);
            }
            pack::unpack(patch.lines(&self.target, plane), plane_at(planes).read_only(), pitch, width);
        }
    }
}

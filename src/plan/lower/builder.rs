//! Collects the buffers and steps of a program.

use std::sync::Arc;

use super::recipe::{Planning, Recipe};
use crate::Result;
use crate::algebra::Domain;
use crate::plan::program::{Group, Kernel, Mode, Program, Step};
use crate::plan::shortcut::{Overlay, Shortcut};
use crate::plan::table::Table;
use crate::plan::top::GPU_SELECT_BITS;
use crate::plan::view::{INNER, View};

/// How large a lowering may make the work that no later tiling can cut: one NTT, one subset convolution, or one
/// selection of the greatest entries.
#[derive(Clone, Copy, Debug)]
pub struct Granularity {
    /// The most low bits in one ranked product or direct sum. A loop covers the bits above.
    pub ranked_bits: u32,
    /// How many points of that loop have scratch of their own, and so can run side by side.
    pub branches: usize,
    /// log2 of the longest leg of butterflies. A longer NTT is split, with twiddles between its parts.
    pub ntt_bits: u32,
    /// The levels of a series that are laid out to share dispatches. At most `ranked_bits`.
    pub shared_levels: u32,
    /// Whether a product's NTT stops at blocks of 8 where that is faster. Only the CPU can multiply those.
    pub long_blocks: bool,
    /// Whether a subset convolution keeps the ranks of all its blocks at once, which suits a disk.
    pub stores_ranks: bool,
    /// log2 of the most entries from which one list of the greatest is selected.
    pub select_bits: u32,
}

impl Granularity {
    pub const WHOLE: Self = Self {
        ranked_bits: u32::MAX,
        branches: 1,
        ntt_bits: 32,
        shared_levels: 0,
        long_blocks: false,
        stores_ranks: false,
        select_bits: GPU_SELECT_BITS,
    };
}

/// A [`Domain`], or the ring of a method that only residues take.
pub trait InDomain: Into<Domain> + Copy {}

impl<T: Into<Domain> + Copy> InDomain for T {}

#[derive(Clone)]
pub struct Builder<'a> {
    pub program: Program,
    pub granularity: Granularity,
    /// The methods chosen, for a printed plan.
    pub notes: Vec<String>,
    free: Vec<usize>,
    pub planning: Planning<'a>,
}

impl<'a> Builder<'a> {
    pub fn new(granularity: Granularity, planning: Planning<'a>) -> Self {
        Self { program: Program::default(), granularity, notes: Vec::new(), free: Vec::new(), planning }
    }

    /// The next input. All inputs come before any other buffer.
    pub fn input(&mut self, width: u64, rows: u64, len: u64) -> View {
        self.program.inputs += 1;
        self.fresh(width, rows, len)
    }

    /// An array in a buffer of its own, which may therefore be the output.
    pub fn fresh(&mut self, width: u64, rows: u64, len: u64) -> View {
        View::dense(self.program.add_buffer(width * rows * len), width, [1, rows, 1, 1, len])
    }

    /// An array that lasts until it is released.
    pub fn scratch(&mut self, width: u64, rows: u64, len: u64) -> View {
        self.planes(width, 1, rows, len)
    }

    pub fn planes(&mut self, width: u64, planes: u64, rows: u64, len: u64) -> View {
        let words = width * planes * rows * len;
        let distance = |&place: &usize| self.program.buffers[self.free[place]].words.abs_diff(words);
        let buffer = match (0..self.free.len()).min_by_key(distance) {
            Some(place) => self.free.swap_remove(place),
            None => self.program.add_buffer(0),
        };
        let size = &mut self.program.buffers[buffer].words;
        *size = words.max(*size);
        View::dense(buffer, width, [planes, rows, 1, 1, len])
    }

    pub fn release(&mut self, arrays: &[View]) {
        self.free.extend(arrays.iter().map(|array| array.buffer));
    }

    pub fn table(&self, recipe: Recipe) -> Arc<Table> {
        self.planning.tables.get(recipe)
    }

    /// A table as a source that runs along one dimension and serves all the others.
    pub fn along(&mut self, recipe: Recipe, dim: usize) -> View {
        let (width, table, mut shape) = (recipe.width(), self.table(recipe), [1; 5]);
        shape[dim] = table.len() / width;
        View::dense(self.program.add_table(&table), width, shape)
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn step(&mut self, kernel: Kernel, domain: impl InDomain, target: View, sources: &[View]) {
        if target.entries() > 0 {
            self.program.push(Step { kernel, domain: domain.into(), target, sources: sources.to_vec() });
        }
    }

    /// The [work](Step::work) of the steps that `build` would add. It adds none.
    pub fn work_of(&self, build: impl FnOnce(&mut Self) -> Result<()>) -> Result<f64> {
        let program = Program { buffers: self.program.buffers.clone(), ..Program::default() };
        let mut trial = Self { program, ..Self::new(self.granularity, self.planning) };
        build(&mut trial).map(|()| trial.program.work())
    }

    /// Makes one group of the steps that `build` adds.
    pub fn shortcut(&mut self, shortcut: Shortcut, build: impl FnOnce(&mut Self)) {
        let first = self.program.groups.len();
        build(self);
        let groups = self.program.groups.split_off(first);
        let mut steps: Vec<Step> = groups.iter().flat_map(Group::steps).cloned().collect();
        // An engine keeps many plans.
        steps.shrink_to_fit();
        self.program.groups.push(Group::Shortcut(shortcut, steps));
    }

    pub fn fill(&mut self, domain: impl InDomain, target: View, constant: u64) {
        self.step(Kernel::Fill(domain.into().reduce(constant.into()) as u64), domain, target, &[]);
    }

    pub fn map(&mut self, domain: impl InDomain, mode: Mode, target: View, factor: u128, source: View) {
        self.step(Kernel::Map { mode, factor: domain.into().reduce(factor) }, domain, target, &[source]);
    }

    pub fn copy(&mut self, domain: impl InDomain, target: View, source: View) {
        self.map(domain, Mode::Set, target, 1, source);
    }

    pub fn add(&mut self, domain: impl InDomain, target: View, source: View) {
        self.map(domain, Mode::Add, target, 1, source);
    }

    /// Copies rows to the start of longer ones, and zeroes the rest.
    pub fn pad(&mut self, domain: impl InDomain, target: View, source: View) {
        let len = source.shape[INNER];
        self.copy(domain, target.range(0, len), source);
        self.fill(domain, target.range(len, target.shape[INNER] - len), 0);
    }

    /// Sets the lines of an overlay to `factor` times what lies under them, and to zero elsewhere.
    pub fn load(&mut self, domain: impl InDomain, overlay: Overlay, factor: u128) {
        self.shortcut(Shortcut::Load { overlay, factor: domain.into().reduce(factor) }, |builder| {
            for strip in overlay.strips(0) {
                let (lines, end) = (strip.lines, strip.column + strip.rows.shape[INNER]);
                builder.fill(domain, lines.range(0, strip.column), 0);
                builder.map(domain, Mode::Set, strip.over(), factor, strip.rows);
                builder.fill(domain, lines.range(end, lines.shape[INNER] - end), 0);
            }
        });
    }

    /// Copies the lines of an overlay to the rows under them, and releases the lines.
    pub fn store(&mut self, domain: impl InDomain, overlay: Overlay) {
        self.shortcut(Shortcut::Store(overlay), |builder| {
            overlay
                .strips(overlay.lead)
                .iter()
                .for_each(|strip| builder.copy(domain, strip.rows, strip.over()));
        });
        self.release(&[overlay.lines]);
    }

    /// Copies rows to those of a dense array of any length, modulo `x^length - 1`.
    pub fn wrap(&mut self, domain: impl InDomain, target: View, source: View) {
        let (period, len) = (target.shape[INNER], source.shape[INNER]);
        self.load(domain, Overlay::aligned(target, source.range(0, len.min(period))), 1);
        for start in (period..len).step_by(period as usize) {
            let part = period.min(len - start);
            self.add(domain, target.range(0, part), source.range(start, part));
        }
    }

    /// A reduced copy of an array, in scratch.
    pub fn duplicate(&mut self, domain: impl InDomain, array: View) -> View {
        let copy = self.scratch(domain.into().width(), array.rows(), array.row_len());
        self.load(domain, Overlay::aligned(copy, array), 1);
        copy
    }
}

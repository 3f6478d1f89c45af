//! Steps that move entries between strided views.

use bytemuck::Pod;

use super::kernels::Scale;
use super::step::{StepRun, TASK};
use super::words::{Words, WordsMut};
use crate::algebra::{NumberType, wrapping_inverse};
use crate::plan::program::Mode;
use crate::plan::view::{INNER, MID, Walk, point_of};

/// The most entries in a chunk, so that a copy of one stays in the first-level cache.
const CHUNK: usize = 1024;

/// Entries that are evenly spaced in the target and in the source.
struct Chunk<'a> {
    target: WordsMut<'a>,
    source: Words<'a>,
    steps: (usize, usize),
    count: usize,
}

impl Chunk<'_> {
    /// For neighbouring entries.
    fn convert<From: Pod, To: Pod>(&self, target: WordsMut, change: impl Fn(From) -> To) {
        target.convert_from(self.source, self.count, change);
    }
}

impl StepRun<'_> {
    /// Covers the target with chunks. Where its innermost dimension is too short, they go along its longest.
    fn for_each_chunk(&self, task: &(dyn Fn(Chunk, WordsMut) + Sync)) {
        let Walk { target, source } = Walk::new(*self.target.view, *self.sources[0].view);
        let longest = (0..5).max_by_key(|&dim| target.shape[dim]).unwrap_or(INNER);
        let along = if target.shape[INNER] >= 16 { INNER } else { longest };
        let len = target.shape[along] as usize;
        let mut others = target.shape;
        others[along] = 1;
        let lines = others.iter().product::<u64>() as usize;
        let all_chunks = lines * len.div_ceil(CHUNK);
        let together = (TASK / len.min(CHUNK)).max(1);
        let run_group = |group: usize| {
            let mut spare = vec![0; 2 * len.min(CHUNK) * self.width];
            for index in group * together..all_chunks.min((group + 1) * together) {
                // Neighbouring chunks share cache lines.
                let chunks = len.div_ceil(CHUNK);
                let (line, chunk) = if along == INNER {
                    (index / chunks, index % chunks)
                } else {
                    (index % lines, index / lines)
                };
                let mut point = point_of(line as u64, others);
                point[along] = (chunk * CHUNK) as u64;
                let chunk = Chunk {
                    target: self.target.at(target.at(point)),
                    source: self.sources[0].at(source.at(point)),
                    steps: (target.strides[along].max(1) as usize, source.strides[along] as usize),
                    count: CHUNK.min(len - chunk * CHUNK),
                };
                task(chunk, WordsMut::new(&mut spare));
            }
        };
        // SAFETY: chunks cover different entries, and a task that is `Sync` has no words but those that it is given.
        unsafe { self.for_each(all_chunks.div_ceil(together), TASK, &run_group) }
    }

    pub(super) fn fill(&self, residue: u64) {
        let entry: [u32; 4] = bytemuck::cast(self.domain.stored(residue.into()));
        let width = self.width;
        self.for_each_chunk(&|chunk, _| {
            chunk.target.copy_strided(Words::of(&entry), (chunk.steps.0, 0), chunk.count, width)
        });
    }

    pub(super) fn map(&self, mode: Mode, factor: u128) {
        let Self { domain, width, kernels, .. } = *self;
        let (scale, source_width) = (Scale::new(domain, mode, factor), self.sources[0].view.width as usize);
        let high_scale = Scale::new(domain, Mode::Add, if source_width > width { 1 << 32 } else { 1 });
        self.for_each_chunk(&|chunk, mut spare| {
            let (words, count) = (chunk.count * width, chunk.count);
            let (ours, theirs) = (spare.take(words), spare.take(words));
            let step = chunk.steps.1 * source_width;
            let mut source = theirs.read_only();
            if source_width > width {
                if chunk.steps.1 == 1 {
                    chunk.convert(theirs, |entry: u64| entry as u32);
                    chunk.convert(ours, |entry: u64| (entry >> 32) as u32);
                } else {
                    theirs.copy_strided(chunk.source, (1, step), count, 1);
                    ours.copy_strided(chunk.source.from(1), (1, step), count, 1);
                }
                kernels.map(theirs, theirs.read_only(), Mode::Set, Scale::ONE);
                kernels.map(theirs, ours.read_only(), Mode::Add, high_scale);
            } else if (source_width, width, step) == (1, 2, 1) {
                chunk.convert(theirs, |entry: u32| u64::from(entry));
            } else if (source_width, width, step) == (2, 4, 2) {
                chunk.convert(theirs, |entry: u64| u128::from(entry));
            } else if source_width < width {
                (0..words).for_each(|at| theirs.write(at, 0u32));
                theirs.copy_strided(chunk.source, (width / source_width, chunk.steps.1), count, source_width);
            } else if chunk.steps.1 != 1 {
                theirs.copy_strided(chunk.source, (1, chunk.steps.1), count, width);
            } else {
                source = chunk.source;
            }
            if chunk.steps.0 == 1 {
                return kernels.map(chunk.target.slice(0, words), source, mode, scale);
            }
            if mode != Mode::Set {
                ours.copy_strided(chunk.target, (1, chunk.steps.0), count, width);
            }
            kernels.map(ours, source, mode, scale);
            chunk.target.copy_strided(ours, (chunk.steps.0, 1), count, width);
        });
    }

    /// An exact quotient is a shift, and a wrapping product by the inverse of the divisor's odd part.
    pub(super) fn divide(&self, divisor: u64, signed: bool) {
        let shift = divisor.trailing_zeros();
        let inverse = wrapping_inverse((divisor >> shift).into()) as u64;
        let (width, target_width) = (self.width, self.step.target.width as usize);
        self.for_each_chunk(&|chunk, _| {
            if (chunk.steps, inverse) == ((1, 1), 1) && (shift as usize) < 32 * width {
                match (signed, width, target_width) {
                    (true, 1, 1) => return chunk.convert(chunk.target, |entry: i32| entry >> shift),
                    (true, 2, 2) => return chunk.convert(chunk.target, |entry: i64| entry >> shift),
                    (false, 1, 1) => return chunk.convert(chunk.target, |entry: u32| entry >> shift),
                    (false, 2, 1) => {
                        return chunk.convert(chunk.target, |entry: u64| (entry >> shift) as u32);
                    }
                    (false, 2, 2) => return chunk.convert(chunk.target, |entry: u64| entry >> shift),
                    (false, 4, 2) => {
                        return chunk.convert(chunk.target, |entry: u128| (entry >> shift) as u64);
                    }
                    _ => {}
                }
            }
            for index in 0..chunk.count {
                let (to, from) = (index * chunk.steps.0 * target_width, index * chunk.steps.1 * width);
                let entry: u128 = match width {
                    1 if signed => chunk.source.read::<i32>(from) as u128,
                    2 if signed => chunk.source.read::<i64>(from) as u128,
                    1 => chunk.source.read::<u32>(from).into(),
                    2 => chunk.source.read::<u64>(from).into(),
                    _ => chunk.source.read(from),
                };
                let quotient = ((entry >> shift) as u64).wrapping_mul(inverse);
                if target_width == 1 {
                    chunk.target.write(to, quotient as u32)
                } else {
                    chunk.target.write(to, quotient)
                }
            }
        });
    }

    pub(super) fn abs(&self) {
        let (is_float, width) = (self.domain.ring().is_none(), self.width);
        self.for_each_chunk(&|chunk, _| match (is_float, width) {
            (true, 1) => chunk.convert(chunk.target, f32::abs),
            (true, _) => chunk.convert(chunk.target, f64::abs),
            (false, 1) => chunk.convert(chunk.target, i32::unsigned_abs),
            (false, _) => chunk.convert(chunk.target, i64::unsigned_abs),
        });
    }

    pub(super) fn widen(&self, from: NumberType) {
        let is_float = self.domain.ring().is_none();
        self.for_each_chunk(&|chunk, _| match (from, is_float) {
            (NumberType::I32, false) => chunk.convert::<i32, i64>(chunk.target, i64::from),
            (_, false) => chunk.convert::<u32, u64>(chunk.target, u64::from),
            (NumberType::I32, true) => chunk.convert::<i32, f64>(chunk.target, f64::from),
            (NumberType::U32, true) => chunk.convert::<u32, f64>(chunk.target, f64::from),
            (NumberType::I64, true) => chunk.convert(chunk.target, |entry: i64| entry as f64),
            (NumberType::U64, true) => chunk.convert(chunk.target, |entry: u64| entry as f64),
            (_, true) => chunk.convert::<f32, f64>(chunk.target, f64::from),
        });
    }

    pub(super) fn permute(&self, order: &[u32]) {
        let (target, source) = (&self.step.target, &self.step.sources[0]);
        let (mut lines, inner) = (target.shape, target.shape[INNER] as usize);
        (lines[MID], lines[INNER]) = (1, 1);
        let chunks = order.len().div_ceil(CHUNK);
        let move_chunk = |task: usize| {
            let point = point_of((task / chunks) as u64, lines);
            let (to, from) = (self.target.at(target.at(point)), self.sources[0].at(source.at(point)));
            for (mid, &chosen) in order.iter().enumerate().skip(task % chunks * CHUNK).take(CHUNK) {
                match inner {
                    1 => to.write(mid, from.read::<u32>(chosen as usize)),
                    _ => to.from(mid * inner).copy_from(from.slice(chosen as usize * inner, inner)),
                }
            }
        };
        let tasks = lines.iter().product::<u64>() as usize * chunks;
        // SAFETY: each task writes its own chunk of a line, and the source is in another buffer.
        unsafe { self.for_each(tasks, order.len().min(CHUNK) * inner, &move_chunk) }
    }
}

//! A transform, depth first.
//!
//! One pass over a block leaves independent smaller blocks, so each is finished (forward, the middle, and
//! backward) before the next begins. Whatever the caches' sizes, only the widest passes miss them.

use super::kernels::{BlockProduct, Scale};
use super::passes::{Blocks, Pass, passes};
use super::step::{StepRun, Window};
use super::words::{Words, WordsMut};
use crate::algebra::split_wide_into;
use crate::memory::LINE_WORDS;
use crate::plan::program::{Butterfly, LegKind, Middle, Mode, Transform};
use crate::plan::view::INNER;

/// Small blocks go together up to this many words, so that two arrays just fit the first-level cache.
const LEAF_WORDS: usize = 4096;

/// Progress is counted in parts of at most this many words.
const COUNTED_WORDS: usize = 1 << 20;

struct Descent<'a> {
    on: &'a StepRun<'a>,
    transform: &'a Transform,
    passes: &'a [Pass<'a>],
    target: WordsMut<'a>,
    /// The second array, if it takes the forward legs too.
    ruined: Option<WordsMut<'a>>,
    /// The second array. One row that serves many is repeated to fill a leaf.
    other: Words<'a>,
    scale: Scale,
}

impl StepRun<'_> {
    pub(super) fn transform(&self, transform: &Transform) {
        let (target, mut other) = (self.target.whole(), self.sources[0].whole());
        let ruined = self.ruined.as_ref().map(Window::whole);
        let mut repeated;
        if other.len() < target.len().min(LEAF_WORDS) {
            repeated = vec![0; LEAF_WORDS.next_multiple_of(other.len())];
            let repeated = WordsMut::new(&mut repeated);
            (0..repeated.len()).step_by(other.len()).for_each(|at| repeated.from(at).copy_from(other));
            other = repeated.read_only();
        }
        let mode = if self.step.sources.is_empty() { Mode::Set } else { Mode::Multiply };
        let inner = self.step.target.shape[INNER] as usize;
        let signs = self.signs_for_gray_order(transform);
        let passes = passes(&transform.legs, inner, self.kernels.lanes(), self.domain.width(), &signs);
        let scale = Scale::new(self.domain, mode, transform.factor);
        Descent { on: self, transform, passes: &passes, target, ruined, other, scale }.descend(
            0,
            0,
            target.len(),
            false,
        );
    }

    /// It is empty unless a leg has that order.
    fn signs_for_gray_order(&self, transform: &Transform) -> Vec<u32> {
        if !transform.legs.iter().any(|leg| matches!(leg.kind, LegKind::Stages(Butterfly::Gray, _))) {
            return Vec::new();
        }
        let (domain, mut words) = (self.domain, vec![0; 2 * LINE_WORDS * self.width]);
        for (entry, sign) in
            words.chunks_exact_mut(self.width).zip([1, domain.minus_one()].into_iter().cycle())
        {
            split_wide_into(entry, domain.stored(domain.encode(sign)));
        }
        words
    }
}

impl Descent<'_> {
    /// Finishes `len` words from `start`, which are whole blocks of the pass at this depth.
    fn descend(&self, depth: usize, start: usize, len: usize, counted: bool) {
        let on = self.on;
        let block = self.passes.get(depth).map_or(1, Pass::span) * on.width;
        if !counted && len <= COUNTED_WORDS {
            if !on.meter.is_cancelled() {
                self.descend(depth, start, len, true);
                on.count(len as f64 / self.target.len() as f64);
            }
        } else if len <= block.max(LEAF_WORDS) {
            self.finish(depth, start, len, counted);
        } else {
            let leaf = (LEAF_WORDS / block).max(1) * block;
            let part = if counted { leaf } else { (COUNTED_WORDS / leaf).max(1) * leaf };
            let finish_part =
                |index| self.descend(depth, start + index * part, part.min(len - index * part), counted);
            // SAFETY: each part is whole blocks, and writes only its own range of the target and of `ruined`.
            unsafe { on.for_each(len.div_ceil(part), part, &finish_part) }
        }
    }

    fn finish(&self, depth: usize, start: usize, len: usize, counted: bool) {
        let Some(pass) = self.passes.get(depth) else { return self.middle(start, len) };
        if self.on.meter.is_cancelled() {
            return;
        }
        let count = 1 + usize::from(self.passes.get(depth + 1).is_some_and(|next| pass.joins(next)));
        let passes = &self.passes[depth..][..count];
        let run = |array: WordsMut, backward: bool| {
            let (words, position) = (array.slice(start, len), start / self.on.width);
            self.on.run_passes(passes, Blocks { words, position, backward, reduce: depth == 0 && !backward });
        };
        if self.transform.forward {
            run(self.target, false);
            if let Some(other) = self.ruined {
                run(other, false);
            }
        }
        self.descend(depth + count, start, len, counted);
        if self.transform.backward {
            run(self.target, true);
        }
    }

    fn middle(&self, start: usize, len: usize) {
        let StepRun { kernels, domain, .. } = self.on;
        let words = self.target.slice(start, len);
        let reduced = self.transform.forward && !self.passes.is_empty();
        match self.transform.middle {
            Middle::Nothing if reduced && self.transform.factor == 1 => {}
            Middle::Nothing => kernels.map(words, words.read_only(), Mode::Set, self.scale),
            Middle::Power(exponent) => {
                kernels.power(words, exponent, domain.encoder(), domain.reduce(self.transform.factor))
            }
            Middle::WithinWords { stages, reversed } => self.on.within_words(words, stages, reversed),
            Middle::Convolve | Middle::Multiply => {
                if !reduced {
                    kernels.map(words, words.read_only(), Mode::Set, Scale::ONE);
                }
                let mut done = 0;
                while done < len {
                    let other = self.other.from((start + done) % self.other.len());
                    let run = words.slice(done, other.len().min(len - done));
                    self.multiply(run, other, start + done);
                    done += run.len();
                }
            }
        }
    }

    /// The target's words begin at `start` in its array.
    fn multiply(&self, target: WordsMut, source: Words, start: usize) {
        let (StepRun { kernels, width, .. }, block_len) = (self.on, self.transform.block_len as usize);
        if block_len == 1 {
            return kernels.map(target, source, Mode::Multiply, self.scale);
        }
        let stage = self.passes[self.passes.len() - 1].lowest_stage(start / width);
        let factor = self.scale.factor().expect("a product has a factor");
        kernels.multiply_blocks(BlockProduct { target, source, block_len, stage, factor });
    }
}

//! One step, with all that running it takes.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::kernels::Kernels;
use super::lanes::InstructionSet;
use super::tasks;
use super::words::{ReadOnly, Words, WordsMut, Writable};
use crate::algebra::Domain;
use crate::memory::Region;
use crate::plan::program::Step;
use crate::plan::view::View;
use crate::progress::Meter;

/// The entries that one task of a simple step takes.
pub const TASK: usize = 1 << 14;

/// A long step looks for a cancellation after about this many entries.
pub const POLLED_ENTRIES: usize = 1 << 16;

/// A view with the words of its buffer.
pub struct Window<'a, Access = ReadOnly> {
    pub view: &'a View,
    buffer: Words<'a, Access>,
}

impl<A> Clone for Window<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Window<'_, A> {}

impl<'a, A> Window<'a, A> {
    pub fn read_only(&self) -> Window<'a> {
        Window { view: self.view, buffer: self.buffer.read_only() }
    }

    /// The buffer, from one of its entries on.
    pub fn at(&self, entry: u64) -> Words<'a, A> {
        self.buffer.from((entry * self.view.width) as usize)
    }

    /// All the words of a view without gaps.
    pub fn whole(&self) -> Words<'a, A> {
        self.at(self.view.offset).slice(0, self.view.words() as usize)
    }
}

/// It can write only the buffers that its step says it writes.
pub struct StepRun<'a> {
    pub step: &'a Step,
    pub domain: &'a Domain,
    /// The domain's.
    pub width: usize,
    pub target: Window<'a, Writable>,
    /// The target stands in for a source that the step lacks.
    pub sources: [Window<'a>; 2],
    /// The first source, if the step may ruin it.
    pub ruined: Option<Window<'a, Writable>>,
    pub instructions: InstructionSet,
    pub kernels: &'a dyn Kernels,
    pub threads: usize,
    pub meter: &'a Meter<'a>,
}

impl<'a> StepRun<'a> {
    pub fn new(
        step: &'a Step,
        buffers: &'a mut [Region],
        instructions: InstructionSet,
        kernels: &'a dyn Kernels,
        threads: usize,
        meter: &'a Meter<'a>,
    ) -> Self {
        let mut target = Window { view: &step.target, buffer: WordsMut::new(&mut []) };
        let mut sources = [0, 1].map(|index| Window {
            view: step.sources.get(index).unwrap_or(&step.target),
            buffer: Words::of(&[]),
        });
        let mut ruined = None;
        for (index, region) in buffers.iter_mut().enumerate() {
            let words = if step.writes(index) {
                let buffer = WordsMut::new(region.words_mut());
                if index == step.target.buffer {
                    target.buffer = buffer;
                }
                if step.ruins_source() && index == step.sources[0].buffer {
                    ruined = Some(Window { view: &step.sources[0], buffer });
                }
                buffer.read_only()
            } else {
                Words::of(Region::words(region))
            };
            for source in sources.iter_mut().filter(|source| source.view.buffer == index) {
                source.buffer = words;
            }
        }
        let (domain, width) = (&step.domain, step.domain.width() as usize);
        Self { step, domain, width, target, sources, ruined, instructions, kernels, threads, meter }
    }

    /// Reports that this fraction of the step has been done.
    pub fn count(&self, fraction: f64) {
        // Working out the cost would be a good part of a tiny job.
        if self.meter.is_followed() {
            self.meter.add(self.step.work() * fraction);
        }
    }

    /// Runs tasks of `size` entries each. If the job is cancelled, some may be left out.
    ///
    /// # Safety
    ///
    /// As for [`tasks::spread`]. A step's target has no entry twice, and its sources overlap it only entry for
    /// entry, so it is enough that tasks write different entries of the target, and read no others of it.
    pub unsafe fn for_each(&self, count: usize, size: usize, task: &dyn Fn(usize)) {
        let between_polls =
            if self.meter.is_followed() { POLLED_ENTRIES.div_ceil(size.max(1)) } else { count };
        let unless_cancelled = |index: usize| {
            let status =
                if index.is_multiple_of(between_polls) { self.meter.poll() } else { self.meter.check() };
            if status.is_ok() {
                task(index);
            }
        };
        let task = if count > between_polls { &unless_cancelled } else { task };
        if self.threads > 1 && count > 1 && count * size > TASK {
            // SAFETY: the caller's promise.
            unsafe { tasks::spread(count, TASK.div_ceil(size), task) }
        } else {
            (0..count).for_each(task);
        }
    }

    /// Runs tasks that need a workspace, until the meter is cancelled. Each of the `shares` has a worker, which
    /// claims one task after another.
    ///
    /// # Safety
    ///
    /// As for [`for_each`](Self::for_each), apart from the workspace.
    pub unsafe fn for_each_with(&self, shares: Shares, count: usize, task: &dyn Fn(usize, WordsMut)) {
        let next = AtomicUsize::new(0);
        let work = |worker: usize| {
            let workspace = shares.workspace.slice(worker * shares.words, shares.words);
            let claims = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for index in claims.take_while(|&index| index < count && !self.meter.is_cancelled()) {
                task(index, workspace);
            }
        };
        // SAFETY: the shares don't overlap, each task is claimed once, and the rest is the caller's promise.
        unsafe { self.for_each(shares.count, TASK, &work) }
    }
}

/// A workspace, cut into equal parts.
pub struct Shares<'a> {
    pub workspace: WordsMut<'a>,
    pub count: usize,
    pub words: usize,
}

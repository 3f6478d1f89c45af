//! Lowers a [`Program`] to GPU dispatches. The result is plain data, which needs no GPU to build or test.

// Without the GPU engine a launch is only counted and printed.
#![cfg_attr(not(feature = "gpu"), allow(dead_code))]

mod args;
mod arrays;
mod bits;
mod copies;
mod direct;
mod dispatch;
mod ends;
mod legs;
mod pass;
mod pending;
#[cfg(feature = "gpu")]
pub mod probe;
mod ranked;
mod reverse;
mod stages;
mod steps;
#[cfg(test)]
mod tests;
mod top;
mod transform;

pub use args::Args;
#[cfg(feature = "gpu")]
pub use direct::TermForm;
#[cfg(feature = "gpu")]
pub use dispatch::Variant;
pub use dispatch::{Access, Bound, Direction, Dispatch, Rule, Shader};

use super::program::{Group, Program, Step};
use super::shortcut::Shortcut;
use super::view::{Dims, View};
use crate::algebra::Domain;
use copies::Waiting;

/// The most work in one submission, in additions of one word. It is an estimate of what the slowest
/// integrated GPUs do in half a second, a quarter of the time after which Windows resets a GPU.
pub const SUBMISSION_WORK: u64 = 1 << 31;

/// The threads in a workgroup of every shader but the fused pass.
pub const THREADS: u64 = 256;

/// The bytes of parameters of one dispatch: the header in the first half, [`Args`] in the second.
pub const PARAMETER_BYTES: u64 = 512;

/// The submissions that may be queued at once.
pub const IN_FLIGHT: u64 = 3;

/// The submissions that the log of markers holds.
pub const LOG_ENTRIES: u64 = 32;

/// Each entry of the log is a marker of one word and two timestamps.
pub const LOG_BYTES: u64 = LOG_ENTRIES * 20;

/// A submission may have one dispatch for each so many bytes of the budget, up to a limit.
const BUDGET_A_DISPATCH: u64 = 32 << 10;
const MOST_DISPATCHES: u64 = 64;

/// The most dispatches in one submission, which sets the size of the parameter buffers.
pub fn dispatches_per_submission(budget: u64) -> u64 {
    (budget / BUDGET_A_DISPATCH).clamp(1, MOST_DISPATCHES)
}

/// The bytes that the GPU engine holds for itself under a budget: the parameters with a staging copy for each
/// submission in flight, the log with three copies for reading it, and one pair of timestamps.
pub fn overhead(budget: u64) -> u64 {
    // Not rounded down to whole dispatches, so that more budget never leaves less for the arrays.
    let parameters = (budget / (BUDGET_A_DISPATCH / PARAMETER_BYTES))
        .clamp(PARAMETER_BYTES, MOST_DISPATCHES * PARAMETER_BYTES);
    (IN_FLIGHT + 1) * (parameters + 16) + 4 * LOG_BYTES + 16
}

/// How stages are grouped into dispatches, and dispatches into submissions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tiling {
    /// A workgroup of the fused pass holds `2^tile_bits` entries, 16 in each thread. From 8 to 12.
    pub tile_bits: u32,
    /// The device's workgroup memory. At least 3072.
    pub workgroup_words: u64,
    /// The most that one dispatch may bind. At least 3.
    pub storage_buffers: u32,
    /// Whether each stage has a dispatch of its own.
    pub per_stage: bool,
    /// The most work in one submission.
    pub submission_work: u64,
}

impl Tiling {
    /// The fused schedule on a device with 32 KiB of workgroup memory. More of anything changes no plan.
    pub const USUAL: Self = Self {
        tile_bits: 12,
        workgroup_words: 8192,
        storage_buffers: 4,
        per_stage: false,
        submission_work: SUBMISSION_WORK,
    };
}

/// The dispatches that carry out a program, in order.
#[derive(Clone, Debug)]
pub struct Launch {
    /// The program, with the buffers for scratch and tables appended.
    pub program: Program,
    pub dispatches: Vec<Dispatch>,
    pub tiling: Tiling,
}

impl Launch {
    /// Any program can be lowered, but only one whose buffers each fit a binding can be run.
    pub fn new(program: &Program, tiling: Tiling) -> Self {
        let mut launch = Self::without_dispatches(program, tiling);
        if let Some(first) = program.steps().next() {
            Lowering::new(&mut launch, first.domain).groups(&program.groups);
        }
        launch
    }

    fn without_dispatches(program: &Program, tiling: Tiling) -> Self {
        Self { program: program.clone(), dispatches: Vec::new(), tiling }
    }

    /// The bytes that its dispatches load from storage buffers and store to them.
    pub fn traffic(&self) -> u64 {
        self.dispatches.iter().map(|dispatch| dispatch.traffic).fold(0, u64::saturating_add)
    }

    /// The trips through memory.
    pub fn passes(&self) -> u64 {
        self.dispatches.len() as u64
    }

    /// The dispatches, after those too long for one submission have been cut into ranges of workgroups.
    pub fn dispatch_count(&self) -> u64 {
        let ranges = |it: &Dispatch| it.groups.div_ceil(it.groups_within(self.tiling.submission_work));
        self.dispatches.iter().map(ranges).sum()
    }
}

/// What a dispatch asks of a GPU.
#[derive(Clone, Copy)]
struct Effort {
    /// The arithmetic of one workgroup, or on a grid of one thread, in additions of one entry.
    work: u64,
    /// The words that all of its threads load and store. A test counts them on an adapter.
    moved: u64,
}

/// Appends the dispatches of a program's steps.
struct Lowering<'a> {
    launch: &'a mut Launch,
    /// Buffers that hold nothing between steps, so all steps share them.
    scratch: [Option<usize>; 2],
    waiting: Vec<Waiting<'a>>,
    /// The domain of the step that is being lowered.
    domain: Domain,
}

impl<'a> Lowering<'a> {
    fn new(launch: &'a mut Launch, domain: Domain) -> Self {
        Self { launch, scratch: [None; 2], waiting: Vec::new(), domain }
    }

    fn groups(&mut self, groups: &'a [Group]) {
        let mut groups = groups.iter().peekable();
        while let Some(group) = groups.next() {
            match group {
                Group::Alone(step) if self.can_fuse_copies(step) => {
                    let store = groups.peek().and_then(|next| self.store_after(step, next));
                    groups.next_if(|_| store.is_some());
                    self.transform_with_copies(step, store);
                }
                Group::Shortcut(shortcut, steps) if !self.launch.tiling.per_stage => {
                    self.shortcut(*shortcut, steps);
                }
                _ => {
                    for step in group.steps() {
                        self.make_waiting_copies(|copy| copy.collides(std::slice::from_ref(step)));
                        self.step(step);
                    }
                }
            }
        }
        self.make_waiting_copies(|_| true);
    }

    fn shortcut(&mut self, shortcut: Shortcut, steps: &'a [Step]) {
        self.make_waiting_copies(|copy| copy.collides(steps));
        self.domain = steps[0].domain;
        let taken = match shortcut {
            Shortcut::Load { overlay, factor } => {
                return self.waiting.push(Waiting { overlay, factor, steps });
            }
            // A transform that can fuse it has taken it already.
            Shortcut::Store(_) => false,
            Shortcut::AcrossPlanes { .. } => false,
            Shortcut::Exp { target, source } => self.short_exp(target, source),
            Shortcut::Products { target, first, second } => self.short_rows(target, first, second),
        };
        if !taken {
            steps.iter().for_each(|step| self.step(step));
        }
    }

    fn scratch(&mut self, slot: usize, shape: Dims) -> View {
        let program = &mut self.launch.program;
        let buffer = *self.scratch[slot].get_or_insert_with(|| program.add_buffer(0));
        let view = View::dense(buffer, self.domain.width(), shape);
        program.buffers[buffer].words = program.buffers[buffer].words.max(view.words());
        view
    }

    /// The work of one product, in additions of one entry.
    fn product_work(&self) -> u64 {
        4 * self.domain.width()
    }

    /// The effort of a kernel that moves only whole entries of the domain.
    fn effort(&self, work: u64, entries: u64) -> Effort {
        Effort { work, moved: entries.saturating_mul(self.domain.width()) }
    }

    fn push(&mut self, shader: Shader, buffers: Bound, args: Args, groups: u64, effort: Effort) {
        let domain = self.domain;
        let group_work = effort.work.saturating_mul(domain.width()).max(1);
        let traffic = effort.moved.saturating_mul(4);
        if groups > 0 {
            let dispatch = Dispatch { shader, domain, buffers, args, groups, group_work, traffic };
            self.launch.dispatches.push(dispatch);
        }
    }

    /// One thread for each point of the grid of `args`.
    fn push_grid(&mut self, shader: Shader, buffers: Bound, args: Args, effort: Effort) {
        /// Finding a point and moving its entries.
        const VISIT_WORK: u64 = 8;
        let groups = args.points().div_ceil(THREADS);
        let work = (VISIT_WORK + effort.work).saturating_mul(THREADS);
        self.push(shader, buffers, args, groups, Effort { work, ..effort });
    }
}

//! Runs steps on the CPU, with SIMD and threads.

mod elementwise;
mod kernels;
mod lanes;
mod pack;
mod passes;
mod planes;
mod pool;
mod ranked;
mod transform;
mod words;

use std::sync::OnceLock;

use rayon::prelude::*;

pub use pool::{Pool, Scratch};
pub use words::Words;

use crate::algebra::Ring;
use crate::plan::program::{Kernel, STRAND, Step, groups};
use crate::plan::view::View;
use crate::progress::Meter;
use kernels::Kernels;
use lanes::InstructionSet;

/// Below this much work, waking a second thread costs more than it saves.
const PARALLEL_WORK: f64 = 4e6;

/// The entries that one task of a simple step takes.
const TASK: usize = 1 << 14;

pub struct Cpu {
    instructions: InstructionSet,
    pub threads: usize,
    /// `None` if the system would not start the threads, which leaves the caller's own.
    workers: OnceLock<Option<rayon::ThreadPool>>,
    pub pool: Pool,
}

/// The instruction sets that this processor has, best first.
pub fn simd_levels() -> Vec<&'static str> {
    InstructionSet::available().into_iter().map(|(name, _)| name).collect()
}

impl Cpu {
    pub fn new(simd: Option<&str>, threads: usize) -> Self {
        let levels = InstructionSet::available();
        let (_, level) = levels.iter().find(|(name, _)| Some(*name) == simd).unwrap_or(&levels[0]);
        Self { instructions: *level, threads, workers: OnceLock::new(), pool: Pool::default() }
    }

    /// Runs steps on their buffers, until they end or the meter is cancelled.
    pub fn run(&self, steps: &[Step], buffers: &[Words], workspace: Words, meter: &Meter) {
        let in_order = |steps: &[Step], workspace: Words, threads: usize| {
            for step in steps.iter().take_while(|_| !meter.is_cancelled()) {
                let threads = if threads > 1 && step.work() >= PARALLEL_WORK / 8.0 { threads } else { 1 };
                kernels::with_kernels(self.instructions, &step.ring, &mut |kernels| {
                    let (ring, width) = (&step.ring, step.ring.width as usize);
                    StepRun { step, ring, width, kernels, buffers, threads, meter }.run(workspace);
                });
            }
        };
        // A strand's scratch stays in its own core's cache, where halves of one product would pass theirs around.
        let in_parallel = || {
            for (steps, strands) in groups(steps) {
                let share = workspace.len() / strands / 16 * 16;
                steps.par_chunks(STRAND).enumerate().for_each(|(strand, steps)| {
                    in_order(steps, workspace.slice(strand * share, share), self.threads.div_ceil(strands));
                });
            }
        };
        let large = self.threads > 1 && steps.iter().map(Step::work).sum::<f64>() >= PARALLEL_WORK;
        let start = || rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        match large.then(|| self.workers.get_or_init(start)) {
            Some(Some(workers)) => workers.install(in_parallel),
            _ => in_order(steps, workspace, 1),
        }
    }
}

/// One step and all that running it takes.
#[derive(Clone, Copy)]
struct StepRun<'a> {
    step: &'a Step,
    ring: &'a Ring,
    /// The ring's.
    width: usize,
    kernels: &'a dyn Kernels,
    buffers: &'a [Words<'a>],
    threads: usize,
    meter: &'a Meter<'a>,
}

impl<'a> StepRun<'a> {
    fn run(self, workspace: Words) {
        match &self.step.kernel {
            // These two may take long, and count their work as they go.
            Kernel::Transform(transform) => return self.transform(transform),
            Kernel::Ranked => return self.ranked(workspace),
            &Kernel::Fill(residue) => self.fill(residue),
            &Kernel::Map { mode, factor } => self.map(mode, factor),
            &Kernel::Divide(divisor) => self.divide(divisor),
            Kernel::Permute(order) => self.permute(order.words()),
            &Kernel::Rotate { root, negacyclic } => self.rotate(root as usize, negacyclic),
            Kernel::Multiply => self.multiply_planes(),
            &Kernel::Binomial { shift, bit } => self.binomial(shift as usize, bit),
            &Kernel::Gather { top } => self.gather(top as usize),
            &Kernel::Scatter { top } => self.scatter(top as usize),
        }
        self.meter.add(self.step.work());
    }

    /// A view's buffer, from one of its entries on.
    fn words_at(&self, view: &View, entry: u64) -> Words<'a> {
        self.buffers[view.buffer].from((entry * view.width) as usize)
    }

    /// Runs tasks of `size` entries each, which touch different entries.
    fn for_each(&self, count: usize, size: usize, task: &(dyn Fn(usize) + Sync)) {
        if self.threads > 1 && count > 1 && count * size > TASK {
            (0..count).into_par_iter().with_min_len(TASK.div_ceil(size)).for_each(task);
        } else {
            (0..count).for_each(task);
        }
    }

    /// 1, encoded twice: a product by this word makes up for one product of plain residues.
    fn encoder(&self) -> u128 {
        self.ring.encode(self.ring.one)
    }
}

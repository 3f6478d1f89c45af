//! Runs steps on the CPU, with SIMD and threads.

mod bits;
mod direct;
mod elementwise;
mod kernels;
mod keys;
mod lanes;
mod load;
mod pack;
mod passes;
mod planes;
mod ranked;
mod reduce;
mod reverse;
mod rotate;
mod scan;
mod step;
mod tasks;
mod threads;
mod top;
mod transform;
mod words;

use rayon::prelude::*;

pub use load::{Stretch, stretches};
pub use threads::Threads;

use crate::memory::{LINE_WORDS, Region};
use crate::plan::program::{Group, Kernel, Program, Step};
use crate::progress::Meter;
use lanes::InstructionSet;
use step::StepRun;
use words::WordsMut;

/// Below this much work, waking a second thread costs more than it saves.
const PARALLEL_WORK: f64 = 4e6;

pub struct Cpu {
    instructions: InstructionSet,
    pub threads: Threads,
}

/// The instruction sets that this processor has, best first.
pub fn simd_levels() -> Vec<&'static str> {
    InstructionSet::available().into_iter().map(|(name, _)| name).collect()
}

impl Cpu {
    pub fn new(simd: Option<&str>, threads: Threads) -> Self {
        let sets = InstructionSet::available();
        let (_, instructions) = *sets.iter().find(|(name, _)| Some(*name) == simd).unwrap_or(&sets[0]);
        Self { instructions, threads }
    }

    /// Runs a program on its buffers, until it ends or the meter is cancelled.
    pub fn run(&self, program: &Program, buffers: &mut [Region], workspace: &mut [u32], meter: &Meter) {
        self.with_threads(program.steps(), meter, |workers| {
            for group in &program.groups {
                match group {
                    Group::Branches(branches) if workers.threads > 1 => {
                        workers.at_once(branches, buffers, workspace)
                    }
                    _ => workers.in_order(group.steps(), buffers, workspace),
                }
            }
        });
    }

    /// Runs one step that needs no workspace.
    pub fn run_step(&self, step: &Step, buffers: &mut [Region], meter: &Meter) {
        self.with_threads([step], meter, |workers| workers.in_order([step], buffers, &mut []));
    }

    fn with_threads<'a>(
        &self,
        steps: impl IntoIterator<Item = &'a Step>,
        meter: &Meter,
        work: impl FnOnce(Workers) + Send,
    ) {
        let workers = |threads| Workers { instructions: self.instructions, threads, meter };
        if self.threads.count > 1 && steps.into_iter().map(Step::work).sum::<f64>() >= PARALLEL_WORK {
            self.threads.run(|threads| work(workers(threads)));
        } else {
            work(workers(1));
        }
    }
}

/// The threads that run some steps.
#[derive(Clone, Copy)]
struct Workers<'a> {
    instructions: InstructionSet,
    threads: usize,
    meter: &'a Meter<'a>,
}

impl Workers<'_> {
    fn in_order<'s>(
        self,
        steps: impl IntoIterator<Item = &'s Step>,
        buffers: &mut [Region],
        workspace: &mut [u32],
    ) {
        for step in steps.into_iter().take_while(|_| !self.meter.is_cancelled()) {
            let threads = threads_for(step, self.threads);
            kernels::with_kernels(self.instructions, step, &mut |kernels| {
                run_kernel(
                    &StepRun::new(step, buffers, self.instructions, kernels, threads, self.meter),
                    WordsMut::new(workspace),
                );
            });
        }
    }

    /// A branch's scratch stays in its own core's cache, where halves of one product would pass theirs around.
    fn at_once(self, branches: &[Vec<Step>], buffers: &mut [Region], workspace: &mut [u32]) {
        let workers = Self { threads: self.threads.div_ceil(branches.len()), ..self };
        let share = workspace.len() / branches.len() / LINE_WORDS * LINE_WORDS;
        let mut rest = workspace;
        let workspaces: Vec<&mut [u32]> =
            branches.iter().filter_map(|_| rest.split_off_mut(..share)).collect();
        let work = branches.par_iter().zip(share_buffers(buffers, branches)).zip(workspaces);
        work.for_each(|((steps, mut buffers), workspace)| workers.in_order(steps, &mut buffers, workspace));
    }
}

/// Threads that are awake already are worth a smaller step.
fn threads_for(step: &Step, awake: usize) -> usize {
    if awake > 1 && step.work() >= PARALLEL_WORK / 8.0 { awake } else { 1 }
}

fn run_kernel(run: &StepRun, workspace: WordsMut) {
    match &run.step.kernel {
        // These may take long, and count their work as they go.
        Kernel::Transform(transform) => return run.transform(transform),
        Kernel::Ranked => return run.ranked(workspace),
        Kernel::Direct | Kernel::Recurrence => return run.direct_sum(workspace),
        &Kernel::Fill(residue) => run.fill(residue),
        &Kernel::Map { mode, factor } => run.map(mode, factor),
        &Kernel::Divide { divisor, signed } => run.divide(divisor, signed),
        Kernel::Permute(order) => run.permute(order.words()),
        Kernel::Reverse => run.reverse(),
        &Kernel::Rotate { root, negacyclic } => run.rotate(root as usize, negacyclic, workspace),
        Kernel::Multiply => run.multiply_planes(),
        &Kernel::Binomial { shift, bit } => run.binomial(shift as usize, bit),
        &Kernel::Gather { top } => run.gather(top as usize),
        &Kernel::Scatter { top } => run.scatter(top as usize),
        &Kernel::Select(number) => run.select(number),
        &Kernel::Merge { number, list_len, span } => run.merge(number, list_len as usize, span),
        Kernel::Signs => run.signs(),
        Kernel::Abs => run.abs(),
        &Kernel::Widen(from) => run.widen(from),
        &Kernel::Reduce { reduction, number } => run.reduce(reduction, number),
    }
    run.count(1.0);
}

/// The buffers for each branch. One that a branch writes is empty for the others, so they cannot race.
fn share_buffers<'a>(buffers: &'a mut [Region], branches: &[Vec<Step>]) -> Vec<Vec<Region<'a>>> {
    let mut shares: Vec<Vec<Region>> = branches.iter().map(|_| Vec::with_capacity(buffers.len())).collect();
    for (index, buffer) in buffers.iter_mut().enumerate() {
        match branches.iter().position(|steps| steps.iter().any(|step| step.writes(index))) {
            Some(writer) => {
                shares.iter_mut().for_each(|share| share.push(Region::ReadOnly(&[])));
                shares[writer][index] = buffer.reborrow();
            }
            None => {
                let words = Region::words(buffer);
                shares.iter_mut().for_each(|share| share.push(Region::ReadOnly(words)));
            }
        }
    }
    shares
}

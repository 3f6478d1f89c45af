//! Counts how many threads have work in each part of a program, for machines with more cores than are at hand.

use super::passes::{column_tasks, passes};
use super::step::TASK;
use super::{planes, threads_for};
use crate::plan::cpu::{DirectLayout, RankedLayout};
use crate::plan::program::{Group, Kernel, Program, Step, Transform};
use crate::plan::sets::SetsOfSize;
use crate::plan::view::{INNER, MID, PLANE};

/// The work in one entry of a sum of two planes, as for a map.
const SUM_WORK: f64 = 4.0;

/// Some work that falls into equal tasks, which may all run at once.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// In the planner's units.
    pub work: f64,
    /// The most threads that it occupies.
    pub tasks: usize,
}

/// All of a program's work, for vectors of this many lanes. A kernel with no count of its own is one task.
pub fn stretches(program: &Program, threads: usize, lanes: usize) -> Vec<Stretch> {
    let of_group = |group: &Group| -> Vec<Stretch> {
        let branches = group.branches();
        let steps = group.steps().flat_map(|step| of_step(step, threads.div_ceil(branches), lanes));
        steps.map(|stretch| Stretch { tasks: stretch.tasks * branches, ..stretch }).collect()
    };
    program.groups.iter().flat_map(of_group).collect()
}

fn of_step(step: &Step, threads: usize, lanes: usize) -> Vec<Stretch> {
    let whole = |tasks| vec![Stretch { work: step.work(), tasks }];
    match &step.kernel {
        _ if threads_for(step, threads) == 1 => whole(1),
        Kernel::Transform(transform) => of_transform(step, transform, lanes),
        Kernel::Ranked => of_ranked(step, threads),
        Kernel::Direct | Kernel::Recurrence => of_direct_sum(step, threads, lanes),
        Kernel::Gather { .. } | Kernel::Scatter { .. } => whole(planes::parallel_tasks(step)),
        _ => whole(1),
    }
}

/// Blocks are independent, and so are the columns of a wide one. Every pass is taken to cost the same.
fn of_transform(step: &Step, transform: &Transform, lanes: usize) -> Vec<Stretch> {
    let passes = passes(&transform.legs, step.target.shape[INNER] as usize, lanes, step.domain.width(), &[]);
    let entries = (step.target.words() / step.domain.width()) as usize;
    let tasks = |index: usize| {
        let pass = &passes[index];
        let lowest = passes.get(index + 1).filter(|next| pass.joins(next)).unwrap_or(pass);
        (entries / pass.span().max(TASK)).max(1) * column_tasks(lowest)
    };
    let work = step.work() / passes.len() as f64;
    (0..passes.len()).map(|index| Stretch { work, tasks: tasks(index) }).collect()
}

/// A node that forks sums its planes on one thread, before and after its halves.
fn of_ranked(step: &Step, threads: usize) -> Vec<Stretch> {
    let RankedLayout { workers, forks, .. } = RankedLayout::new(step, threads);
    let half = (step.target.rows() * step.target.shape[MID]) as f64 / 2.0;
    let (inputs, outputs) = (step.sources[0].shape[PLANE] as f64, step.target.shape[PLANE] as f64);
    let sums = |depth: u32| {
        // Half of a path's steps add a plane to both sources, and half add one to the target.
        let planes = 2.0 * (inputs - 1.0) + outputs + 1.5 * f64::from(depth);
        Stretch { work: SUM_WORK * planes * half, tasks: workers << depth }
    };
    let mut all: Vec<Stretch> = (0..forks).map(sums).collect();
    let work = step.work() - all.iter().map(|stretch| stretch.work).sum::<f64>();
    all.push(Stretch { work, tasks: workers << forks });
    all
}

/// A task has one block, or several with few pairs side by side. A recurrence takes each size of set by itself.
fn of_direct_sum(step: &Step, threads: usize, lanes: usize) -> Vec<Stretch> {
    let bits = DirectLayout::new(step, threads).top_bits;
    let of_size = |size: u32| {
        let pairs = SetsOfSize { bits, size }.count() << size;
        let tasks = (step.target.rows() * pairs).div_ceil((lanes as u64).max(1 << size)) as usize;
        Stretch { work: step.work() * pairs as f64 / 3f64.powi(bits as i32), tasks }
    };
    let sizes = (0..=bits).map(of_size);
    match step.kernel {
        Kernel::Recurrence => sizes.collect(),
        _ => vec![Stretch { work: step.work(), tasks: sizes.map(|size| size.tasks).sum() }],
    }
}

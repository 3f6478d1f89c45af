//! The workspace that the CPU needs beside a program's buffers, which a plan must count.

mod direct;
mod ranked;
mod rotate;

pub use direct::DirectLayout;
pub use ranked::{LEAF_BITS, RankedLayout};
pub use rotate::RotateLayout;

use super::program::{Group, Kernel, Program, Step};

/// The most words in a vector.
const VECTOR: u64 = 16;

/// In words.
pub fn workspace(program: &Program, threads: usize) -> u64 {
    let of_group = |group: &Group| {
        let branches = group.branches();
        let each = group.steps().map(|step| of_step(step, threads.div_ceil(branches))).fold(0, u64::max);
        branches as u64 * each
    };
    program.groups.iter().map(of_group).fold(0, u64::max)
}

fn of_step(step: &Step, threads: usize) -> u64 {
    let on = |threads: usize| match step.kernel {
        Kernel::Ranked => {
            let layout = RankedLayout::new(step, threads);
            layout.workers as u64 * layout.worker_words
        }
        Kernel::Rotate { .. } => {
            let layout = RotateLayout::new(step, threads);
            layout.workers as u64 * layout.worker_words
        }
        Kernel::Direct | Kernel::Recurrence => {
            let layout = DirectLayout::new(step, threads);
            layout.workers as u64 * layout.worker_words
        }
        _ => 0,
    };
    // A step may run on one thread whatever the engine has.
    on(1).max(on(threads))
}

//! What the tests, the program and the packages for Python and JavaScript need. None of it is part of the supported API.

use crate::algebra::MAX_ENTRIES;
pub use crate::algebra::{Axis, NumberType, parse_integer, parse_size};
pub use crate::blocking::{IN_BROWSER, block_on};
pub use crate::cpu::{Stretch, simd_levels};
pub use crate::exact::{Magnitudes, caveats, shape_of};
pub use crate::io::signed::{file_magnitudes, signed_magnitudes};
pub use crate::memory::{allocation_is_recoverable, has_headroom, room_under_ulimits, zeroed};
use crate::plan::Plan;
pub use crate::plan::batch::Batch;
pub use crate::plan::cost::{GpuKind, Rates, SETUP_SECONDS, cpu_seconds};
pub use crate::plan::gpu::Tiling;
use crate::plan::padding::MAX_POLY_TERMS;
pub use crate::plan::padding::digits;
use crate::plan::place::{GpuLimits, Limits, Place};
use crate::plan::request::Request;
pub use crate::plan::sets::subsets;
pub use crate::plan::top::INDEX_BITS;
pub use crate::reference;
pub use crate::report::Figure;
pub use crate::setting::{Term, use_vocabulary};
pub use crate::tuning::{Fault, Tuning};
use crate::{Engine, Job, Op, Result, Schedule, Semiring};

/// Whether the engine's [`Fault`] has had its chance.
pub fn fault_has_struck(engine: &Engine) -> bool {
    engine.fault_has_struck()
}

/// Waits for any work that a cancelled job left on the engine's GPU. A driver may crash if the process exits meanwhile.
pub fn wait_for_gpu(engine: &Engine) {
    engine.wait_for_gpu();
}

/// As [`io::abandon_outputs`](crate::io::abandon_outputs), for a thread that may itself be in the middle of creating one.
pub fn abandon_outputs_without_waiting() {
    crate::io::abandon_outputs_without_waiting();
}

/// Whether an op's convolution is that of `subset`, by any name.
pub fn is_subset(op: &Op) -> bool {
    op.is_subset()
}

/// What padding and absent keys hold.
pub fn zero_of(semiring: Semiring) -> f64 {
    semiring.zero()
}

/// A job's shapes on any numbers. In blocks, a product of polynomials may be longer than one machine can take.
pub fn shapes(job: &Job, lens: &[u64], in_blocks: bool) -> Result<Request> {
    Request::on_any_numbers(job, lens, if in_blocks { MAX_ENTRIES } else { MAX_POLY_TERMS })
}

/// A plan's work, in the units that `auto` estimates times from.
pub fn work_of(plan: &Plan) -> f64 {
    plan.details.totals.work
}

/// A CPU plan's work, by how many threads can share it. The vectors are AVX2's.
pub fn stretches(plan: &Plan) -> Vec<Stretch> {
    crate::cpu::stretches(&plan.details.route.program, plan.details.limits.threads, 8)
}

/// The plan for a GPU with these limits and 32 KiB of workgroup memory, beside unlimited RAM.
pub fn plan_for_gpu(job: &Job, lens: &[u64], binding: u64, budget: u64, schedule: Schedule) -> Result<Plan> {
    let tiling = Tiling { per_stage: schedule == Schedule::PerStage, ..Tiling::USUAL };
    let gpu = Some(GpuLimits { binding, budget, taken: 0, tiling, shares_memory: false, float64: true });
    Plan::alone(request(job, lens)?, Place::Memory, Limits { memory: u64::MAX, threads: 1, gpu })
}

/// The plan for streaming from files through this much RAM.
pub fn plan_for_disk(job: &Job, lens: &[u64], memory: u64) -> Result<Plan> {
    Plan::alone(request(job, lens)?, Place::Files, Limits { memory, threads: 1, gpu: None })
}

fn request(job: &Job, lens: &[u64]) -> Result<Request> {
    Request::new(job, NumberType::unsigned(job.modulus.width()), lens, u64::BITS)
}

//! Has a route's pipelines probed before its job starts, and decides what follows when one gives a wrong answer.

use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::recovery::GpuError;
use crate::Adapter;
use crate::cpu::{Cpu, Threads};
use crate::gpu::{Gpu, Trouble};
use crate::memory::Region;
use crate::plan::cpu::workspace;
use crate::plan::gpu::probe::Probe;
use crate::plan::gpu::{Dispatch, Launch, Variant};
use crate::progress::Meter;

/// What an engine has learned from the probes of its GPU.
#[derive(Default)]
pub struct Trust {
    /// As [`Tuning::strict_probes`](crate::tuning::Tuning::strict_probes).
    is_strict: bool,
    /// Pipelines that are known to have passed, so that a warm job need not wait for the GPU to ask.
    passed: Mutex<HashSet<Variant>>,
    has_bad_fused_kernel: AtomicBool,
    has_bad_basic_kernel: AtomicBool,
    /// The warning that the fused schedule was given up. It waits until the per-stage kernels have passed, since
    /// otherwise it would not be true.
    warning: Mutex<Option<String>>,
}

impl Trust {
    pub fn new(is_strict: bool) -> Self {
        Self { is_strict, ..Self::default() }
    }

    /// Whether jobs must take the per-stage schedule, whatever the options say.
    pub fn forbids_fused(&self) -> bool {
        self.has_bad_fused_kernel.load(Relaxed)
    }

    /// Whether a kernel has failed that no schedule can do without.
    pub fn is_lost(&self) -> bool {
        self.has_bad_basic_kernel.load(Relaxed)
    }

    pub fn all_passed(&self, launches: &[&Launch]) -> bool {
        let passed = crate::lock(&self.passed);
        dispatches(launches).all(|dispatch| passed.contains(&dispatch.variant()))
    }

    pub fn note_passes(&self, launches: &[&Launch]) {
        crate::lock(&self.passed).extend(dispatches(launches).map(Dispatch::variant));
    }

    /// Takes note that a dispatch's pipeline failed its probe, and says what its job must do.
    pub fn note_failure(&self, dispatch: &Dispatch, adapter: &Adapter) -> GpuError {
        let Adapter { name, backend, driver, .. } = adapter;
        let cause = format!(
            "the kernel `{}` gave a wrong answer to a known problem on {name} ({backend}, driver: {driver})",
            dispatch.shader
        );
        if self.is_strict || !dispatch.shader.is_fused() {
            self.has_bad_basic_kernel.store(true, Relaxed);
            return GpuError::Failed(cause);
        }
        let mut warning = crate::lock(&self.warning);
        if !self.has_bad_fused_kernel.swap(true, Relaxed) {
            *warning = Some(format!("{cause}; the slower per-stage schedule is used instead"));
        }
        GpuError::BadFusedKernel
    }

    /// Anything that the caller has yet to be told, now that these launches have passed.
    pub fn warning_after(&self, launches: &[&Launch]) -> Option<String> {
        let are_per_stage = launches.first().is_some_and(|launch| launch.tiling.per_stage);
        are_per_stage.then(|| crate::lock(&self.warning).take()).flatten()
    }
}

fn dispatches<'a>(launches: &[&'a Launch]) -> impl Iterator<Item = &'a Dispatch> {
    launches.iter().flat_map(|launch| &launch.dispatches)
}

/// Probes each pipeline of these launches that has not been probed, and gives the first dispatch whose pipeline fails.
/// Before each probe, `count` says whether to go on.
pub async fn probe_all<'a>(
    gpu: &mut Gpu,
    launches: &[&'a Launch],
    count: &dyn Fn(f64) -> bool,
) -> Result<Option<&'a Dispatch>, Trouble> {
    for dispatch in dispatches(launches) {
        let passes = match gpu.has_passed(dispatch.variant()) {
            Some(passed) => passed,
            None if count(0.0) => gpu.probe(dispatch, &known_answer).await?,
            None => return Err(Trouble::Cancelled),
        };
        if !passes {
            return Ok(Some(dispatch));
        }
    }
    Ok(None)
}

/// Runs a probe's steps on the CPU. It keeps to this thread, which holds the GPU's lock.
pub fn known_answer(probe: &Probe) -> Vec<u32> {
    answer_on(&Cpu::new(None, Threads::new(1, true)), probe)
}

pub fn answer_on(cpu: &Cpu, probe: &Probe) -> Vec<u32> {
    let program = &probe.launch.program;
    let mut arrays = probe.contents.clone();
    for buffer in &program.buffers[arrays.len()..] {
        arrays.push(match &buffer.table {
            Some(table) => table.words().to_vec(),
            None => vec![0; buffer.words as usize],
        });
    }
    let mut buffers: Vec<Region> = arrays.iter_mut().map(|array| Region::Writable(array)).collect();
    let mut workspace = vec![0; workspace(program, 1) as usize];
    cpu.run(program, &mut buffers, &mut workspace, &Meter::silent());
    arrays.swap_remove(0)
}

//! Has a route's pipelines probed before its job starts, and decides what follows when one gives a wrong answer.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::recovery::GpuError;
use crate::Adapter;
use crate::cpu::{Cpu, Threads};
use crate::gpu::{Gpu, Trouble};
use crate::memory::Region;
use crate::plan::cpu::workspace;
use crate::plan::gpu::probe::Probe;
use crate::plan::gpu::{Dispatch, Launch};
use crate::progress::Meter;

/// What an engine has learned from the probes that its GPU failed.
#[derive(Default)]
pub struct Trust {
    /// As [`Tuning::strict_probes`](crate::tuning::Tuning::strict_probes).
    is_strict: bool,
    has_bad_fused_kernel: AtomicBool,
    has_bad_basic_kernel: AtomicBool,
    /// The warning that the fused schedule was given up. It waits until the per-stage kernels have passed, since
    /// otherwise it would not be true.
    warning: Mutex<Option<String>>,
}

/// How far the probing of some launches has come.
pub enum Probing<'a> {
    AllPassed,
    /// One more pipeline has passed, and others may be left.
    Unfinished,
    Failed(&'a Dispatch),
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

/// Probes the first pipeline of these launches that has not passed. Doing only one lets the caller release the GPU,
/// and be cancelled, between compilations.
pub fn probe_next<'a>(gpu: &mut Gpu, launches: &[&'a Launch]) -> Result<Probing<'a>, Trouble> {
    let mut dispatches = launches.iter().flat_map(|launch| &launch.dispatches);
    let Some(next) = dispatches.find(|it| gpu.has_passed(it.variant()) != Some(true)) else {
        return Ok(Probing::AllPassed);
    };
    let passes = gpu.has_passed(next.variant()).is_none() && gpu.probe(next, &known_answer)?;
    Ok(if passes { Probing::Unfinished } else { Probing::Failed(next) })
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
    cpu.run(program, &mut buffers, &mut workspace, &Meter::new(None, 1.0));
    arrays.swap_remove(0)
}

//! An engine's GPU, which the first job that needs it opens.

use std::sync::{Mutex, MutexGuard, OnceLock};

use super::{Engine, Options, Schedule};
use crate::gpu::Gpu;
use crate::plan::gpu::{SUBMISSION_WORK, Tiling};
use crate::plan::on_gpu::GpuLimits;
use crate::schedule::Offload;
use crate::schedule::offload::WatchedGpu;
use crate::{Adapter, Device, Error, Result, Stats};

/// wgpu cannot tell how much memory a GPU has. Few have less than this, and running out halves it.
const DEFAULT_BUDGET: u64 = 2 << 30;

#[derive(Default)]
pub struct Slot {
    watched: OnceLock<Mutex<WatchedGpu>>,
    /// Why opening failed, for hardware only and for any adapter. The lock lets one thread try at a time.
    refusals: Mutex<[Option<String>; 2]>,
}

/// The GPU, for one job at a time.
pub struct OpenGpu<'a>(pub(super) MutexGuard<'a, WatchedGpu>);

pub fn adapters(options: &Options) -> Vec<Adapter> {
    crate::gpu::adapters(&options.tuning, options.quiet_drivers)
}

impl Slot {
    pub fn fill(&self, mut gpu: Gpu) {
        // The caller has timed the opening, which may also fail.
        gpu.stats.setup_seconds = 0.0;
        self.watched.get_or_init(|| Mutex::new(WatchedGpu { gpu, failure: None }));
    }

    pub fn is_open(&self) -> bool {
        self.watched.get().is_some()
    }

    pub fn operations(&self) -> u64 {
        self.watched.get().map_or(0, |watched| crate::lock(watched).gpu.operations())
    }
}

impl Engine {
    pub(super) fn open_gpu(&self, allow_software: bool, stats: &mut Stats) -> Result<OpenGpu<'_>> {
        let (slot, options) = (&self.0.gpu, &self.0.options);
        let mut refusals = crate::lock(&slot.refusals);
        let refusal = &mut refusals[usize::from(allow_software)];
        if !slot.is_open() && refusal.is_none() {
            let start = std::time::Instant::now();
            match Gpu::open(&options.tuning, allow_software, options.quiet_drivers) {
                Ok(gpu) => slot.fill(gpu),
                Err(reason) => *refusal = Some(reason),
            }
            stats.setup_seconds += start.elapsed().as_secs_f64();
        }
        let watched = slot.watched.get().ok_or_else(|| Error::Gpu(refusal.clone().unwrap_or_default()))?;
        drop(refusals);
        let gpu = OpenGpu(crate::lock(watched));
        if !allow_software && gpu.adapter().software {
            return Err(Error::Gpu("the only adapter is a software one".into()));
        }
        Ok(gpu)
    }
}

impl OpenGpu<'_> {
    pub fn adapter(&self) -> Adapter {
        self.0.gpu.adapter()
    }

    pub fn has_failed(&self) -> bool {
        self.0.failure.is_some()
    }

    pub fn limits(&self, options: &Options) -> GpuLimits {
        let (gpu, per_stage) = (&self.0.gpu, options.schedule == Schedule::PerStage);
        let submission_work = options.tuning.submission_work.unwrap_or(SUBMISSION_WORK);
        GpuLimits {
            binding: gpu.binding_bytes(),
            budget: options.gpu_memory.unwrap_or(DEFAULT_BUDGET + gpu.resident_bytes()),
            taken: gpu.resident_bytes(),
            tiling: Tiling { tile_bits: gpu.tile_bits(), per_stage, submission_work },
        }
    }

    pub fn offload(&mut self) -> &mut dyn Offload {
        &mut *self.0
    }

    pub fn take_stats(&mut self) -> Stats {
        Stats { device: Device::Gpu, ..std::mem::take(&mut self.0.gpu.stats) }
    }
}

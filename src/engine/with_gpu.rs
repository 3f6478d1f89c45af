//! An engine's GPU, which the first job that needs it opens.

use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use super::{Engine, Options, Schedule};
use crate::gpu::Gpu;
use crate::schedule::shared_gpu::{GpuSettings, SharedGpu};
use crate::{Adapter, Error, Result, Stats};

#[derive(Default)]
pub struct Slot {
    open: OnceLock<SharedGpu>,
    /// Why opening failed, for hardware only and for any adapter. The lock lets one thread try at a time.
    refusals: Mutex<[Option<String>; 2]>,
}

pub fn adapters(options: &Options) -> Vec<Adapter> {
    crate::gpu::adapters(&options.tuning, options.quiet_drivers)
}

impl Slot {
    pub fn get(&self) -> Option<&SharedGpu> {
        self.open.get()
    }

    pub fn fill(&self, gpu: Gpu, options: &Options) -> &SharedGpu {
        let settings = GpuSettings {
            memory: options.gpu_memory,
            per_stage: options.schedule == Schedule::PerStage,
            submission_work: options.tuning.submission_work,
        };
        self.open.get_or_init(|| SharedGpu::new(gpu, settings))
    }

    fn open(&self, options: &Options, allow_software: bool, stats: &mut Stats) -> Result<&SharedGpu> {
        let refusal = &mut crate::lock(&self.refusals)[usize::from(allow_software)];
        if let Some(gpu) = self.get() {
            return Ok(gpu);
        }
        if let Some(reason) = refusal {
            return Err(Error::Gpu(reason.clone()));
        }
        let start = Instant::now();
        let opened = Gpu::open(&options.tuning, allow_software, options.quiet_drivers);
        stats.setup_seconds += start.elapsed().as_secs_f64();
        opened.map(|gpu| self.fill(gpu, options)).map_err(|reason| Error::Gpu(refusal.insert(reason).clone()))
    }
}

impl Engine {
    pub(super) fn open_gpu(&self, allow_software: bool, stats: &mut Stats) -> Result<&SharedGpu> {
        let slot = &self.state().gpu;
        let gpu = slot.get().map_or_else(|| slot.open(&self.0.options, allow_software, stats), Ok)?;
        if !allow_software && gpu.adapter().software {
            return Err(Error::Gpu("the only adapter is a software one".into()));
        }
        Ok(gpu)
    }
}

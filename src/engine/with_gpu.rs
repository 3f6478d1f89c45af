//! An engine's GPU, which the first job that needs it opens.

use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use super::{Engine, Options, Schedule};
use crate::gpu::{self, Gpu, Opening, Wanted};
use crate::schedule::shared_gpu::{GpuSettings, SharedGpu};
use crate::{Adapter, Error, Result, Stats};

#[derive(Default)]
pub struct Slot {
    open: OnceLock<SharedGpu>,
    /// Why opening failed, for hardware only and for any adapter.
    refusals: [OnceLock<String>; 2],
    /// Lets one thread try at a time.
    opening: Mutex<()>,
}

pub fn adapters(options: &Options) -> Vec<Adapter> {
    gpu::adapters(wanted(options))
}

fn wanted(options: &Options) -> Wanted<'_> {
    Wanted { name: options.adapter.as_deref(), quiet: options.quiet_drivers, tuning: &options.tuning }
}

impl Slot {
    pub fn get(&self) -> Option<&SharedGpu> {
        self.open.get()
    }

    /// Whether it is known that no hardware will open.
    pub fn lacks_hardware(&self) -> bool {
        self.get().map_or_else(|| self.refusals[0].get().is_some(), SharedGpu::is_software)
    }

    pub fn fill(&self, gpu: Gpu, options: &Options) -> &SharedGpu {
        let settings = GpuSettings {
            memory: options.gpu_memory,
            per_stage: options.schedule == Schedule::PerStage,
            strict_probes: options.tuning.strict_probes,
        };
        self.open.get_or_init(|| SharedGpu::new(gpu, settings))
    }

    /// Tries the adapters, unless that has been done. Gives anything about them that the caller wouldn't hear of.
    fn try_adapters(&self, options: &Options, allow_software: bool, stats: &mut Stats) -> Vec<String> {
        let (_alone, refusal) = (crate::lock(&self.opening), &self.refusals[usize::from(allow_software)]);
        if self.get().is_some() || refusal.get().is_some() {
            return Vec::new();
        }
        let start = Instant::now();
        let Opening { gpu, failures } = gpu::open(wanted(options), allow_software);
        stats.setup_seconds += start.elapsed().as_secs_f64();
        match gpu {
            Ok(gpu) => {
                let name = self.fill(gpu, options).adapter().name;
                failures.iter().map(|failure| format!("{failure}; {name} is used instead")).collect()
            }
            Err(why) => {
                // Only `auto` does without software. That a machine has no GPU at all is no news to it.
                let is_news = !allow_software && (!failures.is_empty() || options.adapter.is_some());
                let why = refusal.get_or_init(|| why);
                is_news.then(|| format!("{why}; the CPU is used instead")).into_iter().collect()
            }
        }
    }
}

impl Engine {
    pub(super) fn open_gpu(&self, allow_software: bool, stats: &mut Stats) -> Result<&SharedGpu> {
        let (slot, options) = (&self.state().gpu, &self.shared.options);
        if slot.get().is_none() {
            slot.try_adapters(options, allow_software, stats)
                .iter()
                .for_each(|warning| options.warn(warning));
        }
        match slot.get() {
            Some(gpu) if allow_software || !gpu.is_software() => Ok(gpu),
            Some(_) => Err(Error::Gpu("the only adapter is a software one".into())),
            None => {
                Err(Error::Gpu(slot.refusals[usize::from(allow_software)].get().cloned().unwrap_or_default()))
            }
        }
    }
}

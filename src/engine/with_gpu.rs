//! An engine's GPU, which the first job that needs it opens.

use std::sync::OnceLock;

use futures_intrusive::sync::Mutex;
use web_time::Instant;

use super::{Engine, Options, Schedule};
use crate::blocking::{Compiled, IN_BROWSER, block_on, can_wait};
use crate::gpu::{self, Gpu, Opening, Wanted};
use crate::schedule::shared_gpu::{GpuSettings, SharedGpu};
use crate::{Adapter, Error, Result, Stats};

pub struct Slot {
    open: OnceLock<SharedGpu>,
    /// Why opening failed, for hardware only and for any adapter.
    refusals: [OnceLock<String>; 2],
    /// Lets one call try at a time.
    opening: Mutex<()>,
}

impl Default for Slot {
    fn default() -> Self {
        Self { open: OnceLock::new(), refusals: Default::default(), opening: Mutex::new((), false) }
    }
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

    /// A browser lists its adapter only to a call that waits, so there this gives the one that is open.
    pub fn adapters(&self, options: &Options) -> Vec<Adapter> {
        match IN_BROWSER {
            true => self.get().map(SharedGpu::adapter).into_iter().collect(),
            false => gpu::adapters(wanted(options)),
        }
    }

    fn has_tried(&self, allow_software: bool) -> bool {
        self.get().is_some() || self.refusals[usize::from(allow_software)].get().is_some()
    }

    /// Tries the adapters, unless that has been done, and gives the warnings of [`keep`](Self::keep).
    fn try_adapters(&self, options: &Options, allow_software: bool, stats: &mut Stats) -> Vec<String> {
        let _alone = block_on(self.opening.lock());
        if self.has_tried(allow_software) {
            return Vec::new();
        }
        let start = Instant::now();
        let opening = gpu::open(wanted(options), allow_software);
        stats.setup_seconds += start.elapsed().as_secs_f64();
        self.keep(opening, options, allow_software)
    }

    /// Keeps the GPU, or why there is none. Gives anything about the adapters that the caller wouldn't hear of.
    fn keep(
        &self,
        Opening { gpu, failures }: Opening,
        options: &Options,
        allow_software: bool,
    ) -> Vec<String> {
        match gpu {
            Ok(gpu) => {
                let name = self.fill(gpu, options).adapter().name;
                failures.iter().map(|failure| format!("{failure}; {name} is used instead")).collect()
            }
            Err(why) => {
                // Only `auto` does without software. That a machine has no GPU at all is no news to it.
                let is_news = !allow_software && (!failures.is_empty() || options.adapter.is_some());
                let why = self.refusals[usize::from(allow_software)].get_or_init(|| why);
                is_news.then(|| format!("{why}; the CPU is used instead")).into_iter().collect()
            }
        }
    }
}

impl Engine {
    /// The choice of a device cannot await. So in a browser, an awaitable call opens the GPU before it begins.
    #[inline(never)]
    pub(super) fn open_ahead(&self, allow_software: bool) -> Compiled<'_, ()> {
        let (slot, options) = (&self.state().gpu, &self.shared.options);
        Box::pin(async move {
            let alone = slot.opening.lock().await;
            if slot.has_tried(allow_software) {
                return;
            }
            let start = Instant::now();
            let opening = gpu::open_in_browser(wanted(options), allow_software).await;
            crate::lock(&self.state().stats).setup_seconds += start.elapsed().as_secs_f64();
            let warnings = slot.keep(opening, options, allow_software);
            drop(alone);
            warnings.iter().for_each(|warning| options.warn(warning));
        })
    }

    pub(super) fn open_gpu(&self, allow_software: bool, stats: &mut Stats) -> Result<&SharedGpu> {
        let (slot, options) = (&self.state().gpu, &self.shared.options);
        if !can_wait() {
            let advice = "await a call such as `run_async`, or choose the CPU";
            return Err(Error::Gpu(format!("a blocking call cannot use the GPU in a browser; {advice}")));
        }
        if slot.get().is_none() && !IN_BROWSER {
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

//! An open GPU, at which jobs take turns.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_intrusive::sync::{Mutex, MutexGuard};

use super::recovery::GpuError;
use super::trust::{Trust, probe_all};
use crate::blocking::{IN_BROWSER, block_on};
use crate::gpu::{Gpu, Ledger, Trouble};
use crate::plan::cost::GpuKind;
use crate::plan::gpu::Tiling;
use crate::plan::place::GpuLimits;
use crate::plan::route::Route;
use crate::progress::Meter;
use crate::{Adapter, Error, Stats, memory};

/// However much resident arrays have taken, transfers and other jobs may still try for this many bytes.
const LEAST_ROOM: u64 = 1 << 20;

/// A wait for a lock cannot be cancelled, so a job with a callback tries for the GPU this often.
const TURN_RETRY: Duration = Duration::from_micros(100);

/// What an engine's options say of its GPU.
pub struct GpuSettings {
    pub memory: Option<u64>,
    pub per_stage: bool,
    pub strict_probes: bool,
}

/// Only work on the device takes the lock. Planning and questions about the GPU never wait for it.
pub struct SharedGpu {
    gpu: Mutex<Gpu>,
    /// Once set, the device is not used again.
    failure: OnceLock<String>,
    /// `None` if its pipelines need no probes.
    trust: Option<Trust>,
    adapter: Adapter,
    binding: u64,
    tiling: Tiling,
    shares_memory: bool,
    kind: GpuKind,
    /// The caller's limit, and the adapter's.
    memory: Option<u64>,
    own_memory: u64,
    resident: Ledger,
}

impl SharedGpu {
    pub fn new(gpu: Gpu, settings: GpuSettings) -> Self {
        let GpuSettings { memory, per_stage, strict_probes } = settings;
        Self {
            failure: OnceLock::new(),
            trust: gpu.needs_probes().then(|| Trust::new(strict_probes)),
            adapter: gpu.adapter(),
            binding: gpu.binding_bytes(),
            tiling: Tiling { per_stage, ..gpu.tiling() },
            shares_memory: gpu.shares_memory(),
            kind: gpu.kind(),
            memory,
            own_memory: gpu.memory(),
            resident: gpu.resident_ledger(),
            gpu: Mutex::new(gpu, false),
        }
    }

    pub fn adapter(&self) -> Adapter {
        self.adapter.clone()
    }

    /// Whether `auto` must leave it alone. After a failed probe it still serves transfers, and the kernels that pass.
    pub fn has_failed(&self) -> bool {
        self.failure.get().is_some() || self.trust.as_ref().is_some_and(Trust::is_lost)
    }

    /// Makes all later work fail for this reason.
    pub fn give_up(&self, reason: &str) {
        self.failure.get_or_init(|| reason.to_owned());
    }

    /// The limits now. They change as resident arrays come and go.
    pub fn limits(&self) -> GpuLimits {
        let taken = self.resident.bytes();
        let least_room = (self.own_memory / 16).max(LEAST_ROOM);
        let budget = self.memory.unwrap_or(self.own_memory.max(taken + least_room));
        let per_stage = self.tiling.per_stage || self.trust.as_ref().is_some_and(Trust::forbids_fused);
        GpuLimits {
            binding: self.binding,
            budget,
            taken,
            tiling: Tiling { per_stage, ..self.tiling },
            shares_memory: self.shares_memory,
            float64: self.adapter.float64,
        }
    }

    /// The budget for work that cannot be tiled. Unless the caller has set a limit, the driver has the last word,
    /// as long as RAM could take what it pages out.
    pub fn utmost_budget(&self) -> u64 {
        let paged = || self.resident.bytes() + memory::available().unwrap_or(self.own_memory);
        self.memory.unwrap_or_else(|| self.limits().budget.max(paged()))
    }

    /// Before work that passes the usual budget, gives back the buffers that are only being kept for later.
    pub async fn clear_the_way(&self, gpu: &mut Gpu, budget: u64) {
        if budget > self.limits().budget {
            gpu.release().await;
        }
    }

    pub fn kind(&self) -> GpuKind {
        self.kind
    }

    pub fn is_software(&self) -> bool {
        self.adapter.software
    }

    pub async fn fault_has_struck(&self) -> bool {
        self.gpu.lock().await.fault_has_struck()
    }

    /// Probes each of a route's pipelines that has not been probed. It may give a warning for the caller.
    pub async fn probe(
        &self,
        route: &Route,
        meter: &Meter<'_>,
        stats: &mut Stats,
    ) -> Result<Option<String>, GpuError> {
        let Some(trust) = &self.trust else { return Ok(None) };
        let launches = route.launches();
        if !trust.all_passed(&launches) {
            let probing =
                self.attempt_metered(meter, stats, async |gpu, count| probe_all(gpu, &launches, count).await);
            match probing.await? {
                Some(failed) => return Err(trust.note_failure(failed, &self.adapter)),
                None => trust.note_passes(&launches),
            }
        }
        Ok(trust.warning_after(&launches))
    }

    /// Returns once the GPU has no work left, or has failed.
    pub async fn wait_until_idle(&self) {
        let _ = self.attempt(&mut Stats::default(), async |gpu| gpu.wait_until_idle().await).await;
    }

    /// Does some work on the GPU, unless it has failed before. The work may neither call back nor wait for rayon.
    pub async fn attempt<T>(
        &self,
        stats: &mut Stats,
        work: impl AsyncFnOnce(&mut Gpu) -> Result<T, Trouble>,
    ) -> Result<T, GpuError> {
        self.attempt_unless(None, stats, work).await
    }

    /// As [`attempt`](Self::attempt), for work that counts its progress through the function that it is given. If the
    /// job is cancelled, this returns without waiting for what it has submitted.
    pub async fn attempt_metered<T: Send>(
        &self,
        meter: &Meter<'_>,
        stats: &mut Stats,
        work: impl AsyncFnOnce(&mut Gpu, &dyn Fn(f64) -> bool) -> Result<T, Trouble> + Send,
    ) -> Result<T, GpuError> {
        if !meter.is_followed() {
            return self.attempt(stats, async |gpu| work(gpu, &|_| true).await).await;
        }
        if IN_BROWSER {
            // There is no other thread to relay to. A callback cannot wait for the GPU there, so the lock is no danger.
            let count = |amount| {
                meter.add(amount);
                !meter.is_cancelled()
            };
            return self.attempt(stats, async |gpu| work(gpu, &count).await).await;
        }
        let stop = Arc::new(AtomicBool::new(false));
        let outcome = meter.relay(&stop, |count| {
            block_on(self.attempt_unless(Some(&stop), stats, async |gpu| work(gpu, count).await))
        });
        // A job that was cancelled has no use for a recovery.
        meter.check().and(outcome).map_err(GpuError::Host)?
    }

    async fn attempt_unless<T>(
        &self,
        stop: Option<&Arc<AtomicBool>>,
        stats: &mut Stats,
        work: impl AsyncFnOnce(&mut Gpu) -> Result<T, Trouble>,
    ) -> Result<T, GpuError> {
        let mut gpu = self.take_turn(stop).await.ok_or(GpuError::Host(Error::Cancelled))?;
        if let Some(reason) = self.failure.get() {
            return Err(GpuError::Failed(reason.clone()));
        }
        gpu.stop_waiting_on(stop.cloned());
        let outcome = work(&mut gpu).await;
        gpu.stop_waiting_on(None);
        if outcome.as_ref().is_err_and(|trouble| *trouble == Trouble::OutOfMemory) {
            gpu.release().await;
        }
        let outcome = outcome.map_err(|trouble| match trouble {
            Trouble::Cancelled => GpuError::Host(Error::Cancelled),
            Trouble::Refused(reason) => GpuError::Failed(reason),
            Trouble::Failed(reason) => GpuError::Failed(self.failure.get_or_init(|| reason).clone()),
            Trouble::OutOfMemory => GpuError::OutOfMemory,
        });
        stats.absorb(&Stats { device: crate::Device::Gpu, ..std::mem::take(&mut gpu.stats) });
        outcome
    }

    /// Waits for other jobs to release the GPU. It gives `None` if `stop` is set first.
    async fn take_turn(&self, stop: Option<&Arc<AtomicBool>>) -> Option<MutexGuard<'_, Gpu>> {
        let Some(stop) = stop else { return Some(self.gpu.lock().await) };
        while !stop.load(Relaxed) {
            match self.gpu.try_lock() {
                Some(gpu) => return Some(gpu),
                None => std::thread::sleep(TURN_RETRY),
            }
        }
        None
    }
}

//! Runs launches with wgpu. No other module names it.
//!
//! The engine runs only what fits it. Tiles, budgets and recovery belong to the scheduler.
//!
//! A call that may have to wait for the GPU is `async`. Every other call only records or submits work.

mod adapter;
mod context;
mod drivers;
mod faults;
mod heap;
mod late_errors;
mod layouts;
mod mapping;
mod markers;
mod open;
mod pipelines;
mod pool;
mod probing;
mod quiet;
mod run;
mod shared_memory;
mod source;
mod staging;
mod store;
mod submit;
#[cfg(test)]
mod tests;
mod transfer;
#[cfg_attr(target_family = "wasm", path = "wait_in_browser.rs")]
mod wait;

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use adapter::{Wanted, adapters};
pub use drivers::INHERITED;
pub use open::{Opening, open, open_in_browser};
pub use pool::Need;
pub use store::{Ledger, Store};
pub use transfer::Ticket;
pub use wgpu;

use crate::memory;
use crate::plan::cost::GpuKind;
use crate::plan::gpu::{SUBMISSION_WORK, THREADS, Tiling, Variant};
use crate::report::{Adapter, Stats};
use crate::tuning::Tuning;
use context::{Context, Submitted};
use faults::Faults;

/// The budget of a GPU that doesn't tell its memory. Few have less than this, and running out halves it.
const UNKNOWN_MEMORY: u64 = 2 << 30;

/// Why the GPU did not do what it was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// The same work may succeed in less memory, after [`Gpu::release`].
    OutOfMemory,
    /// Nothing of it ran, and the device is none the worse.
    Refused(String),
    /// The device is not to be trusted again.
    Failed(String),
    Cancelled,
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OutOfMemory => "the GPU ran out of memory",
            Self::Refused(why) | Self::Failed(why) => why,
            Self::Cancelled => "the job was cancelled",
        })
    }
}

/// An open device, with the pipelines and buffers that it keeps between calls.
pub struct Gpu {
    pub stats: Stats,
    context: Context,
    adapter: Adapter,
    kind: GpuKind,
    /// The bytes that jobs may take by default.
    memory: u64,
    /// Whether the host maps the stores themselves.
    shares_memory: bool,
    binding_bytes: u64,
    tiling: Tiling,
    max_groups: u64,
    /// The budget of the last call that gave one.
    budget: u64,
    pipelines: pipelines::Pipelines,
    needs_probes: bool,
    /// For each pipeline that has been probed, whether it gave the known answers.
    passed: HashMap<Variant, bool>,
    pool: Vec<pool::Pooled>,
    markers: markers::Markers,
    submission_buffers: Option<submit::SubmissionBuffers>,
    transfers: Option<transfer::Transfers>,
}

impl Gpu {
    /// Works on a caller's device, and leaves its error handlers alone.
    pub fn adopt(device: wgpu::Device, queue: wgpu::Queue, tuning: &Tuning) -> Result<Self, String> {
        drivers::note_start();
        Self::new(device, queue, None, tuning, Faults::new(tuning.fault))
    }

    /// Only a device of our own comes with its adapter.
    fn new(
        device: wgpu::Device,
        queue: wgpu::Queue,
        source: Option<&wgpu::Adapter>,
        tuning: &Tuning,
        faults: Faults,
    ) -> Result<Self, String> {
        let (info, limits, features) = (device.adapter_info(), device.limits(), device.features());
        let adapter = Adapter { preferred: true, ..adapter::describe(&info, &limits, features, tuning) };
        if !adapter::suffices(&limits) {
            return Err(format!(
                "{} has too low limits: the shaders need {THREADS} threads a workgroup, 3 storage buffers and \
                 12 KiB of workgroup memory, as wgpu's downlevel defaults give",
                adapter.name
            ));
        }
        let kind = adapter::hardware_kind(&info, tuning).unwrap_or(GpuKind::Other);
        let free = heap::free_memory(&device, source);
        // A caller's own buffers may not be mappable.
        let shares_memory = source.is_some()
            && features.contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS)
            && shared_memory::reads_are_fast(info.backend, tuning)
            && free.is_some_and(|free| free.mappable >= free.local / 2);
        let free =
            tuning.adapter_bytes.or(free.map(|free| if shares_memory { free.mappable } else { free.local }));
        let context = Context::new(device, queue, adapter.software, faults);
        if source.is_some() {
            context.listen();
        }
        let pipelines = context
            .guard(|| Ok(pipelines::Pipelines::new(&context.device, adapter.int64 && !tuning.no_int64)));
        let workgroup_words = adapter.workgroup_bytes.min(tuning.workgroup_bytes.unwrap_or(u64::MAX)) / 4;
        let tiling = Tiling {
            tile_bits: tuning.tile_bits.unwrap_or(12).clamp(8, workgroup_words.ilog2().min(12)),
            workgroup_words,
            storage_buffers: limits.max_storage_buffers_per_shader_stage,
            per_stage: false,
            submission_work: tuning.submission_work.unwrap_or(SUBMISSION_WORK),
        };
        let max_groups = limits.max_compute_workgroups_per_dimension;
        Ok(Self {
            stats: Stats::default(),
            binding_bytes: adapter.max_binding_bytes.min(tuning.binding_bytes.unwrap_or(u64::MAX)) & !15,
            tiling,
            max_groups: tuning.max_groups.unwrap_or(u32::MAX).min(max_groups).max(1).into(),
            budget: 0,
            kind,
            memory: default_budget(free, kind),
            shares_memory,
            pipelines: pipelines.map_err(|trouble| trouble.to_string())?,
            needs_probes: !adapter.software || tuning.strict_probes,
            passed: HashMap::new(),
            pool: Vec::new(),
            markers: markers::Markers::new(tuning.timestamps && trusts_timestamps(info.backend, &adapter)),
            submission_buffers: None,
            transfers: None,
            context,
            adapter,
        })
    }

    pub fn adapter(&self) -> Adapter {
        self.adapter.clone()
    }

    /// The largest buffer that a launch may use.
    pub fn binding_bytes(&self) -> u64 {
        self.binding_bytes
    }

    /// That of the fused schedule, with the largest tile that workgroup memory holds.
    pub fn tiling(&self) -> Tiling {
        self.tiling
    }

    pub fn kind(&self) -> GpuKind {
        self.kind
    }

    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// Until this is called again, any wait ends with [`Trouble::Cancelled`] once `stop` is set.
    pub fn stop_waiting_on(&mut self, stop: Option<Arc<AtomicBool>>) {
        self.context.stop = stop;
    }

    /// Waits for all the work that has been submitted, such as what a cancelled job left behind.
    pub async fn wait_until_idle(&self) -> Result<(), Trouble> {
        self.context.wait(Submitted::default()).await
    }

    pub fn fault_has_struck(&self) -> bool {
        self.context.faults.has_struck()
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        self.context.close();
    }
}

/// An eighth is left for the driver and for others. A GPU that works in RAM leaves half of that to the host.
fn default_budget(free: Option<u64>, kind: GpuKind) -> u64 {
    let budget = free.map_or(UNKNOWN_MEMORY, |bytes| bytes / 8 * 7);
    let in_ram = (kind == GpuKind::Integrated).then(memory::available).flatten();
    in_ram.map_or(budget, |ram| budget.min(ram / 2))
}

/// On Metal they read zero, or what an earlier pass left.
fn trusts_timestamps(backend: wgpu::Backend, adapter: &Adapter) -> bool {
    adapter.timestamps && backend != wgpu::Backend::Metal
}

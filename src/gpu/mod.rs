//! Runs launches with wgpu. No other module names it.
//!
//! The engine runs only what fits it. Tiles, budgets and recovery belong to the scheduler.

mod adapter;
mod context;
mod drivers;
mod faults;
mod markers;
mod pipelines;
mod pool;
mod quiet;
mod run;
mod source;
mod staging;
mod store;
mod submit;
#[cfg(test)]
mod tests;
mod transfer;

use std::fmt;

pub use adapter::adapters;
pub use drivers::INHERITED;
pub use pool::Need;
pub use store::{Ledger, Store};
pub use transfer::Ticket;
pub use wgpu;

use crate::plan::gpu::THREADS;
use crate::report::{Adapter, Stats};
use crate::tuning::Tuning;
use context::Context;

/// Why the GPU did not do what it was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// The same work may succeed in less memory, after [`Gpu::release`].
    OutOfMemory,
    Failed(String),
    Cancelled,
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OutOfMemory => "the GPU ran out of memory",
            Self::Failed(why) => why,
            Self::Cancelled => "the job was cancelled",
        })
    }
}

/// An open device, with the pipelines and buffers that it keeps between calls.
pub struct Gpu {
    pub stats: Stats,
    context: Context,
    adapter: Adapter,
    binding_bytes: u64,
    tile_bits: u32,
    max_groups: u64,
    /// The budget of the last call that gave one.
    budget: u64,
    faults: faults::Faults,
    pipelines: pipelines::Pipelines,
    pool: Vec<pool::Pooled>,
    markers: markers::Markers,
    rig: Option<submit::Rig>,
    transfers: Option<transfer::Transfers>,
}

impl Gpu {
    /// Opens the preferred adapter, or the one that `tuning` names. `quiet` keeps drivers off stderr meanwhile.
    pub fn open(tuning: &Tuning, allow_software: bool, quiet: bool) -> Result<Self, String> {
        let (device, queue) = adapter::open(tuning, allow_software, quiet)?;
        let gpu = Self::adopt(device, queue, tuning)?;
        gpu.context.listen();
        Ok(gpu)
    }

    /// Works on a caller's device, and leaves its error handlers alone.
    pub fn adopt(device: wgpu::Device, queue: wgpu::Queue, tuning: &Tuning) -> Result<Self, String> {
        drivers::note_start();
        let (limits, features) = (device.limits(), device.features());
        let adapter = adapter::describe(&device.adapter_info(), &limits, features, true);
        if !adapter::suffices(&limits) {
            return Err(format!(
                "{} has too low limits: the shaders need {THREADS} threads a workgroup, 3 storage buffers and \
                 12 KiB of workgroup memory, as wgpu's downlevel defaults give",
                adapter.name
            ));
        }
        let context = Context::new(device, queue, adapter.software);
        let pipelines = context
            .guard(|| Ok(pipelines::Pipelines::new(&context.device, adapter.int64 && !tuning.no_int64)));
        let largest_tile = (adapter.workgroup_bytes / 4).ilog2().min(12);
        let max_groups = limits.max_compute_workgroups_per_dimension;
        Ok(Self {
            stats: Stats::default(),
            binding_bytes: adapter.max_binding_bytes.min(tuning.binding_bytes.unwrap_or(u64::MAX)) & !15,
            tile_bits: tuning.tile_bits.unwrap_or(12).clamp(8, largest_tile),
            max_groups: tuning.max_groups.unwrap_or(u32::MAX).min(max_groups).max(1).into(),
            budget: 0,
            faults: faults::Faults::new(tuning.fault),
            pipelines: pipelines.map_err(|trouble| trouble.to_string())?,
            pool: Vec::new(),
            markers: markers::Markers::new(tuning.timestamps && adapter.timestamps),
            rig: None,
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

    /// The largest tile that workgroup memory holds.
    pub fn tile_bits(&self) -> u32 {
        self.tile_bits
    }
}

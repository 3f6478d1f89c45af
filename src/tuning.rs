//! Switches that let tests, `check` and `bench` reach every code path on one machine.

use crate::Device;
use crate::plan::cost::GpuKind;

/// Overrides of what an engine would detect. The default overrides nothing.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    /// One of `simd_levels()`.
    pub simd: Option<&'static str>,
    /// `"vulkan"`, `"gl"`, `"metal"` or `"dx12"`.
    pub backend: Option<&'static str>,
    /// Turns the backend's validation layers on.
    pub validation: bool,
    /// Multiplies by 16-bit limbs even where shaders have 64-bit integers.
    pub no_int64: bool,
    /// Behaves as on a processor that cannot read write-combined memory quickly, such as ARM's.
    pub no_streaming_loads: bool,
    /// Times kernels with timestamp queries.
    pub timestamps: bool,
    /// log2 of the entries in a workgroup's tile, from 8 to 12.
    pub tile_bits: Option<u32>,
    /// The workgroup memory, if less than the adapter's. At least 12 KiB.
    pub workgroup_bytes: Option<u64>,
    /// The largest binding, if less than the adapter's.
    pub binding_bytes: Option<u64>,
    /// The most workgroups along one dimension of a dispatch.
    pub max_groups: Option<u32>,
    /// The most work in one submission.
    pub submission_work: Option<u64>,
    /// Probes the pipelines of a software adapter too, and makes a fused kernel that fails an error like any other.
    /// So a job that succeeds has run on the schedule that was asked for.
    pub strict_probes: bool,
    /// Lets `auto` take any adapter for any job.
    pub auto_takes_software: bool,
    /// Makes every adapter pass for hardware of this kind.
    pub claimed_kind: Option<GpuKind>,
    /// The memory that the adapter has free.
    pub adapter_bytes: Option<u64>,
    /// The seconds that `auto` is told a job took on a device.
    pub clock: Option<fn(Device) -> f64>,
    /// A fault to inject, and how many chances it lets pass first.
    pub fault: Option<(Fault, u64)>,
}

/// A way in which a GPU fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// An adapter will not open.
    Refused,
    /// The device is lost during a wait.
    Lost,
    /// A wait runs out of time.
    Hung,
    /// At one reservation or allocation.
    OutOfMemory,
    /// At every one from then on.
    AlwaysOutOfMemory,
    /// One native command buffer is not run, and its submission reports success. This one copies a pass's parameters.
    DroppedParameters,
    /// This one is the compute pass.
    DroppedPass,
    /// This one is an upload, a download, a copy on the GPU or a reading of the log.
    DroppedCopies,
    /// Every pipeline from then on is compiled without its barriers. All work finishes, and some of it is wrong.
    NoBarriers,
}

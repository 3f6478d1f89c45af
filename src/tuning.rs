//! Switches that let tests, `check` and `bench` reach every code path on one machine.

/// Overrides of what an engine would detect. The default overrides nothing.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    /// One of `simd_levels()`.
    pub simd: Option<&'static str>,
    /// An index into `Engine::adapters`.
    pub adapter: Option<usize>,
    /// `"vulkan"`, `"gl"`, `"metal"` or `"dx12"`.
    pub backend: Option<&'static str>,
    /// Turns the backend's validation layers on.
    pub validation: bool,
    /// Multiplies by 16-bit limbs even where shaders have 64-bit integers.
    pub no_int64: bool,
    /// Times kernels with timestamp queries.
    pub timestamps: bool,
    /// log2 of the entries in a workgroup's tile, from 8 to 12.
    pub tile_bits: Option<u32>,
    /// The largest binding, if less than the adapter's.
    pub binding_bytes: Option<u64>,
    /// The most workgroups along one dimension of a dispatch.
    pub max_groups: Option<u32>,
    /// The most work in one submission.
    pub submission_work: Option<u64>,
    /// Lets `auto` take any adapter for any job.
    pub auto_takes_software: bool,
    /// A fault to inject, and the number of the GPU operation that it strikes, from 0.
    pub fault: Option<(Fault, u64)>,
}

/// A way in which a GPU fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The device is lost.
    Lost,
    /// Once.
    OutOfMemory,
    /// From that operation on.
    AlwaysOutOfMemory,
    /// A submission reports success without having run.
    Unfinished,
}

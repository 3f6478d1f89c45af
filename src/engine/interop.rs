//! For callers who bring their own wgpu device and buffers. Only this module exposes wgpu's types.
//!
//! ```
//! use kronvolve::interop::{self, wgpu};
//! use kronvolve::{Job, Modulus, Op, Options};
//!
//! let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
//! let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
//! let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
//! let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST;
//! let buffer = device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 16, usage, mapped_at_creation: false });
//! queue.write_buffer(&buffer, 0, &[1u32, 2, 3, 4].map(u32::to_le_bytes).concat());
//!
//! let engine = interop::engine(device, queue, Options::new())?;
//! let mut array = interop::wrap::<u32>(&engine, buffer.clone(), 4)?;
//! engine.run_resident_in_place(&Job::transform(Op::Or, Modulus::new(97)?), &mut array, None)?;
//! assert_eq!(interop::buffers(&array), [buffer]);
//! assert_eq!(array.download()?, [1, 3, 4, 10]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::{Engine, Options, Resident};
use crate::blocking::block_on;
use crate::error::refuse;
/// The version of wgpu that this crate is built with.
pub use crate::gpu::wgpu;
use crate::gpu::{Gpu, Store};
use crate::schedule::segments::Segments;
use crate::{Error, Number, Result};

/// An engine whose GPU is this device. It plans within the device's limits, which must be at least wgpu's
/// downlevel defaults, and leaves its error handlers alone.
pub fn engine(device: wgpu::Device, queue: wgpu::Queue, options: Options) -> Result<Engine> {
    let gpu = Gpu::adopt(device, queue, &options.tuning).map_err(Error::Gpu)?;
    let engine = Engine::with_options(options);
    engine.state().gpu.fill(gpu, &engine.shared.options);
    Ok(engine)
}

/// The first `len` entries of a buffer on the engine's device, as a resident array, without a copy.
/// The buffer needs the usages `STORAGE`, `COPY_SRC` and `COPY_DST`.
///
/// While a buffer is mapped, destroyed or on another device, this and any other call that is given it fail with
/// [`Error::Invalid`], and nothing else is harmed.
pub fn wrap<W: Number>(engine: &Engine, buffer: wgpu::Buffer, len: usize) -> Result<Resident<W>> {
    if len == 0 {
        refuse!("cannot wrap an empty array");
    }
    let size = (len as u64).saturating_mul(W::NUMBER_TYPE.width());
    let segments = Segments { stores: vec![Store::wrap(buffer, size).map_err(Error::Invalid)?], size };
    block_on(engine.on_gpu(async |call| call.check(&segments).await))?;
    Ok(Resident::new(engine, segments, len))
}

/// The buffers that hold an array, in order. There are several only if it is longer than a binding; then each but
/// the last is full. The child of a `fork` gets none.
pub fn buffers<W: Number>(array: &Resident<W>) -> Vec<wgpu::Buffer> {
    array.array.segments.get().into_iter().flat_map(|segments| &segments.stores).map(Store::expose).collect()
}

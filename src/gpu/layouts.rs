//! Bind groups. Each has only the bindings that its kernel uses.

use wgpu::{BindGroup, BindGroupLayout, BindingResource, BufferBindingType};

use crate::plan::gpu::{Bound, PARAMETER_BYTES};

/// A kernel's header and arguments come before its storage.
const TARGET_BINDING: u32 = 2;

#[derive(Clone)]
pub(super) struct Layouts {
    device: wgpu::Device,
    /// By the sources that a kernel has, a bit for each. `None` if the device cannot bind so many.
    kernels: [Option<BindGroupLayout>; 8],
    pub marker: BindGroupLayout,
}

fn entry(binding: u32, ty: BufferBindingType, has_dynamic_offset: bool) -> wgpu::BindGroupLayoutEntry {
    let ty = wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
    wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None }
}

fn storage(binding: u32, read_only: bool) -> wgpu::BindGroupLayoutEntry {
    entry(binding, BufferBindingType::Storage { read_only }, false)
}

/// Some bytes of a buffer.
pub(super) fn range(buffer: &wgpu::Buffer, offset: u64, bytes: u64) -> BindingResource<'_> {
    BindingResource::Buffer(wgpu::BufferBinding { buffer, offset, size: wgpu::BufferSize::new(bytes) })
}

impl Layouts {
    pub fn new(device: &wgpu::Device) -> Self {
        let create = |entries: &[_]| {
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
        };
        let of_kernel = |sources: usize| {
            let mut entries = [0, 1].map(|binding| entry(binding, BufferBindingType::Uniform, true)).to_vec();
            entries.push(storage(TARGET_BINDING, false));
            let used = (0..3).filter(|slot| sources >> slot & 1 == 1);
            entries.extend(used.map(|slot| storage(TARGET_BINDING + 1 + slot, true)));
            (sources.count_ones() < device.limits().max_storage_buffers_per_shader_stage)
                .then(|| create(&entries))
        };
        Self {
            device: device.clone(),
            kernels: std::array::from_fn(of_kernel),
            marker: create(&[
                entry(0, BufferBindingType::Uniform, false),
                storage(1, false),
                storage(2, true),
            ]),
        }
    }

    pub fn kernel(&self, buffers: Bound) -> &BindGroupLayout {
        let sources =
            buffers.sources.iter().rev().fold(0, |bits, source| 2 * bits + usize::from(source.is_some()));
        self.kernels[sources].as_ref().expect("a launch is made for its device's limits")
    }

    /// `store` gives the binding of each of the launch's buffers.
    pub fn bind_kernel<'a>(
        &self,
        uniforms: &'a wgpu::Buffer,
        buffers: Bound,
        store: impl Fn(usize) -> BindingResource<'a>,
    ) -> BindGroup {
        let [header, args] =
            [0, 1].map(|half| range(uniforms, half * PARAMETER_BYTES / 2, PARAMETER_BYTES / 2));
        let [first, second, third] = buffers.sources.map(|source| source.map(&store));
        self.bind(
            self.kernel(buffers),
            [Some(header), Some(args), Some(store(buffers.target)), first, second, third],
        )
    }

    pub fn bind_marker(
        &self,
        marker: BindingResource,
        log: BindingResource,
        result: BindingResource,
    ) -> BindGroup {
        self.bind(&self.marker, [Some(marker), Some(log), Some(result)])
    }

    fn bind<const N: usize>(
        &self,
        layout: &BindGroupLayout,
        resources: [Option<BindingResource>; N],
    ) -> BindGroup {
        let numbered = resources.into_iter().zip(0..);
        let entries: Vec<_> = numbered
            .filter_map(|(resource, binding)| Some(wgpu::BindGroupEntry { binding, resource: resource? }))
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }
}

//! Pipelines, compiled on first use. Sizes and moduli are in uniforms, so there are few.

use std::collections::HashMap;
use std::time::Instant;

use wgpu::{BindingResource, BufferBindingType};

use super::context::Context;
use super::{Trouble, source};
use crate::plan::gpu::{Dispatch, PARAMETER_BYTES, Shader};
use crate::report::Stats;

pub(super) struct Pipelines {
    binder: Binder,
    layout: wgpu::PipelineLayout,
    int64: bool,
    compiled: HashMap<(Shader, u64), wgpu::ComputePipeline>,
}

/// Makes the one bind group of any shader: the header, the arguments, and three storage buffers.
#[derive(Clone)]
pub(super) struct Binder {
    device: wgpu::Device,
    layout: wgpu::BindGroupLayout,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, int64: bool) -> Self {
        let entries = [0, 1, 2, 3, 4].map(|binding| {
            // All storage is writable, because one buffer may be both the target and a source.
            let ty = if binding < 2 {
                BufferBindingType::Uniform
            } else {
                BufferBindingType::Storage { read_only: false }
            };
            let ty =
                wgpu::BindingType::Buffer { ty, has_dynamic_offset: binding < 2, min_binding_size: None };
            wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None }
        });
        let group = device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&group)],
            immediate_size: 0,
        });
        Self {
            binder: Binder { device: device.clone(), layout: group },
            layout,
            int64,
            compiled: HashMap::new(),
        }
    }

    pub fn binder(&self) -> Binder {
        self.binder.clone()
    }

    pub fn prepare(
        &mut self,
        context: &Context,
        dispatch: &Dispatch,
        stats: &mut Stats,
    ) -> Result<(), Trouble> {
        let (shader, width) = (dispatch.shader, dispatch.ring.width);
        if !self.compiled.contains_key(&(shader, width)) {
            let start = Instant::now();
            self.compile(context, shader, width, source::join(shader, width, self.int64))?;
            stats.pipelines_created += 1;
            stats.setup_seconds += start.elapsed().as_secs_f64();
        }
        Ok(())
    }

    /// The pipeline of a dispatch that has been prepared.
    pub fn get(&self, dispatch: &Dispatch) -> wgpu::ComputePipeline {
        self.compiled[&(dispatch.shader, dispatch.ring.width)].clone()
    }

    pub fn compile(
        &mut self,
        context: &Context,
        shader: Shader,
        width: u64,
        text: String,
    ) -> Result<(), Trouble> {
        let pipeline = context.guard(|| {
            let label = Some(shader.name());
            let descriptor =
                wgpu::ShaderModuleDescriptor { label, source: wgpu::ShaderSource::Wgsl(text.into()) };
            // SAFETY: every loop is bounded by an argument, and nothing divides. A shader indexes only within
            // the views of its step, which lie in the launch's buffers, and `run` holds those against the stores.
            let module = unsafe {
                context
                    .device
                    .create_shader_module_trusted(descriptor, wgpu::ShaderRuntimeChecks::unchecked())
            };
            Ok(context.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&self.layout),
                module: &module,
                entry_point: Some("main"),
                // The shaders write workgroup memory before they read it. Zeroing it is slow, and hangs some drivers.
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &[],
                    zero_initialize_workgroup_memory: false,
                },
                cache: None,
            }))
        })?;
        self.compiled.insert((shader, width), pipeline);
        Ok(())
    }
}

impl Binder {
    pub fn bind(&self, uniforms: &wgpu::Buffer, storage: [BindingResource; 3]) -> wgpu::BindGroup {
        let size = wgpu::BufferSize::new(PARAMETER_BYTES / 2);
        let half = |offset| BindingResource::Buffer(wgpu::BufferBinding { buffer: uniforms, offset, size });
        let resources = [0, PARAMETER_BYTES / 2].map(half).into_iter().chain(storage);
        let entries: Vec<_> = resources
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        })
    }
}

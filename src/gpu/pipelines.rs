//! Pipelines, compiled on first use. Sizes and moduli are in uniforms, so there are few.

use std::collections::HashMap;

use web_time::Instant;
use wgpu::{ComputePipeline, ShaderModuleDescriptor, ShaderSource};

use super::context::Context;
use super::layouts::Layouts;
use super::{Trouble, source};
use crate::plan::gpu::{Dispatch, Variant};
use crate::report::Stats;

#[derive(Clone)]
pub(super) struct Pipelines {
    pub layouts: Layouts,
    int64: bool,
    compiled: HashMap<Variant, ComputePipeline>,
    marker: Option<ComputePipeline>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, int64: bool) -> Self {
        Self { layouts: Layouts::new(device), int64, compiled: HashMap::new(), marker: None }
    }

    pub fn get(
        &mut self,
        context: &Context,
        dispatch: &Dispatch,
        stats: &mut Stats,
    ) -> Result<ComputePipeline, Trouble> {
        let variant = dispatch.variant();
        match self.compiled.get(&variant) {
            Some(pipeline) => Ok(pipeline.clone()),
            None => {
                let text = context.faults.as_compiled(source::join(variant, self.int64));
                counted(stats, || self.compile(context, dispatch, text))
            }
        }
    }

    pub fn marker(&mut self, context: &Context, stats: &mut Stats) -> Result<ComputePipeline, Trouble> {
        if let Some(pipeline) = &self.marker {
            return Ok(pipeline.clone());
        }
        let compile = || {
            // It keeps its bounds checks, since it also runs when its parameters were lost.
            let descriptor = ShaderModuleDescriptor {
                label: Some("marker"),
                source: ShaderSource::Wgsl(source::MARKER.into()),
            };
            let module = context.device.create_shader_module(descriptor);
            Ok(link(&context.device, "marker", &module, &self.layouts.marker))
        };
        let pipeline = counted(stats, || context.guard(compile))?;
        Ok(self.marker.insert(pipeline).clone())
    }

    /// Makes this text the pipeline of a dispatch.
    pub fn compile(
        &mut self,
        context: &Context,
        dispatch: &Dispatch,
        text: String,
    ) -> Result<ComputePipeline, Trouble> {
        let pipeline = context.guard(|| {
            let name = dispatch.shader.name();
            let descriptor =
                ShaderModuleDescriptor { label: Some(name), source: ShaderSource::Wgsl(text.into()) };
            // SAFETY: every loop is bounded by an argument, and nothing divides. A shader indexes only within
            // the views of its step, which lie in the launch's buffers, and `run` holds those against the stores.
            let module = unsafe {
                context
                    .device
                    .create_shader_module_trusted(descriptor, wgpu::ShaderRuntimeChecks::unchecked())
            };
            Ok(link(&context.device, name, &module, self.layouts.kernel(dispatch.buffers)))
        })?;
        self.compiled.insert(dispatch.variant(), pipeline.clone());
        Ok(pipeline)
    }
}

fn counted(
    stats: &mut Stats,
    compile: impl FnOnce() -> Result<ComputePipeline, Trouble>,
) -> Result<ComputePipeline, Trouble> {
    let start = Instant::now();
    let pipeline = compile()?;
    stats.pipelines_created += 1;
    stats.setup_seconds += start.elapsed().as_secs_f64();
    Ok(pipeline)
}

fn link(
    device: &wgpu::Device,
    name: &str,
    module: &wgpu::ShaderModule,
    group: &wgpu::BindGroupLayout,
) -> ComputePipeline {
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &[Some(group)],
        immediate_size: 0,
    });
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some(name),
        layout: Some(&layout),
        module,
        entry_point: Some("main"),
        // The shaders write workgroup memory before they read it. Zeroing it is slow, and hangs some drivers.
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &[],
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    })
}

//! Finding adapters, choosing one and opening it.

use wgpu::{Backends, DeviceType, Features};

use super::drivers::{INSTALL, with_drivers};
use crate::plan::gpu::THREADS;
use crate::report::Adapter;
use crate::tuning::Tuning;

/// OpenGL is searched last, and only if it could matter, since it is slow to start.
const FAMILIES: [Backends; 2] = [Backends::PRIMARY, Backends::GL];

/// Every adapter that can run the shaders.
pub fn adapters(tuning: &Tuning, quiet: bool) -> Vec<Adapter> {
    let list = || {
        let found: Vec<_> = FAMILIES.iter().flat_map(|&family| search(tuning, family)).collect();
        let preferred = choose(&found, tuning);
        let described = |(index, it): (usize, &wgpu::Adapter)| {
            describe(&it.get_info(), &it.limits(), it.features(), preferred == Some(index))
        };
        found.iter().enumerate().map(described).collect()
    };
    with_drivers(quiet, list).unwrap_or_default()
}

pub(super) fn open(
    tuning: &Tuning,
    allow_software: bool,
    quiet: bool,
) -> Result<(wgpu::Device, wgpu::Queue), String> {
    let open = || {
        let mut found = search(tuning, FAMILIES[0]);
        let settled = |index: usize| tuning.adapter.is_some() || !is_software(&found[index].get_info());
        if !choose(&found, tuning).is_some_and(settled) {
            found.extend(search(tuning, FAMILIES[1]));
        }
        let adapter = match (choose(&found, tuning), tuning.adapter) {
            (Some(index), _) => &found[index],
            (None, Some(index)) if !found.is_empty() => {
                return Err(format!("there is no adapter {index}: they go from 0 to {}", found.len() - 1));
            }
            (None, _) => {
                let limited =
                    Backends::from_env().map_or("", |_| " among the backends that WGPU_BACKEND allows");
                return Err(format!("no usable GPU adapter was found{limited}: {INSTALL}"));
            }
        };
        let info = adapter.get_info();
        if is_software(&info) && !allow_software {
            return Err(format!("{} is a software adapter: install your GPU's Vulkan driver", info.name));
        }
        let timestamps = if tuning.timestamps { Features::TIMESTAMP_QUERY } else { Features::empty() };
        let request = adapter.request_device(&wgpu::DeviceDescriptor {
            label: Some("kronvolve"),
            required_features: adapter.features() & (Features::SHADER_INT64 | timestamps),
            required_limits: adapter.limits(),
            // The default takes memory from the driver in blocks far larger than a small budget.
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        });
        pollster::block_on(request).map_err(|error| format!("{} could not be opened: {error}", info.name))
    };
    with_drivers(quiet, open)?
}

fn search(tuning: &Tuning, family: Backends) -> Vec<wgpu::Adapter> {
    let allowed = tuning.backend.map(Backends::from_comma_list).or_else(Backends::from_env);
    let backends = family & allowed.unwrap_or(family) & wgpu::Instance::enabled_backend_features();
    if backends.is_empty() {
        return Vec::new();
    }
    let flags =
        if tuning.validation { wgpu::InstanceFlags::VALIDATION } else { wgpu::InstanceFlags::empty() };
    let defaults = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor { backends, flags: flags.with_env(), ..defaults });
    let mut found = pollster::block_on(instance.enumerate_adapters(backends));
    found.retain(|adapter| suffices(&adapter.limits()));
    found
}

/// Hardware before software, then OpenGL last, then discrete before integrated.
fn choose(found: &[wgpu::Adapter], tuning: &Tuning) -> Option<usize> {
    let demerits = |&index: &usize| {
        let info = found[index].get_info();
        (is_software(&info), info.backend == wgpu::Backend::Gl, info.device_type != DeviceType::DiscreteGpu)
    };
    (0..found.len()).filter(|&index| tuning.adapter.is_none_or(|it| it == index)).min_by_key(demerits)
}

/// OpenGL does not say what a device is, so the names of the known ones count too.
fn is_software(info: &wgpu::AdapterInfo) -> bool {
    let name = info.name.to_lowercase();
    let known = ["llvmpipe", "softpipe", "swiftshader", "microsoft basic render"];
    info.device_type == DeviceType::Cpu || known.iter().any(|it| name.contains(it))
}

pub(super) fn suffices(limits: &wgpu::Limits) -> bool {
    let threads = limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x);
    u64::from(threads) >= THREADS
        && limits.max_storage_buffers_per_shader_stage >= 3
        && limits.max_dynamic_uniform_buffers_per_pipeline_layout >= 2
        && limits.max_compute_workgroup_storage_size >= 12 << 10
}

pub(super) fn describe(
    info: &wgpu::AdapterInfo,
    limits: &wgpu::Limits,
    features: Features,
    preferred: bool,
) -> Adapter {
    let software = is_software(info);
    let kind = match info.device_type {
        _ if software => "software",
        DeviceType::DiscreteGpu => "discrete",
        DeviceType::IntegratedGpu => "integrated",
        DeviceType::VirtualGpu => "virtual",
        DeviceType::Cpu | DeviceType::Other => "other",
    };
    Adapter {
        name: info.name.clone(),
        backend: info.backend.to_string(),
        driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
        kind: kind.to_owned(),
        software,
        preferred,
        // Shaders count bytes in 32 bits.
        max_binding_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 32),
        max_buffer_bytes: limits.max_buffer_size,
        workgroup_bytes: limits.max_compute_workgroup_storage_size.into(),
        int64: features.contains(Features::SHADER_INT64),
        timestamps: features.contains(Features::TIMESTAMP_QUERY),
    }
}

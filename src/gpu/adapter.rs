//! Finding adapters, and the order in which they are tried.

use wgpu::{Backends, DeviceType, Features};

use super::drivers::with_drivers;
use crate::blocking::IN_BROWSER;
use crate::plan::cost::GpuKind;
use crate::plan::gpu::THREADS;
use crate::report::Adapter;
use crate::tuning::Tuning;

/// OpenGL is searched last, and only if it could matter, since it is slow to start.
pub(super) const FAMILIES: [Backends; 2] = [Backends::PRIMARY, Backends::GL];

/// wgpu refuses a buffer that would take a heap past this percentage of its budget. A driver would page instead.
const MOST_OF_A_HEAP: u8 = 95;

/// Which adapters an engine would have.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// As [`Options::adapter`](crate::Options::adapter) takes it.
    pub name: Option<&'a str>,
    /// Whether to keep drivers off stderr while they start.
    pub quiet: bool,
    pub tuning: &'a Tuning,
}

/// Every adapter that can run the shaders.
pub fn adapters(wanted: Wanted) -> Vec<Adapter> {
    let list = async {
        let mut found = Vec::new();
        for family in FAMILIES {
            found.extend(search(wanted.tuning, family).await);
        }
        let mut listed = describe_all(&found, wanted.tuning);
        if let Some(&first) = by_preference(&listed, wanted.name).first() {
            listed[first].preferred = true;
        }
        listed
    };
    with_drivers(wanted.quiet, list).unwrap_or_default()
}

pub(super) async fn search(tuning: &Tuning, family: Backends) -> Vec<wgpu::Adapter> {
    let allowed = tuning.backend.map(Backends::from_comma_list).or_else(Backends::from_env);
    let backends = family & allowed.unwrap_or(family) & wgpu::Instance::enabled_backend_features();
    if backends.is_empty() {
        return Vec::new();
    }
    // Outside a page and a worker, as in Node, wgpu would panic at an instance.
    #[cfg(target_family = "wasm")]
    if !wgpu::util::is_browser_webgpu_supported().await {
        return Vec::new();
    }
    let flags =
        if tuning.validation { wgpu::InstanceFlags::VALIDATION } else { wgpu::InstanceFlags::empty() };
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends,
        flags: flags.with_env(),
        memory_budget_thresholds: wgpu::MemoryBudgetThresholds {
            for_resource_creation: Some(MOST_OF_A_HEAP),
            for_device_loss: None,
        },
        ..wgpu::InstanceDescriptor::new_without_display_handle_from_env()
    });
    let mut found = if IN_BROWSER {
        // A browser gives one adapter, and on a laptop with two it would choose the slower.
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
        instance.request_adapter(&options).await.into_iter().collect()
    } else {
        instance.enumerate_adapters(backends).await
    };
    found.retain(|adapter| suffices(&adapter.limits()));
    found
}

/// The numbers of the adapters that answer to a name. Hardware comes before software, then OpenGL last, then
/// discrete before integrated.
pub(super) fn by_preference(listed: &[Adapter], name: Option<&str>) -> Vec<usize> {
    let mut numbers = Adapter::named(listed, name);
    numbers.sort_by_key(|&number| {
        let Adapter { software, backend, kind, .. } = &listed[number];
        (*software, backend == wgpu::Backend::Gl.to_str(), kind != "discrete")
    });
    numbers
}

/// `None` for software. OpenGL does not say what a device is, so the names of the known ones count too.
pub(super) fn hardware_kind(info: &wgpu::AdapterInfo, tuning: &Tuning) -> Option<GpuKind> {
    let name = info.name.to_lowercase();
    let known = ["llvmpipe", "softpipe", "swiftshader", "microsoft basic render"];
    tuning.claimed_kind.or(match info.device_type {
        _ if known.iter().any(|it| name.contains(it)) => None,
        DeviceType::Cpu => None,
        DeviceType::DiscreteGpu => Some(GpuKind::Discrete),
        DeviceType::IntegratedGpu => Some(GpuKind::Integrated),
        DeviceType::VirtualGpu | DeviceType::Other => Some(GpuKind::Other),
    })
}

pub(super) fn describe_all(found: &[wgpu::Adapter], tuning: &Tuning) -> Vec<Adapter> {
    found.iter().map(|it| describe(&it.get_info(), &it.limits(), it.features(), tuning)).collect()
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
    tuning: &Tuning,
) -> Adapter {
    let hardware = hardware_kind(info, tuning);
    let kind = match hardware {
        None => "software",
        Some(GpuKind::Discrete) => "discrete",
        Some(GpuKind::Integrated) => "integrated",
        Some(GpuKind::Other) if info.device_type == DeviceType::VirtualGpu => "virtual",
        Some(GpuKind::Other) => "other",
    };
    Adapter {
        // A browser may hide the name.
        name: if info.name.is_empty() { "an unnamed adapter".into() } else { info.name.clone() },
        backend: info.backend.to_string(),
        driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
        kind: kind.to_owned(),
        software: hardware.is_none(),
        preferred: false,
        // Shaders count bytes in 32 bits.
        max_binding_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 32),
        max_buffer_bytes: limits.max_buffer_size,
        workgroup_bytes: limits.max_compute_workgroup_storage_size.into(),
        int64: features.contains(Features::SHADER_INT64),
        // Words become an f64 by way of a 64-bit integer.
        float64: features.contains(Features::SHADER_F64 | Features::SHADER_INT64),
        timestamps: features.contains(Features::TIMESTAMP_QUERY),
    }
}

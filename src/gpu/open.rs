//! Opens the first adapter that will open, in order of preference.

use wgpu::{Backends, Features};

use super::Gpu;
use super::adapter::{FAMILIES, Wanted, by_preference, describe_all, hardware_kind, search};
use super::drivers::{INSTALL, with_drivers};
use super::faults::Faults;
use crate::plan::cost::GpuKind;
use crate::report::Adapter;
use crate::tuning::Fault;

/// The outcome of trying adapters.
pub struct Opening {
    pub gpu: Result<Gpu, String>,
    /// Why each adapter that was tried in vain could not be opened.
    pub failures: Vec<String>,
}

pub fn open(wanted: Wanted, allow_software: bool) -> Opening {
    let mut failures = Vec::new();
    let gpu = with_drivers(wanted.quiet, try_in_turn(wanted, allow_software, &mut failures)).flatten();
    Opening { gpu, failures }
}

/// As [`open`], where a driver needs no care as it starts, and nothing may block.
pub async fn open_in_browser(wanted: Wanted<'_>, allow_software: bool) -> Opening {
    let mut failures = Vec::new();
    let gpu = try_in_turn(wanted, allow_software, &mut failures).await;
    Opening { gpu, failures }
}

async fn try_in_turn(
    wanted: Wanted<'_>,
    allow_software: bool,
    failures: &mut Vec<String>,
) -> Result<Gpu, String> {
    let (mut found, mut tried, faults) = (Vec::new(), Vec::new(), Faults::new(wanted.tuning.fault));
    for family in FAMILIES {
        found.extend(search(wanted.tuning, family).await);
        let (listed, is_complete) = (describe_all(&found, wanted.tuning), family == FAMILIES[1]);
        for number in by_preference(&listed, wanted.name) {
            // Software comes after OpenGL's hardware, and a name is looked up in the whole list.
            let is_due = match listed[number].software {
                true => is_complete && allow_software,
                false => is_complete || wanted.name.is_none(),
            };
            if !is_due || tried.contains(&number) {
                continue;
            }
            tried.push(number);
            match request(&found[number], wanted, &faults).await {
                Ok(gpu) => return Ok(gpu),
                Err(why) => failures.push(format!("{} could not be opened: {why}", listed[number].name)),
            }
        }
    }
    Err(if failures.is_empty() {
        none_to_try(&describe_all(&found, wanted.tuning), wanted)
    } else {
        failures.join("; ")
    })
}

async fn request(adapter: &wgpu::Adapter, wanted: Wanted<'_>, faults: &Faults) -> Result<Gpu, String> {
    if faults.strikes(Fault::Refused) {
        return Err("its driver refused".into());
    }
    let mut features = Features::SHADER_INT64 | Features::SHADER_F64;
    features.set(Features::TIMESTAMP_QUERY, wanted.tuning.timestamps);
    let is_integrated = hardware_kind(&adapter.get_info(), wanted.tuning) == Some(GpuKind::Integrated);
    features.set(Features::MAPPABLE_PRIMARY_BUFFERS, is_integrated);
    let request = adapter.request_device(&wgpu::DeviceDescriptor {
        label: Some("kronvolve"),
        required_features: adapter.features() & features,
        required_limits: adapter.limits(),
        // The default takes memory from the driver in blocks far larger than a small budget.
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    });
    let (device, queue) = request.await.map_err(|error| error.to_string())?;
    Gpu::new(device, queue, Some(adapter), wanted.tuning, faults.clone())
}

fn none_to_try(listed: &[Adapter], wanted: Wanted) -> String {
    match (by_preference(listed, wanted.name).first(), wanted.name) {
        (Some(&first), _) => {
            format!("{} is a software adapter: install your GPU's Vulkan driver", listed[first].name)
        }
        (None, Some(name)) if !listed.is_empty() => {
            let line = |(number, it): (usize, &Adapter)| format!("{number} is {} ({})", it.name, it.backend);
            let lines: Vec<String> = listed.iter().enumerate().map(line).collect();
            format!("there is no adapter `{name}`; {}", lines.join(", "))
        }
        (None, _) => {
            let limited = Backends::from_env().map_or("", |_| " among the backends that WGPU_BACKEND allows");
            format!("no usable GPU adapter was found{limited}: {INSTALL}")
        }
    }
}

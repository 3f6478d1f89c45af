//! The report as JSON.

use serde_json::{Value, json};

use super::report::{DeviceReport, Report, Timing};

pub fn render(report: &Report) -> Value {
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "os": std::env::consts::OS,
        "debug_build": cfg!(debug_assertions),
        // A string, because 2^64 is no JSON reader's integer.
        "modulus": report.modulus.get().to_string(),
        "devices": report.devices.iter().map(|each| device(report, each)).collect::<Value>(),
    })
}

fn device(report: &Report, device: &DeviceReport) -> Value {
    let crossovers = report.workloads.iter().filter(|_| device.gpu).map(|&workload| {
        let entries = |seconds| report.crossover(device, workload, seconds).map(|bits| 1u64 << bits);
        json!({
            "job": workload.title(),
            "with_transfers": entries(|timing| timing.total),
            "resident": entries(|timing| timing.kernel),
        })
    });
    json!({
        "name": device.name,
        "device": if device.gpu { "gpu" } else { "cpu" },
        "backend": device.backend,
        "details": device.details,
        "software": device.software,
        "notes": device.notes(),
        "failures": device.failures,
        "crossovers": crossovers.collect::<Value>(),
        "results": device.timings.iter().map(result).collect::<Value>(),
    })
}

fn result(timing: &Timing) -> Value {
    let gpu = timing.gpu.as_ref();
    json!({
        "job": timing.workload.title(),
        "entries": 1u64 << timing.bits,
        "kernel_seconds": timing.kernel,
        "entries_per_second": timing.rate(timing.kernel),
        "total_seconds": timing.total,
        "copy_seconds": timing.copy,
        "copy_multiple": timing.copies,
        "clock": if gpu.is_some_and(|gpu| gpu.timestamps) { "timestamps" } else { "wall" },
        "per_stage_seconds": gpu.map(|gpu| gpu.per_stage),
        "upload_seconds": gpu.map(|gpu| gpu.upload),
        "download_seconds": gpu.map(|gpu| gpu.download),
        "dispatches": gpu.map(|gpu| gpu.dispatches),
        "per_stage_dispatches": gpu.map(|gpu| gpu.per_stage_dispatches),
        "gpu_traffic_bytes": gpu.map(|gpu| gpu.traffic),
        "per_stage_gpu_traffic_bytes": gpu.map(|gpu| gpu.per_stage_traffic),
        "bytes_per_second": timing.bandwidth(),
    })
}

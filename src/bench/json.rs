//! The report as JSON.

use serde_json::{Value, json};

use super::report::{DeviceReport, Report, ScoreTime, Timing};
use super::workload::SCORE_VERSION;

/// Fields may be added, but a released one keeps its meaning.
pub fn render(report: &Report) -> Value {
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "date": report.date,
        "score_version": SCORE_VERSION,
        "os": report.platform,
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
    let tiles = device.tiles.iter().flat_map(|job| {
        job.medians.iter().map(|&(tile_bits, median)| {
            json!({
                "job": job.workload.title(),
                "entries": 1u64 << job.bits,
                "tile_entries": 1u64 << tile_bits,
                "median_seconds": median,
            })
        })
    });
    let constants = device
        .constants
        .iter()
        .map(|it| (it.name, json!({ "measured_seconds": it.measured, "guessed_seconds": it.guessed })));
    json!({
        "name": device.name,
        "device": if device.gpu { "gpu" } else { "cpu" },
        "backend": device.backend,
        "details": device.details,
        "software": device.software,
        "score": device.score().ok(),
        "why_no_score": device.score().err(),
        "notes": device.notes(),
        "failures": device.failures,
        "score_results": device.score_times.iter().map(|time| score_result(device, time)).collect::<Value>(),
        "copy_bytes_per_second": device.copy_bandwidth,
        "tiles": tiles.collect::<Value>(),
        "constants": constants.collect::<Value>(),
        "crossovers": crossovers.collect::<Value>(),
        "results": device.timings.iter().map(result).collect::<Value>(),
    })
}

fn score_result(device: &DeviceReport, time: &ScoreTime) -> Value {
    let times = time.runs.times();
    json!({
        "job": time.workload.title(),
        "entries": 1u64 << time.bits,
        "is_full_size": time.counts,
        "median_seconds": times.median(),
        "spread": times.spread(),
        "samples": times.count(),
        "clock": if time.runs.timestamps.is_some() { "timestamps" } else { "wall" },
        "entries_per_second": time.rate(),
        "bytes_per_second": time.bandwidth(),
        "bandwidth_over_copy": device.over_copy(time),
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

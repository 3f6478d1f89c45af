//! The report as rows of cells, which the terminal, the Markdown and the page share.

use super::digest::{DeviceDigest, Digest};
use super::report::{DeviceReport, Report, Timing};
use super::units::{bandwidth, count, duration, figure, times_as_fast};
use super::workload::Workload;

/// A header, then the rows.
pub type Cells = Vec<Vec<String>>;

pub fn header(names: &[&str]) -> Cells {
    vec![names.iter().map(|&name| name.to_owned()).collect()]
}

/// A device's main jobs. On a GPU, each stands beside the CPU's time at the same size.
pub fn main_jobs(digest: &Digest, device: &DeviceDigest) -> Cells {
    let mut rows = header(&["job", "size", "time", "spread", "entries/s"]);
    if device.is_gpu {
        rows[0].extend(["CPU", "vs CPU"].map(String::from));
    }
    for time in device.main_times() {
        let mut row = vec![
            time.workload.title().to_owned(),
            format!("2^{}", time.bits),
            duration(time.seconds),
            or_dash(time.spread, |spread| format!("{:.1}%", 100.0 * spread)),
            count(time.rate()),
        ];
        if device.is_gpu {
            let on_cpu = digest.on_cpu(&time).map(|cpu| cpu.seconds);
            row.extend([
                or_dash(on_cpu, duration),
                or_dash(on_cpu.map(|cpu| cpu / time.seconds), times_as_fast),
            ]);
        }
        rows.push(row);
    }
    rows
}

/// All of a device's other tables that have any rows.
pub fn details(report: &Report, device: &DeviceReport) -> Vec<Cells> {
    let mut tables = vec![constants(device), timings(report, device)];
    if device.gpu {
        tables.splice(0..0, [bandwidths(device), tiles(device)]);
        tables.extend((!device.timings.is_empty()).then(|| crossovers(report, device)));
    }
    tables.retain(|rows| rows.len() > 1);
    tables
}

fn or_dash(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or("-".into(), show)
}

fn bandwidths(device: &DeviceReport) -> Cells {
    let mut rows = header(&["job", "size", "bandwidth", "over a copy's"]);
    for time in Workload::SCORED.iter().filter_map(|&(workload, _)| device.largest_score_time(workload)) {
        let (own, over_copy) =
            (or_dash(time.bandwidth(), bandwidth), or_dash(device.over_copy(time), figure));
        rows.push(vec![time.workload.title().into(), format!("2^{}", time.bits), own, over_copy]);
    }
    rows
}

fn tiles(device: &DeviceReport) -> Cells {
    let mut rows = header(&["time by size of tile", "size"]);
    let sizes = device.tiles.first().into_iter().flat_map(|job| &job.medians);
    rows[0].extend(sizes.map(|(tile_bits, _)| (1u32 << tile_bits).to_string()));
    for job in &device.tiles {
        let medians = job.medians.iter().map(|&(_, median)| duration(median));
        rows.push(
            [job.workload.title().into(), format!("2^{}", job.bits)].into_iter().chain(medians).collect(),
        );
    }
    rows
}

fn constants(device: &DeviceReport) -> Cells {
    let mut rows = header(&["the time of", "measured", "auto's guess"]);
    rows.extend(
        device
            .constants
            .iter()
            .map(|it| vec![it.meaning.into(), duration(it.measured), duration(it.guessed)]),
    );
    rows
}

fn timings(report: &Report, device: &DeviceReport) -> Cells {
    let mut rows = header(&["job", "size", "kernel", "entries/s", "x copy"]);
    if device.gpu {
        rows[0].extend(["bandwidth", "per-stage", "upload", "download", "total", "vs CPU"].map(String::from));
    } else {
        rows[0].push("total".into());
    }
    for timing in &device.timings {
        let mut row = vec![
            timing.workload.title().to_owned(),
            format!("2^{}", timing.bits),
            duration(timing.kernel),
            count(timing.rate(timing.kernel)),
            figure(timing.copies),
        ];
        if let Some(gpu) = &timing.gpu {
            row.extend(timing.bandwidth().map(bandwidth));
            row.extend([gpu.per_stage, gpu.upload, gpu.download, timing.total].map(duration));
            let speedup = report.on_cpu(timing).map(|cpu| cpu.total / timing.total);
            row.push(or_dash(speedup, times_as_fast));
        } else {
            row.push(duration(timing.total));
        }
        rows.push(row);
    }
    rows
}

fn crossovers(report: &Report, device: &DeviceReport) -> Cells {
    let mut rows = header(&["faster than the CPU", "with transfers", "on resident arrays"]);
    for &workload in &report.workloads {
        let last = device.series(workload).rfind(|timing| report.on_cpu(timing).is_some());
        let cell = |seconds: fn(&Timing) -> f64| match (report.crossover(device, workload, seconds), last) {
            (Some(bits), _) => format!("from 2^{bits}"),
            (None, Some(last)) => format!("not by 2^{}", last.bits),
            (None, None) => "not measured".into(),
        };
        rows.push(vec![workload.title().into(), cell(|t| t.total), cell(|t| t.kernel)]);
    }
    rows
}

//! The report as rows of cells, which the page shares, and as text for a terminal.

use super::report::{DeviceReport, Report, Timing};

/// A header, then the rows.
pub type Cells = Vec<Vec<String>>;

fn header(names: &[&str]) -> Cells {
    vec![names.iter().map(|&name| name.to_owned()).collect()]
}

pub fn timings(report: &Report, device: &DeviceReport) -> Cells {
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
            row.extend(timing.bandwidth().map(|rate| scaled(rate / 1e3, ["kB/s", "MB/s", "GB/s", "TB/s"])));
            row.extend([gpu.per_stage, gpu.upload, gpu.download, timing.total].map(duration));
            let speedup = report.on_cpu(timing).map(|cpu| cpu.total / timing.total);
            row.push(speedup.map_or("-".into(), |ratio| format!("{}x", figure(ratio))));
        } else {
            row.push(duration(timing.total));
        }
        rows.push(row);
    }
    rows
}

pub fn crossovers(report: &Report, device: &DeviceReport) -> Cells {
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

pub fn render(report: &Report) -> String {
    let mut text = report.title() + "\n";
    for device in &report.devices {
        text += &format!("\n{}\n{}\n", device.label(), device.details);
        text.extend(device.notes().into_iter().map(|note| note + "\n"));
        text += &aligned(&timings(report, device));
        if device.gpu {
            text += &aligned(&crossovers(report, device));
        }
    }
    text
}

fn aligned(rows: &Cells) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let mut text = String::from("\n");
    for row in rows {
        text += &format!("{:1$}", row[0], width(0));
        text.extend((1..row.len()).map(|column| format!("  {:>1$}", row[column], width(column))));
        text.push('\n');
    }
    text
}

/// About three significant digits.
fn figure(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.decimals$}")
}

fn scaled(value: f64, units: [&str; 4]) -> String {
    let step = (value.log10() / 3.0).floor().clamp(0.0, 3.0);
    format!("{} {}", figure(value / 1000f64.powf(step)), units[step as usize])
}

fn duration(seconds: f64) -> String {
    scaled(seconds * 1e9, ["ns", "us", "ms", "s"])
}

pub fn count(value: f64) -> String {
    scaled(value, ["", "k", "M", "G"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_have_three_digits_and_a_unit() {
        assert_eq!([4.2e-8, 0.012_34, 1500.0].map(duration), ["42.0 ns", "12.3 ms", "1500 s"]);
        assert_eq!([1e3, 2.5e8].map(count), ["1.00 k", "250 M"]);
    }
}

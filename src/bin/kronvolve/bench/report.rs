//! What a run measured, and what follows from it. All times are in seconds.

use kronvolve::Modulus;

use super::workload::Workload;

pub struct Report {
    pub modulus: Modulus,
    pub workloads: Vec<Workload>,
    /// The CPU comes first.
    pub devices: Vec<DeviceReport>,
}

#[derive(Default)]
pub struct DeviceReport {
    pub name: String,
    pub backend: String,
    pub details: String,
    pub gpu: bool,
    pub software: bool,
    /// By workload, then by size.
    pub timings: Vec<Timing>,
    /// Whether some size was left out for want of time.
    pub cut_short: bool,
    /// Cases that did not fit in memory.
    pub skipped: Vec<String>,
    pub failures: Vec<String>,
}

pub struct Timing {
    pub workload: Workload,
    /// Each input has 2^bits entries.
    pub bits: u32,
    /// On arrays in the device's own memory, in place where the answer fits; fused, on a GPU.
    pub kernel: f64,
    /// From inputs in RAM to the answer in RAM.
    pub total: f64,
    /// One copy of one input within the device's memory.
    pub copy: f64,
    /// The job's time as a multiple of `copy`, on the same clock.
    pub copies: f64,
    pub gpu: Option<GpuTiming>,
}

pub struct GpuTiming {
    pub per_stage: f64,
    pub upload: f64,
    pub download: f64,
    pub dispatches: u64,
    pub per_stage_dispatches: u64,
    /// The bytes that the kernels load and store.
    pub traffic: u64,
    pub per_stage_traffic: u64,
    /// Whether kernel times come from timestamp queries, and not from the wall clock.
    pub timestamps: bool,
}

impl Timing {
    /// Entries a second, had the job taken `seconds`.
    pub fn rate(&self, seconds: f64) -> f64 {
        f64::from(self.bits).exp2() / seconds
    }

    /// The bytes that a GPU's fused kernels move in a second.
    pub fn bandwidth(&self) -> Option<f64> {
        self.gpu.as_ref().map(|gpu| gpu.traffic as f64 / self.kernel)
    }
}

impl DeviceReport {
    /// The name under which the device's figures appear, everywhere.
    pub fn label(&self) -> String {
        let software = if self.software { ", software adapter" } else { "" };
        format!("{} [{}{software}]", self.name.replace(char::is_control, " "), self.backend)
    }

    pub fn series(&self, workload: Workload) -> impl DoubleEndedIterator<Item = &Timing> {
        self.timings.iter().filter(move |timing| timing.workload == workload)
    }

    /// What a reader must know before trusting the figures.
    pub fn notes(&self) -> Vec<String> {
        let wall_clock = self.timings.iter().flat_map(|t| &t.gpu).any(|gpu| !gpu.timestamps);
        let general = [
            (self.software, "This adapter runs on the CPU: its times are not those of any GPU."),
            (
                wall_clock,
                "Timestamp queries are missing or unreliable here, so kernel times are by the wall clock.",
            ),
            (self.cut_short, "Larger sizes were left out for time; raise --seconds to get them."),
        ];
        let general = general.into_iter().filter(|note| note.0).map(|note| note.1.to_owned());
        general
            .chain(self.skipped.iter().map(|why| format!("Skipped {why}")))
            .chain(self.failures.iter().map(|why| format!("FAILED {why}")))
            .collect()
    }
}

impl Report {
    pub fn title(&self) -> String {
        let (version, os) = (env!("CARGO_PKG_VERSION"), std::env::consts::OS);
        let build = if cfg!(debug_assertions) { ", DEBUG BUILD" } else { "" };
        format!("kronvolve {version} on {os}, modulus {}{build}", self.modulus)
    }

    /// The bits of the largest size that every device ran, of those that ran this job at all.
    pub fn common_size(&self, workload: Workload) -> Option<u32> {
        let ran = || self.devices.iter().filter(|device| device.series(workload).next().is_some());
        let sizes = ran().next()?.series(workload).map(|timing| timing.bits);
        sizes
            .rev()
            .find(|&bits| ran().all(|device| device.series(workload).any(|timing| timing.bits == bits)))
    }

    /// The same case on the CPU.
    pub fn on_cpu(&self, timing: &Timing) -> Option<&Timing> {
        let mut series = self.devices[0].series(timing.workload);
        series.find(|cpu| cpu.bits == timing.bits)
    }

    /// The bits of the least size from which `device` beats the CPU at every size that both ran.
    pub fn crossover(
        &self,
        device: &DeviceReport,
        workload: Workload,
        seconds: fn(&Timing) -> f64,
    ) -> Option<u32> {
        let shared = device.series(workload).filter_map(|t| Some((t, self.on_cpu(t)?)));
        shared.rev().take_while(|&(t, cpu)| seconds(t) < seconds(cpu)).last().map(|(t, _)| t.bits)
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// A CPU that always takes a second, beside a software adapter with these times from 2^10 up.
    pub fn sample(name: &str, seconds: &[f64]) -> Report {
        let timing = |bits, total: f64| {
            let (workload, kernel) = (Workload::Xor, total / 10.0);
            Timing { workload, bits, kernel, total, copy: 0.1, copies: total, gpu: None }
        };
        let cpu = DeviceReport {
            timings: (10..14).map(|bits| timing(bits, 1.0)).collect(),
            ..DeviceReport::default()
        };
        let gpu = DeviceReport {
            name: name.into(),
            details: name.into(),
            gpu: true,
            software: true,
            timings: (10..).zip(seconds).map(|(bits, &total)| timing(bits, total)).collect(),
            failures: vec![name.into()],
            ..DeviceReport::default()
        };
        let modulus = Modulus::new(7).unwrap();
        Report { modulus, workloads: vec![Workload::Xor], devices: vec![cpu, gpu] }
    }

    #[test]
    fn the_crossover_is_where_the_gpu_stays_ahead() {
        let crossover = |seconds: &[f64]| {
            let report = sample("", seconds);
            report.crossover(&report.devices[1], Workload::Xor, |timing| timing.total)
        };
        assert_eq!(crossover(&[0.5, 2.0, 0.9, 0.5]), Some(12));
        assert_eq!(crossover(&[0.5, 0.5, 0.5, 2.0]), None);
        assert_eq!(crossover(&[2.0, 2.0, 2.0, 0.5, 9.0]), Some(13));
        assert_eq!(crossover(&[]), None);
    }
}

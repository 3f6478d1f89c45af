//! What a run measured, and what follows from it. All times are in seconds.

use kronvolve::Modulus;
use kronvolve::internals::IN_BROWSER;

use super::timing::Repeated;
use super::workload::Workload;

/// How to give a run more time.
pub const MORE_TIME: &str =
    if IN_BROWSER { "add ?seconds=200 to the page's address" } else { "raise --seconds" };

/// The figures of one run.
pub struct Report {
    pub platform: String,
    pub date: String,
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
    /// The score's jobs at each size that they reached, from the smallest up.
    pub score_times: Vec<ScoreTime>,
    /// Why some of them did not reach their full size.
    pub why_unscored: Option<String>,
    /// The bytes that a copy within the device's memory reads and writes in a second, at the largest of those sizes.
    pub copy_bandwidth: Option<f64>,
    pub tiles: Vec<TileTime>,
    pub measured: Overheads,
    pub constants: Vec<Constant>,
    /// By workload, then by size.
    pub timings: Vec<Timing>,
    /// Whether some size was left out for want of time.
    pub cut_short: bool,
    /// Cases that did not fit in memory.
    pub skipped: Vec<String>,
    pub failures: Vec<String>,
}

/// One job of the score, on arrays in the device's own memory.
pub struct ScoreTime {
    pub workload: Workload,
    /// Each input has 2^bits entries.
    pub bits: u32,
    /// Whether this is its full size.
    pub counts: bool,
    /// The planner's count of its work.
    pub work: f64,
    pub runs: Repeated,
}

/// One job on a GPU, with each size of tile.
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub struct TileTime {
    pub workload: Workload,
    pub bits: u32,
    /// The bits of each tile, with the job's time.
    pub medians: Vec<(u32, f64)>,
}

/// What a GPU takes for things other than its kernels.
#[derive(Default)]
pub struct Overheads {
    pub byte: Option<f64>,
    pub dispatch: Option<f64>,
    pub job: Option<f64>,
    pub setup: Option<f64>,
}

/// One of the times from which `auto` makes its first estimates.
pub struct Constant {
    pub name: &'static str,
    pub meaning: &'static str,
    pub measured: f64,
    pub guessed: f64,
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

impl ScoreTime {
    /// Entries of one input a second.
    pub fn rate(&self) -> f64 {
        f64::from(self.bits).exp2() / self.runs.times().median()
    }

    /// The bytes that a GPU's kernels move in a second.
    pub fn bandwidth(&self) -> Option<f64> {
        (self.runs.traffic > 0).then(|| self.runs.traffic as f64 / self.runs.times().median())
    }
}

/// The name under which a device's figures appear, everywhere.
pub fn label(name: &str, backend: &str, is_software: bool) -> String {
    let software = if is_software { ", software adapter" } else { "" };
    format!("{name} [{backend}{software}]").replace(char::is_control, " ")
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
    pub fn label(&self) -> String {
        label(&self.name, &self.backend, self.software)
    }

    /// The geometric mean of its jobs' rates, in millions of entries a second. Otherwise, why it has none.
    pub fn score(&self) -> Result<f64, String> {
        if let Some(failure) = self.failures.first() {
            return Err(format!("it failed at {failure}"));
        }
        if self.software {
            return Err("it is a software adapter, which runs on the CPU".into());
        }
        if let Some(why) = &self.why_unscored {
            return Err(why.clone());
        }
        let logarithms = self.score_times.iter().filter(|time| time.counts).map(|time| time.rate().ln());
        Ok((logarithms.sum::<f64>() / Workload::SCORED.len() as f64).exp() / 1e6)
    }

    pub fn largest_score_time(&self, workload: Workload) -> Option<&ScoreTime> {
        self.score_times.iter().rfind(|time| time.workload == workload)
    }

    /// A job's bandwidth over that of a copy.
    pub fn over_copy(&self, time: &ScoreTime) -> Option<f64> {
        Some(time.bandwidth()? / self.copy_bandwidth?)
    }

    pub fn series(&self, workload: Workload) -> impl DoubleEndedIterator<Item = &Timing> {
        self.timings.iter().filter(move |timing| timing.workload == workload)
    }

    /// What a reader must know before trusting the figures.
    pub fn notes(&self) -> Vec<String> {
        let wall_clock = self.timings.iter().flat_map(|t| &t.gpu).any(|gpu| !gpu.timestamps);
        let more_time = format!("Larger sizes were left out for time; {MORE_TIME} to get them.");
        let general = [
            (self.software, "This adapter runs on the CPU: its times are not those of any GPU."),
            (
                wall_clock,
                "Timestamp queries are missing or unreliable here, so kernel times are by the wall clock.",
            ),
            (self.cut_short, &more_time),
        ];
        let general = general.into_iter().filter(|note| note.0).map(|note| note.1.to_owned());
        general
            .chain(self.skipped.iter().map(|why| format!("Skipped {why}")))
            .chain(self.failures.iter().map(|why| format!("FAILED {why}")))
            .collect()
    }
}

impl Report {
    /// The first failure of any device, with that device's label.
    pub fn first_failure(&self) -> Option<String> {
        self.devices
            .iter()
            .find_map(|device| Some(format!("{}: {}", device.label(), device.failures.first()?)))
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
            why_unscored: Some("it is a sample".into()),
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
        let (platform, date) = ("linux".into(), "2027-01-02".into());
        Report { platform, date, modulus, workloads: vec![Workload::Xor], devices: vec![cpu, gpu] }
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

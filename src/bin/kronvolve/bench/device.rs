//! The devices of a run, and the timing of one case on one of them.

use std::hint::black_box;
use std::time::{Duration, Instant};

use kronvolve::{Device, Engine, Error, Options, Result, Word};

use super::report::{DeviceReport, Timing};
use super::workload::Case;

/// A short step is repeated for this long, since one run of it is mostly noise.
const REPEAT_FOR: Duration = Duration::from_millis(25);

pub trait Timed<W> {
    /// Checks the answer, then times the case.
    fn time(&self, case: &Case<W>) -> Result<Timing>;
}

pub struct Devices {
    pub cpu: Cpu,
    #[cfg(feature = "gpu")]
    gpus: Vec<super::gpu::Gpu>,
}

impl Devices {
    /// Each device with its empty report, the CPU first.
    pub fn list<W: Word>(&self) -> Vec<(&dyn Timed<W>, DeviceReport)> {
        let all = [(&self.cpu as &dyn Timed<W>, self.cpu.describe())].into_iter();
        #[cfg(feature = "gpu")]
        let all = all.chain(self.gpus.iter().map(|gpu| (gpu as &dyn Timed<W>, gpu.describe())));
        all.collect()
    }
}

/// The CPU, which every crossover needs, and the adapters that the options allow.
pub fn open_all(options: &Options, filter: Option<&str>) -> Result<Devices> {
    let engine = Engine::with_options(options.clone());
    let mut adapters = match options.get_device() {
        Device::Cpu => Vec::new(),
        _ => engine.adapters().into_iter().enumerate().collect(),
    };
    if adapters.is_empty() && options.get_device() == Device::Gpu {
        // The library's own error says what to install.
        engine.adapter()?;
    }
    if let Some(text) = filter {
        adapters.retain(|(_, adapter)| {
            let known_as = format!("{} {}", adapter.name, adapter.backend);
            known_as.to_lowercase().contains(&text.to_lowercase())
        });
        if adapters.is_empty() {
            return Err(Error::Invalid(format!(
                "no adapter in this run has {text:?} in its name or backend; \
                 `kronvolve devices` lists them"
            )));
        }
    }
    Ok(Devices {
        cpu: Cpu {
            engine: Engine::with_options(options.clone().device(Device::Cpu)),
            threads: options.get_threads(),
        },
        #[cfg(feature = "gpu")]
        gpus: adapters
            .into_iter()
            .map(|(index, adapter)| super::gpu::Gpu::new(options, index, adapter))
            .collect(),
    })
}

/// The least wall time of `step`, in seconds. What it returns is dropped off the clock.
pub fn best_of<T>(mut step: impl FnMut() -> Result<T>) -> Result<f64> {
    let first = Instant::now();
    let mut best = Duration::MAX;
    while best == Duration::MAX || first.elapsed() < REPEAT_FOR {
        let start = Instant::now();
        let result = black_box(step()?);
        best = best.min(start.elapsed());
        drop(result);
    }
    // A coarse clock can read zero, and times become divisors.
    Ok(best.as_secs_f64().max(1e-9))
}

/// The time from inputs in RAM to a checked answer in RAM.
pub fn end_to_end<W: Word>(engine: &Engine, case: &Case<W>) -> Result<f64> {
    let inputs = case.inputs();
    case.check(&engine.run(&case.job, &inputs)?)?;
    best_of(|| engine.run(&case.job, &inputs))
}

pub struct Cpu {
    pub engine: Engine,
    threads: usize,
}

impl Cpu {
    fn describe(&self) -> DeviceReport {
        let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        DeviceReport {
            name: model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).into(),
            backend: "CPU".into(),
            details: format!(
                "threads: {}; SIMD levels: {}",
                self.threads,
                kronvolve::internals::simd_levels().join(", ")
            ),
            ..DeviceReport::default()
        }
    }
}

impl<W: Word> Timed<W> for Cpu {
    fn time(&self, case: &Case<W>) -> Result<Timing> {
        let total = end_to_end(&self.engine, case)?;
        let source = case.inputs()[0];
        let (mut target, mut b) = (source.to_vec(), case.inputs().get(1).map(|b| b.to_vec()));
        let mut kernel = total;
        if case.fits_in_place() {
            self.engine.run_in_place(&case.job, &mut target, b.as_deref_mut())?;
            case.check(&target)?;
            kernel = best_of(|| self.engine.run_in_place(&case.job, &mut target, b.as_deref_mut()))?;
        }
        let copy = best_of(|| {
            black_box(&mut target).copy_from_slice(source);
            Ok(())
        })?;
        Ok(Timing {
            workload: case.workload,
            bits: case.bits,
            kernel,
            total,
            copy,
            copies: kernel / copy,
            gpu: None,
        })
    }
}

//! One device in a run: its engine, its time, and what has been measured on it.

use std::collections::HashMap;

use kronvolve::internals::Tuning;
use kronvolve::{Adapter, Device, Engine, Error, Options, Result};

use super::case::{Case, WholeNumber};
use super::cpu;
#[cfg(feature = "gpu")]
use super::gpu;
use super::report::{DeviceReport, ScoreTime};
use super::timing::{Repeated, Repeats};
use super::workload::Workload;

/// What to measure on a case.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Trial {
    /// A job of the score, before it has reached its full size.
    Pilot,
    Score,
    /// One row of the table by size.
    Size,
    /// A GPU's time with each size of tile.
    Tiles,
    /// The cost of a byte's way to a GPU and back.
    Transfer,
    /// The fixed costs of a dispatch and of a job.
    Overheads,
}

/// A device to time.
pub struct Contender {
    pub engine: Engine,
    pub threads: usize,
    pub report: DeviceReport,
    pub seconds_left: f64,
    /// What each finished trial took, without compiling shaders.
    pub costs: HashMap<(Trial, Workload, u32), f64>,
}

impl Contender {
    /// The CPU, under this name.
    pub fn cpu(options: &Options, name: &str) -> Self {
        let (threads, levels) = (options.get_threads(), kronvolve::internals::simd_levels().join(", "));
        let report = DeviceReport {
            name: name.into(),
            backend: "CPU".into(),
            details: format!("threads: {threads}; SIMD levels: {levels}"),
            ..DeviceReport::default()
        };
        Self::new(options.clone().device(Device::Cpu), report)
    }

    /// The adapter that these options choose.
    pub fn gpu(options: &Options, adapter: &Adapter) -> Self {
        let driver = if adapter.driver.is_empty() { "not told" } else { &adapter.driver };
        let report = DeviceReport {
            name: adapter.name.clone(),
            backend: adapter.backend.clone(),
            details: format!("kind: {}; driver: {driver}", adapter.kind),
            gpu: true,
            software: adapter.software,
            ..DeviceReport::default()
        };
        // Without strict probes, the time of a per-stage stand-in could pass for that of a fused kernel.
        let tuning = Tuning { timestamps: true, strict_probes: true, ..options.get_tuning() };
        Self::new(options.clone().device(Device::Gpu).tuning(tuning), report)
    }

    /// A browser's adapter that would not open, and so has only its failure to report.
    #[cfg(target_family = "wasm")]
    pub fn unopened(name: String, error: &Error) -> Self {
        let (backend, failures) = ("webgpu".into(), vec![format!("the start: {error}")]);
        Self::new(
            Options::new(),
            DeviceReport { name, backend, gpu: true, failures, ..DeviceReport::default() },
        )
    }

    fn new(options: Options, report: DeviceReport) -> Self {
        let (threads, costs) = (options.get_threads(), HashMap::new());
        Self { engine: Engine::with_options(options), threads, report, seconds_left: 0.0, costs }
    }

    /// Checks the device's answer, and adds the trial's figures to the report.
    pub async fn take<W: WholeNumber>(&mut self, trial: Trial, case: &Case<W>) -> Result<()> {
        match trial {
            Trial::Pilot | Trial::Score => self.time_for_score(trial == Trial::Score, case).await,
            #[cfg(feature = "gpu")]
            _ if self.report.gpu => self.take_on_gpu(trial, case).await,
            _ => cpu::timing(&self.engine, case).await.map(|timing| self.report.timings.push(timing)),
        }
    }

    async fn time_for_score<W: WholeNumber>(&mut self, counts: bool, case: &Case<W>) -> Result<()> {
        let repeats = if counts { Repeats::MANY } else { Repeats::SEVERAL };
        let Case { workload, bits, work, .. } = *case;
        let runs = self.kernels(case, repeats).await?;
        self.report.score_times.push(ScoreTime { workload, bits, counts, work, runs });
        self.report.measured.setup.get_or_insert(self.engine.stats().setup_seconds);
        if workload == Workload::Transform {
            let (bytes, copy) = (2 * size_of_val(case.inputs()[0]), self.copy(case).await?);
            self.report.copy_bandwidth = Some(bytes as f64 / copy.times().median());
        }
        Ok(())
    }

    async fn kernels<W: WholeNumber>(&self, case: &Case<W>, repeats: Repeats) -> Result<Repeated> {
        #[cfg(feature = "gpu")]
        if self.report.gpu {
            return gpu::kernels(&self.engine, case, repeats).await;
        }
        cpu::kernels(&self.engine, case, repeats).await
    }

    async fn copy<W: WholeNumber>(&self, case: &Case<W>) -> Result<Repeated> {
        #[cfg(feature = "gpu")]
        if self.report.gpu {
            return gpu::copy(&self.engine, case, Repeats::SEVERAL).await;
        }
        cpu::copy(&self.engine, case, Repeats::SEVERAL).await
    }

    #[cfg(feature = "gpu")]
    async fn take_on_gpu<W: WholeNumber>(&mut self, trial: Trial, case: &Case<W>) -> Result<()> {
        let (engine, report, repeats) = (&self.engine, &mut self.report, Repeats::SEVERAL);
        match trial {
            Trial::Tiles => report.tiles.push(gpu::tiles(engine, case).await?),
            Trial::Transfer => report.measured.byte = Some(gpu::transfer(engine, case).await?),
            Trial::Overheads => {
                let few = gpu::kernels(engine, case, repeats).await?;
                let many = gpu::per_stage(engine, case, repeats).await?;
                let more_seconds = (many.wall.median() - few.wall.median()).max(0.0);
                report.measured.dispatch = Some(more_seconds / (many.dispatches - few.dispatches) as f64);
                report.measured.job =
                    Some(super::timing::end_to_end(engine, case, repeats).await?.wall.median());
            }
            _ => report.timings.push(gpu::timing(engine, case).await?),
        }
        Ok(())
    }

    /// Notes why the case of this name gave no figures. Only a cancellation ends the whole run.
    pub fn note_error(&mut self, name: &str, error: Error) -> Result<()> {
        let report = &mut self.report;
        match error {
            Error::Cancelled => return Err(error),
            Error::TooLarge(why) => report.skipped.push(format!("{name}: {why}")),
            Error::Gpu(why) if why.contains("out of memory") => {
                report.skipped.push(format!("{name}: it does not fit in the GPU's memory"));
            }
            // A device that is lost gives the same error for every case.
            Error::Gpu(why) if report.failures.iter().any(|it| it.ends_with(&why)) => self.seconds_left = 0.0,
            _ => report.failures.push(format!("{name}: {error}")),
        }
        Ok(())
    }
}

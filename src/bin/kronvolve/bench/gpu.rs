//! Times a case on one adapter, with the kernels apart from the transfers.

use kronvolve::internals::Tuning;
use kronvolve::{Adapter, Device, Engine, Options, Resident, Result, Schedule, Word};

use super::report::{DeviceReport, GpuTiming, Timing};
use super::timing::{Timed, best_of, end_to_end};
use super::workload::Case;

pub struct GpuTimer {
    adapter: Adapter,
    fused: Engine,
    per_stage: Engine,
}

impl GpuTimer {
    pub fn new(options: &Options, number: usize, adapter: Adapter) -> Self {
        // Without strict probes, the time of a per-stage stand-in could pass for that of a fused kernel.
        let tuning = Tuning { timestamps: true, strict_probes: true, ..Tuning::default() };
        let options = options.clone().device(Device::Gpu).adapter(number).tuning(tuning);
        let engine = |schedule| Engine::with_options(options.clone().schedule(schedule));
        Self { adapter, fused: engine(Schedule::Fused), per_stage: engine(Schedule::PerStage) }
    }

    pub fn describe(&self) -> DeviceReport {
        DeviceReport {
            name: self.adapter.name.clone(),
            backend: self.adapter.backend.clone(),
            details: format!("kind: {}; driver: {}", self.adapter.kind, self.adapter.driver),
            gpu: true,
            software: self.adapter.software,
            ..DeviceReport::default()
        }
    }
}

impl<W: Word> Timed<W> for GpuTimer {
    fn time(&self, case: &Case<W>) -> Result<Timing> {
        let per_stage = kernels(&self.per_stage, case)?.0;
        let (fused, answer) = kernels(&self.fused, case)?;
        let download = best_of(|| answer.download())?;
        drop(answer);
        let input = self.fused.upload(case.inputs()[0])?;
        let copy = on_device(&self.fused, || input.try_clone())?;
        drop(input);

        // A ratio needs both of its times from one clock.
        let (work, copy) = match (fused.timestamps, copy.timestamps) {
            (Some(work), Some(copy)) => (work, copy),
            _ => (fused.wall, copy.wall),
        };
        Ok(Timing {
            workload: case.workload,
            bits: case.bits,
            kernel: fused.seconds(),
            total: end_to_end(&self.fused, case)?,
            copy,
            copies: work / copy,
            gpu: Some(GpuTiming {
                per_stage: per_stage.seconds(),
                upload: best_of(|| upload(&self.fused, case))?,
                download,
                dispatches: fused.dispatches,
                per_stage_dispatches: per_stage.dispatches,
                traffic: fused.traffic,
                per_stage_traffic: per_stage.traffic,
                timestamps: fused.timestamps.is_some() && per_stage.timestamps.is_some(),
            }),
        })
    }
}

struct DeviceTime {
    wall: f64,
    timestamps: Option<f64>,
    dispatches: u64,
    traffic: u64,
}

impl DeviceTime {
    fn seconds(&self) -> f64 {
        self.timestamps.unwrap_or(self.wall)
    }
}

fn upload<W: Word>(engine: &Engine, case: &Case<W>) -> Result<Vec<Resident<W>>> {
    case.inputs().into_iter().map(|input| engine.upload(input)).collect()
}

/// The time of the job on resident arrays, and an array of the answer's size.
fn kernels<W: Word>(engine: &Engine, case: &Case<W>) -> Result<(DeviceTime, Resident<W>)> {
    let mut inputs = upload(engine, case)?;
    if !case.fits_in_place() {
        let inputs: Vec<_> = inputs.iter().collect();
        let answer = engine.run_resident(&case.job, &inputs)?;
        case.check(&answer.download()?)?;
        return Ok((on_device(engine, || engine.run_resident(&case.job, &inputs))?, answer));
    }
    let mut a = inputs.remove(0);
    engine.run_resident_in_place(&case.job, &mut a, inputs.first_mut())?;
    case.check(&a.download()?)?;
    // Each run takes what the last one left; no time depends on the values.
    Ok((on_device(engine, || engine.run_resident_in_place(&case.job, &mut a, inputs.first_mut()))?, a))
}

fn on_device<T>(engine: &Engine, mut step: impl FnMut() -> Result<T>) -> Result<DeviceTime> {
    let (mut timestamps, mut dispatches, mut traffic) = (None::<f64>, 0, 0);
    engine.take_stats();
    let wall = best_of(|| {
        let result = step()?;
        let stats = engine.take_stats();
        (dispatches, traffic) = (stats.dispatches, stats.gpu_traffic_bytes);
        // Some drivers offer timestamps that always read zero.
        if let Some(seconds) = stats.kernel_seconds.filter(|&seconds| seconds > 0.0) {
            timestamps = Some(timestamps.map_or(seconds, |best| best.min(seconds)));
        }
        Ok(result)
    })?;
    Ok(DeviceTime { wall, timestamps, dispatches, traffic })
}

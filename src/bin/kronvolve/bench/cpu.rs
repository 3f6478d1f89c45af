//! Times a case on the CPU.

use std::hint::black_box;

use kronvolve::{Device, Engine, Options, Result, Word};

use super::report::{DeviceReport, Timing};
use super::timing::{Timed, best_of, end_to_end};
use super::workload::Case;

pub struct CpuTimer {
    pub engine: Engine,
    threads: usize,
}

impl CpuTimer {
    pub fn new(options: &Options) -> Self {
        Self {
            engine: Engine::with_options(options.clone().device(Device::Cpu)),
            threads: options.get_threads(),
        }
    }

    pub fn describe(&self) -> DeviceReport {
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

impl<W: Word> Timed<W> for CpuTimer {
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

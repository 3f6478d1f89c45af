//! The devices of a run.

use kronvolve::{Adapter, Device, Engine, Error, Options, Result, Word};

use super::cpu::CpuTimer;
use super::report::DeviceReport;
use super::timing::Timed;

pub struct Devices {
    pub cpu: CpuTimer,
    #[cfg(feature = "gpu")]
    gpus: Vec<super::gpu::GpuTimer>,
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
    let listed = if options.get_device() == Device::Cpu { Vec::new() } else { engine.adapters() };
    let numbers = Adapter::named(&listed, filter);
    if numbers.is_empty() && options.get_device() == Device::Gpu {
        // The library's own error says what to install, or what there is.
        engine.adapter()?;
    }
    if let Some(text) = filter.filter(|_| numbers.is_empty()) {
        return Err(Error::Invalid(format!(
            "no adapter in this run has {text:?} as its number, or in its name or backend; \
             `kronvolve devices` lists them"
        )));
    }
    Ok(Devices {
        cpu: CpuTimer::new(options),
        #[cfg(feature = "gpu")]
        gpus: numbers
            .into_iter()
            .map(|number| super::gpu::GpuTimer::new(options, number, listed[number].clone()))
            .collect(),
    })
}

//! Shares out the time, and runs each case on the devices that want it.

use kronvolve::{Error, Modulus, Result};
use web_time::Instant;

use super::case::{Case, WholeNumber};
use super::contender::{Contender, Trial};
use super::settings::Settings;
use super::workload::{Workload, score_modulus};

/// The usual seconds for each device. A software adapter is the slowest and the least telling, so it gets few.
const HARDWARE_SECONDS: f64 = 90.0;
const SOFTWARE_SECONDS: f64 = 15.0;

/// `HARDWARE_SECONDS` lets a slow device finish its score. By default, the later phases then take at most this long.
const SECONDS_AFTER_SCORE: f64 = 20.0;

pub type Listener<'a> = &'a dyn Fn(f64, &str);

pub struct Session<'a> {
    pub settings: &'a Settings,
    /// The CPU comes first.
    pub devices: Vec<Contender>,
    listener: Listener<'a>,
    all_seconds: f64,
}

/// One trial of one job at one size.
#[derive(Clone, Copy)]
pub struct Measurement {
    pub trial: Trial,
    pub workload: Workload,
    pub bits: u32,
}

impl<'a> Session<'a> {
    pub fn new(settings: &'a Settings, mut devices: Vec<Contender>, listener: Listener<'a>) -> Self {
        let usual =
            |device: &Contender| if device.report.software { SOFTWARE_SECONDS } else { HARDWARE_SECONDS };
        let usual_total: f64 = devices.iter().map(usual).sum();
        let all_seconds = settings.seconds.unwrap_or(usual_total);
        for device in devices.iter_mut().filter(|device| device.report.failures.is_empty()) {
            device.seconds_left = usual(device) * all_seconds / usual_total;
        }
        Self { settings, devices, listener, all_seconds }
    }

    /// Takes back the time that was set aside for the score, unless the caller chose the time.
    pub fn end_score(&mut self) {
        for device in self.devices.iter_mut().filter(|_| self.settings.seconds.is_none()) {
            device.seconds_left = device.seconds_left.min(SECONDS_AFTER_SCORE);
        }
    }

    /// Takes a measurement on those of the numbered devices that have time left.
    pub async fn run(&mut self, wanted: Measurement, mut chosen: Vec<usize>) -> Result<()> {
        let modulus = if wanted.trial == Trial::Size { self.settings.modulus } else { score_modulus() };
        chosen.retain(|&number| self.devices[number].seconds_left > 0.0);
        if chosen.is_empty() {
            Ok(())
        } else if wanted.workload.is_on_floats() {
            Box::pin(self.run_on::<f32>(wanted, modulus, &chosen)).await
        } else if modulus.get() <= 1 << 32 {
            Box::pin(self.run_on::<u32>(wanted, modulus, &chosen)).await
        } else {
            Box::pin(self.run_on::<u64>(wanted, modulus, &chosen)).await
        }
    }

    async fn run_on<W: WholeNumber>(
        &mut self,
        wanted: Measurement,
        modulus: Modulus,
        chosen: &[usize],
    ) -> Result<()> {
        let Measurement { trial, workload, bits } = wanted;
        let (name, start) = (format!("{} of 2^{bits}", workload.title()), Instant::now());
        let case = match Case::<W>::new(workload, bits, modulus, &self.devices[0].engine) {
            Err(Error::TooLarge(why)) => {
                let skip =
                    |&number: &usize| self.devices[number].note_error(&name, Error::TooLarge(why.clone()));
                return chosen.iter().try_for_each(skip);
            }
            made => made?,
        };
        // The CPU makes each case's answer. It alone pays for those of the score, even past its own time, so that a slow
        // CPU costs no GPU its score.
        let payers = if matches!(trial, Trial::Pilot | Trial::Score) { &[0] } else { chosen };
        let share = start.elapsed().as_secs_f64() / payers.len() as f64;
        payers.iter().for_each(|&number| self.devices[number].seconds_left -= share);
        for &number in chosen {
            let left: f64 = self.devices.iter().map(|device| device.seconds_left.max(0.0)).sum();
            let device = &mut self.devices[number];
            let doing = format!("{} of 2^{bits} on {}", workload.description(), device.report.label());
            (self.listener)(1.0 - left / self.all_seconds, &doing);

            let (start, setup_before) = (Instant::now(), device.engine.stats().setup_seconds);
            let outcome = device.take(trial, &case).await;
            let (seconds, setup) =
                (start.elapsed().as_secs_f64(), device.engine.stats().setup_seconds - setup_before);
            device.seconds_left -= seconds;
            let making = if payers.contains(&number) { share } else { 0.0 };
            match outcome {
                Ok(()) => drop(device.costs.insert((trial, workload, bits), making + seconds - setup)),
                Err(error) => device.note_error(&name, error)?,
            }
        }
        Ok(())
    }
}

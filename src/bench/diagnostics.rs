//! The second phase of a run: what a maintainer needs in order to tune a GPU from afar.

use kronvolve::Result;
use kronvolve::internals::{GpuKind, Rates, SETUP_SECONDS, cpu_seconds};

use super::contender::{Contender, Trial};
use super::report::Constant;
use super::score::round_cost;
use super::session::{Measurement, Session};
use super::workload::{ROW_BITS, Workload};

/// Transfers are timed on an input of up to 16 MiB.
const TRANSFER_BITS: u32 = 22;

/// The most sizes of tile that a device has.
const TILE_SIZES: f64 = 5.0;

pub async fn run(session: &mut Session<'_>) -> Result<()> {
    for number in 0..session.devices.len() {
        let report = &session.devices[number].report;
        if let Some(largest) = report.largest_score_time(Workload::Transform).filter(|_| report.gpu) {
            let (trial, workload, bits) =
                (Trial::Transfer, Workload::Transform, largest.bits.min(TRANSFER_BITS));
            session.run(Measurement { trial, workload, bits }, vec![number]).await?;
            let tiny = Measurement { trial: Trial::Overheads, workload: Workload::Xor, bits: ROW_BITS };
            session.run(tiny, vec![number]).await?;
            time_tiles(session, number).await?;
        }
        let device = &mut session.devices[number];
        device.report.constants = constants(device);
    }
    Ok(())
}

/// Takes up to half of the time that is left, at the sizes of the score's largest round that fits in it.
async fn time_tiles(session: &mut Session<'_>, number: usize) -> Result<()> {
    let device = &session.devices[number];
    let half = device.seconds_left / 2.0;
    let fits =
        |&&short_by: &&u32| round_cost(device, short_by, 0).is_some_and(|cost| TILE_SIZES * cost < half);
    let Some(short_by) = session.settings.rounds.iter().rfind(fits) else { return Ok(()) };
    for (workload, bits) in Workload::SCORED {
        if session.devices[number].seconds_left > half {
            session
                .run(Measurement { trial: Trial::Tiles, workload, bits: bits - short_by }, vec![number])
                .await?;
        }
    }
    Ok(())
}

/// The constants of `auto`'s first estimates that were measured, each beside its guess.
fn constants(device: &Contender) -> Vec<Constant> {
    let (report, measured) = (&device.report, &device.report.measured);
    let largest = Workload::SCORED.iter().map(|&(workload, _)| report.largest_score_time(workload));
    let logarithms = largest.map(|time| time.map(|it| (it.runs.wall.median() / it.work).ln()));
    let unit = logarithms.sum::<Option<f64>>().map(|sum| (sum / Workload::SCORED.len() as f64).exp());
    let guesses = Rates::guessed(device.engine.gpu_kind().unwrap_or(GpuKind::Other));
    let unit_guess = if report.gpu { guesses.unit } else { cpu_seconds(1.0, device.threads) };
    let all = [
        ("unit", "a unit of work", unit, unit_guess),
        ("byte", "a byte to or from the GPU", measured.byte, guesses.byte),
        ("dispatch", "a dispatch", measured.dispatch, guesses.dispatch),
        ("job", "the smallest job", measured.job, guesses.job),
        ("setup", "opening it, and the first shaders", measured.setup.filter(|_| report.gpu), SETUP_SECONDS),
    ];
    all.into_iter()
        .filter_map(|(name, meaning, measured, guessed)| {
            Some(Constant { name, meaning, measured: measured?, guessed })
        })
        .collect()
}

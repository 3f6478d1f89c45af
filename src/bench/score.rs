//! The first phase of a run: the jobs of the score.
//!
//! They grow to their full sizes in rounds. Each round predicts the next, so a device that is too slow stops in time, and
//! still has figures to show.

use kronvolve::Result;

use super::contender::{Contender, Trial};
use super::report::MORE_TIME;
use super::session::{Measurement, Session};
use super::workload::Workload;

pub async fn run(session: &mut Session<'_>) -> Result<()> {
    let rounds = session.settings.rounds;
    if !session.settings.allows_score() {
        for device in &mut session.devices {
            device.report.why_unscored = Some("the run was limited to fewer jobs or smaller sizes".into());
        }
        return Ok(());
    }
    let mut running: Vec<usize> = (0..session.devices.len()).collect();
    for (round, &short_by) in rounds.iter().enumerate() {
        let trial = if round + 1 == rounds.len() { Trial::Score } else { Trial::Pilot };
        if round > 0 {
            running.retain(|&number| goes_on(&session.devices[number], trial, rounds[round - 1], short_by));
        }
        for (workload, bits) in Workload::SCORED {
            session.run(Measurement { trial, workload, bits: bits - short_by }, running.clone()).await?;
        }
    }
    for report in session.devices.iter_mut().map(|device| &mut device.report) {
        if report.score_times.iter().filter(|time| time.counts).count() < Workload::SCORED.len() {
            report.why_unscored = Some(match report.skipped.is_empty() {
                true => format!("its jobs would not have finished in time; {MORE_TIME}"),
                false => "one of its jobs does not fit in memory".into(),
            });
        }
    }
    Ok(())
}

/// The seconds that a round took on a device, if every job of it finished, scaled to inputs that are longer by some bits.
pub fn round_cost(device: &Contender, short_by: u32, growing_by: u32) -> Option<f64> {
    let cost = |&(workload, bits): &(Workload, u32)| {
        let of = |trial| device.costs.get(&(trial, workload, bits - short_by));
        Some(of(Trial::Pilot).or(of(Trial::Score))? * workload.growth(growing_by))
    };
    Workload::SCORED.iter().map(cost).sum()
}

/// A software adapter gets no score, so it keeps most of its time for the other phases.
fn goes_on(device: &Contender, trial: Trial, last_short_by: u32, short_by: u32) -> bool {
    let allowed = match (device.report.software, trial) {
        (false, _) => device.seconds_left,
        (true, Trial::Pilot) => device.seconds_left / 3.0,
        (true, _) => 0.0,
    };
    round_cost(device, last_short_by, last_short_by - short_by).is_some_and(|expected| expected < allowed)
}

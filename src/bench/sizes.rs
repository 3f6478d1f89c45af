//! The last phase of a run: every job from the smallest size up, for as long as each device's time lasts.

use kronvolve::Result;

use super::contender::{Contender, Trial};
use super::session::{Measurement, Session};
use super::workload::{ROW_BITS, Workload};

pub async fn run(session: &mut Session<'_>) -> Result<()> {
    let (workloads, max_bits) = (session.settings.workloads(), session.settings.max_bits);
    let mut last_bits = None;
    for bits in (ROW_BITS..max_bits).step_by(2).chain([max_bits]) {
        for (place, &workload) in workloads.iter().enumerate() {
            let mut chosen = Vec::new();
            for (number, device) in session.devices.iter_mut().enumerate() {
                let expected = |workload| expected_cost(device, workload, last_bits, bits);
                let Some(seconds) = expected(workload) else { continue };
                // No job may take much more than its share of the time that is left.
                let waiting = workloads[place..].iter().filter_map(|&it| expected(it)).count();
                if seconds < device.seconds_left / (waiting as f64 / 2.0).max(1.0) {
                    chosen.push(number);
                } else {
                    device.report.cut_short |= device.report.failures.is_empty();
                }
            }
            session.run(Measurement { trial: Trial::Size, workload, bits }, chosen).await?;
        }
        last_bits = Some(bits);
    }
    for device in &mut session.devices {
        device.report.timings.sort_by_key(|timing| (timing.workload as u8, timing.bits));
    }
    Ok(())
}

/// `None` if the job has stopped growing on this device.
fn expected_cost(device: &Contender, workload: Workload, last_bits: Option<u32>, bits: u32) -> Option<f64> {
    let Some(last_bits) = last_bits else { return Some(0.0) };
    Some(device.costs.get(&(Trial::Size, workload, last_bits))? * workload.growth(bits - last_bits))
}

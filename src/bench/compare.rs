//! Each job's ratio to another report.

use super::digest::{DeviceDigest, Digest, JobTime};
use super::table::{Cells, header};
use super::units::{duration, figure, times_as_fast};
use super::workload::Workload;

/// One device beside its counterpart in the other report.
pub struct Comparison {
    pub heading: String,
    pub rows: Cells,
}

/// There is one for each device that has a counterpart.
pub fn comparisons(ours: &Digest, theirs: &Digest) -> Vec<Comparison> {
    let compare = |device: &DeviceDigest| {
        let other = counterpart(device, theirs)?;
        let mut rows = header(&["job", "size", "this", "other", "as fast"]);
        if let (Ok(own), Ok(their), true) =
            (&device.score, &other.score, ours.score_version == theirs.score_version)
        {
            rows.push(vec![
                "score".into(),
                "-".into(),
                figure(*own),
                figure(*their),
                times_as_fast(own / their),
            ]);
        }
        // The score has a modulus of its own, and floats have none.
        let is_same_job = |time: &&JobTime| {
            time.spread.is_some() || time.workload.is_on_floats() || ours.modulus == theirs.modulus
        };
        for workload in Workload::ALL {
            let times = device.times.iter().filter(|time| time.workload == workload).filter(is_same_job);
            let shared = times.filter_map(|time| Some((time, other.like(time)?)));
            if let Some((own, their)) = shared.max_by_key(|(time, _)| time.bits) {
                let (size, ratio) = (format!("2^{}", own.bits), times_as_fast(their.seconds / own.seconds));
                rows.push(vec![
                    workload.title().into(),
                    size,
                    duration(own.seconds),
                    duration(their.seconds),
                    ratio,
                ]);
            }
        }
        let caveat =
            if rows.len() == 1 { ": they have timed no job at the same size and modulus" } else { "" };
        Some(Comparison {
            heading: format!("{} against {} ({}){caveat}", device.label, other.label, theirs.title),
            rows,
        })
    };
    ours.devices.iter().filter_map(compare).collect()
}

/// The same device if the other report has it. Otherwise it is that report's CPU for a CPU, and its best GPU for a GPU.
fn counterpart<'a>(device: &DeviceDigest, theirs: &'a Digest) -> Option<&'a DeviceDigest> {
    let merit = |other: &DeviceDigest| (other.label == device.label, *other.score.as_ref().unwrap_or(&0.0));
    let candidates = theirs.devices.iter().filter(|other| other.is_gpu == device.is_gpu);
    candidates.reduce(|best, other| if merit(other) > merit(best) { other } else { best })
}

//! What a run is asked to time.

use kronvolve::Modulus;

use super::workload::{Workload, score_modulus};

/// The choices of one run.
pub struct Settings {
    /// The time for all devices together. Without it, each has the usual time for its kind.
    pub seconds: Option<f64>,
    /// The largest input has 2^max_bits entries.
    pub max_bits: u32,
    /// The only jobs to time, unless it is empty.
    pub only: Vec<Workload>,
    /// The modulus of the jobs that are timed by size. The score has its own.
    pub modulus: Modulus,
    /// The operating system or the browser.
    pub platform: String,
    /// The rounds in which the score's jobs grow: how many bits each is short of their full sizes. The last one counts.
    pub rounds: &'static [u32],
}

impl Settings {
    /// The size of the score's largest input.
    pub const USUAL_MAX_BITS: u32 = 26;

    /// A whole run.
    pub fn new(platform: &str) -> Self {
        Self {
            seconds: None,
            max_bits: Self::USUAL_MAX_BITS,
            only: Vec::new(),
            modulus: score_modulus(),
            platform: platform.into(),
            rounds: &[8, 6, 4, 2, 0],
        }
    }

    pub fn workloads(&self) -> Vec<Workload> {
        Workload::ALL.into_iter().filter(|it| self.only.is_empty() || self.only.contains(it)).collect()
    }

    /// Whether the jobs and sizes that were asked for include all of the score's.
    pub fn allows_score(&self) -> bool {
        let (workloads, last) = (self.workloads(), self.rounds[self.rounds.len() - 1]);
        Workload::SCORED.iter().all(|(it, bits)| workloads.contains(it) && bits - last <= self.max_bits)
    }
}

//! Proof that submissions ran. A driver can kill work and still report success.
//!
//! Each submission enters its marker in a log on the GPU, from the same native command buffer as its work. Every
//! result is read together with the log, and is believed only if no marker up to it is missing.

use std::hash::{BuildHasher, RandomState};

use super::Trouble;
use crate::plan::gpu::LOG_ENTRIES;

pub(super) struct Markers {
    pub timestamps: bool,
    /// Submissions count from a random number, so that no log left in memory by another device passes for this one.
    last: u64,
    /// Every submission up to this one has been seen in the log, or written off.
    settled: u64,
    /// Results from submissions up to this one are worthless.
    written_off: u64,
    /// The entries that hold timestamps.
    timed: [bool; LOG_ENTRIES as usize],
}

/// What a submission enters in the log. It is never 0.
pub(super) fn marker(serial: u64) -> u32 {
    serial as u32 | 1 << 31
}

/// The log is the markers, then a pair of timestamps for each.
pub(super) fn marker_offset(serial: u64) -> u64 {
    4 * (serial % LOG_ENTRIES)
}

pub(super) fn timestamps_offset(serial: u64) -> u64 {
    4 * LOG_ENTRIES + 16 * (serial % LOG_ENTRIES)
}

impl Markers {
    pub fn new(timestamps: bool) -> Self {
        let last = RandomState::new().hash_one(()) >> 32;
        Self { timestamps, last, settled: last, written_off: last, timed: [false; LOG_ENTRIES as usize] }
    }

    pub fn last(&self) -> u64 {
        self.last
    }

    pub fn unsettled(&self) -> u64 {
        self.last - self.settled
    }

    pub fn issue(&mut self, timed: bool) -> u64 {
        self.last += 1;
        self.timed[(self.last % LOG_ENTRIES) as usize] = timed;
        self.last
    }

    /// Starts afresh once a failure has been reported, so that it fails no later job.
    pub fn write_off(&mut self) {
        (self.settled, self.written_off) = (self.last, self.last);
    }

    /// Checks the log as submission `through` left it. Gives the ticks of the timed submissions among them.
    pub fn settle(&mut self, log: &[u8], through: u64) -> Result<u64, Trouble> {
        let at = |offset: u64, len: usize| &log[offset as usize..][..len];
        let serials = self.settled + 1..=through;
        let logged = |serial: u64| at(marker_offset(serial), 4) == marker(serial).to_le_bytes();
        if through <= self.written_off || !serials.clone().all(logged) {
            return Err(Trouble::Failed(
                "it left some of its work undone, though it reported no error".into(),
            ));
        }
        self.settled = self.settled.max(through);
        let ticks = |serial: u64| {
            let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(at(timestamps_offset(serial), 16));
            end.saturating_sub(start)
        };
        Ok(serials.filter(|serial| self.timed[(serial % LOG_ENTRIES) as usize]).map(ticks).sum())
    }
}

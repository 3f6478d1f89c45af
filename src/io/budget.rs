//! The limit on memory while an input is read.

use crate::memory::{self, Bytes};
use crate::setting::Setting;
use crate::{Error, Result};

/// The memory that reading one input may take.
pub(super) struct Budget<'a> {
    pub(super) name: &'a str,
    pub(super) asked: Option<u64>,
}

impl Budget<'_> {
    /// Refuses to hold `bytes` if the caller or the machine doesn't allow that many.
    pub(super) fn admit(&self, bytes: u64) -> Result<()> {
        let free = || (bytes > memory::SURELY_AVAILABLE).then(memory::available).flatten();
        let (limit, advice) = match self.asked {
            Some(asked) => (asked, format!("raise {}", Setting::Memory)),
            None => (free().unwrap_or(u64::MAX), "free some".into()),
        };
        if bytes <= limit {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "{}: reading it needs at least {} of memory, and there is {}; {advice}, or give the job \
             .npy or raw files, from which a transform, a convolution or a power can stream",
            self.name,
            Bytes(bytes),
            Bytes(limit)
        )))
    }
}

//! The limit on memory while an input is read.

use super::message::invalid;
use crate::memory::{self, Bytes};
use crate::setting::Setting;
use crate::{Error, Result};

/// The memory that reading one input may take.
pub(super) struct Budget<'a> {
    pub(super) name: &'a str,
    pub(super) asked: Option<u64>,
    /// If no valid input needs more than `asked`, what is wrong with one that does.
    pub(super) excess: Option<&'static str>,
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
        if let Some(cause) = self.excess {
            return Err(invalid(self.name, cause));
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

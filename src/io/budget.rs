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
        let Some(shortage) = self.shortage(bytes) else { return Ok(()) };
        if let Some(cause) = self.excess {
            return Err(invalid(self.name, cause));
        }
        Err(Error::TooLarge(format!(
            "{}: reading it {shortage}, or give the job .npy or raw files, from which a transform, a convolution or \
             a power can stream",
            self.name
        )))
    }

    /// The same where the bytes have a cause that the error should name, and which another format would not remove.
    pub(super) fn admit_for(&self, bytes: u64, cause: &str) -> Result<()> {
        let refusal = |shortage| Error::TooLarge(format!("{}: {cause}, which {shortage}", self.name));
        self.shortage(bytes).map(refusal).map_or(Ok(()), Err)
    }

    fn shortage(&self, bytes: u64) -> Option<String> {
        let free = || (bytes > memory::SURELY_AVAILABLE).then(memory::available).flatten();
        let (limit, advice) = match self.asked {
            Some(asked) => (asked, format!("raise {}", Setting::Memory)),
            None => (free()?, "free some".into()),
        };
        let (needed, allowed) = (Bytes(bytes), Bytes(limit));
        (bytes > limit)
            .then(|| format!("needs at least {needed} of memory, and there is {allowed}; {advice}"))
    }
}

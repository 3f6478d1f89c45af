//! One of a program's buffers in RAM.

/// Read-only memory stays behind a shared reference, so nothing can write it by mistake.
pub enum Region<'a> {
    ReadOnly(&'a [u32]),
    Writable(&'a mut [u32]),
}

impl Region<'_> {
    pub fn words(&self) -> &[u32] {
        match self {
            Self::ReadOnly(words) => words,
            Self::Writable(words) => words,
        }
    }

    pub fn words_mut(&mut self) -> &mut [u32] {
        match self {
            Self::ReadOnly(_) => panic!("a buffer that a plan writes is given to it as writable"),
            Self::Writable(words) => words,
        }
    }

    /// The same words, for a shorter time.
    pub fn reborrow(&mut self) -> Region<'_> {
        match self {
            Self::ReadOnly(words) => Region::ReadOnly(words),
            Self::Writable(words) => Region::Writable(words),
        }
    }
}

//! A temporary file that holds an answer's residues, under one prime after another.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Arc;

use crate::exact::Crt;
use crate::io::Sink;
use crate::memory::AlignedWords;
use crate::{Error, Integers, Result};

/// The words, over all primes, of the entries that are put together at a time.
const CHUNK_WORDS: u64 = 1 << 16;

pub struct PlaneFile {
    file: File,
    folder: PathBuf,
    crt: Arc<Crt>,
    /// The entries of the answer.
    len: u64,
}

impl PlaneFile {
    pub fn create(folder: PathBuf, crt: Crt, len: u64) -> Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(&folder).map_err(failure)?, folder, crt: Arc::new(crt), len })
    }

    /// The output of the run under the next prime.
    pub fn next_plane(&self) -> Result<Sink> {
        Ok(Sink::scratch(self.file.try_clone().map_err(failure)?, &self.folder, self.len))
    }

    /// Goes through the answer in order, some entries at a time.
    pub fn for_each_chunk(&self, mut each: impl FnMut(&Integers) -> Result<()>) -> Result<()> {
        let (mut file, primes) = (&self.file, self.crt.primes().len());
        let entries = CHUNK_WORDS.div_ceil(primes as u64);
        for first in (0..self.len).step_by(entries as usize) {
            let entries = entries.min(self.len - first) as usize;
            let mut chunk = AlignedWords::zeroed(primes * entries)?;
            for (plane, words) in (0..).zip(chunk.chunks_mut(entries)) {
                file.seek(SeekFrom::Start(4 * (plane * self.len + first))).map_err(failure)?;
                file.read_exact(bytemuck::cast_slice_mut(words)).map_err(failure)?;
            }
            each(&Integers::from_residues(chunk, self.crt.clone()))?;
        }
        Ok(())
    }
}

fn failure(source: std::io::Error) -> Error {
    Error::Io { context: "cannot use a temporary file beside the output".into(), source }
}

//! Outputs: residues in order, encoded for their format and sent to their destination.

mod decimal;
mod destination;
mod durable;
mod encoding;
mod temporary;

use std::fs::File;
use std::path::{Path, PathBuf};

use destination::Destination;
use encoding::Encoding;
pub use temporary::abandon_outputs;

use super::format::Format;
use super::message::{cannot_write, invalid};
use crate::{Modulus, Result};

/// Entries encoded at a time: few enough to stay in the cache.
const CHUNK: usize = 1 << 14;

/// An output of a known shape. Dropping it before [`commit`](Self::commit) leaves no file.
pub(crate) struct Sink {
    name: String,
    destination: Destination,
    encoding: Encoding,
    /// The entries not written yet.
    left: u64,
    /// The file was handed out by [`direct`](Self::direct), so the entries may be there without `append`.
    lent: bool,
    /// What goes before entry 0. It waits for that entry, so that a job that fails prints nothing.
    opening: Vec<u8>,
    bytes: Vec<u8>,
}

impl Sink {
    /// `path` is `None` for stdout, and `rows` is `None` unless the result is a batch.
    pub(crate) fn create(
        path: Option<&Path>,
        modulus: Modulus,
        signed: bool,
        rows: Option<u64>,
        row_len: u64,
    ) -> Result<Self> {
        let path = path.unwrap_or(Path::new("-"));
        let name = output_name(path);
        let encoding = Encoding::new(format_for(path, modulus)?, modulus, signed, rows, row_len);
        let destination = Destination::open(path).map_err(|source| cannot_write(&name, source))?;
        let left = rows.unwrap_or(1).saturating_mul(row_len);
        Ok(Self {
            name,
            destination,
            opening: encoding.opening(),
            encoding,
            left,
            lent: false,
            bytes: Vec::new(),
        })
    }

    pub(super) fn check(path: &Path, modulus: Modulus) -> Result<()> {
        format_for(path, modulus)?;
        Destination::check(path).map_err(|source| cannot_write(&output_name(path), source))
    }

    /// Writes the next entries: one word each if M <= 2^32, and otherwise two, the low one first.
    pub(crate) fn append(&mut self, words: &[u32]) -> Result<()> {
        match self.encoding.residue_bytes() {
            4 => self.append_entries::<1>(words.as_chunks().0),
            _ => self.append_entries::<2>(words.as_chunks().0),
        }
    }

    pub(super) fn append_entries<const WORDS: usize>(&mut self, entries: &[[u32; WORDS]]) -> Result<()> {
        let Some(left) = self.left.checked_sub(entries.len() as u64) else {
            return Err(invalid(&self.name, "it was given more values than it was created for"));
        };
        self.write_opening()?;
        for chunk in entries.chunks(CHUNK) {
            let bytes = self.encoding.encode(chunk, &mut self.bytes);
            self.destination.write(bytes).map_err(|source| cannot_write(&self.name, source))?;
        }
        self.left = left;
        Ok(())
    }

    /// The unfinished file and the offset of entry 0, if it takes entries just as they lie in memory.
    /// The caller may then write them all at their offsets instead of appending.
    pub(crate) fn direct(&mut self) -> Option<(&File, u64)> {
        let verbatim = self.encoding.is_verbatim(self.encoding.residue_bytes());
        let file = self.destination.temporary_file().filter(|_| verbatim)?;
        self.lent = true;
        Some((file, self.encoding.opening().len() as u64))
    }

    /// Where scratch files belong: beside the output, since that disk was chosen to hold such sizes.
    pub(crate) fn scratch_dir(&self) -> PathBuf {
        self.destination.folder()
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        if self.left > 0 && !self.was_filled_directly() {
            return Err(invalid(&self.name, format!("it was finished with {} values missing", self.left)));
        }
        if self.left > 0 {
            self.destination.rewind().map_err(|source| cannot_write(&self.name, source))?;
        }
        self.write_opening()?;
        let Self { name, mut destination, encoding, .. } = self;
        let finished = destination.write(encoding.closing()).and_then(|()| destination.commit());
        finished.map_err(|source| cannot_write(&name, source))
    }

    fn was_filled_directly(&mut self) -> bool {
        let bytes = self.left.saturating_mul(self.encoding.residue_bytes() as u64);
        let whole =
            |(file, offset): (&File, u64)| file.metadata().is_ok_and(|file| file.len() == offset + bytes);
        self.lent && self.direct().is_some_and(whole)
    }

    fn write_opening(&mut self) -> Result<()> {
        let opening = std::mem::take(&mut self.opening);
        self.destination.write(&opening).map_err(|source| cannot_write(&self.name, source))
    }
}

/// Writes any bytes as an output is written: whole or not at all.
#[doc(hidden)]
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = |mut destination: Destination| destination.write(bytes).and_then(|()| destination.commit());
    Destination::open(path).and_then(write).map_err(|source| cannot_write(&output_name(path), source))
}

fn output_name(path: &Path) -> String {
    if path == Path::new("-") { "to stdout".into() } else { path.display().to_string() }
}

fn format_for(path: &Path, modulus: Modulus) -> Result<Format> {
    match Format::of(path) {
        Format::Raw(4) if modulus.get() > 1 << 32 => Err(invalid(
            &output_name(path),
            format!("a .u32 file is too narrow for residues modulo {modulus}; name it .u64 or .npy"),
        )),
        format => Ok(format),
    }
}
